import ctypes
import subprocess
import sys
from dataclasses import replace

import pytest

from gkt_desktop.engine.cohort import evaluation as evaluation_steps
from gkt_desktop.engine.cohort import recordings
from gkt_desktop.engine.cohort import rows as cohort_tests
from gkt_desktop.engine.cohort.evaluation import evaluate, train
from gkt_desktop.engine.cohort.rows import Plan, protocol_of
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.knowledge.error_rates import BUNDLED_CAVEAT, adopt_validation, error_rates, forget_validation
from gkt_desktop.engine.model_check import was_trained_on
from gkt_desktop.engine.sweeps.running import sweep
from gkt_desktop.folders import user_folder
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.methods import METHOD_IDS, get_method
from gkt_desktop.model.errors import Cancelled, CannotRun, InputError
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.source import Source
from gkt_desktop.preparation import cleaning
from gkt_desktop.report.cohort_export import as_dict
from gkt_desktop.simulation.session import Design, simulate
from tests.cohorts import write_cohort

QUICK = Protocol(rule={"shuffles": 300}, preparation={"rate_hz": 100})
PLAN = Plan(protocol=QUICK)
ONE = Workers(jobs=1)


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    return read_cohort(write_cohort(tmp_path_factory.mktemp("people")))


@pytest.fixture(scope="module")
def model(cohort):
    return train(cohort, "p300", QUICK, Workers(jobs=1, cache=False))[0]


def test_each_test_gets_the_result_that_an_examiner_would(cohort):
    figures = evaluate(cohort, PLAN, ONE).methods["p300"]
    for row, outcome in figures.judged[:2]:
        recording = open_recording(row.source)
        alone = analyse(recording, protocol_of(row, recording, QUICK)[0])
        assert (outcome.verdict, outcome.p_value) == (alone.verdict, alone.p_value)
    rates = figures.rates
    assert (rates.hits.count, rates.false_alarms.count, rates.auc.value, rates.top_item.value) == (4, 0, 1, 1)
    assert not rates.trained


def test_each_recording_is_opened_and_filtered_once(cohort, count_calls):
    opened, filtered = count_calls(recordings, "open_recording"), count_calls(cleaning, "filter_stretch")
    evaluate(cohort, replace(PLAN, methods=("p300", "response-time"), train=True, by_channel=True), ONE)
    assert len(opened) == len(filtered) == 4


