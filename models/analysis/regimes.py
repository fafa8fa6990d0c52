"""What happens in the long run, at many values of one or two parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Literal

from ..errors import BudgetError, InputError, SolverError
from ..results import State
from ..scenario.base import STRENGTH, Scenario, Sweep
from . import systems
from .parameters import parameter

Regime = Literal["dies out", "endemic", "bistable", "oscillating", "unknown"]


@dataclass(frozen=True)
class Outcome:
    """Here "bistable" is any case of several endemic states, or of one below threshold: the start matters.

    "oscillating" is a single endemic state that is unstable. "unknown" has a `reason`.
    """

    regime: Regime
    r0: float | None
    states: tuple[State, ...] = ()  # in their order along the branch
    reason: str = ""


def outcome(make: Callable[[], Scenario], stability: bool = True) -> Outcome:
    """The outcome of the scenario that `make` returns; "unknown" if it cannot be made or solved."""
    try:
        return _outcome(make(), stability)
    except BudgetError:
        raise
    except (InputError, SolverError) as error:
        return Outcome("unknown", None, reason=str(error))


def _outcome(scenario: Scenario, stability: bool) -> Outcome:
    """From the first mesh whose R0 and states the next one confirms."""
    strength = scenario.strength
    for level in range(systems.FINEST):
        system, finer = systems.system(scenario, level), systems.system(scenario, level + 1)
        states, r0 = system.states(strength, stability), finer.r0(strength)
        changes = [systems.state_change(state, finer.follow(state, strength)) for state in states]
        # Next to the threshold a state is so small that only its absolute error can be.
        error = max(
            [systems.relative_change(system.r0(strength), r0), *(c * min(1, 20 * abs(r0 - 1)) for c in changes)]
        )
        if error < 2e-3:
            break
    else:
        raise SolverError("The endemic states did not converge.")
    if stability:
        states = [replace(state, stable=system.is_stable(state, strength)) for state in states]
    regime: Regime = "dies out"
    if len(states) > 1 or (states and r0 < 1 - 1e-4 and not system.outside_source):
        regime = "bistable"
    elif states:
        regime = "oscillating" if states[0].stable is False else "endemic"
    return Outcome(regime, r0, tuple(states))


def overlap(first: str, second: str) -> bool:
    """Whether two paths are the same, or one lies within the other."""
    return f"{first}.".startswith(f"{second}.") or second.startswith(f"{first}.")


def at_point(scenario: Scenario, paths: Sequence[str], values: Sequence[float]) -> Scenario:
    """The scenario with each of these parameters at its value; a drawn schedule is multiplied by it."""
    if any(overlap(*pair) for pair in combinations(paths, 2)):
        raise InputError("both axes change the same thing. Choose two different parameters.", "sweep.parameter")
    moved = scenario
    for path, value in zip(paths, values, strict=True):
        moved = parameter(scenario, path).apply(moved, value)
    return moved


def mapper(scenario: Scenario, paths: Sequence[str], top: float) -> Callable[[Sequence[float]], Outcome]:
    """A function from a point to its outcome. Points that differ only in strength, up to `top`, share their work."""
    scenario = scenario.bare()
    at_point(scenario, paths, [parameter(scenario, path).value for path in paths])  # a bad axis is an error
    if 0 < top <= 1e12:
        scenario = scenario.model_copy(update={"sweep": Sweep(to=float(top))})
    return lambda point: outcome(partial(at_point, scenario, paths, point))


def regime_map(scenario: Scenario, paths: Sequence[str], points: Sequence[Sequence[float]]) -> list[Outcome]:
    """The outcome at each point, a value for each of `paths`. Points that differ only in strength are cheap."""
    top = max((point[list(paths).index(STRENGTH)] for point in points), default=0) if STRENGTH in paths else 0
    return list(map(mapper(scenario, paths, top), points))
