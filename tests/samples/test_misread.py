"""Cases whose files an earlier release misread. `make_misread.py` wrote them."""

import json
import shutil
from pathlib import Path

import pytest

from gkt_desktop.formats.case.file import CaseFile
from tests.pdfs import pages_in

CASES = sorted((Path(__file__).parent / "misread").glob("*.gkt"))
CORRECTED = {
    "two-streams": "each was counted once",
    "no-reference": "re-referenced",
    "wrong-log": "cannot be aligned",
    "bursts": "too early",
}


def analyses_in(case):
    with CaseFile.open(case, write=False) as file:
        return [one.result for one in file.case.examinations["1"].analyses]


@pytest.mark.parametrize("sample", CASES, ids=lambda path: path.stem)
def test_the_verdict_stands_the_correction_is_said_and_a_new_analysis_uses_it(sample, tmp_path, gkt):
    case, corrected = Path(shutil.copy(sample, tmp_path)), CORRECTED[sample.stem.rpartition("-")[0]]
    (recorded,) = analyses_in(case)

    shown = gkt("analyse", case, "--json").json
    assert (shown["verdict"], shown["p_value"], shown["simulated"]) == (recorded["verdict"], recorded["p_value"], True)
    assert corrected in shown["correction"]
    assert "analyse anew" in " ".join(gkt("analyse", case).out.split())
    checked = json.loads(gkt("verify", case, "--json").out)
    # The first format kept no reading, and two streams can no longer be counted twice.
    assert checked["status"] == ("not_repeatable" if sample.stem == "two-streams-0.1.0" else "holds")
    assert corrected in str(checked["checks"])
    assert case.read_bytes() == sample.read_bytes()

    again = gkt("analyse", case, "--again", "--json")
    if sample.stem.startswith("wrong-log"):
        assert corrected in again.err
        assert analyses_in(case) == [recorded]
        return
    assert any(corrected in warning for warning in again.json["warnings"])
    assert again.json["questions"][0]["items"][0]["trials"] == 20
    assert analyses_in(case) == [recorded, analyses_in(case)[1]]
    assert "correction" not in gkt("analyse", case, "--json").json
    assert json.loads(gkt("verify", case, "--json").out)["status"] == checked["status"]


def test_the_report_of_the_recorded_verdict_says_what_was_corrected(tmp_path, gkt):
    case = shutil.copy(CASES[0].with_name("two-streams-0.4.0.gkt"), tmp_path)
    assert gkt("analyse", case, "--report", tmp_path / "a.pdf").code == 0
    assert "200 then, 100 now" in " ".join(" ".join(pages_in(tmp_path / "a.pdf")).split())


def test_the_recorders_file_brings_its_protocol(released, tmp_path, gkt):
    case = shutil.copy(released / "a303a75/recorded-live.gkt", tmp_path)
    result = gkt("analyse", released / "a303a75/live.gktrec", "--json").json
    assert result["verdict"] == gkt("analyse", case, "--json").json["verdict"]
