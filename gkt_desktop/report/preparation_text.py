"""How trials were prepared, in the sentences of a paper's methods. They say what was done, not what was asked for."""

from collections.abc import Collection, Sequence

from gkt_desktop.model.arrays import FloatArray
from gkt_desktop.model.findings import Finding
from gkt_desktop.model.labels import capitalised, listed
from gkt_desktop.model.sampling import Earlier, Sampling
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.preparation.cleaning import is_average
from gkt_desktop.preparation.filtering import HIGH_PASS_ORDER, HIGHEST_SHARE_OF_RATE, LOW_PASS_ORDER, Band, band_of

_EYES = {
    "regression": "Eye movements were removed by regression on the EOG channels.",
    "ica": "Eye movements were removed by FastICA, without the components that followed an EOG or forehead channel.",
}


def preparation_sentences(
    settings: PreparationSettings,
    samplings: Collection[Sampling] = (),
    times_s: FloatArray | None = None,
    warnings: Sequence[Finding] = (),
) -> list[str]:
    """Filter, rate, reference, epoch, baseline and rejection, for any analysis of trials.

    Args:
        samplings: Of the recordings. Without them the sentences also say where a filter gives way.
        times_s: Of the trials, which are shorter than asked for where a file is already cut.
        warnings: Of the recordings. They tell of a reference that was given on import.
    """
    eyes = [_EYES[settings.eye_correction]] if settings.eye_correction in _EYES else []
    return [
        *filter_sentences(settings, samplings),
        *eyes,
        _reference(settings, samplings, warnings),
        epoch_sentence(settings, times_s),
        _rejection(settings),
    ]


def filter_sentences(settings: PreparationSettings, samplings: Collection[Sampling] = ()) -> list[str]:
    if not samplings:
        return [f"The EEG was {filter_words(settings)}.", *_exceptions(settings)]
    kinds = list(dict.fromkeys((_origin(one), filter_words(settings, one)) for one in samplings))
    if len(kinds) == 1:
        return [f"The EEG ({origin}) was {words}." for origin, words in kinds]
    return [f"Where the EEG was {origin}, it was {words}." for origin, words in kinds]


def filter_words(settings: PreparationSettings, sampling: Sampling | None = None) -> str:
    """What follows "was"."""
    if sampling:
        band = band_of(settings, sampling)
        is_resampled = band.rate_hz != sampling.rate_hz
    else:
        high_hz = settings.high_pass_hz if settings.high_pass else None
        band = Band(settings.rate_hz, high_hz, settings.low_pass_hz if settings.low_pass else None)
        is_resampled = not settings.keeps_rate
    low = band.low_pass_hz and f"low-pass filtered at {band.low_pass_hz:g} Hz (order {LOW_PASS_ORDER})"
    high = band.high_pass_hz and f"high-pass filtered at {band.high_pass_hz:g} Hz (order {HIGH_PASS_ORDER})"
    resampled = f"resampled to {band.rate_hz:g} Hz" if is_resampled else ""
    if not (low or high):
        return f"{resampled} without filtering" if resampled else "neither filtered nor resampled"
    steps = listed(step for step in (low, resampled, high and "detrended", high) if step)
    which = "Butterworth filters" if low and high else "a Butterworth filter"
    lacking = "" if low and high else f" and with no {'high' if low else 'low'}-pass"
    return f"{steps}, by {which} run forwards and backwards (zero phase, −6 dB at the edge){lacking}"


def epoch_sentence(settings: PreparationSettings, times_s: FloatArray | None = None) -> str:
    start_ms, stop_ms = (settings.start_ms, settings.stop_ms) if times_s is None else 1000 * times_s[[0, -1]]
    delay = settings.display_delay_ms
    onset = f"stimulus onset (the marker plus {_ms(delay)} ms)" if delay else "the stimulus marker"
    baseline, span = "no baseline was subtracted", settings.baseline_ms
    if span and (first_ms := max(span[0], start_ms)) < (last_ms := min(span[1], stop_ms)):
        baseline = f"each channel's mean from {_ms(first_ms)} up to {_ms(last_ms)} ms was subtracted"
    return f"Epochs ran from {_ms(start_ms)} to {_ms(stop_ms)} ms around {onset}, and {baseline}."


def _ms(time_ms: float) -> str:
    return f"{round(time_ms, 1) + 0:g}".replace("-", "−")


def _origin(sampling: Sampling) -> str:
    before = ["cut into epochs"] * sampling.is_cut + _filtered_before(sampling.earlier)
    return f"sampled at {sampling.rate_hz:g} Hz" + (f", and already {listed(before)}" if before else "")


def _filtered_before(earlier: Earlier) -> list[str]:
    edges = {"high": earlier.high_pass_hz, "low": earlier.low_pass_hz}
    return [f"{side}-pass filtered at {edge_hz:.4g} Hz" for side, edge_hz in edges.items() if edge_hz]


def _exceptions(settings: PreparationSettings) -> list[str]:
    clauses = ["a file that was already cut into epochs got no high-pass"] * settings.high_pass
    if settings.low_pass:
        clauses.append(
            f"the low-pass edge was at most {HIGHEST_SHARE_OF_RATE:g} of the sampling rate, and a recording that held "
            "nothing above it got no low-pass"
        )
    return [f"{capitalised('; '.join(clauses))}."] if clauses else []


def _reference(settings: PreparationSettings, samplings: Collection[Sampling], warnings: Sequence[Finding]) -> str:
    if is_average(settings):
        return "It was re-referenced to the average of all sound EEG channels."
    if settings.reference:
        return f"It was re-referenced to {_mean_of(settings.reference)}."
    given = []
    for finding in warnings:
        if finding.code in ("reference.given", "reference.chosen", "reference.as_declared"):
            given.append(_mean_of(finding.values["channels"]))
        elif finding.code in ("reference.average", "reference.given_average"):
            given.append(f"the average of {finding.values['channels']} channels")
    if given:
        return f"On import it was re-referenced to {listed(dict.fromkeys(given), 'or')}."
    if not samplings:
        return "Each recording kept the reference that it had on opening."
    return "It kept the reference that it came with."


def _mean_of(channels: Sequence[str]) -> str:
    return f"the mean of {listed(channels)}" if len(channels) > 1 else channels[0]


def _rejection(settings: PreparationSettings) -> str:
    eyes = f" or {settings.reject_eog_uv:g} µV at an EOG channel" if settings.eye_correction == "none" else ""
    return (
        f"Without regard to its item, an epoch was rejected if its peak-to-peak range up to "
        f"{settings.reject_until_ms:g} ms passed {settings.reject_uv:g} µV at an analysed channel{eyes}, if it touched "
        "a stretch that was flat, clipped, missing, far too large or marked as bad, or if two markers coincided."
    )
