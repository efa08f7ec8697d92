"""A whole simulated test: the items in order, the examinee's EEG and the markers."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.ordering import balanced_order
from gkt_desktop.model.protocol import Item, Protocol, Question, Role
from gkt_desktop.model.recording import ArraySignal, Channel, ChannelType, Event, EventKind, Layout, Recording
from gkt_desktop.model.sites import site_of
from gkt_desktop.model.stored import Stored
from gkt_desktop.simulation.examinee import Examinee, add_at
from gkt_desktop.simulation.head import has_place, head_of
from gkt_desktop.simulation.situations import Showing, Situation, after_probe, recorded, reordered

_REST_S = 4.0
_MOST_SAMPLES = 20_000_000
_MOST_VALUES = 200_000_000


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
    situation: Situation = Situation.SOUND

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        if len(set(filter(has_place, self.channels))) < len(self.channels):
            raise ValueError("The simulator has the sites of the 10–10 system and EOG as channels, each once")
        trials = self.questions * self.repetitions * (self.irrelevant_items + 2)
        most = min(_MOST_SAMPLES, _MOST_VALUES // len(self.channels))
        if trials * self.interval_s * self.sfreq > most:
            raise ValueError(f"It would pass the limit of {most:,} samples. Ask for fewer trials or a lower rate")
        return self


def simulate(
    examinee: Examinee | None = None,
    design: Design | None = None,
    seed: int = 0,
    questions: Sequence[Question] = (),
    background: Recording | None = None,
) -> tuple[Recording, Protocol]:
    """A recording and the protocol that it followed. `questions` replaces the design's numbered items.

    A real `background` brings its own channels and rate; the markers and responses are still made up.
    """
    examinee, design = examinee or Examinee(), design or Design()
    if background:
        design = design.changed(channels=_usable_channels(background), sfreq=background.sfreq)
    questions = questions or _numbered_questions(design)
    rng, personal = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    head, slowing_s = head_of(design.channels, personal), examinee.probe_slowing_s(personal)
    showings = [showing for question in questions for showing in _showings(question, examinee, design, rng)]
    intervals = np.round(design.interval_s * rng.uniform(0.95, 1.05, len(showings)) * design.sfreq).astype(int)
    starts = round(_REST_S * design.sfreq) + np.cumsum(intervals) - intervals[0]
    n_samples = starts[-1] + round(_REST_S * design.sfreq)
    if background:
        eeg = _excerpt(background, design.channels, n_samples, rng)
    else:
        eeg = examinee.background(head, n_samples, design.sfreq, rng)

    events, probes_s = [], []
    for done, (start, showing) in enumerate(zip(starts, showings, strict=True)):
        remaining = 1 - examinee.habituation * done / len(showings)
        if design.situation is not Situation.NO_RESPONSE:
            add_at(eeg, start, remaining * examinee.response(showing.p300_uv, head, design.sfreq, rng))
        events.append(Event(showing.item.label, float(start / design.sfreq)))
        if showing.item.role is Role.PROBE:
            probes_s.append(events[-1].onset_s)
            add_at(eeg, start, after_probe(design.situation, head, design.sfreq, rng))
        if design.key_presses:
            key, delay_s = examinee.key_press(showing.item.role, slowing_s, rng, showing.covert)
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
    if design.situation is not Situation.SOUND:
        recording = recorded(recording, design.situation, probes_s, rng)
    return recording, Protocol(name="Simulated test", questions=tuple(questions))


def _usable_channels(background: Recording) -> tuple[str, ...]:
    names = tuple(background.channel_names[index] for index in background.channels_of(ChannelType.EEG))
    if background.layout is not Layout.CONTINUOUS or not any(map(site_of, names)):
        raise InputError(
            f"{background.name} cannot be a background. Choose a continuous recording whose EEG channels are named "
            "after their sites, such as Pz."
        )
    return tuple(filter(site_of, names))


def _excerpt(background: Recording, channels: Sequence[str], n_samples: int, rng: np.random.Generator) -> FloatArray:
    """It is never looped: trials that shared their background would not be independent."""
    if (spare := background.signal.n_samples - n_samples) < 0:
        raise InputError(
            f"The test takes {n_samples / background.sfreq:.0f} s, and {background.name} lasts "
            f"{background.duration_s:.0f} s. Ask for fewer repetitions or a shorter interval."
        )
    start = int(rng.integers(spare + 1))
    return background.signal.read(list(map(background.channel_index, channels)), start, start + n_samples)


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


def _showings(question: Question, examinee: Examinee, design: Design, rng: np.random.Generator) -> list[Showing]:
    covert = question.items_of(Role.IRRELEVANT)[: examinee.covert_items]
    items = [
        Showing(
            item,
            examinee.p300_to(item.role, item in covert) + examinee.item_spread_uv * rng.standard_normal(),
            item in covert,
        )
        for item in question.items
    ]
    lost = rng.uniform(0, design.lost_share, len(items))
    order = balanced_order(len(items), design.repetitions, rng)
    shown = [items[index] for place, index in enumerate(order) if place < len(items) or rng.random() >= lost[index]]
    return reordered(shown, design.situation, rng)
