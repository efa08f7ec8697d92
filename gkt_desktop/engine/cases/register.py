"""The register: every case in the chosen folders. Of a protected case it knows only the file's name and time."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from gkt_desktop.folders import user_folder
from gkt_desktop.formats.atomic import CASE_SUFFIX, write_text
from gkt_desktop.formats.case import index
from gkt_desktop.formats.case.archive import is_protected, read_archive
from gkt_desktop.model.case import Case
from gkt_desktop.model.dates import readings
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.names import folded
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.stored import Record

STATUSES = ("open", "signed", "finalised", "protected", "unreadable")
_EMPTY: dict[str, Any] = {"id": "", "reference": "", "title": "", "examiner": "", "examinees": [], "examinations": []}


class _Choice(Record):
    version: Literal[1] = 1
    folders: tuple[Path, ...] = ()


@dataclass(frozen=True, eq=False)
class Listing:
    path: str
    values: dict[str, Any]
    """As docs/case-file.md lists them."""

    @property
    def file_name(self) -> str:
        return self.path.rpartition(os.sep)[2]

    @property
    def cells(self) -> tuple[str, ...]:
        """Number, title, people, date, status and file."""
        values = self.values
        people = ", ".join(filter(None, (one["name"] or one["reference"] for one in values["examinees"])))
        people += " (simulated)" * any(one["simulated"] for one in values["examinations"])
        return values["reference"], values["title"], people, values["date"], values["status"], self.file_name

    @cached_property
    def words(self) -> str:
        values = self.values
        people = (text for one in values["examinees"] for text in (one["name"], one["reference"]))
        days = (text for one in values["examinations"] for text in (one["date"], one["day"]))
        named = (values[name] for name in ("reference", "title", "examiner", "status", "date"))
        return folded(" ".join((self.file_name.rpartition(".")[0], *named, *people, *days)))

    def to_dict(self) -> dict[str, Any]:
        return {"path": self.path, **self.values}


def chosen_folders() -> tuple[Path, ...]:
    with suppress(OSError, ValueError):
        return _Choice.model_validate_json(_choice_file().read_bytes()).folders
    return ()


def choose_folders(folders: Iterable[Path]) -> None:
    with suppress(OSError):
        _choice_file().parent.mkdir(parents=True, exist_ok=True)
    write_text(_choice_file(), _Choice(folders=tuple(dict.fromkeys(folders))).model_dump_json(indent=1))


def cases_in(folder: Path, deep: bool = True) -> Iterator[str]:
    """With `deep`, in its subfolders too. Hidden ones are passed over, and links to folders are not followed."""
    for parent, folders, names in os.walk(folder.resolve()):
        folders[:] = [name for name in folders if deep and not name.startswith(".")]
        cases = (name for name in names if name.lower().endswith(CASE_SUFFIX) and not name.startswith("._"))
        yield from (f"{parent.rstrip(os.sep)}{os.sep}{name}" for name in cases)


def registered_cases() -> list[str]:
    return [path for folder in chosen_folders() for path in cases_in(folder)]


def listings(paths: Iterable[str], progress: Progress = SILENT) -> list[Listing]:
    """The latest first. Only files that changed since they were last listed are read."""
    rows, wanted = index.read(), dict.fromkeys(paths)
    stamps = {path: stamp for path in wanted | rows if (stamp := _stamp(path))}
    gone = [path for path, (stamp, _) in rows.items() if stamps.get(path) != stamp]
    due = [path for path in wanted if path in stamps and (path not in rows or rows[path][0] != stamps[path])]
    read: index.Rows = {}
    try:
        for path in progress.over(due, "Reading the cases"):
            read[path] = (stamps[path], json.dumps(_values(Path(path), stamps[path])))
    finally:
        # One that could not be read may only have been busy.
        index.write({path: row for path, row in read.items() if json.loads(row[1])["status"] != "unreadable"}, gone)
    rows |= read
    found = [Listing(path, json.loads(rows[path][1])) for path in wanted if path in stamps]
    return sorted(found, key=lambda one: (one.values["date"], stamps[one.path][1], one.path), reverse=True)


def matching(found: Sequence[Listing], text: str, status: str = "") -> list[Listing]:
    """Those in which every word of the text occurs: in a name, number, title, date or status."""
    words = folded(text).split()
    return [one for one in found if status in ("", one.values["status"]) and all(word in one.words for word in words)]


def status_of(case: Case) -> str:
    return "finalised" if case.finalised else "signed" if case.sign_offs else "open"


def _stamp(path: str) -> index.Stamp | None:
    try:
        found = os.stat(path)  # noqa: PTH116 (thousands of them, and a Path costs more than the call)
    except OSError:
        return None
    return found.st_size, found.st_mtime_ns


def _values(path: Path, stamp: index.Stamp) -> dict[str, Any]:
    saved = {"date": date.fromtimestamp(max(0, stamp[1] // 10**9)).isoformat()}
    try:
        if not path.is_file():
            raise InputError("It is no file.")
        if is_protected(path):
            return _EMPTY | saved | {"status": "protected"}
        with read_archive(path, None) as archive:
            case = archive.case()
        examinations = [_examination(case, key) for key in case.examinations]
    except InputError:
        return _EMPTY | saved | {"status": "unreadable"}
    return {
        "id": case.id,
        **case.details.model_dump(include={"reference", "title", "examiner"}),
        "status": status_of(case),
        "date": max((one["day"] for one in examinations), default="") or saved["date"],
        "examinees": [one.model_dump(include={"name", "born", "reference", "part"}) for one in case.examinees.values()],
        "examinations": examinations,
    }


def _examination(case: Case, key: str) -> dict[str, Any]:
    one = case.examinations[key]
    days = readings(one.date) or []
    return {
        "key": key,
        "examinee": list(case.examinees).index(one.examinee),
        "date": one.day,
        "day": days[0].isoformat() if len(set(days)) == 1 else one.lock.time[:10] if one.lock else "",
        "tested": one.is_tested,
        "simulated": one.is_simulated,
        "verdicts": [analysis.stated.verdict for analysis in one.analyses],
        "recordings": sorted(one.recording_hashes),
    }


def _choice_file() -> Path:
    return user_folder("config") / "register.json"
