import pytest
from PySide6.QtCore import QPointF, Qt

from gkt_desktop.model.protocol import Protocol
from gkt_desktop.simulation.memory import simulate_old_new
from tests.cases import inputs_of

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(session, show):
    session.adopt(inputs_of(simulate_old_new(trials=10, sfreq=125), Protocol()))
    return show("memory")


def test_a_click_on_the_head_map_takes_an_electrode_out_of_its_region(panel, qtbot, settle):
    head = panel.regions.head
    place = head.mapFromScene(head.plotItem.vb.mapViewToScene(QPointF(*panel.material.places["F3"])))
    qtbot.mouseClick(head.viewport(), LEFT, pos=place)
    qtbot.mouseClick(panel.run, LEFT)
    settle()
    assert panel.comparison.conditions == ("old", "new")
    assert "F3" not in panel.comparison.regions[0]
    panel.regions.toggle("F3")
    assert panel.regions.regions[0][-1] == "F3"
    assert (panel.comparison, panel.exports[0].isEnabled()) == (None, False)


def test_a_click_on_a_cell_shows_its_data_and_the_table_is_exported(panel, qtbot, settle, answers, tmp_path):
    qtbot.mouseClick(panel.run, LEFT)
    settle()
    assert len(panel.courses.plots) == 8
    panel.tabs.setCurrentIndex(1)
    settle()
    table = panel.grid.table
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualItemRect(table.item(1, 10)).center())
    assert panel.grid.about.text().startswith("MEAN of DET")
    assert f"{panel.comparison.cell('DET', 'MEAN').values[0].mean():.4g}" in panel.grid.about.text()
    answers.give(tmp_path / "table.csv")
    qtbot.mouseClick(panel.exports[1], LEFT)
    settle()
    assert len((tmp_path / "table.csv").read_text().splitlines()) == 91


def test_an_electrode_that_the_recording_lacks_is_refused(panel, window, qtbot, settle):
    panel.regions.lists[0].clear()
    qtbot.keyClicks(panel.regions.lists[0], "X9")
    qtbot.mouseClick(panel.run, LEFT)
    settle()
    assert 'no channel "X9"' in window.message.text()
