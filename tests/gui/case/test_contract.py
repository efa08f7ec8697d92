"""Whatever the kind of examination and the way in: a verdict that is shown was recorded and saved first."""

import errno
import json
import os
from dataclasses import dataclass
from functools import cache

import pytest

import gkt_desktop
from gkt_desktop.engine import kinds
from gkt_desktop.engine.cases.requests import examined, examined_in_case
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.settings_file import write_settings
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui.challenges import REASON
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.model.source import Source
from gkt_desktop.simulation.screening import simulate_screening
from tests.cases import small_test, stricter


@dataclass(frozen=True)
class Example:
    command: tuple[str, str]
    """With the flag for its plan's file."""
    recording: object
    plans: tuple[object, object]


@cache
def example(kind):
    if kind == "gkt":
        return Example(("analyse", "--protocol"), small_test()[0], (small_test()[1], stricter(small_test()[1])))
    assert kind == "screening", f"Give the kind {kind} an example here"
    settings = (ScreeningSettings(), ScreeningSettings(pulse_channel="none"))
    return Example(("screen", "--settings"), simulate_screening(), settings)


def on_disk(case):
    if not case.exists():
        return []
    with CaseFile.open(case, write=False) as file:
        assert not file.faults
        return [one.result for examination in file.case.examinations.values() for one in examination.analyses]


class Way:
    """Each of its two steps gives the verdicts that it showed, each beside what the case's file held at that moment."""

    def __init__(self, request, kind, folder):
        self.kind, self.example, self.case = kind, example(kind), folder / "a.gkt"
        self.fixture, self.recording, self.plan_file = request.getfixturevalue, folder / "run.edf", folder / "plan.toml"
        write_recording(self.example.recording, self.recording)


class Terminal(Way):
    def examine(self, plan):
        write_settings(plan, self.plan_file)
        command, flag = self.example.command
        return self._run(command, self.recording, flag, self.plan_file, "--save-case", self.case)

    def look(self):
        return self._run(self.example.command[0], self.case)

    def _run(self, *arguments):
        printed = self.fixture("gkt")(*arguments, "--json").out
        return [(json.loads(printed), on_disk(self.case))] if printed else []


class Script(Way):
    """A screening has no public function, so it goes through the step that `analyse` uses."""

    def examine(self, plan):
        if self.kind == "gkt":
            return self._call(lambda: gkt_desktop.analyse(self.recording, protocol=plan, save_case=self.case))
        inputs = Inputs(plan).with_source(Source(paths=(self.recording,)))
        return self._call(lambda: self._entered(examined(inputs, self.case)))

    def look(self):
        if self.kind == "gkt":
            return self._call(lambda: gkt_desktop.analyse(self.case))
        return self._call(lambda: self._entered(examined_in_case(self.case, self.kind)))

    def _entered(self, examining):
        with examining as outcome:
            return outcome.shown

    def _call(self, function):
        try:
            return [(function().to_dict(), on_disk(self.case))]
        except InputError:
            return []


class Window(Way):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.session, self.run, self.shown = self.fixture("session"), self.fixture("run"), []
        self.session.analysis.result_changed.connect(self._note)
        self.fixture("answers").always[REASON] = "Another limit was asked for"
        self.run("new_case")
        self.run("open_recording", [self.recording])
        self.run("save_case", self.case)

    def examine(self, plan):
        self.shown = []
        self.session.set_plan(plan)
        self.run("analyse")
        assert len(self.session.place.examination.analyses) == len(on_disk(self.case)), "The Case panel lists these"
        return self.shown

    def look(self):
        self.shown = []
        self.run("close")
        self.run("open_case", self.case)
        return self.shown

    def _note(self):
        if outcome := self.session.analysis.outcome:
            self.shown.append((outcome.shown.to_dict(), on_disk(self.case)))


@pytest.mark.parametrize("way_in", [Window, Terminal, Script])
@pytest.mark.parametrize("kind", list(kinds._MODULES))
def test_every_verdict_shown_was_recorded_and_saved_first(request, kind, way_in, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def is_the_last_saved(shown, count):
        [(result, saved)] = shown
        return len(saved) == count and {name: result[name] for name in saved[-1]} == saved[-1]

    way = way_in(request, kind, tmp_path)
    for count, plan in enumerate(way.example.plans, 1):
        with monkeypatch.context() as disk:
            disk.setattr("gkt_desktop.formats.case.file.write_archive", full)
            assert way.examine(plan) == [] and len(on_disk(way.case)) == count - 1
        assert is_the_last_saved(way.examine(plan), count)
    before = way.case.read_bytes()
    assert is_the_last_saved(way.look(), 2) and way.case.read_bytes() == before
    assert request.getfixturevalue("gkt")("verify", way.case).code == 0
