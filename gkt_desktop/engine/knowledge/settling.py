"""Settling a protocol, so that no later release can read it otherwise."""

from gkt_desktop.methods import get_method, method_under, own_methods
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.revisions import revisions, revisions_of
from gkt_desktop.model.trained import TrainedModel


def settled(protocol: Protocol, model: TrainedModel | None = None) -> Protocol:
    """With its revision named and the deciding method's settings written out. A model brings its own of both."""
    method_id = method_under(protocol).id
    if model and model.method != method_id:
        raise InputError(
            f"The model was trained for {model.method}, not {method_id}. Choose that method, or another model."
        )
    revision = model.method_revision if model else protocol.method_revision
    method = own_methods(protocol).get(method_id) or get_method(method_id, revision)
    newest = max(revisions_of(method_id) or revisions())
    if model and revision != (protocol.method_revision or newest):
        kept = {"own_methods": own_methods(protocol)} if own_methods(protocol) else {}
        protocol = protocol.checked(
            protocol.model_dump(exclude_unset=True) | kept | {"method_revision": revision}, "It"
        )
    own = {method_under(protocol, name).id: values for name, values in protocol.method_settings.items()}
    own |= {method_id: model.settings} if model and model.settings else {}
    protocol = protocol.model_copy(update={"method": method_id, "method_revision": revision, "method_settings": own})
    for other in own.keys() - {method_id}:
        method_under(protocol, other).settings_from(protocol)
    written = {**own.get(method_id, {}), **method.settings_from(protocol).model_dump(mode="json")}
    return protocol.model_copy(
        update={"method_revision": revision or newest, "method_settings": own | {method_id: written}}
    )
