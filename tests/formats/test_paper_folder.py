import shutil
from pathlib import Path

import numpy as np
import pytest

from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.formats.paper_folder import flaws_among
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.source import Source
from tests.paper_data import write_download, write_matrix

PROBES = "lying/subject1/session2/probe/probe.txt"


@pytest.fixture(scope="module")
def download(tmp_path_factory):
    return write_download(tmp_path_factory.mktemp("download"), sessions=2, probes=1)


@pytest.fixture
def root(download, tmp_path):
    return shutil.copytree(download, tmp_path / download.name)


def opened(root):
    return open_recording(Source(paths=(root / "lying/subject1",)))


def left_out(root):
    warnings = (*read_cohort(root).warnings, *opened(root).warnings)
    return {one.values["file"]: one.values["cause"] for one in flaws_among(warnings)}


def test_the_groups_first_subjects_are_two_people_from_whichever_folder(root):
    for folder in (root, root.parent):
        assert [(row.person, row.knowing) for row in read_cohort(folder).rows] == [
            ("knowing-1", True),
            ("unknowing-1", False),
        ]
    assert left_out(root) == {}


def test_trials_keep_their_rows_times_and_the_role_of_their_folder(root):
    written = np.loadtxt(root / PROBES)
    (root / PROBES).rename((root / PROBES).with_name("traget.txt"))
    recording = opened(root)
    assert [event.label for event in recording.events] == ["probe"] * 2 + ["target"] * 2 + ["irrelevant"] * 8
    assert (recording.sfreq, recording.events[1].onset_s) == (500, pytest.approx(1.6 + 0.3))
    assert recording.name == "subject1"
    names = [channel.name for channel in recording.channels]
    assert [names.index(name) for name in ("Pz", "Cz", "Fz", "VEOG")] == [1, 5, 7, 13]
    np.testing.assert_allclose(recording.signal.read(range(14), 800, 1600), written, atol=1e-4)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda file: file.write_bytes(b""), "it is empty"),
        (lambda file: file.write_bytes(file.read_bytes()[:20_000]), "no matrix of numbers"),
        (lambda file: file.write_bytes(bytes(range(256)) * 9), "no matrix of numbers"),
        (lambda file: write_matrix(file, np.loadtxt(file)[:, :777]), "not cut into trials"),
        (lambda file: write_matrix(file, np.loadtxt(file) + 40), "baseline was not taken off"),
        (
            lambda file: shutil.copy(file.parents[2] / "session1/probe/probe.txt", file),
            "copy of lying/subject1/session1",
        ),
    ],
)
def test_a_damaged_file_is_named_and_the_others_are_read(root, damage, cause):
    damage(root / PROBES)
    [(file, found)] = left_out(root).items()
    assert file == PROBES and cause in found
    assert len(opened(root).events) == 11


def test_a_file_that_may_not_be_read_stops_nothing(root, monkeypatch):
    def refusing(path, *arguments, real=Path.open, **options):
        if path == root / PROBES:
            raise PermissionError(13, "Permission denied")
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", refusing)
    assert left_out(root) == {PROBES: "it cannot be read (Permission denied)"}


def test_missing_and_stray_files_are_named(root):
    (root / PROBES).rename(root / "lying/subject1/session2/raw.cnt")
    (root / "lying/.DS_Store").touch()
    assert set(left_out(root)) == {"lying/subject1/session2/probe", "lying/subject1/session2/raw.cnt"}


def test_neither_of_two_copies_in_different_groups_is_trusted(root):
    other = PROBES.replace("lying", "honest")
    shutil.copy(root / other, root / PROBES)
    assert set(left_out(root)) == {PROBES, other}


def test_a_person_without_probes_is_refused_with_the_cause(root):
    for file in root.glob("lying/*/*/probe/*"):
        file.write_bytes(b"")
    with pytest.raises(InputError, match=r"no usable probe trials.*it is empty"):
        opened(root)


def test_another_folder_is_refused_with_the_layout_that_is_looked_for(tmp_path):
    (tmp_path / "a.edf").write_bytes(b"0")
    with pytest.raises(InputError, match="honest/subject1/session1/probe"):
        read_cohort(tmp_path)
