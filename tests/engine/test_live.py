import errno
import os
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

from gkt_desktop.acquisition import drafting
from gkt_desktop.acquisition import writer as writing
from gkt_desktop.acquisition.screens import Gone, Hint, Pressed
from gkt_desktop.acquisition.sitting import Phase
from gkt_desktop.acquisition.sources.replay import ReplaySource
from gkt_desktop.acquisition.sources.simulated import SimulatedEeg, simulated_source
from gkt_desktop.engine import live
from gkt_desktop.engine.cases.consent import obstacles, start_despite
from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.engine.cases.pictures import view
from gkt_desktop.engine.cases.recording import finish_recording
from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import abandoned_work
from gkt_desktop.formats.journal.reading import read_journal
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.recording import Channel, EventKind
from gkt_desktop.model.source import Source
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate
from tests.cases import examine_as_it_stands, new_place
from tests.live_bench import Bench, make_ready, preset

SHORT = preset(blocks=1, repetitions=5, practice_repetitions=0)
WITH_LOOKS = preset(blocks=3, repetitions=15, practice_repetitions=0, early_stopping=drafting.looks_at_breaks(3))


@pytest.fixture
def bench(monkeypatch):
    bench = Bench(monkeypatch)
    yield bench
    bench.close()


def stimuli(recording):
    return [event for event in recording.events if event.kind is EventKind.STIMULUS]


def stored_result(bench):
    finish_recording(bench.place)
    return examine_as_it_stands(bench.place).result


@pytest.mark.parametrize(("knowing", "verdict"), [(True, Verdict.RECOGNISED), (False, Verdict.NOT_RECOGNISED)])
def test_a_simulated_examinee_takes_the_three_stimulus_test_into_the_case(bench, knowing, verdict):
    sitting = bench.begin(preset(blocks=1), knowing=knowing)
    bench.run()
    result = stored_result(bench)
    assert (result.verdict, result.simulated) == (verdict, True)
    assert [item.trials for item in result.questions[0].items] == [30] * 6
    assert 0.9 < np.mean([row.correct for row in result.trials.rows]) < 1
    assert 0.4 < np.median([row.response_time_s for row in result.trials.rows]) < 0.6
    assert sitting.tally.kept.total() == pytest.approx(result.trials.kept.sum(), abs=9)


def test_the_complex_trial_protocol_scores_items_and_never_digits(bench):
    bench.begin(preset("complex-trial", blocks=1, repetitions=25))
    bench.run()
    recording = bench.recording()
    assert set(recording.label_counts(EventKind.STIMULUS).values()) == {25}
    assert recording.label_counts(EventKind.NOTE)["Recall check"] == 4 + 1
    result = stored_result(bench)
    assert (result.verdict, result.evidence.target) == (Verdict.RECOGNISED, None)


def test_wrong_answers_to_the_digits_are_reported(bench):
    bench.begin(preset("complex-trial", blocks=1, repetitions=3), wrong_keys=0.6)
    bench.run()
    assert any(text.startswith("Digit task:") for text in bench.recording().warnings)


def test_the_number_test_finds_the_number_that_was_chosen(bench):
    bench.begin(preset("number-test"), p300_uv=12)
    bench.run()
    result = stored_result(bench)
    assert result.verdict is Verdict.RECOGNISED
    assert f'The simulated examinee had chosen "{result.questions[0].tested_label}".' in result.warnings


def test_a_screening_is_recorded_in_its_order_and_analysed_as_one(bench):
    protocol = preset("screening")
    bench.connect(simulated_source(protocol, knowing=True, seed=0))
    bench.place = make_ready(new_place(bench.file), protocol)
    bench.sitting = live.begin_test(bench.place, bench.recorder, protocol, lambda _: bench.display)
    bench.sitting.start()
    bench.run()
    assert tuple(event.label for event in stimuli(bench.recording())) == protocol.presentation.order
    assert stored_result(bench).to_dict()["p_value"] < 0.05


def test_a_knowing_examinee_stops_at_a_look_and_the_verdict_accounts_for_it(bench):
    sitting = bench.begin(WITH_LOOKS, p300_uv=16)
    bench.run()
    result = stored_result(bench)
    assert "stopped early" in sitting.outcome
    assert (result.verdict, len(result.trials)) == (Verdict.RECOGNISED, 90)
    assert "ended after 1 of 3 blocks, so 0.002 applies" in result.decision.reasons[-1]


