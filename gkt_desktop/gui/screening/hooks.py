"""What screening adds to the window at start-up."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from gkt_desktop.gui.commands import Command
from gkt_desktop.gui.screening.desk import desk_of
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.screening import SCREENING

if TYPE_CHECKING:
    from gkt_desktop.gui.window import MainWindow


def install(window: "MainWindow") -> None:
    session, desk = window.session, desk_of(window.session)

    def lead_to_screening() -> None:
        recording = session.recording
        types = {channel.type for channel in recording.channels} if recording and recording.events else set()
        if types & {ChannelType.SKIN, ChannelType.PULSE} and ChannelType.EEG not in types:
            session.show_page(SCREENING)

    def new_screening() -> None:
        session.show_page("record")
        window.page("record").new_test(SCREENING)

    # After the opener, which turns to the Data panel.
    session.audit.opened.connect(lambda: QTimer.singleShot(0, window, lead_to_screening))
    window.commands.add("File", Command("new_screening", "New scr&eening test…"), new_screening)
    window.commands.add("File", Command("screening_demo", "Try the screenin&g demo"), desk.open_demo)
