"""The Guilty Knowledge Test as a kind of examination."""

from contextlib import suppress
from typing import Any

from gkt_desktop.engine.kinds import Kind
from gkt_desktop.engine.knowledge.error_rates import error_rates, with_unfair_items
from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.engine.knowledge.settling import settled
from gkt_desktop.inference.wording import LIMITS
from gkt_desktop.model.case import GKT
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.rates import QuotedRates
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.result import Result
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.preparation.showings import find_label

_FIGURES = (
    "published_call published_share standard_error effect_needed target_effect lykken channels questions "
    "likelihood_ratio"
)


class KnowledgeTest(Kind[Protocol, Result]):
    id = GKT
    title = "Guilty Knowledge Test"
    limits = LIMITS
    plan_type = Protocol

    def fits(self, recording: Recording) -> bool:
        return True

    def carried_over(self, plan: Protocol, recording: Recording, keeps_roles: bool) -> Protocol:
        """A named protocol's roles serve any recording that has its items. Otherwise the labels suggest them."""
        labels = [item.label for question in plan.questions for item in question.items]
        blank = plan.changed(questions=(), name="", presentation=None) if labels else plan
        with suppress(InputError):
            if labels and (keeps_roles or plan.name) and all(find_label(recording, label) for label in labels):
                return plan
            return with_roles(recording, blank)[0]
        return blank

    def settle(self, plan: Protocol, model: TrainedModel | None) -> Protocol:
        return settled(plan, model)

    def run(self, recording: Recording, plan: Protocol, model: TrainedModel | None, progress: Progress) -> Result:
        from gkt_desktop.engine.knowledge.analysis import analyse

        return analyse(recording, plan, progress, model)

    def findings(self, result: RecordedResult) -> dict[str, Any]:
        return result.figures(*_FIGURES.split()) | {"gates": {gate.name: gate.status for gate in result.gates}}

    def error_rates(self, plan: Protocol, model: TrainedModel | None) -> tuple[str, ...]:
        return error_rates(plan.method, model, plan.method_revision).sentences

    def quoted_rates(self, plan: Protocol, model: TrainedModel | None) -> QuotedRates:
        unfair = with_unfair_items(plan.method, plan.method_revision)
        return error_rates(plan.method, model, plan.method_revision).quoted(unfair)


KIND = KnowledgeTest()