def test_an_unknowing_examinee_sits_through_every_look_and_is_judged_by_what_is_left(bench):
    bench.begin(WITH_LOOKS, knowing=False)
    bench.run()
    assert live.unfinished_log(bench.place).looked_after == {1, 2}
    assert "ran to its end, so 0.006 applies" in stored_result(bench).decision.reasons[-1]


def test_a_look_that_a_crash_cut_off_is_taken_when_the_test_goes_on(bench):
    bench.begin(WITH_LOOKS, p300_uv=16)
    bench.run(lambda: bench.sitting.is_looking)
    bench.sitting.set_aside()
    sitting = bench.take_up(SimulatedEeg(WITH_LOOKS, Examinee(), seed=2))
    bench.run()
    assert "after block 1" in sitting.outcome


def test_a_protected_case_can_be_looked_into_and_holds_nothing_readable(bench, tmp_path):
    bench.file.protect("correct horse battery", tmp_path / "case.gkt")
    sitting = bench.begin(WITH_LOOKS, p300_uv=16)
    bench.run()
    assert "stopped early" in sitting.outcome
    assert b"watch" not in bench.path.read_bytes()
    assert stored_result(bench).verdict is Verdict.RECOGNISED


@pytest.mark.parametrize("passphrase", [None, "correct horse battery"])
@pytest.mark.parametrize("share", [0.0002, 0.002, 0.4])
def test_a_flipped_bit_costs_only_its_own_piece_even_after_going_on(bench, tmp_path, passphrase, share):
    bench.file.protect(passphrase, tmp_path / "case.gkt")
    bench.begin(SHORT)
    for shown in range(1, 21):
        bench.run_trials(shown)
        bench.recorder._write()
    bench.sitting.set_aside()
    content = bytearray(bench.path.read_bytes())
    content[100 + int(share * len(content))] ^= 4
    bench.path.write_bytes(content)
    bench.take_up(SimulatedEeg(SHORT, Examinee(), seed=2))
    bench.run()
    result = stored_result(bench)
    assert len(result.trials) >= 28 and "The file is damaged in 1 place. All the rest was read." in result.warnings


def test_a_pause_spoils_only_the_trial_that_it_interrupts(bench):
    sitting = bench.begin(SHORT, blinks_per_minute=0)
    bench.run_trials(10)
    sitting.hear(Pressed(key="Esc", time_s=bench.time_s))
    bench.skip(30)
    assert sitting.phase is Phase.PAUSED
    sitting.go_on()
    bench.run()
    recording = bench.recording()
    assert set(recording.label_counts(EventKind.STIMULUS).values()) == {5}
    assert recording.bad_trial_onsets_s == (stimuli(recording)[9].onset_s,)
    assert recording.label_counts(EventKind.NOTE)["Buffer trial"] == 2


def test_an_aborted_test_says_so_and_cannot_be_taken_up(bench):
    sitting = bench.begin(SHORT)
    bench.run_trials(12)
    sitting.finish()
    bench.run()
    assert "The examiner ended the test after 12 of 30 planned trials." in bench.recording().warnings
    with pytest.raises(InputError, match="cannot go on"):
        bench.take_up(SimulatedEeg(SHORT, Examinee(), seed=2))


def with_three_questions(protocol):
    for question in (1, 2):
        protocol = drafting.with_new_question(protocol)
        for place in range(6):
            protocol = drafting.with_item(protocol, question, place, text=f"item {question}{place}")
    return protocol


@pytest.mark.parametrize(("trials", "questions"), [(75, 1), (100, 1), (140, 2), (150, 2), (210, 3)])
def test_a_test_that_was_ended_early_is_analysed_as_far_as_it_went(bench, trials, questions):
    sitting = bench.begin(with_three_questions(preset(blocks=1, repetitions=12, practice_repetitions=0)), p300_uv=20)
    bench.run_trials(trials)
    sitting.finish()
    bench.run()
    result = stored_result(bench)
    assert len(result.questions) == questions and result.verdict is not Verdict.INVALID
    assert any(reason.code == "reason.not_reached" for reason in result.decision.reasons) == (questions < 3)


