"""What is computed from the open recording: its trials, its result and the second opinions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from gkt_desktop.engine.examining import Outcome
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.gui.queue import Queue
from gkt_desktop.gui.selection import Selection
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.result import Opinion, Result
from gkt_desktop.model.sites import is_component
from gkt_desktop.model.trials import Trials

PREPARE, ANALYSE, OPINIONS = "prepare", "analyse", "opinions"


class Analysis(QObject):
    """Trials follow their inputs by themselves. A result is computed only when asked for, and then stays."""

    trials_changed = Signal()
    result_changed = Signal()
    """Another result, or none."""
    opinions_changed = Signal()
    """`result` was replaced by one with a further second opinion."""
    state_changed = Signal()
    """`running`, `out_of_date`, `problem` or `opinions_running` may have changed."""

    def __init__(self, jobs: Jobs, queue: Queue, selection: Selection, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs, self._queue, self._selection = jobs, queue, selection
        self._inputs = self._asked = Inputs()
        self._onsets_s: list[float] = []
        self.trials: Trials | None = None
        """None while they are being prepared, and where `trials_problem` says why there are none."""
        self.trials_problem = ""
        self.outcome: Outcome | None = None
        self.problem = ""
        """Why the last analysis gave no result."""
        jobs.ended.connect(self._job_ended)
        queue.ended.connect(self.state_changed)

    @property
    def result(self) -> Result | None:
        """The outcome's, if it is of a knowledge test and has its pictures."""
        return self.outcome.result if self.outcome and isinstance(self.outcome.result, Result) else None

    @property
    def current(self) -> Outcome | None:
        return None if self.out_of_date else self.outcome

    @property
    def running(self) -> bool:
        return self._queue.has(ANALYSE)

    @property
    def preparing(self) -> bool:
        return self._jobs.is_running(PREPARE)

    @property
    def opinions_running(self) -> bool:
        return self._jobs.is_running(OPINIONS)

    @property
    def out_of_date(self) -> bool:
        return self.outcome is not None and self._asked != self._inputs

    def follow(self, inputs: Inputs, afresh: bool = False) -> None:
        """`afresh`: these inputs are another examination, so the result goes. So does one of another kind."""
        before, self._inputs, self.problem = self._inputs, inputs, ""
        afresh |= type(before.plan) is not type(inputs.plan)
        self._queue.cancel(ANALYSE)
        if afresh:
            self._jobs.cancel(OPINIONS)
            self.outcome = None
            self._selection.select(())
            self._selection.set_channel("")
        if afresh or _trial_inputs(before) != _trial_inputs(inputs):
            self._prepare()
        if afresh:
            self.result_changed.emit()
        self.state_changed.emit()

    def run(
        self, work: Callable[[Progress], Outcome], label: str, then: Callable[[Outcome], object] | None = None
    ) -> None:
        def take(outcome: Outcome) -> None:
            if then:
                then(outcome)
            self._take_outcome(outcome)

        self.problem = ""
        self._jobs.cancel(OPINIONS)
        self._queue.cancel(ANALYSE)
        # After the trials, it finds the signal already filtered.
        self._queue.add(work, take, ANALYSE, label=label, failed=self._take_problem, after=PREPARE)
        self.state_changed.emit()

    def cancel(self) -> None:
        self._queue.cancel(ANALYSE)
        self.state_changed.emit()

    def ask_opinions(self) -> None:
        """Computes those that the result still lacks, one after another."""
        if (result := self.result) and self.outcome and (recording := self.outcome.inputs.recording):
            work = partial(_next_opinion, result, recording)
            self._jobs.start(OPINIONS, work, self._take_opinion, label="Second opinions")
            self.state_changed.emit()

    def _prepare(self) -> None:
        recording, plan, self.trials, self.trials_problem = self._inputs.recording, self._inputs.plan, None, ""
        if recording is not None and isinstance(plan, Protocol) and plan.questions:
            self._jobs.start(
                PREPARE,
                partial(_prepare, recording, plan),
                self._take_trials,
                label="Preparing trials",
                failed=lambda problem: self._take_trials(None, problem),
            )
        else:
            self._jobs.cancel(PREPARE)
            self.trials_problem = "" if recording is None else "Give the items their roles in the Data panel first."
        self.trials_changed.emit()

    def _take_trials(self, trials: Trials | None, problem: str = "") -> None:
        self.trials, self.trials_problem = trials, problem
        if trials is not None:
            self._keep_selection(trials)
        self.trials_changed.emit()

    def _keep_selection(self, trials: Trials) -> None:
        """New roles can renumber the trials; the selection stays with the same showings."""
        selection, before, self._onsets_s = self._selection, self._onsets_s, [row.onset_s for row in trials.rows]
        now = {onset_s: index for index, onset_s in enumerate(self._onsets_s)}
        moved = {old: now[before[old]] for old in selection.trials if old < len(before) and before[old] in now}
        selection.select(moved.values(), None if selection.trial is None else moved.get(selection.trial))
        if selection.channel not in trials.channels and not is_component(selection.channel):
            selection.set_channel("")

    def _take_outcome(self, outcome: Outcome) -> None:
        self.outcome, self._asked = outcome, self._inputs
        if self.trials is None and self.result:
            self._jobs.cancel(PREPARE)
            self._take_trials(self.result.trials)
        self.ask_opinions()
        self.result_changed.emit()

    def _take_problem(self, problem: str) -> None:
        self.problem = problem

    def _take_opinion(self, opinion: Opinion | None) -> None:
        if opinion is not None and self.outcome and (result := self.result):
            self.outcome = replace(self.outcome, result=replace(result, opinions=(*result.opinions, opinion)))
            self.ask_opinions()
            self.opinions_changed.emit()

    def _job_ended(self, purpose: str) -> None:
        if purpose == PREPARE and self._inputs.recording and self.trials is None and not self.trials_problem:
            self._take_trials(None, "Preparing the trials was stopped. Choose Analyse to start again.")
        if purpose in (PREPARE, OPINIONS):
            self.state_changed.emit()


def _trial_inputs(inputs: Inputs) -> object:
    if not isinstance(plan := inputs.plan, Protocol):
        return inputs.recording
    return inputs.recording, plan.questions, plan.preparation, plan.seed, plan.procedure


# These run on a worker thread, and import there what takes long to load.


def _prepare(recording: Recording, protocol: Protocol, progress: Progress) -> Trials:
    from gkt_desktop.preparation.cutting import prepare

    return prepare(recording, protocol, progress)


def _next_opinion(result: Result, recording: Recording, progress: Progress) -> Opinion | None:
    """The quick ones come first, so that none waits behind the kernels' compilation."""
    from gkt_desktop.engine.knowledge.opinions import opinion, opinion_ids
    from gkt_desktop.methods import get_method

    have = {one.method for one in result.opinions}
    missing = [get_method(method_id) for method_id in opinion_ids(result.protocol, recording) if method_id not in have]
    method = min(missing, key=lambda one: one.needs_kernels, default=None)
    return opinion(recording, result.protocol, method.id, progress) if method else None
