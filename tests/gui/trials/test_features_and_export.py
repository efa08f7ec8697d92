"""The Features panel and the exports, which work on the same bench as the Trials panel."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtTest import QTest

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui.export.figures import plot_menu
from gkt_desktop.gui.features.ranking import EFFECT, NAME, VALUE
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
    assert np.array_equal(script["images"].fuzzy_plot, panel.inspector.current.trio.fuzzy_plot.raster.values)
    assert script["result"].p_value == session.analysis.result.p_value


def test_plots_are_exported_with_their_text_and_the_word_simulated(small, show, window, answers, tmp_path):
    plot = show("trials").viewer.current.trio.plot
    answers.give(tmp_path / "one.png", tmp_path / "all.svg", tmp_path / "all.pdf", tmp_path / "all.doc")
    plot_menu(plot).actions()[0].trigger()
    for _ in range(3):
        window.commands.run("export_picture")

    assert QImage(str(tmp_path / "one.png")).width() >= 3 * plot.width()
    for text in (
        " ".join(ElementTree.parse(tmp_path / "all.svg").getroot().itertext()),
        _text_of(tmp_path / "all.pdf"),
    ):
        for words in ("Waveform", "Fuzzy recurrence plot", "All trials", "Simulated data"):
            assert words in " ".join(text.split())
    assert ".png, .svg or .pdf" in window.message.text()
    assert not (tmp_path / "all.doc").exists()


def _text_of(path):
    (page,) = PdfReader(path).pages
    return page.extract_text()
