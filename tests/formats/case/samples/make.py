"""Writes simulated samples of the present format version. Those of a released version are never written again.

python -m tests.formats.case.samples.make
"""

from pathlib import Path

from gkt_desktop.engine.cases import changes
from gkt_desktop.engine.cases.examining import examine
from gkt_desktop.formats.case.archive import VERSION
from gkt_desktop.formats.case.file import CaseFile
from gkt_desktop.model.interview import Answer, Secrecy
from gkt_desktop.model.source import Edits
from tests.cases import PASSPHRASE, retitle, small_case

if __name__ == "__main__":
    folder = Path(__file__).parent
    with small_case(name="آزمودنی شبیه‌سازی‌شده") as file:
        record = {
            "checklist": {"consent": Answer(answer="yes", note="In writing")},
            "secrecy": {"Question 1": Secrecy(kept="Sealed", leaked="no")},
        }
        retitle(file, "Simulated sample")
        file.record("details", "Answers", lambda case: case.with_examination("1", **record), "1")
        changes.set_edits(file, "1", Edits(bad_spans_s=((10.0, 12.0),)))
        examine(file, "1")
        file.save(folder / f"version-{VERSION}.gkt")
    with CaseFile.new() as file:
        retitle(file, "Protected sample")
        file.protect(PASSPHRASE, folder / f"version-{VERSION}-protected.gkt")
