"""A scenario in the form in which cycles are sought: on grids that follow its waves, and with first guesses."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ...families.interface import MODELS
from ...numerics.curves import Array
from ...numerics.rounding import ROUNDING
from ...results import State
from ...scenario.base import Scenario
from ...solver.cycles import grid as grids
from ...solver.cycles.flow import Flow
from ...solver.cycles.shooting import Orbit, correct, unknowns_of
from ...solver.system import System

Flows = Callable[[int], Flow]  # by level

# A wave leaves a ripple along each cohort. It is followed to the last age at which the share of all cases that falls
# in one radian of it is above this, which is about the error of losing it there.
_RIPPLE = 0.003
_HARMONICS = 2  # an unforced cycle is spiky, so the grid follows this multiple of its frequency
_ABOVE_THRESHOLD = 1.05
_SMALLEST_RISE = 0.04  # of the season's swing
_LONGER, _SHORTER = 1.5, 3  # factors on the rise, after a success and after a failure


def flows_for(scenario: Scenario, system: System, states: Sequence[tuple[float, State]], wave: float) -> Flows:
    """Grids that suit cycles about these (strength, state), with a season's period or else one near `wave` years."""
    make = MODELS[scenario.model].dynamics
    assert make is not None
    frequency = 2 * math.pi / wave * (1 if scenario.averaged else _HARMONICS)
    densities = []
    for strength, state in states:
        ages, cases = system.cases(state, strength)
        densities.append((ages, cases / np.gradient(ages) / (cases.sum() or 1)))
    # Where infection comes very early in life, the fall of the susceptible is steeper than any ripple.
    frequency = max(frequency, *(float(density.max()) for _, density in densities))

    @cache
    def flow(level: int) -> Flow:
        least = _RIPPLE * frequency / grids.REFINEMENT ** (2 * level)
        until = max(ages[density >= least].max(initial=ages[0]) for ages, density in densities)
        return Flow(make(system, lambda age: grids.widening(age, np.array([until]), grids.RADIANS / frequency), level))

    return flow


def season_of(scenario: Scenario) -> float:
    """The years in one season, of a scenario that is `averaged`."""
    return float(scenario.value_at("season.period"))


def mean_state(system: System, strength: float) -> tuple[float, State] | None:
    """A steady state of the yearly means from which to seek the seasonal cycle at `strength`, with its own strength."""
    means = system.without_season
    if means.outside_source or means.critical is None or system.critical is None:
        guides = [strength]
    else:
        # The yearly means guide best when they are as far above their own threshold.
        guides = [strength * means.critical / system.critical]
        guides += [_ABOVE_THRESHOLD * means.critical] if strength > system.critical else []
    for guide in guides:
        if states := means.states(guide, False):
            return guide, max(states, key=lambda state: state.prevalence)
    return None


def seasonal_cycle(flow: Flow, steady: Array, strength: float) -> Orbit | None:
    """The cycle of one season that grows out of a steady state as the swing is turned up from nothing."""
    assert flow.forcing
    unknowns, swing, rise = unknowns_of(flow.point(steady), flow.forcing.period, strength), 0.0, 1.0
    drift = 0 * unknowns
    while rise >= _SMALLEST_RISE:
        orbit = correct(Flow(flow.dynamics, swing + rise), unknowns + rise * drift)
        if orbit is None:
            rise /= _SHORTER
        elif (swing := swing + rise) > 1 - ROUNDING:
            return orbit
        else:
            unknowns, drift, rise = orbit.unknowns, (orbit.unknowns - unknowns) / rise, min(_LONGER * rise, 1 - swing)
    return None
