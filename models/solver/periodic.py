"""Fixed points of a map over one period, by Anderson acceleration."""

from collections.abc import Callable

import numpy as np

from ..curves import Array
from ..errors import SolverError
from . import work

_MEMORY = 24
_NEAR = 0.25  # further away the map is too far from linear for extrapolation to help


def fixed_point(step: Callable[[Array], tuple[Array, Array]], guess: Array, tolerance: float, most: int) -> Array:
    """`step` gives a better point, and a residual scaled so that its length is a relative error.

    The point returned is the one from the last call of `step`.
    """
    points: list[Array] = []
    residuals: list[Array] = []
    best = np.inf
    for _ in range(most):
        work.check()
        point, residual = step(guess)
        length = float(np.sqrt(residual @ residual))
        if length <= tolerance:
            return point
        if not np.isfinite(length):
            break
        if length > min(_NEAR, 30 * best):
            points, residuals, best = [], [], length
        best = min(best, length)
        guess = point
        if points:
            changes = residual - np.array(residuals)
            sizes = np.sqrt((changes**2).sum(axis=1)) + 1e-300
            changes /= sizes[:, None]
            gram = changes @ changes.T + 1e-12 * np.eye(len(sizes))
            leap = (np.linalg.solve(gram, changes @ residual) / sizes) @ (np.array(points) - point)
            guess = point + leap * min(1, 0.5 * np.abs(point).max() / (np.abs(leap).max() + 1e-300))
        if length <= _NEAR:
            points, residuals = [*points[-_MEMORY:], point], [*residuals[-_MEMORY:], residual]
    raise SolverError("The seasonal cycle did not converge. Try a smaller swing, or let all age groups mix a little.")
