"""Binds the case's commands at start-up."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from gkt_desktop.gui.case import exports
from gkt_desktop.gui.case.filing import filing_of
from gkt_desktop.gui.case.keeper import keeper_of
from gkt_desktop.gui.commands import Command
from gkt_desktop.model.case import CASE_SUFFIX
from gkt_desktop.model.errors import InputError

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow


def install(window: "MainWindow") -> None:
    session, commands = window.session, window.commands
    keeper, filing = keeper_of(session), filing_of(session)

    def close() -> None:
        session.close_recording()
        session.show_page("start")

    def may_close() -> bool:
        with session.refusing():
            keeper.require_no_live_recording()
            keeper.typing_ends.emit()
            if filing.can_leave():
                return True
            filing.leave(lambda: keeper.tasks.add(lambda progress: None, lambda _: window.close()))
        return False

    def autosave() -> None:
        keeper.typing_ends.emit()
        if keeper.file and not keeper.disposable:
            with suppress(InputError):
                keeper.file.autosave()

    def show_title() -> None:
        file = keeper.file
        window.set_title("" if file is None else file.path.name if file.path else file.case.details.title or "New case")
        window.setWindowModified(bool(file and file.unsaved and not keeper.disposable))

    handlers: dict[str, Callable[[], object]] = {
        "new_case": filing.new,
        "open_case": filing.choose,
        "save_case": filing.save,
        "save_case_as": filing.save_as,
        "demo": filing.demo,
        "close": lambda: filing.leave(close),
        "preview_report": partial(exports.preview_report, keeper),
        "export_pdf": partial(exports.export_report, keeper),
        "verify_case": partial(exports.verify_case, keeper),
    }
    for command_id, handler in handlers.items():
        commands.bind(command_id, handler)
    commands.add("File", Command("protect_case", "Set pass&phrase…", needs="case"), filing.set_passphrase)
    bids = Command("export_bids", "Anonymised case as &BIDS…", needs="case")
    commands.add("Export", bids, partial(exports.export_bids, keeper))
    window.files.openers[CASE_SUFFIX] = filing.open
    window.close_guards.append(may_close)
    window.troubled.connect(autosave)
    window.closed.connect(keeper.shut_down)
    keeper.changed.connect(show_title)
    filing.look_for_abandoned(offer=True)
