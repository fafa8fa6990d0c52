"""Where a run begins: each compartment's share by age, for every kind of `initial`."""

from typing import Any

import numpy as np

from ...numerics.curves import Array
from ...numerics.rounding import NOBODY
from ...scenario.base import Endemic, Seeded
from ...scenario.schedules import curve
from ...solver.cycles.dynamics import NO_CYCLE, CycleState
from ...solver.system import System
from ..interface import Solved
from .rates import Rates, rates_of
from .scenario import Compartments, Shares

_NO_STATE = "There is no endemic state to start from, so the run starts with one person in 1,000 infected."
_NO_IMMUNITY = "No compartment holds the recovered or the vaccinated, so nobody starts immune."


def _given(rates: Rates, initial: Shares, ages: Array) -> Array:
    shares = np.array([curve(initial.shares.get(name, 0.0))(ages) for name in rates.names])
    shares[0] += 1 - shares.sum(axis=0)
    return shares


def _nudged(rates: Rates, shares: Array, nudge: float) -> Array:
    """With more infected, taken from the susceptible as far as they go."""
    (source, _), infected = rates.entries[0], shares[rates.infected].sum(axis=0)
    possible = np.minimum(nudge, shares[source] / (infected + NOBODY))
    shares[rates.infected] *= 1 + possible
    shares[source] -= possible * infected
    return shares


def _with_immunity(rates: Rates, free: Array, immune: Array) -> Array:
    """The immune are vaccinated as far as the programme has reached, and otherwise recovered."""
    vaccinated = free * rates.vaccinated[:, None]
    shares = vaccinated * np.minimum(immune / (vaccinated.sum(axis=0) + NOBODY), 1)
    holder = np.argmax(rates.recovered if rates.recovered.any() else rates.vaccinated)
    shares[holder] += immune - shares.sum(axis=0)
    shares[rates.entries[0][0]] += 1 - immune
    return shares


def _infection_free(solved: Solved[Any, System], rates: Rates, ages: Array) -> Array:
    leaving = [each.rate for each in rates.transfers if each.origin == 0 and not each.by_infection]
    if rates.births[0, 0] == 1 and not any(rate.integral(rates.end) for rate in leaving):
        return np.eye(rates.size)[:, :1] * np.ones(len(ages))  # everyone stays in the first compartment
    by_name = solved.linear().shares(None, 0.0, ages)
    return np.array([by_name[name] for name in rates.names])


def _seeded(solved: Solved[Any, System], rates: Rates, initial: Seeded, ages: Array) -> tuple[Array, tuple[str, ...]]:
    shares, notes = _infection_free(solved, rates, ages), []
    if initial.immune is not None:
        shares = _with_immunity(rates, shares, curve(initial.immune)(ages))
        notes += [] if (rates.recovered | rates.vaccinated).any() else [_NO_IMMUNITY]
    source, first_stage = rates.entries[0]
    seed = shares[source] * curve(initial.infected)(ages)
    shares[source] -= seed
    shares[first_stage] += seed
    return shares, tuple(notes)


def starting_shares(solved: Solved[Any, System], scenario: Compartments, ages: Array) -> tuple[Array, tuple[str, ...]]:
    """The (compartments, ages) shares at t = 0, before any campaign; and notes on what had to be assumed.

    `scenario` is the solved one, or its translation if it is of another model.
    """
    initial, rates = scenario.initial, rates_of(scenario.structure())
    if isinstance(initial, Shares):
        return _given(rates, initial, ages), ()
    if scenario.programme_from > 0 or getattr(initial, "origin", None) == "endemic-unvaccinated":
        solved = solved.of(solved.scenario.unvaccinated())
    if not isinstance(initial, Endemic):
        return _seeded(solved, rates, initial, ages)
    found = solved.start(initial)
    if found is None:
        return _seeded(solved, rates, Seeded(), ages)[0], (_NO_STATE,)
    state, system = found
    if isinstance(state, CycleState):
        return _nudged(rates, state.dynamics.shares(state, ages), initial.nudge), ()
    by_name = system.shares(state, scenario.strength, ages)
    notes = (NO_CYCLE,) if initial.origin == "cycle" else ()
    return _nudged(rates, np.array([by_name[name] for name in rates.names]), initial.nudge), notes
