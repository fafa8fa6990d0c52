"""The parameters of the model `compartments`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from ...errors import InputError
from ...numerics.rounding import ROUNDING
from ...scenario import schedules
from ...scenario.base import FERTILITY, START, Endemic, Scenario, Seeded, check_parents
from ...scenario.demography import population
from ...scenario.fields import About, Number, Part, check_range, walk
from ...scenario.schedules import Schedule
from . import graph
from .events import MAX_EVENTS, DatedCampaign, Measure, Season, date
from .graph import Birth, Compartment, Flow, Key
from .introduction import Introduction

EXTERNAL = About(
    "Outside force of infection", "Infection from animals or the environment.", "g(a)", "per year",
    "Outside source", high=100, usual=(0, 0.01), axis="age",
)  # fmt: skip
PYRAMID = About(
    "People by age", "Held fixed. Only its shape counts.", "ψ(a)", "relative", "Population",
    axis="age", shapes=("country",),
)  # fmt: skip
STARTING_SHARE = About("Share at the start", high=1, axis="age")


class _Frozen(dict[str, Any]):
    """Scenarios are the keys of caches, so all that they hold must hash."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


class Shares(Part):
    """The share of each age in some compartments; the rest are in the first."""

    title = "From given shares"
    shares: Annotated[dict[Key, Schedule], Field(max_length=graph.MAX_COMPARTMENTS), AfterValidator(_Frozen)]


def _start_form(value: Any) -> str | None:
    keys = value if isinstance(value, dict) else vars(value) if isinstance(value, Part) else None
    if keys is None:
        return None
    if "from" in keys or "origin" in keys:
        return "<endemic>"
    return "<plain>" if (keys and keys.keys() <= Seeded.model_fields.keys()) or not keys else "<shares>"


def _population_form(value: Any) -> str | None:
    if isinstance(value, str):
        return "<named>" if value in ("stationary", "stable") else None
    return "<plain>"


def _choice(form: Any, message: str) -> Discriminator:
    return Discriminator(form, custom_error_type="form", custom_error_message=message)


if TYPE_CHECKING:
    Start = Seeded | Shares | Endemic
    People = Literal["stationary", "stable"] | Schedule
else:
    Start = Annotated[
        Annotated[Endemic, Tag("<endemic>")] | Annotated[Shares, Tag("<shares>")] | Annotated[Seeded, Tag("<plain>")],
        _choice(_start_form, 'Give {"shares": {name: share}}, or {"from": "endemic"}.'),
    ]
    People = Annotated[
        Annotated[str, Tag("<named>")] | Annotated[Schedule, Tag("<plain>")],
        _choice(_population_form, 'Give "stationary", "stable", or a schedule of people by age.'),
    ]


