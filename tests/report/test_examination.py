import hashlib
import io
from dataclasses import replace

import pytest
from PIL import Image
from pypdf import PdfReader

from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.pictures import set_letterhead
from gkt_desktop.engine.examining import Outcome
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.model.interview import Answer, Secrecy
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.model.result import Opinion
from gkt_desktop.report.kinds import report_of
from gkt_desktop.report.typeset import write_pdf
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate
from tests.cases import (
    change_plan,
    examine_as_it_stands,
    leave_figures_blank,
    new_place,
    small_case,
    small_test,
    stricter,
)
from tests.pdfs import pages_in


@pytest.fixture
def blank_figures(monkeypatch):
    leave_figures_blank(monkeypatch)


def document_of(result, recording):
    inputs, rates = (
        Inputs(result.protocol).with_recording(recording),
        get_kind("gkt").error_rates(result.protocol, None),
    )
    return report_of(Outcome(inputs, RecordedResult(**result.to_dict()), rates, result))


def pages_of(result, recording):
    return pages_in(document_of(result, recording))


def test_a_report_has_the_verdict_first_then_the_evidence_then_the_annex(tmp_path):
    recording, protocol = simulate(Examinee(p300_uv=25), Design(questions=2, repetitions=16, sfreq=100), 0)
    (tmp_path / "run.edf").write_bytes(b"samples")
    recording = replace(recording, files=(tmp_path / "run.edf",))
    result = analyse(recording, protocol.changed(second_opinions=(), seed=4711))
    result = replace(result, opinions=(Opinion("frp-knn", "Fuzzy plots", cannot_run="A stated obstacle."),))
    write_pdf(document_of(result, recording), tmp_path / "a.pdf")
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "a.pdf").pages]
    for words in (result.decision.headline, "Recognition is not guilt", "How often the method is wrong"):
        assert words in pages[0]
    rest = " ".join(pages[1:])
    expected = ["Lykken's score", "is 4 of 4", "Time from the item", "A stated obstacle.", "Target: trial"]
    expected += ["Probe: trial", "median score", "Independent reviewer", "4711", hashlib.sha256(b"samples").hexdigest()]
    assert [words for words in expected if words not in rest] == []
    assert all("Simulated data" in page and f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))


def test_an_invalid_test_gives_no_figure_to_quote(blank_figures):
    recording, protocol = small_test()
    result = analyse(recording, protocol.changed(gates=protocol.gates.changed(fewest_probe_trials=99)))
    pages = pages_of(result, recording)
    assert "Invalid" in pages[0] and "p = 0.00" not in " ".join(pages)


def test_a_search_and_a_test_without_targets_say_what_they_lack(blank_figures):
    recording, protocol = small_test()
    items = [item.changed(role=Role.IRRELEVANT) for item in protocol.questions[0].items]
    result = analyse(recording, protocol.changed(questions=[protocol.questions[0].changed(items=items)]))
    text = " ".join(pages_of(result, recording))
    assert "No item was named beforehand" in text and "Cannot run" in text and "no target trial" in text


def test_a_file_of_averages_is_ranked_and_not_tested(shared_data, gkt, tmp_path, blank_figures):
    path = shared_data / "number-averages" / "person-101-ave.fif"
    assert gkt("analyse", path, "--probe", "3", "--report", tmp_path / "a.pdf").code == 0
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages)
    assert "The items, ranked" in text and "Could it be chance" not in text


def test_the_first_page_shows_the_first_result_and_the_examiners_concerns(blank_figures):
    logo = io.BytesIO()
    Image.new("RGB", (60, 20), "navy").save(logo, "PNG")
    record = {
        "checklist": {"sleep": Answer(answer="no", note="Three hours")},
        "secrecy": {"Question 1": Secrecy(kept="In a sealed file", leaked="yes")},
    }
    with small_case() as file:
        file.record("details", "Answers", lambda case: case.with_examination("1", **record), "1")
        set_letterhead(file, laboratory="Example laboratory", logo=logo.getvalue())
        change_plan(Place(file, "1"), stricter)
        new_place(file, "Examinee B")
        first, *rest = pages_in(report_of(examine_as_it_stands(Place(file, "1"))))
    on_first = ["Example laboratory", "Inconclusive", "first result was: recognised", "No consent", "short of sleep"]
    assert [words for words in [*on_first, "learnt innocently"] if words not in first] == []
    later = ["Three hours", "In a sealed file", "rule.alpha: 0.01 → 0.001", file.trail[-1].hash]
    assert [words for words in later if words not in " ".join(rest)] == []
    assert "Examinee B" not in " ".join(rest)


def test_forty_questions_are_all_printed_and_leave_the_first_page_whole(blank_figures):
    design = Design(questions=40, irrelevant_items=1, targets=False, repetitions=6, sfreq=50, key_presses=False)
    recording, protocol = simulate(Examinee(blinks_per_minute=0), design, 0)
    result = analyse(recording, protocol.changed(second_opinions=(), rule=protocol.rule.changed(shuffles=100)))
    first, second, *rest = pages_of(replace(result, opinions=(Opinion("frp-knn", "", cannot_run="No."),)), recording)
    assert "How often the method is wrong" in first and "Average responses" in second
    assert all(f"q{n}-irrelevant-1" in " ".join([second, *rest]) for n in range(1, 41))
