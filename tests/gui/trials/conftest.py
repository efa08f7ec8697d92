import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gkt_desktop.simulation.head import SITES
from gkt_desktop.simulation.session import Design, simulate
from tests.cases import inputs_of

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture(scope="session")
def short_test():
    return simulate(design=Design(repetitions=10, irrelevant_items=3, channels=tuple(SITES)))


@pytest.fixture
def small(session, short_test, settle):
    """The session with 50 simulated trials at 100 Hz, whose features take no time even without the kernels."""
    recording, protocol = short_test
    session.adopt(inputs_of(recording, protocol.changed(preparation=protocol.preparation.changed(rate_hz=100))))
    settle()
    return session


@pytest.fixture
def active(window, qtbot):
    """Keys reach only an active window."""
    with qtbot.waitActive(window):
        window.activateWindow()


@pytest.fixture
def point(window, qtbot):
    """`point(plot, x, y)` moves the mouse there, in the plot's own units, and returns the place in the window."""

    def move(plot, x, y):
        place = plot.viewport().mapTo(window, plot.pixel_at(x, y)).toPoint()
        # pyqtgraph drops moves that come faster than a hand makes them.
        qtbot.wait(15)
        QTest.mouseMove(window.windowHandle(), place)
        return place

    return move


@pytest.fixture
def drag(window, point, qtbot):
    def from_to(plot, start, stop):
        # Both places are found beforehand, since a drag may pan the plot.
        first, last = point(plot, *start), plot.viewport().mapTo(window, plot.pixel_at(*stop)).toPoint()
        QTest.mousePress(window.windowHandle(), LEFT, pos=first)
        for place in ((first + last) / 2, last):
            qtbot.wait(15)
            QTest.mouseMove(window.windowHandle(), place)
        QTest.mouseRelease(window.windowHandle(), LEFT, pos=last)

    return from_to
