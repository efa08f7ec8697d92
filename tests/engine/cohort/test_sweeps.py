import csv
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from gkt_desktop.engine.cohort import folds, recordings
from gkt_desktop.engine.cohort import rows as cohort_tests
from gkt_desktop.engine.cohort.evaluation import evaluate
from gkt_desktop.engine.cohort.outcome import Outcome
from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.sweeps import running
from gkt_desktop.engine.sweeps.grid import grid_of, parse_values, setting_names
from gkt_desktop.engine.sweeps.running import sweep
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.methods import METHOD_IDS
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.report import sweeps as report
from tests.cohorts import write_cohort

QUICK = Protocol(rule={"shuffles": 200}, preparation={"rate_hz": 100})
ONE = Workers(jobs=1, cache=False)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("people"))


@pytest.fixture(scope="module")
def cohort(table):
    return read_cohort(table)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("4, 6,8", [4, 6, 8]),
        ("2:8:3", [2, 5, 8]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("−100..600,300..600", [[-100, 600], [300, 600]]),
        ("Fz+Cz,Pz", [["Fz", "Cz"], "Pz"]),
        ("0..1+1..0", [[[0, 1], [1, 0]]]),
        ("auto,3,1e+1", [None, 3, 10]),
    ],
)
def test_values_are_read_as_typed(text, values):
    assert parse_values(text) == values


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "No setting is varied"),
        ({"cluster": "4"}, "Choose one such as clusters"),
        ({"clusters": "4,1"}, "With clusters 1"),
        ({"clusters": "8:2"}, "no range"),
        ({"clusters": "2:2000000000"}, "at most 200"),
        ({"clusters": "2:20", "dim": "1:20"}, "380 points"),
        ({"clusters": 4}, "must be a list"),
        ({"dim": "2", "dimension": "3"}, "twice"),
        ({"window": "300"}, "start and its end"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(vary, message):
    with pytest.raises(InputError, match=message):
        grid_of(Protocol(method="frp-knn"), vary)


@pytest.mark.parametrize("method", METHOD_IDS)
def test_every_setting_that_is_offered_takes_its_own_value(method):
    protocol = Protocol(method=method)
    for name, present in setting_names(protocol).items():
        assert grid_of(protocol, {name: present}).unchanged == 0, name


def test_a_filter_can_be_swept_off():
    points = grid_of(Protocol(), {"low-pass": "on,off", "baseline_start_ms": "none"}).points
    assert [one.protocol.preparation.low_pass for one in points] == [True, False]


def test_each_point_is_what_a_separate_run_gives_though_the_trials_are_cut_once(cohort, count_calls):
    two, plan = replace(cohort, rows=cohort.rows[:4]), Plan(("frp-knn",), QUICK, published_calls=False)
    opened, cut = count_calls(recordings, "open_recording"), count_calls(cohort_tests, "trials_for")
    found = sweep(two, plan, {"clusters": [3, 8], "window": "0..1000,200..700"}, workers=ONE)
    assert (len(opened), len(cut)) == (2, 4)

    own = {"recurrence": {"clusters": 8}, "start_ms": 200, "stop_ms": 700}
    alone = evaluate(two, replace(plan, protocol=QUICK.changed(method_settings={"frp-knn": own})), ONE)
    assert found.points[3].point.words == "clusters 8, window 200..700"
    assert found.points[3].judged == alone.methods["frp-knn"].judged != found.points[0].judged
    assert [list(one.x) for one in report.curve(found).charts[0].curves] == [[3, 8], [3, 8]]
    assert found.nested is None
    assert "No point is named best" in report.conclusion(found)


def test_intervals_rest_only_on_the_tests_that_a_figure_counts(cohort):
    apart = replace(cohort, rows=[replace(row, person=f"p{at}") for at, row in enumerate(cohort.rows)])
    plan = Plan(("bad",), QUICK)
    figures = sweep(apart, plan, {"seed": [0]}, "accuracy", ONE).points[0].figures
    alone = evaluate(apart, plan, ONE).methods["bad"]
    rates, accuracy = alone.rates, alone.published_call.accuracy
    expected = {"auc": rates.auc, "hits": rates.hits, "false_alarms": rates.false_alarms, "accuracy": accuracy}
    for name, one in (expected | {"top_item_accuracy": rates.top_item}).items():
        assert (figures[name].value, figures[name].low, figures[name].high) == (one.value, one.low, one.high), name


def test_choosing_among_noise_flatters_the_best_point_but_not_the_nested_figure(cohort):
    rows = [replace(cohort.rows[at % 2], person=f"p{at // 2}") for at in range(24)]
    knowing, best, nested = [row.knowing for row in rows], [], []
    grid = grid_of(QUICK, {"seed": "1:15"})
    for seed in range(12):
        p_values = np.random.default_rng(seed).uniform(size=(15, len(rows)))
        outcomes = [[Outcome(verdict=Verdict.INCONCLUSIVE, p_value=p, probe_rank=2) for p in own] for own in p_values]
        points = [
            running.Swept(one, QUICK, list(zip(rows, own, strict=True)), {})
            for one, own in zip(grid.points, outcomes, strict=True)
        ]
        choices = running._choices(points, [running._Run((), {})] * 15, range(len(rows)), range(15), "auc")
        for (person,), place in choices.items():
            others = np.array([row.person != person for row in rows])
            areas = [roc_auc_score(np.array(knowing)[others], -own[others]) for own in p_values] if seed == 0 else None
            assert areas is None or areas[place] == pytest.approx(max(areas))
        best.append(max(roc_auc_score(knowing, -own) for own in p_values))
        nested.append(
            roc_auc_score(knowing, [-p_values[choices[frozenset([row.person])], at] for at, row in enumerate(rows)])
        )
    assert np.mean(best) > 0.65
    assert np.mean(nested) == pytest.approx(0.5, abs=0.1)


def test_a_trained_point_is_chosen_by_models_that_never_saw_the_person(cohort, monkeypatch):
    seen, real = [], folds.judge_fold

    def marked(training, held_out, store, progress):
        """Each outcome tells whom its model had not seen."""
        return [
            (at, part, one.model_copy(update={"cautions": tuple(held_out)}))
            for at, part, one in real(training, held_out, store, progress)
        ]

    monkeypatch.setattr(folds, "judge_fold", marked)
    choose = running._choices
    monkeypatch.setattr(running, "_choices", lambda *given: seen.extend(given[1]) or choose(*given))
    found = sweep(cohort, Plan(("p300",), QUICK, train=True), {"channels": "Pz,Cz"}, workers=ONE)
    assert found.trained
    assert found.nested.chosen.total() == 4
    for run in seen:
        assert len(run.without) == 4
        for group, outcomes in run.without.items():
            assert {cohort.rows[at].person for at in outcomes} == set(cohort.people) - group
            assert all(group | {cohort.rows[at].person} <= set(one.cautions) for at, one in outcomes.items())


def test_the_command_writes_a_curve_a_table_and_a_paragraph(gkt, table, tmp_path):
    (protocol := tmp_path / "quick.toml").write_text("[rule]\nshuffles = 200\n", encoding="utf-8")
    flags = ("--vary", "channels=Pz", "--vary", "channels=Fz", "--protocol", protocol, "--dpi", "72", "--json")
    found = gkt("sweep", table, "--method", "bad", *flags, "--export", tmp_path / "out").json
    assert [one["values"] for one in found["points"]] == [{"channels": "Pz"}, {"channels": "Fz"}]
    at_pz, at_fz = (one["figures"]["auc"]["value"] for one in found["points"])
    assert found["points"][1]["difference"]["value"] == pytest.approx(at_fz - at_pz)
    assert sum(found["nested"]["chosen"]) == 4
    with (tmp_path / "out" / "sweep-points.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert float(next(row["value"] for row in rows if (row["channels"], row["figure"]) == ("Fz", "auc"))) == at_fz
    assert {row["simulated"].lower() for row in rows} == {"true"}
    assert "each person was judged at the point" in (tmp_path / "out" / "sweep-methods.txt").read_text(encoding="utf-8")
    assert (tmp_path / "out" / "sweep.png").stat().st_size > 1000
    assert "--vary clusters=4,6,8" in gkt("sweep", table, "--vary", "clusters").err
