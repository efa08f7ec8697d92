"""Applying the user's corrections to an open recording."""

from collections import Counter
from dataclasses import replace

from gkt_desktop.formats.channels import IN_MICROVOLTS, microvolts_per, noted
from gkt_desktop.formats.reference import Rereferenced
from gkt_desktop.formats.signals import ChannelView
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Channel, ChannelType, Recording, Span
from gkt_desktop.model.source import Edits


def apply_edits(recording: Recording, edits: Edits) -> Recording:
    """`recording` is as it was opened, without edits. The `signal` stays the same object if its samples do."""
    if edits == Edits():
        return recording
    renamed = {recording.channel_index(name): new.strip() for name, new in edits.renamed.items()}
    retyped = {recording.channel_index(name): new for name, new in edits.retyped.items()}
    dropped = {recording.channel_index(name) for name in edits.dropped}
    kept = tuple(index for index in range(len(recording.channels)) if index not in dropped)
    if not kept:
        raise InputError(f"Every channel of {recording.name} is dropped. Keep at least one.")
    channels, factors = [], []
    for index in kept:
        old = recording.channels[index]
        new_type = retyped.get(index, old.type)
        is_electrode = new_type in IN_MICROVOLTS
        channels.append(Channel(renamed.get(index, old.name), new_type, "µV" if is_electrode else old.unit))
        factors.append((microvolts_per(old.unit) or 1.0) if is_electrode else 1.0)
    name, uses = Counter(channel.name for channel in channels).most_common(1)[0]
    if uses > 1:
        raise InputError(f'Two channels would be named "{name}". Give each a name of its own.')
    unchanged = not dropped and all(factor == 1 for factor in factors)
    new_names = {recording.channels[index].name: name for index, name in renamed.items()}
    edited = replace(
        recording,
        channels=tuple(channels),
        signal=recording.signal if unchanged else ChannelView(recording.signal, kept, tuple(factors)),
        aliases={alias: new_names.get(name, name) for alias, name in recording.aliases.items()},
        bad_spans=(*recording.bad_spans, *(Span(*span) for span in edits.bad_spans_s)),
        bad_trial_onsets_s=(*recording.bad_trial_onsets_s, *edits.bad_trial_onsets_s),
    )
    notes = [Finding("edits.changed", changes=_describe(edits))]
    reference = recording.signal.reference if isinstance(recording.signal, Rereferenced) else ()
    distrusted = dropped | {index for index, new_type in retyped.items() if new_type is not ChannelType.EEG}
    if names := [recording.channels[index].name for index in reference if index in distrusted]:
        notes.append(Finding("reference.still_used", channels=names))
    return noted(edited, notes)


def _describe(edits: Edits) -> list[Finding]:
    changes = [Finding("edits.renamed", channel=old, name=new) for old, new in edits.renamed.items()]
    changes += [Finding("edits.retyped", channel=name, type=new.value) for name, new in edits.retyped.items()]
    if edits.dropped:
        changes.append(Finding("edits.dropped", channels=edits.dropped))
    if spans := edits.bad_spans_s:
        changes.append(Finding("edits.bad_stretches", duration_s=sum(stop - start for start, stop in spans)))
    if edits.bad_trial_onsets_s:
        changes.append(Finding("edits.bad_trials", trials=len(edits.bad_trial_onsets_s)))
    return changes
