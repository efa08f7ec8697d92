import errno
import os
import shutil

import pytest

from benchmarks.case_kills import kill_during_saves
from gkt_desktop.engine.cases.copying import store_bytes
from gkt_desktop.formats.atomic import write_bytes
from gkt_desktop.formats.case.archive import Step
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.formats.case.workspace import abandoned_work
from gkt_desktop.model.errors import Cancelled, InputError
from gkt_desktop.model.progress import Progress
from tests.cases import PASSPHRASE, retitle


@pytest.fixture
def file(tmp_path):
    with CaseFile.new() as file:
        logo = store_bytes(file, "letterhead", "logo.png", bytes(range(256)) * 9000)
        file.record("details", "Logo", lambda case: case.changed(letterhead=case.letterhead.changed(logo=logo)))
        retitle(file, "saved")
        file.save(tmp_path / "a.gkt")
        yield file


def title_on_disk(path):
    with CaseFile.open(path, write=False) as file:
        assert not file.faults and len(file.read(file.case.letterhead.logo)) == 256 * 9000
        return file.case.details.title


def test_a_closed_case_leaves_only_its_file(file, tmp_path):
    retitle(file, "discarded")
    file.autosave()
    file.close()
    assert [path.name for path in tmp_path.iterdir()] == ["a.gkt"]
    assert not abandoned_work()


def test_a_change_that_changes_nothing_is_not_logged(file):
    retitle(file, "saved")
    assert not file.unsaved


def test_unsaved_work_comes_back_when_the_case_is_opened(file):
    retitle(file, "autosaved")
    file.close(keep_unsaved=True)
    assert title_on_disk(file.path) == "saved"
    with CaseFile.open(file.path) as again:
        assert again.recovered and again.unsaved and again.case.details.title == "autosaved"
        again.save()
    assert title_on_disk(file.path) == "autosaved" and not abandoned_work()


def test_a_case_that_was_never_saved_is_recovered_with_its_files(tmp_path):
    file = CaseFile.new()
    logo = store_bytes(file, "letterhead", "logo.png", b"picture")
    file.record("details", "Logo", lambda case: case.changed(letterhead=case.letterhead.changed(logo=logo)))
    file.autosave()
    assert not abandoned_work()
    file.close(keep_unsaved=True)
    with CaseFile.recover(abandoned_work()[0]) as again:
        again.save(tmp_path / "a.gkt")
        assert again.read(logo) == b"picture"


def test_recovery_never_overwrites_work_that_was_saved_elsewhere_since(file, tmp_path, monkeypatch):
    retitle(file, "autosaved here")
    file.close(keep_unsaved=True)
    with monkeypatch.context() as other_computer:
        other_computer.setenv("GKT_HOME", str(tmp_path / "other"))
        with CaseFile.open(file.path) as other:
            retitle(other, "saved there")
            other.save()
    with CaseFile.recover(abandoned_work()[0]) as again:
        assert again.path is None
        again.save(tmp_path / "b.gkt")
    assert (title_on_disk(file.path), title_on_disk(again.path)) == ("saved there", "autosaved here")


def test_a_second_window_reads_but_cannot_overwrite(file, tmp_path):
    with CaseFile.open(file.path) as second, CaseFile.new() as third:
        for attempt in (lambda: retitle(second, "lost"), second.save, lambda: third.save(file.path)):
            with pytest.raises(InputError, match="another window"):
                attempt()
        retitle(file, "first")
        file.save()
        second.save(tmp_path / "copy.gkt")
        retitle(second, "second")
        second.save()
    assert (title_on_disk(file.path), title_on_disk(second.path)) == ("first", "second")


def test_a_file_replaced_behind_the_lock_is_not_overwritten(file, tmp_path):
    shutil.copy(file.path, tmp_path / "b.gkt")
    with CaseFile.open(tmp_path / "b.gkt") as other:
        retitle(other, "synchronised in")
        other.save()
    shutil.copy(other.path, file.path)
    retitle(file, "mine")
    with pytest.raises(InputError, match="changed by another program"):
        file.save()
    assert title_on_disk(file.path) == "synchronised in"


@pytest.mark.parametrize("passphrase", [None, PASSPHRASE])
def test_a_new_case_never_replaces_another(file, tmp_path, passphrase):
    file.protect(passphrase)
    file.close()
    before = file.path.read_bytes()
    with CaseFile.new() as other, pytest.raises(InputError, match="holds another case"):
        other.save(file.path)
    with pytest.raises(InputError, match="ending of a case"):
        write_bytes(file.path, b"an export")
    assert file.path.read_bytes() == before


def test_an_earlier_copy_of_the_same_case_may_be_replaced_but_not_one_that_went_on(file, tmp_path):
    for name in ("earlier.gkt", "went-on.gkt"):
        shutil.copy(file.path, tmp_path / name)
    with CaseFile.open(tmp_path / "went-on.gkt") as other:
        retitle(other, "elsewhere")
        other.save()
    retitle(file, "later")
    with pytest.raises(InputError, match="another case or history"):
        file.save(other.path)
    file.save(tmp_path / "earlier.gkt")
    assert (title_on_disk(file.path), title_on_disk(other.path)) == ("later", "elsewhere")


def test_a_commit_is_unseen_until_it_is_saved_and_keeps_what_is_typed_meanwhile(file):
    seen = []

    def while_saving(share, step):
        seen.append(file.trail[-1].summary)
        retitle(file, "typed meanwhile")

    file.commit(Step("analysis", "A verdict"), progress=Progress(while_saving))
    assert seen and "A verdict" not in seen
    assert [entry.summary for entry in file.trail[-2:]] == ["A verdict", "Edited: title"]
    assert title_on_disk(file.path) == "saved"
    file.save()
    assert title_on_disk(file.path) == "typed meanwhile"


def test_a_commit_that_does_not_reach_the_disk_never_happened(file):
    with pytest.raises(Cancelled):
        file.commit(Step("analysis", "A verdict"), progress=Progress(is_cancelled=lambda: True))
    assert not file.unsaved


def test_a_full_disk_keeps_the_saved_case_and_the_changes(file, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    retitle(file, "later")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="disk is full"):
        patch.setattr(os, "fsync", full)
        file.save()
    assert title_on_disk(file.path) == "saved" and not list(tmp_path.glob("*.part"))
    file.save()
    assert title_on_disk(file.path) == "later"


def test_a_cancelled_save_changes_nothing(file):
    retitle(file, "later")
    with pytest.raises(Cancelled):
        file.save(progress=Progress(is_cancelled=lambda: True))
    assert title_on_disk(file.path) == "saved" and file.unsaved


def test_the_autosave_does_not_copy_the_stored_files(file):
    retitle(file, "later")
    file.close(keep_unsaved=True)
    assert sum(path.stat().st_size for path in abandoned_work()[0].folder.iterdir()) < 20_000


def test_kills_during_saves_lose_nothing_that_was_saved(tmp_path):
    tally = kill_during_saves(tmp_path, kills=2, megabytes=2, passphrase=None)
    assert (tally["killed in a save"], tally["lost"], tally["left behind"]) == (2, 0, 0)
