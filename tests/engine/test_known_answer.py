"""The known-answer test, from its design to the report."""

from dataclasses import replace

import numpy as np
import pytest

from gkt_desktop.acquisition import drafting
from gkt_desktop.acquisition.schedule import make_schedule
from gkt_desktop.acquisition.sources.simulated import SimulatedEeg
from gkt_desktop.engine import known_answer
from gkt_desktop.engine.cases import changes, history
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.consent import decline, obstacles
from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.engine.cases.pictures import view
from gkt_desktop.engine.cases.recording import finish_recording, store_unfinished, unfinished_examinations
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.engine.examining import examine
from gkt_desktop.folders import user_folder
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import abandoned_work
from gkt_desktop.model.audit import Moment
from gkt_desktop.model.case import KnownAnswerTest
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.interview import Answer
from gkt_desktop.model.known_answer import P300, KnownAnswerResult
from gkt_desktop.model.recording import ArraySignal
from gkt_desktop.report.papers import Order, Paper, paper_of
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate
from tests.cases import (
    PASSPHRASE,
    examine_as_it_stands,
    inputs_of,
    leave_figures_blank,
    new_place,
    rewrite,
    small_case,
    small_test,
)
from tests.live_bench import Bench, counting, preset
from tests.pdfs import lacking, words_of

TEST = preset(blocks=1, repetitions=6, practice_repetitions=0)
NO_P300 = "deviation.no_p300"


@pytest.fixture
def bench(monkeypatch):
    leave_figures_blank(monkeypatch)
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.opinion_ids", lambda *_: ())
    yield (bench := Bench(monkeypatch))
    bench.close()


def with_items(*texts):
    test = TEST
    for index, text in enumerate(texts):
        test = drafting.with_item(test, 0, index, text=text)
    return test


def codes(place):
    return [one.finding.code for one in deviations(view(place))]


def attempt(p300, minute=0, **changes):
    result = KnownAnswerResult(p300=p300, finding="Made up.")
    return KnownAnswerTest(time=f"2026-03-04T09:{minute:02}:00Z", source="Amp", chosen="4", result=result, **changes)


def test_it_takes_about_two_minutes_with_the_real_tests_words_and_delay():
    test = preset(wording={"go_on": "Weiter"})
    protocol = counting(test.changed(method="bad", preparation={"display_delay_ms": 30}))
    schedule = make_schedule(protocol, 0)
    assert 110 < schedule.duration_s() < 140 and schedule.blocks[0].page == "Count 4."
    assert (protocol.method, protocol.preparation.display_delay_ms) == ("p300", 30)
    assert protocol.presentation.wording.go_on == "Weiter"


def test_the_order_of_the_numbers_does_not_depend_on_the_choice():
    numbers = known_answer.proposed_numbers(TEST)
    protocols = [known_answer.known_answer_protocol(TEST, numbers, one, "Count.", "") for one in numbers[:2]]
    assert len({make_schedule(one, 5).blocks[0].trials for one in protocols}) == 1


def test_the_numbers_keep_clear_of_the_real_tests_items_in_any_script():
    test = with_items("Room 27", "۴۰", "$5,300", "K")
    numbers = known_answer.proposed_numbers(test)
    assert len(set(numbers)) == 6 and not set(numbers) & {"27", "40", "53", "30", "2", "3", "4", "5", "7"}
    for taken in ("۲۷", "k"):
        with pytest.raises(InputError, match=f'shows "{taken}" too'):
            known_answer.known_answer_protocol(test, [taken, *numbers[1:]], taken, "Count.", "")


@pytest.mark.parametrize(
    ("numbers", "chosen", "instruction", "message"),
    [
        ("2 3 4 5 7", "2", "Count.", "6 different"),
        ("2 3 4 5 7 ۷", "2", "Count.", "6 different"),
        ("2 3 4 5 7 8", "", "Count.", "which of the numbers"),
        ("2 3 4 5 7 8", "2", " ", "Write the instruction"),
    ],
)
def test_a_design_that_cannot_work_is_refused(numbers, chosen, instruction, message):
    with pytest.raises(InputError, match=message):
        known_answer.known_answer_protocol(TEST, numbers.split(), chosen, instruction, "")


