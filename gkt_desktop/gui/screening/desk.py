"""The screening on show: the session's recording or a case's, its settings, and what came of them."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from gkt_desktop.gui.case.keeper import keeper_of
from gkt_desktop.gui.loading import edited
from gkt_desktop.gui.session import OPEN, Session
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.screening import SCREENING, ScreeningSettings
from gkt_desktop.model.source import Edits, Source

if TYPE_CHECKING:
    from gkt_desktop.engine.cases.examining import Material
    from gkt_desktop.formats.case.file import CaseFile
    from gkt_desktop.model.screening_result import ScreeningResult
    from gkt_desktop.model.trained import TrainedModel


@dataclass(frozen=True, eq=False)
class Subject:
    source: Source | None
    original: Recording
    recording: Recording
    examination: str = ""
    """Its key, if it lies in the open case."""


class Desk(QObject):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session, self.keeper = session, keeper_of(session)
        self.subject: Subject | None = None
        self.settings = ScreeningSettings()
        self.model: TrainedModel | None = None
        self.result: ScreeningResult | None = None
        """Dropped as soon as anything that it rests on changes."""
        session.recording_changed.connect(self._follow_session)
        session.case_changed.connect(self._leave_case)
        self.keeper.shown.connect(self._follow_case)
        self._follow_session()

    def change(self, **changes: object) -> None:
        self.settings = self.settings.changed(**changes)
        self._forget()

    def use_model(self, model: "TrainedModel | None") -> None:
        self.model = model
        self._forget()

    def open_model(self, path: Path) -> None:
        def read(progress: Progress) -> "TrainedModel":
            from gkt_desktop.engine.screening.analysis import screening_model
            from gkt_desktop.formats.model_file import read_model

            screening_model(model := read_model(path))
            return model

        self.session.jobs.start("screening model", read, self.use_model)

    def open_demo(self) -> None:
        def take(demo: tuple[Recording, "TrainedModel"]) -> None:
            self.session.adopt(demo[0], Protocol())
            self.settings, self.model = ScreeningSettings(), demo[1]
            self.session.show_page(SCREENING)
            self.run()

        self.session.jobs.start(OPEN, _simulate_demo, take, label="Simulating a cohort and an examinee")

    def run(self) -> None:
        if self.subject is None:
            return
        if self.subject.examination and self.keeper.file and self.keeper.file.read_only:
            self.session.refuse(f"{self.keeper.file.read_only} To analyse it anew, save it under another name.")
            return
        self._start(record=True)

    def keep(self) -> None:
        """Stores the result in the open case, or in a new one."""
        if self.subject and self.result:
            model = self.model if self.result.model else None
            self.keeper.keep(SCREENING, self.subject.source, self.subject.original, self.settings, self.result, model)

    def _start(self, record: bool) -> None:
        assert self.subject is not None
        work = partial(_screen, self.subject.recording, self.settings, self.model)
        self.session.jobs.start(SCREENING, work, partial(self._take, record), label="Screening")

    def _take(self, record: bool, result: "ScreeningResult") -> None:
        self.result = result
        if record and self.subject and self.subject.examination:
            self.keeper.change_case(partial(_record, self.subject.examination, self.settings, self.model, result))
        self.changed.emit()

    def _forget(self) -> None:
        self.session.jobs.cancel(SCREENING)
        self.result = None
        self.changed.emit()

    def _follow_session(self) -> None:
        session, before = self.session, self.subject
        self.subject = None
        if session.original and session.recording:
            self.subject = Subject(session.source, session.original, session.recording)
        if not (before and self.subject and before.original is self.subject.original):
            self.settings = self.settings.changed(roles={}, texts={}, skin_channel="", pulse_channel="")
            # A laboratory's model serves the next examinee too. The demo's does not, nor one that came with a case.
            if (before and before.examination) or (self.model and self.model.cohort and self.model.cohort.simulated):
                self.model = None
        self._forget()

    def _leave_case(self) -> None:
        if self.subject and self.subject.examination and self.keeper.file is None:
            self._follow_session()

    def _follow_case(self, kind: str, material: "Material") -> None:
        if kind != SCREENING or material.recording is None:
            return
        try:
            recording = edited(material.recording, material.source.edits if material.source else Edits())
        except InputError as error:
            self.session.refuse(str(error))
            return
        self.subject = Subject(material.source, material.recording, recording, self.keeper.key)
        self.settings, self.model = material.plan or ScreeningSettings(), material.model
        self._forget()
        if self.keeper.examination and self.keeper.examination.current:
            self._start(record=False)


def desk_of(session: Session) -> Desk:
    return session.findChild(Desk) or Desk(session)


def _screen(
    recording: Recording, settings: ScreeningSettings, model: "TrainedModel | None", progress: Progress
) -> "ScreeningResult":
    from gkt_desktop.engine.screening.analysis import screen

    return screen(recording, settings, progress, model)


def _simulate_demo(progress: Progress) -> tuple[Recording, "TrainedModel"]:
    from gkt_desktop.engine.screening.cohort import demo_model
    from gkt_desktop.simulation.screening import simulate_screening

    return simulate_screening(), demo_model(progress)


def _record(
    key: str,
    settings: ScreeningSettings,
    model: "TrainedModel | None",
    result: "ScreeningResult",
    file: "CaseFile",
    progress: Progress,
) -> None:
    """A new result reaches the file at once, so that closing without saving cannot hide it."""
    from gkt_desktop.engine.cases import changes, examining

    changes.set_plan(file, key, settings, "Changed the screening's settings")
    changes.set_model(file, key, model)
    examining.record_analysis(file, key, result.to_dict(), settings, model)
    if file.path and file.unsaved:
        file.save(progress=progress)
