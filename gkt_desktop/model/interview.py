"""What the examiner asks before and after a test, and how each probe was kept secret."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from gkt_desktop.model.stored import Record

YesNo = Literal["", "yes", "no"]


class Answer(Record):
    answer: YesNo = ""
    note: str = ""


class Secrecy(Record):
    source: str = Field("", title="Source of the detail", description="Where the probe comes from")
    kept: str = Field("", title="How it was kept secret", description="Who knew it, and what was checked")
    leaked: YesNo = Field("", title="Could the examinee have learnt it innocently?")


@dataclass(frozen=True)
class Point:
    question: str
    usual: YesNo
    concern: str
    """What the other answer means, for the report's first page."""


CHECKLIST = {
    "consent": Point(
        "Has the examinee consented freely, after being told the purpose and the right to stop?",
        "yes",
        "The examinee did not give informed consent.",
    ),
    "photosensitivity": Point(
        "Does the examinee have epilepsy, or react to flashing light?",
        "no",
        "The examinee has epilepsy or reacts to flashing light.",
    ),
    "vision": Point(
        "Can the examinee see (or hear) and understand the items, with any usual aids?",
        "yes",
        "The examinee could not see, hear or understand the items well.",
    ),
    "medication": Point(
        "Has the examinee taken medication, alcohol or drugs that act on the brain?",
        "no",
        "The examinee had taken something that acts on the brain.",
    ),
    "sleep": Point("Has the examinee slept about as much as usual?", "yes", "The examinee was short of sleep."),
    "preview": Point(
        "Were the items previewed, and any with a personal meaning replaced?",
        "yes",
        "The items were not checked for personal meaning.",
    ),
}

DEBRIEF = {
    "stood_out": Point(
        "Did any item stand out to the examinee, or mean something personally?",
        "no",
        "The examinee said that an item stood out or had a personal meaning.",
    ),
    "heard": Point(
        "Does the examinee say that they learnt any of the details elsewhere?",
        "no",
        "The examinee said that they had learnt a detail elsewhere.",
    ),
    "strategy": Point(
        "Was there any report or sign of an attempt to influence the result?",
        "no",
        "There was a report or sign of an attempt to influence the result.",
    ),
    "discomfort": Point(
        "Was the examinee unwell, drowsy or distracted?", "no", "The examinee was unwell, drowsy or distracted."
    ),
    "explained": Point(
        "Was the examinee told what the test can and cannot show, and who will see the data?",
        "yes",
        "The examinee was not told what the test can show.",
    ),
}


def unanswered(points: Mapping[str, Point], answers: Mapping[str, Answer]) -> list[str]:
    return [key for key in points if not answers.get(key, Answer()).answer]


def concerns(points: Mapping[str, Point], answers: Mapping[str, Answer]) -> list[str]:
    return [
        point.concern for key, point in points.items() if answers.get(key, Answer()).answer not in ("", point.usual)
    ]
