import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gkt_desktop.acquisition.sitting import Phase
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.live import unfinished_log
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import abandoned_work
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.gui.live.clearance import NOT_READY
from gkt_desktop.gui.live.running import END, SET_ASIDE
from gkt_desktop.model.source import Source
from tests.live_bench import preset


@pytest.fixture
def panel(bench, show, settle):
    """At the signal check, with the simulated examinee connected."""
    panel = show("record")
    panel.builder.draft.start_from(preset(blocks=1, repetitions=6, practice_repetitions=0))
    panel.builder.next_button.click()
    panel.setup.source.connect_button.click()
    settle()
    bench.recorder = panel.setup.recorder
    bench.skip(5)
    return panel


@pytest.fixture
def start(panel, bench, qtbot, answers):
    answers.always[NOT_READY] = "Practice"

    def click_start():
        panel.setup.start_button.click()
        qtbot.waitUntil(lambda: panel.test is not None, timeout=60_000)
        bench.sitting = panel.test.sitting

    return click_start


def test_the_examiner_sees_progress_but_no_role_or_result_and_then_gets_the_verdict(
    panel, bench, start, qtbot, window, answers, settle, review_blind, tmp_path
):
    start()
    bench.run_trials(12)
    watch = panel.watching
    qtbot.waitUntil(lambda: watch.detail.text().startswith("Trial 13 of 37"))
    rows = [[watch.trials.item(line, place).text() for place in (0, 1)] for line in range(6)]
    assert rows == [[word, "2"] for word in ("camera", "laptop", "phone", "radio", "wallet", "watch")]
    assert "of the last 13 keys were right" in watch.attention.text()
    assert watch.result.text().startswith("Hidden")

    bench.run()
    review_blind()
    assert (window.pages.current, len(window.session.analysis.result.trials)) == ("verdict", 36)
    assert window.session.case.case.examinations["1"].current is not None
    answers.give(tmp_path / "test.edf")
    window.commands.run("export_recording")
    settle()
    assert open_recording(Source(paths=(tmp_path / "test.edf",))).simulated


def test_the_examinees_keys_count_while_the_examiners_window_has_the_keyboard(panel, bench, start, window):
    start()
    bench.recorder.source.on_key = lambda *_: None
    bench.run_trials(1)
    asked = bench.sitting.tally.attention.asked
    QTest.keyClick(window.windowHandle(), Qt.Key.Key_Right)
    assert bench.sitting.tally.attention.asked == asked + 1
    QTest.keyClick(window.windowHandle(), Qt.Key.Key_Escape)
    assert bench.sitting.phase is Phase.PAUSED


def test_a_test_that_was_set_aside_is_offered_again_and_goes_on(
    panel, bench, start, answers, settle, review_blind, session
):
    start()
    bench.run_trials(20)
    answers.give(SET_ASIDE)
    panel.watching.stop.click()
    assert "is unfinished" in panel.unfinished.text()
    panel.take_up_button.click()
    settle()
    assert panel.setup.start_button.text() == "Go on with the test"
    start()
    bench.run_trials(10)
    answers.give(END)
    panel.watching.stop.click()
    bench.run()
    review_blind()
    assert "The examiner ended the test after 30 of 36 planned trials." in session.analysis.result.warnings
    assert len(session.recording.breaks) == 1


def test_a_test_that_was_set_aside_is_in_the_saved_case_after_a_clean_quit(
    panel, bench, start, run, window, answers, qtbot, gkt, tmp_path
):
    run("new_case")
    run("save_case", tmp_path / "a.gkt")
    start()
    bench.run_trials(20)
    answers.give("Set it aside and close")
    window.close()
    qtbot.waitUntil(lambda: not window.isVisible(), timeout=60_000)
    assert not abandoned_work() and gkt("verify", tmp_path / "a.gkt").code == 0
    with CaseFile.open(tmp_path / "a.gkt") as file:
        assert unfinished_log(Place(file, "1")).n_samples / 250 == pytest.approx(bench.sitting.recorded_s)
        assert not file.recovered


def test_discarding_a_recording_that_a_crash_left_names_it_and_the_case_shows_the_loss(
    bench, window, answers, settle, gkt, tmp_path
):
    bench.file.save(tmp_path / "a.gkt")
    bench.begin(preset())
    bench.file.save()
    bench.run_trials(20)
    bench.close()
    answers.give("Discard", "Discard")
    window.cases.look_for_abandoned(offer=True)
    settle()
    assert all("MB of EEG" in question[1] for question in answers.asked)
    finished = gkt("verify", tmp_path / "a.gkt")
    assert finished.code == 2 and "the case holds none of it" in finished.out


def test_a_look_during_the_test_is_saved_before_it_is_shown(panel, bench, start, run, answers, settle, tmp_path):
    run("new_case")
    run("save_case", tmp_path / "a.gkt")
    start()
    bench.run_trials(32)
    answers.give("Show it")
    panel.watching.unblind.click()
    settle()
    with CaseFile.open(tmp_path / "a.gkt", write=False) as file:
        verdict = panel.watching.result.text().partition(" on ")[0].lower()
        assert file.trail[-1].summary.startswith(f"Looked at the result while the test was running: {verdict}")


def test_closing_a_case_that_was_never_saved_names_its_recording(panel, bench, start, answers, run, session):
    start()
    answers.give(SET_ASIDE)
    panel.watching.stop.click()
    run("close", None)
    assert "the only copy of the signal" in answers.asked[-1][1] and session.case is not None


def test_a_key_that_does_not_exist_is_refused_before_the_test(panel, window, settle):
    panel.builder.draft.start_from(preset(response_keys={"target": "Links", "other": "j"}))
    settle()
    panel.setup.start_button.click()
    assert 'There is no key "Links"' in window.message.text()
