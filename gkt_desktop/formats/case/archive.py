"""The container: a ZIP archive with case.json, audit.jsonl and the stored files, sealed as a whole if protected."""

import errno
import hashlib
import json
import re
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

from gkt_desktop.formats.case import sealing
from gkt_desktop.formats.case.errors import AlteredCase
from gkt_desktop.formats.sharing import may_be_held, patiently
from gkt_desktop.model.audit import Entry, differences, find_faults, next_entry, rewritten
from gkt_desktop.model.case import Case, StoredFile
from gkt_desktop.model.errors import InputError

FORMAT, VERSION = "gkt-case", 4
CASE_MEMBER, TRAIL_MEMBER = "case.json", "audit.jsonl"
BLOCK = 1 << 20
MOST_FILES = 20_000
_MOST_TEXT_BYTES = 128 << 20
_MOST_GROWTH, _GROWTH_FREE_BYTES = 100, 32 << 20
_UNSAFE_PART = re.compile(r'[\\:*?"<>|\x00-\x1f]|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)
FINAL = "The case is finalised, so it cannot be changed. To go on, reopen it under People in the Case panel."
_ON_A_FINAL_CASE = ("export", "protect", "recover", "register", "review", "sign-off", "reopen")
_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError)


class Step(NamedTuple):
    """What becomes one entry of the audit trail. Without a `change` it is a remark."""

    action: str
    summary: str
    change: Callable[[Case], Case] | None = None
    examination: str = ""
    reason: str = ""
    actor: str = ""
    """Where it is not the examiner."""


@dataclass(frozen=True, eq=False)
class Contents:
    state: dict[str, Any]
    """The case as it was written, without the defaults that a later release may add."""
    case: Case
    trail: tuple[Entry, ...]

    @property
    def head(self) -> str:
        return self.trail[-1].hash if self.trail else ""

    def after(self, *steps: Step) -> "Contents":
        """A change that changes nothing leaves no entry."""
        contents = self
        for step in steps:
            contents = contents._after(step)
        return contents

    def _after(self, step: Step) -> "Contents":
        case, state = step.change(self.case) if step.change else self.case, self.state
        if not self.trail or case != self.case:
            before = self.case.model_dump(mode="json") if self.trail else {}
            state = rewritten(state, before, case.model_dump(mode="json"))
        elif step.change:
            return self
        changes = list(differences(self.state, state))
        if self.case.finalised and step.action not in _ON_A_FINAL_CASE:
            raise InputError(FINAL)
        actor = step.actor or case.details.examiner
        entry = next_entry(self.trail, actor, step.action, step.examination, step.summary, changes, step.reason)
        return Contents(state, case, (*self.trail, entry))

    def continues(self, earlier: "Contents") -> bool:
        return self.trail[: len(earlier.trail)] == earlier.trail


class Archive:
    def __init__(self, members: zipfile.ZipFile, name: str) -> None:
        self._members, self._name = members, name
        self.paths = {info.filename for info in members.infolist() if not info.is_dir()}

    def case(self) -> Case:
        """Without its audit trail, and so unchecked: for a list of cases."""
        return Case.checked(self._top()["case"], CASE_MEMBER)

    def _top(self) -> dict[str, Any]:
        if CASE_MEMBER not in self.paths:
            raise _not_a_case(self._name)
        top = self._json(self._text(CASE_MEMBER), CASE_MEMBER)
        if not isinstance(top, dict) or top.get("format") != FORMAT:
            raise _not_a_case(self._name)
        if isinstance(top.get("version"), int) and top["version"] > VERSION:
            raise self._newer(f"It has case format {top['version']}, and this release reads up to {VERSION}.")
        if top.get("version") not in range(1, VERSION + 1) or "case" not in top:
            raise self._altered(f"The head of {CASE_MEMBER} is not as it should be.")
        return top

    def contents(self) -> Contents:
        top = self._top()
        lines = {f"Audit trail entry {n}": line for n, line in enumerate(self._text(TRAIL_MEMBER).splitlines(), 1)}
        parsed = {name: self._json(line, name) for name, line in lines.items() if line.strip()}
        trail: tuple[Entry, ...] = ()
        try:
            trail = tuple(Entry.checked(values, name) for name, values in parsed.items())
            case = Case.checked(top["case"], CASE_MEMBER)
            files = case.files
        except InputError as error:
            # A value that an unbroken trail accounts for was written by the program, though not by this one.
            raise (self._altered if find_faults(trail, top["case"]) else self._newer)(str(error)) from None
        _refuse_unsafe(files, self._name)
        return Contents(top["case"], case, trail)

    def blocks(self, file: StoredFile) -> Iterator[bytes]:
        """Raises `AlteredCase`, at the latest after the last block, unless they are what was stored."""
        if file.path not in self.paths:
            raise AlteredCase(f"The stored file {file.path} is missing from {self._name}.")
        try:
            with self._members.open(file.path) as member:
                yield from checked_blocks(member, file)
        except (AlteredCase, *_BROKEN_ZIP) as error:
            self._pass_on_system_fault(error)
            raise _changed(file) from None

    def _text(self, path: str) -> bytes:
        if path not in self.paths:
            raise self._altered(f"{path} is missing.")
        if self._members.getinfo(path).file_size > _MOST_TEXT_BYTES:
            raise _absurd(self._name)
        try:
            with self._members.open(path) as member:
                return member.read(_MOST_TEXT_BYTES)
        except _BROKEN_ZIP as error:
            self._pass_on_system_fault(error)
            raise self._altered(f"{path} does not match its checksum.") from None

    def _json(self, text: bytes, what: str) -> Any:
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            raise self._altered(f"{what} cannot be read.") from None

    def _pass_on_system_fault(self, error: Exception) -> None:
        """A drive that fails says nothing about the case. A damaged offset gives EINVAL."""
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise InputError(f"{self._name} cannot be read: {error.strerror}. Copy it to another disk.") from None

    def _newer(self, cause: str) -> InputError:
        return InputError(f"{self._name} was saved by a newer release of GKT Desktop. {cause} Update the program.")

    def _altered(self, cause: str) -> AlteredCase:
        return AlteredCase(f"{self._name} is damaged or was changed outside the program. {cause} Open a backup copy.")


