"""What a script gives as `method`, `model` and `protocol`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from gkt_desktop.api.arguments import PathLike, is_several, path_of, refusal
from gkt_desktop.engine.knowledge.request import ProtocolLike
from gkt_desktop.formats.model_file import read_model, write_model
from gkt_desktop.methods import METHOD_IDS, is_screening, method_key
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.trained import TrainedModel

Classifier = Any
"""A scikit-learn classifier or pipeline."""
MethodLike = str | Classifier | Mapping[str, Classifier]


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


def methods_of(method: object) -> tuple[list[str], dict[str, Classifier]]:
    """The names of one or several, and the script's own classifiers among them. "all" stands for every id."""
    given = [] if method is None else list(_each(method))
    names, classifiers = list[str](), dict[str, Classifier]()
    chosen = [name for name, one in given if name is not None]
    if len(set(chosen)) < len(chosen):
        raise InputError("Two of your classifiers have the same name. Rename one.")
    for name, one in given:
        if isinstance(one, str):
            names += METHOD_IDS if one.casefold() == "all" else [one]
        else:
            names.append(_free_name(one, [*chosen, *classifiers]) if name is None else name)
            classifiers[names[-1]] = one
    return names, classifiers


def method_of(method: object) -> tuple[str | None, dict[str, Classifier]]:
    names, classifiers = methods_of(method)
    if method is not None and len(names) != 1:
        raise refusal("method", method, "one method. Only evaluate takes several")
    return next(iter(names), None), classifiers


def _each(method: Any) -> Iterator[tuple[str | None, Any]]:
    # Before the lists, since a forest is iterable too.
    if isinstance(method, str) or hasattr(method, "fit"):
        yield None, method
    elif isinstance(method, Mapping) and method:
        for name, one in method.items():
            if not isinstance(name, str) or not (one == name if isinstance(one, str) else hasattr(one, "fit")):
                raise refusal("method", method, 'names for your classifiers only, as in ["p300", {"mine": classifier}]')
            yield None if isinstance(one, str) else name, one
    elif is_several(method) and (several := list(method)):
        for one in several:
            yield from _each(one)
    else:
        raise refusal("method", method, 'the id of a method, such as "p300", or a scikit-learn classifier')


def _free_name(classifier: Classifier, taken: list[str]) -> str:
    from gkt_desktop.methods.own_classifier import name_of

    stem = name_of(classifier)
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name not in taken and method_key(name) not in METHOD_IDS)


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