@pytest.mark.parametrize(
    ("examinee", "situation", "gain", "p300", "words"),
    [
        ({"p300_uv": 20}, "sound", 1, P300.SHOWN, "give a P300"),
        ({"p300_uv": 0}, "sound", 1, P300.NOT_SHOWN, "whether the examinee counted"),
        ({"p300_uv": 0}, "no-response", 1, P300.NOT_SHOWN, "No response to the screen"),
        ({"p300_uv": 0, "background_uv": 5}, "sound", -1, P300.NOT_SHOWN, "may be inverted"),
        ({"p300_uv": 20}, "sound", 10, P300.NOT_JUDGED, "Too many trials were spoilt"),
        ({"p300_uv": 20}, "blinks", 1, P300.NOT_JUDGED, "without blinking"),
    ],
)
def test_each_fault_gets_its_outcome_and_remedy(examinee, situation, gain, p300, words):
    protocol = counting(TEST)
    design = Design(repetitions=24, interval_s=0.85, key_presses=False, situation=situation)
    recording = simulate(Examinee(**examinee), design, 1, protocol.questions)[0]
    samples = recording.signal.read(range(4), 0, recording.signal.n_samples)
    result = known_answer.judge(replace(recording, signal=ArraySignal(gain * np.asarray(samples))), protocol)
    assert result.p300 is p300 and words in f"{result.finding} {result.remedy}"
    assert (result.p_value is None) == (p300 is P300.NOT_JUDGED) and result.trials == 144


def test_it_needs_consent_and_no_epilepsy_but_no_approval(bench):
    bench.seat(TEST)
    for checklist, message in (({}, "No consent"), ({"consent": "yes", "photosensitivity": "yes"}, "Epilepsy")):
        bench.place.change("details", "Checklist", checklist={k: Answer(answer=v) for k, v in checklist.items()})
        with pytest.raises(InputError, match=message):
            bench.begin_known_answer(TEST)
    assert not bench.place.examination.known_answers
    bench.place.change("details", "Checklist", checklist={"consent": Answer(answer="yes")})
    bench.begin_known_answer(TEST)
    assert "obstacle.unapproved" in [one.code for one in obstacles(bench.file.case, "1", TEST)]


def test_an_unknowing_examinee_shows_a_p300_and_then_gives_none_to_the_probe(bench, tmp_path):
    test = preset(blocks=1, repetitions=10, practice_repetitions=0)
    bench.seat(test, knowing=False, p300_uv=25)
    place, file = bench.place, bench.file
    bench.begin_known_answer(test)
    bench.run_trials(5)
    bench.sitting.pause()
    bench.sitting.mark_moment(Moment.REMARK, "Asked about the wallet")
    bench.sitting.finish()
    bench.run()
    store_unfinished(file)
    assert bench.give_known_answer(test).p300 is P300.SHOWN
    assert place.examination.is_vacant and not (place.examination.lock or file.case.tests)

    bench.begin_seated(test)
    bench.run()
    finish_recording(place)
    assert examine_as_it_stands(place).stated.verdict != "recognised"
    assert codes(place) == [] and not history.is_retest(file.case, "1")
    with pytest.raises(InputError, match="comes before it"):
        bench.begin_known_answer(test)

    short = words_of(paper_of(place, Order(Paper.SHORT)))
    assert "P300 shown. One earlier attempt: could not be judged." in short and "paused" not in short
    hashes = [one.recording.sha256 for one in place.examination.known_answers]
    full, withheld = (words_of(paper_of(place, Order(withholds=withholds))) for withholds in (False, True))
    assert not lacking(withheld, "stopped after 5 of 144 trials", "P300 shown", "of 144 trials kept", *hashes)
    assert "Asked about the wallet" in full and "wallet" not in withheld

    file.save(tmp_path / "a.gkt")
    verified = verify_path(tmp_path / "a.gkt")
    assert verified.status == "holds" and "the same outcome: P300 shown" in verified.checks[-1].findings[0]
    stored = place.examination.known_answers[1].recording.path
    rewrite(tmp_path / "a.gkt", lambda members: members.update({stored: members[stored][:-9]}))
    assert verify_path(tmp_path / "a.gkt").checks[-1].status == "altered"


