from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.knowledge.error_rates import error_rates
from gkt_desktop.engine.knowledge.limits import limits
from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.formats.model_file import write_model
from gkt_desktop.gui.verdict.method_dialog import MethodDialog
from gkt_desktop.model.labels import format_p
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import ArraySignal
from gkt_desktop.model.source import Source
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import CAPS
from gkt_desktop.simulation.session import Design, simulate
from tests.cases import inputs_of

QUICK = {"rule": {"shuffles": 1000}, "second_opinions": ("bad",)}


@pytest.fixture(scope="module")
def three_questions():
    """Without targets, so that the FRP method says at once why it cannot run."""
    recording, protocol = simulate(Examinee(), Design(questions=3, targets=False, repetitions=20), seed=0)
    return recording, protocol.changed(**QUICK)


@pytest.fixture
def judged(session, show, settle, qtbot):
    def run(recording, protocol):
        session.adopt(inputs_of(recording, protocol))
        panel = show("verdict")
        qtbot.mouseClick(panel.ready.analyse, Qt.MouseButton.LeftButton)
        settle()
        return panel.findings

    return run


def words(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def column(table, place):
    return [table.item(line, place).text() for line in range(table.rowCount())]


def test_the_panel_shows_the_engines_result_with_its_limits_and_error_rates(judged, three_questions):
    findings, expected = judged(*three_questions), analyse(*three_questions)
    shown, rates = words(findings), error_rates("p300")
    assert findings.headline.sentence.text() == expected.decision.headline
    for line in (*expected.decision.reasons, *limits(expected), *rates.sentences):
        assert line in shown
    assert all(gate.finding in shown for gate in expected.gates)
    assert column(findings.questions.table, 5) == [format_p(one.holm_p_value, False) for one in expected.questions]
    assert f"{expected.evidence.ranks.lykken_score} of 6" in findings.questions.lykken.text()


def test_second_opinions_follow_the_verdict_and_the_frp_method_is_always_there(judged, session, three_questions):
    at_first = []
    session.analysis.result_changed.connect(lambda: at_first.append(session.analysis.result))
    shown = words(judged(*three_questions).opinions)
    assert at_first[-1].opinions == ()
    assert all(part in shown for part in ("Fuzzy recurrence", "Cannot run", "no targets", "amplitude difference"))


def test_choosing_a_question_shows_its_items_and_their_averages(judged, session, three_questions):
    findings = judged(*three_questions)
    findings.questions.table.selectRow(2)
    third = session.analysis.result.questions[2]
    assert column(findings.ranking.table, 4) == [f"{item.score:.2f}".replace("-", "−") for item in third.ranked]
    assert findings.averages.plot.curves[0][2].label == third.tested_label


def test_a_changed_setting_marks_the_result_until_it_is_undone(judged, window, session, settle, three_questions):
    findings = judged(*three_questions)
    session.set_plan(session.protocol.changed(seed=3))
    settle()
    assert findings.stale.isVisible()
    assert not findings.export.isEnabled()
    assert not window.commands.actions["export_pdf"].isEnabled()
    session.undo.undo()
    settle()
    assert not findings.stale.isVisible()
    assert findings.export.isEnabled()


def test_an_invalid_test_shows_no_figure_that_could_be_quoted(judged, three_questions):
    recording, protocol = three_questions
    findings = judged(recording, protocol.changed(gates={"fewest_probe_trials": 99}))
    assert findings.headline.word.text() == "Invalid"
    assert "p = " not in words(findings)
    assert not findings.shuffles.isVisible()
    assert not findings.questions.isVisible()
    assert set(column(findings.ranking.table, 4)) == {""}


def test_a_test_with_every_trial_rejected_is_shown_as_invalid(judged, three_questions):
    recording, protocol = three_questions
    findings = judged(recording, protocol.changed(preparation={"reject_uv": 1}))
    assert findings.headline.word.text() == "Invalid"
    assert "nothing to average" in words(findings.averages)


def test_a_search_of_stored_averages_is_ranked_but_not_tested(judged, session, settle, shared_data):
    session.open(Source(paths=(shared_data / "number-averages" / "person-101-ave.fif",)))
    settle()
    findings = judged(session.recording, with_roles(session.recording, Protocol(), search=True)[0])
    assert findings.headline.word.text() == "Inconclusive"
    assert sorted(column(findings.ranking.table, 1)) == list("123456789")
    assert findings.averages.plot.curves[0][0].startswith("Best item")
    assert not findings.shuffles.isVisible()


def test_markup_in_an_item_stays_text(judged, three_questions):
    recording, protocol = three_questions
    items = [item.changed(text="<b>a&b</b>") for item in protocol.questions[0].items]
    findings = judged(recording, protocol.changed(questions=[Question(items=items)]))
    assert "<b>a&b</b>" in findings.averages.plot.plotItem.titleLabel.item.toPlainText()


@pytest.mark.parametrize(
    ("fault", "named"), [("label", "nothing-like-it"), ("markers", "marker"), ("method", "target"), ("flat", "channel")]
)
def test_what_cannot_be_analysed_says_why_once(judged, window, three_questions, fault, named):
    recording, protocol = three_questions
    if fault == "label":
        items = [Item(label=named, role=Role.PROBE), *protocol.questions[0].items_of(Role.IRRELEVANT)]
        protocol = protocol.changed(questions=[Question(items=items)])
    if fault == "flat":
        flat = np.zeros((len(recording.channels), recording.signal.n_samples))
        recording = replace(recording, signal=ArraySignal(flat))
    recording = replace(recording, events=()) if fault == "markers" else recording
    judged(recording, protocol.changed(method="bcd") if fault == "method" else protocol)
    assert named in window.page("verdict").ready.problem.text()
    assert window.message.text() == ""


def test_cancel_leads_back_to_the_way_in(window, session, show, settle, qtbot, three_questions):
    recording, protocol = three_questions
    session.adopt(inputs_of(recording, protocol.changed(rule={"shuffles": 1_000_000})))
    panel = show("verdict")
    panel.ready.analyse.click()
    qtbot.waitUntil(window.status.cancel.isVisible)
    qtbot.mouseClick(window.status.cancel, Qt.MouseButton.LeftButton)
    settle()
    assert session.analysis.result is None
    assert panel.ready.isVisible()


def test_a_method_that_needs_a_model_is_chosen_only_with_one(window, session, answers, settle, tmp_path):
    dialog = MethodDialog(session, window)
    dialog.open()
    dialog.select("rqa-lda")
    settle()
    assert error_rates("rqa-lda").caveat in words(dialog)
    dialog.ok.click()
    assert "needs a trained model" in dialog.problem.text()
    assert session.protocol.method == "p300"
    write_model(TrainedModel(method="rqa-lda", parameters={}), tmp_path / "ours.gktmodel")
    answers.give(tmp_path / "ours.gktmodel")
    dialog.choose_model.click()
    dialog.ok.click()
    assert (session.protocol.method, session.model.method) == ("rqa-lda", "rqa-lda")


def test_a_blink_is_pictured_and_the_next_examinee_gets_their_own_pictures(judged):
    design = Design(channels=CAPS[19], sfreq=100, targets=False, situation="blinks")
    recording, protocol = simulate(Examinee(knowing=False), design)
    findings = judged(recording, protocol.changed(**QUICK))
    eyes = findings.check_charts.cards[0].plot.chart
    assert eyes.curves[-1].y.max() > 3 * max(curve.y.max() for curve in eyes.curves[:-1])
    assert "The eyes move differently" in words(findings.headline) and "at Fp" in words(findings.whereabouts)
    assert findings.whereabouts.head.isVisible() and findings.whereabouts.head.raster.values is not None

    recording, protocol = simulate(Examinee(p300_uv=20), Design(channels=("Cz", "Pz"), sfreq=100, targets=False))
    findings = judged(recording, protocol.changed(**QUICK))
    assert "where and when a P300 is expected" in words(findings.whereabouts)
    shown = [card.title.text() for card in findings.check_charts.cards if card.isVisible()]
    assert shown == ["The response to all stimuli", "The items over time"]
