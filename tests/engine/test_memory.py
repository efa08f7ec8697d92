from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats

from gkt_desktop.engine.memory import compare, compare_cohort
from gkt_desktop.methods.memory.dimension import dimension_curves
from gkt_desktop.methods.memory.shape import shape_features
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.memory import SHAPE_FEATURES, MemorySettings
from gkt_desktop.model.recording import ArraySignal
from gkt_desktop.preparation.regions import propose_regions
from gkt_desktop.simulation.memory import CONDITIONS, simulate_old_new

ONE_QUADRUPLE = MemorySettings(regions=[["f3"], ["F4"], ["P3"], ["P4"]])
small = partial(simulate_old_new, trials=25, sfreq=125, effect_uv=15)


@pytest.fixture(scope="module")
def comparison():
    return compare(small(), CONDITIONS)


def test_the_ten_features_of_a_course_worked_out_by_hand():
    features = shape_features(np.array([2.0, 1, 3, 3, 5, 4]), np.arange(100.0, 700, 100), from_first=True)
    assert dict(zip(SHAPE_FEATURES, features, strict=True)) == pytest.approx(
        {
            "AMP": 5,
            "LAR": 100,
            "NAR": -1,
            "TAR": 18,
            "AASS": 12,
            "PP": 4,
            "PPS": 4 / 0.3,
            "ZCD": 1 / 0.3,
            "SSA": 2,
            "MEAN": 11 / 3,
        }
    )


def test_both_curves_show_the_dimension_of_two_mixed_sources():
    rng = np.random.default_rng(0)
    curves = dimension_curves(rng.standard_normal((6, 2)) @ rng.uniform(-1, 1, (100, 2, 12)), 10, seed=0)
    assert curves.false_neighbours[0] > 0.5 > 0.02 > curves.false_neighbours[2:5].max()
    assert curves.correlation_dimension == pytest.approx([1, 2, 2, 2, 2, 2], abs=0.15)


def test_regions_are_mirror_images_and_take_what_the_montage_gives(comparison):
    assert propose_regions(["Fz", "EEG F3-Ref", "F4", "Cz", "P4", "P3"]) == (("EEG F3-Ref",), ("F4",), ("P3",), ("P4",))
    assert propose_regions(["Fz", "Cz", "Pz"]) is None
    left, right = comparison.regions[:2]
    assert len(left) == 7
    assert [f"{name[:-1]}{int(name[-1]) + 1}" for name in left] == list(right)


@pytest.mark.parametrize("latency_ms", [400, 650])
def test_a_simulated_effect_is_found_at_its_latency(latency_ms):
    found = compare(small(latency_ms=latency_ms), CONDITIONS)
    assert [course.latency_ms for course in found.courses] == pytest.approx([latency_ms] * 8, abs=40)
    assert (found.cell("RR", "MEAN").q_value < 0.05) == (latency_ms == 400)


def test_stamping_at_the_start_moves_every_time_by_half_a_window(comparison):
    stamped = compare(small(), CONDITIONS, MemorySettings(stamp="start"))
    np.testing.assert_allclose(comparison.times_ms - stamped.times_ms, 96)


def test_cells_hold_welchs_one_sided_test_and_its_correction(comparison):
    assert (len(comparison.table), len(comparison.raw_table)) == (80, 10)
    p_values = [
        stats.ttest_ind(*cell.values, equal_var=False, alternative="greater").pvalue for cell in comparison.table
    ]
    assert [cell.p_value for cell in comparison.table] == pytest.approx(p_values)
    assert [cell.q_value for cell in comparison.table] == pytest.approx(stats.false_discovery_control(p_values))


def test_shuffled_labels_give_chance():
    recording, rng, p_values = small(), np.random.default_rng(0), []
    for _ in range(8):
        labels = rng.permutation([event.label for event in recording.events])
        events = tuple(replace(event, label=str(label)) for event, label in zip(recording.events, labels, strict=True))
        p_values += [
            cell.p_value for cell in compare(replace(recording, events=events), CONDITIONS, ONE_QUADRUPLE).table
        ]
    assert np.mean(np.array(p_values) <= 0.05) < 0.12


def test_a_cohort_pairs_peoples_means_and_names_who_was_left_out():
    people = {f"Person {seed}": partial(small, trials=8, seed=seed, sfreq=125 + 25 * (seed % 2)) for seed in range(4)}
    people["Unmarked"] = lambda: replace(small(trials=3), events=())
    cohort = compare_cohort("Simulated", people, CONDITIONS, ONE_QUADRUPLE)
    cell = cohort.cell("RR", "AMP")
    assert cell.values[0][0] == pytest.approx(
        compare(people["Person 0"](), CONDITIONS, ONE_QUADRUPLE).cell("RR", "AMP").values[0].mean()
    )
    assert cell.p_value == pytest.approx(stats.ttest_rel(*cell.values, alternative="greater").pvalue)
    assert len(cohort.people) == 4
    assert cohort.warnings[0].startswith("Unmarked was left out")


def test_a_dead_electrode_is_left_out_and_named():
    recording = small(trials=5)
    samples = recording.signal.samples.copy()
    samples[recording.channel_index("F3")] = 0
    found = compare(replace(recording, signal=ArraySignal(samples)), CONDITIONS)
    assert [len(region) for region in found.regions] == [6] * 4
    assert any("F3 is flat" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("conditions", "settings", "message"),
    [
        (["old"], {}, "Name two conditions"),
        (["old", "OLD"], {}, "two different"),
        (["old", "seen"], {}, "has new and old"),
        (CONDITIONS, {"regions": [["F3"], ["F3"], ["P3"], ["P4"]]}, "twice"),
        (CONDITIONS, {"reject_uv": 1}, "of which 0 can be used"),
    ],
)
def test_bad_requests_are_refused_with_their_cause(conditions, settings, message):
    with pytest.raises(InputError, match=message):
        compare(small(trials=4), conditions, MemorySettings(**settings))
