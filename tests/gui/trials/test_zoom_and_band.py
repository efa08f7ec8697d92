"""The time axes that all plots share: their zoom, their band, and the pictures that are kept of them."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gkt_desktop.gui.trials.derived import Derived
from gkt_desktop.gui.trials.plots.pointing import PointingPlot
from gkt_desktop.simulation.session import Design, simulate
from tests.cases import inputs_of

KEY, MODIFIER = Qt.Key, Qt.KeyboardModifier
WHOLE = [[-200, 1000], *[[0, 1000]] * 4]


@pytest.fixture
def viewer(small, show, active):
    return show("trials").viewer


def time_axes(trio):
    """The waveform's, and both of each image."""
    return np.array([trio.waveform.viewRange()[0], *trio.plot.viewRange(), *trio.fuzzy_plot.viewRange()])


def all_show(trio, span_ms, within_ms=1e-6):
    return time_axes(trio) == pytest.approx(np.broadcast_to(span_ms, (5, 2)), abs=within_ms)


def turn_wheel(plot, x, y, notches, modifier=MODIFIER.NoModifier):
    place, turn = plot.pixel_at(x, y), QPoint(0, 120 * notches)
    buttons, phase = Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(
        plot.viewport(), QWheelEvent(place, QPointF(), QPoint(), turn, buttons, modifier, phase, False)
    )


def type_in(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text + "\r")


def test_the_mouse_zooms_and_pans_all_plots_together(viewer, session, drag):
    trio = viewer.current.trio
    turn_wheel(trio.plot, 750, 750, 2)
    # Two notches leave 0.64 of each side of the pointer.
    assert all_show(trio, (270, 910))
    assert viewer.view.image.viewRange()[0] == pytest.approx([270, 910])
    turn_wheel(trio.waveform, 750, 0, 1, MODIFIER.ShiftModifier)
    assert all_show(trio, (206, 846))
    drag(trio.waveform, (800, 0), (700, 0))
    assert all_show(trio, (306, 946), within_ms=6)
    drag(trio.fuzzy_plot, (900, 900), (400, 400))
    assert all_show(trio, (360, 1000))
    assert session.selection.band_ms == (300, 600)

    drag(trio.plot, (600, 800), (700, 800))
    assert session.selection.band_ms == pytest.approx((300, 700), abs=10)
    assert all_show(trio, (360, 1000))
    viewer.zoom.reset.click()
    assert all_show(trio, WHOLE)


def test_keys_zoom_about_the_band_and_the_zoom_outlasts_a_step(viewer, session, window, settle, show):
    trio, first = viewer.current.trio, session.selection.trial
    QTest.keyClick(window, KEY.Key_Plus)
    start_ms = 450 - 650 / 1.5
    assert all_show(trio, (start_ms, start_ms + 800))
    QTest.keyClick(window, KEY.Key_Left, MODIFIER.ControlModifier)
    QTest.keyClick(window, KEY.Key_Right)
    settle()
    assert trio.shown.index == first + 1
    assert all_show(trio, (start_ms - 160, start_ms + 640))

    trio = show("features").inspector.current.trio
    assert all_show(trio, (start_ms - 160, start_ms + 640))
    for _ in range(12):
        QTest.keyClick(window, KEY.Key_Plus)
    assert np.ptp(time_axes(trio), axis=1) == pytest.approx(40)
    QTest.keyClick(window, KEY.Key_Minus)
    assert np.ptp(time_axes(trio), axis=1) == pytest.approx(60)
    QTest.keyClick(window, KEY.Key_0)
    assert all_show(trio, WHOLE)
    assert all_show(show("trials").viewer.current.trio, WHOLE)


def test_a_zoomed_image_keeps_each_cell_at_its_times(viewer, session, settle):
    plot, image = viewer.current.trio.plot, np.zeros((10, 10), dtype=bool)
    image[8, 6] = True
    plot.draw_image(session.analysis.trials, np.arange(50.0, 1000, 100), image, [QColor("white"), QColor("black")])
    session.selection.set_zoom(530, 930)
    settle()
    drawn = plot.grab().toImage()
    is_black = [
        [drawn.pixelColor(plot.pixel_at(x, y).toPoint()).name() == "#000000" for y in (590, 610, 690, 710)]
        for x in (790, 810, 890, 910)
    ]
    assert np.array_equal(is_black, np.pad(np.ones((2, 2)), 1))


