"""Puts findings into the words of one language."""

import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from string import Formatter
from typing import Any

from gkt_desktop.formats.translations import ENGLISH, Translation, known_code, sources, translations
from gkt_desktop.model.audit import ShownTime
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import inline
from gkt_desktop.report.blocks import Block, Document, paragraph

_MOST_LISTED = 8


class Verbatim(str):
    """A hash or a reference: never cut short, and read from left to right."""


def day(text: str) -> date | str:
    """As it was typed, unless that can be read in one way only."""
    with suppress(ValueError):
        if len(text) == 10 and (found := date.fromisoformat(text)).year > 1800:
            return found
    return text


class Language:
    """Without a `code`, the program's own English. `most_letters` cuts users' text short, for a fixed length."""

    def __init__(self, code: str | None = None, most_letters: int | None = None) -> None:
        self.code, self.most_letters = known_code(code or ENGLISH), most_letters
        self._translations = {} if code is None else translations(self.code)
        self._used: dict[str, Translation | None] = {}
        letters = "".join(one.forms[0] for one in self._translations.values())
        ways = [unicodedata.bidirectional(letter) for letter in letters]
        self.is_right_to_left = ways.count("R") + ways.count("AL") > ways.count("L")
        self._digits = str.maketrans("0123456789", self.template("page.digits"))

    def __call__(self, code: str, /, **values: Any) -> str:
        parts = Formatter().parse(self.template(code, values.get("count", 0)))
        return "".join(text + (self._value(name, values[name], form) if name else "") for text, name, form, _ in parts)

    def template(self, code: str, count: int = 0) -> str:
        found = self._translations.get(code)
        if code not in ("page.digits", "page.date"):
            self._used[code] = found
        return found.text(count) if found else sources()[code][0 if count == 1 else -1]

    def of(self, value: Any) -> str:
        """A finding, a figure, a date or a user's text."""
        if isinstance(value, Finding) and value.code in sources():
            return self(value.code, **value.values)
        if isinstance(value, ShownTime):
            return self._time(value)
        if isinstance(value, Verbatim):
            return f"\u2066{value}\u2069" if self.is_right_to_left else value
        if isinstance(value, date):
            return self._date(value)
        if isinstance(value, int | float):
            return self.figure(f"{value:,}" if isinstance(value, int) else f"{value:g}")
        text = " ".join(str(value).split()) if self.most_letters else str(value)
        if self.most_letters and len(text) > self.most_letters:
            text = f"{text[: self.most_letters - 1]}…"
        return f"\u2068{text}\u2069" if self.is_right_to_left and text else inline(text)

    def figure(self, text: str) -> str:
        return text.translate(self._digits)

    def listed(self, values: Sequence[Any], conjunction: bool = True) -> str:
        texts = [self.of(value) for value in values]
        if self.most_letters and len(texts) > 2 * _MOST_LISTED:
            texts[_MOST_LISTED:-1] = ["…"]
        head = self("page.comma").join(texts[:-1])
        return f"{head}{self('page.last' if conjunction else 'page.comma')}{texts[-1]}" if head else "".join(texts)

    def document(self, document: Document) -> Document:
        """With the page's own words, and what a reader must know of the translation."""
        words = {name: self.template(f"page.{name}") for name in ("digits", "number", "report", "signature")}
        notice = self("page.simulated") if document.notice else ""
        blocks = [*self._about_the_translation(), *document.blocks]
        right_to_left = self.is_right_to_left
        return replace(document, blocks=blocks, notice=notice, words=words, language=self.code, rtl=right_to_left)

    def _about_the_translation(self) -> list[Block]:
        used, english = [one for one in self._used.values() if one], Language()
        if self.code == ENGLISH:
            return [paragraph(english("page.adapted"), small=True)] if used else []
        is_partial = len(used) < len(self._used)
        if all(one.is_reviewed for one in used):
            translators = ", ".join(dict.fromkeys(one.translator for one in used if one.translator))
            notes = [Finding("page.translated", translator=translators or Finding("word.unrecorded"))]
        else:
            notes = [Finding("page.model_translated")]
        notes += [Finding("page.partly")] * is_partial
        lines = dict.fromkeys(" ".join(map(language.of, notes)) for language in (self, english))
        return [paragraph(line, small=True) for line in lines]

    def _value(self, name: str, value: Any, form: str | None) -> str:
        if name.startswith("examination"):
            value = [int(key) for key in value] if isinstance(value, list) else int(value)
        if name == "date" and type(value) is str:
            value = day(value)
        if isinstance(value, list | tuple):
            return " ".join(map(self.of, value)) if (form or "").startswith("join") else self.listed(value)
        return self.of(value)

    def _date(self, day: date) -> str:
        from babel import UnknownLocaleError
        from babel.dates import format_date

        text = day.isoformat()
        with suppress(UnknownLocaleError, ValueError):
            text = format_date(day, "long", locale="en_GB" if self.code == ENGLISH else self.code)
        return self.template("page.date").replace("{date}", self.figure(text))

    def _time(self, time: str) -> str:
        try:
            moment = datetime.strptime(time, "%Y-%m-%d %H:%M:%S UTC")
        except ValueError:
            return self.of(Verbatim(time))
        clock = f"{self.figure(f'{moment:%H:%M}')} UTC"
        return f"{self._date(moment.date())}{self('page.comma')}{self.of(Verbatim(clock))}"
