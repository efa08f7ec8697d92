"""Keeps the builder's draft and the open case's test the same."""

from PySide6.QtCore import QObject, QTimer, Signal

from gkt_desktop.acquisition.media import media_files
from gkt_desktop.engine.cases.given_test import LOCKED, is_locked, kind_of_test, load_test, store_test
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.gui.builder.draft import Draft
from gkt_desktop.gui.session import Session
from gkt_desktop.model.case import CaseTest
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.trained import TrainedModel

_LOAD = "load the test"
# Edits are handed over now and then, so that the audit trail holds no entry for each of them.
_HAND_OVER_MS = 20_000


class StoredTest(QObject):
    changed = Signal()
    """Another test was loaded, or this one was locked or unlocked."""
    displacing = Signal()
    """A case's test is about to take the place of a draft that no case holds."""

    def __init__(self, session: Session, draft: Draft, parent: QObject) -> None:
        super().__init__(parent)
        self._session, self._draft = session, draft
        self._file: CaseFile | None = None
        self._known: CaseTest | None = None
        self._shown: object = None
        self._is_edited = False
        self.model: TrainedModel | None = None
        self._timer = QTimer(self, singleShot=True, interval=_HAND_OVER_MS)
        self._timer.timeout.connect(self._hand_over)
        draft.check = self._check
        draft.edited.connect(self._note_edit)
        session.typing_ends.connect(self._hand_over)
        session.case_changed.connect(self.follow)

    @property
    def file(self) -> CaseFile | None:
        """The open case, unless it is only the demo."""
        return None if self._session.case is None or self._session.case.disposable else self._session.case

    @property
    def kind(self) -> str:
        return kind_of_test(self._draft.protocol)

    @property
    def is_locked(self) -> bool:
        return self.file is not None and is_locked(self.file.case, self.kind)

    @property
    def is_loading(self) -> bool:
        return self._session.queue.has(_LOAD)

    def follow(self) -> None:
        file, place = self.file, self._session.place
        if file is not self._file:
            self._file, self._known, self._shown, self._is_edited, self.model = file, None, None, False, None
            self._session.queue.cancel(_LOAD)
            if file and file.case.tests and self._draft.unsaved:
                self.displacing.emit()
            self.changed.emit()
        if file is None or self._is_edited or self.is_loading:
            return
        tests = file.case.tests
        if place and self._shown != place.key:
            is_first, self._shown = self._shown is None, place.key
            kind = file.case.test_kind_for(place.key)
            if is_first or (kind != self.kind and kind in tests):
                self.turn_to(kind)
                return
        # The unpacked pictures go when a passphrase is set.
        is_gone = any(path.is_absolute() and not path.is_file() for path in media_files(self._draft.protocol))
        if tests.get(self.kind) != self._known or (self._known and is_gone):
            self.turn_to(self.kind)

    def turn_to(self, kind: str) -> None:
        """Shows the case's test of that kind, if it has one."""
        if (file := self.file) is None:
            return

        def read(progress: Progress) -> tuple[CaseTest | None, Inputs | None]:
            return file.case.tests.get(kind), load_test(file, kind)

        def take(found: tuple[CaseTest | None, Inputs | None]) -> None:
            if file is self._file and not self._is_edited:
                self._known, test = found
                if test and isinstance(test.plan, Protocol):
                    self.model = test.model
                    self._draft.take(test.plan)
                self.changed.emit()

        def failed(message: str) -> None:
            self._known = file.case.tests.get(self.kind)
            self._session.refuse(message)

        self._hand_over()
        self._session.queue.add(read, take, _LOAD, failed=failed)

    def store(self) -> None:
        """Also a draft that was made before the case was opened."""
        self._is_edited = not self.is_locked
        self._hand_over()

    def _check(self, protocol: Protocol) -> None:
        if file := self.file:
            file.require_unfrozen()
            if is_locked(file.case, kind_of_test(protocol)):
                raise InputError(LOCKED)

    def _note_edit(self) -> None:
        if self.file:
            self._is_edited = True
            if not self._timer.isActive():
                self._timer.start()

    def _hand_over(self) -> None:
        self._timer.stop()
        file, protocol = self._file, self._draft.protocol
        if self._is_edited and file is not None and file is self._session.case:
            self._is_edited = False
            self._draft.mark_kept()
            self._session.in_case(lambda progress: store_test(file, protocol), name=_LOAD)
