"""What one infection leads to, with the time since infection τ integrated out once per scenario.

For an infection at age x it gives ∫ exp(−zτ) Γ(τ; x) ℓ(x + τ)/ℓ(x) f(x + τ, τ) dτ, where f is each mixing term's
infectious pressure, and lastly 1. The integrand is summed over every break of every schedule; only the smooth factor
exp(−zτ) is a piecewise polynomial, so that each z costs one matrix product.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import TOO_DETAILED, BudgetError
from ...numerics.compiled import compiled
from ...numerics.curves import Array
from ...numerics.mesh import DERIVATIVE, INFLOW, NODES, OUTFLOW, POINTS, Mesh, lagrange
from ...solver.stability import Complex
from .rates import Indices, Rates, pieces

MOST_NUMBERS = 1_500_000  # in one cached array
_DENSE = 400_000  # up to this many numbers the moments are a dense matrix, which is quicker
_NEARLY_FULL = 0.9  # of `MOST_NUMBERS`: if merging frees less room than this leaves, it would be needed again at once
_FINE = 0.2  # of the widest element: the width on which rough schedules are summed
_WEIGHT_FLOOR = 1e-6  # of the highest susceptibility, so that an age with none still has a projection

_POLES, _MODES = np.linalg.eig(DERIVATIVE)
_TO_MODES = np.linalg.inv(_MODES)
# From powers about the middle of an element to the nodes' polynomials.
_SHAPES: Any = np.linalg.inv(np.vander(POINTS - 0.5, increasing=True))


def interpolation(mesh: Mesh, ages: Array) -> Any:
    """The sparse matrix that takes values at the mesh's nodes to these ages."""
    element = np.searchsorted(mesh.edges[1:-1], ages, side="right")
    shapes = lagrange((ages - mesh.edges[element]) / mesh.widths[element])
    columns = NODES * element[:, None] + np.arange(NODES)
    return sparse.csr_array(
        (shapes.ravel(), columns.ravel(), NODES * np.arange(len(ages) + 1)), (len(ages), len(mesh.nodes))
    )


def joined(*meshes: Mesh) -> Mesh:
    start, end = meshes[0].edges[[0, -1]]
    return Mesh.fitted(start, end, [mesh.edges for mesh in meshes], end - start)


@compiled
def _sweep(
    decay: Complex, kept: Array, source: Complex, first: complex, poles: Complex, modes: Complex, ends: Complex
) -> Complex:
    found = np.empty((len(decay), len(kept) * NODES, source.shape[2]), np.complex128)
    inverse, local = np.empty(NODES, np.complex128), np.empty(NODES, np.complex128)
    for z in range(len(decay)):
        entering = np.full(source.shape[2], first)
        for element in range(len(kept)):
            for k in range(NODES):
                inverse[k] = 1 / (poles[k] + decay[z, element])
            for column in range(source.shape[2]):
                leaving = 0j
                for k in range(NODES):
                    local[k] = inverse[k] * (source[element, k, column] + ends[0, k] * entering[column])
                    leaving += ends[1, k] * local[k]
                entering[column] = leaving * kept[element]
                for node in range(NODES):
                    value = 0j
                    for k in range(NODES):
                        value += modes[node, k] * local[k]
                    found[z, element * NODES + node, column] = value
    return found


class Discounting:
    """Solves y' + (z + rate)·y = source for many complex z, with one rate an element. It fades as z → i∞.

    Of what leaves each element, the share `kept` enters the next.
    """

    _ENDS = np.array([_TO_MODES @ INFLOW, OUTFLOW @ _MODES])

    def __init__(self, mesh: Mesh, source: Array, first: float = 0.0, rate: Any = 0.0, kept: Any = 1.0) -> None:
        self.widths, self.first, self.rate, self.kept = mesh.widths, complex(first), rate, kept + 0 * mesh.widths
        self.source: Any = _TO_MODES @ (source.reshape(len(mesh.widths), NODES, -1) * mesh.widths[:, None, None])

    def __call__(self, z: Complex) -> Complex:
        """(z, node, column of the source)"""
        decay = (z[:, None] + self.rate) * self.widths
        return _sweep(decay, self.kept, self.source, self.first, _POLES, _MODES, self._ENDS)


@compiled
def _gather(
    rows: Indices, elements: Indices, place: Array, weights: Array, terms: Array, shapes: Array, into: Array
) -> None:
    """Adds each node's weighted terms, and lastly its weight, to the moments of the element that it lies in."""
    shape = np.empty(NODES)
    for piece in range(len(rows)):
        moments = into[rows[piece], :, NODES * elements[piece] : NODES * (elements[piece] + 1)]
        for node in range(NODES):
            for k in range(NODES):
                value = 0.0
                for power in range(NODES - 1, -1, -1):
                    value = value * place[piece, node] + shapes[power, k]
                shape[k] = value * weights[piece, node]
                moments[-1, k] += shape[k]
            for term in range(terms.shape[2]):
                if terms[piece, node, term] != 0:
                    for k in range(NODES):
                        moments[term, k] += terms[piece, node, term] * shape[k]


