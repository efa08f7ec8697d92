"""Where the examinee's screen is, how late it shows things, and whether other software is told of each item."""

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox

from gkt_desktop.acquisition.calibration import Delay
from gkt_desktop.acquisition.marker_outlet import MarkerOutlet
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.schedule import marker_codes
from gkt_desktop.acquisition.screens import Appearance
from gkt_desktop.gui.live.delay import Calibration, store_delay, stored_delay_ms
from gkt_desktop.gui.presenter.process import PresenterProcess
from gkt_desktop.gui.presenter.stage import Placement
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.widgets.cards import Card
from gkt_desktop.gui.widgets.controls import Chooser, button
from gkt_desktop.gui.widgets.layout import column, holding, row
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.setup_check import SetupCheck

_CALIBRATION_TIP = "Fix a photodiode over the top left corner of the examinee's screen, and choose its channel."


class DisplayCard(Card):
    def __init__(self, session: Session) -> None:
        super().__init__("Examinee's screen")
        self._session, self._protocol = session, Protocol()
        self._recorder: Recorder | None = None
        self.calibration: Calibration | None = None
        self.outlet: MarkerOutlet | None = None
        self.checks: list[SetupCheck] = []
        self.displays, self.photodiode = Chooser("Display"), Chooser("Photodiode's channel")
        self.delay_ms = QDoubleSpinBox(minimum=-500, maximum=500, decimals=1, suffix=" ms")
        self.delay_ms.setAccessibleName("Display delay")
        self.calibrate = button("Calibrate", self._calibrate, tip=_CALIBRATION_TIP)
        self.send_markers = QCheckBox("Send a number for each item over LSL")
        self.about_delay, self._codes = paragraph("", "caption"), paragraph("", "caption")
        self._outside = paragraph("Other software shows the items. Its markers must be the test's.", "muted")
        for chooser in (self.displays, self.photodiode):
            chooser.setMinimumWidth(80)
        calibrating = row(label("Photodiode"), (self.photodiode, 1), self.calibrate)
        self._ours = holding(column(self.displays, calibrating, self.send_markers, self._codes))
        self.body.addWidget(self._outside)
        self.body.addWidget(self._ours)
        self.body.addLayout(row(label("Display delay"), (self.delay_ms, 1)))
        self.body.addWidget(self.about_delay)
        self.displays.activated.connect(self._show_delay)
        self.send_markers.clicked.connect(self._switch_outlet)
        application = QGuiApplication.instance()
        if isinstance(application, QGuiApplication):
            application.screenAdded.connect(self._offer_displays)
            application.screenRemoved.connect(self._offer_displays)
        self.follow(None, self._protocol)

    def follow(self, recorder: Recorder | None, protocol: Protocol) -> None:
        is_new, self._recorder, self._protocol = recorder is not self._recorder, recorder, protocol
        stream = recorder.stream if recorder else None
        self._offer_displays()
        self.photodiode.offer((one.name, row) for row, one in enumerate(stream.channels if stream else ()))
        self.calibrate.setEnabled(stream is not None and not stream.simulated)
        self._outside.setVisible(stream is not None and stream.has_markers)
        self._ours.setVisible(stream is None or not stream.has_markers)
        self._show_codes()
        if is_new:
            if stream and stream.simulated and len(QGuiApplication.screens()) == 1:
                self.displays.set_value(None)
            elif stream and self.displays.value() is None:
                self.displays.setCurrentIndex(0)
            self._show_delay()

    @property
    def placement(self) -> Placement:
        name = self.displays.value()
        if name is None:
            return Placement(full_screen=False)
        return Placement(display=name, covers_examiner=name == self.screen().name())

    def make_display(self, presentation: Presentation) -> PresenterProcess:
        return PresenterProcess(Appearance.of(presentation), self.placement)

    def stop_calibrating(self) -> None:
        if self.calibration:
            self.calibration.stop()

    def _offer_displays(self) -> None:
        """The examiner's own comes last among the screens."""
        own = self.screen()
        options: list[tuple[str, str | None]] = [
            (f"Full screen on {'this display' if screen is own else screen.name()}", screen.name())
            for screen in sorted(QGuiApplication.screens(), key=lambda screen: screen is own)
        ]
        self.displays.offer([*options, ("In a small window, for practice", None)])

    def _show_delay(self) -> None:
        stream = self._recorder.stream if self._recorder else None
        ours = stream is not None and not stream.has_markers
        stored = stored_delay_ms(self.placement.display, stream.name) if stream and ours else None
        self.delay_ms.setValue(self._protocol.preparation.display_delay_ms if stored is None else stored)
        measured = "Not measured for this display and source." if stored is None else "As last measured."
        self.about_delay.setText(f"How long after its marker an item appears. {measured if ours else ''}")

    def _calibrate(self) -> None:
        if self._recorder and not (self.calibration and self.calibration.is_running):
            display = self.make_display((self._protocol.presentation or Presentation()).changed(photodiode_patch=True))
            self.calibration = Calibration(self._recorder, self.photodiode.value(), display, self)
            self.calibration.measured.connect(self._take_delay)
            self.calibration.failed.connect(self._session.refuse)

    def _take_delay(self, delay: Delay) -> None:
        if self._recorder:
            store_delay(self.placement.display, self._recorder.stream.name, round(delay.median_ms, 1))
            self.delay_ms.setValue(delay.median_ms)
            self.about_delay.setText(f"The median of {delay.flashes} flashes, all within {delay.spread_ms:.1f} ms.")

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
