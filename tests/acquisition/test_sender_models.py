"""The simulated senders do what their makers' source does. None of the product's readers takes part."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from defusedxml import ElementTree

from benchmarks.live_isolation import ROOT, isolated, obstacle
from benchmarks.senders import EEG_RMS_UV, SENDERS, Scene, connected, flashes, write_xdf
from gkt_desktop.acquisition.sources import base, lsl_library

SCENE = Scene(6, seed=1, markers=[(1.003, 3), (2.011, 12), (5.017, 3)], losses=[(3, 0.188)])
BOARDS = [name for name, sender in SENDERS.items() if sender.board is not None]


def emit(name, *commands, **changes):
    return SENDERS[name].emit(replace(SCENE, **changes), commands)


def signal(emission):
    """channels × samples"""
    return emission.outlets[0].samples.T if emission.outlets else emission.presets[emission.truth.preset].rows


def stamps_s(outlet, clock="lsl"):
    return outlet.stamps(SCENE.clocks) - getattr(SCENE.clocks, clock)


def texts(outlet):
    return [text.decode() for text in outlet.samples[:, 0]]


def described(outlet, path):
    return [element.text for element in ElementTree.fromstring(outlet.xml(SCENE)).findall(f"desc/{path}")]


@pytest.mark.parametrize("name", SENDERS)
def test_the_truth_leads_from_what_is_sent_back_to_the_scene(name):
    emission = emit(name, "/2", "p50", aux=flashes([1, 4]))
    truth, sent = emission.truth, signal(emission).astype(float)
    assert sent.shape[1] == len(truth.times_s)
    real = ~truth.filled
    reference = sent[list(truth.reference_channels)].mean(axis=0) if truth.reference_channels else 0
    for channel, site in truth.sites.items():
        microvolts = ((sent[channel] - reference) * truth.microvolts_per_unit)[real]
        assert np.std(microvolts - SCENE.eeg(truth.times_s[real], [site])[0]) < 0.2
        assert microvolts.std() == pytest.approx(EEG_RMS_UV, rel=0.05)
    if truth.aux_channel is not None:
        assert np.corrcoef(sent[truth.aux_channel], flashes([1, 4])(truth.times_s))[0, 1] > 0.99
    missing_s = np.diff(truth.times_s[real]).max() - 1 / truth.sfreq
    assert missing_s == pytest.approx(sum(duration_s for _, duration_s in truth.losses), abs=1e-3)
    for times_s in [one.push_times_s for one in emission.outlets] + [
        one.arrivals_s for one in emission.presets.values()
    ]:
        assert (np.diff(times_s) >= 0).all()


@pytest.mark.parametrize("name", BOARDS)
def test_a_board_has_the_rows_that_brainflow_describes(name):
    shim = pytest.importorskip("brainflow.board_shim").BoardShim
    emission, board = emit(name, "p50"), SENDERS[name].board
    assert set(emission.presets) == set(shim.get_board_presets(board))
    for number, preset in emission.presets.items():
        description = shim.get_board_descr(board, number)
        assert len(preset.rows) == description["num_rows"]
        assert np.abs(preset.rows[description["timestamp_channel"]] - SCENE.clocks.wall - preset.arrivals_s).max() < 0.3
    assert set(emission.truth.sites) <= set(shim.get_board_descr(board).get("eeg_channels", ()))
    for sensor, key in ((emission.truth.skin, "eda_channels"), (emission.truth.pulse, "ppg_channels")):
        assert sensor is None or sensor.row in shim.get_board_descr(board, sensor.preset)[key]


def test_a_seed_repeats_a_connection_and_another_gives_another():
    first, again, other = (signal(emit("cyton", seed=seed)) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(np.diff(first[22, :1000]), np.diff(other[22, :1000]), atol=1e-4)


@pytest.mark.parametrize(("name", "typical_s"), [("cyton", 0.24), ("cyton-smooth", 0.0)])
def test_a_cyton_is_stamped_on_arrival(name, typical_s):
    emission = emit(name, losses=())
    late_s = signal(emission)[22] - SCENE.clocks.wall - emission.truth.times_s - emission.truth.delay_s
    assert 0 <= late_s.min() < 0.003
    assert np.median(late_s) == pytest.approx(typical_s, abs=0.02)


@pytest.mark.parametrize(
    ("name", "steps"), [("cyton", {1, -255}), ("cyton-daisy", {2, -254}), ("ganglion", {0, 1, -99}), ("ant", {1})]
)
def test_counters_step_and_wrap(name, steps):
    assert set(np.diff(signal(emit(name, losses=()))[0])) == steps


def test_a_muse_under_brainflow_spreads_one_packet_over_a_loss_that_only_its_counter_shows():
    rows = signal(emit("muse-2"))
    (last,) = np.flatnonzero(np.diff(rows[0]) > 1)
    assert rows[0, last + 1] - rows[0, last] == 5
    assert np.diff(rows[6, last : last + 13]) == pytest.approx(5 / 256, abs=0.003)
    assert 2 not in emit("muse-2").presets


def test_muse_lsl_stamps_by_the_wall_clock_and_overshoots_after_a_loss():
    emission = emit("muse-lsl", duration_s=100, losses=[(90, 0.188)])
    late_s = stamps_s(emission.outlets[0], "wall") - emission.truth.times_s
    assert np.abs(late_s).max() < 0.2
    assert np.diff(late_s[2000:]).max() == pytest.approx(24 / 256, abs=0.003)


def test_the_openbci_gui_smooths_bursts_by_holding_every_sample_back():
    emission = emit("openbci-gui", losses=())
    assert (stamps_s(emission.outlets[0]) - emission.truth.times_s).min() > 0.4


def test_rda_numbers_its_markers_in_their_text_and_in_a_channel():
    eeg, markers = emit("brainvision-rda").outlets
    assert texts(markers) == ["mk1=S  3", "mk2=S 12", "mk3=S  3"]
    marked = eeg.samples[:, -1] != -1
    assert eeg.samples[marked, -1].tolist() == [1, 2, 3]
    assert stamps_s(markers) == pytest.approx(stamps_s(eeg)[marked])


def test_brainamp_names_a_factor_whether_or_not_it_has_applied_it():
    (scaled, markers), (raw, _) = emit("brainamp").outlets, emit("brainamp-raw").outlets
    assert described(scaled, "channels/channel/scalingfactor") == described(raw, "channels/channel/scaling_factor")
    assert raw.samples.dtype == np.int16
    assert np.allclose(raw.samples * 0.1, scaled.samples)
    assert texts(markers) == ["3", "0", "12", "0", "3", "0"]


def test_actichamp_stamps_a_chunk_early_and_its_markers_by_the_chunk():
    emission = emit("actichamp")
    eeg, markers = emission.outlets
    assert np.median(stamps_s(eeg) - emission.truth.times_s) == pytest.approx(emission.truth.delay_s - 0.02, abs=0.002)
    assert np.isin(stamps_s(markers), stamps_s(eeg)[eeg.push_ends]).all()


def test_biosemi_sends_no_reference_and_spoils_its_triggers_by_resampling():
    (resampled,), (native,) = emit("biosemi").outlets, emit("biosemi-unresampled").outlets
    assert described(native, "channels/channel/label")[:3] == ["Trig1", "A1", "A2"]
    assert described(native, "reference/*") == ["No", "EX1", "EX2"]
    assert native.samples[:, 1].std() > 10 * EEG_RMS_UV
    assert set(native.samples[:, 0].astype(int) & 0xFFFF) == {0, 3, 12}
    assert len(set(resampled.samples[:, 0])) > 3


def test_emotiv_fills_a_loss_and_its_marker_script_tells_how_late_it_is():
    emission = emit("emotiv")
    eeg, markers = emission.outlets
    assert eeg.samples[:, 2].sum() == round(0.188 * 128)
    event, code, sent = markers.samples.T
    assert np.allclose(np.column_stack([stamps_s(markers) - (sent - event), code]), SCENE.markers)


def test_the_player_stamps_a_sample_one_later_than_its_annotation():
    eeg, annotations = emit("mne-lsl-player", markers=[(2.0, 3)]).outlets
    assert stamps_s(eeg)[500] - stamps_s(annotations)[0] == pytest.approx(1 / 250)


def test_a_restarted_script_is_lost_and_comes_back_under_another_id():
    with connected(SENDERS["pylsl-script"], replace(SCENE, restarts=[(3, 1)])) as link:
        pylsl = lsl_library.lsl()
        before = pylsl.resolve_streams()[1]
        inlet = pylsl.StreamInlet(before, recover=False)
        inlet.open_stream()
        link.advance(1.5)
        assert inlet.pull_chunk() == ([["3"]], [pytest.approx(pylsl.local_clock() - 1.5 + 1.003, abs=1e-6)])
        link.advance(2)
        with pytest.raises(pylsl.LostError):
            inlet.pull_chunk()
        assert len(pylsl.resolve_streams()) == 1
        link.advance(1)
        after = pylsl.resolve_streams()[1]
        assert (after.name(), after.source_id() == before.source_id()) == (before.name(), False)


def test_a_connection_leaves_the_real_clock_and_lsl_as_they_were():
    before = base.time, lsl_library._scope, sys.modules.get("pylsl")
    with connected(SENDERS["pylsl-script-lab-session"], SCENE) as link:
        assert lsl_library.lsl() is link.lsl
        link.advance(2)
        assert base.now() == link.product_time(2)
        link.lsl.set_config_content("")
        assert not link.lsl.resolve_streams()
        link.lsl.set_config_content("[lab]\nSessionID = eeg-lab\n")
        assert len(link.lsl.resolve_streams()) == 2
    assert (base.time, lsl_library._scope, sys.modules.get("pylsl")) == before


def test_a_cytons_analogue_pins_read_zero_until_the_mode_is_set():
    brainflow = pytest.importorskip("brainflow.board_shim")
    with connected(SENDERS["cyton-smooth"], SCENE) as link:
        board = brainflow.BoardShim(0, brainflow.BrainFlowInputParams())
        board.prepare_session()
        link.advance(1)
        board.start_stream()
        link.advance(0.5)
        before = board.get_board_data()
        board.config_board("/2")
        link.advance(0.5)
        after = board.get_board_data()
        assert not before[19:22].any()
        assert after[19:22].all()
        assert (before[0, 0], after[0, 0]) == (link.first_sample % 256, before[0, -1] + 1)


@pytest.mark.parametrize("name", ["brainamp-raw", "emotiv", "liveamp"])
def test_pyxdf_reads_back_what_was_pushed(name, tmp_path):
    write_xdf(tmp_path / "sent.xdf", SENDERS[name], SCENE)
    streams, _ = pytest.importorskip("pyxdf").load_xdf(tmp_path / "sent.xdf", dejitter_timestamps=False)
    for stream, outlet in zip(streams, emit(name).outlets, strict=True):
        assert stream["time_stamps"] == pytest.approx(outlet.stamps(SCENE.clocks), abs=2e-4)
        if outlet.header.format == "string":
            assert [text for (text,) in stream["time_series"]] == texts(outlet)
        else:
            assert np.array_equal(stream["time_series"], outlet.samples)


def test_the_stand_in_for_pylsl_gives_what_the_real_one_does():
    if reason := obstacle():
        pytest.skip(reason)
    command = isolated("benchmarks.senders.against_liblsl", ["brainamp-raw", "muse-lsl", "g-nautilus"])
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    streams = json.loads(done.stdout)
    assert len(streams) == 4
    for stream in streams.values():
        assert not stream["differing_xml"] and stream["same_values"] and stream["lost_with_its_sender"], streams
        assert stream["stamp_error_s"] < 1e-6, streams
