"""Every plot of the window, as a picture and as data."""

import csv
import json
import pkgutil
from dataclasses import replace
from importlib import import_module
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QTabBar

from gkt_desktop import gui
from gkt_desktop.gui.data.timeline import Timeline
from gkt_desktop.gui.export.dialog import ExportDialog, last_style
from gkt_desktop.gui.export.figures import plot_menu
from gkt_desktop.gui.export.papers import PapersDialog
from gkt_desktop.gui.export.screen import figures_on_show
from gkt_desktop.gui.verdict.waveforms import AveragesPlot
from gkt_desktop.gui.widgets.figure import FigureView
from gkt_desktop.gui.widgets.plot import Plot
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.recording import MarkerSource, SourceKind
from gkt_desktop.model.screening import ScreeningSettings
from gkt_desktop.report.figures.data import figure_table
from gkt_desktop.report.figures.picture import picture_of
from gkt_desktop.report.figures.style import FigureStyle
from gkt_desktop.simulation.head import SITES
from gkt_desktop.simulation.memory import simulate_old_new
from gkt_desktop.simulation.screening import simulate_screening
from gkt_desktop.simulation.session import Design, simulate
from tests.cases import inputs_of
from tests.cohorts import write_cohort
from tests.gui.driving import choose


@pytest.fixture(scope="module")
def short_test():
    recording, protocol = simulate(design=Design(repetitions=10, irrelevant_items=3, channels=tuple(SITES), sfreq=100))
    return recording, protocol.changed(preparation=protocol.preparation.changed(rate_hz=100))


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("people"), people=2, repetitions=12)


@pytest.fixture
def small(session, short_test, settle):
    session.adopt(inputs_of(*short_test))
    settle()
    return session


@pytest.fixture(autouse=True)
def no_previews(monkeypatch, request):
    """Drawing them takes most of the time, so only one test does."""
    if "preview" not in request.node.name:
        monkeypatch.setattr(FigureView, "_draw", lambda _: None)


def act(plot, start):
    next(action for action in plot_menu(plot).actions() if action.text().startswith(start)).trigger()


def on_show(parent, kind):
    return next(one for one in parent.findChildren(kind) if one.isVisible())


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def final_kinds(kind=Plot):
    return {last for own in kind.__subclasses__() for last in final_kinds(own)} or {kind}


def test_every_plot_of_every_panel_exports(small, window, show, settle, answers, table):
    kinds = set()

    def check(plot):
        (figure,) = figures_on_show(plot)
        assert figure.simulated, figure.title
        assert figure.settings.keys() & {"protocol", "screening", "memory", "cohort"}, figure.title
        assert next(iter(figure_table(figure).rows)), figure.title
        # Pure blue is pyqtgraph's default, which no plot shows.
        assert "#0000ff" not in {curve.tone for curve in figure.charts[0].curves}, figure.title
        if type(plot) not in kinds:
            kinds.add(type(plot))
            assert b">Simulated data<" in picture_of(figure, "svg", FigureStyle(width_mm=85, dpi=50, greyscale=True))
        return figure

    def walk(panel):
        seen = {}
        bars = [bar for bar in panel.findChildren(QTabBar) if bar.isVisible()]
        for bar, place in [(None, 0), *((one, at) for one in bars for at in range(one.count()))]:
            if bar:
                bar.setCurrentIndex(place)
                settle()
            seen |= {plot: check(plot) for plot in panel.findChildren(Plot) if plot.isVisible() and plot not in seen}
        return [figure.title for figure in seen.values()]

    small.analysis.ask_opinions = lambda: None
    small.examine()
    show("trials").workbench.click()
    for page, title in (("data", "Spectrum"), ("trials", "Phase space"), ("verdict", "Average responses")):
        assert title in walk(show(page))
    assert len(walk(show("features"))) >= 5

    # This needs a file with several sources of markers.
    timeline = Timeline()
    timeline.show_sources([MarkerSource("Markers", SourceKind.TABLE, small.recording.events)])
    timeline.setParent(window)
    check(timeline)

    small.adopt(inputs_of(simulate_screening(), ScreeningSettings()))
    (screening := show("screening")).setup.run.click()
    settle()
    assert "Arousal of each question" in walk(screening)
    assert len(screening.steps.figures) == 4

    small.adopt(inputs_of(simulate_old_new(trials=6, sfreq=125), Protocol()))
    (memory := show("memory")).run.click()
    settle()
    assert {"RR over time", "Correlation dimension"} < set(walk(memory))
    assert len(memory.figures.figures) == 3

    cohort = show("cohort")
    answers.give(table)
    cohort.does.choose_table()
    settle()
    cohort.does.evaluate(replace(cohort.choices.plan(), methods=("wavelet-swlda",), by_trials=True))
    settle()
    assert "t value of each feature" in walk(cohort)

    for module in pkgutil.walk_packages(gui.__path__, f"{gui.__name__}."):
        import_module(module.name)
    assert final_kinds() - kinds == set()


