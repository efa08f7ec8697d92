import numpy as np
import pytest

from gkt_desktop.inference.ranks import weigh_ranks
from gkt_desktop.inference.rule import decide
from gkt_desktop.model.evidence import Evidence, ItemEvidence, QuestionEvidence, ShuffleTest, TargetResponse
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.result import Gate, GateStatus
from gkt_desktop.model.settings import RuleSettings

FAILED = Gate("g", "Gate", GateStatus.FAILED, "Too few.", "Record more.")
CAUTION = Gate("g", "Gate", GateStatus.CAUTION, "Few.")
BARRING = Gate("g", "Gate", GateStatus.CAUTION, "Unfair.", "Ask.", bars_clearing=True)


def decision(p, effect, ranks=(1,), target=None, gates=(), sensitive=True):
    questions = tuple(QuestionEvidence("Q", (ItemEvidence("p", Role.PROBE, 30, 30, 1.0, rank),), "p") for rank in ranks)
    test = ShuffleTest(p, 0.0, np.zeros(1), effect, standard_error=0.2, item_spread=0.2, effect_needed=0.5)
    evidence = Evidence(
        questions, test, weigh_ranks(ranks, [5] * len(ranks)), target and TargetResponse(target, 0.001, 0.8)
    )
    return decide(evidence, gates, RuleSettings(), sensitive)


@pytest.mark.parametrize(
    ("given", "verdict"),
    [
        ({"p": 0.01, "effect": 0.6}, "recognised"),
        ({"p": 0.01, "effect": 0.6, "gates": [BARRING]}, "recognised"),
        ({"p": 0.011, "effect": 0.6}, "inconclusive"),
        ({"p": 0.001, "effect": 0.49}, "inconclusive"),
        ({"p": 0.001, "effect": 0.6, "ranks": (2,)}, "inconclusive"),
        ({"p": 0.001, "effect": 0.6, "ranks": (1, 1, 2)}, "recognised"),
        ({"p": 0.001, "effect": 0.6, "ranks": (1, 1, 3)}, "inconclusive"),
        ({"p": 0.001, "effect": 0.6, "gates": [FAILED]}, "invalid"),
        ({"p": 0.2, "effect": 0.0}, "inconclusive"),
        ({"p": 0.5, "effect": 0.24}, "not_recognised"),
        ({"p": 0.5, "effect": 0.25}, "inconclusive"),
        ({"p": 0.5, "effect": 0.0, "sensitive": False}, "inconclusive"),
        ({"p": 0.5, "effect": 0.4, "target": 1.0, "sensitive": False}, "not_recognised"),
        ({"p": 0.5, "effect": 0.1, "target": 0.4}, "inconclusive"),
        ({"p": 0.5, "effect": 0.0, "gates": [CAUTION]}, "not_recognised"),
        ({"p": 0.5, "effect": 0.0, "gates": [BARRING]}, "inconclusive"),
    ],
)
def test_the_rule_gives_its_verdict_with_reasons(given, verdict):
    made = decision(**given)
    assert made.verdict == verdict
    assert made.reasons
    assert bool(made.advice) == (verdict in ("inconclusive", "invalid"))
