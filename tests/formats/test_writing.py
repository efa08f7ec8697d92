import errno
from dataclasses import replace

import mne
import numpy as np
import pytest

from gkt_desktop import analyse
from gkt_desktop.formats.atomic import replacing, write_text
from gkt_desktop.formats.writing import write_recording
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.labels import short_label
from gkt_desktop.model.recording import Channel, ChannelType, Event, EventKind, Span
from gkt_desktop.simulation.examinee import Examinee
from gkt_desktop.simulation.session import Design, simulate
from tests.files import opened, samples_of
from tests.handmade import noise_recording


@pytest.mark.parametrize("suffix", [".vhdr", ".edf", ".bdf", ".fif"])
def test_written_recording_reads_back_the_same(tmp_path, suffix):
    events = (
        Event("a, <b>کلید", 1.0, response_time_s=0.512, correct=False),
        Event("left", 1.512, EventKind.RESPONSE),
        Event("coughed", 2.0, EventKind.NOTE),
        Event("pause", 3.0),
    )
    channels = (Channel("Pz"), Channel("VEOG", ChannelType.EOG), Channel("EDA", ChannelType.SKIN, "µS"))
    recording = replace(
        noise_recording(trials=1),
        channels=channels,
        events=events,
        breaks=(1000,),
        bad_spans=(Span(5, 6),),
        simulated=True,
    )
    write_recording(recording, tmp_path / f"a{suffix}")
    again = opened(tmp_path / f"a{suffix}")
    assert (again.channels, again.breaks, again.bad_spans, again.simulated) == (channels, (1000,), (Span(5, 6),), True)
    assert [replace(e, label=short_label(e.label), onset_s=round(e.onset_s, 4)) for e in again.events] == list(events)
    np.testing.assert_allclose(samples_of(again), samples_of(recording), atol=1e-3)
    by_mne = mne.io.read_raw(tmp_path / f"a{suffix}", verbose="error")
    np.testing.assert_allclose(by_mne.get_data([0]) * 1e6, samples_of(recording, [0]), atol=1e-3)


def test_one_recording_gives_the_same_verdict_in_every_format(tmp_path):
    recording, protocol = simulate(Examinee(), Design(key_presses=False), seed=3)
    paths = [tmp_path / f"a{suffix}" for suffix in (".vhdr", ".edf", ".bdf", ".fif", ".set", ".csv")]
    for path in paths[:4]:
        write_recording(replace(recording, simulated=False), path)
    mne.io.read_raw(paths[3], verbose="error").export(paths[4], verbose="error")
    labels = {round(event.onset_s * recording.sfreq): event.label for event in recording.events}
    rows = (
        f"{n / recording.sfreq},{','.join(map(str, row))},{labels.get(n, '')}\n"
        for n, row in enumerate(samples_of(recording).T.round(3).tolist())
    )
    paths[5].write_text(f"time,{','.join(recording.channel_names)},marker\n{''.join(rows)}")
    results = [analyse(path, protocol=protocol).to_dict() for path in paths]
    assert {result["verdict"] for result in results} == {"recognised"}
    assert [result["effect"] for result in results] == pytest.approx([results[0]["effect"]] * len(paths), abs=0.005)


def test_source_file_is_never_overwritten(tmp_path):
    write_recording(noise_recording(trials=1), tmp_path / "a.edf")
    with pytest.raises(InputError, match="own source"):
        write_recording(opened(tmp_path / "a.edf"), tmp_path / "a.edf")


def test_full_disk_leaves_the_old_file_and_no_scratch(tmp_path):
    write_text(tmp_path / "a.txt", "old")
    with pytest.raises(InputError, match="disk is full"), replacing(tmp_path / "a.txt") as scratch:
        scratch.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.txt", "old")]


@pytest.mark.parametrize(
    ("name", "cause"), [("nowhere/a.txt", "does not exist"), (".", "is a folder"), ("a" * 300, "cannot be")]
)
def test_path_that_cannot_be_written_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_text(tmp_path / name, "")
