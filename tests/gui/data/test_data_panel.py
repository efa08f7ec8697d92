import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from gkt_desktop.gui.data.channels_card import ANALYSE, NAME, QUALITY, TYPE
from gkt_desktop.gui.data.import_dialog import ImportDialog
from tests.files import noise_uv, write_brainvision, write_xdf

LEFT = Qt.MouseButton.LeftButton
SAMPLES = noise_uv(3, 10_000)
MARKERS = [f"Stimulus,S  {n % 4 + 1},{n * 400 + 501}" for n in range(20)]


@pytest.fixture
def open_files(window, settle):
    def open_them(*paths):
        window.open_paths(paths)
        settle()
        settle()
        return window.findChild(ImportDialog) or window.page("data")

    return open_them


@pytest.fixture
def panel(open_files, tmp_path):
    return open_files(write_brainvision(tmp_path / "a.vhdr", SAMPLES * [[1], [0], [1]], MARKERS))


@pytest.fixture
def pick(qtbot, settle):
    """Opens a drop-down list and clicks an entry."""

    def click_entry(chooser, text):
        if not chooser.view().isVisible():
            chooser.showPopup()
        view = chooser.view()
        entry = view.visualRect(chooser.model().index(chooser.findText(text), 0)).center()
        qtbot.mouseClick(view.viewport(), LEFT, pos=entry)
        settle()

    return click_entry


def roles_of(session):
    return {q.name: {item.label: item.role for item in q.items} for q in session.protocol.questions}


def test_examiner_reaches_a_real_verdict_with_the_mouse_alone(shared_data, qtbot, session, open_files, pick):
    panel = open_files(shared_data / "number-test/person-04.vhdr")
    assert not panel.roles.analyse.isEnabled()
    session.set_plan(session.protocol.changed(second_opinions=()))
    pick(panel.roles.role_choosers["7"], "Probe")
    assert roles_of(session) == {"Question 1": {str(n): "probe" if n == 7 else "irrelevant" for n in range(1, 10)}}
    qtbot.mouseClick(panel.roles.analyse, LEFT)
    qtbot.waitUntil(lambda: session.analysis.result is not None, timeout=120_000)
    assert session.analysis.result.to_dict()["questions"][0]["items"][0]["trials"] == 18


def test_second_probe_replaces_the_first_and_can_be_undone(qtbot, session, panel, pick, settle):
    pick(panel.roles.role_choosers["4"], "Target")
    assert not panel.roles.analyse.isEnabled()
    pick(panel.roles.role_choosers["1"], "Probe")
    pick(panel.roles.role_choosers["2"], "Probe")
    assert roles_of(session)["Question 1"] == {"1": "irrelevant", "2": "probe", "3": "irrelevant", "4": "target"}
    qtbot.mouseClick(panel.undo, LEFT)
    settle()
    assert panel.roles.role_choosers["1"].currentText() == "Probe"


def test_unknown_probe_makes_a_search(session, panel, pick, settle):
    panel.roles.unknown.click()
    settle()
    assert (session.protocol.is_search, len(session.protocol.questions[0].items)) == (True, 4)
    assert panel.roles.analyse.isEnabled()
    pick(panel.roles.role_choosers["3"], "Probe")
    assert not panel.roles.unknown.isChecked()


def test_items_can_be_given_to_a_second_question(session, panel, pick, answers, settle):
    pick(panel.roles.role_choosers["1"], "Probe")
    panel.roles.several.click()
    settle()
    answers.give("Place")
    pick(panel.roles.question_choosers["3"], "New…")
    pick(panel.roles.question_choosers["4"], "Place")
    assert panel.roles.status.text() == "Choose the probe of Place."
    pick(panel.roles.role_choosers["4"], "Probe")
    assert roles_of(session) == {
        "Question 1": {"1": "probe", "2": "irrelevant"},
        "Place": {"3": "irrelevant", "4": "probe"},
    }


def test_channels_show_their_quality_and_can_be_corrected(qtbot, window, session, panel, pick, settle):
    table = panel.channels.table
    assert [table.item(row, QUALITY).text() for row in range(3)] == ["Good", "Flat", "Good"]
    assert "Cz: flat" in panel.assumptions.text()
    table.item(1, ANALYSE).setCheckState(Qt.CheckState.Unchecked)
    table.item(1, NAME).setCheckState(Qt.CheckState.Unchecked)
    table.item(2, NAME).setText("POz")
    settle()
    assert session.recording.channel_names == session.protocol.preparation.channels == ("Fz", "POz")
    session.undo.undo()
    assert session.recording.channel_names == session.protocol.preparation.channels == ("Fz", "Pz")
    table.item(2, NAME).setText("Fz")
    assert "Two channels" in window.message.text()
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualItemRect(table.item(0, TYPE)).center())
    pick(table.indexWidget(table.currentIndex()), "Eyes")
    assert session.recording.channels[0].type == "eog"


