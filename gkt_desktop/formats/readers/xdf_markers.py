"""An XDF file's marker streams, each as a source of its own on the signal's clock."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from gkt_desktop.formats.markers import kind_of, make_event
from gkt_desktop.formats.readers.xdf_clock import SignalClock
from gkt_desktop.formats.streams.declared import Declared
from gkt_desktop.formats.streams.devices import MarkerForm
from gkt_desktop.formats.streams.markers import event_times_s, marker_labels, plain
from gkt_desktop.formats.text import plain_label
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key
from gkt_desktop.model.recording import EventKind, MarkerSource, SourceKind

_KEYS = re.compile(r"keyboard|keypad|key_?press|mouse|respons|button|joystick|gamepad|(?<![a-z])keys?(?![a-z])")
_SENSORS = re.compile(r"photo|diode|light|sound|audio|stim ?tra|sensor")
_MOST_SENSOR_LABELS = 2


def stream_source(
    stream: Declared, form: MarkerForm, values: Any, stamps_s: FloatArray, clock: SignalClock, sfreq: float, field: str
) -> MarkerSource:
    """`values` are markers × channels. `field` is the user's choice among the channels."""
    notes: list[Finding] = []
    name, titles = stream.name, [one.label for one in stream.channels]
    if (form.channel or form.one_channel_each) and not field:
        rows = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        labels = ["".join(marker_labels(row, titles, form)) for row in rows]
    else:
        columns = {
            title if title and titles.count(title) == 1 else str(n + 1): [plain_label(row[n]) for row in values]
            for n, title in enumerate(titles)
        }
        labels = [plain(label, form) for label in _labelled(name, columns, field, notes)]
    is_marker = np.array([bool(label) for label in labels], dtype=bool)
    labels, stamps_s = list(filter(None, labels)), event_times_s(stamps_s, values, form)[is_marker]
    samples = clock.samples_of(stamps_s, form)
    notes += clock.doubts_of(form)
    events = [
        make_event(label, at / sfreq) for label, at in zip(labels, samples.tolist(), strict=True) if np.isfinite(at)
    ]
    if labels and not events:
        notes.append(Finding("markers.stream_apart", stream=name, offset_s=stamps_s[0] - clock.clock.stamps_s[0]))
    elif lost := int(np.isnan(samples).sum()):
        notes.append(Finding("markers.stream_in_gaps", markers=lost, stream=name))
    if doubtful := int(np.isinf(samples).sum()):
        notes.append(Finding("stream.doubtful_markers", markers=doubtful))
    words = f"{name} {stream.type}".casefold()
    if _KEYS.search(words):
        events = [replace(event, kind=EventKind.RESPONSE) for event in events]
    is_sensor = _SENSORS.search(words) and len(set(labels)) <= _MOST_SENSOR_LABELS
    return MarkerSource(name, SourceKind.SENSOR if is_sensor else SourceKind.STREAM, tuple(events), tuple(notes))


def _labelled(stream: str, columns: dict[str, list[str]], field: str, notes: list[Finding]) -> list[str]:
    """One channel names the item. Another may say that a marker is a key press or a note."""
    names, cells = list(columns), list(columns.values())
    if len(cells) == 1:
        return cells[0]
    # A channel of kinds has few values. In one of items, `button` may well be an item.
    of_kinds = [one for one in cells if sum(kind_of(cell) is EventKind.STIMULUS for cell in set(one)) <= 1]
    kinds = [
        next((kind_of(one[row]) for one in of_kinds if kind_of(one[row]) is not EventKind.STIMULUS), None)
        for row in range(len(cells[0]))
    ]
    wanted = [n for n, name in enumerate(names) if label_key(field) in (label_key(name), str(n + 1))]
    if wanted:
        chosen = wanted[0]
    else:
        changes = [_changes([cell for cell, kind in zip(one, kinds, strict=True) if not kind]) for one in cells]
        chosen = next(n for n, count in enumerate(changes) if 1.5 * count >= max(changes))
        others = names[:chosen] + names[chosen + 1 :]
        notes.append(
            Finding(
                "markers.stream_lacks_field" if field else "markers.stream_channel",
                stream=stream,
                channel=names[chosen],
                others=others,
                field=field,
            )
        )
    prefixes = {EventKind.RESPONSE: "Response/", EventKind.NOTE: "Comment/"}
    return [
        label if kind is None or kind_of(label) is kind else prefixes[kind] + label
        for label, kind in zip(cells[chosen], kinds, strict=True)
    ]


def _changes(cells: list[str]) -> int:
    """How often it passes from one recurring value to another. A count of the trials never does."""
    counts = Counter(cells)
    return sum(one != following and min(counts[one], counts[following]) > 2 for one, following in pairwise(cells))
