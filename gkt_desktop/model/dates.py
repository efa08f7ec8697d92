"""Dates as people type them. A text may have several readings, and is doubted only if none of them can be true."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta

from gkt_desktop.model.findings import Finding

_OLDEST_YEARS = 120
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_HIJRI_YEARS = range(1200, 1600)
# Time zones, and the mean years by which the Hijri calendars are read here.
_SLACK = timedelta(days=2)


def readings(text: str) -> list[date] | None:
    """The days that it may mean, in the Gregorian or a Hijri calendar. None if it does not have the form of a date."""
    text = "".join(str(unicodedata.decimal(letter, letter)) for letter in text.casefold())
    numbers = re.findall(r"\d+", re.sub(r"\d{1,2}:\d\d.*", "", text))
    named = [
        number for word in re.findall("[a-z]+", text) for number, month in enumerate(_MONTHS, 1) if word[:3] == month
    ]
    if len(numbers) + len(named[:1]) != 3 or max(map(len, numbers)) > 5:
        return None
    is_year_first = len(numbers[0]) > 2
    year, *rest = map(int, numbers if is_year_first else [numbers[-1], *numbers[:-1]])
    orders = [(named[0], rest[0])] if named else [tuple(rest)] if is_year_first else [tuple(rest), tuple(rest[::-1])]
    years = [year] if year >= 100 else [1900 + year, 2000 + year]
    return [day for year in years for month, number in orders for day in _days(year, month, number)]


def doubts_of_dates(born: str, examined: str, latest: date, recorded: date | None = None) -> list[Finding]:
    """`latest` is today, or the day by which the test had been given. `recorded` is that of a live recording."""
    births, days, doubts = readings(born), readings(examined), []
    for text, found in ((born, births), (examined, days)):
        if found == []:
            doubts.append(Finding("deviation.no_such_date", date=text))
    if days and recorded and all(abs(day - recorded) > _SLACK for day in days):
        doubts.append(Finding("deviation.other_day", date=examined, recorded=recorded))
    elif days and min(days) > latest + _SLACK:
        doubts.append(Finding("deviation.future_date", date=examined))
    days = days or [latest]
    if births and min(births) >= min(max(days), latest):
        doubts.append(Finding("deviation.born_later", date=born))
    elif births and min(days).year - max(births).year > _OLDEST_YEARS:
        doubts.append(Finding("deviation.too_old", date=born, years=_OLDEST_YEARS))
    return doubts


def _days(year: int, month: int, day: int) -> list[date]:
    if year not in _HIJRI_YEARS:
        with suppress(ValueError):
            return [date(year, month, day)]
        return []
    if not (1 <= month <= 12 and 1 <= day <= (31 if month <= 6 else 30)):
        return []
    solar = (year - 1400) * 365.2422 + 30 * (month - 1) + min(month - 1, 6) + day - 1
    lunar = (year - 1400) * 354.3671 + 29.5306 * (month - 1) + day - 1
    return [date(2021, 3, 21) + timedelta(round(solar)), date(1979, 11, 21) + timedelta(round(lunar))]
