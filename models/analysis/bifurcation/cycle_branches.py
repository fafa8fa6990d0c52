"""Periodic solutions along the strength: from Hopf points, or from the seasonal cycle, through doublings and folds."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain, pairwise
from typing import Any

import numpy as np
from pydantic import ValidationError

from ...errors import BudgetError
from ...families.interface import MODELS
from ...numerics.curves import Array
from ...numerics.rounding import ROUNDING
from ...results import SpecialPoint, State
from ...scenario.base import STRENGTH, Scenario, Sweep
from ...solver.cycles import branches, shooting
from ...solver.cycles.attractor import LONGEST, Search, Wandering
from ...solver.cycles.branches import Follow, Kind, Line, Progress, Row, Tracer
from ...solver.cycles.flow import Flow, LostError
from ...solver.cycles.shooting import Orbit
from ...tabular import Tabular
from .. import systems
from ..cycles.preparation import Flows, flows_for, mean_state, season_of, seasonal_cycle
from ..cycles.search import Cycle, Cycles, cycles, doubts, essentials, kicked, refined, searched
from .branches import against_strength

_ABOVE_THRESHOLD = 1.15  # where the seasonal cycle is picked up. Nearer, it is slow to find and too small to see
_LOWEST = 0.05  # of the span's top, where there is no threshold
_DOUBTFUL = 0.05  # a band that moves by more than this on the finer grid is warned of
_SAME = 0.02
_KICKS = (0.06, 0.01, 0.0015, 1e-4)  # as in `cycles`
_NARROW = 0.02  # of the span
_SECONDS_A_CALL = 0.25
_JOBS_A_BRANCH = 15  # roughly, for the progress bar
_NEARBY = 0.01  # in the logarithm of the strength: to a second cycle, which gives the branch its first direction


@dataclass(frozen=True, eq=False)
class CycleArc:
    """Cycles joined up in order. `mean`, `low` and `high` are of prevalence, and `period` is in years."""

    strength: Array
    period: Array
    mean: Array
    low: Array
    high: Array
    stable: Array  # 1, 0, or NaN where not decided; each holds as far as the next point
    turns: int  # seasons in one period; without a season 1, or 2 after a doubling, and so on


@dataclass(frozen=True)
class CyclePoint:
    """Where cycles of this `period` double it, or turn back at a fold."""

    kind: Kind
    strength: float
    period: float
    low: float
    high: float
    error: float | None  # relative, in the strength; None where a finer grid has not confirmed it


@dataclass(frozen=True, eq=False, repr=False)
class CycleBranches(Tabular):
    arcs: tuple[CycleArc, ...] = ()
    special: tuple[CyclePoint, ...] = ()  # by rising strength
    warnings: tuple[str, ...] = ()
    scenario: Scenario | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class _Plan:
    """Where the branches start. Each start is (strength, the steady state's own strength, that state, period)."""

    scenario: Scenario
    span: tuple[float, float]
    flows: Flows
    starts: tuple[tuple[float, float, State, float], ...]


def _key(scenario: Scenario) -> Scenario | None:
    """What the branches depend on, so that a change of strength alone reuses them. None if there can be none."""
    if MODELS[scenario.model].dynamics is None or scenario.sweep.parameter != STRENGTH:
        return None
    low, high = systems.strength_span(scenario)
    sweep = Sweep.model_validate({"from": low, "to": high})
    return scenario.structure().at_strength(0.0).model_copy(update={"sweep": sweep})


def visible_hopfs(special: Sequence[SpecialPoint], span: tuple[float, float]) -> list[SpecialPoint]:
    """The Hopf points, but for pairs so close that the cycles between them would be drawn as one line."""
    hopfs = [point for point in special if point.kind == "hopf"]
    pairs = (pair for pair in pairwise(hopfs) if pair[1].value - pair[0].value < _NARROW * (span[1] - span[0]))
    crowded = {point for pair in pairs for point in pair}
    return [point for point in hopfs if point not in crowded]


def _hopf_state(scenario: Scenario, point: SpecialPoint) -> State:
    states = systems.system(scenario).states(point.value, True)
    return min(states, key=lambda state: abs(state.prevalence - point.prevalence))


@lru_cache(maxsize=4)
def _plan(scenario: Scenario) -> _Plan | None:
    system, span = systems.system(scenario), systems.strength_span(scenario)
    if scenario.averaged:
        threshold = None if system.outside_source else system.critical
        lowest = max(span[0], _LOWEST * span[1] if threshold is None else _ABOVE_THRESHOLD * threshold)
        guides = [mean_state(system, strength) for strength in np.geomspace(lowest, span[1], 4).tolist()]
        if lowest >= span[1] or guides[0] is None:
            return None
        starts, states = [(lowest, *guides[0], season_of(scenario))], [guide for guide in guides if guide]
    else:
        hopfs = visible_hopfs(against_strength(scenario, True).special, span)
        starts = [(each.value, each.value, _hopf_state(scenario, each), each.period) for each in hopfs if each.period]
        states = [start[1:3] for start in starts]
    if not starts:
        return None
    return _Plan(scenario, span, flows_for(scenario, system, states, min(start[3] for start in starts)), tuple(starts))


def _from_hopf(flow: Flow, strength: float, state: State, period: float) -> list[Follow]:
    steady = flow.dynamics.steady(state, strength)
    unknowns = shooting.unknowns_of(flow.point(steady), period, strength)
    mode = shooting.spectrum(flow, unknowns, flow.explore(steady, strength, period)[1], sliding=False).mode(1)
    level = state.prevalence
    return [
        branches.sprout(
            flow, 1, unknowns, mode, Row(strength=strength, period=period, mean=level, low=level, high=level)
        )
    ]


def _from_season(plan: _Plan, strength: float, steady: Array) -> list[Follow]:
    flow = plan.flows(0)
    if (orbit := seasonal_cycle(flow, steady, strength)) is None:
        raise LostError
    floquet, rising = shooting.spectrum(flow, orbit.unknowns, orbit.pace), shooting.unit(flow.size + 2, -1)
    nearby = shooting.correct(flow, orbit.unknowns + _NEARBY * rising)
    tangent = rising if nearby is None else nearby.unknowns - orbit.unknowns
    backward = systems.system(plan.scenario).without_season.direction() == "backward" and strength > plan.span[0]
    return [
        branches.sprout(flow, 1, orbit.unknowns, sign * tangent, Row.of(orbit, floquet.stable), floquet)
        for sign in ((1, -1) if backward else (1,))
    ]


def _first_jobs(plan: _Plan) -> Progress:
    flow, jobs = plan.flows(0), []
    for strength, guide, state, period in plan.starts:
        if flow.forcing:
            jobs += _from_season(plan, strength, flow.dynamics.steady(state, guide))
        else:
            jobs += _from_hopf(flow, strength, state, period)
    return Progress(jobs=list(jobs))


def _arc(line: Line) -> CycleArc:
    rows = [(row.strength, row.period, row.mean, row.low, row.high, row.stable) for row in line.rows]
    strength, period, mean, low, high, stable = np.array(rows, dtype=float).T
    return CycleArc(strength, period, mean, low, high, stable, line.turns)


def _cut_short(last: Row) -> str:
    cycles_of, beyond = f"The cycles of {last.period:.3g} years", f"followed beyond strength {last.strength:.4g}"
    if last.low < branches.TOO_DEEP:
        return f"{cycles_of} are not {beyond}, where their troughs are far below one case on Earth."
    return f"{cycles_of} could not be {beyond}."


def _warnings(progress: Progress) -> tuple[str, ...]:
    found = [_cut_short(line.rows[-1]) for line in progress.lines if not line.complete]
    if (error := max((line.error for line in progress.lines), default=0)) > _DOUBTFUL:
        found.append(f"Where the cycles swing most, their range may be off by {min(math.expm1(min(error, 1)), 1):.0%}.")
    return tuple(found)


def _result(progress: Progress) -> CycleBranches:
    lines = [*progress.lines, *(job.line for job in progress.jobs if isinstance(job, Follow))]
    special = [
        CyclePoint(event.kind, event.at.strength, event.at.period, event.at.low, event.at.high, event.error)
        for event in progress.events
    ]
    arcs = tuple(_arc(line) for line in lines if len(line.rows) > 1)
    return CycleBranches(arcs, tuple(sorted(special, key=lambda point: point.strength)), _warnings(progress))


@lru_cache(maxsize=4)
def _traced(key: Scenario) -> Tracer | None:
    if (plan := _plan(key)) is None:
        return None
    tracer = Tracer(plan.flows, plan.span, _first_jobs(plan))
    while tracer.progress.jobs:
        tracer.work()
    return tracer


def cycle_branches(scenario: Scenario) -> CycleBranches:
    """The periodic solutions over the scenario's `sweep` of strength, stable or not.

    They are followed from each Hopf point in the sweep, or under a season from the cycle of one season, round folds
    and through period doublings up to eight turns. Cycles on branches that join none of these are not found. Hopf
    points within a fiftieth of the sweep of each other are passed over; a narrower sweep follows them.

    Args:
        scenario: Any model's. The result is empty if its sweep is of another parameter than the strength, and for
            `sis-seasonal`, whose one cycle is in `branch`.

    Returns:
        `CycleBranches`: the `arcs`, and the doublings and folds as `special`. It takes seconds.

    Example:
        >>> found = cycle_branches(example("measles-school-terms"))
        >>> {arc.turns for arc in found.arcs} >= {1, 2}
        True
    """
    key = _key(scenario)
    tracer = _traced(key) if key else None
    return replace(_result(tracer.progress) if tracer else CycleBranches(), scenario=scenario)


def _crossings(scenario: Scenario) -> Iterator[tuple[Flows, Orbit]]:
    """The cycles at which the branches pass the scenario's strength."""
    key = _key(scenario)
    if scenario.strength == 0 or key is None or (tracer := _traced(key)) is None:
        return
    level = math.log(scenario.strength)
    for before, after in tracer.chords:
        share = (level - before[shooting.STRENGTH]) / ((after - before)[shooting.STRENGTH] or math.inf)
        if 0 < share <= 1 + ROUNDING and (
            orbit := shooting.correct(tracer.flows(0), before + share * (after - before))
        ):
            yield tracer.flows, shooting.shortest(tracer.flows(0), orbit, LONGEST)


def _from_further_starts(scenario: Scenario) -> Iterator[tuple[Flows, Orbit]]:
    """Under a season, the cycles reached from the scenario's own start and from deep troughs."""
    if not scenario.averaged or (first := searched(essentials(scenario))) is None:
        return
    flow = first.flows(0)
    search = Search(flow, scenario.strength, season_of(scenario), list(first.found))
    starts = [
        flow.dynamics.given_start(scenario),
        *kicked(flow, flow.dynamics.steady(first.state, first.guide), _KICKS),
    ]
    for start in starts:
        with suppress(LostError):
            if start is not None and isinstance(search.settle(start), Wandering):
                break
    yield from ((first.flows, each.orbit) for each in search.found[len(first.found) :])


def all_cycles(scenario: Scenario) -> Cycles:
    """`cycles`, with those too that lie on the branches, or that more runs reach."""
    known, added = cycles(scenario), list[Cycle]()
    for flows, orbit in chain(_from_further_starts(scenario), _crossings(scenario)):
        numbers = np.log((orbit.period, *orbit.levels))
        others = (np.log((each.period, each.mean, each.low, each.high)) for each in (*known.cycles, *added))
        if all(np.abs(other - numbers).max() > _SAME for other in others):
            added.append(refined(flows, orbit))
    ordered = tuple(sorted((*known.cycles, *added), key=lambda cycle: cycle.period))
    return replace(known, cycles=ordered, warnings=known.warnings + doubts(added))


def _work_briefly(plan: _Plan, progress: Progress) -> None:
    tracer, until = Tracer(plan.flows, plan.span, progress, confirming=False), time.thread_time() + _SECONDS_A_CALL
    while progress.jobs and time.thread_time() < until:
        try:
            tracer.work()
        except BudgetError:
            tracer.give_up()
            return


def resume(scenario: Scenario, carried: Any, work: bool) -> tuple[CycleBranches, dict[str, Any] | None, float]:
    """`cycle_branches` a fraction of a second at a time, keeping nothing between calls.

    Returns the branches so far, plain numbers to pass as `carried` next time, and the share done. Without `work` it
    only reads `carried`. If that is of no use the work starts afresh. Bifurcations are not confirmed on a finer grid.
    """
    if (key := _key(scenario)) is None:
        return CycleBranches(), None, 1.0
    try:
        progress = Progress.model_validate(carried)
    except ValidationError:
        progress = None
    if work and (progress is None or progress.jobs):
        if (plan := _plan(key)) is None:
            progress = Progress()
        elif progress is None or not progress.fits(plan.flows(0)):
            progress = _first_jobs(plan)
        else:
            _work_briefly(plan, progress)
    if progress is None:
        return CycleBranches(), None, 0.0
    left = sum(_JOBS_A_BRANCH if isinstance(job, Follow) else 1 for job in progress.jobs)
    return _result(progress), progress.model_dump(), progress.steps / (progress.steps + left) if left else 1.0
