"""A natural history under a season: the true R0, growth rate and threshold, beside the states of the yearly means.

R0 is the spectral radius of the next-generation operator on periodic functions. That is the number by which both
routes of infection must be divided to make the Floquet exponent zero. Only the season's effect is computed here, as
the difference between two marches with and without it, so most of their error in age cancels.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...numerics.lazy import lazy
from ...results import Direction, State, Threshold
from ...solver.cycles.invasion import Invasion
from ...solver.periodic import UnsettledError
from ...solver.system import Diagram
from .dynamics import fastest_decay, forcing_of, invading, leaving
from .scenario import Compartments
from .system import CompartmentSystem

_LONGEST_GENERATION = 30.0  # years


@lru_cache(maxsize=16)
def _invasion(structure: Compartments, level: int) -> tuple[Invasion, float]:
    """The linear problem, and a rough time between cases."""
    means = CompartmentSystem(structure, 1, 0.0)
    equations, forcing = invading(means, level), forcing_of(means.rates)
    assert forcing is not None
    exits = np.maximum(leaving(equations)[:-1] @ equations.people, 1 / _LONGEST_GENERATION)
    return Invasion(equations, forcing, float(exits.min()), fastest_decay(equations), level), float((1 / exits).sum())


@lru_cache(maxsize=128)
def _gain(structure: Compartments, level: int, strength: float, births: float | None) -> float:
    """The factor by which the season helps an infection that the yearly means just sustain, as `Invasion.balance`."""
    problem, generation = _invasion(structure, level)
    without, under = (replace(problem, swing=swing).balance(strength, births, generation) for swing in (0.0, 1.0))
    return without / under


class SeasonalSystem(CompartmentSystem):
    """Its states, branch, eigenvalues and elasticities are those of `without_season`."""

    def __init__(self, scenario: Compartments, level: int, reach: float) -> None:
        super().__init__(scenario, level, reach)
        self.scenario = scenario

    @lazy
    def without_season(self) -> CompartmentSystem:  # type: ignore[override]
        return CompartmentSystem(self.scenario, self.level, self.reach)

    @property
    def critical(self) -> float | None:
        mean = super().critical
        return mean and mean / _gain(self.scenario, self.level, _rounded(mean), None)

    def r0(self, strength: float) -> float:
        mean = super().r0(strength)
        if (critical := self.critical) is None or strength == 0:
            return mean
        if not self.rates.births[self.rates.infected].any():
            return strength / critical
        return mean * _gain(self.scenario, self.level, _rounded(strength / mean), _rounded(1 / mean))

    def growth_rate(self, strength: float) -> float | None:
        mean = super().growth_rate(strength)
        if mean is None or strength == 0 or super().critical is None:
            return mean
        problem = _invasion(self.scenario, self.level)[0]
        try:
            without, under = (replace(problem, swing=swing).exponent(strength, mean) for swing in (0.0, 1.0))
        except UnsettledError:
            return None
        return mean + under - without

    def threshold(self, strength: float) -> Threshold:
        return replace(super().threshold(strength), type_r=strength / (self.critical or np.inf))

    def direction(self) -> Direction:
        return self.without_season.direction()

    def states(self, strength: float, thorough: bool) -> list[State]:
        if not self.outside_source and strength <= (self.critical or np.inf) and self.direction() != "backward":
            return []  # the season ends an infection that the yearly means would sustain
        return self.without_season.states(strength, thorough)

    def diagram(self, span: tuple[float, float], stability: bool) -> Diagram:
        # Whether the yearly means are stable, or have Hopf points, says nothing of the model with its season.
        return self.without_season.diagram(span, False)


def _rounded(value: float) -> float:
    """So that meshes which agree on a strength share the work done at it."""
    return float(f"{value:.4g}")


def system_of(structure: Compartments, level: int, reach: float) -> CompartmentSystem:
    return (SeasonalSystem if structure.seasonal else CompartmentSystem)(structure, level, reach)
