"""The File menu's commands for a case: new, open, recover, save, protect, close."""

import re
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from gkt_desktop.folders import user_folder
from gkt_desktop.gui.case.keeper import Keeper, Then, keeper_of
from gkt_desktop.gui.preferences import remember_recent
from gkt_desktop.gui.session import OPEN, Session
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.case import CASE_SUFFIX
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress

if TYPE_CHECKING:
    from gkt_desktop.formats.case.file import CaseFile
    from gkt_desktop.formats.case.workspace import Abandoned

_CASES = f"Cases (*{CASE_SUFFIX})"
_SAVE, _DISCARD, _RECOVER = "Save…", "Discard", "Recover"


class Filing(QObject):
    abandoned_changed = Signal()

    def __init__(self, keeper: Keeper) -> None:
        super().__init__(keeper)
        self._keeper, self._session = keeper, keeper.session
        self.abandoned: list[Abandoned] = []
        """Unsaved work of earlier runs."""
        self._unsaveable: CaseFile | None = None

    def new(self) -> None:
        """With no case open, the open recording becomes the new case's first."""
        self.leave(lambda: self._keeper.begin(lambda: self._session.show_page("case")))

    def demo(self) -> None:
        def work(progress: Progress) -> "CaseFile":
            from gkt_desktop.engine.cases.demo import demo_case

            return demo_case(progress)

        def take(file: "CaseFile") -> None:
            self._keeper.release(keep_unsaved=not self._keeper.disposable)
            self._keeper.take(file, "1", self._session.analyse, disposable=True)

        self.leave(lambda: self._keeper.tasks.add(work, take, "Simulating an examinee"))

    def choose(self) -> None:
        if path := ask.open_file(self._keeper.window, "Open case", f"{_CASES};;{ask.ANY_FILE}"):
            self.open(path)

    def open(self, what: "Path | Abandoned", passphrase: str | None = None) -> None:
        """The case on show stays until the other has been read."""
        keeper = self._keeper
        keeper.require_no_live_recording()
        if isinstance(what, Path) and keeper.file and keeper.file.path == what.resolve():
            self.leave(lambda: self.open(what, passphrase))
            return

        def work(progress: Progress) -> "CaseFile | str":
            from gkt_desktop.gui.case.work import open_case

            return open_case(what, passphrase)

        def take(found: "CaseFile | str") -> None:
            if not isinstance(found, str):
                self.leave(lambda: self._show(found), otherwise=lambda: found.close(keep_unsaved=True))
            elif typed := ask.line(keeper.window, "Passphrase", found, secret=True):
                self.open(what, typed)

        keeper.tasks.add(work, take, "Opening the case")

    def save(self, then: Then = None) -> None:
        file = self._keeper.file
        if file and file.path and not file.read_only:
            self._write(lambda file, progress: file.save(progress=progress) if file.unsaved else None, then)
        else:
            self.save_as(then)

    def save_as(self, then: Then = None) -> None:
        if self._keeper.file is None and self._session.recording is None:
            raise InputError("There is nothing to save yet. Begin a new case, or open a recording.")
        if path := self._ask_path():
            self._keeper.begin(lambda: self._write(lambda file, progress: file.save(path, progress), then))

    def set_passphrase(self) -> None:
        def drop_plain_copies() -> None:
            self._keeper.show(self._keeper.key, unpack_anew=True)

        self._keeper.require_no_live_recording()
        window, file = self._keeper.window, self._keeper.file
        prompt = "Choose a passphrase of several words. If it is lost, nobody can open the case again."
        if file is None or (typed := ask.line(window, "Protect the case", prompt, secret=True)) is None:
            return
        if (again := ask.line(window, "Protect the case", "Type the passphrase again.", secret=True)) is None:
            return
        if again != typed:
            raise InputError("The two passphrases differ, so nothing was changed. Try again.")
        if path := (file.path if not file.read_only else None) or self._ask_path():
            self._write(lambda file, progress: file.protect(typed, path, progress), drop_plain_copies)

    def remove_passphrase(self) -> None:
        text = "Anyone who gets the file will then be able to read it."
        if ask.confirm(self._keeper.window, "Remove the passphrase", text, "Remove"):
            self._write(lambda file, progress: file.protect(None, progress=progress))

    def leave(self, then: Callable[[], object], otherwise: Then = None) -> None:
        """Closes the open case, if there is one, with nothing lost; then calls `then`, or `otherwise` if it stays."""
        keeper, file = self._keeper, self._keeper.file
        keeper.require_no_live_recording()
        keeper.typing_ends.emit()

        def go(keep_unsaved: bool = False) -> None:
            if keeper.release(keep_unsaved):
                self._session.close_recording()
            then()

        if file is None or self.can_leave():
            go()
        elif file is self._unsaveable:
            text = "The case could not be saved. If you close it, its changes are kept on this computer for recovery."
            if ask.confirm(keeper.window, "Close the case", text, "Close"):
                go(keep_unsaved=True)
            elif otherwise:
                otherwise()
        elif file.path:
            self._write(lambda file, progress: file.save(progress=progress) if file.unsaved else None, go, otherwise)
        else:
            choice = ask.choose(keeper.window, "Close the case", "This case has never been saved.", [_SAVE, _DISCARD])
            if choice == _DISCARD:
                go()
            elif choice == _SAVE and (path := self._ask_path()):
                self._write(lambda file, progress: file.save(path, progress), go, otherwise)
            elif otherwise:
                otherwise()

    def can_leave(self) -> bool:
        keeper, file = self._keeper, self._keeper.file
        return file is None or keeper.disposable or bool(file.read_only) or (keeper.tasks.idle and not file.unsaved)

    def look_for_abandoned(self, offer: bool = False) -> None:
        def work(progress: Progress) -> "list[Abandoned]":
            from gkt_desktop.formats.case import scratch, workspace

            scratch.sweep()
            return workspace.abandoned_work()

        def take(found: "list[Abandoned]") -> None:
            self.abandoned = found
            self.abandoned_changed.emit()
            in_use = self._keeper.file or self._session.recording or self._keeper.tasks.waiting
            if offer and found and not in_use and not self._session.jobs.is_running(OPEN):
                self.offer_recovery()

        # Until a case has been used on this computer, start-up is spared the imports.
        if (user_folder("data") / "recovery").is_dir() or any(user_folder("cache").glob("gkt-open-*")):
            self._keeper.tasks.add(work, take)

    def offer_recovery(self) -> None:
        work = self.abandoned[0]
        name = work.origin.name if work.origin else "a case that was never saved"
        text = f"There is unsaved work on {name}, from {datetime.fromtimestamp(work.modified):%Y-%m-%d %H:%M}."
        choice = ask.choose(self._keeper.window, "Recover unsaved work", text, [_RECOVER, _DISCARD])
        if choice == _RECOVER:
            self.open(work)
        elif choice == _DISCARD and ask.confirm(
            self._keeper.window, "Discard unsaved work", "It cannot be brought back afterwards.", _DISCARD
        ):
            work.discard()
            self.look_for_abandoned(offer=True)

    def _show(self, file: "CaseFile") -> None:
        from gkt_desktop.engine.cases.examining import choose_examination

        journals = file.journals
        self._keeper.take(file, journals[0].examination if journals else choose_examination(file.case))
        self._session.show_page("record" if journals else "case")
        if file.path:
            remember_recent(file.path)
        if file.recovered:
            self._session.note("Unsaved work was recovered")
            self.look_for_abandoned()

    def _ask_path(self) -> Path | None:
        self._keeper.typing_ends.emit()
        file = self._keeper.file
        name = (
            re.sub(r"\W+", "-", file.case.details.reference[:80] if file else "").strip("-") or "case"
        ) + CASE_SUFFIX
        path = ask.save_file(self._keeper.window, "Save case", file.path.name if file and file.path else name, _CASES)
        return path if path is None or path.suffix.lower() == CASE_SUFFIX else path.with_name(path.name + CASE_SUFFIX)

    def _write(self, work: Callable[["CaseFile", Progress], None], then: Then = None, otherwise: Then = None) -> None:
        keeper, file = self._keeper, self._keeper.file
        keeper.typing_ends.emit()
        if file is None:
            return
        was_read_only = bool(file.read_only)

        def done(_: None) -> None:
            keeper.disposable, self._unsaveable = False, None
            if file.path:
                remember_recent(file.path)
                self._session.note(f"Saved {file.path.name}")
            if was_read_only:
                keeper.catch_up()
            if then:
                then()

        def failed(message: str) -> None:
            self._unsaveable = file
            self._session.refuse(message)
            if otherwise:
                otherwise()

        keeper.tasks.add(lambda progress: work(file, progress), done, "Saving the case", failed)


def filing_of(session: Session) -> Filing:
    return session.findChild(Filing) or Filing(keeper_of(session))
