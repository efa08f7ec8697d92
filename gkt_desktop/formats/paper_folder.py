"""The folders of the data set of Gao et al. 2014: GROUP/subjectN/sessionN/ROLE/NAME.txt. Nothing here parses a file.

The layout is from a third party's notes (saimrasheed-githb/EEG-GKT-Lecture-Tutorial), and was tested on made-up
folders only.
"""

import filecmp
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gkt_desktop.model.cohort import Cohort, CohortRow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import listed, natural_order

ROLES = ("probe", "target", "irrelevant")
_LEFT_OUT = "paper_data.left_out"
_KNOWING = {"lying": True, "honest": False}
_SESSION = re.compile(r"session[\s_-]*\d+", re.IGNORECASE)
_DEEPEST = 2
_HEAD_BYTES = 1024


@dataclass(frozen=True)
class Survey:
    """What one person's folder holds."""

    files: tuple[Path, ...]
    """Those to be read, session by session."""
    left_out: tuple[Finding, ...]
    twins: tuple[Path, ...]
    """Other people's files that are the cause of leaving one out."""


def find_data_set(folder: Path, depth: int = _DEEPEST) -> Path | None:
    """The folder that holds the groups: this one, or one within it, as a download unpacks."""
    folder = _absolute(folder)
    if any(_people(group) for group in _groups(folder)):
        return folder
    found = [one for inner in (_folders(folder) if depth else ()) if (one := find_data_set(inner, depth - 1))]
    if len(found) > 1:
        raise InputError(f"{folder} holds several data sets: {listed(map(str, found))}. Choose one of them.")
    return found[0] if found else None


def read_data_set(root: Path) -> Cohort:
    """A test for each person. The groups number their people alike, so a name starts with the truth."""
    groups = _groups(root)
    people = [person for group in groups for person in _people(group)]
    rows = []
    for person in people:
        knowing = _KNOWING[person.parent.name.casefold()]
        name = f"{'knowing' if knowing else 'unknowing'}-{person.name.removeprefix('subject')}"
        rows.append(CohortRow(name, (person,), knowing, probe=ROLES[0]))
    absent = sorted(_KNOWING.keys() - {group.name.casefold() for group in groups})
    strays = [path for group in groups for path in _entries(group) if path not in people]
    strays += [path for path in _entries(root) if path.suffix.lower() == ".cnt"]
    warnings = (
        Finding("paper_data.layout"),
        Finding("paper_data.pooled"),
        *(left_out(root / name, Finding("paper_flaw.missing")) for name in absent),
        *(left_out(path, Finding("paper_flaw.stray")) for path in strays),
        *(flaw for found in _surveys(people, people) for flaw in found.left_out),
    )
    return Cohort(root.name, tuple(rows), warnings)


def is_data_set(cohort: Cohort) -> bool:
    return Finding("paper_data.layout") in cohort.warnings


def survey(person: Path) -> Survey:
    """A copy may lie in anybody's folder, so the people beside this one are looked at too."""
    is_grouped = person.parent.name.casefold() in _KNOWING
    groups = _groups(person.parent.parent) if is_grouped else [person.parent]
    return _surveys([person], [one for group in groups for one in _people(group)] or [person])[0]


def first_file(folder: Path) -> Path | None:
    """The file by which a person's folder is opened; None for any other folder."""
    if not _is_person(folder):
        return None
    if found := next((file for file in _trial_files(_absolute(folder)) if person_of(file)), None):
        return found
    raise InputError(f"{folder} has sessions, but no text file of trials in them. Copy the data set again.")


def person_of(file: Path) -> Path | None:
    """The person's folder, if this file lies where one of theirs would, and starts with a long row."""
    file = _absolute(file)
    if file.suffix.lower() != ".txt" or not role_of(file) or not _SESSION.fullmatch(file.parent.parent.name):
        return None
    try:
        head = _head(file).strip()
    except OSError:
        return None
    return file.parents[2] if len(head) > _HEAD_BYTES // 2 and not re.search(rb"\d.*[\r\n].*\d", head) else None


def role_of(file: Path) -> str | None:
    """By its folder: the files' own names are sometimes misspelt."""
    name = file.parent.name.strip().casefold().removesuffix("s")
    return name if name in ROLES else None


def left_out(path: Path, cause: str) -> Finding:
    return Finding("paper_data.left_out", file=shown(path), cause=str(cause))