def test_a_plots_data_are_the_values_behind_it(small, show, settle, answers, tmp_path):
    trio, trials = show("trials").viewer.current.trio, small.analysis.trials
    for plot, name in ((trio.waveform, "wave.csv"), (trio.fuzzy_plot, "fuzzy.csv")):
        answers.give(tmp_path / name)
        act(plot, "Export this plot's data")
    settle()
    times_ms, values = np.array(
        [(row["x"], row["y"]) for row in rows_of(tmp_path / "wave.csv") if row["series"] == "Trial"], float
    ).T
    trial_uv = trials.data_uv[small.selection.trial, trials.channels.index("Cz")]
    assert values == pytest.approx(np.interp(times_ms, 1000 * trials.times_s, trial_uv))
    pixels = [float(row["value"]) for row in rows_of(tmp_path / "fuzzy.csv")]
    assert pixels == pytest.approx(trio.shown.images.fuzzy_plot.ravel() / 255)
    record = json.loads((tmp_path / "wave.settings.json").read_text())
    assert (record["trial"], record["protocol"]["preparation"]["rate_hz"]) == (small.selection.trial + 1, 100)

    small.analysis.ask_opinions = lambda: None
    small.examine()
    plot = on_show(show("verdict"), AveragesPlot)
    (figure,) = figures_on_show(plot)
    probe = next(curve for curve in figure.charts[0].curves if curve.name.startswith("Probe"))
    average = plot.curves[0][2]
    assert np.array([probe.y, probe.high]) == pytest.approx(average.mean_uv + np.outer([0, 1], average.half_band_uv))
    assert figure.settings["plots"][0]["choices"]["Channel"] == "Pz"


def test_an_author_previews_and_exports_plots_at_one_column(small, window, show, settle, answers, tmp_path):
    plot = show("trials").viewer.current.trio.waveform
    act(plot, "Export this plot…")
    dialog = on_show(window, ExportDialog)
    choose(dialog.columns, "One column")
    dialog.form.editors["greyscale"].widget.click()
    dialog.with_data.click()
    settle()
    assert dialog.preview.image.isGrayscale()
    assert "1,004 pixels wide" in dialog.size_note.text()
    answers.give(tmp_path / "one.doc", tmp_path / "one.png")
    dialog.ok.click()
    assert ".svg or .pdf" in dialog.problem.text()
    dialog.ok.click()
    settle()
    with Image.open(tmp_path / "one.png") as picture:
        assert (picture.width, picture.mode) == (1004, "L")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one.csv", "one.png", "one.settings.json"]
    assert (last_style().width_mm, last_style().greyscale) == (85, True)
    act(plot, "Copy")
    settle()
    assert QGuiApplication.clipboard().image().width() == 1004


def test_all_plots_on_show_make_one_picture_without_their_captions(small, window, show, settle, answers, tmp_path):
    caption = show("trials").viewer.current.trio.plot.caption
    window.commands.run("export_picture")
    answers.give(tmp_path / "all.svg")
    on_show(window, ExportDialog).ok.click()
    settle()
    drawing = ElementTree.parse(tmp_path / "all.svg")
    texts = {text.text for text in drawing.iterfind(".//{*}text")}
    assert {"Waveform", "Fuzzy recurrence plot", "All trials", "Simulated data"} < texts
    assert caption not in texts
    assert caption in json.loads(drawing.find(".//{*}description").text)["caption"]


def test_nothing_by_role_leaves_a_case_before_its_blind_review(small, window, show, settle, monkeypatch):
    show("data")
    monkeypatch.setattr(type(small.blindness), "hides_roles", True)
    for command, words in (("export_plot_data", "before the blind review"), ("paper_figures", "analyse it first")):
        window.commands.run(command)
        settle()
        assert words in window.message.text()
    window.commands.run("export_picture")
    assert not on_show(window, ExportDialog).with_data.isEnabled()


def test_the_papers_figures_follow_the_chosen_trial(small, window, settle):
    window.commands.run("paper_figures")
    settle()
    page = on_show(window, PapersDialog).figures
    number = page.trials[0][Role.PROBE].itemText(1)
    choose(page.trials[0][Role.PROBE], number)
    choose(page.channel, "Pz")
    settle()
    shown = [view.figure for view in page.findChildren(FigureView)]
    assert [figure.grid[0][-1].title or figure.grid[0][0].title for figure in shown] == [f"Probe trial {number}"] * 3
    assert all("chosen by the user" in figure.caption for figure in shown)
    assert shown[0].settings["channel"] == "Pz"


def test_a_cohorts_examples_go_to_a_folder(window, show, settle, answers, table, tmp_path, monkeypatch):
    panel, written = show("cohort"), []
    monkeypatch.setattr("gkt_desktop.gui.export.dialog.write_figures", lambda figures, *_: written.extend(figures))
    answers.give(table)
    panel.does.choose_table()
    settle()
    panel.tabs.setCurrentWidget(panel.examples)
    choose(panel.examples.tests[1], "1: p1, knowing")
    settle()
    panel.examples.figures.export_all.click()
    (tmp_path / "mehrnam-probe-trial.png").touch()
    dialog = on_show(window, ExportDialog)
    answers.give(tmp_path, None)
    dialog.ok.click()
    settle()
    assert (answers.asked[-1][0], written) == ("Replace files", [])
    answers.give(tmp_path, "Replace")
    dialog.ok.click()
    settle()
    assert [figure.title.split(": ")[-1] for figure in written[:2]] == ["p1, unknowing", "p1, knowing"]
    assert len(written) == 5


def test_only_the_open_cases_own_plots_go_into_its_audit_trail(
    session, run, show, settle, answers, path, table, tmp_path
):
    run("open_case", path)
    panel = show("cohort")
    panel.does.open_table(table)
    settle()
    panel.tabs.setCurrentWidget(panel.examples)
    settle()
    for page, kind in (("cohort", FigureView), ("trials", Plot)):
        answers.give(tmp_path / f"{page}.csv")
        act(on_show(show(page), kind), "Export this plot's data")
        settle()
        assert (tmp_path / f"{page}.csv").exists()
    assert [one.summary for one in session.case.trail if one.action == "export"] == [
        "Exported a plot's data: trials.csv"
    ]
