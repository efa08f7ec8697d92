import shutil
from pathlib import Path

from gkt_desktop.gui.data.markers_dialog import MarkersDialog
from tests.showings import NAMED, SHOWN, edf, line, stimuli_of, table

SAMPLES = Path(__file__).parents[2] / "samples" / "misread"


def rows_of(dialog):
    return [[dialog.table.item(row, n).text() for n in range(6)] for row in range(dialog.table.rowCount())]


def test_the_timeline_shows_each_source_and_steps_through_the_mismatches(window, settle, tmp_path):
    log = table(tmp_path / "log.csv", ("item", "onset"), [(word, round(at_s - 3.1, 3)) for word, at_s in NAMED[:-1]])
    window.open_paths([edf(tmp_path / "a.edf", [("99", 1.0), *SHOWN]), log])
    settle(), settle()
    window.page("data").compare_markers.trigger()
    settle()
    dialog = window.findChild(MarkersDialog)

    assert rows_of(dialog) == [
        ["log.csv", "table", "119", "labels", "0", "+3.100"],
        ["annotations", "annotations", "121", "times", "2", ""],
    ]
    for at_s in (1.0, 148.2, 1.0):
        dialog.next_mismatch.click()
        assert round(sum(dialog.timeline.viewRange()[0]) / 2, 1) == at_s
    dialog.reject()


def test_sources_that_disagree_open_the_dialog_and_the_choice_goes_into_the_case(window, settle, qtbot, tmp_path, gkt):
    file = edf(tmp_path / "a.edf", [(label, at_s - 3.1) for label, at_s in SHOWN], Trigger=line())
    window.open_paths([file])
    settle(), settle(), settle()
    dialog = window.findChild(MarkersDialog)
    assert "3.100 s apart" in dialog.problem.text()
    assert (window.session.recording, dialog.ok.isEnabled(), len(dialog.timeline.sources)) == (None, False, 2)

    dialog.form.editors["marker_source"].setEditText("Trigger")
    qtbot.waitUntil(dialog.ok.isEnabled)
    dialog.ok.click()
    settle()
    assert stimuli_of(window.session.recording) == SHOWN
    assert window.session.source.options.marker_source == "Trigger"

    saved = gkt(
        "analyse", file, "--probe", "1", "--marker-source", "Trigger", "--save-case", tmp_path / "a.gkt", "--json"
    )
    assert gkt("analyse", tmp_path / "a.gkt", "--again", "--json").json["warnings"] == saved.json["warnings"]


def test_an_older_case_says_what_was_corrected_and_offers_a_new_analysis(window, settle, tmp_path):
    window.open_paths([Path(shutil.copy(SAMPLES / "two-streams-0.4.0.gkt", tmp_path))])
    settle(), settle()
    session = window.session
    assert "200 then, 100 now" in window.correction.text()
    assert len(stimuli_of(session.recording)) == 200
    assert session.analysis.result.verdict == "not_recognised"

    window.analyse_anew.click()
    settle(), settle()
    assert (window.correction.text(), len(stimuli_of(session.recording))) == ("", 100)
    assert len(session.place.examination.analyses) == 2
    assert any("anew, as corrected" in entry.summary for entry in session.case.trail)
