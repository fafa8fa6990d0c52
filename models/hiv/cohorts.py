"""The compiled loop of an HIV run.

The susceptible are carried in cohorts that move with their age. The infected need no stepping: new cases are added to
a running sum for each age at infection, and whatever depends on them is a weighted sum over bins of time since
infection. The step in time can thus be far shorter than an age cell. The force of infection follows the trapezoid rule.
All amounts are shares of the men that there would be in an age cell without infection.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..curves import Array
from ..solver.compiled import compiled

PRESSURE, INFECTED, NEW_AIDS, AIDS = range(4)  # tables, and the first rows of `Carried.sums`
SUSCEPTIBLE, INCIDENCE = 4, 5


class Cells(NamedTuple):
    step: float
    steps_per_cell: int
    people: Array
    exposure: Array  # (mixing term, cell), with the strength
    pressure: Array  # (mixing term, cell)
    core: Array
    scarcity: float
    saturation: float
    lags: Any  # the bins' edges, in steps
    tables: Array  # (table, bin, cell of infection)
    used: Any  # for each table, the number of bins that matter
    seed: Array  # infected at t = 0, all newly
    seed_tables: Array  # (table, lag, pace of progression)
    pace: Any  # each cell's column in `seed_tables`


class Carried(NamedTuple):
    cohorts: Array  # susceptible; the first is still entering
    history: Array  # a ring of running sums of new cases: (step, cell)
    force: Array
    sums: Array  # (quantity, cell) now
    clock: Any  # steps taken, totals written


@compiled
def _spread(values: Array, shift: float, into: Array) -> None:
    """Adds values by age at infection to `into`, by age `shift` cells later."""
    whole = int(shift)
    part, target = shift - whole, into[whole:]
    if len(target):
        target[0] += (1 - part) * values[0]
        later, own, younger = target[1:], values[1:], values[:-1]
        for j in range(len(later)):
            later[j] += own[j] + part * (younger[j] - own[j])


@compiled
def _remember(cells: Cells, history: Array, now: int, table: int, first: int, scratch: Array, into: Array) -> None:
    """One table's sum at step `now`, by present age, over the seed and the bins from `first` on."""
    into[:] = 0
    lags, ring, count = cells.lags, len(history), len(into)
    for k in range(first, cells.used[table]):
        newer, older = history[(now - lags[k]) % ring], history[(now - lags[k + 1]) % ring]
        weights, shift = cells.tables[table, k], (lags[k] + lags[k + 1]) / (2 * cells.steps_per_cell)
        for j in range(count - int(shift)):
            scratch[j] = weights[j] * (newer[j] - older[j])
        _spread(scratch, shift, into)
    if now < cells.seed_tables.shape[1]:
        for j in range(count):
            scratch[j] = cells.seed[j] * cells.seed_tables[table, now, cells.pace[j]]
        _spread(scratch, now / cells.steps_per_cell, into)


@compiled
def _place(cohorts: Array, phase: float, into: Array) -> None:
    """The susceptible by age cell, when each cohort has moved `phase` of the way into its next."""
    for j in range(len(into)):
        into[j] = (1 - phase) * cohorts[j + 1] + (phase if j else 1.0) * cohorts[j]


@compiled
def _find_force(cells: Cells, sums: Array, force: Array) -> None:
    size, rank = 1e-200, len(cells.core)
    for j in range(len(force)):
        size += cells.people[j] * (sums[SUSCEPTIBLE, j] + max(sums[INFECTED, j], 0.0))
    terms = np.zeros(rank)
    for k in range(rank):
        total = 0.0
        for j in range(len(force)):
            total += cells.pressure[k, j] * sums[PRESSURE, j]
        terms[k] = max(total, 0.0) / (cells.scarcity + cells.saturation * size)
    force[:] = 0
    for k in range(rank):
        total = 0.0
        for other in range(rank):
            total += cells.core[k, other] * terms[other]
        for j in range(len(force)):
            force[j] += total * cells.exposure[k, j]


@compiled
def _caught(hazard: float) -> float:
    """(1 − exp(−hazard)) / hazard"""
    if hazard < 0.02:
        return 1 - hazard * (1 / 2 - hazard * (1 / 6 - hazard * (1 / 24 - hazard / 120)))
    return -math.expm1(-hazard) / hazard


