"""The values that the ranges take in each draw, and what can be read from the draws' results."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from ...numerics.curves import Array
from .varied import Varied

TAIL = 0.025  # of the draws lie beyond each end of an interval
_DEGREE = 3  # of the curve that stands for a parameter's effect, so that one with a best value in mid-range is seen
_SHORTEST = 1e-12  # years: stands for a duration that a normal tail has taken below 0


def _levels(varied: Sequence[Varied], draws: int, seed: int) -> Array:
    """For each draw and range, the share of that range below its value: Sobol' points in a Gaussian copula."""
    from scipy.stats import qmc  # takes a second, which a scenario without ranges is spared

    loadings = [each.range.loadings for each in varied]
    shared = max((len(row) for row in loadings if row), default=0)
    points = qmc.Sobol(shared + loadings.count(None), seed=seed).random(draws)
    # Each coordinate has one point in each of `draws` equal cells. At their middles, a range's own quantiles are exact.
    points = (np.floor(points * draws) + 0.5) / draws
    scores, alone = ndtri(points[:, :shared]), iter(points[:, shared:].T)
    columns = [ndtr(scores[:, : len(row)] @ row / np.linalg.norm(row)) if row else next(alone) for row in loadings]
    return np.column_stack(columns)


def _spread(shape: str, low: float, best: float | None, high: float, levels: Array) -> Array:
    if shape == "uniform":
        return low + (high - low) * levels
    if shape == "log":
        return np.asarray(low * (high / low) ** levels)
    middle, scores = (low + high) / 2 if best is None else best, ndtri(levels) / ndtri(1 - TAIL)
    return np.asarray(middle + scores * np.where(scores < 0, middle - low, high - middle))


def _values(varied: Varied, levels: Array) -> Array:
    given = varied.range
    if not given.durations:
        return _spread(given.shape, given.low, given.best, given.high, levels)
    times = _spread(given.shape, 1 / given.high, given.best and 1 / given.best, 1 / given.low, 1 - levels)
    return 1 / np.maximum(times, _SHORTEST)


def sample(varied: Sequence[Varied], draws: int, seed: int) -> tuple[Array, Array]:
    """The (draws, ranges) values, and which of them a normal tail took beyond a limit, where they are now held."""
    wanted = np.column_stack(list(map(_values, varied, _levels(varied, draws, seed).T)))
    held = np.clip(wanted, *np.transpose([each.parameter.limits for each in varied]))
    return held, held != wanted


def tail_size(draws: int) -> int:
    """How many of the lowest, or the highest, values `from_below` can need for an end of an interval."""
    return math.ceil(TAIL * draws) + 1


def from_below(rising: Array, count: int, share: float = TAIL) -> Array:
    """A quantile of `count` values from the lowest of them, which rise along the first axis and may be infinite.

    Value k stands at the share (k + ½) / count, as each draw stands for the middle of its cell.
    """
    place = min(max(share * count - 0.5, 0), count - 1)
    below, above = rising[math.floor(place)], rising[math.ceil(place)]
    with np.errstate(invalid="ignore"):
        between = below + place % 1 * (above - below)
    return np.where(np.isinf(above), above, np.where(np.isinf(below), below, between))


def _ranks(values: Array) -> Array:
    """From −½ to ½. Ties share their mean rank."""
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - counts / 2)[place] / len(values) - 0.5)


def explained(values: Array, results: Array) -> tuple[float, float]:
    """The share of the variance of the results' ranks that one parameter explains alone, and their rank correlation.

    The share is the adjusted R² of a cubic in the parameter's ranks. Ranks keep "no coverage suffices" in the count.
    """
    x, y = _ranks(values), _ranks(results)
    if not x.any() or not y.any():
        return 0.0, 0.0
    basis = np.vander(x, _DEGREE + 1)
    left = y - basis @ np.linalg.lstsq(basis, y, rcond=None)[0]
    unexplained = (left @ left) / (y @ y) * (len(y) - 1) / (len(y) - 1 - _DEGREE)
    return max(1 - float(unexplained), 0.0), float(x @ y / math.sqrt((x @ x) * (y @ y)))
