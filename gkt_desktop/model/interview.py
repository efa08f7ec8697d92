"""What the examiner asks before and after a test, and how each probe was kept secret."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from gkt_desktop.model.findings import Finding
from gkt_desktop.model.stored import Record

YesNo = Literal["", "yes", "no"]


class Answer(Record):
    answer: YesNo = ""
    note: str = ""


class Secrecy(Record):
    source: str = Field("", title="Source of the detail", description="Where the probe comes from")
    kept: str = Field("", title="How it was kept secret", description="Who knew it, and what was checked")
    leaked: YesNo = Field("", title="Could it have leaked to someone who has no part in the incident?")

    @property
    def is_complete(self) -> bool:
        return bool(self.kept.strip() and self.leaked)


class Declined(Record):
    """The examinee refused the test or, once it had begun, withdrew."""

    time: str
    is_withdrawal: bool
    words: str = ""


@dataclass(frozen=True)
class Point:
    question: str
    usual: YesNo
    """The words for the other answer stand in resources/findings/, as `concern.KEY`."""


CHECKLIST = {
    "consent": Point("Has the examinee consented freely, after being told the purpose and the right to stop?", "yes"),
    "photosensitivity": Point("Does the examinee have epilepsy, or react to flashing light?", "no"),
    "vision": Point("Can the examinee see (or hear) and understand the items, with any usual aids?", "yes"),
    "medication": Point("Has the examinee taken medication, alcohol or drugs that act on the brain?", "no"),
    "sleep": Point("Has the examinee slept about as much as usual?", "yes"),
    "preview": Point("Were the items previewed, and any with a personal meaning replaced?", "yes"),
}

DEBRIEF = {
    "stood_out": Point("Did any item stand out to the examinee, or mean something personally?", "no"),
    "heard": Point("Does the examinee say that they learnt any of the details elsewhere?", "no"),
    "strategy": Point("Was there any report or sign of an attempt to influence the result?", "no"),
    "discomfort": Point("Was the examinee unwell, drowsy or distracted?", "no"),
    "explained": Point("Was the examinee told what the test can and cannot show, and who will see the data?", "yes"),
}


def unanswered(points: Mapping[str, Point], answers: Mapping[str, Answer]) -> list[str]:
    return [key for key in points if not answers.get(key, Answer()).answer]


def concerns(points: Mapping[str, Point], answers: Mapping[str, Answer]) -> list[Finding]:
    unusual = (key for key, point in points.items() if answers.get(key, Answer()).answer not in ("", point.usual))
    return [Finding(f"concern.{key}") for key in unusual]
