"""Every argument of every public function, with values that it cannot take."""

import inspect

import mne
import numpy as np
import pandas as pd
import pytest

import gkt_desktop
from gkt_desktop import InputError, load_trials, recurrence, recurrence_table

NEVER = [object(), np.ones((2, 2)), [[None]], b"\x00"]
PATHS = [5, True, "a\0b"]
FLAGS = ["no", 2, 0.5]
BAD = {
    "path": [None, [], "", {}, "absent.edf", *PATHS],
    "cohort": [None, "", "absent.csv", pd.DataFrame({"person": ["a"]}), *PATHS],
    "trials": [None, 5, "a.edf"],
    "events": [np.zeros((0, 3)), np.full((2, 3), 0.5), [[1, 0, 1]], (np.ones((2, 3)), {"a": []}), *PATHS],
    **dict.fromkeys(("method", "methods"), (5, "unknown", True, [], {}, {"mine": "p300"})),
    "vary": [None, {}, "window", {"unknown": [1]}, {"seed": 5}, {"seed": [-1]}, {5: [1]}],
    **dict.fromkeys(("goal", "paper"), ("unknown", 5)),
    "protocol": ["absent.toml", {"rule": {"alpha": 3}}, {"unknown": 1}, {"method": 5}, 0, *PATHS],
    "band_hz": [30, (30, 1), (1, 2, 3), ("a", 2), (np.nan, 30), (-1, 30)],
    "baseline_ms": [0, "none", (0, -100), (-900, 0), (np.inf, 0)],
    "band_ms": [None, 5, (1,), (600, 300), ("a", "b"), (np.nan, 1)],
    "rate_hz": ["fast", 1, True],
    "on_progress": [5, "print", lambda share: None],
    "regions": [5, "F3", [["F3"]]],
    "x": [None, "abc", [1.0], [np.nan] * 50, [[1, 2], [3]]],
    **{name: [{"unknown": 1}, 5, 0, "a"] for name in ("options", "edits", "settings")},
    **dict.fromkeys(("report", "methods_text", "save_case"), ("a.exe", *PATHS)),
    **dict.fromkeys(("model", "out"), ("absent/a.csv", *PATHS)),
    **dict.fromkeys(("filter", "search", "again", "second_opinions", "trained", "cache", "two_sided"), FLAGS),
    **dict.fromkeys(("folds", "jobs", "dim", "delay", "clusters"), (0, 2.5, "2", True)),
    **dict.fromkeys(("preset", "passphrase", "reason", "scheduler", "norm"), (5,)),
    **dict.fromkeys(("probe", "target"), (["a", "b"], True)),
}
FUNCTIONS = [one for name in gkt_desktop.__all__ if inspect.isfunction(one := getattr(gkt_desktop, name))]
FUNCTIONS += [getattr(recurrence, name) for name in recurrence.__all__]


@pytest.fixture(scope="module")
def trials(cohort):
    loaded = load_trials(cohort.with_name("p1.vhdr"))
    return loaded.subset(np.arange(len(loaded)) < 3)


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_each_is_refused_with_an_input_error(function, cohort, trials, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sound = {"path": cohort.with_name("p1.vhdr"), "cohort": cohort, "trials": trials, "x": np.sin(np.arange(50))}
    sound |= {"dim": 2, "delay": 1, "conditions": ["probe", "target"], "vary": {"seed": [0, 1]}}
    named = [name for name, one in inspect.signature(function).parameters.items() if one.kind is not one.VAR_KEYWORD]
    given, wrong = {name: sound[name] for name in named if name in sound}, []
    for name in named + ["dim", "norm", "offsets", "extra_texture", "unknown"] * (function is recurrence_table):
        for value in (*NEVER, *BAD.get(name, ())):
            try:
                function(**given | {name: value})
                wrong.append((name, value, "accepted"))
            except InputError as error:
                assert isinstance(error, ValueError) or "x" not in given
            except Exception as error:
                wrong.append((name, value, repr(error)))
    assert wrong == []


def test_so_are_those_of_a_feature_tables_methods(trials):
    table = recurrence_table(trials, "Cz")
    for method in (table.column, table.trial, table.images, table.ranking):
        for value in (*NEVER, None, "unknown", 0, 1.5, 99):
            with pytest.raises(InputError):
                method(value)


def test_slips_of_an_mne_user_are_named(raw):
    epochs = mne.Epochs(raw, event_repeated="drop", preload=True)
    for data, given, words in (
        (raw, {"baseline_ms": (-0.2, 0)}, "in milliseconds"),
        (raw.get_data(), {}, "RawArray"),
        (raw.copy().set_annotations(None), {}, "no markers"),
        (epochs, {"events": epochs.events}, "already cut"),
        (epochs.copy().drop(range(len(epochs))), {}, "dropped"),
        ([raw, epochs], {}, "cannot be joined"),
        ([raw, raw], {}, "same signal"),
    ):
        with pytest.raises(InputError, match=words):
            load_trials(data, **given)