@pytest.mark.parametrize("trials", [0, 3])
def test_a_test_that_was_ended_within_its_first_round_says_that_there_is_nothing_to_analyse(bench, trials):
    sitting = bench.begin(with_three_questions(SHORT))
    bench.skip(3)
    bench.run_trials(trials)
    sitting.finish()
    bench.run()
    with pytest.raises(InputError, match=f"ended after {trials} trials, before every item had been shown"):
        stored_result(bench)


def test_another_programs_file_may_lack_its_last_questions_but_not_a_misspelt_item():
    recording, protocol = simulate(Examinee(p300_uv=20), Design(questions=2, repetitions=12, sfreq=100), 0)
    first = tuple(one for one in recording.events if not one.label.startswith("q2"))
    assert len(analyse(replace(recording, events=first), protocol).questions) == 1
    with pytest.raises(InputError, match="No event is labelled"):
        analyse(recording, drafting.with_item(protocol, 1, 0, label="misspelt"))


@pytest.mark.parametrize(
    ("p300_uv", "trials", "limit"), [(20, 90, "ran to its end, so 0.006"), (5, 180, "was given, so 0.004")]
)
def test_a_further_block_follows_only_an_inconclusive_result_and_shares_the_limit(bench, p300_uv, trials, limit):
    bench.begin(preset(blocks=1, repetitions=15, practice_repetitions=0, further_block=True), p300_uv=p300_uv)
    bench.run()
    result = stored_result(bench)
    assert len(result.trials) == trials and any(limit in reason for reason in result.decision.reasons)


def test_a_further_block_that_is_cut_short_gets_no_second_try_at_the_first_limit(bench):
    sitting = bench.begin(preset(blocks=1, repetitions=15, practice_repetitions=0, further_block=True), p300_uv=5)
    bench.run_trials(93)
    sitting.finish()
    bench.run()
    result = stored_result(bench)
    assert any("0.004 applies" in reason for reason in result.decision.reasons)
    assert "The examiner ended the test after 93 of 180 planned trials." in result.warnings


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({}, "No consent"),
        ({"consent": "no"}, "not consented"),
        ({"consent": "yes", "photosensitivity": "yes"}, "Epilepsy"),
    ],
)
def test_no_test_starts_without_consent_or_with_epilepsy_unless_a_reason_is_recorded(bench, answers, words):
    place, recorder = make_ready(new_place(bench.file), SHORT), bench.connect(SimulatedEeg(SHORT, Examinee(), seed=1))
    place.change("details", "Checklist", checklist={name: {"answer": answer} for name, answer in answers.items()})
    found = obstacles(place.file.case, place.key, SHORT)
    for start in (lambda: live.begin_test(place, recorder, SHORT, None), lambda: start_despite(place, found, " ")):
        with pytest.raises(InputError, match=words):
            start()
    assert place.examination.is_vacant and not place.examination.lock
    start_despite(place, found, "By order")
    bench.sitting = live.begin_test(place, recorder, SHORT, lambda _: bench.display)
    assert any(words in one.finding and "By order" in one.finding for one in deviations(view(place)))


def test_looking_at_the_result_meanwhile_is_put_on_record(bench):
    sitting = bench.begin(SHORT)
    bench.run_trials(20)
    assert live.UNBLINDED not in live.result_so_far(bench.place, sitting, None).stated.warnings
    assert bench.file.trail[-1].summary.startswith("Looked at the result while the test was running: invalid")
    bench.run()
    assert live.UNBLINDED in stored_result(bench).warnings


def test_wrong_keys_are_pointed_out_in_the_practice_and_never_in_the_test(bench):
    sitting = bench.begin(preset(blocks=1, repetitions=2, practice_repetitions=1), wrong_keys=1)
    bench.run()
    assert sum(isinstance(order, Hint) for order in bench.display.orders) == 6
    assert (sitting.tally.attention.asked, sitting.tally.attention.right) == (6 + 1 + 12, 0)


def test_a_closed_presenter_pauses_the_test_and_is_opened_again(bench):
    sitting = bench.begin(SHORT)
    bench.run_trials(4)
    sitting.hear(Gone(reason="The examinee's screen was closed."))
    assert (sitting.phase, sitting.pause_reason) == (Phase.PAUSED, "The examinee's screen was closed.")
    sitting.go_on()
    bench.run()
    assert (bench.display.openings, len(stimuli(bench.recording()))) == (2, 30)


