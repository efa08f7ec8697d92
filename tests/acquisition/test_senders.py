"""Each simulated sender of the bench through the product's own sources, check, recorder and readers."""

from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest

from benchmarks import sender_bench as bench
from benchmarks.real_senders import NOT_RUN, ways_of
from benchmarks.senders import SENDERS, Scene, rhythms
from gkt_desktop.acquisition.signal_check import Grade, check_signal
from gkt_desktop.acquisition.tally import Tally
from gkt_desktop.engine import live
from gkt_desktop.engine.live import check_ready
from gkt_desktop.formats.journal.entries import Header
from gkt_desktop.formats.streams.devices import devices
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.setup_check import Aspect, Standing
from gkt_desktop.model.stream_setup import StreamSetup
from tests.live_bench import Bench, preset

pytest.importorskip("brainflow")

FAILING = {"openbci-gui": "losses", "openbci-gui-unsmoothed": "clock", "unicorn-lsl-split": "losses"}
# Each differs from another in nothing that the product sees, or has a test of its own.
LEFT_OUT = ("muse-s", "muse-lsl-lsltime", "brainamp", "cyton-smooth", "biosemi-unresampled", *NOT_RUN, *FAILING)
WITHOUT_THEIR_MARKERS = ("biosemi", "pylsl-script-signal-restarts")


@pytest.fixture
def bench_for_cases(monkeypatch):
    yield (made := Bench(monkeypatch))
    made.close()


def measure(check, aspect):
    return next(one for one in check.measures if one.aspect == aspect)


@pytest.mark.parametrize("name", [name for name in SENDERS if name not in LEFT_OUT])
def test_once_calibrated_markers_amplitudes_and_losses_are_right(name, tmp_path):
    theirs = "theirs" in ways_of(name) and name not in WITHOUT_THEIR_MARKERS
    check, scene = bench.check(name, 1, theirs), bench.sitting(2, 56)
    assert check.has_passed and measure(check, Aspect.SCALE).standing is Standing.PASSED
    recordings = [bench.record(name, scene, tmp_path / "a.gktrec", theirs)]
    if theirs and SENDERS[name].board is None:
        recordings.append(bench.from_xdf(name, scene, tmp_path / "a.xdf"))
        assert recordings[0].recording.channels == recordings[1].recording.channels
    for recorded in recordings:
        errors_ms = bench.marker_errors_ms(recorded, scene, check.display_delay_ms)
        assert len(errors_ms) > 0.65 * len(scene.markers)
        assert np.abs(errors_ms).max() <= 1000 / recorded.truth.sfreq + 5
        assert bench.amplitude_error(recorded, scene) < 0.01
        marked, lost, gaps = bench.losses_marked(recorded)
        assert marked == lost >= gaps - 1
        eeg = recorded.recording.channels_of(ChannelType.EEG)
        assert set(recorded.rows) <= set(eeg) and (len(eeg) == len(recorded.rows) or name == "biosemi")


def test_every_row_of_the_table_has_a_sender_that_it_recognises():
    found = set()
    for name in set(SENDERS) - {"pylsl-script-lab-session"}:
        with bench.rig(name, Scene(2)) as made:
            found.add(made.source.description.device.id)
    assert found == {"", *devices()}


@pytest.mark.parametrize(("name", "aspect"), FAILING.items())
def test_where_the_stamps_cannot_serve_the_check_says_so(name, aspect):
    failed = measure(bench.check(name, 1), aspect)
    assert failed.standing is Standing.FAILED and failed.remedy


def test_the_error_that_the_check_states_covers_the_true_one(tmp_path):
    name, scene = "openbci-gui-unsmoothed", bench.sitting(0, 56)
    check, recorded = bench.check(name, 1000), bench.record(name, scene, tmp_path / "a.gktrec")
    assert 9 < np.abs(bench.marker_errors_ms(recorded, scene, check.display_delay_ms)).max() < check.timing_error_ms


def test_bursts_pass_with_the_advice_to_shorten_the_serial_latency():
    bursts = measure(bench.check("cyton", 1), Aspect.BURSTS)
    assert bursts.standing is Standing.ADVICE and "Latency Timer" in bursts.remedy


@pytest.mark.parametrize(
    ("changes", "aspect", "words"),
    [
        ({"losses": [(at, 0.188) for at in (20, 30, 40)]}, "losses", "3 gaps"),
        ({"losses": [(50, 20)]}, "losses", "1 gap"),
        ({"losses": [(2, 70)]}, "losses", "of signal came"),
        ({"setup": StreamSetup(scale=10)}, "scale", "multiply the scale by 0.1"),
        ({"eeg": rhythms}, "scale", "test signal"),
        ({"aux": None}, "display", "Nothing on the chosen channel"),
    ],
)
def test_a_faulty_set_up_fails_in_that_aspect_alone(changes, aspect, words):
    (failed,) = bench.check("cyton-smooth", 1, **changes).having(Standing.FAILED)
    assert failed.aspect == aspect and words in f"{failed.finding} {failed.remedy}"


