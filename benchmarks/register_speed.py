"""Times the register of cases, in the window, against reading every case anew.

    python -m benchmarks.register_speed [--cases 2000]

Each case is the simulated demo's record under another number, with three people. Only its head is read, so the
recording, which would fill the disk, is left out.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QApplication

from benchmarks.window_driving import settle
from gkt_desktop.engine.cases import register
from gkt_desktop.engine.cases.changes import Place
from gkt_desktop.engine.cases.demo import fill_in_demo
from gkt_desktop.engine.cases.other_tests import find_other_tests
from gkt_desktop.engine.cases.storing import load_inputs
from gkt_desktop.engine.examining import examine
from gkt_desktop.formats.case.archive import Contents, write_archive
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.gui.window import MainWindow


def write_cases(place: Place, folder: Path, count: int) -> None:
    state = place.file.contents.state
    for number in range(count):
        people = {str(n): {"name": f"Person {number}-{n}", "part": "suspect"} for n in (1, 2, 3)}
        examinations = {key: state["examinations"]["1"] | {"examinee": key} for key in people}
        own = {
            "id": str(number),
            "details": {"reference": f"{number}/26"},
            "examinees": people,
            "examinations": examinations,
        }
        (part := folder / str(number % 20)).mkdir(parents=True, exist_ok=True)
        with (part / f"{number}.gkt").open("wb") as file:
            write_archive(file, None, Contents(state | own, place.file.case, ()))


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main(count: int, home: Path) -> None:
    os.environ["GKT_HOME"] = str(home)
    with CaseFile.new() as file:
        examine(load_inputs(place := fill_in_demo(file)), place=place)
        write_cases(place, folder := home / "cases", count)
        register.choose_folders([folder])
        times_s = {
            name: timed(lambda: register.listings(register.cases_in(folder)))
            for name in ("First listing, reading every case", "Later listing")
        }
        times_s["Looking for a person's other tests"] = timed(lambda: find_other_tests(place))
    application, window = QApplication([]), MainWindow()
    window.show()
    settle(window)
    cases = window.page("start").register
    assert cases.cases.rowCount() == count

    def press(text: str) -> None:
        cases.search.setText(text)
        window.repaint()

    typed = f"person {count - 1}-2"
    times_s["A key press in the search, painted, at worst"] = max(
        timed(lambda n=n: press(typed[:n])) for n in range(1, len(typed) + 1)
    )
    assert cases.cases.rowCount() == 1
    for name, time_s in times_s.items():
        print(f"{name:46} {1000 * time_s:7.0f} ms   {time_s / next(iter(times_s.values())):.4f} of the first")
    window.discard()
    application.quit()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=2000)
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args().cases, Path(scratch))
