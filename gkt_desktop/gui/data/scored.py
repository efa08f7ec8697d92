"""The channels that an analysis under a protocol would score."""

from contextlib import suppress

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.progress import Progress
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Recording
from gkt_desktop.preparation.channels import propose_cap, propose_channels


def named_channels(recording: Recording, protocol: Protocol) -> list[int]:
    """Those of the protocol's that the recording has."""
    found = []
    for name in protocol.preparation.channels:
        with suppress(InputError):
            found.append(recording.channel_index(name))
    return found


def proposed_channels(
    recording: Recording, protocol: Protocol, progress: Progress
) -> tuple[tuple[int, ...], str | None]:
    """For a protocol that names none, with a remark on them or the reason why there are none."""
    from gkt_desktop.methods import method_under

    try:
        return (propose_cap if method_under(protocol).uses_cap else propose_channels)(recording)
    except InputError as error:
        return (), str(error)
