from collections import Counter
from itertools import pairwise

import pytest

from gkt_desktop.acquisition import drafting
from gkt_desktop.acquisition.schedule import Purpose, make_schedule, marker_codes
from gkt_desktop.acquisition.script import Script
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Role
from tests.live_bench import preset

EEG_PRESETS = ["three-stimulus", "complex-trial", "number-test"]


def all_screens(protocol):
    schedule = make_schedule(protocol, 5)
    script = Script(schedule)
    plays = [(script.page(block), script.trials(index, 0)) for index, block in enumerate(schedule.blocks)]
    return [play.model_dump_json() for pair in plays for play in pair]


@pytest.mark.parametrize("name", EEG_PRESETS)
def test_a_block_is_balanced_after_its_buffer_and_never_repeats_an_item(name):
    protocol = preset(name)
    for block in (block for block in make_schedule(protocol, 1).blocks if block.number):
        first, *rest = items = [trial[0] for trial in block.trials]
        assert first.purpose is Purpose.BUFFER
        assert set(Counter(one.label for one in rest).values()) == {protocol.presentation.repetitions}
        assert all(one.label != following.label for one, following in pairwise(items))


@pytest.mark.parametrize("name", EEG_PRESETS)
def test_the_examinees_screens_and_the_codes_are_the_same_whichever_item_is_the_probe(name):
    one, other = (drafting.with_item(preset(name), 0, index, role=Role.PROBE) for index in (0, 3))
    other = drafting.with_question(other, 0, items=other.questions[0].items[::-1])
    assert all_screens(one) == all_screens(other)
    assert marker_codes(one) == marker_codes(other)
    assert not any(word in "".join(all_screens(one)) for word in ("probe", "irrelevant", "label"))


def test_the_presets_keep_their_papers_timing():
    three, numbers = (make_schedule(preset(name), 0).blocks[-1] for name in ("three-stimulus", "number-test"))
    assert {(one.on_ms, one.off_ms) for one in three.showings} == {(1100, 500)}
    assert {(one.on_ms, one.off_ms, one.right_key) for one in numbers.showings} == {(2000, 1000, "")}
    assert (len(three.trials), len(numbers.trials)) == (1 + 6 * 30, 1 + 5 * 30)
    assert {one.content.text for one in three.showings if one.right_key == "Left"} == {"radio"}


def test_in_the_complex_trial_protocol_no_item_announces_the_target_digits():
    block = make_schedule(preset("complex-trial"), 0).blocks[1]
    assert {trial[0].right_key for trial in block.trials} == {"Space"}
    assert all(trial[0].on_ms == 300 and 1100 <= trial[0].off_ms <= 1600 for trial in block.trials)
    followed = Counter(trial[0].label for trial in block.trials if trial[1].content.text == "11111")
    assert len(followed) == 6
    assert set(followed.values()) <= {3, 4}
    for item, _, recall in (trial for trial in block.trials if len(trial) == 3):
        assert (recall.right_key == "Left") == (recall.content == item.content)


def test_questions_take_turns_and_a_look_waits_for_the_last():
    protocol = drafting.with_new_question(preset(blocks=2, early_stopping=drafting.looks_at_breaks(2)))
    for index in range(6):
        protocol = drafting.with_item(protocol, 1, index, text=f"word {index}")
    blocks = [(block.number, block.question, block.look_after) for block in make_schedule(protocol, 0).blocks]
    assert blocks == [(0, 0, False), (1, 0, False), (1, 1, True), (2, 0, False), (2, 1, False)]


def test_the_duration_adds_trials_rests_and_reading():
    assert make_schedule(preset(), 0).duration_s() == pytest.approx((12 + 2 * 181) * 1.6 + 20 + 3 * (10 + 2))


@pytest.mark.parametrize(
    ("protocol", "cause"),
    [
        (lambda: drafting.with_item(preset(), 0, 2, text=" "), "is empty"),
        (lambda: drafting.without_item(preset(), 0, 1), "has no target"),
        (lambda: preset(paradigm="complex-trial"), "only the digits are targets"),
        (lambda: preset(repetitions=500, blocks=50), "limit of 20,000 trials"),
        (lambda: preset("screening", order=("I1", "R9")), '"R9"'),
    ],
)
def test_a_test_that_cannot_be_given_says_why(protocol, cause):
    with pytest.raises(InputError, match=cause):
        make_schedule(protocol(), 0)
