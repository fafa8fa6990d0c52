"""The numbers that a lesson may quote or check, each computed when first asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..errors import InputError, SolverError
from ..numerics.rounding import TINY
from ..results import Branch, Run, State, Summary
from ..scenario.base import Scenario
from ..scenario.demography import population
from ..solver.stepping import TROUGH
from . import endemic, outbreaks, runs, vaccination
from .bifurcation import sweeps
from .cycles import search

Unit = Literal["", "share", "count"]

_SAMPLES = 4001  # of the run between two years: a day apart over a decade
# Relative errors of the numbers that come without an estimate of their own.
_CASES_ERROR = 0.01  # the limits fall between the mesh's ages
_COVERAGE_ERROR = 1e-4
_FOLD_ERROR, _HOPF_ERROR = 1e-3, 5e-3


class Absent(Exception):
    """The scenario has no such number, as there is no mean age at infection where nobody is infected."""


@dataclass(frozen=True)
class Amount:
    value: float
    error: float = 0.0  # relative
    unit: Unit = ""


class Quoted:
    """A scenario and what the solver says of it."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @cached_property
    def summary(self) -> Summary:
        return _trusted(endemic.summarise(self.scenario, eigenvalues=False))

    @cached_property
    def branch(self) -> Branch:
        return _trusted(sweeps.branch(self.scenario))

    @cached_property
    def run(self) -> Run:
        return _trusted(runs.simulate(self.scenario))

    @cached_property
    def outbreak(self) -> outbreaks.Outbreak:
        return _trusted(outbreaks.outbreak(self.scenario))

    @cached_property
    def attracting(self) -> tuple[search.Cycle, ...]:
        return _trusted(search.cycles(self.scenario)).attracting

    def state(self, number: float | None = None) -> State:
        """By rising prevalence from 1; or the one in the headline, the most prevalent of the stable ones if any."""
        states = self.summary.states
        if number is not None:
            return _numbered(states, number)
        if not states:
            raise Absent
        return ([state for state in states if state.stable] or list(states))[-1]


def _trusted(result: Any) -> Any:
    if result.warnings:
        raise SolverError(result.warnings[0])
    return result


def _numbered(items: Any, number: float) -> Any:
    if not 1 <= number <= len(items):
        raise Absent
    return items[int(number) - 1]


def _amount(value: float | None, error: float = 0.0, unit: Unit = "") -> Amount:
    if value is None:
        raise Absent
    return Amount(float(value), error, unit)


def _threshold(read: Callable[[Any], float | None]) -> Callable[[Quoted], Amount]:
    return lambda solved: _amount(read(solved.summary.threshold), solved.summary.threshold.error)


def _of_state(read: Callable[[State], float | None], unit: Unit = "") -> Callable[..., Amount]:
    return lambda solved, number=None: _amount(read(solved.state(number)), solved.state(number).error, unit)


def _of_cycle(read: Callable[[search.Cycle], float], unit: Unit = "") -> Callable[..., Amount]:
    def measure(solved: Quoted, number: float = 1) -> Amount:
        cycle = _numbered(solved.attracting, number)
        return Amount(read(cycle), cycle.error, unit)

    return measure


def _of_outbreak(read: Callable[[outbreaks.Outbreak], float], unit: Unit) -> Callable[[Quoted], Amount]:
    return lambda solved: Amount(read(solved.outbreak), solved.outbreak.error, unit)


def _count(read: Callable[[Quoted], int]) -> Callable[[Quoted], Amount]:
    return lambda solved: Amount(int(read(solved)), unit="count")


def _special(solved: Quoted, kind: str) -> list[Any]:
    return [point for point in solved.branch.special if point.kind == kind]


def _over_time(pick: Callable[[Any], float]) -> Callable[[Quoted, float, float], Amount]:
    def measure(solved: Quoted, start: float, end: float) -> Amount:
        run = solved.run
        if not 0 <= start <= end <= solved.scenario.horizon:
            raise Absent
        values = np.interp(np.linspace(start, end, _SAMPLES), run.times, run.totals["prevalence"])
        value = float(pick(values))
        # The run's error is relative to at most prevalence plus a tenth of its peak, so troughs have fewer good digits.
        return Amount(value, run.error * (1 + TROUGH * run.totals["prevalence"].max() / max(value, TINY)), "share")

    return measure


