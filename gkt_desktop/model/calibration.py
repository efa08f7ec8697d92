"""How a laboratory's cohort turns a test's statistic into a likelihood ratio."""

import math

from pydantic import Field

from gkt_desktop.model.stored import Stored


class Calibration(Stored):
    """The logarithm of the ratio is a test's information times (`slope` × its effect + `offset`)."""

    slope: float = Field(ge=0)
    offset: float
    knowing_people: int = Field(ge=1)
    unknowing_people: int = Field(ge=1)

    @property
    def bounds(self) -> tuple[float, float]:
        """So many people cannot show that a misleading result is rarer than once among them."""
        return 1 / self.knowing_people, float(self.unknowing_people)

    def ratio(self, effect: float, information: float) -> float:
        lowest, highest = self.bounds
        logarithm = information * (self.slope * effect + self.offset)
        return min(max(math.exp(min(logarithm, math.log(highest) + 1)), lowest), highest)
