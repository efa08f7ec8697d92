import csv
import json

import numpy as np
import pytest
from pypdf import PdfReader

from gkt_desktop.cli.app import run
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.screening import simulate_screening, simulated_cohort


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("screening"), ["person,recording,truth"]
    for person, knowing, simulate in simulated_cohort(10):
        write_recording(simulate(), folder / f"{person}.edf")
        rows.append(f"{person},{person}.edf,{'deceptive' if knowing else 'truthful'}")
    (folder / "cohort.csv").write_text("\n".join(rows))
    write_recording(recording := simulate_screening(contrast=3), folder / "new.edf")
    table = np.vstack([np.arange(recording.signal.n_samples) / 50, recording.signal.samples]).T
    np.savetxt(folder / "plain.csv", table, "%.5f", ",", header="time,EDA,PPG", comments="")
    events = (f"{event.onset_s}\t3\t{event.label.replace('R1', '=theft')}" for event in recording.events)
    (folder / "events.tsv").write_text("\n".join(["onset\tduration\ttrial_type", *events]))
    assert (
        run(["train", str(folder / "cohort.csv"), "--method", "screening", "--out", str(folder / "lab.gktmodel")]) == 0
    )
    return folder


def test_a_table_with_an_events_table_screens_as_its_edf_does(gkt, folder, tmp_path):
    edf = gkt("screen", folder / "new.edf", "--json").json
    flags = ("--events", folder / "events.tsv", "--relevant", "=theft", "--out", tmp_path / "features.csv")
    table = gkt("screen", folder / "plain.csv", *flags, "--json").json
    assert (edf["verdict"], edf["simulated"], len(edf["questions"])) == ("stronger_arousal", True, 22)
    assert table["p_value"] == pytest.approx(edf["p_value"], abs=1e-3)
    rows = list(csv.DictReader((tmp_path / "features.csv").read_text().splitlines()))
    assert rows[3]["question"] == "'=theft"
    assert float(rows[3]["skin_GAM"]) == table["questions"][3]["features"]["skin_GAM"]


def test_a_model_places_a_new_examinee_and_a_case_reproduces_it(gkt, folder, tmp_path):
    outputs = ("--report", tmp_path / "report.pdf", "--save-case", tmp_path / "case.gkt")
    result = gkt("screen", folder / "new.edf", "--model", folder / "lab.gktmodel", *outputs, "--json").json
    assert (result["model"]["zone"], result["model"]["people"], result["warnings"]) == ("red", 10, [])
    assert gkt("verify", tmp_path / "case.gkt").code == 0
    assert gkt("screen", tmp_path / "case.gkt", "--json").json["model"] == result["model"]
    pages = [page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages]
    assert all("Simulated data" in page for page in pages)
    assert all(
        text in " ".join(pages) for text in ("Stronger arousal", "Maximum spot", "Skin GAM", "10 simulated people")
    )


def test_a_simulated_model_decides_nothing_about_a_recording_that_is_not_simulated(gkt, folder):
    result = gkt(
        "screen", folder / "plain.csv", "--events", folder / "events.tsv", "--model", folder / "lab.gktmodel", "--json"
    ).json
    assert result["model"] is None
    assert any("trained on simulated people" in warning for warning in result["warnings"])


def test_a_model_says_when_it_was_trained_on_the_recording(gkt, folder):
    finished = gkt("screen", folder / "Simulated examinee 1.edf", "--model", folder / "lab.gktmodel")
    assert "trained on this very recording" in finished.out


def test_a_damaged_model_or_one_that_needs_an_absent_sensor_is_refused(gkt, folder, tmp_path):
    finished = gkt("screen", folder / "new.edf", "--model", folder / "lab.gktmodel", "--skin", "none")
    assert (finished.code, "needs skin conductance" in finished.err) == (2, True)
    model = json.loads((folder / "lab.gktmodel").read_text())
    model["parameters"]["scorer"]["reduction"]["matrix"].pop()
    (tmp_path / "damaged.gktmodel").write_text(json.dumps(model))
    finished = gkt("screen", folder / "new.edf", "--model", tmp_path / "damaged.gktmodel")
    assert (finished.code, "do not fit together" in finished.err) == (2, True)


def test_the_papers_pipelines_are_compared_with_the_permutation_test(gkt, folder, tmp_path):
    flags = ("--method", "screening:paper", "--report", tmp_path / "cohort.pdf", "--json")
    methods = gkt("evaluate", folder / "cohort.csv", *flags).json["methods"]
    assert [one["paper_accuracy"] for one in methods.values()] == [0.5714, 0.7568, 0.7838, 0.8108, 0.8378, None]
    assert all(sum(one["knowing"].values()) == sum(one["unknowing"].values()) == 5 for one in methods.values())
    assert methods["screening:pca+lda+both"]["auc"] > 0.75
    assert "kernel PCA" in PdfReader(tmp_path / "cohort.pdf").pages[0].extract_text()


def test_an_output_never_replaces_an_input(gkt, folder):
    finished = gkt("screen", folder / "plain.csv", "--events", folder / "events.tsv", "--out", folder / "plain.csv")
    assert (finished.code, "would be replaced" in finished.err) == (2, True)
