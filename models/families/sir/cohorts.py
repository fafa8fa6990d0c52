"""The compiled loop of an SIR run. Second order in the cell width h, and no share can go negative.

The susceptible share is `spared` × `escaped`: those whom vaccination and the start have left, times the share of them
not yet infected. Both travel with their cohort, so a front stays sharp. `escaped` slides smoothly over the fixed age
cells in which the force of infection is known. The infected sit in those cells, because a short infection follows
the rates of its present age, and move up one cell half-way through each h years. Between moves, classical Runge–Kutta.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numerics.compiled import compiled, inner
from ...numerics.curves import Array

PARTS = 4  # points per cell at which `spared` is followed, since a dose can change it within a cell
STIFFEST = 2.0  # the most that recovery × step may be; Runge–Kutta is stable up to 2.78
INFECTED, INCIDENCE, SUSCEPTIBLE, VACCINATED = range(4)


class Cells(NamedTuple):
    width: float
    per_row: int
    exposure: Array  # (mixing terms, cells)
    pressure: Array  # (mixing terms, cells)
    support: NDArray[np.intp]  # (mixing terms, 2): the cells in which each term is not zero
    core: Array
    recovery: Array
    external: Array
    parents: Array
    people: Array
    passing: Array  # per point: the share not vaccinated on the way to the same point of the next cell
    entering: Array  # Θ at the points of the first cell
    fastest_growth: float
    accuracy: float  # the most that a step may change the logarithm of prevalence


class Carried(NamedTuple):
    """What one call of `advance` hands to the next. `escaped` has the cohort being born in front."""

    escaped: Array
    infected: Array
    spared: Array
    vaccinated: Array
    clock: NDArray[np.int64]  # cells of time gone, totals recorded, columns filled, and the depth of rescaling


@inner
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total


@inner
def _bound(values: Array) -> float:
    """A little above the largest of these non-negative numbers. Unlike a search for the maximum, it vectorises."""
    total = 0.0
    for k in range(len(values)):
        square = (values[k] + 1e-9) ** 2
        total += ((square * square) ** 2) ** 2
    return float(total ** (1 / 16))


@inner
def _force(cells: Cells, infected: Array, terms: Array, force: Array) -> None:
    """λ in each cell, into force[1:-1]."""
    for k in range(len(terms)):
        low, high = cells.support[k, 0], cells.support[k, 1]
        terms[k] = _dot(cells.pressure[k, low:high], infected[low:high])
    within, external = force[1:-1], cells.external
    for c in range(len(within)):
        within[c] = external[c]
    for k in range(len(terms)):
        low, high = cells.support[k, 0], cells.support[k, 1]
        size, target, shape = _dot(cells.core[k], terms), within[low:high], cells.exposure[k, low:high]
        for c in range(len(target)):
            target[c] += size * shape[c]


@inner
def _present(phase: float, spared: Array, escaped: Array, present: Array) -> None:
    """The susceptible share of each cell, `phase` of the way through a cell's width of time."""
    older, start, end = escaped[1:], spared[0], spared[1]
    for c in range(len(present)):
        present[c] = (older[c] + phase * (escaped[c] - older[c])) * (start[c] + phase * (end[c] - start[c]))


@inner
def _stage(
    phase: float,
    force: Array,
    recovery: Array,
    present: Array,
    base: Array,
    trial: Array,
    total: Array,
    weight: float,
    lead: float,
) -> None:
    """Adds `weight` times the slope at `trial` to `total`, and moves `trial` to `base` plus `lead` times it.

    Those three are rows (escaped, infected). It is one pass over each row, because memory sets the pace.
    """
    here = force[1:]
    start, now, summed = base[1], trial[1], total[1]
    for c in range(len(present)):
        slope = here[c] * present[c] - recovery[c] * now[c]
        summed[c] += weight * slope
        now[c] = start[c] + lead * slope
    start, now, summed = base[0], trial[0], total[0]
    for c in range(len(now)):
        slope = -now[c] * (force[c] + phase * (here[c] - force[c]))
        summed[c] += weight * slope
        now[c] = start[c] + lead * slope


