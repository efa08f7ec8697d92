import inspect
import subprocess
import sys

import numpy as np
import pytest

import gkt_desktop
from gkt_desktop import InputError, analyse, load_trials
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.session import Design, simulate


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("api") / "simulated.vhdr"
    write_recording(simulate(design=Design(repetitions=15))[0], path)
    return path


def test_a_script_gets_what_the_terminal_prints(path, gkt):
    result = analyse(
        str(path),
        probe="probe",
        irrelevant=["irrelevant-1", "irrelevant-2"],
        target=None,
        events=None,
        method="p300",
        model=None,
    )
    flags = ["--irrelevant", "irrelevant-1", "--irrelevant", "irrelevant-2"]
    assert result.to_dict() == gkt("analyse", path, *flags, "--json").json


def test_a_lone_label_or_channel_is_not_split_into_letters(path):
    result = analyse(path, irrelevant="irrelevant-1", channels="Pz")
    assert [item.label for item in result.questions[0].items] == ["probe", "irrelevant-1", "target"]
    assert result.trials.channels == ("Pz",)


def test_loaded_trials_are_those_that_were_scored(path):
    np.testing.assert_array_equal(load_trials(path).data_uv, analyse(path).trials.data_uv)


def test_a_protocol_can_be_given_as_plain_values(path):
    result = analyse(path, protocol={"method": "bad", "rule": {"shuffles": 199}})
    assert result.method == "bad"
    assert len(result.evidence.test.shuffled) == 199


def test_the_demo_stands_in_for_a_path():
    result = analyse(gkt_desktop.demo())
    assert (result.simulated, result.verdict, len(result.questions)) == (True, "recognised", 3)


def test_a_report_never_replaces_a_file_that_is_no_pdf(path):
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"\.pdf"):
        analyse(path, report=path)
    assert path.read_bytes() == before


def test_every_public_name_resolves():
    assert all(getattr(gkt_desktop, name) for name in gkt_desktop.__all__)


@pytest.mark.parametrize(
    ("name", "released"),
    [
        ("analyse", "path probe irrelevant target events method model"),
        ("load_trials", "path probe irrelevant target events"),
        ("recurrence_table", "trials channels band_ms"),
        ("Result", "decision evidence gates protocol trials recording_name simulated warnings opinions"),
    ],
)
def test_released_arguments_keep_their_places(name, released):
    parameters = inspect.signature(getattr(gkt_desktop, name)).parameters.values()
    placed = [one.name for one in parameters if one.kind is one.POSITIONAL_OR_KEYWORD]
    assert placed[: len(released.split())] == released.split()


def test_help_imports_no_scientific_library():
    script = (
        "import sys; from gkt_desktop.cli.app import run; run(['--help']); run(['analyse', '--help']);"
        "print({'numpy', 'scipy', 'mne', 'sklearn', 'numba', 'pandas', 'matplotlib', 'PySide6'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()[-1] == "set()"
