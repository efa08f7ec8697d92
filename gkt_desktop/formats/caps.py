"""Caps whose electrodes are numbered, and the site at which each number lies."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import listed

BIOSEMI, EGI = "BioSemi", "EGI HydroCel"
NO_CAP = "none"
VERTEX = "Cz"
BANKS, PINS_PER_BANK = "ABCDEFGH", 32

# Less than half the way from one 10–10 site to the next.
_FURTHEST_DEGREES = 9
# A net stretches over the head, so that the nearest sensor on its template is often not the customary equivalent of a
# site. These are the customary ones, on the left and the midline. The template gives their mirror images.
_EGI_SENSORS = {
    32: "Fp1:1 F7:11 F3:3 T7:13 C3:5 TP9:23 P7:15 P3:7 O1:9 Fz:17 FCz:28 Pz:19 Oz:20",
    64: "Fp1:10 AF3:11 F7:18 F5:13 F3:12 F1:9 FT7:19 FC5:14 FC3:15 FC1:7 T7:24 C5:22 C3:20 C1:16 TP9:29 TP7:25 CP5:26 "
    "CP1:21 P9:32 P7:30 P5:27 P3:28 P1:31 PO3:33 O1:35 AFz:8 Fz:6 FCz:4 Pz:34 POz:36 Oz:37",
    128: "Fp1:22 AF3:23 F7:33 F5:27 F3:24 F1:19 FT7:34 FC5:28 FC3:29 FC1:13 T7:45 C5:41 C3:36 C1:30 TP9:57 TP7:46 "
    "CP5:47 CP3:42 CP1:37 P9:64 P7:58 P5:51 P3:52 P1:60 PO7:65 PO3:67 O1:70 Fpz:15 Fz:11 FCz:6 CPz:55 Pz:62 POz:72 "
    "Oz:75",
    256: "Fp1:37 AF7:46 AF3:34 F7:47 F5:48 F3:36 F1:29 FT7:62 FC5:49 FC3:42 FC1:24 T7:69 C5:64 C3:59 C1:44 TP9:94 "
    "TP7:84 CP5:76 CP3:66 CP1:79 P9:106 P7:96 P5:86 P3:87 P1:88 PO7:97 PO3:109 O1:116 Fpz:26 Fz:21 FCz:15 CPz:81 "
    "Pz:101 POz:119 Oz:126",
}
_EGI_EYES = {32: (29, 30, 31, 32), 64: (61, 62, 63, 64), 128: (125, 126, 127, 128), 256: (226, 238, 241, 252)}


@dataclass(frozen=True)
class Cap:
    id: str
    maker: str
    size: int
    montage: str

    @property
    def title(self) -> str:
        return f"{self.maker} {self.size}"

    @property
    def labels(self) -> list[str]:
        """As the maker numbers the electrodes."""
        if self.maker == EGI:
            return [f"E{number + 1}" for number in range(self.size)]
        return [f"{BANKS[number // PINS_PER_BANK]}{number % PINS_PER_BANK + 1}" for number in range(self.size)]

    @property
    def eyes(self) -> list[str]:
        return [f"E{number}" for number in _EGI_EYES[self.size]] if self.maker == EGI else []

    @property
    def face(self) -> list[str]:
        """Sensors on the cheeks and the nose, which see the eyes and muscles more than the brain."""
        low = [label for label, (_, y, z) in _directions(self).items() if y > 0.3 and z < -0.45]
        return [label for label in low if self.maker == EGI and label not in (*self.eyes, *sites_of(self))]


CAPS = (
    *(Cap(f"biosemi{size}", BIOSEMI, size, f"biosemi{size}") for size in (16, 32, 64, 128, 160, 256)),
    Cap("GSN-HydroCel-32", EGI, 32, "GSN-HydroCel-32"),
    Cap("GSN-HydroCel-64", EGI, 64, "GSN-HydroCel-65_1.0"),
    Cap("GSN-HydroCel-128", EGI, 128, "GSN-HydroCel-129"),
    Cap("GSN-HydroCel-256", EGI, 256, "GSN-HydroCel-257"),
)


def cap_named(name: str) -> Cap:
    """`egi128` and MNE's `GSN-HydroCel-129`, which counts the vertex, are `GSN-HydroCel-128` too."""
    if match := re.fullmatch(
        r"(?:(biosemi)|(?:egi|gsn|hydrocel)+)(\d{2,3})", re.sub(r"_1\.0$|[\W_]", "", name.lower())
    ):
        for cap in CAPS:
            sizes = (cap.size,) if match[1] else (cap.size, cap.size + 1)
            # MNE's EGI_256 is the older net, whose numbers lie elsewhere.
            if cap.maker == (BIOSEMI if match[1] else EGI) and int(match[2]) in sizes and name != "EGI_256":
                return cap
    choices = ", ".join(cap.id for cap in CAPS)
    raise InputError(f'There is no cap "{name}". Choose among {listed([choices, NO_CAP], "or")} (--cap).')


