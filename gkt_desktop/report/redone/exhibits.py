"""A paper's table, kept as numbers so that it can be both shown and exported."""

from collections.abc import Sequence
from dataclasses import dataclass

from gkt_desktop.engine.cohort.counting import Accuracies
from gkt_desktop.engine.cohort.published import Published
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.rates import WIDEST_INTERVAL, Estimate
from gkt_desktop.report.cohort_tables import NONE, Listing
from gkt_desktop.report.tables import Table

Cell = str | int | float | Estimate | None
"""An `Estimate` is a share."""
ACCURACIES = ("Accuracy", "Sensitivity", "Specificity")


@dataclass(frozen=True)
class PaperTable:
    name: str
    """Fit for a file's name."""
    title: str
    note: str
    headings: tuple[str, ...]
    rows: Sequence[tuple[Cell, ...]]
    most_shown: int | None = None
    """Exports have every row."""

    @property
    def listing(self) -> Listing:
        rows = [tuple(map(_in_words, row)) for row in self.rows[: self.most_shown]]
        return Listing(self.title, self.note, self.headings, rows)

    @property
    def records(self) -> list[dict[str, object]]:
        """Shares run from 0 to 1, and a column of them has two more for their intervals."""
        keys = [heading.casefold().replace("(", "").replace(")", "").replace(" ", "_") for heading in self.headings]
        shares = {key for row in self.rows for key, cell in zip(keys, row, strict=True) if isinstance(cell, Estimate)}
        return [
            {
                key + ending: getattr(cell, part, None) if key in shares else cell
                for key, cell in zip(keys, row, strict=True)
                for ending, part in (("", "value"), ("_low", "low"), ("_high", "high"))[: 3 if key in shares else 1]
            }
            for row in self.rows
        ]

    def table(self, simulated: bool) -> Table:
        records = self.records
        return Table(self.name, [*records[0], "simulated"], ([*one.values(), simulated] for one in records))


Exhibit = PaperTable | Figure


def share(value: float | None) -> Estimate | None:
    return None if value is None else Estimate(value=value)


def accuracy_cells(found: Accuracies | Published) -> tuple[Estimate | None, ...]:
    cells = (found.accuracy, found.sensitivity, found.specificity)
    return tuple(cell if isinstance(cell, Estimate) else share(cell) for cell in cells)


def _in_words(cell: Cell) -> str:
    if isinstance(cell, Estimate):
        low, high, interval = cell.low, cell.high, ""
        if low is not None and high is not None and high - low <= WIDEST_INTERVAL:
            interval = f" ({100 * low:.0f}–{high:.0%})"
        return f"{cell.value:.1%}{interval}"
    if isinstance(cell, float):
        return f"{cell:.1f}".replace("-", "−")
    return NONE if cell is None else str(cell)
