import csv
import json
from collections import Counter

import pytest

from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.papers.redoing import redo
from gkt_desktop.engine.screening import cohort as screening
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.formats.readers import paper_person
from gkt_desktop.model.errors import Cancelled, InputError
from gkt_desktop.model.progress import Progress
from tests.paper_data import skip_optuna, write_download

DAMAGED = "honest/subject1/session1/probe/second.txt"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = write_download(tmp_path_factory.mktemp("download"))
    (root / DAMAGED).write_text("1 2 3\n4 5 6\n", encoding="utf-8")
    return root


def test_the_data_set_is_interrupted_resumed_and_exported_with_each_file_parsed_once(gkt, root, tmp_path, monkeypatch):
    skip_optuna(monkeypatch)
    parsed, shares, parse = Counter(), [], paper_person._trials_of
    monkeypatch.setattr(paper_person, "_trials_of", lambda file: parsed.update([file]) or parse(file))

    def stop_at_second_person(folder, real=paper_person.survey):
        if folder.parent.name == "honest":
            raise Cancelled
        return real(folder)

    with monkeypatch.context() as patch, pytest.raises(Cancelled):
        patch.setattr(paper_person, "survey", stop_at_second_person)
        redo(read_cohort(root), "razavi", workers=Workers(1), progress=Progress(lambda share, _: shares.append(share)))
    assert len(parsed) == 3 and len({share for share in shares if 0 < share < 0.5}) > 3

    found = gkt("evaluate", root.parent, "--json", "--export", tmp_path, "--dpi", 72).json
    assert parsed == Counter(root.rglob("*.txt"))
    assert list(found["methods"]) == ["p300", "rqa-knn", "frp-knn"]
    assert (found["cohort"]["people"], found["methods"]["p300"]["auc"], found["unreadable"]) == (2, 1, [])
    assert [row["file"] for row in found["paper_tables"]["files-left-out"]] == [DAMAGED]

    table = {(row["channel"], row["settings"]): row for row in found["paper_tables"]["razavi-table-2"]}
    assert len(table) == 9 and table["Cz", "Published"]["accuracy"] == 0.9
    features = [row["features"] for row in found["paper_tables"]["razavi-table-3"]]
    assert features == [13, 13, 12, 4, 4, 4]
    for settings, name in (("Paper preset", "each-test-paper-preset"), ("Our settings", "each-test")):
        rows = csv.DictReader((tmp_path / f"{name}.csv").read_text(encoding="utf-8-sig").splitlines())
        knowing, unknowing = (float(row["probe_detected"]) for row in rows if row["method"] == "frp-knn")
        assert table["Cz", settings]["accuracy"] == ((knowing > 0.5) + (unknowing <= 0.5)) / 2
        points = found["paper_figures"]["razavi-fig-5"]
        bars = [one["y"] for one in points if one["series"] == "FRP" and settings.lower() in one["title"]]
        assert bars == pytest.approx([100 * knowing, 100 - 100 * unknowing])

    assert {"roc.png", "razavi-fig-5.png", "razavi-table-1.csv"} < {path.name for path in tmp_path.iterdir()}
    for path in tmp_path.glob("*.csv"):
        settings = json.loads(path.with_suffix(".settings.json").read_text(encoding="utf-8"))
        assert settings.items() >= found["settings"].items()
    assert found["settings"]["paper_preset"]["frp-knn"]["settings"]["equal_class_weights"] is False
    ours, preset = (tmp_path / "methods.txt").read_text(encoding="utf-8").split("\n\n")
    assert "Weight the classes equally: yes" in ours and "Weight the classes equally: no" in preset

    told = gkt("evaluate", root).out
    assert all(words in told for words in ("Razavi, Table 1", "Razavi, Fig. 5", "third party", f"Left out {DAMAGED}"))
    assert max(parsed.values()) == 1


def test_a_named_method_runs_alone_and_the_damaged_file_is_still_named(gkt, root):
    found = gkt("evaluate", root, "--method", "bad", "--json").json
    assert (list(found["methods"]), found["paper"]) == (["bad"], None)
    assert sum(DAMAGED in warning for warning in found["warnings"]) == 1


def test_a_screening_cohort_gets_the_workers_and_folds(gkt, root, monkeypatch):
    def evaluate(cohort, ids, model, workers, progress, folds):
        raise InputError(f"{workers} in {folds}")

    monkeypatch.setattr(screening, "evaluate", evaluate)
    flags = ("--jobs", 3, "--no-cache", "--scheduler", "address", "--folds", 4)
    done = gkt("evaluate", root, "--method", "screening", *flags)
    assert f"{Workers(3, scheduler='address', cache=False)} in 4" in done.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--paper nobody", "Choose razavi, mehrnam or abootalebi"),
        ("--paper razavi --method bad", "Leave out --method."),
        ("--paper mehrnam --untrained", "Leave out --untrained."),
        ("--method screening --by-trials --adopt", "Leave out --by-trials and --adopt."),
        ("--method screening --export figures", "Leave out --export."),
        ("--dpi 100", "(--export)"),
    ],
)
def test_a_flag_that_does_not_apply_is_refused_by_name(gkt, root, flags, message):
    done = gkt("evaluate", root, *flags.split())
    assert (done.code, done.out) == (2, "") and message in done.err
