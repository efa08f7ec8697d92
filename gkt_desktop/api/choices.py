"""What a script gives as `method`, `model` and `protocol`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gkt_desktop.api.arguments import PathLike, is_several, path_of, refusal
from gkt_desktop.engine.knowledge.request import ProtocolLike
from gkt_desktop.formats.model_file import read_model, write_model
from gkt_desktop.methods import METHOD_IDS
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.trained import TrainedModel

MethodLike = str


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """What `train` gives. Pass it as `model=`, or `save` it."""

    trained: TrainedModel
    evaluation: Any
    """Its errors on the people whom it had not seen, as `evaluate` gives them."""
    path: Path | None = None

    @property
    def method(self) -> str:
        return self.trained.method

    @property
    def channels(self) -> tuple[str, ...]:
        return self.trained.channels

    def save(self, path: PathLike) -> None:
        write_model(self.trained, path_of("path", path))

    def to_dict(self) -> dict[str, Any]:
        """What `gkt train --json` prints."""
        channels = {} if is_screening(self.method) else {"channels": list(self.channels)}
        return {"model": self.path and str(self.path), "method": self.method, **channels, **self.evaluation.to_dict()}

    def __repr__(self) -> str:
        return f"<Model for {self.method}, of {self.evaluation.cohort}>"


ModelLike = PathLike | Model


def method_of(method: object) -> str:
    """Every `method` argument becomes an id here."""
    if not isinstance(method, str):
        raise refusal("method", method, 'the id of a method, such as "p300"')
    return method


def methods_of(method: Any) -> list[str]:
    """One or several. "all" stands for every method of the knowledge test."""
    given = [] if method is None else list(method) if is_several(method) else [method]
    return [one for name in map(method_of, given) for one in (METHOD_IDS if name.casefold() == "all" else [name])]


def is_screening(method_id: str) -> bool:
    return method_id.strip().casefold().startswith("screening")


def model_of(model: object) -> TrainedModel | None:
    if isinstance(model, Model):
        return model.trained
    return None if model is None else read_model(path_of("model", model, "a model file's path, or what train returned"))


def protocol_of(protocol: object) -> ProtocolLike | None:
    if protocol is None or isinstance(protocol, Protocol):
        return protocol
    if isinstance(protocol, Mapping):
        return dict(protocol)
    return path_of("protocol", protocol, "a protocol file's path, or a dictionary with its keys")
