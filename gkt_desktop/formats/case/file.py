"""An open case. Every change goes through `record`, so that none escapes the audit trail."""

import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from filelock import BaseFileLock

from gkt_desktop.formats.atomic import replacing
from gkt_desktop.formats.case import scratch, sealing
from gkt_desktop.formats.case.archive import Archive, Contents, key_for, read_archive, write_archive
from gkt_desktop.formats.case.errors import AlteredCase, explained
from gkt_desktop.formats.case.journal import Journal, JournalWriter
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
        self.faults = tuple(find_faults(contents.trail, contents.state)) if stored_at else ()
        """Where the case, as it was opened, disagrees with its audit trail."""
        self._key, self._stored_at = key, stored_at
        self._saved_head = self._kept_head = contents.head
        self._file_lock: BaseFileLock | None = None
        self._workspace: Workspace | None = None
        self._scratch: scratch.Scratch | None = None
        self._unpacked: dict[Path, StoredFile] = {}
        self._changing, self._disk = threading.RLock(), threading.RLock()

    @classmethod
    def new(cls) -> "CaseFile":
        case = Case(id=uuid.uuid4().hex)
        file = cls(Contents({}, case, ()))
        file.record("create", "Created the case", lambda _: case)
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
        file.path, file._file_lock, file.read_only = path, lock, obstacle
        if lock:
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

    def record(
        self, action: str, summary: str, change: Callable[[Case], Case] | None = None, examination: str = ""
    ) -> Entry | None:
        """Applies `change` and logs it; one that changes nothing is not logged. Without `change`, logs a remark."""
        with self._changing:
            before = self.contents
            case = change(before.case) if change else before.case
            if change and before.trail and case == before.case:
                return None
            self.require_writable()
            self.contents = before.followed_by(case, action, summary, examination)
            return self.trail[-1]

    def require_writable(self) -> None:
        if self.read_only:
            raise InputError(f"{self.read_only} To change the case, save it under another name.")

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
            size = sum(file.size for file in self.case.files.values())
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
        with self._disk, explained("The autosave failed"):
            contents = self.contents
            if contents.head != self._kept_head and not self.read_only:
                self._work().write(contents, self._key)
                self._kept_head = contents.head

    def save(self, path: Path | None = None, progress: Progress = SILENT) -> None:
        """Replaces the file in one step, or not at all."""
        with self._disk:
            self._save(path, self._key, progress)

    def protect(self, passphrase: str | None, path: Path | None = None, progress: Progress = SILENT) -> None:
        """Saves the case under this passphrase, or with None without one."""
        key = None if passphrase is None else sealing.new_key(passphrase)
        with self._disk:
            if self.journals:
                raise InputError("A recording is not finished. Finish or recover it before changing the passphrase.")
            with self._changing:
                before, summary = self.contents, "Set a passphrase" if key else "Removed the passphrase"
                self.contents = after = before.followed_by(before.case, "protect", summary, "")
            try:
                self._save(path, key, progress)
            except BaseException:
                if self._key is not key and self.contents is after:
                    self.contents = before
                raise

    def start_journal(self, examination: str, suffix: str) -> JournalWriter:
        self.require_writable()
        with self._disk, explained("The recording cannot be started"):
            self.autosave()
            return JournalWriter(self._work().journal(examination, suffix), self._key)

    @property
    def journals(self) -> list[Journal]:
        """Recordings that were begun and are not yet stored."""
        return self._workspace.journals if self._workspace else []

    def journal_blocks(self, journal: Journal) -> Iterator[bytes]:
        return journal.blocks(self._key)

    def close(self, keep_unsaved: bool = False) -> None:
        """A recording that is not yet stored is always kept for recovery."""
        with self._disk:
            if keep_unsaved or self.journals:
                with suppress(InputError):
                    self.autosave()
            if self._workspace and ((keep_unsaved and self.unsaved) or self.journals):
                self._workspace.leave()
            elif self._workspace:
                self._workspace.remove()
            self.discard_unpacked()
            release(self._file_lock)
            self._workspace, self.read_only = None, "The case is closed."

    def _work(self) -> Workspace:
        self._workspace = self._workspace or Workspace.new(self.path)
        return self._workspace

    def _take_up(self, work: Abandoned) -> None:
        if (workspace := Workspace.claim(work.folder)) is None:
            return
        try:
            kept = workspace.read(self._key) or self.contents
        except InputError:
            workspace.leave()
            return
        if self.contents.continues(kept) and not workspace.journals:
            workspace.remove()
        elif kept.continues(self.contents) or self.contents.continues(kept):
            self.contents = max(self.contents, kept, key=lambda contents: len(contents.trail))
            self._workspace, self._kept_head, self.recovered = workspace, self.contents.head, True
            self.record("recover", "Recovered unsaved work after the program ended unexpectedly")
        else:
            workspace.leave()

    def _save(self, path: Path | None, key: sealing.Key | None, progress: Progress) -> None:
        path = path.resolve() if path else self.path
        if path is None:
            raise InputError("The case has no file yet. Choose where to save it.")
        in_place = path == self.path and not self.read_only
        lock, obstacle = (self._file_lock, "") if in_place else lock_case(path)
        if obstacle:
            raise InputError(f"{obstacle} Save under another name, or in another folder.")
        contents = self.contents
        try:
            if path == self.path:
                self._refuse_if_replaced(path)
            with (
                explained(f"{path.name} was not saved"),
                replacing(path) as temporary,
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

    def _refuse_if_replaced(self, path: Path) -> None:
        """A lock does not reach every shared or synchronised folder."""
        try:
            with self.archive() as archive:
                unchanged = archive.contents().head == self._saved_head
        except InputError:
            unchanged = not path.exists()
        if not unchanged:
            raise InputError(
                f"{path.name} was changed by another program since it was opened here. "
                "Save under another name, so that neither version is lost."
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
