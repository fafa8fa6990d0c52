"""What the search for cycles asks of a model."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from ...numerics.curves import Array
from ...numerics.rounding import ROUNDING
from ...results import State
from .equations import Equations
from .grid import Grid

# Runge–Kutta is stable while rate × step is below 2.78, and ageing across an element acts as a rate of 27.8 / width.
STABLE_STEP = 2.6
AGEING = 27.8

NO_CYCLE = "No attracting cycle was found, so the run starts from the endemic state."
_WITHIN_STEP = np.array([1e-7, 0.5, 1 - 1e-7])  # just inside its ends, so that a switch there is seen from this side


@dataclass(frozen=True, eq=False)
class Forcing:
    """A season: z(t), with mean 0, is smooth between its `switches`, which run from 0 to the `period`."""

    period: float
    switches: Array
    shape: Callable[[Array], Array]

    def timetable(self, count: int) -> tuple[Array, Array]:
        """About `count` steps over one period, none across a switch; and z at the start, middle and end of each."""
        pieces = [
            np.linspace(start, end, max(1, int(np.ceil(count * (end - start) / self.period - ROUNDING))) + 1)[:-1]
            for start, end in pairwise(self.switches)
        ]
        starts = np.concatenate(pieces)
        steps = np.diff(starts, append=self.period)
        return steps, self.shape(starts[:, None] + steps[:, None] * _WITHIN_STEP)


class Dynamics(ABC):
    """A model's equations in time, on a grid that it fits.

    A model builds it from (system, width, level). `width` is the widest that an element may be at each age, at level 0,
    for the waves that are expected.
    """

    grid: Grid
    level: int
    equations: Equations
    fastest: float  # a bound on the rates at which disturbances decay, leaving out ageing and infection
    forcing: Forcing | None = None

    @abstractmethod
    def steady(self, state: State, strength: float) -> Array:
        """An endemic state of the system that this was made from, as (row, node)."""

    def given_start(self, scenario: Any) -> Array | None:
        """The state from which the scenario's run starts, if it spells one out."""
        return None

    def shares(self, state: "CycleState", age: Array) -> Array:
        """Of a model with compartments, the (compartment, age) shares at t = 0."""
        raise NotImplementedError

    def adopted(self, values: Array, other: Self) -> Array:
        """A state of the same model on another grid, on this one."""
        return self.grid.nodal(lambda age: other.grid.mesh.evaluate(values.T, age)).T


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CycleState(State):
    """A start on a cycle. As a `State` it is the steady state, at `strength`, that the cycle lies about."""

    dynamics: Dynamics
    strength: float
    period: float
    frames: tuple[Array, ...]  # (row, node), at equal steps through one period from t = 0
