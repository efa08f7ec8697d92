import pytest

from gkt_desktop.formats.preview import Preview
from gkt_desktop.gui.data.cap_dialog import CapDialog
from gkt_desktop.gui.data.import_form import ImportForm
from gkt_desktop.model.source import ImportOptions
from tests.files import noise_uv, write_brainvision


@pytest.fixture
def panel(window, settle, tmp_path):
    names = [f"{bank}{number}" for bank in "AB" for number in range(1, 33)]
    markers = [f"Stimulus,S{n % 4},{n * 300 + 501}" for n in range(8)]
    window.open_paths([write_brainvision(tmp_path / "a.vhdr", noise_uv(64, 4000), markers, names=names)])
    settle()
    settle()
    return window.page("data")


def scored(head):
    return {electrode.own_name: electrode.name for electrode in head.electrodes if electrode.use == "scored"}


def test_examiner_confirms_the_suggested_cap_and_sees_what_is_scored(window, session, panel, settle):
    assert panel.cap.question.isVisible() and not panel.cap.head.electrodes
    panel.cap.confirm.click()
    settle()
    dialog = window.findChild(CapDialog)
    assert scored(dialog.head)["A31"] == "Pz" and "Pz" not in session.recording.channel_names
    dialog.ok.click()
    settle()
    assert not panel.cap.question.isVisible() and len(scored(panel.cap.head)) == 64
    session.set_plan(session.protocol.changed(preparation=session.protocol.preparation.changed(channels=["A31", "Cz"])))
    settle()
    assert scored(panel.cap.head) == {"A31": "Pz", "B16": "Cz"}


def test_a_wrong_reference_keeps_the_dialog_open_and_says_why(qtbot, window, session, panel, settle):
    panel.cap.change.click()
    dialog = window.findChild(CapDialog)
    qtbot.keyClicks(dialog.reference.lineEdit(), "M1")
    dialog.ok.click()
    settle()
    assert dialog.isVisible() and "M1" in dialog.problem.text() and session.source.options == ImportOptions()
    dialog.reject()


def test_import_form_keeps_choices_that_it_has_no_field_for(qtbot):
    qtbot.addWidget(form := ImportForm(Preview(("unit", "cap"))))
    form.set_value(ImportOptions(cap="egi128", photodiode="Erg1"))
    assert form.value() == ImportOptions(cap="GSN-HydroCel-128", photodiode="Erg1")
