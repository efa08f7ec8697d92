"""gkt measure, gkt groups and `measure`, on simulated people."""

import json

import mne
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gkt_desktop import InputError, load_trials, measure, recurrence_table
from tests.cohorts import write_cohort


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("people"), people=3, repetitions=4)


def test_a_cohort_is_measured_by_test_item_channel_and_window(gkt, cohort, tmp_path):
    broken = cohort.with_name("broken.csv")
    broken.write_text(cohort.read_text(encoding="utf-8").replace("\n", "\np9,absent.edf,,a,b,,knowing,\n", 1), "utf-8")
    finished = gkt("measure", broken, "--window", 300, 600, "--window", -100, 0, "--out", tmp_path / "m.csv")
    assert "Measured 6 of 7 tests" in finished.out
    table = pd.read_csv(tmp_path / "m.csv")
    assert len(table) == 3 * (6 + 5) * 3 * 2
    [row] = table.query("test == 4 and item == 'probe' and channel == 'Pz' and window_start_ms == 300").itertuples()
    trials = load_trials(cohort.with_name("p2.vhdr")).only_kept()
    waves = trials.data_uv[trials.labels == "probe", 2][:, (trials.times_s > 0.299) & (trials.times_s < 0.601)]
    assert (row.person, row.role, row.site, row.simulated, row.trials) == ("p2", "probe", "north", True, len(waves))
    assert (row.mean_uv, row.peak_uv) == pytest.approx((waves.mean(), waves.mean(axis=0).max()))
    assert row.mean_sme_uv == pytest.approx(stats.sem(waves.mean(axis=1)))
    assert set(table.site) == {"north", "'=1+1"}
    settings = json.loads((tmp_path / "m.settings.json").read_text(encoding="utf-8"))
    assert (settings["windows_ms"], settings["tests_unreadable"]) == ([[300, 600], [-100, 0]], [1])
    methods = (tmp_path / "m.methods.txt").read_text(encoding="utf-8")
    for words in ("were simulated", "3 people", "high-pass filtered at 0.3 Hz", "300 to 600 ms", "absent.edf"):
        assert words in methods


def test_mnes_epochs_are_measured_as_mne_does_at_their_own_rate():
    data = 1e-5 * np.random.default_rng(0).normal(size=(12, 2, 129))
    events = np.column_stack([200 * np.arange(12), np.zeros(12, int), np.tile([1, 2], 6)])
    info = mne.create_info(["Pz", "O1"], 128, "eeg")
    epochs = mne.EpochsArray(data, info, events, -0.25, {"knife": 1, "rope": 2}, verbose="error")
    table = measure(epochs, (310, 590), probe="knife", channels="all", filter=False, baseline_ms=None)
    row, average = table.set_index(["item", "channel"]).loc["knife", "O1"], epochs["knife"].average("O1")
    _, latency_s, peak_v = average.crop(0.31, 0.59).get_peak(mode="pos", return_amplitude=True)
    expected = (1e6 * average.data.mean(), 1e6 * peak_v, 1000 * latency_s)
    assert (row.mean_uv, row.peak_uv, row.peak_latency_ms) == pytest.approx(expected, rel=1e-5)
    assert "neither filtered nor resampled" in table.attrs["methods"]
    assert not table.attrs["settings"]["simulated"]


def test_a_file_and_a_data_frame_give_the_same_measures_as_the_terminal(gkt, cohort):
    recording = cohort.with_name("p1.vhdr")
    printed = gkt("measure", recording, "--polarity", "negative", "--unit", "uV", "--json").json
    assert printed["settings"]["import_options"]["unit"] == "µV"
    frame = pd.DataFrame({"person": ["a"], "recording": [str(recording)], "truth": ["knowing"]})
    for table in (measure(given, polarity="negative") for given in (recording, frame)):
        assert list(table.peak_uv) == pytest.approx([row["peak_uv"] for row in printed["measures"]])


@pytest.mark.parametrize("window", [None, 300, [], "300 600", (300,), (600, 300), (0.3, 0.6), [(0, 1), 2], (0, 2000)])
def test_a_bad_window_is_refused(cohort, window):
    with pytest.raises(InputError, match="window"):
        measure(cohort, window)


def test_a_folders_own_table_is_never_replaced(gkt, cohort):
    assert "would be replaced" in gkt("measure", cohort.parent, "--out", cohort).err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("measure", "Say where to write"),
        ("measure --json --window 300", "two times in ms"),
        ("measure --json --probe a", "A cohort gives each test's roles"),
        ("measure --json --channel Oz", 'no channel "Oz"'),
        ("groups --by age", "Choose truth, site"),
        ("groups --only site=south", '"north"'),
        ("groups --only site", "COLUMN=VALUE"),
        ("groups --cluster-window 0 5000", "outside the trials"),
    ],
)
def test_bad_choices_are_refused_with_the_fix(gkt, cohort, arguments, words):
    command, *flags = arguments.split()
    finished = gkt(command, cohort, *flags)
    assert finished.code == 2
    assert words in finished.err


def test_groups_are_exported_with_everybodys_recurrence(gkt, cohort, tmp_path):
    choices = (
        "--only",
        "truth=knowing",
        "--by",
        "site",
        "--channel",
        "Pz",
        "--band",
        300,
        500,
        "--dim",
        2,
        "--delay",
        3,
    )
    printed = gkt("groups", cohort, *choices, "--export", tmp_path, "--dpi", 50, "--json").json
    assert {path.stem for path in tmp_path.glob("*.png")} == {
        *("grand-averages", "difference-waves", "scalp-maps", "cluster-tests"),
        *("mean-recurrence-plots", "mean-fuzzy-recurrence-plots", "feature-effects"),
    }
    for path in tmp_path.glob("*.csv"):
        settings = json.loads(path.with_suffix(".settings.json").read_text(encoding="utf-8"))
        assert settings["simulated"]
        assert "high_pass_hz" in json.dumps(settings)
    assert printed["methods"].startswith("The data were simulated.")
    assert (tmp_path / "groups-methods.txt").read_text(encoding="utf-8").startswith(printed["methods"])

    people = [load_trials(cohort.with_name(f"p{one}.vhdr"), channels="Pz").only_kept() for one in (1, 2, 3)]
    det, roles = [], ("probe", "irrelevant")
    for trials in people:
        values = recurrence_table(trials, band_ms=(300, 500), dim=2, delay=3).column("DET").ravel()
        det.append([values[[row.role == role for row in trials.rows]].mean() for role in roles])
    [effect] = (one for one in printed["feature_statistics"] if one["feature"] == "DET")
    assert (effect["first_people"], effect["p"]) == (3, pytest.approx(stats.ttest_rel(*np.transpose(det)).pvalue))
    by_trial = pd.read_csv(tmp_path / "features-by-trial.csv")
    assert len(by_trial) == sum(map(len, people))
    assert by_trial.query("person == 'p3' and role == 'probe'").DET.mean() == pytest.approx(det[2][0])
