"""Words that the window, the terminal and the report share."""

from gkt_desktop.model.result import Result

SIMULATED_NOTICE = "Simulated data: no person was examined."
LIMITS = (
    "Recognition is not guilt. A detail can be known from the news, from questioning, or as a witness.",
    "No recognition is not innocence. A detail can go unnoticed or be forgotten, and a response can be hidden.",
    "Neither the p-value nor a bootstrap share is the probability of guilt or of innocence.",
)


def limits(result: Result) -> tuple[str, ...]:
    """What the result does not mean."""
    items = min((len(question.ranked) for question in result.questions), default=0)
    striking = "An item that is striking for an innocent reason also stands out."
    if result.protocol.is_search:
        striking += " With no probe named beforehand, the test cannot tell such an item from a known one."
    elif items > 1:
        striking += f" Among {items} items, such an item is the probe one time in {items}."
    return (
        *LIMITS,
        striking,
        f"The rule wrongly says “recognised” for at most {100 * result.protocol.rule.alpha:g} in 100 people who do not "
        "know the probe. That holds only for fair items, which look alike to someone who does not know.",
    )
