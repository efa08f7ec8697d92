import mne
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from gkt_desktop.gui.settings import SettingsDialog
from gkt_desktop.methods import METHOD_IDS, get_method


@pytest.fixture
def dialog(window, settle):
    window.commands.run("settings")
    settle()
    return window.findChild(SettingsDialog)


def test_looking_at_every_page_changes_nothing(dialog, session):
    for title in ("Preparing trials", "Quality checks", "Verdict rule", *(get_method(m).title for m in METHOD_IDS)):
        dialog.section(title)
    dialog.ok.click()
    assert not dialog.isVisible()
    assert not session.undo.canUndo()


def test_a_bad_value_is_named_on_its_page_and_nothing_is_applied(dialog, session):
    dialog.section("Verdict rule").form.editors["shuffles"].widget.setText("500")
    preparing = dialog.section("Preparing trials")
    preparing.form.editors["high_pass_hz"].widget.setText("fast")
    dialog.section("General")
    dialog.ok.click()
    assert dialog.problem.text() == "High-pass (Hz): it should be a valid number."
    assert preparing.isVisible()
    assert session.protocol.rule.shuffles == 10_000


def test_a_preset_is_stored_by_name_with_only_what_differs_from_it(dialog, session):
    page = dialog.section(get_method("frp-knn").title)
    page.preset.set_value("paper")
    page.preset.activated.emit(page.preset.currentIndex())
    page.form.editors["channels"].widget.setText("Pz, Fz")
    dialog.ok.click()
    assert session.protocol.method_settings == {"frp-knn": {"preset": "paper", "channels": ["Pz", "Fz"]}}


def test_enter_on_cancel_does_not_apply(dialog, session, qtbot):
    dialog.section("General").form.editors["seed"].widget.setText("4")
    cancel = next(button for button in dialog.findChildren(QPushButton) if button.text() == "Cancel")
    cancel.setFocus()
    qtbot.keyClick(cancel, Qt.Key.Key_Return)
    assert not dialog.isVisible()
    assert session.protocol.seed == 0


def test_defaults_can_be_restored(window, session):
    session.set_plan(session.protocol.changed(rule={"alpha": 0.05}, gates={"ample_probe_trials": 20}))
    dialog = SettingsDialog(session.protocol, session.set_plan, window)
    dialog.section("Verdict rule")
    dialog.restore.click()
    dialog.ok.click()
    assert (session.protocol.rule.alpha, session.protocol.gates.ample_probe_trials) == (0.01, 20)


def test_the_filter_and_baseline_reach_the_trials_and_the_exports(opened, dialog, session, settle, run, tmp_path):
    editors = dialog.section("Preparing trials").form.editors
    editors["high_pass"].widget.click()
    editors["baseline_start_ms"].widget.setText("-100")
    dialog.ok.click()
    settle()
    run("export_epochs", tmp_path / "a-epo.fif")
    epochs = mne.read_epochs(tmp_path / "a-epo.fif", verbose="error")
    assert (epochs.info["highpass"], epochs.baseline[0]) == (0, pytest.approx(-0.1))
    assert epochs.get_data("Pz", tmin=-0.1, tmax=0).mean(axis=2) == pytest.approx(0, abs=1e-12)
    session.set_plan(session.protocol.changed(second_opinions=()))
    run("analyse")
    run("export_methods", tmp_path / "methods.txt")
    assert "with no high-pass" in (tmp_path / "methods.txt").read_text(encoding="utf-8")
