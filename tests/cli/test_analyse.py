import csv
import re
from dataclasses import replace

import pytest
from pypdf import PdfReader

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.recording import Event
from tests.handmade import noise_recording


def test_a_simulated_file_is_analysed_without_flags_and_says_that_it_is_simulated(gkt, tmp_path):
    path = gkt("simulate", tmp_path / "folder", "--p300", 15, "--json").json["recording"]
    result = gkt("analyse", path, "--json").json
    assert (result["verdict"], result["method"], result["published_call"], result["simulated"]) == (
        "recognised",
        "p300",
        None,
        True,
    )
    assert [(item["role"], item["trials"]) for item in result["questions"][0]["items"]] == [
        ("probe", 30),
        *[("irrelevant", 30)] * 4,
        ("target", 30),
    ]
    text = gkt("analyse", path, "--method", "BAD").out
    assert text.startswith("Simulated data")
    assert "Recognition is not guilt" in text


def test_several_simulated_questions_are_found_by_their_labels(gkt, tmp_path):
    gkt("simulate", tmp_path / "a.edf", "--unknowing", "--questions", 2, "--repetitions", 10)
    result = gkt("analyse", tmp_path / "a.edf", "--json").json
    assert [question["name"] for question in result["questions"]] == ["q1", "q2"]
    assert result["verdict"] != "recognised"


def test_a_search_names_the_known_item(gkt, tmp_path):
    gkt("simulate", tmp_path / "a.vhdr", "--p300", 15)
    result = gkt("analyse", tmp_path / "a.vhdr", "--search", "--json").json
    assert (result["verdict"], result["questions"][0]["tested_item"]) == ("recognised", "probe")


def test_labels_are_printed_as_text(gkt, tmp_path):
    write_recording(noise_recording(labels=("[bold]x", "[/red]", "=1+1")), tmp_path / "a.vhdr")
    text = gkt("analyse", tmp_path / "a.vhdr", "--probe", "[bold]x").out
    assert all(label in text for label in ("[bold]x", "[/red]", "=1+1"))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bad")
    write_recording(noise_recording(), folder / "good.edf")
    write_recording(replace(noise_recording(), events=()), folder / "unmarked.edf")
    write_recording(noise_recording(noise_uv=0), folder / "flat.vhdr")
    write_recording(replace(noise_recording(), events=(Event("probe", 5.0),)), folder / "lone.edf")
    (folder / "empty.edf").touch()
    (folder / "cut.edf").write_bytes((folder / "good.edf").read_bytes()[:700])
    (folder / "foreign.edf").write_bytes(b"%PDF-1.7 " * 500)
    return folder


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.edf", "absent.edf"),
        ("empty.edf", "empty"),
        ("cut.edf", "cut.edf"),
        ("foreign.edf", "foreign.edf"),
        ("unmarked.edf", "no markers"),
        ("flat.vhdr", "no usable channel"),
        ("good.edf --probe 7", 'No event is labelled "7"'),
        ("good.edf --channel Oz", 'no channel "Oz"'),
        ("good.edf --method guess", 'no method "guess"'),
        ("good.edf --method frp-knn", "no targets"),
        ("good.edf --preset paper", 'no preset "paper"'),
        ("good.edf --report nowhere/out.pdf", "cannot be written"),
    ],
)
def test_bad_input_exits_2_with_one_message(gkt, files, monkeypatch, arguments, message):
    monkeypatch.chdir(files)
    finished = gkt("analyse", *arguments.split(), "--json")
    assert (finished.code, finished.out) == (2, "")
    assert message in finished.err
    assert len(finished.err.splitlines()) == 1


def test_an_invalid_test_still_exits_0(gkt, files):
    assert gkt("analyse", files / "lone.edf", "--json").json["verdict"] == "invalid"
    assert gkt("analyse", files / "lone.edf").out.startswith("Invalid")


def test_a_real_recording_gives_a_verdict_and_a_report(gkt, shared_data, tmp_path):
    result = gkt(
        "analyse", shared_data / "number-test/person-04.vhdr", "--probe", 7, "--report", tmp_path / "out.pdf", "--json"
    ).json
    assert result["questions"][0]["items"][0]["rank"] == 1
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "out.pdf").pages)
    assert result["headline"] in " ".join(text.split())
    assert not re.search(r"\b(guilty|lying)\b(?! knowledge)", text, re.IGNORECASE)


def test_every_real_recording_opens_and_its_junk_spoils_few_trials(shared_data):
    from gkt_desktop import load_trials

    with (shared_data / "number-test/cohort.csv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table) if row["truth"] == "knowing"]
    for row in rows:
        trials = load_trials(shared_data / "number-test" / row["recording"], row["probe"])
        broken = sum(trial.rejection == "broken signal" for trial in trials.rows)
        # In these two the signal fails while the digits still run.
        assert broken <= {"person-06": 20, "person-10": 55}.get(row["person"], 1)
        assert trials.kept.mean() > 0.5
