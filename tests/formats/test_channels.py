"""Channels' types and sites, from their names and their signals."""

import numpy as np
import pytest
from scipy.signal import lfilter

from gkt_desktop.formats.channels import make_channel
from gkt_desktop.model.sites import site_of
from tests.files import noise_uv, opened, write_brainvision, write_edf

RATE = 250
TIMES_S = np.arange(160 * RATE) / RATE
ONSETS_S = 3 + 1.25 * np.arange(120)
LABELS = np.random.default_rng(3).permutation(np.repeat(list("12345"), 24))


def background(count):
    return lfilter([1], [1, -0.9], np.random.default_rng(5).normal(0, 3.5, (count, len(TIMES_S))))


def bumps(at_s, width_s):
    return sum(np.exp(-0.5 * ((TIMES_S - one) / width_s) ** 2) for one in at_s)


def codes(recording):
    return [warning.code for warning in recording.warnings]


def types(recording):
    return [channel.type.value for channel in recording.channels]


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("eog", "VEO,HEO,VEOU,VEOL,HEOR,hEO,LO1,LO2,IO1,SO2,IOz,EOGv,vEOG,LHE,RVE,LOC-M2,Left eye,LEYE,EEG VEO-Ref"),
        ("stim", "Status,STI 014,Trig1,TriggerIn,DIN1,TRG,LPT"),
        ("misc", "StimTrak,Photo,PhotoSensor,LightSensor,AudioIn,Mic2,Erg1,Ana3,x_dir,L-GAZE-X,Pupil,AF3_theta,Photic"),
        ("ecg", "EKG,ECG2,Heart"),
        ("emg", "Chin1,Masseter"),
        ("eeg", "O1,O2,PO1,Oz,I1,Iz,AFp1,EXG1,E1,LM,Channel 3,EEG 001,PO10h,Neo"),
    ],
)
def test_usual_names_give_the_type(kind, names):
    assert {name: make_channel(name, "µV").type for name in names.split(",")} == dict.fromkeys(names.split(","), kind)


@pytest.mark.parametrize("eyes", [("VEOU", "LO1"), ("X1", "X2")], ids=["by name", "by signal"])
def test_blinks_after_the_probe_are_rejected_and_not_scored(tmp_path, gkt, eyes):
    blinks = bumps(ONSETS_S[LABELS == "1"][::2] + 0.45, 0.08)
    samples = background(5) + np.outer([40, 20, 10, 260, 0], blinks)
    marks = zip(LABELS, ONSETS_S, strict=True)
    path = write_edf(tmp_path / "a.edf", samples, marks, names=("FZ", "CZ", "PZ", *eyes))
    result = gkt("analyse", path, "--probe", "1", "--json").json
    assert types(opened(path))[:4] == ["eeg", "eeg", "eeg", "eog"]
    assert {"channels.eyes_by_name", "channels.not_eeg"} & set(codes(opened(path)))
    assert next(item["kept"] for item in result["questions"][0]["items"] if item["label"] == "1") == 12
    assert result["verdict"] != "recognised"


@pytest.mark.parametrize(
    "form",
    [
        "{}-A1",
        "{}:M1",
        "EEG {}-LE",
        "{}-AVG",
        "{}-LM",
        "{}-(A1+A2)/2",
        "{} - Nose",
        "{}-TP9",
        "{}_avg",
        "{}A2",
        "{}-FCz",
    ],
)
def test_any_reference_after_a_site_leaves_the_site(tmp_path, form):
    names = [form.format(site) for site in ("Fz", "Cz", "Pz")]
    recording = opened(write_brainvision(tmp_path / "a.vhdr", noise_uv(3, 500), names=names))
    assert list(map(site_of, recording.channel_names)) == ["Fz", "Cz", "Pz"]
    assert recording.channel_index(names[2]) == 2


def test_bipolar_pairs_are_no_sites_and_are_named(tmp_path):
    recording = opened(write_brainvision(tmp_path / "a.vhdr", noise_uv(3, 500), names=("Fz-Cz", "Cz-Pz", "Pz-Oz")))
    assert list(map(site_of, recording.channel_names)) == [None] * 3
    assert codes(recording) == ["channels.bipolar"]


def test_a_reference_at_the_crown_is_pointed_out(tmp_path):
    recording = opened(write_brainvision(tmp_path / "a.vhdr", noise_uv(3, 500), names=("Fz-Cz", "Pz-Cz", "Oz-Cz")))
    assert recording.channel_names == ("Fz", "Pz", "Oz") and "reference.near_the_p300" in codes(recording)


def test_runs_with_different_references_are_pointed_out(tmp_path):
    runs = [
        write_brainvision(tmp_path / f"{ear}.vhdr", noise_uv(1, length), names=(f"Pz-{ear}",))
        for ear, length in (("A1", 500), ("AVG", 600))
    ]
    assert "reference.differs_between_runs" in codes(opened(*runs))


BEATS_S = np.cumsum(np.random.default_rng(1).normal(0.85, 0.03, 190))
FLASHES = bumps(ONSETS_S, 0.08) > 0.5
HISS = np.random.default_rng(2).normal(0, 1, len(TIMES_S))
SENSORS = {
    "counter": (np.arange(len(TIMES_S)) % 256, "misc"),
    "clock": (TIMES_S, "misc"),
    "trigger": (5.0 * FLASHES, "misc"),
    "light": (900 + 60 * FLASHES + HISS, "misc"),
    "sound": (HISS * (1 + 80 * FLASHES), "misc"),
    "heart": (600 * bumps(BEATS_S, 0.012) + 120 * bumps(BEATS_S + 0.25, 0.05) + 8 * HISS, "ecg"),
    "pulse": (50 * bumps(BEATS_S, 0.12) + HISS, "ppg"),
    "breath": (80 * np.sin(1.6 * TIMES_S) + HISS / 10, "misc"),
    "large": (9000 * HISS, "misc"),
    "small": (HISS / 100, "misc"),
    "dead electrode": (0 * HISS, "eeg"),
    "hum and drift": (background(5)[4] + 300 * np.sin(100 * np.pi * TIMES_S) + 40 * TIMES_S, "eeg"),
    "loose electrode": (background(5)[4] + 200 * (np.sin(0.4 * TIMES_S) > 0.8), "eeg"),
}


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_nameless_channel_is_judged_by_its_signal(tmp_path, sensor):
    values, kind = SENSORS[sensor]
    samples = np.vstack([background(3), values])
    recording = opened(write_brainvision(tmp_path / "a.vhdr", samples, names=("Ch1", "Ch2", "Ch3", "Ch4")))
    assert types(recording) == ["eeg", "eeg", "eeg", kind]
    assert ("channels.not_eeg" in codes(recording)) == (kind != "eeg")


def test_a_site_is_not_judged_by_its_signal(tmp_path):
    samples = np.vstack([background(2), SENSORS["heart"][0]])
    assert types(opened(write_brainvision(tmp_path / "a.vhdr", samples))) == ["eeg"] * 3


@pytest.mark.parametrize("name", ["number-test/person-01.vhdr", "oddball/adult-1_raw.fif", "muse/run-1.csv"])
def test_real_eeg_without_names_stays_eeg(shared_data, name):
    count = len(opened(shared_data / name).channels)
    assert set(types(opened(shared_data / name, channel_names=[f"Ch{n}" for n in range(count)]))) == {"eeg"}
