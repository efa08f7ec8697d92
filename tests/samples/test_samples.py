"""Every release's files open whole, and its verdicts are repeated. Each folder here is one release's."""

import json
import os
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from pypdf import PdfReader

from gkt_desktop import __version__, analyse
from gkt_desktop.bundled import manual_page
from gkt_desktop.cli.app import build_app
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.history import later_changes
from gkt_desktop.engine.cases.register import chosen_folders
from gkt_desktop.engine.cases.storing import load_inputs
from gkt_desktop.engine.examining import examine
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.case.archive import VERSION
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.model_file import read_model, read_validation
from gkt_desktop.formats.protocol_file import read_protocol
from gkt_desktop.formats.reviewer_key import read_key
from gkt_desktop.formats.settings_file import read_settings
from gkt_desktop.formats.streams.kept import read_setup
from gkt_desktop.gui.preferences import preferences
from gkt_desktop.model.memory import MemorySettings
from gkt_desktop.model.revisions import revisions
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.model.source import ImportOptions
from tests.cases import PASSPHRASE, change_plan, leave_figures_blank, rewrite_last_analysis, small_test, stricter
from tests.pdfs import pages_in

SAMPLES = Path(__file__).parent
each_release = pytest.mark.parametrize("folder", sorted(SAMPLES.glob("[0-9]*")), ids=lambda folder: folder.name)
RELEASED_CASES = [
    "many-methods",
    "protected",
    "real-child",
    "recorded-live",
    "screening",
    "two-examinees",
    "with-model",
]


def holds_and_prints_without_a_new_analysis(gkt, original, tmp_path):
    path = shutil.copyfile(original, tmp_path / "case.gkt")
    examinations = gkt("case", "show", path, "--json").json["case"]["examinations"]
    verified = gkt("verify", path, "--json").json
    reruns = [check for check in verified["checks"] if "same result" in check["findings"][0]]
    runs = sum(len(one["analyses"]) + len(one["second_reviews"]) for one in examinations.values())
    assert (verified["status"], len(reruns)) == ("holds", runs)
    analysed = {key: one for key, one in examinations.items() if one["analyses"]}
    for key, one in analysed.items():
        shown = gkt("analyse" if one["kind"] == "gkt" else "screen", path, "--examination", key, "--json").json
        recorded = one["analyses"][-1]["result"]
        assert {name: shown[name] for name in recorded} == recorded
        assert shown["method_revision"] == recorded.get("method_revision", 1)
    assert path.read_bytes() == original.read_bytes()
    for key, one in analysed.items():
        assert gkt("case", "report", path, tmp_path / "a.pdf", "--examination", key).code == 0
        first_page = " ".join(PdfReader(tmp_path / "a.pdf").pages[0].extract_text().split())
        assert one["analyses"][-1]["result"]["headline"] in first_page and "stands as release" not in first_page
        assert gkt("case", "report", path, tmp_path / "a.pdf", "--examination", key, "--short").code == 0
        short = pages_in(tmp_path / "a.pdf")
        assert len(short) <= 2 and f"Result: {one['analyses'][-1]['result']['verdict'].replace('_', ' ')}" in short[0]
        assert not re.search("AUC|oddball|number-test|bootstrap", " ".join(short), re.IGNORECASE)
    assert gkt("case", "report", path, tmp_path / "a.pdf", "--summary", "--withhold-probes").code == (
        0 if examinations else 2
    )
    assert gkt("case", "show", path, "--json").json == {
        "case": gkt("case", "show", original, "--json").json["case"],
        "faults": [],
    }


@pytest.fixture
def quick_reports(monkeypatch):
    leave_figures_blank(monkeypatch)
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.opinion_ids", lambda *_: ())


@pytest.mark.parametrize(
    "case", sorted(SAMPLES.glob("[0-9]*/*.gkt")), ids=lambda case: f"{case.parent.name}-{case.stem}"
)
def test_a_sample_case_holds_and_prints_its_recorded_verdict(gkt, case, tmp_path, monkeypatch, quick_reports):
    monkeypatch.setenv("GKT_PASSPHRASE", PASSPHRASE)
    holds_and_prints_without_a_new_analysis(gkt, case, tmp_path)


