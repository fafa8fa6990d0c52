"""Schedules as functions: values, exact integrals, and the ages at which a mesh needs an edge."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .rounding import LAST_DIGITS

Array = NDArray[np.float64]
_JUMP = 1e-6  # a smaller relative change at a break is no jump


@dataclass(frozen=True, eq=False)
class Curve:
    """A function of age that is smooth between its `breaks`, and continuous from the right at them."""

    value: Callable[[Array], Array]
    primitive: Callable[[Array], Array]
    breaks: Array

    def __call__(self, age: ArrayLike) -> Array:
        return self.value(np.asarray(age, dtype=float))

    def integral(self, age: ArrayLike) -> Array:
        """From 0 to `age`."""
        return self.primitive(np.asarray(age, dtype=float))

    def means(self, edges: Array) -> Array:
        """The mean between each edge and the next."""
        return np.maximum(np.diff(self.integral(edges)), 0) / np.diff(edges)

    @property
    def jumps(self) -> Array:
        before, after = self(np.nextafter(self.breaks, -1)), self(self.breaks)
        return self.breaks[np.abs(after - before) > _JUMP * (after + before) + LAST_DIGITS]

    def extremes(self, start: float, end: float) -> tuple[float, float]:
        inside = self.breaks[(self.breaks > start) & (self.breaks < end)]
        values = self(np.concatenate([[start, np.nextafter(end, start)], inside, np.nextafter(inside, start)]))
        return float(values.min()), float(values.max())

    def level(self, start: float, end: float) -> float | None:
        """The curve's value if it is constant from `start` to `end`, else None."""
        low, high = self.extremes(start, end)
        return high if high - low <= LAST_DIGITS * high else None


def piecewise(at: ArrayLike, values: ArrayLike, *, joined: bool) -> Curve:
    """Straight lines between the points if `joined`, else steps; level outside them."""
    x, y = np.asarray(at, dtype=float), np.asarray(values, dtype=float)
    if x[0] > 0:
        x, y = np.r_[0, x], np.r_[y[0], y]
    # Points closer than this are a jump; a slope between them would overflow.
    sloped = joined & (np.diff(x) > LAST_DIGITS)
    slope = np.r_[np.divide(np.diff(y), np.diff(x), out=np.zeros(len(x) - 1), where=sloped), 0]
    area = np.r_[0, np.cumsum(np.diff(x) * (y[:-1] + slope[:-1] * np.diff(x) / 2))]

    def piece(age: Array) -> NDArray[np.intp]:
        return np.maximum(np.searchsorted(x, age, side="right") - 1, 0)

    def value(age: Array) -> Array:
        k = piece(age)
        return np.maximum(y[k] + slope[k] * np.maximum(age - x[k], 0), 0)

    def primitive(age: Array) -> Array:
        k = piece(age)
        gone = age - x[k]
        return area[k] + gone * (y[k] + slope[k] * np.maximum(gone, 0) / 2)

    bends = np.abs(np.diff(slope)) > LAST_DIGITS * np.abs(slope[1:])
    jumps = ~sloped & (np.diff(y) != 0)
    return Curve(value, primitive, x[1:][bends | jumps])


def constant(value: float) -> Curve:
    return Curve(lambda age: np.full(age.shape, float(value)), lambda age: value * age, np.empty(0))
