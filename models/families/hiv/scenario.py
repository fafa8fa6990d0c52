"""The parameters of the HIV model."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import model_validator

from ...errors import InputError
from ...scenario.base import START, InitialWithoutImmunity, Introduced, Scenario, multiplier
from ...scenario.fields import MAX_AGE, About, Number, Part, one_of
from ...scenario.schedules import Schedule

_SLOPE = About(
    "Partners per head",
    "Partners a year for each man in the population.",
    "k",
    low=1e-12,
    high=1e6,
    usual=(1e-5, 1e-2),
    log=True,
)
_LIMIT = About("New partners", "In a large population.", "m", "per year", low=1e-6, high=1e6, usual=(1, 50))


class MassAction(Part):
    title = "In proportion to the population"
    law: Literal["mass-action"]
    slope: Annotated[Number, _SLOPE]


class Constant(Part):
    title = "Constant"
    law: Literal["constant"]
    limit: Annotated[Number, _LIMIT]


class Saturating(Part):
    title = "Saturating"
    law: Literal["saturating"]
    slope: Annotated[Number, _SLOPE]
    limit: Annotated[Number, _LIMIT]


if TYPE_CHECKING:
    Partners = MassAction | Constant | Saturating
else:
    Partners = one_of("law", {"constant": Constant, "mass-action": MassAction, "saturating": Saturating})

_COURSE, _SINCE = "Course of infection", "time since infection"


class Hiv(Scenario):
    min_age: Annotated[
        Number,
        About("Age at entry", "When men become sexually active.", "", "years", "Population", 0, MAX_AGE, (12, 30)),
    ]
    entrants: Annotated[
        Number,
        About("Entrants", "Men who join, all susceptible.", "B", "per year", "Population", 1e-6, 1e9, (100, 1e5), True),
    ]
    partners: Annotated[
        Partners,
        About(
            "Partner change",
            "How the rate of new partners follows the population's size.",
            "C(P)",
            section="Transmission",
        ),
    ]
    infectivity: Annotated[
        Schedule, multiplier("Infectivity", "How it changes as the infection goes on.", _COURSE, _SINCE)
    ] = 1.0
    progression: Annotated[
        Schedule,
        About(
            "Progression to AIDS",
            "The rate of developing AIDS.",
            "γ(τ)",
            "per year",
            _COURSE,
            high=730,
            usual=(0, 0.5),
            axis=_SINCE,
        ),
    ]
    progression_by_age: Annotated[
        Schedule, multiplier("Progression by age", "Multiplies that rate, by the age at infection.", _COURSE)
    ] = 1.0
    aids_mortality: Annotated[
        Schedule,
        About(
            "Death rate with AIDS",
            "On top of other causes.",
            "δ(τ)",
            "per year",
            _COURSE,
            high=730,
            usual=(0, 2),
            axis="time since AIDS",
        ),
    ] = 0.5
    initial: Annotated[InitialWithoutImmunity, START] = Introduced()

    @property
    def ages(self) -> tuple[float, float]:
        return self.min_age, self.max_age

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.max_age < self.min_age + 1:
            raise InputError(f"men enter at {self.min_age:g}. Let them leave at least a year later.", "max_age")
        return self
