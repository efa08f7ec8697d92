"""Matching the labels that a user types to those in a file, and putting labels and figures into words."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache

from gkt_desktop.model.errors import InputError

_MOST_LISTED = 20
_REMEMBERED = 20_000
_READER_PREFIX = re.compile(r"^(?:stimulus|response|comment|event|trigger|marker|toggle|optic|annotation)\s*/\s*", re.I)
INVISIBLE = "\0\ufeff\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
"""What fixed-width exports and right-to-left editors leave in a label. The Persian non-joiner is spelling."""
_WITHOUT_INVISIBLE = str.maketrans("", "", INVISIBLE)
PERSIAN_LETTERS = str.maketrans({"ي": "ی", "ى": "ی", "ك": "ک", "ة": "ه", "ـ": "", "\u200c": " "})
"""Arabic keyboards give other code points for the same letters."""
_LATIN_TWINS = str.maketrans("аеорсхуіο", "aeopcxyio")
_MEDIA_FILE = re.compile(r"(?:.*[/\\])?([^/\\]+)\.(?:png|jpe?g|bmp|gif|tiff?|wav|mp3|ogg)")
_CODE = re.compile(r"[sr]?0*(\d{1,15})(?:\.0*)?")


@lru_cache(_REMEMBERED)
def label_key(label: str) -> str:
    """Labels with one key are one label: they differ only in case, padding, invisible marks or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", label).translate(_WITHOUT_INVISIBLE).casefold().split())


def short_label(label: str) -> str:
    """`S 3` for `Stimulus/S  3`."""
    return " ".join(_READER_PREFIX.sub("", label.strip()).split()) or label


def matching_labels(wanted: str, labels: Collection[str]) -> list[str]:
    """The labels that `wanted` may mean, by the strictest reading that finds any."""
    forms: tuple[Callable[[str], str], ...] = (label_key, _unprefixed, code_of, look_alike_key, _file_stem)
    for form in forms:
        wanted_form = form(wanted)
        found = [label for label in labels if form(label) == wanted_form and not _other_letter(wanted, label)]
        if found:
            return found
    return []


def resolve_label(wanted: str, labels: Collection[str]) -> str | None:
    """The key of the one label that `wanted` means, or None if it means none."""
    found = matching_labels(wanted, labels)
    if len({label_key(label) for label in found}) > 1:
        raise InputError(f'"{wanted}" could mean {listed(found, "or", quoted=True)}. Give the label in full.')
    return label_key(found[0]) if found else None


def plainest_names(labels: Collection[str]) -> dict[str, str]:
    """Each label's shortest spelling that means it alone: `3` for `Stimulus/S  3`, where that is unambiguous."""
    owners: dict[str, set[str]] = {}
    for label in labels:
        owners.setdefault(code_of(label), set()).add(label_key(label))
    names = {}
    for label in labels:
        code = code_of(label)
        names[label] = label if len(owners[code]) > 1 else code if code.isdecimal() else short_label(label)
    return names


def natural_order(label: str) -> list[tuple[int, str]]:
    """A sort key that puts 2 before 10."""
    parts = re.split(r"(\d{1,15})", label_key(label))
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in parts]


def listed(names: Iterable[str], conjunction: str = "and", quoted: bool = False, most: int = _MOST_LISTED) -> str:
    """`a, b and c`, cut short when there are many."""
    shown = [f'"{name}"' if quoted else name for name in names]
    if len(shown) > most:
        shown = [*shown[: most - 1], f"{len(shown) - most + 1} more"]
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def inline(text: str) -> str:
    """A user's text for use inside a sentence, where a right-to-left name must not reorder its neighbours."""
    has_right_to_left = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)
    return f"\u2068{text}\u2069" if has_right_to_left else text


def counted(count: int, noun: str) -> str:
    """`1 trial`, `2 trials`."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def in_words(name: str) -> str:
    """`Start (ms)` for `start_ms`."""
    units = {"ms": "ms", "s": "s", "hz": "Hz", "uv": "µV", "sd": "SD"}
    *words, last = name.split("_")
    text = f"{' '.join(words)} ({units[last]})" if words and last in units else " ".join([*words, last])
    return capitalised(text)


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def format_p(p_value: float | None, with_name: bool = True) -> str:
    """`p = 0.0123`, `p = 0.35` or `p < 0.0001`; a dash for none."""
    if p_value is None:
        return "–"
    if p_value < 0.00009:
        return "p < 0.0001" if with_name else "< 0.0001"
    figure = f"{p_value:.4f}" if p_value < 0.02 else f"{p_value:.3f}" if p_value < 0.25 else f"{p_value:.2f}"
    return f"p = {figure}" if with_name else figure


def signed(value: float | None, decimals: int = 2) -> str:
    """With a true minus sign; a dash for no value."""
    if value is None or math.isnan(value):
        return "–"
    return f"{round(value, decimals):z.{decimals}f}".replace("-", "−")


@lru_cache(_REMEMBERED)
def _unprefixed(label: str) -> str:
    return label_key(short_label(label)).replace(" ", "")


@lru_cache(_REMEMBERED)
def code_of(label: str) -> str:
    """`3` for `Stimulus/S  3` and `03`."""
    plain = _unprefixed(label)
    match = _CODE.fullmatch(plain)
    return str(int(match[1])) if match else plain


@lru_cache(_REMEMBERED)
def look_alike_key(label: str) -> str:
    """One for labels that differ only as keyboards do, in digits' script, leading zeros, a prefix or a full stop."""
    key = label_key(short_label(label))
    key = key.removesuffix(".") or key
    if not key.isascii():
        key = "".join(str(unicodedata.decimal(one, one)) for one in key.translate(PERSIAN_LETTERS))
        key = key.translate(_LATIN_TWINS) if re.search("[a-z]", key) else key
    return (key.lstrip("0") or "0") if key.isdecimal() else key


def _file_stem(label: str) -> str:
    """`ring` for a log's `pictures/ring.png`."""
    file = _MEDIA_FILE.fullmatch(key := look_alike_key(label))
    return file[1] if file else key


def _other_letter(wanted: str, label: str) -> bool:
    """`R 3` shares its number with `S 3`, but is not it."""
    return {_unprefixed(wanted)[:1], _unprefixed(label)[:1]} == {"s", "r"}
