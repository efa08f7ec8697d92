"""What recording adds to the window at start-up."""

from pathlib import Path
from typing import TYPE_CHECKING

from gkt_desktop.gui.commands import Command
from gkt_desktop.gui.widgets import ask

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow

_FORMATS = "BrainVision (*.vhdr);;EDF+ (*.edf);;BDF+ (*.bdf);;MNE (*.fif)"


def install(window: "MainWindow") -> None:
    export = Command("export_recording", "&Recording as BrainVision or EDF+…", needs="recording")
    window.commands.add("Export", export, lambda: _export_recording(window))
    window.commands.panel_keys += [
        ("Record", "Space", "Start the block"),
        ("Record", "Esc", "Pause the test"),
    ]


def _export_recording(window: "MainWindow") -> None:
    session, recording = window.session, window.session.recording
    if recording and (path := ask.save_file(window, "Export recording", f"{Path(recording.name).stem}.vhdr", _FORMATS)):

        def write(_: object) -> None:
            from gkt_desktop.formats.writing import write_recording

            write_recording(recording, path)

        session.jobs.start("export recording", write, lambda _: session.exported("Recording", path), label="Exporting")
