"""The manual's links lead somewhere, its commands exist, and its examples run."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader
from typer.main import get_command

from gkt_desktop.cli.app import build_app

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@each_page
def test_links_and_benchmarks_exist(page):
    text = page.read_text(encoding="utf-8")
    linked = [page.parent / link for link in re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", text)]
    benchmarks = [ROOT / f"{name.replace('.', '/')}.py" for name in re.findall(r"-m (benchmarks(?:\.[a-z_]+)+)", text)]
    assert [path for path in (*linked, *benchmarks) if not path.exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@each_page
def test_every_command_and_flag_exists(page):
    commands = get_command(build_app()).commands
    for name, rest in re.findall(r"(?:^ *|`)gkt ([a-z]+)([^`\n#]*)", page.read_text(encoding="utf-8"), re.MULTILINE):
        command = commands[name]
        command = getattr(command, "commands", {}).get(next(iter(rest.split()), ""), command)
        known = {flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)}
        assert set(re.findall(r"--[\w-]+", rest)) <= {*known, "--help"}, f"gkt {name}{rest}"


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page != TUTORIAL and "\ngkt " in "\n" + "".join(blocks(page, "sh"))],
    ids=lambda page: page.name,
)
def test_terminal_examples_run(page, gkt, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_commands(page, gkt)


def test_the_tutorial_goes_from_a_folder_to_a_figure_a_table_and_a_paragraph(gkt, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_commands(TUTORIAL, gkt)
    named = re.findall(r"`(paper/[\w.-]+)`", TUTORIAL.read_text(encoding="utf-8"))
    assert len(named) > 8 and [name for name in named if not Path(name).is_file()] == []

    [figure] = PdfReader("paper/grand-averages.pdf").pages
    assert float(figure.mediabox.width) == pytest.approx(85 / 25.4 * 72, abs=1)
    assert "Simulated data" in figure.extract_text()
    at_pz = pd.read_csv("paper/erp.csv").query("channel == 'Pz' and window_start_ms == 300")
    sums = at_pz.eval("total = mean_uv * trials").groupby(["truth", "role", "person"])[["total", "trials"]].sum()
    means = (sums.total / sums.trials).groupby(["truth", "role"]).mean()
    effects = pd.read_csv("paper/amplitude-statistics.csv").query("channel == 'Pz'")
    assert effects.difference.iloc[0] == pytest.approx(means["knowing", "probe"] - means["knowing", "irrelevant"], 1e-4)
    assert list(effects.p < 0.05) == [True, False, True]
    paragraph = Path("paper/groups-methods.txt").read_text(encoding="utf-8")
    assert all(words in paragraph for words in ("simulated", "12 people", "0.3 Hz", "300 to 600 ms"))


def run_commands(page, gkt):
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("gkt "):
            finished = gkt(*shlex.split(line, comments=True)[1:])
            assert finished.code == 0, f"{line}: {finished.err}"


@pages_with("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {})
