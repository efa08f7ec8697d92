import re
from pathlib import Path

from gkt_desktop.bundled import manual_page
from gkt_desktop.engine.cases.examining import load
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.formats.case.archive import VERSION
from gkt_desktop.formats.case.file import CaseFile
from tests.cases import PASSPHRASE

SAMPLES = Path(__file__).parent / "samples"


def test_every_format_version_has_a_sample_that_still_holds():
    for version in range(1, VERSION + 1):
        assert verify_path(SAMPLES / f"version-{version}.gkt").to_dict()["faults"] == []


def test_version_1_reads_as_it_was_written():
    with CaseFile.open(SAMPLES / "version-1.gkt", write=False) as file:
        examination, material = file.case.examinations["1"], load(file, "1")
    assert (file.case.details.title, file.case.examinee_name("1")) == ("Simulated sample", "آزمودنی شبیه‌سازی‌شده")
    assert (examination.checklist["consent"].note, examination.secrecy["Question 1"].kept) == ("In writing", "Sealed")
    assert [one.result["verdict"] for one in examination.analyses] == ["recognised", "recognised"]
    assert (material.plan.rule.shuffles, material.plan.questions[0].probe.label) == (500, "probe")
    assert (
        material.source.edits.bad_spans_s == ((10.0, 12.0),) and not examination.lock.basis.source.edits["bad_spans_s"]
    )
    assert material.recording.simulated and material.recording.channel_names == ("Fz", "Cz", "Pz")


def test_a_protected_case_of_version_1_still_opens():
    with CaseFile.open(SAMPLES / "version-1-protected.gkt", PASSPHRASE, write=False) as file:
        assert file.case.details.title == "Protected sample" and not file.faults


def test_the_manuals_own_check_of_the_chain_agrees():
    names = {}
    exec(
        re.search(r"```python\n(.*?)```", manual_page("case-file.md").read_text(encoding="utf-8"), re.DOTALL)[1], names
    )
    with CaseFile.open(SAMPLES / "version-1.gkt", write=False) as file:
        assert names["last_hash"](SAMPLES / "version-1.gkt") == file.trail[-1].hash
