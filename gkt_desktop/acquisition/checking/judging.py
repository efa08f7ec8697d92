"""From what a minute heard to a pass or a remedy, for each aspect of a set-up."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from gkt_desktop.acquisition.calibration import Delay, NotTimed, measure_delay
from gkt_desktop.acquisition.checking.minute import Heard
from gkt_desktop.acquisition.checking.scale import usual_size, wave_sizes
from gkt_desktop.acquisition.recorder import LOST_AFTER_S, PULL_EVERY_S
from gkt_desktop.formats.clock import SHORTEST_GAP_S
from gkt_desktop.formats.journal.reading import RATE_TOLERANCE
from gkt_desktop.formats.marking.lines import Lines
from gkt_desktop.formats.streams.devices import UNKNOWN, devices
from gkt_desktop.formats.streams.sender import Sender
from gkt_desktop.formats.streams.timing import BURST_S
from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.audit import now
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.progress import SILENT
from gkt_desktop.model.recording import ChannelType
from gkt_desktop.model.setup_check import Aspect, Measured, SetupCheck, Standing
from gkt_desktop.version import __version__

ALLOWED_MS = 5.0
"""A marker may be off by one sample and this much."""
LONGEST_DELAY_MS = 500.0
_WRONG_RATE = 0.02
_MOST_LOSSES, _MOST_LOST_SHARE = 2, 0.01
_SCALE_TOLERANCE = 0.05
# An amplifier's own noise with its inputs joined, and a contact that is lost.
_PLAUSIBLE_SD_UV = (0.05, 5000.0)
_LEAST_HEARD_S = 5.0

Judged = tuple[Standing, Finding, str]
"""With the remedy, if one is needed."""


def judge(heard: Heard) -> SetupCheck:
    stream, judgement = heard.stream, _Judgement(heard)
    judged = judgement.of_all() if len(heard.stamps_s) >= _LEAST_HEARD_S * stream.sfreq else judgement.of_silence()
    delays, errors_ms = judgement.delays, judgement.errors_ms
    return SetupCheck(
        time=now(),
        release=__version__,
        source=stream.name,
        device=judgement.device.title,
        display=heard.display,
        simulated=stream.simulated,
        duration_s=round(heard.duration_s, 1),
        measures=tuple(
            Measured(aspect=aspect, standing=standing, finding=str(finding), remedy=str(remedy))
            for aspect, (standing, finding, remedy) in judged.items()
        ),
        display_delay_ms=delays.get(Aspect.DISPLAY),
        sound_delay_ms=delays.get(Aspect.SOUND),
        timing_error_ms=round(max(errors_ms), 1) if errors_ms else None,
    )


def _chunk_s(stamps_s: FloatArray, sfreq: float) -> float:
    """The usual length of a run of stamps that were counted back from its last. 0 if there are none."""
    ends = np.flatnonzero(np.abs(np.diff(stamps_s) * sfreq - 1) > 0.001)
    length = float(np.median(np.diff(ends))) if len(ends) > 1 else 1.0
    return length / sfreq if length > 1 else 0.0


class _Judgement:
    def __init__(self, heard: Heard) -> None:
        self._heard, self._sfreq, self._sender = heard, heard.stream.sfreq, heard.stream.sender or Sender()
        self.device = devices().get(self._sender.device, UNKNOWN)
        self.delays: dict[Aspect, float] = {}
        self.errors_ms: list[float] = []
        self._limit_ms = 1000 / self._sfreq + ALLOWED_MS

    def of_silence(self) -> dict[Aspect, Judged]:
        finding = Finding("setup.silent", heard_s=len(self._heard.stamps_s) / self._sfreq)
        return {Aspect.LOSSES: (Standing.FAILED, finding, Finding("remedy.silent"))}

    def of_all(self) -> dict[Aspect, Judged]:
        heard = self._heard
        self._timing = self._sender.timing(heard.stamps_s, self._sfreq, heard.rows.__getitem__)
        return {
            Aspect.RATE: self._rate(),
            Aspect.LOSSES: self._losses(),
            Aspect.BURSTS: self._bursts(),
            Aspect.CLOCK: self._clock(),
            Aspect.SCALE: self._scale(),
            Aspect.DISPLAY: self._delay(Aspect.DISPLAY, heard.wiring.photodiode, heard.flashes_s),
            Aspect.SOUND: self._delay(Aspect.SOUND, heard.wiring.microphone, heard.sounds_s),
        }

    @property
    def _link_remedy(self) -> Finding:
        return {
            "serial": Finding("remedy.serial"),
            "openbci-gui": Finding("remedy.openbci_gui"),
            "bluetooth": Finding("remedy.bluetooth"),
            "wifi": Finding("remedy.wifi"),
        }.get(self.device.link, Finding("remedy.link"))

    @cached_property
    def _burst_s(self) -> float:
        """A sender that evens out its stamps hides its bursts from them, but not from the waits between deliveries."""
        deliveries_s = np.array(self._heard.deliveries_s)
        waits_s, windows = np.diff(deliveries_s), deliveries_s[1:] // 3
        longest_s = [waits_s[windows == window].max() for window in np.unique(windows)]
        return max(self._timing.burst_s, float(np.median(longest_s or [0])) - PULL_EVERY_S)

    def _rate(self) -> Judged:
        rate_hz = self._timing.clock.rate_hz
        finding = Finding("setup.rate", measured_hz=rate_hz, claimed_hz=self._sfreq)
        if (error := abs(rate_hz / self._sfreq - 1)) <= RATE_TOLERANCE:
            return Standing.PASSED, finding, ""
        return Standing.FAILED if error > _WRONG_RATE else Standing.ADVICE, finding, Finding("remedy.rate")

    def _losses(self) -> Judged:
        timing, heard = self._timing, self._heard
        lost_s = [loss.lost_s for loss in timing.losses]
        # A stream that breaks off leaves no later stamp to show it.
        silences_s = (heard.deliveries_s[0], heard.duration_s - heard.deliveries_s[-1])
        lost_s += [silence_s for silence_s in silences_s if silence_s > LOST_AFTER_S]
        total_s = sum(lost_s) + timing.briefly_lost / self._sfreq
        remedy = Finding("remedy.radio") if self.device.link in ("serial", "openbci-gui") else self._link_remedy
        finding = Finding("setup.losses", count=len(lost_s), lost_ms=1000 * total_s)
        if len(lost_s) > _MOST_LOSSES or total_s > _MOST_LOST_SHARE * heard.duration_s:
            return Standing.FAILED, finding, remedy
        if self.device.fills_losses and self._sender.valid is None:
            return Standing.FAILED, Finding("stream.hidden_losses"), Finding("remedy.whole_stream")
        if round(timing.shortest_seen_s, 3) > max(SHORTEST_GAP_S, max(2, self.device.packet) / self._sfreq):
            return Standing.FAILED, Finding("setup.losses_unseen", ms=1000 * timing.shortest_seen_s), self._link_remedy
        if total_s:
            return Standing.ADVICE, finding, remedy
        if timing.has_counter or self._sender.valid is not None:
            return Standing.PASSED, Finding("setup.none_counted"), ""
        return Standing.PASSED, Finding("setup.none_stamped", ms=1000 * timing.shortest_seen_s), ""

    def _bursts(self) -> Judged:
        if self._burst_s <= BURST_S:
            return Standing.PASSED, Finding("setup.steady", ms=1000 * self._burst_s), ""
        is_silence = self._burst_s > 0.8 * LOST_AFTER_S
        finding = Finding("setup.long_bursts" if is_silence else "setup.bursts", ms=1000 * self._burst_s)
        return Standing.FAILED if is_silence else Standing.ADVICE, finding, self._link_remedy

    def _clock(self) -> Judged:
        error_ms = 1000 * (self._timing.unsteadiness_s + 0.5 / self._sfreq)
        # The samples left over from a burst wait for the next, so the least late may be a whole chunk late.
        chunk_ms = 1000 * _chunk_s(self._heard.stamps_s, self._sfreq) if self._timing.burst_s > BURST_S else 0.0
        self.errors_ms.append(error_ms := error_ms + chunk_ms)
        finding = Finding(
            "setup.chunked_bursts" if chunk_ms else "setup.clock", error_ms=error_ms, limit_ms=self._limit_ms
        )
        if error_ms > self._limit_ms:
            return Standing.FAILED, finding, self._link_remedy
        if self._sender.markers_by_sample and self.device.markers.needs_line and self._sender.marker_line is None:
            return Standing.FAILED, Finding("setup.chunk_markers"), Finding("remedy.marker_channel")
        return Standing.PASSED, finding, ""

    def _scale(self) -> Judged:
        heard, wiring = self._heard, self._heard.wiring
        eeg = heard.stream.as_recording().channels_of(ChannelType.EEG)
        if not (rows := [row for row in eeg if row not in (wiring.photodiode, wiring.microphone)]):
            return Standing.NOT_MEASURED, Finding("setup.no_eeg"), ""
        count = heard.first_seconds.shape[1]
        edges = (0, *(sample for sample in self._timing.clock.breaks if sample < count), count)
        start, stop = max(pairwise(edges), key=lambda ends: ends[1] - ends[0])
        whole = heard.first_seconds[:, start:stop] if stop - start > self._sfreq else heard.first_seconds
        reference = heard.stream.reference_rows
        samples = whole[rows] - (whole[reference].mean(axis=0) if reference else 0)
        if wiring.test_signal_uv:
            sizes_uv = wave_sizes(samples, self._sfreq)
            # The reference's inputs may have the test signal too.
            sizes_uv = wave_sizes(whole[rows], self._sfreq) if np.isnan(sizes_uv).all() else sizes_uv
            return self._against_test_signal(sizes_uv, wiring.test_signal_uv)
        size_uv = usual_size(samples, self._sfreq)
        if not size_uv:
            return Standing.NOT_MEASURED, Finding("setup.flat"), Finding("remedy.test_signal")
        if size_uv < _PLAUSIBLE_SD_UV[0]:
            return Standing.FAILED, Finding("setup.too_small", sd_uv=size_uv), Finding("remedy.unit")
        if size_uv > _PLAUSIBLE_SD_UV[1]:
            return Standing.FAILED, Finding("setup.too_large", sd_uv=size_uv), Finding("remedy.open_inputs")
        return Standing.NOT_MEASURED, Finding("setup.plausible", sd_uv=size_uv), Finding("remedy.test_signal")

    def _against_test_signal(self, sizes_uv: FloatArray, true_uv: float) -> Judged:
        # An input without it picks up a little from its neighbours.
        if not len(sizes_uv := sizes_uv[sizes_uv > np.nanmax([*sizes_uv, 0]) / 2]):
            return Standing.FAILED, Finding("setup.no_test_signal"), Finding("remedy.no_test_signal")
        size_uv = float(np.median(sizes_uv))
        finding = Finding(
            "setup.scale", size_uv=size_uv, true_uv=true_uv, share=size_uv / true_uv, channels=len(sizes_uv)
        )
        if abs(size_uv / true_uv - 1) <= _SCALE_TOLERANCE:
            return Standing.PASSED, finding, ""
        return Standing.FAILED, finding, Finding("remedy.scale", factor=true_uv / size_uv)

    def _delay(self, aspect: Aspect, row: int | None, cued_s: list[float]) -> Judged:
        is_sound = aspect is Aspect.SOUND
        wiring = Finding("remedy.microphone" if is_sound else "remedy.photodiode")
        if row is None:
            return Standing.NOT_MEASURED, Finding("setup.no_microphone" if is_sound else "setup.no_photodiode"), wiring
        sensor, times_s = self._heard.rows[row], self._timing.clock.stamps_s
        marked_s = self._outside_s if self._heard.stream.has_markers else np.array(cued_s)
        is_sure = np.ones(len(sensor), dtype=bool)
        for loss in self._timing.losses:
            is_sure[loss.doubtful.start : loss.doubtful.stop] = False
        try:
            delay = measure_delay(sensor[is_sure], np.maximum.accumulate(times_s[is_sure]), marked_s, is_sound)
        except NotTimed as error:
            is_ours = error.finding.code not in ("calibration.even_gaps", "calibration.too_few")
            has_markers = self._heard.stream.has_markers
            return Standing.FAILED, error.finding, wiring if is_ours or not has_markers else Finding("remedy.outside")
        return self._of_delay(aspect, delay)

    def _of_delay(self, aspect: Aspect, delay: Delay) -> Judged:
        finding = Finding(
            "setup.delay", ms=delay.median_ms, count=delay.count, error_ms=delay.error_ms, limit_ms=self._limit_ms
        )
        self.errors_ms.append(delay.error_ms)
        if abs(delay.median_ms) > LONGEST_DELAY_MS:
            return Standing.FAILED, finding, Finding("remedy.long_delay", ms=LONGEST_DELAY_MS)
        self.delays[aspect] = round(delay.median_ms, 1)
        ready = self._heard.ready
        if delay.error_ms <= self._limit_ms and aspect is Aspect.DISPLAY and ready and not ready.synchronised:
            return Standing.ADVICE, Finding("setup.no_sync", delay=finding), Finding("remedy.display")
        if delay.error_ms <= self._limit_ms:
            return Standing.PASSED, finding, ""
        own = Finding("remedy.sound" if aspect is Aspect.SOUND else "remedy.display")
        return Standing.FAILED, finding, f"{self._link_remedy} {own}" if self._burst_s > BURST_S else own

    @cached_property
    def _outside_s(self) -> FloatArray:
        """Where the recording would put them, on the signal's clock."""
        heard, clock = self._heard, self._timing.clock
        if heard.outside_s:
            marked_s = np.array(heard.outside_s)
            samples = self._sender.samples_of(marked_s, heard.stamps_s, self._timing, heard.rows.__getitem__)
        else:
            stream = replace(heard.stream, channels=tuple(heard.stream.channels[row] for row in heard.rows))
            lines = Lines(stream.as_recording(np.array([*heard.rows.values()])), self._sender.trigger_mask, SILENT)
            onsets = max((one.stimuli for one in lines.found(also_digital_inputs=False)), key=len, default=())
            samples = self._sfreq * np.array([event.onset_s for event in onsets])
        return np.interp(samples[np.isfinite(samples)], np.arange(len(clock.stamps_s)), clock.stamps_s)
