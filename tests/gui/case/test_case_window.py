import os
from dataclasses import replace

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from gkt_desktop.engine.cases.history import later_changes
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.engine.knowledge.settling import settled
from gkt_desktop.formats.case import sealing
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import abandoned_work
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui.challenges import REASON
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.model.source import Source
from gkt_desktop.version import __version__
from tests.cases import (
    PASSPHRASE,
    inputs_of,
    leave_figures_blank,
    retitle,
    rewrite_json,
    rewrite_last_analysis,
    small_case,
    small_test,
)
from tests.live_bench import preset


@pytest.fixture(autouse=True)
def blank_figures(monkeypatch, answers):
    answers.always[REASON] = "A stricter limit was asked for"
    leave_figures_blank(monkeypatch)


def saved(path, passphrase=None):
    with CaseFile.open(path, passphrase, write=False) as file:
        assert not file.faults
        return file


def stricter(session):
    session.set_plan(session.protocol.changed(rule=session.protocol.rule.changed(alpha=0.001)))


def test_an_examiner_goes_from_a_new_case_to_a_verified_one(qtbot, window, session, run, show, settle, tmp_path):
    run("new_case")
    panel = show("case")
    qtbot.keyClicks(panel.turn_to("Examinee").fields["name"].editor, "<b>A</b>")
    panel.turn_to("Before the test").answers["consent"].buttons["yes"].click()
    write_recording(small_test()[0], tmp_path / "run.edf")
    session.open(Source(paths=(tmp_path / "run.edf",)), small_test()[1])
    settle()
    panel.turn_to("Test and secrecy").fields["kept"].editor.setPlainText("Still being typed")
    run("save_case", tmp_path / "new")
    run("analyse")
    examination = saved(tmp_path / "new.gkt").case.examinations["1"]
    assert saved(tmp_path / "new.gkt").case.examinee_name("1") == "<b>A</b>"
    assert examination.checklist["consent"].answer == "yes"
    assert saved(tmp_path / "new.gkt").case.secrecy["Question 1: probe"].kept == "Still being typed"
    assert examination.current.result["verdict"] == "recognised"
    run("verify_case")
    findings = window.findChild(QDialog)
    findings.seal.setText(findings.verification.seal[:16])
    assert findings.verification.status == "holds" and "Nothing was changed" in findings.about_seal.text()


def test_the_case_panel_leads_to_the_verdict_and_to_every_export(window, session, run, show, settle, answers, path):
    run("open_case", path)
    panel = show("case")
    result = panel.turn_to("Test and result")
    assert result.analyses.item(0, 2).text().startswith("recognised") and "Unchanged since" in result.lock.text()
    result.analyse.click()
    assert window.pages.current == "verdict"
    sharing = show("case").turn_to("Report and sharing")
    for button, answer in ((sharing.export, path.with_suffix(".pdf")), (sharing.bids, path.parent)):
        answers.give(answer)
        button.click()
        settle()
    assert path.with_suffix(".pdf").exists() and (path.parent / "gkt-bids" / "participants.tsv").exists()
    assert [entry.action for entry in session.case.trail[-3:]] == ["analysis", "export", "export"]


def test_screening_a_locked_knowledge_test_makes_a_further_examination(session, run, settle, path):
    run("open_case", path)
    session.set_plan(ScreeningSettings(skin_channel="Fz"))
    run("close")
    first, second = saved(path).case.examinations.values()
    assert (first.kind, second.kind, second.examinee) == ("gkt", "screening", first.examinee)
    assert first.current and second.basis.source == first.basis.source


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
    assert len(later_changes(file.trail, "1")) == 1 and verify_path(file.path).status == "holds"


def test_each_examinee_keeps_their_own_recording_and_answers(qtbot, session, run, show, settle, answers, path):
    run("open_case", path)
    answers.give("New examinee")
    session.adopt(inputs_of(*small_test(seed=1)))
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
    assert len(case.files) == 8 and not later_changes(saved(path).trail, "1")


def test_a_further_examination_takes_the_protocol_and_can_be_removed_until_it_is_locked(
    session, run, show, settle, answers, path
):
    run("open_case", path)
    panel = show("case")
    panel.add.menu().actions()[0].trigger()
    settle()
    assert session.recording is None and session.protocol == settled(small_test()[1])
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


def test_unsaved_work_is_offered_and_recovered(window, session, settle, answers):
    lost = small_case()
    retitle(lost, "Never saved")
    lost.close(keep_unsaved=True)
    answers.give("Recover")
    window.cases.look_for_abandoned(offer=True)
    settle()
    assert session.case.case.details.title == "Never saved" and session.recording is not None


def test_a_case_open_elsewhere_gives_no_unrecorded_verdict(window, session, run, path, tmp_path):
    with CaseFile.open(path):
        run("open_case", path)
        stricter(session)
        run("analyse")
        assert "another window" in session.analysis.problem and session.analysis.out_of_date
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
    session.adopt(inputs_of(*small_test()))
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
    assert session.case.trail[-1].action == "export"


