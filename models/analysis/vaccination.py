"""Whom to vaccinate: the coverage that stops transmission, and the infections and harm at lower coverage.

Here R is the reproduction number with the programme running, which results call `r0`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import groupby
from typing import get_args

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ..errors import InputError, SolverError
from ..numerics import work
from ..numerics.curves import Array
from ..scenario import schedules
from ..scenario.base import Scenario
from ..scenario.schedules import Dose, Doses, Reach
from ..tabular import Tabular
from . import endemic, systems

# `harm_by_coverage` uses this where a scenario has no `harm`: infection in the childbearing years, as for rubella.
PREGNANCY = {"kind": "linear", "at": [15, 27, 45], "values": [0, 1, 0]}

REACHES: tuple[Reach, ...] = get_args(Reach)

COVERAGE_TOLERANCE = 1e-5  # two levels must agree on a critical coverage to this
_ROOT_TOLERANCE = 1e-7
_NEARBY = 1e-4  # a finer level looks for the root this close to the coarser one's, before it looks everywhere
_FASTEST_RATE = 52.0  # a year: no programme reaches people in less than a week, so the search stops there
# Ages at which a dose is tried. They crowd in infancy, where maternal antibodies fade.
_TRIED_AGES = (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 5, 8, 12, 20, 35, 60)
_AGE_TOLERANCE = 0.005  # years
# Where a span of sufficient ages gets further points: towards its ends, at which the curve is steepest.
_FILLING = (0.04, 0.15, 0.35, 0.6, 0.8, 0.93)
_COVERAGES = 13  # endemic states on a chart against coverage
_STATE_ERROR = 1e-2  # beyond this relative error, an endemic state's cases are not shown
_NEAR_THRESHOLD = 0.05  # within this of R = 1, a state is so small that only its absolute error can be


def can_vaccinate(scenario: Scenario) -> bool:
    """Whether the model has vaccination, or can be given a flow for it."""
    return bool(scenario.vaccination_paths) or "flows" in type(scenario).model_fields


def _dose_schedules(scenario: Scenario) -> dict[str, Doses]:
    values = {path: scenario.value_at(path) for path in scenario.vaccination_paths}
    return {path: value for path, value in values.items() if isinstance(value, Doses)}


def doses_of(scenario: Scenario) -> list[Dose]:
    """The programme's doses that somebody lives to get, youngest first. One that several flows share counts once."""
    given: list[Dose] = []
    for schedule in dict.fromkeys(_dose_schedules(scenario).values()):
        given += [dose for dose in schedule.doses if dose.age < scenario.max_age]
    return sorted(given, key=lambda dose: dose.age)


def reaches(scenario: Scenario) -> dict[str, Reach]:
    """By path, the reach of each schedule in which it matters: those with several doses."""
    return {
        path: schedule.reach
        for path, schedule in _dose_schedules(scenario).items()
        if sum(dose.age < scenario.max_age for dose in schedule.doses) > 1
    }


def with_reach(scenario: Scenario, reach: Reach) -> Scenario:
    """The scenario with all its doses at this reach."""
    return scenario.replace({f"{path}.reach": reach for path in _dose_schedules(scenario)})


def with_dose(scenario: Scenario, age: float, coverage: float, efficacy: float = 1.0) -> Scenario:
    """One dose in place of the scenario's vaccination."""
    if not 0 <= age < scenario.max_age:
        raise InputError(f"nobody is {age:g} years old here. Use an age from 0 to below {scenario.max_age:g}.", "age")
    if not 0 <= efficacy <= 1:
        raise InputError(f"{efficacy:g} is not a share. Use a number from 0 to 1.", "efficacy")
    dose = {"age": float(age), "coverage": float(coverage), "efficacy": float(efficacy)}
    return scenario.with_programme({"kind": "doses", "doses": [dose]})


def with_coverage(scenario: Scenario, coverage: float) -> Scenario:
    """The scenario with every dose of its programme at this coverage."""
    return scenario.replace(
        {
            f"{path}.doses.{number}.coverage": float(coverage)
            for path, schedule in _dose_schedules(scenario).items()
            for number in range(len(schedule.doses))
        }
    )


def _with_rates(scenario: Scenario, factor: float) -> Scenario:
    paths = scenario.vaccination_paths
    return scenario.replace({path: schedules.scaled(scenario.value_at(path), factor) for path in paths})


def _for_one_dose(scenario: Scenario) -> Scenario:
    """The same for all scenarios that differ only in what one dose replaces, so that they share their work."""
    return with_dose(scenario.bare(), 0, 1)


def _excess(scenario: Scenario, level: int = 0) -> float:
    work.check()
    return systems.build(scenario, level).r0(scenario.strength) - 1


