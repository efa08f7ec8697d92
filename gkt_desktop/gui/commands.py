"""The one table of menu commands and their shortcuts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from gkt_desktop.gui.panels import PAGES
from gkt_desktop.gui.session import Session
from gkt_desktop.model.protocol import Protocol

Need = Literal["recording", "roles", "trials", "result", "case", "paper"]


@dataclass(frozen=True)
class Command:
    id: str
    text: str
    shortcut: str = ""
    needs: Need | None = None


# A menu is a list of groups, with a line between them.
MENUS: dict[str, list[list[Command]]] = {
    "&File": [
        [
            Command("new_test", "New &test…", "Ctrl+N"),
            Command("design_test", "Des&ign the case's test…", needs="case"),
            Command("new_case", "&New case…", "Ctrl+Shift+N"),
            Command("open_recording", "&Open recording…", "Ctrl+O"),
            Command("open_case", "Open &case…", "Ctrl+Shift+O"),
            Command("recent", "Open &recent"),
            Command("demo", "Try the &demo"),
            Command("new_screening", "New scr&eening test…"),
            Command("screening_demo", "Try the screenin&g demo"),
        ],
        [
            Command("save_case", "&Save case", "Ctrl+S"),
            Command("save_case_as", "Save case &as…", "Ctrl+Shift+S"),
            Command("protect_case", "Set pass&phrase…", needs="case"),
        ],
        [
            Command("preview_report", "Pre&view report", "Ctrl+P", "paper"),
            Command("export_pdf", "Export &PDF…", "Ctrl+E", "result"),
        ],
        [Command("close", "C&lose", "Ctrl+W"), Command("quit", "&Quit", "Ctrl+Q")],
    ],
    "&Edit": [[Command("undo", "&Undo", "Ctrl+Z"), Command("redo", "&Redo", "Ctrl+Shift+Z")]],
    "&Analysis": [
        [Command("analyse", "&Analyse", "F5", "roles"), Command("cancel", "&Cancel", "Ctrl+.")],
        [
            Command("method", "Deciding &method…"),
            Command("settings", "&Settings…", "Ctrl+,"),
            Command("open_protocol", "&Open protocol…"),
            Command("save_protocol", "Save &protocol…"),
        ],
        [Command("verify_case", "&Verify case", needs="case")],
    ],
    "E&xport": [
        [
            Command("export_bids", "Anonymised case as &BIDS…", needs="case"),
            Command("export_picture", "P&icture of the plots on show…", "Ctrl+Shift+E"),
            Command("export_plot_data", "&Data of the plots on show…"),
            Command("paper_figures", "Figures of the &papers…", needs="trials"),
            Command("export_features", "&Features as CSV or XLSX…", needs="trials"),
            Command("export_measures", "ERP meas&ures as CSV or XLSX…", needs="trials"),
            Command("export_epochs", "Trials as MNE &epochs…", needs="trials"),
            Command("export_methods", "&Methods paragraph…", needs="result"),
            Command("copy_python", "&Copy as Python", "Ctrl+Shift+C", "trials"),
            Command("export_recording", "&Recording as BrainVision or EDF+…", needs="recording"),
        ]
    ],
    "&View": [
        [
            Command("page_start", "Start", "Ctrl+0"),
            *(Command(f"page_{page.id}", page.title, f"Ctrl+{n}") for n, page in enumerate(PAGES.values(), 1)),
        ],
        [
            Command("theme_system", "Theme of the &system"),
            Command("theme_light", "&Light theme"),
            Command("theme_dark", "&Dark theme"),
        ],
    ],
    "&Help": [
        [Command("manual", "&Manual", "F1"), Command("shortcuts", "&Keyboard shortcuts", "Ctrl+/")],
        [Command("logs", "Open the &log folder"), Command("about", "&About GKT Desktop")],
    ],
}

_PANEL_KEYS = (
    ("Data", "Left, Right", "Scroll the signal"),
    ("Data", "Page Up, Page Down", "Scroll the signal by a page"),
    ("Data", "F2", "Rename the chosen channel"),
    ("Trials, Features", "← →", "The previous or the next trial"),
    ("Trials, Features", "+ −", "Zoom all plots in or out"),
    ("Trials, Features", "Ctrl+← →", "Pan the zoomed plots"),
    ("Trials, Features", "0", "Show the whole trial"),
    ("Trials", "Shift+← →", "Move the cursor"),
    ("Trials", "B", "Mark the selected trials bad, or restore them"),
    ("Trials", "E", "Enlarge the three plots, or bring the rest back"),
    ("Trials", "P", "Pin this trial, or unpin it"),
    ("Blind review", "Space", "Set the trial aside, or take it back"),
    ("Record", "Space", "Start the block"),
    ("Record", "Esc", "Pause the test"),
)


class Commands(QObject):
    def __init__(self, window: QMainWindow, session: Session) -> None:
        super().__init__(window)
        self._session = session
        self.menus: dict[str, QMenu] = {}
        self._handlers: dict[str, Callable[[], object]] = {}
        self._commands: dict[str, Command] = {}
        self.actions: dict[str, QAction] = {}
        for title, groups in MENUS.items():
            menu = self.menus[title.replace("&", "")] = window.menuBar().addMenu(title)
            for group in groups:
                for command in group:
                    self._create(menu, command)
                menu.addSeparator()
        analysis = session.analysis
        for signal in (analysis.state_changed, analysis.trials_changed, session.plan_changed, session.case_changed):
            signal.connect(self._enable)

    def bind(self, command_id: str, handler: Callable[[], object]) -> QAction:
        """Says what a command of the table does. An `InputError` is shown."""
        self._handlers[command_id] = handler
        self._enable()
        return self.actions[command_id]

    def run(self, command_id: str) -> None:
        if command_id in self._handlers and self.actions[command_id].isEnabled():
            with self._session.refusing():
                self._handlers[command_id]()

    def shortcuts(self) -> list[tuple[str, str, str]]:
        """Each shortcut with where it is found and what it does."""
        native = QKeySequence.SequenceFormat.NativeText
        in_menus = [
            (title, action.shortcut().toString(native), self._commands[action.objectName()].text.replace("&", ""))
            for title, menu in self.menus.items()
            for action in menu.actions()
            if not action.shortcut().isEmpty()
        ]
        return [*in_menus, *_PANEL_KEYS]

    def _create(self, menu: QMenu, command: Command) -> None:
        action = self.actions[command.id] = menu.addAction(command.text)
        action.setObjectName(command.id)
        action.setShortcut(QKeySequence(command.shortcut))
        action.triggered.connect(lambda: self.run(command.id))
        self._commands[command.id] = command

    def _enable(self) -> None:
        session, analysis, plan = self._session, self._session.analysis, self._session.inputs.plan
        met = {
            "recording": session.recording is not None and not session.blindness.hides_roles,
            "roles": session.recording is not None and (not isinstance(plan, Protocol) or bool(plan.questions)),
            "trials": analysis.trials is not None and not session.blindness.hides_roles,
            "result": analysis.current is not None,
            "case": session.case is not None,
            "paper": analysis.current is not None or session.place is not None,
        }
        for command in self._commands.values():
            if command.needs:
                self.actions[command.id].setEnabled(met[command.needs])
