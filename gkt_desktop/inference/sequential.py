"""Early stopping: the planned looks divide the rule's limit on p among them.

The looks' limits add up to the rule's, so the chance that any look errs stays within it, however the looks
depend on each other and whichever method decides.
"""

from gkt_desktop.model.findings import Finding
from gkt_desktop.model.presentation import EarlyStopping
from gkt_desktop.model.protocol import Protocol, Role
from gkt_desktop.model.settings import RuleSettings
from gkt_desktop.model.trials import Trials


def look_limits(plan: EarlyStopping, alpha: float) -> tuple[float, float]:
    """The limit on p at each early look, and at the last."""
    return alpha * plan.early_share / len(plan.after_blocks), alpha * (1 - plan.early_share)


def rule_in_force(protocol: Protocol, trials: Trials) -> tuple[RuleSettings, tuple[Finding, ...]]:
    """The rule for a test that got as far as these trials, and the reasons to add to its verdict."""
    presentation, rule = protocol.presentation, protocol.rule
    if presentation is None or presentation.early_stopping is None:
        return rule, ()
    plan = presentation.early_stopping
    items = sum(item.role is not Role.TARGET for question in protocol.questions for item in question.items)
    # Rounded, since a gap in the recording costs a few trials.
    blocks = round(int((~trials.has_role(Role.TARGET)).sum()) / max(1, items * presentation.repetitions))
    early, last = look_limits(plan, rule.alpha)
    after, planned = plan.after_blocks, presentation.blocks
    limit = early if blocks <= after[-1] else last
    looks = Finding(
        "reason.looks" if len(after) > 1 else "reason.one_look", alpha=rule.alpha, early=early, blocks=after, last=last
    )
    if blocks < planned:
        reason = Finding("reason.ended_early", looks=looks, blocks=blocks, planned=planned, limit=limit)
    else:
        reason = Finding("reason.ran_to_end", looks=looks, limit=limit)
    return rule.model_copy(update={"alpha": limit}), (reason,)
