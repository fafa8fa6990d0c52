"""What a fit returns."""

from dataclasses import dataclass

from ...numerics.curves import Array
from ...scenario.base import Scenario
from ...tabular import Tabular

Interval = tuple[float, float | None]  # 95%, by profile likelihood; None where the survey sets no upper limit


@dataclass(frozen=True)
class Estimate:
    """A freed number. For a drawn curve it is the multiplier of that curve as it was before the fit."""

    path: str
    name: str
    unit: str
    value: float
    interval: Interval
    informed: bool  # False where the survey sets neither limit


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Tabular):
    scenario: Scenario  # with the fitted values in it, and their intervals as its `uncertain` ranges
    r0: float  # with the scenario's vaccination
    r0_interval: Interval
    r0_unvaccinated: float
    r0_unvaccinated_interval: Interval
    estimates: tuple[Estimate, ...]
    parameters: int  # how many were fitted, the strength and a freed curve's included
    force_of_infection: float  # a year, averaged over the susceptible
    deviance: float
    degrees_of_freedom: int
    aic: float
    ages: Array  # of the rows that were used
    residuals: Array  # deviance residuals at those ages
    curve: tuple[Array, Array]  # (ages, fitted share testing positive)
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def strength(self) -> float:
        return self.scenario.strength
