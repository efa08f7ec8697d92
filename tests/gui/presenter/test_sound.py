import json
import multiprocessing
import subprocess
import sys
from types import SimpleNamespace

import miniaudio
import numpy as np
import pytest

from benchmarks.sound_stand_ins import write_sound
from gkt_desktop.acquisition.schedule import Content
from gkt_desktop.acquisition.screens import Appearance, Play, Screen
from gkt_desktop.gui.presenter import sound_device, speaker, speaker_process, stage
from gkt_desktop.gui.presenter.sound_track import SoundTrack
from gkt_desktop.model.errors import InputError
from gkt_desktop.model.presentation import Presentation


def level(value, samples):
    return np.full((samples, 2), value, np.float32)


def heard(track, cues, buffers=10, asked_s=lambda number: number / 100):
    """`cues` holds what is cued just before the buffer of each number. 48 samples are a millisecond."""
    for number in range(-20, 0):
        # The first comes early, as PulseAudio's does.
        track.fill(480, asked_s(number) - 0.035 * (number == -20))
    parts = []
    for number in range(buffers):
        for cue in cues.get(number, ()):
            track.cue(*cue)
        parts.append(track.fill(480, asked_s(number)))
    return np.concatenate(parts)[:, 0]


def runs(*pairs, samples=4800):
    values = np.concatenate([np.full(count, value) for value, count in pairs])
    return np.pad(values, (0, samples - len(values))).tolist()


@pytest.mark.parametrize(
    "late_s",
    [
        lambda number: 0,
        lambda number: 0.009 * (number % 7 != 0) * np.random.default_rng(abs(number)).random(),
        lambda number: (3 - number % 4) / 100,
    ],
    ids=["punctual", "jittering", "in bursts"],
)
def test_a_sound_starts_at_its_time_to_the_sample_however_unevenly_the_device_asks(late_s):
    cues = {5: [([level(1, 700), level(2, 10)], 1000.0625)]}
    samples = heard(SoundTrack(), cues, asked_s=lambda number: 1000 + number / 100 + late_s(number))
    assert samples.tolist() == runs((0, 3000), (1, 700), (2, 10))


@pytest.mark.parametrize("drift", [-1e-4, 1e-4])
def test_onsets_follow_a_device_whose_clock_drifts(drift):
    samples = heard(SoundTrack(), {5990: [([level(1, 9)], 59.95)]}, 6000, lambda number: number / 100 * (1 + drift))
    assert samples.argmax() / 48_000 * (1 + drift) == pytest.approx(59.95, abs=0.00025)


def test_a_sound_plays_on_until_the_next_begins():
    cues = {0: [([level(1, 4000)], 0.025), ([level(2, 4000)], 0.0375)], 3: [([level(3, 100)], 0.0625)]}
    assert heard(SoundTrack(), cues).tolist() == runs((0, 1200), (1, 600), (2, 1200), (3, 100))


def test_silence_also_drops_a_sound_that_is_still_to_come():
    cues = {0: [([level(1, 4000)],), ([level(2, 100)], 0.05)], 2: [([],)]}
    assert heard(SoundTrack(), cues).tolist() == runs((1, 960))


def test_a_sound_that_is_cued_too_late_is_played_whole_and_noted():
    track = SoundTrack()
    assert heard(track, {4: [([level(1, 700)], 0.025)]}).tolist() == runs((0, 1920), (1, 700))
    assert track.worst_late_s == pytest.approx(0.015)


def test_the_presenter_cues_a_sound_a_fixed_time_after_the_stamp_that_it_reports(qtbot, monkeypatch):
    cued, reports = [], []
    fake = SimpleNamespace(load=len, check=list, close=list, play=lambda *paths, at_s=None: cued.append((paths, at_s)))
    monkeypatch.setattr(stage, "SpeakerProcess", lambda: fake)
    monkeypatch.setenv("GKT_PRESENTER", "plain")
    presenter = stage.Stage(Appearance.of(Presentation()), stage.Placement(full_screen=False), reports.append)
    presenter.show()
    qtbot.waitUntil(lambda: len(reports) == 1, timeout=60_000)
    presenter.obey(Play(screens=(Screen(id=0, content=Content(sound="tone.wav")),)))
    qtbot.waitUntil(lambda: len(reports) == 2, timeout=60_000)
    presenter.surface.destroy()
    presenter.deleteLater()
    assert cued == [((), None), (("tone.wav",), reports[1].time_s + 0.04)]


@pytest.fixture
def scene(tmp_path, pytestconfig):
    def run(name):
        command = [sys.executable, "-m", "tests.gui.presenter.sound_scene", name, tmp_path]
        done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True, timeout=300)
        (tmp_path / "tape").unlink()
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def test_the_sound_never_runs_dry_while_each_swap_blocks_and_ends_when_the_presenter_is_killed(scene):
    seen = scene("killed")
    assert (seen["is_whole"], set(seen["frames"])) == (True, {"+"})


def test_a_speaker_in_the_presenters_own_process_gets_no_buffer_out_during_such_a_swap(scene):
    assert set(scene("beside")["frames"]) == {"-"}


def test_an_output_that_vanishes_stops_the_presenter_and_its_speaker(scene):
    assert "Check that the loudspeaker or headphones are connected" in scene("unplugged")["reason"]


def test_a_sound_that_cannot_be_played_is_refused_by_name_and_so_is_any_after_the_speakers_death(tmp_path):
    write_sound(tmp_path / "word.wav", np.empty(0))
    player, before = speaker_process.SpeakerProcess(), set(multiprocessing.active_children())
    with pytest.raises(InputError, match=r"word\.wav holds no sound"):
        player.load(str(tmp_path / "word.wav"))
    for child in set(multiprocessing.active_children()) - before:
        child.join()
    player.play()
    with pytest.raises(InputError, match="has stopped"):
        player.check()
    player.close()


def serve(monkeypatch, tmp_path, act):
    """The speaker's own loop. `act` has the speaker wherever the loop waits for an order."""
    monkeypatch.setattr(speaker, "start_device", lambda buffers: object())
    player = speaker.Speaker()
    player.load(write_sound(tmp_path / "word.wav", np.ones(9)))
    speaker_process._obey(SimpleNamespace(poll=lambda _: act(player) and False, send_bytes=len), player)


def test_a_sound_far_behind_its_marker_is_a_fault(monkeypatch, tmp_path):
    def act(player):
        player.play(str(tmp_path / "word.wav"), at_s=4.75)
        player.track.fill(480, 5.0)

    with pytest.raises(InputError, match="began 250 ms late"):
        serve(monkeypatch, tmp_path, act)


def test_an_output_that_opens_and_never_plays_is_a_fault(monkeypatch, tmp_path):
    with pytest.raises(InputError, match="has stopped"):
        serve(monkeypatch, tmp_path, lambda _: None)


def test_the_default_output_is_opened_by_its_id_or_failing_that_as_the_default_and_never_the_void(monkeypatch):
    tried = []

    def refuse(*settings, backends):
        assert miniaudio.Backend.NULL not in backends
        tried.append(settings[-1])
        raise miniaudio.MiniaudioError

    assert sound_device._default_id([miniaudio.Backend.NULL]) is not None
    monkeypatch.setattr(sound_device, "_default_id", lambda backends: "headphones")
    monkeypatch.setattr(miniaudio, "PlaybackDevice", refuse)
    with pytest.raises(InputError, match="no sound output"):
        sound_device.start_device(iter(()))
    assert tried == ["headphones", None]
