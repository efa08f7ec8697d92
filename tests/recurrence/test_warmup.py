import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from gkt_desktop.recurrence import kernel_cache, warmup


def run_alone(script, **environment):
    """In a process of its own, since what is imported and loaded is the very thing under test."""
    finished = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(script)],
        env=os.environ | environment,
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.split()


@pytest.fixture
def forgetful_cache():
    kernel_cache.cache_folder.cache_clear()
    yield
    kernel_cache.cache_folder.cache_clear()


def test_settings_need_no_numpy_and_pictures_need_no_numba():
    script = """
        import sys
        from gkt_desktop.recurrence.settings import RecurrenceSettings
        print("numpy" in sys.modules)
        from gkt_desktop.recurrence import trial, warmup
        warmup.kernels_ready()
        print(trial.pictures_of([n * n % 17 for n in range(50)], RecurrenceSettings(dim=2, delay=1)).plot.size)
        print("numba" in sys.modules)
    """
    assert run_alone(script) == ["False", str(49 * 49), "False"]


def test_a_later_process_loads_every_kernel_without_compiling():
    warmup.load_kernels()
    script = """
        from gkt_desktop.recurrence import warmup
        print(warmup.kernels_ready(), warmup.kernels_loaded())
        from numba.core.event import install_recorder
        with install_recorder("numba:compile") as compilations:
            print(warmup.warm_up(), warmup.kernels_loaded())
        print(len(compilations.buffer))
    """
    assert run_alone(script) == ["True", "False", "True", "True", "0"]


@pytest.mark.parametrize("frozen", [False, True])
def test_compiling_happens_in_a_child_that_cancelling_ends(tmp_path, frozen):
    script = f"""
        import itertools, multiprocessing.spawn, sys, types
        from gkt_desktop.recurrence import warmup
        warmup.sys = types.SimpleNamespace(frozen={frozen}, executable=sys.executable)
        polls = itertools.count()
        print(warmup.warm_up(lambda: next(polls) >= 3), next(polls), warmup.kernels_ready(), "numba" in sys.modules)
        with warmup._compiling_child() as is_running:
            print(is_running())
        print(is_running())
    """
    assert run_alone(script, NUMBA_CACHE_DIR=str(tmp_path)) == ["False", "4", "False", "False", "True", "False"]


def test_the_cache_moves_to_the_users_folder_when_the_package_cannot_be_written(tmp_path, monkeypatch, forgetful_cache):
    not_a_folder = tmp_path / "package"
    not_a_folder.touch()
    kernel_cache.fingerprint()
    monkeypatch.setattr(kernel_cache, "_PACKAGE", not_a_folder)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("GKT_HOME", str(tmp_path / "home"))
    assert kernel_cache.cache_folder().is_relative_to(tmp_path / "home")
    assert not kernel_cache.is_complete()
    kernel_cache.mark_complete()
    assert kernel_cache.is_complete()
    monkeypatch.setattr(kernel_cache, "fingerprint", lambda: "of a later version")
    assert not kernel_cache.is_complete()


def test_a_damaged_cache_is_made_anew(tmp_path):
    script = """
        from gkt_desktop.recurrence import kernel_cache, warmup
        from gkt_desktop.recurrence.kernels import calls
        import numpy as np
        (kernel_cache.cache_folder() / "texture.texture_features-0.py{}{}.nbi").write_bytes(b"junk")
        calls.run_each_once = lambda: print(calls.texture_features(np.eye(2, dtype=np.int64))[0])
        warmup.load_kernels()
        print(any(file.read_bytes() == b"junk" for file in kernel_cache.cache_folder().iterdir()))
    """.format(*sys.version_info)
    assert run_alone(script, NUMBA_CACHE_DIR=str(tmp_path)) == ["0.5", "False"]


def test_kernels_that_came_with_a_package_are_copied_for_the_best_processor_that_this_one_can_be(
    tmp_path, monkeypatch, forgetful_cache
):
    for name in ("newest", "middle", "oldest"):
        (tmp_path / name).mkdir()
        for file in ("complete.txt", "a.nbi", "a.1.nbc"):
            (tmp_path / name / file).write_text(name)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(kernel_cache, "_SHIPPED", tmp_path)
    monkeypatch.setattr(kernel_cache, "processors", lambda: ["not shipped", "middle", "oldest"])
    for cached in ("shipped", "fingerprint"):
        monkeypatch.setattr(kernel_cache, cached, getattr(kernel_cache, cached).__wrapped__)
    assert kernel_cache.is_complete()
    assert [file.read_text() for file in kernel_cache.cache_folder().iterdir()] == ["middle"] * 3
