"""What the inspector says of a feature, and of the whole ranking."""

from collections.abc import Mapping, Sequence

from gkt_desktop.engine.exploring.feature_ranking import FEWEST_TO_ADJUST, FEWEST_TRIALS, Separation
from gkt_desktop.engine.exploring.features import Ceiling, FeatureTable

DISCOVERY_Q = 0.05


def is_discovery(q_value: float | None) -> bool:
    return q_value is not None and q_value <= DISCOVERY_Q


def described(table: FeatureTable, name: str, ceilings: Mapping[str, Ceiling]) -> str:
    if (ceiling := ceilings.get(name)) is None:
        return table.meaning(name)
    return f"{table.meaning(name)} Here it is {ceiling}."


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
        f"Between trials of the same amplitude at {band} (“Adds”), {adding or 'none'} {'do' if adding > 1 else 'does'}."
        if any(one.added_effect is not None for one in ranked)
        else f"“Adds” takes {FEWEST_TO_ADJUST} kept trials of the two roles, with samples at {band}.",
    ]
    sentences += [f"{name} is {ceiling}." for name, ceiling in ceilings.items()]
    return " ".join([*sentences, "This explores one examinee's trials; it is no verdict."])
