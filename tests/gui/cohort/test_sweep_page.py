from gkt_desktop.gui.export.dialog import ExportDialog
from gkt_desktop.gui.widgets.figure import FigureView
from tests.cohorts import write_cohort


def test_a_researcher_sweeps_exports_and_goes_on_to_another_cohort(show, answers, settle, tmp_path):
    panel = show("cohort")
    panel.does.open_table(write_cohort(tmp_path / "first", people=3))
    settle()
    panel.tabs.setCurrentWidget(page := panel.sweep)
    page.method.set_value("bad")
    page.method.activated.emit(0)
    assert (page.varied[0].setting.value(), page.varied[0].values.text()) == ("channels", "Fz,Cz,Pz,Fz+Cz+Pz")

    page.varied[0].values.setText("3:1")
    page.run.click()
    settle()
    assert "no range" in page.problem.text()

    page.varied[0].values.setText("Pz,Fz")
    page.run.click()
    settle()
    assert page.findChild(FigureView).figure.charts[0].columns == ("Pz", "Fz")
    assert not page.problem.text()
    answers.give(tmp_path / "out")
    page.export.click()
    page.window().findChild(ExportDialog).ok.click()
    settle()
    assert "We varied channels (Pz, Fz)" in (tmp_path / "out" / "sweep-methods.txt").read_text(encoding="utf-8")

    panel.does.open_table(write_cohort(tmp_path / "second", people=1))
    settle()
    assert page.sweep is None
    assert not page.export.isEnabled()
