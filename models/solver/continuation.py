"""Pseudo-arclength continuation of u = G(u, strength), u > 0, round folds.

The coordinates are log u and log strength: the entries of u can differ by many orders of magnitude, and a fold can
turn on the smallest of them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dgesv
from scipy.optimize import brentq

from ..errors import SolverError
from ..numerics import work
from ..numerics.compiled import compiled
from ..numerics.curves import Array
from ..numerics.rounding import LAST_DIGITS, NOBODY, ROUNDING

# (u, strength) → G, ∂G/∂u, ∂G/∂strength
Image = Callable[[Array, float], tuple[Array, Array, Array]]

# Every entry gets this share of the sum. That keeps logarithms finite where an age group has no contacts, and where
# groups do not mix it leads the path onto the branch on which all that can be infected are.
_LEAK = 1e-11
_FLAT = 1e-8  # a slope in log strength below this is rounding, not a direction
_OVERFLOW = 300  # a logarithm beyond which products overflow
_VANISHED = 25  # a branch that falls this far below its start, in logarithms, has met the infection-free state

# Newton's method.
_TOLERANCE, _ITERATIONS = 1e-7, 12
_LONGEST_CORRECTION = 2  # in logarithms
# A step only has to land near the branch, as all that is reported is corrected again. What is left is this squared.
_STEP_TOLERANCE, _STEP_ITERATIONS = 3e-4, 5
_DRAWING_TOLERANCE = 2e-3  # likewise

# The length of a step follows its miss: how far the branch has curved away from the tangent.
_MAX_STEPS = 4000
_AIMED_MISS, _WORST_MISS = 0.08, 0.12
_AIMED_BEND, _WORST_BEND = 0.14, 0.2  # the miss over the step
_SAFETY, _MOST_GROWTH = 0.8, 2.0
_SHORTEST_STEP, _LONGEST_STEP, _LONGEST_IN_STRENGTH = 1e-7, 3.0, 0.7
_NO_ROOM_FOR_FOLDS = 0.01  # a step too short to hide a pair of them
_UPRIGHT, _NEAR_TURN = 1e-4, 0.3  # slopes of log strength: too small to judge, and a dip against those at the ends
_CLOSED = 0.05  # a path that passes within this share of a step of its start is a loop
_EXACT = 1e-14  # a residual that is all rounding, where the correction may stay large next to a fold
_END_OF_CHORD = 1e-6  # of its length: a point this near to an end is at it
_SHARE_TOLERANCE = 1e-10  # of a chord, in finding a given strength along it


@dataclass(frozen=True, eq=False)
class Point:
    x: Array  # log u, then log strength
    tangent: Array
    fold: bool = False

    @property
    def vector(self) -> Array:
        return np.exp(self.x[:-1])

    @property
    def strength(self) -> float:
        return math.exp(self.x[-1])


def coordinates(vector: Array, strength: float) -> Array:
    return np.log(np.append(vector + _LEAK * vector.sum() + NOBODY, strength))


@compiled
def _in_logarithms(x: Array, matrix: Array, right: Array) -> float:
    """Turns G (in `right`) and its slopes (in `matrix`) into Newton's system for x. Returns the largest residual."""
    size = len(x) - 1
    leak, leaks, scales, largest = NOBODY, np.zeros(size + 1), np.exp(x), 0.0
    for row in range(size):
        if right[row, 0] < 0:  # rounding, where the true value is next to nothing
            right[row, 0], matrix[row] = 0, 0
        leak += _LEAK * right[row, 0]
        for column in range(size + 1):
            leaks[column] += _LEAK * matrix[row, column]
    for row in range(size):
        value = right[row, 0] + leak
        for column in range(size + 1):
            matrix[row, column] = (matrix[row, column] + leaks[column]) * scales[column] / value
        matrix[row, row] -= 1
        right[row, 0] = x[row] - math.log(value)
        largest = max(largest, abs(right[row, 0]))
    return largest


def correct(
    image: Image, guess: Array, normal: Array, iterations: int = _ITERATIONS, tolerance: float = _TOLERANCE
) -> Point | None:
    """Newton's method in the plane through `guess` across `normal`. The tangent points along `normal`."""
    work.check()
    x, size = guess.copy(), len(guess) - 1
    matrix, right = np.empty((size + 1, size + 1)), np.zeros((size + 1, 2))
    matrix[size], right[size, 1] = normal, 1
    for _ in range(iterations):
        if x.max() > _OVERFLOW:
            return None
        scales = np.exp(x)
        right[:size, 0], matrix[:size, :size], matrix[:size, size] = image(scales[:size], scales[size])
        residual = _in_logarithms(x, matrix, right)
        _, _, solution, singular = dgesv(matrix, right)
        length, steepest = np.abs(solution).max(axis=0).tolist()
        if singular or not math.isfinite(length):
            return None
        x += solution[:, 0] / max(1, length / _LONGEST_CORRECTION)
        if length < tolerance or residual < _EXACT:
            return Point(x, solution[:, 1] / steepest)
    return None


def at_strength(image: Image, guess: Array, iterations: int = _ITERATIONS) -> Point | None:
    """Newton's method with the strength held."""
    return correct(image, guess, np.eye(len(guess))[-1], iterations)


