"""Stands in for the sessions of BrainFlow's `BoardShim` with a simulated board. No device or port is opened."""

import re

import numpy as np

from benchmarks.senders.emission import Emission, Sender
from benchmarks.senders.scene import Scene
from benchmarks.senders.virtual_clock import VirtualClock


class Device:
    """The sender in its scene, with the commands that it has been given."""

    def __init__(self, sender: Sender, scene: Scene, clock: VirtualClock) -> None:
        self.sender, self.scene, self.clock = sender, scene, clock
        self.commands: list[str] = []
        self.started_s = 0.0
        self.is_taken = False
        self._emission: Emission | None = None

    @property
    def emission(self) -> Emission:
        self._emission = self._emission or self.sender.emit(self.scene, self.commands)
        return self._emission

    def command(self, text: str) -> None:
        self.commands.append(text)
        self._emission = None

    def arrived(self, preset: int, by_s: float) -> int:
        """How many samples. A preset that is switched off has none."""
        sent = self.emission.presets.get(preset)
        return int(sent.arrivals_s.searchsorted(by_s, "right")) if sent else 0


def shim_for(device: Device) -> type:
    """The boards' descriptions still come from the real library."""
    from brainflow.board_shim import BoardShim, BrainFlowError, BrainFlowExitCodes

    def require(condition: object, code: str) -> None:
        if not condition:
            raise BrainFlowError("the simulated board refuses", BrainFlowExitCodes[code].value)

    class VirtualShim(BoardShim):
        _is_prepared = False
        _stopped_s: float | None = None
        _room = 0

        def __del__(self) -> None:
            pass

        def is_prepared(self) -> bool:
            return self._is_prepared

        def prepare_session(self) -> None:
            require(self.board_id == device.sender.board, "BOARD_NOT_READY_ERROR")
            require(self._is_prepared or not device.is_taken, "ANOTHER_BOARD_IS_CREATED_ERROR")
            self._is_prepared = device.is_taken = True

        def config_board(self, config: str) -> str:
            require(self._is_prepared, "BOARD_NOT_CREATED_ERROR")
            require(re.fullmatch(device.sender.accepted_commands, config), "INVALID_ARGUMENTS_ERROR")
            device.command(config)
            return ""

        def get_board_sampling_rate(self, preset: int = 0) -> int:
            require(self._is_prepared, "BOARD_NOT_CREATED_ERROR")
            truth = device.emission.truth
            return int(truth.sfreq) if preset == truth.preset else self.get_sampling_rate(self.board_id, preset)

        def start_stream(self, num_samples: int = 450_000, streamer_params: str | None = None) -> None:
            require(self._is_prepared, "BOARD_NOT_CREATED_ERROR")
            require(self._stopped_s != np.inf, "STREAM_ALREADY_RUN_ERROR")
            device.started_s, self._stopped_s, self._room = device.clock.now_s, np.inf, num_samples
            self._next: dict[int, int] = {}

        def stop_stream(self) -> None:
            require(self._stopped_s == np.inf, "STREAM_THREAD_IS_NOT_RUNNING")
            self._stopped_s = device.clock.now_s

        def get_board_data_count(self, preset: int = 0) -> int:
            return len(self._waiting(preset))

        def get_board_data(self, num_samples: int | None = None, preset: int = 0) -> np.ndarray:
            taken = self._waiting(preset)[:num_samples]
            if preset not in device.emission.presets:
                return np.empty((self.get_num_rows(self.board_id, preset), 0))
            self._next[preset] = taken.stop
            return device.emission.presets[preset].rows[:, taken.start : taken.stop].copy()

        def release_session(self) -> None:
            require(self._is_prepared, "BOARD_NOT_CREATED_ERROR")
            self._is_prepared = device.is_taken = False
            self._stopped_s = None

        def _waiting(self, preset: int) -> range:
            require(self._is_prepared, "BOARD_NOT_CREATED_ERROR")
            require(self._stopped_s is not None, "EMPTY_BUFFER_ERROR")
            if preset not in device.emission.presets:
                require(preset in self.get_board_presets(self.board_id), "INVALID_ARGUMENTS_ERROR")
            stop = device.arrived(preset, min(device.clock.now_s, self._stopped_s))
            start = self._next[preset] if preset in self._next else device.arrived(preset, device.started_s)
            return range(max(start, stop - self._room), stop)

    return VirtualShim
