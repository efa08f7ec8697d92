"""The settings of an analysis. They belong to the protocol and are fixed before the result is seen."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from gkt_desktop.model.stored import Stored

HIGHEST_LOW_PASS_HZ = 500.0
RATES_HZ = (50.0, 5000.0)


def _written_if_changed(default: Any, title: str, description: str = "") -> Any:
    """Files that leave it alone stay as earlier releases wrote them. Those releases refuse a file that names it."""
    return Field(default, title=title, description=description, exclude_if=lambda value: value == default)


class PreparationSettings(Stored):
    channels: tuple[str, ...] = Field(
        (), title="Channels", description="Empty means all EEG channels, and for the papers' methods Fz, Cz and Pz."
    )
    high_pass: bool = _written_if_changed(True, "Apply a high-pass")
    high_pass_hz: float = Field(0.3, ge=0.01, le=5, title="High-pass (Hz)")
    low_pass: bool = _written_if_changed(True, "Apply a low-pass", "Without one, the recording keeps its own rate.")
    low_pass_hz: float = Field(30.0, ge=3, le=HIGHEST_LOW_PASS_HZ, title="Low-pass (Hz)")
    own_rate: bool = _written_if_changed(False, "Keep the recording's own rate")
    rate_hz: float = Field(250.0, ge=RATES_HZ[0], le=RATES_HZ[1], title="Analysis rate (Hz)")
    start_ms: float = Field(-200.0, ge=-2000, le=0, title="Trial start (ms)")
    stop_ms: float = Field(1300.0, ge=500, le=5000, title="Trial end (ms)")
    baseline: bool = _written_if_changed(True, "Subtract a baseline")
    baseline_start_ms: float | None = _written_if_changed(None, "Baseline from (ms)", "Empty means the trial's start.")
    baseline_stop_ms: float = _written_if_changed(0.0, "Baseline up to (ms)")
    display_delay_ms: float = Field(
        0.0, ge=-500, le=500, title="Display delay (ms)", description="How long after its marker an item appears."
    )
    reject_uv: float = Field(150.0, gt=0, title="Largest EEG range (µV)")
    reject_eog_uv: float = Field(200.0, gt=0, title="Largest EOG range (µV)")
    reject_until_ms: float = Field(1000.0, ge=100, title="Range measured up to (ms)")
    reference: tuple[str, ...] = Field(
        (),
        title="New reference",
        description='Channels whose mean is subtracted, or "average". Empty keeps the file\'s.',
    )
    eye_correction: Literal["none", "regression", "ica"] = Field("none", title="Eye artefact correction")

    @property
    def keeps_rate(self) -> bool:
        """Resampling without a low-pass would alias."""
        return self.own_rate or not self.low_pass

    @property
    def baseline_ms(self) -> tuple[float, float] | None:
        """From the first time up to, but without, the second."""
        start_ms = self.start_ms if self.baseline_start_ms is None else self.baseline_start_ms
        return (start_ms, self.baseline_stop_ms) if self.baseline else None

    @property
    def has_usual_baseline(self) -> bool:
        """All that a trial holds before its stimulus, which may be nothing."""
        return self.baseline_ms == (self.start_ms, 0)

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        if self.high_pass and self.low_pass and self.high_pass_hz >= self.low_pass_hz:
            raise ValueError("The high-pass edge must lie below the low-pass edge")
        return self

    @model_validator(mode="after")
    def _baseline_is_in_the_trial(self) -> Self:
        span = self.baseline_ms
        if span and not self.has_usual_baseline and not self.start_ms <= span[0] < span[1] <= self.stop_ms:
            raise ValueError(
                f"The baseline must start before it ends, and lie within the trial: {self.start_ms:g} to "
                f"{self.stop_ms:g} ms"
            )
        return self


class GateSettings(Stored):
    fewest_probe_trials: int = Field(5, ge=2, title="Invalid under this many probe trials")
    ample_probe_trials: int = Field(15, ge=2, title="Caution under this many probe trials")
    ample_irrelevant_items: int = Field(4, ge=1, title="Caution under this many irrelevant items")
    rejected_caution: float = Field(0.4, ge=0, le=1, title="Caution over this share of trials rejected")
    wrong_keys_caution: float = Field(0.2, ge=0, le=1, title="Caution over this share of wrong keys")
    wrong_keys_invalid: float = Field(0.3, ge=0, le=1, title="Invalid over this share of wrong keys")
    target_p: float = Field(0.05, gt=0, lt=1, title="Targets count as detected up to p")
    standout_p: float = Field(0.01, ge=0.001, lt=1, title="An irrelevant item stands out up to p")


class RuleSettings(Stored):
    alpha: float = Field(0.01, gt=0, le=0.1, title="Recognised up to p")
    shuffles: int = Field(10_000, ge=100, le=1_000_000, title="Shuffles")
    least_item_spread: float = Field(0.2, ge=0, le=2, title="Least spread between fair items (SD)")
    allowance_z: float = Field(1.645, ge=0, le=6, title="Allowance for item differences (z)")
    rank_p: float = Field(0.05, gt=0, le=1, title="Several probes' ranks count up to p")
    clearing_p: float = Field(0.2, ge=0.1, lt=1, title="Not recognised above p")
    clearing_z: float = Field(1.28, ge=0, le=6, title="Margin on the effect when clearing (z)")
    clearing_target_share: float = Field(0.75, gt=0, le=1, title="Clearing limit, as a share of the target effect")
    clearing_effect: float = Field(0.5, gt=0, le=2, title="Clearing limit without targets (SD)")
