"""The manual's links lead somewhere, its commands exist, and its examples run."""

import re
import shlex
from pathlib import Path

import pytest
from typer.main import get_command

from gkt_desktop.cli.app import build_app

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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
    "page", [page for page in PAGES if "\ngkt " in "\n" + "".join(blocks(page, "sh"))], ids=lambda page: page.name
)
def test_terminal_examples_run(page, gkt, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("gkt "):
            finished = gkt(*shlex.split(line, comments=True)[1:])
            assert finished.code == 0, f"{line}: {finished.err}"


@pages_with("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {})
