"""The demo: a simulated examinee who knows three details of a made-up theft."""

from dataclasses import replace

from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import Recording
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.head import SITES
from gkt_desktop.simulation.session import Design, simulate

_NAME = "Simulated examinee (demo)"
# The probe comes first and the target last.
_QUESTIONS = {
    "Object": ("What was taken?", ("ring", "watch", "wallet", "phone", "laptop", "camera")),
    "Place": ("Where was it kept?", ("drawer", "shelf", "locker", "basket", "jacket", "trunk")),
    "Wrapping": ("What colour was its box?", ("green", "black", "white", "brown", "yellow", "purple")),
}


def demo() -> tuple[Recording, Protocol]:
    questions = [_question(name, text, words) for name, (text, words) in _QUESTIONS.items()]
    recording, protocol = simulate(Examinee(), Design(channels=tuple(SITES)), seed=0, questions=questions)
    return replace(recording, name=_NAME), protocol.changed(name="Simulated mock theft")


def is_demo(recording: Recording) -> bool:
    return recording.simulated and recording.name == _NAME


def _question(name: str, text: str, words: tuple[str, ...]) -> Question:
    roles = [Role.PROBE, *[Role.IRRELEVANT] * (len(words) - 2), Role.TARGET]
    items = tuple(Item(label=word, role=role, text=word) for word, role in zip(words, roles, strict=True))
    return Question(name=name, text=text, items=items)
