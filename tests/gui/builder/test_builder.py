import pytest
from PIL import Image
from PySide6.QtWidgets import QLabel

from gkt_desktop.formats.protocol_file import read_protocol
from gkt_desktop.gui.builder.items import MARKER, ROLE, TEXT
from gkt_desktop.model.protocol import Role
from tests.gui.driving import choose


@pytest.fixture
def builder(show):
    return show("record").builder


def type_into(qtbot, form, name, text):
    form.editors[name].widget.selectAll()
    qtbot.keyClicks(form.editors[name].widget, f"{text}\r")


def test_a_test_is_built_saved_with_its_picture_and_opened_again(builder, qtbot, answers, settle, tmp_path):
    Image.new("RGB", (30, 30), "red").save(tmp_path / "ring.png")
    builder.items.table.item(0, TEXT).setText("<b>انگشتر</b>")
    answers.give(tmp_path / "ring.png")
    builder.items.picture.click()
    choose(builder.items.table.cellWidget(3, ROLE), "Probe")
    type_into(qtbot, builder.settings.timing, "blocks", 4)
    builder.settings.stop_early.click()
    settle()
    assert builder.review.length.text() == "720 trials, about 22 minutes"
    assert "another kind of item" in builder.review.notes[0]
    assert builder.preview.grab().toImage().pixelColor(builder.preview.rect().center()).name() == "#ff0000"

    (tmp_path / "tests").mkdir()
    answers.give(path := tmp_path / "tests" / "theft.toml")
    builder.export_button.click()
    saved = read_protocol(path)
    assert [item.role for item in saved.questions[0].items][::3] == [Role.IRRELEVANT, Role.PROBE]
    assert saved.presentation.early_stopping.after_blocks == (1, 2, 3)
    choose(builder.presets, "Number test")
    assert builder.items.table.rowCount() == 5
    answers.give(path)
    builder.open_button.click()
    assert builder.items.table.item(0, TEXT).text() == "<b>انگشتر</b>"
    assert builder.items.question.items[0].picture.startswith(str(tmp_path / "tests" / "theft files"))


def test_a_change_that_cannot_be_used_is_refused_and_taken_back(builder, window, qtbot, settle):
    before = builder.draft.protocol
    builder.items.table.item(0, MARKER).setText("2")
    assert "used for two items" in window.message.text()
    type_into(qtbot, builder.settings.timing, "on_ms", "soon")
    assert window.message.text().startswith("Item shown for (ms):")
    assert (builder.draft.protocol, builder.items.table.item(0, MARKER).text()) == (before, "1")

    builder.items.add_question.click()
    settle()
    assert 'An item of "Question 2" is empty' in builder.review.notes[0]
    builder.undo.click()
    assert builder.draft.protocol == before


def test_unsaved_work_is_not_dropped_without_a_word(builder, answers, window):
    builder.items.table.item(0, TEXT).setText("ring")
    answers.give(None, None)
    choose(builder.presets, "Complex")
    assert not window.close()
    assert builder.items.question.items[0].text == "ring"


def test_mock_suspects_see_no_role_and_their_picks_become_a_warning(builder, settle):
    builder.mock_button.click()
    dialog = builder.dialog
    assert not builder.isVisible()
    assert not any("robe" in label.text() for label in dialog.findChildren(QLabel))
    for _ in range(3):
        offered = [item.text for item in dialog.offered]
        assert sorted(offered) == ["camera", "laptop", "phone", "wallet", "watch"]
        dialog.pick_buttons[offered.index("watch")].click()
        dialog.next_person.click()
    dialog.accept()
    settle()
    assert not builder.isVisible()
    assert '3 of 3 mock suspects picked "watch"' in builder.review.notes[0]


def test_a_narrow_window_keeps_the_next_step_in_sight(builder, window, qtbot):
    button = builder.next_button
    for width, is_beside in ((1000, False), (1366, True)):
        window.resize(width, 600)
        # Nested layouts take several rounds of the event loop to settle.
        qtbot.waitUntil(lambda: 0 < window.width() - button.mapTo(window, button.rect().topRight()).x() < 50)
        qtbot.waitUntil(lambda is_beside=is_beside: builder.preview.isVisible() == is_beside)


def test_approving_too_early_leads_to_the_secrecy_notes_though_the_case_panel_was_never_shown(builder, window, settle):
    builder.approve_button.click()
    settle()
    assert window.pages.current == "case" and "Note the secrecy" in window.message.text()
    assert window.page("case").step_list.currentItem().text() == "Test and secrecy"
