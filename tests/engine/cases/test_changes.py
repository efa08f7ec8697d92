import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gkt_desktop.engine.cases import pictures
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.history import describe, later_changes, related_examinations
from gkt_desktop.engine.cases.storing import load_inputs, store_inputs
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.engine.examining import examine
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.signals import ChannelView
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Channel, ChannelType
from gkt_desktop.model.source import Edits, Source
from gkt_desktop.model.trained import TrainedModel
from tests.cases import change_plan, examine_as_it_stands, new_place, small_case, small_test, stricter


def through_a_case(source, path):
    """The recording as it opens from its files, and as it opens from a saved case."""
    recording = open_recording(source)
    with CaseFile.new() as file:
        store_inputs(new_place(file), Inputs().with_source(source))
        file.save(path)
    with CaseFile.open(path) as file:
        stored = load_inputs(Place(file, "1")).recording
        assert (stored.events, stored.channels, stored.sfreq) == (recording.events, recording.channels, recording.sfreq)
        end = min(2000, recording.signal.n_samples)
        np.testing.assert_array_equal(stored.signal.read([0], 0, end), recording.signal.read([0], 0, end))
        return [one.name for one in file.case.files.values()]


def test_runs_of_one_name_and_their_tables_are_kept_apart_and_no_folder_is_given_away(tmp_path):
    runs, tables = [], []
    for n in (1, 2):
        (folder := tmp_path / "private" / f"day-{n}").mkdir(parents=True)
        write_recording(small_test(seed=n)[0], folder / "run.vhdr")
        (tmp_path / f"{n}.tsv").write_text(f"onset\tduration\ttrial_type\n{n}\t0\tprobe\n", encoding="utf-8")
        runs.append(folder / "run.vhdr")
        tables.append(tmp_path / f"{n}.tsv")
    names = through_a_case(Source(paths=runs, events=tables, edits=Edits(dropped=("Cz",))), tmp_path / "a.gkt")
    assert names.count("run.eeg") == 2
    assert b"private" not in (tmp_path / "a.gkt").read_bytes()


@pytest.mark.parametrize("pattern", ["faults/renamed.vhdr", "formats/bids/**/*_eeg.vhdr", "formats/eeglab/*.set"])
def test_real_recordings_keep_their_companions(shared_data, tmp_path, pattern):
    through_a_case(Source(paths=(sorted(shared_data.glob(pattern))[0],)), tmp_path / "a.gkt")


def test_stimuli_and_the_model_travel_with_the_case(tmp_path):
    (tmp_path / "pictures").mkdir()
    Image.new("CMYK", (900, 600), "red").save(tmp_path / "pictures" / "ring.jpg")
    content, protocol = (tmp_path / "pictures" / "ring.jpg").read_bytes(), small_test()[1]
    probe, *others = protocol.questions[0].items
    items = (probe.changed(picture=str(tmp_path / "pictures" / "ring.jpg")), *others)
    model = TrainedModel(method="p300", parameters={"weights": [1.5]})
    with CaseFile.new() as file:
        store_inputs(
            new_place(file), Inputs(protocol.changed(questions=(protocol.questions[0].changed(items=items),)), model)
        )
        file.save(tmp_path / "a.gkt")
    shutil.rmtree(tmp_path / "pictures")
    with CaseFile.open(file.path) as file:
        inputs = load_inputs(place := Place(file, "1"))
        assert Path(inputs.plan.questions[0].probe.picture).read_bytes() == content
        assert inputs.model == model and len(pictures.view(place).images) == 1
        store_inputs(place, inputs)
        assert not file.unsaved


def test_the_lock_comes_before_the_first_verdict_and_later_changes_are_listed(tmp_path):
    with small_case(tmp_path / "a.gkt") as file:
        assert [entry.action for entry in file.trail[-2:]] == ["lock", "analysis"]
        examine_as_it_stands(place := Place(file, "1"))
        assert not file.unsaved and not later_changes(file.trail, "1")
        inputs = store_inputs(place, change_plan(place, stricter).with_edits(Edits(bad_trial_onsets_s=(4.0,))))
        assert file.case.examinations["1"].current is None
        examine(inputs, place=place)
    assert [describe(entry) for entry in later_changes(file.trail, "1")] == [
        "rule.alpha: 0.01 → 0.001",
        "edits.bad_trial_onsets_s.1: absent → 4.0",
    ]
    assert [one.result["verdict"] for one in file.case.examinations["1"].analyses] == ["recognised", "inconclusive"]
    assert [check.status for check in verify_path(file.path).checks] == ["holds"] * 4


def test_the_same_recording_under_another_name_is_stored_once_and_noticed():
    with small_case() as file:
        for seed in (0, 1):
            recording = replace(small_test(seed=seed)[0], name="Renamed")
            store_inputs(new_place(file), Inputs().with_recording(recording))
        assert sum(path.endswith(".eeg") for path in file.case.files) == 2
        assert related_examinations(file.case, "1") == ["2"]


def test_a_rerun_does_not_depend_on_a_later_readers_guesses(tmp_path, monkeypatch):
    def read_otherwise(source, progress):
        read = open_recording(source, progress)
        channels = tuple(Channel(f"Ch {n}", ChannelType.OTHER, "mV") for n in range(4))
        signal = ChannelView(read.signal, (2, 0, 1, 0), (1e-3, -2.0, 1.0, 0.0))
        return replace(read, channels=channels, signal=signal, events=read.events[:5], sfreq=200.0)

    small_case(tmp_path / "a.gkt").close()
    monkeypatch.setattr("gkt_desktop.engine.cases.rereading.open_recording", read_otherwise)
    assert verify_path(tmp_path / "a.gkt").status == "holds"
    other = small_test(seed=1)[0].signal
    for name in ("open_recording", "open_signal"):
        monkeypatch.setattr(
            f"gkt_desktop.engine.cases.rereading.{name}", lambda *given: replace(open_recording(*given), signal=other)
        )
    verification = verify_path(tmp_path / "a.gkt")
    assert verification.status == "not_repeatable" and " now read " in verification.checks[-1].findings[0]


def test_a_file_that_changed_since_it_was_opened_is_refused(tmp_path):
    write_recording(small_test()[0], tmp_path / "run.edf")
    inputs = Inputs().with_source(Source(paths=(tmp_path / "run.edf",)))
    write_recording(small_test(seed=1)[0], tmp_path / "run.edf")
    with CaseFile.new() as file, pytest.raises(InputError, match="changed since it was opened"):
        store_inputs(new_place(file), inputs)


def test_a_logo_that_is_no_picture_is_refused(tmp_path):
    (tmp_path / "logo.png").write_text("words", encoding="utf-8")
    with pytest.raises(InputError, match="not a picture"):
        pictures.read_logo(tmp_path / "logo.png")
