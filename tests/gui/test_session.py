import pytest

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Item, Question, Role
from gkt_desktop.model.source import Edits, Source


def with_questions(protocol, *items):
    return protocol.changed(questions=[Question(items=[Item(label=label, role=role) for label, role in items])])


def test_trials_are_prepared_without_being_asked_for_but_no_result_is(opened, simulated):
    stimuli = [event for event in simulated[0].events if event.kind == "stimulus"]
    assert len(opened.analysis.trials) == len(stimuli)
    assert opened.analysis.result is None


def test_edits_that_do_not_fit_change_nothing(opened):
    before = opened.recording
    with pytest.raises(InputError, match="Xx"):
        opened.set_edits(Edits(dropped=("Xx",)))
    assert opened.recording is before
    assert not opened.undo.canUndo()


def test_undoing_an_edit_gives_the_very_recording_back(opened, settle):
    before = opened.recording
    opened.set_edits(Edits(dropped=("Fz",)))
    settle()
    assert "Fz" not in opened.analysis.trials.channels
    opened.undo.undo()
    assert opened.recording is before


def test_the_selection_stays_with_its_showing_when_trials_are_renumbered(opened, settle):
    rows = opened.analysis.trials.rows
    last_probe = max(n for n, row in enumerate(rows) if row.role is Role.PROBE)
    opened.selection.select([last_probe])
    question = opened.protocol.questions[0]
    kept = (question.probe, question.items_of(Role.IRRELEVANT)[0])
    opened.set_plan(with_questions(opened.protocol, *((item.label, item.role) for item in kept)))
    settle()
    assert opened.selection.trial < last_probe
    assert opened.analysis.trials.rows[opened.selection.trial].onset_s == rows[last_probe].onset_s


@pytest.mark.parametrize(("name", "carried_over"), [("", False), ("Our protocol", True)])
def test_only_a_named_protocols_roles_carry_over_to_the_next_examinee(opened, settle, tmp_path, name, carried_over):
    write_recording(opened.recording, tmp_path / "next.vhdr")
    first, second, *_ = (item.label for item in opened.protocol.questions[0].items_of(Role.IRRELEVANT))
    opened.set_plan(with_questions(opened.protocol, (first, "probe"), (second, "irrelevant")).changed(name=name))
    opened.open(Source(paths=(tmp_path / "next.vhdr",)))
    settle()
    assert opened.recording.name == "next.vhdr"
    assert (opened.protocol.questions[0].probe.label == first) is carried_over


def test_an_analysis_overtaken_by_a_change_is_dropped(opened, settle):
    opened.examine()
    opened.set_plan(opened.protocol.changed(seed=1))
    settle()
    assert opened.analysis.result is None
