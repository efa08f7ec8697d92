"""macOS is faked: its name, and its `fcntl`."""

import errno
import os
import sys
from types import SimpleNamespace

import pytest

from gkt_desktop.formats import durable
from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.formats.case.growing import GrowingWriter
from gkt_desktop.formats.case.workspace import Workspace
from gkt_desktop.model.errors import InputError

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="only Linux and macOS flush a folder")

F_FULLFSYNC = 51


@pytest.fixture
def mac(monkeypatch):
    """`full` and `plain` list the inodes that were flushed. A full flush fails with `file_error` or `folder_error`."""
    mac = SimpleNamespace(full=[], plain=[], file_error=0, folder_error=0)

    def fcntl(descriptor, command):
        assert command == F_FULLFSYNC
        if code := mac.folder_error if os.path.isdir(descriptor) else mac.file_error:  # noqa: PTH112
            raise OSError(code, os.strerror(code))
        mac.full.append(os.fstat(descriptor).st_ino)

    monkeypatch.setattr(durable, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=fcntl, F_FULLFSYNC=F_FULLFSYNC))
    monkeypatch.setattr(os, "fsync", lambda descriptor: mac.plain.append(os.fstat(descriptor).st_ino))
    return mac


def inodes(*paths):
    return [path.stat().st_ino for path in paths]


def test_a_saved_file_and_then_its_folder_are_flushed_in_full(mac, tmp_path):
    write_bytes(tmp_path / "a", b"new")
    assert (mac.full, mac.plain) == (inodes(tmp_path / "a", tmp_path), [])


def test_a_recording_and_each_new_folder_above_it_are_flushed_in_full(mac):
    workspace = Workspace.new(None)
    assert set(inodes(workspace.folder.parent)) <= set(mac.full)
    mac.full.clear()
    file = workspace.growing_file("one.gktrec")
    with GrowingWriter(file, None, ()) as writer:
        writer.write(b"samples")
    assert (mac.full, mac.plain) == (inodes(workspace.folder, file.path, file.path.parent, file.path), [])
    workspace.remove()


@pytest.mark.parametrize("code", [errno.ENOTSUP, errno.EINVAL, errno.ENOTTY])
def test_a_drive_without_the_full_flush_gets_the_plain_one(mac, tmp_path, code):
    mac.file_error = mac.folder_error = code
    write_bytes(tmp_path / "a", b"new")
    assert mac.plain == inodes(tmp_path / "a", tmp_path)


@pytest.mark.parametrize(("code", "words"), [(errno.ENOSPC, "disk is full"), (errno.EIO, os.strerror(errno.EIO))])
@pytest.mark.parametrize(("failing", "left"), [("file_error", b"old"), ("folder_error", b"new")])
def test_a_real_failure_is_told_and_not_tried_again_in_a_weaker_way(mac, tmp_path, code, words, failing, left):
    (tmp_path / "a").write_bytes(b"old")
    setattr(mac, failing, code)
    with pytest.raises(InputError, match=words):
        write_bytes(tmp_path / "a", b"new")
    assert (mac.plain, (tmp_path / "a").read_bytes()) == ([], left)


def test_a_folder_that_cannot_be_flushed_at_all_is_no_failure(mac, tmp_path):
    mac.folder_error = errno.EBADF
    write_bytes(tmp_path / "a", b"new")
    assert mac.full == inodes(tmp_path / "a")


def test_other_systems_flush_with_fsync(mac, tmp_path):
    durable.sys.platform = "linux"
    write_bytes(tmp_path / "a", b"new")
    assert (mac.full, mac.plain) == ([], inodes(tmp_path / "a", tmp_path))
