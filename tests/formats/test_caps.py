"""Numbered caps, and new references."""

import edfio
import numpy as np
import pytest

import gkt_desktop
from gkt_desktop.formats import signals
from gkt_desktop.formats.caps import CAPS, places_of, sites_of
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.sites import site_of
from gkt_desktop.model.source import Edits, Source
from gkt_desktop.preparation.regions import head_places
from tests.files import noise_uv, opened, samples_of, write_brainvision

RATE = 128


def pins(banks):
    return [f"{bank}{number}" for bank in banks for number in range(1, 33)]


def codes(recording):
    return [warning.code for warning in recording.warnings]


def write_bdf(path, samples, names, status=None, status_unit="Boolean"):
    full = (-(2**23), 2**23 - 1)
    tracks = [
        edfio.BdfSignal(row, RATE, label=name, physical_dimension="uV", physical_range=(-262144, 262143))
        for row, name in zip(samples, names, strict=True)
    ]
    status = np.zeros(samples.shape[1]) if status is None else status
    tracks.append(edfio.BdfSignal(status, RATE, label="Status", physical_dimension=status_unit, physical_range=full))
    edfio.Bdf(tracks).write(path)
    return path


@pytest.fixture
def cap64(tmp_path):
    """A P300 around Pz after item 1, under noise that all electrodes share."""
    rng = np.random.default_rng(0)
    samples = rng.normal(0, 8, (64, 130 * RATE)) + rng.normal(0, 150, 130 * RATE)
    status, parietal = (
        np.zeros(130 * RATE),
        [pins("AB").index(pin) for pin in ("A19", "A20", "A31", "A32", "B16", "B25")],
    )
    for number, code in enumerate(rng.permutation(np.repeat([1, 2, 3, 4, 5], 20))):
        onset = 300 + 160 * number
        status[onset : onset + 4] = code
        samples[parietal, onset + 30 : onset + 80] += 10 * np.hanning(50) * (code == 1)
    return write_bdf(tmp_path / "cap.bdf", samples, pins("AB"), status)


def test_numbered_electrodes_are_not_scored_until_the_cap_or_the_channels_are_given(cap64, gkt):
    refused = gkt("analyse", cap64, "--probe", "1")
    assert refused.code and "--cap" in refused.err and "--channel" in refused.err
    assert not any(map(site_of, opened(cap64).channel_names))
    for flags in (["--cap", "biosemi64"], ["--channel", "A31", "--channel", "A32"]):
        assert gkt("analyse", cap64, "--probe", "1", *flags, "--json").json["verdict"] == "recognised"


def test_declining_the_cap_scores_every_channel(cap64, gkt):
    assert len(gkt("analyse", cap64, "--probe", "1", "--cap", "none", "--json").json["channels"]) == 64


def test_a_case_repeats_the_verdict_on_its_cap_and_reference(cap64, gkt, tmp_path):
    case = tmp_path / "a.gkt"
    gkt_desktop.analyse(cap64, 1, channels=["A31", "A32"], options={"cap": "biosemi64"}, save_case=case)
    assert gkt("verify", case, "--json").json["status"] == "holds"


def test_channels_that_are_all_scored_alike_are_not_averaged_unasked(cap64):
    assert codes(opened(cap64, cap="none")) == ["cap.pins", "reference.lacking"]
    assert "reference.narrow_average" in codes(opened(cap64, cap="none", reference=["average"]))


def test_the_files_own_names_still_find_their_channels(cap64):
    assert gkt_desktop.load_trials(cap64, 1, channels=["A31", "A1"], options={"cap": "biosemi64"}).channels == (
        "Pz",
        "Fp1",
    )
    edited = open_recording(Source(paths=(cap64,), edits=Edits(renamed={"A2": "AF7"})))
    assert edited.channel_names[edited.channel_index("A2")] == "AF7"


@pytest.mark.parametrize(
    ("cap", "names", "expected"),
    [
        ("biosemi32", pins("A"), {"A13": "Pz", "A31": "Fz", "A32": "Cz"}),
        ("biosemi64", [f"1-{pin}" for pin in pins("AB")], {"1-A31": "Pz", "1-B6": "Fz"}),
        ("BioSemi 128", pins("ABCD"), {"A1": "Cz", "A19": "Pz", "C21": "Fz", "D19": "C3", "B22": "C4", "C3": "Pin C3"}),
        ("biosemi256", pins("ABCDEFGH"), {"A1": "Cz", "A6": "Pz", "A19": "Oz"}),
        ("egi128", [f"E{n}" for n in range(1, 130)], {"E11": "Fz", "E62": "Pz", "E104": "C4", "E129": "Cz"}),
        ("GSN-HydroCel-257", [f"E{n}" for n in range(1, 257)], {"E21": "Fz", "E101": "Pz", "E190": "TP10"}),
        ("GSN-HydroCel-64", [f"EEG {n:03}" for n in range(1, 65)], {"EEG 006": "Fz", "EEG 034": "Pz"}),
    ],
)
def test_a_confirmed_cap_gives_the_sites(tmp_path, cap, names, expected):
    recording = opened(write_brainvision(tmp_path / "a.vhdr", noise_uv(len(names), 300), names=names), cap=cap)
    assert {name: recording.channel_names[names.index(name)] for name in expected} == expected
    assert len(set(recording.channel_names)) == len(names)


