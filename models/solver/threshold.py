"""Spectral radii of next-generation matrices, and the growth rate that they imply."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from ..numerics import work
from ..numerics.curves import Array
from ..numerics.rounding import TINY

# The trials that bracket a growth rate. Upwards they start a little above a one-stage model's rate, and then multiply.
_OVERSHOOT, _SLOWEST_GUESS, _LEAST_GUESS = 1.1, 0.05, 1e-3
_UPWARDS = 4.0 ** np.arange(24)
# Downwards they near the slowest exit as shares of it, and then creep past it, per year.
_NEARING = np.array([0.25, 0.8, 0.97])
_PAST = 0.01 * 1.5 ** np.arange(32)
NO_SPREAD = 1e-30  # a reproduction number at strength 1 below which nobody infects anybody
ENDLESS_BIRTHS = 1 - 1e-7  # infected newborns for each infected newborn, from which a chain of births never ends
_AT_THE_FLOOR = 1e290  # 1/R0 where R0 is only the floor that keeps it finite
_RATE_TOLERANCE, _RELATIVE_TOLERANCE = 1e-10, 1e-9  # a year, and of the rate: far below the error of any mesh


def radius(matrix: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def dominant(matrix: Array) -> tuple[float, Array]:
    """The Perron root of a non-negative matrix and its right eigenvector, whose largest entry is 1."""
    values, vectors = np.linalg.eig(matrix)
    leading = np.argmax(values.real)
    vector = np.abs(vectors[:, leading])
    return max(float(values[leading].real), 0.0), vector / vector.max()


def growth_rate(discounted: Callable[[float], float], slowest: float) -> float | None:
    """The real z at which the reproduction number, with each year discounted by exp(−z), is 1.

    `slowest` is the lowest rate of leaving the infected state: below −`slowest` the discounted number rises
    exponentially, so the search steps gently there. None if there is no such z within reach.
    """
    known: dict[float, float] = {}

    def shortfall(z: float) -> float:
        if z not in known:
            work.check()
            # The reciprocal is close to linear in z, so the root takes few steps.
            known[z] = 1 / max(discounted(z), TINY) - 1
        return known[z]

    at_zero = shortfall(0.0)
    if not -1 < at_zero < _AT_THE_FLOOR:
        return None
    if at_zero < 0:
        trials = _UPWARDS * max(_OVERSHOOT * (slowest + _SLOWEST_GUESS) * (1 / (1 + at_zero) - 1), _LEAST_GUESS)
    else:
        trials = -np.concatenate([slowest * _NEARING, slowest + _PAST])
    previous = 0.0
    for z in trials.tolist():
        if not math.isfinite(shortfall(z)):
            break
        if shortfall(z) * at_zero <= 0:
            return float(brentq(shortfall, previous, z, xtol=_RATE_TOLERANCE, rtol=_RELATIVE_TOLERANCE))
        previous = z
    return None
