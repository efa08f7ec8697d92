"""Finds a method. It is one module that exposes `METHOD`, and an entry in each revision that it belongs to."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pydantic import field_serializer

from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.revisions import revisions, revisions_of

if TYPE_CHECKING:
    from gkt_desktop.methods.base import Method

METHOD_IDS = tuple(dict.fromkeys(name for revision in revisions().values() for name in revision["methods"]))


class ResearchProtocol(Protocol):
    """With a researcher's own classifiers as further methods. No file can hold those, so no case takes it."""

    own_methods: dict[str, Any]

    @field_serializer("own_methods")
    def _in_words(self, methods: "dict[str, Method[Any]]") -> dict[str, str]:
        """For the settings that go with an export."""
        return {name: method.summary for name, method in methods.items()}


def own_methods(protocol: Protocol) -> "dict[str, Method[Any]]":
    return protocol.own_methods if isinstance(protocol, ResearchProtocol) else {}


def refuse_own_methods(plan: object, holder: str) -> None:
    if isinstance(plan, ResearchProtocol):
        raise InputError(
            f"Your own classifier is for research only, and no {holder} can hold it. "
            'Give the id of a method, such as "p300".'
        )


def method_key(method_id: str) -> str:
    return method_id.strip().casefold().replace("_", "-")


def get_method(method_id: str, revision: int | None = None) -> "Method[Any]":
    """The newest revision, unless one is named. It is imported on first use: some libraries take seconds to load."""
    key = method_key(method_id)
    if not (known := revisions_of(key)):
        raise InputError(f'There is no method "{method_id}". Choose {listed(METHOD_IDS, "or")}.')
    if revision not in (None, *known):
        raise InputError(
            f"This release has no revision {revision} of {key}. Update the program, "
            f"or set method_revision to {listed(map(str, known), 'or')}."
        )
    module = revisions()[revision or known[-1]]["methods"][key]["module"]
    method: Method[Any] = import_module(f"{__name__}.{module}").METHOD
    return method


def method_under(protocol: Protocol, method_id: str | None = None) -> "Method[Any]":
    """The deciding method or another, as of the revision that the protocol pins, if that has it."""
    if own := own_methods(protocol).get(method_id or protocol.method):
        return own
    newest = get_method(method_id or protocol.method)
    pinned = protocol.method_revision if protocol.method_revision in revisions_of(newest.id) else None
    return get_method(newest.id, pinned)


def is_screening(method_id: str) -> bool:
    return method_key(method_id).startswith("screening")
