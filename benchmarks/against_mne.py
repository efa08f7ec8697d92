"""Grand averages and ERP measures against plain MNE code, with the same filter and trials.

python -m benchmarks.against_mne DATA/number-test/cohort.csv DATA/speller/cohort.csv

MNE reads, filters, resamples, cuts and averages. From this program it takes only which trials were kept.
"""

import argparse
from collections import defaultdict
from functools import lru_cache
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid
from scipy.stats import sem

from gkt_desktop import load_trials
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.groups.analysis import Grouping, analyse_groups
from gkt_desktop.engine.groups.grouping import stacked
from gkt_desktop.engine.groups.measures import Measuring
from gkt_desktop.engine.groups.summary import Wanted
from gkt_desktop.engine.groups.survey import survey_cohort
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.model.cohort import Cohort
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.report.groups.measures import measures_table, records

CHANNELS, WINDOW_S, RATE_HZ = ["Fz", "Cz", "Pz"], (0.3, 0.58), 250
MEASURES = ["mean_uv", "peak_uv", "peak_to_peak_uv", "peak_latency_ms", "area_latency_ms", "mean_sme_uv"]


def butterworth(order: int) -> dict:
    return {"method": "iir", "iir_params": {"order": order, "ftype": "butter", "output": "sos"}}


@lru_cache(1)
def filtered(path: Path, own_rate: bool) -> mne.io.BaseRaw | mne.BaseEpochs:
    if path.name.endswith("-epo.fif"):
        epochs = mne.read_epochs(path).pick(CHANNELS)
        epochs.filter(None, 0.4 * epochs.info["sfreq"], **butterworth(4))
        return epochs if own_rate else epochs.resample(RATE_HZ)
    raw = mne.io.read_raw(path, preload=True).pick(CHANNELS)
    # Several recordings end in junk of many volts, or saturate for a while. Neither may enter a filter.
    if len(junk := np.flatnonzero(np.abs(np.diff(raw.get_data())).max(axis=0) > 0.002)):
        raw.crop(tmax=raw.times[junk[0]] - 0.5)
    flat, _ = mne.preprocessing.annotate_amplitude(raw, flat=0, bad_percent=100, min_duration=0.2)
    raw.set_annotations(flat).filter(None, 30, **butterworth(4), skip_by_annotation="bad")
    return raw.filter(0.3, None, **butterworth(2), skip_by_annotation="bad")


def epochs_of(path: Path, onsets_s: np.ndarray, own_rate: bool) -> mne.BaseEpochs:
    data = filtered(path, own_rate)
    if isinstance(data, mne.BaseEpochs):
        # This program's onsets are those of the cut trials laid end to end.
        length_s = len(own := mne.read_epochs(path, preload=False).times) * (own[1] - own[0])
        return data[np.round(onsets_s / length_s).astype(int)]
    rate_hz = data.info["sfreq"] if own_rate else RATE_HZ
    step = round(data.info["sfreq"] / rate_hz)
    # As after resampling, a trial starts at the nearest sample of the new rate.
    samples = step * np.floor(onsets_s * rate_hz + 0.501).astype(int)
    events = np.column_stack([samples, 0 * samples, 0 * samples + 1])
    epochs = mne.Epochs(data, events, None, -0.2, 1.3, None, decim=step, reject_by_annotation=False, preload=True)
    return epochs.apply_baseline((None, -1 / rate_hz))


def measures_of(epochs: mne.BaseEpochs) -> list[dict]:
    """At each channel."""
    window = epochs.copy().crop(*WINDOW_S)
    average, times_ms, found = window.average(), 1000 * window.times, []
    errors = sem(window.get_data(units="uV").mean(axis=2)) if len(window) > 1 else [np.nan] * len(CHANNELS)
    for channel, wave, error in zip(CHANNELS, average.get_data(units="uV"), errors, strict=True):
        area = cumulative_trapezoid(wave.clip(0), initial=0)
        half_ms = np.interp(area[-1] / 2, area, times_ms) if area[-1] else np.nan
        values = (wave.mean(), wave.max(), np.ptp(wave), times_ms[wave.argmax()], half_ms, error)
        found.append({"channel": channel, **dict(zip(MEASURES, values, strict=True))})
    return found


