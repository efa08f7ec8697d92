"""How the series of a figure are told apart: by colour or, in greyscale, by grey, dashes, markers and hatches."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gkt_desktop.model.chart import Curve, Figure
from gkt_desktop.report.palette import ROLE_LINES, ROLE_MARKERS

Colours = Callable[[str], str]
"""From a tone to its colour."""

_BACKGROUND = ("surface", "band", "border", "edge", "faint")
_PLAIN = ("text", "muted")
# The lengths have no common factor, so that combinations recur only after hundreds of series.
_GREYS = (0.0, 0.28, 0.48, 0.14, 0.38)
_FILLS = (0.2, 0.85, 0.6, 1.0, 0.45)
_DASHES: tuple[tuple[float, ...], ...] = ((), (4, 1.5), (1, 1), (5, 1.2, 1, 1.2), (9, 2), (4, 1, 1, 1, 1, 1), (1, 2.5))
_MARKERS = "os^DvP<X>"
_HATCHES = ("", "/////", ".....", "xxxxx", "\\\\\\\\\\", "+++++", "-----", "|||||")


@dataclass(frozen=True)
class Look:
    colour: str
    line: Any
    marker: str
    fill: str
    hatch: str = ""


class Inks:
    def __init__(self, figure: Figure, colours: Colours, greyscale: bool) -> None:
        self._colours, self.greyscale = colours, greyscale
        curves = [curve for chart in figure.charts for curve in chart.curves]
        series = [one for one in curves if one.tone not in _BACKGROUND and (one.name or one.tone not in _PLAIN)]
        # The roles keep their order in every figure. Of the rest, the darker colour stays the darker grey.
        tones = sorted(dict.fromkeys(one.tone for one in series), key=lambda tone: _lightness(colours(tone)))
        self._tones = list(dict.fromkeys([*(role for role in ROLE_LINES if role in tones), *tones]))
        lines = {(one.tone, one.style == "dashed") for one in series if one.style not in ("dots", "bars", "area")}
        self._lines = sorted(lines, key=lambda line: (line[1], self._tones.index(line[0])))

    def colour(self, tone: str) -> str:
        colour = self._colours(tone)
        return _grey(_lightness(colour)) if self.greyscale else colour

    def look(self, curve: Curve) -> Look:
        colour, is_dashed = self.colour(curve.tone), curve.style == "dashed"
        if not self.greyscale or curve.tone not in self._tones or (curve.tone in _PLAIN and not curve.name):
            line = "--" if is_dashed else ROLE_LINES.get(curve.tone, "-") if curve.style == "thick" else "-"
            return Look(colour, line, curve.marker or ROLE_MARKERS.get(curve.tone, "o"), colour)
        place, key = self._tones.index(curve.tone), (curve.tone, is_dashed)
        dashes = _DASHES[(self._lines.index(key) if key in self._lines else 0) % len(_DASHES)]
        dashes = dashes or ((2.5, 2.5) if is_dashed else ())
        return Look(
            _grey(_GREYS[place % len(_GREYS)]),
            (0, dashes) if dashes else "-",
            curve.marker or _MARKERS[place % len(_MARKERS)],
            _grey(_FILLS[place % len(_FILLS)]),
            _HATCHES[place % len(_HATCHES)],
        )


def _lightness(colour: str) -> float:
    red, green, blue = bytes.fromhex(colour[1:7])
    return (0.299 * red + 0.587 * green + 0.114 * blue) / 255


def _grey(lightness: float) -> str:
    return "#" + f"{round(255 * lightness):02x}" * 3
