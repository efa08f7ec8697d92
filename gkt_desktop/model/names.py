"""Whether two entries name the same person, however they were typed."""

import re
import unicodedata

from gkt_desktop.model.dates import readings
from gkt_desktop.model.labels import PERSIAN_LETTERS, label_key

_ALIKE = {**PERSIAN_LETTERS, ord("ı"): "i"}
_TITLES = frozenset(("dr", "prof", "mr", "mrs", "ms", "phd", "md", "دکتر", "اقای", "خانم"))


def folded(text: str) -> str:
    """For searching: without case or accents, and with every script's digits as 0 to 9."""
    if text.isascii():
        return " ".join(text.lower().split())
    letters = unicodedata.normalize("NFD", label_key(text)).translate(_ALIKE)
    return "".join(str(unicodedata.decimal(one, one)) for one in letters if not unicodedata.combining(one))


def name_key(name: str) -> str:
    """The same in any order of the words, and without titles."""
    return " ".join(sorted(word for word in re.findall(r"\w+", folded(name)) if word not in _TITLES))


def identifier_key(identifier: str) -> str:
    return "".join(re.findall(r"[^\W_]", folded(identifier)))


def is_same_name(one: str, other: str) -> bool:
    return bool(key := name_key(one)) and key == name_key(other)


def may_be_same_birth(one: str, other: str) -> bool:
    """Unless both are dates, and differ."""
    first, second = readings(one), readings(other)
    return not (first and second) or any(abs((a - b).days) <= 1 for a in first for b in second)
