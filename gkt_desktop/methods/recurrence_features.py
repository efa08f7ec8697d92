"""Recurrence features of many trials and channels. Only numbers are kept: images are made on demand."""

import hashlib
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gkt_desktop.model.arrays import BoolArray, FloatArray, IntArray
from gkt_desktop.model.errors import CannotRun
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.trials import Trials, Waveforms
from gkt_desktop.recurrence import warmup
from gkt_desktop.recurrence.embedding import Embedding
from gkt_desktop.recurrence.glossary import RQA_NAMES, frp_names
from gkt_desktop.recurrence.settings import RecurrenceSettings
from gkt_desktop.recurrence.trial import checked_series, embedding_of, rqa_of, texture_of, typical

Family = Literal["rqa", "frp"]

WHOLE_TRIAL_MS = (0.0, 1000.0)
FEWEST_SAMPLES = 10

# Rough costs that decide whether the kernels are worth their wait: of a 250-sample series by the plain definitions,
# of loading the kernels from disk, and of compiling them.
_PLAIN_S, _LOADING_S, _COMPILING_S = 0.008, 1.0, 20.0
_SAMPLES_PER_TASK = 4000
_CACHE_BYTES = 32 * 2**20
_CACHE_ENTRIES = 256


@dataclass(frozen=True, eq=False)
class Features:
    """A rejected trial has NaN for its values, and 0 for its dimension and delay."""

    values: FloatArray
    """trials × channels × features"""
    names: tuple[str, ...]
    channels: tuple[str, ...]
    dims: IntArray
    """trials × channels"""
    delays: IntArray
    """trials × channels, in samples"""


def recurrence_features(
    trials: Waveforms,
    settings: RecurrenceSettings,
    *,
    families: Sequence[Family] = ("rqa", "frp"),
    channels: Sequence[str] | None = None,
    band_ms: tuple[float, float] = WHOLE_TRIAL_MS,
    progress: Progress = SILENT,
    threads: int | None = None,
) -> Features:
    """Measure the samples within `band_ms` of every kept trial, at the given channels or at all.

    Recent results are remembered stage by stage, so a changed setting redoes only what depends on it.
    """
    indices = [trials.channel_index(name) for name in channels] if channels else list(range(len(trials.channels)))
    names = tuple(name for family in families for name in (RQA_NAMES if family == "rqa" else frp_names(settings)))
    values = np.full((len(trials), len(indices), len(names)), np.nan)
    embeddings = np.zeros((len(trials), len(indices), 2), dtype=np.intp)
    kept, window = _kept(trials), _window(trials, band_ms)
    if kept.any():
        compiled = use_kernels(int(kept.sum()) * len(indices), window.stop - window.start, progress)
        for place, index in enumerate(indices):
            channel = _Channel(trials.data_uv[:, index, window], kept, compiled, threads)
            part = progress.part(place / len(indices), (place + 1) / len(indices))
            embeddings[kept, place], values[kept, place] = channel.features(settings, families, part)
    progress.report(1.0, "Measuring recurrence")
    analysed = tuple(trials.channels[index] for index in indices)
    return Features(values, names, analysed, embeddings[..., 0], embeddings[..., 1])


def examinee_embedding(
    trials: Waveforms,
    channel: str,
    settings: RecurrenceSettings,
    *,
    band_ms: tuple[float, float] = WHOLE_TRIAL_MS,
    progress: Progress = SILENT,
) -> Embedding:
    """The one embedding that all kept trials of a channel share when it is chosen per examinee."""
    series, kept = trials.data_uv[:, trials.channel_index(channel), _window(trials, band_ms)], _kept(trials)
    if not kept.any():
        raise CannotRun("Every trial was rejected, so no embedding can be chosen. Loosen the rejection limit.")
    shared = replace(settings, embedding_per="examinee")
    dim, delay = _Channel(series, kept, warmup.kernels_loaded(), None).embeddings(shared, progress)[0]
    return Embedding(int(dim), int(delay))


def use_kernels(series: int, samples: int, progress: Progress) -> bool:
    """Load the kernels if that is the quicker way through this much work, and say whether they are loaded."""
    plain_s = series * _PLAIN_S * max(0.3, samples / 250) ** 2
    is_ready = warmup.kernels_ready()
    if not warmup.kernels_loaded() and plain_s > (_LOADING_S if is_ready else _COMPILING_S):
        progress.report(0.0, "Loading the recurrence kernels" if is_ready else "Compiling the recurrence kernels, once")
        warmup.warm_up(progress.is_cancelled)
        progress.check()
    return warmup.kernels_loaded()


def forget_features() -> None:
    """Empty the cache of recent results."""
    _RECENT.clear()


def _kept(trials: Waveforms) -> BoolArray:
    return trials.kept if isinstance(trials, Trials) else np.ones(len(trials), dtype=bool)