def chosen_cap(choice: str) -> Cap | None:
    """None where the user has not chosen, or has chosen to do without."""
    return None if choice.strip().casefold() in ("", NO_CAP) else cap_named(choice)


@cache
def sites_of(cap: Cap) -> dict[str, str]:
    """From label to site, for the electrodes that lie at one."""
    if cap.maker == EGI:
        return _customary_sites(cap)
    if cap.size <= 64:
        # These montages list their sites in the order of the pins.
        return dict(zip(cap.labels, _montage(cap.montage), strict=True))
    electrodes, sites = _directions(cap), {}
    for site, direction in _montage("biosemi64").items():
        label, degrees = _nearest(electrodes, direction)
        if degrees < _FURTHEST_DEGREES:
            sites[label] = site
    return sites


def _customary_sites(cap: Cap) -> dict[str, str]:
    sites = {f"E{number}": site for site, number in (pair.split(":") for pair in _EGI_SENSORS[cap.size].split())}
    electrodes = _directions(cap)
    for label, site in list(sites.items()):
        if not site.endswith("z"):
            mirrored, _ = _nearest(electrodes, electrodes[label] * (-1, 1, 1))
            sites[mirrored] = f"{site[:-1]}{int(site[-1]) + 1}"
    return sites


def _nearest(electrodes: dict[str, FloatArray], direction: FloatArray) -> tuple[str, float]:
    """Of two that are equally near, the one further from the midline, on the left as on the right."""
    label = max(electrodes, key=lambda one: (round(float(electrodes[one] @ direction), 6), abs(electrodes[one][0])))
    return label, float(np.degrees(np.arccos(min(float(electrodes[label] @ direction), 1.0))))


def places_of(cap: Cap) -> dict[str, tuple[float, float]]:
    """Each label's place seen from above: the vertex at (0, 0), the right ear towards (1, 0), the nose (0, 1)."""
    places = {}
    for label, (x, y, z) in _directions(cap).items():
        stretch = np.arctan2(np.hypot(x, y), z) / (np.pi / 2) / max(np.hypot(x, y), 1e-9)
        places[label] = (float(x * stretch), float(y * stretch))
    return places


def _directions(cap: Cap) -> dict[str, FloatArray]:
    return dict(zip(cap.labels, _montage(cap.montage).values(), strict=False))


@cache
def _montage(name: str) -> dict[str, FloatArray]:
    """Each electrode's direction from the middle of the head."""
    from mne.channels import make_standard_montage

    positions = make_standard_montage(name).get_positions()["ch_pos"]
    points = np.array(list(positions.values()))
    centre = np.linalg.lstsq(np.c_[2 * points, np.ones(len(points))], (points**2).sum(axis=1), rcond=None)[0][:3]
    points -= centre
    return dict(zip(positions, points / np.linalg.norm(points, axis=1, keepdims=True), strict=True))
