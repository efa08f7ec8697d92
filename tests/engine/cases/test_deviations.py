from dataclasses import replace

import pytest

from gkt_desktop.engine.cases import closing
from gkt_desktop.engine.cases.blind import deck_of, record_blind_review, unblind, with_marks
from gkt_desktop.engine.cases.changes import Place, can_remove
from gkt_desktop.engine.cases.consent import decline
from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.engine.cases.given_test import amend_test, approve_test, store_test, with_locked_test
from gkt_desktop.engine.cases.history import later_changes
from gkt_desktop.engine.cases.pictures import view
from gkt_desktop.engine.cases.storing import load_inputs, store_inputs
from gkt_desktop.engine.examining import examine
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.interview import Answer
from tests.cases import change_plan, examine_as_it_stands, inputs_of, new_place, retitle, small_test, stricter
from tests.live_bench import make_ready


@pytest.fixture
def place(tmp_path):
    """With consent, an approved test and a recording, not yet analysed."""
    with CaseFile.new(tmp_path / "a.gkt") as file:
        place = make_ready(new_place(file, "Examinee A"), small_test()[1])
        store_inputs(place, with_locked_test(file, inputs_of(*small_test())))
        yield place


def said(place):
    return {one.finding.code.partition(".")[2]: one for one in deviations(view(place))}


def consent(place, answer, reason=""):
    replace(place, reason=reason).change("details", "Consent", checklist={"consent": Answer(answer=answer)})


def test_a_test_by_the_book_has_no_deviation_and_its_blind_marks_count(place):
    inputs = load_inputs(place)
    deck = deck_of(inputs)
    result = examine(record_blind_review(place, inputs, deck.review([0, 3])), place=place).result
    assert (said(place), int(result.trials.kept.sum())) == ({}, len(deck.data_uv) - 2)
    with pytest.raises(InputError, match="before the first verdict"):
        record_blind_review(place, inputs, deck.review([1]))


def test_the_blind_deck_is_the_same_whichever_item_is_the_probe():
    recording, protocol = small_test()
    probe, first, *rest = protocol.questions[0].items
    swapped = (probe.changed(role=first.role), first.changed(role=probe.role), *rest)
    other = protocol.changed(questions=[protocol.questions[0].changed(items=swapped)])
    decks = [deck_of(inputs_of(recording, one)) for one in (protocol, other)]
    assert (decks[0].data_uv == decks[1].data_uv).all()


def test_what_was_done_with_the_roles_in_view_is_said(place):
    unblind(place)
    new_place(place.file)
    assert not can_remove(place)
    inputs = load_inputs(place)
    marked = with_marks(inputs, [event.onset_s for event in inputs.recording.events[:2]])
    examine(marked.with_edits(marked.edits.changed(dropped=("Fz",), bad_spans_s=((5, 7),))), place=place)
    assert list(said(place)) == ["roles_seen", "trials_marked", "stretches_marked", "channels_edited"]
    assert said(place)["trials_marked"].finding.startswith("2 trials were left out by hand")


def test_a_change_that_is_taken_back_is_no_change_unless_an_analysis_saw_it(place):
    first = examine_as_it_stands(place).inputs
    for _ in range(2):
        change_plan(place, stricter)
        consent(place, "no")
        store_inputs(place, first)
        consent(place, "yes")
    assert (later_changes(place.file.trail, "1"), said(place)) == ([], {})
    second = change_plan(replace(place, reason="Asked for by counsel"), stricter)
    examine(second, place=place)
    store_inputs(place, first)
    store_inputs(place, second)
    found = said(place)["changed_after_verdict"]
    assert len(later_changes(place.file.trail, "1")) == 1 and found.voids_rates
    assert found.finding.endswith("Reason given: Asked for by counsel.") and found.detail == "rule.alpha: 0.01 → 0.001"
    examine(first, place=place)
    assert len(later_changes(place.file.trail, "1")) == 2 and "3 times" in said(place)["analyses"].finding


def test_consent_that_is_changed_after_the_verdict_is_given_with_both_values(place):
    consent(place, "no")
    examine_as_it_stands(place)
    consent(place, "yes", "The form was found")
    finding = said(place)["record_changed"].finding
    assert finding.startswith("Consent was changed after the lock")
    assert finding.endswith("from no to yes. Reason given: The form was found.")


def test_the_same_person_under_a_new_entry_is_a_retest_and_a_control_bears_on_all(place):
    examine_as_it_stands(place)
    again = new_place(place.file, "a, EXAMINEE")
    examine(inputs_of(*small_test(seed=1)), place=again)
    assert "Examination 2 of this case" in said(place)["other_test"].finding and "retest" not in said(place)
    assert said(again)["retest"].finding.endswith("No reason was given.")
    place.file.record("details", "Part", lambda case: case.with_examinee("2", part="control"))
    assert "control_recognised" in said(place)


def test_a_locked_test_changes_only_by_an_amendment_that_every_report_names(place):
    file, protocol = place.file, small_test()[1]
    examine_as_it_stands(place)
    with pytest.raises(InputError, match="is locked"):
        store_test(file, stricter(protocol))
    amend_test(file, "gkt", "An item had a personal meaning")
    approve_test(file, stricter(protocol), "Approver B")
    second = new_place(file, "Examinee B")
    examine(inputs_of(*small_test(seed=1)), place=second)
    assert "had version 1. Reason given: An item had" in said(place)["amended"].finding
    assert "not_the_test" not in said(place) and said(second)["not_the_test"].detail == "rule.alpha: 0.001 → 0.01"


def test_a_recording_saved_into_a_case_from_the_terminal_gets_the_cases_test(place, gkt, tmp_path):
    place.file.save()
    place.file.close()
    write_recording(small_test(seed=2)[0], tmp_path / "b.edf")
    assert gkt("analyse", tmp_path / "b.edf", "--save-case", tmp_path / "a.gkt").code == 0
    assert gkt("analyse", tmp_path / "a.gkt", "--method", "bad", "--reason", "To compare").code == 0
    with CaseFile.open(tmp_path / "a.gkt") as file:
        assert file.case.examinations["2"].lock.basis.plan == file.case.tests["gkt"].basis.plan
        assert said(Place(file, "2"))["changed_after_verdict"].finding.endswith("To compare.")


def test_a_finalised_case_takes_no_change_until_it_is_reopened_with_a_reason(place):
    file = place.file
    examine_as_it_stands(place)
    change_plan(place, stricter)
    with pytest.raises(InputError, match="Analyse it again"):
        closing.finalise(file)
    examine_as_it_stands(place)
    closing.finalise(file)
    for change in (
        lambda: retitle(file, "Other"),
        lambda: new_place(file),
        lambda: examine(inputs_of(*small_test()), place=place),
    ):
        with pytest.raises(InputError, match="finalised"):
            change()
    with pytest.raises(InputError, match="reason"):
        closing.reopen(file, " ")
    closing.reopen(file, "A further witness")
    new_place(file)
    assert said(place)["reopened"].finding.endswith("A further witness.")


def test_nothing_is_analysed_after_a_withdrawal(place):
    decline(place, "Enough")
    with pytest.raises(InputError, match="withdrew"):
        examine_as_it_stands(place)
    assert place.examination.declined.is_withdrawal and not place.examination.analyses
