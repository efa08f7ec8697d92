"""A copy of the program is changed as a later release would be, and is run on today's cases and the earlier ones."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

from gkt_desktop.engine.knowledge.likelihood import ratio_in_words
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.methods import METHOD_IDS, get_method
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.revisions import revisions, revisions_of
from tests.cases import small_test

ROOT, SAMPLES = Path(__file__).parents[2], Path(__file__).parent
NEXT = max(revisions()) + 1
_NEW_GATE = '"new_gate": lambda: Gate("new_gate", "New", GateStatus.CAUTION, Finding("case.recorded", text="New.")),'
# File, pattern, replacement.
_CHANGES = [
    ("gkt_desktop/version.py", r'"[\d.]+"', '"99.0"'),
    ("gkt_desktop/methods/p300_cap.py", r"start_ms: float = Field\(\w+", "start_ms: float = Field(700.0"),
    ("gkt_desktop/methods/bad.py", r"(\n    \w+_ms: float = Field\()([\d.]+)", r"\g<1>\2 + 40"),
    ("gkt_desktop/model/settings.py", r"allowance_z: float = Field\([\d.]+", "allowance_z: float = Field(5.0"),
    ("gkt_desktop/preparation/gates.py", r'"fair_items": lambda', rf"{_NEW_GATE} \g<0>"),
    ("gkt_desktop/model/audit.py", r"\n    previous: str", r'\n    device: str = "unknown"\g<0>'),
    ("gkt_desktop/model/case.py", r"\n    model: StoredFile \| None = None", r"\g<0>\n    reviewed: bool = False"),
    ("gkt_desktop/model/case.py", r"\n    kind: str = GKT", r'\g<0>\n    part: str = "suspect"'),
    ("gkt_desktop/model/audit.py", r"\n        hash=\"\",", r'\g<0> device="bench",'),
    *(
        (f"resources/findings/{name}.toml", r'(?m)^(\w+ = "+)', r"\1Reworded: ")
        for name in ("knowledge", "screening", "preparation")
    ),
]
_COMMANDS = """
import contextlib, io, json, sys
from gkt_desktop.cli.app import run
from gkt_desktop.engine.knowledge import opinions
opinions.opinion_ids = lambda *_: ()
for line in sys.stdin:
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        code = run(json.loads(line))
    print(json.dumps([code, out.getvalue()]), flush=True)
