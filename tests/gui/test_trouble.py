import sys
import threading
from pathlib import Path

import pytest

from gkt_desktop.gui.trouble import Trouble, TroubleDialog, log_path
from gkt_desktop.model.errors import InputError


@pytest.fixture
def raise_unhandled(window, monkeypatch, qtbot):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    Trouble(window).install()

    def run(failing):
        thread = threading.Thread(target=failing)
        thread.start()
        thread.join()
        qtbot.wait(20)

    return run


def look_up_examinee():
    try:
        return {}["Examinee A"]
    except KeyError as error:
        raise OSError(2, "No such file", "/home/examiner/secret-ring.edf") from error


def test_an_unexpected_error_keeps_the_work_and_logs_nothing_personal(window, opened, raise_unhandled):
    recording, autosaves = opened.recording, []
    window.cases.autosave = lambda: autosaves.append(True)
    raise_unhandled(look_up_examinee)
    log = log_path().read_text(encoding="utf-8")
    assert window.findChild(TroubleDialog).isVisible()
    assert opened.recording is recording and autosaves
    assert all(word in log for word in ("FileNotFoundError", "KeyError", "look_up_examinee"))
    assert not any(word in log for word in ("Examinee A", "secret-ring", "/home", str(Path(__file__).parent)))


def test_a_repeating_error_shows_one_dialog(window, raise_unhandled):
    for _ in range(3):
        raise_unhandled(look_up_examinee)
    assert len(window.findChildren(TroubleDialog)) == 1


def test_bad_input_that_nobody_caught_is_still_shown_as_its_message(window, raise_unhandled):
    def refuse():
        raise InputError("Choose another file.")

    raise_unhandled(refuse)
    assert window.message.text() == "Choose another file."
    assert window.findChild(TroubleDialog) is None
    assert not log_path().exists()
