"""A simulated link from an amplifier to the computer. Its figures are assumptions: makers publish none."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.senders.scene import Scene

CRYSTAL_PPM = (30, 200)
STALL_EVERY_S = 20.0
STALL_S = (0.01, 0.05)


@dataclass(frozen=True)
class Transport:
    sfreq: float
    packet: int
    """Samples that travel, and are lost, together."""
    delay_s: float
    """The least time from a packet's last sample to its arrival."""
    jitter_s: float
    """The mean of an exponential wait on top of that. Now and then the computer stalls as well."""
    poll_s: float = 0.0
    """Packets are handed over only this often, as by Bluetooth or by a program that sleeps."""
    fills: bool = False
    """The driver makes up lost samples once the next packet has come."""


@dataclass(frozen=True, eq=False)
class Delivery:
    """The arrays have one entry for each sample that is delivered."""

    transport: Transport
    numbers: np.ndarray
    """As the amplifier counts, from 0."""
    times_s: np.ndarray
    arrivals_s: np.ndarray
    filled: np.ndarray
    losses: tuple[tuple[float, float], ...]

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, which: slice | np.ndarray) -> "Delivery":
        arrays = ("numbers", "times_s", "arrivals_s", "filled")
        return replace(self, **{name: getattr(self, name)[which] for name in arrays})

    @property
    def packet_ends(self) -> np.ndarray:
        """The places of the packets' last samples."""
        return np.flatnonzero((self.numbers + 1) % self.transport.packet == 0)

    @property
    def batch_ends(self) -> np.ndarray:
        """The places of the last of the samples that arrive at one time."""
        return np.flatnonzero(np.diff(self.arrivals_s, append=np.inf) > 0)

    def one_by_one(self, each_s: float = 1e-5) -> np.ndarray:
        """When a program that handles the samples singly gets to each."""
        turns = np.arange(len(self)) * each_s
        return np.maximum.accumulate(self.arrivals_s - turns) + turns


def deliver(scene: Scene, transport: Transport, sensor: str = "") -> Delivery:
    """A device's other sensors have the same crystal and the same losses, but their own packets."""
    crystal, random, size = scene.random("crystal"), scene.random("link" + sensor), transport.packet
    true_sfreq = transport.sfreq * (1 + crystal.choice([-1e-6, 1e-6]) * crystal.uniform(*CRYSTAL_PPM))
    packet_s, count = size / true_sfreq, int(scene.duration_s * true_sfreq / size)
    times_s = (np.arange(count * size) + random.random()) / true_sfreq
    stalls_s = (random.random(count) < packet_s / STALL_EVERY_S) * random.uniform(*STALL_S, count)
    waits_s = transport.delay_s + random.exponential(transport.jitter_s, count) + stalls_s
    arrivals_s = np.maximum.accumulate(times_s[size - 1 :: size] + waits_s)
    if transport.poll_s:
        steps_s = transport.poll_s * random.uniform(1, 1.05, int(arrivals_s[-1] / transport.poll_s) + 2)
        polls_s = np.cumsum(steps_s)
        arrivals_s = polls_s[polls_s.searchsorted(arrivals_s)]

    lost = np.zeros(count, bool)
    for time_s, duration_s in scene.losses:
        first = round(time_s / packet_s)
        lost[first : first + max(1, round(duration_s / packet_s))] = True
    edges = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2)
    losses = tuple((float(times_s[start * size]), float((stop - start) * packet_s)) for start, stop in edges)
    arrivals_s = np.minimum.accumulate(np.where(lost, np.inf, arrivals_s)[::-1])[::-1]
    everything = Delivery(
        transport, np.arange(count * size), times_s, arrivals_s.repeat(size), lost.repeat(size), losses
    )
    return everything[np.isfinite(everything.arrivals_s) if transport.fills else ~everything.filled]