def by_mne(cohort: Cohort, own_rate: bool) -> tuple[dict, pd.DataFrame]:
    """The grand averages by truth and role, and the measures."""
    averages, rows = defaultdict(lambda: defaultdict(list)), []
    for number, row in enumerate(cohort.rows, 1):
        path, rate = row.recordings[0], "own" if own_rate else None
        kept = load_trials(path, row.probe, row.irrelevant, next(iter(row.targets), None), rate_hz=rate).only_kept()
        epochs = epochs_of(path, np.array([trial.onset_s for trial in kept.rows]), own_rate)
        roles = np.array([trial.role.value for trial in kept.rows])
        for role in set(roles):
            averages[row.truth, role][row.person].append(epochs[roles == role].average())
        for item in dict.fromkeys(kept.labels):
            rows += [{"test": number, "item": item, **one} for one in measures_of(epochs[kept.labels == item])]
    grand = {
        key: mne.grand_average([mne.combine_evoked(own, "equal") for own in people.values()]).get_data(units="uV")
        for key, people in averages.items()
    }
    return grand, pd.DataFrame(rows).set_index(["test", "item", "channel"])


def by_this_program(cohort: Cohort, own_rate: bool) -> tuple[dict, pd.DataFrame]:
    protocol, window_ms = Protocol(preparation={"own_rate": own_rate}), tuple(1000 * one for one in WINDOW_S)
    survey = survey_cohort(cohort, Wanted(protocol, Measuring(windows_ms=[window_ms]), True), Workers(1, cache=False))
    groups = analyse_groups(survey, Grouping(window_ms=window_ms, permutations=100))
    grand = {
        (truth, role.value): stacked(people).mean(axis=0)
        for truth, roles in groups.waves.items()
        for role, people in roles.items()
    }
    table = pd.DataFrame(records(measures_table(survey))).set_index(["test", "item", "channel"])
    return grand, table[table.trials > 0][MEASURES].astype(float)


def differences(cohort: Cohort, own_rate: bool = False) -> dict[str, tuple[float, float, float]]:
    """For the worst grand average, and for each measure: three figures of the difference from MNE's values.

    They are its root mean square as a share of theirs, its largest size, and the share of values within 2% of the
    root mean square of MNE's.
    """
    with mne.use_log_level("error"):
        (ours, our_table), (theirs, their_table) = by_this_program(cohort, own_rate), by_mne(cohort, own_rate)
    assert ours.keys() == theirs.keys()
    assert set(our_table.index) == set(their_table.index)

    def compared(mine: np.ndarray, other: np.ndarray) -> tuple[float, float, float]:
        gaps, size = np.abs(mine - other)[np.isfinite(mine - other)], np.sqrt(np.nanmean(other**2))
        return np.sqrt(np.mean(gaps**2)) / size, gaps.max(), np.mean(gaps <= 0.02 * size)

    found = {"grand average": max(compared(wave, theirs[key][:, : wave.shape[1]]) for key, wave in ours.items())}
    return found | {
        name: compared(our_table[name].values, their_table.loc[our_table.index, name].values) for name in MEASURES
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohorts", type=Path, nargs="+")
    for path in parser.parse_args().cohorts:
        cohort = read_cohort(path)
        for own_rate in (False, True):
            print(f"{cohort.name}, {len(cohort.rows)} tests, at {'their own rate' if own_rate else f'{RATE_HZ} Hz'}")
            for name, (share, largest, within) in differences(cohort, own_rate).items():
                print(f"  {name:16} {share:7.2%} RMS; {within:6.1%} within 2%; largest {largest:.3g}", flush=True)


if __name__ == "__main__":
    main()
