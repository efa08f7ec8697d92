"""A recording's own sources of markers: streams, trigger lines and annotations."""

import edfio
import numpy as np
import pytest

from gkt_desktop.formats.marking.comparing import SourcesDisagree
from gkt_desktop.formats.marking.meanings import without_companions
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Event, EventKind
from tests.files import opened, write_brainvision, write_xdf
from tests.showings import (
    CODES,
    N_SAMPLES,
    NAMED,
    ONSETS_S,
    RATE,
    SHOWN,
    WORDS,
    counts_of,
    edf,
    eeg,
    line,
    said,
    stimuli_of,
    table,
)

RNG = np.random.default_rng(1)
KEYS_S = (np.array(ONSETS_S) + RNG.uniform(0.3, 0.7, 120)).round(2).tolist()
STAMPS_S = 1000 + np.array(ONSETS_S)
TEXTS = [label for label, _ in SHOWN]


def xdf(path, *streams, p300_uv=0.0):
    return write_xdf(path / "a.xdf", ("Amp", "EEG", RATE, 1000 + np.arange(N_SAMPLES) / RATE, eeg(p300_uv).T), *streams)


def bdf(path, status, unit="Boolean", physical=(-8388608, 8388607)):
    digital = (-8388608, 8388607)
    signals = [
        edfio.BdfSignal(row, RATE, label=name, physical_dimension="uV")
        for row, name in zip(eeg(), ("Fz", "Cz", "Pz"), strict=True)
    ]
    ranges = {"physical_range": physical, "digital_range": digital}
    signals.append(
        edfio.BdfSignal.from_digital(status.astype(np.int32), RATE, label="Status", physical_dimension=unit, **ranges)
    )
    edfio.Bdf(signals).write(path / "a.bdf")
    return path / "a.bdf"


@pytest.mark.parametrize("lag_s", [0, 0.012, -0.03, 0.15])
def test_a_showing_in_two_streams_is_one_trial(tmp_path, gkt, lag_s):
    triggers = ("Triggers", "Markers", 0, STAMPS_S + lag_s, np.array(CODES)[:, None])
    file = xdf(tmp_path, ("Experiment", "Markers", 0, STAMPS_S, TEXTS), triggers)

    assert stimuli_of(recording := opened(file)) == SHOWN
    assert said(recording)["markers.twins"].values["lag_ms"] == pytest.approx(1000 * lag_s, abs=1)
    assert len(stimuli_of(opened(file, marker_streams=("Experiment", "Triggers")))) == 120
    assert stimuli_of(opened(file, marker_source="Triggers"))[0][1] == pytest.approx(5.4 + lag_s)
    assert gkt("analyse", file, "--probe", "1", "--json").json["verdict"] != "recognised"


def test_the_stream_that_names_the_items_is_read_and_sensors_and_keys_are_no_items(tmp_path):
    recording = opened(
        xdf(
            tmp_path,
            ("Photodiode", "Markers", 0, STAMPS_S + 0.03, ["on"] * 120),
            ("Port", "Markers", 0, STAMPS_S + 0.004, [str(1 + (code == 2)) for code in CODES]),
            ("Experiment", "Markers", 0, STAMPS_S, [word for word, _ in NAMED]),
            ("ButtonBox", "Markers", 0, 1000 + np.array(KEYS_S), ["1"] * 120),
            ("Heartbeat", "Markers", 0, 1000.5 + np.arange(300) / 2, ["tick"] * 300),
        )
    )
    assert stimuli_of(recording) == NAMED
    assert recording.label_counts(EventKind.RESPONSE) == {"1": 120}
    assert [one.name for one in recording.marker_sources] == ["Experiment", "Photodiode", "Port", "Heartbeat"]
    assert stimuli_of(opened(tmp_path / "a.xdf", photodiode="Photodiode"))[0] == (NAMED[0][0], 5.43)


