"""A simulated examinee who responds to what is shown, for practice without hardware."""

from abc import abstractmethod
from collections.abc import Callable
from queue import SimpleQueue

import numpy as np

from gkt_desktop.acquisition.schedule import Purpose, Showing
from gkt_desktop.acquisition.sources.base import Chunk, LiveSource, Stream, now
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.presentation import Paradigm, Presentation
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import Channel, ChannelType
from gkt_desktop.simulation.examinee import TARGET_KEY, Examinee, add_at
from gkt_desktop.simulation.head import SITES, head_of
from gkt_desktop.simulation.screening import FINGER_CHANNELS, finger_signals

NAME = "Simulated examinee"
SFREQ = 250.0
# Like an amplifier it delivers a little late, which leaves time to hear of an item before its response is due.
_LAG_S = 0.1
_FINGER_RESPONSE_S = 40.0
_BLEND_S = 2.0


class SimulatedSource(LiveSource):
    """An endless background, to which the response to each showing is added."""

    piece_s = 30.0
    """The background is made in pieces of this length, blended into each other."""

    def __init__(self, channels: tuple[Channel, ...], seed: int) -> None:
        self.stream = Stream(NAME, SFREQ, channels, simulated=True)
        self.on_key: Callable[[str, float], None] = lambda key, time_s: None
        self._rng = np.random.default_rng(seed)
        self._seen: SimpleQueue[tuple[Showing, float]] = SimpleQueue()
        self._presses: list[tuple[float, str]] = []
        self._ahead = self._background(round(self.piece_s * SFREQ))
        self._began_s, self._sent = now(), 0

    def see(self, showing: Showing, time_s: float) -> None:
        self._seen.put((showing, time_s))

    def pull(self) -> Chunk:
        count = max(0, int((now() - _LAG_S - self._began_s) * SFREQ) - self._sent)
        self._extend(count)
        while not self._seen.empty():
            showing, time_s = self._seen.get()
            wave, start = self._response(showing), round((time_s - self._began_s) * SFREQ) - self._sent
            self._extend(start + wave.shape[1])
            add_at(self._ahead, max(0, start), wave[:, max(0, -start) :])
            if press := self._press(showing):
                self._presses = sorted([*self._presses, (time_s + press[1], press[0])])
        while self._presses and self._presses[0][0] <= now():
            time_s, key = self._presses.pop(0)
            self.on_key(key, time_s)
        samples, self._ahead = self._ahead[:, :count].copy(), self._ahead[:, count:]
        self._sent += count
        return Chunk(samples, self._began_s + np.arange(self._sent - count, self._sent) / SFREQ)

    @abstractmethod
    def _background(self, n_samples: int) -> FloatArray: ...

    @abstractmethod
    def _response(self, showing: Showing) -> FloatArray: ...

    def _press(self, showing: Showing) -> tuple[str, float] | None:
        """The key and its response time."""
        return None

    def _extend(self, n_samples: int) -> None:
        blend = round(_BLEND_S * SFREQ)
        rising = np.sin(np.linspace(0, np.pi / 2, blend)) ** 2
        while self._ahead.shape[1] < n_samples + blend:
            piece = self._background(round(self.piece_s * SFREQ))
            piece[:, :blend] = piece[:, :blend] * rising + self._ahead[:, -blend:] * (1 - rising)
            self._ahead = np.concatenate([self._ahead[:, :-blend], piece], axis=1)


class SimulatedEeg(SimulatedSource):
    def __init__(self, protocol: Protocol, examinee: Examinee, seed: int) -> None:
        personal = np.random.default_rng([seed, 1])
        self._examinee, self._head = examinee, head_of(tuple(SITES), personal)
        self._slowing_s = examinee.probe_slowing_s(personal)
        super().__init__(
            tuple(Channel(name, ChannelType.EOG if name == "EOG" else ChannelType.EEG) for name in SITES), seed
        )
        self.counted = ""
        """During a known-answer test, the label of the chosen number."""
        self._keys = (protocol.presentation or Presentation()).response_keys
        self._roles = {item.label: item.role for question in protocol.questions for item in question.items}
        for question in protocol.questions if protocol.is_search and examinee.knowing else ():
            candidates = question.items_of(Role.IRRELEVANT)
            chosen = candidates[self._rng.integers(len(candidates))]
            self._roles[chosen.label] = Role.PROBE
            self.remarks += (f'The simulated examinee had chosen "{chosen.name}".',)

    def _background(self, n_samples: int) -> FloatArray:
        return self._examinee.background(self._head, n_samples, SFREQ, self._rng)

    def _response(self, showing: Showing) -> FloatArray:
        if self.counted:
            p300_uv = self._examinee.p300_uv * (showing.label == self.counted)
        else:
            p300_uv = self._examinee.p300_to(self._role(showing))
        return self._examinee.response(p300_uv, self._head, SFREQ, self._rng)

    def _press(self, showing: Showing) -> tuple[str, float] | None:
        if not showing.right_key:
            return None
        key, delay_s = self._examinee.key_press(self._role(showing), self._slowing_s, self._rng)
        if showing.right_key == self._keys.seen:
            return showing.right_key, delay_s
        return self._keys.target if key == TARGET_KEY else self._keys.other, delay_s

    def _role(self, showing: Showing) -> Role:
        if showing.purpose in (Purpose.DIGITS, Purpose.RECALL):
            return Role.TARGET if showing.right_key == self._keys.target else Role.IRRELEVANT
        return self._roles.get(showing.label, Role.IRRELEVANT)


class SimulatedFingers(SimulatedSource):
    """For a screening. Only the skin conductance responds: a change of pulse rate cannot be added on."""

    piece_s = 1200.0

    def __init__(self, knowing: bool, seed: int) -> None:
        super().__init__(FINGER_CHANNELS, seed)
        self._sizes = {"I": 0.4, "R": 2.0 if knowing else 0.75}

    def _background(self, n_samples: int) -> FloatArray:
        return finger_signals((), (), n_samples, SFREQ, self._rng)

    def _response(self, showing: Showing) -> FloatArray:
        size, n_samples = self._sizes.get(showing.label[:1].upper(), 1.0), round(_FINGER_RESPONSE_S * SFREQ)
        aroused, calm = (finger_signals([0.0], [one], n_samples, SFREQ, np.random.default_rng(0)) for one in (size, 0))
        return np.asarray((aroused - calm) * [[self._rng.lognormal(0, 0.3)], [0.0]])


def simulated_source(protocol: Protocol, knowing: bool, seed: int) -> SimulatedSource:
    if protocol.presentation and protocol.presentation.paradigm is Paradigm.FIXED_ORDER:
        return SimulatedFingers(knowing, seed)
    return SimulatedEeg(protocol, Examinee(knowing=knowing), seed)
