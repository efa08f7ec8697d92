import ast
import copy
import fnmatch
import json
import re
import tomllib
from collections import Counter
from pathlib import Path
from string import Formatter

import numpy as np
import pytest
from joblib import Parallel, delayed

import gkt_desktop
from gkt_desktop.bundled import resource
from gkt_desktop.engine.cohort.workers import WITHOUT_FILES
from gkt_desktop.formats.translations import sources
from gkt_desktop.model.findings import SINGULAR, Finding, catalogue

PACKAGE = Path(gkt_desktop.__file__).parent
COURT_CODE = {("engine", "cases"), ("report", "short.py"), ("report", "court_parts.py")}


def codes_of(node):
    """None stands for a code that is not written out."""
    if isinstance(node, ast.IfExp):
        return [*codes_of(node.body), *codes_of(node.orelse)]
    if isinstance(node, ast.JoinedStr) and (family := family_of(node)):
        return family
    return [node.value if isinstance(node, ast.Constant) else None]


def family_of(node):
    """The translatable codes that an f-string such as f"verdict.{name}" can stand for."""
    pattern = "".join(part.value if isinstance(part, ast.Constant) else "*" for part in node.values)
    return fnmatch.filter(sources(), pattern) if re.match(r"[a-z_]+\.", pattern) else []


@pytest.fixture(scope="module")
def nodes():
    trees = ((path.relative_to(PACKAGE), ast.parse(path.read_bytes())) for path in PACKAGE.rglob("*.py"))
    wanted = ast.Call | ast.Constant | ast.JoinedStr
    return [(path, node) for path, tree in trees for node in ast.walk(tree) if isinstance(node, wanted)]


def fields_of(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def nested():
    reason = Finding("rejection.too_large", channel="Fz")
    return Finding("gate.rejected", rejected=np.int64(1200), trials=2400, share=np.float64(0.5), reason=reason)


@pytest.fixture(scope="module")
def calls(nodes):
    """Each finding that the package can make: where, its code, and the names of its values."""
    return [
        (f"{path}:{node.lineno}", code, {keyword.arg for keyword in node.keywords})
        for path, node in nodes
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in ("Finding", "say")
        for code in codes_of(node.args[0])
        # Translatable codes come in families, which the tests of the reports print.
        if not (isinstance(node.args[0], ast.JoinedStr) and code)
        and not (code is None and path.parts[:2] in COURT_CODE)
    ]


def test_every_code_is_written_out_and_in_the_catalogue(calls):
    assert [(place, code) for place, code, _ in calls if code not in catalogue()] == []


def test_every_finding_is_given_the_values_that_its_words_need(calls):
    given = [one for one in calls if not (None in one[2] and one[1] in sources())]
    lacking = [(place, fields_of(catalogue().get(code, "")) - names) for place, code, names in given]
    assert [(place, names) for place, names in lacking if names] == []


def test_every_entry_of_the_catalogue_is_used(calls, nodes):
    written = {node.value for _, node in nodes if isinstance(node, ast.Constant)}
    written |= {code for _, node in nodes if isinstance(node, ast.JoinedStr) for code in family_of(node)}
    used = {code for _, code, _ in calls} | (written & set(sources()))
    assert {code for code in catalogue() if code.removesuffix(SINGULAR) not in used and code not in used} == set()


def test_no_code_stands_in_two_files():
    files = [tomllib.loads(path.read_text(encoding="utf-8")) for path in resource("findings").glob("*.toml")]
    counts = Counter((topic, key) for file in files for topic, texts in file.items() for key in texts)
    assert [code for code, count in counts.items() if count > 1] == []


def test_the_findings_about_markers_and_no_others_say_so():
    assert [code for code, text in catalogue().items() if code.startswith("markers.") != ("Markers: " in text)] == []


def test_values_are_counted_listed_and_joined():
    assert nested() == "1,200 of 2,400 trials rejected (50%); most often: too large at Fz."
    assert Finding("matrix.layout_guessed", shape=(3, 5000), layout=("channels", "samples")).startswith(
        "The 3 × 5,000 matrix was read as channels × samples."
    )
    assert Finding("markers.in_some_runs", runs=["a", "b"], warning=Finding("markers.from_bids", file="c: d")) == (
        "Markers: in a and b, they were read from the BIDS table c: d."
    )


def test_a_finding_survives_copying_and_worker_processes():
    finding = nested()
    returned = Parallel(n_jobs=2, **WITHOUT_FILES)(delayed(copy.copy)(finding) for _ in range(2))
    for twin in (copy.copy(finding), copy.deepcopy(finding), *returned):
        assert (twin, twin.topic, twin.to_dict()) == (finding, "gate", finding.to_dict())


def test_a_finding_is_strict_json():
    reason = {"code": "rejection.too_large", "values": {"channel": "Fz"}}
    assert json.loads(json.dumps(nested().to_dict(), allow_nan=False)) == {
        "code": "gate.rejected",
        "values": {"rejected": 1200, "trials": 2400, "share": 0.5, "reason": reason},
    }
    unknown = Finding("gate.targets_missed", effect=np.float32("nan"), p=float("inf"))
    assert unknown.to_dict()["values"] == {"effect": None, "p": None}


def test_braces_in_a_users_text_stay_text():
    inner = Finding("roles.ignored", labels=["{0}", "{runs.__class__}", "}{"])
    assert Finding("runs.in_some", runs=["{warning}"], warning=inner) == (
        "{warning}: These labels have no role and were ignored: {0}, {runs.__class__} and }{."
    )
