from datetime import date

import pytest

from gkt_desktop.model.case import Examinee
from gkt_desktop.model.dates import doubts_of_dates, readings

TODAY = date(2026, 3, 10)


@pytest.mark.parametrize(
    "text",
    ["1990-02-28", "28.2.1990", "2/28/1990", "28 February 1990", "Feb 28, 1990", "1990-02-28 14:30", "۱۳۶۸/۱۲/۰۹"],
)
def test_a_date_is_read_however_it_is_typed(text):
    assert any(abs((day - date(1990, 2, 28)).days) <= 1 for day in readings(text))
    assert doubts_of_dates(text, "2026-03-10", TODAY) == []


@pytest.mark.parametrize(
    ("born", "examined", "recorded", "codes"),
    [
        ("31/02/1990", "", None, ["no_such_date"]),
        ("", "2026-13-01", None, ["no_such_date"]),
        ("", "1404/07/31", None, ["no_such_date"]),
        ("2031-01-01", "", None, ["born_later"]),
        ("2020-01-01", "2019-01-01", None, ["born_later"]),
        ("1890-01-01", "", None, ["too_old"]),
        ("", "2027-03-10", None, ["future_date"]),
        ("", "2026-01-05", TODAY, ["other_day"]),
        ("", "1404/12/19", TODAY, []),
        ("", "10/03/2026", TODAY, []),
        ("about 1980", "last Tuesday", None, []),
    ],
)
def test_only_what_cannot_be_true_is_doubted(born, examined, recorded, codes):
    assert [one.code.partition(".")[2] for one in doubts_of_dates(born, examined, TODAY, recorded)] == codes


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        ({"name": "Suspect Été"}, {"name": " ETE,  suspect"}, True),
        ({"name": "مظنون یک"}, {"name": "مظنون يك"}, True),
        ({"name": "A", "reference": "12-34"}, {"name": "B", "reference": "۱۲۳۴"}, True),
        ({"name": "A", "born": "1990-02-28"}, {"name": "A", "born": "28/02/1990"}, True),
        ({"name": "A", "born": "1990-02-28"}, {"name": "A", "born": "1991-02-28"}, False),
        ({}, {}, False),
    ],
)
def test_a_person_is_known_again_however_they_were_entered(one, other, is_same):
    assert Examinee(**one).may_be(Examinee(**other)) is is_same
