"""What a simulated sender gives out for a scene, and the truth by which to judge its reader."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from benchmarks.senders.outlet import Outlet
from benchmarks.senders.scene import Scene
from benchmarks.senders.transport import Delivery


@dataclass(frozen=True, eq=False)
class Sensor:
    """Where BrainFlow puts skin conductance or pulse, and the true time of each sample there."""

    preset: int
    row: int
    times_s: np.ndarray


@dataclass(frozen=True, eq=False)
class Truth:
    """Times are the scene's. Channels count from 0 as they are sent, or are BrainFlow's rows."""

    delivery: Delivery
    sites: Mapping[int, str]
    aux_channel: int | None = None
    trigger_channel: int | None = None
    reference_channels: tuple[int, ...] = ()
    """Their mean must be subtracted to get the scene's EEG."""
    microvolts_per_unit: float = 1.0
    compensation_s: float = 0.0
    """The fixed time that the sender takes off its stamps, by design or by mistake."""
    signal_stream: str | None = None
    marker_stream: str | None = None
    preset: int = 0
    """The one of BrainFlow's that `times_s` is about."""
    skin: Sensor | None = None
    pulse: Sensor | None = None

    @property
    def sfreq(self) -> float:
        """Nominal: the crystal is a little off."""
        return self.delivery.transport.sfreq

    @property
    def times_s(self) -> np.ndarray:
        """When each delivered sample was taken."""
        return self.delivery.times_s

    @property
    def filled(self) -> np.ndarray:
        return self.delivery.filled

    @property
    def losses(self) -> tuple[tuple[float, float], ...]:
        """The time of the first lost sample, and the duration."""
        return self.delivery.losses

    @property
    def delay_s(self) -> float:
        """The link's fixed delay, which only a photodiode can show."""
        return self.delivery.transport.delay_s


@dataclass(frozen=True, eq=False)
class Preset:
    rows: np.ndarray
    """rows × samples, as `get_board_data` gives them"""
    arrivals_s: np.ndarray


@dataclass(frozen=True, eq=False)
class Emission:
    truth: Truth
    outlets: tuple[Outlet, ...] = ()
    presets: Mapping[int, Preset] = field(default_factory=dict)


@dataclass(frozen=True)
class Sender:
    model: Callable[..., Emission]
    source: str
    """What it was written from."""
    board: int | None = None
    """BrainFlow's id. The others send over LSL."""
    accepted_commands: str = ".*"

    def emit(self, scene: Scene, commands: Sequence[str] = ()) -> Emission:
        """`commands` are those that a board was given by `config_board`."""
        return self.model(scene) if self.board is None else self.model(scene, commands)


def board_rows(
    scene: Scene, count: int, stamp_row: int, arrivals_s: np.ndarray, stamps_s: np.ndarray | None = None
) -> Preset:
    """Zeros but for the stamps, which BrainFlow takes from the wall clock: on arrival, unless others are given."""
    rows = np.zeros((count, len(arrivals_s)))
    rows[stamp_row] = scene.clocks.wall + (arrivals_s if stamps_s is None else stamps_s)
    return Preset(rows, arrivals_s)


def last_command(commands: Sequence[str], prefix: str, default: str) -> str:
    return next((command for command in reversed(commands) if command.startswith(prefix)), default)
