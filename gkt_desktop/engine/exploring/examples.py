"""The tests and single trials that the papers' figures take as examples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from gkt_desktop.engine.cohort.rows import protocol_of
from gkt_desktop.engine.exploring.exploration import exploration_of
from gkt_desktop.engine.exploring.trial_images import representative_trials
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.methods import get_method
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.recurrence.settings import RecurrenceSettings


@dataclass(frozen=True, eq=False)
class Example:
    """One test, with the trial that stands for each role."""

    inputs: Inputs
    trials: Trials
    recurrence: RecurrenceSettings
    name: str = ""
    """Among a cohort's tests, as in "person-01, knowing"."""
    test: int | None = None
    """Its row in the cohort, from 1."""
    chosen: Mapping[Role, int] = field(default_factory=dict)
    """A role that is not here has its median trial."""

    @property
    def protocol(self) -> Protocol:
        assert isinstance(self.inputs.plan, Protocol)
        return self.inputs.plan

    @property
    def shown(self) -> dict[Role, int]:
        return representative_trials(self.trials, None) | dict(self.chosen)

    def choosing(self, numbers: Sequence[int]) -> "Example":
        """Trials are numbered from 1, as in the Trials panel. Each stands for its own role."""
        chosen: dict[Role, int] = {}
        for number in numbers:
            if not 1 <= number <= len(self.trials):
                raise InputError(f"There is no trial {number}. Choose one from 1 to {len(self.trials):,} (--trial).")
            row = self.trials.rows[number - 1]
            if row.rejection:
                raise InputError(f"Trial {number} was rejected: {row.rejection}. Choose another (--trial).")
            if chosen.setdefault(row.role, number - 1) != number - 1:
                raise InputError(
                    f"Trials {chosen[row.role] + 1} and {number} are both {row.role} trials. "
                    "Choose at most one of each role (--trial)."
                )
        return replace(self, chosen=chosen)

    def as_seen_by(self, method_id: str, progress: Progress) -> tuple[Trials, Protocol]:
        """The same trials in the method's own band and at its own rate, and the protocol that gives them."""
        method, recording, protocol = get_method(method_id), self.inputs.to_analyse(), self.protocol
        usual = protocol.preparation.changed(channels=self.trials.channels)
        own = protocol.changed(preparation=method.preparation(usual, method.settings_from(protocol), recording.sfreq))
        return prepare(recording, own, progress), own


def example_of(inputs: Inputs, channel: str = "", progress: Progress = SILENT) -> Example:
    """A channel that the protocol does not analyse is added to those that it does."""
    protocol, recording = inputs.plan, inputs.to_analyse()
    assert isinstance(protocol, Protocol)
    trials = prepare(recording, protocol, progress)
    try:
        trials.channel_index(channel or "Cz")
    except InputError:
        channels = (*trials.channels, recording.channel_names[recording.channel_index(channel)])
        protocol = protocol.changed(preparation=protocol.preparation.changed(channels=channels))
        trials = prepare(recording, protocol, progress)
    if not trials.kept.any():
        raise InputError(f"Every trial of {recording.name} was rejected. Choose another test, or raise the limits.")
    return Example(inputs.with_plan(protocol), trials, exploration_of(protocol).settings)


def cohort_example(
    cohort: Cohort, test: int, settings: Protocol, channel: str = "", progress: Progress = SILENT
) -> Example:
    """`test` is a row of the cohort, from 1."""
    if not 1 <= test <= len(cohort.rows):
        raise InputError(f"{cohort.name} has no test {test}. Choose a row from 1 to {len(cohort.rows):,} (--test).")
    row = cohort.rows[test - 1]
    opened = Inputs().with_source(row.source, progress.part(0, 0.5))
    protocol, _ = protocol_of(row, opened.to_analyse(), settings)
    example = example_of(opened.with_plan(protocol), channel, progress.part(0.5, 1))
    return replace(example, name=f"{row.person}, {row.truth}", test=test)


def usual_tests(cohort: Cohort) -> list[int]:
    """The first unknowing test, and the first knowing one of another person if there is one. No result is looked at."""
    numbered = list(enumerate(cohort.rows, 1))
    unknowing = [(number, row) for number, row in numbered if not row.knowing][:1]
    taken = {row.person for _, row in unknowing}
    knowing = sorted(((row.person in taken, number) for number, row in numbered if row.knowing))[:1]
    return [*(number for number, _ in unknowing), *(number for _, number in knowing)]
