"""Makes the manual's screenshots: the real window on the demo, and on the simulated case of the story test.

    python -m benchmarks.screenshots [--dark] [--out FOLDER]

On a machine without a screen, put `xvfb-run -a -s "-screen 0 1366x768x24"` before it.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QApplication

from benchmarks.window_driving import settle
from gkt_desktop.bundled import manual_page
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.gui.data.importing import compare_markers
from gkt_desktop.gui.data.markers_dialog import MarkersDialog
from gkt_desktop.gui.launch import start_window
from gkt_desktop.gui.theme import theme
from gkt_desktop.gui.window import MainWindow
from gkt_desktop.model.source import Source
from gkt_desktop.report.papers import Order, Paper, paper_of
from gkt_desktop.report.typeset import render
from tests import showings

_STORY = ("design", "secrecy", "consent", "sitting", "blind-review", "people", "review", "short-report", "register")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--out", type=Path, default=manual_page("images"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["GKT_HOME"] = home
        app = QApplication([])
        window = start_window()
        window.session.jobs.crashed.connect(lambda error: sys.exit(f"A job failed: {error!r}"))
        theme().choose("dark" if options.dark else "light")
        window.setGeometry(0, 0, 1366, 768)
        window.commands.run("demo")
        for page in ("verdict", "data", "trials"):
            settle(window)
            window.show_page(page)
            settle(window)
            window.pages.setFocus()
            path = options.out / f"{page}.png"
            window.grab().save(str(path))
            _shrink(path)
            print(f"{path.name}: {path.stat().st_size // 1000} kB")
        _markers(window, Path(home), options.out / "markers.png")
        window.discard()
        app.quit()
        if not options.dark:
            _story(Path(home), options.out)


def _markers(window: MainWindow, folder: Path, path: Path) -> None:
    """A log on its own clock, beside triggers with a start code and a late start."""
    rows = [(word, round(at_s + 31.7, 3)) for word, at_s in showings.NAMED]
    log = showings.table(folder / "simulated-log.csv", ("item", "onset"), rows)
    recording = showings.edf(folder / "simulated.edf", [("99", 6.0), *showings.SHOWN[2:70], *showings.SHOWN[71:]])
    window.session.show(None)
    window.session.open(Source(paths=(recording,), events=(log,)))
    settle(window)
    compare_markers(window, window.session)
    settle(window)
    dialog = window.findChild(MarkersDialog)
    assert dialog is not None
    dialog.next_mismatch.click()
    dialog.timeline.setXRange(4, 24)
    settle(window)
    dialog.grab().save(str(path))
    _shrink(path)
    dialog.reject()


def _story(folder: Path, out: Path) -> None:
    command = [sys.executable, "-m", "pytest", "-q", "tests/gui/case/test_story.py"]
    subprocess.run(command, env=os.environ | {"GKT_STORY": str(folder)}, check=True)
    with CaseFile.open(folder / "theft.gkt", write=False) as file:
        page = render(paper_of(Place(file, "3"), Order(Paper.SHORT)), page_ppi=90).pages[0]
    (folder / "short-report.png").write_bytes(page)
    for name in _STORY:
        _shrink(Path(shutil.copy(folder / f"{name}.png", out)))


def _shrink(path: Path) -> None:
    with Image.open(path) as picture:
        fewer = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    fewer.save(path, optimize=True)


if __name__ == "__main__":
    main()
