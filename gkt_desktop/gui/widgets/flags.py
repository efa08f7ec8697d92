"""Messages are shared with the terminal, and may name its flags. In the window, a control stands in for each."""

import re

_REWORDINGS = [
    (r" \(--[a-z-]+\)", ""),
    (r"them with --\w+, or set their roles in the ", "them in the "),
    (r" with --[a-z]+(?: and --[a-z]+)?, or (?:give the roles )?in the ", " in the "),
    (r" with --(?:probe|irrelevant|target|events|channel)\b", " in the Data panel"),
    (r" with --(?:skin\b|pulse\b|method \w+)", " in the Screening panel"),
    (r" with --label-field", " under Import choices in the Data panel"),
    (r" with --untrained", " untrained"),
    (r"(?:, each)? with --condition", ""),
    (r"Give either --probe or --search", "Give either a probe or none"),
    (r"Leave out --probe, --irrelevant, --target and --search", "Name no others"),
]


def without_flags(message: str) -> str:
    for pattern, words in _REWORDINGS if "--" in message else ():
        message = re.sub(pattern, words, message)
    return message
