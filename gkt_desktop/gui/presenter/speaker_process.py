"""A speaker with a process of its own. The presenter holds Python's lock for most of each frame as it waits for the
display, and a speaker beside it would run dry.
"""

import gc
import multiprocessing
import os
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from threading import Thread

from gkt_desktop.acquisition.media import SOUND_RATE_HZ
from gkt_desktop.gui.presenter.speaker import Speaker
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.stored import Stored

_LOST = "The sound output has stopped. Check that the loudspeaker or headphones are connected, and go on."
_LATE = "A sound began {:.0f} ms late, as this computer is too busy. Close other programs, and go on."
_MOST_LATE_S = 0.1
_BEAT_S = 0.05
_MOST_IDLE_BEATS = 100
_MOST_SILENT_CHECKS = 10
_LOAD_PATIENCE_S = 60.0
# Enough for the track to have learnt the device's clock.
_SETTLING_SAMPLES = SOUND_RATE_HZ // 4


class _Order(Stored):
    load: str = ""
    play: tuple[str, ...] = ()
    at_s: float | None = None


class _State(Stored):
    """Sent only while the device takes samples, or with a fault. So silence means a lost device, or a hung process."""

    loaded: int = 0
    fault: str = ""


class SpeakerProcess:
    """Starts with the first sound that is loaded."""

    def __init__(self) -> None:
        self._process: BaseProcess | None = None
        self._pipe: Connection | None = None
        self._paths: set[str] = set()
        self._state, self._silent_checks = _State(), 0

    def load(self, path: str) -> None:
        """Returns once the sound can be played on time."""
        if path in self._paths:
            return
        self._pipe = self._pipe or self._start()
        self._paths.add(path)
        self._send(_Order(load=path))
        while self._state.loaded < len(self._paths):
            if not self._hear(_LOAD_PATIENCE_S):
                raise InputError(_LOST)

    def play(self, *paths: str, at_s: float | None = None) -> None:
        """As `Speaker.play`. It never fails: `check` does."""
        self._send(_Order(play=paths, at_s=at_s))

    def check(self) -> None:
        """Call it about ten times a second. Checks are counted and not seconds, so our own stall is no fault."""
        self._silent_checks += 1
        while self._hear(0):
            pass
        if self._pipe and self._silent_checks > _MOST_SILENT_CHECKS:
            raise InputError(_LOST)

    def close(self) -> None:
        if self._process and self._pipe:
            # It has nothing to save, and closing a device that has vanished can hang.
            self._process.kill()
            self._process.join()
            self._pipe.close()
        self._process, self._pipe, self._paths, self._state = None, None, set(), _State()

    def _start(self) -> Connection:
        context, ourselves = multiprocessing.get_context("spawn"), multiprocessing.current_process()
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        # A daemon may have no children, lest they outlive it. This one does not.
        was_daemon, ourselves.daemon = ourselves.daemon, False
        try:
            process.start()
        except OSError as error:
            raise InputError(f"Sounds cannot be played ({error.strerror}). Close other programs, and go on.") from None
        finally:
            ourselves.daemon = was_daemon
            theirs.close()
        self._process = process
        return ours

    def _send(self, order: _Order) -> None:
        if self._pipe:
            with suppress(OSError):
                self._pipe.send_bytes(order.model_dump_json().encode("utf-8"))

    def _hear(self, patience_s: float) -> bool:
        try:
            if not (self._pipe and self._pipe.poll(patience_s)):
                return False
            self._state, self._silent_checks = _State.model_validate_json(self._pipe.recv_bytes()), 0
        except (EOFError, OSError):
            raise InputError(_LOST) from None
        if self._state.fault:
            raise InputError(self._state.fault)
        return True


def _serve(pipe: Connection) -> None:
    Thread(target=_end_with_parent, daemon=True).start()
    # A collection could take longer than a buffer lasts.
    gc.disable()
    speaker = Speaker()
    with suppress(EOFError, OSError):
        try:
            _obey(pipe, speaker)
        except InputError as error:
            pipe.send_bytes(_State(fault=str(error)).model_dump_json().encode("utf-8"))
    speaker.close()


def _obey(pipe: Connection, speaker: Speaker) -> None:
    loaded, samples_told, idle_beats = 0, _SETTLING_SAMPLES, 0
    while True:
        if pipe.poll(_BEAT_S):
            order = _Order.model_validate_json(pipe.recv_bytes())
            if order.load:
                speaker.load(order.load)
                loaded += 1
            else:
                speaker.play(*order.play, at_s=order.at_s)
        elif (idle_beats := idle_beats + 1) > _MOST_IDLE_BEATS:
            # For a presenter that waits in `load`, and so makes no checks.
            raise InputError(_LOST)
        if speaker.track.worst_late_s > _MOST_LATE_S:
            raise InputError(_LATE.format(1000 * speaker.track.worst_late_s))
        if speaker.track.samples_given > samples_told:
            samples_told, idle_beats = speaker.track.samples_given, 0
            pipe.send_bytes(_State(loaded=loaded).model_dump_json().encode("utf-8"))


def _end_with_parent() -> None:
    """Even if the parent was killed, and whatever the other threads are stuck in."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