def unreadable(error: OSError) -> Finding:
    return Finding("paper_flaw.unreadable", cause=error.strerror or str(error))


def flaws_among(warnings: Iterable[str]) -> list[Finding]:
    return list(dict.fromkeys(one for one in warnings if isinstance(one, Finding) and one.code == _LEFT_OUT))


def notes_among(warnings: Iterable[str]) -> list[Finding]:
    """What holds for the data set as a whole."""
    return [one for one in warnings if isinstance(one, Finding) and one.topic == "paper_data" and one.code != _LEFT_OUT]


def shown(path: Path) -> str:
    """From the group's folder on or, without one, from the person's."""
    parts = path.parts[-5:]
    groups = [place for place, part in enumerate(parts) if part.casefold() in _KNOWING]
    sessions = [max(0, place - 1) for place, part in enumerate(parts) if _SESSION.fullmatch(part)]
    return "/".join(parts[(groups or sessions or [-1])[-1] :])


def _surveys(wanted: Sequence[Path], everybody: Sequence[Path]) -> list[Survey]:
    same_start: dict[tuple[int, bytes], list[Path]] = defaultdict(list)
    for file in dict.fromkeys(file for person in (*everybody, *wanted) for file in _trial_files(person)):
        with suppress(OSError):
            same_start[file.stat().st_size, _head(file)].append(file)
    alike = {file: files for files in same_start.values() for file in files}
    return [_survey(person, alike) for person in wanted]


def _survey(person: Path, alike: dict[Path, list[Path]]) -> Survey:
    own, files, flaws, twins = list(_trial_files(person)), [], [], []
    for session in _sessions(person):
        lacking = set(ROLES) - {role_of(file) for file in own if file.parents[1] == session}
        flaws += [left_out(session / role, Finding("paper_flaw.no_file")) for role in ROLES if role in lacking]
    flaws += [left_out(path, Finding("paper_flaw.stray")) for path in _all_files(person, 3) if path not in own]
    for file in own:
        try:
            is_empty = file.stat().st_size < _HEAD_BYTES and not _head(file).strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe")
            same = [one for one in alike.get(file, [file]) if one == file or filecmp.cmp(one, file, shallow=False)]
        except OSError as error:
            flaws.append(left_out(file, unreadable(error)))
            continue
        # Of copies that agree on the role and the group, the first can stay.
        clashing = [one for one in same if (role_of(one), one.parents[3]) != (role_of(file), file.parents[3])]
        if is_empty:
            flaws.append(left_out(file, Finding("paper_flaw.empty")))
        elif clashing:
            flaws.append(left_out(file, Finding("paper_flaw.doubtful_copy", other=shown(clashing[0]))))
            twins.append(clashing[0])
        elif same[0] != file:
            flaws.append(left_out(file, Finding("paper_flaw.copy", other=shown(same[0]))))
            twins.append(same[0])
        else:
            files.append(file)
    return Survey(tuple(files), tuple(flaws), tuple(dict.fromkeys(one for one in twins if one not in own)))


def _trial_files(person: Path) -> Iterator[Path]:
    for session in _sessions(person):
        files = (file for folder in _folders(session) for file in _entries(folder))
        yield from (file for file in files if role_of(file) and file.suffix.lower() == ".txt" and file.is_file())


def _all_files(folder: Path, depth: int) -> Iterator[Path]:
    for path in _entries(folder):
        yield from _all_files(path, depth - 1) if depth > 1 and path.is_dir() else [path]


def _groups(root: Path) -> list[Path]:
    return [folder for folder in _folders(root) if folder.name.casefold() in _KNOWING][::-1]


def _people(group: Path) -> list[Path]:
    return list(filter(_is_person, _folders(group)))


def _is_person(folder: Path) -> bool:
    return any(role_of(inner / "any") for session in _sessions(folder) for inner in _folders(session))


def _sessions(person: Path) -> list[Path]:
    return [folder for folder in _folders(person) if _SESSION.fullmatch(folder.name)]


def _folders(folder: Path) -> list[Path]:
    try:
        return list(filter(Path.is_dir, _entries(folder)))
    except OSError:
        return []


def _entries(folder: Path) -> list[Path]:
    """Without what operating systems leave behind. A folder that may not be read has none."""
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX", "Thumbs.db"))]
    except OSError:
        return []
    return sorted(paths, key=lambda path: (natural_order(path.name), path.name))


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(_HEAD_BYTES)


def _absolute(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))
