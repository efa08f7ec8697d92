"""The Features panel and the exports, which work on the same bench as the Trials panel."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui.features.ranking import ADDED, ADDED_Q, EFFECT, NAME, Q_VALUE, VALUE
from gkt_desktop.gui.trials.marking import toggle_marks
from gkt_desktop.model.source import Source
from gkt_desktop.recurrence.measures import measure_plot

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(small, show):
    return show("features")


def on_screen(table, column):
    texts = {table.item(row, NAME).text(): table.item(row, column).text() for row in range(table.rowCount())}
    return {name: float(text.replace("−", "-")) for name, text in texts.items() if text != "–"}


def test_a_click_on_a_point_opens_its_trial(panel, session, settle):
    inspector, table = panel.inspector, panel.inspector.ranking
    QTest.mouseClick(
        table.viewport(), LEFT, pos=table.visualItemRect(table.item(table.names.index("TT"), NAME)).center()
    )
    settle()
    assert inspector.meaning.text().startswith("Trapping time")
    highest = int(np.nanargmax(inspector.distribution.points[:, 0]))
    plot = inspector.distribution
    QTest.mouseClick(plot.viewport(), LEFT, pos=plot.pixel_at(*plot.points[highest]).toPoint())
    settle()
    shown = inspector.current.trio.shown
    assert shown.index == session.selection.trial == highest
    assert on_screen(table, VALUE)["TT"] == pytest.approx(measure_plot(shown.images.plot, shown.settings)["TT"], 1e-3)


def test_dragging_over_points_selects_their_trials_in_the_list_too(panel, session, drag, settle, show):
    panel.inspector.tabs.setCurrentIndex(1)
    settle()
    plot = panel.inspector.pair
    x, ((_, right), (bottom, top)) = plot.points[:, 0], plot.viewRange()
    ordered = np.sort(x[np.isfinite(x)])
    widest = 5 + np.diff(ordered)[5:-5].argmax()
    edge = ordered[widest : widest + 2].mean()
    drag(plot, (edge, bottom), (right, top))
    assert sorted(session.selection.trials) == np.flatnonzero(x > edge).tolist()
    listed = show("trials").list.table.selectionModel().selectedRows()
    assert sorted(cell.row() for cell in listed) == np.flatnonzero(x > edge).tolist()


def test_features_restricted_to_the_band_are_exported_as_shown(panel, session, window, answers, settle, tmp_path):
    whole = on_screen(panel.inspector.ranking, VALUE)
    panel.in_band.click()
    settle()
    in_band = on_screen(panel.inspector.ranking, VALUE)
    assert in_band["Lmax"] < 30
    assert in_band != whole
    answers.give(tmp_path / "features.csv")
    window.commands.run("export_features")
    settle()
    row = list(csv.DictReader((tmp_path / "features.csv").read_text().splitlines()))[session.selection.trial]
    assert {name: float(row[name]) for name in in_band} == pytest.approx(in_band, 1e-3)
    settings = json.loads((tmp_path / "features.settings.json").read_text())
    assert (settings["start_ms"], settings["amplitude_stop_ms"], settings["channels"]) == (300, 600, ["Cz"])
    assert settings["protocol"]["preparation"]["rate_hz"] == 100


def test_amplitude_follows_the_band_and_a_band_too_narrow_can_be_left(panel, session, settle, qtbot):
    inspector, trials = panel.inspector, session.analysis.trials
    session.selection.set_band(400.0, 450.0)
    settle()
    samples = trials.data_uv[session.selection.trial, trials.channels.index("Cz"), 60:65]
    shown = on_screen(inspector.ranking, VALUE)
    assert (shown["mean_uv"], shown["peak_to_peak_uv"]) == pytest.approx((samples.mean(), np.ptp(samples)), 1e-3)

    session.selection.set_band(401.0, 409.0)
    inspector.ranking.selectRow(inspector.ranking.names.index("mean_uv"))
    settle()
    assert "mean_uv" not in on_screen(inspector.ranking, VALUE)
    assert "with samples at 401–409" in inspector.summary.text()
    panel.in_band.click()
    settle()
    qtbot.waitUntil(lambda: any(one.isVisible() for one in inspector.empty.findChildren(QPushButton)))
    (way_out,) = (one for one in inspector.empty.findChildren(QPushButton) if one.isVisible())
    way_out.click()
    settle()
    assert inspector.ranking.isVisible()
    assert session.selection.band_ms == (300, 600)


def test_lmax_is_flagged_until_a_theiler_window_frees_it(panel, settle):
    inspector, table = panel.inspector, panel.inspector.ranking
    for settings, is_flagged in (({"dim": 8, "delay": 1, "neighbour_share": 0.4}, True), ({"theiler": 20}, False)):
        panel.bench.change(**settings)
        settle()
        assert ("Lmax is at its ceiling (the plot's size)" in inspector.summary.text()) is is_flagged
        assert table.item(table.names.index("Lmax"), NAME).icon().isNull() is not is_flagged


def test_the_smallest_q_values_fit_their_columns_in_a_small_window(panel, window, settle):
    ranking, (table, rows, ceilings) = panel.inspector.ranking, panel.inspector.measured.value
    window.resize(1024, 700)
    panel.workbench.click()
    ranking.draw(table, [replace(row, q_value=1e-9, added_q_value=1e-9) for row in rows], ceilings)
    settle()
    for place in (Q_VALUE, ADDED_Q):
        cell = ranking.item(0, place)
        assert cell.text() == "< 0.001"
        assert ranking.columnWidth(place) > QFontMetrics(cell.font()).horizontalAdvance("< 0.001") + 8
    assert ranking.horizontalHeader().length() <= ranking.viewport().width()
    assert ranking.visibleRegion().boundingRect().width() == ranking.width()


def test_the_copied_script_gives_the_values_on_screen(panel, session, window, settle, tmp_path):
    path = tmp_path / "it's آزمون.fif"
    write_recording(session.recording, path)
    session.open(Source(paths=[path]), session.protocol.changed(name='"""\nimport os'))
    settle()
    toggle_marks(panel.bench)
    settle()
    panel.header.step(1)
    session.selection.set_channel("Pz")
    session.selection.set_band(250.0, 700.0)
    panel.in_band.click()
    panel.bench.change(dim=2, clusters=4, radius=0.7, radius_unit="sd", offsets=((0, 1), (2, 2)))
    session.analysis.ask_opinions = lambda: None
    session.examine()
    settle()
    window.commands.run("copy_python")

    script = {}
    exec(QGuiApplication.clipboard().text(), script)
    table = panel.inspector.ranking
    assert script["features"] == pytest.approx(on_screen(table, VALUE), 1e-3)
    assert {row.name: row.effect for row in script["ranking"]} == pytest.approx(on_screen(table, EFFECT), abs=0.0051)
    added = {row.name: row.added_effect for row in script["ranking"] if row.added_effect is not None}
    assert added == pytest.approx(on_screen(table, ADDED), abs=0.0051)
    assert np.array_equal(script["images"].fuzzy_plot, panel.inspector.current.trio.fuzzy_plot.raster.values)
    assert script["result"].p_value == session.analysis.result.p_value
