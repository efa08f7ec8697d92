"""One simulated clock behind all that the product can read the time from."""

from benchmarks.senders.scene import Clocks


class VirtualClock:
    """Stands in for the module `time`. Time passes only in `sleep`."""

    def __init__(self, epochs: Clocks) -> None:
        self.epochs, self.now_s = epochs, 0.0

    def perf_counter(self) -> float:
        return self.epochs.perf_counter + self.now_s

    def time(self) -> float:
        return self.epochs.wall + self.now_s

    def local_clock(self) -> float:
        return self.epochs.lsl + self.now_s

    def sleep(self, seconds: float) -> None:
        self.now_s += seconds