class Compartments(Scenario):
    """Any natural history.

    `initial` is `Shares`, an `Endemic` state, or `Seeded`: the infection-free state, in which `infected` of the first
    compartment have just been infected. If it has `immune`, that share is vaccinated or else recovered.
    """

    incidental = (*Scenario.incidental, "measures", "campaigns", "programme_from", "people", "outbreak")

    compartments: Annotated[tuple[Compartment, ...], Field(min_length=1, max_length=graph.MAX_COMPARTMENTS)]
    flows: Annotated[tuple[Flow, ...], Field(max_length=graph.MAX_FLOWS)]
    births: Annotated[tuple[Birth, ...], Field(max_length=graph.MAX_BIRTHS)] = ()
    fertility: Annotated[Schedule | None, FERTILITY] = None
    population: People = "stationary"
    people: Annotated[
        Number | None,
        About("People", "Turns shares into counts.", "N", "", "Population", 1, 1e11, (1e3, 1e9), log=True),
    ] = None
    external: Annotated[Schedule, EXTERNAL] = 0.0
    season: Season = Season()
    measures: Annotated[tuple[Measure, ...], Field(max_length=MAX_EVENTS)] = ()
    campaigns: Annotated[tuple[DatedCampaign, ...], Field(max_length=MAX_EVENTS)] = ()
    programme_from: Annotated[
        Number, replace(date("Programme starts", "In the run; R0 and the states have it running."), section="Outbreak")
    ] = 0.0
    outbreak: Introduction = Introduction()
    initial: Annotated[Start, START] = Seeded()  # type: ignore[assignment]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(compartment.name for compartment in self.compartments)

    @property
    def growing(self) -> bool:
        return self.population == "stable"

    @property
    def pyramid(self) -> Schedule | None:
        """The people by age, if they are held fixed."""
        return None if isinstance(self.population, str) else self.population

    @property
    def seasonal(self) -> bool:
        return bool(self.curve("season.transmission_amplitude").integral(self.max_age) > 0)

    @property
    def averaged(self) -> bool:
        return self.seasonal

    @property
    def vaccination_paths(self) -> tuple[str, ...]:
        """The paths of the schedules that vaccinate."""
        return tuple(f"flows.{number}.rate" for number, flow in enumerate(self.flows) if flow.vaccination)

    def with_programme(self, schedule: Any) -> Self:
        """With `schedule`, as it would stand in a file, in place of the vaccination. 0 removes it.

        Flows that share the first one's schedule take the new one, and any others stop. Where there is no such flow,
        one is added from the first compartment to a new one, which protects for life.
        """
        if self.vaccination_paths:
            first = self.value_at(self.vaccination_paths[0])
            changes = {path: schedule if self.value_at(path) == first else 0.0 for path in self.vaccination_paths}
        elif schedule == 0:
            return self
        else:
            name = next(name for k in count(1) if (name := f"V{k}" if k > 1 else "V") not in self.names)
            flow = {"from": self.names[0], "to": name, "rate": schedule, "vaccination": True, "label": "Vaccination"}
            data = self.to_dict()
            changes = {
                "compartments": [*data["compartments"], {"name": name, "label": "Vaccinated"}],
                "flows": [*data["flows"], flow],
            }
        return cast(Self, self.replace(changes))

    def value_at(self, path: str) -> Any:
        if path.startswith("initial.shares.") and isinstance(self.initial, Shares):
            return self.initial.shares[path.removeprefix("initial.shares.")]
        return super().value_at(path)

    def listed(self) -> Iterator[tuple[str, About, Any]]:
        """The parameters inside lists, which `walk` passes by, each labelled with what it belongs to."""
        for number, compartment in enumerate(self.compartments):
            for path, about, value in walk(compartment, f"compartments.{number}.") if compartment.infected else ():
                yield path, replace(about, label=f"Infectiousness of {compartment.shown}"), value
        for number, flow in enumerate(self.flows):
            label = f"{flow.label} ({flow.arrow})" if flow.label else f"{flow.about.label} {flow.arrow}"
            yield f"flows.{number}.{flow.key}", replace(flow.about, label=label), getattr(flow, flow.key)
            if flow.split:
                label = f"Share of {flow.arrow} that goes to {flow.split.to}"
                yield f"flows.{number}.split.share", replace(graph.SPLIT, label=label), flow.split.share
        for number, birth in enumerate(self.births):
            for path, about, value in walk(birth, f"births.{number}."):
                yield path, replace(about, label=birth.shown), value
        for number, measure in enumerate(self.measures):
            yield next(entry for entry in walk(measure, f"measures.{number}.") if entry[1].axis)
        for name, share in self.initial.shares.items() if isinstance(self.initial, Shares) else ():
            yield f"initial.shares.{name}", replace(STARTING_SHARE, label=f"{name} at the start"), share

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        graph.check(self.compartments, self.flows, self.births)
        pyramid = [] if self.pyramid is None else [("population", PYRAMID, self.pyramid)]
        for path, about, value in [*self.listed(), *pyramid]:
            if isinstance(value, float):
                check_range(value, about, path)
            else:
                schedules.check(value, about, path, self.max_age)
        self._check_population()
        self._check_events()
        if isinstance(self.initial, Shares):
            self._check_shares(self.initial)
        return self

    def _check_population(self) -> None:
        if self.growing:
            check_parents(self, "it sets the population's growth")
        elif any(birth.share for birth in self.births):
            check_parents(self, "it says how old the parents of newborns are")
        if self.pyramid is not None and not population(self).births and any(birth.share for birth in self.births):
            raise InputError("there is nobody of an age to give birth. Add people at those ages.", "population")

    def _check_events(self) -> None:
        for number, measure in enumerate(self.measures):
            if measure.setting and self.transmission.mixing.kind != "country":
                raise InputError(
                    f"only a country's contacts are known by setting. Use a country's mixing, or remove "
                    f'"{measure.setting}" to change all contacts.',
                    f"measures.{number}.setting",
                )
        if self.campaigns and not self.vaccination_paths:
            message = 'no flow says where the vaccinated go. Add one with "vaccination": true; its rate may be 0.'
            raise InputError(message, "campaigns")

    def _check_shares(self, initial: Shares) -> None:
        for name in initial.shares:
            graph.check_name(name, self.names, f"initial.shares.{name}")
        curves = [self.curve(f"initial.shares.{name}") for name in initial.shares]
        breaks = np.concatenate([[0, self.max_age], *(curve.breaks for curve in curves)])
        age = np.clip(np.r_[breaks, np.nextafter(breaks, 0)], 0, np.nextafter(self.max_age, 0))
        total = sum((curve(age) for curve in curves), np.zeros(len(age)))
        if total.max() > 1 + ROUNDING:
            message = f"at age {age[total.argmax()]:.4g} the shares add up to {total.max():.6g}. Use at most 1."
            raise InputError(message, "initial.shares")