def test_a_closed_cases_settings_and_test_reach_neither_the_next_case_nor_its_report(
    session, run, show, settle, path, tmp_path
):
    builder, secret = show("record").builder, preset(instructions="Only for the first case.")
    run("open_case", path)
    builder.draft.start_from(secret)
    lenient = session.protocol.rule.changed(alpha=0.05)
    session.set_plan(session.protocol.changed(name="First", rule=lenient, presentation=secret.presentation))
    run("close")
    run("new_case")
    write_recording(small_test(seed=1)[0], tmp_path / "run.edf")
    run("open_recording", [tmp_path / "run.edf"])
    run("analyse")
    run("save_case", tmp_path / "b.gkt")
    plan = saved(tmp_path / "b.gkt").case.examinations["1"].current.basis.plan
    assert (plan["rule"]["alpha"], plan["presentation"], plan["name"]) == (0.01, None, "")
    assert "first case" not in builder.draft.protocol.presentation.instructions and not builder.draft.can_undo


def test_a_recording_that_is_opened_apart_enters_no_case_and_lends_its_method_to_no_other(
    session, run, settle, answers, path, tmp_path
):
    for seed in (1, 2):
        write_recording(small_test(seed=seed)[0], tmp_path / f"{seed}.edf")
    before = path.read_bytes()
    run("open_case", path)
    answers.give("Close the case")
    session.open(Source(paths=(tmp_path / "1.edf",)), small_test()[1].changed(method="bad"), apart=True)
    settle()
    assert (session.case, session.protocol.method, path.read_bytes()) == (None, "bad", before)
    run("open_recording", [tmp_path / "2.edf"])
    assert (session.recording.name, session.protocol.method) == ("2.edf", "p300")


def test_saving_onto_another_case_is_refused_and_both_are_kept(window, session, run, path, tmp_path):
    before = path.read_bytes()
    run("new_case")
    run("save_case", path)
    assert "holds another case" in window.message.text() and path.read_bytes() == before
    run("close", "Save…", tmp_path / "b.gkt")
    assert saved(tmp_path / "b.gkt").case.id != saved(path).case.id


def test_a_file_that_changed_since_its_verdict_is_not_stored_with_it(window, session, run, tmp_path):
    recording, file = small_test()[0], tmp_path / "run.edf"
    write_recording(recording, file)
    run("open_recording", [file])
    run("analyse")
    stamp = file.stat()
    write_recording(replace(recording, signal=small_test(seed=1)[0].signal), file)
    os.utime(file, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    run("save_case", tmp_path / "a.gkt")
    assert "run.edf has changed since it was analysed" in window.message.text()
    assert session.case is None and not (tmp_path / "a.gkt").exists() and not abandoned_work()


def test_a_case_analyses_its_own_copy_whatever_becomes_of_the_original(session, run, tmp_path):
    write_recording(small_test()[0], tmp_path / "run.edf")
    run("new_case")
    run("open_recording", [tmp_path / "run.edf"])
    (tmp_path / "run.edf").write_bytes(b"gone")
    run("analyse")
    run("save_case", tmp_path / "a.gkt")
    assert session.analysis.result.verdict == "recognised" and verify_path(tmp_path / "a.gkt").status == "holds"


def test_a_recording_whose_copying_was_cancelled_is_not_on_show(
    qtbot, session, run, settle, answers, path, monkeypatch
):
    def until_cancelled(file, inputs, progress):
        while True:
            progress.check()

    run("open_case", path)
    first = session.recording
    monkeypatch.setattr("gkt_desktop.gui.case.placing.with_stored_recording", until_cancelled)
    answers.give("New examinee")
    session.adopt(inputs_of(*small_test(seed=1)))
    assert [job.label for job in session.jobs.shown] == ["Adding to the case"]
    run("cancel")
    assert session.recording is first and list(session.case.case.examinations) == ["1"] and not session.case.unsaved


def test_a_verdict_that_a_rerun_does_not_give_stands_until_a_new_analysis_is_asked_for(
    session, run, show, settle, path
):
    def of_another_release(analysis):
        analysis.update(software="0.0.9", build="another")
        analysis["result"].update(verdict="inconclusive", effect=0.3, headline="As it was said then.")

    rewrite_last_analysis(path, of_another_release)
    before = path.read_bytes()
    run("open_case", path)
    shown = show("verdict").recorded
    assert (shown.word.text(), shown.sentence.text()) == ("Inconclusive", "As it was said then.")
    assert "0.0.9" in shown.notice.text() and __version__ in shown.notice.text() and path.read_bytes() == before
    run("export_pdf", path.with_suffix(".pdf"))
    assert "As it was said then." in PdfReader(path.with_suffix(".pdf")).pages[0].extract_text()
    shown.again.click()
    settle()
    assert [one.stated.verdict for one in saved(path).case.examinations["1"].analyses] == ["inconclusive", "recognised"]


def test_a_case_without_an_examination_opens_as_it_is(session, run, show, tmp_path):
    with CaseFile.new(tmp_path / "a.gkt") as file:
        file.save()
    run("open_case", file.path)
    assert show("case").empty.isVisible() and not session.case.unsaved


def test_the_demo_is_a_whole_case_that_closes_without_a_question(window, session, qtbot):
    window.commands.run("demo")
    qtbot.waitUntil(lambda: session.analysis.result is not None, timeout=240_000)
    assert len(session.analysis.result.questions) == len(session.case.case.secrecy) == 3
    assert session.analysis.result.simulated
    assert window.close() and not abandoned_work()
