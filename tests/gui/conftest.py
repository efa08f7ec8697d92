import gc
import threading
from collections import deque

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QThread

from gkt_desktop.gui.live.display import DisplayCard
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.window import MainWindow
from tests.cases import inputs_of
from tests.gui.driving import blind_dialog
from tests.live_bench import Bench, FakeDisplay

_QUESTIONS = ("open_file", "open_files", "save_file", "folder", "choose", "line")


class Answers:
    """Stands in for the user: `answers.give(path)` answers the next question that `gui.widgets.ask` puts."""

    def __init__(self):
        self.waiting = deque()
        self.asked = []
        self.told = []
        self.always = {}
        """By the question's title, for one that a test is not about."""

    def give(self, *answers):
        self.waiting.extend(answers)

    def answer(self, parent, title, *details, **options):
        self.asked.append((title, *details))
        if title in self.always:
            return self.always[title]
        assert self.waiting, f"The window asked, and the test has no answer: {title} {details}"
        return self.waiting.popleft()


@pytest.fixture
def answers(monkeypatch):
    answers = Answers()
    for question in _QUESTIONS:
        monkeypatch.setattr(ask, question, answers.answer)
    monkeypatch.setattr(ask, "tell", lambda parent, title, text: answers.told.append(text))
    return answers


@pytest.fixture
def bench(monkeypatch):
    """For live tests in the window: time passes only when the bench says so."""
    bench = Bench(monkeypatch)
    monkeypatch.setattr(
        DisplayCard, "make_display", lambda *_: setattr(bench, "display", FakeDisplay()) or bench.display
    )
    monkeypatch.setattr("gkt_desktop.gui.live.running._FAREWELL_MS", 0)
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.opinion_ids", lambda *_: ())
    yield bench
    bench.close()


@pytest.fixture
def window(qtbot, answers):
    """The whole window. The test fails on an unexpected error in a job, or on a thread left running."""
    threads_before, crashes = set(threading.enumerate()), []
    # As in the program: the collector must not free Qt objects from a worker thread.
    gc.disable()
    window = MainWindow()
    window.session.jobs.crashed.connect(crashes.append)
    window.resize(1366, 740)
    window.show()
    yield window
    answers.waiting.clear()
    window.discard()
    leaked = [thread for thread in window.findChildren(QThread) if thread.isRunning()]
    leaked += [thread for thread in set(threading.enumerate()) - threads_before if not thread.daemon]
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()
    if crashes:
        raise crashes[0]
    assert not leaked


@pytest.fixture
def session(window):
    return window.session


@pytest.fixture
def settle(qtbot, window):
    """`settle()` waits until no job runs and the panels have caught up."""

    def wait():
        # Counted in rounds of the event loop: on a busy machine, a fixed time may hold only one.
        quiet_rounds = 0
        while quiet_rounds < 5:
            qtbot.waitUntil(lambda: window.session.jobs.idle, timeout=240_000)
            qtbot.wait(1)
            quiet_rounds = quiet_rounds + 1 if window.session.jobs.idle else 0

    return wait


@pytest.fixture
def review_blind(qtbot, window, settle):
    """Waits for the blind review, and finishes it with nothing set aside."""

    def finish():
        qtbot.waitUntil(lambda: blind_dialog(window) is not None, timeout=60_000)
        blind_dialog(window).ok.click()
        settle()

    return finish


@pytest.fixture
def run(window, settle, answers, review_blind):
    """Chooses a menu command, answers what it asks, and finishes any blind review."""

    def choose(command, *replies):
        answers.give(*replies)
        window.commands.run(command)
        settle()
        if blind_dialog(window):
            review_blind()
        assert not answers.waiting

    return choose


@pytest.fixture
def show(window, settle):
    """`show("trials")` turns to that panel and returns it."""

    def turn_to(page_id):
        window.show_page(page_id)
        settle()
        return window.page(page_id)

    return turn_to


@pytest.fixture(scope="session")
def simulated():
    """A knowing examinee's recording and its protocol."""
    from gkt_desktop.simulation.examinee import Examinee
    from gkt_desktop.simulation.session import Design, simulate

    return simulate(Examinee(), Design(), seed=0)


@pytest.fixture
def opened(session, simulated, settle):
    """The session, with the simulated recording open and its trials prepared."""
    session.adopt(inputs_of(*simulated))
    settle()
    return session
