"""The periodic solutions of a scenario, forced by a season or not, and what a long run does if none attracts."""

import cmath
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...families.interface import MODELS
from ...numerics.curves import Array
from ...results import State
from ...scenario.base import Scenario
from ...solver.cycles.attractor import LONGEST, Found, Search, Wandering
from ...solver.cycles.flow import Flow, LostError
from ...solver.cycles.shooting import Orbit, Spectrum, correct, spectrum
from ...tabular import Tabular
from .. import endemic, systems
from .preparation import Flows, flows_for, mean_state, season_of, seasonal_cycle

TOLERANCE = 4e-3  # of the change between two levels; the finer one's error is about a quarter of that
_DOUBTFUL = 0.03
_FINEST = 3
_MULTIPLIERS = 2  # that are reported, where they converge
_AGREED = 0.01  # the most by which two grids may differ in one
_POINTS = 400  # in a cycle's curve, at most
# Runs start from the endemic state with its infected multiplied by these. Larger swings reach the longer cycles.
_KICKS = (0.2, 0.02, 0.004, 0.0005)
_AMPLE_EFFORT = 2e7  # about a second of runs, after which no more are begun


@dataclass(frozen=True, eq=False, repr=False)
class Cycle(Tabular):
    """A periodic solution. `mean`, `low` and `high` are of prevalence, and `period` is in years."""

    period: float
    mean: float
    low: float
    high: float
    stable: bool | None  # None: not decided
    # The largest Floquet multipliers on which two grids agree, one of each conjugate pair. `stable` goes by all.
    multipliers: tuple[complex, ...] = ()
    error: float = 0.0  # relative, the largest in the four numbers above
    seasons: int | None = None  # in one period; None without a season
    times: Array = field(default_factory=lambda: np.empty(0), repr=False)  # over one period
    prevalence: Array = field(default_factory=lambda: np.empty(0), repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Irregular(Tabular):
    """The second half of a run that reached no cycle. These numbers are one example, and have not converged.

    `prevalence` is sampled once a season, or without one once a year; `low` and `high` are its extremes in between too.
    """

    times: Array = field(repr=False)
    prevalence: Array = field(repr=False)
    low: float
    high: float
    longest: float | None  # years in the longest cycle that was looked for; None without a season


@dataclass(frozen=True, eq=False, repr=False)
class Cycles(Tabular):
    cycles: tuple[Cycle, ...] = ()  # by rising period
    irregular: Irregular | None = None
    warnings: tuple[str, ...] = ()

    @property
    def attracting(self) -> tuple[Cycle, ...]:
        return tuple(cycle for cycle in self.cycles if cycle.stable)


class Swing(NamedTuple):
    """The range of prevalence on an attractor. `turns` counts its seasons, or is 1 without any.

    If it is irregular, `turns` and `period` are 0.
    """

    turns: int
    period: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Searched:
    """What the search on the coarsest grid found, about the steady `state`, which is that of the strength `guide`."""

    flows: Flows
    guide: float
    state: State
    found: tuple[Found, ...]
    wandering: Wandering | None
    lost: bool  # a run could not be followed


def essentials(scenario: Scenario) -> Scenario:
    """The key under which a scenario's cycles are kept."""
    return scenario.bare()


def kicked(flow: Flow, steady: Array, kicks: Sequence[float]) -> Iterator[Array]:
    for kick in kicks:
        state = steady.copy()
        state[: flow.equations.infected] *= kick
        yield state


def _centre(scenario: Scenario) -> tuple[float, State, float] | None:
    """The steady state about which there may be cycles, with its strength and the years between its waves."""
    if scenario.averaged:
        guide = mean_state(systems.system(scenario), scenario.strength)
        return guide and (*guide, season_of(scenario))
    states = endemic.summarise(scenario, eigenvalues=False).states
    # Where there are several, those in between are saddles, which repel without any wave.
    unstable = [state for state in states[::-2] if state.stable is False and state.wave_period]
    return next(((scenario.strength, state, state.wave_period or 0.0) for state in unstable), None)


@lru_cache(maxsize=8)
def searched(scenario: Scenario, runs: int = len(_KICKS)) -> Searched | None:
    """None where no cycle is to be expected: no infection persists, or without a season its steady state is stable."""
    if MODELS[scenario.model].dynamics is None or scenario.strength == 0 or (centre := _centre(scenario)) is None:
        return None
    guide, state, wave = centre
    system = systems.system(scenario) if scenario.averaged else endemic.endemic_states(scenario, True)[1]
    flows = flows_for(scenario, system, [(guide, state)], wave)
    flow = flows(0)
    steady, search = flow.dynamics.steady(state, guide), Search(flow, scenario.strength, wave)
    if flow.forcing and (orbit := seasonal_cycle(flow, steady, scenario.strength)):
        search.add(orbit)
    ends, lost = [], False
    for start in kicked(flow, steady, _KICKS[: runs if flow.forcing else 1]):
        try:
            ends.append(search.settle(start))
        except LostError:
            lost = True
        if search.effort > _AMPLE_EFFORT or (ends and isinstance(ends[-1], Wandering)):
            break
    wandering = next((end for end in ends if isinstance(end, Wandering)), None)
    return Searched(flows, guide, state, tuple(search.found), wandering, lost)


def may_cycle(scenario: Scenario) -> bool:
    """Whether `cycles` has anything to search for. This is quick."""
    return bool(MODELS[scenario.model].dynamics) and scenario.strength > 0 and _centre(scenario) is not None


def swings(scenario: Scenario, thorough: bool = False) -> list[Swing]:
    """What attracts, from the coarsest grid: enough to draw, or to tell one regime from another.

    Unless `thorough`, there is one run, from near the endemic state. It misses what only a deep trough leads to.
    """
    key = essentials(scenario)
    if (search := searched(key) if thorough else searched(key, 1)) is None:
        return []
    forcing, stable = search.flows(0).forcing, [each.orbit for each in search.found if each.spectrum.stable]
    found = [
        Swing(round(orbit.period / forcing.period) if forcing else 1, orbit.period, *orbit.levels[1:])
        for orbit in stable
    ]
    if search.wandering:
        found.append(Swing(0, 0.0, search.wandering.low, search.wandering.high))
    if search.lost and not found:
        raise LostError
    return found


def _confirmed(floquet: Spectrum, coarser: Spectrum) -> tuple[complex, ...]:
    """The largest multipliers that the coarser grid has too. Each conjugate pair counts as one."""
    upper = [complex(value) for value in floquet.multipliers if value.imag >= 0]
    near = [np.abs(coarser.multipliers - value).min(initial=np.inf) < _AGREED * max(abs(value), 1) for value in upper]
    return tuple(compress(upper, near))[:_MULTIPLIERS]


def refined(flows: Flows, orbit: Orbit) -> Cycle:
    """The cycle on finer grids, until two agree."""
    flow, error = flows(0), 1.0
    coarser = flow, orbit
    for level in range(1, _FINEST + 1):
        finer = None
        with suppress(LostError):
            finer = correct(flows(level), flows(level).adopted(orbit.unknowns, flow))
        if finer is None:
            break
        coarser, flow, orbit, error = (flow, orbit), flows(level), finer, finer.differs_by(orbit)
        if error < TOLERANCE:
            break
    before, floquet = (
        spectrum(on, each.unknowns, each.pace, leading=_MULTIPLIERS) for on, each in (coarser, (flow, orbit))
    )
    turns = round(orbit.period / flow.forcing.period) if flow.forcing else None
    kept = np.unique(np.linspace(0, len(orbit.times) - 1, _POINTS).round().astype(int))
    kept = np.union1d(kept, [orbit.prevalence.argmin(), orbit.prevalence.argmax()])
    return Cycle(
        turns * flow.forcing.period if flow.forcing and turns else orbit.period,
        *orbit.levels,
        floquet.stable,
        _confirmed(floquet, before),
        error,
        turns,
        orbit.times[kept],
        orbit.prevalence[kept],
    )


def _of_periodic_states(scenario: Scenario) -> Cycles:
    """For a model whose endemic states are cycles already."""
    summary, found = endemic.summarise(scenario), []
    for state in summary.states:
        if state.cycle:
            period = season_of(scenario)
            multipliers = tuple(cmath.exp(period * exponent) for exponent in state.eigenvalues)
            found.append(Cycle(period, state.prevalence, *state.cycle, state.stable, multipliers, state.error, 1))
    return Cycles(tuple(found))


def doubts(found: Sequence[Cycle]) -> tuple[str, ...]:
    return tuple(
        f"The cycle of {cycle.period:.3g} years has not converged, and may be off by {min(cycle.error, 1):.0%} or more."
        for cycle in found
        if cycle.error > _DOUBTFUL
    )


@lru_cache(maxsize=16)
def _cycles(scenario: Scenario) -> Cycles:
    if MODELS[scenario.model].dynamics is None:
        return _of_periodic_states(scenario)
    if (search := searched(scenario)) is None:
        return Cycles()
    found = tuple(sorted((refined(search.flows, each.orbit) for each in search.found), key=lambda cycle: cycle.period))
    result = Cycles(found, warnings=doubts(found))
    if run := search.wandering:
        longest = LONGEST * season_of(scenario) if scenario.averaged else None
        return replace(result, irregular=Irregular(run.times, run.prevalence, run.low, run.high, longest))
    if search.lost and not result.attracting:
        return replace(result, warnings=(*result.warnings, f"No attracting cycle was found. {LostError()}"))
    return result


def cycles(scenario: Scenario) -> Cycles:
    """The scenario's periodic solutions, each with its Floquet multipliers and an error from two grids.

    Under a season these are the cycle of one season, stable or not, and those that long runs reach. Without one, it
    is the cycle that an unstable endemic state gives way to. `cycle_branches` finds others, by following them along
    the strength. If a run reaches no cycle of up to eight seasons, or eight waves, `irregular` has its samples.

    Args:
        scenario: Any model's. Its start, measures and campaigns play no part.

    Returns:
        `Cycles`, which is empty where the infection dies out or settles to a steady state.

    Example:
        >>> found = cycles(example("measles-school-terms"))
        >>> [(cycle.period, cycle.stable) for cycle in found.cycles]
        [(1.0, False), (2.0, True)]
    """
    return _cycles(essentials(scenario))
