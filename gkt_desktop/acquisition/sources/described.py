"""A source with a real sender, whose description the laboratory can correct."""

from dataclasses import replace

import numpy as np

from gkt_desktop.acquisition.sources.base import LiveSource, Stream
from gkt_desktop.formats.channels import IN_MICROVOLTS, microvolts_per, with_unique_names
from gkt_desktop.formats.numbered import with_cap
from gkt_desktop.formats.reference import AVERAGE, NO_REFERENCE
from gkt_desktop.formats.streams.declared import Declared
from gkt_desktop.formats.streams.description import Description, describe, silent_recording
from gkt_desktop.formats.streams.kept import keep_setup, kept_setup
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import Channel
from gkt_desktop.model.stream_setup import StreamSetup


class DescribedSource(LiveSource):
    description: Description
    declared_markers: Declared | None = None

    def __init__(self, name: str, declared: Declared, has_markers: bool, setup: StreamSetup | None) -> None:
        self.declared = declared
        self._name, self._has_markers = name, has_markers
        self._assumed: tuple[str, ...] = ()
        self.correct(setup or StreamSetup())

    @property
    def setup(self) -> StreamSetup:
        return self.description.sender.setup

    def kept_setup(self) -> StreamSetup | None:
        return kept_setup(self.declared.name, len(self.declared.channels))

    def keep_setup(self) -> None:
        keep_setup(self.setup, self.declared.name, len(self.declared.channels))

    def correct(self, setup: StreamSetup) -> None:
        """If it cannot be used, nothing changes."""
        declared = self.declared
        description = describe(declared, setup)
        named = with_unique_names(silent_recording(self._name, declared.sfreq, _told_apart(description.channels)))
        named = named if setup.cap else with_cap(named, "")
        for name in setup.reference:
            if name.strip().casefold() not in (AVERAGE, NO_REFERENCE) or len(setup.reference) > 1:
                named.channel_index(name)
        factors = [microvolts_per(one.unit) if one.type in IN_MICROVOLTS else 1.0 for one in named.channels]
        channels = tuple(replace(one, unit="µV") if one.type in IN_MICROVOLTS else one for one in named.channels)
        questions = tuple(note for note in named.warnings if note.code == "cap.unconfirmed")
        self.stream = Stream(
            self._name, declared.sfreq, channels, declared.simulated, self._has_markers, description.sender, questions
        )
        self.description = description
        self._factors = (np.array([factor or 1.0 for factor in factors]) * description.scales)[:, None]
        earlier, self._assumed = self._assumed, (*description.notes, *[Finding("stream.no_unit")] * (None in factors))
        self.remarks = (*self._assumed, *(text for text in self.remarks if text not in earlier))

    def _in_units(self, samples: FloatArray) -> FloatArray:
        return np.asarray(samples * self._factors)

    def _remark_once(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks += (text,)


def _told_apart(channels: tuple[Channel, ...]) -> tuple[Channel, ...]:
    """By the number that the examiner finds on the amplifier."""
    names = [one.name for one in channels]
    return tuple(
        replace(one, name=f"{one.name} ({row + 1})") if one.name in names[:row] else one
        for row, one in enumerate(channels)
    )
