"""The presenter: shows the screens that it is sent, and reports their onsets and the key presses."""

from collections import deque
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QRectF, QSize, Qt, QTimer, Slot
from PySide6.QtGui import QGuiApplication, QPainter

from gkt_desktop.acquisition.screens import PAUSE_KEY, Appearance, Gone, Hint, Order, Play, Ready, Report
from gkt_desktop.acquisition.sources.base import now
from gkt_desktop.gui.presenter.frames import PROBE_FRAMES, FrameClock, is_synchronised
from gkt_desktop.gui.presenter.keys import key_press
from gkt_desktop.gui.presenter.painting import ScreenPainter
from gkt_desktop.gui.presenter.sound_device import BUFFER_MS
from gkt_desktop.gui.presenter.speaker_process import SpeakerProcess
from gkt_desktop.gui.presenter.surfaces import GlSurface, make_surface
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.stored import Stored

_WINDOW = QSize(560, 350)
_USUAL_REFRESH_HZ = 60.0
_DRAWS_REMEMBERED = 10
_SOUND_CHECK_MS = 100

SOUND_LEAD_S = (BUFFER_MS + 20) / 1000
"""From a frame's swap to its sound's turn at the device: one buffer, and 20 ms for the order to get there."""


class Placement(Stored):
    display: str = ""
    """The screen's name. Empty is the primary one."""
    full_screen: bool = True
    covers_examiner: bool = False
    """Then Esc also closes the presenter, so that the examiner can reach the controls."""


class Stage(QObject):
    def __init__(self, appearance: Appearance, placement: Placement, report: Callable[[Report], None]) -> None:
        super().__init__()
        self._placement, self._report = placement, report
        self._painter, self._speaker = ScreenPainter(appearance), SpeakerProcess()
        screens = {screen.name(): screen for screen in QGuiApplication.screens()}
        if placement.display and placement.display not in screens:
            raise InputError(f'The display "{placement.display}" is not connected. Connect it, or choose another.')
        self._display = screens.get(placement.display) or QGuiApplication.primaryScreen()
        self._clock = FrameClock(1 / (self._display.refreshRate() or _USUAL_REFRESH_HZ))
        self._probe_swaps_s: list[float] = []
        self._synchronised, self._last_swap_s, self._hint = False, 0.0, ""
        self._drawn_s, self._draw_times_s = 0.0, deque[float]([0.0], maxlen=_DRAWS_REMEMBERED)
        self.surface = make_surface(self._draw, self._swapped)
        self.surface.setTitle("Examinee's screen")
        self.surface.installEventFilter(self)
        self._wake = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._wake.timeout.connect(self.surface.update)
        self._sound_check = QTimer(self, interval=_SOUND_CHECK_MS)
        self._sound_check.timeout.connect(self._check_sound)

    def show(self) -> None:
        self.surface.setScreen(self._display)
        if self._placement.full_screen:
            self.surface.setGeometry(self._display.geometry())
            self.surface.setCursor(Qt.CursorShape.BlankCursor)
            self.surface.showFullScreen()
        else:
            corner = self._display.availableGeometry().bottomRight() - QPoint(_WINDOW.width(), _WINDOW.height())
            self.surface.setFlag(Qt.WindowType.WindowStaysOnTopHint)
            self.surface.setGeometry(QRect(corner - QPoint(24, 48), _WINDOW))
            self.surface.show()
        self.surface.requestActivate()

    @Slot(object)
    def obey(self, order: Order | None) -> None:
        """None means that the examiner's side has gone."""
        if order is None:
            self.leave()
            return
        if isinstance(order, Play):
            self._speaker.play()
            try:
                self._load(order)
            except InputError as error:
                self.leave(str(error))
                return
            self._clock.play(order.screens, now())
        elif not isinstance(order, Hint):
            self._clock.release(now())
        self._hint = order.text if isinstance(order, Hint) else ""
        self.surface.update()

    def leave(self, reason: str = "") -> None:
        if reason:
            self._report(Gone(reason=reason))
        self._sound_check.stop()
        self._speaker.close()
        QGuiApplication.exit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if pressed := key_press(event):
            self._report(pressed)
            if pressed.key == PAUSE_KEY and self._placement.covers_examiner:
                self.leave()
        return False

    @property
    def _draw_time_s(self) -> float:
        """Without vertical sync, drawing starts this long before a screen is due. A low guess never shows one early."""
        return min(self._draw_times_s)

    def _load(self, play: Play) -> None:
        pixels = self.surface.size() * self.surface.devicePixelRatio()
        for content in {content for screen in play.screens for content in (screen.content, *screen.examples)}:
            if content.picture and self._painter.picture(content.picture, pixels).isNull():
                raise InputError("An item's picture can no longer be read. Put its file back, and go on.")
            if content.sound:
                self._speaker.load(content.sound)
                self._sound_check.start()

    def _check_sound(self) -> None:
        try:
            self._speaker.check()
        except InputError as error:
            self.leave(str(error))

    def _draw(self, painter: QPainter) -> None:
        before, self._drawn_s = self._clock.screen, now()
        if self._synchronised:
            screen = self._clock.draw_for(max(now(), self._last_swap_s + self._clock.period_s))
        else:
            screen = self._clock.draw_for(now() + self._draw_time_s)
        if screen is not before and screen.id >= 0:
            self._hint = ""
        self._painter.paint(painter, QRectF(0, 0, self.surface.width(), self.surface.height()), screen, self._hint)

    def _swapped(self) -> None:
        self._last_swap_s, clock = now(), self._clock
        self._draw_times_s.append(self._last_swap_s - self._drawn_s)
        if shown := clock.swapped(self._last_swap_s):
            if sounds := [one.sound for one in (clock.screen.content, *clock.screen.examples) if one.sound]:
                self._speaker.play(*sounds, at_s=self._last_swap_s + SOUND_LEAD_S)
            if shown.id >= 0:
                self._report(shown)
        is_probing = len(self._probe_swaps_s) < PROBE_FRAMES
        if is_probing:
            self._probe()
        if is_probing or self._synchronised:
            # Drawing every frame keeps the swaps in step with the display.
            self.surface.update()
        elif clock.due_s is not None:
            self._wake.start(max(0, int(1000 * (clock.due_s - now() - self._draw_time_s))))

    def _probe(self) -> None:
        self._probe_swaps_s.append(self._last_swap_s)
        if len(self._probe_swaps_s) == PROBE_FRAMES:
            period_s = self._clock.period_s
            self._synchronised = isinstance(self.surface, GlSurface) and is_synchronised(self._probe_swaps_s, period_s)
            self._report(Ready(display=self._display.name(), refresh_hz=1 / period_s, synchronised=self._synchronised))
