import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gkt_desktop.engine.cases import changes, live
from gkt_desktop.engine.cases.examining import examine, load, view
from gkt_desktop.engine.cases.history import describe, later_changes, related_examinations
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.source import Edits, Source
from gkt_desktop.model.trained import TrainedModel
from tests.cases import small_case, small_test


def through_a_case(source, path):
    """The recording as it opens from its files, and as it opens from a saved case."""
    recording = open_recording(source)
    with CaseFile.new() as file:
        changes.attach_recording(file, changes.add_examination(file), recording, source)
        file.save(path)
    with CaseFile.open(path) as file:
        stored = load(file, "1").recording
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
        key = changes.add_examination(file)
        changes.set_plan(file, key, protocol.changed(questions=(protocol.questions[0].changed(items=items),)))
        changes.set_model(file, key, model)
        file.save(tmp_path / "a.gkt")
    shutil.rmtree(tmp_path / "pictures")
    with CaseFile.open(file.path) as file:
        material = load(file, key)
        assert Path(material.plan.questions[0].probe.picture).read_bytes() == content
        assert material.model == model and len(view(file, key).images) == 1
        changes.set_plan(file, key, material.plan)
        assert not file.unsaved


def test_the_lock_comes_before_the_first_verdict_and_later_changes_are_listed(tmp_path):
    with small_case(tmp_path / "a.gkt") as file:
        assert [entry.action for entry in file.trail[-2:]] == ["lock", "analysis"]
        examine(file, "1")
        assert not file.unsaved and not later_changes(file.trail, "1")
        protocol = small_test()[1]
        changes.set_plan(file, "1", protocol.changed(rule=protocol.rule.changed(alpha=0.001)))
        changes.set_edits(file, "1", Edits(bad_trial_onsets_s=(4.0,)))
        assert file.case.examinations["1"].current is None
        examine(file, "1")
        file.save()
    assert [describe(entry) for entry in later_changes(file.trail, "1")] == [
        "rule.alpha: 0.01 → 0.001",
        "edits.bad_trial_onsets_s.1: absent → 4.0",
    ]
    assert [one.result["verdict"] for one in file.case.examinations["1"].analyses] == ["recognised", "inconclusive"]
    assert [check.faults for check in verify_path(file.path).checks] == [()] * 4


def test_the_same_recording_under_another_name_is_stored_once_and_noticed():
    with small_case() as file:
        for seed in (0, 1):
            recording = replace(small_test(seed=seed)[0], name="Renamed")
            changes.attach_recording(file, changes.add_examination(file), recording, None)
        assert len(file.case.files) == 6
        assert related_examinations(file.case, "1") == ["2"]


def test_a_recording_in_progress_is_locked_first_and_outlives_its_program(tmp_path):
    recording, protocol = small_test()
    write_recording(recording, tmp_path / "whole.edf")
    with CaseFile.new() as file:
        key = changes.add_examination(file)
        file.save(tmp_path / "a.gkt")
        with live.begin_recording(file, key, protocol, ".edf") as growing:
            growing.write((tmp_path / "whole.edf").read_bytes())
        with pytest.raises(InputError, match="unfinished"):
            live.begin_recording(file, key, protocol)
    with CaseFile.open(file.path) as file:
        live.finish_recording(file, file.journals[0])
        assert examine(file, key)[0].verdict == "recognised"
        assert file.case.examinations[key].lock.basis.source is None
        assert not file.journals and not later_changes(file.trail, key)


def test_a_logo_that_is_no_picture_is_refused(tmp_path):
    (tmp_path / "logo.png").write_text("words", encoding="utf-8")
    with pytest.raises(InputError, match="not a picture"):
        changes.read_logo(tmp_path / "logo.png")
