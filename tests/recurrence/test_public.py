"""What scripts see: inputs of every ordinary kind, options, and refusals."""

import numpy as np
import pandas as pd
import pytest
from pydantic import BaseModel, ValidationError

from gkt_desktop.recurrence import choose_embedding, frp_texture, rqa
from gkt_desktop.recurrence.embedding import Embedding
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.trial import rqa_of, texture_of

COUNTS = np.round(100 * np.random.default_rng(0).normal(size=150).cumsum())
EACH = [choose_embedding, lambda x: rqa(x, 3, 2), lambda x: frp_texture(x, 3, 2)]


@pytest.mark.parametrize("analyse", EACH)
def test_any_container_or_number_type_gives_the_same_result(analyse):
    read_only = np.frombuffer(COUNTS.tobytes())
    strided = np.repeat(COUNTS, 2)[::2]
    for x in (list(COUNTS), COUNTS.astype(np.int16), COUNTS.astype(">f4"), pd.Series(COUNTS), read_only, strided):
        assert analyse(x) == analyse(COUNTS)


@pytest.mark.parametrize("analyse", EACH)
@pytest.mark.parametrize("scale", [2.0**-80, -1.0, 2.0**80])
def test_unit_and_sign_do_not_matter(analyse, scale):
    x = COUNTS + np.sin(np.arange(150))
    assert analyse(x * scale) == analyse(x)


@pytest.mark.parametrize("analyse", EACH)
@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([1.0, np.nan] * 20, "not finite"),
        ([1.0, np.inf] * 20, "not finite"),
        ([1.0, 1e300] * 20, "absurdly large"),
        (np.ma.masked_greater(COUNTS, 0), "masked"),
        (np.zeros((2, 40)), "one-dimensional"),
        ([], "has 0"),
        ([1.0], "has 1"),
        (np.zeros(20_001), "20000 samples"),
        (["a"] * 40, "real numbers"),
        (np.ones(40, dtype=complex), "real numbers"),
    ],
)
def test_a_series_that_cannot_be_analysed_is_refused(analyse, x, message):
    with pytest.raises(ValueError, match=message):
        analyse(x)


@pytest.mark.parametrize("analyse", [rqa, frp_texture])
def test_an_embedding_must_leave_two_states(analyse):
    assert np.isfinite(list(analyse(COUNTS[:22], 3, 10).values())).all()
    with pytest.raises(ValueError, match="needs at least 22 samples, but there are 21"):
        analyse(COUNTS[:21], 3, 10)
    with pytest.raises(ValueError, match="delay must be a whole number"):
        analyse(COUNTS, 3, 1.5)


def test_a_constant_series_has_the_plainest_embedding_and_no_recurrences_beyond_itself():
    assert choose_embedding(np.ones(50)) == Embedding(1, 1)
    assert rqa(np.ones(50), 1, 1)["RR"] == 1 / 50


def test_a_fixed_dimension_or_delay_is_kept_and_still_fits_the_series():
    assert choose_embedding(COUNTS, delay=5).delay == 5
    assert choose_embedding(COUNTS, dim=60).dim == 60
    assert choose_embedding(COUNTS, dim=60).span <= 148


def test_options_reach_the_result():
    lines = {"neighbour_share": 0.2, "norm": "maximum", "min_diagonal": 3, "min_vertical": 4, "theiler": 5}
    fuzzy = {"clusters": 6, "fuzzifier": 1.7, "stop_on": "memberships", "tolerance": 1e-3, "max_rounds": 30}
    fuzzy |= {"grey_levels": 16, "offsets": [[0, 1], [2, -2]], "extra_texture": True}
    chosen = Embedding(3, 2)
    assert rqa(COUNTS, np.int64(3), 2, **lines) == pytest.approx(rqa_of(COUNTS, chosen, RecurrenceSettings(**lines)))
    assert frp_texture(COUNTS, 3, 2, **fuzzy) == pytest.approx(texture_of(COUNTS, chosen, RecurrenceSettings(**fuzzy)))


@pytest.mark.parametrize(
    "wrong",
    [
        {"dim": 0},
        {"delay": True},
        {"radius": -1},
        {"radius": float("nan")},
        {"fuzzifier": 1},
        {"clusters": None},
        {"norm": "taxi"},
        {"offsets": ()},
        {"offsets": ((0, 0),)},
        {"offsets": (0, 1)},
    ],
)
def test_a_setting_out_of_range_is_named(wrong):
    with pytest.raises(ValueError, match=f"^{next(iter(wrong))} must be"):
        RecurrenceSettings(**wrong)


def test_settings_survive_storage_and_a_misspelt_one_is_refused():
    class Holder(BaseModel):
        recurrence: RecurrenceSettings

    holder = Holder(recurrence=RecurrenceSettings(radius=2, offsets=((0, 1), (1, -1))))
    assert Holder.model_validate_json(holder.model_dump_json()) == holder
    with pytest.raises(ValidationError, match="clustres"):
        Holder(recurrence={"clustres": 5})
