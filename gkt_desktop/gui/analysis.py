"""What is computed from the open recording: its trials, its result and the second opinions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.result import Opinion, Result
from gkt_desktop.model.trials import Trials

if TYPE_CHECKING:
    from gkt_desktop.model.trained import TrainedModel

PREPARE, ANALYSE, OPINIONS = "prepare", "analyse", "opinions"


@dataclass(frozen=True)
class Inputs:
    """All that a result depends on."""

    recording: Recording
    protocol: Protocol
    model: "TrainedModel | None" = None


class Analysis(QObject):
    """Trials follow their inputs by themselves. A result is computed only when asked for, and then stays."""

    trials_changed = Signal()
    result_changed = Signal()
    """Another result, or none."""
    opinions_changed = Signal()
    """`result` was replaced by one with a further second opinion."""
    state_changed = Signal()
    """`running`, `out_of_date`, `problem` or `opinions_running` may have changed."""
    analysed = Signal(object)
    """With a newly computed `Result`, before its second opinions."""

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._inputs: Inputs | None = None
        self.trials: Trials | None = None
        """None while they are being prepared, and where `trials_problem` says why there are none."""
        self.trials_problem = ""
        self.result: Result | None = None
        self.result_inputs: Inputs | None = None
        self.problem = ""
        """Why the last analysis gave no result."""
        self.guards: list[Callable[[], bool]] = []
        """Asked before each analysis; any may say no."""
        jobs.ended.connect(self._job_ended)

    @property
    def running(self) -> bool:
        return self._jobs.is_running(ANALYSE)

    @property
    def preparing(self) -> bool:
        return self._jobs.is_running(PREPARE)

    @property
    def opinions_running(self) -> bool:
        return self._jobs.is_running(OPINIONS)

    @property
    def out_of_date(self) -> bool:
        return self.result is not None and self.result_inputs != self._inputs

    def follow(self, inputs: Inputs | None, afresh: bool = False) -> None:
        """`afresh`: these inputs are another examination, so the result goes."""
        before, self._inputs, self.problem = self._inputs, inputs, ""
        self._jobs.cancel(ANALYSE)
        if afresh:
            self._jobs.cancel(OPINIONS)
            self.result = self.result_inputs = None
        if afresh or _trial_inputs(before) != _trial_inputs(inputs):
            self._prepare()
        if afresh:
            self.result_changed.emit()
        self.state_changed.emit()

    def run(self) -> None:
        inputs = self._inputs
        if inputs is None or not all(guard() for guard in self.guards):
            return
        self.problem = ""
        self._jobs.cancel(OPINIONS)
        self._jobs.start(
            ANALYSE,
            lambda progress: _analyse(inputs, progress),
            lambda result: self._take_result(result, inputs),
            label="Analysing",
            failed=self._take_problem,
            # It then finds the signal already filtered.
            after=PREPARE,
        )
        self.state_changed.emit()

    def ask_opinions(self) -> None:
        """Computes those that the result still lacks, one after another."""
        result, inputs = self.result, self.result_inputs
        if result is not None and inputs is not None:
            self._jobs.start(
                OPINIONS,
                lambda progress: _next_opinion(result, inputs.recording, progress),
                self._take_opinion,
                label="Second opinions",
            )
            self.state_changed.emit()

    def _prepare(self) -> None:
        inputs, self.trials, self.trials_problem = self._inputs, None, ""
        if inputs is not None and inputs.protocol.questions:
            self._jobs.start(
                PREPARE,
                lambda progress: _prepare(inputs, progress),
                self._take_trials,
                label="Preparing trials",
                failed=lambda problem: self._take_trials(None, problem),
            )
        else:
            self._jobs.cancel(PREPARE)
            self.trials_problem = "" if inputs is None else "Give the items their roles in the Data panel first."
        self.trials_changed.emit()

    def _take_trials(self, trials: Trials | None, problem: str = "") -> None:
        self.trials, self.trials_problem = trials, problem
        self.trials_changed.emit()

    def _take_result(self, result: Result, inputs: Inputs) -> None:
        self.result, self.result_inputs = result, inputs
        if self.trials is None:
            self._jobs.cancel(PREPARE)
            self._take_trials(result.trials)
        self.ask_opinions()
        self.analysed.emit(result)
        self.result_changed.emit()

    def _take_problem(self, problem: str) -> None:
        self.problem = problem

    def _take_opinion(self, opinion: Opinion | None) -> None:
        if opinion is not None and self.result is not None:
            self.result = replace(self.result, opinions=(*self.result.opinions, opinion))
            self.ask_opinions()
            self.opinions_changed.emit()

    def _job_ended(self, purpose: str) -> None:
        if purpose == PREPARE and self._inputs and self.trials is None and not self.trials_problem:
            self._take_trials(None, "Preparing the trials was stopped. Choose Analyse to start again.")
        if purpose in (PREPARE, ANALYSE, OPINIONS):
            self.state_changed.emit()


def _trial_inputs(inputs: Inputs | None) -> object:
    return inputs and (inputs.recording, inputs.protocol.questions, inputs.protocol.preparation, inputs.protocol.seed)


# These run on a worker thread, and import there what takes long to load.


def _prepare(inputs: Inputs, progress: Progress) -> Trials:
    from gkt_desktop.preparation.cutting import prepare

    return prepare(inputs.recording, inputs.protocol, progress)


def _analyse(inputs: Inputs, progress: Progress) -> Result:
    from gkt_desktop.engine.knowledge.analysis import analyse

    return analyse(inputs.recording, inputs.protocol, progress, inputs.model)


def _next_opinion(result: Result, recording: Recording, progress: Progress) -> Opinion | None:
    """The quick ones come first, so that none waits behind the kernels' compilation."""
    from gkt_desktop.engine.knowledge.opinions import opinion, opinion_ids
    from gkt_desktop.methods import get_method

    have = {one.method for one in result.opinions}
    missing = [get_method(method_id) for method_id in opinion_ids(result.protocol, recording) if method_id not in have]
    method = min(missing, key=lambda one: one.needs_kernels, default=None)
    if method is None:
        return None
    try:
        return opinion(recording, result.protocol, method.id, progress)
    except InputError as obstacle:
        return Opinion(method.id, method.title, cannot_run=str(obstacle))
