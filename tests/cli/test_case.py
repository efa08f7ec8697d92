import subprocess
import sys

import pytest

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.formats.case import sealing
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import abandoned_work
from gkt_desktop.formats.protocol_file import write_protocol
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.inference.weighing import list_items
from gkt_desktop.methods.knn_method import RecurrenceKnn
from tests.cases import PASSPHRASE, change_plan, small_test, stricter


@pytest.fixture
def recording(tmp_path):
    """The arguments that name a recording and its protocol."""
    write_recording(small_test(seed=1)[0], tmp_path / "run.edf")
    write_protocol(small_test()[1], tmp_path / "test.toml")
    return tmp_path / "run.edf", "--protocol", tmp_path / "test.toml"


def test_a_saved_case_gives_the_same_result_and_report_without_its_originals(gkt, recording, tmp_path):
    first = gkt("analyse", *recording, "--save-case", tmp_path / "b.gkt", "--report", tmp_path / "1.pdf", "--json").json
    recording[0].unlink()
    assert gkt("analyse", tmp_path / "b.gkt", "--report", tmp_path / "2.pdf", "--json").json == first
    assert (tmp_path / "1.pdf").read_bytes() == (tmp_path / "2.pdf").read_bytes()
    actions = [entry["action"] for entry in gkt("case", "log", tmp_path / "b.gkt", "--json").json["entries"]]
    assert actions[-4:] == ["lock", "analysis", "export", "export"]


def test_saving_to_an_existing_case_adds_an_examinee(gkt, path, recording):
    assert gkt("analyse", *recording, "--save-case", path).code == 0
    assert gkt("case", "set", path, "--examinee", "[bold]B", "--paper", "Letter").code == 0
    shown = gkt("case", "show", path).out
    assert "Examinee A" in shown and "[bold]B" in shown
    assert "Choose 1 or 2" in gkt("analyse", path, "--examination", "3").err


def test_another_method_from_the_terminal_is_a_recorded_change(gkt, path):
    assert gkt("analyse", path, "--method", "bad", "--json").json["method"] == "bad"
    assert '(method: "p300" → "bad")' in gkt("case", "log", path).out
    assert len(gkt("case", "show", path, "--json").json["case"]["examinations"]["1"]["analyses"]) == 2


def test_a_case_that_is_open_elsewhere_can_be_analysed_only_as_it_stands(gkt, path):
    with CaseFile.open(path):
        assert gkt("analyse", path).code == 0
        assert "another window" in gkt("analyse", path, "--method", "bad").err


def test_a_protected_case_needs_its_passphrase(gkt, path, monkeypatch):
    monkeypatch.setattr(sealing, "_COST", 10)
    monkeypatch.setenv("GKT_NEW_PASSPHRASE", PASSPHRASE)
    assert gkt("case", "protect", path).code == 0
    assert b"Examinee A" not in path.read_bytes()
    assert "GKT_PASSPHRASE" in gkt("verify", path).err
    monkeypatch.setenv("GKT_PASSPHRASE", PASSPHRASE)
    assert gkt("verify", path).code == gkt("case", "unprotect", path).code == 0
    assert b"Examinee A" in path.read_bytes()


def test_the_methods_own_settings_are_kept_and_locked(gkt, path):
    examination = gkt("case", "show", path, "--json").json["case"]["examinations"]["1"]
    for plan in (examination["lock"]["basis"]["plan"], examination["analyses"][0]["basis"]["plan"]):
        assert (plan["method_revision"], plan["method_settings"]["p300"]["shrinkage"]) == (2, 0.3)


def test_a_preset_takes_the_place_of_the_settings_that_a_case_wrote_out(gkt, path, monkeypatch):
    monkeypatch.setattr(RecurrenceKnn, "weigh", lambda self, task: list_items(task.trials, task.protocol))

    def plan(*flags):
        assert gkt("analyse", path, "--method", "rqa-knn", *flags).code == 0
        return gkt("case", "show", path, "--json").json["case"]["examinations"]["1"]["basis"]["plan"]

    assert not plan()["method_settings"]["rqa-knn"]["keep_rr"]
    assert plan("--preset", "paper")["method_settings"]["rqa-knn"]["keep_rr"]


def test_printing_never_analyses(gkt, path, tmp_path):
    with CaseFile.open(path) as file:
        change_plan(Place(file, "1"), stricter)
        file.save()
    before = path.read_bytes()
    assert "Analyse it first" in gkt("case", "report", path, tmp_path / "a.pdf").err and path.read_bytes() == before


def test_a_refused_analysis_leaves_no_case_and_no_trace_in_one(gkt, path, recording, tmp_path):
    before = path.read_bytes()
    for case in (path, tmp_path / "new.gkt"):
        assert gkt("analyse", *recording, "--channel", "Oz", "--save-case", case).code == 2
    assert path.read_bytes() == before and not (tmp_path / "new.gkt").exists() and not abandoned_work()


def test_of_programs_that_create_one_case_at_once_none_loses_its_examination(gkt, recording, tmp_path):
    arguments = [sys.executable, "-m", "gkt_desktop.cli", "analyse", *recording, "--save-case", tmp_path / "b.gkt"]
    programs = [subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) for _ in range(3)]
    shown = [b"Recognised" in program.communicate()[0] for program in programs]
    assert shown == [program.returncode == 0 for program in programs]
    assert len(gkt("case", "show", tmp_path / "b.gkt", "--json").json["case"]["examinations"]) == sum(shown) > 0


def test_a_report_never_takes_the_place_of_its_case(gkt, path):
    before = path.read_bytes()
    assert "would be replaced" in gkt("case", "report", path, path).err
    assert path.read_bytes() == before