def test_a_forged_outcome_is_found_by_judging_again(bench, tmp_path):
    bench.seat(TEST, SimulatedEeg(TEST, Examinee(p300_uv=0), seed=2))
    result = bench.give_known_answer(TEST)
    assert result.p300 is P300.NOT_SHOWN
    forged = bench.place.examination.known_answers[0].changed(result=result.changed(p300=P300.SHOWN))
    bench.place.change("details", "Forged", known_answers=(forged,))
    bench.file.save(tmp_path / "a.gkt")
    assert verify_path(tmp_path / "a.gkt").status == "altered"


@pytest.mark.parametrize("is_recovered", [True, False])
def test_a_crash_leaves_a_sealed_attempt_and_no_unfinished_test(bench, tmp_path, is_recovered):
    bench.file.protect(PASSPHRASE, path := tmp_path / "a.gkt")
    bench.seat(TEST)
    bench.begin_known_answer(TEST)
    bench.file.save()
    bench.run_trials(10)
    bench.close()
    left = [one.read_bytes() for one in (user_folder("data") / "recovery").rglob("*") if one.is_file()]
    assert max(map(len, left)) > 20_000 and not any(b"GKTREC" in one for one in left)
    if not is_recovered:
        abandoned_work()[0].discard()
    with CaseFile.open(path, PASSPHRASE) as file:
        assert unfinished_examinations(file) == []
        store_unfinished(file)
        examination = file.case.examinations["1"]
        (only,) = examination.known_answers
        assert examination.is_vacant and only.stated.p300 is P300.NOT_JUDGED and bool(only.recording) == is_recovered
        assert ("cut off" if is_recovered else "holds no result") in only.stated.finding
        assert not file.growing_files and not list(file.unpack(()).rglob("*.gktrec"))
        file.save()
    assert verify_path(path, PASSPHRASE).status == "holds"


def test_whoever_stops_during_it_has_withdrawn_and_the_examination_stays(bench):
    bench.seat(TEST)
    new_place(bench.file)
    assert changes.can_remove(bench.place)
    bench.begin_known_answer(TEST)
    assert not changes.can_remove(bench.place)
    bench.run()
    decline(bench.place)
    store_unfinished(bench.file)
    examination = bench.place.examination
    assert examination.declined.is_withdrawal and examination.known_answers[0].result.kept is None


@pytest.mark.parametrize(
    ("outcomes", "deviates"),
    [
        ((P300.SHOWN, P300.NOT_SHOWN), True),
        ((P300.NOT_SHOWN, P300.NOT_JUDGED), True),
        ((P300.NOT_SHOWN, P300.SHOWN), False),
        ((P300.NOT_JUDGED,), False),
    ],
)
def test_not_shown_stands_on_the_first_page_until_a_later_attempt_shows_one(outcomes, deviates):
    with small_case() as file:
        place = Place(file, "1")
        place.change("details", "Attempts", known_answers=tuple(map(attempt, outcomes, range(2))))
        assert (NO_P300 in codes(place)) == deviates


def test_an_attempt_follows_its_person_and_nobody_else():
    with CaseFile.new() as file:
        left = new_place(file, "Examinee A")
        left.change("details", "Attempt", known_answers=(attempt(P300.NOT_SHOWN, examinee="Examinee A"),))
        again, other = changes.add_examination_like(left, "same examinee"), new_place(file, "Examinee B")
        assert NO_P300 in codes(again) and NO_P300 not in codes(other)
        assert not {"deviation.retest", "deviation.other_test"} & set(codes(again))
        file.record("details", "Name", lambda case: case.with_examinee(left.key, name="Examinee C"))
        assert NO_P300 not in codes(left) and "deviation.counted_by_another" in codes(left)


def test_practice_with_the_simulator_does_not_vouch_for_a_person():
    recording, protocol = small_test()
    with CaseFile.new() as file:
        place = new_place(file)
        place.change(
            "details", "Attempts", known_answers=(attempt(P300.NOT_SHOWN), attempt(P300.SHOWN, 1, simulated=True))
        )
        examine(inputs_of(recording, protocol), place=place)
        assert NO_P300 not in codes(place)
        real = place.examination.basis.source.changed(simulated=False)
        place.change("import", "As if real", basis=place.examination.basis.changed(source=real))
        assert NO_P300 in codes(place)