@pytest.mark.parametrize("name", RELEASED_CASES)
def test_a_released_case_holds_and_prints_its_recorded_verdict(
    gkt, released, name, tmp_path, monkeypatch, quick_reports
):
    monkeypatch.setenv("GKT_PASSPHRASE", "correct horse")
    holds_and_prints_without_a_new_analysis(gkt, released / "a303a75" / f"{name}.gkt", tmp_path)


def test_the_other_released_files_give_what_their_cases_recorded(gkt, released):
    folder = released / "a303a75"

    def recorded(name):
        return gkt("case", "show", folder / name, "--json").json["case"]["examinations"]["1"]["analyses"][-1]

    modelled = analyse(folder / "knowing.edf", model=folder / "p300.gktmodel")
    assert modelled.p_value == pytest.approx(recorded("with-model.gkt")["result"]["p_value"], abs=3e-4)
    live = analyse(
        folder / "live.gktrec", protocol=recorded("recorded-live.gkt")["basis"]["plan"] | {"method_revision": 1}
    )
    assert live.effect == pytest.approx(recorded("recorded-live.gkt")["result"]["effect"], abs=1e-4)
    assert read_protocol(folder / "complex-trial.toml").presentation.paradigm == "complex-trial"


def test_every_released_flag_is_still_there(released):
    from typer.main import get_command

    for name, flags in json.loads((released / "a303a75" / "flags.json").read_bytes()).items():
        command = get_command(build_app())
        for word in name.split():
            command = command.commands[word]
        assert set(flags) <= {flag for one in command.params for flag in (*one.opts, *one.secondary_opts)}, name


def test_a_reviewers_key_and_the_registers_folders_open():
    assert read_key(SAMPLES / "0.4.0" / "reviewer.gktkey", PASSPHRASE).name == "Sample reviewer"
    shutil.copytree(SAMPLES / "0.4.0", Path(os.environ["GKT_HOME"]) / "config", ignore=shutil.ignore_patterns("*.gkt*"))
    assert chosen_folders() == (Path("cases"),)


def test_the_present_case_format_has_a_sample():
    with zipfile.ZipFile(max(SAMPLES.glob("*/knowledge.gkt"))) as archive:
        assert json.loads(archive.read("case.json"))["version"] == VERSION


@each_release
def test_settings_models_and_recordings_open_whole(gkt, folder):
    assert read_protocol(folder / "protocol.toml").rule.shuffles == 500
    assert read_settings(folder / "import-choices.toml", ImportOptions, "file").unit == "µV"
    assert read_settings(folder / "screening-settings.toml", ScreeningSettings, "file").alpha == 0.04
    assert read_settings(folder / "memory-settings.toml", MemorySettings, "file").version == 1
    revision, tests = (1, 2) if folder.name in ("0.1.0", "0.2.0") else (2, 4)
    model, rates = read_model(folder / "p300.gktmodel"), read_validation(folder / "validation.json").rates[0]
    assert (model.method_revision, rates.method_revision, rates.hits.total) == (revision, revision, tests)
    assert (model.calibration is None) == (revision == 1)
    assert read_model(folder / "screening.gktmodel").method_revision == 1
    assert gkt("inspect", folder / "unfinished.gktrec", "--json").json["simulated"]
    shutil.copytree(folder, Path(os.environ["GKT_HOME"]) / "config", ignore=shutil.ignore_patterns("*.gkt*"))
    assert (preferences().theme, preferences().panels["letterhead"]["paper"]) == ("dark", "letter")


