"""The map from a state to the state some time later, in coordinates that suit Newton's method."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import SolverError
from ...numerics import work
from ...numerics.curves import Array
from ...numerics.mesh import NODES, WEIGHTS, Transport
from .dynamics import AGEING, STABLE_STEP, Dynamics
from .equations import advance
from .grid import REFINEMENT

Timetable = tuple[Array, Array]  # the steps, and the season at the start, middle and end of each

GROWTH_PER_STEP = 0.4  # in the logarithm of prevalence; Runge–Kutta then errs by 2e-4 of the change
_STEPS_PER_SEASON = 20
_PACE_MARGIN = 1.5  # a march that needs this many times the steps that it had is made again
_DOUBLINGS = 4  # of the number of steps, before a march that blows up is given up
_SHALLOWEST = 1e-250  # a trough below this cannot be held in floating point
SECONDS_PER_NUMBER = 1e-8  # about what a step costs, for each number in the state
_MOST_STEPS = 2_000_000
# Of the uninfected and of the infected's shape. A change of 1 in any coordinate is then a large one.
_UNINFECTED_SCALE, _SHAPE_SCALE = 5.0, 0.3
_FEWEST_PEOPLE = 1e-6  # a floor on the weight of ages, so that the coordinates can be undone where nobody lives
_MOMENT = 1e-3  # of the longest step in time: short enough for a central difference


class LostError(SolverError):
    def __str__(self) -> str:
        return "The epidemics are too sharp, or the troughs between them too deep, to follow."


@dataclass(frozen=True, eq=False)
class Passage:
    """What happened in one march."""

    end: Array
    times: Array
    prevalence: Array
    mean_force: Array  # by node
    peak_force: Array

    @property
    def sound(self) -> bool:
        return bool(np.isfinite(self.end).all() and self.prevalence.min() > _SHALLOWEST and self.prevalence.max() < 2)


class Flow:
    """A point holds the uninfected, the infected over their total, and the logarithm of that total.

    Cycles swing over many powers of ten, and are close to linear in these coordinates. `swing` scales the season.
    """

    def __init__(self, dynamics: Dynamics, swing: float = 1.0) -> None:
        self.dynamics, self.swing = dynamics, swing
        self.equations = model = dynamics.equations
        self.forcing, self.mesh = dynamics.forcing, dynamics.grid.mesh
        self.refinement = REFINEMENT**dynamics.level
        by_element = np.maximum(model.people.reshape(-1, NODES).sum(axis=1), _FEWEST_PEOPLE / len(model.widths))
        scales = np.where(np.arange(len(model.counted)) < model.infected, _SHAPE_SCALE, _UNINFECTED_SCALE)
        self._weights = np.outer(scales * np.sqrt(model.counted), np.sqrt(np.outer(by_element, WEIGHTS)))
        self.size = self._weights.size + 1

    def _total(self, state: Array) -> float:
        model = self.equations
        return float(model.counted[: model.infected] @ state[: model.infected] @ model.people)

    def point(self, state: Array) -> Array:
        total, weighted = self._total(state), state * self._weights
        if not _SHALLOWEST < total < math.inf:
            raise LostError
        weighted[: self.equations.infected] /= total
        return np.append(weighted, math.log(total))

    def state(self, point: Array) -> Array:
        state = point[: self.size - 1].reshape(self._weights.shape) / self._weights
        total = self._total(state)
        if not (total > 0 and point[self.size - 1] < 1):
            raise LostError
        state[: self.equations.infected] *= math.exp(point[self.size - 1]) / total
        return state

    def adopted(self, point: Array, other: "Flow") -> Array:
        """Another grid's point on this one. Whatever follows its coordinates is kept."""
        state = self.dynamics.adopted(other.state(point), other.dynamics)
        return np.append(self.point(state), point[other.size :])

    def timetable(self, years: float, pace: float) -> Timetable:
        """At least `pace` steps a year. Under a season the years are rounded to whole periods."""
        if not years * pace < _MOST_STEPS:
            raise LostError
        if self.forcing is None:
            count = math.ceil(years * pace)
            return np.full(count, years / count), np.zeros((count, 3))
        steps, seasons = self.forcing.timetable(math.ceil(self.forcing.period * pace))
        periods = round(years / self.forcing.period)
        return np.tile(steps, periods), np.tile(self.swing * seasons, (periods, 1))

    def march(self, state: Array, strength: float, timetable: Timetable) -> Passage:
        steps, seasons = timetable
        work.check(SECONDS_PER_NUMBER * len(steps) * state.size)
        end, prevalence, forces = np.array(state, order="C"), np.empty(len(steps) + 1), np.zeros((2, state.shape[1]))
        advance(self.equations, end, float(strength), steps, seasons, prevalence, forces)
        times = np.append(0, np.cumsum(steps))
        return Passage(end, times, prevalence, forces[0] / times[-1], forces[1])

    def least_pace(self, further_rate: float = 0.0) -> float:
        """The steps a year that stability and the season call for, whatever the state."""
        rate = AGEING / self.mesh.widths.min() + self.refinement * (self.dynamics.fastest + further_rate)
        season = self.refinement * _STEPS_PER_SEASON / self.forcing.period if self.forcing else 0.0
        return float(max(rate / STABLE_STEP, season))

    def pace_for(self, passage: Passage) -> float:
        """The steps a year that the epidemics in this passage call for."""
        growth = float(np.abs(np.diff(np.log(passage.prevalence)) / np.diff(passage.times)).max())
        infection = float(self._outflow(passage.peak_force, 0.0).max(initial=0))
        return max(self.least_pace(growth + infection), self.refinement * (growth + infection) / GROWTH_PER_STEP)

    def explore(self, state: Array, strength: float, years: float, pace: float = 0.0) -> tuple[Passage, float]:
        """A march with as many steps as it turns out to need, trying `pace` first; and the pace that it needs."""
        pace = max(pace, self.least_pace())
        for _ in range(_DOUBLINGS + 1):
            passage = self.march(state, strength, self.timetable(years, pace))
            needed = self.pace_for(passage) if passage.sound else math.inf
            if needed < _PACE_MARGIN * pace:
                return passage, needed
            pace = min(needed, 2 * pace) if passage.sound else 2 * pace
        raise LostError

    def velocity(self, point: Array, strength: float) -> Array:
        """The direction in which an unforced model moves the point, with length 1."""
        state, moment = self.state(point), _MOMENT / self.least_pace()
        ends = [self.march(state, strength, (np.array([step]), np.zeros((1, 3)))).end for step in (moment, -moment)]
        change = self.point(ends[0]) - self.point(ends[1])
        return change / (np.linalg.norm(change) or 1)

    def _outflow(self, force: Array, spontaneous: float) -> Array:
        """By uninfected row and node, the rate of leaving it: by infection, plus `spontaneous` times the other ways."""
        model = self.equations
        rates = np.zeros(self._weights.shape)
        for (target, source, by_infection), rate in zip(model.terms, model.rates, strict=True):
            if target == source:
                rates[source] -= rate * (force if by_infection else spontaneous)
        return np.maximum(rates[model.infected :], 0)

    def preconditioner(self, force: Array, years: float) -> Callable[[Array], Array]:
        """Roughly (I − the map's derivative)⁻¹, in place, for what makes it slow: the uninfected's lifelong memory.

        For a disturbance that ages and decays under the operator L, that is (I − exp(years·L))⁻¹ ≈ I − (years·L)⁻¹.
        """
        first, nodes = self.equations.infected, len(force)
        transports = [Transport(self.mesh, rate) for rate in self._outflow(force, 1.0)]

        def apply(vector: Array) -> Array:
            for row, transport in enumerate(transports, first):
                part, weights = vector[row * nodes : (row + 1) * nodes], self._weights[row]
                part += weights * transport.solve(part / weights) / years
            return vector

        return apply
