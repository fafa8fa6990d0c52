"""The model with every rate at its yearly mean. It guides the search for the seasonal solutions."""

import math

import numpy as np

from ...numerics import work
from ...numerics.curves import Array
from ...numerics.lazy import lazy
from ...numerics.mesh import Mesh, Transport
from ...solver.threshold import growth_rate, radius
from .flow import Equation

_MOST_ITERATIONS = 60
_TOLERANCE = 0.05  # relative: the state only guides the search for the cycle


def mean_force(equation: Equation, infected: Array) -> Array:
    return equation.exposure[0] * (
        equation.core @ (equation.basis @ (equation.pressure[0] * infected)) @ equation.basis
    )


class Linearised:
    """The mean model linearised at `infected`, with `discount` added to the rate of recovery."""

    def __init__(self, mesh: Mesh, equation: Equation, discount: float = 0.0, infected: Array | None = None) -> None:
        loss, exposure = equation.recovery[0] + discount, equation.exposure[0]
        if infected is not None:
            loss, exposure = loss + mean_force(equation, infected), exposure * (1 - infected)
        self._transport = Transport(mesh, loss)
        self._cases = self._transport.solve(np.vstack([equation.basis * exposure, equation.born]).T.copy())
        self._measures = np.vstack([equation.core @ (equation.basis * equation.pressure[0]), equation.births])
        # On (each mixing term's force, infected newborns).
        self.next_generation = self._measures @ self._cases

    @lazy
    def _closed(self) -> Array:
        return np.asarray(np.linalg.solve(np.eye(len(self._measures)) - self.next_generation, self._measures), float)

    def response(self, source: Array) -> Array:
        """The steady prevalence that a steady source of cases would keep up, onward infection included."""
        direct = self._transport.solve(source)
        return direct + self._cases @ (self._closed @ direct)

    def worth(self, measure: Array) -> Array:
        """The transpose of `response`."""
        return self._transport.adjoint((measure + (measure @ self._cases) @ self._closed)[:, None])[0][0]


def mean_growth(mesh: Mesh, equation: Equation, infected: Array | None = None) -> float | None:
    def discounted(z: float) -> float:
        with np.errstate(all="ignore"):
            matrix = Linearised(mesh, equation, z, infected).next_generation
        return radius(matrix) if np.isfinite(matrix).all() else math.inf

    loss = equation.recovery[0] + (0 if infected is None else mean_force(equation, infected))
    return growth_rate(discounted, float(loss.min()))


def mean_state(mesh: Mesh, equation: Equation, above: Array) -> tuple[Array, Linearised]:
    """The endemic state to a few per cent, and the linearisation there. Newton's method falls to it from `above`."""
    infected = above
    for _ in range(_MOST_ITERATIONS):
        work.check()
        linear = Linearised(mesh, equation, 0.0, infected)
        before, infected = infected, np.clip(linear.response(mean_force(equation, infected) * infected), 0, 1)
        if equation.people @ np.abs(infected - before) <= _TOLERANCE * equation.people @ infected:
            break
    return infected, linear
