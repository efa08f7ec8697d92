from dataclasses import replace

import numpy as np
import pytest

from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.screening import cohort as engine
from gkt_desktop.methods.screening import training

ONE = Workers(jobs=1)


@pytest.fixture(scope="module")
def twice():
    """Each person is listed with the same test twice, so a model that saw one would know the other."""
    cohort = engine.simulated_cohort()
    rows = [row for truth in (True, False) for row in [one for one in cohort.rows if one.knowing == truth][:5]]
    return replace(cohort, rows=tuple(rows) * 2)


def test_a_person_with_two_tests_is_left_out_whole_and_finished_folds_are_not_redone(twice, count_calls):
    fits = count_calls(training, "fit")
    first = engine.evaluate(twice, workers=ONE)
    left_out = [set(twice.people) - {example.person for example in examples} for examples, *_ in fits]
    assert sorted(map(list, left_out)) == [[person] for person in sorted(twice.people)]
    judged = first.methods["screening"].judged
    right = np.mean([outcome.call == row.knowing for row, outcome in judged])
    assert first.to_dict()["methods"]["screening"]["published_call"]["accuracy"] == right

    assert engine.evaluate(twice, workers=ONE).to_dict() == first.to_dict()
    assert len(fits) == 10