@compiled
def _infect(cohorts: Array, hazard: Array, phase: float, entering: float, left: Array, cases: Array) -> None:
    """One step, with `phase` at its middle: who is `left` susceptible, and the new `cases` by age cell."""
    count, first = len(cases), hazard[0]
    spared = _caught(first)
    cases[0] = cohorts[0] * first * spared + entering * (1 - spared if first > 1e-5 else first / 2)
    left[0] = cohorts[0] * math.exp(-first) + entering * spared
    for j in range(count):
        here, there = (1 - phase) * hazard[j], phase * hazard[min(j + 1, count - 1)]
        exposed = cohorts[j + 1] * _caught(here + there)
        left[j + 1] = max(cohorts[j + 1] - exposed * (here + there), 0.0)
        cases[j] += exposed * here
        if j + 1 < count:
            cases[j + 1] = exposed * there


@compiled
def _take_step(cells: Cells, carried: Carried, now: int, spare: Array) -> None:
    cohorts, history, force, sums, _ = carried
    count, per, ring = len(force), cells.steps_per_cell, len(history)
    scratch, hazard, cases, coming, left = spare[2, :-1], spare[3, :-1], spare[4, :-1], spare[5, :-1], spare[6]
    before = spare[7, :-1]
    for table in (PRESSURE, INFECTED):
        _remember(cells, history, now + 1, table, 1, scratch, spare[table, :-1])
    for j in range(count):
        coming[j] = max(2 * force[j] - before[j], 0.0)
        before[j] = force[j]
    for _ in range(40):
        for j in range(count):
            hazard[j] = cells.step * (before[j] + coming[j]) / 2
        _infect(cohorts, hazard, (now % per + 0.5) / per, 1 / per, left, cases)
        _place(left, (now % per + 1) / per, sums[SUSCEPTIBLE])
        for table in (PRESSURE, INFECTED):
            for j in range(count):
                sums[table, j] = spare[table, j]
                scratch[j] = cells.tables[table, 0, j] * cases[j]
            _spread(scratch, 0.5 / per, sums[table])
        _find_force(cells, sums, force)
        change, total = 0.0, 0.0
        for j in range(count):
            change += abs(force[j] - coming[j])
            total += force[j]
            coming[j] = force[j]
        if change <= 2e-5 * total:
            break
    moved = int((now + 1) % per == 0)
    cohorts[0] = 0
    for j in range(count + 1 - moved):
        cohorts[j + moved] = left[j]
    newest, previous = history[(now + 1) % ring], history[now % ring]
    for j in range(count):
        newest[j] = previous[j] + cases[j]
    if (now + 1) % max(ring // 8, 1) == 0:
        # Sums that count back from now keep small recent differences exact.
        origin = newest.copy()
        for row in range(ring):
            for j in range(count):
                history[row, j] -= origin[j]


@compiled
def advance(
    cells: Cells, carried: Carried, spare: Array, stride: int, totals: Array, column: float, maps: Array, batch: int
) -> None:
    """Takes up to `batch` steps. Writes `totals` at every `stride`-th, and adds to the `maps`' columns at each."""
    sums, force, clock = carried.sums, carried.force, carried.clock
    count, scratch = len(force), spare[2, :-1]
    per_row = count // maps.shape[2]
    for _ in range(batch):
        now = clock[0]
        if now:
            _take_step(cells, carried, now - 1, spare)
        else:
            for table in (PRESSURE, INFECTED):
                _remember(cells, carried.history, 0, table, 0, scratch, sums[table])
            _place(carried.cohorts, 0.0, sums[SUSCEPTIBLE])
            _find_force(cells, sums, force)
            spare[7, :-1] = force
        for j in range(count):
            sums[INCIDENCE, j] = force[j] * sums[SUSCEPTIBLE, j]
        early, late = max(now - 0.5, 0) * cells.step / column, (now + 0.5) * cells.step / column
        for k in range(int(early), min(int(late) + 1, len(maps))):
            weight = min(late, k + 1) - max(early, k)
            for layer, quantity in enumerate((INFECTED, SUSCEPTIBLE, INCIDENCE)):
                for row in range(maps.shape[2]):
                    for j in range(row * per_row, (row + 1) * per_row):
                        maps[k, layer, row] += weight * sums[quantity, j]
        clock[0] += 1
        if now % stride == 0:
            for table in (NEW_AIDS, AIDS):
                _remember(cells, carried.history, now, table, 0, scratch, sums[table])
            for quantity in range(len(sums)):
                total = 0.0
                for j in range(count):
                    total += cells.people[j] * sums[quantity, j]
                totals[quantity, clock[1]] = max(total, 0.0)
            clock[1] += 1
            if clock[1] == totals.shape[1]:
                return