@inner
def _add(target: Array, factor: float, values: Array) -> None:
    for k in range(len(target)):
        target[k] += factor * values[k]


@inner
def _tally(column: Array, years: float, unit: float, infected: Array, force: Array, present: Array) -> None:
    prevalence, incidence, susceptible = column[INFECTED], column[INCIDENCE], column[SUSCEPTIBLE]
    for c in range(len(present)):
        prevalence[c] += years * unit * infected[c]
        incidence[c] += years * unit * force[c] * present[c]
        susceptible[c] += years * present[c]


@inner
def _growth(cells: Cells, infected: Array, force: Array, present: Array) -> float:
    """Of prevalence, relative to itself and without its sign."""
    people, recovery, size, change = cells.people, cells.recovery, 1e-300, 0.0
    for c in range(len(people)):
        size += people[c] * infected[c]
        change += people[c] * (force[c] * present[c] - recovery[c] * infected[c])
    return abs(change) / size


@inner
def _accept(values: Array, first: Array, second: Array) -> None:
    """Makes all three equal, without the denormal numbers that are slow to compute with."""
    for k in range(len(values)):
        first[k] = second[k] = values[k] = values[k] if values[k] > 1e-200 else 0.0


@compiled
def _flush(column: Array, rows: Array, size: int) -> None:
    """Adds the cells to the rows of the surface that they lie in, and empties them."""
    for quantity in range(4):
        for row in range(rows.shape[1]):
            for c in range(row * size, min(row * size + size, column.shape[1])):
                rows[quantity, row] += column[quantity, c]
    column[:] = 0


@compiled
def _age_spared(cells: Cells, points: Array, means: Array, reached: Array) -> None:
    """Moves `points` on a cell. `means` gets the cell means before and after, `reached` each cohort's loss."""
    count = len(reached)
    means[0], means[1], reached[:] = 0, 0, 0
    for part in range(PARTS):
        row, passing = points[part], cells.passing[part]
        _add(means[0], 1 / PARTS, row)
        for c in range(count - 1, 0, -1):
            row[c] = row[c - 1] * passing[c - 1]
        row[0] = cells.entering[part]
        _add(means[1], 1 / PARTS, row)
    reached[0] = 1 - means[1, 0]
    for c in range(1, count):
        reached[c] = means[0, c - 1] - means[1, c]


@compiled
def _move_infected(cells: Cells, infected: Array) -> float:
    """Returns the share born infected, the mean of before and after the move."""
    before = _dot(cells.parents, infected)
    for c in range(len(infected) - 1, 0, -1):
        infected[c] = infected[c - 1] if infected[c - 1] > 1e-200 else 0.0
    infected[0] = before
    infected[0] = (before + _dot(cells.parents, infected)) / 2
    return float(infected[0])


@compiled
def _rescale(cells: Cells, infected: Array, depth: int) -> int:
    """In a trough too deep for floating point all is linear, so the infected are kept 1e50^depth too large."""
    size = _dot(cells.people, infected)
    if 0 < size < 1e-100 and not cells.external.any():
        infected *= 1e50
        return depth + 1
    if depth and size > 1e-45:
        infected *= 1e-50
        return depth - 1
    return depth


