"""The colours of roles, verdicts and gates, shared by the window and the reports.

The hues follow Okabe and Ito's set, which stays distinct with the common kinds of colour blindness. Colour is never
the only sign: a role also has a line style and a marker, and a verdict its word. No verdict is red or green, since none
is good or bad news. Keys are the values of `Role`, `Verdict` and `GateStatus`, so either may be passed.
"""

# (on a light ground, on a dark ground)
_ROLES = {"probe": ("#c85200", "#ff9a4d"), "target": ("#0072b2", "#56b4e9"), "irrelevant": ("#6b7280", "#a3aab5")}
_VERDICTS = {
    "recognised": ("#b34900", "#ff9a4d"),
    "not_recognised": ("#00649e", "#56b4e9"),
    "inconclusive": ("#575e6b", "#b8bec8"),
    "invalid": ("#8f3f73", "#e39cc6"),
}
_GATES = {
    "passed": ("#007052", "#4fd1a5"),
    "caution": ("#8a6100", "#f0c23b"),
    "failed": _VERDICTS["invalid"],
    "not_applicable": _ROLES["irrelevant"],
}

ROLE_LINES = {"probe": "-", "target": "--", "irrelevant": "-"}
ROLE_MARKERS = {"probe": "D", "target": "s", "irrelevant": "o"}
P300_BAND = "#e6b800"
"""Drawn translucent, on either ground."""
SERIES = ("#0072b2", "#c85200", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b7280", "#8c6d31")
"""For things that have no colour of their own, such as methods and conditions."""
_IN_PRINT = {
    "surface": "#ffffff",
    "text": "#1a2230",
    "muted": "#566072",
    "faint": "#b0b7c3",
    "edge": "#c3cad6",
    "border": "#dfe3ea",
    "accent": "#2f55b8",
    "danger": "#b3261e",
    "band": P300_BAND,
    **{tone: light for tone, (light, _) in (_ROLES | _VERDICTS | _GATES).items()},
}
PRINTED_TONES = tuple(_IN_PRINT)


def print_colour(tone: str) -> str:
    """Of a `Curve`'s tone, on white paper."""
    return _IN_PRINT.get(tone, tone)


def role_colour(role: str, dark: bool = False) -> str:
    return _ROLES[role][dark]


def verdict_colour(verdict: str, dark: bool = False) -> str:
    return _VERDICTS[verdict][dark]


def gate_colour(status: str, dark: bool = False) -> str:
    return _GATES[status][dark]