class Kernel:
    def __init__(self, rates: Rates, level: int) -> None:
        self.rates, self.mesh = rates, rates.coarse_ages.divided(2**level)
        self.durations = durations = rates.coarse_durations.divided(2**level)
        self._fine = joined(durations, rates.durations)
        # The slowest progression goes with exp(−zτ), which it offsets where the growth rate is far below zero.
        firsts = np.searchsorted(self._fine.nodes, durations.edges[:-1])
        self._rate = rates.slowest * np.minimum.reduceat(rates.progression(self._fine.nodes), firsts)
        self._hazard = rates.slowest * rates.progression.integral(durations.edges)
        kept = np.exp(np.minimum(self._rate * durations.widths - np.diff(self._hazard), 0))
        self._fading = Discounting(durations, np.zeros(len(durations.nodes)), 1.0, self._rate, kept)
        self._moments = self._integrated(level)
        self.steady = self(np.zeros(1, complex))[0].real.copy()

    def __call__(self, z: Complex) -> Complex:
        """(z, node of `mesh`, mixing term or lastly the years lived without AIDS)"""
        fading = np.ascontiguousarray(self._fading(z)[:, :, 0].T).view(float)
        return (self._moments @ fading).view(complex).T.reshape(len(z), len(self.mesh.nodes), -1)

    def _integrated(self, level: int) -> Any:
        rates, coarse = self.rates, self.mesh
        fine, projection = coarse, None
        if rates.ages is not rates.coarse_ages:
            # Many breaks in age: sum over them all, and keep the projection onto the coarse mesh.
            fine = rates.ages.divided(np.ceil(rates.ages.widths * 2**level / (_FINE * rates.widest)))
            fine = Mesh.fitted(
                rates.start, rates.end, [coarse.edges, fine.edges, rates.susceptibility.breaks], rates.span
            )
            projection = _projection(fine, coarse, rates.susceptibility(fine.nodes))
        terms, columns = rates.rank + 1, len(self.durations.nodes)
        shape = len(coarse.nodes) * terms, columns
        total = np.zeros(shape) if shape[0] * shape[1] <= _DENSE else None
        parts: list[tuple[Any, ...]] = []
        if terms * columns > MOST_NUMBERS / NODES:
            raise BudgetError(TOO_DETAILED)
        age, held = fine.nodes, 0
        for rows, duration, weights in pieces(self._fine.edges, rates.partner_ages.edges, -age, rates.end - age, terms):
            first, last = rows[0], rows[-1] + 1
            block = self._block(age[rows, None], rows - first, duration, weights)
            if projection is not None:
                onto = projection[first:last]
                first, last = onto.indices.min(), onto.indices.max() + 1
                block = onto[:, first:last].T @ block.reshape(len(block), -1)
            block = block.reshape(-1, columns)
            if total is not None:
                total[first * terms : last * terms] += block
                continue
            row, column = np.nonzero(block)
            parts.append((block[row, column], (row + first * terms).astype(np.int32), column.astype(np.int32)))
            held += len(row)
            if held > MOST_NUMBERS:
                merged = _merged(parts, shape).tocoo()
                parts, held = [(merged.data, merged.row, merged.col)], merged.nnz
                if held > _NEARLY_FULL * MOST_NUMBERS:
                    raise BudgetError(TOO_DETAILED)
        return _merged(parts, shape) if total is None else total

    def _block(self, age: Array, rows: Indices, duration: Array, weights: Array) -> Array:
        rates, mesh, now = self.rates, self.durations, age + duration
        element = np.searchsorted(mesh.edges[1:-1], duration[:, NODES // 2])
        since = duration - mesh.edges[element, None]
        exponent = self._hazard[element, None] + self._rate[element, None] * since
        exponent -= rates.by_age(age) * rates.progression.integral(duration)
        exponent += rates.people.mortality.integral(age) - rates.people.mortality.integral(now)
        terms = rates.mixing.basis(now.ravel()).reshape(*now.shape, -1)
        terms *= (rates.infectiousness(now) * rates.infectivity(duration))[:, :, None]
        block = np.zeros((int(rows[-1]) + 1, rates.rank + 1, len(mesh.nodes)))
        place = since / mesh.widths[element, None] - 0.5
        _gather(rows, element, place, weights * np.exp(exponent), terms, _SHAPES, block)
        return block


def _projection(fine: Mesh, coarse: Mesh, susceptibility: Array) -> Any:
    """(fine node, coarse node): least squares weighted by susceptibility, the one rough factor in new cases."""
    shapes = interpolation(coarse, fine.nodes)
    weighted = (
        sparse.diags_array(fine.weights * (susceptibility + (_WEIGHT_FLOOR * susceptibility.max() or 1))) @ shapes
    )
    products = (shapes.T @ weighted).tobsr((NODES, NODES))
    products.data = np.linalg.inv(products.data)
    return (weighted @ products).tocsr()


def _merged(parts: list[tuple[Any, ...]], shape: tuple[int, int]) -> Any:
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((values, (rows, columns)), shape)


@lru_cache(maxsize=4)
def kernel_of(rates: Rates, level: int) -> Kernel:
    """Systems ask for it each time, so that the many cached systems do not each hold one."""
    return Kernel(rates, level)