@pytest.mark.parametrize("name", ["emotibit", "galea"])
def test_skin_and_pulse_from_other_presets_lie_on_the_main_clock(name, tmp_path):
    scene = Scene(30, 1)
    with bench.rig(name, scene) as made:
        while made.link.now_s < scene.duration_s:
            made.step()
        stream, recent = made.recorder.stream, made.recorder.recent.last(10)
        timing = stream.sender.timing(recent.times_s, stream.sfreq, lambda row: recent.samples[row])
        times_s = made.link.scene_time(timing.clock.stamps_s)
    skin, pulse = (stream.as_recording().channels_of(kind)[0] for kind in (ChannelType.SKIN, ChannelType.PULSE))
    assert recent.samples[skin] == pytest.approx(scene.skin(times_s), rel=0.01)
    assert np.corrcoef(recent.samples[pulse], scene.pulse(times_s))[0, 1] > 0.98


def test_biosemi_needs_its_cap_and_is_shown_against_a_reference():
    with bench.rig("biosemi", Scene(6), setup=StreamSetup()) as made:
        assert made.recorder.stream.channels[1].name == "Pin A1"
        with pytest.raises(InputError, match="Choose the cap"):
            check_ready(made.recorder.stream, preset())
        made.recorder.correct(StreamSetup(cap="biosemi64"))
        check_ready(stream := made.recorder.stream, preset())
        while made.link.now_s < 5:
            made.step()
        qualities = check_signal(stream, made.recorder.recent.last(4))
    assert {one.grade for one in qualities[1:65]} == {Grade.GOOD}


def test_biosemis_codes_are_read_without_its_status_bits_or_refused_if_they_were_filtered(tmp_path):
    scene = Scene(6, markers=[(2, 3), (4, 200)])
    recording = bench.record("biosemi-unresampled", scene, tmp_path / "a.gktrec", True).recording
    assert [event.label for event in recording.events] == ["3", "200"]
    with pytest.raises(InputError, match="Turn off its resampling"):
        bench.record("biosemi", scene, tmp_path / "a.gktrec", True)


def test_a_script_that_restarts_is_heard_again_and_its_absence_is_on_record(tmp_path):
    scene = replace(Scene(20, markers=[(3, 1), (6, 2), (9, 3), (15, 4)]), restarts=[(5, 2), (11, 2)])
    recording = bench.record("pylsl-script", scene, tmp_path / "a.gktrec", True).recording
    assert [event.label for event in recording.events] == ["1", "3", "4"]
    assert any("was away" in warning for warning in recording.warnings)


@pytest.mark.parametrize("name", ["cyton", "openbci-gui-unsmoothed", "muse-lsl"])
def test_late_deliveries_do_not_look_like_drop_outs_or_lost_trials_to_the_examiner(name):
    with bench.rig(name, Scene(30, 1)) as made:
        recorder, grades = made.recorder, set()
        tally = Tally(recorder.stream, recorder.recent, PreparationSettings())
        for second in range(5, 25):
            while made.link.now_s < second:
                made.step()
            tally.add_showing("item", made.link.product_time(second - 2.3))
            tally.judge_trials()
            grades.add(check_signal(recorder.stream, recorder.recent.last(4))[0].grade)
    assert (tally.kept["item"], grades) == (20, {Grade.GOOD})


@pytest.mark.parametrize("version", [2, 3])
def test_a_test_goes_on_with_the_channels_and_the_scale_with_which_it_began(version, bench_for_cases):
    """Version 2 has neither a board's counter nor a set-up."""
    cases, scaled = bench_for_cases, StreamSetup(scale=2 if version == 3 else None)
    with bench.rig("cyton-smooth", Scene(20), setup=scaled) as made:
        if version == 2:
            made.source.stream = replace(made.source.stream, channels=made.source.stream.channels[:-1], sender=None)
        with patch.object(live, "Header", partial(Header, version=version)):
            cases.begin(preset(), made.source).set_aside()
    with bench.rig("cyton-smooth", scene := Scene(20)) as made:
        cases.take_up(made.source)
        while made.link.now_s < 12:
            made.link.advance(0.1)
            cases.recorder._pull()
        cases.sitting.set_aside()
    recording = cases.recording()
    assert len(recording.channels) == {2: 11, 3: 12}[version]
    size_uv = scene.eeg(np.arange(2500) / 250, ["Fp1"]).std()
    assert recording.signal.read([0], 0, 2500).std() == pytest.approx(size_uv * (scaled.scale or 1), rel=0.02)
