import os
import shutil
from pathlib import Path

import pytest

from gkt_desktop.engine.cases import register
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.other_tests import earlier_test_warning, find_other_tests
from gkt_desktop.engine.examining import examine
from gkt_desktop.formats.case import sealing
from gkt_desktop.formats.case.file import CaseFile
from tests.cases import PASSPHRASE, inputs_of, leave_figures_blank, new_place, small_test
from tests.pdfs import pages_in


def case_at(path, reference, name, seed=None, day=""):
    path.parent.mkdir(exist_ok=True)
    with CaseFile.new(path) as file:
        file.record("details", "Number", lambda case: case.changed(details=case.details.changed(reference=reference)))
        place = new_place(file, name)
        place.change("details", "Date", date=day)
        file.save() if seed is None else examine(inputs_of(*small_test(seed=seed)), place=place)
    return path


@pytest.fixture
def found(gkt, tmp_path):
    def search(*arguments):
        return sorted(
            Path(one["path"]).name for one in gkt("case", "list", tmp_path, *arguments, "--json").json["cases"]
        )

    return search


def test_cases_are_found_by_name_number_date_and_status(gkt, found, tmp_path):
    case_at(tmp_path / "one.gkt", "17/25", "Suspect Zoë", day="24 March 2025")
    case_at(tmp_path / "2026" / "two.GKT", "41/26", "مظنون یک")
    (tmp_path / "cut.gkt").write_bytes(b"PK cut short")
    (tmp_path / "._one.gkt").write_bytes(b"a file manager's")
    assert gkt("case", "finalise", tmp_path / "2026" / "two.GKT").code == 0
    assert found() == ["cut.gkt", "one.gkt", "two.GKT"]
    for text in ("zoe SUSPECT", "17/25", "2025-03", "march", "open"):
        assert found("--search", text) == ["one.gkt"], text
    for text in ("يك", "۴۱/۲۶", "finalised"):
        assert found("--search", text) == ["two.GKT"], text
    assert (found("--search", "unreadable"), found("--search", "100%")) == (["cut.gkt"], [])
    assert "41/26" in gkt("case", "list", tmp_path).out and gkt("case", "list", tmp_path / "absent").code == 2


def test_only_changed_cases_are_read_again_and_a_damaged_index_is_rebuilt(gkt, found, tmp_path, monkeypatch):
    paths, read, values = [case_at(tmp_path / f"{n}.gkt", str(n), "A") for n in range(3)], [], register._values
    found()
    monkeypatch.setattr(register, "_values", lambda path, stamp: read.append(path.name) or values(path, stamp))
    gkt("case", "set", paths[0], "--title", "Renamed")
    paths[1].unlink()
    assert (found("--search", "renamed"), found(), read) == (["0.gkt"], ["0.gkt", "2.gkt"], ["0.gkt"])
    (Path(os.environ["GKT_HOME"]) / "cache" / "register.sqlite").write_bytes(b"no database" * 500)
    assert found() == found() == ["0.gkt", "2.gkt"]


def test_nothing_readable_stays_of_a_case_once_it_is_protected(gkt, found, tmp_path, monkeypatch):
    def kept():
        return b"".join(path.read_bytes() for path in Path(os.environ["GKT_HOME"]).rglob("*") if path.is_file())

    monkeypatch.setattr(sealing, "_COST", 10)
    monkeypatch.setenv("GKT_NEW_PASSPHRASE", PASSPHRASE)
    path = case_at(tmp_path / "a.gkt", "SECRET-7", "Hidden Person")
    assert found("--search", "hidden") == ["a.gkt"] and b"Hidden Person" in kept()
    gkt("case", "protect", path)
    assert b"Hidden" not in kept() and b"SECRET" not in kept()
    monkeypatch.setenv("GKT_PASSPHRASE", PASSPHRASE)
    assert (found("--search", "hidden"), found("--search", "protected")) == ([], ["a.gkt"]) and b"Hidden" not in kept()


def test_a_test_in_another_case_is_named_by_both_reports_even_once_that_case_is_gone(gkt, tmp_path, monkeypatch):
    leave_figures_blank(monkeypatch)
    register.choose_folders([tmp_path])
    first = case_at(tmp_path / "old" / "a.gkt", "17/25", "Suspect A", seed=1)
    second = case_at(tmp_path / "new" / "b.gkt", "41/26", "suspect a", seed=2)
    third = case_at(tmp_path / "new" / "c.gkt", "42/26", "Someone Else", seed=1)
    gkt("case", "report", first, tmp_path / "a.pdf", "--short")
    first.unlink()
    gkt("case", "report", second, tmp_path / "b.pdf")
    gkt("case", "report", third, tmp_path / "c.pdf", "--short")
    assert "also tested in case 41/26, examination 1" in pages_in(tmp_path / "a.pdf")[0]
    assert "also tested in case 17/25, examination 1" in pages_in(tmp_path / "b.pdf")[0]
    assert "same recording is also in case 17/25" in pages_in(tmp_path / "c.pdf")[0]
    assert gkt("verify", second).code == 0


def test_a_backup_is_no_other_test_but_a_copy_with_a_test_of_its_own_is(tmp_path):
    path = case_at(tmp_path / "a.gkt", "17/25", "Suspect A", seed=1)
    shutil.copy(path, tmp_path / "backup.gkt")
    with CaseFile.open(path) as file:
        assert find_other_tests(Place(file, "1")) == []
        with CaseFile.open(tmp_path / "backup.gkt") as copy:
            examine(inputs_of(*small_test(seed=2)), place=new_place(copy, "Suspect A"))
        assert "case 17/25, examination 2" in earlier_test_warning(Place(file, "1"), find_other_tests(Place(file, "1")))