def _root(programme: Callable[[float], Scenario], level: int, near: float | None) -> float | None:
    """The effort in [0, 1] at which R = 1 on one mesh: 0 if none is needed, None if all of it is not enough."""

    @lru_cache
    def excess(effort: float) -> float:
        return _excess(programme(effort), level)

    brackets = [(max(near - _NEARBY, 0.0), min(near + _NEARBY, 1.0))] if near else []
    for low, high in [*brackets, (0.0, 1.0)]:
        if excess(low) > 0 >= excess(high):
            return float(brentq(excess, low, high, xtol=_ROOT_TOLERANCE))
    return 0.0 if excess(0.0) <= 0 else None


def _critical(programme: Callable[[float], Scenario]) -> float | None:
    """`_root`, on finer meshes until two agree."""
    found = _root(programme, 0, None)
    for level in range(1, systems.FINEST + 1):
        coarse, found = found, _root(programme, level, found)
        if coarse == found or (coarse is not None and found is not None and abs(found - coarse) <= COVERAGE_TOLERANCE):
            return found
    raise SolverError("The critical coverage did not converge. Use smoother curves or slower rates.")


def critical_coverage(scenario: Scenario, age: float | None = None, *, efficacy: float = 1.0) -> float | None:
    """The coverage that brings the reproduction number with vaccination down to 1.

    Args:
        scenario: Of a model that has vaccination.
        age: In years, of one dose that takes the place of the scenario's vaccination. Left out, the answer is the
            coverage that every dose of the scenario's own programme needs, at their own efficacies and reach.
        efficacy: Of the dose at `age`: the share of those vaccinated in whom it takes.

    Returns:
        A share from 0 to 1: 0 if no dose is needed, and None if no coverage suffices. With an outside source, or a
        backward bifurcation, cases can go on even then.

    Example:
        >>> round(critical_coverage(example("rubella-uk"), 1, efficacy=0.95), 2)
        0.93
    """
    if age is not None:
        return _critical_of_dose(_for_one_dose(scenario), age, efficacy)
    if not doses_of(scenario):
        raise InputError("the scenario has no doses. Give it some, or give the age of one.", "age")
    return _critical_of_programme(with_coverage(scenario.bare(), 1.0))


@lru_cache(maxsize=256)
def _critical_of_dose(scenario: Scenario, age: float, efficacy: float) -> float | None:
    return _critical(partial(with_dose, scenario, age, efficacy=efficacy))


@lru_cache(maxsize=16)
def _critical_of_programme(scenario: Scenario) -> float | None:
    return _critical(partial(with_coverage, scenario))


def critical_factor(scenario: Scenario) -> float | None:
    """For a programme given as rates: the multiple of them that brings R to 1, or None if no feasible one does."""
    fastest = max(scenario.curve(path).extremes(0, scenario.max_age)[1] for path in scenario.vaccination_paths)
    most = max(_FASTEST_RATE / fastest, 1.0)
    bare = scenario.bare()
    effort = _critical(lambda effort: _with_rates(bare, effort * most))
    return None if effort is None else effort * most


@dataclass(frozen=True, eq=False, repr=False)
class CriticalCurve(Tabular):
    """Critical coverage against the age at one dose: (ages, coverages) for each span of ages in which some suffices."""

    spans: tuple[tuple[Array, Array], ...]

    @property
    def ages(self) -> Array:
        return np.concatenate([[], *(ages for ages, _ in self.spans)])

    @property
    def coverages(self) -> Array:
        return np.concatenate([[], *(coverages for _, coverages in self.spans)])

    @property
    def best(self) -> tuple[float, float] | None:
        """Of the ages tried, the youngest that needs the least coverage, and that coverage."""
        points = zip(self.ages.tolist(), self.coverages.tolist(), strict=True)
        return min(points, key=lambda point: (round(point[1] / COVERAGE_TOLERANCE), point[0]), default=None)


def critical_by_age(scenario: Scenario, *, efficacy: float = 1.0) -> CriticalCurve:
    """`critical_coverage` at every age at which one dose can suffice. A dose can be too early as well as too late."""
    return _critical_by_age(_for_one_dose(scenario), efficacy)


@lru_cache(maxsize=256)
def _at_full_coverage(scenario: Scenario, efficacy: float, age: float) -> float:
    return _excess(with_dose(scenario, age, 1, efficacy))


def _sufficient_spans(excess: Callable[[float], float], oldest: float) -> list[tuple[float, float]]:
    """The spans of age in which `excess` is not above 0."""
    ages = [*(age for age in _TRIED_AGES if age < oldest), oldest]
    if min(map(excess, ages)) > 0:  # a narrow span can lie between two of the ages
        k = int(np.argmin([excess(age) for age in ages]))
        bounds = ages[max(k - 1, 0)], ages[min(k + 1, len(ages) - 1)]
        least = minimize_scalar(excess, bounds=bounds, method="bounded", options={"xatol": _AGE_TOLERANCE})
        ages = sorted({*ages, float(least.x)})

    def edge(inside: int, outside: int) -> float:
        if not 0 <= outside < len(ages):
            return ages[inside]
        return float(brentq(excess, ages[inside], ages[outside], xtol=_AGE_TOLERANCE))

    runs = [list(run) for enough, run in groupby(range(len(ages)), lambda k: excess(ages[k]) <= 0) if enough]
    return [(edge(run[0], run[0] - 1), edge(run[-1], run[-1] + 1)) for run in runs]


