"""A private folder for the plain copies that file readers need. It goes with its program, even a killed one."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from gkt_desktop.folders import user_folder
from gkt_desktop.formats.case.locks import release, try_lock
from gkt_desktop.formats.sharing import new_folder

_PREFIX = "gkt-open-"
_IN_MEMORY = [Path("/dev/shm")] if sys.platform == "linux" else []


class Scratch:
    def __init__(self, secret: bool, size: int) -> None:
        """A `secret` folder is made in memory where the system offers that and has room for `size` bytes."""
        roomy = (at for at in _IN_MEMORY if secret and os.access(at, os.W_OK) and shutil.disk_usage(at).free > 2 * size)
        self.folder = private_folder(_PREFIX, next(roomy, user_folder("cache")))
        self._lock = try_lock(self.folder / "lock")
        self._janitor = _start_janitor(self.folder)
        (self.folder / "in-use").touch()

    def remove(self) -> None:
        release(self._lock)
        shutil.rmtree(self.folder, ignore_errors=True)
        # Windows keeps a file that is still open. The janitor then tries again when the program ends.
        if self._janitor and not self.folder.exists():
            self._janitor.kill()
            self._janitor.communicate()
            self._janitor = None


def private_folder(prefix: str, parent: Path) -> Path:
    """A new folder that only this user can read; among the temporary files where `parent` cannot be written."""
    try:
        parent.mkdir(parents=True, exist_ok=True)
        return new_folder(parent, prefix).resolve()
    except OSError:
        return Path(tempfile.mkdtemp(prefix=prefix)).resolve()


def sweep() -> None:
    """Removes what a power cut left behind."""
    for parent in (user_folder("cache"), *_IN_MEMORY):
        for folder in parent.glob(f"{_PREFIX}*"):
            with suppress(OSError):
                if (folder / "in-use").exists() and not folder.is_symlink() and (lock := try_lock(folder / "lock")):
                    release(lock)
                    shutil.rmtree(folder, ignore_errors=True)


def _start_janitor(folder: Path) -> "subprocess.Popen[bytes] | None":
    """A shell that waits for its input to close, which the system does when we end, and then removes the folder."""
    command: str | list[str]
    if sys.platform == "win32":
        command, flags = 'cmd /d /c "set /p ended= & rmdir /s /q "%GKT_SCRATCH%""', subprocess.CREATE_NO_WINDOW
    else:
        command, flags = ["/bin/sh", "-c", 'trap "" TERM HUP INT; read ended; rm -rf -- "$GKT_SCRATCH"'], 0
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"GKT_SCRATCH": str(folder)},
            start_new_session=True,
            creationflags=flags,
        )
    except OSError:
        return None