def _hermite(first: Point, second: Point, share: float) -> Array:
    chord = second.x - first.x
    square = chord @ chord
    bends = [point.tangent * square / (point.tangent @ chord) - chord for point in (first, second)]
    return first.x + share * chord + share * (1 - share) * ((1 - share) * bends[0] - share * bends[1])


def between(image: Image, first: Point, second: Point, share: float, *, rough: bool = False) -> Point:
    """The point of the branch that lies `share` of the way from one point to the next. A `rough` one is for drawing."""
    if share in (0, 1):
        return second if share else first
    tolerance = _DRAWING_TOLERANCE if rough else _TOLERANCE
    point = correct(image, _hermite(first, second, share), second.x - first.x, tolerance=tolerance)
    if point is None:
        raise SolverError(f"The endemic state could not be found near strength {first.strength:.4g}.")
    return point


def _may_hide_folds(first: Point, second: Point, step: float) -> bool:
    """Whether the strength, as a cubic along this step, comes close to turning back and forth."""
    start, end = first.tangent[-1], second.tangent[-1]
    if step <= _NO_ROOM_FOR_FOLDS or start * end <= 0 or min(abs(start), abs(end)) < _UPRIGHT:
        return False
    # The slope, half-way along, of the cubic that joins the two points.
    middle = 1.5 * (second.x[-1] - first.x[-1]) / step - (start + end) / 4
    return bool(middle / start < _NEAR_TURN * min(1, end / start))


def _fold(image: Image, first: Point, second: Point) -> Point:
    share = brentq(lambda s: between(image, first, second, s).tangent[-1], 0, 1, xtol=_TOLERANCE)
    point = between(image, first, second, min(max(share, _END_OF_CHORD), 1 - _END_OF_CHORD))
    return Point(point.x, point.tangent, fold=True)


def _curving(points: list[Point], step: float) -> Array | float:
    """How far the next point will lie off the tangent if the branch bends as it just did. It saves a correction."""
    if len(points) < 2 or points[-2].fold:
        return 0.0
    tangent, back = points[-1].tangent, points[-2].x - points[-1].x
    along = back @ tangent / (tangent @ tangent)
    return (back - along * tangent) * (step / along) ** 2 if along else 0.0


def trace(image: Image, start: Point, reach: float) -> tuple[list[Point], bool]:
    """The branch from `start` with its folds, until it passes `reach`, closes or vanishes; and whether it did."""
    points, step = [start], 1.0
    for _ in range(_MAX_STEPS):
        last = points[-1]
        if last.strength > reach or last.x[:-1].max() < start.x[:-1].max() - _VANISHED:
            return points, True
        guess = last.x + step * last.tangent
        point = correct(image, guess + _curving(points, step), last.tangent, _STEP_ITERATIONS, _STEP_TOLERANCE)
        miss = math.inf if point is None else float(np.abs(point.x - guess).max())
        if point is None or miss > min(_WORST_MISS, _WORST_BEND * step) or _may_hide_folds(last, point, step):
            step /= 2
            if step < _SHORTEST_STEP:
                break
            continue
        slopes = last.tangent[-1], point.tangent[-1]
        if slopes[0] * slopes[1] < 0 and min(map(abs, slopes)) > _FLAT:
            points.append(_fold(image, last, point))
        chord = point.x - last.x
        share = (start.x - last.x) @ chord / (chord @ chord)
        if len(points) > 3 and 0 < share <= 1 and np.abs(last.x + share * chord - start.x).max() < _CLOSED * step:
            return [*points, start], True
        points.append(point)
        miss += LAST_DIGITS
        step *= min(_MOST_GROWTH, _SAFETY * math.sqrt(_AIMED_MISS / miss), _AIMED_BEND * step / miss)
        step = min(step, _LONGEST_STEP, _LONGEST_IN_STRENGTH / max(abs(slopes[1]), ROUNDING))
    return points, False


def trace_through(image: Image, point: Point, reach: float) -> list[Point]:
    """The branch on both sides of a point."""
    ahead = trace(image, point, reach)[0]
    if len(ahead) > 1 and ahead[-1] is point:
        return ahead
    behind = trace(image, Point(point.x, -point.tangent), reach)[0]
    return [Point(each.x, -each.tangent, each.fold) for each in behind[:0:-1]] + ahead


def crossings(image: Image, points: list[Point], strength: float) -> list[Point]:
    """Every point at which the path has this strength, in the path's order."""
    target = math.log(strength)
    return [
        _crossing(image, first, second, target)
        for first, second in pairwise(points)
        if (first.x[-1] < target) != (second.x[-1] < target)
    ]


def _crossing(image: Image, first: Point, second: Point, target: float) -> Point:
    if not (first.fold or second.fold):
        guess = _hermite(first, second, (target - first.x[-1]) / (second.x[-1] - first.x[-1]))
        guess[-1] = target
        point = at_strength(image, guess)
        chord = second.x - first.x
        if point is not None and -_END_OF_CHORD <= (point.x - first.x) @ chord / (chord @ chord) <= 1 + _END_OF_CHORD:
            return point
    # Next to a fold, holding the strength is ill-posed; sliding along the branch is not.
    share = brentq(lambda s: between(image, first, second, s).x[-1] - target, 0, 1, xtol=_SHARE_TOLERANCE)
    return between(image, first, second, share)
