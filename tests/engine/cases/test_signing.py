import json
import re
import zipfile

import pytest

from gkt_desktop.bundled import manual_page
from gkt_desktop.engine.cases.blind import deck_of
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.storing import load_inputs
from gkt_desktop.engine.examining import examine_as_reviewer
from gkt_desktop.formats.case import sealing
from gkt_desktop.formats.case.file import CaseFile
from tests.cases import PASSPHRASE, rewrite_json, rewrite_trail, small_case
from tests.pdfs import lacking, pages_in


@pytest.fixture
def path(gkt, tmp_path, monkeypatch):
    monkeypatch.setattr(sealing, "_COST", 10)
    monkeypatch.setenv("GKT_KEY_PASSPHRASE", PASSPHRASE)
    small_case(tmp_path / "a.gkt").close()
    gkt("case", "set", tmp_path / "a.gkt", "--examiner", "Examiner E", "--title", "First")
    return tmp_path / "a.gkt"


@pytest.fixture
def sign(gkt, path):
    def as_reviewer(name="Reviewer R", *flags):
        key = path.with_name(f"{len(list(path.parent.iterdir()))}.gktkey")
        fingerprint = gkt("case", "key", key, "--name", name).out.strip().rpartition(": ")[2]
        return fingerprint, gkt("case", "sign", path, "--key", key, *flags)

    return as_reviewer


def faults(gkt, path, *flags):
    return " ".join(json.loads(gkt("verify", path, *flags, "--json").out)["faults"])


def test_a_sign_off_holds_for_its_key_alone_and_says_what_came_after(gkt, path, sign):
    fingerprint, _ = sign()
    assert gkt("verify", path, "--signer", fingerprint.upper()).code == 0
    assert "signed no sign-off" in faults(gkt, path, "--signer", "0" * 32)
    gkt("case", "finalise", path)
    gkt("case", "certificate", path, path.with_suffix(".pdf"))
    [page] = pages_in(path.with_suffix(".pdf"))
    assert not lacking(page, "Reviewer R", fingerprint, "none made", "does not prove who held")
    assert (
        gkt("verify", path, *re.search(r"--seal \w+", page)[0].split(), "--json").json["sign_offs"][0]["changes_since"]
        == 0
    )
    gkt("case", "reopen", path, "--reason", "A slip")
    gkt("case", "set", path, "--examinee", "Another")
    gkt("case", "report", path, path.with_suffix(".pdf"), "--short")
    assert "One change was made to the case afterwards" in " ".join(pages_in(path.with_suffix(".pdf")))
    assert gkt("verify", path, "--json").json["sign_offs"][0]["changes_since"] == 1


def test_a_history_that_was_rewritten_whole_passes_the_chain_but_not_the_signature(gkt, path, sign):
    def retitle(entries):
        for change in (one for entry in entries for one in entry["changes"] if one["place"] == ["details", "title"]):
            change["new"] = ["Forged"]

    sign()
    rewrite_json(path, lambda top: top["case"]["details"].update(title="Forged"))
    rewrite_trail(path, retitle, rehash=True)
    assert faults(gkt, path) == "It was given for another case, or another history of this one."
    gkt("case", "report", path, path.with_suffix(".pdf"), "--short")
    assert "is not genuine" in pages_in(path.with_suffix(".pdf"))[0]
    assert gkt("case", "certificate", path, path.with_suffix(".pdf")).code == 2


def test_a_disagreement_cannot_be_turned_into_agreement(gkt, path, sign):
    assert "what you disagree with" in sign("Reviewer R", "--disagree")[1].err
    sign("Reviewer R", "--disagree", "--remarks", "Too many blinks")
    gkt("case", "report", path, path.with_suffix(".pdf"), "--short")
    assert "disagrees. Reason given: Too many blinks" in pages_in(path.with_suffix(".pdf"))[0]
    rewrite_json(path, lambda top: top["case"]["sign_offs"][0]["statement"].update(conclusion="agrees"))
    rewrite_trail(
        path, lambda entries: entries[-2]["changes"][0]["new"][0]["statement"].update(conclusion="agrees"), True
    )
    assert faults(gkt, path) == "The signature does not fit its statement and key."


def test_the_examiner_cannot_sign_and_a_key_is_neither_readable_nor_replaced(gkt, path, sign, monkeypatch):
    assert "cannot review it" in sign("Dr examiner e")[1].err
    [key] = path.parent.glob("*.gktkey")
    assert b"examiner" not in key.read_bytes() and "exists" in gkt("case", "key", key, "--name", "B").err
    assert "no reviewer's key" in gkt("case", "sign", path, "--key", path).err
    monkeypatch.setenv("GKT_KEY_PASSPHRASE", "another one altogether")
    assert "not the passphrase" in gkt("case", "sign", path, "--key", key).err


def test_a_reviewers_own_result_is_recorded_repeated_and_printed_where_it_differs(gkt, path):
    with CaseFile.open(path) as file:
        inputs = load_inputs(place := Place(file, "1"))
        deck = deck_of(inputs)
        review = examine_as_reviewer(place, inputs, "Reviewer R", deck.review(range(len(deck.data_uv) - 9)))
        assert (review.verdict, place.examination.current.stated.verdict, file.trail[-1].actor) == (
            "invalid",
            "recognised",
            "Reviewer R",
        )
    assert "review by Reviewer R: Run again, it gives the same result" in gkt("verify", path).out
    gkt("case", "report", path, path.with_suffix(".pdf"), "--short")
    assert "chose in a blind review, the result is: invalid" in pages_in(path.with_suffix(".pdf"))[0]


def test_the_manuals_own_check_of_a_signature_agrees(path, sign):
    names, (fingerprint, _) = {}, sign()
    exec(re.search(r"```python\n(.*?)```", manual_page("review.md").read_text(encoding="utf-8"), re.DOTALL)[1], names)
    with zipfile.ZipFile(path) as archive:
        [signed] = json.loads(archive.read("case.json"))["case"]["sign_offs"]
    assert names["signer"](signed) == fingerprint.replace(" ", "")