"""


@pytest.fixture(scope="module")
def next_gkt(tmp_path_factory):
    """Runs a command of the next release, and gives what it printed."""
    folder = tmp_path_factory.mktemp("next")
    for name in ("gkt_desktop", "resources"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name, pattern, replacement in _CHANGES:
        text, count = re.subn(pattern, replacement, (folder / name).read_text(encoding="utf-8"))
        assert count, f"{name} no longer has {pattern}"
        (folder / name).write_text(text, encoding="utf-8")
    newest = revisions()[NEXT - 1]
    (folder / "resources" / "revisions" / f"{NEXT}.json").write_text(
        json.dumps(newest | {"checks": [*newest["checks"], "new_gate"]})
    )
    environment = os.environ | {"PYTHONPATH": str(folder), "GKT_HOME": str(folder / "home")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", _COMMANDS], cwd=folder, env=environment, **pipes) as program:

        def run(*arguments):
            print(json.dumps(list(map(str, arguments))), file=program.stdin, flush=True)
            code, out = json.loads(program.stdout.readline())
            assert code == 0, out
            return json.loads(out) if "--json" in arguments else out

        yield run


@pytest.fixture
def recording(tmp_path):
    write_recording(small_test()[0], tmp_path / "run.edf")
    return tmp_path / "run.edf"


def test_new_work_takes_the_next_revision_unless_it_pins_another(gkt, next_gkt, recording, tmp_path):
    today, later = gkt("analyse", recording, "--json").json, next_gkt("analyse", recording, "--json")
    assert (later["method_revision"], later["gates"][-1]["name"]) == (NEXT, "new_gate")
    assert later["headline"].startswith("Reworded") and (today["verdict"], later["verdict"]) == (
        "recognised",
        "inconclusive",
    )
    (tmp_path / "pinned.toml").write_text(f"method_revision = {NEXT - 1}", encoding="utf-8")
    pinned = next_gkt("analyse", recording, "--protocol", tmp_path / "pinned.toml", "--json")
    figures = ("method_revision", "verdict", "p_value", "effect", "effect_needed")
    assert [pinned[name] for name in figures] == pytest.approx([today[name] for name in figures])
    assert len(pinned["gates"]) == len(today["gates"])


def test_a_model_keeps_the_revision_that_it_was_trained_under(gkt, next_gkt, recording):
    given = ("analyse", recording, "--model", SAMPLES / "0.1.0" / "p300.gktmodel", "--json")
    today, later = gkt(*given).json, next_gkt(*given)
    assert (later["method_revision"], later["effect_needed"]) == (1, pytest.approx(today["effect_needed"]))


@pytest.mark.parametrize(
    "original",
    [
        # The oldest and the newest of each kind; test_samples.py takes every release's through today's program.
        case
        for name in ("knowledge", "screening", "edited")
        for case in dict.fromkeys(end(SAMPLES.glob(f"*/{name}.gkt")) for end in (min, max))
    ],
    ids=lambda case: f"{case.parent.name}-{case.stem}",
)
def test_old_cases_still_hold_and_print_their_recorded_verdicts(gkt, next_gkt, original, tmp_path):
    path = shutil.copyfile(original, tmp_path / "a.gkt")
    examination = gkt("case", "show", path, "--json").json["case"]["examinations"]["1"]
    recorded, command = (
        examination["analyses"][-1]["result"],
        {"gkt": "analyse", "screening": "screen"}[examination["kind"]],
    )
    assert next_gkt("verify", path, "--json")["status"] == "holds"
    for flags in ((), ("--again",)):
        shown = next_gkt(command, path, *flags, "--json")
        assert {name: shown[name] for name in recorded} == recorded
        if "correction" in shown:
            # Up to release 0.4.0, the screening's table has a row that no marker confirms, which is now left out.
            assert original.name == "screening.gkt"
            break
    assert path.read_bytes() == original.read_bytes()

    next_gkt("case", "report", path, tmp_path / "a.pdf")
    first_page = " ".join(PdfReader(tmp_path / "a.pdf").pages[0].extract_text().split())
    # A likelihood ratio is recorded as a number, and put into the present release's words.
    for sentence in ratio_in_words(recorded.get("likelihood_ratio")):
        assert f"Reworded: {sentence}" in first_page
        first_page = first_page.replace(f"Reworded: {sentence}", "")
    assert recorded["headline"] in first_page and "Reworded" not in first_page and "New." not in first_page
    next_gkt("case", "set", path, "--examinee", "Named later")
    changes = next_gkt("case", "log", path, "--json")["entries"][-1]["changes"]
    assert [change["place"] for change in changes] == [["examinees", "1", "name"]]
    assert next_gkt("verify", path, "--json")["status"] == gkt("verify", path, "--json").json["status"] == "holds"


def test_the_next_releases_case_is_intact_to_this_one_and_keeps_what_it_does_not_know(
    gkt, next_gkt, recording, tmp_path
):
    path = tmp_path / "later.gkt"
    recorded = next_gkt("analyse", recording, "--save-case", path, "--json")
    verified = gkt("verify", path, "--json")
    assert (verified.code, json.loads(verified.out)["status"]) == (2, "not_repeatable")
    shown = gkt("analyse", path, "--report", tmp_path / "a.pdf", "--json").json
    assert shown["verdict"] == recorded["verdict"] and f"no revision {NEXT}" in shown["warnings"][0]
    first_page = " ".join(PdfReader(tmp_path / "a.pdf").pages[0].extract_text().split())
    assert recorded["headline"] in first_page and "release 99.0" in first_page
    assert gkt("case", "set", path, "--examinee", "Named earlier").code == 0
    assert gkt("case", "show", path, "--json").json["case"]["examinations"]["1"]["part"] == "suspect"
    assert next_gkt("verify", path, "--json")["status"] == "holds"


@pytest.mark.parametrize("method_id", METHOD_IDS)
def test_a_default_cannot_change_without_a_new_revision(method_id):
    revision, method = revisions()[revisions_of(method_id)[-1]], get_method(method_id)
    frozen = revision["methods"][method_id]
    assert frozen["settings"] == method.settings_type().model_dump(mode="json")
    assert frozen["presets"] == json.loads(json.dumps(method.presets))
    assert revision["protocol"] == Protocol().model_dump(mode="json", include={"preparation", "gates", "rule"})
