"""Makes what was written last through a power cut."""

import errno
import os
import sys
from pathlib import Path

# How macOS's drivers for SMB, NTFS, WebDAV and ZFS say that they have no full flush.
_NO_FULL_FLUSH = (errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL, errno.ENOTTY)
_LOST_WRITE = (errno.EIO, errno.ENOSPC, errno.EDQUOT)


def force_to_disk(descriptor: int) -> None:
    """In place of `os.fsync`, which on macOS leaves the bytes in the drive's own cache."""
    if sys.platform == "darwin":
        import fcntl

        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
        except OSError as error:
            # After a real failure, a second flush could succeed although the bytes are lost.
            if error.errno not in _NO_FULL_FLUSH:
                raise
        else:
            return
    os.fsync(descriptor)


def force_folder_to_disk(folder: Path) -> None:
    """Makes the names in it last. Windows and some network drives cannot, and need not."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            force_to_disk(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno in _LOST_WRITE:
            raise
