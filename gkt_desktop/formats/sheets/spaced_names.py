"""The names of columns that are parted by spaces, where a name may hold spaces too."""

import re
from itertools import pairwise
from pathlib import Path

from gkt_desktop.model.errors import InputError

_ENDS_A_NAME = re.compile(
    r"[(\[].*|\d+|[uµμmn]V|[uµμ]S|m?s|ref|le|stamps?|index|number|no\.?|id|codes?|values?|type|[xyz]"
    r"|conductance|resistance",
    re.IGNORECASE,
)
_STARTS_A_NAME = re.compile(r"eeg|exg|raw|right|left|not|[(\[][^)\]]*", re.IGNORECASE)
_TWO_WORDS = re.compile(
    r"(?:event|stim\w*) (?:marker|label)s?|(?:response|reaction) time|key press"
    r"|(?:accel|analog|digital|marker) channel",
    re.IGNORECASE,
)
_OFTEN_EMPTY = re.compile(
    r"mark|event|trig|stim|label|code|annot|comment|note|item|condition|resp|key|button|correct|\brt\b|reaction",
    re.IGNORECASE,
)


def spaced_names(path: Path, line: str, words: list[str], rows: list[list[str]]) -> list[str]:
    """One name for each column of `rows`. A word that was taken for a name would shift the rest to other columns."""
    width = max(map(len, rows))
    words = words[1:] if len(words) > width and not words[0].strip("#%") else words
    if len(words) <= width:
        return words
    aligned = re.split(r"\s{2,}|\t", line.strip("#% \t\r\n"))
    ends_in_signal = len({row[-1] for row in rows if len(row) == width}) > len(rows) / 10
    for names in (aligned, _joined(words), words):
        # The last columns may be empty so far, but then the last filled one must be what its name says.
        unused = names[width - (not ends_in_signal) :]
        if len(names) == width or (len(names) > width and all(map(_OFTEN_EMPTY.search, unused))):
            return names
    raise InputError(
        f"The header of {path.name} has {len(words)} words for {width} columns, and spaces part both. "
        "Put the names in quotes, or save it with tabs or commas."
    )


def _joined(words: list[str]) -> list[str]:
    names = words[:1]
    for before, word in pairwise(words):
        if _ENDS_A_NAME.fullmatch(word) or _STARTS_A_NAME.fullmatch(before) or _TWO_WORDS.fullmatch(f"{before} {word}"):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
