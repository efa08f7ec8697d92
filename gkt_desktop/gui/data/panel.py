"""The Data panel: the signal, its channels, the items' roles, and all that was assumed about the file."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QMenu, QSizePolicy, QWidget

from gkt_desktop.engine.exploring.inspection import Survey, channel_warnings, survey
from gkt_desktop.gui.data import importing
from gkt_desktop.gui.data.cap_card import CapCard
from gkt_desktop.gui.data.channels_card import ChannelsCard
from gkt_desktop.gui.data.facts import facts_of
from gkt_desktop.gui.data.roles_card import RolesCard
from gkt_desktop.gui.data.scored import named_channels, proposed_channels
from gkt_desktop.gui.data.signal_card import SignalCard
from gkt_desktop.gui.data.spectrum_card import SpectrumCard
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.theme import PADDING
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import button, icon_button
from gkt_desktop.gui.widgets.layout import column, holding, row, scrolling
from gkt_desktop.gui.widgets.panel import Panel
from gkt_desktop.gui.widgets.text import ElidedLabel, as_html, paragraph
from gkt_desktop.model.case import GKT
from gkt_desktop.model.recording import ChannelType, Recording

_SURVEY, _PROPOSE = "data-survey", "data-channels"
# Least and most, with one question and with several. Narrower, the markers' names would be cut off.
_SIDE_WIDTHS = ((310, 380), (415, 500))


class DataPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "pulse")
        self._shown: Recording | None = None
        self._survey: Survey | None = None
        self._proposed_for: object = None
        self._proposal: tuple[tuple[int, ...], str | None] = ((), None)
        self._chosen: int | None = None
        self.name, self.facts = ElidedLabel("", "title"), ElidedLabel("", "muted")
        self.signal, self.channels, self.spectrum = SignalCard(session), ChannelsCard(session), SpectrumCard()
        self.roles = RolesCard(session)
        self.assumptions = paragraph()
        self._assumed = Card("Assumed about the file", (scrolling(column(self.assumptions, None)), 1))
        self.channels.chosen.connect(self._choose_channel)
        self.cap = CapCard(session)
        below = row((self.channels, 5), (self.cap, 2), (self.spectrum, 3), gap=PADDING)
        self._assumed.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        side = holding(column((self.roles, 100), self._assumed, None, gap=PADDING))
        _fit_side(side, several=False)
        self.roles.several.toggled.connect(partial(_fit_side, side))
        main = row((column((self.signal, 3), (holding(below), 2), gap=PADDING), 5), (side, 4), gap=PADDING)
        self.set_content(column(self._top_row(), self.cap.question, (main, 1), gap=PADDING, margin=PADDING))
        self.watch(session.recording_changed, session.plan_changed, session.analysis.trials_changed)

    def refresh(self) -> None:
        recording, source = self.session.recording, self.session.source
        if self.lacks_recording() or recording is None:
            self._shown = self._proposed_for = None
            return
        self.show_content()
        self.name.setText(recording.name)
        self.name.setToolTip(as_html("\n".join(map(str, recording.files)) or recording.name))
        self.facts.setText(facts_of(recording).removeprefix(" · "))
        for control in (self.add_run, self.events, self.import_choices):
            control.setEnabled(source is not None)
        self._own_markers.setEnabled(bool(source and source.events))
        if recording is not self._shown:
            self._examine(recording)
        self._propose(recording)
        self.roles.setVisible(self._may_have_eeg)
        self.roles.refresh()
        self.session.jobs.steps.start("data-panel", self._show_signal_and_channels())

    @property
    def _may_have_eeg(self) -> bool:
        """Another kind of examination gives its roles in its own panel."""
        inputs = self.session.inputs
        return inputs.kind.id == GKT or bool(inputs.recording and inputs.recording.channels_of(ChannelType.EEG))

    def _show_signal_and_channels(self) -> Iterator[None]:
        self.signal.refresh()
        yield
        self._show_channels()

    def _top_row(self) -> QHBoxLayout:
        undo_stack = self.session.undo
        self.undo, self.redo = (
            icon_button("undo", "Undo", partial(self.session.step_history, back=True)),
            icon_button("redo", "Redo", partial(self.session.step_history, back=False)),
        )
        for control, changed, can in (
            (self.undo, undo_stack.canUndoChanged, undo_stack.canUndo()),
            (self.redo, undo_stack.canRedoChanged, undo_stack.canRedo()),
        ):
            control.setEnabled(can)
            changed.connect(control.setEnabled)
        self.add_run = button(
            "Add runs…", partial(self._do, importing.add_runs), "plus", tip="Join further recordings of this examinee"
        )
        self.events = button("Markers", icon="table-arrow-left", tip="Where the markers come from")
        menu = QMenu(self.events)
        self.compare_markers = menu.addAction("Compare the sources…", partial(self._do, importing.compare_markers))
        self.events_table = menu.addAction("From an events table or a log…", partial(self._do, importing.choose_events))
        self._own_markers = menu.addAction(
            "From the recording itself", lambda: importing.use_events(self, self.session, [])
        )
        self.events.setMenu(menu)
        self.import_choices = button(
            "Import choices…",
            partial(self._do, importing.change_import_choices),
            "tune",
            tip="Rate, unit, channel names, marker channel and more",
        )
        buttons = (self.undo, self.redo, self.add_run, self.events, self.import_choices)
        return row(self.name, (self.facts, 1), *buttons)

    def _do(self, action: Callable[["DataPanel", Session], None]) -> None:
        with self.session.refusing():
            action(self, self.session)

    def _examine(self, recording: Recording) -> None:
        """Marks and new names leave the samples as they were, and so the survey stands."""
        before, self._shown = self._shown, recording
        same_types = before and [one.type for one in before.channels] == [one.type for one in recording.channels]
        if not (before and before.signal is recording.signal and same_types):
            self._survey, self._chosen, self._proposal = None, None, ((), None)
            work = partial(survey, recording)
            self.session.jobs.start(_SURVEY, work, partial(self._take_survey, recording), label="Checking the channels")

    def _propose(self, recording: Recording) -> None:
        """Which channels are analysed, where the protocol names none, depends on its method."""
        protocol = self.session.protocol
        if self._proposed_for != (key := (recording, protocol.method, protocol.method_revision)):
            self._proposed_for = key
            self.session.jobs.start(
                _PROPOSE, partial(proposed_channels, recording, protocol), partial(self._take_proposal, recording)
            )

    def _take_survey(self, recording: Recording, found: Survey) -> None:
        if self._shown is not None and recording.signal is self._shown.signal:
            self._survey = found
            self._show_channels()

    def _take_proposal(self, recording: Recording, proposal: tuple[tuple[int, ...], str | None]) -> None:
        if recording is self._shown:
            self._proposal = proposal
            self._show_channels()

    def _choose_channel(self, index: int) -> None:
        self._chosen = index
        self.signal.show_channel(index)
        self._show_spectrum()

    def _analysed(self, recording: Recording) -> list[int]:
        protocol = self.session.protocol
        return named_channels(recording, protocol) if protocol.preparation.channels else list(self._proposal[0])

    def _show_channels(self) -> None:
        if (recording := self._shown) is None or recording is not self.session.recording:
            return
        names, qualities = recording.channel_names, self._survey.qualities if self._survey else ()
        self.channels.show_channels(
            [names[n] for n in self._analysed(recording)], dict(zip(names, qualities, strict=False))
        )
        self.cap.show_cap(recording, [names[n] for n in self._analysed(recording)])
        self._show_spectrum()
        notes = [*recording.warnings, *(channel_warnings(recording, qualities) if qualities else ())]
        if self._proposal[1] and self._may_have_eeg and not self.session.protocol.preparation.channels:
            notes.append(self._proposal[1])
        self.assumptions.setText(
            "\n".join(f"• {note}" for note in dict.fromkeys(notes)) or "Nothing had to be assumed."
        )
        self._assumed.setFixedHeight(self.fontMetrics().height() * (7 if notes else 2) + 3 * PADDING + 16)

    def _show_spectrum(self) -> None:
        if (recording := self._shown) is not None:
            usual = self._analysed(recording) or range(len(recording.channels))
            self.spectrum.show_spectra(self._survey, recording.channel_names, usual, self._chosen)


def _fit_side(side: QWidget, several: bool) -> None:
    side.setMinimumWidth(_SIDE_WIDTHS[several][0])
    side.setMaximumWidth(_SIDE_WIDTHS[several][1])
