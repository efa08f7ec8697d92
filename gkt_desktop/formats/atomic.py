"""Writing a file so that it is either whole or untouched."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from gkt_desktop.formats.durable import force_folder_to_disk, force_to_disk
from gkt_desktop.formats.sharing import folder_beside, patiently
from gkt_desktop.model.errors import InputError

CASE_SUFFIX = ".gkt"


@contextmanager
def replacing(path: Path, is_case: bool = False) -> Iterator[Path]:
    """Yields a scratch path of the same name, which replaces `path` when the block ends without an error.

    Companion files written beside the scratch path move with it, ahead of it.
    """
    with _scratch_folder(path, is_case) as folder:
        yield folder / path.name
        written = sorted(folder.iterdir(), key=lambda file: file.name == path.name)
        for file in written:
            with file.open("rb+") as stream:
                force_to_disk(stream.fileno())
        for file in written:
            patiently(partial(file.replace, path.with_name(file.name)))
        force_folder_to_disk(path.parent)


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def check_outputs(inputs: Iterable[Path | None] = (), *outputs: Path | None, report: Path | None = None) -> None:
    """Fails now, before long work, if one could not be written, or would replace an input or another output."""
    if report and report.suffix.lower() != ".pdf":
        raise InputError(f'A report cannot be written as "{report.name}". Give a file name that ends in .pdf.')
    taken = {_identity(path) for path in inputs if path}
    for path in filter(None, (report, *outputs)):
        if _identity(path) in taken:
            raise InputError(f"{path} is another of this work's files, and would be replaced. Choose another name.")
        taken.add(_identity(path))
        with _scratch_folder(path) as folder:
            (folder / path.name).touch()


def _identity(path: Path) -> object:
    """The same under any link or spelling."""
    with suppress(OSError):
        return (found := path.stat()).st_dev, found.st_ino or os.path.realpath(path)
    return os.path.realpath(path)


@contextmanager
def _scratch_folder(path: Path, is_case: bool = False) -> Iterator[Path]:
    try:
        if path.suffix.lower() == CASE_SUFFIX and not is_case:
            raise InputError(f"{path} cannot be written: {CASE_SUFFIX} is the ending of a case. Choose another name.")
        if path.is_dir():
            raise InputError(f"{path} cannot be written: it is a folder. Give a file name.")
        if not path.parent.is_dir():
            raise InputError(f"{path} cannot be written: its folder does not exist. Create it, or choose another.")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"{path} cannot be written: it is read-only or no ordinary file. Choose another name.")
        with folder_beside(path) as folder:
            yield folder
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise InputError(f"{path} cannot be written: the disk is full. Free space, or choose another.") from error
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. "
            "Close it in other programs, or choose another name or folder."
        ) from error
