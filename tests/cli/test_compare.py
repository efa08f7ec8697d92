import csv
import json

import pytest
from pypdf import PdfReader

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.memory import simulate_old_new

OLD_NEW = ("--condition", "old", "--condition", "new")


def test_the_real_epochs_give_their_known_voltage_differences_and_a_warning(gkt, shared_data, tmp_path):
    folder = shared_data / "two-conditions"
    known = json.loads((folder / "expected.json").read_text())["subject04-epo.fif"]["unrelated_minus_related_300_500ms"]
    flags = ("--condition", "unrelated", "--condition", "related", "--out", tmp_path / "table.csv", "--json")
    result = gkt("compare", folder / "subject04-epo.fif", *flags).json
    found = {
        one["channel"]: [one["difference_uv"], one["t"]] for one in result["differences"] if one["component"] == "FN400"
    }
    assert found == {site: pytest.approx([one["uV"], one["welch_t"]], abs=0.005) for site, one in known.items()}
    assert all(0 <= cell["p_value"] <= cell["q_value"] <= 1 for cell in result["table"])
    assert all(text in " ".join(result["warnings"]) for text in ("only 10 samples", "needs no 40 Hz low-pass"))
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
    assert [float(row["p_value"]) for row in rows] == [
        cell["p_value"] for cell in result["table"] + result["raw_table"]
    ]


def test_conditions_may_come_from_another_field_of_an_eeglab_file(gkt, shared_data):
    flags = ("--label-field", "position", "--condition", "1", "--condition", "2", "--json")
    result = gkt("compare", shared_data / "formats" / "eeglab" / "eeglab_data.set", *flags).json
    assert (result["trials"], result["quadruples"][0], len(result["table"])) == ([40, 40], ["F3", "F4", "P3", "P4"], 80)


def test_a_cohort_needs_no_truth_and_gets_a_report(gkt, tmp_path):
    for seed in range(3):
        write_recording(simulate_old_new(trials=6, sfreq=125, seed=seed), tmp_path / f"{seed}.edf")
    (tmp_path / "people.csv").write_text("person;recording\nA;0.edf\nB;1.edf\nC;2.edf\nC;2.edf\n")
    regions = [flag for region in ("F3,F1", "F4", "P3", "P4") for flag in ("--region", region)]
    finished = gkt("compare", tmp_path / "people.csv", *OLD_NEW, *regions, "--report", tmp_path / "report.pdf")
    assert 'means of 3 people, one-sided, from 18 "old" and 18 "new" trials' in finished.out
    assert "for want of partners in the other regions: F1" in finished.out
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    assert all(part in text for part in ("Simulated data", "FN400", "Correlation dimension", "AASS"))
