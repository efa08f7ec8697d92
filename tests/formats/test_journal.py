from datetime import UTC, datetime

import numpy as np
import pytest

from gkt_desktop.acquisition import writer
from gkt_desktop.acquisition.sources.base import Chunk
from gkt_desktop.formats.journal import records
from gkt_desktop.formats.journal.entries import End, Header, Mark, Run
from gkt_desktop.formats.journal.reading import read_journal
from gkt_desktop.formats.journal.records import entry_record, samples_record
from gkt_desktop.formats.journal.timeline import find_stretches
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.protocol import Protocol
from gkt_desktop.model.recording import Channel

SFREQ = 250
SAMPLES = np.random.default_rng(0).normal(0, 20, (2, 20 * SFREQ)).astype(np.float32)
HEADER = entry_record(Header(source="Bench", sfreq=SFREQ, channels=(Channel("Cz"), Channel("Pz")), protocol=Protocol()))
RUN = entry_record(Run(began=datetime(2026, 1, 1, tzinfo=UTC)))
SECONDS = [
    samples_record(SAMPLES[:, start : start + SFREQ], 100 + np.arange(start, start + SFREQ) / SFREQ)
    for start in range(0, SAMPLES.shape[1], SFREQ)
]


def read(tmp_path, *parts):
    (tmp_path / "test.gktrec").write_bytes(b"".join(parts))
    return read_journal(tmp_path / "test.gktrec")


def test_any_part_of_the_signal_reads_back_as_written(tmp_path):
    recording = read(tmp_path, HEADER, RUN, *SECONDS, entry_record(End(samples=4321)))
    assert (recording.signal.n_samples, recording.warnings, recording.breaks) == (4321, (), ())
    for start, stop in [(0, 4321), (249, 251), (250, 500), (7, 7), (4000, 9999)]:
        assert np.array_equal(recording.signal.read([1, 0], start, stop), SAMPLES[::-1, start : min(stop, 4321)])


@pytest.mark.parametrize("cut", [1, 8, 15, 16, 2000, len(SECONDS[0]) - 1])
def test_a_file_cut_anywhere_keeps_every_whole_record(tmp_path, cut):
    recording = read(tmp_path, HEADER, RUN, *SECONDS[:5], SECONDS[5][:cut])
    assert np.array_equal(recording.signal.read([0, 1], 0, recording.signal.n_samples), SAMPLES[:, : 5 * SFREQ])


def test_damage_costs_only_its_own_record_and_later_markers_stay_on_their_samples(tmp_path):
    damaged = SECONDS[8][:3000] + b"\0\1\2\3" + SECONDS[8][3004:]
    marks = [entry_record(Mark(label=label, time_s=time_s)) for label, time_s in (("lost", 108.5), ("kept", 112.0))]
    recording = read(tmp_path, HEADER, RUN, *marks, *SECONDS[:8], damaged, *SECONDS[9:])
    assert [(event.label, event.onset_s) for event in recording.events] == [("Gap", 8.0), ("kept", 11.0)]
    assert recording.signal.read([0], 11 * SFREQ, 11 * SFREQ + 1) == SAMPLES[0, 12 * SFREQ]
    assert "The file is damaged in 1 place. All the rest was read." in recording.warnings


@pytest.mark.parametrize(
    ("parts", "cause"), [((), "start of"), ((HEADER[:40], RUN, *SECONDS), "start of"), ((HEADER, RUN), "no samples")]
)
def test_a_file_without_header_or_samples_is_refused(tmp_path, parts, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, *parts)


