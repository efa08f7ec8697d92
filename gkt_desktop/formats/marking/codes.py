"""Trigger codes that a file has already turned into labels: masking their bits, and joining their halves."""

import re
from collections.abc import Sequence
from dataclasses import replace

from gkt_desktop.formats.marking.meanings import with_ordinary_words
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import code_of, label_key, short_label
from gkt_desktop.model.recording import Event, EventKind

_HALF = re.compile(r"([sr]) ?(\d{1,5})")
_FEWEST_JOINED, _LEAST_JOINED_SHARE = 5, 0.05


def masked(events: Sequence[Event], mask: int | None) -> list[Event]:
    """A stimulus whose code has none of the bits goes."""
    if mask is None:
        return list(events)
    kept = []
    for event in events:
        code = code_of(event.label)
        if event.kind is not EventKind.STIMULUS or not code.isdecimal() or len(code) > 15:
            kept.append(event)
        elif bits := int(code) & mask:
            kept.append(replace(event, label=str(bits)))
    return kept


def with_joined_halves(events: Sequence[Event], sfreq: float, bits: int | None, notes: list[Finding]) -> list[Event]:
    """BrainVision Recorder can give a code's low bits to an S marker and its high bits to an R marker.

    No one presses a key on the very sample of a stimulus time after time, so such pairs are one marker.
    """
    forms = {label: _HALF.fullmatch(label_key(short_label(label))) for label in {event.label for event in events}}
    halves: dict[str, dict[int, int]] = {"s": {}, "r": {}}
    for place, event in enumerate(events):
        if form := forms[event.label]:
            halves[form[1]][round(event.onset_s * sfreq)] = place
    # The port's bits may settle a sample apart.
    reach = (0, 1, -1) if sfreq >= 500 else (0,)
    pairs = {
        low: halves["r"][sample + step]
        for sample, low in halves["s"].items()
        for step in reversed(reach)
        if sample + step in halves["r"]
    }
    is_split = len(pairs) >= max(_FEWEST_JOINED, _LEAST_JOINED_SHARE * len(halves["s"])) if bits is None else bits
    if not is_split or not halves["r"]:
        return list(events)

    def number(place: int) -> int:
        form = forms[events[place].label]
        return int(form[2]) if form else 0

    joined, taken = list(events), set(pairs.values())
    if bits:
        codes = {low: number(low) + (number(pairs[low]) << bits if low in pairs else 0) for low in halves["s"].values()}
        for place, code in (codes | {high: number(high) << bits for high in halves["r"].values()}).items():
            joined[place] = replace(events[place], label=f"Stimulus/S{code:3}", kind=EventKind.STIMULUS)
        notes.append(Finding("markers.halves_added", bits=bits))
        return [event for place, event in enumerate(joined) if place not in taken]
    for low, high in pairs.items():
        joined[low] = replace(events[low], label=f"S {number(low)}+R {number(high)}")
    notes.append(Finding("markers.halves_joined", markers=len(pairs), example=joined[next(iter(pairs))].label))
    kept = [event for place, event in enumerate(joined) if place not in taken]
    return with_ordinary_words(kept, notes, lambda label: bool(forms.get(label)))
