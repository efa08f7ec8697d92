from dataclasses import replace

import pytest

from benchmarks.against_mne import differences
from gkt_desktop.formats.cohort_table import read_cohort


@pytest.mark.parametrize(("name", "people"), [("number-test", ("person-01", "person-11")), ("speller", ("person-02",))])
def test_real_averages_and_measures_agree_with_plain_mne(shared_data, name, people):
    cohort = read_cohort(shared_data / name / "cohort.csv")
    rows = tuple(row for row in cohort.rows if row.person in people and row.knowing)[:2]
    shares = {measure: found[0] for measure, found in differences(replace(cohort, rows=rows)).items()}
    assert max(shares.values()) < 0.02, shares