def key_for(path: Path, passphrase: str | None) -> sealing.Key | None:
    """None for a case that is not protected."""
    with _opened(path) as file:
        return sealing.key_of(file, passphrase, path.name) if sealing.is_sealed(file) else None


def is_protected(path: Path) -> bool:
    with _opened(path) as file:
        return sealing.is_sealed(file)


@contextmanager
def read_archive(path: Path, key: sealing.Key | None) -> Iterator[Archive]:
    with _opened(path) as file:
        plain = sealing.unsealed(file, key)
        starts_as_zip = plain.read(2) == b"PK"
        try:
            members = zipfile.ZipFile(plain)
        except _BROKEN_ZIP:
            if not starts_as_zip:
                raise _not_a_case(path.name) from None
            raise InputError(f"{path.name} is damaged or cut short. Copy it again, or open a backup copy.") from None
        with members:
            _check_members(members.infolist(), path)
            yield Archive(members, path.name)


def write_archive(
    file: IO[bytes],
    key: sealing.Key | None,
    contents: Contents,
    blocks_of: Callable[[StoredFile], Iterable[bytes]] | None = None,
) -> None:
    """Without `blocks_of` the stored files are left out, as in an autosave. Nothing is compressed: EEG barely would."""
    top = {"format": FORMAT, "version": VERSION, "case": contents.state}
    with sealing.sealed(file, key) as output, zipfile.ZipFile(output, "w") as members:
        members.writestr(_info(CASE_MEMBER), json.dumps(top, indent=1, ensure_ascii=False, allow_nan=False))
        members.writestr(
            _info(TRAIL_MEMBER), "".join(f"{entry.model_dump_json(exclude_unset=True)}\n" for entry in contents.trail)
        )
        if blocks_of is None:
            return
        for stored in contents.case.files.values():
            with members.open(_info(stored.path, stored.size), "w") as member:
                for block in blocks_of(stored):
                    member.write(block)


def checked_blocks(source: IO[bytes], file: StoredFile) -> Iterator[bytes]:
    hasher, size = hashlib.sha256(), 0
    while (block := source.read(BLOCK)) and (size := size + len(block)) <= file.size:
        hasher.update(block)
        yield block
    if size != file.size or hasher.hexdigest() != file.sha256:
        raise _changed(file)


def safe_name(name: str) -> str:
    """The nearest name that every system can store."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f\ud800-\udfff]|[. ]$', "_", name)
    return f"_{name}" if _UNSAFE_PART.search(name) else name


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        file = patiently(lambda: path.open("rb"))
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name and the folder.") from None
    except OSError as error:
        if may_be_held(error) and not path.is_dir():
            raise InputError(
                f"{path} is open in another program, or you may not read it. Close it there, and try again."
            ) from None
        raise InputError(f"{path} cannot be read: {error.strerror}. Choose a case file that you may read.") from None
    with file:
        yield file


def _info(path: str, size: int = 0) -> zipfile.ZipInfo:
    info = zipfile.ZipInfo(path)
    info.file_size, info.external_attr = size, (stat.S_IFREG | 0o644) << 16
    return info


def _check_members(infos: list[zipfile.ZipInfo], path: Path) -> None:
    unpacked = sum(info.file_size for info in infos)
    if len(infos) > MOST_FILES or unpacked > _MOST_GROWTH * path.stat().st_size + _GROWTH_FREE_BYTES:
        raise _absurd(path.name)
    _refuse_unsafe((info.filename.removesuffix("/") for info in infos), path.name)
    if len({info.filename for info in infos}) < len(infos) or any(stat.S_ISLNK(i.external_attr >> 16) for i in infos):
        raise InputError(f"{path.name} holds a link or two files of one name, which no case does. Ask for a new copy.")


def _refuse_unsafe(paths: Iterable[str], name: str) -> None:
    for path in paths:
        if any(_UNSAFE_PART.search(part) for part in path.split("/")):
            raise InputError(
                f"{name} holds the path {path!r}, which could lead outside the case. It was not opened; "
                "ask for a new copy."
            )


def _absurd(name: str) -> InputError:
    return InputError(f"{name} would unpack to a size far too large for a case. It was not opened; ask for a new copy.")


def _not_a_case(name: str) -> InputError:
    return InputError(f"{name} is not a case file. Choose a .gkt file saved by GKT Desktop.")


def _changed(file: StoredFile) -> AlteredCase:
    return AlteredCase(f"The stored file {file.path} was changed or damaged: it no longer has its recorded hash.")
