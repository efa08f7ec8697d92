"""Builds a test in the window, gives it to a simulated examinee in another process over real LSL, and exports the PDF.

    python -m benchmarks.live_end_to_end [--unknowing] [--quick] [--folder DIR]

It runs under Xvfb, in a network namespace with only loopback, and prints what came of it as JSON.
"""

import argparse
import json
import tempfile
from pathlib import Path
from unittest import mock

from benchmarks.live_isolation import enter_isolation, peer

WORDS = ("ring", "lamp", "vase", "coin", "book", "drum")
"""In the preset's order of roles: the probe, the target and four irrelevant items."""
_QUICK = {"on_ms": 66, "off_ms": 33, "jitter_ms": 50, "repetitions": 20, "blocks": 1}
_QUICK_P300_UV = 30
_QUICK_ORDER_SEED = 0


def run(knowing: bool, quick: bool, folder: Path) -> dict[str, object]:
    from benchmarks.live_examiner import Examiner
    from gkt_desktop.acquisition.schedule import marker_codes
    from gkt_desktop.gui.builder.items import TEXT
    from gkt_desktop.gui.widgets import ask

    if quick:
        # At this pace responses overlap, and a few orders of the items would end inconclusive.
        mock.patch("gkt_desktop.engine.live.secrets", randbelow=lambda _: _QUICK_ORDER_SEED).start()
    examiner, pdf = Examiner(folder / "home"), folder / "report.pdf"
    session, builder = examiner.session, examiner.panel.builder
    ask.save_file, ask.tell = (lambda *_: pdf), (lambda *_: None)
    for line, word in enumerate(WORDS):
        builder.items.table.item(line, TEXT).setText(word)
    # The other process has no hands.
    examiner.choose(builder.settings.paradigm, "Only watching")
    examiner.set_timing(practice_repetitions=0, **(_QUICK if quick else {"blocks": 1}))

    probe, target = (marker_codes(builder.draft.protocol)[item.label] for item in builder.items.question.items[:2])
    with peer("examinee", target, *[probe] * knowing, *["--p300-uv", _QUICK_P300_UV] * quick):
        examiner.click(builder.next_button)
        examiner.click(examiner.panel.setup.display.send_markers)
        examiner.panel.steps.setCurrentIndex(0)
        examiner.connect_to("Simulated examinee", "In a small window" if quick else "Full screen")
        examiner.start()
        sitting = examiner.panel.test.sitting
        examiner.wait(examiner.keep_going, 900)
        examiner.review_blind()
        examiner.wait(lambda: session.analysis.result)
    result = session.analysis.result
    if quick:
        session.jobs.cancel("opinions")
    if knowing or not quick:
        examiner.window.commands.run("export_pdf")
        examiner.wait(pdf.exists, 300)
    outcome = {
        "verdict": result.verdict.value,
        "p_value": result.p_value,
        "trials": {item.text: item.trials for item in result.questions[0].items},
        "page": examiner.window.pages.current,
        "late_showings": sitting.late_showings,
        "warnings": result.warnings,
        "pdf": str(pdf) if pdf.exists() else None,
    }
    examiner.window.discard()
    return outcome


if __name__ == "__main__":
    enter_isolation("benchmarks.live_end_to_end", with_screen=True)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unknowing", action="store_true")
    parser.add_argument("--quick", action="store_true", help="short intervals, and a large P300 to make up for them")
    parser.add_argument("--folder", type=Path, help="keeps the PDF there")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(run(not options.unknowing, options.quick, options.folder or Path(scratch))))
