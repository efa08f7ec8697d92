"""What the window asks, warns of and hides, so that no verdict can be shopped for."""

import shutil
from functools import partial
from pathlib import Path

import pytest
from PIL import Image

from gkt_desktop.acquisition import drafting
from gkt_desktop.engine.cases import register
from gkt_desktop.engine.cases.history import later_changes
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui.case.panel import STEPS
from gkt_desktop.gui.challenges import REASON
from gkt_desktop.gui.live.clearance import NOT_READY
from gkt_desktop.gui.live.running import WITHDRAWN
from gkt_desktop.model.protocol import Role
from tests.cases import inputs_of, leave_figures_blank, small_test, stricter
from tests.gui.driving import blind_dialog, choose
from tests.live_bench import make_ready, preset
from tests.pdfs import lacking, pages_in
from tests.samples.test_samples import RELEASED_CASES


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    leave_figures_blank(monkeypatch)
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.opinion_ids", lambda *_: ())


@pytest.fixture
def file(tmp_path):
    write_recording(small_test()[0], tmp_path / "run.edf")
    return tmp_path / "run.edf"


def test_a_change_after_the_lock_needs_a_reason_and_undo_with_redo_is_none(window, session, run, settle, answers, path):
    run("open_case", path)
    before = session.protocol
    answers.give(None)
    session.set_plan(stricter(before))
    assert session.protocol == before and "needs a reason" in window.message.text()
    answers.give("Asked for")
    session.set_plan(stricter(before))
    run("undo")
    assert not later_changes(session.case.trail, "1") and session.place.examination.current
    run("redo")
    run("analyse")
    run("undo", "To see")
    run("redo")
    assert [one.reason for one in later_changes(session.case.trail, "1")] == ["Asked for"]


def test_consent_stays_as_it_was_if_no_reason_is_given(session, run, show, settle, answers, path):
    run("open_case", path)
    consent = show("case").turn_to("Before the test").answers["consent"].buttons
    answers.give("")
    consent["yes"].click()
    settle()
    assert answers.asked[-1][0] == REASON and not consent["yes"].isChecked() and not session.case.unsaved


def test_the_roles_are_hidden_until_the_first_verdict_or_a_look_on_record(window, session, run, show, settle, file):
    run("new_case")
    run("open_recording", [file])
    for page in ("trials", "features", "memory"):
        assert show(page).empty.title.text().startswith("The roles are hidden")
    assert not any(window.commands.actions[f"export_{what}"].isEnabled() for what in ("features", "recording"))
    assert show("data").signal.plot.overlay.names["probe"] == ("", "muted")
    window.commands.run("analyse")
    settle()
    blind_dialog(window).reject()
    assert session.analysis.outcome is None and not session.place.examination.lock
    panel = show("trials")
    session.blindness.lift()
    settle()
    assert not panel.empty.isVisible() and session.place.examination.roles_seen
    assert show("data").signal.plot.overlay.names["probe"] == ("probe", "probe")


def test_a_draft_from_before_the_case_keeps_its_pictures_through_a_passphrase_and_a_lost_file(
    window, session, run, show, settle, tmp_path, monkeypatch
):
    monkeypatch.setattr("gkt_desktop.formats.case.sealing._COST", 10)
    builder = show("record").builder
    Image.new("RGB", (9, 9)).save(tmp_path / "kept.png")
    for place, name in enumerate(("kept.png", "lost.png")):
        builder.draft.change(partial(drafting.with_item, question=0, index=place, picture=str(tmp_path / name)))
    builder.approve_button.click()
    settle()
    assert window.pages.current == "case" and "secrecy" in window.message.text()
    (tmp_path / "kept.png").unlink()
    run("protect_case", "four plain words", "four plain words", tmp_path / "a.gkt")
    kept, lost = (item.picture for item in builder.draft.protocol.questions[0].items[:2])
    assert Path(kept).is_file() and lost == "lost.png"


def test_a_report_without_a_case_lists_the_probes_tried_even_after_reopening(session, run, file, tmp_path):
    run("open_recording", [file])
    question = session.protocol.questions[0]
    items = [one.changed(role=Role.PROBE if one.label == "irrelevant-2" else Role.IRRELEVANT) for one in question.items]
    session.set_plan(session.protocol.changed(questions=[question.changed(items=items)]))
    run("analyse")
    run("close")
    run("open_recording", [file])
    run("analyse")
    run("export_pdf", tmp_path / "a.pdf")
    assert not lacking(
        pages_in(tmp_path / "a.pdf")[0], 'the probe "irrelevant-2"', 'the probe "probe"', "rates are void"
    )
    run("save_case", tmp_path / "b.gkt")
    assert session.place.examination.roles_seen and any("irrelevant-2" in one.summary for one in session.case.trail)


