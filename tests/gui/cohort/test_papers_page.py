import shutil

from gkt_desktop.gui.widgets.figure import FigureView
from gkt_desktop.gui.widgets.table import TextTable
from tests.paper_data import skip_optuna, write_download


def choose(button, start):
    next(action for action in button.menu().actions() if action.text().startswith(start)).trigger()


def test_one_action_redoes_the_main_paper_on_its_data_set(show, answers, settle, window, tmp_path, monkeypatch):
    skip_optuna(monkeypatch)
    panel = show("cohort")
    answers.give(tmp_path)
    panel.does.redo_on_data_set()
    settle()
    assert "not laid out as the data set" in window.message.text()

    shutil.rmtree(write_download(tmp_path) / "honest")
    answers.give(tmp_path)
    choose(panel.paper_menu, "Razavi et al. on their own")
    settle()
    page = panel.tabs.currentWidget()
    tables = {one.accessibleName().partition(":")[0]: one for one in page.findChildren(TextTable)}
    assert [tables["Razavi, Table 2"].item(3, at).text() for at in (0, 1, 3)] == ["Cz", "Published", "90.0%"]
    assert tables["Files left out"].item(0, 0).text() == "honest"
    assert page.findChild(FigureView).figure.name == "razavi-fig-5"

    answers.give(tmp_path / "methods.txt")
    choose(panel.export_menu, "Methods paragraph")
    settle()
    assert "frp-knn, revision" in (tmp_path / "methods.txt").read_text(encoding="utf-8")
