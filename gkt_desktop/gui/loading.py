"""Reading a recording for the window. Nothing here touches Qt, so it can run on a worker thread."""

from dataclasses import dataclass

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import Edits, Source


@dataclass(frozen=True)
class Loaded:
    original: Recording
    recording: Recording
    protocol: Protocol


def load(source: Source, protocol: Protocol, may_guess: bool, progress: Progress) -> Loaded:
    from gkt_desktop.formats.opening import open_recording

    original = open_recording(source.model_copy(update={"edits": Edits()}), progress)
    recording = edited(original, source.edits)
    return Loaded(original, recording, _fitted(protocol, recording) if may_guess else protocol)


def edited(recording: Recording, edits: Edits) -> Recording:
    if edits == Edits():
        return recording
    from gkt_desktop.formats.editing import apply_edits

    return apply_edits(recording, edits)


def _fitted(protocol: Protocol, recording: Recording) -> Protocol:
    """The protocol if the recording has its items; otherwise its settings, with the roles that the labels suggest."""
    from gkt_desktop.engine.knowledge.questions import with_roles
    from gkt_desktop.preparation.showings import find_label

    labels = [item.label for question in protocol.questions for item in question.items]
    blank = protocol.model_copy(update={"questions": (), "name": ""})
    try:
        if labels and all(find_label(recording, label) for label in labels):
            return protocol
        return with_roles(recording, blank)[0]
    except InputError:
        return blank
