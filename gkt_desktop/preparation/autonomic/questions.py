"""Finds the questions of a screening test among a recording's events, and their roles."""

import re
from collections.abc import Mapping

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import label_key, listed, natural_order, short_label
from gkt_desktop.model.recording import EventKind, Recording
from gkt_desktop.model.screening import MOST_QUESTIONS_ASKED, AskedQuestion, QuestionRole
from gkt_desktop.preparation.showings import find_label

_NUMBER = r"[\s_-]*(?:\d+[a-z]?)?"
_ROLE_PATTERNS = {
    QuestionRole.UNSCORED: rf"\d*(?:sr|rs|sa|sac|sy|sacrifice(?:[\s_-]*relevant)?|target){_NUMBER}",
    QuestionRole.RELEVANT: rf"\d*(?:rq?|rel|relevant|probe){_NUMBER}",
    QuestionRole.COMPARISON: rf"\d*(?:cq?|comp|comparison|control){_NUMBER}",
    QuestionRole.IRRELEVANT: rf"\d*(?:i|ir|irr|irrelevant|n|neutral){_NUMBER}",
}
_SAME_TIME_S = 0.05


def guess_question_role(label: str) -> QuestionRole:
    """`R5` and `5R` are relevant, `C1` a comparison, `I2` irrelevant. `SR`, `X` and the rest are not scored."""
    name = label_key(short_label(label))
    fitting = (role for role, pattern in _ROLE_PATTERNS.items() if re.fullmatch(pattern, name))
    return next(fitting, QuestionRole.UNSCORED)


def question_roles(recording: Recording, named: Mapping[str, QuestionRole]) -> dict[str, QuestionRole]:
    """Each question's label, in natural order, with the role that was named for it or else guessed."""
    if not recording.events:
        raise InputError(
            f"{recording.name} has no markers, so its questions cannot be found. "
            "Give an events table with --events, or in the Data panel."
        )
    spellings = {label_key(event.label): event.label for event in reversed(recording.events)}
    roles: dict[str, QuestionRole] = {}
    for label, role in named.items():
        if (key := find_label(recording, label)) is None:
            raise InputError(f'No event is labelled "{label}". This file has {_labels(recording)}: choose among them.')
        if roles.setdefault(key, role) is not role:
            raise InputError(f'"{label}" is given two roles. Give each question one.')
    for event in recording.events:
        # A reader may take `R1` for a key press, but only a prefix such as BrainVision's proves that it is one.
        is_plain = short_label(event.label) == " ".join(event.label.split())
        if label_key(event.label) not in roles and (event.kind is not EventKind.RESPONSE or is_plain):
            role = guess_question_role(event.label)
            if event.kind is EventKind.STIMULUS or role is not QuestionRole.UNSCORED:
                roles[label_key(event.label)] = role
    return {spellings[key]: roles[key] for key in sorted(roles, key=natural_order)}


def compared_role(recording: Recording, roles: Mapping[str, QuestionRole]) -> QuestionRole:
    """What the relevant questions are set against: comparison questions or, without any, irrelevant ones."""
    others = [role for role in (QuestionRole.COMPARISON, QuestionRole.IRRELEVANT) if role in roles.values()]
    if QuestionRole.RELEVANT not in roles.values() or not others:
        role = QuestionRole.COMPARISON if QuestionRole.RELEVANT in roles.values() else QuestionRole.RELEVANT
        raise InputError(
            f"No question is marked as {role.value}. This file has {_labels(recording)}: "
            f"name them with --{role.value}, or set their roles in the Screening panel."
        )
    return others[0]


def find_questions(recording: Recording, roles: Mapping[str, QuestionRole]) -> list[AskedQuestion]:
    """Every asking, in order. A doubled marker counts once; two scored questions at one time are both dropped."""
    known = {label_key(label): (label, role) for label, role in roles.items()}
    asked: list[AskedQuestion] = []
    for event in recording.events:
        if (found := known.get(label_key(event.label))) is None:
            continue
        label, role = short_label(found[0]), found[1]
        clash = None
        if asked and event.onset_s - asked[-1].onset_s < _SAME_TIME_S:
            if asked[-1].label == label:
                continue
            if QuestionRole.UNSCORED not in (role, asked[-1].role):
                clash = Finding("fault.collision")
                asked[-1] = AskedQuestion(asked[-1].label, asked[-1].role, asked[-1].onset_s, clash)
        asked.append(AskedQuestion(label, role, event.onset_s, clash))
    if len(asked) > MOST_QUESTIONS_ASKED:
        raise InputError(
            f"{recording.name} has {len(asked):,} questions, past the limit of {MOST_QUESTIONS_ASKED:,}. "
            "Give an events table with the questions alone."
        )
    return asked


def _labels(recording: Recording) -> str:
    return listed(sorted({short_label(label) for label in recording.label_counts()}, key=natural_order))
