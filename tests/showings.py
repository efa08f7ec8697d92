"""A simulated test of five items, for writing into files as laboratories do."""

from collections import Counter

import numpy as np

from gkt_desktop.model.recording import EventKind
from tests.files import write_edf

RATE = 250
WORDS = {1: "ring", 2: "watch", 3: "wallet", 4: "keys", 5: "phone"}
CODES = np.random.default_rng(5).permutation(np.repeat(list(WORDS), 24)).tolist()
ONSETS_S = [round(5.4 + 1.2 * n, 3) for n in range(len(CODES))]
N_SAMPLES = 156 * RATE
SHOWN = [(str(code), at_s) for code, at_s in zip(CODES, ONSETS_S, strict=True)]
NAMED = [(WORDS[code], at_s) for code, at_s in zip(CODES, ONSETS_S, strict=True)]


def eeg(p300_uv=0.0, seed=0):
    """At Fz, Cz and Pz, with a P300 to item 1."""
    samples = np.random.default_rng(seed).normal(0, 8, (3, N_SAMPLES))
    wave = p300_uv * np.exp(-0.5 * ((np.arange(RATE) / RATE - 0.42) / 0.08) ** 2)
    for code, at_s in zip(CODES, ONSETS_S, strict=True):
        samples[:, round(at_s * RATE) :][:, :RATE] += wave * (code == 1)
    return samples


def line(codes=CODES, onsets_s=ONSETS_S, length=5):
    values = np.zeros(N_SAMPLES)
    for code, at_s in zip(codes, onsets_s, strict=True):
        values[round(at_s * RATE) :][:length] = code
    return values


def edf(path, annotations=SHOWN, p300_uv=0.0, **lines):
    return write_edf(path, [*eeg(p300_uv), *lines.values()], annotations, names=("Fz", "Cz", "Pz", *lines))


def table(path, header, rows, separator=","):
    path.write_text("\n".join(separator.join(map(str, row)) for row in (header, *rows)) + "\n", encoding="utf-8")
    return path


def stimuli_of(recording):
    return [(one.label, round(one.onset_s, 3)) for one in recording.events if one.kind is EventKind.STIMULUS]


def counts_of(recording):
    return Counter(label for label, _ in stimuli_of(recording))


def said(recording):
    return {warning.code: warning for warning in recording.warnings}
