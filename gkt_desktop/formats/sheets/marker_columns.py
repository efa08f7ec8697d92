"""Markers that a table keeps in a column: codes or words, on one row or held for many."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from gkt_desktop.formats import limits
from gkt_desktop.formats.markers import make_event
from gkt_desktop.formats.marking.levels import decode_levels
from gkt_desktop.formats.marking.meanings import with_ordinary_words
from gkt_desktop.formats.text import is_missing, plain_label
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.recording import Event, MarkerSource, SourceKind
from gkt_desktop.model.source import ImportOptions


@dataclass
class MarkerColumn:
    """The column as runs of equal cells."""

    starts: list[int] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)

    def add(self, cells: pd.Series, samples: np.ndarray, path: Path) -> None:
        texts = cells.fillna("").to_numpy(object)
        for row in np.flatnonzero(np.append(True, texts[1:] != texts[:-1])[: len(texts)]):
            label = "" if is_missing(texts[row]) else plain_label(texts[row])
            if not self.labels or label != self.labels[-1]:
                self.starts.append(int(samples[row]))
                self.labels.append(label)
        limits.check_count(path.name, len(self.starts) // 2, limits.MOST_EVENTS, "markers or more")

    def events(self, n_samples: int, sfreq: float, mask: int | None = None) -> tuple[list[Event], list[Finding]]:
        if self.labels and all(label.removeprefix("-").isdecimal() and len(label) < 16 for label in self.labels):
            return decode_levels(np.array(self.starts), np.array(list(map(int, self.labels))), n_samples, sfreq, mask)
        lengths = np.diff(self.starts, append=n_samples)
        # Beside blank cells, 0 is a code; where it fills the column, it means no marker.
        zeros = sum(length for length, label in zip(lengths, self.labels, strict=True) if label == "0")
        idle = ("", "0") if zeros > n_samples / 4 else ("",)
        runs = zip(self.starts, self.labels, strict=True)
        events = [make_event(label, start / sfreq) for start, label in runs if label not in idle]
        return events, [Finding("markers.held_codes")] * (sum(label in idle for label in self.labels) < len(events) / 2)

    def at(self, sample: int) -> str:
        return self.labels[bisect_right(self.starts, sample) - 1]

    def per_trial(self, onsets: Sequence[int], n_samples: int) -> list[str]:
        """A cell for each stimulus. A log writes it on the stimulus's row, or later, when the key is pressed."""
        filled = [start for start, label in zip(self.starts, self.labels, strict=True) if label not in ("", "0")]
        if 2 * len(set(filled) & set(onsets)) > len(filled):
            return [self.at(onset) for onset in onsets]
        cells = []
        for onset, following in zip(onsets, [*onsets[1:], n_samples], strict=True):
            written = self.labels[bisect_left(self.starts, onset) : bisect_left(self.starts, following)]
            # A 0 may only fill the rows between values, and what stands on the stimulus's row may be the last trial's.
            fallback = "0" if "0" in written else self.at(following - 1)
            cells.append(next((label for label in written if label not in ("", "0")), fallback))
        return cells


def column_sources(
    columns: dict[str, MarkerColumn], n_samples: int, sfreq: float, options: ImportOptions
) -> list[MarkerSource]:
    """Those that hold any markers, the one to be used first."""
    sources = []
    for name in sorted(columns, key=lambda name: label_key(name) != label_key(options.marker_source)):
        events, notes = columns[name].events(n_samples, sfreq, options.trigger_mask)
        if any(event.onset_s > 0 for event in events):
            events = with_ordinary_words(events, notes)
            sources.append(MarkerSource(name, SourceKind.COLUMN, tuple(events), tuple(notes)))
    return sources
