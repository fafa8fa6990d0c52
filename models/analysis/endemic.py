"""R0 and the endemic states of any model, refined until two meshes agree. Recent work is reused."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

from scipy.optimize import brentq

from ..errors import BudgetError, InputError, SolverError
from ..families.interface import MODELS
from ..formatting import share
from ..numerics import work
from ..numerics.rounding import LAST_DIGITS
from ..results import State, Summary, Threshold
from ..scenario.base import STRENGTH, Endemic, Scenario
from ..solver.system import System
from . import long_run
from .systems import (
    FINEST,
    STATE_TOLERANCE,
    linear_system,
    relative_change,
    state_change,
    system,
)

Detail = Literal["verdict", "rightmost", "many"]
_FINER = range(1, FINEST + 1)
_THRESHOLD_TOLERANCE = 3e-5
_SLOW_GROWTH = 3e-3  # a year; the error of a slower rate is judged against this
_DOUBTFUL_R0, _DOUBTFUL = 1e-3, 1e-2  # relative errors, of R0 and of all else, that earn a warning
_EIGENVALUE_TOLERANCE, _EIGENVALUE_FLOOR = 0.02, 5e-4  # relative, and per year
_HIGHEST_R0 = 1e6
_FIRST_BRACKET = 1.01  # times the strength that would give the R0 if it were proportional
_STRENGTH_TOLERANCE = 1e-10  # relative: far below the error of any mesh


def threshold(scenario: Scenario) -> Threshold:
    """R0, the type number, the growth rate and the critical strength."""
    return _threshold(scenario.structure(), scenario.strength)[0]


@lru_cache(maxsize=64)
def _threshold(structure: Scenario, strength: float) -> tuple[Threshold, tuple[str, ...]]:
    found = linear_system(structure).threshold(strength)
    for finer in work.refinements(lambda level: linear_system(structure, level).threshold(strength), _FINER):
        coarse, found = found, finer
        error = max(relative_change(coarse.r0, found.r0), relative_change(coarse.strength, found.strength))
        growth_error = relative_change(coarse.growth_rate, found.growth_rate, _SLOW_GROWTH)
        if error <= _THRESHOLD_TOLERANCE and growth_error <= STATE_TOLERANCE:
            break
    without = found.r0
    if structure.vaccinates:
        without, its_error = r0_alone(structure.unvaccinated().at_strength(strength))
        error = max(error, its_error)
    if not math.isfinite(found.r0):
        raise SolverError("R0 is too large to compute. Lower the strength.")
    warnings = []
    if error > _DOUBTFUL_R0:
        warnings.append(f"R0 has not converged, and may be off by {min(error, 1):.1%} or more.")
    if growth_error > _DOUBTFUL:
        found = replace(found, growth_rate=None)
        warnings.append("The growth rate has not converged and is left out.")
    return replace(found, r0_unvaccinated=without, error=error), tuple(warnings)


def r0_alone(scenario: Scenario) -> tuple[float, float]:
    """`Threshold.r0` and its relative error, without the cost of the growth rate."""
    structure, strength = scenario.structure(), scenario.strength
    found, error = linear_system(structure).r0(strength), 1.0
    for finer in work.refinements(lambda level: linear_system(structure, level).r0(strength), _FINER):
        found, error = finer, relative_change(found, finer)
        if error <= _THRESHOLD_TOLERANCE:
            break
    return found, error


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
    states, level = found
    return tuple(_with_incidence(state, system(scenario, level), scenario.strength) for state in states), level


def _with_incidence(state: State, found_in: System, strength: float) -> State:
    if state.incidence is not None:
        return state
    return replace(state, incidence=float(found_in.cases(state, strength)[1].sum()))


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
            warnings.append(f"The {what} of the state with prevalence {share(state.prevalence)} could not be settled.")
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
    return abs(coarse.real - fine.real) <= _EIGENVALUE_TOLERANCE * abs(fine.real) + _EIGENVALUE_FLOOR


def summarise(scenario: Scenario, *, stability: bool = True, eigenvalues: bool = True) -> Summary:
    """R0 and the endemic states, refined until two meshes agree.

    Args:
        scenario: Any model's.
        stability: Without it the answer is quickest, and has only the states that the branch leads to.
        eigenvalues: Without them it is quicker: states are stable or not, but may lack their rightmost eigenvalue.

    Returns:
        A `Summary`: the `threshold`, the `states` by rising prevalence, and `warnings` that belong beside them.
        `threshold.r0` counts the scenario's vaccination. Prevalence is a share, ages are in years and rates per year.

    Example:
        >>> round(summarise(example("measles-uk")).threshold.r0, 1)
        12.0
    """
    found, warnings = _threshold(scenario.structure(), scenario.strength)
    if stability:
        states, doubts = _with_stability(_essentials(scenario), "rightmost" if eigenvalues else "verdict")
    else:
        states, doubts = endemic_states(scenario)[0], ()
    if (error := max((state.error for state in states), default=0)) > _DOUBTFUL:
        doubts += (f"An endemic state has not converged, and may be off by {min(error, 1):.0%} or more.",)
    model, outside = MODELS[scenario.model], linear_system(scenario).outside_source
    solved = Solution(scenario)
    found = replace(found, others=found.others | model.others(solved))
    sentence = long_run.outcome(scenario, found, states, outside)
    return Summary(scenario, found, states, outside, sentence, tuple(model.notes(solved)), warnings + doubts)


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


@dataclass(frozen=True)
class Solution:
    """The `Solved` that models are given. Each method reuses recent work."""

    scenario: Any

    def of(self, scenario: Scenario) -> "Solution":
        return Solution(scenario)

    def threshold(self) -> Threshold:
        return threshold(self.scenario)

    def summary(self) -> Summary:
        return summarise(self.scenario)

    def linear(self, level: int = 1) -> Any:
        return linear_system(self.scenario, level)

    def branch(self) -> Any:
        return system(self.scenario)

    def endemic(self, thorough: bool = False) -> tuple[tuple[State, ...], Any]:
        return endemic_states(self.scenario, thorough)

    def start(self, initial: Endemic) -> tuple[State, Any] | None:
        return starting_state(self.scenario, initial)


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
    top = _FIRST_BRACKET * critical * max(r0, 1)
    while mesh.r0(top) < r0:
        work.check()
        top *= 4
    least_step = LAST_DIGITS * critical
    return float(brentq(lambda strength: mesh.r0(strength) - r0, 0, top, xtol=least_step, rtol=_STRENGTH_TOLERANCE))


def with_r0(scenario: Scenario, r0: float, *, unvaccinated: bool = False) -> Scenario:
    """Sets the strength of transmission by the reproduction number that it should give.

    Args:
        scenario: Any model's.
        r0: From 0 to a million. It is `Threshold.r0`, which counts the scenario's vaccination.
        unvaccinated: Take `r0` as `Threshold.r0_unvaccinated` instead, which the page calls R₀.

    Returns:
        A copy of the scenario at that strength. It keeps its vaccination either way.

    Example:
        >>> milder = with_r0(example("rubella-uk"), 6, unvaccinated=True)
        >>> round(summarise(milder).threshold.r0_unvaccinated, 2)
        6.0
    """
    if not 0 <= r0 <= _HIGHEST_R0:
        raise InputError(f"R0 cannot be {r0:g}. Use a number from 0 to a million.", STRENGTH)
    measured = scenario.structure().unvaccinated() if unvaccinated else scenario
    return scenario.replace({STRENGTH: strength_for(linear_system(measured, 1), r0)})
