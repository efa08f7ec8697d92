"""An open case's folder of unsaved work: the autosave, files not yet in the case file, and growing recordings.

Everything in it but the case's path is sealed if the case is. One whose lock is free was left by a program that ended.
"""

import hashlib
import json
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import BaseFileLock

from gkt_desktop.folders import user_folder
from gkt_desktop.formats.atomic import replacing, write_bytes
from gkt_desktop.formats.case import sealing
from gkt_desktop.formats.case.archive import Contents, checked_blocks, read_archive, write_archive
from gkt_desktop.formats.case.growing import GrowingFile
from gkt_desktop.formats.case.locks import release, try_lock
from gkt_desktop.formats.case.scratch import private_folder
from gkt_desktop.formats.durable import force_folder_to_disk
from gkt_desktop.formats.sharing import patiently
from gkt_desktop.model.case import StoredFile


class Workspace:
    def __init__(self, folder: Path, lock: BaseFileLock | None) -> None:
        self.folder, self._lock = folder, lock
        self.autosave = folder / "autosave"

    @classmethod
    def new(cls, origin: Path | None) -> "Workspace":
        folder = private_folder("case-", _root())
        force_folder_to_disk(folder.parent)
        workspace = cls(folder, try_lock(folder / "lock"))
        workspace.set_origin(origin)
        return workspace

    @classmethod
    def claim(cls, folder: Path) -> "Workspace | None":
        """None if its program still runs."""
        with suppress(OSError):
            if (folder / "origin.json").exists() and (lock := try_lock(folder / "lock")):
                return cls(folder, lock)
        return None

    @property
    def origin(self) -> Path | None:
        try:
            return Path(json.loads((self.folder / "origin.json").read_bytes())["path"])
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def set_origin(self, origin: Path | None) -> None:
        write_bytes(self.folder / "origin.json", json.dumps({"version": 1, "path": origin and str(origin)}).encode())

    def write(self, contents: Contents, key: sealing.Key | None) -> None:
        with replacing(self.autosave) as temporary, temporary.open("wb") as file:
            write_archive(file, key, contents)

    def read(self, key: sealing.Key | None) -> Contents | None:
        if not self.autosave.exists():
            return None
        with read_archive(self.autosave, key) as archive:
            return archive.contents()

    def stage(self, blocks: Iterable[bytes], key: sealing.Key | None) -> tuple[str, int]:
        """Keeps the bytes until the next save. Returns their hash and size."""
        hasher, size, incoming = hashlib.sha256(), 0, self.folder / f"{uuid.uuid4().hex}.incoming"
        with replacing(incoming) as temporary, temporary.open("wb") as file, sealing.sealed(file, key) as output:
            for block in blocks:
                hasher.update(block)
                size += len(block)
                output.write(block)
        patiently(lambda: incoming.replace(self._staged(hasher.hexdigest())))
        return hasher.hexdigest(), size

    def has(self, file: StoredFile) -> bool:
        return self._staged(file.sha256).exists()

    def blocks(self, file: StoredFile, key: sealing.Key | None) -> Iterator[bytes]:
        with self._staged(file.sha256).open("rb") as staged:
            yield from checked_blocks(sealing.unsealed(staged, key) if key else staged, file)

    def unstage(self, files: Iterable[StoredFile]) -> None:
        for file in files:
            self._staged(file.sha256).unlink(missing_ok=True)

    def growing_file(self, name: str) -> GrowingFile:
        (self.folder / "recording").mkdir(exist_ok=True)
        force_folder_to_disk(self.folder)
        return GrowingFile(self.folder / "recording" / name)

    @property
    def growing_files(self) -> list[GrowingFile]:
        return [GrowingFile(path) for path in sorted(self.folder.glob("recording/[!.]*"))]

    def leave(self) -> None:
        """Keeps the work for a later recovery."""
        release(self._lock)

    def remove(self) -> None:
        # The autosave goes first: half a folder must never look like work to recover.
        with suppress(OSError):
            self.autosave.unlink(missing_ok=True)
        shutil.rmtree(self.folder, ignore_errors=True)
        release(self._lock)
        with suppress(OSError):
            self.folder.rmdir()

    def _staged(self, sha256: str) -> Path:
        return self.folder / f"{sha256}.staged"


@dataclass(frozen=True)
class Abandoned:
    """Unsaved work that can be recovered."""

    folder: Path
    origin: Path | None
    modified: float
    recorded_bytes: int
    """Of the recordings and other files that no saved case holds."""

    def discard(self) -> None:
        if workspace := Workspace.claim(self.folder):
            workspace.remove()


def abandoned_work() -> list[Abandoned]:
    """The newest first. Folders that hold no work are removed."""
    found = []
    for folder in _root().glob("case-*"):
        if (workspace := Workspace.claim(folder)) is None:
            continue
        work = [path for path in (workspace.autosave, *(one.path for one in workspace.growing_files)) if path.exists()]
        if work:
            held = [*folder.glob("*.staged"), *(one.path for one in workspace.growing_files)]
            modified, size = max(path.stat().st_mtime for path in work), sum(path.stat().st_size for path in held)
            found.append(Abandoned(folder, workspace.origin, modified, size))
            workspace.leave()
        else:
            workspace.remove()
    return sorted(found, key=lambda one: -one.modified)


def _root() -> Path:
    return user_folder("data").resolve() / "recovery"
