"""Keeps the window responsive: loads libraries and kernels in the background, and collects garbage safely."""

import gc
import sys
from importlib import import_module

from PySide6.QtCore import QObject, QTimer

from gkt_desktop.gui.window import MainWindow
from gkt_desktop.model.progress import Progress

KERNELS = "kernels"

_LIBRARIES = ("scipy.signal", "scipy.stats", "gkt_desktop.engine.knowledge.opinions")
_COLLECT_MS = 500
_YOUNG_OBJECTS = 2000
_SWITCH_S = 0.0002


class Upkeep(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._jobs = window, window.session.jobs
        self._modules_seen = 0
        self._thorough = False
        self._timer = QTimer(self, interval=_COLLECT_MS)
        self._timer.timeout.connect(self._collect)
        window.session.recording_changed.connect(self._ask_thorough)
        self._jobs.ended.connect(self._job_ended)

    def start(self) -> None:
        # The window gives up the interpreter lock at each call into Qt. By default it then waits 5 ms to get it back.
        sys.setswitchinterval(_SWITCH_S)
        # Python would collect on whichever thread is running, and a Qt object freed on a worker crashes the program.
        gc.disable()
        self._timer.start()
        # Alone, because two threads that enter one library's circular imports from different ends can both fail.
        self._jobs.start("libraries", _load_libraries, self._warm_up, alone=True)

    def _warm_up(self, compiled: bool) -> None:
        if not compiled:
            self._window.status.background.setText("Preparing recurrence analysis (first start only)…")
        self._jobs.start(KERNELS, _load_kernels)

    def _job_ended(self, purpose: str) -> None:
        if purpose == KERNELS:
            self._window.status.background.clear()

    def _ask_thorough(self) -> None:
        self._thorough = True

    def _collect(self) -> None:
        if len(sys.modules) > self._modules_seen + 20:
            # What a library has just loaded lives for good; walking over it at each collection would stall the window.
            self._modules_seen = len(sys.modules)
            gc.freeze()
        elif self._thorough or gc.get_count()[2] >= 20:
            self._thorough = False
            gc.collect()
        elif gc.get_count()[0] > _YOUNG_OBJECTS:
            gc.collect(1)


def _load_libraries(progress: Progress) -> bool:
    """Returns whether the kernels are already compiled."""
    from gkt_desktop.acquisition.drafting import presets
    from gkt_desktop.methods import METHOD_IDS, get_method
    from gkt_desktop.recurrence.warmup import kernels_ready

    for name in progress.over(_LIBRARIES, "Loading"):
        import_module(name)
    for method_id in progress.over(METHOD_IDS, "Loading"):
        get_method(method_id)
    presets()
    return kernels_ready()


def _load_kernels(progress: Progress) -> None:
    from gkt_desktop.recurrence.warmup import warm_up

    warm_up(progress.is_cancelled)
