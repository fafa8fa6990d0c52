"""The parameters of the SIR family."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import model_validator

from ...scenario.base import FERTILITY, RECOVERY, VERTICAL, Scenario, check_parents
from ...scenario.fields import About, Number
from ...scenario.schedules import Schedule
from ..compartments.events import Campaign
from ..compartments.graph import PROGRAMME
from ..compartments.scenario import EXTERNAL


class Sir(Scenario):
    incidental = (*Scenario.incidental, "campaign")

    fertility: Annotated[Schedule | None, FERTILITY] = None
    recovery: Annotated[Schedule, RECOVERY]
    vaccination: Annotated[Schedule, replace(PROGRAMME, help="The rate at which susceptibles are made immune.")] = 0.0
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
    external: Annotated[Schedule, EXTERNAL] = 0.0
