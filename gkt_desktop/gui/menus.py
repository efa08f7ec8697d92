"""What the window's own commands do."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, get_args

from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu

from gkt_desktop.gui.panels import PAGES
from gkt_desktop.gui.preferences import ThemeChoice, preferences, remember
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.trouble import open_log_folder
from gkt_desktop.gui.widgets.text import as_button_text

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow


def bind_commands(window: "MainWindow") -> None:
    bind, session, files = window.commands.bind, window.session, window.files
    bind("new_test", partial(window.show_page, "record"))
    bind("quit", window.close)
    bind("analyse", session.analyse)
    bind("cancel", session.jobs.cancel_shown)
    bind("open_protocol", files.choose_protocol)
    bind("save_protocol", files.save_protocol)
    bind("method", partial(_open_dialog, window, "verdict.method_dialog", lambda m: m.MethodDialog(session, window)))
    bind("settings", partial(_open_dialog, window, "settings", lambda m: m.SettingsDialog(session, window)))
    bind("shortcuts", partial(_open_dialog, window, "help", lambda m: m.Shortcuts(window, window.commands)))
    bind("about", partial(_open_dialog, window, "help", lambda m: m.About(window)))
    bind("manual", partial(_show_manual, window))
    bind("logs", open_log_folder)
    for page_id in ("start", *PAGES):
        bind(f"page_{page_id}", partial(window.show_page, page_id))
    _bind_recent(window)
    _bind_undo(window)
    _bind_themes(window)


def _open_dialog(window: "MainWindow", module: str, make: Callable[[ModuleType], QDialog]) -> None:
    """Its module may need libraries that are still loading, so it is imported on a worker."""
    window.session.jobs.start("dialog", lambda _: import_module(f"{__package__}.{module}"), lambda m: make(m).open())


def _show_manual(window: "MainWindow") -> None:
    from gkt_desktop.gui.help import Manual

    manual = window.findChild(Manual) or Manual(window)
    manual.show()
    manual.raise_()


def _bind_recent(window: "MainWindow") -> None:
    menu = QMenu(window)

    def fill() -> None:
        menu.clear()
        for path in preferences().recent:
            menu.addAction(as_button_text(path.name), partial(window.open_paths, [path]))
        menu.addSeparator()
        menu.addAction("Clear the list", partial(remember, recent=())).setEnabled(bool(preferences().recent))

    menu.aboutToShow.connect(fill)
    window.commands.bind("recent", fill).setMenu(menu)


def _bind_undo(window: "MainWindow") -> None:
    stack = window.session.undo
    undo, redo = window.commands.bind("undo", stack.undo), window.commands.bind("redo", stack.redo)
    redo.setShortcuts([redo.shortcut(), QKeySequence("Ctrl+Y")])
    for action, can in ((undo, stack.canUndoChanged), (redo, stack.canRedoChanged)):
        action.setEnabled(False)
        can.connect(action.setEnabled)

    def name_steps() -> None:
        for action, word, step in ((undo, "&Undo", stack.undoText()), (redo, "&Redo", stack.redoText())):
            action.setText(f"{word}: {as_button_text(step)}" if step else word)

    window.commands.menus["Edit"].aboutToShow.connect(name_steps)


def _bind_themes(window: "MainWindow") -> None:
    group = QActionGroup(window)
    for choice in get_args(ThemeChoice):
        action = group.addAction(window.commands.bind(f"theme_{choice}", partial(_choose_theme, choice)))
        action.setCheckable(True)
        action.setChecked(choice == theme().choice)


def _choose_theme(choice: str) -> None:
    remember(theme=choice)
    theme().choose(choice)
