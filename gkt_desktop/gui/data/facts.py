"""A recording in a few words."""

from gkt_desktop.model.labels import counted, listed, natural_order, plainest_names
from gkt_desktop.model.recording import EventKind, Layout, Recording


def facts_of(recording: Recording) -> str:
    if recording.layout is Layout.CONTINUOUS:
        minutes, seconds = divmod(round(recording.duration_s), 60)
        extent = f"{minutes} min {seconds} s" if minutes else f"{recording.duration_s:.3g} s"
    else:
        extent = counted(len(recording.breaks) + 1, "average" if recording.layout is Layout.AVERAGES else "cut trial")
    return " · ".join(
        (recording.format, counted(len(recording.channels), "channel"), f"{recording.sfreq:g} Hz", extent)
    )


def contents_of(recording: Recording) -> list[str]:
    counts = recording.label_counts(EventKind.STIMULUS)
    names = plainest_names(counts)
    stimuli = listed(f"{names[label]} ({counts[label]}×)" for label in sorted(counts, key=natural_order))
    return [f"Channels: {listed(recording.channel_names)}.", f"Stimuli: {stimuli or 'none'}."]
