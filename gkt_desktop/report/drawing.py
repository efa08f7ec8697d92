"""Vector figures in the reports' style. They are drawn without pyplot, so on any thread."""

import io
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TEXT_WIDTH_MM = 170.0
_INK = "#30343b"
_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 6.5,
    "axes.titlesize": 7,
    "axes.linewidth": 0.5,
    "axes.edgecolor": _INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "lines.linewidth": 1.0,
    "legend.frameon": False,
    "text.parse_math": False,
    # Text stays text: Typst shapes it, and a reader can select it.
    "svg.fonttype": "none",
    "svg.hashsalt": "gkt",
}
# Matplotlib keeps its style in one global table.
_DRAWING = threading.RLock()


def svg(
    draw: Callable[["Figure"], object], height_mm: float, width_mm: float = TEXT_WIDTH_MM, fitted: bool = True
) -> bytes:
    """Calls `draw` with an empty figure."""
    with canvas(width_mm, height_mm, fitted) as figure:
        draw(figure)
        output = io.BytesIO()
        figure.savefig(output, format="svg", dpi=300, metadata={"Date": None, "Creator": None})
    return output.getvalue()


@contextmanager
def canvas(
    width_mm: float, height_mm: float, fitted: bool = True, looks: Mapping[str, Any] | None = None
) -> Iterator["Figure"]:
    """An empty figure, to be drawn and saved within the block. The user's own matplotlib style has no effect.

    A `fitted` figure finds its own margins, which takes twice as long.
    """
    import matplotlib
    from matplotlib.figure import Figure

    style: dict[Any, Any] = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    style.update(_STYLE, **(looks or {}))
    with _DRAWING, matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Figure(figsize=(width_mm / 25.4, height_mm / 25.4), layout="constrained" if fitted else None)
