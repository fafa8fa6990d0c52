"""The parameters of the SIR family."""

from typing import Annotated, Self

from pydantic import model_validator

from ...errors import InputError
from ...scenario.base import FERTILITY, RECOVERY, VERTICAL, Scenario, check_parents
from ...scenario.fields import MAX_AGE, About, Number, Part
from ...scenario.schedules import Schedule


class Campaign(Part):
    from_age: Annotated[
        Number, About("From age", "The youngest offered it.", unit="years", high=MAX_AGE, usual=(0, 50))
    ] = 1.0
    to_age: Annotated[Number, About("To age", "The oldest offered it.", unit="years", high=MAX_AGE, usual=(0, 50))] = (
        15.0
    )
    coverage: Annotated[Number, About("Protected", "The share of susceptibles whom it protects.", high=1)] = 0.8

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.to_age <= self.from_age:
            raise InputError(f"{self.to_age:g} is not above the youngest age, {self.from_age:g}. Raise it.", "to_age")
        return self


class Sir(Scenario):
    incidental = (*Scenario.incidental, "campaign")

    fertility: Annotated[Schedule | None, FERTILITY] = None
    recovery: Annotated[Schedule, RECOVERY]
    vaccination: Annotated[
        Schedule,
        About(
            "Vaccination", "The rate at which susceptibles are made immune.", "θ(a)", "per year", "Vaccination",
            high=1e4, axis="age", shapes=("doses",),
        ),
    ] = 0.0  # fmt: skip
    campaign: Annotated[
        Campaign | None, About("Catch-up campaign", "Vaccinates once, as the run starts.", section="Vaccination")
    ] = None

    @property
    def born_infected(self) -> float:
        return getattr(self, "vertical", 0.0)

    @property
    def outside(self) -> Schedule:
        return getattr(self, "external", 0.0)

    @model_validator(mode="after")
    def _has_parents(self) -> Self:
        if self.growing:
            check_parents(self, "it sets the population's growth")
        elif self.born_infected > 0:
            check_parents(self, "it says how old the parents of newborns are")
        return self


class SirVertical(Sir):
    vertical: Annotated[Number, VERTICAL] = 0.0

    @property
    def growing(self) -> bool:
        return True


class SirExternal(Sir):
    vertical: Annotated[Number, VERTICAL] = 0.0
    external: Annotated[
        Schedule,
        About(
            "Outside force of infection", "Infection from animals or the environment.", "g(a)", "per year",
            "Outside source", high=100, usual=(0, 0.01), axis="age",
        ),
    ] = 0.0  # fmt: skip
