import re
from dataclasses import replace

import pytest
from PIL import Image

from gkt_desktop.acquisition import drafting, mock_suspects
from gkt_desktop.engine.cases import closing
from gkt_desktop.engine.cases.attachments import attach, detach
from gkt_desktop.engine.cases.blind import unblind, with_marks
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.consent import decline
from gkt_desktop.engine.cases.deviations import deviations
from gkt_desktop.engine.cases.pictures import view
from gkt_desktop.engine.cases.setups import record_setup
from gkt_desktop.engine.cases.storing import store_inputs
from gkt_desktop.engine.examining import examine
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.translations import sources, start_catalogue, translations
from gkt_desktop.model.audit import Moment
from gkt_desktop.model.case import KnownAnswerTest
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.interview import CHECKLIST, DEBRIEF, Answer
from gkt_desktop.model.known_answer import P300, KnownAnswerResult
from gkt_desktop.model.protocol import Role
from gkt_desktop.model.setup_check import Aspect
from gkt_desktop.report.papers import Order, Paper, paper_of
from gkt_desktop.report.short_rates import quoted_rates
from tests.cases import (
    change_plan,
    examine_as_it_stands,
    inputs_of,
    leave_figures_blank,
    new_place,
    small_case,
    small_test,
)
from tests.live_bench import setup_check
from tests.pdfs import lacking, pages_in, words_of

JARGON = re.compile("AUC|oddball|number-test|bootstrap|guilty|lying", re.IGNORECASE)
LONG = "A long account in many words, with a timepiece in it. " * 40


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    leave_figures_blank(monkeypatch)
    monkeypatch.setattr("gkt_desktop.engine.knowledge.opinions.opinion_ids", lambda *_: ())


@pytest.fixture
def place():
    with small_case() as file:
        yield Place(file, "1")


@pytest.fixture
def tangled(tmp_path):
    """Nearly all that can go wrong, in many words. The items are named after gems; "timepiece" is in all free text."""
    recording, protocol = small_test()
    gems = dict(
        zip(
            (item.label for item in protocol.questions[0].items), ("ruby", "opal", "jade", "onyx", "topaz"), strict=True
        )
    )
    recording = replace(
        recording,
        name="timepiece.edf",
        events=tuple(replace(one, label=gems.get(one.label, one.label)) for one in recording.events),
    )
    items = [
        item.changed(label=gems[item.label], text=f"{gems[item.label]} ring") for item in protocol.questions[0].items
    ]
    protocol = protocol.changed(
        name="timepiece", questions=[{"name": "timepiece", "text": "timepiece?", "items": items[:-1]}]
    )
    (tmp_path / "timepiece.txt").write_text("A statement")
    with CaseFile.new() as file:
        texts = {"title": LONG, "incident": LONG, "purpose": LONG, "examiner": "E" * 300, "reviewer": "E" * 300}
        file.record("details", "Details", lambda case: case.changed(details=case.details.changed(**texts)))
        place = replace(new_place(file, "Examinee A"), reason=LONG)
        inputs = store_inputs(place, inputs_of(recording, protocol))
        unblind(place)
        file.record(Moment.LOOK, "Looked", examination="1")
        file.record(Moment.REMARK, LONG, examination="1")
        attach(file, tmp_path / "timepiece.txt")
        examine(inputs, place=place)
        unusual = {
            part: {
                key: Answer(answer="no" if point.usual == "yes" else "yes", note=LONG) for key, point in points.items()
            }
            for part, points in (("checklist", CHECKLIST), ("debrief", DEBRIEF))
        }
        place.change(
            "details",
            "Answers",
            deviations=LONG,
            remarks=LONG,
            date="2999-01-01",
            started_despite={"obstacle.epilepsy": LONG},
            **unusual,
        )
        record_setup(place, [setup_check(*Aspect, display_delay_ms=40, source="timepiece.edf", display=LONG)], False)
        missed = KnownAnswerResult(p300=P300.NOT_SHOWN, finding="Made up.")
        attempt = KnownAnswerTest(time="2026-03-04T09:45:00Z", source="timepiece.edf", chosen="ruby", result=missed)
        place.change("details", "Attempts", known_answers=(attempt,) * 5)
        for number in range(8):
            file.record(
                "details", "Name", lambda case, n=number: case.with_examinee("1", name=f"Name {n} " * 30), "1", LONG
            )
            marked = with_marks(inputs, [one.onset_s for one in recording.events[: number + 1]])
            store_inputs(
                replace(place, reason=f"{number} {LONG}"),
                marked.with_plan(protocol.changed(seed=number + 1)),
                "Drop the ruby",
            )
        examine_as_it_stands(place)
        closing.finalise(file)
        closing.reopen(file, LONG)
        yield place


