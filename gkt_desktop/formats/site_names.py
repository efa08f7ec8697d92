"""Sites in names that also say what they were measured against, such as `Pz-LM` or `Fz-Cz`."""

import re
from collections import Counter

from gkt_desktop.formats.channels import noted, with_names
from gkt_desktop.formats.sensor_names import type_by_name
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.recording import ChannelType, Recording
from gkt_desktop.model.sites import row_of, site_of

_PREFIX = r"(?:(?:eeg|raw|pol)[\s._:-]*|(?:eeg|ch|channel)? ?\d+[\s._:-]+)?"
_REFERENCE_WORD = r"ref\w*|av(?:g|e|erage)?|car|le|[lr]m|[lr]pa|linked.*|mast\w*|ears?|nose|(?:[am][12]\W?){1,2}"
# After a dash or the like, any word is a reference. After a space or nothing, only the usual ones are.
_NAME = re.compile(
    rf"{_PREFIX}(?P<site>[a-z]{{1,2}}(?:z|10|[1-9]))"
    rf"(?:\s*(?:[-–−:/]|\bvs\b\.?)\s*(?P<any>.+)|[\s_.]*(?P<usual>{_REFERENCE_WORD})|[\s_](?P<second>[a-z]{{1,2}}(?:z|\d+)))?",
    re.IGNORECASE,
)
_BEHIND_THE_EARS = ("TP9", "TP10", "P9", "P10")
_NEAR_THE_P300 = ("Cz", "CPz", "Pz", "POz")


def reference_in(name: str) -> str:
    """What follows the site, in small letters; empty if nothing does, or only the word "ref"."""
    reference = _parts(name)[1].casefold()
    return "" if reference.startswith("ref") else reference


def with_site_names(recording: Recording) -> Recording:
    """A scalp site counts as the reference only if it is that of most channels. Other such pairs are bipolar."""
    electrodes = [one.name for one in recording.channels if one.type in (ChannelType.EEG, ChannelType.OTHER)]
    named = {name: parts for name in electrodes if (parts := _parts(name))[0] and type_by_name(name) is None}
    pairs = {name: second for name, (_, reference) in named.items() if (second := _scalp_site(reference))}
    common, uses = Counter(pairs.values()).most_common(1)[0] if pairs else ("", 0)
    common = common if uses >= 2 and uses > 0.75 * len(pairs) else ""
    bipolar = [name for name, second in pairs.items() if second != common]
    taken, names = set(map(site_of, recording.channel_names)), {}
    for name, (site, _) in named.items():
        if name not in bipolar and site not in taken:
            names[name] = site
            taken.add(site)
    notes = [Finding("channels.sites_read", channels=list(names), sites=list(names.values()))] if names else []
    if common in _NEAR_THE_P300:
        notes.append(Finding("reference.near_the_p300", site=common))
    if bipolar:
        notes.append(Finding("channels.bipolar", channels=bipolar))
    return noted(with_names(recording, names), notes)


def _parts(name: str) -> tuple[str, str]:
    """The site and its reference. Either may be empty."""
    match = _NAME.fullmatch(name.strip())
    if match is None or (site := site_of(match["site"])) is None:
        return "", ""
    return site, match["any"] or match["usual"] or match["second"] or ""


def _scalp_site(reference: str) -> str | None:
    site = site_of(reference) or _parts(reference)[0]
    return site if site and row_of(site) not in ("A", "M") and site not in _BEHIND_THE_EARS else None
