"""Whatever is done to a file, the parsers give a result or an `InputError`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gkt_desktop.engine.exploring.inspection import describe
from gkt_desktop.formats.marking.reconciling import with_events
from gkt_desktop.formats.protocol_file import read_protocol, write_protocol
from gkt_desktop.formats.tables import read_table
from gkt_desktop.model.errors import InputError
from tests.files import noise_uv, opened, samples_of, write_brainvision, write_edf, write_xdf
from tests.handmade import noise_recording, protocol_of

SAMPLES = noise_uv(3, 500)
PIECES = [b"", b"0", b"-1", b"9" * 12, b"1e308", b"nan", b",", b";", b"\n", b'"', b"\0", b"\xff", b"=", b"[", b" "]
SPLICES = st.lists(
    st.tuples(st.integers(0, 1500), st.integers(0, 8), st.sampled_from(PIECES), st.booleans()), max_size=4
)


def make_samples(folder):
    """For each file, what reads it."""

    def inspect(path):
        return describe(opened(path))

    write_brainvision(folder / "a.vhdr", SAMPLES, ["Stimulus,S  1,51", "New Segment,,201"])
    write_edf(folder / "a.edf", SAMPLES, [("probe", 0.5)])
    write_xdf(
        folder / "a.xdf", ("A", "EEG", 250, np.arange(40) / 250, SAMPLES.T[:40]), ("M", "Markers", 0, [0.1], ["a"])
    )
    rows = "".join(f"{n / 250},{SAMPLES[0, n]},{SAMPLES[1, n]},{int(n == 9)}\n" for n in range(60))
    (folder / "a.csv").write_text(f"time,Fz,Pz,marker\n{rows}")
    (folder / "a.txt").write_text(f"%OpenBCI\n%Number of channels = 2\n%Sample Rate = 250 Hz\n{rows}")
    (folder / "e.tsv").write_text("onset\tduration\ttrial_type\trt\tcorrect\n1.5\t0\tprobe\t0.5\t1\n3\t0\tb\t\t0\n")
    write_protocol(protocol_of(), folder / "p.toml")
    return {
        **dict.fromkeys(("a.vhdr", "a.vmrk", "a.edf", "a.xdf", "a.csv", "a.txt"), inspect),
        "e.tsv": lambda path: with_events(noise_recording(trials=1), path),
        "p.toml": read_protocol,
    }


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    return {name: (folder / name, (folder / name).read_bytes(), read) for name, read in make_samples(folder).items()}


@pytest.mark.parametrize("name", ["a.vhdr", "a.vmrk", "a.edf", "a.xdf", "a.csv", "a.txt", "e.tsv", "p.toml"])
@given(splices=SPLICES)
def test_damaged_file_gives_a_result_or_a_clear_error(samples, name, splices):
    path, sound, read = samples[name]
    content = sound
    for place, length, piece, in_place in splices:
        start = place % len(sound)
        content = content[:start] + piece + content[start + (len(piece) if in_place else length) :]
    path.write_bytes(content)
    try:
        assert read(path)
    except InputError as error:
        assert content != sound
        assert path.stem in str(error)
    finally:
        path.write_bytes(sound)


@given(
    cells=st.lists(st.text('ab ,;"é=<ک1', min_size=1).map(str.strip).filter(bool), min_size=1, max_size=6),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_quoted_cells_come_back_as_they_were_written(tmp_path_factory, cells, separator, encoding):
    path = tmp_path_factory.getbasetemp() / "quoted.csv"
    rows = "".join(f'{number}{separator}"{cell.replace(chr(34), 2 * chr(34))}"\n' for number, cell in enumerate(cells))
    path.write_text(f"onset{separator}label\n{rows}", encoding=encoding)
    assert read_table(path, ("onset", "label")).texts(1) == cells


@pytest.mark.parametrize("name", ["a.vhdr", "a.edf", "a.csv"])
@given(
    start=st.integers(0, 520), length=st.integers(0, 520), channels=st.lists(st.integers(0, 1), min_size=1, max_size=3)
)
def test_any_part_of_a_signal_equals_that_part_of_the_whole(samples, name, start, length, channels):
    recording = opened(samples[name][0])
    part = recording.signal.read(channels, start, start + length)
    np.testing.assert_array_equal(part, samples_of(recording)[channels, start : start + length])
