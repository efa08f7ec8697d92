from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from gkt_desktop.gui.trials.trial_list import ITEM, SCORE
from gkt_desktop.model.protocol import Role
from tests.cases import inputs_of

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(small, show, active):
    return show("trials")


@pytest.fixture
def trio(panel):
    return panel.viewer.current.trio


def click_heading(table, column):
    header = table.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(column) + 15, 8))


def test_it_opens_on_a_probe_trial_with_the_research_controls_hidden(panel, trio, session):
    trials, index = session.analysis.trials, session.selection.trial
    assert trials.rows[index].role is Role.PROBE
    assert panel.header.title.text().startswith(f"Trial {index + 1} · Probe")
    times_ms, values_uv = trio.waveform.curve.getData()
    assert times_ms[[0, -1]] == pytest.approx([-200, 1000])
    assert values_uv == pytest.approx(trials.data_uv[index, trials.channels.index("Cz"), : len(values_uv)])
    assert trio.plot.raster.values.shape == trio.fuzzy_plot.raster.values.shape
    assert not panel.viewer.tabs.isVisible()
    assert not panel.side_tabs.isVisible()


def test_an_image_is_drawn_with_its_first_index_across_and_its_second_upwards(trio, session, settle):
    image = np.zeros((10, 10), dtype=bool)
    image[8, 1] = True
    trio.plot.draw_image(session.analysis.trials, np.arange(50.0, 1000, 100), image, [QColor("white"), QColor("black")])
    settle()
    drawn = trio.plot.grab().toImage()
    assert drawn.pixelColor(trio.plot.pixel_at(850, 150).toPoint()).name() == "#000000"
    assert drawn.pixelColor(trio.plot.pixel_at(150, 850).toPoint()).name() == "#ffffff"


def test_enlarging_gives_the_three_plots_the_room_of_the_list(panel, trio, settle):
    before = trio.plot.size()
    QTest.mouseClick(panel.enlarge, LEFT)
    settle()
    assert trio.plot.width() > 1.2 * before.width()
    QTest.mouseClick(panel.enlarge, LEFT)
    settle()
    assert (trio.plot.size(), panel.list.isVisible()) == (before, True)


def test_pointing_at_an_image_marks_both_its_times_on_the_waveform(panel, trio, point):
    point(trio.fuzzy_plot, 200, 700)
    assert trio.waveform.lines_x == pytest.approx((200, 700), abs=6)
    assert [*trio.plot.lines_x, *trio.plot.lines_y] == pytest.approx([200, 700], abs=6)
    assert "fuzzy recurrence" in panel.viewer.reading.text()
    point(trio.waveform, 450, 0)
    assert [*trio.plot.lines_x, *trio.plot.lines_y] == pytest.approx([450, 450], abs=6)


def test_the_band_dragged_on_one_plot_moves_on_all(trio, session, drag):
    drag(trio.waveform, (450, 0), (650, 0))
    assert session.selection.band_ms == pytest.approx((500, 800), abs=15)
    drag(trio.plot, (100, session.selection.band_ms[1]), (100, 900))
    assert session.selection.band_ms == pytest.approx((500, 900), abs=15)
    for band in (*trio.waveform.bands, *trio.plot.bands, *trio.fuzzy_plot.bands):
        assert band.getRegion() == session.selection.band_ms


def test_the_band_stops_at_the_end_of_the_axis(trio, session, drag):
    drag(trio.waveform, (350, 0), (990, 0))
    assert session.selection.band_ms == trio.waveform.bands[0].getRegion() == (700, 1000)


def test_the_arrow_keys_step_in_the_order_of_the_sorted_list(panel, trio, session, window, settle):
    trials = session.analysis.trials
    in_band = (trials.times_s >= 0.3) & (trials.times_s < 0.6)
    amplitudes = np.where(trials.kept, trials.data_uv[:, trials.channels.index("Cz"), in_band].mean(axis=1), np.inf)
    table = panel.list.table
    click_heading(table, SCORE)
    table.scrollToTop()
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(0, ITEM)).center())
    QTest.keyClick(table, Qt.Key.Key_Down)
    QTest.keyClick(window, Qt.Key.Key_Right)
    settle()
    assert trio.shown.index == np.argsort(amplitudes)[2]
    assert table.currentIndex().row() == 2


def test_a_trial_marked_bad_is_listed_with_its_reason_and_can_be_restored(panel, session, window, settle):
    index, kept = session.selection.trial, session.analysis.trials.kept.sum()
    QTest.keyClick(window, Qt.Key.Key_B)
    settle()
    assert session.analysis.trials.kept.sum() == kept - 1
    assert panel.list.table.model().index(index, SCORE).data() == "marked bad"
    assert "Rejected: marked bad" in panel.header.details.text()
    assert panel.mark.text() == "Restore"
    QTest.mouseClick(panel.mark, LEFT)
    settle()
    assert (session.selection.trial, session.analysis.trials.kept.sum()) == (index, kept)


def test_the_top_row_of_all_trials_opens_the_one_with_the_highest_score(panel, session, settle, monkeypatch):
    monkeypatch.setattr(session.analysis, "ask_opinions", lambda: None)
    session.examine()
    settle()
    image = panel.viewer.view.image
    QTest.mouseClick(image.viewport(), LEFT, pos=image.pixel_at(0, -1).toPoint())
    assert session.selection.trial == np.nanargmax(session.analysis.result.evidence.trial_scores)


def test_a_trial_without_signal_says_why_it_has_no_plots(panel, trio, session, settle):
    recording, first = session.recording, session.analysis.trials.rows[0]
    late = replace(recording.events[0], label=first.label, onset_s=recording.duration_s - 0.1)
    session.adopt(inputs_of(replace(recording, events=(*recording.events, late)), session.protocol))
    settle()
    session.selection.select([len(session.analysis.trials) - 1])
    settle()
    assert trio.plot.raster.values is None
    assert "outside the recording" in trio.plot.notice


def test_an_item_goes_by_what_was_shown_and_not_by_its_markers_number(panel, session, settle):
    (question,) = session.protocol.questions
    items = tuple(item.changed(text=f"word {item.role}") for item in question.items)
    session.set_plan(session.protocol.changed(questions=(question.changed(items=items),)))
    settle()
    model = panel.list.table.model()
    assert {model.index(row, ITEM).data() for row in range(model.rowCount())} == {f"word {role}" for role in Role}
    assert "“word probe”" in panel.header.details.text()
