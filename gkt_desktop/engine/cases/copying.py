"""Taking files into a case. A file's place there follows from its content, so the same file is stored once."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from gkt_desktop.formats.case.archive import BLOCK, MOST_FILES, safe_name
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.audit import digest, storable
from gkt_desktop.model.case import StoredFile, StoredSource
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Source

_STIMULUS_KEYS = ("picture", "sound")


def store_bytes(file: CaseFile, folder: str, name: str, content: bytes | Iterable[bytes]) -> StoredFile:
    return _placed(folder, {name: file.store([content] if isinstance(content, bytes) else content)})[name]


def store_source(file: CaseFile, source: Source, recording: Recording, progress: Progress) -> StoredSource:
    """Companions keep their places relative to one another, since that is how readers find them."""
    runs, tables = ([_absolute(path) for path in paths] for paths in (source.paths, source.events))
    read = dict.fromkeys((*runs, *(_absolute(path) for path in recording.files)))
    together = [path for path in read if path in runs or path not in tables]
    names = _relative_names(file, together)
    for number, table in enumerate(tables, 1):
        names.setdefault(table, f"events-{number}/{safe_name(table.name)}")
    paths = {
        "/".join((name, *map(safe_name, inner.relative_to(path).parts))): inner
        for path, name in names.items()
        for inner in (sorted(part for part in path.rglob("*") if part.is_file()) if path.is_dir() else [path])
    }
    if len(paths) + len(file.case.files) > MOST_FILES - 2:
        raise InputError(f"A case holds at most {MOST_FILES:,} files. Put this recording into a case of its own.")
    stored = _placed("recordings", _stored(file, paths, progress))
    folder = "/".join(next(iter(stored.values())).path.split("/")[:2])
    return StoredSource(
        name=storable(recording.name),
        files=tuple(stored.values()),
        paths=tuple(f"{folder}/{names[path]}" for path in runs),
        events=tuple(f"{folder}/{names[path]}" for path in tables),
        options=source.options.model_dump(mode="json"),
        edits=source.edits.model_dump(mode="json"),
        simulated=recording.simulated,
    )


def store_stimuli(file: CaseFile, plan: dict[str, Any]) -> tuple[dict[str, Any], tuple[StoredFile, ...]]:
    """The plan, naming its pictures and sounds by their paths in the case, and those files."""
    stimuli, have = {}, file.case.files

    def stored_path(named: str) -> str:
        if not (stimulus := have.get(named) or file.unpacked_as(Path(named))):
            if not Path(named).is_file():
                # A folder's name can tell who the examiner is, or what the probe is.
                return PureWindowsPath(named).name if PureWindowsPath(named).anchor else named
            name = safe_name(Path(named).name)
            stimulus = _placed("stimuli", _stored(file, {name: Path(named)}, SILENT))[name]
        stimuli[stimulus.path] = stimulus
        return stimulus.path

    return with_stimuli_renamed(plan, stored_path), tuple(stimuli.values())


def with_stimuli_renamed(plan: Any, rename: Callable[[str], str]) -> Any:
    if isinstance(plan, list):
        return [with_stimuli_renamed(part, rename) for part in plan]
    if not isinstance(plan, dict):
        return plan
    return {
        key: rename(part)
        if key in _STIMULUS_KEYS and part and isinstance(part, str)
        else with_stimuli_renamed(part, rename)
        for key, part in plan.items()
    }


def _absolute(path: Path) -> Path:
    # Links are not followed: a linked file's companions lie beside the link.
    return Path(os.path.normpath(path.absolute()))


def _relative_names(file: CaseFile, paths: list[Path]) -> dict[Path, str]:
    """The case's own copies count as a drive of their own, or the names would give away the folders between."""
    drives = {path: "" if file.unpacked_as(path) else path.anchor for path in paths}
    known = list(dict.fromkeys(drives.values()))
    tops = {drive: os.path.commonpath([path.parent for path in paths if drives[path] == drive]) for drive in known}
    return {
        path: (f"drive-{known.index(drive) + 1}/" if len(known) > 1 else "")
        + "/".join(map(safe_name, path.relative_to(tops[drive]).parts))
        for path, drive in drives.items()
    }


def _stored(file: CaseFile, paths: Mapping[str, Path], progress: Progress) -> dict[str, tuple[str, int]]:
    stored = {}
    for done, (name, path) in enumerate(paths.items()):
        if known := file.unpacked_as(path):
            stored[name] = (known.sha256, known.size)
        else:
            stored[name] = file.store(_blocks(path, progress.part(done / len(paths), (done + 1) / len(paths))))
    return stored


def _blocks(path: Path, progress: Progress) -> Iterator[bytes]:
    try:
        size = path.stat().st_size
        with path.open("rb") as source:
            while block := source.read(BLOCK):
                progress.report(min(1, source.tell() / max(1, size)), "Copying into the case")
                yield block
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Put it back, or open it again.") from None


def _placed(folder: str, stored: Mapping[str, tuple[str, int]]) -> dict[str, StoredFile]:
    top = f"{folder}/{digest(dict(stored))[:12]}"
    return {name: StoredFile(path=f"{top}/{name}", sha256=sha256, size=size) for name, (sha256, size) in stored.items()}
