import json
import os
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":
    # Off screen, Qt does not ask Windows for its fonts.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

_LONGEST = ("test_lsl.py", "test_samples.py", "test_case_life.py", "test_story.py", "test_manual.py", "test_live.py")


def pytest_collection_modifyitems(items):
    """A long file that started last would keep one core busy while the others stand idle."""
    items.sort(key=lambda item: item.path.name not in _LONGEST)


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture(scope="session")
def shared_data():
    """The real recordings. Their licences keep them out of the repository."""
    folder = Path(os.environ.get("GKT_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real recordings are absent; set GKT_TEST_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def released(shared_data):
    """What earlier releases stored, a folder for each. One case holds a real recording."""
    if not (folder := shared_data.parent / "released").is_dir():
        pytest.skip("the files of earlier releases are absent; they lie in released/, beside the real recordings")
    return folder


@pytest.fixture(autouse=True)
def private_user_folders(tmp_path_factory, monkeypatch):
    """No test reads or writes the settings, logs and caches of whoever runs it."""
    monkeypatch.setenv("GKT_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(scope="session", autouse=True)
def passphrases_stretched_once():
    """Stretching is slow on purpose, and tests open one protected case many times."""
    from gkt_desktop.formats.case import sealing

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sealing, "_stretched", cache(sealing._stretched))
        yield


@pytest.fixture
def path(tmp_path):
    """A small case, saved and closed."""
    from tests.cases import small_case

    small_case(tmp_path / "a.gkt").close()
    return tmp_path / "a.gkt"


@pytest.fixture
def count_calls(monkeypatch):
    def watch(owner, name):
        calls, real = [], getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, **named: calls.append(given) or real(*given, **named))
        return calls

    return watch


@pytest.fixture
def gkt(capsys):
    """Runs the terminal command in this process: `gkt("analyse", path, "--json").json`."""

    def run(*arguments):
        from gkt_desktop.cli.app import run

        code = run([str(argument) for argument in arguments])
        return Finished(code, *capsys.readouterr())

    return run
