import shutil
import wave

import numpy as np
import pytest
from PIL import Image

from gkt_desktop.acquisition import drafting
from gkt_desktop.acquisition.fairness import fairness_warnings
from gkt_desktop.acquisition.mock_suspects import mock_outcome, pick
from gkt_desktop.acquisition.outlook import estimate_outlook
from gkt_desktop.model.errors import InputError
from tests.live_bench import preset


def with_each(field, values):
    protocol = preset()
    for index, value in enumerate(values):
        protocol = drafting.with_item(protocol, 0, index, **{"text": "", field: str(value)})
    return protocol


def picture(path, grey, size=(40, 30)):
    Image.new("L", size, grey).save(path)
    return path


def tone(path, hz, level=0.1, seconds=0.4):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 16_000, 0, "NONE", ""))
        file.writeframes((32_767 * level * np.sin(2 * np.pi * hz * np.arange(seconds * 16e3) / 16e3)).astype("<i2"))
    return path


def test_the_presets_and_like_words_in_any_script_draw_no_warning():
    words = (["کیف", "کتاب", "ساعت", "کلید", "چاقو", "عینک"], ["時計", "ラジオ", "かばん", "財布", "カメラ", "指輪"])
    for protocol in (*drafting.presets().values(), *(with_each("text", texts) for texts in words)):
        assert fairness_warnings(protocol) == []


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("motorcycle helmet", "much longer"),
        ("ax", "much shorter"),
        (" ｐhone", "is there 2 times"),
        ("WATCH", "script, capitals or digits"),
        ("часики", "script, capitals or digits"),
        ("taken", "which makes it familiar"),
    ],
)
def test_a_word_that_stands_out_is_named(text, finding):
    warnings = fairness_warnings(drafting.with_item(preset(), 0, 0, text=text))
    assert any(finding in warning and text.strip() in warning for warning in warnings)


def test_pictures_are_compared_by_brightness_shape_and_content(tmp_path):
    paths = [picture(tmp_path / f"{number}.png", 100 + number) for number in range(6)]
    assert fairness_warnings(with_each("picture", paths)) == []
    picture(paths[0], 220)
    picture(paths[2], 102, (30, 40))
    shutil.copy(paths[3], paths[4])
    twice, bright, shape = fairness_warnings(with_each("picture", paths))
    assert '"3.png" is there 2 times' in twice
    assert '"0.png" is much brighter than the rest (86% against about 40%)' in bright
    assert '"2.png" has another shape' in shape


def test_sounds_are_compared_by_loudness_and_length(tmp_path):
    paths = [tone(tmp_path / f"{number}.wav", 300 + 50 * number) for number in range(6)]
    assert fairness_warnings(with_each("sound", paths)) == []
    tone(paths[0], 300, level=0.2)
    tone(paths[3], 450, seconds=0.9)
    loud, long = fairness_warnings(with_each("sound", paths))
    assert '"0.wav" is 6 dB louder' in loud
    assert '"3.wav" lasts 0.90 s' in long


@pytest.mark.parametrize(("field", "cause"), [("picture", "no picture"), ("sound", "no sound")])
def test_a_file_that_is_missing_or_of_another_kind_is_refused(tmp_path, field, cause):
    protocol = drafting.with_item(preset(), 0, 0, **{field: str(tmp_path / "notes")})
    with pytest.raises(InputError, match="notes cannot be read"):
        fairness_warnings(protocol)
    (tmp_path / "notes").write_text("only words", encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        fairness_warnings(protocol)


@pytest.mark.parametrize(("index", "picks", "is_flagged"), [(0, 4, False), (0, 5, True), (2, 5, False), (2, 6, True)])
def test_mock_suspects_flag_an_item_once_chance_is_ruled_out(index, picks, is_flagged):
    # Of 10 people among 5 items: P(≥4) = 0.12, P(≥5) = 0.033, P(≥6) = 0.0064, times 5 for an item not named before.
    question = preset().questions[0]
    chosen = [index] * picks + [3, 4, 5, 3, 4, 5][: 10 - picks]
    outcome = mock_outcome(question, [pick(question, question.items[place]) for place in chosen])
    assert outcome.favourite == (question.items[index] if is_flagged else None)


def test_picks_and_pictures_travel_with_a_saved_test_and_picks_lapse_when_an_item_changes(tmp_path):
    protocol = with_each("picture", [picture(tmp_path / f"{number}.png", 100 + number) for number in range(6)])
    question = protocol.questions[0]
    protocol = drafting.with_presentation(protocol, mock_picks=(pick(question, question.items[0]),) * 5)
    (tmp_path / "saved").mkdir()
    drafting.save_draft(protocol, tmp_path / "saved" / "theft.toml")
    moved = drafting.open_draft((tmp_path / "saved").rename(tmp_path / "moved") / "theft.toml")
    assert str(tmp_path / "moved") in moved.questions[0].items[0].picture
    assert "5 of 5 mock suspects picked" in fairness_warnings(moved)[0]
    assert not any("mock" in text for text in fairness_warnings(drafting.with_item(moved, 0, 3, text="new")))


def test_the_chance_of_a_clear_result_rises_with_trials_and_response_and_keeps_its_bounds():
    few, many = preset(blocks=1, repetitions=15), preset(blocks=2)
    assert estimate_outlook(few).recognised < estimate_outlook(many).recognised < estimate_outlook(many, 1).recognised
    assert estimate_outlook(few).cleared < estimate_outlook(many).cleared <= 0.8
    assert estimate_outlook(many, effect=0).recognised < 0.02
    assert estimate_outlook(preset(blocks=1, repetitions=3)).recognised == 0
