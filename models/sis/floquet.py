"""Periodic solutions, as fixed points of the map over one period.

A fast infection forgets its past within a period, so the map alone converges. A slow one does not, but then the
seasons average out, and the mean model says how far the slow modes have still to go: for its Jacobian J,
(1 − exp(TJ))⁻¹ ≈ 1 − (TJ)⁻¹ at both extremes. Anderson acceleration does the rest.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..curves import Array
from ..errors import SolverError
from ..solver.mesh import Mesh
from ..solver.periodic import fixed_point
from .flow import STABLE, Equation, Record, Stepper
from .means import Linearised

_TOLERANCE = 2e-6
_MOST_PERIODS = 300
_BEYOND = 1e-3  # a year: keeps the mean model's linearisation invertible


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
        while self.steps // every > min(256, 500_000 // nodes) and self.steps % (2 * every) == 0:
            every *= 2
        return every


@dataclass(frozen=True, eq=False)
class Mode:
    """A positive Floquet solution: its shape at the start of the period, and the number that was sought."""

    shape: Array
    value: float


class Guide:
    """The leading mode of the mean model, linearised at `infected`, where it grows at `rate`."""

    def __init__(self, mesh: Mesh, equation: Equation, rate: float = 0.0, infected: Array | None = None) -> None:
        linear, people = Linearised(mesh, equation, rate + _BEYOND, infected), equation.people
        self.response, self.people = linear.response, people
        right, left = linear.response(np.ones(len(people))), linear.worth(people)
        right = linear.response(right / (people @ right))
        self.right = right / (people @ right)
        self.left = left / (left @ self.right)


def _bounded(point: Array, safe: Array, people: Array) -> tuple[Array, float]:
    """A shape and a logarithm, kept in reach of `safe`. Only the leading solution is positive, so the shape must be."""
    shape = point[:-1] if np.abs(point[:-1]) @ people < 1.1 * point[:-1] @ people else safe[:-1]
    return shape / (people @ shape), float(min(max(point[-1], safe[-1] - 0.7), safe[-1] + 0.7))


def leading_mode(
    period: Callable[[Array, float], tuple[Array, float]],
    length: float,
    guide: Guide,
    guess: Mode | None,
    slope: float | None = None,
) -> Mode:
    """The leading Floquet solution of a linear map, `period`: (shape, parameter) → (shape, logarithm of its factor).

    Without `slope` the value is the Floquet exponent. With it, the value is the parameter at which the exponent is
    zero, and `slope` is roughly the exponent's derivative.
    """
    people, left = guide.people, guide.left
    weights = np.sqrt((people + np.abs(left) / np.abs(left).sum()) / 2)
    start = np.append(guide.right, 0.0) if guess is None else np.append(guess.shape, guess.value)
    exponent, safe = 0.0, start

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

    found = fixed_point(step, start, _TOLERANCE, _MOST_PERIODS)
    if np.abs(found[:-1]) @ people > 1.2:
        raise SolverError("The leading seasonal mode was not found. Try a smaller swing, or let all ages mix a little.")
    return Mode(found[:-1], exponent if slope is None else float(found[-1]))


def cycle(period: Period, equation: Equation, linear: Linearised, steady: Array, guess: Array) -> tuple[Array, Record]:
    """The endemic periodic solution at the start of the period, and its record. `linear` is taken at `steady`.

    The unknowns are a shape and the logarithm of its size, so the search cannot end at the infection-free solution.
    Near the threshold the size needs far larger corrections than the shape, and must not disturb it.
    """
    people, weights = equation.people, np.sqrt(equation.people)
    steady = steady / (people @ steady)
    slowness = 1 + abs(people @ linear.response(steady)) / period.length
    start = np.append(guess / (people @ guess), math.log(people @ guess))
    safe, records = start, []

    def step(point: Array) -> tuple[Array, Array, float]:
        nonlocal safe
        shape, size = _bounded(point, safe, people)
        size = min(size, math.log(1.3 / shape.max()))
        later, scale, record = period(equation, shape * math.exp(size), True)
        records[:] = [record]
        growth = scale + math.log(abs(people @ later)) - size
        later = later / (people @ later)
        safe = np.append(later, size + growth)
        slow = linear.response(later - shape + math.expm1(min(growth, 1)) * later) / period.length
        change = later - shape + slow - (people @ slow) * steady
        move = growth + people @ slow
        residual = np.append(weights * change / np.linalg.norm(weights * later), move / slowness)
        return np.append(shape + change, size + move), residual, max(float(np.linalg.norm(residual)), abs(move))

    found = fixed_point(step, start, 5 * _TOLERANCE, _MOST_PERIODS)
    return found[:-1] * math.exp(found[-1]), records[0]