def test_stretches_and_trials_are_marked_on_the_signal(qtbot, session, panel, settle):
    plot = panel.signal.plot

    def at(time_s):
        return plot.mapFromScene(plot.area.mapViewToScene(QPointF(time_s, -1)))

    qtbot.mouseClick(panel.signal.marking, LEFT)
    settle()
    qtbot.mousePress(plot.viewport(), LEFT, pos=at(4))
    for time_s in (4.5, 5):
        qtbot.wait(20)
        qtbot.mouseMove(plot.viewport(), at(time_s))
    qtbot.mouseRelease(plot.viewport(), LEFT, pos=at(5))
    qtbot.mouseClick(plot.viewport(), LEFT, pos=at(6.8))
    assert session.edits.bad_spans_s[0] == pytest.approx((4, 5), abs=0.05)
    assert session.edits.bad_trial_onsets_s == (6.8,)
    qtbot.mouseClick(plot.viewport(), LEFT, pos=at(4.4))
    assert session.edits.bad_spans_s == ()
    qtbot.keyClick(plot, Qt.Key.Key_PageDown)
    qtbot.waitUntil(lambda: plot.viewRange()[0] == pytest.approx([11, 21]))


def test_events_table_and_further_runs_can_be_added(qtbot, session, panel, answers, open_files, settle, tmp_path):
    table = tmp_path / "events.csv"
    table.write_text("onset;trial_type\n2,5;probe\n5;<b>irrelevant\n")
    open_files(table)
    assert roles_of(session) == {"Question 1": {"probe": "probe", "<b>irrelevant": "irrelevant"}}
    answers.give([write_brainvision(tmp_path / "b.vhdr", -SAMPLES)], table)
    qtbot.mouseClick(panel.add_run, LEFT)
    settle()
    assert [event.onset_s for event in session.recording.events] == [2.5, 5, 42.5, 45]


def test_matrix_goes_through_the_import_dialog_and_its_choices_are_saved(
    qtbot, session, open_files, answers, gkt, settle, tmp_path
):
    np.save(tmp_path / "a.npy", SAMPLES)
    dialog = open_files(tmp_path / "a.npy")
    qtbot.mouseClick(dialog.ok, LEFT)
    settle()
    assert "does not give its sampling rate" in dialog.problem.text()
    qtbot.keyClicks(dialog.form.editors["rate_hz"], "250")
    qtbot.keyClicks(dialog.form.editors["channel_names"], "Fz, Cz, Pz")
    qtbot.waitUntil(lambda: "3 channels · 250 Hz · 40 s" in dialog.outcome.text(), timeout=30_000)
    answers.give(tmp_path / "choices.toml")
    qtbot.mouseClick(dialog.buttons.itemAt(1).widget(), LEFT)
    qtbot.mouseClick(dialog.ok, LEFT)
    settle()
    assert session.recording.channel_names == ("Fz", "Cz", "Pz")
    assert (
        gkt("inspect", tmp_path / "a.npy", "--import-choices", tmp_path / "choices.toml", "--json").json["sfreq"] == 250
    )


def test_xdf_with_two_signals_offers_its_streams(qtbot, session, open_files, pick, settle, tmp_path):
    streams = [(name, "EEG", 250, np.arange(500) / 250, noise_uv(500, count)) for name, count in (("A", 1), ("B", 2))]
    dialog = open_files(write_xdf(tmp_path / "a.xdf", *streams))
    pick(dialog.form.editors["stream"], '2 "B" (EEG, 2 channels, 250 Hz)')
    qtbot.mouseClick(dialog.ok, LEFT)
    settle()
    assert len(session.recording.channels) == 2


def test_foreign_file_gets_one_message_and_leaves_the_open_recording(window, session, panel, open_files, tmp_path):
    (tmp_path / "letter.edf").write_text("Dear examiner")
    open_files(tmp_path / "letter.edf")
    assert "letter.edf is not an EDF" in window.message.text()
    assert session.recording.name == "a.vhdr"
