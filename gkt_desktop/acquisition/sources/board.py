"""Amplifiers that BrainFlow drives: OpenBCI, Muse, Unicorn and others. BrainFlow is an optional extra."""

import time
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from gkt_desktop.acquisition.sources.base import Chunk, LiveSource, Stream, now
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.recording import Channel, ChannelType

SYNTHETIC_BOARD = -1
NOT_INSTALLED = 'BrainFlow is not installed. Install it with: pip install "gkt-desktop[brainflow]"'
_OTHER_ROWS = {
    "eda_channels": ("Skin", ChannelType.SKIN),
    "ppg_channels": ("Pulse", ChannelType.PULSE),
    "analog_channels": ("Analog", ChannelType.OTHER),
}


@dataclass(frozen=True)
class BoardAddress:
    """Each board needs only some of these; BrainFlow's manual says which."""

    board: int
    serial_port: str = ""
    mac_address: str = ""
    serial_number: str = ""
    ip_address: str = ""
    ip_port: int = 0


def is_installed() -> bool:
    return find_spec("brainflow") is not None


def list_boards() -> dict[str, int]:
    """By name. Of BrainFlow's boards that are no device only the synthetic one is offered: another multicasts."""
    boards = (board for board in _board_shim().BoardIds if board.value >= SYNTHETIC_BOARD)
    return {board.name.removesuffix("_BOARD").replace("_", " ").title(): board.value for board in boards}


class BoardSource(LiveSource):
    def __init__(self, address: BoardAddress) -> None:
        shim = _board_shim()
        self._error = shim.BrainFlowError
        name = next((name for name, board in list_boards().items() if board == address.board), None)
        if name is None:
            raise InputError(f"BrainFlow's board {address.board} is not offered. Choose one from the list.")
        shim.BoardShim.disable_board_logger()
        parameters = shim.BrainFlowInputParams()
        for field in ("serial_port", "mac_address", "serial_number", "ip_address", "ip_port"):
            setattr(parameters, field, getattr(address, field))
        self._board = shim.BoardShim(address.board, parameters)
        try:
            description = shim.BoardShim.get_board_descr(address.board)
            channels = _channels(description)
            if not channels:
                raise InputError(f"The {name} board sends no EEG, skin conductance or pulse. Choose another.")
            self._board.prepare_session()
            self._board.start_stream()
        except self._error as error:
            self.close()
            raise InputError(
                f"The {name} board did not start ({error}). Check that it is on, and its port or address."
            ) from None
        self._rows, self._time_row = list(channels), description["timestamp_channel"]
        simulated = address.board == SYNTHETIC_BOARD
        self.stream = Stream(f"BrainFlow {name}", description["sampling_rate"], tuple(channels.values()), simulated)
        if not simulated:
            self.remarks = ("BrainFlow stamps samples as they arrive, so a radio link's delay is in the timing.",)

    def pull(self) -> Chunk:
        try:
            data = self._board.get_board_data()
        except self._error:
            return self.nothing()
        # BrainFlow stamps by the wall clock, which can be set at any time, so the offset is taken anew.
        return Chunk(data[self._rows], data[self._time_row] + _wall_clock_offset())

    def close(self) -> None:
        with suppress(self._error):
            self._board.release_session()


def _board_shim() -> Any:
    if not is_installed():
        raise InputError(NOT_INSTALLED)
    from brainflow import board_shim

    return board_shim


def _wall_clock_offset() -> float:
    # Of three readings the middle one, in case this thread lost the processor between the two clocks.
    return sorted(now() - time.time() for _ in range(3))[1]


def _channels(description: dict[str, Any]) -> dict[int, Channel]:
    """By row of BrainFlow's data."""
    names = [name for name in description.get("eeg_names", "").split(",") if name]
    channels = {
        row: Channel(names[place] if place < len(names) else f"EEG {place + 1}")
        for place, row in enumerate(description.get("eeg_channels", ()))
    }
    for key, (name, channel_type) in _OTHER_ROWS.items():
        for place, row in enumerate(description.get(key, ())):
            channels.setdefault(row, Channel(f"{name} {place + 1}", channel_type, ""))
    return channels