def test_streams_are_joined_only_where_one_follows_the_other_or_the_user_says_so(tmp_path):
    halves = [("Blocks", "Markers", 0, STAMPS_S[part], TEXTS[part]) for part in (slice(70), slice(70, None))]
    assert stimuli_of(recording := opened(xdf(tmp_path, *halves))) == SHOWN
    assert "markers.streams_joined" in said(recording)

    is_rare = np.array(CODES) < 3
    file = xdf(
        tmp_path,
        *(
            (name, "Markers", 0, STAMPS_S[part], np.array(CODES)[part, None])
            for name, part in (("A", is_rare), ("B", ~is_rare))
        ),
    )
    assert "markers.stream_unused" in said(opened(file))
    assert stimuli_of(opened(file, marker_streams=("A", "B"))) == SHOWN


@pytest.mark.parametrize("kind", ["Markers", ""])
def test_a_sparse_stream_that_declares_a_rate_loses_no_repeat(tmp_path, kind):
    assert stimuli_of(opened(xdf(tmp_path, ("Codes", kind, 10_000, STAMPS_S, np.array(CODES)[:, None])))) == SHOWN


def test_of_a_streams_channels_the_one_with_the_items_gives_the_labels(tmp_path):
    columns = np.column_stack([np.full(120, 7), np.arange(120), CODES, np.arange(120) // 30])
    file = xdf(tmp_path, ("Experiment", "Markers", 0, STAMPS_S, columns))
    assert stimuli_of(recording := opened(file)) == SHOWN
    assert said(recording)["markers.stream_channel"].values["channel"] == "3"
    assert counts_of(opened(file, label_field="1")) == {"7": 120}
    assert "markers.stream_lacks_field" in said(opened(file, label_field="colour"))


def test_annotations_and_a_line_that_disagree_are_refused_until_one_is_chosen(tmp_path):
    file = edf(tmp_path / "a.edf", [(label, at_s - 3.1) for label, at_s in SHOWN], Trigger=line())
    with pytest.raises(SourcesDisagree, match=r"120 markers.*3\.100 s apart") as refusal:
        opened(file)
    assert [one.name for one in refusal.value.sources] == ["annotations", "Trigger"]
    assert stimuli_of(opened(file, marker_source="Trigger")) == SHOWN
    with pytest.raises(InputError, match='Choose among "annotations" and "Trigger"'):
        opened(file, marker_source="log")


def test_a_marker_to_which_two_sources_give_different_codes_is_left_out(tmp_path):
    codes = [code % 5 + 1 if place == 50 else code for place, code in enumerate(CODES)]
    assert stimuli_of(opened(edf(tmp_path / "a.edf", Trigger=line(codes)))) == SHOWN[:50] + SHOWN[51:]


@pytest.mark.parametrize("physical", [(-262144, 262143), (-187500, 187500), (-1, 1)])
def test_codes_are_the_digital_values_whatever_the_headers_unit(tmp_path, physical):
    recording = opened(bdf(tmp_path, line([100 + code for code in CODES]), "uV", physical))
    assert stimuli_of(recording) == [(f"10{label}", at_s) for label, at_s in SHOWN]


def test_biosemis_new_epoch_bit_is_a_break(tmp_path):
    status = line() + 2**20
    status[:RATE] += 2**16
    status[78 * RATE : 79 * RATE] += 2**16
    recording = opened(bdf(tmp_path, status))
    assert (recording.breaks, stimuli_of(recording)) == ((78 * RATE,), SHOWN)


@pytest.mark.parametrize(
    ("stem", "volts", "rest", "noise"), [("STI00", 5, 0, 0), ("Digital input ", 3.3, 0, 0.1), ("TTL", -5, 5, 0)]
)
def test_lines_of_one_bit_each_are_combined(tmp_path, stem, volts, rest, noise):
    lines = {
        f"{stem}{bit + 1}": rest + volts * (line().astype(int) >> bit & 1) + RNG.normal(0, noise, N_SAMPLES)
        for bit in range(3)
    }
    file = edf(tmp_path / "a.edf", (), **lines)
    assert stimuli_of(opened(file)) == SHOWN
    assert set(counts_of(opened(file, trigger_lines=list(reversed(lines))))) == {"4", "2", "6", "1", "5"}


def test_columns_of_one_bit_each_are_combined_when_named(tmp_path):
    bits = [line().astype(int) >> bit & 1 for bit in range(3)]
    file = table(tmp_path / "a.csv", ("Pz", "x", "y", "z"), zip(eeg()[2].round(2), *bits, strict=True))
    assert stimuli_of(opened(file, rate_hz=RATE, trigger_lines=("x", "y", "z"))) == SHOWN


@pytest.mark.parametrize(
    "floating",
    [
        930 + np.cumsum(RNG.normal(0, 0.1, N_SAMPLES)),
        (930 + np.cumsum(RNG.normal(0, 0.05, N_SAMPLES))).round(),
        930 + 8 * np.sin(np.arange(N_SAMPLES) / 400),
        RNG.normal(0, 0.2, N_SAMPLES),
    ],
)
def test_noise_makes_no_markers(tmp_path, floating):
    assert stimuli_of(opened(edf(tmp_path / "a.edf", Trigger=floating))) == SHOWN
    assert not opened(edf(tmp_path / "b.edf", (), Trigger=floating)).events


def test_a_code_that_repeats_on_a_line_that_rests_high_counts_each_time(tmp_path):
    assert stimuli_of(opened(edf(tmp_path / "a.edf", (), Trigger=np.where(line() > 0, line(), 255)))) == SHOWN


def test_a_keys_bit_can_be_masked_and_never_repeats_a_code(tmp_path):
    file = edf(tmp_path / "a.edf", (), Trigger=line(length=200) + line([64] * 120, KEYS_S, length=20))
    assert stimuli_of(opened(file, trigger_mask="0x0F")) == SHOWN
    assert [one for one in stimuli_of(opened(file)) if int(one[0]) < 64] == SHOWN
    written = edf(tmp_path / "b.edf", [(str(int(label) + 128), at_s) for label, at_s in SHOWN])
    assert stimuli_of(opened(written, trigger_mask=127)) == SHOWN


def test_codes_that_brainvision_split_into_s_and_r_are_joined(tmp_path):
    whole = {1: 1, 2: 17, 3: 33, 4: 18, 5: 16}
    markers = [
        f"{kind},{kind[0]}{half:3},{round(at_s * RATE) + 1}"
        for code, at_s in zip(CODES, ONSETS_S, strict=True)
        for kind, half in (("Stimulus", whole[code] % 16), ("Response", whole[code] // 16))
        if half
    ]
    file = write_brainvision(tmp_path / "a.vhdr", eeg(), markers)
    assert sorted(counts_of(opened(file)).values()) == [24] * 5
    assert counts_of(opened(file, split_bits=4)) == {f"Stimulus/S{code:3}": 24 for code in whole.values()}
    assert counts_of(opened(file, split_bits=0))["Stimulus/S  1"] == 72


@pytest.mark.parametrize(
    "extra",
    [
        [("9", at_s + 0.03) for at_s in ONSETS_S],
        [("10", at_s - 0.5) for at_s in ONSETS_S],
        [(str(201 + (code == 2)), at_s) for code, at_s in zip(CODES, KEYS_S, strict=True)],
        [("200", at_s) for code, at_s in zip(CODES, KEYS_S, strict=True) if code == 2],
        [("button", at_s) for at_s in KEYS_S],
        [("bad_movement", at_s) for at_s in KEYS_S[::4]],
        [(label, at_s + 0.012) for label, at_s in SHOWN],
    ],
    ids=["sensor", "fixation", "two keys", "key to the target", "named key", "bad stretches", "each twice"],
)
def test_what_comes_along_with_the_items_is_none(tmp_path, extra):
    assert stimuli_of(opened(edf(tmp_path / "a.edf", SHOWN + extra))) == SHOWN


@pytest.mark.parametrize(
    "odd", [["button"], ["bad_cheque", "scanner"], ["button", "key_ring", "scanner", "bad_cheque"]]
)
def test_an_ordinary_word_is_an_item(tmp_path, odd):
    words = WORDS | dict(enumerate(odd, 1))
    shown = [(words[code], at_s) for code, at_s in zip(CODES, ONSETS_S, strict=True)]
    recording = opened(edf(tmp_path / "a.edf", [*shown, ("block_start", 2.0)]))
    assert (stimuli_of(recording), recording.bad_spans) == (shown, ())
    for header, rows in ((("label", "onset"), shown), (("label",), [row[:1] for row in shown])):
        assert stimuli_of(opened(edf(tmp_path / "b.edf"), events=[table(tmp_path / "e.csv", header, rows)])) == shown


def test_look_alikes_are_one_item_and_can_be_typed_either_way(tmp_path, gkt):
    spellings = {"1": ["1", "1", "01", "۱"], "2": ["كيف"]}
    shown = [
        (spellings.get(label, [label])[n % len(spellings.get(label, [0]))], at_s)
        for n, (label, at_s) in enumerate(SHOWN)
    ]
    file = edf(tmp_path / "a.edf", shown)
    assert sorted(counts_of(recording := opened(file)).values()) == [24] * 5
    assert "markers.look_alikes" in said(recording)
    assert gkt("analyse", file, "--probe", "کیف", "--json").json["verdict"]


def test_labels_that_only_count_the_trials_are_refused_as_such(tmp_path, gkt):
    file = edf(tmp_path / "a.edf", [(f"t{n}", n * 0.003) for n in range(50_000)])
    assert "49,999 further labels" in gkt("analyse", file, "--probe", "t1").err


def test_a_light_sensor_checks_the_markers_though_it_is_not_chosen(tmp_path):
    recording = opened(edf(tmp_path / "a.edf", Photodiode=line([900] * 120, np.array(ONSETS_S) + 0.04, 50)))
    assert stimuli_of(recording) == SHOWN
    assert said(recording)["markers.flashes_unused"].values["delay_ms"] == pytest.approx(40)


def test_the_sources_of_joined_runs_lie_end_to_end(tmp_path):
    first = edf(tmp_path / "a.edf", NAMED)
    markers = [f"Stimulus,{word},{round(at_s * RATE) + 1}" for word, at_s in NAMED]
    recording = opened(first, write_brainvision(tmp_path / "b.vhdr", eeg(seed=1), markers))
    assert counts_of(recording) == dict.fromkeys(WORDS.values(), 48)
    assert recording.marker_sources[0].stimuli[120].onset_s == pytest.approx(156 + 5.4)


def test_an_early_biphasic_response_is_not_called_absent(tmp_path, gkt):
    from scipy.io import savemat

    samples, times_s = np.random.default_rng(2).normal(0, 8, (3, N_SAMPLES)), np.arange(RATE) / RATE
    wave = 9 * np.exp(-0.5 * ((times_s - 0.26) / 0.025) ** 2) - 12 * np.exp(-0.5 * ((times_s - 0.348) / 0.03) ** 2)
    for at_s in np.array(ONSETS_S)[np.array(CODES) == 1]:
        samples[:, round(at_s * RATE) :][:, :RATE] += wave * np.array([[1], [0.7], [0.3]])
    savemat(tmp_path / "a.mat", {"y": samples.T, "trig": line(length=1)[:, None], "fs": RATE})
    result = gkt("analyse", tmp_path / "a.mat", "--probe", "1", "--channel-names", "Fz,Cz,Pz", "--json").json
    assert result["verdict"] in ("inconclusive", "recognised")


def test_no_item_of_an_uneven_random_sequence_is_taken_for_a_companion_or_a_key():
    rng = np.random.default_rng(4)
    for _ in range(1500):
        codes = rng.choice(items := rng.integers(3, 12), rng.integers(30, 200), p=rng.dirichlet(np.full(items, 4)))
        codes = codes[np.append(True, np.diff(codes) != 0)] if rng.random() < 0.7 else codes
        times_s = np.cumsum(rng.choice([0.15, 0.6, 1.5]) * (1 + rng.choice([0, 0.3, 1]) * rng.random(len(codes))))
        events = [Event(str(code), at_s) for code, at_s in zip(codes, times_s, strict=True)]
        assert without_companions(events, []) == events


def test_the_second_stimuli_of_a_complex_trial_stay_stimuli(tmp_path):
    second = [("target" if n % 5 == 0 else "nontarget", at_s + 0.4) for n, at_s in enumerate(ONSETS_S)]
    assert len(stimuli_of(opened(edf(tmp_path / "a.edf", NAMED + second)))) == 240
