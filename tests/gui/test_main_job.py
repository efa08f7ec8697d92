"""From a real file to a PDF, by clicks alone and by keys alone."""

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gkt_desktop import analyse


@pytest.fixture
def click(qtbot, settle):
    def on(widget, **where):
        assert widget.isVisible()
        qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, **where)
        settle()

    return on


def test_a_recording_becomes_the_scripts_verdict_and_a_report(window, answers, click, qtbot, shared_data, tmp_path):
    path = shared_data / "number-test" / "person-04.vhdr"
    window.session.set_plan(window.session.protocol.changed(second_opinions=()))
    answers.give([path])
    click(window.page("start").tiles["open_recording"])

    roles = window.page("data").roles
    chooser = roles.role_choosers["7"]
    click(chooser)
    options = chooser.view()
    probe = options.visualRect(options.model().index(chooser.findText("Probe"), 0)).center()
    # A list that has just dropped down ignores clicks for as long as a double click takes.
    qtbot.wait(500)
    click(options.viewport(), pos=probe)
    click(roles.analyse)

    findings, expected = window.page("verdict").findings, analyse(path, probe="7")
    assert window.session.analysis.result.p_value == expected.p_value
    assert findings.headline.sentence.text() == expected.decision.headline

    answers.give(tmp_path / "no such folder" / "report.pdf")
    click(findings.export)
    assert "no such folder" in window.message.text()

    answers.give(tmp_path / "report.pdf")
    click(findings.export)
    assert (window.message.text(), window.status.saved.text()) == ("", "Saved report.pdf")
    assert expected.verdict.words.lower() in PdfReader(tmp_path / "report.pdf").pages[0].extract_text().lower()


def test_the_keyboard_alone_does_the_same(window, answers, settle, qtbot, shared_data, tmp_path):
    def press(key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(window.windowHandle(), key, modifier)
        settle()

    window.session.set_plan(window.session.protocol.changed(second_opinions=()))
    with qtbot.waitActive(window):
        window.activateWindow()
    answers.give([shared_data / "number-test" / "person-04.vhdr"], tmp_path / "report.pdf")
    press(Qt.Key.Key_O, Qt.KeyboardModifier.ControlModifier)
    choosers = window.page("data").roles.role_choosers
    assert len({chooser.size().toTuple() for chooser in choosers.values()}) == 1
    for _ in range(40):
        if not choosers["7"].hasFocus():
            press(Qt.Key.Key_Tab)
    press(Qt.Key.Key_P)
    press(Qt.Key.Key_F5)
    press(Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier)
    assert window.session.analysis.result.questions[0].tested_label == "7"
    assert "Recognised" in PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
