import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QThread, QUrl
from PySide6.QtGui import QColor, QDropEvent

from gkt_desktop.folders import user_folder
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.gui import system
from gkt_desktop.gui.preferences import Preferences, preferences, remember
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.widgets.text import label


@pytest.fixture
def recording_file(simulated, tmp_path):
    write_recording(simulated[0], tmp_path / "a & b.vhdr")
    return tmp_path / "a & b.vhdr"


def test_a_dropped_file_opens_and_is_remembered(window, recording_file, settle):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(recording_file)])
    copy, no_keys = Qt.DropAction.CopyAction, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(), copy, dropped, Qt.MouseButton.LeftButton, no_keys))
    settle()
    assert window.pages.current == "data"
    assert "a & b.vhdr" in window.windowTitle()
    assert window.simulated.isVisible()
    assert preferences().recent == (recording_file,)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("gone.edf", None),
        ("empty.edf", b""),
        ("cut.edf", b"0       X"),
        ("photo.png", b"\x89PNG\r\n"),
        ("a.toml", b"="),
    ],
)
def test_a_bad_file_gets_one_message_and_what_was_open_stays(window, opened, settle, tmp_path, name, content):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    before, messages = (opened.recording, opened.protocol), []
    opened.refused.connect(messages.append)
    window.open_paths([tmp_path / name])
    settle()
    assert messages == [window.message.text()]
    assert name in messages[0]
    assert window.message.isVisible()
    assert (opened.recording, opened.protocol) == before


def test_a_saved_protocol_opens_again(window, opened, answers, settle, tmp_path):
    saved = opened.protocol.changed(seed=9)
    opened.set_plan(saved)
    answers.give(tmp_path / "ours.toml", tmp_path / "ours.toml")
    window.commands.run("save_protocol")
    opened.undo.undo()
    settle()
    window.commands.run("open_protocol")
    assert opened.protocol == saved


def test_closing_in_mid_analysis_leaves_no_thread_and_no_result(window, opened, qtbot):
    opened.set_plan(opened.protocol.changed(rule={"shuffles": 1_000_000}))
    opened.examine()
    qtbot.waitUntil(window.status.cancel.isVisible)
    assert window.close()
    assert not any(thread.isRunning() for thread in window.findChildren(QThread))
    assert opened.analysis.result is None


def test_a_guard_keeps_the_window_open(window):
    window.close_guards.append(lambda: False)
    assert not window.close()


def test_tab_goes_through_the_start_page_in_reading_order(window, qtbot):
    window.activateWindow()
    window.rail.buttons["start"].setFocus()
    qtbot.waitUntil(window.rail.buttons["start"].hasFocus)
    names = []
    for _ in range(6):
        qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
        names.append(window.focusWidget().accessibleName() or window.focusWidget().text())
    assert names == ["Read the manual", "New case", "Open case", "Open recording", "Try the demo", "Search the cases"]


def test_no_two_commands_share_a_shortcut(window):
    keys = [action.shortcut().toString() for action in window.commands.actions.values() if action.shortcut()]
    keys = list(filter(None, keys))
    assert len(keys) == len(set(keys)) > 20


def test_the_theme_changes_live_and_is_remembered(window, qtbot):
    text = label("Words")
    window.page("start").layout().addWidget(text)
    lightness = {}
    for choice in ("dark", "light"):
        window.commands.run(f"theme_{choice}")
        qtbot.wait(10)
        assert preferences().theme == choice
        lightness[choice] = window.grab().toImage().pixelColor(200, 60).lightness()
        assert text.palette().windowText().color() == QColor(theme().colour("text"))
    assert lightness["dark"] < 60 < 200 < lightness["light"]


@pytest.mark.parametrize("stored", ["", "{", '{"version": 2}', '{"theme": 3}'])
def test_unreadable_preferences_give_the_defaults(stored):
    remember(theme="dark")
    (user_folder("config") / "window.json").write_text(stored, encoding="utf-8")
    assert preferences() == Preferences()


@pytest.mark.skipif(sys.platform != "linux", reason="only on Linux does Qt need the system's libraries")
@pytest.mark.parametrize(("release", "command"), [({"ID_LIKE": "debian"}, "apt-get"), ({"ID": "fedora"}, "dnf")])
def test_a_missing_system_library_is_named_with_its_install_command(monkeypatch, release, command):
    def fail(name):
        raise ImportError("libEGL.so.1: cannot open shared object file: No such file or directory")

    monkeypatch.setattr(system, "import_module", fail)
    monkeypatch.setattr(system.platform, "freedesktop_os_release", lambda: release)
    assert "(libEGL.so.1)" in system.obstacle()
    assert f"sudo {command} install" in system.obstacle()


def test_the_program_shows_its_window_before_any_slow_library_loads_and_then_ends_cleanly():
    program = """
import sys
from PySide6.QtCore import QTimer
from gkt_desktop.gui import launch, upkeep

def start(self, start=upkeep.Upkeep.start):
    print(*{"scipy", "mne", "sklearn", "numba", "matplotlib", "pandas"} & set(sys.modules), "shown")
    start(self)
    QTimer.singleShot(100, self.parent().close)

upkeep.Upkeep.start = start
sys.exit(launch.launch(["--demo"]))
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=200)
    assert (ended.returncode, ended.stdout.split()) == (0, ["shown"]), ended.stderr


def test_tab_begins_at_the_top_of_a_page_that_was_turned_to_and_of_a_cases_next_step(window, run, qtbot):
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    window.rail.buttons["start"].setFocus()
    run("new_case")
    panel = window.page("case")
    qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
    assert panel.examinations.hasFocus()
    panel.turn_to("People")
    panel.next.setFocus()
    qtbot.keyClick(panel.next, Qt.Key.Key_Space)
    assert panel.turn_to("Examinee").fields["name"].editor.hasFocus()
