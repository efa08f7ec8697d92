"""The check of the set-up, in the case and its reports."""

import json
import zipfile
from dataclasses import replace

import pytest

from gkt_desktop.acquisition.sources.simulated import SimulatedEeg
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.engine.cases.pictures import view
from gkt_desktop.engine.cases.recording import drop_empty_recording, finish_recording
from gkt_desktop.engine.cases.setups import record_setup
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.report.papers import Order, Paper, paper_of
from gkt_desktop.simulation.examinee import Examinee
from tests.cases import PASSPHRASE, change_plan, examine_as_it_stands, leave_figures_blank, small_case
from tests.live_bench import Bench, preset, setup_check
from tests.pdfs import lacking, words_of

TEST = preset(blocks=1, repetitions=6, practice_repetitions=0)


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    leave_figures_blank(monkeypatch)
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.opinion_ids", lambda *_: ())


@pytest.fixture
def bench(monkeypatch):
    yield (bench := Bench(monkeypatch))
    bench.close()


@pytest.fixture
def place():
    with small_case() as file:
        yield Place(file, "1")


def amplifier():
    """The simulator, passing for a real source."""
    source = SimulatedEeg(TEST, Examinee(), seed=1)
    source.stream = replace(source.stream, name="Bench amplifier", simulated=False)
    return source


def ended(bench):
    bench.run()
    finish_recording(bench.place)
    examine_as_it_stands(bench.place)
    return bench.place


def of_the_setup(place):
    found = (one.finding for one in deviations(view(place)))
    return [one for one in found if one.code in ("deviation.setup_failed", "deviation.other_delay")]


def test_the_checks_survive_protection_and_stand_in_both_reports(bench, tmp_path):
    failed = setup_check("losses", display_delay_ms=31.0, time="2026-03-04T09:40:00Z")
    last = failed.changed(
        measures=(*failed.measures[:-1], failed.measures[-1].changed(finding="Bench amplifier is mute."))
    )
    bench.begin(TEST, amplifier(), checks=[setup_check(), last])
    ended(bench).file.protect(PASSPHRASE, tmp_path / "a.gkt")
    assert verify_path(tmp_path / "a.gkt", PASSPHRASE).status == "holds"
    with CaseFile.open(tmp_path / "a.gkt", PASSPHRASE, write=False) as file:
        place = Place(file, "1")
        assert place.examination.setups[0].checks == (setup_check(), last)
        full, withheld = (words_of(paper_of(place, Order(withholds=withholds))) for withholds in (False, True))
        short = words_of(paper_of(place, Order(Paper.SHORT)))
    kept = (
        "Losses Failed The losses is off. Mend it.",
        "31.0 ms measured ; the analysis used 0.0 ms",
        "09:30:00 UTC: passed",
    )
    assert not lacking(full, *kept, "Bench amplifier (simulated)", "Bench screen", "had failed its last check")
    assert not lacking(withheld, *kept) and "Bench amplifier" not in withheld
    assert not lacking(short, "It failed its check on 4 March 2026, 09:40 UTC: losses.", "come 0 ms", "measured 31 ms")


def test_a_real_source_without_a_check_is_said_but_is_no_deviation(bench):
    bench.begin(TEST, amplifier())
    place = ended(bench)
    assert "No check of the set-up was made" in words_of(paper_of(place, Order())) and not deviations(view(place))
    assert "It was not checked before the test." in words_of(paper_of(place, Order(Paper.SHORT)))


def test_the_simulator_and_an_imported_file_leave_nothing_in_the_case_or_the_report(bench, place, tmp_path):
    bench.begin(TEST)
    for number, one in enumerate((ended(bench), place)):
        one.file.save(tmp_path / f"{number}.gkt")
        with zipfile.ZipFile(one.file.path) as archive:
            written = json.loads(archive.read("case.json"))["case"]["examinations"]["1"]
        assert not {"setups", "known_answers"} & written.keys()
        assert (
            "set-up"
            not in " ".join(words_of(paper_of(one, Order(paper))) for paper in (Paper.FULL, Paper.SHORT)).lower()
        )


def test_each_sitting_answers_for_its_own_set_up(bench):
    first = [setup_check("rate")]
    bench.begin(TEST, amplifier(), checks=first)
    for checks in (first, [], [setup_check()]):
        bench.run_trials(3)
        bench.sitting.set_aside()
        bench.take_up(amplifier(), checks)
    place = ended(bench)
    assert [one.values["aspects"] for one in of_the_setup(place)] == [["sampling rate"]]
    short = words_of(paper_of(place, Order(Paper.SHORT)))
    assert not lacking(short, "It failed", "not checked when the test was taken up", "not measured: sound delay.")


def test_a_recording_that_is_dropped_takes_its_check_along(bench):
    bench.begin(TEST, amplifier(), checks=[setup_check("rate")]).set_aside()
    drop_empty_recording(bench.place)
    assert not bench.place.examination.setups


@pytest.mark.parametrize(("measured_ms", "deviates"), [(None, False), (5.0, False), (5.2, True), (-6.0, True)])
def test_only_the_last_check_counts_and_only_a_delay_over_5_ms_off(place, measured_ms, deviates):
    record_setup(place, [setup_check("rate", display_delay_ms=80), setup_check(display_delay_ms=measured_ms)], False)
    assert [one.code for one in of_the_setup(place)] == ["deviation.other_delay"] * deviates


def test_the_delay_is_that_of_the_present_analysis_and_of_what_the_test_presents(place):
    record_setup(place, [setup_check(display_delay_ms=20, sound_delay_ms=90)], False)
    change_plan(place, lambda plan: plan.changed(preparation={"display_delay_ms": 20}))
    assert not of_the_setup(place)

    def heard(plan):
        items = [item.changed(text="", sound="a.wav") for item in plan.questions[0].items]
        return plan.changed(questions=[plan.questions[0].changed(items=items)])

    change_plan(place, heard)
    assert [one.values for one in of_the_setup(place)] == [{"used": 20, "measured": 90}]
