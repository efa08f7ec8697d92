"""`gkt-desktop --self-test`: does the main job once, to show that an installation is whole."""

import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from typing import Any, cast

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

import gkt_desktop
from gkt_desktop.gui.panels import PAGES
from gkt_desktop.gui.window import MainWindow
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import FRP_METHOD

_PATIENCE_S = 600
# Loaded only when a file or a device asks for them, so no other step would miss them.
_OPTIONAL_LIBRARIES = ("antio.libeep", "bioread", "h5py", "miniaudio", "pymatreader", "pyxdf", "pylsl")


def self_test(start_window: Callable[[], MainWindow], recordings: Sequence[Path]) -> int:
    """Prints each step and returns the exit code. Reads any `recordings` too, and leaves the user's settings alone."""
    errors: list[BaseException] = []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["GKT_HOME"] = scratch
        window = start_window()
        window.session.jobs.crashed.connect(errors.append)
        sys.excepthook = lambda kind, error, trace: errors.append(error)
        try:
            for steps in (
                _main_job(window, Path(scratch), errors),
                # Not before the window has loaded its libraries: two threads that import SciPy at once can both fail.
                _modules(),
                _kernels(),
                _methods(),
                _formats(Path(scratch), recordings),
            ):
                for step in steps:
                    print(f"ok: {step}", flush=True)
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            return 1
        except Exception:
            traceback.print_exc()
            return 1
        finally:
            window.discard()
    print("The self-test passed.")
    return 0


def _modules() -> Iterator[str]:
    ours = [found.name for found in walk_packages(gkt_desktop.__path__, "gkt_desktop.") if "__main__" not in found.name]
    for name in (*ours, *_OPTIONAL_LIBRARIES):
        import_module(name)
    yield f"imported {len(ours)} modules and the optional readers"


def _main_job(window: MainWindow, folder: Path, errors: list[BaseException]) -> Iterator[str]:
    from gkt_desktop.bundled import manual_page
    from gkt_desktop.report.kinds import write_report
    from gkt_desktop.report.papers import Order, Paper, paper_of
    from gkt_desktop.report.typeset import render

    session = window.session

    def settle() -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while True:
            pause = QEventLoop()
            QTimer.singleShot(100, pause.quit)
            pause.exec()
            if errors:
                raise errors[0]
            _require(not window.message.text(), window.message.text())
            _require(time.monotonic() < deadline and not QApplication.activeModalWidget(), "The window did not settle.")
            if session.jobs.idle:
                return

    _require(window.isVisible(), "The window did not open.")
    yield "opened the window"
    window.commands.run("demo")
    settle()
    session.analyse()
    settle()
    result, outcome = session.analysis.result, session.analysis.outcome
    if result is None or outcome is None:
        raise RuntimeError(f"The demo gave no result. {session.analysis.problem}")
    _require(result.verdict == "recognised", f"The demo's verdict is {result.verdict}.")
    frp = next(opinion for opinion in result.opinions if opinion.method == FRP_METHOD)
    _require(frp.decision is not None, frp.cannot_run or "")
    yield f"analysed the simulated demo with {result.method} and {FRP_METHOD}"
    for page_id in PAGES:
        window.show_page(page_id)
        settle()
    yield f"showed {len(PAGES)} panels"
    write_report(outcome, folder / "report.pdf")
    _require((folder / "report.pdf").read_bytes().startswith(b"%PDF"), "The report is no PDF.")
    assert outcome.place is not None
    _require(
        render(paper_of(outcome.place, Order(Paper.SHORT, language="fa"))).pdf.startswith(b"%PDF"), "No short report."
    )
    yield "wrote the PDF report"
    _require(manual_page("examiner-guide.md").is_file(), "The manual is missing.")
    yield "found the manual"


def _kernels() -> Iterator[str]:
    from gkt_desktop.recurrence import kernel_cache, warmup
    from gkt_desktop.recurrence.kernels.calls import fill_plot

    warmup.warm_up()
    if shipped := kernel_cache.shipped():
        _require(
            not cast(Any, fill_plot).stats.cache_misses,
            "The recurrence kernels that came with the program could not be used.",
        )
    yield f"loaded the recurrence kernels{f', as they came for {shipped.name}' if shipped else ''}"


def _methods() -> Iterator[str]:
    from gkt_desktop.engine.knowledge.opinions import opinion
    from gkt_desktop.methods import METHOD_IDS
    from gkt_desktop.simulation.session import Design, simulate

    recording, protocol = simulate(design=Design(repetitions=15))
    ran = [method_id for method_id in METHOD_IDS if opinion(recording, protocol, method_id).decision]
    yield f"ran {', '.join(ran)}"


def _formats(folder: Path, recordings: Sequence[Path]) -> Iterator[str]:
    import numpy as np

    from gkt_desktop.engine.sample_files import write_samples
    from gkt_desktop.formats.opening import open_recording
    from gkt_desktop.model.source import Source
    from gkt_desktop.simulation.session import Design, simulate

    written = simulate(design=Design(repetitions=1))[0]
    for source in write_samples(written, folder):
        difference = open_recording(source).signal.read([0], 0, 1000) - written.signal.read([0], 0, 1000)
        _require(np.abs(difference).max() < 0.1, f"{source.paths[0].name} was misread.")
        yield f"wrote and read {source.paths[0].suffix}"
    for path in recordings:
        recording = open_recording(Source(paths=(path,)))
        recording.signal.read([0], 0, min(1000, recording.signal.n_samples))
        yield f"read {path.name} as {recording.format}"


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise RuntimeError(otherwise)