def test_a_recording_that_the_register_knows_is_warned_of(window, session, run, settle, answers, gkt, file, tmp_path):
    (tmp_path / "cases").mkdir()
    gkt("analyse", file, "--save-case", tmp_path / "cases" / "earlier.gkt")
    answers.give(tmp_path / "cases")
    cases = window.page("start").register
    cases.add_folder()
    settle()
    assert register.chosen_folders() == (tmp_path / "cases",) and cases.cases.rowCount() == 1
    run("open_recording", [file])
    run("close")
    run("new_case")
    run("open_recording", [file])
    assert ["earlier.gkt" in one for one in answers.told] == [True, True] and session.place.examination.other_tests


def test_a_withdrawal_ends_the_test_and_gives_its_report_and_no_verdict(
    bench, window, session, run, show, settle, answers, qtbot, tmp_path
):
    panel = show("record")
    panel.builder.draft.start_from(preset(blocks=1, repetitions=6, practice_repetitions=0))
    panel.builder.next_button.click()
    panel.setup.source.connect_button.click()
    settle()
    bench.recorder, answers.always[NOT_READY] = panel.setup.recorder, "Practice"
    bench.skip(5)
    panel.setup.start_button.click()
    settle()
    bench.sitting = panel.test.sitting
    bench.run_trials(20)
    answers.give(WITHDRAWN, "I want to stop")
    panel.watching.stop.click()
    bench.run()
    qtbot.waitUntil(lambda: window.pages.current == "case", timeout=60_000)
    run("analyse")
    assert "withdrew" in window.message.text() and session.recording and not session.place.examination.analyses
    answers.give(tmp_path / "a.pdf")
    show("case").turn_to("Report and sharing").export.click()
    settle()
    assert not lacking(
        pages_in(tmp_path / "a.pdf")[0], "Report of a withdrawal", "I want to stop", "has not been analysed"
    )


def test_the_design_stays_covered_when_the_preview_is_closed_midway(show, settle):
    panel = show("record")
    panel.builder.view_button.click()
    panel.builder.dialog.reject()
    settle()
    assert panel.cover.isVisible() and not panel.builder.isVisible()


def test_a_protected_case_keeps_its_test_and_a_second_case_gets_none_of_it(
    session, run, show, settle, tmp_path, monkeypatch
):
    monkeypatch.setattr("gkt_desktop.formats.case.sealing._COST", 10)
    builder = show("record").builder
    run("new_case")
    builder.items.table.item(0, 1).setText("sapphire")
    run("protect_case", "four plain words", "four plain words", tmp_path / "a.gkt")
    run("new_case")
    assert builder.items.question.items[0].text == "watch"
    assert not [path for path in tmp_path.parent.rglob("*.gkt") if b"sapphire" in path.read_bytes()]
    run("close", "Discard")
    run("open_case", tmp_path / "a.gkt", "four plain words")
    assert builder.items.question.items[0].text == "sapphire" and not session.case.unsaved


def test_a_second_recording_is_analysed_by_the_locked_test_and_not_the_last_settings(
    session, run, show, settle, answers, path
):
    run("open_case", path)
    session.in_case(lambda _: make_ready(session.place, stricter(small_test()[1])))
    answers.give("New examinee")
    session.adopt(inputs_of(*small_test(seed=1)))
    settle()
    assert (session.key, session.protocol.rule.alpha) == ("2", 0.001)


@pytest.mark.parametrize("name", RELEASED_CASES)
def test_a_released_case_opens_whole_in_every_step_and_stays_as_it_was(
    window, session, run, show, settle, released, name, tmp_path
):
    path = shutil.copyfile(released / "a303a75" / f"{name}.gkt", tmp_path / "a.gkt")
    before = path.read_bytes()
    run("open_case", path, *["correct horse"] * (name == "protected"))
    panel, examinations = show("case"), session.case.case.examinations
    for title in STEPS:
        assert panel.turn_to(title).isVisible()
        settle()
    people = panel.turn_to("People").table
    shown = [people.item(row, 3).text().lower().removesuffix(" (simulated)") for row in range(people.rowCount())]
    assert shown == [one.current.stated.words.lower() for one in examinations.values()]
    choose(panel.turn_to("Report and sharing").choice.paper, "Short")
    draft = show("record").builder.draft.protocol
    if name == "recorded-live":
        assert draft.presentation == session.protocol.presentation and draft.questions == session.protocol.questions
    run("close")
    assert path.read_bytes() == before and not window.message.text()
