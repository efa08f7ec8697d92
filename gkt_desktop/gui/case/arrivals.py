"""Where in the case a further recording goes: one that is opened, recorded, or analysed by another panel."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from PySide6.QtWidgets import QWidget

from gkt_desktop.gui.case.snapshot import Snapshot
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.case import Case
from gkt_desktop.model.progress import Progress

if TYPE_CHECKING:
    from gkt_desktop.formats.case.file import CaseFile
    from gkt_desktop.formats.case.journal import Journal
    from gkt_desktop.gui.case.keeper import Keeper

Place = Literal["new examinee", "same examinee", "replace"]
_PLACES: dict[str, Place] = {
    "New examinee": "new examinee",
    "Same examinee": "same examinee",
    "Replace the recording": "replace",
}


def ask_place(window: QWidget, case: Case, key: str, on_cancel: str = "", replaceable: bool = False) -> Place | None:
    name = case.examinee_name(case.examinations[key].examinee)
    text = f"The case is at an examination of {name}. Whose is this further examination?\n\n{on_cancel}".strip()
    options = [words for words, place in _PLACES.items() if replaceable or place != "replace"]
    return _PLACES.get(ask.choose(window, "Add to the case", text, options) or "")


def prepare_recording(keeper: "Keeper", then: Callable[["CaseFile", str], object], kind: str) -> None:
    """Calls `then` with the case and an examination that has no recording, which is put on show."""
    _with_vacancy(keeper, kind, lambda key: keeper.show(key, lambda: keeper.file and then(keeper.file, key)))


def finish_recording(keeper: "Keeper", journal: "Journal", analyse: bool) -> None:
    def store(file: "CaseFile", progress: Progress) -> None:
        from gkt_desktop.engine.cases import live

        live.finish_recording(file, journal, progress)

    def show(_: None) -> None:
        keeper.save_if_named()
        keeper.show(journal.examination, keeper.session.analyse if analyse else None)

    keeper.recording_live = False
    keeper.change_case(store, show, "Storing the recording")


def keep(keeper: "Keeper", kind: str, shown: Snapshot) -> None:
    """A recording that came from the examination on show gets a further analysis there, beside its first."""

    def into(key: str) -> None:
        def store(file: "CaseFile", progress: Progress) -> None:
            from gkt_desktop.gui.case.work import Mirror

            file.require_writable()
            Mirror(file, key).follow(shown, "", progress)

        def show(_: None) -> None:
            keeper.save_if_named()
            keeper.show(key, lambda: keeper.session.show_page("case"))

        keeper.change_case(store, show, "Adding to the case")

    file, examination = keeper.file, keeper.examination
    first = file.unpacked_as(shown.source.paths[0]) if file and shown.source else None
    stored = examination.basis.source if examination and examination.kind == kind else None
    if stored and first in stored.files:
        into(keeper.key)
    else:
        _with_vacancy(keeper, kind, into)


def _with_vacancy(keeper: "Keeper", kind: str, then: Callable[[str], object]) -> None:
    if keeper.disposable:
        keeper.release()
    file, examination, like = keeper.file, keeper.examination, keeper.key or None
    if file and examination and examination.basis.source:
        file.require_writable()
        if (place := ask_place(keeper.window, file.case, keeper.key)) is None:
            return
        like = None if place == "new examinee" else like

    def vacant(case: "CaseFile", progress: Progress) -> str:
        from gkt_desktop.engine.cases.changes import vacant_examination

        case.require_writable()
        return vacant_examination(case, like if file else keeper.key, kind)

    keeper.begin(lambda: keeper.change_case(vacant, then), with_recording=False, kind=kind)
