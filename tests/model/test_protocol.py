import numpy as np
import pytest

from gkt_desktop.model.errors import Cancelled, InputError
from gkt_desktop.model.ordering import balanced_order
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol


def question(*items, name="Q"):
    return {"name": name, "items": [{"label": label, "role": role} for label, role in items]}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"preparation": {"lowpass": 20}}, "preparation.lowpass: there is no such setting"),
        ({"preparation": {"high_pass_hz": 5, "low_pass_hz": 4}}, "high-pass edge must lie below"),
        ({"rule": {"alpha": float("nan")}}, "rule.alpha"),
        ({"questions": [question(("a", "probe"), ("b", "probe"))]}, "several probes"),
        ({"questions": [question(("a", "probe"), ("A ", "irrelevant"))]}, "used for two items"),
        ({"questions": [question(("a", "probe")), question(("b", "probe"))]}, "same name"),
    ],
)
def test_a_faulty_protocol_names_its_fault(values, message):
    with pytest.raises(InputError, match=message):
        Protocol.checked(values, "The protocol")


def test_questions_may_share_a_target():
    questions = [question((name, "probe"), ("t", "target"), name=name) for name in "ab"]
    assert len(Protocol.checked({"questions": questions}, "The protocol").questions) == 2


def test_the_order_is_balanced_and_never_repeats_an_item():
    order = balanced_order(3, 200, np.random.default_rng(0))
    assert np.bincount(order).tolist() == [200] * 3
    assert np.diff(order).all()


def test_a_part_reports_within_its_share_and_can_be_cancelled():
    shares = []
    progress = Progress(lambda share, step: shares.append(share), lambda: len(shares) == 2).part(0.5, 1).part(0, 0.5)
    with pytest.raises(Cancelled):
        list(progress.over(range(4), "Working"))
    assert shares == [0.5, 0.5625]
