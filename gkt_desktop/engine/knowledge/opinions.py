"""Second opinions: what other methods make of the same trials. They never change the verdict."""

from dataclasses import replace

from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.methods import get_method, method_under
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import SILENT, Progress
from gkt_desktop.model.protocol import FRP_METHOD, Protocol
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.result import Opinion, Result


def opinion_ids(protocol: Protocol, recording: Recording | None = None) -> tuple[str, ...]:
    """The FRP method is always among them, unless it decides; so are finger sensors, where they were worn."""
    wanted = [FRP_METHOD, *protocol.second_opinions]
    if recording and (recording.channels_of(ChannelType.SKIN) or recording.channels_of(ChannelType.PULSE)):
        wanted.append("autonomic")
    ids = dict.fromkeys(get_method(method_id).id for method_id in wanted)
    return tuple(method_id for method_id in ids if method_id != method_under(protocol).id)


def opinion(recording: Recording, protocol: Protocol, method_id: str, progress: Progress = SILENT) -> Opinion:
    method = method_under(protocol, method_id)
    try:
        result = analyse(recording, protocol.decided_by(method.id), progress)
    except InputError as obstacle:
        return Opinion(method.id, method.title, cannot_run=str(obstacle))
    return Opinion(method.id, method.title, result.decision, result.evidence)


def with_opinions(result: Result, recording: Recording, progress: Progress = SILENT) -> Result:
    """The result with every second opinion; those that it already has are not computed again."""
    have, ids = {one.method: one for one in result.opinions}, opinion_ids(result.protocol, recording)
    opinions = tuple(
        have.get(method_id)
        or opinion(recording, result.protocol, method_id, progress.part(n / len(ids), (n + 1) / len(ids)))
        for n, method_id in enumerate(ids)
    )
    return replace(result, opinions=opinions)
