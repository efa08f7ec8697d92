import pytest
from PySide6.QtCore import Qt

from gkt_desktop.engine.cohort.evaluation import evaluate
from gkt_desktop.engine.cohort.rows import Plan
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.knowledge.error_rates import error_rates
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.formats.model_file import read_model
from gkt_desktop.gui.cohort.charts import DetectionPlot, FeatureBars
from gkt_desktop.gui.cohort.editor import CohortEditor
from gkt_desktop.gui.cohort.method_pictures import MethodPictures, has_pictures
from gkt_desktop.gui.cohort.pages import PAGES
from gkt_desktop.gui.export.dialog import ExportDialog
from gkt_desktop.gui.verdict.opinions import own_findings
from gkt_desktop.gui.widgets.figure import FigureView
from gkt_desktop.gui.widgets.table import TextTable
from gkt_desktop.model.chart import Figure
from gkt_desktop.model.evidence import Verdict
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.result import Opinion
from gkt_desktop.report import evidence
from tests.cohorts import write_cohort


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("people"), people=2)


@pytest.fixture
def panel(show, answers, settle, table):
    panel = show("cohort")
    answers.give(table)
    choose(panel.table_menu, "Open")
    settle()
    return panel


def choose(button, start):
    next(action for action in button.menu().actions() if action.text().startswith(start)).trigger()


@pytest.fixture
def page(panel, settle):
    def turn_to(title):
        panel.tabs.setCurrentIndex([panel.tabs.tabText(place) for place in range(panel.tabs.count())].index(title))
        settle()
        return panel.tabs.currentWidget()

    return turn_to


def test_a_researcher_evaluates_reads_exports_and_adopts(panel, page, answers, settle, tmp_path):
    panel.choices.methods.findItems("wavelet-swlda", Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Checked)
    panel.choices.run.click()
    settle()
    assert page("Error rates").findChild(TextTable).item(0, 1).text().startswith("2 of 2")
    panels = page("Error rates").findChild(FigureView).figure.charts
    assert [chart.title.split()[0] for chart in panels] == ["p300", "wavelet-swlda"]
    assert page("Comparisons").findChild(TextTable).item(0, 0).text() == "p300 − wavelet-swlda"
    *_, rules, published = page("Papers").findChildren(TextTable)
    assert (rules.item(0, 1).text(), published.item(0, 3).text()) == ("Ours", "71%")
    assert len(page("Single trials").findChild(FeatureBars).heights) == 96
    assert page("Single trials").findChild(DetectionPlot)
    assert panel.people.model().index(0, 3).data().startswith("Recognised")

    answers.give(tmp_path, tmp_path / "tests.csv", "Quote these")
    choose(panel.export_menu, "Every figure")
    dialog = panel.window().findChild(ExportDialog)
    dialog.form.editors["dpi"].put(50)
    dialog.ok.click()
    choose(panel.export_menu, "Each test")
    choose(panel.validation_menu, "Quote these")
    panel.choices.by_channel.click()
    settle()
    assert (tmp_path / "tests.csv").read_text(encoding="utf-8").count("wavelet-swlda") == 4
    assert {"abootalebi-fig-7.png", "methods.txt"} < {path.name for path in tmp_path.iterdir()}
    assert error_rates("p300").source == "laboratory"
    assert "changed" in panel.stale.text()


def test_a_click_on_a_person_opens_that_test_with_its_verdict_in_sight(
    panel, qtbot, show, settle, session, monkeypatch
):
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.opinion_ids", lambda *_: ())
    panel.people.chosen.emit(panel.does.cohort.rows[0])
    settle()
    findings = show("verdict").findings
    findings.scroll_to(findings.gates)
    assert findings.headline.visibleRegion().isEmpty()
    show("cohort")
    place = panel.people.visualRect(panel.people.model().index(3, 0)).center()
    qtbot.mouseClick(panel.people.viewport(), Qt.MouseButton.LeftButton, pos=place)
    settle()
    assert findings.headline.visibleRegion().boundingRect() == findings.headline.rect()
    assert (session.recording.name, session.protocol.questions[0].probe.label) == ("p2.vhdr", "irrelevant-1")
    assert session.analysis.result.verdict is not Verdict.RECOGNISED


def test_a_test_opens_by_the_default_where_the_method_ran_only_trained(panel, settle, session, monkeypatch):
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.opinion_ids", lambda *_: ())
    panel.does.evaluate(Plan(("wavelet-swlda",), Protocol(rule={"shuffles": 200}), train=True))
    settle()
    panel.people.chosen.emit(panel.does.cohort.rows[0])
    settle()
    assert session.analysis.result.method == "p300"


def test_a_trained_model_is_saved_and_can_be_used_at_once(panel, answers, settle, session, tmp_path):
    answers.give(tmp_path / "lab.gktmodel", "Use the model")
    choose(panel.train_menu, "p300")
    settle()
    assert session.model == read_model(tmp_path / "lab.gktmodel")


def test_a_table_is_built_from_a_folder(show, answers, settle, table, tmp_path):
    panel = show("cohort")
    answers.give(table.parent)
    choose(panel.table_menu, "Build")
    settle()
    editor = panel.findChild(CohortEditor)
    editor.ok.click()
    assert "row 1: the truth is missing" in editor.problem.text()
    editor.table.selectAll()
    editor.table.item(1, 6).setText("knowing")
    answers.give(tmp_path / "built.csv")
    editor.ok.click()
    settle()
    found = [(row.person, row.recordings, row.knowing) for row in panel.does.cohort.rows]
    assert found == [(name, (table.with_name(f"{name}.vhdr"),), True) for name in ("p1", "p2")]


def test_a_bad_table_gets_one_message_and_the_open_cohort_stays(panel, window, answers, settle, tmp_path):
    (tmp_path / "bad.csv").write_text("a,b\n1,2\n", encoding="utf-8")
    answers.give(tmp_path / "bad.csv")
    choose(panel.table_menu, "Open")
    settle()
    assert 'no column "person"' in window.message.text()
    assert len(panel.does.cohort.rows) == 4


def test_one_examinees_pictures_show_the_papers_rates_and_features(qtbot, window, simulated):
    recording, protocol = simulated
    result = analyse(recording, protocol.changed(method="wavelet-swlda"))
    pictures = MethodPictures()
    qtbot.addWidget(pictures)
    pictures.show_result(result)
    assert pictures.rates.heights[1] == result.evidence.published.share
    assert len(pictures.features.heights) == 96
    assert "This is our rule" in pictures._rule.text() and own_findings(result.evidence)[0].startswith(
        "By our own rule"
    )
    in_report = evidence._opinion(Opinion(result.method, "Wavelets", result.decision, result.evidence))
    assert in_report[-1].startswith("By our own rule")
    assert not has_pictures(analyse(recording, protocol))


def test_a_trained_method_gets_its_tippett_plot(qtbot, tmp_path):
    plan = Plan(protocol=Protocol(rule={"shuffles": 300}, preparation={"rate_hz": 100}), train=True)
    evaluation = evaluate(read_cohort(write_cohort(tmp_path, people=4)), plan, Workers(jobs=1))
    parts = list(PAGES["Error rates"](evaluation, lambda row: None))
    [tippett] = [part for part in parts if isinstance(part, Figure) and part.name == "tippett"]
    ratios = {curve.name: curve.x for curve in tippett.charts[0].curves}
    assert len(ratios["Knowing"]) == 8 and ratios["Knowing"].min() > 1 >= ratios["Unknowing"].max()
