"""A model as ordinary differential equations, and the compiled loop that steps them.

A state is an array of (row, node). Rows are compartments, the infected first; nodes are those of the spectral elements
in age. Steps are classical Runge–Kutta and are laid down in advance, so the end state is a smooth function of the
start. Newton's method needs that, and a run's loop, which adapts its steps and keeps shares positive, cannot give it.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numerics.compiled import compiled, inner
from ...numerics.curves import Array
from ...numerics.mesh import DERIVATIVE, INFLOW, NODES, OUTFLOW
from ...numerics.vectors import add_scaled, dot

_ROWS = tuple(tuple(row) for row in [*DERIVATIVE.tolist(), OUTFLOW.tolist()])  # constants to the compiler
_1, _2, _3, _4 = np.arange(1, NODES, dtype=np.uint64)

Term = tuple[int, int, bool]  # (the row that changes, the row that it is proportional to, whether also to λ)


class Equations(NamedTuple):
    """∂x/∂t + ∂x/∂a = the sum of the terms. Functions of age are given at the nodes."""

    widths: Array  # of the elements
    infected: int  # the number of infected rows
    terms: NDArray[np.int64]  # (term, 3): each a `Term`
    rates: Array  # (term, node)
    newborn: Array  # by row: what enters at the youngest age is this plus inheritance @ (state @ parents)
    inheritance: Array
    parents: Array  # sums to 1
    people: Array  # sums to 1
    infectiousness: Array  # by row
    counted: Array  # by row: its weight among the infected, and among the living
    pressure: Array  # (mixing term, node), with `people` in it
    core: Array
    exposure: Array  # (mixing term, node), at strength 1
    support: NDArray[np.int64]  # (mixing term, 2): the nodes outside which it is zero
    swing: Array  # the season's amplitude
    external: Array
    # λ is divided by scarcity + saturation × the living. Where infection does not kill they are 1 and 0.
    scarcity: float
    saturation: float


def packed(terms: Mapping[Term, Array]) -> tuple[NDArray[np.int64], Array]:
    """`terms` and `rates` for Equations."""
    return np.array(list(terms), dtype=np.int64), np.array(list(terms.values()), dtype=float)


def supports(basis: Array) -> NDArray[np.int64]:
    """`support` for Equations, from the mixing terms as (term, node)."""
    used = basis != 0
    return np.column_stack([used.argmax(axis=1), used.shape[1] - used[:, ::-1].argmax(axis=1)]).astype(np.int64)


@inner
def _clear(values: Array) -> None:
    for k in range(len(values)):
        values[k] = 0.0


@inner
def _headcount(model: Equations, state: Array) -> tuple[float, float]:
    """The infected and the living, as shares of the population that there would be without infection."""
    infected = 0.0
    for row in range(model.infected):
        infected += model.counted[row] * dot(model.people, state[row])
    if model.saturation == 0 and model.scarcity == 1:
        return infected, 1.0
    living = infected
    for row in range(model.infected, len(state)):
        living += model.counted[row] * dot(model.people, state[row])
    return infected, living


@inner
def _find_force(model: Equations, state: Array, strength: float, season: float, force: Array, sums: Array) -> None:
    _clear(force)
    for row in range(model.infected):
        if model.infectiousness[row] != 0:
            add_scaled(force, model.infectiousness[row], state[row])
    for k in range(len(sums)):
        low, high = model.support[k, 0], model.support[k, 1]
        sums[k] = dot(model.pressure[k, low:high], force[low:high])
    living = _headcount(model, state)[1] if model.saturation else 1.0
    contact = strength / (model.scarcity + model.saturation * living)
    _clear(force)
    for k in range(len(sums)):
        low, high = model.support[k, 0], model.support[k, 1]
        add_scaled(force[low:high], contact * dot(model.core[k], sums), model.exposure[k, low:high])
    swing, external = model.swing, model.external
    for node in range(len(force)):
        force[node] = force[node] * (1 + season * swing[node]) + external[node]


@inner
def _weighted(weights: tuple[float, ...], a: float, b: float, c: float, d: float, e: float) -> float:
    return weights[0] * a + weights[1] * b + weights[2] * c + weights[3] * d + weights[4] * e


@inner
def _age(widths: Array, values: Array, entering: float, slope: Array) -> None:
    """−∂/∂a of one row, by upwind discontinuous Galerkin."""
    for element in range(len(widths)):
        # Unsigned indices need no check for wrapping round, and the five values stay in registers.
        at, scale = np.uint64(NODES * element), 1 / widths[element]
        a, b, c, d, e = values[at], values[at + _1], values[at + _2], values[at + _3], values[at + _4]
        slope[at] = scale * (INFLOW[0] * entering - _weighted(_ROWS[0], a, b, c, d, e))
        slope[at + _1] = scale * (INFLOW[1] * entering - _weighted(_ROWS[1], a, b, c, d, e))
        slope[at + _2] = scale * (INFLOW[2] * entering - _weighted(_ROWS[2], a, b, c, d, e))
        slope[at + _3] = scale * (INFLOW[3] * entering - _weighted(_ROWS[3], a, b, c, d, e))
        slope[at + _4] = scale * (INFLOW[4] * entering - _weighted(_ROWS[4], a, b, c, d, e))
        entering = _weighted(_ROWS[5], a, b, c, d, e)


@inner
def _find_slope(model: Equations, state: Array, force: Array, slope: Array) -> None:
    for row in range(len(state)):
        born = model.newborn[row]
        for parent in range(len(state)):
            if model.inheritance[row, parent] != 0:
                born += model.inheritance[row, parent] * dot(model.parents, state[parent])
        _age(model.widths, state[row], born, slope[row])
    for term in range(len(model.terms)):
        target, source, rate = slope[model.terms[term, 0]], state[model.terms[term, 1]], model.rates[term]
        if model.terms[term, 2]:
            for node in range(len(rate)):
                target[node] += rate[node] * source[node] * force[node]
        else:
            for node in range(len(rate)):
                target[node] += rate[node] * source[node]


@inner
def _combine(base: Array, slope: Array, weight: float, total: Array, lead: float, trial: Array) -> None:
    for k in range(len(base)):
        total[k] += weight * slope[k]
        trial[k] = base[k] + lead * slope[k]


@inner
def _accept(total: Array, state: Array, trial: Array) -> None:
    for k in range(len(total)):
        state[k] = trial[k] = total[k]


@inner
def _tally(force: Array, years: float, summed: Array, highest: Array) -> None:
    for node in range(len(force)):
        summed[node] += years * force[node]
        highest[node] = max(highest[node], force[node])


@compiled
def advance(
    model: Equations, state: Array, strength: float, steps: Array, seasons: Array, prevalence: Array, forces: Array
) -> None:
    """Moves `state` on through the `steps`, in years. `seasons` has z at the start, middle and end of each.

    Fills `prevalence` before each step and after the last, and `forces` with the integral and the peak of λ by node.
    """
    trial, total, slope = state.copy(), state.copy(), np.zeros(state.shape)
    force, sums = np.empty(state.shape[1]), np.empty(len(model.core))
    base, trials, totals, slopes = state.ravel(), trial.ravel(), total.ravel(), slope.ravel()
    for number in range(len(steps) + 1):
        infected, living = _headcount(model, state)
        prevalence[number] = infected / living
        if number == len(steps):
            break
        step = steps[number]
        for stage in range(4):
            _find_force(model, trial, strength, seasons[number, (stage + 1) // 2], force, sums)
            if stage == 0:
                _tally(force, step, forces[0], forces[1])
            _find_slope(model, trial, force, slope)
            weight = step / 3 if 0 < stage < 3 else step / 6
            _combine(base, slopes, weight, totals, step if stage == 2 else step / 2, trials)
        _accept(totals, base, trials)
