"""Guides the examiner through the minute that checks a set-up, and shows what it found."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout, QProgressBar, QWidget

from gkt_desktop.acquisition.checking.judging import judge
from gkt_desktop.acquisition.checking.minute import LENGTH_S, Minute, Wiring
from gkt_desktop.acquisition.recorder import Recorder
from gkt_desktop.acquisition.screens import Display
from gkt_desktop.gui.jobs import Jobs
from gkt_desktop.gui.preferences import preferences, remember_for_panel
from gkt_desktop.gui.theme import GAP, PADDING
from gkt_desktop.gui.widgets.cards import Banner, Tone
from gkt_desktop.gui.widgets.controls import Chooser, Icon, button
from gkt_desktop.gui.widgets.dialog import Dialog
from gkt_desktop.gui.widgets.layout import clear, column, row, scrolling
from gkt_desktop.gui.widgets.text import label, paragraph
from gkt_desktop.model.audit import shown_time
from gkt_desktop.model.labels import listed
from gkt_desktop.model.setup_check import SetupCheck, Standing

_JUDGE, _WIRING = "judge the set-up", "record.wiring"
_ICONS = {
    Standing.PASSED: ("check-circle", "good"),
    Standing.ADVICE: ("alert", "warning"),
    Standing.NOT_MEASURED: ("circle-outline", "faint"),
    Standing.FAILED: ("close-circle", "danger"),
}
_GUIDE = "Put the amplifier where it will be during the test, with nobody attached. Each of these is optional:"
_OURS = (
    "Fix it over the top left corner of the examinee's screen, which will flash.",
    "Lead the sound output or a sound sensor into a spare input. It will buzz.",
)
_THEIRS = (
    "Fix it where your program flashes. Let that show 10 items or more, at uneven gaps.",
    "Lead the sound into a spare input. Let your program play 10 items or more, at uneven gaps.",
)
_TEST_SIGNAL = "A sine or square wave of 1 to 30 Hz on the EEG's inputs: its size from lowest to highest."


def outcome_in_words(check: SetupCheck) -> str:
    def titles(standing: Standing) -> str:
        return listed(one.title.lower() for one in check.having(standing))

    if not check.has_passed:
        return f"Failed: {titles(Standing.FAILED)}."
    advice = f", with advice on {titles(Standing.ADVICE)}" * bool(check.having(Standing.ADVICE))
    return f"Passed{advice}." + f" Not measured: {titles(Standing.NOT_MEASURED)}." * bool(
        check.having(Standing.NOT_MEASURED)
    )


class CheckDialog(Dialog):
    checked = Signal(SetupCheck)

    def __init__(
        self, parent: QWidget, jobs: Jobs, recorder: Recorder, make_display: Callable[[], Display], display_name: str
    ) -> None:
        super().__init__(parent, "Check the set-up", size=(860, 600))
        self._jobs, self._recorder, self._make_display, self._display_name = jobs, recorder, make_display, display_name
        self.minute: Minute | None = None
        channels = [("None", None), *((one.name, place) for place, one in enumerate(recorder.stream.channels))]
        self.photodiode, self.microphone = (
            Chooser("Photodiode's channel", channels),
            Chooser("Sound's channel", channels),
        )
        self.test_signal = QDoubleSpinBox(maximum=1e6, decimals=1, suffix=" µV")
        self.test_signal.setSpecialValueText("None")
        self.test_signal.setAccessibleName("Size of the test signal")
        self.start = button("Start", self._switch, "play", kind="primary")
        self.progress = QProgressBar(maximum=round(LENGTH_S), textVisible=False)
        self.progress.setAccessibleName("Progress of the check")
        self.outcome, self._state, self._lines = Banner(), label("It takes a minute.", "muted"), column()
        self.ok.setProperty("kind", "plain")
        self.ok.setDefault(False)
        self.start.setDefault(True)
        self._editors = (self.photodiode, self.microphone, self.test_signal)
        wiring, hints = QGridLayout(), (*(_THEIRS if recorder.stream.has_markers else _OURS), _TEST_SIGNAL)
        wiring.setHorizontalSpacing(PADDING)
        wiring.setColumnStretch(2, 1)
        for line, title in enumerate(("Photodiode", "Sound", "Test signal")):
            for place, part in enumerate((label(title), self._editors[line], paragraph(hints[line], "caption"))):
                wiring.addWidget(part, line, place)
        starting = row(self.start, (self.progress, 1), self._state, gap=PADDING)
        self.set_content(column(paragraph(_GUIDE), wiring, starting, self.outcome, (scrolling(self._lines), 1)))
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._watch)
        self._recall_wiring()

    def show_check(self, check: SetupCheck) -> None:
        tone: Tone = "danger" if not check.has_passed else "warning" if check.having(Standing.ADVICE) else "good"
        self.outcome.say(f"{outcome_in_words(check)} Checked {shown_time(check.time)}.", tone)
        clear(self._lines)
        for one in check.measures:
            title = label(one.title, "strong")
            title.setFixedWidth(110)
            title.setAlignment(Qt.AlignmentFlag.AlignTop)
            icon = Icon(*_ICONS[one.standing], size=title.sizeHint().height())
            icon.setAccessibleName(one.standing.replace("_", " "))
            remedy = [paragraph(one.remedy, "caption")] if one.remedy else []
            line = row(icon, title, (column(paragraph(one.finding), *remedy, gap=GAP // 4), 1))
            for part in (icon, title):
                line.setAlignment(part, Qt.AlignmentFlag.AlignTop)
            self._lines.addLayout(line)
        self._lines.addStretch(1)

    def done(self, result: int) -> None:
        self._stop()
        self._jobs.cancel(_JUDGE)
        super().done(result)

    def _switch(self) -> None:
        if self.minute:
            self._stop()
            return
        wiring = Wiring(self.photodiode.value(), self.microphone.value(), self.test_signal.value() or None)
        remember_for_panel(_WIRING, [self._recorder.stream.name, wiring.photodiode, wiring.microphone])
        self.problem.say("")
        self.outcome.say("")
        clear(self._lines)
        self.minute = Minute(self._recorder, wiring, self._make_display(), self._display_name)
        self._show_running(True)

    def _watch(self) -> None:
        if (minute := self.minute) is None:
            return
        self.progress.setValue(min(int(minute.elapsed_s), self.progress.maximum()))
        self._state.setText(f"{max(1, round(LENGTH_S - minute.elapsed_s))} s to go")
        if minute.is_over:
            heard, self.minute = minute.stop(), None
            self._show_running(False)
            self.problem.say(minute.failure)
            if not minute.failure:
                self._jobs.start(_JUDGE, lambda _: judge(heard), self._take, failed=self.problem.say)

    def _take(self, check: SetupCheck) -> None:
        self.show_check(check)
        self.checked.emit(check)

    def _stop(self) -> None:
        if self.minute:
            self.minute.stop()
            self.minute = None
            self._show_running(False)

    def _show_running(self, is_running: bool) -> None:
        self._timer.start() if is_running else self._timer.stop()
        self.start.setText("Stop" if is_running else "Start")
        self.progress.setValue(0)
        self._state.setText("It takes a minute.")
        for editor in self._editors:
            editor.setEnabled(not is_running)

    def _recall_wiring(self) -> None:
        last = preferences().panels.get(_WIRING)
        if isinstance(last, list) and last[:1] == [self._recorder.stream.name]:
            for chooser, place in zip((self.photodiode, self.microphone), last[1:], strict=False):
                chooser.set_value(place)
