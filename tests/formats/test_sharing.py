"""A case that another program holds open. Elsewhere than on Windows, that keeps nobody from it."""

import sys
import threading
from contextlib import contextmanager

import pytest

from gkt_desktop import windows_paths
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.errors import InputError
from tests.cases import retitle, small_case

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only on Windows does an open file bar others")
NOBODY, READERS = 0, 1


@contextmanager
def held(path, sharing):
    """As Word and backups do. Yields what lets go early."""
    import _winapi

    handles = [_winapi.CreateFile(str(path), _winapi.GENERIC_READ, sharing, 0, _winapi.OPEN_EXISTING, 0, 0)]
    try:
        yield lambda: _winapi.CloseHandle(handles.pop())
    finally:
        for handle in handles:
            _winapi.CloseHandle(handle)


@on_windows
@pytest.mark.parametrize("sharing", [NOBODY, READERS])
def test_saving_a_held_case_names_the_cause_loses_nothing_and_works_once_it_is_let_go(path, sharing):
    before, file = path.read_bytes(), CaseFile.open(path)
    retitle(file, "Changed")
    with held(path, sharing), pytest.raises(InputError, match="other program"):
        file.save()
    assert path.read_bytes() == before and not list(path.parent.glob("*.part"))
    with held(path, sharing) as let_go:
        threading.Timer(0.2, let_go).start()
        file.save()
    file.close()
    again = CaseFile.open(path)
    assert again.case.details.title == "Changed"
    again.close()


@on_windows
def test_a_held_case_is_never_called_altered(path, gkt):
    with held(path, NOBODY):
        finished = gkt("verify", path)
    assert finished.code == 2 and "open in another program" in finished.err
    with held(path, READERS):
        assert gkt("verify", path).code == 0


def test_a_case_lives_in_a_persian_folder_past_the_usual_limit_of_a_path(tmp_path, gkt):
    windows_paths.allow_all_paths()
    folder = tmp_path.joinpath(*["پرونده‌های آزمایشگاه"] * 14)
    folder.mkdir(parents=True)
    small_case(folder / "سرقت.gkt").close()
    assert len(str(folder)) > 260 and gkt("verify", folder / "سرقت.gkt", "--json").json["status"] == "holds"


def test_a_drive_that_tells_no_final_names_is_taken_as_it_is_spelt(monkeypatch):
    def refuse(path, **options):
        error = OSError()
        error.winerror = 1005 if path.startswith("V") else 1392
        raise error

    monkeypatch.setattr(windows_paths, "_realpath", refuse)
    assert windows_paths._realpath_where_known(r"V:\vault\..\a.gkt", strict=False) == r"V:\a.gkt"
    with pytest.raises(OSError):
        windows_paths._realpath_where_known(r"C:\damaged")
