"""A second process that draws. Matplotlib holds the interpreter lock, so a thread would hold up all other work."""

import gc
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

from gkt_desktop.model.progress import SILENT, Progress

T = TypeVar("T")
FOR_A_REPORT = ("gkt_desktop.report.evidence", "matplotlib.figure", "matplotlib.backends.backend_svg")
_POLL_S = 0.05
_pipe: ContextVar[Any] = ContextVar("pipe", default=None)


@contextmanager
def helping(wanted: bool = True, modules: Sequence[str] = ()) -> Iterator[None]:
    """Within the block, `meanwhile` has a helper. It loads `modules` while it waits for work."""
    if not wanted:
        yield
        return
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, modules), daemon=True)
    # A new process would first run the caller's script again.
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    with theirs, suppress(Exception):
        process.start()
    sys.modules["__main__"] = script
    token = _pipe.set(ours)
    try:
        yield
    finally:
        _pipe.reset(token)
        if process.pid:
            process.kill()
            process.join()


def meanwhile(work: Callable[..., T], *arguments: object, progress: Progress) -> Callable[[], T]:
    """Hands `work(*arguments, progress)` to the helper, and returns what waits for it. Wait before handing it more.

    Without a helper, or if that fails in any way, the work is done here when it is waited for.
    """
    here = partial(work, *arguments, progress)
    if (pipe := _pipe.get()) is None:
        return here

    def ask() -> Any:
        pipe.send(partial(work, *arguments))
        return pipe.recv()

    def wait() -> T:
        while not futures.wait([answer], _POLL_S).done:
            progress.report(0, "Drawing")
        return here() if answer.exception() else answer.result()

    # Sending blocks until the helper listens.
    thread = futures.ThreadPoolExecutor(1)
    answer = thread.submit(ask)
    thread.shutdown(wait=False)
    return wait


def _serve(pipe: Any, modules: Sequence[str]) -> None:
    # The other process answers Ctrl+C, and shows any error when it does the work itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    with suppress(Exception), pipe:
        for name in modules:
            import_module(name)
        while True:
            pipe.send(pipe.recv()(SILENT))
            gc.collect()
