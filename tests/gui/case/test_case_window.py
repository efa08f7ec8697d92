import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from gkt_desktop.engine.cases.history import later_changes
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.formats.case import sealing
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import abandoned_work
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui.case.filing import filing_of
from gkt_desktop.gui.case.keeper import keeper_of
from gkt_desktop.model.source import Source
from tests.cases import PASSPHRASE, leave_figures_blank, retitle, rewrite_json, small_case, small_test


@pytest.fixture(autouse=True)
def blank_figures(monkeypatch):
    leave_figures_blank(monkeypatch)


@pytest.fixture
def path(tmp_path):
    small_case(tmp_path / "a.gkt").close()
    return tmp_path / "a.gkt"


@pytest.fixture
def run(window, settle, answers):
    """Chooses a menu command, and answers what it asks."""

    def choose(command, *replies):
        answers.give(*replies)
        window.commands.run(command)
        settle()
        assert not answers.waiting

    return choose


def saved(path, passphrase=None):
    with CaseFile.open(path, passphrase, write=False) as file:
        assert not file.faults
        return file


def stricter(session):
    session.set_protocol(session.protocol.changed(rule=session.protocol.rule.changed(alpha=0.001)))


def test_an_examiner_goes_from_a_new_case_to_a_verified_one(qtbot, window, session, run, show, settle, tmp_path):
    run("new_case")
    panel = show("case")
    qtbot.keyClicks(panel.turn_to("Examinee").fields["name"].editor, "<b>A</b>")
    panel.turn_to("Before the test").answers["consent"].buttons["yes"].click()
    write_recording(small_test()[0], tmp_path / "run.edf")
    session.open(Source(paths=(tmp_path / "run.edf",)), small_test()[1])
    settle()
    panel.turn_to("Secrecy").fields["kept"].editor.setPlainText("Still being typed")
    run("save_case", tmp_path / "new")
    run("analyse")
    examination = saved(tmp_path / "new.gkt").case.examinations["1"]
    assert saved(tmp_path / "new.gkt").case.examinee_name("1") == "<b>A</b>"
    assert examination.checklist["consent"].answer == "yes"
    assert examination.secrecy["Question 1"].kept == "Still being typed"
    assert examination.current.result["verdict"] == "recognised"
    run("verify_case")
    findings = window.findChild(QDialog)
    findings.seal.setText(findings.verification.seal[:16])
    assert findings.verification.holds and "Nothing was changed" in findings.about_seal.text()


def test_looking_at_a_case_changes_nothing(window, session, run, show, path):
    before = path.read_bytes()
    run("open_case", path)
    assert session.analysis.result.verdict == "recognised" and not session.case.unsaved
    assert show("case").turn_to("Audit trail").table.item(0, 3).text().startswith("Analysis 1")
    run("close")
    assert path.read_bytes() == before and session.case is None and session.recording is None


def test_verdicts_seen_before_the_case_was_begun_are_in_it(session, run, settle, tmp_path):
    write_recording(small_test()[0], tmp_path / "run.edf")
    source = Source(paths=(tmp_path / "run.edf",))
    session.open(source, small_test()[1], then=session.analyse)
    settle()
    session.open(source, small_test()[1])
    settle()
    stricter(session)
    run("analyse")
    run("save_case", tmp_path / "a.gkt")
    file = saved(tmp_path / "a.gkt")
    assert [one.result["verdict"] for one in file.case.examinations["1"].analyses] == ["recognised", "inconclusive"]
    assert len(later_changes(file.trail, "1")) == 1 and verify_path(file.path).holds


def test_each_examinee_keeps_their_own_recording_and_answers(qtbot, session, run, show, settle, answers, path):
    run("open_case", path)
    answers.give("New examinee")
    session.adopt(*small_test(seed=1))
    panel = show("case")
    name = panel.turn_to("Examinee").fields["name"]
    qtbot.keyClicks(name.editor, "Examinee B")
    panel.examinations.setFocus()
    qtbot.keyClick(panel.examinations, Qt.Key.Key_Up)
    settle()
    assert name.text() == "Examinee A" and session.analysis.result is not None
    run("close")
    case = saved(path).case
    assert [one.name for one in case.examinees.values()] == ["Examinee A", "Examinee B"]
    assert len(case.files) == 6 and not later_changes(saved(path).trail, "1")


