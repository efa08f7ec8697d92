"""What a script gives as a recording: files, MNE's objects, a case or the demo."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from gkt_desktop.api.arguments import PathLike, is_path, is_several, path_of, refusal, values_of
from gkt_desktop.engine.cases.requests import is_case
from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Edits, ImportOptions, Source

if TYPE_CHECKING:
    from mne import BaseEpochs, Evoked
    from mne.io import BaseRaw

Demo = tuple[Recording, Protocol]
OneRun: TypeAlias = "PathLike | BaseRaw | BaseEpochs | Evoked"
Data: TypeAlias = "OneRun | Sequence[OneRun] | Demo"
OneEvents = PathLike | np.ndarray | tuple[np.ndarray, Mapping[str, int]]
Events = OneEvents | Sequence[OneEvents] | None

_A_RECORDING = "a recording's path, an MNE Raw or Epochs, or a list of runs"
_EVENTS = "an events table's path or MNE's events array, or a list with one for each run"


@dataclass(frozen=True, eq=False)
class Given:
    runs: tuple[Any, ...]
    """Paths, or MNE's objects. All of one person's averages are one run."""
    events: tuple[Any, ...]
    """Paths, or arrays with their names."""
    options: ImportOptions
    edits: Edits
    demo: Demo | None = None

    @classmethod
    def of(cls, path: Any, events: object, options: object, edits: object = None) -> "Given":
        given = cls((), _events(events), values_of("options", options, ImportOptions), values_of("edits", edits, Edits))
        if not (isinstance(path, tuple) and len(path) == 2 and isinstance(path[0], Recording)):
            return replace(given, runs=_runs(path))
        if given.events or given.options != ImportOptions():
            raise InputError("The demo is not read from a file, so it takes no events table or import options.")
        return replace(given, demo=path)

    @property
    def files(self) -> list[Path]:
        return [one for one in (*self.runs, *self.events) if isinstance(one, Path)]

    def case(self, save_case: Path | None = None) -> Path | None:
        """The case that stands in for a recording."""
        if not (self.runs and isinstance(self.runs[0], Path) and is_case(self.runs[0])):
            return None
        if len(self.runs) > 1 or self.events or save_case or (self.options, self.edits) != (ImportOptions(), Edits()):
            raise InputError("A case brings its own recording and saves itself. Give the case file alone.")
        return self.runs[0]

    def detached(self) -> "Given":
        """For what is read later, when the caller may have changed a Raw. Cut trials are copied on opening."""
        return replace(self, runs=tuple(run.copy() if hasattr(run, "first_samp") else run for run in self.runs))

    def opened(self, progress: Progress = SILENT) -> Inputs:
        if self.demo:
            return Inputs(self.demo[1]).with_recording(self.demo[0]).with_edits(self.edits)
        if len(self.files) == len(self.runs) + len(self.events):
            source = Source(paths=self.runs, events=self.events, options=self.options, edits=self.edits)
            return Inputs().with_source(source, progress)
        from gkt_desktop.formats.in_memory import kind_of, read_data, with_events_array
        from gkt_desktop.formats.opening import Run, check_events_count, open_runs

        check_events_count(len(self.events), len(self.runs))
        runs = []
        for number, (run, events) in enumerate(zip(self.runs, self.events or [None] * len(self.runs), strict=True), 1):
            if isinstance(events, tuple):
                events = partial(with_events_array, events=events[0], event_id=events[1])
            if isinstance(run, Path):
                runs.append(Run(run, events))
            else:
                name = Path(f"MNE {kind_of(run)}" + f" {number}" * (len(self.runs) > 1))
                runs.append(Run(name, events, partial(read_data, run, name)))
        return Inputs().with_recording(open_runs(runs, self.options, progress)).with_edits(self.edits)

    @contextmanager
    def opened_for(self, case: Path | None, is_secret: bool, progress: Progress) -> Iterator[Inputs]:
        """A case keeps files, so for one MNE's objects are written as FIF first, and that is what is analysed."""
        if case and any(isinstance(one, tuple) for one in self.events):
            raise InputError(
                "A case cannot keep an events array. Give an events table, or put the events into the Raw: "
                "raw.set_annotations(raw.annotations + mne.annotations_from_events(…))."
            )
        objects = [run for run in self.runs if not isinstance(run, Path)]
        if not (case and objects):
            yield self.opened(progress)
            return
        from gkt_desktop.formats.case.scratch import Scratch
        from gkt_desktop.formats.in_memory import write_data

        recording = self.opened(progress.part(0, 0.5)).to_analyse()
        scratch = Scratch(is_secret, 8 * len(recording.channels) * recording.signal.n_samples)
        try:
            paths = (
                run if isinstance(run, Path) else write_data(run, scratch.folder, number)
                for number, run in enumerate(self.runs, 1)
            )
            yield replace(self, runs=tuple(paths)).opened(progress.part(0.5, 1))
        finally:
            scratch.remove()


def _runs(path: Any) -> tuple[Any, ...]:
    # Whoever holds one of MNE's objects has imported it.
    mne = sys.modules.get("mne")
    objects = (mne.io.BaseRaw, mne.BaseEpochs, mne.Evoked) if mne and not is_path(path) else ()
    is_list = is_several(path) and not isinstance(path, (*objects, Mapping)) and getattr(path, "ndim", 1) == 1
    runs = list(path) if is_list else [path]
    if not runs or not all(is_path(run) or isinstance(run, objects) for run in runs):
        is_array = isinstance(path, np.ndarray)
        raise refusal("path", path, _A_RECORDING + ". mne.io.RawArray makes a Raw of an array" * is_array)
    averages = [run for run in runs if objects and isinstance(run, objects[-1])]
    if averages and len(averages) < len(runs):
        raise InputError("Evoked objects cannot be joined with other runs. Give the averages alone, one for each item.")
    return (averages,) if averages else tuple(Path(run) if is_path(run) else run for run in runs)


def _events(events: Any) -> tuple[Any, ...]:
    if events is None or (isinstance(events, str) and not events):
        return ()
    is_list = is_several(events) and not (isinstance(events, np.ndarray | Mapping) or _is_named_array(events))
    return tuple(map(_one_events, events if is_list else [events]))


def _one_events(events: Any) -> Any:
    if isinstance(events, np.ndarray):
        return events, {}
    if not _is_named_array(events):
        return path_of("events", events, _EVENTS)
    if not all(isinstance(code, int | np.integer) for code in events[1].values()):
        raise refusal("The events' names", events[1], "a dictionary from each name to its code")
    return tuple(events)


def _is_named_array(events: object) -> bool:
    """As `mne.events_from_annotations` returns it."""
    is_pair = isinstance(events, tuple | list) and len(events) == 2
    return is_pair and isinstance(events[0], np.ndarray) and isinstance(events[1], Mapping)  # type: ignore[index]
