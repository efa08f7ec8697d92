"""Each function gives what its command prints."""

import json

import pandas as pd
import pytest

from gkt_desktop import analyse, compare, evaluate, screen, sweep, train
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.simulation.memory import simulate_old_new
from gkt_desktop.simulation.screening import simulated_cohort


@pytest.fixture(scope="module")
def quick(cohort):
    (path := cohort.with_name("quick.toml")).write_text("[rule]\nshuffles = 200", encoding="utf-8")
    return path


def test_evaluate_takes_a_table_or_a_dataframe(gkt, pair, quick, tmp_path, monkeypatch):
    shares = []
    found = evaluate(pair, ["p300", "bad"], protocol=quick, on_progress=lambda share, step: shares.append(share))
    flags = ("--method", "p300", "--method", "bad", "--protocol", quick, "--out", tmp_path / "a.csv", "--json")
    assert found.to_dict() == gkt("evaluate", pair, *flags).json and max(shares) > 0.9
    written, table = pd.read_csv(tmp_path / "a.csv"), found.to_dataframe()
    assert list(table) == list(written) and list(table["effect"]) == pytest.approx(list(written["effect"]))
    monkeypatch.chdir(pair.parent)
    frame = pd.read_csv(pair).assign(irrelevant=lambda rows: rows["irrelevant"].str.split("|"))
    assert evaluate(frame, "bad", protocol=quick).to_dict()["methods"]["bad"] == found.to_dict()["methods"]["bad"]


def test_a_trained_model_serves_as_its_file_does(gkt, pair, quick, tmp_path):
    out, file = tmp_path / "lab.gktmodel", pair.with_name("p1.vhdr")
    model = train(pair, "p300", out, protocol=quick, report=tmp_path / "a.pdf")
    written = out.read_bytes()
    assert model.to_dict() == gkt("train", pair, "--method", "p300", "--protocol", quick, "--out", out, "--json").json
    assert out.read_bytes() == written and (tmp_path / "a.pdf").exists()
    assert analyse(file, model=model, protocol=quick).to_dict() == analyse(file, model=out, protocol=quick).to_dict()


def test_sweep(gkt, pair, quick, tmp_path):
    found = sweep(pair, {"channel": ["Fz", "Pz"]}, "bad", protocol=quick, out=tmp_path / "a.csv")
    flags = ("--vary", "channel=Fz,Pz", "--method", "bad", "--protocol", quick, "--json")
    assert found.to_dict() == gkt("sweep", pair, *flags).json and "No point is named best" in found.conclusion
    written = pd.read_csv(tmp_path / "a.csv")
    columns = ["channel", "figure", "value", "low", "high", "simulated"]
    pd.testing.assert_frame_equal(found.to_dataframe(), written[columns], atol=1e-6)


def test_compare(gkt, tmp_path):
    write_recording(simulate_old_new(trials=6), path := tmp_path / "a.vhdr")
    printed = gkt("compare", path, "--condition", "old", "--condition", "new", "--two-sided", "--json").json
    assert compare(path, ["old", "new"], two_sided=True, out=tmp_path / "a.csv").to_dict() == printed
    assert len(pd.read_csv(tmp_path / "a.csv")) == len(printed["table"] + printed["raw_table"])


def test_screening_from_a_cohort_to_a_case(gkt, tmp_path):
    rows = []
    for person, knowing, simulate in simulated_cohort(10):
        write_recording(simulate(), file := tmp_path / f"{person}.edf")
        rows.append({"person": person, "recording": file, "truth": "knowing" if knowing else "unknowing"})
    model = train(pd.DataFrame(rows), "screening", out := tmp_path / "lab.gktmodel", folds=5, jobs=1)
    assert set(model.evaluation.to_dataframe()["person"]) == {row["person"] for row in rows}
    assert json.loads(json.dumps(model.to_dict()))["method"] == "screening"
    assert "screening" in evaluate(pd.DataFrame(rows[:2]), model=model).to_dict()["methods"]
    result = screen(file, model=model, save_case=tmp_path / "a.gkt")
    assert (
        result.to_dict() == gkt("screen", file, "--model", out, "--json").json == screen(tmp_path / "a.gkt").to_dict()
    )
