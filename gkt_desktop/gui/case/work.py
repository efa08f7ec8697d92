"""What the window has done to a case on a worker thread. Nothing here touches Qt, and it is imported on first use."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from gkt_desktop.engine.cases import changes, examining
from gkt_desktop.formats.case.errors import NeedsPassphrase
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import Abandoned
from gkt_desktop.gui.case.snapshot import Snapshot
from gkt_desktop.gui.case.stationery import Stationery
from gkt_desktop.model.case import GKT
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.recording import Recording


class Mirror:
    """Keeps one examination equal to what the window shows. A step that failed is made up for by the next."""

    def __init__(self, file: CaseFile, key: str, stored: Recording | None = None, following: bool = True) -> None:
        self.file, self.key, self._stored = file, key, stored
        self.following = following
        """False while the examination is not in the window."""

    def lacks(self, shown: Snapshot) -> bool:
        return shown.original is not None and shown.original is not self._stored

    def follow(self, shown: Snapshot, summary: str, progress: Progress) -> None:
        file, key = self.file, self.key
        if file.read_only or not self.following:
            return
        if shown.original is not None and self.lacks(shown):
            changes.attach_recording(file, key, shown.original, shown.source, progress)
            self._stored = shown.original
        changes.set_edits(file, key, shown.edits, summary or "Edited the recording")
        changes.set_plan(file, key, shown.plan, summary or "Set the protocol")
        changes.set_model(file, key, shown.model)
        if shown.result is not None:
            examining.record_analysis(file, key, shown.result, shown.plan, shown.model)


def new_case(stationery: Stationery, history: Sequence[Snapshot], progress: Progress, kind: str = GKT) -> Mirror:
    """`history` holds each verdict that the window has shown for the open recording, so that none goes unrecorded."""
    file = CaseFile.new()
    try:
        use_stationery(file, stationery)
        mirror = Mirror(file, changes.add_examination(file, kind=kind))
        if any(shown.result for shown in history):
            text = "The recording was analysed before this case was begun; those analyses follow in their order"
            file.record("note", text, examination=mirror.key)
        for shown in history:
            mirror.follow(shown, "", progress)
    except BaseException:
        file.close()
        raise
    return mirror


def use_stationery(file: CaseFile, stationery: Stationery) -> None:
    changes.set_letterhead(file, laboratory=stationery.laboratory, paper=stationery.paper, logo=stationery.logo)


def open_case(what: Path | Abandoned, passphrase: str | None) -> CaseFile | str:
    """The case, or the request for its passphrase."""
    try:
        file = CaseFile.open(what, passphrase) if isinstance(what, Path) else CaseFile.recover(what, passphrase)
    except NeedsPassphrase as request:
        return str(request)
    if file.faults:
        file.read_only = "This case was changed outside the program."
    if not file.case.examinations:
        with file if file.read_only else nullcontext():
            changes.add_examination(file)
    return file
