"""The papers' tables and figures, from outcomes whose right values are known."""

from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader
from scipy import stats
from sklearn.linear_model import LogisticRegression

from gkt_desktop.engine.cohort.figures import summarise
from gkt_desktop.engine.cohort.outcome import WHOLE, Outcome, Variant
from gkt_desktop.engine.cohort.rows import Examined, Plan
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.papers.redoing import redo
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.methods.own_classifier import with_classifiers
from gkt_desktop.model.cohort import Cohort, CohortRow
from gkt_desktop.model.progress import SILENT
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.report import cohort_tables
from gkt_desktop.report.cohort_export import as_dict
from gkt_desktop.report.cohort_figures import by_trials_figure, roc_figure
from gkt_desktop.report.cohort_report import write_cohort_report
from gkt_desktop.report.redone.papers import exhibits_of
from tests.cohorts import write_cohort

KNOWING = (True, True, True, False, False, False)


def evaluation_of(methods, outcomes, protocol=None):
    """Six people, of whom the first three know. `outcomes(place)` gives each one's by variant."""
    rows = [CohortRow(f"p{place}", (Path(f"{place}.edf"),), knowing) for place, knowing in enumerate(KNOWING)]
    tests = [
        Examined(row, content=row.person, outcomes=dict.fromkeys(methods, outcomes(place)))
        for place, row in enumerate(rows)
    ]
    return summarise(Cohort("Made up", tuple(rows)), Plan(methods, protocol or Protocol()), tests, (), SILENT)


def outcome(**values):
    return Outcome(**{"verdict": "inconclusive", "p_value": 0.3, "probe_rank": 1} | values)


def exhibits(evaluation):
    return {one.name: one for one in exhibits_of(evaluation)}


def bars(chart):
    """Each one's height and whether it is dark, from left to right."""
    found = sorted((x, y, one.name == "p < 0.05") for one in chart.curves for x, y in zip(one.x, one.y, strict=True))
    return [y for _, y, _ in found], [dark for *_, dark in found]


def test_mehrnams_t_values_are_those_of_the_single_trials_and_of_the_peoples_means():
    rng = np.random.default_rng(0)
    names = ("Pz DET", "Pz L")
    trials = [rng.normal([2 * knowing, 0], size=(15 + 3 * place, 2)) for place, knowing in enumerate(KNOWING)]

    def outcomes(place):
        moments = dict(zip(names, zip(trials[place].mean(0), trials[place].std(0), strict=True), strict=True))
        return {WHOLE: outcome(probe_features=moments, kept={Role.PROBE: len(trials[place])})}

    over_trials, over_people = exhibits(evaluation_of(("rqa-lda",), outcomes))["mehrnam-fig-4"].charts
    means = [one.mean(0) for one in trials]
    for chart, expected in (
        (over_trials, stats.ttest_ind(np.vstack(trials[:3]), np.vstack(trials[3:]))),
        (over_people, stats.ttest_ind(means[:3], means[3:], equal_var=False)),
    ):
        assert chart.columns == ("DET", "L")
        assert bars(chart) == (pytest.approx(expected.statistic), [True, False])


def test_mehrnams_table_has_both_thresholds_and_the_number_of_features():
    probes = (0.6, 0.45, 0.45, 0.2, 0.2, 0.42)

    def outcomes(place):
        detected = {Role.PROBE: probes[place], Role.TARGET: 0.6, Role.IRRELEVANT: 0.2}
        at_pz = outcome(detected=detected | {Role.PROBE: 0.9}, selected=("a",))
        return {WHOLE: outcome(detected=detected, selected=("a", "b", "c")), Variant("Pz"): at_pz}

    rows = exhibits(evaluation_of(("rqa-lda",), outcomes))["mehrnam-table-2"].records
    keys = ("fixed_threshold", "adaptive_threshold", "features_selected")
    found = {(row["channel"], row["source"]): [row[key] for key in keys] for row in rows}
    assert found["All", "Measured"] == pytest.approx([4 / 6, 5 / 6, 3])
    assert found["Pz", "Measured"] == [0.5, 0.5, 1]
    assert found["All", "Published"] == [0.816, 0.898, 23]


def test_abootalebis_exhibits_keep_training_and_test_trials_apart():
    def outcomes(place):
        return {
            WHOLE: outcome(
                t_values={"PD437": 3 + place / 10, "PT62": (-1) ** place, "PA31": 0},
                selected=("PD437", "PT62")[: 1 + place % 2],
                kept={Role.TARGET: 10, Role.IRRELEVANT: 40},
                detected={Role.TARGET: 0.6, Role.IRRELEVANT: 0.3},
                detected_in_training={Role.TARGET: 0.9, Role.IRRELEVANT: 0.2},
            )
        }

    found = exhibits(evaluation_of(("wavelet-swlda",), outcomes))
    delta, theta, _ = found["abootalebi-fig-7"].charts
    assert (delta.title, bars(delta), bars(theta)) == ("Pz, delta", (pytest.approx([3.25]), [True]), ([0], [False]))
    selected = [
        (row["coefficient"], row["latency_ms"], row["selected_in"]) for row in found["abootalebi-table-1"].records
    ]
    assert selected == [("PD437", 437, 1), ("PT62", 62, 0.5)]
    rows = found["abootalebi-table-2"].records
    assert [row["correct"] for row in rows] == pytest.approx([0.9, 0.8, 0.85, 0.6, 0.7, 0.65])
    assert [row["trials"] for row in rows[:3]] == [60, 240, 300]


def test_methods_with_the_same_curves_hide_each_other_neither_in_a_figure_nor_in_the_report(tmp_path):
    def outcomes(place):
        return dict.fromkeys((WHOLE, Variant(trials=5), Variant(trials=10)), outcome(p_value=0.1 + place / 10))

    evaluation = evaluation_of(("p300", "bad"), outcomes)
    for figure in (roc_figure(evaluation), by_trials_figure(evaluation)):
        assert [[one.series for one in chart.curves if one.is_data] for chart in figure.charts] == [["p300"], ["bad"]]
    write_cohort_report(evaluation, tmp_path / "cohort.pdf")
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "cohort.pdf").pages)
    assert "Hits against false alarms" in text and "Top item by number of trials" in text


def test_a_researchers_own_classifier_has_its_features_and_settings_in_the_exports():
    protocol = with_classifiers(Protocol(), {"mine": LogisticRegression()})
    own = outcome(t_values={"a": 2}, kept={Role.TARGET: 9})
    evaluation = evaluation_of(("mine",), lambda place: {WHOLE: own}, protocol)
    assert evaluation.methods["mine"].features == {"a": (2, 0)}
    assert as_dict(evaluation)["settings"]["methods"]["mine"]["classifier"]


def test_abootalebi_is_redone_on_recordings_and_the_call_is_said_to_be_ours(tmp_path):
    cohort = read_cohort(write_cohort(tmp_path, people=1))
    evaluation = redo(cohort, "Abootalebi", Protocol(rule={"shuffles": 200}), workers=Workers(1))
    found = exhibits(evaluation)
    assert len(found["abootalebi-fig-7"].charts) == 9
    best = found["abootalebi-table-1"].records[0]
    assert best["band"] == "delta" and 300 < best["latency_ms"] < 600
    for table in ("abootalebi-table-2", "abootalebi-table-3"):
        training, test = (row["correct"] for row in found[table].records if row["truth"] == "Both")
        assert training >= test > 0.7
    assert [row[1] for row in cohort_tables.own_rules(evaluation).rows] == ["Ours", "Ours"]
