"""What the inspector says of a feature, and of the whole ranking."""

from collections.abc import Mapping, Sequence

from gkt_desktop.engine.exploring.feature_ranking import FEWEST_TRIALS, Separation
from gkt_desktop.engine.exploring.features import Ceiling, FeatureTable
from gkt_desktop.model.labels import listed

DISCOVERY_Q = 0.05


def is_discovery(q_value: float | None) -> bool:
    return q_value is not None and q_value <= DISCOVERY_Q


def described(table: FeatureTable, name: str, ceilings: Mapping[str, Ceiling]) -> str:
    if (ceiling := ceilings.get(name)) is None:
        return table.meaning(name)
    return f"{table.meaning(name)} Here it is at its ceiling ({ceiling.what}) in {ceiling.share:.0%} of the trials."


def summary(table: FeatureTable, separations: Sequence[Separation], ceilings: Mapping[str, Ceiling]) -> str:
    where = f"At {table.channels[0]}, {table.band_ms[0]:g}–{table.band_ms[1]:g} ms"
    if not separations:
        return f"{where}. Ranking the features takes two roles with at least {FEWEST_TRIALS} kept trials each."
    ranked = [one for one in separations if one.name in table.names]
    found, adding = (
        sum(is_discovery(one.q_value) for one in ranked),
        sum(is_discovery(one.added_q_value) for one in ranked),
    )
    band = "{:g}–{:g}\u00a0ms".format(*table.amplitude_band_ms)
    sentences = [
        f"{where}, {found or 'none'} of {len(ranked)} recurrence features {'differ' if found > 1 else 'differs'} "
        f"between the two roles (q\u00a0≤\u00a0{DISCOVERY_Q}).",
        f"“Adds” is the effect between trials of the same amplitude at {band}: {adding or 'none'} "
        f"{'differ' if adding > 1 else 'differs'} there."
        if any(one.added_effect is not None for one in ranked)
        else f"The trials have no amplitude at {band}.",
    ]
    if ceilings:
        capped = listed(f"{name} ({ceiling.what}) in {ceiling.share:.0%}" for name, ceiling in ceilings.items())
        sentences.append(f"At their ceiling, and so saying little: {capped} of the trials.")
    return " ".join([*sentences, "This explores one examinee's trials; it is no verdict."])
