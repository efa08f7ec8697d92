"""The reports' fonts: Typst's Libertinus Serif, then matplotlib's DejaVu Sans for Arabic script and much else.

Both come with the program, so a report is the same everywhere. Only a letter that they lack is sought among the
computer's fonts, and one that no font has is spelt as its code point, so that nothing is silently lost.
"""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

_FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
_FAMILIES = ("Libertinus Serif", "DejaVu Sans")
_JOINERS_AND_DIRECTIONS = frozenset("\n\u200c\u200d\u200e\u200f\u2066\u2068\u2069")


@dataclass(frozen=True)
class FontChoice:
    fonts: typst.Fonts
    families: tuple[str, ...]
    replacements: dict[int, str]
    """For `str.translate`."""


def choose_fonts(texts: Iterable[str], from_computer: bool = True) -> FontChoice:
    replacements, lacking = {}, set()
    bundled = FT2Font(str(_FOLDER / "DejaVuSans.ttf"))
    for letter in set("".join(texts)) - _JOINERS_AND_DIRECTIONS:
        category = unicodedata.category(letter)
        if category in ("Cc", "Cf", "Zl", "Zp") or "\ufe00" <= letter <= "\ufe0f":
            replacements[ord(letter)] = " " if letter.isspace() and letter != "\r" else ""
        elif category in ("Co", "Cn", "Cs"):
            replacements[ord(letter)] = _code_point(letter)
        elif not _has(bundled, letter):
            lacking.add(letter)
    borrowed = _borrow(lacking) if lacking and from_computer else {}
    replacements |= {ord(letter): _code_point(letter) for letter in lacking - borrowed.keys()}
    return FontChoice(_fonts(bool(borrowed)), (*_FAMILIES, *dict.fromkeys(borrowed.values())), replacements)


@cache
def _fonts(from_computer: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=from_computer, font_paths=[_FOLDER])


def _borrow(letters: set[str]) -> dict[str, str]:
    """For each letter that one of the computer's fonts has, that font's family."""
    families: dict[str, str] = {}
    upright = (font for font in _fonts(True).fonts() if font.path and font.style == "normal" and font.weight == 400)
    for font in sorted(upright, key=lambda font: (font.family, str(font.path))):
        if "lastresort" in font.family.casefold().replace(" ", "") or Path(str(font.path)).parent == _FOLDER:
            continue
        try:
            face = FT2Font(str(font.path))
        except (OSError, RuntimeError):
            continue
        families |= {letter: font.family for letter in sorted(letters - families.keys()) if _has(face, letter)}
        if len(families) == len(letters):
            break
    return families


def _has(face: FT2Font, letter: str) -> bool:
    forms = (letter, unicodedata.normalize("NFD", letter))
    return any(all(face.get_char_index(ord(part)) for part in form) for form in forms)


def _code_point(letter: str) -> str:
    return f"[U+{ord(letter):04X}]"
