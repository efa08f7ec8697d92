"""What each command does."""

from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, get_args

from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu

from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.panels import PAGES
from gkt_desktop.gui.preferences import ThemeChoice, preferences, remember
from gkt_desktop.gui.session import OPEN
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.trouble import open_log_folder
from gkt_desktop.gui.widgets.text import as_button_text
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.screening import ScreeningSettings

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow


def bind_commands(window: "MainWindow") -> None:
    session, files, cases = window.session, window.files, window.cases
    manual = cache(lambda: _module("help").Manual(window))
    show_demo = partial(session.adopt, apart=True, then=session.analyse)

    def close() -> None:
        session.show(None)
        window.show_page("start")

    def new_screening() -> None:
        window.show_page("record")
        window.page("record").new_test("screening")

    def design_test() -> None:
        window.show_page("record")
        window.page("record").show_design()

    def choose_settings() -> None:
        place = session.place
        if place and place.file.case.tests and place.examination.is_vacant:
            # Until an examination has a recording, its settings are those of the case's test.
            design_test()
            session.queue.add(lambda progress: None, lambda _: window.page("record").builder.choose_settings())
        else:
            _open_dialog(window, "settings", lambda m: m.SettingsDialog(session.protocol, session.set_plan, window))

    def show_manual() -> None:
        manual().show()
        manual().raise_()

    handlers: dict[str, Callable[[], object]] = {
        "new_test": partial(window.show_page, "record"),
        "design_test": design_test,
        "new_case": cases.new,
        "open_recording": lambda: files.open(_module("data.importing").choose_recordings(window, "Open recording")),
        "open_case": cases.choose,
        "demo": cases.demo,
        "new_screening": new_screening,
        "screening_demo": lambda: session.jobs.start(OPEN, _screening_demo, show_demo, label="Simulating a cohort"),
        "save_case": cases.save,
        "save_case_as": cases.save_as,
        "protect_case": cases.set_passphrase,
        "preview_report": lambda: _module("case.preview").Preview(window, session).open(),
        "export_pdf": lambda: _module("case.exports").export_paper(window, session),
        "close": partial(cases.leave, close),
        "quit": window.close,
        "analyse": session.analyse,
        "cancel": session.jobs.cancel_shown,
        "method": partial(_open_dialog, window, "verdict.method_dialog", lambda m: m.MethodDialog(session, window)),
        "settings": choose_settings,
        "open_protocol": files.choose_protocol,
        "save_protocol": files.save_protocol,
        "verify_case": lambda: _module("case.exports").verify_case(cases),
        "export_bids": lambda: _module("case.exports").export_bids(window, session),
        "export_picture": lambda: _module("export.figures").export_figure(window.pages),
        "export_plot_data": lambda: _module("export.figures").export_data(window.pages),
        "paper_figures": partial(_open_dialog, window, "export.papers", lambda m: m.PapersDialog(window.bench, window)),
        "export_features": lambda: _module("export.actions").export_features(window.bench, window),
        "export_measures": partial(_open_dialog, window, "export.measures", lambda m: m.for_recording(session, window)),
        "export_epochs": lambda: _module("export.actions").export_epochs(session, window),
        "export_methods": lambda: _module("export.methods").export_methods(session, window),
        "copy_python": lambda: _module("export.actions").copy_python(window.bench),
        "export_recording": files.save_recording,
        "manual": show_manual,
        "shortcuts": partial(_open_dialog, window, "help", lambda m: m.Shortcuts(window, window.commands)),
        "logs": open_log_folder,
        "about": partial(_open_dialog, window, "help", lambda m: m.About(window)),
    }
    for command_id, handler in handlers.items():
        window.commands.bind(command_id, handler)
    for page_id in ("start", *PAGES):
        window.commands.bind(f"page_{page_id}", partial(window.show_page, page_id))
    _bind_recent(window)
    _bind_undo(window)
    _bind_themes(window)


def _open_dialog(window: "MainWindow", module: str, make: Callable[[ModuleType], QDialog]) -> None:
    """Its module may need libraries that are still loading, so it is imported on a worker."""
    window.session.jobs.start("dialog", lambda _: _module(module), lambda m: make(m).open())


def _screening_demo(progress: Progress) -> Inputs:
    from gkt_desktop.engine.screening.cohort import demo_inputs

    return demo_inputs(ScreeningSettings(), progress=progress)


def _module(name: str) -> ModuleType:
    """What a command needs is imported when it is first chosen."""
    return import_module(f"{__package__}.{name}")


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
    undo = window.commands.bind("undo", partial(window.session.step_history, back=True))
    redo = window.commands.bind("redo", partial(window.session.step_history, back=False))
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
