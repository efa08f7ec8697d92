"""Recurrence measures in a window that slides along a trajectory, one state at a time."""

from dataclasses import dataclass

import numpy as np

from gkt_desktop.recurrence.glossary import RQA_NAMES
from gkt_desktop.recurrence.measures import measure_plot
from gkt_desktop.recurrence.plot import recurrence_plot, separations
from gkt_desktop.recurrence.settings import RecurrenceSettings

SLIDING_NAMES = RQA_NAMES[:8]


@dataclass(frozen=True)
class Sliding:
    """A window holds ``states`` states. Its radius is ``radius_share`` of the largest distance within it."""

    states: int
    radius_share: float = 0.1
    min_diagonal: int = 4
    min_vertical: int = 4
    theiler: int = 2


def plain_courses(trajectory: np.ndarray, sliding: Sliding) -> np.ndarray:
    """Return measures × windows for a trajectory of states × dim. This is the definition, one window at a time."""
    settings = RecurrenceSettings(
        min_diagonal=sliding.min_diagonal, min_vertical=sliding.min_vertical, theiler=sliding.theiler
    )
    courses = []
    for start in range(len(trajectory) - sliding.states + 1):
        states = trajectory[start : start + sliding.states]
        radius = sliding.radius_share * np.sqrt(separations(states, states).max())
        measures = measure_plot(recurrence_plot(states, settings, radius), settings)
        courses.append([measures[name] for name in SLIDING_NAMES])
    return np.array(courses).T


def sliding_courses(trajectory: np.ndarray, sliding: Sliding) -> np.ndarray:
    """Return what ``plain_courses`` does, from the compiled kernel."""
    from gkt_desktop.recurrence.kernels.sliding import fill_courses

    if not 2 <= sliding.states <= len(trajectory):
        raise ValueError(f"A window of {sliding.states} states does not fit a trajectory of {len(trajectory)}.")
    courses = np.empty((len(SLIDING_NAMES), len(trajectory) - sliding.states + 1))
    lines = (sliding.min_diagonal, sliding.min_vertical, sliding.theiler)
    fill_courses(np.array(trajectory, np.float64, order="C"), sliding.states, sliding.radius_share, *lines, courses)
    return courses
