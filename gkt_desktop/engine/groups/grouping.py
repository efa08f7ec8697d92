"""Sorts a cohort's tests into groups by its columns, and gives each person one value in each."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from gkt_desktop.engine.groups.summary import Summary
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.cohort import CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import label_key, listed, natural_order
from gkt_desktop.model.protocol import Role

EVERYBODY = "everybody"
MOST_GROUPS = 8
FEWEST_PEOPLE = 3
"""For a test."""
_MOST_FOR_ALL_PAIRS = 4

People = dict[str, FloatArray]
"""Each person's value."""
ByRole = dict[Role, People]


@dataclass(frozen=True, eq=False)
class Comparison:
    """people × anything on each side. Where `paired`, both hold the same people in the same order."""

    name: str
    first: FloatArray
    second: FloatArray
    paired: bool
    between_groups: bool = False
    left_out: int = 0
    """People who did not fit the design, where only some are in both groups."""

    @property
    def can_be_tested(self) -> bool:
        return min(len(self.first), len(self.second)) >= FEWEST_PEOPLE


def columns_of(rows: Sequence[CohortRow]) -> list[str]:
    return list(dict.fromkeys(["truth", *(name for row in rows for name in row.extra), "person", "probe"]))


def values_in(rows: Sequence[CohortRow], column: str) -> list[str]:
    return sorted(set(_cells(rows, column)) - {""}, key=natural_order)


def group_names(rows: Sequence[CohortRow], by: Sequence[str], only: Mapping[str, str]) -> list[str | None]:
    """Each row's group; None for one that is not asked for, or has an empty cell. It needs no recording."""
    asked = np.ones(len(rows), dtype=bool)
    for column, value in only.items():
        if not any(matching := [label_key(cell) == label_key(value) for cell in _cells(rows, column)]):
            choices = listed(values_in(rows, column), "or", quoted=True)
            raise InputError(f'No test has "{value}" as its {column}. Choose {choices or "another column"}.')
        asked &= matching
    values = [_cells(rows, column) for column in by] or [[EVERYBODY] * len(rows)]
    names = [
        ", ".join(cells) if is_asked and all(cells) else None for is_asked, *cells in zip(asked, *values, strict=True)
    ]
    if not (count := len(set(names) - {None})):
        raise InputError("No test is left to group: the cells are empty, or none fits all that was asked for.")
    if count > MOST_GROUPS:
        raise InputError(
            f"Grouping by {listed(by)} gives {count:,} groups, and at most {MOST_GROUPS} can be compared. "
            "Add a column that sorts its values into a few classes, and choose that."
        )
    return names


def person_means(tests: Iterable[Summary], value: Callable[[Summary], Mapping[Role, FloatArray]]) -> ByRole:
    """A person's tests count alike. One without both a probe and an irrelevant value does not count."""
    found: dict[Role, dict[str, list[FloatArray]]] = {role: defaultdict(list) for role in Role}
    for test in tests:
        if {Role.PROBE, Role.IRRELEVANT} <= (values := value(test)).keys():
            for role, one in values.items():
                found[role][test.person].append(one)
    return {
        role: {person: np.mean(own, axis=0, dtype=np.float64) for person, own in people.items()}
        for role, people in found.items()
        if people
    }


def differences(roles: ByRole) -> People:
    """Probe less irrelevant."""
    return {person: probe - roles[Role.IRRELEVANT][person] for person, probe in roles[Role.PROBE].items()}


def stacked(people: People, names: Iterable[str] | None = None) -> FloatArray:
    return np.array([people[name] for name in (people if names is None else names)])


def comparisons(groups: Mapping[str, ByRole]) -> list[Comparison]:
    """Probe against irrelevant within each group, then that difference between groups."""
    within = [
        Comparison(f"{name}: probe − irrelevant", stacked(roles[Role.PROBE]), stacked(roles[Role.IRRELEVANT]), True)
        for name, roles in groups.items()
    ]
    pairs = list(combinations(groups, 2))[: None if len(groups) <= _MOST_FOR_ALL_PAIRS else len(groups) - 1]
    return within + [
        _between(f"{one} − {other}", differences(groups[one]), differences(groups[other])) for one, other in pairs
    ]


def _between(name: str, first: People, second: People) -> Comparison:
    """Nobody may count as two people. Where only some are in both groups, the design with the larger n is taken."""
    both = [person for person in first if person in second]
    apart = [[person for person in side if person not in both] for side in (first, second)]
    if both and len(both) >= min(map(len, apart)):
        return Comparison(name, stacked(first, both), stacked(second, both), True, True, sum(map(len, apart)))
    return Comparison(name, stacked(first, apart[0]), stacked(second, apart[1]), False, True, len(both))


def _cells(rows: Sequence[CohortRow], wanted: str) -> list[str]:
    """Each value in its first spelling."""
    columns = columns_of(rows)
    column = (
        wanted if wanted in columns else next((one for one in columns if label_key(one) == label_key(wanted)), None)
    )
    if column is None:
        raise InputError(f'The cohort has no column "{wanted}" to group by. Choose {listed(columns, "or")}.')
    cells = ({**row.extra, "truth": row.truth, "person": row.person, "probe": row.probe or ""} for row in rows)
    spellings: dict[str, str] = {}
    return [spellings.setdefault(label_key(text := one.get(column, "").strip()), text) for one in cells]
