"""One simulated recording in each format that can be written, for checking an installation."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.recording import Recording
from gkt_desktop.model.source import ImportOptions, Source


def write_samples(recording: Recording, folder: Path) -> Iterator[Source]:
    from openpyxl import Workbook
    from scipy.io import savemat

    for name in ("sample.vhdr", "sample.edf", "sample.bdf", "sample_raw.fif"):
        write_recording(recording, folder / name)
        yield Source(paths=(folder / name,))

    names = recording.channel_names
    rows = recording.signal.read(range(len(names)), 0, recording.signal.n_samples).T
    np.savetxt(folder / "sample.csv", rows, delimiter=",", header=",".join(names), comments="")
    np.save(folder / "sample.npy", rows)
    savemat(folder / "sample.mat", {"eeg": rows})
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for row in (names, *rows.tolist()):
        sheet.append(row)
    workbook.save(folder / "sample.xlsx")
    options = ImportOptions(rate_hz=recording.sfreq, unit="µV", channel_names=names)
    for suffix in (".csv", ".npy", ".mat", ".xlsx"):
        yield Source(paths=(folder / f"sample{suffix}",), options=options)
