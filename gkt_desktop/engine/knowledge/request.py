"""What a user asks to have analysed, from a script or the terminal, and how it becomes a recording and a protocol."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gkt_desktop.engine.inputs import Inputs
from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.formats.protocol_file import read_protocol
from gkt_desktop.methods import get_method
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.trained import TrainedModel

PathLike = str | os.PathLike[str]
ProtocolLike = PathLike | Mapping[str, Any] | Protocol


@dataclass(frozen=True)
class Request:
    """`method`, `preset` and `channels` override the protocol's where they are given."""

    protocol: ProtocolLike | None = None
    probe: str | None = None
    irrelevant: Sequence[str] = field(default=())
    target: str | None = None
    search: bool = False
    method: str | None = None
    preset: str | None = None
    channels: Sequence[str] = field(default=())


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
    protocol, assumed = with_roles(inputs.to_analyse(), _protocol(request), *roles)
    return replace(inputs.with_plan(protocol, model), assumed=assumed)


def open_test(inputs: Inputs, request: Request) -> tuple[Recording, Protocol]:
    """The recording, with a warning for each role that was assumed, and the protocol with its questions."""
    inputs = requested(inputs, request)
    assert isinstance(inputs.plan, Protocol)
    return inputs.to_analyse(), inputs.plan


def _protocol(request: Request) -> Protocol:
    """The request's protocol with its overrides; its questions may still be empty."""
    given = request.protocol
    if isinstance(given, str | os.PathLike):
        protocol = read_protocol(Path(given))
    else:
        protocol = Protocol.checked(given or {}, "The protocol")
    protocol = protocol.changed(method=get_method(request.method or protocol.method).id)
    if request.channels:
        protocol = protocol.changed(preparation=protocol.preparation.changed(channels=request.channels))
    if request.preset:
        own = {**protocol.method_settings.get(protocol.method, {}), "preset": request.preset}
        protocol = protocol.changed(method_settings={**protocol.method_settings, protocol.method: own})
    return protocol