def arrival_stamps(true_s, rng, chunk=10, jitter_s=0.008):
    """As a radio link gives them: all of a packet at its arrival, which is late by a varying time."""
    arrivals = true_s[chunk - 1 :: chunk] + rng.exponential(jitter_s, len(true_s) // chunk)
    return np.repeat(np.maximum.accumulate(arrivals), chunk)


@pytest.mark.parametrize("true_rate", [250.0, 247.5, 252.0])
def test_jitter_and_a_wrong_rate_leave_markers_within_a_sample_of_a_steady_delay(true_rate):
    true_s = np.arange(60_000) / true_rate
    (stretch,) = find_stretches(arrival_stamps(true_s, np.random.default_rng(1)), SFREQ)
    errors = np.array([stretch.sample_at(true_s[sample], SFREQ) - sample for sample in range(500, 59_000, 397)])
    assert np.abs(errors - np.median(errors)).max() <= 1


def test_samples_that_were_only_held_up_are_no_gap():
    stamps = np.arange(20_000) / SFREQ
    stamps[5000:5300] = stamps[5300]
    (stretch,) = find_stretches(stamps, SFREQ)
    assert stretch.sample_at(5100 / SFREQ, SFREQ) == 5100


@pytest.mark.parametrize(("lost", "is_jittery"), [(8, False), (50, True), (5000, True)])
def test_lost_samples_are_a_gap_at_their_place(lost, is_jittery):
    true_s = np.delete(np.arange(30_000 + lost) / SFREQ, slice(12_000, 12_000 + lost))
    stamps = arrival_stamps(true_s, np.random.default_rng(2)) if is_jittery else true_s
    assert [stretch.start for stretch in find_stretches(stamps, SFREQ)] == [0, 12_000]


def test_a_source_that_misstates_its_rate_is_reported(tmp_path):
    recording = read(tmp_path, HEADER, RUN, samples_record(SAMPLES, np.arange(SAMPLES.shape[1]) / 245))
    assert "claims 250 samples a second, but sent 245.0" in recording.warnings[0]


def test_a_late_last_packet_is_no_gap():
    stamps = np.arange(1000) / SFREQ
    stamps[-10:] += 0.15
    assert len(find_stretches(stamps, SFREQ)) == 1


def bursty(tmp_path, version, delay_ms=0.0, burst=120, **header):
    protocol = header.pop("protocol", Protocol()).changed(preparation={"display_delay_ms": delay_ms})
    channels = (Channel("Cz"), Channel("Pz"))
    start = Header(version=version, source="Bench", sfreq=SFREQ, channels=channels, protocol=protocol, **header)
    stamps = (np.arange(SAMPLES.shape[1]) // burst * burst + burst - 1) / SFREQ
    marks = [entry_record(Mark(label=label, time_s=time_s)) for label, time_s in (("a", 8.0), ("b", 12.0))]
    recording = read(tmp_path, entry_record(start), RUN, *marks, samples_record(SAMPLES, stamps))
    return [event.onset_s for event in recording.events], {warning.code for warning in recording.warnings}


def test_an_older_recording_is_corrected_for_bursts_and_says_so(tmp_path):
    assert bursty(tmp_path, 3) == ([8, 12], {"recorder.unfinished"})
    assert bursty(tmp_path, 2) == ([8, 12], {"recorder.unfinished", "recorder.clock_corrected"})
    assert "recorder.delay_outdated" in bursty(tmp_path, 1, delay_ms=-51)[1]


@pytest.mark.parametrize(("burst", "delay_ms"), [(9, 0), (25, 65)])
def test_an_older_recording_keeps_the_clock_on_which_its_delay_was_right(tmp_path, burst, delay_ms):
    onsets_s, codes = bursty(tmp_path, 2, delay_ms, burst)
    assert (onsets_s[0], codes) == (pytest.approx(8 - (burst - 1) / 2 / SFREQ, abs=0.004), {"recorder.unfinished"})


def test_an_item_that_is_only_a_sound_is_corrected_by_the_sounds_delay(tmp_path):
    items = [{"label": "a", "role": "probe", "sound": "a.wav"}, {"label": "b", "role": "irrelevant", "text": "b"}]
    onsets_s, _ = bursty(tmp_path, 3, 20, protocol=Protocol(questions=[{"items": items}]), sound_delay_ms=100)
    assert onsets_s == [8.08, 12]


def test_samples_that_wait_long_for_the_disk_still_make_records_that_can_be_read(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_LARGEST_PAYLOAD", 20_000)
    monkeypatch.setattr(writer, "_MOST_VALUES_PER_RECORD", 1000)
    header = Header(source="Bench", sfreq=SFREQ, channels=(Channel("Cz"), Channel("Pz")), protocol=Protocol())
    journal = writer.JournalWriter((tmp_path / "a.gktrec").open("wb", buffering=0), None, header)
    for part in np.split(np.arange(SAMPLES.shape[1]), 20):
        journal.add_samples(Chunk(SAMPLES[:, part], part / SFREQ))
    journal.close()
    assert read_journal(tmp_path / "a.gktrec").signal.n_samples == SAMPLES.shape[1]
