"""The File menu's commands for a case: new, open, recover, save, protect, close."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.cases.changes import Place, choose_examination
from gkt_desktop.engine.cases.pictures import set_letterhead
from gkt_desktop.engine.cases.recording import resumable_examinations, store_unfinished
from gkt_desktop.engine.examining import take_in
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.atomic import CASE_SUFFIX
from gkt_desktop.formats.case import scratch
from gkt_desktop.formats.case.errors import NeedsPassphrase
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import Abandoned, abandoned_work
from gkt_desktop.gui.case.letterhead import stationery
from gkt_desktop.gui.preferences import remember_recent
from gkt_desktop.gui.session import OPEN, Session, Then
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress

_CASES = f"Cases (*{CASE_SUFFIX})"
_SAVE, _DISCARD, _RECOVER = "Save…", "Discard", "Recover"


class CaseCommands(QObject):
    abandoned_changed = Signal()
    case_closed = Signal()
    step_requested = Signal(str)

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self.first_step = "Case"
        self.window, self.session = window, session
        self.abandoned: list[Abandoned] = []
        """Unsaved work of earlier runs."""
        self.close_guards: list[Callable[[], bool]] = []
        """Asked before a case closes; any may say no."""
        self._unsaveable: CaseFile | None = None
        self._closing: list[Callable[[], None]] = []

    def new(self) -> None:
        """With no case open, the open recording becomes the new case's first."""
        self.leave(lambda: self.begin(lambda: self.session.show_page("case")))

    def begin(self, then: Callable[[], object], with_recording: bool = True) -> None:
        """Makes sure of an open case. A new one takes in the open recording, with every verdict shown for it."""
        session, paper = self.session, stationery()
        inputs, shown = (session.inputs, session.unrecorded) if with_recording else (Inputs(), [])
        before = (session.has_shown_roles, tuple(session.tried)) if with_recording else (False, ())

        def fill(file: CaseFile, progress: Progress) -> Place:
            set_letterhead(file, **vars(paper))
            return take_in(file, inputs, shown, progress, *before)

        def take(place: Place) -> None:
            place.file.close() if session.case else session.show(place.file, place.key)
            then()

        then() if session.case else session.queue.add(partial(_new_case, fill), take, label="Beginning the case")

    def show_step(self, title: str) -> None:
        """One of the Case panel's. That may not be built yet, and then begins at `first_step`."""
        self.first_step = title
        self.session.show_page("case")
        self.step_requested.emit(title)

    def demo(self) -> None:
        def fill(file: CaseFile, progress: Progress) -> Place:
            from gkt_desktop.engine.cases.demo import fill_in_demo

            file.disposable = True
            return fill_in_demo(file, progress)

        def take(place: Place) -> None:
            self.leave(partial(self.session.show, place.file, place.key, then=self.session.analyse), place.file.close)

        self.leave(lambda: self.session.queue.add(partial(_new_case, fill), take, label="Simulating an examinee"))

    def choose(self) -> None:
        if path := ask.open_file(self.window, "Open case", f"{_CASES};;{ask.ANY_FILE}"):
            self.open(path)

    def open(self, what: Path | Abandoned, passphrase: str | None = None) -> None:
        """The case on show stays until the other has been read."""
        self.session.require_no_test()
        if isinstance(what, Path) and self.session.case and self.session.case.path == what.resolve():
            self.leave(lambda: self.open(what, passphrase))
            return

        def take(found: CaseFile | str) -> None:
            if not isinstance(found, str):
                self.leave(lambda: self._show(found), otherwise=lambda: found.close(keep_unsaved=True))
            elif typed := ask.line(self.window, "Passphrase", found, secret=True):
                self.open(what, typed)

        self.session.queue.add(lambda progress: _open_case(what, passphrase), take)

    def save(self, then: Then = None) -> None:
        file = self.session.case
        if file and file.path and not file.read_only:
            self._write(lambda file, progress: file.save(progress=progress) if file.unsaved else None, then)
        else:
            self.save_as(then)

    def save_as(self, then: Then = None) -> None:
        if self.session.case is None and self.session.recording is None:
            raise InputError("There is nothing to save yet. Begin a new case, or open a recording.")
        if path := self._ask_path():
            self.begin(lambda: self._write(lambda file, progress: file.save(path, progress), then))

    def set_passphrase(self) -> None:
        def drop_plain_copies() -> None:
            if protected := session.case:
                session.in_case(lambda progress: protected.discard_unpacked())
                session.show(protected, session.key)

        session, file = self.session, self.session.case
        session.require_no_test()
        prompt = "Choose a passphrase of several words. If it is lost, nobody can open the case again."
        if file is None or (typed := ask.new_passphrase(self.window, "Protect the case", prompt)) is None:
            return
        if path := (file.path if not file.read_only else None) or self._ask_path():
            self._write(lambda file, progress: file.protect(typed, path, progress), drop_plain_copies)

    def remove_passphrase(self) -> None:
        text = "Anyone who gets the file will then be able to read it."
        if ask.confirm(self.window, "Remove the passphrase", text, "Remove"):
            self._write(lambda file, progress: file.protect(None, progress=progress))

    def leave(self, then: Callable[[], object], otherwise: Then = None) -> None:
        """Closes the open case, if there is one, with nothing lost; then calls `then`, or `otherwise` if it stays."""
        session, file, stay = self.session, self.session.case, otherwise or (lambda: None)
        session.require_no_test()
        session.typing_ends.emit()

        def go(keep_unsaved: bool = True) -> None:
            self._release(keep_unsaved)
            then()

        def save(path: Path | None = None) -> None:
            def work(file: CaseFile, progress: Progress) -> None:
                store_unfinished(file)
                if file.unsaved:
                    file.save(path, progress)

            session.analysis.cancel()
            self._write(work, go, stay)

        if file and not file.disposable and not all(guard() for guard in self.close_guards):
            stay()
        elif file is None or self.can_leave():
            go()
        elif file is self._unsaveable:
            text = "The case could not be saved. If you close it, its changes are kept on this computer for recovery."
            go() if ask.confirm(self.window, "Close the case", text, "Close") else stay()
        elif file.path:
            save()
        else:
            text = "This case has never been saved."
            if keys := [key for key, one in file.case.examinations.items() if one.recording_began or one.known_answers]:
                text += f" It holds the only copy of the signal recorded in examination {listed(keys)}."
                text += " Discard deletes that for good."
            choice = ask.choose(self.window, "Close the case", text, [_SAVE, _DISCARD])
            if choice == _DISCARD:
                go(keep_unsaved=False)
            elif choice == _SAVE and (path := self._ask_path()):
                save(path)
            else:
                stay()

    def can_leave(self) -> bool:
        file = self.session.case
        if file is None or file.disposable or file.read_only:
            return True
        return self.session.queue.idle and not file.unsaved and not file.growing_files

    def autosave(self) -> None:
        self.session.typing_ends.emit()
        if self.session.case:
            with suppress(InputError):
                self.session.case.autosave()

    def shut_down(self) -> None:
        """The window has closed, and no job runs."""
        if file := self.session.case:
            file.close(keep_unsaved=not file.disposable)
        for close in self._closing:
            close()

    def look_for_abandoned(self, offer: bool = False) -> None:
        def work(progress: Progress) -> list[Abandoned]:
            scratch.sweep()
            return abandoned_work()

        def take(found: list[Abandoned]) -> None:
            session, self.abandoned = self.session, found
            self.abandoned_changed.emit()
            in_use = session.case or session.recording or session.queue.has("") or session.jobs.is_running(OPEN)
            if offer and found and not in_use:
                self.offer_recovery()

        self.session.queue.add(work, take)

    def offer_recovery(self) -> None:
        work = self.abandoned[0]
        name = work.origin.name if work.origin else "a case that was never saved"
        text = f"There is unsaved work on {name}, from {datetime.fromtimestamp(work.modified):%Y-%m-%d %H:%M}."
        loss = "It cannot be brought back afterwards."
        if work.recorded_bytes:
            held = f"{work.recorded_bytes / 1e6:,.1f} MB of EEG or other recorded data that no saved case has"
            text, loss = f"{text} It includes {held}.", f"This deletes {held}. {loss}"
        choice = ask.choose(self.window, "Recover unsaved work", text, [_RECOVER, _DISCARD])
        if choice == _RECOVER:
            self.open(work)
        elif choice == _DISCARD and ask.confirm(self.window, "Discard unsaved work", loss, _DISCARD):
            work.discard()
            self.look_for_abandoned(offer=True)

    def _release(self, keep_unsaved: bool) -> None:
        """Lets go of the case at once, and closes it once the work on it is done."""
        if (file := self.session.case) is None:
            return
        self.session.show(None)
        if not file.disposable:
            self.case_closed.emit()
        self._closing.append(close := partial(file.close, keep_unsaved and not file.disposable))
        self.session.queue.add(lambda progress: close(), lambda _: self._closing.remove(close))

    def _show(self, file: CaseFile) -> None:
        unfinished = resumable_examinations(file)
        key = unfinished[0] if unfinished else choose_examination(file.case) if file.case.examinations else ""
        self.session.show(file, key)
        self.session.show_page("record" if unfinished else "case")
        if file.path:
            remember_recent(file.path)
        if file.recovered:
            self.session.note("Unsaved work was recovered")
            self.look_for_abandoned()

    def _ask_path(self) -> Path | None:
        self.session.typing_ends.emit()
        file = self.session.case
        stem = re.sub(r"\W+", "-", file.case.details.reference[:80] if file else "").strip("-") or "case"
        path = ask.save_file(
            self.window, "Save case", file.path.name if file and file.path else stem + CASE_SUFFIX, _CASES
        )
        return path if path is None or path.suffix.lower() == CASE_SUFFIX else path.with_name(path.name + CASE_SUFFIX)

    def _write(self, work: Callable[[CaseFile, Progress], None], then: Then = None, otherwise: Then = None) -> None:
        self.session.typing_ends.emit()
        if (file := self.session.case) is None:
            return
        was_unsaved = file.unsaved

        def done(_: None) -> None:
            self._unsaveable = None
            if file.path and (was_unsaved or otherwise is None):
                remember_recent(file.path)
                self.session.note(f"Saved {file.path.name}")
            if then and self.session.case is file:
                then()

        def failed(message: str) -> None:
            self._unsaveable = file if file.path else None
            self.session.refuse(message)
            if otherwise:
                otherwise()

        self.session.queue.add(partial(work, file), done, label="Saving the case", failed=failed)


def _new_case(fill: Callable[[CaseFile, Progress], Place], progress: Progress) -> Place:
    file = CaseFile.new()
    try:
        place = fill(file, progress)
        file.autosave()
    except BaseException:
        file.close()
        raise
    return place


def _open_case(what: Path | Abandoned, passphrase: str | None) -> CaseFile | str:
    """The case, or the request for its passphrase."""
    try:
        file = CaseFile.open(what, passphrase) if isinstance(what, Path) else CaseFile.recover(what, passphrase)
    except NeedsPassphrase as request:
        return str(request)
    # What cannot be stored now stays where it is, and the Record panel says why.
    with suppress(InputError):
        store_unfinished(file)
    return file