def test_a_lost_stream_pauses_the_test_marks_the_gap_and_lets_it_go_on(bench, monkeypatch):
    sitting = bench.begin(SHORT)
    bench.run_trials(10)
    source, pull = bench.recorder.source, bench.recorder.source.pull
    with monkeypatch.context() as lost:
        lost.setattr(source, "pull", lambda: (pull(), source.nothing())[1])
        lost_at_s = bench.time_s
        bench.run_to(Phase.PAUSED)
        sitting.go_on()
        assert (sitting.phase, sitting.trouble[:9]) == (Phase.PAUSED, "No signal")
        bench.skip(lost_at_s + 20 - bench.time_s)
    bench.skip(1)
    sitting.go_on()
    bench.run()
    recording = bench.recording()
    assert len(recording.breaks) == recording.label_counts()["Gap"] == 1
    assert "(20.00 s lost)" in " ".join(recording.warnings)
    assert len(stimuli(recording)) == 29
    assert "Left out: 1 marker from a time with no signal." in recording.warnings


class FillingDisk:
    """Takes `room` more bytes and then refuses, as a real one does."""

    def __init__(self, file):
        self.file, self.room = file, float("inf")

    def write(self, data):
        if self.room <= 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        written = self.file.write(data[: min(len(data), self.room)])
        self.room -= written
        return written

    def __getattr__(self, name):
        return getattr(self.file, name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.file.close()


@pytest.mark.parametrize(("memory_bytes", "gaps"), [(writing.MOST_WAITING_BYTES, 0), (20_000, 1)])
def test_a_full_disk_pauses_the_test_and_costs_only_what_memory_could_not_hold(bench, monkeypatch, memory_bytes, gaps):
    sitting = bench.begin(SHORT)
    bench.run_trials(10)
    bench.recorder._write()
    output = sitting._writer._file
    disk = output._output = FillingDisk(output._output)
    disk.room, before_s = 1000, bench.recording().duration_s
    with monkeypatch.context() as scarce:
        scarce.setattr(writing, "MOST_WAITING_BYTES", memory_bytes)
        for _ in range(20):
            bench.skip(1)
            bench.recorder._write()
        assert (sitting.phase, "Free some space" in sitting.pause_reason) == (Phase.PAUSED, True)
        assert bench.recording().duration_s == before_s
    disk.room = float("inf")
    bench.recorder._write()
    sitting.go_on()
    bench.run()
    recording = bench.recording()
    assert (len(recording.breaks), len(stimuli(recording))) == (gaps, 30)
    assert not any("damaged" in text for text in recording.warnings)


def test_a_test_goes_on_where_it_broke_off_even_after_a_restart_of_the_computer(bench):
    planned = bench.begin(SHORT).schedule
    bench.run_trials(13)
    bench.sitting.set_aside()
    with bench.path.open("ab") as file:
        file.write(b"GKTRECS\xff\x00\x00\x00torn")
    bench.time_s = 5.0
    bench.take_up(SimulatedEeg(SHORT, Examinee(), seed=2))
    bench.run()
    recording = bench.recording()
    assert [event.label for event in stimuli(recording)] == [one.label for one in planned.blocks[0].showings][1:]
    assert len(recording.breaks) == 1
    assert "the recording was taken up again" in " ".join(recording.warnings)


def test_a_test_does_not_go_on_with_another_source(bench):
    bench.begin(SHORT).set_aside()
    other = SimulatedEeg(SHORT, Examinee(), seed=2)
    other.stream = replace(other.stream, simulated=False)
    with pytest.raises(InputError, match="began with Simulated examinee"):
        bench.take_up(other)


def test_channels_that_the_analysis_could_not_use_are_refused_before_the_test():
    stream = SimulatedEeg(SHORT, Examinee(), seed=0).stream
    with pytest.raises(InputError, match="Fz, Cz and Pz"):
        live.check_ready(replace(stream, channels=tuple(Channel(f"Ch {n}") for n in range(16))), SHORT)
    with pytest.raises(InputError, match="skin conductance or pulse"):
        live.check_ready(stream, preset("screening"))


def test_a_replayed_file_gives_its_own_result_and_exports_with_it(bench, tmp_path):
    recording, protocol = simulate(Examinee(p300_uv=5), Design(repetitions=12), seed=3)
    bench.begin(protocol, ReplaySource(recording, speed=20))
    bench.run()
    replayed, expected = bench.recording(), analyse(recording, protocol)
    assert replayed.events == recording.events
    assert analyse(replayed, protocol).p_value == pytest.approx(expected.p_value, abs=2e-4)
    for name in ("test.vhdr", "test.edf"):
        write_recording(replayed, tmp_path / name)
        exported = analyse(open_recording(Source(paths=(tmp_path / name,))), protocol)
        assert (exported.verdict, exported.simulated) == (expected.verdict, True)
        assert exported.effect == pytest.approx(expected.effect, abs=0.01)


def test_a_replay_whose_markers_are_not_the_tests_is_refused_before_it_starts(bench):
    with pytest.raises(InputError, match=r"has no marker .* file's: irrelevant-1, "):
        bench.begin(SHORT, ReplaySource(simulate(Examinee(), Design(repetitions=1))[0]))
    assert bench.file.growing_files == []


def test_a_warning_of_unfair_items_goes_into_the_recording(bench):
    bench.begin(drafting.with_item(SHORT, 0, 0, text="motorcycle helmet"))
    bench.run_trials(1)
    bench.sitting.set_aside()
    assert "despite this warning" in bench.recording().warnings[0]


_RECORD_UNTIL_KILLED = """
import time
from gkt_desktop.acquisition.drafting import presets
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.sources.simulated import simulated_source
from tests.cases import new_place
from gkt_desktop.engine.live import begin_test
from gkt_desktop.formats.case.file import CaseFile
from tests.live_bench import FakeDisplay, make_ready
file, protocol = CaseFile.new(), presets()["number-test"]
recorder = Recorder(simulated_source(protocol, True, 0))
sitting = begin_test(make_ready(new_place(file), protocol), recorder, protocol, lambda _: FakeDisplay())
sitting.start()
while True:
    time.sleep(0.01)
    print(sitting.recorded_s, flush=True)
"""


def test_a_killed_program_leaves_all_but_the_last_second_in_its_case(pytestconfig):
    command = [sys.executable, "-c", _RECORD_UNTIL_KILLED]
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, stdout=subprocess.PIPE, text=True) as program:
        received_s = next(float(line) for line in program.stdout if float(line) > 2.1)
        program.kill()
        received_s = max([received_s, *map(float, program.stdout)])
    file = CaseFile.recover(abandoned_work()[0])
    recording = read_journal(file.growing_files[0].path)
    file.close()
    assert recording.duration_s > received_s - 1
    assert "The recording was not finished. All that reached the disk was read." in recording.warnings


