"""From a simulated Cyton's first connection to the report, and on to the next day's."""

from datetime import timedelta

import numpy as np
import pytest

from benchmarks import sender_bench
from benchmarks.senders import SENDERS, Scene, connected, square_wave, write_xdf
from gkt_desktop.acquisition.screens import Gone
from gkt_desktop.acquisition.signal_check import Grade
from gkt_desktop.formats.journal.log import read_log
from gkt_desktop.formats.streams.kept import keep_setup
from gkt_desktop.gui.live import past_checks
from gkt_desktop.gui.live.channels import NAME
from gkt_desktop.gui.live.clearance import NOT_READY
from gkt_desktop.gui.live.description import DescriptionDialog
from gkt_desktop.gui.preferences import remember_for_panel
from gkt_desktop.model.stream_setup import StreamSetup
from tests.live_bench import preset

pytest.importorskip("brainflow")


@pytest.fixture
def screen():
    return sender_bench.ScriptedDisplay()


@pytest.fixture
def link(bench, screen):
    with connected(SENDERS["cyton"], Scene(200, 1, eeg=square_wave(50, 2.0), aux=screen.light)) as link:
        yield link


@pytest.fixture
def setup(link, show, settle):
    panel = show("record")
    panel.builder.draft.start_from(preset(blocks=1, repetitions=6, practice_repetitions=0))
    panel.builder.next_button.click()
    source = panel.setup.source
    source.kind.set_value(source.board)
    source.kind.activated.emit(0)
    source.board.boards.offer([("Cyton", 0)])
    source.connect_button.click()
    settle()
    yield panel.setup
    panel._release()


def listen(link, setup, seconds, screen=None):
    for _ in range(round(seconds / 0.02)):
        link.advance(0.02)
        setup.recorder._pull()
        screen and screen.follow(link)


def reconnect(setup, settle):
    for _ in range(2):
        setup.source.connect_button.click()
        settle()


def test_a_check_calibrates_goes_into_the_case_and_counts_for_a_day(
    setup, link, screen, bench, qtbot, settle, answers, session, monkeypatch
):
    display = setup.display
    assert (display.about_check.text(), display.checks) == ("Not yet checked.", [])
    with monkeypatch.context() as patched:
        patched.setattr(display, "make_display", lambda _: screen)
        display.check.click()
        dialog = display.dialog
        dialog.photodiode.setCurrentText("Analog 1")
        dialog.test_signal.setValue(100)
        dialog.start.click()
    listen(link, setup, 61, screen)
    qtbot.waitUntil(lambda: bool(dialog.outcome.text()), timeout=60_000)
    assert dialog.outcome.text().startswith("Passed, with advice on bursts. Not measured: sound delay.")
    dialog.ok.click()
    reconnect(setup, settle)
    assert (delay_ms := display.delay_ms.value()) == pytest.approx(17 + 8, abs=3)

    answers.always[NOT_READY], bench.display = "Practice", screen
    setup.start_button.click()
    qtbot.waitUntil(lambda: session.is_recording, timeout=60_000)
    header = read_log(session.case.growing_files[0].path).header
    assert (header.sender.device, header.protocol.preparation.display_delay_ms) == ("cyton", delay_ms)
    assert session.place.examination.setups[0].last.display_delay_ms == delay_ms

    monkeypatch.setattr(past_checks, "COUNTS_FOR", timedelta(0))
    display.show_measured()
    assert (display.checks, display.delay_ms.value()) == ([], delay_ms)
    assert display.about_check.text() == "Not checked in the last 24 hours."


def test_a_check_whose_screen_is_closed_leaves_no_record(setup, link, screen, qtbot, monkeypatch):
    monkeypatch.setattr(setup.display, "make_display", lambda _: screen)
    setup.display.check.click()
    dialog = setup.display.dialog
    dialog.photodiode.setCurrentText("Analog 1")
    dialog.start.click()
    screen._report(Gone(reason="The examinee's screen was closed."))
    qtbot.waitUntil(lambda: "was closed" in dialog.problem.text())
    assert not (setup.display.checks or setup.recorder.listeners)


def test_a_delay_from_an_earlier_release_is_offered_with_a_caution(setup):
    remember_for_panel("record.delays_ms", {f"{setup.display.placement.display}|BrainFlow Cyton": -51.0})
    setup.display.show_measured()
    assert setup.display.delay_ms.value() == -51 and "check again" in setup.display.about_delay.text()


def test_corrections_last_only_once_they_are_kept(setup, link, settle, qtbot, answers):
    signal = setup.signal
    assert "OpenBCI Cyton" in signal.known_as.text() and "maker's defaults" in signal.known_as.text()
    signal.table.item(0, NAME).setText("Pz")
    assert signal.known_as.text().endswith("not kept yet.")
    reconnect(setup, settle)
    assert signal.table.item(0, NAME).text() == "Fp1"

    signal.table.item(0, NAME).setText("Pz")
    signal.describe.click()
    dialog = signal.findChild(DescriptionDialog)
    dialog.editors["reference"].setText("M1")
    dialog.ok.click()
    assert 'no channel "M1"' in dialog.problem.text()
    dialog.editors["reference"].clear()
    dialog.editors["scale"].setText("0,001")
    dialog.ok.click()
    reconnect(setup, settle)
    assert (signal.table.item(0, NAME).text(), signal.keep.isEnabled()) == ("Pz", False)

    listen(link, setup, 5)
    assert np.ptp(setup.recorder.recent.last(2).samples[0]) == pytest.approx(0.1, rel=0.01)
    qtbot.waitUntil(lambda: signal.qualities[0].grade is Grade.POOR, timeout=60_000)
    answers.give(None)
    setup.start_button.click()
    assert "Pz" in answers.asked[0][1] and "where the signal is poor" in answers.asked[0][1]


def test_an_xdf_file_opens_with_the_set_up_that_is_kept_for_its_stream(window, session, settle, tmp_path):
    write_xdf(tmp_path / "a.xdf", SENDERS["openbci-gui-low-latency"], Scene(10))
    keep_setup(StreamSetup(channels=[{"number": 3, "name": "Pz"}]), "obci_eeg1", 8)
    window.open_paths([tmp_path / "a.xdf"])
    settle()
    assert session.inputs.recording.channel_names[2] == "Pz"
    assert session.source.options.setup.stream == "obci_eeg1"
