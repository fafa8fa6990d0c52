"""Maximum likelihood and profile-likelihood intervals, for a deviance that is a sum of squared residuals."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.optimize import approx_fprime, brentq, least_squares

from ..errors import SolverError
from .curves import Array

Residuals = Callable[[Array], Array]

CUTOFF = 3.841458820694124  # the 95% point of chi-squared with one degree of freedom
# The coordinates are logarithms or shares, so these are relative changes.
_DIFFERENCE = 1e-4  # well above the solver's noise
_LONGEST_FIRST_STEP = 1.0
_GROWTH = 2.5  # of the step, at most, while the end of an interval is not yet passed
_OVERSHOOT = 1.05  # aiming just past the end brackets it at once
_LIMIT_TOLERANCE, _ROUGH_LIMIT_TOLERANCE = 1e-4, 1e-2  # of the half-width; rough where each trial is a fit of its own
_DEVIANCE_TOLERANCE, _ROUGH_DEVIANCE_TOLERANCE = 1e-6, 2e-4  # relative; rough along a profile
_MOST_TRIALS = 80
_RIDGE = 1e-6  # keeps the covariance finite where the data say nothing


def _jacobian(residuals: Residuals, x: Array, high: Array) -> Array:
    steps = np.where(x + _DIFFERENCE > high, -_DIFFERENCE, _DIFFERENCE)
    return np.asarray(approx_fprime(x, residuals, steps)).reshape(-1, len(x))


def descend(residuals: Residuals, start: Array, low: Array, high: Array, rough: bool = False) -> Array:
    """The coordinates between `low` and `high` at which the deviance is least, by a trust-region search."""
    remembered = lru_cache(maxsize=2)(lambda x: residuals(np.array(x)))

    def at(x: Array) -> Array:
        return remembered(tuple(x))

    # The search scales its first step by the start's length, so the start is moved off the origin.
    shift = np.clip(start, low + _DIFFERENCE, high - _DIFFERENCE) - 1
    result = least_squares(
        lambda y: at(y + shift),
        np.ones(len(start)),
        lambda y: _jacobian(at, y + shift, high),
        (low - shift, high - shift),
        ftol=_ROUGH_DEVIANCE_TOLERANCE if rough else _DEVIANCE_TOLERANCE,
        xtol=_DIFFERENCE / 10,
        max_nfev=_MOST_TRIALS,
    )
    if not result.success:
        raise SolverError("The fit did not converge. Free fewer parameters, or start them nearer their likely values.")
    return np.asarray(np.clip(result.x + shift, low, high))


class Profile:
    """The deviance around its least value, which is at `best`."""

    def __init__(self, residuals: Residuals, best: Array, low: Array, high: Array) -> None:
        self.residuals, self.best, self.low, self.high = residuals, best, low, high
        self.least = self._deviance(best)
        slopes = _jacobian(residuals, best, high)
        self.covariance = np.linalg.inv(slopes.T @ slopes + _RIDGE * np.eye(len(best)))

    def _deviance(self, x: Array) -> float:
        return float(np.square(self.residuals(x)).sum())

    def _floor(self, index: int, start: Array) -> Array:
        """The best coordinates that keep `start[index]`."""
        if len(start) == 1:
            return start

        def whole(others: Array) -> Array:
            return np.insert(others, index, start[index])

        low, high, others = (np.delete(each, index) for each in (self.low, self.high, start))
        return whole(descend(lambda x: self.residuals(whole(x)), others, low, high, rough=True))

    def limit(self, index: int, side: int) -> float | None:
        """The lower (`side` −1) or upper (+1) end of one coordinate's 95% interval; None if its bound comes first."""
        centre, variance = float(self.best[index]), float(self.covariance[index, index])
        room = float(self.high[index] - centre if side > 0 else centre - self.low[index])
        along = side * self.covariance[:, index] / variance  # how the others follow, where the deviance is quadratic
        known = {0.0: self.best}

        @lru_cache
        def rise(distance: float) -> float:
            """The root of the rise in deviance, as a share of the cutoff's: nearly linear, and 1 at the end."""
            if distance == 0:
                return 0.0
            nearest = min(known, key=lambda each: abs(each - distance))
            moves = np.clip(along * (distance - nearest), -_LONGEST_FIRST_STEP, _LONGEST_FIRST_STEP)
            start = np.clip(known[nearest] + moves, self.low, self.high)
            start[index] = centre + side * distance
            known[distance] = self._floor(index, start)
            return math.sqrt(max(self._deviance(known[distance]) - self.least, 0) / CUTOFF)

        tolerance = _LIMIT_TOLERANCE if len(self.best) == 1 else _ROUGH_LIMIT_TOLERANCE
        inner, outer = 0.0, min(math.sqrt(CUTOFF * variance), _LONGEST_FIRST_STEP, room)
        while rise(outer) < 1 - tolerance:
            if outer >= room:
                return None
            inner, outer = outer, min(outer * _OVERSHOOT / max(rise(outer), 1 / _GROWTH), room)

        def excess(distance: float) -> float:
            return 0.0 if abs(rise(distance) - 1) <= tolerance else rise(distance) - 1

        return centre + side * float(brentq(excess, inner, outer, xtol=tolerance * outer / 10))
