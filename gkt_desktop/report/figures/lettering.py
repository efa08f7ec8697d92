"""The fonts of figures, and text that fits the room it has."""

import re
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches
from functools import cache

from gkt_desktop.model.chart import Chart, Figure, Ticks
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.report.figures.style import BUNDLED_FONT

# Matplotlib brings these for formulas. They lack ordinary letters.
_SYMBOL_FONTS = ("cm", "STIXSize", "STIXNonUnicode", "Last Resort", "DejaVu Sans Display", "DejaVu Serif Display", ".")
_MOST_OFFERED = 30
_MOST_LINES = 4


@cache
def font_names() -> tuple[str, ...]:
    from matplotlib.font_manager import fontManager

    names = {font.name for font in fontManager.ttflist if not font.name.startswith(_SYMBOL_FONTS)}
    return tuple(sorted(names, key=str.casefold))


def known_font(name: str) -> str:
    """As this computer spells it."""
    by_key = {font.casefold(): font for font in font_names()}
    if (key := name.strip().casefold()) not in by_key:
        nearest = [by_key[one] for one in get_close_matches(key, by_key, _MOST_OFFERED, cutoff=0)]
        choices = listed(sorted(nearest), "or", most=_MOST_OFFERED)
        raise InputError(f'This computer has no font "{name}". Install it, or choose {choices} (--font).')
    return by_key[key]


def lettered(figure: Figure, font: str) -> tuple[Figure, list[str]]:
    """The fonts to try in turn, and the figure with each letter that none of them has spelt as its code point."""
    texts: set[str] = set()

    def noted(text: str) -> str:
        texts.add(text)
        return text

    _reworded(figure, noted)
    families = [known_font(font), BUNDLED_FONT]
    if not all(text.isascii() and text.isprintable() for text in texts):
        from gkt_desktop.report.fonts import choose_fonts

        choice = choose_fonts(texts)
        families += [family for family in choice.families if family in font_names()]
        figure = _reworded(figure, lambda text: text.translate(choice.replacements))
    return figure, list(dict.fromkeys(families))


def wrapped(text: str, room: float, width_of: Callable[[str], float]) -> str:
    """Broken at a pause, or else between words. Too long a word, and a text of too many lines, lose their ends."""
    if width_of(text) <= room:
        return text
    for pause in re.finditer(r"(?<=[:,]) | (?=\(|\S+ \d+$)", text) if "\n" not in text else ():
        if width_of(halves := f"{text[: pause.start()]}\n{text[pause.end() :]}") <= room:
            return halves
    lines: list[str] = []
    for paragraph in text.split("\n"):
        first, *words = re.split("(?<!=) (?!=)", paragraph)
        lines.append(first)
        for word in words:
            if len(lines) == _MOST_LINES or width_of(f"{lines[-1]} {word}") <= room:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    return "\n".join(shortened(line, room, width_of) for line in lines[:_MOST_LINES])


def shortened(text: str, room: float, width_of: Callable[[str], float]) -> str:
    while len(text) > 2 and (width := width_of(text)) > room:
        text = text[: max(1, min(len(text) - 2, int(len(text) * room / width)))] + "…"
    return text


def _reworded(figure: Figure, word: Callable[[str], str]) -> Figure:
    def ticks(given: Ticks | None) -> Ticks | None:
        return given and tuple((place, word(text)) for place, text in given)

    def chart(one: Chart) -> Chart:
        image = one.image
        return replace(
            one,
            title=word(one.title),
            x_label=word(one.x_label),
            y_label=word(one.y_label),
            curves=tuple(replace(curve, name=word(curve.name)) for curve in one.curves),
            rows=tuple(map(word, one.rows)),
            columns=tuple(map(word, one.columns)),
            x_ticks=ticks(one.x_ticks),
            y_ticks=ticks(one.y_ticks),
            notes=tuple(replace(note, text=word(note.text)) for note in one.notes),
            image=image and replace(image, unit=image.unit and word(image.unit)),
        )

    grid = tuple(tuple(one and chart(one) for one in row) for row in figure.grid)
    return replace(figure, title=word(figure.title), grid=grid)
