import zipfile

import pytest

from gkt_desktop.formats.case.archive import safe_name
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.errors import InputError
from tests.cases import rewrite, rewrite_json


@pytest.fixture
def path(tmp_path):
    with CaseFile.new() as file:
        file.save(tmp_path / "a.gkt")
    return file.path


def refusal(path):
    before = sorted(path.parent.iterdir())
    with pytest.raises(InputError) as raised:
        CaseFile.open(path)
    assert sorted(path.parent.iterdir()) == before
    return str(raised.value)


def test_a_case_is_a_zip_of_json(path):
    with zipfile.ZipFile(path) as archive:
        assert archive.namelist() == ["case.json", "audit.jsonl"]
        assert b'"version": 4' in archive.read("case.json")


def test_a_newer_format_is_refused_before_its_contents_are_judged(path):
    rewrite_json(path, lambda top: top.update(version=5, case="another layout"))
    assert "newer release" in refusal(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda whole: b"", "not a case"),
        (lambda whole: b"%PDF-1.7" * 50, "not a case"),
        (lambda whole: whole[: len(whole) // 2], "cut short"),
        (lambda whole: whole.replace(b'"format"', b'"formet"'), "checksum"),
    ],
)
def test_an_empty_foreign_cut_or_damaged_file_is_refused(path, content, cause):
    path.write_bytes(content(path.read_bytes()))
    assert cause in refusal(path)


def test_no_changed_byte_ends_in_anything_but_a_refusal_or_the_same_case(path):
    whole = path.read_bytes()
    with CaseFile.open(path, write=False) as file:
        expected = file.case
    for place in [*range(60), *range(len(whole) - 150, len(whole))]:
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x4F]) + whole[place + 1 :])
        try:
            with CaseFile.open(path, write=False) as file:
                assert file.case == expected
        except InputError:
            pass


def test_another_zip_is_not_a_case(path):
    rewrite(path, lambda members: members.pop("case.json"))
    assert "not a case" in refusal(path)


@pytest.mark.parametrize("name", ["../outside", "/outside", "a/../../outside", "C:/outside", "..\\outside", "a/NUL"])
def test_a_path_that_leads_outside_is_refused(path, name):
    rewrite(path, lambda members: members.update({name: b"x"}))
    assert "outside the case" in refusal(path)


def test_a_listed_path_that_leads_outside_is_refused(path):
    logo = {"path": "../logo.png", "size": 1, "sha256": "0" * 64}
    rewrite_json(path, lambda top: top["case"]["letterhead"].update(logo=logo))
    assert "outside the case" in refusal(path)


def test_an_absurd_unpacked_size_is_refused(path):
    rewrite(path, lambda members: members.update(zeros=bytes(80_000_000)))
    assert "far too large" in refusal(path)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    assert "There is no file" in refusal(tmp_path / "absent.gkt")
    assert "cannot be read" in refusal(tmp_path)


def test_names_that_windows_cannot_store_are_changed():
    assert [safe_name(name) for name in ("12:30.edf", "aux.csv", "end.", "آزمون.edf")] == [
        "12_30.edf",
        "_aux.csv",
        "end_",
        "آزمون.edf",
    ]