@compiled
def advance(
    cells: Cells, carried: Carried, times: Array, totals: Array, columns: Array, sums: Array, steps: int
) -> None:
    """Takes about `steps` steps, filling `totals` at `times`, and `sums` (columns, quantities, rows) over time."""
    count, width = len(cells.people), cells.width
    shape = (2, count + 1)
    state, trial, total = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    state[0], state[1, :count] = carried.escaped, carried.infected
    flat_state, flat_trial, flat_total = state.ravel(), trial.ravel(), total.ravel()
    escaped, infected, vaccinated = state[0], state[1, :count], carried.vaccinated
    force, terms, means = np.zeros(count + 2), np.empty(len(cells.core)), np.empty((2, count))
    now, reached, later = np.zeros((4, count)), np.empty(count), np.empty(count)
    column, present = np.zeros((4, count)), now[SUSCEPTIBLE]
    gone, recorded, filled, depth = carried.clock
    stiffness = cells.recovery.max() / STIFFEST
    while recorded < len(times) and steps > 0:
        origin = time = gone * width
        _age_spared(cells, carried.spared, means, reached)
        born = _dot(cells.parents, infected)
        escaped[0] = 1 - born
        later[0] = reached[0] * escaped[0]
        for c in range(1, count):
            later[c] = vaccinated[c - 1] + reached[c] * escaped[c]
        for half in range(2):
            end = origin + (half + 1) * width / 2
            _accept(flat_state, flat_total, flat_trial)
            while time < end - 1e-13 and recorded < len(times):
                phase = (time - origin) / width
                _force(cells, infected, terms, force)
                _present(phase, means, escaped, present)
                unit = 10.0 ** (-50.0 * depth)
                if times[recorded] <= time + 1e-11:
                    for c in range(count):
                        now[INFECTED, c] = unit * infected[c]
                        now[INCIDENCE, c] = unit * force[c + 1] * now[SUSCEPTIBLE, c]
                        now[VACCINATED, c] = vaccinated[c] + phase * (later[c] - vaccinated[c])
                while recorded < len(times) and times[recorded] <= time + 1e-11:
                    for quantity in range(4):
                        totals[quantity, recorded] = _dot(cells.people, now[quantity])
                    recorded += 1
                if recorded == len(times):
                    break
                growth = _growth(cells, infected, force[1:], present)
                pace = max(
                    stiffness, _bound(force) / (2 * cells.accuracy), min(growth, cells.fastest_growth) / cells.accuracy
                )
                left = min(end, times[recorded]) - time
                step = left / max(1.0, math.ceil(left * pace - 1e-9))
                if not step > 1e-9 * left or steps < -2_000_000:
                    totals[:] = np.nan
                    recorded = len(times)
                    break
                steps -= 1
                if time + step / 2 > columns[filled + 1] and filled + 1 < len(sums):
                    _flush(column, sums[filled], cells.per_row)
                    filled += 1
                _stage(phase, force, cells.recovery, present, state, trial, total, step / 6, step / 2)
                for lead, weight, following in ((0.5, 1 / 3, 0.5), (0.5, 1 / 3, 1.0), (1.0, 1 / 6, 0.0)):
                    _force(cells, trial[1], terms, force)
                    then = phase + lead * step / width
                    _present(then, means, trial[0], present)
                    if following:  # the two middle stages stand for the step in the surfaces
                        _tally(column, step / 2, unit, trial[1], force[1:], present)
                    _stage(then, force, cells.recovery, present, state, trial, total, weight * step, following * step)
                _add(column[VACCINATED], step * (1 - phase - step / width / 2), vaccinated)
                _add(column[VACCINATED], step * (phase + step / width / 2), later)
                _accept(flat_total, flat_state, flat_trial)
                time += step
            if half == 0:
                escaped[0] = min(1.0, escaped[0] * (1 - _move_infected(cells, infected)) / max(1 - born, 1e-12))
        for c in range(count - 1, 0, -1):
            vaccinated[c] = (later[c] + vaccinated[c - 1] + reached[c] * escaped[c]) / 2
        vaccinated[0] = later[0]
        for c in range(count, 0, -1):
            escaped[c] = escaped[c - 1]
        depth = _rescale(cells, infected, depth)
        gone += 1
    carried.escaped[:], carried.infected[:] = escaped, infected
    _flush(column, sums[filled], cells.per_row)
    carried.clock[0], carried.clock[1], carried.clock[2], carried.clock[3] = gone, recorded, filled, depth
