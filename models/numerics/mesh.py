"""Spectral elements in age: Gauss quadrature, and upwind discontinuous Galerkin for y' + rate·y = source.

With five nodes an element, integrals of the solution converge at order nine where the data are smooth in each element.
"""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

from . import work
from .compiled import compiled
from .curves import Array, Curve
from .lazy import lazy
from .rounding import ROUNDING, SAME_AGE

NODES = 5
_NARROWEST = 1e-7  # years: an element that is not halved again
_DOUBLING = 1.01  # an element may be as wide as it is far from the last jump, with a little slack
_MOST_HALVINGS = 24
_INSIDE = 1e-3  # of a width: where a curve is read, so as to be on the element's side of a jump
# In one element at level 0, where five nodes keep integrals to about 1e-5: the most that a survival curve may fall and
# that a share may decay, in logarithms; and the most that a mean wait may change, as a factor.
_MOST_FALL, _MOST_DECAY, _MOST_CHANGE = 2, 6, 2
_GONE, _JUMP = 25, 1e5  # falls in logarithms: after which nobody is left, and which happen at once
_SLOW = 3  # rate × width below which a stage outlasts the element, so that its mean wait does not matter
Flags = NDArray[np.bool_]
Criterion = Callable[[Array, Array], Flags]  # (left edges, right edges) → which elements are too wide

_x, _w = legendre.leggauss(NODES)
POINTS, WEIGHTS = (_x + 1) / 2, _w / 2
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_x, NODES - 1))


def lagrange(position: Array) -> Array:
    """The nodes' polynomials at positions in [0, 1]."""
    return legendre.legvander(2 * position - 1, NODES - 1) @ _TO_LEGENDRE


OUTFLOW = lagrange(np.ones(1))[0]
INFLOW = lagrange(np.zeros(1))[0] / WEIGHTS
_slopes = 2 * legendre.legval(_x, legendre.legder(_TO_LEGENDRE))
# On an element of width h: (DERIVATIVE + h·rate) y = h·source + INFLOW·(the previous element's OUTFLOW·y).
DERIVATIVE = (np.outer(OUTFLOW, OUTFLOW) - _slopes * WEIGHTS) / WEIGHTS[:, None]
_PRIMITIVE = legendre.legval(_x, legendre.legint(_TO_LEGENDRE, lbnd=-1)).T / 2


class Mesh:
    def __init__(self, edges: Array) -> None:
        self.edges = edges
        self.widths = np.diff(edges)
        self.nodes = (edges[:-1, None] + self.widths[:, None] * POINTS).ravel()
        self.weights = (self.widths[:, None] * WEIGHTS).ravel()

    @classmethod
    def fitted(
        cls, start: float, end: float, breaks: Iterable[ArrayLike], widest: float, criteria: Iterable[Criterion] = ()
    ) -> "Mesh":
        """An edge at every break, no element wider than `widest`, and each halved until no criterion objects."""
        inner = np.unique(np.concatenate([np.ravel(ages) for ages in (*breaks, [start])]))
        inner = inner[(inner > start + SAME_AGE) & (inner < end - SAME_AGE)]
        mesh = cls(np.concatenate([[start], inner[np.diff(inner, prepend=start) > SAME_AGE], [end]]))
        edges, criteria = mesh.divided(np.ceil(mesh.widths / widest - ROUNDING)).edges, tuple(criteria)
        for _ in range(_MOST_HALVINGS):
            work.check()
            left, right = edges[:-1], edges[1:]
            wide = np.zeros(len(left), dtype=bool)
            for criterion in criteria:
                wide |= criterion(left, right)
            wide &= right - left > _NARROWEST
            if not wide.any():
                break
            edges = np.sort(np.concatenate([edges, (left + right)[wide] / 2]))
        return cls(edges)

    def divided(self, parts: ArrayLike) -> "Mesh":
        """Each element cut into equal parts."""
        counts = np.broadcast_to(np.maximum(parts, 1).astype(int), self.widths.shape)
        positions = np.concatenate([[0], np.cumsum(counts)])
        return Mesh(np.interp(np.arange(positions[-1] + 1), positions, self.edges))

    def _by_element(self, values: Array) -> Array:
        return values.reshape(len(self.widths), NODES, -1)

    def outflows(self, values: Array) -> Array:
        """The value at each element's right edge, from nodal values along the last axis."""
        return values.reshape(*values.shape[:-1], -1, NODES) @ OUTFLOW

    def cumulative(self, values: Array) -> Array:
        """The integral from the start up to each node, for each column."""
        scaled = self._by_element(values) * self.widths[:, None, None]
        whole = WEIGHTS @ scaled
        return (_PRIMITIVE @ scaled + (np.cumsum(whole, axis=0) - whole)[:, None]).reshape(values.shape)

    def evaluate(self, values: Array, ages: Array) -> Array:
        """The piecewise polynomial with these nodal values, at any ages."""
        element = np.searchsorted(self.edges[1:-1], ages, side="right")
        shapes = lagrange(np.clip((ages - self.edges[element]) / self.widths[element], 0, 1))
        found = np.einsum("an,anc->ac", shapes, self._by_element(values)[element])
        return found.reshape(len(ages), *values.shape[1:])


