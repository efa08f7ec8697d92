import threading
import time

import pytest

from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.model.errors import InputError


@pytest.fixture
def jobs(qapp):
    jobs = Jobs()
    yield jobs
    jobs.shut_down()


def endless(progress):
    while True:
        progress.check()
        time.sleep(0.001)


def test_work_runs_on_another_thread_and_its_result_arrives_on_ours(jobs, qtbot):
    seen = []
    jobs.start("a", lambda _: threading.get_ident(), lambda worker: seen.extend([worker, threading.get_ident()]))
    qtbot.waitUntil(lambda: jobs.idle)
    assert seen[0] != seen[1] == threading.get_ident()


def test_only_the_newest_job_of_a_purpose_delivers(jobs, qtbot):
    release, started, delivered = threading.Event(), [], []
    jobs.start("a", lambda _: release.wait(30) and "stale", delivered.append)
    jobs.start("a", lambda _: started.append("skipped"), delivered.append)
    jobs.start("a", lambda _: "newest", delivered.append)
    release.set()
    qtbot.waitUntil(lambda: jobs.idle)
    assert (delivered, started) == (["newest"], [])


def test_a_job_cancelled_after_its_work_was_done_delivers_nothing(jobs, qtbot):
    finished, delivered = threading.Event(), []
    jobs.start("a", lambda _: finished.set(), delivered.append)
    finished.wait(30)
    with qtbot.waitSignal(jobs.ended):
        jobs.cancel("a")
    assert delivered == []


def test_cancel_stops_what_is_shown_and_leaves_background_work(jobs, qtbot):
    jobs.start("shown", endless, label="Working")
    jobs.start("background", endless)
    with qtbot.waitSignal(jobs.ended) as ended:
        jobs.cancel_shown()
    assert ended.args == ["shown"]
    assert jobs.is_running("background")


@pytest.mark.parametrize(("first", "second"), [({"alone": True}, {}), ({}, {"after": "first"})])
def test_a_job_can_be_made_to_wait_for_another(jobs, qtbot, first, second):
    order = []
    jobs.start("first", lambda _: (time.sleep(0.05), order.append("first")), **first)
    jobs.start("second", lambda _: order.append("second"), **second)
    qtbot.waitUntil(lambda: jobs.idle)
    assert order == ["first", "second"]


@pytest.mark.parametrize(
    ("error", "signal"), [(InputError("Fix it."), "refused"), (MemoryError(), "refused"), (KeyError(), "crashed")]
)
def test_bad_input_is_told_apart_from_a_fault(jobs, qtbot, error, signal):
    def fail(progress):
        raise error

    with qtbot.waitSignal(getattr(jobs, signal)):
        jobs.start("a", fail)


def test_nothing_is_delivered_after_shutting_down(jobs, qtbot):
    delivered = []
    jobs.start("quick", lambda _: 1, delivered.append)
    jobs.start("slow", endless)
    jobs.shut_down()
    jobs.start("late", lambda _: 2, delivered.append)
    qtbot.wait(20)
    assert jobs.idle
    assert delivered == []


def test_newer_steps_replace_those_of_the_same_purpose(jobs, qtbot):
    done = []

    def steps(name):
        for number in (1, 2):
            done.append((name, number))
            if name == "old":
                jobs.steps.start("a", steps("new"))
            yield

    jobs.steps.start("a", steps("old"))
    qtbot.waitUntil(lambda: jobs.idle)
    assert done == [("old", 1), ("new", 1), ("new", 2)]
