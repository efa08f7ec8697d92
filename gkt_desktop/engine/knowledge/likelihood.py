"""A result's likelihood ratio. It never changes the verdict."""

from typing import NamedTuple

from gkt_desktop.inference.likelihood import Strength
from gkt_desktop.model.calibration import Calibration
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.result import Result
from gkt_desktop.model.trained import TrainedModel


class Weighable(NamedTuple):
    """All of a result that its ratio depends on."""

    strength: Strength
    bars_recognition: bool
    bars_clearing: bool

    @classmethod
    def of(cls, result: Result) -> "Weighable | None":
        """None for an invalid test, for averages, and for a search: no cohort measures that."""
        test, gates = result.evidence.test, result.gates
        if test is None or result.verdict is Verdict.INVALID or result.protocol.is_search:
            return None
        strength = Strength.of(test, sum(question.p_value is not None for question in result.questions))
        return cls(strength, any(one.bars_recognition for one in gates), any(one.bars_clearing for one in gates))

    def ratio(self, calibration: Calibration) -> float:
        """A check that bars a verdict also bars the ratio from pointing that way."""
        ratio = calibration.ratio(*self.strength)
        return 1.0 if (self.bars_recognition if ratio > 1 else self.bars_clearing) else ratio


def likelihood_ratio(result: Result, model: TrainedModel | None) -> float | None:
    if model is None or model.calibration is None or (weighable := Weighable.of(result)) is None:
        return None
    return weighable.ratio(model.calibration)


def ratio_in_words(ratio: float | None) -> tuple[Finding, ...]:
    """What the ratio says and what it does not; nothing without one."""
    if ratio is None:
        return ()
    if ratio == 1:
        return (Finding("ratio.neutral"),)
    times = float(f"{max(ratio, 1 / ratio):.2g}")
    return Finding("ratio.knows" if ratio > 1 else "ratio.does_not_know", times=times), Finding("ratio.meaning")
