"""What the Memory panel has done on a worker thread. Nothing here touches Qt."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from gkt_desktop.engine.memory import IllustratedComparison, compare, compare_cohort
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.people_table import read_people
from gkt_desktop.model.labels import counted, label_key, natural_order, plainest_names
from gkt_desktop.model.memory import MemorySettings, Regions
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import EventKind, Recording
from gkt_desktop.preparation.regions import eeg_names, head_places, propose_regions


@dataclass(frozen=True, eq=False)
class Material:
    """One recording or a cohort, with what the user can choose from."""

    name: str
    labels: list[str]
    proposed_conditions: tuple[str | None, str | None]
    places: dict[str, tuple[float, float]]
    regions: Regions | None
    compare: Callable[[Sequence[str], MemorySettings, Progress], IllustratedComparison]
    is_cohort: bool = False


def of_recording(recording: Recording, progress: Progress) -> Material:
    counts = recording.label_counts(EventKind.STIMULUS) + recording.label_counts(EventKind.RESPONSE)
    names, electrodes = plainest_names(counts), eeg_names(recording)
    commonest = sorted((names[label] for label, _ in counts.most_common(2)), key=natural_order)
    by_key = {label_key(name): name for name in names.values()}
    first, second, *_ = [by_key["old"], by_key["new"]] if {"old", "new"} <= set(by_key) else [*commonest, None, None]
    labels = sorted(by_key.values(), key=natural_order)
    places, regions = head_places(electrodes), propose_regions(electrodes)
    return Material(recording.name, labels, (first, second), places, regions, partial(compare, recording))


def of_cohort(path: Path, progress: Progress) -> Material:
    """The labels and electrodes on offer are the first person's."""
    name, sources = read_people(path)
    people = {person: partial(open_recording, source) for person, source in sources.items()}
    first = of_recording(next(iter(people.values()))(), progress)
    title = f"{name}, {counted(len(people), 'participant')}"
    return replace(first, name=title, compare=partial(compare_cohort, name, people), is_cohort=True)
