"""What happens in the long run, at many values of one or two parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import Literal

from ...errors import BudgetError, InputError, SolverError
from ...families.interface import MODELS
from ...results import ON_THE_EDGE, State
from ...scenario.base import STRENGTH, Scenario, Sweep
from ...scenario.fields import MAX_AMOUNT
from ...solver.system import System
from ...tabular import Results, Tabular
from .. import systems
from ..cycles.preparation import season_of
from ..cycles.search import swings
from ..parameters.variable import parameter

Regime = Literal[
    "dies out", "endemic", "bistable", "oscillating", "yearly", "two-yearly", "longer", "irregular", "unknown"
]
_BY_SEASONS: dict[int, Regime] = {0: "irregular", 1: "yearly", 2: "two-yearly"}
_TOLERANCE = 2e-3  # between two meshes; a map needs the kind of outcome, and not its digits
_NEAR_THRESHOLD = 0.05  # within this of R0 = 1 a state is so small that only its absolute error can be


@dataclass(frozen=True, repr=False)
class Outcome(Tabular):
    """What happens in the long run.

    "endemic" is a stable steady state, and "oscillating" a cycle without any season. Under a season a cycle is
    "yearly" if it repeats every season, "two-yearly" every second, and else "longer". "irregular" is a run that
    reached no cycle of up to eight seasons or waves. See `bistable` for that one. "unknown" has a `reason`.
    """

    regime: Regime
    r0: float | None
    states: tuple[State, ...] = ()  # in their order along the branch
    reason: str = ""
    period: float | None = None  # in years, of the longest attracting cycle
    point: dict[str, float] = field(default_factory=dict)  # in a map, each parameter's value by its path


def bistable(attractors: int, dies_out: bool) -> bool:
    """Whether the start decides the outcome: two or more things attract.

    `attractors` counts the stable endemic states and cycles that are known. If a few cases die out, that is one more.
    """
    return attractors + dies_out > 1


def outcome(make: Callable[[], Scenario], stability: bool = True, cycles: bool = False) -> Outcome:
    """The outcome of the scenario that `make` returns; "unknown" if it cannot be made or solved.

    Without `cycles` it goes by the endemic states alone, and an unstable one is "oscillating".
    """
    try:
        return _outcome(make(), stability, cycles)
    except BudgetError:
        raise
    except (InputError, SolverError) as error:
        return Outcome("unknown", None, reason=str(error))


def _confirmed(scenario: Scenario, thorough: bool) -> tuple[System, float, list[State]]:
    """The first mesh whose R0 and states the next one confirms, with those."""
    strength = scenario.strength
    for level in range(systems.FINEST):
        system, finer = systems.system(scenario, level), systems.system(scenario, level + 1)
        states, r0 = system.states(strength, thorough), finer.r0(strength)
        weight = min(1, abs(r0 - 1) / _NEAR_THRESHOLD)
        changes = [weight * systems.state_change(state, finer.follow(state, strength)) for state in states]
        if max([systems.relative_change(system.r0(strength), r0), *changes]) < _TOLERANCE:
            return system, r0, states
    raise SolverError("The endemic states did not converge.")


def _outcome(scenario: Scenario, stability: bool, cycles: bool) -> Outcome:
    system, r0, states = _confirmed(scenario, stability)
    if stability:
        states = [replace(state, stable=system.is_stable(state, scenario.strength)) for state in states]
    dies_out = r0 < 1 - ON_THE_EDGE and not system.outside_source
    found = Outcome("dies out", r0, tuple(states))
    if not states and (dies_out or not scenario.averaged):
        return found
    steady = 0 if scenario.averaged else sum(bool(state.stable) for state in states)
    if bistable(steady, dies_out):
        return replace(found, regime="bistable")
    if cycles and states and states[-1].cycle and states[-1].cycle[1] > states[-1].cycle[0] * (1 + _TOLERANCE):
        return replace(found, regime="yearly", period=season_of(scenario))
    may_cycle = scenario.averaged or any(state.stable is False for state in states)
    if cycles and may_cycle and MODELS[scenario.model].dynamics:
        return _with_cycles(found, scenario, steady, dies_out)
    return replace(found, regime="oscillating" if stability and not steady and not scenario.averaged else "endemic")


def _with_cycles(found: Outcome, scenario: Scenario, steady: int, dies_out: bool) -> Outcome:
    attractors = swings(scenario)
    found = replace(found, period=max((swing.period for swing in attractors), default=0) or None)
    if bistable(steady + len(attractors), dies_out):
        return replace(found, regime="bistable")
    if attractors:
        turns = attractors[0].turns
        return replace(
            found, regime="oscillating" if turns and not scenario.averaged else _BY_SEASONS.get(turns, "longer")
        )
    if steady or dies_out:
        return replace(found, regime="endemic" if steady else "dies out")
    return replace(found, regime="unknown", reason="No attracting cycle was found.")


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
    if 0 < top <= MAX_AMOUNT:
        scenario = scenario.model_copy(update={"sweep": Sweep(to=float(top))})

    def at(point: Sequence[float]) -> Outcome:
        found = outcome(partial(at_point, scenario, paths, point), cycles=True)
        return replace(found, point=dict(zip(paths, map(float, point), strict=False)))

    return at


def regime_map(scenario: Scenario, paths: Sequence[str], points: Sequence[Sequence[float]]) -> Results[Outcome]:
    """What happens in the long run at each of several values of one or two parameters.

    Args:
        scenario: Gives every other parameter.
        paths: The parameters to vary, as `parameters` lists them. A drawn schedule is multiplied by its value.
        points: For each point, a value for each path. Points that differ only in strength share their work; those
            with a season, or with an unstable state, take a few tenths of a second each.

    Returns:
        An `Outcome` for each point, in order.

    Example:
        >>> found = regime_map(example("oscillation"), ["transmission.strength"], [[30], [50], [100]])
        >>> [each.regime for each in found]
        ['dies out', 'endemic', 'oscillating']
    """
    top = max((point[list(paths).index(STRENGTH)] for point in points), default=0) if STRENGTH in paths else 0
    return Results(map(mapper(scenario, paths, top), points))
