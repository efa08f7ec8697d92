"""A result as text for the terminal."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gkt_desktop.cli.output import print_table, print_text, print_warnings

if TYPE_CHECKING:
    from gkt_desktop.model.result import Result


def print_verdict(result: Mapping[str, Any], *notes: str) -> None:
    """The head of any kind's result, from its JSON."""
    from gkt_desktop.engine.knowledge.likelihood import ratio_in_words
    from gkt_desktop.inference.wording import SIMULATED_NOTICE
    from gkt_desktop.model.recorded import RecordedResult

    stated = RecordedResult(**result)
    if stated.simulated:
        print_text(SIMULATED_NOTICE, "yellow")
    print_text(f"{stated.words}. {stated.headline}", "bold")
    for line in filter(None, (*stated.reasons, stated.advice, *ratio_in_words(result.get("likelihood_ratio")), *notes)):
        print_text(f"  {line}")


def print_result(result: "Result") -> None:
    from gkt_desktop.engine.knowledge.limits import limits
    from gkt_desktop.model.calls import by_whose_rule
    from gkt_desktop.model.labels import format_p

    channels = ", ".join(result.trials.channels)
    print_verdict(result.to_dict(), *result.evidence.notes, f"Method: {result.method}. Channels: {channels}.")
    if result.p_value is not None and (published := result.evidence.published):
        print_text(f"  {by_whose_rule(published)}: {published.call.words.lower()}. {published.rule}")

    several = len(result.questions) > 1 and result.p_value is not None
    for question in result.questions:
        items = (*question.ranked, *(item for item in question.items if not item.rank))
        rows = [
            (
                i.rank or "",
                i.label,
                i.role.value,
                f"{i.kept} of {i.trials}",
                "" if i.score is None else f"{i.score:5.2f}",
            )
            for i in items
        ]
        title = f"{question.name} (corrected {format_p(question.holm_p_value)})" if several else question.name
        print_table(("Rank", "Item", "Role", "Trials kept", "Score"), rows, title)
    if several and (ranks := result.evidence.ranks):
        print_text(f"\nLykken's score: {ranks.lykken_score} of {ranks.lykken_most} ({format_p(ranks.lykken_p_value)}).")

    gates = [
        (gate.title, gate.status.replace("_", " "), f"{gate.finding} {gate.advice}".strip()) for gate in result.gates
    ]
    print_table(("Gate", "Status", "Finding"), gates)
    if result.opinions:
        opinions = [
            (
                one.method,
                f"{one.decision.verdict.words}, {format_p(one.to_dict()['p_value'])}"
                if one.decision
                else one.cannot_run,
            )
            for one in result.opinions
        ]
        print_table(("Second opinion", "Result"), opinions)
    print_warnings(result.warnings)
    print_text()
    for limit in limits(result):
        print_text(limit, "dim")
