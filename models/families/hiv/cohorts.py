"""The compiled loop of an HIV run.

The susceptible are carried in cohorts that move with their age. The infected need no stepping: new cases are added to
a running sum for each age at infection, and whatever depends on them is a weighted sum over bins of time since
infection. The step in time can thus be far shorter than an age cell. The force of infection follows the trapezoid rule.
All amounts are shares of the men that there would be in an age cell without infection.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...numerics.compiled import compiled
from ...numerics.curves import Array
from ...numerics.rounding import NOBODY, TINY

# Rows of `Carried.sums`; the first four are tables. As plain ints they would each get their own compiled code.
PRESSURE, INFECTED, NEW_AIDS, AIDS, SUSCEPTIBLE, INCIDENCE = np.arange(6)
CUMULATIVE = 6  # the totals have those rows, and this one
STEPS, RECORDED = range(2)  # of `Carried.counts`

_ITERATIONS = 40  # for the force of infection at the end of a step, at most
_SETTLED = 5e-5  # the relative change at which they stop
_REBASINGS = 8  # of the running sums, in each turn of their ring
_SMALL_HAZARD = 0.02  # below which a series is exact to rounding, and quicker than an exponential
_TINY_HAZARD = 1e-5  # below which 1 − `_caught` would be lost to rounding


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
    pace: Array  # of progression, by cell of infection
    hazard: Array  # of progression at pace 1, at each half step
    infectivity: Array  # the mean around each step
    living: Array  # (bin edge, cell of infection): the chance of living with AIDS


class Carried(NamedTuple):
    cohorts: Array  # susceptible; the first is still entering
    history: Array  # a ring of running sums of new cases: (step, cell)
    force: Array
    sums: Array  # (quantity, cell) now
    counts: Any  # of steps taken, and of totals recorded
    cumulative: Array  # one number: new infections a head so far


class Spare(NamedTuple):
    """Working space, by age cell."""

    known: Array  # the first two tables, without the cases of the step being taken
    scratch: Array
    hazard: Array
    cases: Array
    before: Array  # the force at the start of the step
    coming: Array  # the latest guess of it at the end
    left: Array  # by cohort


def carried(susceptible: Array, history: Array) -> Carried:
    count = len(susceptible)
    sums = np.zeros((CUMULATIVE, count))
    return Carried(np.append(0, susceptible), history, np.zeros(count), sums, np.zeros(2, np.int64), np.zeros(1))


def spare(count: int) -> Spare:
    scratch, hazard, cases, before, coming = np.zeros((5, count))
    return Spare(np.zeros((2, count)), scratch, hazard, cases, before, coming, np.zeros(count + 1))


@compiled
def _spread(values: Array, shift: float, into: Array) -> None:
    """Adds values by age at infection to `into`, by age `shift` cells later."""
    whole, part = int(shift), shift % 1
    for j in range(len(into) - whole):
        into[j + whole] += (1 - part) * values[j] + (part * values[j - 1] if j else 0.0)


@compiled
def _seeded(cells: Cells, now: int, table: int, into: Array) -> None:
    """What those infected at t = 0 add to a table. Rates are means around the step, so that jumps are not missed."""
    if table == AIDS:
        k = 0
        while cells.lags[k + 1] <= now:
            k += 1
        part = (now - cells.lags[k]) / (cells.lags[k + 1] - cells.lags[k])
        for j in range(len(into)):
            into[j] = cells.seed[j] * ((1 - part) * cells.living[k, j] + part * cells.living[k + 1, j])
        return
    early, late = cells.hazard[max(2 * now - 1, 0)], cells.hazard[2 * now + 1]
    pace, value = -1.0, 0.0
    for j in range(len(into)):
        if cells.pace[j] != pace:
            pace = cells.pace[j]
            if table == INFECTED:
                value = math.exp(-pace * cells.hazard[2 * now])
            else:
                fall = pace * (late - early)
                rate = cells.infectivity[now] if table == PRESSURE else fall / (cells.step * (1 if now else 0.5))
                value = rate * math.exp(-pace * early) * _caught(fall)
        into[j] = cells.seed[j] * value


@compiled
def _remember(cells: Cells, history: Array, now: int, table: Any, skip: Any, scratch: Array, into: Array) -> None:
    """One table's sum at step `now`, by present age, over the seed and the bins; `skip` leaves out the newest."""
    lags, tables, ring, count = cells.lags, cells.tables, len(history), len(into)
    into[:], scratch[:] = 0, 0
    for k in range(int(skip), cells.used[table]):
        # Unsigned indices need no check for wrapping round, which lets the loop vectorise.
        newer, older = np.uint64((now - lags[k]) % ring), np.uint64((now - lags[k + 1]) % ring)
        shift = (lags[k] + lags[k + 1]) / (2 * cells.steps_per_cell)
        whole, part = np.uint64(shift), shift % 1
        for j in range(np.uint64(max(count - int(shift), 0))):
            value = tables[table, k, j] * (history[newer, j] - history[older, j])
            into[j + whole] += value
            scratch[j + whole] += part * value
    into[0] -= scratch[0]
    for j in range(1, count):
        into[j] += scratch[j - 1] - scratch[j]
    if now < lags[-1]:
        _seeded(cells, now, table, scratch)
        _spread(scratch, now / cells.steps_per_cell, into)