def test_brainflows_synthetic_board_records_through_the_same_path():
    pytest.importorskip("brainflow")
    from gkt_desktop.acquisition.recorder import Recorder
    from gkt_desktop.acquisition.screens import Shown
    from gkt_desktop.acquisition.sources.base import now
    from gkt_desktop.acquisition.sources.board import SYNTHETIC_BOARD, BoardAddress, BoardSource
    from tests.live_bench import FakeDisplay

    file, display, recorder = CaseFile.new(), FakeDisplay(), Recorder(BoardSource(BoardAddress(SYNTHETIC_BOARD)))
    protocol, shown_s = preset("number-test", repetitions=2), []
    try:
        sitting = live.begin_test(place := make_ready(new_place(file), protocol), recorder, protocol, lambda _: display)
        sitting.start()
        while sitting.recorded_s < 0.5 or sitting.phase is not Phase.RUNNING:
            sitting.go_on()
            time.sleep(0.02)
        for screen in [screen for screen in display.queue if screen.id >= 0]:
            shown_s.append(now())
            display.report(Shown(id=screen.id, time_s=shown_s[-1]))
            time.sleep(0.1)
        while not sitting.is_over:
            time.sleep(0.05)
    finally:
        recorder.close()
    finish_recording(place)
    recording = examine_as_it_stands(place).inputs.recording
    onsets_s = [event.onset_s for event in stimuli(recording)]
    assert {"Fz", "Cz", "Pz"} <= set(recording.channel_names)
    assert (recording.sfreq, recording.simulated, len(onsets_s)) == (250, True, 10)
    assert recording.signal.read([0], 0, 250).std() > 1
    # The board's own thread sleeps between samples, so on a busy computer its rate is only roughly kept.
    assert onsets_s[-1] - onsets_s[0] == pytest.approx(shown_s[-2] - shown_s[1], rel=0.4)
    file.close()