@pytest.mark.parametrize(("folds", "sizes"), [(None, [3, 3, 3, 3]), (2, [2, 2])])
def test_no_model_sees_the_person_it_judges(cohort, count_calls, monkeypatch, folds, sizes):
    method = get_method("p300")
    trainings, weighings = count_calls(type(method), "train"), count_calls(type(method), "weigh")
    monkeypatch.setattr(evaluation_steps, "calibrate_cohort", lambda *_: None)
    evaluate(cohort, replace(PLAN, train=True, folds=folds), ONE)
    assert [len({one.person for one in examples}) for _, examples, *_ in trainings] == sizes
    owners = {id(one.trials): one.person for _, examples, *_ in trainings for one in examples}
    for place, (_, task) in enumerate(weighings):
        examples = trainings[place * len(trainings) // len(weighings)][1]
        assert owners[id(task.trials)] not in {one.person for one in examples}


def test_an_interrupted_run_resumes(cohort, count_calls):
    judged = count_calls(cohort_tests, "judge")
    with pytest.raises(Cancelled):
        evaluate(cohort, PLAN, ONE, Progress(is_cancelled=lambda: len(judged) > 5))
    judged.clear()
    resumed = evaluate(cohort, PLAN, ONE)
    assert len(judged) == 3
    assert as_dict(resumed) == as_dict(evaluate(cohort, PLAN, Workers(jobs=2, cache=False)))


def test_the_cache_follows_content_settings_and_code_and_survives_damage(tmp_path, count_calls, monkeypatch):
    cohort, judged = read_cohort(write_cohort(tmp_path, people=1)), count_calls(cohort_tests, "judge")

    def analyses(plan=PLAN):
        judged.clear()
        evaluate(cohort, plan, ONE)
        return len(judged)

    assert (analyses(), analyses()) == (2, 0)
    assert analyses(Plan(protocol=QUICK.changed(seed=1))) == 2
    for entry in user_folder("cache").rglob("*.json"):
        entry.write_bytes(b"[[")
    assert (analyses(), analyses()) == (2, 0)
    samples = tmp_path / "p1.eeg"
    samples.write_bytes(bytes(4) + samples.read_bytes()[4:])
    assert analyses() == 2
    monkeypatch.setattr("gkt_desktop.engine.cohort.cache.code_version", lambda: "newer")
    assert analyses() == 2


def test_an_unreadable_recording_is_reported_and_the_rest_go_on(cohort, tmp_path):
    (tmp_path / "junk.edf").write_bytes(b"junk")
    first = cohort.rows[0]
    faulty = [replace(first, recordings=(tmp_path / name,)) for name in ("junk.edf", "absent.edf")]
    faulty.append(replace(first, probe="nothing"))
    evaluation = evaluate(replace(cohort, rows=(*faulty, *cohort.rows[:2])), PLAN, ONE)
    assert all(
        word in test.problem for word, test in zip(("junk", "absent", "nothing"), evaluation.unreadable, strict=True)
    )
    assert evaluation.methods["p300"].rates.hits.total == 1
    with pytest.raises(InputError, match="no test that can be read"):
        evaluate(replace(cohort, rows=tuple(faulty)), PLAN, ONE)


def test_a_test_that_a_method_cannot_run_on_counts_as_invalid_with_p_of_one_half(cohort):
    rows = (replace(cohort.rows[0], targets=("target",)), *cohort.rows[1:4])
    plan = replace(PLAN, methods=("bcd", "autonomic"))
    # With the target named as an irrelevant item, the test has none.
    without = replace(rows[0], targets=(), irrelevant=(*rows[0].irrelevant, "target"))
    evaluation = evaluate(replace(cohort, rows=(without, *rows[1:])), plan, ONE)
    figures = evaluation.methods["bcd"]
    assert figures.verdicts(knowing=True)[Verdict.INVALID] == 1
    unknowing = [one.p_value for row, one in figures.judged if not row.knowing]
    assert figures.rates.auc.value == pytest.approx((2 + sum(p > 0.5 for p in unknowing)) / 4)
    assert "could not run on 1 test" in " ".join(evaluation.warnings)
    assert "skin" in evaluation.methods["autonomic"].rates.cannot_run.lower()


def test_breakdowns_use_one_channel_and_the_first_trials(cohort):
    small = replace(cohort, rows=cohort.rows[:2])
    figures = evaluate(small, replace(PLAN, by_channel=True, by_trials=True), ONE).methods["p300"]
    assert {count: part.judged[0][1].probe_trials for count, part in figures.by_trials.items()} == {
        5: 5,
        10: 10,
        15: 15,
    }
    assert list(figures.by_channel) == ["Fz", "Cz", "Pz"]
    assert len({part.judged[0][1].effect for part in figures.by_channel.values()}) == 3


def test_a_row_may_name_several_targets(cohort):
    row = replace(cohort.rows[0], targets=("target", "irrelevant-4"), irrelevant=())
    question = protocol_of(row, open_recording(row.source), QUICK)[0].questions[0]
    assert [len(question.items_of(role)) for role in (Role.PROBE, Role.IRRELEVANT, Role.TARGET)] == [1, 3, 2]


def test_a_model_holds_its_channels_cohort_and_measured_errors(model):
    assert (model.channels, model.cohort.people, len(model.fingerprints)) == (("Fz", "Cz", "Pz"), 4, 4)
    assert model.settings["bin_ms"] == 32
    quoted = error_rates("p300", model)
    assert "recognised 4 of 4 knowing" in quoted.sentences[0]
    assert "simulated" in quoted.caveat


def test_someone_trained_on_is_flagged_even_in_another_format(cohort, model, tmp_path):
    write_recording(open_recording(cohort.rows[0].source), tmp_path / "renamed.edf")
    again = open_recording(Source(paths=[tmp_path / "renamed.edf"]))
    result = analyse(again, protocol_of(cohort.rows[0], again, QUICK)[0], model=model)
    assert "model.seen_in_training" in [warning.code for warning in result.warnings]
    assert not was_trained_on(model, simulate(design=Design(repetitions=16, sfreq=100), seed=99)[0])


def test_a_model_refuses_other_channels_and_flags_another_band(model):
    recording, protocol = simulate(design=Design(repetitions=8, channels=("Pz", "Fz", "Cz", "Oz")))
    with pytest.raises(CannotRun, match="trained on Fz, Cz and Pz"):
        analyse(recording, protocol.changed(preparation={"channels": ["Oz", "Pz"]}), model=model)
    ordered, reordered = (
        analyse(recording, protocol.changed(preparation={"channels": names, "low_pass_hz": 20}), model=model)
        for names in ((), ("Pz", "Fz", "Cz"))
    )
    assert reordered.effect == pytest.approx(ordered.effect)
    assert "another low-pass" in ordered.warnings[0]


def test_every_eeg_method_has_bundled_error_rates_with_the_caveat():
    for method_id in set(METHOD_IDS) - {"response-time", "autonomic", "fused"}:
        quoted = error_rates(method_id)
        assert (quoted.source, quoted.caveat) == ("bundled", BUNDLED_CAVEAT)
    assert "not been measured" in error_rates("autonomic").sentences[0]


def test_a_laboratorys_validation_takes_the_place_of_the_bundled_one(cohort):
    adopt_validation(evaluate(replace(cohort, rows=cohort.rows[:2]), PLAN, ONE).as_validation())
    assert (error_rates("p300").source, error_rates("bad").source) == ("laboratory", "bundled")
    assert "not the defaults" in error_rates("p300").caveat
    (user_folder("config") / "validation.json").write_text("{", encoding="utf-8")
    assert "passed over" in error_rates("p300").caveat
    forget_validation()
    assert error_rates("p300").caveat == BUNDLED_CAVEAT


def test_processes_give_the_same_results(cohort, monkeypatch):
    from joblib.externals.loky import get_reusable_executor

    monkeypatch.setattr("gkt_desktop.engine.cohort.evaluation._WORTH_PROCESSES", 0)
    apart = evaluate(cohort, PLAN, Workers(jobs=2, cache=False))
    get_reusable_executor(reuse=True).shutdown()
    assert as_dict(apart) == as_dict(evaluate(cohort, PLAN, ONE))


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes, on loopback alone and without dashboards."""
    distributed = pytest.importorskip("distributed")
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("Dask waits for Windows' coarse clock to repeat a reading, which Wine's never does")
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
    ) as made:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", made.scheduler_address, "--nthreads", "1"]
        command += ["--host", "127.0.0.1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command += ["--local-directory", str(tmp_path)]
        workers = {name: subprocess.Popen([*command, "--name", name], stderr=subprocess.DEVNULL) for name in "ab"}
        try:
            made.wait_for_workers(2, timeout=120)
            yield made, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_a_cluster_gives_the_same_results_though_a_worker_stops_midway(cohort, cluster):
    (made, processes), stopped = cluster, []
    plan = replace(PLAN, methods=("p300", "response-time"), train=True)

    def stop_a_busy_worker(share, step):
        busy = [one.name for one in list(made.scheduler.workers.values()) if one.processing]
        if share > 0 and busy and not stopped:
            stopped.append(busy[0])
            processes[busy[0]].kill()

    remote = evaluate(
        cohort, plan, Workers(scheduler=made.scheduler_address, cache=False), Progress(stop_a_busy_worker)
    )
    assert len(stopped) == len(made.scheduler.workers) == 1
    here = evaluate(cohort, plan, ONE)
    assert as_dict(remote) == as_dict(here)
    assert [test.outcomes for test in remote.tests] == [test.outcomes for test in here.tests]

    far, near = (
        sweep(cohort, PLAN, {"channels": "Pz,Cz"}, workers=one)
        for one in (Workers(scheduler=made.scheduler_address), ONE)
    )
    assert [one.judged for one in far.points] == [one.judged for one in near.points]


def test_one_person_cannot_be_trained_on_others_and_the_other_methods_go_on(cohort):
    plan = replace(PLAN, methods=("p300", "response-time"), train=True)
    methods = evaluate(replace(cohort, rows=cohort.rows[:2]), plan, ONE).methods
    assert "at least two" in methods["p300"].rates.cannot_run
    assert methods["response-time"].rates.hits.total == 1
