"""Ties the open case to the session: whatever the user does to the examination on show is recorded in the case."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.case import arrivals
from gkt_desktop.gui.case.snapshot import Snapshot
from gkt_desktop.gui.case.stationery import stationery
from gkt_desktop.gui.case.tasks import Tasks
from gkt_desktop.gui.session import Session
from gkt_desktop.model.case import GKT, Case, Examination
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Edits, Source

if TYPE_CHECKING:
    from gkt_desktop.engine.cases.examining import Material
    from gkt_desktop.formats.case.file import CaseFile
    from gkt_desktop.formats.case.journal import Journal
    from gkt_desktop.gui.case.work import Mirror

Then = Callable[[], object] | None


class Keeper(QObject):
    changed = Signal()
    typing_ends = Signal()
    """Fields hand over what is being typed in them."""
    shown = Signal(str, object)
    """The kind and the `Material` of the examination that came on show."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session, self.tasks = session, Tasks(session.jobs, self)
        self.recording_live = False
        """While a test is being recorded, the case and its examination stay."""
        self.disposable = False
        """The demo, until the user writes in it: it is neither autosaved nor asked about."""
        self._mirror: Mirror | None = None
        self._history: list[Snapshot] = []
        self._paths: tuple[Path, ...] = ()
        self._loaded: Snapshot | None = None
        self._loading = False
        self._closing: list[tuple[CaseFile, bool]] = []
        session.audit.opened.connect(self._recording_opened)
        session.audit.edited.connect(self._follow)
        session.audit.protocol_changed.connect(self._follow)
        session.model_changed.connect(self._follow)
        session.audit.analysed.connect(self._analysed)
        session.audit.exported.connect(self._exported)
        session.analysis.guards.append(self._may_analyse)
        self.tasks.ended.connect(self.changed)

    @property
    def file(self) -> "CaseFile | None":
        return self._mirror.file if self._mirror else None

    @property
    def key(self) -> str:
        return self._mirror.key if self._mirror else ""

    @property
    def examination(self) -> Examination | None:
        return self.file.case.examinations.get(self.key) if self.file else None

    @property
    def window(self) -> QWidget:
        window = self.session.parent()
        assert isinstance(window, QWidget)
        return window

    def edit(self, summary: str, change: Callable[[Case], Case], of_examination: bool = True) -> None:
        with self.session.refusing():
            if self.file and self.file.record("details", summary, change, self.key if of_examination else ""):
                self.disposable = False
                self.change_case(lambda file, progress: None)
        self.changed.emit()

    def change_case(
        self, work: Callable[["CaseFile", Progress], Any], done: Callable[[Any], object] | None = None, label: str = ""
    ) -> None:
        """Queues work on the open case, and an autosave after it."""
        file, disposable = self.file, self.disposable

        def run(progress: Progress) -> Any:
            assert file is not None
            value = work(file, progress)
            if not disposable:
                file.autosave()
            return value

        if file is not None:
            self.tasks.add(run, done, label)

    def begin(self, then: Then = None, with_recording: bool = True, kind: str = GKT) -> None:
        """Makes sure of an open case. A new one takes in the open recording, with every verdict shown for it."""
        history = [*self._history, self._snapshot()] if with_recording and self.session.recording else []
        paper = stationery()

        def work(progress: Progress) -> "Mirror":
            from gkt_desktop.gui.case.work import new_case

            return self._mirror or new_case(paper, history, progress, kind)

        def take(mirror: "Mirror") -> None:
            if self._mirror is None:
                self._set(mirror)
                if history:
                    self.catch_up()
                else:
                    self._paths = ()
            if then:
                then()

        self.tasks.add(work, take, "Beginning the case")

    def take(self, file: "CaseFile", key: str, then: Then = None, disposable: bool = False) -> None:
        """No other case may be open."""
        from gkt_desktop.gui.case.work import Mirror

        self.disposable = disposable
        self._set(Mirror(file, key))
        self.show(key, then)

    def release(self, keep_unsaved: bool = False) -> "CaseFile | None":
        """Lets go of the case at once, and closes it once the work on it is done."""
        file = self.file
        self._set(None)
        self.disposable = False
        if file:
            self._history = []
            self._closing.append(closing := (file, keep_unsaved))
            self.tasks.add(lambda progress: file.close(keep_unsaved), lambda _: self._closing.remove(closing))
        return file

    def show(self, key: str, then: Then = None, unpack_anew: bool = False) -> None:
        """Puts an examination on show. One that has its result is analysed again, which records nothing new."""
        from gkt_desktop.gui.case.work import Mirror

        self.require_no_live_recording()
        self.typing_ends.emit()
        if (file := self.file) is None:
            return
        # Until it is loaded, nothing that the window holds may be taken for this examination's.
        self._put(None)
        self._set(Mirror(file, key, following=False))

        def work(progress: Progress) -> "Material":
            from gkt_desktop.engine.cases.examining import load

            if unpack_anew:
                file.discard_unpacked()
            return load(file, key, progress, edited=False)

        def take(material: "Material") -> None:
            if self.file is not file or self.key != key:
                return
            examination = file.case.examinations[key]
            self._put(material if examination.kind == GKT else None)
            self._set(Mirror(file, key, material.recording))
            self.shown.emit(examination.kind, material)
            if examination.kind == GKT and examination.current:
                self.session.analysis.run()
            if then:
                then()

        self.tasks.add(work, take, "Opening the examination")

    def catch_up(self) -> None:
        self._follow()

    def shut_down(self) -> None:
        """The window has closed, and no job runs."""
        if self.file:
            self.file.close(keep_unsaved=not self.disposable)
        for file, keep_unsaved in self._closing:
            file.close(keep_unsaved)
        self._mirror = None

    def require_no_live_recording(self) -> None:
        if self.recording_live:
            raise InputError("A test is being recorded into this case. End it first.")

    def prepare_recording(self, then: Callable[["CaseFile", str], object], kind: str = GKT) -> None:
        arrivals.prepare_recording(self, then, kind)

    def finish_recording(self, journal: "Journal", analyse: bool = True) -> None:
        arrivals.finish_recording(self, journal, analyse)

    def keep(
        self, kind: str, source: Source | None, recording: Recording, plan: Any, result: Any, model: Any = None
    ) -> None:
        """Stores an examination that another panel has analysed, in the open case or a new one."""
        edits = source.edits if source else Edits()
        arrivals.keep(self, kind, Snapshot(source, recording, edits, plan, model, result.to_dict()))

    def _set(self, mirror: "Mirror | None") -> None:
        self._mirror = mirror
        self.session.set_case(self.file)
        self.changed.emit()

    def _put(self, material: "Material | None") -> None:
        session, self._loading = self.session, True
        try:
            protocol = (material and material.plan) or Protocol()
            if material and material.recording:
                session.adopt(material.recording, protocol, material.source)
            else:
                session.close_recording()
                session.set_protocol(protocol)
                session.undo.clear()
            session.set_model(material.model if material else None)
        finally:
            self._loading = False
        self._paths, self._loaded = session.source.paths if session.source else (), self._snapshot()

    def _snapshot(self) -> Snapshot:
        session = self.session
        model = session.model if session.model and session.model.method == session.protocol.method else None
        return Snapshot(session.source, session.original, session.edits, session.protocol, model)

    def _follow(self, summary: str = "", *_: object, shown: Snapshot | None = None) -> None:
        mirror, examination, shown = self._mirror, self.examination, shown or self._snapshot()
        if mirror and examination and examination.kind == GKT and not self._loading:
            label = "Adding to the case" if mirror.lacks(shown) else ""
            self.change_case(lambda file, progress: mirror.follow(shown, summary, progress), label=label)

    def _analysed(self, result: Any) -> None:
        shown = replace(self._snapshot(), result=result.to_dict())
        if self._mirror is None:
            self._history.append(shown)
        self._follow(shown=shown)
        self.save_if_named()

    def save_if_named(self) -> None:
        """A verdict reaches the file at once, so that closing without saving cannot hide it."""

        def save(file: "CaseFile", progress: Progress) -> None:
            if file.path and file.unsaved and not file.read_only:
                file.save(progress=progress)

        self.change_case(save)

    def _exported(self, what: str, path: Path) -> None:
        key = self.key

        def record(file: "CaseFile", progress: Progress) -> None:
            from gkt_desktop.engine.cases.changes import record_export

            record_export(file, key, what, path)

        self.change_case(record)

    def _may_analyse(self) -> bool:
        if self.recording_live:
            self.session.refuse("A test is being recorded into this case. End it first.")
            return False
        if self.file and self.file.read_only:
            examination = self.examination
            if self._snapshot() != self._loaded or not (examination and examination.current):
                self.session.refuse(f"{self.file.read_only} To analyse it anew, save it under another name.")
                return False
        return True

    def _recording_opened(self) -> None:
        before, self._paths = self._paths, self.session.source.paths if self.session.source else ()
        # The same files with other import options are still the same examination.
        read_again = bool(set(before) & set(self._paths))
        self._history = self._history if read_again else []
        mirror, examination = self._mirror, self.examination
        if self._loading or mirror is None or examination is None:
            return
        file, is_ours = mirror.file, examination.kind == GKT and mirror.following
        if self.recording_live:
            mirror.following = False
        elif is_ours and read_again:
            self._follow()
        elif self.disposable or file.read_only:
            self.release()
        elif is_ours and not (before or examination.basis.source or file.journals):
            self._follow()
        else:
            self._place_recording(file, examination, replaceable=is_ours and not examination.lock)

    def _place_recording(self, file: "CaseFile", examination: Examination, replaceable: bool) -> None:
        from gkt_desktop.engine.cases.changes import add_examination
        from gkt_desktop.gui.case.work import Mirror

        self.typing_ends.emit()
        on_cancel = "Cancel closes the case and leaves the recording open by itself."
        place = arrivals.ask_place(self.window, file.case, self.key, on_cancel, replaceable)
        if place is None:
            self.save_if_named()
            self.release(keep_unsaved=True)
            return
        if place != "replace":
            self._set(Mirror(file, add_examination(file, examination.examinee if place == "same examinee" else None)))
        self._follow()


def keeper_of(session: Session) -> Keeper:
    return session.findChild(Keeper) or Keeper(session)
