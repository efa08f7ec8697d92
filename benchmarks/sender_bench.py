"""Takes a simulated sender through a check of the set-up, a recording and its XDF file, in virtual time."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.senders import SENDERS, Link, Scene, Truth, connected, flashes, square_wave, write_xdf
from gkt_desktop.acquisition.checking.cues import FLASHES, cues
from gkt_desktop.acquisition.checking.judging import judge
from gkt_desktop.acquisition.checking.minute import Minute, Wiring
from gkt_desktop.acquisition.recorder import PULL_EVERY_S, Recorder
from gkt_desktop.acquisition.screens import Ready, Shown
from gkt_desktop.acquisition.sources.board import BoardAddress, BoardSource
from gkt_desktop.acquisition.sources.lsl import LslSource
from gkt_desktop.acquisition.sources.lsl_inlet import find_streams
from gkt_desktop.acquisition.writer import JournalWriter
from gkt_desktop.formats.journal.entries import Header, Mark
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording, stimuli_among
from gkt_desktop.model.setup_check import SetupCheck
from gkt_desktop.model.source import ImportOptions, Source
from gkt_desktop.model.stream_setup import StreamSetup

SCREEN_S = 0.017
"""The simulated screen lights up this long after the marker."""
TEST_SIGNAL_UV = 100.0
_CONNECTED_AT_S, _CUES_AT_S = 0.5, 1.0
_TRIAL_S = (-0.2, 1.0)


def setup_for(name: str) -> StreamSetup:
    """All that an examiner has to say. No stream tells which cap is on the head."""
    return StreamSetup(cap="biosemi64") if name.startswith("biosemi") else StreamSetup()


class Rig:
    def __init__(self, link: Link, setup: StreamSetup, with_their_markers: bool) -> None:
        self.link, self._waits = link, link.scene.random("pulls")
        link.advance(_CONNECTED_AT_S)
        truth = link.truth
        by_trigger = with_their_markers and truth.marker_stream is None
        if link.sender.board is None:
            found = {one.name: one for one in find_streams()}
            markers = found.get(truth.marker_stream) if with_their_markers else None
            self.source = LslSource(found[truth.signal_stream], markers, setup, by_trigger)
        else:
            self.source = BoardSource(BoardAddress(link.sender.board), setup, by_trigger)
        self.recorder = Recorder(self.source)

    def row_of(self, sent: int | None) -> int | None:
        if sent is None or self.link.sender.board is None:
            return sent
        return self.source.places.index((self.link.truth.preset, sent))

    def step(self) -> None:
        self.link.advance(PULL_EVERY_S + self._waits.exponential(0.001))
        self.recorder._pull()


@contextmanager
def rig(name: str, scene: Scene, with_their_markers: bool = False, setup: StreamSetup | None = None) -> Iterator[Rig]:
    with connected(SENDERS[name], scene) as link, patch.object(Recorder, "_repeat"):
        made = Rig(link, setup or setup_for(name), with_their_markers)
        try:
            yield made
        finally:
            made.recorder.close()


class ScriptedDisplay:
    """Shows the cues at times that the scene knew beforehand."""

    def __init__(self) -> None:
        screens = cues(with_flashes=True, sound=None).screens
        starts_s = _CUES_AT_S + np.cumsum([0, *(screen.ms / 1000 for screen in screens[:-1])])
        self._due = deque((at_s, screen) for at_s, screen in zip(starts_s, screens, strict=True) if screen.id >= 0)
        self.flashes = [(at_s, screen.ms / 1000) for at_s, screen in self._due if screen.id in FLASHES]
        self._report = None

    def light(self, times_s: np.ndarray) -> np.ndarray:
        return sum(flashes([at_s + SCREEN_S], lasting_s)(times_s) for at_s, lasting_s in self.flashes)

    def open(self, on_report) -> None:
        self._report = on_report
        on_report(Ready(display="Bench", refresh_hz=60, synchronised=True))

    def send(self, order) -> None:
        pass

    def close(self) -> None:
        pass

    def follow(self, link: Link) -> None:
        while self._report and self._due and self._due[0][0] <= link.now_s:
            at_s, screen = self._due.popleft()
            self._report(Shown(id=screen.id, time_s=link.product_time(at_s)))


def check(name: str, seed: int, with_their_markers: bool = False, setup=None, **scene) -> SetupCheck:
    display = ScriptedDisplay()
    markers = [(at_s, 1 + number % 5) for number, (at_s, _) in enumerate(display.flashes)]
    played = Scene(62, seed, **({"eeg": square_wave(TEST_SIGNAL_UV / 2, 2.0), "aux": display.light} | scene))
    with rig(name, replace(played, markers=markers), with_their_markers, setup) as made:
        wiring = Wiring(photodiode=made.row_of(made.link.truth.aux_channel), test_signal_uv=TEST_SIGNAL_UV)
        minute = Minute(made.recorder, wiring, display)
        while not minute.is_over:
            made.step()
            display.follow(made.link)
        return judge(minute.stop())


@dataclass(frozen=True)
class Recorded:
    recording: Recording
    truth: Truth
    times_s: np.ndarray
    """Each recorded sample's true time."""
    rows: dict[int, str]
    """The site at each of the recording's electrodes."""


