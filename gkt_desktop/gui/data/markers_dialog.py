"""The sources of markers side by side, with the choices that settle which is believed."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QWidget

from gkt_desktop.formats.marking.comparing import SourcesDisagree
from gkt_desktop.formats.marking.listing import NO_TIMES, columns_on_offer
from gkt_desktop.formats.marking.reconciling import TABLE
from gkt_desktop.formats.opening import open_recording, open_signal
from gkt_desktop.formats.preview import Preview
from gkt_desktop.formats.workbooks import is_workbook, sheet_names
from gkt_desktop.gui.data.choices_dialog import FormDialog
from gkt_desktop.gui.data.facts import contents_of
from gkt_desktop.gui.data.import_form import ImportForm
from gkt_desktop.gui.data.timeline import Timeline
from gkt_desktop.gui.export.origin import Origin
from gkt_desktop.gui.session import Session, Then
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.gui.widgets.layout import column, row, scrolling
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.gui.widgets.text import label
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import capitalised
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import ChannelType, MarkerSource, Recording, SourceKind, SourceUse
from gkt_desktop.model.source import Edits, Source

_OF_TRIGGERS = ("marker_source", "trigger_mask", "trigger_lines", "photodiode", "label_field")
_OF_TABLES = ("onset_field", "events_offset_s", "answer_field")
_HEADERS = ("Source", "Kind", "Stimuli", "Gives", "Mismatches", "Offset (s)")
_HINT = "Zoom with the wheel, + or −. Move by dragging, ← or →."


@dataclass(frozen=True)
class Tried:
    sources: Sequence[MarkerSource]
    recording: Recording | None = None
    refusal: str = ""


class MarkersDialog(FormDialog):
    def __init__(
        self, parent: QWidget, session: Session, source: Source, found: tuple[Preview, Tried], then: Then = None
    ) -> None:
        title = f"Markers of {source.paths[0].name}"
        super().__init__(parent, title, "Use these markers", session, source, ImportForm(found[0]), then)
        self.timeline, self.table = Timeline(), TextTable("Sources of markers", _HEADERS, figures=(2, 4, 5))
        self.next_mismatch = button("Next mismatch", self.timeline.show_next_mismatch)
        controls = row(
            (label(_HINT, "caption", wrap=True), 1), self.next_mismatch, button("Show all", self.timeline.show_all)
        )
        sources = Card("Sources", (self.timeline, 1), controls, self.table)
        choices = Card("Choices", self.form, hint="What is left empty is decided from the files.")
        side = column(choices, (Card("With these choices", (scrolling(column(self.outcome, None)), 1)), 1), gap=PADDING)
        choices.setFixedWidth(380)
        self.set_content(row((sources, 1), side, gap=PADDING))
        self._show(source, found[1])

    def _reading(self, source: Source) -> Callable[[Progress], Tried]:
        return partial(_tried, source)

    def origin(self) -> Origin:
        """Of its plot, which shows a file that need not be the open recording."""
        return self._origin

    def _show(self, source: Source, read: Tried) -> None:
        settings = {"files": [path.name for path in (*source.paths, *source.events)], "import_options": source.options}
        self._origin: Origin = settings, bool(read.recording and read.recording.simulated)
        self.timeline.show_sources(read.sources)
        self.table.fill([_cells(one) for one in read.sources], fit_rows=5)
        self.next_mismatch.setEnabled(bool(self.timeline.mismatches_s))
        self.ok.setEnabled(read.recording is not None)
        self.problem.say(read.refusal, "warning")
        if read.recording is None:
            self.outcome.setText("The markers cannot be placed yet.")
            return
        said = [one.removeprefix("Markers: ") for one in read.recording.warnings if one.topic == "markers"]
        files = tuple(file.name for file in read.recording.files)
        said = [one if one.startswith(files) else capitalised(one) for one in said]
        self.outcome.setText("\n".join([contents_of(read.recording)[-1], *(f"• {one}" for one in said)]))


def look_at_markers(source: Source, progress: Progress) -> tuple[Preview, Tried]:
    """What can be chosen for these files, and what the present choices give."""
    tried = _tried(source, progress)
    recording = tried.recording or open_signal(source.changed(edits=Edits()), progress)
    own = [one.name for one in tried.sources if one.kind is not SourceKind.TABLE]
    lines = [one.name for one in recording.channels if one.type in (ChannelType.TRIGGER, ChannelType.OTHER)]
    sensors = [one.name for one in tried.sources if one.kind is SourceKind.SENSOR]
    choices = [*_OF_TRIGGERS, *["split_bits"] * ("BrainVision" in recording.format)]
    suggested = {
        "marker_source": list(
            dict.fromkeys([*[TABLE] * (len(own) < len(tried.sources) or bool(source.events)), *own, *lines])
        ),
        "photodiode": list(dict.fromkeys([*sensors, *lines])),
    }
    for table in source.events[:1]:
        choices += _OF_TABLES
        with suppress(InputError):
            if is_workbook(table):
                choices, suggested["events_sheet"] = [*choices, "events_sheet"], list(sheet_names(table))
            suggested["label_field"], times = columns_on_offer(table, source.options)
            suggested["onset_field"] = [*times, NO_TIMES]
    return Preview(tuple(choices), suggested=suggested), tried


def _tried(source: Source, progress: Progress) -> Tried:
    try:
        recording = open_recording(source.changed(edits=Edits()), progress)
    except InputError as refusal:
        return Tried(refusal.sources if isinstance(refusal, SourcesDisagree) else (), refusal=str(refusal))
    return Tried(recording.marker_sources, recording)


def _cells(source: MarkerSource) -> list[str]:
    offset = "" if source.offset_s is None else f"{round(source.offset_s, 3) + 0:+,.3f}".replace("-", "−")
    gives = "nothing" if source.use is SourceUse.NONE else source.use.value
    return [source.name, source.kind.value, f"{len(source.stimuli):,}", gives, f"{len(source.unmatched_s):,}", offset]
