"""A scenario on a mesh, kept for reuse; and how far the results of two meshes differ."""

import math
from threading import Lock

from cachetools import LRUCache, cached

from ..families.interface import MODELS
from ..numerics.rounding import TINY
from ..results import State
from ..scenario.base import STRENGTH, Scenario
from ..solver.system import System

FINEST = 4
STATE_TOLERANCE = 3e-4
# A scenario uses four systems, so a class's are all kept; but of the largest, only one scenario's.
_KEPT, _FEWEST_KEPT, _SMALL = 128, 6, 8000  # the last is a `System.size` that counts as one
_LOOK_BEYOND = 6  # a branch can fold back from beyond the strength asked about, so it is followed this much further
_ROOM_ABOVE = 1.15  # the diagram reaches at least this multiple of the current strength
_TROUGH = 1e-3  # of the mean prevalence: the error of anything smaller is measured against this


def build(scenario: Scenario, level: int = 0, reach: float = 0.0) -> System:
    """A system for use once: it stays out of the cache, where it would push out what visitors are working on."""
    return MODELS[scenario.model].system(scenario.structure(), level, reach)


def _room(system: System) -> int:
    return min(max(system.size // _SMALL, 1), _KEPT // _FEWEST_KEPT)


@cached(LRUCache(_KEPT, _room), lock=Lock())
def _system(scenario: Scenario, level: int, reach: float) -> System:
    return build(scenario, level, reach)


def linear_system(scenario: Scenario, level: int = 0) -> System:
    """The scenario on a mesh that suits R0 but not endemic states."""
    return _system(scenario.structure(), level, 0.0)


def top_strength(scenario: Scenario) -> float:
    """A strength above the threshold and the current one. It moves in steps, so that most edits reuse the branch."""
    unit = linear_system(scenario).critical or 1.0
    return unit * 2 ** (math.ceil(2 * math.log2(max(_ROOM_ABOVE * scenario.strength / unit, 2))) / 2)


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


def relative_change(before: float | None, after: float | None, floor: float = TINY) -> float:
    if before is None or after is None:
        return 0.0 if before is after else 1.0
    return abs(after - before) / max(abs(after), floor)


def state_change(before: State, after: State | None) -> float:
    if after is None:
        return 1.0
    pairs = [(before.prevalence, after.prevalence), (before.mean_age_at_infection, after.mean_age_at_infection)]
    pairs += zip(before.cycle or (), after.cycle or (), strict=True)
    return max(relative_change(*pair, floor=_TROUGH * after.prevalence + TINY) for pair in pairs)
