"""The parameters of the seasonal SIS model."""

from typing import Annotated, Self

from pydantic import model_validator

from ...scenario.base import (
    FERTILITY,
    RECOVERY,
    START,
    VERTICAL,
    InitialWithoutImmunity,
    Introduced,
    Scenario,
    check_parents,
)
from ...scenario.fields import About, Number, Part
from ...scenario.schedules import Schedule


def _swing(what: str) -> About:
    return About(
        f"Swing in {what}", "0.3 swings it 30% above and below its mean.", section="Seasons", high=1, axis="age"
    )


def _peak(what: str) -> About:
    return About(f"Peak of {what}", "0 is New Year, 0.5 the start of July.", "", "years", "Seasons", -100, 100)


class Season(Part):
    transmission_amplitude: Annotated[Schedule, _swing("transmission")] = 0.0
    transmission_peak: Annotated[Number, _peak("transmission")] = 0.0
    recovery_amplitude: Annotated[Schedule, _swing("recovery")] = 0.0
    recovery_peak: Annotated[Number, _peak("recovery")] = 0.0
    period: Annotated[
        Number, About("Period", "The length of one cycle.", "T", "years", "Seasons", 0.01, 100, (0.25, 5))
    ] = 1.0


class Sis(Scenario):
    fertility: Annotated[Schedule | None, FERTILITY] = None
    recovery: Annotated[Schedule, RECOVERY]
    vertical: Annotated[Number, VERTICAL] = 0.0
    season: Season = Season()
    initial: Annotated[InitialWithoutImmunity, START] = Introduced()

    @model_validator(mode="after")
    def _has_parents(self) -> Self:
        if self.vertical > 0:
            check_parents(self, "it says how old the parents of newborns are")
        return self
