"""The stable population that a life table and a fertility schedule lead to."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from ..errors import InputError
from ..numerics.curves import Array, Curve
from ..numerics.mesh import Mesh, hazard_resolved
from . import schedules
from .base import Scenario
from .schedules import Schedule

_FASTEST = 0.5  # a year, either way
_WIDEST = 5  # years in one element: five nodes integrate a survival curve over that to rounding error
_EMPTY_PYRAMID = 1e-100  # a pyramid's total, below which it cannot be scaled to shares
_GROWTH_TOLERANCE = 1e-14  # a year: to the last digit, since every age's share follows from it


@dataclass(frozen=True, eq=False)
class Population:
    """Ages from `start` to `end`, growing at the rate `growth`."""

    start: float
    end: float
    mortality: Curve
    fertility: Curve
    growth: float
    mesh: Mesh
    size: float  # people per newborn a year; life expectancy if the population is stationary
    births: float
    pyramid: Curve | None = None  # people by age, held fixed whatever the mortality; `size` is then its integral

    def survival(self, age: Array) -> Array:
        """ℓ(a), since entry."""
        return np.exp(self.mortality.integral(self.start) - self.mortality.integral(age))

    def density(self, age: Array) -> Array:
        """ψ(a), which integrates to 1."""
        if self.pyramid:
            return self.pyramid(age) / self.size
        return self.survival(age) * np.exp(-self.growth * (age - self.start)) / self.size

    def parents(self, age: Array) -> Array:
        """π(a), which integrates to 1, or is 0 if there is no fertility."""
        return self.fertility(age) * self.density(age) * (self.size / self.births if self.births else 0.0)

    def shares(self, edges: Array) -> Array:
        """The share of people between each edge and the next."""
        mesh = Mesh(np.union1d(self.mesh.edges, np.clip(edges, self.start, self.end)))
        group = np.searchsorted(edges, mesh.nodes)
        return np.bincount(group, mesh.weights * self.density(mesh.nodes), len(edges) + 1)[1:-1].astype(float)

    def elasticities(self, mesh: Mesh, by_density: Array, by_parents: Array, growing: bool) -> tuple[Array, Array]:
        """Turns elasticities to ψ and π, as densities at the nodes, into those to mortality and fertility."""
        age, parents = mesh.nodes, self.parents(mesh.nodes)
        by_fertility = by_parents - (mesh.weights @ by_parents) * parents
        if self.pyramid:
            return np.zeros(len(age)), by_fertility
        by_survival = by_density - (mesh.weights @ by_density) * self.density(age) + by_fertility
        if growing:
            through_growth = -(mesh.weights @ (age * by_survival)) * parents / (mesh.weights @ (age * parents))
            by_fertility, by_survival = by_fertility + through_growth, by_survival + through_growth
        return -self.mortality(age) * (mesh.weights @ by_survival - mesh.cumulative(by_survival)), by_fertility


def population(scenario: Scenario) -> Population:
    """In a `growing` model the growth rate solves the Euler–Lotka equation; otherwise it is 0."""
    fertility = getattr(scenario, "fertility", None) or 0.0
    if (pyramid := getattr(scenario, "pyramid", None)) is not None:
        return _held_fixed(scenario.max_age, scenario.mortality, fertility, pyramid)
    return _population(*scenario.ages, scenario.mortality, fertility, scenario.growing)


@lru_cache(maxsize=32)
def _held_fixed(end: float, deaths: Schedule, births: Schedule, people: Schedule) -> Population:
    mortality, fertility = schedules.curve(deaths, "mortality"), schedules.curve(births, "fertility")
    pyramid = schedules.curve(people, "population")
    mesh = Mesh.fitted(0, end, [pyramid.breaks, fertility.breaks], _WIDEST)
    lived = mesh.weights * pyramid(mesh.nodes)
    if not lived.sum() > _EMPTY_PYRAMID:
        raise InputError(f"there is nobody under age {end:g}. Give a schedule that is above 0 somewhere.", "population")
    born = float(lived @ fertility(mesh.nodes))
    return Population(0, end, mortality, fertility, 0.0, mesh, float(lived.sum()), born, pyramid)


@lru_cache(maxsize=32)
def _population(start: float, end: float, deaths: Schedule, births: Schedule, growing: bool) -> Population:
    mortality, fertility = schedules.curve(deaths, "mortality"), schedules.curve(births, "fertility")
    mesh = Mesh.fitted(start, end, [mortality.breaks, fertility.breaks], _WIDEST, [hazard_resolved(mortality, start)])
    age = mesh.nodes - start
    lived = mesh.weights * np.exp(mortality.integral(start) - mortality.integral(mesh.nodes))
    born = lived * fertility(mesh.nodes)
    growth = _lotka(age, born) if growing else 0.0
    discount = np.exp(-growth * age)
    return Population(start, end, mortality, fertility, growth, mesh, float(lived @ discount), float(born @ discount))


def _lotka(age: Array, born: Array) -> float:
    def surplus(rate: float) -> float:
        return float(born @ np.exp(-rate * age)) - 1

    if surplus(_FASTEST) > 0:
        raise InputError(f"the population would grow by over {_FASTEST:.0%} a year. Lower fertility.", "fertility")
    if surplus(-_FASTEST) < 0:
        raise InputError(
            f"the population would shrink by over {_FASTEST:.0%} a year. Raise fertility or lower mortality.",
            "fertility",
        )
    return float(brentq(surplus, -_FASTEST, _FASTEST, xtol=_GROWTH_TOLERANCE))


def remarks(scenario: Scenario) -> list[str]:
    """What a reader must know about how this population was made."""
    if getattr(scenario, "pyramid", None) is not None:
        notes = ["The population's age structure is held fixed, so the death rate plays no part."]
    elif scenario.growing:
        people = population(scenario)
        trend = "grows" if people.growth >= 0 else "shrinks"
        notes = [
            f"The population has the stable age structure of its rates, and {trend} by {abs(people.growth):.2%} a year."
        ]
    else:
        notes = ["The population is stationary: births replace deaths, so only the shape of fertility counts."]
    fertility = getattr(scenario, "fertility", None)
    if isinstance(fertility, schedules.CountrySchedule) and not fertility.by_age:
        notes.append(
            "The country data have only a crude birth rate, so fertility is a triangle over ages 15 to 50, "
            "peaking at 27, that gives the real population that birth rate."
        )
    return notes