def test_the_short_report_says_all_that_a_judge_needs_in_plain_words(place):
    pages = pages_in(paper_of(place, Order(Paper.SHORT)))
    wanted = (
        "Examinee A",
        "Result: recognised",
        "Recognition is not guilt",
        "65 of 100",
        "2 of 96",
        "No consent",
        "Declaration",
        "References",
        "Date of this report",
        "Annex",
        "Simulated data",
    )
    assert len(pages) <= 2 and not lacking(" ".join(pages), *wanted) and not JARGON.search(" ".join(pages))


@pytest.mark.parametrize("language", ["en", "fa"])
def test_the_short_report_keeps_to_two_pages_and_names_every_kind_of_deviation(tangled, language):
    document = paper_of(tangled, Order(Paper.SHORT, language=language))
    assert len(pages_in(document)) == 2 and len(deviations(view(tangled))) > 40
    if language == "en":
        kinds = {one.kind: one.finding for one in reversed(deviations(view(tangled)))}
        assert not lacking(words_of(document), *(one[:18] for one in kinds.values()), "more of this kind")


def test_a_flood_of_changes_does_not_push_a_change_of_consent_off_the_first_page(tangled):
    assert "Consent was changed after the lock" in pages_in(paper_of(tangled, Order()))[0]


@pytest.mark.parametrize("paper", [Paper.FULL, Paper.SHORT, Paper.SUMMARY])
def test_a_withheld_paper_names_no_item_and_holds_no_free_text(tangled, paper):
    secrets = re.compile("ruby|opal|jade|onyx|topaz|timepiece", re.IGNORECASE)
    assert {"ruby", "timepiece"} <= set(secrets.findall(words_of(paper_of(tangled, Order(paper)))))
    document = paper_of(tangled, Order(paper, withholds=True))
    assert secrets.findall(repr(document)) == [] and "error rates are void" in words_of(document)


def test_a_verdict_that_cannot_be_repeated_is_withheld_too(tangled, monkeypatch):
    monkeypatch.setattr("gkt_desktop.engine.examining.differences", lambda *_: {"label": "it was ruby"})
    document = paper_of(tangled, Order(withholds=True))
    assert "has no pictures" in words_of(document) and not re.search("ruby|topaz|timepiece", repr(document))


def test_the_figures_of_an_older_case_are_read_from_its_sentences(place):
    analysis = place.examination.current
    older = quoted_rates(analysis.changed(rates=None))
    assert older.is_bundled and len(older.studies) == 3
    for read, stored in zip(older.studies, analysis.rates.studies, strict=False):
        assert read == stored.changed(most_false_alarms=round(stored.most_false_alarms, 2))


def test_persian_is_whole_runs_right_to_left_and_says_who_translated_it(place):
    assert translations("fa").keys() == sources().keys()
    for paper in (Paper.SHORT, Paper.SUMMARY, Paper.CONSENT):
        document = paper_of(place, Order(paper, language="fa-IR"))
        words = words_of(document).replace("Translated by a language model, and not reviewed by a person", "#")
        assert document.rtl and "#" in words and not re.search(r"\b(the|was|not) ", words.replace("the English", ""))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_laboratory_adds_a_language_and_corrects_one(place, encoding):
    path = start_catalogue("de")
    text = path.read_text(encoding="utf-8").replace(
        'Result: {verdict}"\nmsgstr ""', 'Result: {verdict}"\nmsgstr "Befund für Sie: {verdict}"'
    )
    path.write_text(
        text.replace("Last-Translator: ", "Last-Translator: Translator T"), encoding=encoding, newline="\r\n"
    )
    words = words_of(paper_of(place, Order(Paper.SHORT, language="de")))
    assert not lacking(words, "Befund für Sie: recognised", "Translation: Translator T", "Some sentences are not")

    path = start_catalogue("fa")
    path.write_text(path.read_text(encoding="utf-8").replace("اظهاریه", "سوگند"), encoding=encoding)
    assert not lacking(
        words_of(paper_of(place, Order(Paper.SHORT, language="fa"))), "سوگند", "not reviewed by a person"
    )
    path.write_text(re.sub("#, fuzzy.*\n", "", path.read_text(encoding=encoding)), encoding=encoding)
    assert "not reviewed" not in words_of(paper_of(place, Order(Paper.SHORT, language="fa")))