def hazard_resolved(hazard: Curve, start: float = 0.0) -> Criterion:
    """Follow exp(−∫hazard) while it matters. A fall beyond all measure is a jump, which needs only its edge."""
    origin = hazard.integral(start)

    def too_wide(left: Array, right: Array) -> Flags:
        before = hazard.integral(left)
        fall = hazard.integral(right) - before
        return (fall > _MOST_FALL) & (fall < _JUMP) & (before - origin < _GONE)

    return too_wide


def duration_resolved(rate: Curve) -> Criterion:
    """Follow 1/rate, which is steep where a fast rate comes down to zero."""

    def too_wide(left: Array, right: Array) -> Flags:
        width = right - left
        first, last = rate(left + _INSIDE * width) * width + _SLOW, rate(right - _INSIDE * width) * width + _SLOW
        return np.maximum(first, last) > _MOST_CHANGE * np.minimum(first, last)

    return too_wide


def graded(rate: Callable[[Array], Array], breaks: Array, start: float) -> Criterion:
    """Elements that grow geometrically after each break, from a size that resolves decay at up to `rate`."""
    origins = np.unique(np.append(breaks[breaks > start], start))

    def too_wide(left: Array, right: Array) -> Flags:
        width = right - left
        since = left - origins[np.searchsorted(origins, left + SAME_AGE) - 1]
        return (rate(right - _INSIDE * width) * width > _MOST_DECAY) & (width > _DOUBLING * since)

    return too_wide


@compiled
def scan(factors: Array, additions: Array, first: Array) -> Array:
    """Rows x[0] = first, x[k + 1] = factors[k]·x[k] + additions[k]."""
    rows = np.empty((len(factors) + 1, len(first)))
    rows[0] = first
    for k in range(len(factors)):
        for column in range(len(first)):
            rows[k + 1, column] = factors[k] * rows[k, column] + additions[k, column]
    return rows


class Transport:
    """Solves y' + rate·y = source along age. Stable however fast the rate."""

    def __init__(self, mesh: Mesh, rate: Array) -> None:
        self.mesh = mesh
        decay = rate.reshape(-1, NODES) * mesh.widths[:, None]
        inverse = np.linalg.inv(DERIVATIVE + decay[:, :, None] * np.eye(NODES))
        self._free = inverse @ INFLOW
        self._forced = inverse * mesh.widths[:, None, None]

    @lazy
    def _passed(self) -> Array:
        return self._free @ OUTFLOW

    def solve(self, source: Array, first: Array | float = 0.0) -> Array:
        """y at the nodes, for each column of `source`, starting from y = `first`."""
        local = self._forced @ source.reshape(len(self._free), NODES, -1)
        entering = scan(self._passed, OUTFLOW @ local, np.zeros(local.shape[2]) + first)[:-1]
        return (local + self._free[:, :, None] * entering[:, None]).reshape(source.shape)

    def adjoint(self, measures: Array) -> tuple[Array, Array]:
        """(A, b) such that measures.T @ solve(source, first) = A @ source + b·first."""
        local = measures.reshape(len(self._free), NODES, -1)
        direct = np.einsum("en,enc->ec", self._free, local)
        later = scan(self._passed[::-1].copy(), direct[::-1].copy(), np.zeros(local.shape[2]))[::-1]
        weights = self._forced.transpose(0, 2, 1) @ (local + OUTFLOW[:, None] * later[1:, None])
        return np.ascontiguousarray(weights.reshape(measures.shape).T), later[0]
