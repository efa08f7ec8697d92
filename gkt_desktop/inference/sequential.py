"""Early stopping and a further block: the planned looks divide the rule's limit on p among them.

The looks' limits add up to the rule's, so the chance that any look errs stays within it, however the looks
depend on each other and whichever method decides.
"""

from typing import NamedTuple

from gkt_desktop.model.findings import Finding
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.settings import RuleSettings
from gkt_desktop.model.trials import Trials

# Of what the early looks leave. Stored verdicts depend on it.
_FURTHER_SHARE = 0.4


class Limits(NamedTuple):
    """The limit on p at each early look, at the planned end, and after the further block."""

    early: float
    last: float
    further: float


def look_limits(presentation: Presentation, alpha: float) -> Limits:
    plan = presentation.early_stopping
    early, left = (
        (alpha * plan.early_share / len(plan.after_blocks), alpha * (1 - plan.early_share)) if plan else (0, alpha)
    )
    further = left * _FURTHER_SHARE if presentation.further_block else 0
    return Limits(early, left - further, further)


def division(presentation: Presentation, alpha: float) -> Finding | None:
    """How the limit is divided, in words."""
    plan, (early, last, further) = presentation.early_stopping, look_limits(presentation, alpha)
    if plan is None:
        return Finding("reason.further", alpha=alpha, last=last, further=further) if further else None
    after = plan.after_blocks
    if further:
        return Finding("reason.looks_and_further", alpha=alpha, early=early, blocks=after, last=last, further=further)
    return Finding(
        "reason.looks" if len(after) > 1 else "reason.one_look", alpha=alpha, early=early, blocks=after, last=last
    )


def rule_in_force(protocol: Protocol, trials: Trials) -> tuple[RuleSettings, tuple[Finding, ...]]:
    """The rule for a test that got as far as these trials, and the reasons to add to its verdict."""
    presentation, rule = protocol.presentation, protocol.rule
    if presentation is None or (looks := division(presentation, rule.alpha)) is None:
        return rule, ()
    plan, planned, limits = presentation.early_stopping, presentation.blocks, look_limits(presentation, rule.alpha)
    items = sum(item.role is not Role.TARGET for question in protocol.questions for item in question.items)
    given = int((~trials.has_role(Role.TARGET)).sum()) / max(1, items * presentation.repetitions)
    # Rounded, since a gap in the recording costs a few trials.
    blocks = round(given)
    limit = limits.early if plan and blocks <= plan.after_blocks[-1] else limits.last
    if presentation.further_block and given > planned:
        limit = limits.further
        reason = Finding("reason.followed_up", looks=looks, limit=limit)
    elif blocks < planned:
        reason = Finding("reason.ended_early", looks=looks, blocks=blocks, planned=planned, limit=limit)
    else:
        reason = Finding("reason.ran_to_end", looks=looks, limit=limit)
    return rule.model_copy(update={"alpha": limit}), (reason,)
