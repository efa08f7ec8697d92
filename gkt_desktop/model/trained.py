"""What a method learnt from a cohort."""

from typing import Literal

from pydantic import Field, JsonValue

from gkt_desktop.model.calibration import Calibration
from gkt_desktop.model.rates import CohortDescription, MeasuredRates
from gkt_desktop.model.revisions import FIRST
from gkt_desktop.model.settings import PreparationSettings
from gkt_desktop.model.stored import Stored
from gkt_desktop.version import __version__


class TrainedModel(Stored):
    format: Literal["gkt-model"] = "gkt-model"
    version: Literal[1, 2] = 2
    software: str = __version__
    method: str
    method_revision: int = Field(FIRST, ge=1)
    channels: tuple[str, ...] = ()
    """The analysed channels, in the order that the parameters assume."""
    preparation: PreparationSettings | None = None
    settings: dict[str, JsonValue] = Field(default_factory=dict)
    """The method's own settings during training. A method that is given the model uses these."""
    from_averages: bool = False
    cohort: CohortDescription | None = None
    error_rates: MeasuredRates | None = None
    """Measured on the training cohort, each person by a model that had not seen them."""
    calibration: Calibration | None = None
    """None where the cohort had too few knowing or unknowing people."""
    fingerprints: tuple[str, ...] = ()
    """One per training recording: enough to know it again, too little to rebuild it."""
    parameters: dict[str, JsonValue]
    """What `Method.train` returned."""
