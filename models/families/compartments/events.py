"""What changes with the date: seasons, measures and campaigns."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...errors import InputError
from ...scenario.fields import MAX_AGE, MAX_YEARS, About, Number, Part
from ...scenario.schedules import Schedule
from .graph import Label

MAX_EVENTS = 20  # measures, campaigns or school terms
Setting = Literal["home", "school", "work", "community"]
Fraction = Annotated[Number, Field(ge=0, le=1)]


def date(label: str, help: str = "Counted from the start of the run.") -> About:
    return About(label, help, unit="years", high=MAX_YEARS, usual=(0, 2))


class Season(Part):
    """Transmission is multiplied by 1 + amplitude(a) z(t), where z is a cosine or follows `terms`."""

    period: Annotated[
        Number, About("Period", "The length of one cycle.", "T", "years", "Seasons", 0.01, 100, (0.25, 5))
    ] = 1.0
    transmission_amplitude: Annotated[
        Schedule,
        About(
            "Swing in transmission", "At 0.3, the low season is 30% below the mean.",
            section="Seasons", high=1, axis="age",
        ),
    ] = 0.0  # fmt: skip
    transmission_peak: Annotated[
        Number,
        About("Peak of transmission", "0 is New Year, 0.5 the start of July.", "", "years", "Seasons", -100, 100),
    ] = 0.0
    # The [from, to] fractions of the period in which schools are open.
    terms: Annotated[tuple[tuple[Fraction, Fraction], ...], Field(min_length=1, max_length=MAX_EVENTS)] | None = None

    @model_validator(mode="after")
    def _terms_in_order(self) -> Self:
        if self.terms is None:
            return self
        if self.transmission_peak:
            raise InputError('school terms have no peak. Give either "terms" or "transmission_peak".', "terms")
        for start, end in self.terms:
            if end <= start:
                raise InputError(f"a term runs from {start:g} to {end:g}. Let it end after it starts.", "terms")
        for (_, end), (start, _) in pairwise(sorted(self.terms)):
            if start < end:
                raise InputError(f"one term starts at {start:g}, before another ends at {end:g}. Part them.", "terms")
        return self


class Measure(Part):
    """From `start` to `to`, β(a, b) is multiplied by √(contacts(a) contacts(b)), in one `setting` or in all."""

    start: Annotated[Number, date("Starts")] = Field(alias="from")
    to: Annotated[Number, date("Ends")]
    contacts: Annotated[Schedule, About("Contacts", "1 is as usual, 0 is none.", unit="relative", high=100, axis="age")]
    setting: Setting | None = None
    label: Label = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.to <= self.start:
            raise InputError(f'the measure ends at {self.to:g}. Let it end after "from", {self.start:g}.', "to")
        return self


class Campaign(Part):
    """Vaccinates once: `coverage` of those in an age range take the programme's flows."""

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


class DatedCampaign(Campaign):
    time: Annotated[Number, date("Date")] = 0.0
