"""Amplifiers that BrainFlow drives: OpenBCI, Muse, Unicorn and others. BrainFlow is added by the user."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from gkt_desktop.acquisition.sources.base import Chunk
from gkt_desktop.acquisition.sources.brainflow_library import board_shim
from gkt_desktop.acquisition.sources.clocks import WallClock
from gkt_desktop.acquisition.sources.described import DescribedSource
from gkt_desktop.acquisition.sources.presets import Joiner, SideStream
from gkt_desktop.formats.streams.declared import Declared, DeclaredChannel
from gkt_desktop.formats.streams.devices import Board, Rows, device_of_board
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.stream_setup import StreamSetup

SYNTHETIC_BOARD = -1
_USUAL_ROWS = (
    Rows(key="eda_channels", name="Skin", type=ChannelType.SKIN),
    Rows(key="ppg_channels", name="Pulse", type=ChannelType.PULSE),
    Rows(key="analog_channels", name="Analog"),
)
_USEFUL = (ChannelType.EEG, ChannelType.SKIN, ChannelType.PULSE)

Place = tuple[int, int]
"""A preset, and a row of its data."""


@dataclass(frozen=True)
class BoardAddress:
    """Each board needs only some of these; BrainFlow's manual says which."""

    board: int
    serial_port: str = ""
    mac_address: str = ""
    serial_number: str = ""
    ip_address: str = ""
    ip_port: int = 0
    commands: str = ""
    """For the board itself, with spaces between them. They follow those that its row in the table gives."""


def list_boards() -> dict[str, int]:
    """By name. Of BrainFlow's boards that are no device only the synthetic one is offered: another multicasts."""
    boards = (board for board in board_shim().BoardIds if board.value >= SYNTHETIC_BOARD)
    return {board.name.removesuffix("_BOARD").replace("_", " ").title(): board.value for board in boards}


class BoardSource(DescribedSource):
    def __init__(
        self, address: BoardAddress, setup: StreamSetup | None = None, has_trigger_markers: bool = False
    ) -> None:
        shim = board_shim()
        self._error = shim.BrainFlowError
        name = next((name for name, board in list_boards().items() if board == address.board), None)
        if name is None:
            raise InputError(f"BrainFlow's board {address.board} is not offered. Choose one from the list.")
        parameters = shim.BrainFlowInputParams()
        for field in ("serial_port", "mac_address", "serial_number", "ip_address", "ip_port"):
            setattr(parameters, field, getattr(address, field))
        self._board, self._clock = shim.BoardShim(address.board, parameters), WallClock()
        device = device_of_board(address.board)
        try:
            described = cache(partial(shim.BoardShim.get_board_descr, address.board))
            channels = _channels(device.board, described, device.unit or "µV")
            if not any(one.type in _USEFUL for one in channels.values()):
                raise InputError(f"The {name} board sends no EEG, skin conductance or pulse. Choose another.")
            self._board.prepare_session()
            self._configure(device.board.commands, address.commands.split())
            sfreq = self._rate(device.board.preset, described, is_changed=bool(address.commands.strip()))
            self.places = list(channels)
            self._plan_pulls(self.places, device.board.preset, described, sfreq)
            is_made_up = address.board == SYNTHETIC_BOARD
            declared = Declared(name, "EEG", sfreq, (*channels.values(),), board=address.board, simulated=is_made_up)
            super().__init__(f"BrainFlow {name}", declared, has_trigger_markers, setup)
            self._board.start_stream()
        except self._error as error:
            self.close()
            raise InputError(
                f"The {name} board did not start ({error}). Check that it is on, its port or address, and any commands."
            ) from None
        except InputError:
            self.close()
            raise
        if not is_made_up:
            self._remark_once(Finding("stream.by_arrival"))

    def pull(self) -> Chunk:
        try:
            data = [self._board.get_board_data(preset=preset) for preset in self._rows]
        except self._error:
            return self.nothing()
        offset_s = self._clock.offset_s()
        main, *others = (
            Chunk(values[rows], values[stamps] + offset_s)
            for values, (rows, stamps) in zip(data, self._rows.values(), strict=True)
        )
        joined = self._joiner.joined(main, others) if others else main
        return Chunk(self._in_units(joined.samples[self._order]), joined.times_s)

    def close(self) -> None:
        with suppress(self._error):
            self._board.release_session()

    def _configure(self, ours: tuple[str, ...], users: list[str]) -> None:
        for command in ours:
            try:
                self._board.config_board(command)
            except self._error:
                self._remark_once(Finding("stream.command_failed", command=command))
        for command in users:
            self._board.config_board(command)

    def _rate(self, preset: int, described: Callable[[int], Any], is_changed: bool) -> float:
        """A board's description does not follow a command that changes its rate."""
        if is_changed and hasattr(self._board, "get_board_sampling_rate"):
            return float(self._board.get_board_sampling_rate(preset))
        return float(described(preset)["sampling_rate"])

    def _plan_pulls(self, places: list[Place], main: int, described: Callable[[int], Any], sfreq: float) -> None:
        presets = dict.fromkeys((main, *(preset for preset, _ in places)))
        rows = {preset: [row for its, row in places if its == preset] for preset in presets}
        self._rows = {preset: (rows[preset], described(preset)["timestamp_channel"]) for preset in presets}
        pulled = [(preset, row) for preset in presets for row in rows[preset]]
        self._order = np.array([pulled.index(place) for place in places])
        sides = [SideStream(len(rows[one]), described(one)["sampling_rate"]) for one in presets if one != main]
        self._joiner = Joiner(len(rows[main]), sfreq, sides)


def _channels(board: Board, described: Callable[[int], Any], unit: str) -> dict[Place, DeclaredChannel]:
    """Those that earlier releases recorded come first, so that their unfinished tests can go on."""
    main = described(board.preset)
    names = [name for name in main.get("eeg_names", "").split(",") if name]
    channels = {
        (board.preset, row): DeclaredChannel(names[place] if place < len(names) else f"EEG {place + 1}", "eeg", unit)
        for place, row in enumerate(main.get("eeg_channels", ()))
    }
    for kind in (*_USUAL_ROWS, *board.rows):
        preset = board.preset if kind.preset is None else kind.preset
        rows = [row for n, row in enumerate(described(preset).get(kind.key, ()), 1) if n in (kind.places or [n])]
        for number, row in enumerate(rows, 1):
            name = kind.name if len(rows) == 1 and kind in board.rows else f"{kind.name} {number}"
            channels.setdefault((preset, row), DeclaredChannel(name, kind.type, kind.unit))
    if board.has_counter and "package_num_channel" in main:
        channels.setdefault((board.preset, main["package_num_channel"]), DeclaredChannel("Counter", ChannelType.OTHER))
    return channels
