"""All that a cohort's figures depend on, for its exports."""

from typing import Any

from gkt_desktop.engine.cohort.cache import digest
from gkt_desktop.engine.cohort.figures import Evaluation
from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.methods import own_methods
from gkt_desktop.model.stored import Stored
from gkt_desktop.report.settings_record import recorded


def settings_of(evaluation: Evaluation) -> dict[str, Any]:
    """As plain data, with every default written out."""
    plan, protocol, preset = evaluation.plan, evaluation.plan.protocol, evaluation.paper_preset
    settings = {
        "cohort": evaluation.description,
        "paper": evaluation.paper,
        **{name: getattr(protocol, name) for name in ("preparation", "gates", "rule", "seed", "questions")},
        **{name: getattr(plan, name) for name in ("train", "folds", "by_channel", "by_trials")},
        "methods": _methods(evaluation),
        "paper_preset": preset and _methods(preset),
    }
    return recorded(settings, evaluation.description.simulated)


def method_settings(plan: Plan, method_id: str) -> Stored:
    """A model brings its own."""
    model, revision = plan.model_for(method_id), plan.revision_of(method_id)
    given = {"method_settings": {method_id: model.settings}} if model else {}
    protocol = plan.protocol.model_copy(update={"method": method_id, "method_revision": revision, **given})
    settings: Stored = plan.method(method_id).settings_from(protocol)
    return settings


def _methods(evaluation: Evaluation) -> dict[str, Any]:
    plan = evaluation.plan
    return {
        method_id: {
            "revision": figures.rates.method_revision,
            "trained": figures.rates.trained,
            "settings": method_settings(plan, method_id),
            "model": model and {"cohort": model.cohort, "digest": digest(model.model_dump_json())},
            **({"classifier": plan.method(method_id).summary} if method_id in own_methods(plan.protocol) else {}),
        }
        for method_id, figures in evaluation.methods.items()
        for model in [plan.model_for(method_id)]
    }
