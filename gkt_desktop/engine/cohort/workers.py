"""Runs the same tasks on this computer's cores, through joblib, or on a Dask cluster."""

import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from gkt_desktop.engine.cohort.cache import Cache, code_version
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress

S = TypeVar("S")
A = TypeVar("A")
T = TypeVar("T")
Work = Callable[[S, A, Cache, Progress], T]
"""Given what all tasks share, and one task."""

_MOST_DEFAULT_JOBS = 8
_CONNECTING_S = 10
_POLL_S = 0.05
# joblib then writes nothing. It would still name a folder in the user's own, and fail unless that name is ASCII.
WITHOUT_FILES = {"max_nbytes": None, "temp_folder": os.environ.get("SYSTEMROOT", "/")}


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None
    """None takes every core, up to 8."""
    processes: bool = True
    """Threads are slower where Python itself does the work, but start at once and can be cancelled at once."""
    scheduler: str | None = None
    cache: bool = True

    def map(
        self, work: Work[S, A, T], shared: S, tasks: Sequence[A], progress: Progress, step: str, worth_processes: bool
    ) -> list[T]:
        """The results, in the order of the tasks."""
        import joblib
        import mne
        from threadpoolctl import threadpool_limits

        if self.scheduler is not None:
            return _on_cluster(self.scheduler, self.cache, work, shared, tasks, progress, step)
        cache = Cache.of_user() if self.cache else Cache(None)
        jobs = max(1, min(self.jobs or min(joblib.cpu_count(), _MOST_DEFAULT_JOBS), len(tasks)))
        apart = self.processes and worth_processes and jobs > 1 and not getattr(sys, "frozen", False)
        if apart:
            # On resuming, a worker's first task is a cached one. It then grows, and loky replaces it, losing nothing.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
        shares = [0.0] * len(tasks)

        def progress_of(place: int) -> Progress:
            def report(share: float, own_step: str) -> None:
                shares[place] = max(shares[place], share)
                progress.report(sum(shares) / len(tasks), step)

            return Progress(report, progress.is_cancelled)

        progress.report(0, step)
        calls = (
            joblib.delayed(_alone)(work, shared, task, cache, None if apart else progress_of(place))
            for place, task in enumerate(tasks)
        )
        results = []
        backend = "loky" if apart else "threading"
        parallel = joblib.Parallel(jobs, backend=backend, return_as="generator", batch_size=1, **WITHOUT_FILES)
        # Both belong to the process. Threads that each set and restored MNE's level would let its log into the output.
        with threadpool_limits(1), mne.use_log_level("error"):
            for place, result in enumerate(parallel(calls)):
                results.append(result)
                shares[place] = 1.0
                progress.on_report(progress.part(sum(shares) / len(tasks), 1).start, step)
        progress.check()
        return results


BESIDE_A_WINDOW = Workers(jobs=max(1, min(4, (os.cpu_count() or 1) - 1)), processes=False)
"""One core is left to the window."""


def _alone(work: Work[S, A, T], shared: S, task: A, cache: Cache, progress: Progress | None) -> T:
    """With one thread for linear algebra, so that sums are taken in the same order wherever the task runs."""
    from threadpoolctl import threadpool_limits

    if progress is not None:
        return work(shared, task, cache, progress)
    with threadpool_limits(1):
        return work(shared, task, cache, SILENT)


def _remotely(work: Work[S, A, T], shared: "_Parcel", task: "_Parcel", use_cache: bool, expected_code: str) -> T:
    if code_version() != expected_code:
        raise InputError(
            "A worker has another version of GKT Desktop. Install this one on every machine, and restart them."
        )
    return _alone(work, shared.content, task.content, Cache.of_user() if use_cache else Cache(None), None)


class _Parcel:
    """Keeps Dask from searching the content for futures and rebuilding it."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def itself(self) -> "_Parcel":
        return self


def _on_cluster(
    address: str, use_cache: bool, work: Work[S, A, T], shared: S, tasks: Sequence[A], progress: Progress, step: str
) -> list[T]:
    with _client(address) as client:
        # A task's result, unlike scattered data, is made again if its worker stops.
        held = client.submit(_Parcel.itself, _Parcel(shared), pure=False)
        pending = {
            place: client.submit(_remotely, work, held, _Parcel(task), use_cache, code_version(), pure=False)
            for place, task in enumerate(tasks)
        }
        results: dict[int, T] = {}
        while pending:
            progress.report(len(results) / len(tasks), step if client.nthreads() else "Waiting for a worker to join")
            for place in [place for place, future in pending.items() if future.done()]:
                results[place] = pending.pop(place).result()
            time.sleep(_POLL_S)
        return [results[place] for place in range(len(tasks))]


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client, KilledWorker
        from distributed.client import FutureCancelledError
    except ImportError:
        raise InputError(
            'A scheduler (--scheduler) needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None

    advice = "Check that it runs, and give its address as tcp://HOST:PORT."
    if not address.strip().rpartition(":")[2].isdecimal():
        raise InputError(f'"{address}" is not a Dask scheduler\'s address. {advice}')
    try:
        client = Client(address.strip(), timeout=_CONNECTING_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(f"No Dask scheduler answers at {address}. {advice}") from None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield client
    except KilledWorker:
        raise InputError("One task ended several workers in turn. Give the workers more memory.") from None
    except (OSError, FutureCancelledError):
        raise InputError(f"The scheduler at {address} was lost. Run the same command again to resume.") from None
    finally:
        client.close()
