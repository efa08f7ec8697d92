"""What the plots in a part of the window were made from."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.gui.queue import Work
from gkt_desktop.gui.session import Session

Origin = tuple[dict[str, Any], bool]
"""The settings, and whether the data are simulated."""


def ancestors(widget: QWidget | None) -> Iterator[QWidget]:
    """Itself first, and on through any dialog to the window."""
    while widget is not None:
        yield widget
        widget = widget.parentWidget()


def session_of(view: QWidget) -> Session:
    return next(found for one in ancestors(view) if isinstance(found := getattr(one, "session", None), Session))


def origin_of(view: QWidget) -> Origin:
    """The open recording's, unless a page around it shows other data, and says so by a method `origin`."""
    session = session_of(view)
    settings, simulated = inputs_origin(session.inputs)
    for part in ancestors(view):
        if own := getattr(part, "origin", None):
            found: Origin = own()
            return found
        if (bench := vars(part).get("bench")) and part is not view.window():
            trial = None if bench.index is None else bench.index + 1
            settings |= {"exploration": bench.exploration, "trial": trial, "p300_band_ms": session.selection.band_ms}
    return settings, simulated


def exporter_of(view: QWidget) -> Callable[[str, Path, Work], None]:
    """Only the open case's own plots go into its audit trail. A page says by `shows_cohort` that it has others."""
    session = session_of(view)
    if any(getattr(part, "shows_cohort", False) for part in ancestors(view)):
        return lambda what, path, write: session.export_apart(path, write)
    return session.export


def inputs_origin(inputs: Inputs) -> Origin:
    from gkt_desktop.report.settings_record import of_inputs

    return of_inputs(inputs), bool(inputs.recording and inputs.recording.simulated)
