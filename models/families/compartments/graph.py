"""A natural history as data: compartments, the flows between them, and where newborns begin."""

import difflib
from collections.abc import Iterator, Sequence
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from ...errors import InputError
from ...numerics.rounding import ROUNDING
from ...scenario.fields import About, Number, Part
from ...scenario.schedules import Schedule

MAX_COMPARTMENTS = 12
MAX_FLOWS = 30
MAX_BIRTHS = 30


def _usable(name: str) -> str:
    # A name is one step of a dotted path, as in initial.shares.I.
    if not name or name != name.strip() or "." in name or not name.isprintable():
        raise InputError(f'"{name}" cannot be a name. Use a few letters, with no full stop and no space at either end.')
    return name


Key = Annotated[str, Field(strict=True, max_length=30), AfterValidator(_usable)]
Label = Annotated[str, Field(strict=True, max_length=60)] | None
Source = Annotated[str, Field(strict=True, max_length=300)] | None  # where a value comes from, or "illustrative"
Flag = Annotated[bool, Field(strict=True)]

RATE = About(
    "Rate", "One over the mean wait: 52 a year is one week.", unit="per year",
    high=3000, usual=(0.01, 730), log=True, axis="age",  # the limit lets half a day be split into four stages
)  # fmt: skip
PROGRAMME = About(
    "Vaccination", "The rate at which people are vaccinated.", "θ(a)", "per year", "Vaccination",
    high=1e4, axis="age", shapes=("doses",),
)  # fmt: skip
INFECTION = About(
    "Relative risk", "Multiplies the force of infection on this flow.", unit="relative",
    high=1000, usual=(0, 2), axis="age",
)  # fmt: skip
SPLIT = About("Share", "The share of the flow that goes the other way.", high=1, axis="age")


class Compartment(Part):
    """`name` is what flows call it, such as "E"; `label` is what a reader sees, such as "Latent"."""

    name: Key
    infected: Flag = False
    infectiousness: Annotated[
        Number, About("Infectiousness", "1 is the usual, 0 a latent stage.", "c", "relative", high=1e6, usual=(0, 2))
    ] = 0.0
    label: Label = None
    source: Source = None

    @property
    def shown(self) -> str:
        return self.label or self.name

    @model_validator(mode="after")
    def _only_infected_infect(self) -> Self:
        if self.infectiousness and not self.infected:
            message = f'"{self.name}" is not infected, so it cannot infect. Mark it "infected", or use 0.'
            raise InputError(message, "infectiousness")
        return self


class Split(Part):
    to: Key
    share: Annotated[Schedule, SPLIT]
    source: Source = None


class Flow(Part):
    """Moves `rate`(a) of `origin` a year, or `infection`(a) times the force of infection."""

    origin: Key = Field(alias="from")
    to: Key
    rate: Annotated[Schedule | None, PROGRAMME] = None  # the widest limits; `about` has this flow's own
    infection: Annotated[Schedule | None, INFECTION] = None
    split: Split | None = None
    vaccination: Flag = False
    label: Label = None
    source: Source = None

    @property
    def arrow(self) -> str:
        return f"{self.origin} → {self.to}"

    @property
    def shown(self) -> str:
        return self.label or self.arrow

    @property
    def key(self) -> str:
        """The key that holds its schedule."""
        return "rate" if self.infection is None else "infection"

    @property
    def about(self) -> About:
        """The meaning and limits of its schedule."""
        return INFECTION if self.infection is not None else PROGRAMME if self.vaccination else RATE

    @property
    def targets(self) -> tuple[str, ...]:
        return (self.to, self.split.to) if self.split else (self.to,)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.rate is None) == (self.infection is None):
            raise InputError(f'give the flow {self.arrow} either a "rate" or an "infection", and not both.')
        if self.vaccination and self.rate is None:
            raise InputError(f'the flow {self.arrow} is by infection. Give a vaccination a "rate".', "vaccination")
        if self.origin == self.to:
            raise InputError(f"the flow {self.arrow} ends where it starts. Send it to another compartment.", "to")
        return self


class Birth(Part):
    """`share` of the children of parents in `parent` begin in `child`."""

    parent: Key
    child: Key
    share: Annotated[Number, About("Share of newborns", "Of the children of these parents.", high=1)]
    source: Source = None

    @property
    def shown(self) -> str:
        return f"Born {self.child} to parents in {self.parent}"


def check_name(name: str, names: Sequence[str], path: str) -> None:
    if name not in names:
        nearest = difflib.get_close_matches(name, names, n=1, cutoff=0)[0]
        raise InputError(f'there is no compartment "{name}". Add it, or use another, such as "{nearest}".', path)


def check(compartments: Sequence[Compartment], flows: Sequence[Flow], births: Sequence[Birth]) -> None:
    """Refuse a graph that makes no sense, naming the compartment, flow or birth at fault."""
    names = [compartment.name for compartment in compartments]
    infected = {compartment.name for compartment in compartments if compartment.infected}
    for number, name in enumerate(names):
        if name in names[:number]:
            raise InputError(f'two compartments are called "{name}". Rename one.', f"compartments.{number}.name")
    if names[0] in infected:
        message = f'"{names[0]}" comes first, so newborns begin in it. Put a compartment that is not infected first.'
        raise InputError(message, "compartments.0.infected")
    if not infected:
        raise InputError(f'none of {", ".join(names)} is infected. Mark one with "infected": true.', "compartments")
    for path, name in _references(flows, births):
        check_name(name, names, path)
    _check_routes(flows, infected, names[0])
    _check_births(births, infected)


def _references(flows: Sequence[Flow], births: Sequence[Birth]) -> Iterator[tuple[str, str]]:
    for number, flow in enumerate(flows):
        for key, name in zip(("from", "to", "split.to"), (flow.origin, *flow.targets), strict=False):
            yield f"flows.{number}.{key}", name
    for number, birth in enumerate(births):
        yield f"births.{number}.parent", birth.parent
        yield f"births.{number}.child", birth.child


def _check_routes(flows: Sequence[Flow], infected: set[str], first: str) -> None:
    entries = [
        (number, flow, target)
        for number, flow in enumerate(flows)
        for target in flow.targets
        if flow.origin not in infected and target in infected
    ]
    for number, flow, target in entries:
        if flow.infection is None:
            raise InputError(
                f'the flow {flow.origin} → {target} infects people at a fixed rate. Make it an "infection" flow, '
                'and use "external" for a source outside the population.',
                f"flows.{number}.rate",
            )
    if not entries:
        example = f"{first} → {min(infected)}"
        raise InputError(f'nobody can be infected. Add an "infection" flow, such as {example}.', "flows")


def _check_births(births: Sequence[Birth], infected: set[str]) -> None:
    given: dict[str, float] = {}
    for number, birth in enumerate(births):
        if birth.child in infected and birth.parent not in infected:
            raise InputError(
                f'parents in "{birth.parent}" are not infected, so their children cannot begin in "{birth.child}". '
                'Use "external" for a source outside the population.',
                f"births.{number}.child",
            )
        given[birth.parent] = given.get(birth.parent, 0) + birth.share
        if given[birth.parent] > 1 + ROUNDING:
            raise InputError(
                f'the shares of the children of "{birth.parent}" add up to {given[birth.parent]:g}. Use at most 1.',
                f"births.{number}.share",
            )