def record(name: str, scene: Scene, path: Path, with_their_markers: bool = False, setup=None) -> Recorded:
    with rig(name, scene, with_their_markers, setup) as made:
        link, stream, stamps_s = made.link, made.recorder.stream, []
        header = Header(
            source=stream.name,
            sfreq=stream.sfreq,
            channels=stream.channels,
            protocol=Protocol(),
            order_seed=None if with_their_markers else 0,
            sender=stream.sender,
        )
        writer = JournalWriter(path.open("wb", buffering=0), lambda: nullcontext(path), header)
        for at_s, code in () if with_their_markers else scene.markers:
            writer.add(Mark(label=str(code), time_s=link.product_time(at_s)))
        made.recorder.record_to(writer)
        made.recorder.listeners.append(lambda chunk: stamps_s.append(chunk.times_s))
        while link.now_s < scene.duration_s:
            made.step()
            if len(stamps_s) % 1000 == 0:
                writer.flush()
        writer.finish()
        writer.close()
        truth, recording = link.truth, open_recording(Source(paths=(path,)))
        samples = link.first_sample + np.arange(recording.signal.n_samples)
        if "signal-restarts" in name:
            # What it sends before it is found again never arrives. Its stamps are its arrivals.
            arrivals_s = link.scene_time(np.concatenate(stamps_s))
            again = np.diff(arrivals_s).argmax() + 1
            samples[again:] += truth.delivery.arrivals_s.searchsorted(arrivals_s[again] - 1e-4) - samples[again]
        rows = {made.row_of(sent): site for sent, site in truth.sites.items()}
        return Recorded(recording, truth, truth.times_s[samples], rows)


def from_xdf(name: str, scene: Scene, path: Path) -> Recorded:
    truth = write_xdf(path, SENDERS[name], scene)
    recording = open_recording(Source(paths=(path,), options=ImportOptions(setup=setup_for(name))))
    return Recorded(recording, truth, truth.times_s[-recording.signal.n_samples :], dict(truth.sites))


def sitting(seed: int, duration_s: float = 120) -> Scene:
    """With losses from just over 20 ms to over a second, and a restart for the scripts."""
    random = np.random.default_rng(seed)
    shown_s = np.arange(3, duration_s - 3, 1.3)
    markers = [(at_s + random.uniform(0, 0.3), 1 + number % 5) for number, at_s in enumerate(shown_s)]
    losses = [(duration_s * (n + 1 + random.random() / 2) / 7, s) for n, s in enumerate((0.024, 0.05, 0.188, 0.4, 1.2))]
    return Scene(duration_s, seed, markers=markers, losses=losses, restarts=[(0.9 * duration_s, 2.0)])


def marker_errors_ms(recorded: Recorded, scene: Scene, delay_ms: float) -> np.ndarray:
    """Of the trials that an analysis would keep: the true time of its first sample, less that of the screen's light."""
    recording, errors_ms = recorded.recording, []
    lit_s, codes = np.array(scene.markers).T + np.array([[SCREEN_S], [0]])
    for event in stimuli_among(recording.events):
        zero = round((event.onset_s + delay_ms / 1000) * recording.sfreq)
        first, last = (zero + round(edge_s * recording.sfreq) for edge_s in _TRIAL_S)
        if first >= 0 and last < len(recorded.times_s) and not _is_marked(recording, first, last):
            nearest = np.abs(lit_s - recorded.times_s[zero]).argmin()
            is_right = event.label.lstrip("S ") == f"{codes[nearest]:g}"
            errors_ms.append(1000 * (recorded.times_s[zero] - lit_s[nearest]) if is_right else np.inf)
    return np.array(errors_ms)


def amplitude_error(recorded: Recorded, scene: Scene) -> float:
    """That of the worst electrode, as a share."""
    count, rows = round(10 * recorded.recording.sfreq), list(recorded.rows)
    true_uv = scene.eeg(recorded.times_s[:count], list(recorded.rows.values()))
    sizes = recorded.recording.signal.read(rows, 0, count).std(axis=1) / true_uv.std(axis=1)
    return float(np.abs(sizes - 1).max())


def losses_marked(recorded: Recorded) -> tuple[int, int, int]:
    """Those marked, all over 20 ms, and the gaps that the recording has."""
    slack = max(2, recorded.truth.delivery.transport.packet)
    lost = [recorded.times_s.searchsorted(at_s) for at_s, lost_s in recorded.truth.losses if lost_s > 0.02]
    marked = sum(_is_marked(recorded.recording, at - slack, at + slack) for at in lost)
    return marked, len(lost), len(recorded.recording.breaks)


def _is_marked(recording: Recording, first: int, last: int) -> bool:
    spans = [(span.start_s * recording.sfreq, span.stop_s * recording.sfreq) for span in recording.bad_spans]
    return any(start <= last and first <= stop for start, stop in [*spans, *((at, at) for at in recording.breaks)])