def test_the_band_is_typed_in_either_order_and_reset(viewer, session, window, settle):
    fields, selection, first = viewer.band, session.selection, session.selection.trial
    for field, text, band_ms in (
        (fields.start, "250", (250, 600)),
        (fields.start, "700", (700, 1000)),
        (fields.stop, "800", (700, 800)),
        (fields.stop, "400", (300, 400)),
        (fields.stop, "1500", (300, 1000)),
        (fields.start, "-900", (-200, 1000)),
    ):
        type_in(field, text)
        assert (fields.start.value(), fields.stop.value()) == selection.band_ms == band_ms
        assert viewer.current.trio.plot.bands[1].getRegion() == band_ms
    assert selection.zoom_ms is None
    QTest.keyClick(window.windowHandle(), KEY.Key_Right)
    assert selection.trial == first + 1
    fields.reset.click()
    assert (fields.start.value(), fields.stop.value()) == selection.band_ms == (300, 600)


def test_band_and_zoom_stay_through_an_edit_but_not_for_the_next_recording(viewer, session, window, settle, show):
    type_in(viewer.band.start, "450")
    session.selection.set_zoom(400, 700)
    QTest.keyClick(window, KEY.Key_B)
    features = show("features")
    features.in_band.click()
    settle()
    assert "At Cz, 450–600 ms" in features.inspector.summary.text()
    assert all_show(features.inspector.current.trio, (400, 700))

    recording, protocol = simulate(design=Design(repetitions=5, irrelevant_items=2), seed=1)
    session.adopt(inputs_of(recording, protocol.changed(preparation=protocol.preparation.changed(rate_hz=100))))
    table, *_ = show("features").inspector.measured.value
    assert (len(table.values), table.band_ms, table.amplitude_band_ms) == (20, (0, 1000), (300, 600))
    for page, view in (("features", features.inspector), ("trials", viewer)):
        show(page)
        assert all_show(view.current.trio, WHOLE)
        assert (view.band.start.value(), view.band.stop.value()) == view.current.trio.plot.bands[0].getRegion()
        assert view.band.start.value() == 300


def test_what_is_kept_of_a_plot_is_never_stale(viewer, session, window, settle, show):
    panel, selection = show("trials"), session.selection
    panel.workbench.click()
    for title, change in (
        ("States", lambda: panel.header.step(1)),
        ("States", lambda: selection.set_zoom(200, 700)),
        ("States", lambda: selection.pan(50)),
        ("States", lambda: selection.set_band(350.0, 500.0)),
        ("Embedding", lambda: selection.set_channel("Pz")),
        ("Embedding", lambda: window.resize(1200, 700)),
    ):
        viewer.show_view(title)
        settle()
        plots = [plot for plot in viewer.findChildren(PointingPlot) if plot.isVisible()]
        before = [plot.grab().toImage() for plot in plots]
        change()
        settle()
        kept = [plot.grab().toImage() for plot in plots]
        for plot in plots:
            plot.redraw(from_layer=0)
        assert before != kept == [plot.grab().toImage() for plot in plots]


def test_a_step_draws_no_axis_again(viewer, settle, show, monkeypatch):
    plot, painted = viewer.current.trio.plot, []
    monkeypatch.setattr(plot, "_paint_axes", lambda _: painted.append("axes"))
    monkeypatch.setattr(plot, "paint_contents", lambda _: painted.append("contents"))
    show("trials").header.step(1)
    settle()
    assert painted == ["contents"]


def test_work_that_is_being_done_ahead_is_not_started_again(session, settle):
    derived, may_end, runs = Derived(session.jobs, "test", session), threading.Event(), []

    def work(_progress):
        runs.append(may_end.wait(60))
        return len(runs)

    derived.foresee("next", work)
    derived.want("next", work)
    assert derived.busy
    may_end.set()
    settle()
    assert (derived.value, derived.busy, runs) == (1, False, [True])
