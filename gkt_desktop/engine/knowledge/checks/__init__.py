"""The checks on the evidence. They may withhold a verdict, and never choose a trial or a setting."""

from collections.abc import Sequence
from functools import partial

from gkt_desktop.engine.knowledge.checks import artefacts, design, responses
from gkt_desktop.model.evidence import Evidence, Standout
from gkt_desktop.model.result import Gate
from gkt_desktop.model.settings import GateSettings
from gkt_desktop.model.trials import Trials
from gkt_desktop.preparation.gates import gate_makers

_CHECKS = {
    "eye_movements": artefacts.eye_movements,
    "signal_origin": artefacts.signal_origin,
    "stimulus_response": responses.stimulus_response,
    "early_difference": responses.early_difference,
    "other_response": responses.other_response,
    "items_over_time": design.items_over_time,
    "repeated_showings": design.repeated_showings,
    "probe_rarity": design.probe_rarity,
    "omitted_items": design.omitted_items,
}


def check_gates(
    trials: Trials, evidence: Evidence, slow_item: Standout | None, settings: GateSettings, names: Sequence[str]
) -> tuple[Gate, ...]:
    """The gates that a revision `names`. `slow_item` is an irrelevant item that stands out by its response times."""
    makers = gate_makers(trials, evidence, slow_item, settings)
    makers |= {name: partial(check, trials, evidence) for name, check in _CHECKS.items()}
    return tuple(makers[name]() for name in names)
