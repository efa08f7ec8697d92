import pytest
from PySide6.QtWidgets import QLabel

from gkt_desktop.acquisition.sitting import Phase
from gkt_desktop.acquisition.sources.simulated import SimulatedEeg
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import abandoned_work
from gkt_desktop.gui.live.clearance import NOT_READY
from gkt_desktop.gui.live.known_answer import STOP
from gkt_desktop.gui.live.past_checks import remember_check
from gkt_desktop.gui.live.running import SET_ASIDE, WITHDRAWN
from gkt_desktop.gui.live.setup import FAILED_CHECK
from gkt_desktop.model.audit import now
from gkt_desktop.simulation.examinee import Examinee
from tests.live_bench import preset, setup_check
from tests.pdfs import lacking

TEST = preset(blocks=1, repetitions=6, practice_repetitions=0)


class Examiner:
    def __init__(self, panel, bench, qtbot, settle):
        self.panel, self.bench, self.qtbot, self.settle = panel, bench, qtbot, settle

    def connect(self, **examinee):
        self.panel.builder.next_button.click()
        self.settle()
        self.panel.setup._take(SimulatedEeg(TEST, Examinee(**examinee), seed=2))
        self.bench.recorder = self.panel.setup.recorder
        self.bench.skip(5)

    def open_dialog(self):
        self.panel.setup.known_answer.button.click()
        self.settle()
        return self.panel.dialog

    def choose(self, dialog):
        dialog.chosen.setCurrentIndex(3)
        dialog.ok.click()
        self.bench.sitting = self.panel.test.sitting

    def start(self):
        self.panel.setup.start_button.click()
        self.qtbot.waitUntil(lambda: self.panel.test is not None, timeout=60_000)
        self.bench.sitting = self.panel.test.sitting

    def sit_through(self):
        self.bench.run()
        self.qtbot.waitUntil(lambda: self.panel.test is None, timeout=60_000)
        self.settle()

    @property
    def line(self):
        return self.panel.setup.known_answer.last.text()


@pytest.fixture
def examiner(bench, show, settle, qtbot, answers):
    answers.always[NOT_READY] = "Practice"
    panel = show("record")
    panel.builder.draft.start_from(TEST)
    return Examiner(panel, bench, qtbot, settle)


def test_a_known_answer_then_a_restart_the_real_test_and_a_second_examinee(
    examiner, run, session, answers, review_blind, show, window, settle, tmp_path
):
    panel = examiner.panel
    run("new_case")
    run("save_case", tmp_path / "a.gkt")
    show("record")
    examiner.connect(p300_uv=0)
    dialog = examiner.open_dialog()
    assert "No consent" in answers.asked[-1][1] and "approved" not in answers.asked[-1][1]
    dialog.ok.click()
    assert "which of the numbers" in dialog.problem.text()
    examiner.choose(dialog)
    assert panel.watching.result_card.isHidden()
    examiner.sit_through()
    assert answers.told[-1].startswith("P300 not shown (p = ") and examiner.line == "P300 not shown"
    assert panel.setup.recorder is not None and panel.setup.isVisible() and not panel.unfinished.text()

    panel.setup.disconnect_source()
    run("close")
    window.open_paths([tmp_path / "a.gkt"])
    settle()
    show("record").builder.draft.start_from(TEST)
    examiner.connect()
    assert examiner.line == "P300 not shown"
    display = panel.setup.display
    remember_check(panel.setup.recorder.stream, display.placement.display, setup_check("losses", time=now()))
    answers.give(None)
    panel.setup.start_button.click()
    assert answers.asked[-1][0] == FAILED_CHECK and "The losses is off. Mend it." in answers.asked[-1][1]
    assert not session.place.examination.is_tested
    answers.give("Start anyway")
    examiner.start()
    examiner.sit_through()
    review_blind()
    step = show("case").turn_to("Test and result")
    settle()
    cards = [card for card in (step.deviations, step.setups, step.known_answers) if card.isVisible()]
    said = " ".join(one.text() for card in cards for one in card.findChildren(QLabel))
    assert lacking(said, "drew no clear brain response", "Losses: The losses", "P300 not shown (p") == []

    show("record")
    examiner.connect(p300_uv=25)
    assert examiner.line.startswith("Optional")
    answers.give("New examinee")
    examiner.choose(examiner.open_dialog())
    examiner.sit_through()
    outcomes = [[one.result.p300 for one in each.known_answers] for each in session.case.case.examinations.values()]
    assert outcomes == [["not_shown"], ["shown"]] and examiner.line == "P300 shown"


def test_the_examinee_reads_their_own_language_and_can_stop_or_withdraw(examiner, run, show, session, answers, window):
    run("new_case")
    session.edit("Language", lambda case: case.with_examinee("1", language="fa"))
    show("record")
    examiner.connect()
    examiner.choose(examiner.open_dialog())
    examiner.bench.run_to(Phase.WAITING)
    assert examiner.bench.display.orders[-1].screens[0].page.startswith("عدد شما ۴ است.")
    examiner.bench.run_trials(3)
    answers.give(STOP)
    examiner.panel.watching.stop.click()
    examiner.sit_through()
    assert "stopped after 3 of 144" in answers.told[-1] and examiner.line == "Could not be judged"
    examiner.choose(examiner.open_dialog())
    answers.give(WITHDRAWN, "Enough")
    examiner.panel.watching.stop.click()
    examiner.sit_through()
    assert window.pages.current == "case" and session.place.examination.declined.is_withdrawal


def test_closing_the_window_stops_it_and_leaves_no_unfinished_test(
    examiner, run, show, window, answers, qtbot, tmp_path
):
    run("new_case")
    run("save_case", tmp_path / "a.gkt")
    show("record")
    examiner.connect()
    examiner.choose(examiner.open_dialog())
    examiner.bench.run_trials(5)
    answers.give("Stop it and close")
    window.close()
    qtbot.waitUntil(lambda: not window.isVisible(), timeout=60_000)
    with CaseFile.open(tmp_path / "a.gkt") as file:
        examination = file.case.examinations["1"]
        assert examination.is_vacant and examination.known_answers[0].recording and not abandoned_work()


def test_it_is_offered_only_before_a_knowledge_test_that_we_show(examiner, answers, settle):
    panel = examiner.panel
    panel.builder.next_button.click()
    line = panel.setup.known_answer
    assert not line.isVisible()
    examiner.connect()
    assert line.isVisible()
    panel.setup.prepare_for(preset("screening"))
    settle()
    assert panel.setup.recorder and not line.isVisible()
    panel.setup.disconnect_source()
    panel.setup.prepare_for(TEST)
    examiner.connect()
    examiner.start()
    examiner.bench.run_trials(3)
    answers.give(SET_ASIDE)
    panel.watching.stop.click()
    panel.take_up_button.click()
    settle()
    assert panel.setup.isVisible() and not line.isVisible()