@each_release
def test_a_results_keys_are_all_still_given(gkt, folder, tmp_path):
    with zipfile.ZipFile(folder / "knowledge.gkt") as archive:
        recording = archive.extract(next(name for name in archive.namelist() if name.endswith(".edf")), tmp_path)
    now = gkt("analyse", recording, "--protocol", folder / "protocol.toml", "--json").json
    then = json.loads((folder / "result.json").read_bytes())
    for path in (lambda one: one, lambda one: one["gates"][0], lambda one: one["questions"][0]["items"][0]):
        assert path(then).keys() <= path(now).keys()


def test_a_forged_verdict_in_an_earlier_releases_case_is_found_by_the_rerun(gkt, tmp_path):
    path = shutil.copyfile(SAMPLES / "0.1.0" / "knowledge.gkt", tmp_path / "a.gkt")
    rewrite_last_analysis(path, lambda analysis: analysis["result"].update(verdict="not_recognised"))
    assert gkt("verify", path).code == 1


def test_work_goes_on_in_an_earlier_releases_case_without_rewriting_what_it_holds(gkt, tmp_path):
    path = shutil.copyfile(SAMPLES / "0.1.0" / "edited.gkt", tmp_path / "a.gkt")
    with CaseFile.open(path) as file:
        place = Place(file, "1")
        inputs, changes = load_inputs(place), len(later_changes(file.trail, "1"))
        assert examine(inputs, place=place).stated.to_dict()["software"] == "0.1.0" and not file.unsaved
        place.change("details", "Edited: remarks", remarks="Later")
        assert [change.place for change in file.trail[-1].changes] == [("examinations", "1", "remarks")]
        change_plan(place, stricter)
        examine(inputs, place=place)
        assert (len(place.examination.analyses), len(later_changes(file.trail, "1"))) == (2, changes)
        examine(change_plan(place, stricter), place=place)
    assert gkt("verify", path).code == 0
    assert gkt("analyse", path, "--json").json["software"] == __version__


def test_the_next_examinee_after_an_earlier_releases_case_gets_the_newest_revision():
    with CaseFile.open(SAMPLES / "0.1.0" / "edited.gkt", write=False) as file:
        earlier = load_inputs(Place(file, "1"))
        opened = Inputs().with_recording(small_test(seed=5)[0])
        again, another = (examine(opened.following(earlier, same)).result for same in (True, False))
    assert (again.protocol.method_revision, another.protocol.method_revision) == (1, max(revisions()))
    assert (another.protocol.rule.shuffles, another.protocol.method_settings["p300"]["start_ms"]) == (500, 230)


def test_version_1_reads_as_it_was_written():
    with CaseFile.open(SAMPLES / "0.1.0" / "edited.gkt", write=False) as file:
        examination, inputs = file.case.examinations["1"], load_inputs(Place(file, "1"))
    assert (file.case.details.title, file.case.examinee_name("1")) == ("Simulated sample", "آزمودنی شبیه‌سازی‌شده")
    assert (examination.checklist["consent"].note, examination.secrecy["Question 1"].kept) == ("In writing", "Sealed")
    assert [one.result["verdict"] for one in examination.analyses] == ["recognised", "recognised"]
    assert (inputs.plan.rule.shuffles, inputs.plan.questions[0].probe.label) == (500, "probe")
    assert inputs.edits.bad_spans_s == ((10.0, 12.0),) and not examination.lock.basis.source.edits["bad_spans_s"]
    assert inputs.recording.simulated and inputs.recording.channel_names == ("Fz", "Cz", "Pz")


@each_release
def test_the_manuals_own_check_of_the_chain_agrees(folder):
    names = {}
    exec(
        re.search(r"```python\n(.*?)```", manual_page("case-file.md").read_text(encoding="utf-8"), re.DOTALL)[1], names
    )
    with CaseFile.open(folder / "knowledge.gkt", write=False) as file:
        assert names["last_hash"](folder / "knowledge.gkt") == file.trail[-1].hash


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*/stream-setup.toml")), ids=lambda path: path.parent.name)
def test_a_laboratorys_set_up_opens_whole(path):
    setup = read_setup(path)
    assert (setup.stream, setup.unit, setup.scale, setup.channels[0].name) == ("Amplifier", "mV", 0.5, "Pz")
