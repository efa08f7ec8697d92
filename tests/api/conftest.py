import mne
import pytest

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate
from tests.cohorts import write_cohort


@pytest.fixture(scope="session")
def fif(tmp_path_factory):
    """A simulated examinee at 500 Hz, with a few blinks."""
    design = Design(repetitions=10, sfreq=500, channels=("Fz", "Cz", "Pz", "P3", "P4", "Oz", "EOG"))
    path = tmp_path_factory.mktemp("mne") / "one-raw.fif"
    write_recording(simulate(Examinee(p300_uv=25), design)[0], path)
    return path


@pytest.fixture
def raw(fif):
    with mne.use_log_level("error"):
        yield mne.io.read_raw_fif(fif, preload=True)


@pytest.fixture(scope="session")
def cohort(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("cohort"), people=3, repetitions=8)


@pytest.fixture(scope="session")
def pair(cohort):
    """Its first two people, who are too few for the costly calibration."""
    lines = cohort.read_text(encoding="utf-8").splitlines()
    (path := cohort.with_name("pair.csv")).write_text("\n".join(lines[:5]), encoding="utf-8")
    return path
