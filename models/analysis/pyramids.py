"""The model's age structure against that of the country whose rates it has."""

from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..numerics.curves import Array
from ..scenario import countries
from ..scenario.base import Scenario
from ..scenario.demography import population
from ..scenario.schedules import CountrySchedule

# Mean ages that differ by more than this share are far apart. Cases per head then differ by about as much.
_FAR = 0.15


@dataclass(frozen=True, eq=False)
class Pyramid:
    """A country's real population, within the model's ages."""

    country: str
    year: int
    ages: Array  # the middles of its age groups
    density: Array  # share of people per year of age
    mean_age: float
    people: float

    def far_from(self, scenario: Scenario) -> bool:
        return abs(mean_age(scenario) / self.mean_age - 1) > _FAR


def mean_age(scenario: Scenario) -> float:
    """The mean age of the model's population."""
    people = population(scenario)
    nodes = people.mesh.nodes
    return float(people.mesh.weights @ (nodes * people.density(nodes)))


def real_pyramid(scenario: Scenario) -> Pyramid | None:
    """The population of the country whose mortality the scenario has. None unless it models everyone from birth."""
    place, (youngest, oldest) = scenario.mortality, scenario.ages
    if not isinstance(place, CountrySchedule) or youngest > 0:
        return None
    edges, shares = countries.pyramid(place.code, place.year)
    middles, widths = (edges[:-1] + edges[1:]) / 2, edges[1:] - edges[:-1]
    within = middles < oldest
    if not (covered := float(shares[within].sum())):
        return None
    ages, shares = middles[within], shares[within] / covered
    people = covered * countries.size(place.code, place.year)
    return Pyramid(
        countries.names()[place.code], place.year, ages, shares / widths[within], float(ages @ shares), people
    )


def _closer(scenario: Scenario, real: Pyramid, changes: dict[str, Any]) -> bool:
    try:
        gap = abs(mean_age(scenario.replace(changes)) - real.mean_age)
    except InputError:  # such as a fertility that leads to no stable population
        return False
    return gap < abs(mean_age(scenario) - real.mean_age)


def growing_version(scenario: Scenario, real: Pyramid) -> dict[str, Any] | None:
    """The changes that let a stationary population grow or shrink, if the model can and that brings it closer."""
    if scenario.growing:
        return None
    changes: dict[str, Any] = {}
    if getattr(scenario, "fertility", None) is None:
        changes["fertility"] = scenario.to_dict()["mortality"] | {"by_age": True}
    if "population" in type(scenario).model_fields:
        changes["population"] = "stable"
    elif scenario.model == "sir":
        changes["model"] = "sir-vertical"  # the same equations, while nobody is born infected
    else:
        return None
    return changes if _closer(scenario, real, changes) else None


def held_version(scenario: Scenario, real: Pyramid) -> dict[str, Any] | None:
    """The changes that hold the population at the country's real pyramid, if the model can."""
    if "population" not in type(scenario).model_fields:
        return None
    changes = {"population": scenario.to_dict()["mortality"]}
    return changes if _closer(scenario, real, changes) else None
