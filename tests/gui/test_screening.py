from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt

from gkt_desktop.engine.screening import cohort as screening_cohort
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.model_file import read_model
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.screening import QuestionRole
from gkt_desktop.model.screening_result import Arousal
from gkt_desktop.simulation.screening import simulate_screening
from tests.cases import inputs_of


@pytest.fixture
def panel(window, settle, tmp_path):
    write_recording(simulate_screening(), tmp_path / "test.edf")
    window.open_paths([tmp_path / "test.edf"])
    settle()
    assert window.pages.current == "screening"
    return window.page("screening")


@pytest.fixture
def confirm(qtbot, settle):
    def click(panel):
        qtbot.mouseClick(panel.setup.run, Qt.MouseButton.LeftButton)
        settle()
        return panel.result

    return click


def test_nothing_is_decided_until_the_roles_are_confirmed(panel, confirm, qtbot, settle, answers, tmp_path):
    assert (panel.verdict.text(), len(panel.chart.strips)) == ("Not screened yet", 3)
    assert confirm(panel).verdict is Arousal.STRONGER
    assert (panel.verdict.text(), panel.features.rowCount()) == ("Stronger arousal", 22)
    panel.features.selectRow(21)
    assert panel.chart.strips[0].viewRange()[0][1] > 555

    answers.give(tmp_path / "report.pdf")
    qtbot.mouseClick(panel.exports[0], Qt.MouseButton.LeftButton)
    settle()
    assert "Stronger arousal" in PdfReader(tmp_path / "report.pdf").pages[0].extract_text()

    qtbot.keyClick(panel.setup.roles["R2"], Qt.Key.Key_End)
    settle()
    assert (panel.result, panel.exports[0].isEnabled()) == (None, False)
    assert [spot.label for spot in confirm(panel).spots] == ["R1"]


def test_a_change_after_saving_in_a_case_is_recorded_there(panel, confirm, qtbot, settle, show, answers, tmp_path):
    confirm(panel)
    answers.give(tmp_path / "a.gkt")
    qtbot.mouseClick(panel.exports[2], Qt.MouseButton.LeftButton)
    settle()
    show("screening")
    assert panel.verdict.text() == "Stronger arousal"
    answers.give("The examinee coughed")
    panel.session.set_plan(panel.session.inputs.plan.changed(roles={"R2": QuestionRole.UNSCORED}))
    settle()
    confirm(panel)
    examination = panel.session.place.examination
    assert (examination.kind, [len(one.result["spots"]) for one in examination.analyses]) == ("screening", [2, 1])


def test_a_stored_screening_shows_its_signal_in_data_and_records_other_sensors(
    panel, confirm, run, show, settle, qtbot, session, answers, tmp_path
):
    confirm(panel)
    run("save_case", tmp_path / "a.gkt")
    run("close")
    run("open_case", tmp_path / "a.gkt")
    data = show("data")
    assert data.name.text() == "test.edf" and data.signal.isVisible()
    assert show("screening").verdict.text() == "Stronger arousal"
    answers.give("The pulse sensor slipped")
    qtbot.keyClick(panel.setup.pulse, Qt.Key.Key_Home)
    settle()
    confirm(panel)
    with CaseFile.open(tmp_path / "a.gkt", write=False) as file:
        assert [one.result["pulse"] is None for one in file.case.examinations["1"].analyses] == [False, True]


def test_a_recording_without_markers_says_what_to_do(session, show, simulated):
    session.adopt(inputs_of(replace(simulate_screening(), events=()), simulated[1].changed(questions=())))
    panel = show("screening")
    assert "has no markers" in panel.headline.text()
    assert not panel.setup.run.isEnabled()


def test_a_chosen_model_serves_the_next_examinee_but_the_demos_does_not(panel, run, answers, session, tmp_path):
    model = Path(__file__).parents[1] / "samples" / "0.1.0" / "screening.gktmodel"
    answers.give(model)
    panel.setup.choose_model()
    write_recording(simulate_screening(seed=1), tmp_path / "next.edf")
    run("open_recording", [tmp_path / "next.edf"])
    assert (session.recording.name, session.inputs.model) == ("next.edf", read_model(model))
    run("close")
    run("screening_demo")
    assert session.analysis.outcome.result.model is not None
    run("open_recording", [tmp_path / "next.edf"])
    assert session.inputs.model is None


def test_the_demo_and_its_cohort_say_that_they_are_simulated(window, show, settle, monkeypatch):
    whole = screening_cohort.simulated_cohort()
    monkeypatch.setattr(screening_cohort, "simulated_cohort", lambda: replace(whole, rows=whole.rows[:8]))
    window.commands.run("screening_demo")
    settle()
    panel = show("screening")
    assert window.simulated.isVisible()
    assert "simulated cohort" in panel.spots.note.text()
    panel.tabs.cornerWidget().click()
    settle()
    panel.cohort.scope.set_value("")
    panel.cohort.compare()
    settle()
    assert panel.cohort.table.rowCount() == 2
    assert "Simulated" in panel.cohort.warnings.text()