def test_a_further_examination_takes_the_protocol_and_can_be_removed_until_it_is_locked(
    session, run, show, settle, answers, path
):
    run("open_case", path)
    panel = show("case")
    panel.add.menu().actions()[0].trigger()
    settle()
    assert session.recording is None and session.protocol == small_test()[1]
    answers.give("Remove")
    panel.remove.click()
    settle()
    assert list(session.case.case.examinations) == list(session.case.case.examinees) == ["1"]
    assert session.recording is not None and not panel.remove.isVisible()


def test_closing_the_window_saves_first(qtbot, window, session, run, path):
    run("open_case", path)
    stricter(session)
    window.close()
    qtbot.waitUntil(lambda: not window.isVisible(), timeout=60_000)
    assert len(later_changes(saved(path).trail, "1")) == 1 and not abandoned_work()


def test_an_unsaved_case_is_closed_only_on_the_users_word(window, session, run):
    run("new_case")
    run("close", None)
    assert session.case is not None
    run("close", "Discard")
    assert session.case is None and not abandoned_work()


def test_unsaved_work_is_offered_and_recovered(session, settle, answers):
    lost = small_case()
    retitle(lost, "Never saved")
    lost.close(keep_unsaved=True)
    answers.give("Recover")
    filing_of(session).look_for_abandoned(offer=True)
    settle()
    assert session.case.case.details.title == "Never saved" and session.recording is not None


def test_a_case_open_elsewhere_gives_no_unrecorded_verdict(window, session, run, path, tmp_path):
    with CaseFile.open(path):
        run("open_case", path)
        stricter(session)
        run("analyse")
        assert "another window" in window.message.text() and session.analysis.out_of_date
        run("save_case", tmp_path / "copy.gkt")
        run("analyse")
    assert len(saved(tmp_path / "copy.gkt").case.examinations["1"].analyses) == 2


def test_an_altered_case_says_so_and_a_damaged_one_leaves_the_open_case(window, session, run, show, path, tmp_path):
    rewrite_json(path, lambda top: top["case"]["details"].update(title="forged"))
    run("open_case", path)
    assert "details.title" in show("case").notice.text()
    (tmp_path / "cut.gkt").write_bytes(path.read_bytes()[:5000])
    run("open_case", tmp_path / "cut.gkt")
    assert "cut short" in window.message.text() and session.case.path == path


def test_a_passphrase_is_asked_for_until_it_is_right(window, session, run, path, monkeypatch):
    monkeypatch.setattr(sealing, "_COST", 10)
    run("open_case", path)
    run("protect_case", PASSPHRASE, "mistyped")
    assert "differ" in window.message.text()
    plain_copy = session.source.paths[0]
    run("protect_case", PASSPHRASE, PASSPHRASE)
    assert not plain_copy.exists() and session.source.paths[0].exists()
    run("close")
    run("open_case", path, "a wrong one", PASSPHRASE)
    assert session.case.protected and session.recording is not None


def test_the_report_is_exported_without_a_case(window, session, run, tmp_path):
    session.adopt(*small_test())
    run("analyse")
    run("export_pdf", tmp_path / "absent" / "a.pdf")
    assert "folder does not exist" in window.message.text()
    run("export_pdf", tmp_path / "a.pdf")
    assert "Recognised" in PdfReader(tmp_path / "a.pdf").pages[0].extract_text()


def test_the_preview_follows_the_letterhead_and_its_export_is_logged(
    qtbot, window, session, run, settle, answers, path
):
    run("open_case", path)
    window.commands.run("preview_report")
    preview = window.findChild(QDialog)
    qtbot.keyClick(preview.letterhead.paper, Qt.Key.Key_Down)
    settle()
    answers.give(path.with_suffix(".pdf"))
    preview.export.click()
    settle()
    assert PdfReader(path.with_suffix(".pdf")).pages[0].mediabox.height == 792
    assert keeper_of(session).file.trail[-1].action == "export"


def test_the_demo_is_a_whole_case_that_closes_without_a_question(window, session, qtbot):
    window.commands.run("demo")
    qtbot.waitUntil(lambda: bool(session.case and session.case.case.examinations["1"].current), timeout=240_000)
    assert len(session.analysis.result.questions) == len(session.case.case.examinations["1"].secrecy) == 3
    assert session.analysis.result.simulated
    assert window.close() and not abandoned_work()