def _window(trials: Waveforms, band_ms: tuple[float, float]) -> slice:
    window = trials.window(*band_ms)
    if window.stop - window.start < FEWEST_SAMPLES:
        raise CannotRun(
            f"From {band_ms[0]:g} to {band_ms[1]:g} ms the trials have fewer than {FEWEST_SAMPLES} samples, "
            "too few for a recurrence plot. Widen the band."
        )
    return window


class _Recent:
    """The most recently used tables, up to a fixed size."""

    def __init__(self) -> None:
        self._tables: OrderedDict[Hashable, np.ndarray] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], np.ndarray]) -> np.ndarray:
        with self._lock:
            if key in self._tables:
                self._tables.move_to_end(key)
                return self._tables[key]
        table = compute()
        with self._lock:
            self._tables[key] = table
            while len(self._tables) > _CACHE_ENTRIES or sum(t.nbytes for t in self._tables.values()) > _CACHE_BYTES:
                self._tables.popitem(last=False)
        return table

    def clear(self) -> None:
        with self._lock:
            self._tables.clear()


_RECENT = _Recent()


class _Channel:
    """One channel's series (trials × samples), never copied as a whole, and the stages computed from them."""

    def __init__(self, series: FloatArray, kept: BoolArray, compiled: bool, threads: int | None) -> None:
        self._series, self._kept, self._compiled = series, np.flatnonzero(kept), compiled
        # The plain definitions hold the interpreter lock for much of their time, so more threads only get in the way.
        self._threads = threads or (min(8, os.cpu_count() or 1) if compiled else 1)
        digest = hashlib.sha256()
        for trial in self._kept:
            digest.update(series[trial].tobytes())
        self._content = (series.shape[1], series.dtype.str, digest.digest())

    def features(
        self, settings: RecurrenceSettings, families: Sequence[Family], progress: Progress
    ) -> tuple[IntArray, FloatArray]:
        stages = len(families) + 1
        embeddings = self.embeddings(settings, progress.part(0, 1 / stages))
        tables = [
            self._family(family, settings, embeddings, progress.part(stage / stages, (stage + 1) / stages))
            for stage, family in enumerate(families, start=1)
        ]
        return embeddings, np.hstack(tables)

    def embeddings(self, settings: RecurrenceSettings, progress: Progress) -> IntArray:
        """trials × (dimension, delay)"""
        fixed = RecurrenceSettings(dim=settings.dim, delay=settings.delay)
        if settings.embedding_per == "examinee":
            # A fixed dimension spares the search for one, which would be at the wrong delay.
            delays = self._own_embeddings(replace(fixed, dim=fixed.dim or 1), progress.part(0, 0.1))[:, 1]
            fixed = replace(fixed, delay=typical(delays))
            dims = self._own_embeddings(fixed, progress.part(0.1, 1))[:, 0]
            return np.tile([typical(dims), fixed.delay], (len(dims), 1))
        return self._own_embeddings(fixed, progress)

    def _own_embeddings(self, fixed: RecurrenceSettings, progress: Progress) -> IntArray:
        def choose(trial: int, x: FloatArray) -> list[float]:
            chosen = embedding_of(x, fixed, self._compiled)
            return [chosen.dim, chosen.delay]

        return self._table(("embedding", fixed), choose, progress, "Choosing delay and dimension").astype(np.intp)

    def _family(
        self, family: Family, settings: RecurrenceSettings, embeddings: IntArray, progress: Progress
    ) -> FloatArray:
        measure = rqa_of if family == "rqa" else texture_of
        relevant = settings.for_plot() if family == "rqa" else settings.for_fuzzy_plot()

        def row(trial: int, x: FloatArray) -> list[float]:
            return list(measure(x, Embedding(*embeddings[trial].tolist()), relevant, self._compiled).values())

        step = "Measuring recurrence plots" if family == "rqa" else "Measuring fuzzy recurrence plots"
        return self._table((family, relevant, hashlib.sha256(embeddings.tobytes()).digest()), row, progress, step)

    def _table(
        self, key: Hashable, row: Callable[[int, FloatArray], list[float]], progress: Progress, step: str
    ) -> FloatArray:
        """One row for each kept trial, from the cache or from the thread pool."""
        count, per_task = len(self._kept), max(1, _SAMPLES_PER_TASK // self._series.shape[1])

        def task(first: int) -> FloatArray:
            rows = []
            for trial in range(first, min(first + per_task, count)):
                progress.check()
                rows.append(row(trial, checked_series(self._series[self._kept[trial]])))
            return np.array(rows, dtype=np.float64)

        def compute() -> FloatArray:
            pool = ThreadPoolExecutor(self._threads, thread_name_prefix="recurrence")
            try:
                tasks = [pool.submit(task, first) for first in range(0, count, per_task)]
                return np.concatenate([pending.result() for pending in progress.over(tasks, step)])
            except ValueError as error:
                raise CannotRun(str(error)) from None
            finally:
                pool.shutdown(cancel_futures=True)

        return _RECENT.get((self._content, key), compute)
