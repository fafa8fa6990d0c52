"""Periodic solutions, as fixed points of the map over one period.

A fast infection forgets its past within a period, so the map alone converges. A slow one does not, but then the
seasons average out, and the mean model says how far the slow modes have still to go: for its Jacobian J,
(1 − exp(TJ))⁻¹ ≈ 1 − (TJ)⁻¹ at both extremes. Anderson acceleration does the rest.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components

from ...numerics.curves import Array
from ...numerics.mesh import Mesh
from ...solver.periodic import UnsettledError, fixed_point
from .flow import STABLE, Equation, Record, Stepper
from .means import Linearised

_TOLERANCE = 2e-6
_MOST_PERIODS = 150
_WARMING = 6  # plain periods before any acceleration
_BEYOND = 1e-3  # a year: keeps the mean model's linearisation invertible
_CYCLE_TOLERANCE = 5 * _TOLERANCE
_MOST_SAMPLES, _MOST_SAMPLED = 256, 500_000  # in a period, and numbers in all of them
_LINKED = 0.01  # mixing between two bands, against that within them, below which they keep to themselves
# An accelerated iterate stays in reach of the last plain one, which is always positive.
_MOST_FALL = 0.8  # of the shape at any age
_MOST_MOVE = 0.7  # of a logarithm: about a factor of two
_NEARLY_POSITIVE, _NOT_POSITIVE = 1.1, 1.2  # the integral of |shape| over that of the shape: on the way, and at the end
_MOST_INFECTED = 1.3  # an iterate may overshoot a share of 1 this far
_SAME_MODE = 1e-4  # two exponents whose growth over a period differs by less
_BRACKETS = 0.1 * 2.0 ** np.arange(6)  # distances from the guess at which to look for a change of sign
_ROOT_TOLERANCE = 1e-8


class Period:
    """The map over one period from `start`, in `steps` steps at level 0."""

    def __init__(self, equation: Equation, steps: int, level: int, start: float = 0.0) -> None:
        self.length, self.start, self.steps = equation.period, start, steps << level
        self._stepper = Stepper(equation.widths, self.length / self.steps, STABLE / 2**level)

    def __call__(
        self, equation: Equation, rows: Array, saturating: bool, every: int = 0
    ) -> tuple[Array, float, Record]:
        """The last row a period later, as a shape and the logarithm of its factor, and the first row's record."""
        shapes, scales = np.array(rows, ndmin=2), np.zeros(1 if rows.ndim == 1 else len(rows))
        record = self._stepper.advance(
            equation, shapes, scales, self.start, self.steps, saturating=saturating, every=every
        )
        return shapes[-1], float(scales[-1]), record

    def spacing(self, nodes: int) -> int:
        """A number of steps between samples that divides the period, and keeps the samples' memory small."""
        every = 1
        while self.steps // every > min(_MOST_SAMPLES, _MOST_SAMPLED // nodes) and self.steps % (2 * every) == 0:
            every *= 2
        return every


@dataclass(frozen=True, eq=False)
class Mode:
    """A positive Floquet solution: its shape at the start of the period, and the number that was sought."""

    shape: Array
    value: float


LinearMap = Callable[[Array, float], tuple[Array, float]]  # (shape, parameter) → (shape, logarithm of its factor)


class Guide(NamedTuple):
    """An estimate of the leading mode, and of the steady response to a source of cases."""

    people: Array
    right: Array
    left: Array
    response: Callable[[Array], Array]
    split: bool = False  # some ages all but keep to themselves, so the seasons may favour a mode that the means do not


def mean_guide(mesh: Mesh, equation: Equation, rate: float = 0.0, infected: Array | None = None) -> Guide:
    """From the mean model, linearised at `infected`, where it grows at `rate`."""
    linear, people = Linearised(mesh, equation, rate + _BEYOND, infected), equation.people
    right, left = linear.response(np.ones(len(people))), linear.worth(people)
    right = linear.response(right / (people @ right))
    right /= people @ right
    return Guide(people, right, left / (left @ right), linear.response, is_split(equation))


def is_split(equation: Equation) -> bool:
    core = equation.core
    linked = core > _LINKED * np.sqrt(np.outer(core.diagonal(), core.diagonal()))
    banded = np.count_nonzero(equation.basis) == equation.basis.shape[1]
    return bool(not linked.all() and banded and connected_components(linked, connection="strong")[0] > 1)


def _bounded(point: Array, safe: Array, people: Array) -> tuple[Array, float]:
    """A shape and a logarithm, kept in reach of `safe`. Only the leading solution is positive, so the shape must be."""
    shape = np.maximum(point[:-1], safe[:-1] - _MOST_FALL * np.abs(safe[:-1]))
    if not np.abs(shape) @ people < _NEARLY_POSITIVE * shape @ people:
        shape = safe[:-1]
    return shape / (people @ shape), float(min(max(point[-1], safe[-1] - _MOST_MOVE), safe[-1] + _MOST_MOVE))


