"""R0, endemic states and runs for any model, refined until two meshes agree. Recent work is reused."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from . import words
from .errors import BudgetError, InputError, SolverError
from .interface import MODELS
from .results import Run, State, Summary, Threshold
from .scenario import STRENGTH, Endemic, Scenario
from .solver import stepping, work
from .solver.system import System

Detail = Literal["verdict", "rightmost", "many"]
FINEST = 4
_FINER = range(1, FINEST + 1)
_THRESHOLD_TOLERANCE = 3e-5
STATE_TOLERANCE = 3e-4
_LOOK_BEYOND = 6  # a branch can fold back from beyond the strength asked about, so it is followed this much further


def build(scenario: Scenario, level: int = 0, reach: float = 0.0) -> System:
    """A system for use once: it stays out of the cache, where it would push out what visitors are working on."""
    return MODELS[scenario.model].system(scenario.structure(), level, reach)


_system = lru_cache(maxsize=24)(build)


def linear_system(scenario: Scenario, level: int = 0) -> System:
    """The scenario on a mesh that suits R0 but not endemic states."""
    return _system(scenario.structure(), level, 0.0)


def top_strength(scenario: Scenario) -> float:
    """A strength above the threshold and the current one. It moves in steps, so that most edits reuse the branch."""
    unit = linear_system(scenario).critical or 1.0
    return unit * 2 ** (math.ceil(2 * math.log2(max(1.15 * scenario.strength / unit, 2))) / 2)


def strength_span(scenario: Scenario) -> tuple[float, float]:
    sweep = scenario.sweep
    if sweep.parameter != STRENGTH:
        return 0.0, top_strength(scenario)
    start = max(sweep.start or 0.0, 0.0)
    return start, sweep.to or max(top_strength(scenario), 2 * start)


def system(scenario: Scenario, level: int = 0) -> System:
    """The scenario on a mesh that suits every strength in its diagram."""
    top = strength_span(scenario)[1]
    if not scenario.strength <= top or top < (linear_system(scenario).critical or 0):
        top = max(top, top_strength(scenario))
    return _system(scenario.structure(), level, _LOOK_BEYOND * top)


def relative_change(before: float | None, after: float | None, floor: float = 1e-300) -> float:
    if before is None or after is None:
        return 0.0 if before is after else 1.0
    return abs(after - before) / max(abs(after), floor)


def state_change(before: State, after: State | None) -> float:
    if after is None:
        return 1.0
    pairs = [(before.prevalence, after.prevalence), (before.mean_age_at_infection, after.mean_age_at_infection)]
    pairs += zip(before.cycle or (), after.cycle or (), strict=True)
    return max(relative_change(*pair, floor=1e-3 * after.prevalence + 1e-300) for pair in pairs)


def threshold(scenario: Scenario) -> Threshold:
    """R0, the type number, the growth rate and the critical strength."""
    return _threshold(scenario.structure(), scenario.strength)[0]


@lru_cache(maxsize=64)
def _threshold(structure: Scenario, strength: float) -> tuple[Threshold, tuple[str, ...]]:
    found = linear_system(structure).threshold(strength)
    for finer in work.refinements(lambda level: linear_system(structure, level).threshold(strength), _FINER):
        coarse, found = found, finer
        error = max(relative_change(coarse.r0, found.r0), relative_change(coarse.strength, found.strength))
        growth_error = relative_change(coarse.growth_rate, found.growth_rate, 3e-3)
        if error <= _THRESHOLD_TOLERANCE and growth_error <= STATE_TOLERANCE:
            break
    if not math.isfinite(found.r0):
        raise SolverError("R0 is too large to compute. Lower the strength.")
    warnings = []
    if error > 1e-3:
        warnings.append(f"R0 has not converged, and may be off by {min(error, 1):.1%} or more.")
    if growth_error > 1e-2:
        found = replace(found, growth_rate=None)
        warnings.append("The growth rate has not converged and is left out.")
    return replace(found, error=error), tuple(warnings)


@lru_cache(maxsize=64)
def _states(scenario: Scenario, thorough: bool) -> tuple[tuple[State, ...], int]:
    """The states, and the level that they come from."""

    def attempt(level: int) -> tuple[tuple[State, ...], int]:
        finer, states = system(scenario, level), []
        for state in system(scenario, level - 1).states(scenario.strength, thorough):
            followed = finer.follow(state, scenario.strength)
            states.append(replace(followed or state, error=state_change(state, followed)))
        return tuple(sorted(states, key=lambda state: state.prevalence)), level

    for found in work.refinements(attempt, _FINER):
        if all(state.error <= STATE_TOLERANCE for state in found[0]):
            break
    return found


def _essentials(scenario: Scenario) -> Scenario:
    return scenario.bare().model_copy(update={"sweep": scenario.sweep})


def endemic_states(scenario: Scenario, thorough: bool = False) -> tuple[tuple[State, ...], System]:
    """The states without their stability, and the system to which their vectors belong."""
    states, level = _states(_essentials(scenario), thorough)
    return states, system(scenario, level)


@lru_cache(maxsize=64)
def _with_stability(scenario: Scenario, detail: Detail) -> tuple[tuple[State, ...], tuple[str, ...]]:
    states, level = _states(scenario, True)
    judged, warnings = [], []
    for state in states:
        try:
            found, settled = _judge(scenario, state, level, detail)
        except BudgetError:
            raise
        except SolverError:
            found, settled = state, False
        if not settled:
            what = "stability" if found.stable is None else "rightmost eigenvalue"
            warnings.append(
                f"The {what} of the state with prevalence {words.share(state.prevalence)} could not be settled."
            )
        judged.append(found)
    return tuple(judged), tuple(warnings)


def _judge(scenario: Scenario, state: State, level: int, detail: Detail) -> tuple[State, bool]:
    """Stability on successive meshes, until two agree."""
    strength = scenario.strength

    def attempt(finer: int) -> tuple[State, bool]:
        mesh = system(scenario, finer)
        own = replace(state, vector=(mesh.follow(state, strength) or state).vector)
        if detail == "verdict":
            found, clear = mesh.with_verdict(own, strength)
        else:
            found, clear = mesh.with_stability(own, strength, detail == "many" and finer >= level), False
        return replace(found, vector=state.vector), clear

    coarse, stable = None, None
    for found, clear in work.refinements(attempt, range(level - 1, min(level + 3, FINEST + 1))):
        stable = found.stable if clear or (coarse and coarse.stable == found.stable) else None
        if stable is not None and (clear or (coarse and _same_eigenvalue(coarse.eigenvalue, found.eigenvalue))):
            return found, True
        coarse = found
    return replace(state, stable=stable), False


def _same_eigenvalue(coarse: complex | None, fine: complex | None) -> bool:
    if coarse is None or fine is None:
        return coarse is fine
    return abs(coarse.real - fine.real) <= 0.02 * abs(fine.real) + 5e-4


def summarise(scenario: Scenario, *, stability: bool = True, eigenvalues: bool = True) -> Summary:
    """R0 and every endemic state.

    Without `eigenvalues` it is quicker: states are stable or not, but may lack their rightmost eigenvalue. Without
    `stability` it is quicker still, and finds only the states that the branch leads to.
    """
    found, warnings = _threshold(scenario.structure(), scenario.strength)
    if stability:
        states, doubts = _with_stability(_essentials(scenario), "rightmost" if eigenvalues else "verdict")
    else:
        states, doubts = endemic_states(scenario)[0], ()
    if (error := max((state.error for state in states), default=0)) > 1e-2:
        doubts += (f"An endemic state has not converged, and may be off by {min(error, 1):.0%} or more.",)
    model, outside = MODELS[scenario.model], linear_system(scenario).outside_source
    found = replace(found, others=found.others | model.others(scenario))
    sentence = words.outcome(found, states, outside)
    return Summary(scenario, found, states, outside, sentence, tuple(model.notes(scenario)), warnings + doubts)


def spectra(scenario: Scenario) -> tuple[State, ...]:
    """The endemic states, each with enough `eigenvalues` to draw."""
    return _with_stability(_essentials(scenario), "many")[0]


def starting_state(scenario: Scenario, initial: Endemic) -> tuple[State, System] | None:
    """The endemic state from which a run starts, if there is one."""
    states, found_in = endemic_states(scenario, thorough=initial.near is not None)
    if not states or initial.near is None:
        return (states[-1], found_in) if states else None
    near = initial.near

    def distance(state: State) -> float:
        by_age = 0 if near.mean_age is None else relative_change(state.mean_age_at_infection, near.mean_age)
        return relative_change(state.prevalence, near.prevalence) + by_age

    return min(states, key=distance), found_in


def simulate(
    scenario: Scenario, times: Sequence[float] | None = None, *, tolerance: float = 0.005, patience: float = math.inf
) -> Run:
    """The solution from `initial` to `horizon`. Totals are at `times` if given; later times lengthen the run.

    The step is halved until the estimated error in prevalence, relative to itself plus a tenth of its peak, is within
    `tolerance`, or until the next run would pass `patience` seconds or the budget. `Run.error` says how far it got.
    """
    wanted = None if times is None else tuple(map(float, times))
    if wanted is not None and not (0 < len(wanted) <= 10_000 and all(0 <= moment <= 1000 for moment in wanted)):
        raise InputError("give between 1 and 10,000 times, each from 0 to 1000 years.", "times")
    bare = scenario.model_copy(update={"name": "", "pinned": (), "survey": None, "harm": None})
    return replace(_simulate(bare, wanted, tolerance, patience), scenario=scenario)


@lru_cache(maxsize=6)
def _march(scenario: Scenario, wanted: tuple[float, ...] | None, level: int) -> tuple[Run, float]:
    """One level and its seconds of work. A drag, its release and the tabs ask for the same run to different errors."""
    times = np.union1d(stepping.sample_times(max((scenario.horizon, *(wanted or ())))), wanted or ())
    started = time.thread_time()
    return MODELS[scenario.model].march(scenario, times, level), time.thread_time() - started


@lru_cache(maxsize=2)
def _simulate(scenario: Scenario, wanted: tuple[float, ...] | None, tolerance: float, patience: float) -> Run:
    run = stepping.converged(lambda level: _march(scenario, wanted, level), tolerance, patience)
    if wanted is None:
        return run
    chosen = np.searchsorted(run.times, wanted)
    return replace(run, times=run.times[chosen], totals={name: values[chosen] for name, values in run.totals.items()})


def strength_for(mesh: System, r0: float) -> float:
    critical = mesh.critical
    if critical is None:
        raise InputError(
            "nobody can infect anybody, so no strength changes R0. Raise the mixing or the curves.", STRENGTH
        )
    if r0 < (least := mesh.r0(0.0)):
        raise InputError(
            f"infection at birth alone gives R0 = {least:.3g}. Ask for more, or lower that route.", STRENGTH
        )
    top = 1.01 * critical * max(r0, 1)
    while mesh.r0(top) < r0:
        work.check()
        top *= 4
    return float(brentq(lambda strength: mesh.r0(strength) - r0, 0, top, xtol=1e-12 * critical, rtol=1e-10))


def with_r0(scenario: Scenario, r0: float) -> Scenario:
    """The scenario at the strength that gives this R0."""
    if not 0 <= r0 <= 1e6:
        raise InputError(f"R0 cannot be {r0:g}. Use a number from 0 to a million.", STRENGTH)
    return scenario.replace({STRENGTH: strength_for(linear_system(scenario, 1), r0)})
