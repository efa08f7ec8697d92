import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gkt_desktop.model.memory import MEASURES
from gkt_desktop.recurrence.sliding import SLIDING_NAMES, Sliding, plain_courses, sliding_courses


@settings(max_examples=25)
@given(
    seed=st.integers(0, 1000),
    states=st.sampled_from([2, 10, 16, 50, 63, 64, 65, 130]),
    share=st.sampled_from([0.1, 0.5, 1.0]),
    shortest=st.integers(1, 5),
    theiler=st.integers(0, 3),
    coarse=st.booleans(),
)
def test_the_kernel_equals_the_plain_definition(seed, states, share, shortest, theiler, coarse):
    walk = np.random.default_rng(seed).standard_normal((states + 6, 4)).cumsum(axis=0)
    walk = np.round(walk / 3) if coarse else walk
    sliding = Sliding(states, share, shortest, shortest, theiler)
    np.testing.assert_allclose(sliding_courses(walk, sliding), plain_courses(walk, sliding), atol=1e-12)


def test_a_steady_drift_gives_the_lines_worked_out_by_hand():
    # Ten states a unit apart, radius 0.3 × 9: each recurs with those up to two away.
    courses = sliding_courses(np.arange(10.0)[:, None], Sliding(10, radius_share=0.3))
    found = dict(zip(MEASURES, courses[:, 0], strict=True))
    assert found == pytest.approx(
        {"RR": 0.44, "DET": 1, "L": 8, "Lmax": 8, "ENTR": 0, "LAM": 38 / 44, "TT": 38 / 8, "Vmax": 5}
    )
    assert tuple(SLIDING_NAMES) == MEASURES


def test_a_window_longer_than_the_trajectory_is_refused():
    with pytest.raises(ValueError, match="does not fit"):
        sliding_courses(np.zeros((5, 4)), Sliding(6))