@compiled
def _place(cohorts: Array, phase: float, into: Array) -> None:
    """The susceptible by age cell, when each cohort has moved `phase` of the way into its next."""
    for j in range(len(into)):
        into[j] = (1 - phase) * cohorts[j + 1] + (phase if j else 1.0) * cohorts[j]


@compiled
def _find_force(cells: Cells, sums: Array, force: Array) -> None:
    size, rank = NOBODY, len(cells.core)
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
    if hazard < _SMALL_HAZARD:
        return 1 - hazard * (1 / 2 - hazard * (1 / 6 - hazard * (1 / 24 - hazard / 120)))
    return -math.expm1(-hazard) / hazard


@compiled
def _infect(cohorts: Array, hazard: Array, phase: float, entering: float, left: Array, cases: Array) -> None:
    """One step, with `phase` at its middle: who is `left` susceptible, and the new `cases` by age cell."""
    count, first = len(cases), hazard[0]
    spared = _caught(first)
    cases[0] = cohorts[0] * first * spared + entering * (1 - spared if first > _TINY_HAZARD else first / 2)
    left[0] = cohorts[0] * math.exp(-first) + entering * spared
    for j in range(count):
        here, there = (1 - phase) * hazard[j], phase * hazard[min(j + 1, count - 1)]
        exposed = cohorts[j + 1] * _caught(here + there)
        left[j + 1] = max(cohorts[j + 1] - exposed * (here + there), 0.0)
        cases[j] += exposed * here
        if j + 1 < count:
            cases[j + 1] = exposed * there


@compiled
def _total(cells: Cells, values: Array) -> float:
    total = 0.0
    for j in range(len(values)):
        total += cells.people[j] * values[j]
    return max(total, 0.0)


@compiled
def _living(cells: Cells, sums: Array) -> float:
    return _total(cells, sums[SUSCEPTIBLE]) + _total(cells, sums[INFECTED]) + TINY


@compiled
def _try_step(cells: Cells, carried: Carried, now: int, spare: Spare) -> bool:
    """The step under the latest guess of the force at its end, which it improves. True if that had settled."""
    force, sums, per = carried.force, carried.sums, cells.steps_per_cell
    known, scratch, hazard, cases, before, coming, left = spare
    for j in range(len(force)):
        hazard[j] = cells.step * (before[j] + coming[j]) / 2
    _infect(carried.cohorts, hazard, (now % per + 0.5) / per, 1 / per, left, cases)
    _place(left, (now % per + 1) / per, sums[SUSCEPTIBLE])
    for table in (PRESSURE, INFECTED):
        for j in range(len(force)):
            sums[table, j] = known[table, j]
            scratch[j] = cells.tables[table, 0, j] * cases[j]
        _spread(scratch, 0.5 / per, sums[table])
    _find_force(cells, sums, force)
    change, total = 0.0, 0.0
    for j in range(len(force)):
        change += abs(force[j] - coming[j])
        total += force[j]
        coming[j] = force[j]
    return change <= _SETTLED * total


