"""Descriptions and a laboratory's corrections, on simulated senders."""

import json

import pytest

from benchmarks import sender_bench as bench
from benchmarks.senders import SENDERS, Scene, write_xdf
from gkt_desktop.engine.cases.rereading import read_as_then
from gkt_desktop.formats.case.reading import reading_of
from gkt_desktop.formats.settings_file import write_settings
from gkt_desktop.formats.streams.declared import Declared, DeclaredChannel
from gkt_desktop.formats.streams.description import describe
from gkt_desktop.formats.streams.kept import keep_setup, kept_setup
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT
from gkt_desktop.model.source import Source
from gkt_desktop.model.stream_setup import StreamSetup
from tests.files import opened, samples_of

SCENE = Scene(12, markers=[(2.0, 3), (4.0, 5), (6.0, 3)])
SETUP = StreamSetup(
    stream="Amplifier",
    n_channels=8,
    channels=[{"number": 1, "name": "M1"}, {"number": 8, "name": "Light", "type": "misc"}],
    unit="mV",
    scale=0.002,
    reference=["M1"],
)


@pytest.mark.parametrize(
    ("is_integer", "unit", "scale"), [(True, "microvolts", 0.1), (False, "INT_16", 0.1), (False, "microvolts", 1)]
)
def test_a_scaling_factor_is_applied_to_whole_numbers_alone(is_integer, unit, scale):
    found = describe(Declared("Amp", "EEG", 500, (DeclaredChannel("Pz", "EEG", unit, 0.1),), is_integer=is_integer))
    assert (found.scales, found.channels[0].unit) == ((scale,), "µV")


def test_a_set_up_gives_a_live_test_and_its_xdf_file_the_same_channels_and_samples(tmp_path):
    live = bench.record("pylsl-script", SCENE, tmp_path / "a.gktrec", True, SETUP).recording
    write_xdf(tmp_path / "a.xdf", SENDERS["pylsl-script"], SCENE)
    plain, corrected = opened(tmp_path / "a.xdf"), opened(tmp_path / "a.xdf", setup=SETUP)
    assert live.channels == corrected.channels
    assert (live.channel_names[0], live.channels[7].type) == ("M1", "misc")
    assert samples_of(corrected)[2] == pytest.approx(2 * (samples_of(plain)[2] - samples_of(plain)[0]), abs=1e-3)
    assert samples_of(live)[:, -100:] == pytest.approx(samples_of(corrected)[:, -100:], abs=1e-3)


def test_the_terminal_takes_a_set_up_only_when_it_is_named_and_refuses_another_streams(tmp_path, gkt):
    write_xdf(path := tmp_path / "a.xdf", SENDERS["pylsl-script"], SCENE)
    keep_setup(SETUP, "Amplifier", 8)
    write_settings(SETUP, tmp_path / "ours.toml")
    write_settings(SETUP.changed(n_channels=9), tmp_path / "theirs.toml")
    assert "Light" not in gkt("inspect", path).out
    assert "Light" in json.dumps(json.loads(gkt("inspect", path, "--setup", tmp_path / "ours.toml", "--json").out))
    assert "is for 9 channels" in gkt("inspect", path, "--setup", tmp_path / "theirs.toml").err


def test_a_kept_set_up_belongs_to_one_stream_and_an_empty_one_is_forgotten():
    name = "../دستگاه: 1"
    keep_setup(SETUP, name, 8)
    assert kept_setup(name, 8) == SETUP.changed(stream=name)
    assert kept_setup(name, 9) is kept_setup("../دستگاه: 2", 8) is None
    keep_setup(StreamSetup(), name, 8)
    assert kept_setup(name, 8) is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"device": "toaster"}, "Choose among"), ({"counter": "Cz"}, "to count by"), ({"cap": "biosemi64"}, "not those")],
)
def test_a_set_up_that_cannot_apply_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        describe(Declared("Amp", "EEG", 500, (DeclaredChannel("Pz"),)), StreamSetup(**changes))


def test_a_case_that_took_whole_numbers_for_microvolts_keeps_its_reading_and_names_the_correction(tmp_path):
    write_xdf(path := tmp_path / "a.xdf", SENDERS["brainamp-raw"], SCENE)
    unscaled = opened(path, setup=StreamSetup(scale=1))
    then, correction = read_as_then(Source(paths=(path,)), reading_of(unscaled), SILENT)
    assert samples_of(then)[0] == pytest.approx(samples_of(unscaled)[0])
    assert samples_of(correction.recording)[0] == pytest.approx(samples_of(unscaled)[0] / 10)
    assert "the scale differs" in correction.finding and "scaling factor, 0.1" in correction.finding
