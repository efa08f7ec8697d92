"""Opening the files that a user picked, through the import dialog where they do not explain themselves."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from gkt_desktop.formats.catalogue import dialog_filter, main_file
from gkt_desktop.formats.preview import Preview, preview
from gkt_desktop.formats.tables import EVENTS_PATTERNS
from gkt_desktop.gui.session import OPEN, Session, Then
from gkt_desktop.gui.widgets import ask
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import counted, natural_order
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.source import ImportOptions, Source

_TABLES = f"Events tables and logs ({' '.join(EVENTS_PATTERNS)});;{ask.ANY_FILE}"
_MARKER_FLAGS = (
    " (--marker-source)",
    " (--events-offset)",
    " (--events-sheet)",
    " (--onset-field)",
    " (--answer-field)",
    " (--label-field)",
)


def choose_recordings(parent: QWidget, title: str) -> list[Path]:
    return ask.open_files(parent, title, dialog_filter())


def open_files(parent: QWidget, session: Session, paths: Sequence[Path], opened: Callable[[Path], object]) -> None:
    """Several recordings are joined as runs. Events tables go with them, or with the recording that is open."""

    def proceed(found: tuple[list[Path], list[Path], Preview | None]) -> None:
        runs, tables, look = found
        if look is None:
            use_events(parent, session, tables)
            return
        options = ImportOptions(setup=look.setups[0] if len(look.setups) == 1 else None)
        source, then = Source(paths=tuple(runs), events=tuple(tables), options=options), partial(opened, runs[0])
        if look.explains_itself:
            _open(parent, session, source, then)
        else:
            _ask_choices(parent, session, source, look, then)

    session.jobs.start(OPEN, partial(_look_at, paths), proceed, label=f"Opening {paths[0].name}")


def change_import_choices(parent: QWidget, session: Session) -> None:
    if (source := session.source) is not None:
        session.jobs.start(
            OPEN,
            lambda progress: preview(source.paths[0], source.options),
            partial(_ask_choices, parent, session, source),
            label=f"Reading {source.paths[0].name}",
        )


def add_runs(parent: QWidget, session: Session) -> None:
    source = session.source
    if source is None or not (chosen := choose_recordings(parent, "Add runs of the same examinee")):
        return
    runs = _in_order([main_file(path) for path in chosen])
    tables = _choose_tables(parent, runs) if source.events else []
    if len(tables) == len(runs) or not source.events:
        longer = source.changed(paths=(*source.paths, *runs), events=(*source.events, *tables))
        session.open(longer, session.protocol if session.protocol.questions else None)


def choose_events(parent: QWidget, session: Session) -> None:
    if session.source is not None and (tables := _choose_tables(parent, session.source.paths)):
        use_events(parent, session, tables)


def compare_markers(parent: QWidget, session: Session, source: Source | None = None, then: Then = None) -> None:
    """Of the recording that is open, unless another `source` is given."""
    from gkt_desktop.gui.data.markers_dialog import MarkersDialog, look_at_markers

    if shown := source or session.source:
        session.jobs.start(
            OPEN,
            partial(look_at_markers, shown),
            lambda found: MarkersDialog(parent, session, shown, found, then).open(),
            label="Comparing the markers",
        )


def is_about_markers(refusal: str) -> bool:
    """It names a choice that the markers' dialog offers."""
    return any(flag in refusal for flag in _MARKER_FLAGS)


def _open(parent: QWidget, session: Session, source: Source, then: Then = None) -> None:
    def failed(refusal: str) -> None:
        compare_markers(parent, session, source, then) if is_about_markers(refusal) else session.refuse(refusal)

    session.open(source, then=then, failed=failed)


def _ask_choices(parent: QWidget, session: Session, source: Source, look: Preview, then: Then = None) -> None:
    from gkt_desktop.gui.data.import_dialog import ImportDialog

    ImportDialog(parent, session, source, look, then).open()


def _choose_tables(parent: QWidget, runs: Sequence[Path]) -> list[Path]:
    """One for each run, or none if the user gives up."""
    tables = []
    for run in runs:
        if (table := ask.open_file(parent, f"Events table for {run.name}", _TABLES)) is None:
            return []
        tables.append(table)
    return tables


def use_events(parent: QWidget, session: Session, tables: Sequence[Path]) -> None:
    if session.source is None:
        raise InputError(
            f"{counted(len(tables), 'events table')} came alone. Open the recording first, or both at once."
        )
    _open(parent, session, session.source.changed(events=tables))


def _in_order(paths: Sequence[Path]) -> list[Path]:
    return sorted(set(paths), key=lambda path: natural_order(str(path)))


def _look_at(paths: Sequence[Path], progress: Progress) -> tuple[list[Path], list[Path], Preview | None]:
    from gkt_desktop.formats.marking.listing import is_events_table

    tables = _in_order([path for path in progress.over(paths, "Looking at the files") if is_events_table(path)])
    runs = _in_order([main_file(path) for path in paths if path not in tables])
    return runs, tables, preview(runs[0], ImportOptions()) if runs else None
