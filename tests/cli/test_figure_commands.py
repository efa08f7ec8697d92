"""gkt figures, and the figures of gkt screen and gkt compare."""

import json

import pytest
from PIL import Image

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.memory import simulate_old_new
from gkt_desktop.simulation.screening import simulate_screening
from tests.cohorts import write_cohort

SMALL = ("--width", 127, "--dpi", 50, "--greyscale")


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("people"), people=2, repetitions=6)


@pytest.fixture
def wanted(monkeypatch):
    """The figures that a command makes, without the time that drawing them takes."""
    figures = []
    monkeypatch.setattr("gkt_desktop.report.figures.folder.write_figures", lambda made, *_: figures.extend(made) or [])
    return figures


def test_a_cohort_gives_an_unknowing_and_a_knowing_person(gkt, table, tmp_path, wanted):
    described = gkt("figures", table, "--export", tmp_path, "--channel", "Pz", "--json").json["figures"]
    assert [one["name"] for one in described] == [
        "razavi-recurrence-plots-test-2",
        "razavi-recurrence-plots-test-3",
        "mehrnam-probe-trial",
        "abootalebi-wavelet-bands-test-2",
        "abootalebi-wavelet-bands-test-3",
    ]
    assert [chart.title.splitlines()[0] for chart in wanted[2].grid[0]] == ["p1, unknowing", "p2, knowing"]
    assert (wanted[0].settings["channel"], wanted[0].simulated) == ("Pz", True)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--test", 9), "no test 9"),
        (("--trial", 3), "Give it as 2:N or 3:N"),
        (("--trial", "2:999"), "no trial 999"),
        (("--trial", "first"), "is no trial"),
        (("--channel", "X9"), "X9"),
        (("--probe", "a"), "Give the table alone"),
        (("--stretch", 0, 5), "one recording's finger sensors"),
        (("--width", 5), "40"),
        (("--format", "doc"), "svg"),
    ],
)
def test_bad_choices_are_refused(gkt, table, tmp_path, flags, words):
    finished = gkt("figures", table, "--export", tmp_path, *flags)
    assert finished.code == 2
    assert words in " ".join(finished.err.split())
    assert not list(tmp_path.iterdir())


def test_screening_writes_its_steps_in_the_style_asked_for(gkt, tmp_path):
    write_recording(simulate_screening(), path := tmp_path / "test.edf")
    assert gkt("screen", path, "--export", tmp_path, "--stretch", 60, 62, *SMALL).code == 0
    steps = ("peaks-and-troughs", "pulse-split", "skin-smoothing", "zero-baseline")
    assert sorted(path.stem for path in tmp_path.glob("*.png")) == [f"saidi-{step}" for step in steps]
    with Image.open(tmp_path / "saidi-pulse-split.png") as picture:
        assert (picture.width, picture.mode) == (250, "L")
    records = {path.name: json.loads(path.read_text()) for path in tmp_path.glob("*.settings.json")}
    assert len(records) == len(list(tmp_path.glob("*.csv"))) == 5
    assert all(record["simulated"] and record["screening"] for record in records.values())
    assert records["saidi-pulse-split.settings.json"]["stretch_s"] == [60, 62]


def test_the_steps_of_a_real_pulse_need_no_questions(gkt, shared_data, tmp_path, wanted):
    path = shared_data / "autonomic" / "neurokit_bio_resting_5min_100hz.csv"
    assert gkt("figures", path, "--rate", 100, "--stretch", 0, 300, "--export", tmp_path).code == 0
    assert [figure.simulated for figure in wanted] == [False] * 3
    # Its ECG has 432 beats.
    assert len(wanted[1].charts[0].curves[1].x) == pytest.approx(432, rel=0.01)


def test_a_comparison_writes_its_figures_and_tests(gkt, tmp_path, wanted):
    write_recording(simulate_old_new(trials=6, sfreq=125), path := tmp_path / "words.fif")
    regions = [word for site in ("F3", "F4", "P3", "P4") for word in ("--region", site)]
    assert gkt("compare", path, "--condition", "old", "--condition", "new", *regions, "--export", tmp_path).code == 0
    assert [figure.name for figure in wanted] == ["talebi-region-erps", "talebi-single-trials", "memory-time-courses"]
    assert (tmp_path / "memory-tests.xlsx").exists()
