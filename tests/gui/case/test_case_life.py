"""Cases are driven through the real window in any order: nothing saved is lost, and nothing passes between them."""

import gc
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test
from PySide6.QtCore import QCoreApplication, QEvent

from gkt_desktop.engine.cases.recording import unfinished_examinations
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.journal.log import read_log
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui.case.placing import TESTED_BEFORE
from gkt_desktop.gui.challenges import REASON
from gkt_desktop.gui.live.clearance import NOT_READY
from gkt_desktop.gui.live.running import END, SET_ASIDE
from gkt_desktop.gui.window import MainWindow
from tests.cases import small_test
from tests.gui.driving import blind_dialog
from tests.live_bench import preset


class CaseLife(RuleBasedStateMachine):
    """All that is typed or set in case N carries the mark `<N>`."""

    def __init__(self, qtbot, answers, bench, folder):
        super().__init__()
        self.qtbot, self.answers, self.bench, self.folder = qtbot, answers, bench, Path(tempfile.mkdtemp(dir=folder))
        os.environ["GKT_HOME"] = str(self.folder / "home")
        self.paths, self.number, self.changes = [], None, 0
        self.saved_trails, self.trails, self.recorded_s, self.failures = {}, {}, {}, []
        answers.always = dict.fromkeys(
            (REASON, NOT_READY, TESTED_BEFORE, "Reason for the retest", "Amend the test"), "Why not"
        )
        self._start_program()
        self.new()

    @property
    def is_recording(self):
        return self.session.is_recording

    @property
    def is_idle(self):
        return not self.session.is_recording

    @property
    def mark(self):
        return f"<{self.number}>"

    @precondition(lambda self: self.is_idle and len(self.paths) < 3)
    @rule()
    def new(self):
        self._run("new_case")
        self.number = len(self.paths)
        self.paths.append(self.folder / f"{self.number}.gkt")
        self._run("save_case", self.paths[-1])
        assert self.session.protocol.rule.alpha == 0.01 and self.session.recording is None

    @precondition(lambda self: self.is_idle)
    @rule(alpha=st.sampled_from([0.05, 0.001]))
    def design(self, alpha):
        if self.panel.builder.stored.is_locked:
            self.panel.builder.amend_button.click()
            self._settle()
        protocol = self.session.protocol
        self.session.set_plan(protocol.changed(name=self.mark, rule=protocol.rule.changed(alpha=alpha, shuffles=500)))
        test = preset(blocks=1, repetitions=12, practice_repetitions=0, instructions=self.mark)
        self.panel.builder.draft.start_from(test.changed(rule={"shuffles": 500}))

    @precondition(lambda self: self.is_idle)
    @rule()
    def record(self):
        """Goes on with an unfinished test, or begins one."""
        self.window.show_page("record")
        self._settle()
        if unfinished_examinations(self.session.case):
            self.panel.take_up_button.click()
        else:
            self.answers.give(*["Same examinee"] * (not self.session.place.examination.is_vacant))
            self.panel.builder.next_button.click()
        self._settle()
        if self.panel.setup.recorder is None:
            self.panel.setup.source.connect_button.click()
            self._settle()
        self.bench.recorder = self.panel.setup.recorder
        self.bench.skip(5)
        self.panel._start()
        self._settle()
        self.bench.sitting = self.panel.test.sitting
        self.bench.run_trials(self.bench.sitting.tally.shown.total() + 8)
        self.bench.recorder._write()
        self.recorded_s[self.number, self.session.key] = self.bench.sitting.recorded_s

    @precondition(lambda self: self.is_recording)
    @rule()
    def set_aside(self):
        self.answers.give(SET_ASIDE)
        self.panel.watching.stop.click()
        self._settle()
        assert self._on_disk(self.number).case.examinations[self.session.key].unfinished

    @precondition(lambda self: self.is_recording)
    @rule()
    def end_the_test(self):
        self.answers.give(END)
        self.panel.watching.stop.click()
        self.bench.run()
        self.qtbot.waitUntil(lambda: self.panel.test is None, timeout=60_000)
        self._settle()
        assert self.session.recording.duration_s >= self.recorded_s[self.number, self.session.key]

    @precondition(lambda self: self.is_idle)
    @rule(seed=st.sampled_from([0, 1]))
    def next_examinee(self, seed):
        write_recording(small_test(seed=seed)[0], path := self.folder / f"run-of-{self.number}.edf")
        self._run("open_recording", [path], *["New examinee"] * (not self.session.place.examination.is_vacant))
        assert self.session.place.examination.basis.source.name == path.name

    @precondition(lambda self: self.is_idle and self.session.recording and self.session.protocol.questions)
    @rule()
    def analyse(self):
        self._run("analyse")
        assert self.session.analysis.current or self.session.analysis.problem

    @precondition(lambda self: self.is_idle and self.session.recording)
    @rule()
    def edit_the_signal(self):
        self.changes += 1
        self.session.set_edits(self.session.edits.changed(bad_spans_s=[(self.changes, self.changes + 0.5)]))

    @rule()
    def write(self):
        self.changes += 1
        title = f"{self.mark} {self.changes}"
        self.session.edit("Edited: title", lambda case: case.changed(details=case.details.changed(title=title)))

    @precondition(lambda self: self.session.undo.canUndo())
    @rule()
    def undo(self):
        self._run("undo")

    @rule()
    def save(self):
        self._run("save_case")
        assert self._on_disk(self.number).trail == self.session.case.trail

    @precondition(lambda self: self.is_idle)
    @rule(which=st.sampled_from([0, 1, 2]))
    def reopen(self, which):
        self._run("open_case", self.paths[which % len(self.paths)])
        self.number = which % len(self.paths)

    @rule()
    def kill(self):
        """The files go back to how they were before the program could tidy up."""
        kept = shutil.copytree(self.folder, self.folder.with_name("killed"), ignore=shutil.ignore_patterns("cache"))
        self._end_program()
        shutil.rmtree(self.folder)
        kept.rename(self.folder)
        self._start_program()
        self._run("open_case", self.paths[self.number])

    @invariant()
    def nothing_is_lost_and_nothing_passes_on(self):
        self._settle()
        assert not self.failures and not self.window.message.text()
        earlier, trail = self.trails.get(self.number, ()), self.session.case.trail
        assert trail[: len(earlier)] == earlier
        self.trails[self.number] = trail
        for number in range(len(self.paths)):
            earlier, trail = self.saved_trails.get(number, ()), self._on_disk(number).trail
            assert trail[: len(earlier)] == earlier
            self.saved_trails[number] = trail
            text = repr((trail, self.trails[number], self.session.inputs.plan if number == self.number else None))
            others = [other for other in range(len(self.paths)) if other != number]
            assert not [other for other in others if f"<{other}>" in text or f"run-of-{other}" in text]

    def teardown(self):
        try:
            if self.is_recording:
                self.set_aside()
            self._run("close")
            self._require_every_recording()
            assert [verify_path(path).status for path in self.paths] == ["holds"] * len(self.paths)
        finally:
            self._end_program()

    def _require_every_recording(self):
        for (number, key), recorded_s in self.recorded_s.items():
            with CaseFile.open(self.paths[number], write=False) as file:
                examination = file.case.examinations[key]
                stored = examination.unfinished or examination.basis.source.files[0]
                log = read_log(file.unpack([stored]) / stored.path)
                assert log.n_samples / log.header.sfreq >= recorded_s

    def _note_verdict(self):
        if outcome := self.session.analysis.outcome:
            saved = self._on_disk(self.paths.index(outcome.place.file.path)).case.examinations[outcome.place.key]
            if outcome.notice or outcome.stated not in [one.stated for one in saved.analyses]:
                self.failures.append(outcome)

    def _on_disk(self, number):
        with CaseFile.open(self.paths[number], write=False) as file:
            assert not file.faults
            return file

    def _start_program(self):
        self.window = MainWindow()
        self.session, self.panel = self.window.session, self.window.page("record")
        self.session.jobs.crashed.connect(self.failures.append)
        self.session.analysis.result_changed.connect(self._note_verdict)
        self.panel.builder.draft.start_from(preset(blocks=1, repetitions=12, practice_repetitions=0))
        self.window.show()

    def _end_program(self):
        self.answers.waiting.clear()
        self.window.discard()
        self.window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _run(self, command, *replies):
        self.answers.give(*replies)
        self.window.commands.run(command)
        self._settle()
        assert not self.answers.waiting

    def _settle(self):
        while True:
            self.qtbot.waitUntil(lambda: self.session.jobs.idle, timeout=240_000)
            self.qtbot.wait(1)
            if dialog := blind_dialog(self.window):
                dialog.ok.click()
            elif self.session.jobs.idle:
                return


@pytest.fixture
def start_life(qtbot, answers, bench, tmp_path):
    # As in the program: the collector must not free Qt objects from a worker thread.
    gc.disable()
    yield lambda: CaseLife(qtbot, answers, bench, tmp_path.resolve())
    gc.collect()
    gc.enable()


def test_any_order_of_steps(start_life):
    limits = settings(
        max_examples=int(os.environ.get("GKT_LIVES", 8)),
        stateful_step_count=25,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    run_state_machine_as_test(start_life, settings=limits)


def test_one_order_that_has_every_step(start_life):
    life = start_life()
    steps = """
        design:0.05 write record save kill record set_aside reopen:0 record end_the_test edit_the_signal analyse undo
        analyse kill next_examinee:1 analyse new next_examinee:0 analyse record set_aside reopen:0 design:0.001 kill
        kill reopen:1
    """
    try:
        for step in steps.split():
            name, *values = step.split(":")
            getattr(life, name)(*(float(value) if "." in value else int(value) for value in values))
            life.nothing_is_lost_and_nothing_passes_on()
        assert [len(life._on_disk(number).case.examinations) for number in (0, 1)] == [2, 2]
    finally:
        life.teardown()
