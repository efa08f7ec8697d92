import errno
import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from gkt_desktop.engine.cases.comparing import differences
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.engine.kinds import get_kind
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.recorded import RecordedResult
from gkt_desktop.version import __version__
from tests.cases import retitle, rewrite, rewrite_json, rewrite_last_analysis, rewrite_trail


def faults(gkt, path, *options):
    finished = gkt("verify", path, "--json", *options)
    assert finished.code == 1
    return " ".join(json.loads(finished.out)["faults"])


def test_a_case_holds_on_another_computer_and_is_left_untouched(gkt, path, tmp_path, monkeypatch):
    (tmp_path / "clean").mkdir()
    moved = shutil.move(path, tmp_path / "clean" / "b.gkt")
    monkeypatch.setenv("GKT_HOME", str(tmp_path / "other"))
    before = moved.read_bytes()
    finished = gkt("verify", moved)
    assert finished.code == 0 and "same result: recognised" in finished.out
    assert moved.read_bytes() == before and list(moved.parent.iterdir()) == [moved]


def test_repacking_and_the_manuals_hash_recipe_change_nothing(path):
    seal = verify_path(path).seal
    rewrite_trail(path, lambda entries: None, rehash=True)
    assert verify_path(path, seal=seal).status == "holds"


def test_a_changed_sample_is_named(gkt, path):
    def change(members):
        name = next(name for name in members if name.endswith(".eeg"))
        members[name] = members[name][:4000] + bytes(4) + members[name][4004:]

    rewrite(path, change)
    assert "recording.eeg was changed" in faults(gkt, path)
    assert gkt("analyse", path).code == 2


def test_a_sample_damaged_in_place_is_named(gkt, path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    assert "recording.eeg was changed" in faults(gkt, path)


def test_a_missing_and_a_stray_file_are_named(gkt, path):
    rewrite(path, lambda members: members.update(stray=members.pop(next(n for n in members if n.endswith(".vmrk")))))
    found = faults(gkt, path)
    assert "recording.vmrk is missing" in found and "holds stray" in found


def test_a_changed_setting_is_named_with_both_values(gkt, path):
    rewrite_json(path, lambda top: top["case"]["examinations"]["1"]["basis"]["plan"]["rule"].update(alpha=0.05))
    assert "rule.alpha is 0.05 in the case, but 0.01 by the audit trail" in faults(gkt, path)
    assert "changed outside the program" in gkt("analyse", path).err


def test_a_changed_value_stays_found_after_the_program_overwrites_it(gkt, path):
    rewrite_json(path, lambda top: top["case"]["details"].update(title="forged"))
    with CaseFile.open(path) as file:
        file.save(path.with_name("copy.gkt"))
        retitle(file, "honest")
        file.save()
    assert "finds details.title other than" in faults(gkt, file.path)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda entries: entries[3].update(time="2020-01-01T00:00:00Z"), "entry 4 (import) was changed"),
        (lambda entries: entries.pop(2), "entry 4 does not follow from entry 2"),
        (lambda entries: entries.pop(), "analyses.1 is"),
        (lambda entries: entries[1].pop("time"), "entry 2 cannot be used"),
        (lambda entries: entries.clear(), "trail is empty"),
    ],
)
def test_a_changed_or_removed_entry_is_named(gkt, path, change, named):
    rewrite_trail(path, change)
    assert named in faults(gkt, path)


def test_a_result_forged_along_with_its_chain_fails_the_rerun(gkt, path):
    rewrite_last_analysis(path, lambda analysis: analysis["result"].update(verdict="not_recognised", p_value=0.6))
    found = faults(gkt, path)
    assert 'verdict was "not_recognised" and is now "recognised"' in found and "trail" not in found


def test_only_a_seal_from_outside_shows_a_wholly_rewritten_history(gkt, path):
    seal = verify_path(path).seal
    rewrite_trail(path, lambda entries: entries[0].update(time="2020-01-01T00:00:00Z"), rehash=True)
    assert gkt("verify", path).code == 0
    assert "No entry has this seal" in faults(gkt, path, "--seal", seal[:16])


def test_a_file_that_is_no_case_is_bad_input_and_not_a_failed_check(gkt, tmp_path):
    zipfile.ZipFile(tmp_path / "a.gkt", "w").close()
    assert gkt("verify", tmp_path / "a.gkt").code == 2


def test_rounding_and_other_words_are_tolerated_but_a_real_difference_is_not():
    recorded = RecordedResult(verdict="recognised", p_value=0.0312, effect=0.5, questions=[{"kept": 30}])
    rounded = recorded.changed(p_value=0.0313, effect=0.500001, headline="New words")
    assert not differences(get_kind("gkt"), recorded, rounded)
    assert list(
        differences(get_kind("gkt"), recorded, recorded.changed(effect=0.51, questions=[{"kept": 29}])).values()
    ) == [
        "effect was 0.5 and is now 0.51",
        "questions.1.kept was 30 and is now 29",
    ]


def test_another_builds_result_that_cannot_be_repeated_is_not_called_altered(gkt, path):
    def measured_otherwise(analysis):
        analysis.update(software="0.0.9", build="another")
        analysis["result"].update(verdict="inconclusive", p_value=0.04, effect=0.3)

    rewrite_last_analysis(path, measured_otherwise)
    finished = gkt("verify", path, "--json")
    found = json.loads(finished.out)
    assert (finished.code, found["status"], found["holds"], found["faults"]) == (2, "not_repeatable", False, [])
    assert "0.0.9" in found["checks"][-1]["findings"][0] and __version__ in found["checks"][-1]["findings"][0]


def test_naming_another_build_does_not_excuse_a_verdict_that_contradicts_its_own_effect(gkt, path):
    def forge(analysis):
        analysis.update(software="0.0.9", build="another")
        analysis["result"].update(verdict="not_recognised", p_value=0.6)

    rewrite_last_analysis(path, forge)
    assert "verdict was" in faults(gkt, path)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows and Wine have no limit on the size of files")
def test_a_full_disk_is_no_fault_of_the_case(path):
    script = (
        "import resource, sys; from gkt_desktop.cli.app import run\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)); sys.exit(run(sys.argv[1:]))"
    )
    finished = subprocess.run([sys.executable, "-B", "-c", script, "verify", path], capture_output=True, text=True)
    assert finished.returncode == 2 and "The case is intact" in finished.stdout
    assert "free space" in finished.stdout and "FAULT" not in finished.stdout


def test_a_drive_that_fails_is_no_fault_of_the_case(gkt, path, monkeypatch):
    def failing(source, file):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr("gkt_desktop.formats.case.archive.checked_blocks", failing)
    finished = gkt("verify", path)
    assert finished.code == 2 and "Copy it to another disk" in finished.err
