"""The SIR family linearised at a state, for disturbances that grow like exp(zt).

With p = −δs/s:  p′ + z p = δλ,  δi′ + (z + γ) δi = s (δλ − λ p),  and newborns enter with δi = δx, p = δx / (1 − x).
"""

import numpy as np
from numpy.typing import NDArray

from ...numerics.compiled import compiled, inner
from ...numerics.curves import Array
from ...numerics.mesh import DERIVATIVE, INFLOW, NODES, OUTFLOW
from ...solver.stability import Complex, Feedback
from .rates import Sampled


def feedback(at: Sampled, core: Array, strength: float, force: Array, susceptible: Array, born: float) -> Feedback:
    """The loop on (force coefficients, infected newborns)."""
    rank = len(core)
    active = (at.exposure + at.measures[:, :rank]).reshape(-1, NODES, rank).max(axis=1) > 0
    first = active.argmax(axis=1)
    last = np.where(active.any(axis=1), rank - active[:, ::-1].argmax(axis=1), 0)
    exposure, newborn = strength * at.exposure, 1 / max(1 - born, 1e-12)

    def loop(z: Complex) -> Complex:
        measured = _respond(
            z, at.mesh.widths, at.recovery, force, susceptible, exposure, at.measures, first, last, newborn
        )
        with np.errstate(all="ignore"):
            measured[:, :rank] = (core @ measured.view(float)[:, :rank]).view(complex)
        return measured

    return loop


@inner
def _factor(matrix: Complex, shift: complex, decay: Array, width: float) -> None:
    """LU of the element's operator, with the diagonal inverted. Its symmetric part is positive, so no pivoting."""
    for row in range(NODES):
        for column in range(NODES):
            matrix[row, column] = DERIVATIVE[row, column]
        matrix[row, row] += (shift + decay[row]) * width
    for k in range(NODES):
        pivot = matrix[k, k]
        matrix[k, k] = pivot.conjugate() * (1 / (pivot.real**2 + pivot.imag**2))
        for row in range(k + 1, NODES):
            matrix[row, k] *= matrix[k, k]
            for column in range(k + 1, NODES):
                matrix[row, column] -= matrix[row, k] * matrix[k, column]


@inner
def _solve(matrix: Complex, values: Complex) -> complex:
    """In place; returns the value that leaves the element."""
    for row in range(1, NODES):
        for k in range(row):
            values[row] -= matrix[row, k] * values[k]
    leaving = 0j
    for row in range(NODES - 1, -1, -1):
        for k in range(row + 1, NODES):
            values[row] -= matrix[row, k] * values[k]
        values[row] *= matrix[row, row]
        leaving += OUTFLOW[row] * values[row]
    return leaving


@compiled
def _respond(
    zs: Complex,
    widths: Array,
    recovery: Array,
    force: Array,
    susceptible: Array,
    exposure: Array,
    measures: Array,
    first: NDArray[np.intp],
    last: NDArray[np.intp],
    newborn: float,
) -> Complex:
    """Marches every input along age at once.

    Only the mixing terms first[e]..last[e] act in element e. All other inputs just pass through it, so two solves,
    for the p and the δi that enter, serve them all.
    """
    rank = exposure.shape[1]
    out = np.zeros((len(zs), rank + 2, rank + 1), np.complex128)
    ageing, healing = np.empty((NODES, NODES), np.complex128), np.empty((NODES, NODES), np.complex128)
    p, from_p, from_i = np.empty(NODES, np.complex128), np.empty(NODES, np.complex128), np.empty(NODES, np.complex128)
    lost, infected = np.empty(rank + 1, np.complex128), np.empty(rank + 1, np.complex128)
    no_decay = np.zeros(NODES)
    for n in range(len(zs)):
        lost[:], infected[:] = 0, 0
        lost[rank], infected[rank] = newborn, 1
        begun = 0  # the inputs from here to `rank` have not acted yet
        result = out[n]
        for e in range(len(widths)):
            width, base = widths[e], e * NODES
            if e == 0 or abs(width - widths[e - 1]) > 1e-12:
                _factor(ageing, zs[n], no_decay, width)
            _factor(healing, zs[n], recovery[base : base + NODES], width)

            for j in range(NODES):
                p[j] = from_i[j] = INFLOW[j]
            p_to_p = _solve(ageing, p)
            for j in range(NODES):
                from_p[j] = -width * susceptible[base + j] * force[base + j] * p[j]
            p_to_i, i_to_i = _solve(healing, from_p), _solve(healing, from_i)
            count = last[e] - first[e]
            for slot in range(count + 2):
                row = first[e] + slot if slot < count else rank + slot - count
                by_p = by_i = 0j
                for j in range(NODES):
                    by_p += measures[base + j, row] * from_p[j]
                    by_i += measures[base + j, row] * from_i[j]
                for slot_in in range(begun + 1 if by_i != 0 or by_p != 0 else 0):
                    k = slot_in if slot_in < begun else rank
                    result[row, k] += by_p * lost[k] + by_i * infected[k]
            for slot_in in range(begun + 1):
                k = slot_in if slot_in < begun else rank
                infected[k] = i_to_i * infected[k] + p_to_i * lost[k]
                lost[k] *= p_to_p
                if abs(infected[k].real) + abs(infected[k].imag) < 1e-150:
                    infected[k] = 0  # denormal numbers are slow
                if abs(lost[k].real) + abs(lost[k].imag) < 1e-150:
                    lost[k] = 0

            begun = max(begun, last[e])
            for k in range(first[e], last[e]):
                for j in range(NODES):
                    p[j] = width * exposure[base + j, k]
                lost[k] += _solve(ageing, p)
                for j in range(NODES):
                    p[j] = width * susceptible[base + j] * (exposure[base + j, k] - force[base + j] * p[j])
                infected[k] += _solve(healing, p)
                for slot in range(count + 2):
                    row = first[e] + slot if slot < count else rank + slot - count
                    for j in range(NODES):
                        result[row, k] += measures[base + j, row] * p[j]
    return out
