"""Get the kernels ready without stalling the caller's other threads.

Compiling holds the interpreter lock for long stretches, so a child process fills the disk cache and this one only loads
from it. A frozen program must call ``multiprocessing.freeze_support()`` first thing.
"""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gkt_desktop.recurrence import kernel_cache

_POLL_S = 0.05
_loaded = threading.Event()
_one_at_a_time = threading.Lock()


def kernels_loaded() -> bool:
    """Say whether the kernels are in this process's memory, so that using them involves no wait at all."""
    return _loaded.is_set()


def kernels_ready() -> bool:
    """Say whether the kernels can be had without compiling. Loading them from disk takes about a second."""
    return kernels_loaded() or kernel_cache.is_complete()


def warm_up(cancelled: Callable[[], bool] = lambda: False) -> bool:
    """Compile the kernels if this install has not yet, and load them. Blocks, so call it from a worker thread.

    ``cancelled`` is asked twenty times a second while compiling, and may raise. Returns False if it said yes; the
    kernels compiled until then are kept.
    """
    while not _one_at_a_time.acquire(timeout=_POLL_S):
        if cancelled():
            return False
    try:
        if not kernels_ready() and kernel_cache.cache_folder():
            with _compiling_child() as is_running:
                while is_running():
                    if cancelled():
                        return False
                    time.sleep(_POLL_S)
        if cancelled():
            return False
        load_kernels()
        return True
    finally:
        _one_at_a_time.release()


def load_kernels() -> None:
    """Load the kernels, compiling in this very process any that the cache lacks."""
    if kernels_loaded():
        return
    from gkt_desktop.recurrence.kernels.calls import run_each_once

    try:
        run_each_once()
    except Exception:
        # A damaged cache file can fail in any way. A fault that is not the cache's comes straight back.
        kernel_cache.discard()
        run_each_once()
    kernel_cache.mark_complete()
    _loaded.set()


@contextmanager
def _compiling_child() -> Iterator[Callable[[], bool]]:
    """Run ``load_kernels`` in another process, which ends with the block. Yields a test of whether it still runs."""
    if getattr(sys, "frozen", False):
        spawned = multiprocessing.get_context("spawn").Process(target=load_kernels, daemon=True)
        spawned.start()
        try:
            yield spawned.is_alive
        finally:
            spawned.kill()
            spawned.join()
        return
    # Not multiprocessing, whose child would run the user's script again unless that has a main guard.
    search_path = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    with subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import load_kernels; load_kernels()"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as child:
        try:
            yield lambda: child.poll() is None
        finally:
            child.kill()
