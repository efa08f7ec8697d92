"""Each real person's single trials, with and without a P300, as the single-trial benchmark uses them."""

import csv
from collections.abc import Iterator
from pathlib import Path

from gkt_desktop.engine.knowledge.questions import with_roles
from gkt_desktop.formats.opening import open_recording
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.source import Source
from gkt_desktop.model.trials import BlindTrials
from gkt_desktop.preparation.cutting import prepare

FEWEST_WITH_P300 = 8


def oddball(data: Path, preparation: PreparationSettings) -> Iterator[BlindTrials]:
    """Each whole recording, with its own markers."""
    for path in sorted((data / "oddball").glob("*_raw.fif")):
        yield _trials([path], "target", ["nontarget"], preparation)


def number_test(data: Path, preparation: PreparationSettings) -> Iterator[BlindTrials]:
    """The chosen digit against the rest, in the people who have enough trials of it."""
    folder = data / "number-test"
    with (folder / "cohort.csv").open(encoding="utf-8", newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["truth"] == "knowing"]
    for row in rows:
        trials = _trials([folder / row["recording"]], row["probe"], row["irrelevant"].split("|"), preparation)
        if trials.is_target.sum() >= FEWEST_WITH_P300:
            yield trials


def muse(data: Path, preparation: PreparationSettings) -> Iterator[BlindTrials]:
    """One adult's six oddball runs on a headband, whose channels stand in for Fz, Cz and Pz."""
    yield _trials(sorted((data / "muse").glob("run-*.csv")), "2", ["1"], preparation)


def _trials(runs: list[Path], with_p300: str, others: list[str], preparation: PreparationSettings) -> BlindTrials:
    recording = open_recording(Source(paths=tuple(runs)))
    protocol, _ = with_roles(recording, Protocol(preparation=preparation), None, others, with_p300, search=True)
    return prepare(recording, protocol).blind()