def _guided(period: LinearMap, length: float, guide: Guide, guess: Mode, slope: float | None) -> Mode:
    people, left = guide.people, guide.left
    weights = np.sqrt((people + np.abs(left) / np.abs(left).sum()) / 2)
    exponent, safe = 0.0, np.append(guess.shape, guess.value)

    def step(point: Array) -> tuple[Array, Array, float]:
        nonlocal exponent, safe
        shape, parameter = _bounded(point, safe, people)
        later, scale = period(shape, parameter)
        safe = np.append(later, parameter)
        factor = (left @ later) / (left @ shape)
        if not factor > 0:
            return safe, np.full(1, 1.0 if factor <= 0 else np.nan), math.inf
        exponent = (scale + math.log(factor)) / length
        better = later / factor + guide.response(later / factor - shape) / length
        better /= people @ better
        move = 0.0 if slope is None else -exponent / slope
        change = np.append(weights * (better - shape) / np.linalg.norm(weights * later), move)
        return np.append(better, parameter + move), change, float(np.linalg.norm(change))

    found = fixed_point(step, safe, _TOLERANCE, _MOST_PERIODS)
    if np.abs(found[:-1]) @ people > _NOT_POSITIVE:
        raise UnsettledError
    return Mode(found[:-1], exponent if slope is None else float(found[-1]))


def _unguided(period: LinearMap, length: float, people: Array, parameter: float) -> Mode:
    """The Floquet exponent from an even start, which is slow but misses no group."""
    shape = np.ones(len(people))
    for _ in range(_WARMING):
        shape = period(shape, parameter)[0]
    return _guided(period, length, Guide(people, shape, people, np.zeros_like), Mode(shape, parameter), None)


def leading_mode(
    period: LinearMap, length: float, guide: Guide, guess: Mode | None, slope: float | None = None
) -> Mode:
    """The leading Floquet solution of a linear map.

    Without `slope` the value is the Floquet exponent. With it, the value is the parameter at which the exponent is
    zero, and `slope` is roughly the exponent's derivative.
    """
    found = check = None
    with suppress(UnsettledError):
        found = _guided(period, length, guide, guess or Mode(guide.right, 0.0), slope)
        if not guide.split:
            return found
    at = found.value if found and slope is not None else 0.0
    with suppress(UnsettledError):
        check = _unguided(period, length, guide.people, at)
    # Where the plain search stalls, no mode grows much faster than the next, and then the means are a sound guide.
    if found and (check is None or abs(check.value - (found.value if slope is None else 0)) < _SAME_MODE / length):
        return found
    if check is None:
        raise UnsettledError
    if slope is None:
        return check

    @cache
    def mode(parameter: float) -> Mode:
        return _unguided(period, length, guide.people, parameter)

    for end in at - np.copysign(_BRACKETS, check.value):
        if mode(end).value * check.value <= 0:
            root = brentq(lambda parameter: mode(parameter).value, at, end, xtol=_ROOT_TOLERANCE)
            return Mode(mode(root).shape, float(root))
    raise UnsettledError


def cycle(
    period: Period, equation: Equation, linear: Linearised, steady: Array, guess: Array | None, height: float
) -> tuple[Array, Record]:
    """The endemic periodic solution at the start of the period, and its record.

    `linear` is the mean model at its state `steady`, and the cycle is expected to start `height` times above that.
    """
    if not is_split(equation):
        with suppress(UnsettledError):
            start = steady * height / (1 + steady * (height - 1)) if guess is None else guess
            return _cycle(period, equation, linear.response, steady, start)
    # From everyone infected the solution can only fall to the cycle, and no group is missed.
    infected = np.ones(len(steady))
    for _ in range(_WARMING):
        shape, scale, _record = period(equation, infected, True)
        infected = shape * math.exp(scale)
    with suppress(UnsettledError):
        return _cycle(period, equation, linear.response, steady, infected)
    return _cycle(period, equation, np.zeros_like, steady, infected)


def _cycle(
    period: Period, equation: Equation, response: Callable[[Array], Array], steady: Array, guess: Array
) -> tuple[Array, Record]:
    """The unknowns are a shape and the logarithm of its size, so the search cannot end at no infection.

    Near the threshold the size needs far larger corrections than the shape, and they must not disturb it.
    """
    people, weights = equation.people, np.sqrt(equation.people)
    steady = steady / (people @ steady)
    slowness = 1 + abs(people @ response(steady)) / period.length
    safe = np.append(guess / (people @ guess), math.log(people @ guess))
    records: list[Record] = []

    def step(point: Array) -> tuple[Array, Array, float]:
        nonlocal safe
        shape, size = _bounded(point, safe, people)
        size = min(size, math.log(_MOST_INFECTED / shape.max()))
        later, scale, record = period(equation, shape * math.exp(size), True)
        records[:] = [record]
        growth = scale + math.log(abs(people @ later)) - size
        later = later / (people @ later)
        safe = np.append(later, size + growth)
        slow = response(later - shape + math.expm1(min(growth, 1)) * later) / period.length
        change = later - shape + slow - (people @ slow) * steady
        move = float(growth + people @ slow)
        residual = np.append(weights * change / np.linalg.norm(weights * later), move / slowness)
        return np.append(shape + change, size + move), residual, max(float(np.linalg.norm(residual)), abs(move))

    found = fixed_point(step, safe, _CYCLE_TOLERANCE, _MOST_PERIODS)
    return found[:-1] * math.exp(found[-1]), records[0]
