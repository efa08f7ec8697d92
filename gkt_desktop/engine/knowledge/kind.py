"""The Guilty Knowledge Test as a kind of examination."""

from gkt_desktop.engine.kinds import Kind
from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.engine.knowledge.error_rates import error_rates
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.trained import TrainedModel


def rate_sentences(protocol: Protocol, model: TrainedModel | None) -> tuple[str, ...]:
    rates = error_rates(protocol.method, model)
    return (*rates.lines, rates.caveat)


KIND = Kind(
    "Guilty Knowledge Test",
    Protocol,
    TrainedModel,
    lambda recording, protocol, model, progress: analyse(recording, protocol, progress, model),
    rate_sentences,
)
