from dataclasses import replace

import numpy as np
import pytest

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import ArraySignal, Event, Layout, Span
from gkt_desktop.preparation import broken, filtering
from gkt_desktop.preparation.cutting import prepare
from tests.handmade import add_bump, noise_recording, protocol_of


def rejections(trials):
    return {index: row.rejection for index, row in enumerate(trials.rows) if row.rejection}


@pytest.mark.parametrize("sfreq", [128.0, 250.0, 256.0, 998.42, 2000.0])
def test_a_wave_keeps_its_size_and_latency_at_any_rate_and_offset(sfreq):
    recording = noise_recording(sfreq=sfreq, trials=5, noise_uv=0.01)
    times_s = np.arange(recording.signal.n_samples) / sfreq
    recording.signal.samples[:] += 60_000 + 80 * times_s + 10 * np.sin(2 * np.pi * 5 * times_s)
    trials = prepare(recording, protocol_of())
    assert (trials.times_s[0], trials.times_s[-1], trials.sfreq) == (-0.2, 1.3, 250)
    np.testing.assert_allclose(trials.data_uv[2, 0], 10 * np.sin(2 * np.pi * 5 * trials.times_s), atol=0.1)


@pytest.mark.parametrize("junk", [np.nan, np.inf, 0.0, 1e8, "swings"])
def test_junk_after_the_last_stimulus_leaves_trials_unchanged(junk):
    clean, spoilt = noise_recording(), noise_recording()
    spoilt.signal.samples[:, 87 * 250 :] = 1e5 * np.sin(np.arange(750) / 9) if junk == "swings" else junk
    trials = prepare(spoilt, protocol_of())
    assert trials.kept.all()
    np.testing.assert_allclose(trials.data_uv, prepare(clean, protocol_of()).data_uv, atol=0.1)


def test_only_the_trials_that_touch_a_broken_stretch_are_lost():
    recording = noise_recording()
    recording.signal.samples[1, round(11.4 * 250) : round(11.8 * 250)] = np.nan
    recording.signal.samples[2, round(21.41 * 250) : round(21.44 * 250)] = 100
    marked = replace(recording, breaks=(round(31.5 * 250),), bad_spans=(Span(41.2, 41.3),), bad_trial_onsets_s=(51.0,))
    expected = dict.fromkeys([3, 8, 13, 18], "broken signal") | {23: "marked bad"}
    assert rejections(prepare(marked, protocol_of())) == expected


def test_strong_mains_hum_is_filtered_and_not_taken_for_junk():
    recording = noise_recording(sfreq=500.0)
    recording.signal.samples[:] += 1500 * np.sin(2 * np.pi * 60 * np.arange(recording.signal.n_samples) / 500)
    assert prepare(recording, protocol_of()).kept.all()


def test_large_trials_are_rejected_by_their_first_second():
    recording = noise_recording(("Fz", "Cz", "Pz", "EOG"))
    add_bump(recording, 5.5, 170, channels=1)
    add_bump(recording, 9.5, 170, channels=3)
    add_bump(recording, 13.5, 230, channels=3)
    add_bump(recording, 18.25, 170, channels=1)
    assert rejections(prepare(recording, protocol_of())) == {0: "too large at Cz", 4: "too large at EOG"}


def test_a_display_delay_is_corrected():
    recording = noise_recording(noise_uv=0.01)
    add_bump(recording, 5.44, 20)
    trials = prepare(recording, protocol_of(preparation={"display_delay_ms": 40}))
    assert trials.times_s[trials.data_uv[0, 0].argmax()] == pytest.approx(0.4)


def test_colliding_and_late_markers_are_reported():
    recording = noise_recording(trials=5)
    extra = (Event("probe", 5.0), Event("b", 7.0), Event("a", 19.5))
    trials = prepare(
        replace(recording, events=tuple(sorted(recording.events + extra, key=lambda e: e.onset_s))), protocol_of()
    )
    assert rejections(trials) == dict.fromkeys([1, 2], "two markers at once") | {6: "outside the recording"}
    assert "3 markers" in trials.warnings[0]


def test_trials_that_are_already_cut_keep_their_length_and_shape():
    wave = 10 * np.exp(-0.5 * ((np.arange(-25, 200) / 250 - 0.4) / 0.1) ** 2) + 0.01 * np.sin(np.arange(225))
    recording = replace(
        noise_recording(),
        signal=ArraySignal(np.tile(wave, (3, 5))),
        events=tuple(Event(label, (225 * n + 25) / 250) for n, label in enumerate(["probe", *"abcd"])),
        breaks=tuple(range(0, 1125, 225)),
        layout=Layout.TRIALS,
    )
    trials = prepare(recording, protocol_of())
    assert trials.kept.all()
    np.testing.assert_allclose(trials.data_uv[3, 0], wave, atol=0.05)
    assert "-100 to 796 ms" in trials.warnings[-1]


def test_reading_in_small_pieces_gives_the_same_trials(monkeypatch):
    whole = prepare(noise_recording(sfreq=512.0), protocol_of())
    monkeypatch.setattr(broken, "VALUES_PER_READ", 5000)
    monkeypatch.setattr(filtering, "VALUES_PER_READ", 5000)
    np.testing.assert_allclose(prepare(noise_recording(sfreq=512.0), protocol_of()).data_uv, whole.data_uv, atol=1e-6)


def test_a_recording_too_slow_for_a_p300_is_refused():
    with pytest.raises(InputError, match="too few to show a P300"):
        prepare(noise_recording(sfreq=1.0), protocol_of())
