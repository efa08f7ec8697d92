"""The known-answer test: the examinee counts a number of their choice among others, which should draw a P300."""

import unicodedata
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from gkt_desktop.acquisition.drafting import presentation_of
from gkt_desktop.engine.cases.comparing import this_build
from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.knowledge.settling import settled
from gkt_desktop.formats.journal.log import read_log
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.known_answer import P300, KnownAnswerResult
from gkt_desktop.model.labels import listed, look_alike_key
from gkt_desktop.model.presentation import Paradigm, Presentation
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.result import Result
from gkt_desktop.model.settings import RuleSettings
from gkt_desktop.model.source import Source
from gkt_desktop.version import __version__

NUMBERS, REPETITIONS = 6, 24
NUMBER_FIELD = "{number}"
# Nobody is accused by this test, so it has the limit at which the targets of a real one count as detected.
LIMIT_P = 0.05
_FEWEST_KEPT = 10
# A 1 is narrower than the rest, and 6 and 9 are easily confused.
_DIGITS = ("2", "3", "4", "5", "7", "8")
# In steps of 13, so that those which follow each other look unlike.
_TWO_DIGITS = tuple(str(20 + (7 + 13 * step) % 80) for step in range(80))
_TIMING = Presentation(
    paradigm=Paradigm.WATCHING, on_ms=300, off_ms=450, jitter_ms=200, repetitions=REPETITIONS, practice_repetitions=0
)
_LEAST_ITEM_HEIGHT = 0.15


def proposed_numbers(test: Protocol) -> tuple[str, ...]:
    """None of them is in the real test, where an item would stand out for having been counted."""
    if not _colliding(_DIGITS, test):
        return _DIGITS
    taken = _colliding(_TWO_DIGITS, test)
    return tuple(number for number in _TWO_DIGITS if number not in taken and number[0] != number[1])[:NUMBERS]


def known_answer_protocol(test: Protocol, numbers: Sequence[str], chosen: str, instruction: str, end: str) -> Protocol:
    """With the real test's screen, words and preparation, and the default method."""
    if len(set(map(look_alike_key, numbers))) != NUMBERS or len(numbers) != NUMBERS:
        raise InputError(f"Give {NUMBERS} different numbers or letters, with spaces between them.")
    if taken := _colliding(numbers, test):
        raise InputError(f"The real test shows {listed(taken, quoted=True)} too. Put something else in its place.")
    if chosen not in numbers:
        raise InputError("Ask the examinee which of the numbers they choose, and enter it.")
    if not instruction.strip():
        raise InputError("The examinee must be told what to do. Write the instruction.")
    own = presentation_of(test)
    presentation = _TIMING.changed(
        wording=own.wording.changed(end=end),
        item_height=max(own.item_height, _LEAST_ITEM_HEIGHT),
        foreground=own.foreground,
        background=own.background,
        photodiode_patch=own.photodiode_patch,
    )
    items = tuple(
        Item(label=f"number {place}", role=Role.PROBE if number == chosen else Role.IRRELEVANT, text=number)
        for place, number in enumerate(numbers, 1)
    )
    question = Question(name="Chosen number", text=instruction.replace(NUMBER_FIELD, chosen), items=items)
    return settled(
        Protocol(
            name="Known-answer test",
            questions=(question,),
            second_opinions=(),
            preparation=test.preparation,
            rule=RuleSettings(alpha=LIMIT_P),
            presentation=presentation,
        )
    )


def judge_journal(path: Path, progress: Progress = SILENT) -> KnownAnswerResult:
    """One that was stopped is not analysed: it would miss a P300 too often. Raises `InputError` if it cannot be."""
    log = read_log(path, progress.part(0, 0.1))
    if log.end is None:
        return not_judged(Finding("known_result.cut_off"))
    if log.end.cut_short:
        shown, planned = log.end.cut_short
        return not_judged(Finding("known_result.stopped", shown=shown, planned=planned))
    recording = open_recording(Source(paths=(path,)), progress.part(0.1, 0.2))
    return judge(recording, log.header.protocol, progress.part(0.2, 1))


def judge(recording: Recording, protocol: Protocol, progress: Progress = SILENT) -> KnownAnswerResult:
    """The chosen number is the probe of an ordinary analysis, so the trials are scored without knowing it."""
    result = analyse(recording, protocol, progress)
    p_value, kept = result.p_value, result.trials.kept
    found = partial(KnownAnswerResult, trials=len(kept), kept=int(kept.sum()), release=__version__, build=this_build())
    if p_value is not None and p_value <= protocol.rule.alpha:
        if doubts := [gate.finding.code for gate in result.gates if gate.bars_recognition]:
            is_eyes = "check.eyes_differ" in doubts
            finding = Finding("known_result.eyes" if is_eyes else "known_result.artefact")
            remedy = Finding("known_remedy.eyes" if is_eyes else "known_remedy.artefact")
            return found(p300=P300.NOT_JUDGED, finding=finding, remedy=remedy)
        return found(p300=P300.SHOWN, p_value=p_value, finding=Finding("known_result.shown"))
    chosen_kept = int((kept & result.trials.has_role(Role.PROBE)).sum())
    if p_value is None or chosen_kept < _FEWEST_KEPT:
        finding = Finding("known_result.spoilt", kept=chosen_kept)
        return found(p300=P300.NOT_JUDGED, finding=finding, remedy=Finding("known_remedy.spoilt"))
    return found(
        p300=P300.NOT_SHOWN, p_value=p_value, finding=Finding("known_result.not_shown"), remedy=_remedy(result)
    )


def not_judged(why: Finding, can_be_repeated: bool = True) -> KnownAnswerResult:
    remedy = Finding("known_remedy.again") if can_be_repeated else ""
    return KnownAnswerResult(p300=P300.NOT_JUDGED, finding=why, remedy=remedy, release=__version__)


def _remedy(result: Result) -> Finding:
    """By what the checks on the evidence saw in the same trials."""
    codes = {gate.finding.code for gate in result.gates}
    if codes & {"check.before_markers", "check.responds_late", "check.differs_before"}:
        return Finding("known_remedy.timing")
    if "check.inverted" in codes:
        return Finding("known_remedy.inverted")
    return Finding("known_remedy.no_response" if "check.no_response" in codes else "known_remedy.attention")


def _colliding(numbers: Sequence[str], test: Protocol) -> list[str]:
    """A number collides with any item that holds its digits, in any script; anything else, with a whole word."""
    texts = [item.text for question in test.questions for item in question.items]
    words = {look_alike_key(word) for text in texts for word in text.split()}
    runs = [_digits_of(text) for text in texts]
    return [
        number
        for number in numbers
        if look_alike_key(number) in words or (number.isdecimal() and any(_digits_of(number) in run for run in runs))
    ]


def _digits_of(text: str) -> str:
    return "".join(str(unicodedata.decimal(letter)) for letter in text if letter.isdecimal())
