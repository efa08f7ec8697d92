"""The 28 features of a screening question (Saidi et al. 2016). The first 24 are those of the PCASS device."""

import re
from dataclasses import dataclass

PCASS_FEATURES = 24
CARDIOTACH_WINDOW_S = (1.5, 9.5)

_SIGNAL_WORDS = {
    "cardiotach_slope": "the cardiotach's derivative",
    "cardiotach": "the cardiotach",
    "skin": "skin conductance",
    "skin_slope": "the derivative of skin conductance",
    "pulse": "the pulse signal",
}
_TERM_WORDS = {
    "max": "the maximum",
    "min": "the minimum",
    "Tmax": "the time of the maximum",
    "GAM": "the largest rise from a local minimum to a later local maximum",
    "PLL": "the line length",
    "LFE": "the energy from 0.1 to 0.15 Hz",
    "HFE": "the energy from 0.15 to 0.3 Hz",
}


@dataclass(frozen=True)
class Feature:
    """`formula` is a term, or one term minus another. `A85` is a percentile and `T85` the time it is first reached."""

    signal: str
    start_s: float
    stop_s: float
    formula: str

    @property
    def name(self) -> str:
        return f"{self.signal}_{self.formula}"

    @property
    def terms(self) -> list[str]:
        return self.formula.split("-")

    @property
    def needs_skin(self) -> bool:
        return self.signal.startswith("skin")

    @property
    def title(self) -> str:
        return f"{self.signal.replace('_', ' ').capitalize()} {' − '.join(self.terms)}"

    @property
    def meaning(self) -> str:
        what = " minus ".join(_term_words(term) for term in self.terms)
        return f"Of {_SIGNAL_WORDS[self.signal]}, {self.start_s:g} to {self.stop_s:g} s after the question: {what}."


def _term_words(term: str) -> str:
    if match := re.fullmatch(r"([AT])(\d+)", term):
        return f"percentile {match[2]}" if match[1] == "A" else f"the time to reach percentile {match[2]}"
    return _TERM_WORDS[term]


FEATURES = tuple(
    Feature(signal, start_s, stop_s, formula)
    for signal, start_s, stop_s, formulas in (
        ("cardiotach_slope", *CARDIOTACH_WINDOW_S, "A85 A90 A95 T45 max Tmax A55-A45 A90-A85 T50-T25"),
        ("cardiotach", *CARDIOTACH_WINDOW_S, "A65 A70 A75 A80 A85 min A85-A75 T50 T80-T75 T95-T50"),
        ("skin", 1.5, 20.0, "A65-A15 T65-T15"),
        ("skin_slope", 3.0, 10.0, "T13 T50 T75-T50"),
        ("skin", 0.5, 20.0, "GAM"),
        ("pulse", 0.5, 20.0, "PLL LFE HFE"),
    )
    for formula in formulas.split()
)
FEATURE_NAMES = tuple(feature.name for feature in FEATURES)