def test_a_laboratorys_own_english_is_marked_and_leaves_the_full_report_alone(place):
    path, entry = start_catalogue("en"), 'msgid "No consent is recorded."\nmsgstr "'
    path.write_text(path.read_text(encoding="utf-8").replace(entry, f"{entry}No form."), encoding="utf-8")
    assert not lacking(words_of(paper_of(place, Order(Paper.SHORT))), "No form.", "has adapted the wording")
    assert "No consent is recorded." in words_of(paper_of(place, Order()))


@pytest.mark.parametrize("translation", ["Befund", "Befund: {verdict.__class__}", "Befund: {verdict"])
def test_a_translation_that_loses_a_value_is_refused_by_its_name(place, translation):
    path = start_catalogue("de")
    text = path.read_text(encoding="utf-8")
    path.write_text(
        text.replace('Result: {verdict}"\nmsgstr ""', f'Result: {{verdict}}"\nmsgstr "{translation}"'), encoding="utf-8"
    )
    with pytest.raises(InputError, match=r"short\.result must have \{verdict\}"):
        paper_of(place, Order(Paper.SHORT, language="de"))


def test_the_terminal_prints_each_paper_and_refuses_what_it_cannot(gkt, tmp_path):
    with small_case(path := tmp_path / "a.gkt") as file:
        decline(new_place(file, "Examinee B"), "No, thank you")
        file.save()
    pdf = tmp_path / "a.pdf"
    for arguments, words in (
        (("report", "--summary"), "Examinee B"),
        (("report", "--short", "--withhold-probes"), "[withheld]"),
        (("report", "--language", "fa"), "language model"),
        (("report", "--examination", "2"), "says nothing about what the examinee knows"),
        (("consent", "--examination", "2"), "I freely agree"),
    ):
        assert gkt("case", arguments[0], path, pdf, *arguments[1:]).code == 0
        assert words in pages_in(pdf)[0]
    for flags, words in (
        (("--short", "--summary"), "only one"),
        (("--language", "xx"), "Choose en or fa"),
        (("--refusal",), "no refusal"),
    ):
        assert words in gkt("case", "report", path, pdf, *flags).err


def test_an_attachment_is_kept_whole_and_stays_once_a_test_relies_on_it(tmp_path):
    (tmp_path / "form: signed.pdf").write_bytes(b"%PDF scan")
    with CaseFile.new() as file:
        place = new_place(file)
        for _ in range(2):
            attach(file, tmp_path / "form: signed.pdf", "1", is_consent=True)
        detach(file, "1")
        assert not file.case.attachments
        attach(file, tmp_path / "form: signed.pdf", "1", is_consent=True)
        examine(inputs_of(*small_test()), place=place)
        with pytest.raises(InputError, match="stays"):
            detach(file, "1")
        assert file.read(file.case.attachments["1"].file) == b"%PDF scan"


def test_the_full_report_shows_a_picture_probe_the_mock_suspects_and_the_keys(place, tmp_path):
    Image.new("RGB", (30, 30), "red").save(tmp_path / "vase.png")

    def designed(protocol):
        protocol = drafting.with_item(
            protocol.changed(presentation={"instructions": "Press {target_key}."}),
            0,
            0,
            picture=str(tmp_path / "vase.png"),
            text="",
        )
        protocol = drafting.with_item(protocol, 0, 1, picture=str(tmp_path / "lost" / "urn.png"))
        question = protocol.questions[0]
        return drafting.with_presentation(
            protocol, mock_picks=[mock_suspects.pick(question, question.items_of(Role.PROBE)[0])] * 2
        )

    change_plan(place, designed)
    examine_as_it_stands(place)
    first, *rest = pages_in(paper_of(place, Order()))
    picks = place.examination.basis.plan["presentation"]["mock_picks"]
    assert "Probe “vase.png”" in first and not lacking(" ".join(rest), "Press ←.", "vase.png: 2")
    assert picks[0]["offered"] not in " ".join(rest) and str(tmp_path) not in repr(place.file.contents.state)
