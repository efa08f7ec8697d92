"""The finger sensors on real recordings: beats, skin responses, and alarms at made-up questions.

    python -m benchmarks.screening_signals DATA_FOLDER [--tests N]

NeuroKit2 comes with the `benchmark` extra. These are development figures: the limits for beats and faults were chosen
with these recordings in view. None of them holds a screening test.
"""

import argparse
import json
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from gkt_desktop.engine.screening.analysis import screen
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.methods.screening.arousal import SKIN_RESPONSE_S, skin_response
from gkt_desktop.methods.screening.features import largest_rise
from gkt_desktop.model.recording import Event, Recording
from gkt_desktop.model.screening import QUESTION_ORDER, SCORED_UNTIL_S, FingerSignals
from gkt_desktop.model.source import ImportOptions, Source
from gkt_desktop.preparation.autonomic.signals import prepare_fingers

SAME_BEAT_S = 0.1


def channel(recording: Recording, name: str) -> np.ndarray:
    return recording.signal.read([recording.channel_index(name)], 0, recording.signal.n_samples)[0]


def beats(recording: Recording, name: str) -> None:
    import neurokit2

    ours = prepare_fingers(recording, pulse_channel=name).pulse.beats_s
    cleaned = neurokit2.ppg_clean(channel(recording, name), recording.sfreq)
    theirs = neurokit2.ppg_findpeaks(cleaned, recording.sfreq)["PPG_Peaks"] / recording.sfreq
    matched = np.abs(ours[:, None] - theirs).min(axis=0) <= SAME_BEAT_S
    print(f"  {name}: {len(ours)} beats, NeuroKit2 {len(theirs)}; {matched.mean():.1%} of those within 0.1 s of ours")


def skin(recording: Recording, signals: FingerSignals) -> None:
    import neurokit2

    sfreq, onsets_s = recording.sfreq, np.arange(2, recording.duration_s - 8, 5)
    cleaned = neurokit2.eda_clean(channel(recording, signals.skin.channel), sfreq)
    windows = [np.round((onset_s + np.array(SKIN_RESPONSE_S)) * sfreq).astype(int) for onset_s in onsets_s]
    theirs = [largest_rise(cleaned[start : stop + 1]) for start, stop in windows]
    ours = [skin_response(signals, onset_s) for onset_s in onsets_s]
    print(
        f"  Rise in {len(ours)} windows, against NeuroKit2's cleaned signal: r = {np.corrcoef(ours, theirs)[0, 1]:.3f}"
    )
    found = neurokit2.eda_process(channel(recording, signals.skin.channel), round(sfreq))[1]
    spans = np.column_stack([found["SCR_Onsets"], found["SCR_Peaks"], found["SCR_Amplitude"]])
    spans = spans[np.isfinite(spans).all(axis=1)]
    ours = [skin_response(signals, start / sfreq - 1, 1 + (stop - start) / sfreq) for start, stop, _ in spans]
    print(f"  Its {len(spans)} phasic amplitudes, against our rises: r = {np.corrcoef(ours, spans[:, 2])[0, 1]:.3f}")


def alarms(recording: Recording, tests: int) -> np.ndarray:
    """The 22 questions in their order, at random times at least 8 s apart."""
    rng, p_values = np.random.default_rng(0), []
    slack_s = recording.duration_s - SCORED_UNTIL_S - 1 - 8 * (len(QUESTION_ORDER) - 1)
    for _ in range(tests):
        onsets_s = np.sort(rng.uniform(0, slack_s, len(QUESTION_ORDER))) + 8 * np.arange(len(QUESTION_ORDER))
        events = tuple(map(Event, QUESTION_ORDER, onsets_s.tolist()))
        p_values.append(screen(replace(recording, events=events)).p_value or np.nan)
    found = np.array(p_values)
    print(
        f"  Made-up questions: p ≤ 0.05 in {(found <= 0.05).sum()} of {tests}, {np.isnan(found).sum()} invalid",
        flush=True,
    )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tests", type=int, default=200)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    folder, p_values = arguments.data / "autonomic", []
    for name, expected in json.loads((folder / "expected.json").read_text(encoding="utf-8")).items():
        options = ImportOptions(rate_hz=100 if "100hz" in name else None)
        recording = open_recording(Source(paths=(folder / expected.get("derived_csv", name),), options=options))
        signals = prepare_fingers(recording)
        print(f"{recording.name}: {len(signals.faults)} faults")
        for pulse in (name for name in recording.channel_names if name.startswith("PPG")):
            beats(recording, pulse)
        if signals.skin:
            skin(recording, signals)
        if "onset_samples" in expected:
            rises = [round(skin_response(signals, sample / recording.sfreq), 3) for sample in expected["onset_samples"]]
            print(f"  Responses to its events: {rises}; unsmoothed: {expected['largest_eda_rise_1_to_6_s']}")
        elif not expected.get("events"):
            p_values.extend(alarms(recording, arguments.tests))
    shares = ", ".join(f"p ≤ {level} in {np.mean(np.array(p_values) <= level):.1%}" for level in (0.01, 0.05, 0.2))
    print(f"All {len(p_values)} made-up tests: {shares}")


if __name__ == "__main__":
    main()
