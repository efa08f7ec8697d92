from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

from gkt_desktop.engine.cohort import calibrating, folds
from gkt_desktop.engine.cohort.evaluation import train
from gkt_desktop.engine.cohort.folds import Training
from gkt_desktop.engine.cohort.workers import Workers
from gkt_desktop.engine.knowledge.analysis import analyse
from gkt_desktop.formats.cohort_table import read_cohort
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import ArraySignal
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate
from tests.cases import leave_figures_blank
from tests.cohorts import write_cohort

QUICK = Protocol(rule={"shuffles": 300}, preparation={"rate_hz": 100}, second_opinions=())
ONE = Workers(jobs=1, cache=False)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("people"), people=5)


@pytest.fixture(scope="module")
def model(table):
    return train(read_cohort(table), "p300", QUICK, ONE)[0]


def new_test(knowing=True, **design):
    recording, protocol = simulate(Examinee(knowing=knowing, p300_uv=30), Design(sfreq=100, targets=False, **design), 9)
    return recording, QUICK.changed(questions=protocol.questions)


def test_only_a_calibrated_model_gives_a_ratio_and_it_never_changes_the_verdict(model):
    for knowing, ratio in ((True, 5), (False, 1 / 5)):
        result = analyse(*new_test(knowing), model=model)
        plain = analyse(*new_test(knowing), model=model.changed(calibration=None))
        assert (result.likelihood_ratio, plain.to_dict()["likelihood_ratio"]) == (ratio, None)
        assert (result.decision, result.p_value) == (plain.decision, plain.p_value)


def test_a_check_that_bars_a_verdict_bars_the_ratio_too(model):
    assert analyse(*new_test(False, situation="leak"), model=model).likelihood_ratio == 1
    assert analyse(*new_test(situation="no-response"), model=model).likelihood_ratio == 1
    assert analyse(*new_test(repetitions=3), model=model).likelihood_ratio is None


def test_a_model_serves_an_examinee_with_a_dead_electrode(model):
    recording, protocol = new_test()
    samples = recording.signal.samples * np.array([[0], [1], [1], [1]])
    assert analyse(replace(recording, signal=ArraySignal(samples)), protocol, model=model).verdict == "recognised"


def test_nothing_behind_a_tests_ratio_has_seen_its_person(table, monkeypatch):
    unseen_by, fits, judge, fit = {}, [], folds.judge_fold, calibrating._fitted

    def judge_and_note(training: Training, held_out, *rest):
        found = judge(training, held_out, *rest)
        unseen_by.update({id(outcome): held_out for _, _, outcome in found})
        return found

    def fit_and_note(outcomes, members):
        fits.append({(members[place].row.person, unseen_by.get(id(one))) for place, one in outcomes.items()})
        return fit(outcomes, members)

    monkeypatch.setattr(folds, "judge_fold", judge_and_note)
    monkeypatch.setattr(calibrating, "_fitted", fit_and_note)
    train(read_cohort(table), "p300", QUICK, ONE)
    everybody = {person for person, _ in fits[0]}
    groups = [everybody - {person for person, _ in used} for used in fits[1:]]
    assert sorted(person for group in groups for person in group) == sorted(everybody)
    assert all(
        group | {person} <= unseen for group, used in zip(groups, fits[1:], strict=True) for person, unseen in used
    )


def test_from_training_to_the_first_page_of_a_verified_case(gkt, table, tmp_path, monkeypatch):
    model, case, pdf = tmp_path / "lab.gktmodel", tmp_path / "a.gkt", tmp_path / "a.pdf"
    trained = gkt("train", table, "--method", "p300", "--out", model, "--report", pdf, "--json").json["methods"]["p300"]
    assert 0 < trained["cllr"] < 0.8 and trained["misleading"] == 0 and min(trained["tippett"]["knowing"]["ratios"]) > 1
    assert "Tippett plot" in " ".join(page.extract_text() for page in PdfReader(pdf).pages)
    assert gkt("evaluate", table, "--json").json["methods"]["p300"]["cllr"] is None
    assert gkt("evaluate", table, "--trained", "--json").json["methods"]["p300"]["cllr"] == trained["cllr"]

    leave_figures_blank(monkeypatch)
    write_recording(new_test()[0], tmp_path / "a.edf")
    assert "5 times as likely" in gkt("analyse", tmp_path / "a.edf", "--model", model, "--save-case", case).out
    assert gkt("verify", case).code == gkt("case", "report", case, pdf).code == 0
    first_page = " ".join(PdfReader(pdf).pages[0].extract_text().split())
    assert "5 times as likely if the examinee knows" in first_page and f"Cllr {trained['cllr']:.2f}" in first_page


def test_too_few_people_give_no_ratio(gkt, tmp_path):
    done = gkt("train", write_cohort(tmp_path, people=2), "--method", "p300", "--out", tmp_path / "lab.gktmodel")
    assert "gives no likelihood ratio" in done.out
