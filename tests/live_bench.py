"""A bench for live tests: a clock that can skip, and a display that plays its screens at once."""

import time
from collections import deque
from types import SimpleNamespace

from gkt_desktop.acquisition import drafting
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.screens import Next, Play, Ready, Shown
from gkt_desktop.acquisition.sitting import Phase
from gkt_desktop.acquisition.sources import base
from gkt_desktop.acquisition.sources.simulated import SimulatedEeg
from gkt_desktop.engine import live
from gkt_desktop.engine.cases.changes import Place, add_examination
from gkt_desktop.engine.cases.given_test import approve_test, is_locked, kind_of_test
from gkt_desktop.engine.cases.recording import store_unfinished, unfinished_path
from gkt_desktop.engine.known_answer import known_answer_protocol, proposed_numbers
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.journal.reading import read_journal
from gkt_desktop.model.case import probe_key
from gkt_desktop.model.interview import Answer, Secrecy
from gkt_desktop.model.setup_check import Aspect, Measured, SetupCheck, Standing
from gkt_desktop.simulation.examinee import Examinee


def preset(name="three-stimulus", **changes):
    return drafting.with_presentation(drafting.presets()[name], **changes)


def counting(test):
    """The known-answer test that goes with it. The third number is chosen."""
    numbers = proposed_numbers(test)
    return known_answer_protocol(test, numbers, numbers[2], "Count {number}.", "Thank you.")


def setup_check(*failed, **changes):
    """Made up. The sound was not measured, and all else passed but the aspects named."""

    def measured(aspect):
        if aspect in failed:
            return Measured(aspect=aspect, standing=Standing.FAILED, finding=f"The {aspect} is off.", remedy="Mend it.")
        if aspect is Aspect.SOUND:
            return Measured(aspect=aspect, standing=Standing.NOT_MEASURED, finding="No sound was played.")
        return Measured(aspect=aspect, standing=Standing.PASSED, finding=f"The {aspect} is as it should be.")

    about = {"source": "Bench amplifier", "device": "Bench", "display": "Bench screen", "simulated": True}
    check = SetupCheck(
        time="2026-03-04T09:30:00Z", release="0.5.0", duration_s=60, measures=tuple(map(measured, Aspect)), **about
    )
    return check.changed(**changes)


def make_ready(place, protocol):
    """Consent, the notes on secrecy and the approval."""
    place.change("details", "Checklist: consent", checklist={"consent": Answer(answer="yes")})
    notes = {probe_key(one): Secrecy(kept="Under seal", leaked="no") for one in protocol.questions if one.probe}
    place.file.record("details", "Secrecy", lambda case: case.changed(secrecy=notes | case.secrecy))
    if not is_locked(place.file.case, kind_of_test(protocol)):
        approve_test(place.file, protocol, "Approver A")
    return place


class FakeDisplay:
    def __init__(self):
        self.orders, self.queue, self.is_waiting, self.openings = [], deque(), False, 0

    def open(self, on_report):
        self.report = on_report
        self.openings += 1
        on_report(Ready(display="Bench", refresh_hz=60, synchronised=True))

    def send(self, order):
        self.orders.append(order)
        if isinstance(order, Play):
            self.queue = deque(order.screens)
        self.is_waiting &= not isinstance(order, Play | Next)

    def close(self):
        pass


class Bench:
    """Time passes only in `skip`, so a test of ten minutes takes a second, however loaded the computer is."""

    def __init__(self, monkeypatch):
        self.time_s, self.recorders, self.file, self.sitting = 1000.0, [], CaseFile.new(), None
        monkeypatch.setattr(base, "time", SimpleNamespace(perf_counter=lambda: self.time_s))
        monkeypatch.setattr(live.secrets, "randbelow", lambda _: 7)
        monkeypatch.setattr(Recorder, "_repeat", lambda *_: None)

    def connect(self, source):
        self.recorder = Recorder(source)
        self.recorders.append(self.recorder)
        self.display = FakeDisplay()
        return self.recorder

    def seat(self, protocol, source=None, **examinee):
        """A further examinee, connected and consenting."""
        self.connect(source or SimulatedEeg(protocol, Examinee(**examinee), seed=1))
        self.place = Place(self.file, add_examination(self.file))
        self.place.change("details", "Checklist: consent", checklist={"consent": Answer(answer="yes")})

    def begin(self, protocol, source=None, checks=(), **examinee):
        self.seat(protocol, source, **examinee)
        return self.begin_seated(protocol, checks)

    def begin_seated(self, protocol, checks=()):
        make_ready(self.place, protocol)
        self.display = FakeDisplay()
        self.sitting = live.begin_test(self.place, self.recorder, protocol, lambda _: self.display, checks=checks)
        self.sitting.start()
        return self.sitting

    def begin_known_answer(self, test):
        self.display = FakeDisplay()
        self.sitting = live.begin_known_answer_test(self.place, self.recorder, counting(test), lambda _: self.display)
        self.sitting.start()
        return self.sitting

    def give_known_answer(self, test, stop_after=0):
        """Returns its result."""
        self.begin_known_answer(test)
        if stop_after:
            self.run_trials(stop_after)
            self.sitting.finish()
        self.run()
        store_unfinished(self.file)
        return self.place.examination.known_answers[-1].result

    def take_up(self, source, checks=()):
        log = live.unfinished_log(self.place)
        self.sitting = live.take_up_test(self.place, log, self.connect(source), lambda _: self.display, checks=checks)
        self.sitting.start()
        return self.sitting

    def skip(self, seconds):
        self.time_s += seconds
        self.recorder._pull()

    def step(self):
        if self.display.is_waiting or not self.display.queue:
            self.skip(0.5)
            while getattr(self.sitting, "_look", None) and not self.sitting._look.done():
                time.sleep(0.01)
            return
        screen = self.display.queue.popleft()
        self.display.is_waiting = screen.ms is None
        if screen.id >= 0:
            self.display.report(Shown(id=screen.id, time_s=self.time_s))
        self.skip((screen.ms or 0) / 1000)

    def run(self, until=lambda: False):
        for step in range(20_000):
            if until() or self.sitting.is_over:
                return
            self.step()
            if step % 50 == 0:
                self.recorder._write()
        raise AssertionError(f"The test is stuck: {self.sitting.phase}")

    def run_trials(self, count):
        self.run(lambda: self.sitting.tally.shown.total() >= count)

    def run_to(self, phase: Phase):
        self.run(lambda: self.sitting.phase is phase)

    @property
    def path(self):
        return self.file.growing_files[-1].path if self.file.growing_files else unfinished_path(self.place)

    def recording(self):
        return read_journal(self.path)

    def close(self):
        if self.sitting:
            self.sitting.set_aside()
        for recorder in self.recorders:
            recorder.close()
        self.file.close()