@pytest.mark.parametrize("cap", CAPS, ids=lambda cap: cap.id)
def test_each_site_lies_about_where_its_name_says(cap):
    places, sites = places_of(cap), sites_of(cap)
    assert len(set(sites.values())) == len(sites)
    for label, site in sites.items():
        (x, y), (usual_x, usual_y) = places[label], head_places([site])[site]
        assert np.sign(round(x, 1)) == np.sign(round(usual_x, 1)) and np.hypot(x - usual_x, y - usual_y) < 0.4, (
            label,
            site,
        )


@pytest.mark.parametrize("cap", ["biosemi32", "biosemi128", "egi64", "easycap"])
def test_a_cap_that_does_not_fit_is_refused(cap64, cap):
    with pytest.raises(InputError, match="biosemi64"):
        opened(cap64, cap=cap)


def test_inputs_with_nothing_plugged_in_do_not_rule_a_cap_out(tmp_path):
    samples = np.vstack([noise_uv(32, 1280), np.full((32, 1280), -259_400)])
    recording = opened(write_bdf(tmp_path / "a.bdf", samples, pins("AB")), cap="biosemi32")
    assert [channel.type for channel in recording.channels[31:33]] == ["eeg", "misc"]


def test_ears_and_sites_beside_a_few_analogue_inputs_keep_their_names(tmp_path):
    names = ("Fz", "C3", "F4", "Pz", "A1", "A2", "A5", "A6")
    assert opened(write_brainvision(tmp_path / "a.vhdr", noise_uv(8, 300), names=names)).channel_names == names


def test_biosemi_is_referenced_to_its_mastoids_unless_declined(tmp_path):
    samples = noise_uv(6, 1280) + 5000
    path = write_bdf(tmp_path / "a.bdf", samples, ("Fz", "Cz", "Pz", "VEOG", "M1", "M2"))
    assert np.allclose(samples_of(opened(path))[:6], samples - samples[4:].mean(axis=0), atol=0.1)
    assert np.allclose(samples_of(opened(path, reference=["none"]))[:6], samples, atol=0.05)
    assert codes(opened(path)) == ["reference.given"] and not samples_of(opened(path))[6].any()


def test_dropping_a_reference_channel_is_pointed_out(tmp_path):
    path = write_bdf(tmp_path / "a.bdf", noise_uv(3, 1280), ("Pz", "M1", "M2"))
    assert "reference.still_used" in codes(open_recording(Source(paths=(path,), edits=Edits(dropped=("M2",)))))


def test_the_first_two_pins_alone_are_no_ears(tmp_path):
    assert opened(write_bdf(tmp_path / "a.bdf", noise_uv(2, 1280), ("A1", "A2"))).channel_names[0] == "Pin A1"


def test_a_few_channels_are_not_averaged_unasked(tmp_path):
    recording = opened(write_bdf(tmp_path / "a.bdf", samples := noise_uv(3, 1280), ("Cz", "CPz", "Pz")))
    assert np.allclose(samples_of(recording)[:3], samples, atol=0.05) and codes(recording) == ["reference.lacking"]


def test_another_makers_bdf_keeps_its_reference(tmp_path):
    path = write_bdf(tmp_path / "a.bdf", samples := noise_uv(3, 1280), ("Pz", "M1", "M2"), status_unit="uV")
    assert np.allclose(samples_of(opened(path))[:3], samples, atol=0.05)


def test_a_dead_mastoid_is_passed_over_and_stays_visibly_dead(tmp_path):
    samples = noise_uv(5, 1280) * [[1], [0], [1], [1], [1]]
    read = samples_of(opened(write_bdf(tmp_path / "a.bdf", samples, ("Pz", "M1", "M2", "P9", "P10"))))
    assert np.allclose(read[0], samples[0] - samples[3:].mean(axis=0), atol=0.1) and np.ptp(read[1]) == 0


def test_samples_do_not_depend_on_how_they_are_read(tmp_path, monkeypatch):
    samples = noise_uv(4, 2000)
    samples[0, 490:520] = 300
    path = write_brainvision(tmp_path / "a.vhdr", samples, names=("Fz", "Cz", "Pz", "HEOG"))
    recording = opened(path, reference=["Cz", "Pz"])
    whole = samples_of(recording)
    assert np.all(whole[0, 490:520] == 300) and np.allclose(whole[3], samples[3])
    assert np.allclose(whole[0, :490], (samples[0] - samples[1:3].mean(axis=0))[:490], atol=1e-4)
    monkeypatch.setattr(signals, "CHUNK_VALUES", 50)
    assert np.array_equal(recording.signal.read([2, 0], 517, 900), whole[[2, 0], 517:900])


def test_egis_vertex_gets_its_signal_from_a_new_reference(tmp_path):
    samples, names = np.vstack([noise_uv(128, 1000), np.zeros(1000)]), [*(f"E{n}" for n in range(1, 129)), "VREF"]
    path = write_brainvision(tmp_path / "a.vhdr", samples, names=names)
    assert "reference.vertex" in codes(opened(path, cap="egi128"))
    recording = opened(path, cap="egi128", reference=["E57", "E100"])
    assert np.allclose(
        samples_of(recording, [recording.channel_index("Cz")]), -samples[[56, 99]].mean(axis=0), atol=1e-4
    )


@pytest.mark.parametrize(
    ("reference", "words"), [(["M1"], "no channel"), (["Status"], "no voltage"), (["none", "A1"], "either")]
)
def test_an_impossible_reference_is_refused(cap64, reference, words):
    with pytest.raises(InputError, match=words):
        opened(cap64, reference=reference)
