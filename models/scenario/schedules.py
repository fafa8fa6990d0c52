"""The forms that a schedule takes in a scenario, and the curve that each stands for."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field, TypeAdapter, model_validator
from scipy.special import erf, exprel

from ..errors import InputError
from ..numerics.curves import Curve, constant, piecewise
from . import countries
from .fields import MAX_AGE, MAX_POINTS, About, Ages, Amount, Number, Part, check_range, one_of

# Stands for −ln(1 − coverage) at coverage 1: nobody is left, and the meshes take it as a jump.
FULL_COVERAGE = 1e6
_BELL_BREAKS = np.array([-6, -3.5, -1.5, 0, 1.5, 3.5, 6])  # widths from the centre, so that a mesh cannot step over it


def _age(label: str, help: str) -> About:
    return About(label, help, unit="years", high=MAX_AGE, usual=(0, 100))


class Points(Part):
    kind: Literal["linear", "steps"]
    at: Ages
    values: Annotated[tuple[Amount, ...], Field(max_length=MAX_POINTS)]

    @model_validator(mode="after")
    def _paired(self) -> "Points":
        if len(self.at) != len(self.values):
            raise InputError(f'{len(self.values)} values for {len(self.at)} ages. Give one for each in "at".', "values")
        return self

    def curve(self) -> Curve:
        return piecewise(self.at, self.values, joined=self.kind == "linear")


class Bell(Part):
    """base + (peak − base) exp(−(a − centre)² / 2 width²)"""

    kind: Literal["bell"]
    base: Annotated[Number, About("Far from the peak", "The value that the curve falls away to.")]
    peak: Annotated[Number, About("At the peak", "The value at the centre.")]
    centre: Annotated[Number, _age("Centre", "Where the peak is.")]
    width: Annotated[Number, About("Width", "One standard deviation.", unit="years", low=0.05, high=200, usual=(1, 30))]

    def curve(self) -> Curve:
        rise, centre, scale = self.peak - self.base, self.centre, self.width * math.sqrt(2)
        area = rise * scale * math.sqrt(math.pi) / 2
        return Curve(
            lambda a: self.base + rise * np.exp(-(((a - centre) / scale) ** 2)),
            lambda a: self.base * a + area * (erf((a - centre) / scale) + erf(centre / scale)),
            centre + self.width * _BELL_BREAKS,
        )


class Ramp(Part):
    """`low` up to `start`, `high` from `end`, and a straight line between."""

    kind: Literal["ramp"]
    start: Annotated[Number, _age("Starts", "Where the curve begins to change.")]
    end: Annotated[Number, _age("Ends", "Where it levels off.")]
    low: Annotated[Number, About("Before", "The value up to the start.")]
    high: Annotated[Number, About("After", "The value from the end on.")]

    @model_validator(mode="after")
    def _ordered(self) -> "Ramp":
        if self.end <= self.start:
            raise InputError(f"the ramp ends at {self.end:g}. Let it end after its start, {self.start:g}.", "end")
        return self

    def curve(self) -> Curve:
        return piecewise([self.start, self.end], [self.low, self.high], joined=True)


class Gompertz(Part):
    """makeham + scale exp(slope a)"""

    kind: Literal["gompertz"]
    makeham: Annotated[Number, About("At every age", "Deaths that do not depend on age.", usual=(0, 0.02))]
    scale: Annotated[Number, About("Ageing, at birth", "The part that grows with age.", usual=(1e-6, 1e-3), log=True)]
    slope: Annotated[Number, About("Rate of ageing", "0.087 doubles in eight years.", high=1, usual=(0.05, 0.12))]

    def curve(self) -> Curve:
        return Curve(
            lambda a: self.makeham + self.scale * np.exp(self.slope * a),
            lambda a: a * (self.makeham + self.scale * exprel(self.slope * a)),
            np.empty(0),
        )


_WINDOW = About("Given over", "The span of ages.", unit="years", low=0.001, high=MAX_AGE, usual=(0.05, 2))


class Dose(Part):
    age: Annotated[Number, _age("Age", "The age at which the dose is first offered.")]
    coverage: Annotated[Number, About("Coverage", "The share who get the dose.", high=1)]
    efficacy: Annotated[Number, About("Efficacy", "The share of them whom it protects.", high=1)] = 1.0
    window: Annotated[Number | None, _WINDOW] = None


Reach = Literal["independent", "same"]


class Doses(Part):
    """Each dose is a constant rate over its window of ages.

    With `reach` "independent" each dose finds people afresh. With "same", a dose with coverage c finds the share c who
    are easiest to reach, so a later dose mostly goes to those who had the earlier ones.
    """

    kind: Literal["doses"]
    doses: Annotated[tuple[Dose, ...], Field(max_length=50)]
    window: Annotated[Number, _WINDOW] = 0.25
    reach: Reach = "independent"

    def span(self, dose: Dose) -> tuple[float, float]:
        """The ages between which `dose` is given."""
        return dose.age, dose.age + (dose.window or self.window)

    def _protected_by_each(self, doses: list[Dose]) -> list[float]:
        """The share that each dose protects, of those whom the doses before it left unprotected."""
        if self.reach == "independent":
            return [dose.coverage * dose.efficacy for dose in doses]
        # People are ranked from easiest to hardest to reach, and grouped by the doses that they get.
        ranks = np.unique([0, 1, *(dose.coverage for dose in doses)])
        unprotected, shares = np.diff(ranks), []
        for dose in doses:
            protected = unprotected * dose.efficacy * (ranks[1:] <= dose.coverage)
            left = unprotected.sum()
            shares.append(float(protected.sum() / left) if left else dose.coverage * dose.efficacy)
            unprotected = unprotected - protected
        return shares

    def curve(self) -> Curve:
        doses = sorted(self.doses, key=self.span)
        spans = [self.span(dose) for dose in doses]
        at = np.unique([0, *(age for span in spans for age in span)])
        rates = np.zeros(len(at))
        for protected, (start, end) in zip(self._protected_by_each(doses), spans, strict=True):
            hazard = -math.log1p(-protected) if protected < 1 else FULL_COVERAGE
            rates[(at >= start) & (at < end)] += hazard / (end - start)
        return piecewise(at, rates, joined=False)


class CountrySchedule(Part):
    kind: Literal["country"]
    code: countries.Code
    year: countries.Year
    by_age: Annotated[bool, Field(strict=True)] | None = None  # fertility: the real rates, in place of the triangle


Shape = Points | Bell | Ramp | Gompertz | Doses | CountrySchedule
FORMS: dict[str, type[Part]] = {
    "linear": Points,
    "steps": Points,
    "bell": Bell,
    "ramp": Ramp,
    "gompertz": Gompertz,
    "doses": Doses,
    "country": CountrySchedule,
}
COMMON_SHAPES = ("linear", "steps", "bell", "ramp")

if TYPE_CHECKING:
    Schedule = float | Shape
else:
    Schedule = one_of("kind", FORMS, untagged=Number, expected="a number, or ")


_READER: TypeAdapter[Any] = TypeAdapter(Schedule)


def parsed(data: Any) -> Schedule:
    return _READER.validate_python(data)


@lru_cache(maxsize=256)
def curve(schedule: float | Shape, key: str = "") -> Curve:
    """The function that a schedule stands for. A country needs the `key`: "mortality" or "fertility"."""
    if isinstance(schedule, CountrySchedule):
        return as_points(schedule, key).curve()
    return constant(schedule) if isinstance(schedule, int | float) else schedule.curve()


def as_points(schedule: CountrySchedule, key: str) -> Points:
    return Points.model_validate(countries.schedule(key, schedule.code, schedule.year, bool(schedule.by_age)))


def check(schedule: float | Shape, about: About, path: str, end: float) -> None:
    """Refuse a form that this parameter cannot take, or values outside its limits on [0, end]."""
    if isinstance(schedule, float):
        return
    allowed = (*COMMON_SHAPES, *about.shapes)
    if schedule.kind not in allowed:
        raise InputError(f'"{schedule.kind}" cannot be used here. Use a number or one of: {", ".join(allowed)}.', path)
    if isinstance(schedule, Points):
        check_range(max(schedule.values), about, path)
    elif isinstance(schedule, Bell | Ramp | Gompertz):
        check_range(schedule.curve().extremes(0, end)[1], about, path)


def scaled(schedule: float | Shape, factor: float, key: str = "") -> Any:
    """The schedule times `factor`, as it would stand in a file. Doses scale their coverage, up to 1."""
    if isinstance(schedule, int | float):
        return schedule * factor
    data = (as_points(schedule, key) if isinstance(schedule, CountrySchedule) else schedule).model_dump(mode="json")
    for name in data.keys() & {"base", "peak", "low", "high", "makeham", "scale"}:
        data[name] *= factor
    if "values" in data:
        data["values"] = [value * factor for value in data["values"]]
    for dose in data.get("doses", ()):
        dose["coverage"] = min(1.0, dose["coverage"] * factor)
    return data
