"""A map of regimes that fills in from coarse to fine, so that the work can stop and go on at any point."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...errors import BudgetError, InputError
from ...numerics import work
from ...numerics.curves import Array
from ...scenario.base import STRENGTH, Scenario
from ..parameters.variable import Parameter, parameter
from . import regimes
from .regimes import Outcome

SIDES = (5, 9, 17, 33, 65)  # points along an edge. Each grid holds those before it
POINT_SECONDS = 3.0  # the most work for one point
_STEPS = SIDES[-1] - 1
_DIGITS = 6  # of a point that is clicked


@cache
def _order(strength_is_up: bool) -> tuple[tuple[int, int], ...]:
    """(across, up) on the finest grid. Points that differ only in strength share their work, so they go together."""
    grids = [range(0, _STEPS + 1, _STEPS // (side - 1)) for side in SIDES]
    cells = ((a, b) if strength_is_up else (b, a) for steps in grids for a in steps for b in steps)
    return tuple(dict.fromkeys(cells))


@dataclass(frozen=True)
class Plane:
    """All the scenarios that `scenario` becomes as the parameters at two `paths` run over their `ranges`."""

    scenario: Scenario
    paths: tuple[str, str]
    ranges: tuple[tuple[float, float], tuple[float, float]]

    @property
    def axes(self) -> list[Parameter]:
        return [parameter(self.scenario, path) for path in self.paths]

    def values(self, side: int) -> list[Array]:
        """The places of a grid's points, across and up."""
        return [np.linspace(*ends, side) for ends in self.ranges]

    def points(self, count: int) -> list[tuple[float, float]]:
        """The first so many points, in the order in which they are solved."""
        across, up = self.values(SIDES[-1])
        return [(float(across[i]), float(up[j])) for i, j in _order(self.paths[1] == STRENGTH)[:count]]

    def grid(self, values: Sequence[float], side: int) -> Array:
        """Values in that order as an (up, across) array, with NaN where there is none yet."""
        full, stride = np.full((SIDES[-1],) * 2, np.nan), _STEPS // (side - 1)
        for (i, j), value in zip(_order(self.paths[1] == STRENGTH), values, strict=False):
            full[j, i] = value
        return full[::stride, ::stride]

    def solve(self, done: int, side: int, seconds: float) -> Iterator[Outcome]:
        """The outcomes of a grid after the first `done`: at least one if any is left, and then more for `seconds`."""
        top = self.ranges[self.paths.index(STRENGTH)][1] if STRENGTH in self.paths else 0
        at, end = regimes.mapper(self.scenario, self.paths, top), time.monotonic() + seconds
        for point in self.points(side**2)[done:]:
            try:
                with work.budget(POINT_SECONDS):
                    outcome = at(point)
            except BudgetError:
                work.check()  # if it was the request's time that ran out, that is no fault of this point
                outcome = Outcome("unknown", None, reason="It needs more work than one point may have.")
            yield outcome
            if time.monotonic() > end:
                return

    def nearest(self, point: Sequence[float]) -> list[float]:
        """A point in round numbers that its parameters allow."""
        return [each.clamp(float(f"{value:.{_DIGITS}g}")) for each, value in zip(self.axes, point, strict=True)]

    def place_of(self, scenario: Scenario, clicked: Sequence[float]) -> list[float] | None:
        """Where on the map a scenario lies, if it does. A curve may have been multiplied by the value `clicked`."""
        for multipliers in (clicked, (1.0, 1.0)):
            try:
                axes = zip(self.axes, multipliers, strict=True)
                point = [k if each.schedule else parameter(scenario, each.path).value for each, k in axes]
                if regimes.at_point(self.scenario, self.paths, point).bare() == scenario.bare():
                    return point
            except InputError:
                continue
        return None
