"""The chance that a test gives a clear result, from the verdict rule and a model of the trials' scores."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from gkt_desktop.inference.sequential import look_limits
from gkt_desktop.model.arrays import BoolArray, FloatArray
from gkt_desktop.model.presentation import Presentation
from gkt_desktop.model.protocol import Protocol, Role

KEPT_SHARE = 0.85
"""Of the trials, after blinks and movements."""
RESPONSES = {"weak": 0.4, "typical": 0.7, "strong": 1.0}
"""A known item's mean score above the others', in SD of a trial's score."""
_DRAWS = 4000
# The default method takes the best of several templates, which is like taking the best of this many tries.
_TRIES = 3
# In simulations, that choice lifts an unknown probe's effect by about this many standard errors.
_LIFT = 1.15
_ITEM_SPREAD = 0.1


@dataclass(frozen=True)
class Outlook:
    recognised: float
    """The share of knowing examinees who are recognised."""
    cleared: float
    """The share of unknowing examinees who are "not recognised"."""


def estimate_outlook(protocol: Protocol, effect: float = RESPONSES["typical"]) -> Outlook:
    """At the planned end. Targets are taken to draw as large a response as a known probe."""
    presentation, rule = protocol.presentation or Presentation(), protocol.rule
    trials = KEPT_SHARE * presentation.repetitions * presentation.blocks
    if trials < protocol.gates.fewest_probe_trials:
        return Outlook(0.0, 0.0)
    alpha = look_limits(presentation, rule.alpha).last
    sizes = np.array([sum(item.role is not Role.TARGET for item in question.items) for question in protocol.questions])
    rng = np.random.default_rng(0)

    variances = (1 + 1 / (sizes - 1)) / trials
    shares = (1 / variances) / (1 / variances).sum()
    error = np.sqrt(shares**2 @ variances)
    allowance_z = rule.allowance_z + protocol.procedure.added_z
    needed = allowance_z * np.sqrt(shares**2 @ (variances + rule.least_item_spread**2 * (1 + 1 / (sizes - 1))))
    candidates = sizes.mean() if protocol.is_search else 1

    def tests(true_effect: float, tries: float) -> tuple[FloatArray, FloatArray, BoolArray]:
        """Each drawn examinee's effect and p, and whether every probe ranks first."""
        noise = np.sqrt(1 / trials + _ITEM_SPREAD**2)
        effects, first = [], []
        for size in sizes:
            means = noise * rng.standard_normal((_DRAWS, size))
            means[:, 0] += true_effect
            tested = means.max(axis=1) if protocol.is_search else means[:, 0]
            # Scores are standardised over all trials, the probe's among them.
            spread = np.sqrt(1 + true_effect**2 * (size - 1) / size**2)
            effects.append((tested - (means.sum(axis=1) - tested) / (size - 1)) / spread)
            first.append(means.argmax(axis=1) == 0)
        pooled = shares @ np.array(effects)
        return pooled, 1 - ndtr(pooled / error) ** tries, np.mean(first, axis=0) >= 0.5

    found, p_values, ranks_hold = tests(effect, _TRIES * candidates)
    recognised = (p_values <= alpha) & (found > needed) & ranks_hold

    found, p_values, _ = tests(0.0, candidates)
    has_targets = any(question.items_of(Role.TARGET) for question in protocol.questions)
    target_effect = effect + error * rng.standard_normal(_DRAWS)
    limit = rule.clearing_target_share * target_effect if has_targets else rule.clearing_effect
    cleared = (p_values > rule.clearing_p) & (found + (_LIFT + rule.clearing_z) * error < limit)
    return Outlook(float(recognised.mean()), float(cleared.mean()))
