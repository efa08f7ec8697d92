import pytest
from PySide6.QtCore import QUrl

from gkt_desktop.gui import help as help_windows


@pytest.fixture
def manual(window, tmp_path, monkeypatch):
    (tmp_path / "api.md").write_text("# Scripts\n\n| Name | Use |\n|---|---|\n| rqa | Measures |\n", encoding="utf-8")
    (tmp_path / "examiner-guide.md").write_text("# Guide\n\nSee [scripts](api.md).\n", encoding="utf-8")
    monkeypatch.setattr(help_windows, "manual_page", tmp_path.joinpath)
    window.commands.run("manual")
    return window.findChild(help_windows.Manual)


def test_the_manual_opens_at_the_examiners_guide_and_follows_its_links(manual):
    assert manual.text.toPlainText().startswith("Guide")
    manual.text.anchorClicked.emit(QUrl("api.md"))
    assert manual.text.toPlainText().split() == ["Scripts", "Name", "Use", "rqa", "Measures"]


def test_a_search_turns_to_the_page_that_has_the_words(manual):
    manual.search.setText("measures")
    assert manual.contents.isRowHidden(0)
    assert manual.text.textCursor().selectedText() == "Measures"


def test_the_list_of_shortcuts_has_those_of_menus_and_of_panels(window, settle):
    window.commands.run("shortcuts")
    settle()
    table = window.findChild(help_windows.Shortcuts).table
    rows = [[table.item(line, place).text() for place in range(3)] for line in range(table.rowCount())]
    assert ["Analysis", "F5", "Analyse"] in rows
    assert any(where == "Trials" for where, *_ in rows)