def _cases(solved: Quoted, youngest: float, oldest: float) -> Amount:
    states, system = endemic.endemic_states(solved.scenario)
    if not states:
        return Amount(0, unit="share")
    ages, cases = system.cases(states[-1], solved.scenario.strength)
    order = np.argsort(ages)
    below = np.interp([youngest, oldest], ages[order], np.cumsum(cases[order]) - cases[order] / 2)
    return Amount(float(below[1] - below[0]), _CASES_ERROR, "share")


def _people(solved: Quoted, youngest: float, oldest: float) -> Amount:
    if oldest <= youngest:
        raise Absent
    return Amount(float(population(solved.scenario).shares(np.array([youngest, oldest]))[0]), unit="share")


def _setting(solved: Quoted, path: str, age: float | None = None) -> Amount:
    try:
        if age is not None:
            return Amount(float(solved.scenario.curve(path)(np.array([age]))[0]))
        value: Any = solved.scenario.to_dict()
        for key in path.split("."):
            value = value[int(key)] if isinstance(value, list) else value[key]
        return Amount(float(value))
    except (AttributeError, InputError, LookupError, TypeError, ValueError):
        raise Absent from None


MEASURES: dict[str, Callable[..., Amount]] = {
    "r0": _threshold(lambda found: found.r0),
    "r0_by_birth": _threshold(lambda found: found.others.get("R0 by birth alone")),
    "r0_by_contact": _threshold(lambda found: found.others.get("R0 by contact alone")),
    "r0_unvaccinated": _threshold(lambda found: found.r0_unvaccinated),
    "r0_of_means": _threshold(lambda found: found.others.get("R0 of the yearly means")),
    "population_growth": _threshold(lambda found: found.population_growth),
    "has_threshold": _count(lambda solved: not solved.summary.outside_source),
    "states": _count(lambda solved: len(solved.summary.states)),
    "stable_states": _count(lambda solved: sum(state.stable is True for state in solved.summary.states)),
    "prevalence": _of_state(lambda state: state.prevalence, "share"),
    "incidence": _of_state(lambda state: state.incidence, "share"),
    "mean_age": _of_state(lambda state: state.mean_age_at_infection),
    "wave_period": _of_state(lambda state: state.wave_period),
    "season_low": _of_state(lambda state: state.cycle[0] if state.cycle else None, "share"),
    "season_high": _of_state(lambda state: state.cycle[1] if state.cycle else None, "share"),
    "stable_cycles": _count(lambda solved: len(solved.attracting)),
    "cycle_period": _of_cycle(lambda cycle: cycle.period),
    "cycle_low": _of_cycle(lambda cycle: cycle.low, "share"),
    "cycle_high": _of_cycle(lambda cycle: cycle.high, "share"),
    "attack_rate": _of_outbreak(lambda found: found.course.attack_rate, "share"),
    "outbreak_peak": _of_outbreak(lambda found: found.course.peak / found.people, "share"),
    "peak_day": _of_outbreak(lambda found: found.course.peak_day, "count"),
    "backward": _count(lambda solved: solved.branch.direction == "backward"),
    "folds": _count(lambda solved: len(_special(solved, "fold"))),
    "hopfs": _count(lambda solved: len(_special(solved, "hopf"))),
    "fold_r0": lambda solved, number: Amount(_numbered(_special(solved, "fold"), number).r0, _FOLD_ERROR),
    "hopf_r0": lambda solved, number: Amount(_numbered(_special(solved, "hopf"), number).r0, _HOPF_ERROR),
    "lowest": _over_time(np.min),
    "highest": _over_time(np.max),
    "average": _over_time(np.mean),
    "cases": _cases,
    "people": _people,
    "critical_coverage": lambda solved, age: _amount(
        vaccination.critical_coverage(solved.scenario, age), _COVERAGE_ERROR, "share"
    ),
    "setting": _setting,
}
