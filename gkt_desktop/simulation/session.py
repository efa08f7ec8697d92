"""A whole simulated test: the items in order, the examinee's EEG and the markers."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gkt_desktop.model.labels import listed
from gkt_desktop.model.ordering import balanced_order
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, EventKind, Recording
from gkt_desktop.model.stored import Stored
from gkt_desktop.simulation.examinee import SITES, Examinee, add_at

_REST_S = 4.0
_MOST_SAMPLES = 20_000_000


class Design(Stored):
    """How the simulated test is given."""

    questions: int = Field(1, ge=1, le=200)
    irrelevant_items: int = Field(4, ge=1, le=50)
    targets: bool = True
    repetitions: int = Field(30, ge=1, le=5000)
    interval_s: float = Field(1.6, ge=0.1, le=60)
    lost_share: float = Field(0.0, ge=0, lt=1, description="Each item loses a random share of its trials, up to this.")
    key_presses: bool = True
    sfreq: float = Field(250.0, ge=50, le=5000)
    channels: tuple[str, ...] = Field(("Fz", "Cz", "Pz", "EOG"), min_length=1)

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        if len(set(self.channels) & set(SITES)) < len(self.channels):
            raise ValueError(f"The simulator has the channels {listed(SITES)}, each once")
        trials = self.questions * self.repetitions * (self.irrelevant_items + 2)
        if trials * self.interval_s * self.sfreq > _MOST_SAMPLES:
            raise ValueError(
                f"It would pass the limit of {_MOST_SAMPLES:,} samples. Ask for fewer trials or a lower rate"
            )
        return self


def simulate(
    examinee: Examinee | None = None, design: Design | None = None, seed: int = 0, questions: Sequence[Question] = ()
) -> tuple[Recording, Protocol]:
    """A recording and the protocol that it followed. `questions` replaces the design's numbered items."""
    examinee, design = examinee or Examinee(), design or Design()
    questions = questions or _numbered_questions(design)
    rng = np.random.default_rng(seed)
    showings = [showing for question in questions for showing in _showings(question, examinee, design, rng)]
    intervals = np.round(design.interval_s * rng.uniform(0.95, 1.05, len(showings)) * design.sfreq).astype(int)
    starts = round(_REST_S * design.sfreq) + np.cumsum(intervals) - intervals[0]
    eeg = examinee.background(design.channels, starts[-1] + round(_REST_S * design.sfreq), design.sfreq, rng)

    events = []
    for done, (start, (item, p300_uv, covert)) in enumerate(zip(starts, showings, strict=True)):
        remaining = 1 - examinee.habituation * done / len(showings)
        add_at(eeg, start, remaining * examinee.response(p300_uv, design.channels, design.sfreq, rng))
        events.append(Event(item.label, float(start / design.sfreq)))
        if design.key_presses:
            key, delay_s = examinee.key_press(item.role, rng, covert)
            events.append(Event(key, float((start + round(delay_s * design.sfreq)) / design.sfreq), EventKind.RESPONSE))

    recording = Recording(
        name="Simulated examinee",
        sfreq=design.sfreq,
        channels=tuple(
            Channel(name, ChannelType.EOG if name == "EOG" else ChannelType.EEG) for name in design.channels
        ),
        signal=ArraySignal(eeg),
        events=tuple(sorted(events, key=lambda event: event.onset_s)),
        format="Simulation",
        simulated=True,
    )
    return recording, Protocol(name="Simulated test", questions=tuple(questions))


def _numbered_questions(design: Design) -> list[Question]:
    roles = {"probe": Role.PROBE} | {f"irrelevant-{n + 1}": Role.IRRELEVANT for n in range(design.irrelevant_items)}
    if design.targets:
        roles["target"] = Role.TARGET
    if design.questions == 1:
        return [Question(items=tuple(Item(label=label, role=role) for label, role in roles.items()))]
    return [
        Question(
            name=f"q{n + 1}", items=tuple(Item(label=f"q{n + 1}-{label}", role=role) for label, role in roles.items())
        )
        for n in range(design.questions)
    ]


def _showings(
    question: Question, examinee: Examinee, design: Design, rng: np.random.Generator
) -> list[tuple[Item, float, bool]]:
    """Each showing's item, the mean P300 to it, and whether the examinee answers it with a covert act."""
    covert = question.items_of(Role.IRRELEVANT)[: examinee.covert_items]
    items = [
        (
            item,
            examinee.p300_to(item.role, item in covert) + examinee.item_spread_uv * rng.standard_normal(),
            item in covert,
        )
        for item in question.items
    ]
    lost = rng.uniform(0, design.lost_share, len(items))
    order = balanced_order(len(items), design.repetitions, rng)
    return [items[index] for place, index in enumerate(order) if place < len(items) or rng.random() >= lost[index]]
