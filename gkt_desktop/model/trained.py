"""What a method learnt from a cohort."""

from typing import Literal

from pydantic import JsonValue

from gkt_desktop.model.stored import Stored


class TrainedModel(Stored):
    version: Literal[1] = 1
    method: str
    parameters: dict[str, JsonValue]
    """What `Method.train` returned."""
