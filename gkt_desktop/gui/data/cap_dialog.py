"""Choosing the cap and the reference, with what comes of them on a head."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from gkt_desktop.engine.exploring.cap_map import CapMap, cap_map
from gkt_desktop.formats.caps import CAPS, NO_CAP
from gkt_desktop.gui.data.choices_dialog import ChoicesDialog
from gkt_desktop.gui.data.head import Head
from gkt_desktop.gui.data.scored import named_channels, proposed_channels
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser
from gkt_desktop.gui.widgets.layout import column, row, scrolling
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.labels import listed
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.sites import find_channel
from gkt_desktop.model.source import Source

_USUAL_REFERENCES = (("M1", "M2"), ("A1", "A2"), ("TP9", "TP10"), ("P9", "P10"), ("EXG1", "EXG2"))


@dataclass(frozen=True)
class _Trial:
    recording: Recording
    found: CapMap
    scored: list[str]


class CapDialog(ChoicesDialog):
    def __init__(self, parent: QWidget, session: Session, source: Source, found: CapMap) -> None:
        super().__init__(parent, "Cap and reference", "Confirm", (1000, 700), session, source)
        caps = [(cap.title, cap.id) for cap in CAPS if not found.likeliest or cap.maker == found.likeliest.maker]
        unnumbered = [("None of these: score all channels", NO_CAP)] if found.likeliest else []
        self.cap = Chooser("Cap", [("The channels' own names", ""), *caps, *unnumbered])
        suggested = found.cap or (None if source.options.cap else found.likeliest)
        self.cap.set_value(suggested.id if suggested else source.options.cap)
        self.reference, typed = QComboBox(), QLineEdit()
        self.reference.setLineEdit(typed)
        self.reference.setAccessibleName("New reference")
        typed.setPlaceholderText("Automatic, or channels such as M1, M2")
        typed.setText(", ".join(source.options.reference))
        self.head = Head()
        key = "Seen from above. Filled: scored. Yellow rings: at the eyes. Point at one for its name in the file."
        choices = Card(
            "Choices",
            label("Cap"),
            self.cap,
            label("New reference"),
            self.reference,
            hint="The file does not say which cap was worn. Check its label or your notes." * bool(unnumbered),
        )
        result = Card("With these choices", (scrolling(column(self.outcome, None)), 1))
        for card in (choices, result):
            card.setFixedWidth(330)
        side = column(choices, (result, 1), gap=PADDING)
        self.set_content(row((Card("", (self.head, 1), paragraph(key, "caption")), 1), side, gap=PADDING))
        self.cap.activated.connect(self._try)
        typed.textEdited.connect(lambda: self._pause.start())
        self.reference.activated.connect(self._try)
        self._try()

    def accept(self) -> None:
        if self._chosen() == self._source:
            self.done(1)
        else:
            super().accept()

    def _chosen(self) -> Source:
        reference = [part.strip() for part in self.reference.currentText().split(",") if part.strip()]
        source, edits = self._source, self._source.edits
        if self.cap.value() != source.options.cap:
            # Another cap gives other names. Marks of times still hold.
            edits = edits.changed(renamed={}, retyped={}, dropped=())
        return source.changed(options=source.options.changed(cap=self.cap.value(), reference=reference), edits=edits)

    def _reading(self, source: Source) -> Callable[[Progress], _Trial]:
        return partial(_tried, source, self._session.protocol)

    def _show(self, source: Source, read: _Trial) -> None:
        self.problem.say("")
        self.head.show_cap(read.recording, read.found, read.scored)
        notes: list[str] = [note for note in read.recording.warnings if note.topic in ("cap", "reference")]
        if read.scored:
            notes.append(f"To be scored: {listed(read.scored)}.")
        if self._chosen().edits != self._source.edits:
            notes.append("Your changes to the channels' names and types, and the dropping of any, will be undone.")
        self.outcome.setText("\n\n".join(notes))
        names, typed = read.recording.channel_names, self.reference.currentText()
        pairs = [
            ", ".join(pair) for pair in _USUAL_REFERENCES if None not in (find_channel(one, names) for one in pair)
        ]
        offered = ["", *pairs, "average", "none"]
        if offered != [self.reference.itemText(place) for place in range(self.reference.count())]:
            self.reference.clear()
            self.reference.addItems(offered)
            self.reference.setEditText(typed)

    def _refused(self, message: str) -> None:
        self.head.show_cap(None, None)
        self.outcome.setText("The recording cannot be read with these choices.")
        self.problem.say(message, "warning")


def _tried(source: Source, protocol: Protocol, progress: Progress) -> _Trial:
    from gkt_desktop.formats.opening import open_recording

    recording = open_recording(source, progress)
    scored = named_channels(recording, protocol) or proposed_channels(recording, protocol, progress)[0]
    return _Trial(recording, cap_map(recording, source.options.cap), [recording.channel_names[n] for n in scored])
