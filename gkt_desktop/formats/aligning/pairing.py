"""What is aligned, and what comes of it."""

from dataclasses import dataclass, field

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Series:
    """Entries in order. Equal numbers stand for equal labels or codes."""

    codes: IntArray
    times_s: FloatArray

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, places: slice | IntArray) -> "Series":
        return Series(self.codes[places], self.times_s[places])


@dataclass(frozen=True)
class Clock:
    """From the rows' time to the markers', for the rows from `first_s` to `last_s`."""

    offset_s: float
    rate: float
    first_s: float
    last_s: float

    def __call__(self, times_s: FloatArray) -> FloatArray:
        return self.offset_s + self.rate * times_s


@dataclass(frozen=True, eq=False)
class Pairing:
    rows: IntArray
    markers: IntArray
    """The partner of each of `rows`. Both rise."""
    is_certain: BoolArray
    """Otherwise the row is only one of several with the marker's label."""
    has_codes: bool
    """The codes tell the entries apart, and so vouch for the pairs."""
    clocks: tuple[Clock, ...] = ()
    """One for each stretch between jumps of the clock; none where only the order was known."""
    disputed: IntArray = field(default_factory=lambda: np.empty(0, np.intp))
    """Rows that fall on a marker which says otherwise."""

    def __len__(self) -> int:
        return len(self.rows)


def nearest_within(
    times_s: FloatArray, wanted_s: FloatArray, reach_s: FloatArray | float
) -> tuple[IntArray, BoolArray]:
    """For each wanted moment, the nearest of the rising `times_s`, and whether it is within reach."""
    places = np.interp(wanted_s, times_s, np.arange(len(times_s))).round().astype(np.intp)
    return places, np.abs(times_s[places] - wanted_s) <= reach_s


class NoFit(Exception):
    """No alignment accounts for most of the entries."""


class SeveralFits(Exception):
    def __init__(self, *offsets_s: float) -> None:
        super().__init__()
        self.offsets_s = offsets_s
        """Of two that fit, where times are known."""