@lru_cache(maxsize=16)
def _critical_by_age(scenario: Scenario, efficacy: float) -> CriticalCurve:
    if _critical_of_dose(scenario, 0.0, efficacy) == 0:
        return CriticalCurve(((np.array([0, scenario.max_age]), np.zeros(2)),))
    oldest = scenario.max_age - _AGE_TOLERANCE

    def needed(age: float, ends: tuple[float, float]) -> float:
        if age in ends and 0 < age < oldest:
            return 1.0
        coverage = _critical_of_dose(scenario, age, efficacy)
        return 1.0 if coverage is None else coverage

    spans = []
    for first, last in _sufficient_spans(partial(_at_full_coverage, scenario, efficacy), oldest):
        tried = [age for age in _TRIED_AGES if first < age < last]
        ages = np.unique([first, last, *tried, *(first + share * (last - first) for share in _FILLING)])
        spans.append((ages, np.array([needed(age, (first, last)) for age in ages.tolist()])))
    return CriticalCurve(tuple(spans))


@lru_cache(maxsize=128)
def _cases(scenario: Scenario) -> tuple[Array, Array]:
    """Kept apart from the harm by age, so that drawing that solves nothing again."""
    states, system = endemic.endemic_states(scenario)
    if not states:
        return np.zeros(1), np.zeros(1)
    if states[-1].error * min(1, abs(system.r0(scenario.strength) - 1) / _NEAR_THRESHOLD) > _STATE_ERROR:
        raise SolverError("An endemic state did not converge.")
    return system.cases(states[-1], scenario.strength)


def infections(scenario: Scenario) -> float:
    """New infections a year per person, at the most prevalent endemic state. Those at birth are not counted."""
    return float(_cases(scenario.bare())[1].sum())


def harm(scenario: Scenario) -> float:
    """`infections`, each weighted by the scenario's `harm` at that age, or without one by PREGNANCY."""
    ages, cases = _cases(scenario.bare())
    weights = schedules.curve(schedules.parsed(PREGNANCY) if scenario.harm is None else scenario.harm)
    return float(weights(ages) @ cases)


def harm_by_coverage(scenario: Scenario, age: float, coverages: Sequence[float], *, efficacy: float = 1.0) -> Array:
    """The long-run harm at each coverage of one dose, given in place of the scenario's vaccination.

    Infections at the most prevalent endemic state are weighted by the scenario's `harm` at their age. Without one the
    weight is a triangle over ages 15 to 45, which suits only rubella. Infection at birth is not counted.

    Args:
        scenario: Of a model that has vaccination.
        age: At the dose, in years.
        coverages: Shares, from 0 to 1, of those who reach that age.
        efficacy: The share of those vaccinated in whom the dose takes.

    Returns:
        Weighted infections a year per person in the population, one for each coverage.

    Example:
        >>> none, half = harm_by_coverage(example("rubella-uk"), 1, [0, 0.5])
        >>> bool(half > none)
        True
    """
    scenario = scenario.bare().model_copy(update={"harm": scenario.harm})
    return np.array([harm(with_dose(scenario, age, coverage, efficacy)) for coverage in coverages])


@dataclass(frozen=True, eq=False)
class Burden:
    """The long run against the coverage of every dose, a year and per person. `harms` needs a `harm` curve."""

    coverages: Array
    infections: Array
    harms: Array | None


def burden_by_coverage(scenario: Scenario) -> Burden:
    """`infections` and `harm` from no coverage to full, with every one of the scenario's doses at that coverage."""
    needed = critical_coverage(scenario)
    # Cases fall steeply just below the critical coverage, so the points crowd there, and step over it.
    coverages = np.sin(np.linspace(0, np.pi / 2, _COVERAGES)) * (needed or 1)
    if needed:
        coverages = np.unique(np.r_[coverages[:-1], np.linspace(min(needed + _NEARBY, 1), 1, _COVERAGES // 4)])
    bare = scenario.bare().model_copy(update={"harm": scenario.harm})
    varied = [with_coverage(bare, coverage) for coverage in coverages]
    harms = None if scenario.harm is None else np.array([harm(each) for each in varied])
    return Burden(coverages, np.array([infections(each) for each in varied]), harms)


def is_one_dose(scenario: Scenario, dose: Dose) -> bool:
    """Whether the scenario's whole programme is this dose, given as `with_dose` gives it."""
    single = with_dose(scenario, dose.age, dose.coverage, dose.efficacy)
    return with_reach(scenario, "same").structure() == with_reach(single, "same").structure()
