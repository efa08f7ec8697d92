"""Exports of what the workbench shows."""

from functools import partial

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from gkt_desktop.engine.exploring.exploration import require_electrode
from gkt_desktop.gui.export.figures import export_data, export_figure
from gkt_desktop.gui.session import Session
from gkt_desktop.gui.trials.bench import Bench, measured
from gkt_desktop.gui.widgets import ask
from gkt_desktop.gui.widgets.controls import button
from gkt_desktop.model.errors import InputError
from gkt_desktop.report.epochs_export import write_epochs
from gkt_desktop.report.feature_export import check_paths, write_features
from gkt_desktop.report.script import Screen, script_for
from gkt_desktop.simulation.demo import is_demo


def export_button(session: Session, figure: QWidget) -> QPushButton:
    made = button("Export")
    menu = QMenu(made)
    menu.addAction("Picture of these plots…", lambda: export_figure(figure))
    menu.addAction("Data of these plots…", lambda: export_data(figure))
    for text, command_id in (
        ("Figures of the papers…", "paper_figures"),
        ("Features as CSV or XLSX…", "export_features"),
        ("ERP measures as CSV or XLSX…", "export_measures"),
        ("Trials as MNE epochs…", "export_epochs"),
        ("Copy as Python", "copy_python"),
    ):
        menu.addAction(text, partial(session.run_command, command_id))
    made.setMenu(menu)
    return made


def export_features(bench: Bench, parent: QWidget) -> None:
    session, recording = bench.session, bench.session.recording
    trials, exploration, inputs, band_ms = bench.trials, bench.exploration, session.inputs, session.selection.band_ms
    filters = "CSV table (*.csv);;Excel workbook (*.xlsx)"
    if trials and recording and (path := ask.save_file(parent, "Export features", "features.csv", filters)):
        check_paths(recording, features=path)
        session.export(
            "the features",
            path,
            lambda progress: write_features(measured(trials, exploration, band_ms, progress), inputs, path),
        )


def export_epochs(session: Session, parent: QWidget) -> None:
    trials, recording = session.analysis.trials, session.recording
    if (
        trials
        and recording
        and (path := ask.save_file(parent, "Export trials", "trials-epo.fif", "MNE epochs (*.fif)"))
    ):
        check_paths(recording, epochs=path)
        session.export("the trials", path, partial(write_epochs, trials, recording, session.protocol, path))


def copy_python(bench: Bench) -> None:
    session = bench.session
    if bench.trials is None or session.original is None:
        return
    if session.source is None and not is_demo(session.original):
        raise InputError("A script reads its recording from a file, and this one has none. Save it and open the file.")
    require_electrode(bench.exploration, "A script measures")
    has_verdict = session.analysis.current is not None
    screen = Screen(
        None if is_demo(session.original) else session.source,
        session.edits,
        session.protocol,
        bench.exploration,
        bench.index if bench.index is not None and bench.trials.kept[bench.index] else None,
        bench.contrast,
        has_verdict=has_verdict,
        model=session.model_path if session.model else None,
        amplitude_band_ms=session.selection.band_ms,
    )
    QGuiApplication.clipboard().setText(script_for(screen))
    session.note("A Python script that reproduces this is on the clipboard")
