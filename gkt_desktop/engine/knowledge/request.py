"""What a user asks to have analysed, from a script or the terminal, and how it becomes a recording and a protocol."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.formats.protocol_file import read_protocol
from gkt_desktop.methods import get_method, own_methods
from gkt_desktop.model.protocol import Protocol, Question
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trained import TrainedModel
from gkt_desktop.preparation.showings import find_label, labels_tagged

PathLike = str | os.PathLike[str]
ProtocolLike = PathLike | Mapping[str, Any] | Protocol


@dataclass(frozen=True)
class Request:
    """`method`, `preset`, `channels` and the values in `preparation` override the protocol's where they are given."""

    protocol: ProtocolLike | None = None
    probe: str | None = None
    irrelevant: Sequence[str] = field(default=())
    target: str | None = None
    search: bool = False
    method: str | None = None
    preset: str | None = None
    channels: Sequence[str] = field(default=())
    preparation: Mapping[str, Any] = field(default_factory=dict)
    classifiers: Mapping[str, Any] = field(default_factory=dict)
    """A script's own scikit-learn estimators, which become methods by these names."""


def requested(inputs: Inputs, request: Request, model: TrainedModel | None = None) -> Inputs:
    """With the protocol that the request makes of theirs, its questions filled in, and what was assumed for that."""
    plan, roles = inputs.plan, (request.probe, request.irrelevant, request.target, request.search)
    if request.protocol is None and isinstance(plan, Protocol):
        if inputs.stored and request.preset:
            # A case's settings are written out, and would override the preset's.
            others = {
                name: own for name, own in plan.method_settings.items() if name != (request.method or plan.method)
            }
            plan = plan.changed(method_settings=others)
        if inputs.recording and inputs.recording.protocol and not (any(roles) or plan.questions):
            plan = inputs.recording.protocol
        request = replace(request, protocol=plan.changed(questions=()) if inputs.stored and any(roles) else plan)
    recording, protocol = inputs.to_analyse(), protocol_asked(request)
    if not (any(roles) or protocol.questions) and (exported := _exported_questions(recording)):
        protocol = protocol.changed(questions=exported)
    irrelevant = [label for one in request.irrelevant for label in _all_meant(recording, one)]
    protocol, assumed = with_roles(recording, protocol, request.probe, irrelevant, request.target, request.search)
    return replace(inputs.with_plan(protocol, model), assumed=assumed)


def open_test(inputs: Inputs, request: Request) -> tuple[Recording, Protocol]:
    """The recording, with a warning for each role that was assumed, and the protocol with its questions."""
    inputs = requested(inputs, request)
    assert isinstance(inputs.plan, Protocol)
    return inputs.to_analyse(), inputs.plan


def _exported_questions(recording: Recording) -> list[Question]:
    """Those that our own epochs carry, without the items of which no epoch is left."""
    return [
        question.changed(items=items)
        for question in recording.earlier.questions
        if (items := [item for item in question.items if find_label(recording, item.label)])
        and (question.probe is None or question.probe in items)
    ]


def _all_meant(recording: Recording, label: str) -> list[str]:
    """`irrelevant` stands for `irrelevant/1`, `irrelevant/2` and so on."""
    return [label] if find_label(recording, label) else labels_tagged(recording, label) or [label]


def protocol_asked(request: Request) -> Protocol:
    """The request's protocol with its overrides; its questions may still be empty."""
    given = request.protocol
    if isinstance(given, str | os.PathLike):
        protocol = read_protocol(Path(given))
    else:
        protocol = Protocol.checked(given or {}, "The protocol")
    if request.classifiers:
        from gkt_desktop.methods.own_classifier import with_classifiers

        protocol = with_classifiers(protocol, request.classifiers)
    method_id = request.method or protocol.method
    protocol = protocol.changed(method=method_id if method_id in own_methods(protocol) else get_method(method_id).id)
    if changes := {**request.preparation, **({"channels": request.channels} if request.channels else {})}:
        values = dict(protocol.preparation) | changes
        # As in MNE, a baseline without an end runs to the trial's.
        values |= {"baseline_stop_ms": values["stop_ms"]} if values["baseline_stop_ms"] is None else {}
        protocol = protocol.changed(preparation=protocol.preparation.checked(values, "The preparation"))
    if request.preset:
        own = {**protocol.method_settings.get(protocol.method, {}), "preset": request.preset}
        protocol = protocol.changed(method_settings={**protocol.method_settings, protocol.method: own})
    return protocol
