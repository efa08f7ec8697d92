import numpy as np
import pytest

from gkt_desktop.engine.knowledge.analysis import judge
from gkt_desktop.inference.sequential import look_limits, rule_in_force
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.presentation import EarlyStopping, Presentation
from gkt_desktop.preparation.cutting import prepare
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate

PLAN = Presentation(repetitions=10, blocks=4, early_stopping=EarlyStopping(after_blocks=(1, 2)))


@pytest.fixture(scope="module")
def test():
    recording, protocol = simulate(Examinee(), Design(repetitions=40, sfreq=100), seed=0)
    return prepare(recording, protocol), protocol


@pytest.mark.parametrize("looks", [(1,), (2, 5), tuple(range(1, 10))])
def test_the_looks_limits_add_up_to_the_rules(looks):
    plan = EarlyStopping(after_blocks=looks, early_share=0.3)
    for further_block in (False, True):
        early, last, further = look_limits(
            PLAN.changed(blocks=10, early_stopping=plan, further_block=further_block), 0.01
        )
        assert len(looks) * early + last + further == pytest.approx(0.01) and bool(further) == further_block


@pytest.mark.parametrize(("shown", "alpha"), [(60, 0.002), (117, 0.002), (120, 0.002), (180, 0.006), (240, 0.006)])
def test_the_limit_follows_how_far_the_test_got(test, shown, alpha):
    trials, protocol = test
    rule, reasons = rule_in_force(protocol.changed(presentation=PLAN), trials.subset(np.arange(240) < shown))
    assert rule.alpha == pytest.approx(alpha)
    assert f"so {alpha} applies" in reasons[0]


def test_a_p_between_the_limits_counts_only_without_looks(test):
    trials, protocol = test
    # With 120 shuffles the smallest p is 1/121: within 0.01, but not within the 0.006 that the looks leave.
    protocol = protocol.changed(rule=protocol.rule.changed(shuffles=120))
    assert judge(trials, protocol).verdict is Verdict.RECOGNISED
    assert judge(trials, protocol.changed(presentation=PLAN)).verdict is Verdict.INCONCLUSIVE


@pytest.mark.parametrize("looks", [(0,), (4,), (2, 1), (1, 1)])
def test_looks_must_fall_on_breaks(looks):
    with pytest.raises(InputError, match="before the last block"):
        PLAN.changed(early_stopping=EarlyStopping(after_blocks=looks))
