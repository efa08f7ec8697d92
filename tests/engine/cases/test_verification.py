import hashlib
import json
import shutil
import zipfile

import pytest

from gkt_desktop.engine.cases.examining import disagreements
from gkt_desktop.engine.cases.verification import verify_path
from gkt_desktop.formats.case.file import CaseFile
from tests.cases import retitle, rewrite, rewrite_json, small_case


@pytest.fixture
def path(tmp_path):
    small_case(tmp_path / "a.gkt").close()
    return tmp_path / "a.gkt"


def faults(gkt, path, *options):
    finished = gkt("verify", path, "--json", *options)
    assert finished.code == 1
    return " ".join(json.loads(finished.out)["faults"])


def rewrite_trail(path, change, rehash=False):
    def in_members(members):
        entries = [json.loads(line) for line in members["audit.jsonl"].splitlines()]
        change(entries)
        for before, entry in zip([{"hash": ""}, *entries], entries if rehash else [], strict=False):
            del entry["hash"]
            entry["previous"] = before["hash"]
            text = json.dumps(entry, sort_keys=True, separators=(",", ":"))
            entry["hash"] = hashlib.sha256(text.encode()).hexdigest()
        members["audit.jsonl"] = "\n".join(map(json.dumps, entries)).encode()

    rewrite(path, in_members)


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
    assert verify_path(path, seal=seal).holds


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
        retitle(file, "honest")
        file.save()
    assert "finds details.title other than" in faults(gkt, path)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda entries: entries[3].update(time="2020-01-01T00:00:00Z"), "entry 4 (setting) was changed"),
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
    forged = {"verdict": "not_recognised", "p_value": 0.6}
    rewrite_json(path, lambda top: top["case"]["examinations"]["1"]["analyses"][0]["result"].update(forged))
    rewrite_trail(path, lambda entries: entries[-1]["changes"][0]["new"][0]["result"].update(forged), rehash=True)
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


def test_rounding_is_tolerated_but_a_real_difference_is_not():
    recorded = {"p_value": 0.0312, "effect": 0.5, "items": [{"kept": 30}], "headline": "Old words"}
    assert not list(disagreements(recorded, {**recorded, "p_value": 0.0313, "effect": 0.500001, "headline": "New"}))
    assert list(disagreements(recorded, {**recorded, "effect": 0.51, "items": [{"kept": 29}]})) == [
        "effect was 0.5 and is now 0.51",
        "items.1.kept was 30 and is now 29",
    ]
