import csv
import json

import pytest
from pypdf import PdfReader

from tests.cohorts import write_cohort


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("people"), people=2)


def test_json_has_the_promised_keys_and_says_why_a_method_cannot_run(gkt, table):
    methods = gkt("evaluate", table, "--method", "P300", "--method", "bad", "--method", "fused", "--json").json[
        "methods"
    ]
    assert (methods["p300"]["auc"], methods["p300"]["top_item_accuracy"]) == (1, 1)
    assert methods["p300"]["knowing"] == {"recognised": 2, "not_recognised": 0, "inconclusive": 0, "invalid": 0}
    assert sum(methods["p300"]["unknowing"].values()) == 2
    assert methods["p300"]["published_call"] == {"accuracy": None, "sensitivity": None, "specificity": None}
    assert methods["bad"]["published_call"]["sensitivity"] == 1
    assert methods["fused"]["auc"] is None
    assert methods["fused"]["cannot_run"]


def test_exports_hold_the_figures_and_keep_text_as_text(gkt, table, tmp_path):
    pdf, tests, figures = (tmp_path / name for name in ("cohort.pdf", "tests.csv", "figures.csv"))
    done = gkt("evaluate", table, "--by-trials", "--report", pdf, "--out", tests, "--figures", figures)
    text = " ".join(page.extract_text() for page in PdfReader(pdf).pages)
    for shown in (done.out, text):
        assert "2 of 2" in shown
        assert "Simulated data" in shown
    rows = list(csv.DictReader(tests.read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["truth"], row["verdict"] == "recognised", row["site"]) for row in rows[:2]] == [
        ("knowing", True, "north"),
        ("unknowing", False, "'=1+1"),
    ]
    assert "p300,,,hits,1.0," in figures.read_text(encoding="utf-8-sig")


def test_a_trained_model_is_plain_json_and_is_flagged_on_its_own_cohort(gkt, table, tmp_path):
    path = tmp_path / "lab.gktmodel"
    assert gkt("train", table, "--method", "wavelet-swlda", "--out", path).code == 0
    assert json.loads(path.read_text(encoding="utf-8"))["error_rates"]["hits"]["total"] == 2
    used = gkt("evaluate", table, "--model", path, "--json").json
    assert used["methods"]["wavelet-swlda"]["knowing"]["recognised"] == 2
    assert any("trained on this very recording" in warning for warning in used["warnings"])
    assert "trained for wavelet-swlda" in gkt("evaluate", table, "--model", path, "--method", "bad").err


def test_the_wavelet_paper_is_not_credited_with_our_rule(gkt, table):
    assert "By our own rule: recognised" in gkt("analyse", table.with_name("p1.vhdr"), "--method", "wavelet-swlda").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("evaluate", "--method", "nothing"), "no method"),
        (("evaluate", "--model", "{table}"), "not a model file"),
        (("evaluate", "--model", "absent.gktmodel"), "no model file"),
        (("evaluate", "--out", "{table}"), "would be replaced"),
        (("evaluate", "--report", "absent/report.pdf"), "folder does not exist"),
        (("evaluate", "--scheduler", "nowhere"), "not a Dask scheduler's address"),
        (("train", "--method", "bad", "--out", "{table}.gktmodel"), "learns nothing"),
    ],
)
def test_bad_input_gets_one_message(gkt, table, arguments, message):
    done = gkt(arguments[0], table, *(one.format(table=table) for one in arguments[1:]))
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err


@pytest.mark.parametrize("content", ['{"format": "gkt-model", "version": 3}', "[" * 100_000, '{"a": NaN}', ""])
def test_a_newer_or_damaged_model_is_refused(gkt, table, tmp_path, content):
    (tmp_path / "model").write_text(content, encoding="utf-8")
    assert ("newer" if "version" in content else "damaged") in gkt("evaluate", table, "--model", tmp_path / "model").err


def test_averages_are_ranked_by_a_model_of_the_other_people(gkt, shared_data, tmp_path):
    folder = shared_data / "number-averages"
    lines = (folder / "cohort.csv").read_text(encoding="utf-8").splitlines()[:13]
    (tmp_path / "some.csv").write_text("\n".join(lines).replace(",person-", f",{folder}/person-"), encoding="utf-8")
    figures = gkt("evaluate", tmp_path / "some.csv", "--json").json["methods"]["p300"]
    assert (figures["trained"], figures["hits"], figures["knowing"]["inconclusive"]) == (True, None, 12)
    assert figures["top_item_accuracy"] > 3 / 9
