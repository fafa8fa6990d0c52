"""Fixed points of a map over one period, by Anderson acceleration."""

from collections.abc import Callable

import numpy as np

from ..errors import SolverError
from ..numerics import work
from ..numerics.curves import Array
from ..numerics.rounding import TINY

_MEMORY = 24  # earlier points to extrapolate from
_SETBACK = 30  # a residual this many times the best so far shows that they mislead
_RIDGE = 1e-12  # keeps the least squares solvable when residuals are all but parallel
_NEAR = 0.25  # further away the map is too far from linear for extrapolation to help

Step = Callable[[Array], tuple[Array, Array, float]]


class UnsettledError(SolverError):
    def __str__(self) -> str:
        return "The seasonal solution did not converge. Try a smaller swing, or let all age groups mix a little."


def fixed_point(step: Step, guess: Array, tolerance: float, most: int) -> Array:
    """`step` gives a better point, a residual in relative terms, and an estimate of the error left.

    Guesses are not remembered, so `step` may replace one that is out of bounds. The last step's point is returned.
    """
    points: list[Array] = []
    residuals: list[Array] = []
    best = np.inf
    for _ in range(most):
        work.check()
        point, residual, error = step(guess)
        length = float(np.sqrt(residual @ residual))
        if error <= tolerance:
            return point
        if not np.isfinite(length):
            break
        if length > min(_NEAR, _SETBACK * best):
            points, residuals, best = [], [], length
        best = min(best, length)
        guess = point
        if points:
            changes = residual - np.array(residuals)
            sizes = np.sqrt((changes**2).sum(axis=1)) + TINY
            changes /= sizes[:, None]
            gram = changes @ changes.T + _RIDGE * np.eye(len(sizes))
            guess = point + (np.linalg.solve(gram, changes @ residual) / sizes) @ (np.array(points) - point)
        if length <= _NEAR:
            points, residuals = [*points[-_MEMORY:], point], [*residuals[-_MEMORY:], residual]
    raise UnsettledError
