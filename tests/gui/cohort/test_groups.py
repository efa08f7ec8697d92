import json

import pandas as pd
import pytest

from gkt_desktop import measure
from gkt_desktop.gui.blindness import Blindness
from gkt_desktop.gui.export.dialog import ExportDialog
from gkt_desktop.gui.export.measures import MeasuresDialog, typed_window
from gkt_desktop.gui.widgets.figure import FigureView
from gkt_desktop.gui.widgets.table import TextTable
from tests.cohorts import write_cohort


@pytest.fixture
def table(tmp_path):
    return write_cohort(tmp_path / "people", people=3, repetitions=4)


@pytest.fixture
def page(show, settle, table):
    panel = show("cohort")
    panel.does.open_table(table)
    settle()
    panel.tabs.setCurrentWidget(panel.groups)
    return panel.groups


def test_a_researcher_averages_regroups_and_exports(page, window, table, settle, answers, tmp_path):
    page.views.setCurrentIndex(3)
    page.fields["Window (ms)"].setText("late")
    page.run.click()
    assert "two times in ms" in page.problem.text()
    page.fields["Window (ms)"].setText("320 to 520")
    page.fields["Draw"].setText("pz")
    page.run.click()
    settle()
    assert page.groups.people == {"knowing": 3, "unknowing": 3}
    assert page.notice.text() == "Simulated data: no person was examined."
    means = measure(table, (320, 520)).query("truth == 'knowing' and channel == 'Pz'").groupby("role").mean_uv.mean()

    # Other groups of the same trials need no recording.
    table.with_name("p1.eeg").unlink()
    page.by[0].set_value("site")
    page.only.set_value(("truth", "knowing"))
    page.only.activated.emit(0)
    assert "have changed" in page.notice.text()
    page.run.click()
    page.views.setCurrentIndex(1)
    settle()
    assert "have changed" not in page.notice.text()
    amplitudes = page.views.currentWidget().findChild(TextTable)
    assert [amplitudes.item(0, at).text() for at in (0, 1)] == ["north: probe − irrelevant", "Pz"]
    assert amplitudes.item(0, 2).text().startswith(f"{means['probe'] - means['irrelevant']:.2f} (")
    assert not page.views.currentWidget().findChild(FigureView).image.isNull()

    page.export_all.click()
    dialog = window.findChild(ExportDialog)
    dialog.form.editors["dpi"].put(50)
    (folder := tmp_path / "paper").mkdir()
    (folder / "measures.csv").write_text("Earlier work", encoding="utf-8")
    answers.give(folder, None)
    dialog.ok.click()
    settle()
    assert [path.stat().st_size for path in folder.iterdir()] == [len("Earlier work")]
    answers.give(folder, "Export there")
    dialog.ok.click()
    settle()
    assert {"grand-averages.png", "grand-averages.csv", "clusters.csv"} <= {path.name for path in folder.iterdir()}
    assert "north, n = 3" in (folder / "groups-methods.txt").read_text(encoding="utf-8")

    page.show_cohort(None, None)
    assert not (page.groups or page.export_all.isEnabled())


def test_a_cohorts_measures_are_exported_with_typed_windows(page, window, table, settle, answers, tmp_path):
    table.with_name("p3.eeg").unlink()
    page.export_measures.click()
    dialog = window.findChild(MeasuresDialog)
    dialog.windows.setText("300 to 600; −100..0")
    dialog.channels.setText("Cz, Pz")
    answers.give(table, tmp_path / "m.csv")
    dialog.ok.click()
    assert "would be replaced" in dialog.problem.text()
    dialog.ok.click()
    settle()
    expected = measure(table, [(300, 600), (-100, 0)], channels=["Cz", "Pz"])
    assert list(pd.read_csv(tmp_path / "m.csv").mean_uv) == pytest.approx(list(expected.mean_uv))
    assert answers.told == ["2 tests could not be measured. m.methods.txt says why."]


def test_the_open_recording_is_measured_unless_it_is_blind(opened, window, run, settle, answers, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Blindness, "hides_roles", True)
        run("export_measures")
        assert "blind review" in window.message.text()
        assert not window.findChild(MeasuresDialog)
    run("export_measures")
    answers.give(tmp_path / "m.csv")
    window.findChild(MeasuresDialog).ok.click()
    settle()
    trials = opened.analysis.trials.only_kept()
    expected = trials.data_uv[trials.labels == "probe", 2, trials.window(300, 601)].mean()
    assert pd.read_csv(tmp_path / "m.csv").query("item == 'probe' and channel == 'Pz'").mean_uv.item() == pytest.approx(
        expected
    )
    assert json.loads((tmp_path / "m.settings.json").read_text(encoding="utf-8"))["simulated"]


def test_a_window_may_be_typed_in_the_usual_ways():
    texts = ("-200 to -50", "-200..-50", "-200 -50", "−200–−50 ms", "-200--50")
    assert set(map(typed_window, texts)) == {(-200, -50)}
    assert typed_window("300-600.5") == (300, 600.5)
