"""Measured error rates, as a validation or a trained model stores them."""

from typing import Literal

from pydantic import Field

from gkt_desktop.model.labels import counted
from gkt_desktop.model.revisions import FIRST
from gkt_desktop.model.stored import Record, Stored

# Of a figure's whole range. An interval wider than this says nothing, and is not printed.
WIDEST_INTERVAL = 0.7
_WIDEST_AUC_INTERVAL = 0.5


class Estimate(Stored):
    """A figure with its 95% interval over people. One person gives no interval."""

    value: float
    low: float | None = None
    high: float | None = None

    def as_percent(self) -> str:
        return f"{self.value:.0%}" + self._interval(100, "{:.0f}–{:.0f}%")

    @property
    def with_interval(self) -> str:
        """As in `2%, 95% interval 0–7%`."""
        return self.as_percent().replace(" (", ", 95% interval ").removesuffix(")")

    def as_number(self) -> str:
        return f"{self.value:.2f}" + self._interval(1, "{:.2f}–{:.2f}", _WIDEST_AUC_INTERVAL)

    def _interval(self, scale: float, form: str, widest: float = WIDEST_INTERVAL) -> str:
        if self.low is None or self.high is None or self.high - self.low > widest:
            return ""
        return f" ({form.format(scale * self.low, scale * self.high)})"


class Share(Estimate):
    count: int = Field(ge=0)
    total: int = Field(ge=1)

    def as_count(self) -> str:
        return f"{self.count} of {self.total}" + self._interval(100, "{:.0f}–{:.0f}%")


class CohortDescription(Stored):
    """`knowing` and `unknowing` count tests."""

    name: str
    people: int = Field(ge=0)
    knowing: int = Field(ge=0)
    unknowing: int = Field(ge=0)
    simulated: bool = False

    @property
    def words(self) -> str:
        people = f"{self.people:,} {'simulated ' if self.simulated else ''}{'person' if self.people == 1 else 'people'}"
        return f"{self.name} ({counted(self.knowing + self.unknowing, 'test')} of {people})"


class MeasuredRates(Stored):
    """How one method did on one cohort. A figure is None where the cohort has no tests to measure it on."""

    method: str
    method_revision: int = Field(FIRST, ge=1)
    cohort: CohortDescription
    trained: bool = False
    """Each person was judged by a model trained on other people."""
    settings_changed: bool = False
    hits: Share | None = None
    misses: Share | None = None
    """Knowing, and called "not recognised"."""
    false_alarms: Share | None = None
    inconclusive: Share | None = None
    invalid: Share | None = None
    auc: Estimate | None = None
    top_item: Share | None = None
    cllr: float | None = None
    """Of the likelihood ratios, where there is a calibration."""
    misleading: Share | None = None
    """Tests whose ratio points the wrong way."""
    unfair_items: bool = False
    """The cohort's items differ by nature, on purpose."""
    cannot_run: str | None = None


class QuotedStudy(Record):
    """The counts of one cohort's tests, as a case keeps them for its short report."""

    name: str
    people: int
    simulated: bool = False
    knowing: int = 0
    hits: int = 0
    misses: int = 0
    unknowing: int = 0
    false_alarms: int = 0
    most_false_alarms: float | None = None
    """The top of their share's 95% interval."""
    undecided: int = 0


class QuotedRates(Record):
    is_bundled: bool = False
    """Or measured by the laboratory."""
    studies: tuple[QuotedStudy, ...] = ()


class Validation(Stored):
    version: Literal[1, 2] = 2
    software: str
    rates: tuple[MeasuredRates, ...] = ()
