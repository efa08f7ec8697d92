"""What a result does not mean, and the one promise that the rule makes."""

from gkt_desktop.engine.knowledge.error_rates import with_unfair_items
from gkt_desktop.inference.wording import LIMITS
from gkt_desktop.model.result import Result


def limits(result: Result) -> tuple[str, ...]:
    """The promise comes last, so that it stands next to the measured error rates."""
    items = min((len(question.ranked) for question in result.questions), default=0)
    striking = "An item that is striking for an innocent reason also stands out."
    if result.protocol.is_search:
        striking += " With no probe named beforehand, the test cannot tell such an item from a known one."
    elif items > 1:
        striking += f" Among {items} items, such an item is the probe one time in {items}."
    return *LIMITS, striking, _promise(result)


def _promise(result: Result) -> str:
    protocol = result.protocol
    limit = (
        "Only if the items are fair, that is alike to someone who does not know, does the rule keep wrong recognitions "
        f"to {100 * protocol.rule.alpha:g} in 100 such people. Real items are never quite fair"
    )
    rates = with_unfair_items(protocol.method, protocol.method_revision)
    if rates is None or rates.false_alarms is None:
        return f"{limit}, and how often this method errs with unfair ones has not been measured."
    wrong = rates.false_alarms
    return (
        f"{limit}: with unfair ones this method wrongly recognised {wrong.count} of {wrong.total} unknowing tests of "
        f"{rates.cohort.people} people ({wrong.with_interval}), and more striking items would raise that."
    )
