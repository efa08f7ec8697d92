"""How trials and numbers are written in the two panels."""

import math

from gkt_desktop.model.labels import inline
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.trials import Trials


def significant(value: float) -> str:
    """Four figures, for features whose sizes differ a thousandfold."""
    return "–" if math.isnan(value) else f"{value:.4g}".replace("-", "−")


def trial_name(trials: Trials, index: int) -> str:
    return f"{'Average' if trials.are_averages else 'Trial'} {index + 1}"


def item_names(protocol: Protocol) -> dict[str, str]:
    """By marker. A test that was given here has numbers for markers."""
    return {item.label: inline(item.name) for question in protocol.questions for item in question.items}


def trial_title(trials: Trials, index: int) -> str:
    row = trials.rows[index]
    item = "" if row.label.casefold() == row.role else f" · {row.label}"
    return f"{trial_name(trials, index)} · {row.role.capitalize()}{item}"
