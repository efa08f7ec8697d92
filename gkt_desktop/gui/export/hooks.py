"""Fills the Export menu. What a command needs is imported when it is first chosen."""

from typing import TYPE_CHECKING

from gkt_desktop.gui.commands import Command

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow


def install(window: "MainWindow") -> None:
    def picture() -> None:
        from gkt_desktop.gui.export.figures import export_figure

        export_figure(window.pages)

    def features() -> None:
        from gkt_desktop.gui.export.actions import export_features

        export_features(window.session, window)

    def epochs() -> None:
        from gkt_desktop.gui.export.actions import export_epochs

        export_epochs(window.session, window)

    def script() -> None:
        from gkt_desktop.gui.export.actions import copy_python

        copy_python(window.session)

    add = window.commands.add
    add("Export", Command("export_picture", "P&icture of the plots on show…", "Ctrl+Shift+E"), picture)
    add("Export", Command("export_features", "&Features as CSV or XLSX…", needs="trials"), features)
    add("Export", Command("export_epochs", "Trials as MNE &epochs…", needs="trials"), epochs)
    add("Export", Command("copy_python", "&Copy as Python", "Ctrl+Shift+C", "trials"), script)