@compiled
def _add_to_history(history: Array, now: int, cases: Array, scratch: Array) -> None:
    ring, count = history.shape
    newest, previous = history[(now + 1) % ring], history[now % ring]
    for j in range(count):
        newest[j] = previous[j] + cases[j]
    if (now + 1) % max(ring // _REBASINGS, 1) == 0:
        # Sums that count back from now keep small recent differences exact.
        for j in range(count):
            scratch[j] = newest[j]
        for row in range(ring):
            for j in range(count):
                history[row, j] -= scratch[j]


@compiled
def _take_step(cells: Cells, carried: Carried, now: int, spare: Spare) -> None:
    force, before, living = carried.force, spare.before, _living(cells, carried.sums)
    for table in (PRESSURE, INFECTED):
        _remember(cells, carried.history, now + 1, table, np.bool_(True), spare.scratch, spare.known[table])
    for j in range(len(force)):
        spare.coming[j] = max(2 * force[j] - before[j], 0.0) if now else force[j]
        before[j] = force[j]
    for _ in range(_ITERATIONS):
        if _try_step(cells, carried, now, spare):
            break
    moved = int((now + 1) % cells.steps_per_cell == 0)
    carried.cohorts[0] = 0
    for j in range(len(force) + 1 - moved):
        carried.cohorts[j + moved] = spare.left[j]
    _add_to_history(carried.history, now, spare.cases, spare.scratch)
    carried.cumulative[0] += 2 * _total(cells, spare.cases) / (living + _living(cells, carried.sums))


@compiled
def _add_to_maps(sums: Array, early: float, late: float, maps: Array) -> None:
    """`early` and `late` are the ends of the time that the sums stand for, in columns."""
    per_row = sums.shape[1] // maps.shape[2]
    for k in range(int(early), min(int(late) + 1, len(maps))):
        weight = min(late, k + 1) - max(early, k)
        for layer, quantity in enumerate((INFECTED, SUSCEPTIBLE, INCIDENCE)):
            for row in range(maps.shape[2]):
                for j in range(row * per_row, (row + 1) * per_row):
                    maps[k, layer, row] += weight * sums[quantity, j]


@compiled
def advance(
    cells: Cells, carried: Carried, spare: Spare, stride: int, totals: Array, column: float, maps: Array, batch: int
) -> None:
    """Takes up to `batch` steps. Writes `totals` at every `stride`-th, and adds to the `maps`' columns at each."""
    sums, force, counts = carried.sums, carried.force, carried.counts
    for _ in range(batch):
        now = counts[STEPS]
        if now:
            _take_step(cells, carried, now - 1, spare)
        else:
            for table in (PRESSURE, INFECTED):
                _remember(cells, carried.history, now, table, np.bool_(False), spare.scratch, sums[table])
            _place(carried.cohorts, 0.0, sums[SUSCEPTIBLE])
            _find_force(cells, sums, force)
        for j in range(len(force)):
            sums[INCIDENCE, j] = force[j] * sums[SUSCEPTIBLE, j]
        _add_to_maps(sums, max(now - 0.5, 0) * cells.step / column, (now + 0.5) * cells.step / column, maps)
        counts[STEPS] += 1
        if now % stride == 0:
            for table in (NEW_AIDS, AIDS):
                _remember(cells, carried.history, now, table, np.bool_(False), spare.scratch, sums[table])
            for row in range(len(sums)):
                totals[row, counts[RECORDED]] = _total(cells, sums[row])
            totals[CUMULATIVE, counts[RECORDED]] = carried.cumulative[0]
            counts[RECORDED] += 1
            if counts[RECORDED] == totals.shape[1]:
                return
