"""What a file marks as bad is left out and counted."""

import mne
import numpy as np
import pytest
from scipy.io import savemat

import gkt_desktop
from tests.files import noise_uv, opened, write_brainvision

COUNT, LENGTH, ZERO = 12, 120, 20
INFO = mne.create_info(["Fz", "Cz", "Pz"], 100, "eeg")


def structs(**fields):
    array = np.empty(len(next(iter(fields.values()))), [(name, object) for name in fields])
    for name, values in fields.items():
        for place, value in enumerate(values):
            array[name][place] = value
    return array


def at(numbers, value=1, rest=0):
    return [value if number in numbers else rest for number in range(COUNT)]


def write_set(path, is_cut=True, seed=0, event=None, **more):
    events = {"type": ["a", "b", "c"] * 4, "latency": [n * LENGTH + ZERO + 1 for n in range(COUNT)], **(event or {})}
    shape = {"pnts": LENGTH, "trials": COUNT, "xmin": -0.2} if is_cut else {"pnts": LENGTH * COUNT, "trials": 1}
    data = np.random.default_rng(seed).normal(0, 5, (3, LENGTH, COUNT))
    eeg = {"data": data if is_cut else data.reshape(3, -1), "nbchan": 3, "srate": 100, "event": structs(**events)}
    savemat(path, {"EEG": eeg | shape | {"chanlocs": structs(labels=INFO.ch_names)} | more}, appendmat=False)
    return path


def marked(recording):
    return [number for number, event in enumerate(recording.events) if event.onset_s in recording.bad_trial_onsets_s]


def finding(recording, code):
    return next(warning.values for warning in recording.warnings if warning.code == code)


@pytest.mark.parametrize(
    "marks",
    [
        {"reject": {"rejmanual": at([3, 7]), "gcompreject": at([1])}},
        {"reject": {"rejthresh": at([3]), "icarejkurt": at([7]), "rejmanual": []}},
        {"event": {"flag": np.add(at([3, 7], 5), at([1], 256))}},
        {"event": {"item": range(1, 13)}, "EVENTLIST": {"eventinfo": structs(flag=at([3, 7]))}},
        {"event": {"bini": [1] * COUNT, "enable": at([3, 7], -1, 1)}},
        {"epoch": structs(eventlatency=[[0, 400]] * COUNT, eventflag=at([3, 7], [3, 0], [0, 1]))},
    ],
)
def test_eeglabs_and_erplabs_marks_are_read(tmp_path, marks):
    recording = opened(write_set(tmp_path / "a.set", **marks))
    assert marked(recording) == [3, 7] and finding(recording, "marks.trials") == {"count": 2, "trials": COUNT}


def test_an_invalid_event_or_a_boundary_spoils_its_epoch_but_a_neighbours_flag_does_not(tmp_path):
    later = {"type": ["x", "boundary", "x", "x"], "enable": [-1, 1, 0, 1], "flag": [0, 0, 0, 1], "bini": [-1] * 4}
    own = {"type": ["a"] * COUNT, "enable": [1] * COUNT, "flag": [0] * COUNT, "bini": [1] * COUNT}
    latencies = [*(n * LENGTH + ZERO + 1 for n in range(COUNT)), *(n * LENGTH + 70 for n in (2, 4, 6, 8))]
    events = {name: own[name] + later[name] for name in own} | {"latency": latencies}
    assert marked(opened(write_set(tmp_path / "a.set", event=events))) == [2, 4]


def test_marked_epochs_of_every_run_are_rejected(tmp_path):
    runs = [write_set(tmp_path / f"{n}.set", seed=n, reject={"rejmanual": at([n])}) for n in (1, 3)]
    assert np.flatnonzero(~gkt_desktop.load_trials(runs, "a").kept).tolist() == [1, COUNT + 3]
    assert finding(opened(*runs), "marks.trials")["count"] == 2


def test_marks_for_another_number_of_epochs_are_reported_and_not_used(tmp_path):
    recording = opened(write_set(tmp_path / "a.set", reject={"rejmanual": [0, 1, 0]}))
    assert not marked(recording) and finding(recording, "marks.unfitting")["marks"] == 3


def test_a_flag_in_continuous_data_counts_only_if_it_is_erplabs(tmp_path):
    assert marked(opened(write_set(tmp_path / "a.set", False, event={"flag": at([2])}))) == []
    assert marked(opened(write_set(tmp_path / "b.set", False, event={"flag": at([2]), "bini": [1] * COUNT}))) == [2]


def test_a_mark_follows_its_stimulus_to_an_events_tables_time(tmp_path):
    path = write_set(tmp_path / "a.set", False, event={"flag": at([2]), "bini": [1] * COUNT})
    rows = "".join(f"{0.24 + 1.2 * n:.2f},{'abc'[n % 3]}\n" for n in range(COUNT))
    (table := tmp_path / "log.csv").write_text(f"onset,trial_type\n{rows}")
    assert marked(opened(path, events=(table,))) == [2]


def test_mnes_bad_annotations_are_stretches_and_spoil_the_epochs_that_were_kept(tmp_path):
    raw = mne.io.RawArray(noise_uv(3, 2000) * 1e-6, INFO, verbose="error")
    raw.set_annotations(mne.Annotations([2, 4, 6, 3.9, 6.3], [0, 0, 0, 0.5, 0.2], ["a", "b", "a", "BAD-eye", "BAD_x"]))
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    recording = opened(tmp_path / "a_raw.fif")
    assert [event.label for event in recording.events] == ["a", "b", "a"]
    assert finding(recording, "marks.spans") == {"count": 2, "duration_s": pytest.approx(0.7, abs=1e-3), "stimuli": 1}
    events = np.array([[200, 0, 1], [400, 0, 2], [600, 0, 1]])
    epochs = mne.Epochs(raw, events, {"a": 1, "b": 2}, reject_by_annotation=False, verbose="error")
    epochs.save(tmp_path / "a-epo.fif", verbose="error")
    assert marked(opened(tmp_path / "a-epo.fif")) == [1, 2]


def test_brainvisions_bad_intervals_are_counted_over_all_runs(tmp_path):
    runs = []
    for run in (1, 2):
        markers = [
            *(f"Stimulus,S{n % 3},{500 * n + 501}" for n in range(6)),
            f"Bad Interval,Userdefined,{500 * run},50",
        ]
        runs.append(write_brainvision(tmp_path / f"{run}.vhdr", noise_uv(3, 4000) / (3 + run), markers))
    assert finding(opened(*runs), "marks.spans")["stimuli"] == 2
    assert np.flatnonzero(~gkt_desktop.load_trials(runs, "S0").kept).tolist() == [0, 7]


def test_a_channel_is_bad_if_the_file_or_its_sidecar_says_so_in_any_spelling(tmp_path):
    raw = mne.io.RawArray(noise_uv(3, 500) * 1e-6, INFO.copy(), verbose="error")
    raw.info["bads"] = ["Fz"]
    raw.save(tmp_path / "sub-1_task-a_eeg.fif", verbose="error")
    rows = "name\ttype\tunits\tstatus\nFz\tEEG\tV\tn/a\nCZ\tEEG\tV\tbad\nPz\tEEG\tV\tgood\n"
    (tmp_path / "sub-1_task-a_channels.tsv").write_text(rows)
    assert [channel.type for channel in opened(tmp_path / "sub-1_task-a_eeg.fif").channels] == ["misc", "misc", "eeg"]
