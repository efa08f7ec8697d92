"""A plain chart as data, which the window and the report both draw."""

from dataclasses import dataclass
from typing import Literal

from gkt_desktop.model.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    """Curves of one name share their entry in the key."""
    tone: str
    """A role."""
    x: FloatArray
    y: FloatArray
    style: Literal["thick", "thin", "dots"] = "thick"


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    """The last is drawn on top."""
    caption: str
    shaded: tuple[float, float] | None = None
    rows: tuple[str, ...] = ()
    """The names of y = 0, 1, 2…, where y is no quantity."""

    @property
    def key(self) -> list[Curve]:
        return list({curve.name: curve for curve in self.curves}.values())[::-1]
