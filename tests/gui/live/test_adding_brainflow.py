"""With a small stand-in for BrainFlow's wheel, laid out as its makers' is."""

import sys
import zipfile
from importlib.machinery import PathFinder

import pytest

from gkt_desktop.acquisition.sources import brainflow_library
from gkt_desktop.folders import user_folder
from gkt_desktop.gui.live.add_brainflow import AddBrainFlow
from gkt_desktop.model.errors import InputError
from tests.gui.driving import choose

SHIM = """
import enum
BoardIds = enum.IntEnum("BoardIds", {"STREAMING_BOARD": -2, "SYNTHETIC_BOARD": -1, "CYTON_BOARD": 0})
class BoardShim:
    disable_board_logger = staticmethod(lambda: None)
"""
MEMBERS = {
    "brainflow/__init__.py": "",
    "brainflow/board_shim.py": SHIM,
    "brainflow-9.1.dist-info/METADATA": "Name: brainflow",
    "brainflow-9.1.dist-info/licenses/LICENSE": "<b>The terms</b>",
}


def wheel(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


@pytest.fixture
def without_pip(monkeypatch):
    """BrainFlow is then found only where it was added."""

    def forget():
        return {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith("brainflow")}

    added, real = str(user_folder("data") / "brainflow"), forget()
    monkeypatch.setattr(sys, "path", [added, *sys.path])
    monkeypatch.setattr(brainflow_library, "find_spec", lambda name: PathFinder.find_spec(name, [added]))
    yield
    forget()
    sys.modules.update(real)


def test_brainflow_is_added_once_its_licence_was_shown(without_pip, window, show, settle, answers, tmp_path):
    panel = show("record")
    panel.builder.next_button.click()
    settle()
    choose(panel.setup.source.kind, "BrainFlow")
    options = panel.setup.source.board
    assert options.add_library.isVisible() and not options.boards.isVisible()
    options.add_library.click()
    dialog = window.findChild(AddBrainFlow)
    answers.give(wheel(tmp_path / "other.whl", {"other/__init__.py": ""}), wheel(tmp_path / "b.whl", MEMBERS))
    dialog.choose.click()
    settle()
    assert "is not BrainFlow's file" in dialog.problem.text() and not dialog.ok.isEnabled()
    dialog.choose.click()
    settle()
    assert dialog.licence.toPlainText() == "<b>The terms</b>" and "not the file" in dialog.caution.text()
    assert not brainflow_library.is_installed()
    dialog.ok.click()
    settle()
    assert [options.boards.itemText(place) for place in range(options.boards.count())] == ["Synthetic", "Cyton"]
    assert options.boards.isVisible() and not options.add_library.isVisible()


@pytest.mark.parametrize("stranger", ["numpy/__init__.py", "brainflow/../../x.py", "brainflow.pth"])
def test_a_wheel_that_holds_more_than_brainflow_is_refused(tmp_path, stranger):
    with pytest.raises(InputError, match="is not BrainFlow's file"):
        brainflow_library.inspect_wheel(wheel(tmp_path / "b.whl", MEMBERS | {stranger: ""}))


def test_a_download_that_was_cut_short_is_refused(tmp_path):
    (tmp_path / "cut.whl").write_bytes(wheel(tmp_path / "b.whl", MEMBERS).read_bytes()[:-40])
    with pytest.raises(InputError, match="cut short"):
        brainflow_library.inspect_wheel(tmp_path / "cut.whl")


def test_one_that_does_not_load_can_be_replaced(without_pip, tmp_path):
    broken = MEMBERS | {"brainflow/board_shim.py": "raise OSError('no such library')"}
    brainflow_library.add(brainflow_library.inspect_wheel(wheel(tmp_path / "broken.whl", broken)))
    with pytest.raises(InputError, match="no such library"):
        brainflow_library.board_shim()
    brainflow_library.add(brainflow_library.inspect_wheel(wheel(tmp_path / "b.whl", MEMBERS)))
    assert brainflow_library.board_shim().BoardIds.CYTON_BOARD == 0
