"""The settings of an analysis. They belong to the protocol and are fixed before the result is seen."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gkt_desktop.model.stored import Stored


class PreparationSettings(Stored):
    channels: tuple[str, ...] = Field(
        (), title="Channels", description="Empty means all EEG channels, and for the papers' methods Fz, Cz and Pz."
    )
    high_pass_hz: float = Field(0.3, ge=0.01, le=5, title="High-pass (Hz)")
    low_pass_hz: float = Field(30.0, ge=3, le=500, title="Low-pass (Hz)")
    rate_hz: float = Field(250.0, ge=50, le=5000, title="Analysis rate (Hz)")
    start_ms: float = Field(-200.0, ge=-2000, le=0, title="Trial start (ms)")
    stop_ms: float = Field(1300.0, ge=500, le=5000, title="Trial end (ms)")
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

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        if self.high_pass_hz >= self.low_pass_hz:
            raise ValueError("The high-pass edge must lie below the low-pass edge")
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
