"""An open case. Every change goes through `record` or `commit`, so that none escapes the audit trail."""

import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from filelock import BaseFileLock

from gkt_desktop.formats.atomic import replacing
from gkt_desktop.formats.case import index, scratch, sealing
from gkt_desktop.formats.case.archive import (
    FINAL,
    Archive,
    Contents,
    Step,
    is_protected,
    key_for,
    read_archive,
    write_archive,
)
from gkt_desktop.formats.case.errors import AlteredCase, explained
from gkt_desktop.formats.case.growing import GrowingFile, GrowingWriter
from gkt_desktop.formats.case.locks import lock_case, release
from gkt_desktop.formats.case.workspace import Abandoned, Workspace, abandoned_work
from gkt_desktop.model.audit import Entry, find_faults
from gkt_desktop.model.case import Case, StoredFile
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress


class CaseFile:
    """Safe to use from several threads. `record` and the properties never wait for the disk."""

    def __init__(self, contents: Contents, key: sealing.Key | None = None, stored_at: Path | None = None) -> None:
        self.contents = contents
        self.path: Path | None = None
        """Where `save` writes."""
        self.read_only = ""
        """Why the case cannot be changed, if it cannot."""
        self.recovered = False
        """Whether unsaved work of an earlier run was taken up."""
        self.disposable = False
        """The demo, until the user writes in it or saves it: it is not autosaved."""
        self.faults = tuple(find_faults(contents.trail, contents.state)) if stored_at else ()
        """Where the case, as it was opened, disagrees with its audit trail."""
        self._key, self._stored_at = key, stored_at
        self._saved_head = self._kept_head = contents.head
        self._file_lock: BaseFileLock | None = None
        self._workspace: Workspace | None = None
        self._scratch: scratch.Scratch | None = None
        self._unpacked: dict[Path, StoredFile] = {}
        self._recorded_while_writing: list[Step] = []
        self._changing, self._disk = threading.RLock(), threading.RLock()

    @classmethod
    def new(cls, path: Path | None = None, passphrase: str | None = None) -> "CaseFile":
        """`path` is claimed at once, so that no other program can create a case there; the first save writes it."""
        case = Case(id=uuid.uuid4().hex)
        file = cls(Contents({}, case, ()), sealing.new_key(passphrase) if passphrase else None)
        file.record("create", "Created the case", lambda _: case)
        if passphrase:
            file.record("protect", "Set a passphrase")
        if path:
            file.path, file._file_lock = path.resolve(), _claim(path.resolve())
        return file

    @classmethod
    def open(cls, path: Path, passphrase: str | None = None, write: bool = True) -> "CaseFile":
        """With `write`, unsaved work is recovered, and a case that is open elsewhere comes read-only."""
        path = path.resolve()
        scratch.sweep()
        key = key_for(path, passphrase)
        lock, obstacle = lock_case(path) if write else (None, f"{path.name} was opened for reading only.")
        try:
            with read_archive(path, key) as archive:
                file = cls(archive.contents(), key, path)
        except BaseException:
            release(lock)
            raise
        file.path, file._file_lock = path, lock
        file.read_only = f"{path.name} was changed outside the program." if file.faults else obstacle
        if not file.read_only:
            for work in abandoned_work():
                if work.origin == path and not file.recovered:
                    file._take_up(work)
        return file

    @classmethod
    def recover(cls, work: Abandoned, passphrase: str | None = None) -> "CaseFile":
        """Work that no longer continues its case file comes as a case with no path, to be saved under a new name."""
        if work.origin and work.origin.exists():
            file = cls.open(work.origin, passphrase)
            if not work.folder.exists() or (file._workspace and file._workspace.folder == work.folder):
                return file
            file.close()
        workspace = Workspace.claim(work.folder)
        if workspace is None:
            raise InputError("This work was already recovered in another window.")
        try:
            key = key_for(workspace.autosave, passphrase)
            with read_archive(workspace.autosave, key) as archive:
                file = cls(archive.contents(), key, work.origin)
        except BaseException:
            workspace.leave()
            raise
        file._workspace, file._saved_head, file.recovered = workspace, "", True
        return file

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def case(self) -> Case:
        return self.contents.case

    @property
    def trail(self) -> tuple[Entry, ...]:
        return self.contents.trail

    @property
    def protected(self) -> bool:
        return self._key is not None

    @property
    def unsaved(self) -> bool:
        return self.contents.head != self._saved_head

    @property
    def frozen(self) -> str:
        """Why the examiner cannot work on the case, if they cannot."""
        return self.read_only or (FINAL if self.case.finalised else "")

    def record(
        self,
        action: str,
        summary: str,
        change: Callable[[Case], Case] | None = None,
        examination: str = "",
        reason: str = "",
        actor: str = "",
    ) -> Entry | None:
        """Applies `change` and logs it; one that changes nothing is not logged. Without `change`, logs a remark."""
        with self._changing:
            step = Step(action, summary, change, examination, reason, actor)
            if (contents := self.contents.after(step)) is self.contents:
                return None
            self.require_writable()
            self.contents = contents
            self._recorded_while_writing.append(step)
            return self.trail[-1]

    def commit(self, *steps: Step, progress: Progress = SILENT) -> None:
        """Records the steps only if they reach the disk: the case's file or, while it has none, its autosave."""
        with self._disk:
            self.require_writable()
            if self.path:
                self._save(None, self._key, progress, steps)
            else:
                with self._adding(steps) as contents:
                    self._keep(contents)

    def require_writable(self) -> None:
        if self.read_only:
            raise InputError(f"{self.read_only} To change the case, save it under another name.")

    def require_unfrozen(self) -> None:
        if self.frozen:
            raise InputError(self.frozen)

    def store(self, blocks: Iterable[bytes]) -> tuple[str, int]:
        """Takes in a file's bytes, for a later `record` to refer to. Returns their hash and size."""
        self.require_writable()
        with self._disk, explained("The file cannot be taken into the case"):
            return self._work().stage(blocks, self._key)

    def read(self, file: StoredFile) -> bytes:
        with self._disk, self._reading(SILENT, "", (file,)) as blocks_of:
            return b"".join(blocks_of(file))

    def unpack(self, files: Iterable[StoredFile], progress: Progress = SILENT) -> Path:
        """The folder under which the files lie, checked against their hashes, until the case is closed."""
        with self._disk, explained("The case cannot be unpacked"):
            files = list(files)
            size = sum(file.size for file in (*self.case.files.values(), *files))
            self._scratch = self._scratch or scratch.Scratch(self.protected, size)
            wanted = {self._scratch.folder / file.path: file for file in files}
            wanted = {path: file for path, file in wanted.items() if self._unpacked.get(path) != file}
            with self._reading(progress, "Unpacking the case", wanted.values()) as blocks_of:
                for path, file in wanted.items():
                    path.parent.mkdir(parents=True, exist_ok=True)
                    with path.open("wb") as output:
                        output.writelines(blocks_of(file))
                    self._unpacked[path] = file
            return self._scratch.folder

    def discard_unpacked(self) -> None:
        with self._disk:
            if self._scratch:
                self._scratch.remove()
            self._scratch, self._unpacked = None, {}

    def unpacked_as(self, path: Path) -> StoredFile | None:
        return self._unpacked.get(path)

    @contextmanager
    def archive(self) -> Iterator[Archive]:
        """The case as it was last saved."""
        if self._stored_at is None:
            raise InputError("The case has not been saved yet. Save it first.")
        with self._disk, read_archive(self._stored_at, self._key) as archive:
            yield archive

    def saved_copy(self) -> "CaseFile":
        """The case as it lies on disk, for reading only."""
        with self.archive() as archive:
            copy = CaseFile(archive.contents(), self._key, self._stored_at)
        copy.read_only = "This copy is for reading only."
        return copy

    def autosave(self) -> None:
        """Keeps the unsaved changes for recovery. It does not copy the recordings, so it is quick."""
        with self._disk:
            self._keep(self.contents)

    def save(self, path: Path | None = None, progress: Progress = SILENT) -> None:
        """Replaces the file in one step, or not at all. Another case is never replaced."""
        with self._disk:
            self._save(path, self._key, progress)

    def protect(self, passphrase: str | None, path: Path | None = None, progress: Progress = SILENT) -> None:
        """Saves the case under this passphrase, or with None without one."""
        key = None if passphrase is None else sealing.new_key(passphrase)
        with self._disk:
            if self.growing_files:
                raise InputError("A test is being recorded. End it or set it aside before changing the passphrase.")
            self._save(path, key, progress, [Step("protect", "Set a passphrase" if key else "Removed the passphrase")])
        if key and self.path:
            index.forget(self.path)

    def grow(self, name: str, start: StoredFile | None = None) -> GrowingWriter:
        """A file to record into, named after its examination's key. It begins with the content of `start`."""
        self.require_writable()
        with self._disk, explained("The recording cannot be started"), self._reading(SILENT, "", ()) as blocks_of:
            self.autosave()
            return GrowingWriter(self._work().growing_file(name), self._key, blocks_of(start) if start else ())

    @property
    def growing_files(self) -> list[GrowingFile]:
        """Recordings that were begun and are not yet stored."""
        return self._workspace.growing_files if self._workspace else []

    def blocks_of(self, growing: GrowingFile) -> Iterator[bytes]:
        return growing.blocks(self._key)

    def close(self, keep_unsaved: bool = False) -> None:
        """A recording that is not yet stored is always kept for recovery."""
        with self._disk:
            if keep_unsaved or self.growing_files:
                with suppress(InputError):
                    self.autosave()
            if self._workspace and ((keep_unsaved and self.unsaved) or self.growing_files):
                self._workspace.leave()
            elif self._workspace:
                self._workspace.remove()
            self.discard_unpacked()
            release(self._file_lock)
            self._workspace, self.read_only = None, "The case is closed."

    def _work(self) -> Workspace:
        self._workspace = self._workspace or Workspace.new(self.path)
        return self._workspace

    def _keep(self, contents: Contents) -> None:
        if contents.head != self._kept_head and not (self.read_only or self.disposable):
            with explained("The autosave failed"):
                self._work().write(contents, self._key)
            self._kept_head = contents.head

    @contextmanager
    def _adding(self, steps: Sequence[Step]) -> Iterator[Contents]:
        """The contents to write. They become the case's once that has succeeded, ahead of what was typed meanwhile."""
        with self._changing:
            contents, self._recorded_while_writing = self.contents.after(*steps), []
        yield contents
        if steps:
            with self._changing:
                self.contents = contents.after(*self._recorded_while_writing)

    def _take_up(self, work: Abandoned) -> None:
        if (workspace := Workspace.claim(work.folder)) is None:
            return
        try:
            kept = workspace.read(self._key) or self.contents
        except InputError:
            workspace.leave()
            return
        if self.contents.continues(kept) and not workspace.growing_files:
            workspace.remove()
        elif kept.continues(self.contents) or self.contents.continues(kept):
            self.contents = max(self.contents, kept, key=lambda contents: len(contents.trail))
            self._workspace, self._kept_head, self.recovered = workspace, self.contents.head, True
            self.record("recover", "Took up work that had not been saved")
            with suppress(InputError):
                self.autosave()
        else:
            workspace.leave()

    def _save(self, path: Path | None, key: sealing.Key | None, progress: Progress, steps: Sequence[Step] = ()) -> None:
        path = path.resolve() if path else self.path
        if path is None:
            raise InputError("The case has no file yet. Choose where to save it.")
        in_place = path == self.path and not self.read_only
        lock = self._file_lock if in_place else _claim(path)
        try:
            self._refuse_to_replace(path)
            with (
                self._adding(steps) as contents,
                explained(f"{path.name} was not saved"),
                replacing(path, is_case=True) as temporary,
                temporary.open("wb") as output,
                self._reading(progress, "Saving the case", contents.case.files.values()) as blocks_of,
            ):
                write_archive(output, key, contents, blocks_of)
        except BaseException:
            if not in_place:
                release(lock)
            raise
        if not in_place:
            release(self._file_lock)
        new_key = key is not self._key
        self.path, self._stored_at, self._file_lock, self._key, self.read_only = path, path, lock, key, ""
        self._saved_head = self._kept_head = contents.head
        self.disposable = False
        if self._workspace and new_key:
            self._workspace.remove()
            self._workspace = None
        elif self._workspace:
            with suppress(OSError, InputError):
                self._workspace.set_origin(path)
                self._workspace.autosave.unlink(missing_ok=True)
                self._workspace.unstage(contents.case.files.values())
        with suppress(InputError):
            self.autosave()

    def _refuse_to_replace(self, path: Path) -> None:
        """Only an earlier state of this very case may go. Its own file is checked too: locks miss shared folders."""
        if not path.is_file() or not path.stat().st_size:
            return
        # Raises if the file cannot be read at all, which is no sign that it has changed.
        is_protected(path)
        with suppress(InputError), read_archive(path, self._key) as archive:
            there = archive.contents()
            if path == self.path and there.head == self._saved_head:
                return
            if path != self.path and there.trail and self.contents.continues(there):
                return
        cause = "was changed by another program" if path == self._stored_at else "holds another case or history"
        raise InputError(
            f"{path.name} {cause}, and was not replaced. Save under another name, so that neither is lost."
        )

    @contextmanager
    def _reading(
        self, progress: Progress, step: str, files: Iterable[StoredFile]
    ) -> Iterator[Callable[[StoredFile], Iterator[bytes]]]:
        total, done = sum(file.size for file in files) or 1, 0
        archive: Archive | None = None

        def blocks_of(file: StoredFile) -> Iterator[bytes]:
            nonlocal archive, done
            if self._workspace and self._workspace.has(file):
                blocks = self._workspace.blocks(file, self._key)
            elif self._stored_at:
                archive = archive or stack.enter_context(self.archive())
                blocks = archive.blocks(file)
            else:
                raise AlteredCase(f"The stored file {file.path} is missing. Add it to the case again.")
            for block in blocks:
                progress.report(done / total, step)
                done += len(block)
                yield block

        with ExitStack() as stack:
            yield blocks_of


def _claim(path: Path) -> BaseFileLock | None:
    lock, obstacle = lock_case(path)
    if obstacle:
        raise InputError(f"{obstacle} Save under another name, or in another folder.")
    return lock
