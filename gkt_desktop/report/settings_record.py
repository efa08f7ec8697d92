"""The settings that go with an export, so that it can be made again."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from pydantic_core import to_jsonable_python

from gkt_desktop.model.protocol import Protocol
from gkt_desktop.version import __version__

if TYPE_CHECKING:
    from gkt_desktop.engine.inputs import Inputs

RECORD_VERSION = 1


def recorded(settings: Mapping[str, Any], simulated: bool) -> dict[str, Any]:
    """As plain data, with the release. The values may be pydantic models and dataclasses."""
    about = {"settings_version": RECORD_VERSION, "software": f"GKT Desktop {__version__}", "simulated": simulated}
    return about | dict(to_jsonable_python(dict(settings), inf_nan_mode="null"))


def of_inputs(inputs: "Inputs") -> dict[str, Any]:
    """All that an examination's results depend on. Files go by their names alone: a path may name a person."""
    recording, source, model = inputs.recording, inputs.source, inputs.model
    return {
        "recording": recording and recording.name,
        "files": [path.name for path in recording.files] if recording else [],
        "import_options": source and source.options,
        "edits": inputs.edits,
        "protocol" if isinstance(inputs.plan, Protocol) else "screening": inputs.plan,
        "model": model and model.model_dump(mode="json", exclude={"parameters"}),
    }


def flattened(settings: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, object]]:
    """Each setting by its dotted name, as in `preparation.rate_hz`."""
    for name, value in settings.items():
        if isinstance(value, list) and any(isinstance(one, Mapping) for one in value):
            value = {str(number): one for number, one in enumerate(value, 1)}
        if isinstance(value, Mapping):
            yield from flattened(value, f"{within}{name}.")
        else:
            yield f"{within}{name}", "|".join(map(str, value)) if isinstance(value, list) else value
