import json
from dataclasses import replace

import mne
import pytest

from gkt_desktop.engine.cases.bids import export_bids
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.storing import load_inputs, store_inputs
from gkt_desktop.engine.examining import examine
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.interview import Answer
from gkt_desktop.model.recording import Event, EventKind
from gkt_desktop.model.source import Edits
from tests.cases import new_place, retitle, small_test


@pytest.fixture
def file():
    recording, protocol = small_test()
    events = [replace(one, label="SECRET-ring") if one.label == "probe" else one for one in recording.events]
    recording = replace(recording, name="SECRET name", events=(Event("Comment/SECRET", 0, EventKind.NOTE), *events))
    probe, *others = protocol.questions[0].items
    question = protocol.questions[0].changed(name="SECRET", items=(probe.changed(label="SECRET-ring"), *others))
    with CaseFile.new() as file:
        retitle(file, "SECRET")
        for _ in range(2):
            inputs = Inputs(protocol.changed(name="SECRET", questions=(question,))).with_recording(recording)
            store_inputs(new_place(file, "SECRET"), inputs)
        file.record(
            "details", "Refused", lambda case: case.with_examination("2", checklist={"consent": Answer(answer="no")})
        )
        yield file


def test_the_export_holds_no_wording_and_nobody_who_refused(file, tmp_path):
    assert export_bids(file, tmp_path / "set") == ("Examination 2 was left out: the examinee did not consent.",)
    written = [path for path in (tmp_path / "set").rglob("*") if path.is_file()]
    assert not [path for path in written if b"SECRET" in path.read_bytes() or "sub-02" in str(path)]
    assert "simulated" in json.loads((tmp_path / "set" / "dataset_description.json").read_bytes())["Name"]
    raw = mne.io.read_raw(tmp_path / "set/sub-01/ses-01/eeg/sub-01_ses-01_task-gkt_eeg.vhdr", verbose="error")
    assert raw.info["meas_date"] is None and raw.ch_names == ["Fz", "Cz", "Pz"]
    assert file.trail[-1].action == "export"


def test_the_export_gives_the_same_result(file, gkt, tmp_path):
    place = Place(file, "1")
    first = examine(load_inputs(place).with_edits(Edits(bad_trial_onsets_s=(4.0,))), place=place).result
    export_bids(file, tmp_path / "set")
    recording, protocol = next(tmp_path.rglob("*.vhdr")), next(tmp_path.rglob("*.toml"))
    again = gkt("analyse", recording, "--protocol", protocol, "--json").json
    assert (again["p_value"], again["effect"]) == pytest.approx((first.p_value, first.effect), abs=1e-3)


def test_a_folder_in_use_is_refused(file, tmp_path):
    (tmp_path / "other").touch()
    with pytest.raises(InputError, match="new or empty"):
        export_bids(file, tmp_path)
