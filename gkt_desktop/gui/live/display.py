"""Where the examinee's screen is, how late it shows things, and whether other software is told of each item."""

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox

from gkt_desktop.acquisition.marker_outlet import MarkerOutlet
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.schedule import marker_codes
from gkt_desktop.acquisition.screens import Appearance
from gkt_desktop.gui.live.check import CheckDialog, outcome_in_words
from gkt_desktop.gui.live.past_checks import earlier_delay_ms, last_with, past_checks, recent, remember_check
from gkt_desktop.gui.presenter.process import PresenterProcess
from gkt_desktop.gui.presenter.stage import Placement
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import column, holding, row
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.setup_check import SetupCheck

_CHECK_TIP = "One minute that measures rate, losses, bursts, scale and delay. Do it before the examinee is seated."


class DisplayCard(Card):
    def __init__(self, session: Session) -> None:
        super().__init__("Examinee's screen")
        self._session, self._protocol = session, Protocol()
        self._recorder: Recorder | None = None
        self.dialog: CheckDialog | None = None
        self.outlet: MarkerOutlet | None = None
        self.displays = Chooser("Display")
        self.delay_ms = QDoubleSpinBox(minimum=-500, maximum=500, decimals=1, suffix=" ms")
        self.delay_ms.setAccessibleName("Display delay")
        self.sound_delay_ms = QDoubleSpinBox(minimum=-500, maximum=500, decimals=1, suffix=" ms")
        self.sound_delay_ms.setAccessibleName("Sound delay")
        self._sound = holding(row(label("Sound delay"), (self.sound_delay_ms, 1)))
        self.check = button("Check and calibrate…", self._check, "timer-check-outline", tip=_CHECK_TIP)
        self.about_check = paragraph("", "caption")
        self.send_markers = QCheckBox("Send a number for each item over LSL")
        self.about_delay, self._codes = paragraph("", "caption"), paragraph("", "caption")
        self._outside = paragraph("Other software shows the items. Its markers must be the test's.", "muted")
        self.displays.setMinimumWidth(80)
        self._ours = holding(column(self.displays, self.send_markers, self._codes))
        self.body.addWidget(self._outside)
        self.body.addWidget(self._ours)
        self.body.addWidget(self.check)
        self.body.addWidget(self.about_check)
        self.body.addLayout(row(label("Display delay"), (self.delay_ms, 1)))
        self.body.addWidget(self._sound)
        self.body.addWidget(self.about_delay)
        self.displays.activated.connect(self.show_measured)
        self.send_markers.clicked.connect(self._switch_outlet)
        application = QGuiApplication.instance()
        if isinstance(application, QGuiApplication):
            application.screenAdded.connect(self._offer_displays)
            application.screenRemoved.connect(self._offer_displays)
        self.follow(None, self._protocol)
        self.show_measured()

    def follow(self, recorder: Recorder | None, protocol: Protocol) -> None:
        is_new, self._recorder, self._protocol = recorder is not self._recorder, recorder, protocol
        stream = recorder.stream if recorder else None
        self._offer_displays()
        self.check.setEnabled(stream is not None and stream.sender is not None)
        self._outside.setVisible(stream is not None and stream.has_markers)
        self._ours.setVisible(stream is None or not stream.has_markers)
        self._sound.setVisible(any(self._are_sounds))
        self._show_codes()
        if is_new:
            if stream and stream.simulated and len(QGuiApplication.screens()) == 1:
                self.displays.set_value(None)
            elif stream and self.displays.value() is None:
                self.displays.setCurrentIndex(0)
            self.show_measured()

    @property
    def checks(self) -> list[SetupCheck]:
        """Those of this set-up that still count, the oldest first."""
        return recent(self._past)

    @property
    def sounds_ms(self) -> float | None:
        """The delay of the items that are only a sound, if there are any."""
        return self.sound_delay_ms.value() if any(self._are_sounds) else None

    @property
    def test_delay_ms(self) -> float:
        return (self.sound_delay_ms if self._are_sounds and all(self._are_sounds) else self.delay_ms).value()

    @property
    def _are_sounds(self) -> list[bool]:
        return [item.is_only_sound for question in self._protocol.questions for item in question.items]

    @property
    def placement(self) -> Placement:
        name = self.displays.value()
        if name is None:
            return Placement(full_screen=False)
        return Placement(display=name, covers_examiner=name == self.screen().name())

    def make_display(self, presentation: Presentation) -> PresenterProcess:
        return PresenterProcess(Appearance.of(presentation), self.placement)

    def stop_calibrating(self) -> None:
        if self.dialog:
            self.dialog.reject()

    def show_measured(self) -> None:
        stream, past = self._recorder.stream if self._recorder else None, self._past
        timed, heard = last_with(past, "display_delay_ms"), last_with(past, "sound_delay_ms")
        earlier_ms = earlier_delay_ms(stream, self.placement.display) if stream and not stream.has_markers else None
        if timed and timed.display_delay_ms is not None:
            delay_ms, measured = timed.display_delay_ms, f"Measured {shown_time(timed.time)}."
        elif earlier_ms is not None:
            delay_ms, measured = earlier_ms, "Measured by an earlier release, which bursts could mislead: check again."
        else:
            delay_ms, measured = self._protocol.preparation.display_delay_ms, "Not measured for this set-up."
        self.delay_ms.setValue(delay_ms)
        sound_ms = heard.sound_delay_ms if heard else None
        self.sound_delay_ms.setValue(delay_ms if sound_ms is None else sound_ms)
        sounds = " That of sounds is not measured." if any(self._are_sounds) and sound_ms is None else ""
        self.about_delay.setText(f"How long after its marker an item appears. {measured}{sounds}")
        unchecked = "Not checked in the last 24 hours." if past else "Not yet checked."
        self.about_check.setText(outcome_in_words(past[-1]) if recent(past) else unchecked)
        self.about_check.setVisible(self.check.isEnabled())

    @property
    def _past(self) -> list[SetupCheck]:
        return past_checks(self._recorder.stream, self.placement.display) if self._recorder else []

    def _offer_displays(self) -> None:
        """The examiner's own comes last among the screens."""
        own = self.screen()
        options: list[tuple[str, str | None]] = [
            (f"Full screen on {'this display' if screen is own else screen.name()}", screen.name())
            for screen in sorted(QGuiApplication.screens(), key=lambda screen: screen is own)
        ]
        self.displays.offer([*options, ("In a small window, for practice", None)])

    def _check(self) -> None:
        if (recorder := self._recorder) is None:
            return
        name = self.placement.display

        def take(check: SetupCheck) -> None:
            remember_check(recorder.stream, name, check)
            self.show_measured()

        presentation = (self._protocol.presentation or Presentation()).changed(photodiode_patch=True)
        self.dialog = CheckDialog(self, self._session.jobs, recorder, lambda: self.make_display(presentation), name)
        self.dialog.checked.connect(take)
        self.dialog.finished.connect(lambda _: setattr(self, "dialog", None))
        if past := self._past:
            self.dialog.show_check(past[-1])
        self.dialog.open()

    def _switch_outlet(self, wanted: bool) -> None:
        self.outlet = None
        with self._session.refusing():
            self.outlet = MarkerOutlet() if wanted else None
        self.send_markers.setChecked(self.outlet is not None)
        self._show_codes()

    def _show_codes(self) -> None:
        names = {item.label: item.name for question in self._protocol.questions for item in question.items}
        codes = (f"{code} = {names[label]}" for label, code in marker_codes(self._protocol).items())
        self._codes.setText(", ".join(codes))
        self._codes.setVisible(self.outlet is not None)
