import re
from dataclasses import replace
from pathlib import Path

import mne
import pytest

from gkt_desktop import __version__, analyse, evaluate, load_trials
from gkt_desktop.model.settings import PreparationSettings

QUICK = {"rule": {"shuffles": 200}}
CHANGES = {
    "channels": ("Pz",), "high_pass": False, "high_pass_hz": 0.5, "low_pass": False, "low_pass_hz": 20,
    "own_rate": True, "rate_hz": 125, "start_ms": -100, "stop_ms": 1000, "baseline": False, "baseline_start_ms": -50,
    "baseline_stop_ms": -20, "display_delay_ms": 16, "reject_uv": 140, "reject_eog_uv": 190, "reject_until_ms": 900,
    "reference": ("Oz",), "eye_correction": "regression",
}  # fmt: skip


@pytest.fixture(scope="module")
def evaluation(cohort):
    return evaluate(cohort, ["p300", "bcd"], protocol=QUICK, trained=True, folds=2)


@pytest.fixture(scope="module")
def usual(fif):
    return analyse(fif, protocol=QUICK)


@pytest.mark.parametrize("name", PreparationSettings.model_fields)
def test_every_preparation_setting_changes_the_words(fif, usual, evaluation, name):
    trials = load_trials(fif, protocol={"preparation": {"channels": usual.trials.channels, name: CHANGES[name]}})
    # With the same trials rejected, only the setting itself can make the difference.
    protocol = usual.protocol.changed(preparation={name: CHANGES[name]})
    result = replace(usual, protocol=protocol, trials=replace(trials, rows=usual.trials.rows))
    assert result.methods_paragraph() != usual.methods_paragraph()
    plan = evaluation.figures.plan
    plan = replace(plan, protocol=plan.protocol.changed(preparation={name: CHANGES[name]}))
    changed = replace(evaluation, figures=replace(evaluation.figures, plan=plan))
    assert changed.methods_paragraph() != evaluation.methods_paragraph()


def test_one_analysis_says_what_was_done(usual):
    text, lost = usual.methods_paragraph(), int((~usual.trials.kept).sum())
    for words in (
        "were simulated",
        "sampled at 500 Hz) was low-pass filtered at 30 Hz (order 4), resampled to 250 Hz, detrended and high-pass",
        f"rejected {lost} of 60 epochs",
        "6 channels (Fz, Cz, Pz, P3, P4 and Oz)",
        "200 shuffles",
        f"GKT Desktop {__version__}",
        f"MNE-Python {mne.__version__}",
    ):
        assert words in text


def test_it_tells_of_the_filter_that_was_applied_not_the_one_asked_for(raw):
    epochs = mne.Epochs(raw.filter(0.1, None), tmax=1, event_repeated="drop")
    text = analyse(epochs, method="bcd", protocol=QUICK, band_hz=(1, 100), rate_hz=100).methods_paragraph()
    assert "already cut into epochs and high-pass filtered at 0.1 Hz) was low-pass filtered at 40 Hz" in text
    assert "with no high-pass" in text and "from the signal low-pass filtered at 6 Hz" in text
    assert "−200 to 1000 ms" in text and "Farwell and Donchin" in text


def test_a_cohort_says_who_was_tested_and_how(evaluation):
    text = evaluation.methods_paragraph()
    for words in ("simulated", "6 Guilty Knowledge Tests of 3 people", "in 2 folds of people", "at 6 Hz", "paired"):
        assert words in text
    assert text.count("folds of people") == 1


def test_the_terminal_writes_it(gkt, fif, tmp_path):
    assert gkt("analyse", fif, "--methods", tmp_path / "m.txt").code == 0
    assert (tmp_path / "m.txt").read_text(encoding="utf-8").strip() == analyse(fif).methods_paragraph()


def test_the_citation_is_of_this_release():
    text = (Path(__file__).parents[2] / "CITATION.cff").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^version: (.*)$", text) == [__version__]
