"""The compiled loop of a run: any compartments and flows, on age cells of unequal widths.

Each cell holds two sets of shares. Its `means` are those of everyone in it. Its `leavers` are those of the people who
were in it when it was last refilled: they feel the same flows, nobody joins them, and they alone pass to the next cell.
When the last has gone, the means become the leavers. So a cohort keeps together, where ordinary age classes would smear
it, and a short infection still follows the rates of its present age. This is second order in the widths. Time is
stepped by classical Runge–Kutta. Every flow takes what it gives, so each set adds up to one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numerics.compiled import compiled, inner
from ...numerics.curves import Array
from ...numerics.rounding import NOBODY, TINY
from ...numerics.vectors import add_scaled, dot

Indices = NDArray[np.int64]

BY_RATE, BY_FORCE, NEW_INFECTION = range(3)  # what drives a route; a new infection is by force too, and is counted
# In `Record.tally`: the new infections in the finished columns, how often the infected are lifted, and the times done.
_CASES, _LIFTS, _SAMPLED = range(3)

# A trough too deep for floating point is linear in the infected, so they are carried _LIFT times too large, as often as
# needed. They stay below _SHALLOW meanwhile, where they move no other share.
_LIFT, _DEEP, _SHALLOW = 1e50, 1e-100, 1e-45
_MINOR = 1e-6  # of prevalence: an infected compartment smaller than this does not set the step
_STABLE = 2.6  # the most that a step times the fastest decay may be; Runge–Kutta is stable up to 2.78
_SHORTEST_STEP = 1e-9  # years: a run that needs shorter ones has broken down


class Cells(NamedTuple):
    """The natural history, cell by cell."""

    ageing: Array  # one over each cell's width
    refill: Indices  # (zones, 3): from one cell up to another, the ticks between refills
    people: Array  # each cell's share of the population
    routes: Indices  # (routes, 3): from, to, and what drives it
    rates: Array  # (routes, cells)
    infected: Indices  # the numbers of the infected compartments
    infectiousness: Array  # by compartment
    external: Array
    amplitude: Array  # of the season
    parents: Array  # each cell's share of births
    births: Indices  # (rules, 2): the parents' compartment, and their children's
    born: Array  # by rule: the share of those children
    doses: Indices  # (doses, 3): the cell on entering which it is given, from, and to
    dosed: Array  # by dose: the share that it moves


class Contacts(NamedTuple):
    """Transmission from cell b to cell a is exposure[:, a] · core · pressure[:, b]."""

    exposure: Array  # (terms, cells)
    pressure: Array  # (terms, cells)
    support: Indices  # (terms, 2): the cells in which each term is not zero
    core: Array


class Pace(NamedTuple):
    """What sets the length of a step. Rates are per year."""

    least: float  # steps a year
    decay: float  # the fastest, without infection
    growth: float  # the fastest that there can be
    exposed: Array  # by cell: the most by which a compartment's flows multiply the force of infection
    accuracy: float  # the most that a step may change the logarithm of an infected compartment


class Plan(NamedTuple):
    """The moments at which steps must end, and for each what holds from then to the next."""

    stops: Array
    tick: Indices  # its number, or −1 if the stop is not a tick
    column: Indices  # of the surfaces
    jolted: Array  # when transmission or the shares last jumped
    term: Array  # the season's z, if it is by school terms
    frequency: float  # of the season, in radians a year, if it is a wave; else 0
    peak: float


class Record(NamedTuple):
    """What the loop fills in. Quantities are the compartments, and then new infections."""

    times: Array
    totals: Array  # (times, quantities + 1); the last is the new infections so far
    sums: Array  # (columns, quantities, rows): integrals over each column's time
    column: Array  # (quantities, cells): the same for the column in progress
    pieces: Indices  # (pieces, 2): a row of the surfaces, and a cell that it draws on
    weights: Array  # by piece: its share of the row
    tally: Array  # by _CASES, _LIFTS and _SAMPLED


@inner
def _force(cells: Cells, contacts: Contacts, state: Array, season: float, force: Array, terms: Array) -> None:
    """λ in each cell, once for the means and once for the leavers."""
    count = len(cells.people)
    spread, infectious = force[:count], force[count:]
    for c in range(len(force)):
        force[c] = 0.0
    for k in cells.infected:
        if cells.infectiousness[k]:
            add_scaled(infectious, cells.infectiousness[k], state[k])
    for k in range(len(terms)):
        low, high = contacts.support[k, 0], contacts.support[k, 1]
        terms[k] = dot(contacts.pressure[k, low:high], infectious[low:high])
    for k in range(len(terms)):
        low, high = contacts.support[k, 0], contacts.support[k, 1]
        add_scaled(spread[low:high], dot(contacts.core[k], terms), contacts.exposure[k, low:high])
    amplitude, external = cells.amplitude, cells.external
    for c in range(count):
        spread[c] = infectious[c] = spread[c] * (1 + season * amplitude[c]) + external[c]


@inner
def _ageing(cells: Cells, state: Array, slope: Array, newborn: Array) -> None:
    """Starts `slope` with what births, ageing and doses do to the means."""
    count, ageing = len(cells.people), cells.ageing
    for k in range(len(newborn)):
        newborn[k] = k == 0
    for rule in range(len(cells.born)):
        share = cells.born[rule] * dot(cells.parents, state[cells.births[rule, 0]])
        newborn[0] -= share
        newborn[cells.births[rule, 1]] += share
    for k in range(len(newborn)):
        leavers, change = state[k, count:], slope[k]
        older, faster, inside, own = leavers[1:], ageing[1:], change[1:count], change[count:]
        change[0] = ageing[0] * (newborn[k] - leavers[0])
        for c in range(len(older)):
            inside[c] = faster[c] * (leavers[c] - older[c])
        for c in range(len(own)):
            own[c] = 0.0
    for dose in range(len(cells.dosed)):
        c, origin, target = cells.doses[dose, 0], cells.doses[dose, 1], cells.doses[dose, 2]
        moved = ageing[c] * cells.dosed[dose] * (state[origin, count + c - 1] if c else newborn[origin])
        slope[origin, c] -= moved
        slope[target, c] += moved


@inner
def _flows(cells: Cells, state: Array, force: Array, slope: Array) -> None:
    """Adds the flows to `slope`, and puts the new infections in its last row."""
    cases = slope[-1, : len(cells.people)]
    for c in range(len(cases)):
        cases[c] = 0.0
    for route in range(len(cells.routes)):
        origin, target, driver = cells.routes[route, 0], cells.routes[route, 1], cells.routes[route, 2]
        rate, shares, losing, gaining = cells.rates[route], state[origin], slope[origin], slope[target]
        if driver == BY_RATE:
            for c in range(len(shares)):
                moved = rate[c] * shares[c]
                losing[c] -= moved
                gaining[c] += moved
        else:
            for c in range(len(shares)):
                moved = rate[c] * force[c] * shares[c]
                losing[c] -= moved
                gaining[c] += moved
        if driver == NEW_INFECTION:
            for c in range(len(cases)):
                cases[c] += rate[c] * force[c] * shares[c]


@inner
def _steps_a_year(cells: Cells, pace: Pace, state: Array, slope: Array, force: Array, prevalence: float) -> float:
    """Enough for stability, and to follow the growth of the infected, the loss of susceptibles and their waves."""
    growth = strongest = 0.0
    for k in cells.infected:
        size = dot(cells.people, state[k]) + _MINOR * prevalence + TINY
        growth = max(growth, abs(dot(cells.people, slope[k])) / size)
    for c in range(len(pace.exposed)):
        strongest = max(strongest, force[c] * pace.exposed[c])
    growth, waves = min(growth, pace.growth), math.sqrt(strongest * pace.decay)
    return max(pace.least, (pace.decay + growth + strongest) / _STABLE, max(growth, strongest, waves) / pace.accuracy)


@inner
def _steps_after_jolt(pace: Pace, since: float) -> float:
    """Steps a year that follow the quickest stages as they settle, which merely stable ones would not."""
    return pace.decay / (pace.accuracy * (1 + pace.decay * since / 2))


@inner
def _step(time: float, stop: float, needed: float) -> tuple[float, float]:
    """The length and the end of the first of the even steps from `time` to `stop`."""
    step = (stop - time) / np.ceil((stop - time) * needed + _SHORTEST_STEP)
    return step, stop if step == stop - time else time + step


@inner
def _stage(stage: int, step: float, state: Array, slope: Array, trial: Array, total: Array) -> None:
    """One of Runge–Kutta's four stages, on flat arrays. The last leaves the result in `state`."""
    if stage == 0:
        for c in range(len(state)):
            total[c] = slope[c]
            trial[c] = state[c] + step / 2 * slope[c]
    elif stage < 3:
        lead = step * stage / 2
        for c in range(len(state)):
            total[c] += 2 * slope[c]
            trial[c] = state[c] + lead * slope[c]
    else:
        for c in range(len(state)):
            value = state[c] + step / 6 * (total[c] + slope[c])
            state[c] = 0.0 if abs(value) < NOBODY else value


@inner
def _lift(cells: Cells, state: Array, tally: Array) -> float:
    """Rescales the infected in a deep trough, and returns prevalence as it is then carried."""
    prevalence = 0.0
    for k in cells.infected:
        prevalence += dot(cells.people, state[k])
    if 0 < prevalence < _DEEP and dot(cells.people, cells.external) == 0:
        change = 1
    elif tally[_LIFTS] and prevalence > _SHALLOW:
        change = -1
    else:
        return prevalence
    tally[_LIFTS] += change
    for k in cells.infected:
        for c in range(state.shape[1]):
            state[k, c] *= _LIFT ** float(change)
    return prevalence * _LIFT ** float(change)


@inner
def _units(cells: Cells, tally: Array, units: Array) -> None:
    """What each quantity is multiplied by to undo `_lift`."""
    units[-1] = _LIFT ** -tally[_LIFTS] if tally[_LIFTS] else 1.0
    for k in cells.infected:
        units[k] = units[-1]


@inner
def _refill(cells: Cells, tick: int, state: Array) -> None:
    count = len(cells.people)
    for zone in range(len(cells.refill)):
        low, high = cells.refill[zone, 0], cells.refill[zone, 1]
        for k in range(0 if tick % cells.refill[zone, 2] else len(state)):
            means, leavers = state[k, low:high], state[k, count + low : count + high]
            for c in range(len(means)):
                leavers[c] = means[c]


@inner
def _measure(cells: Cells, rows: Array, units: Array, totals: Array) -> None:
    for k in range(len(rows)):
        totals[k] = units[k] * dot(cells.people, rows[k])


@inner
def _sample(record: Record, totals: Array, time: float, step: float, end: float) -> None:
    """Records the times before `end`, by Runge–Kutta's cubic through a step.

    `totals` has the quantities' slopes at the four stages, and then their values at the start.
    """
    sample = int(record.tally[_SAMPLED])
    while sample < len(record.times) and record.times[sample] < end:
        gone = (record.times[sample] - time) / step
        for k in range(totals.shape[1]):
            first, middle, last = totals[0, k], totals[1, k] + totals[2, k], totals[3, k]
            square, cube = middle - (3 * first + last) / 2, 2 * (first - middle + last) / 3
            record.totals[sample, k] = totals[4, k] + step * gone * (first + gone * (square + gone * cube))
        # The last quantity was the new infections so far, and incidence is its slope.
        record.totals[sample, -1] = record.totals[sample, -2]
        record.totals[sample, -2] = first + gone * (2 * square + 3 * gone * cube)
        sample += 1
    record.tally[_SAMPLED] = sample


@inner
def _close_column(cells: Cells, record: Record, sums: Array) -> None:
    """Adds the column's cells to the rows of the surfaces that they lie in, and empties them."""
    record.tally[_CASES] += dot(cells.people, record.column[-1])
    for k in range(len(sums)):
        rows, column = sums[k], record.column[k]
        for piece in range(len(record.weights)):
            rows[record.pieces[piece, 0]] += record.weights[piece] * column[record.pieces[piece, 1]]
        for c in range(len(column)):
            column[c] = 0.0


@inner
def _integrate(stage: int, step: float, trial: Array, cases: Array, units: Array, column: Array) -> None:
    """Adds a stage to the column's integrals: by Runge–Kutta's weights for new infections, the midpoint for shares."""
    add_scaled(column[-1], units[-1] * step * (1 / 3 if 0 < stage < 3 else 1 / 6), cases)
    if stage == 2:
        for k in range(len(trial)):
            add_scaled(column[k], units[k] * step, trial[k])


@compiled
def advance(
    cells: Cells,
    contacts: Contacts,
    pace: Pace,
    plan: Plan,
    record: Record,
    state: Array,
    span: tuple[int, int],
    time: float,
    steps: int,
) -> tuple[int, float]:
    """Moves `state`, which is (compartments, means then leavers), from `time` in the first stop of `span` to its last.

    It pauses after `steps` steps. Returns the stop and the time that it reached; the time is NaN if it broke down.
    """
    size, width = state.shape
    trial, total, slope = np.empty_like(state), np.empty(size * width), np.zeros((size + 1, width))
    force, terms, newborn, units = np.empty(width), np.empty(len(contacts.core)), np.empty(size), np.ones(size + 1)
    flat_state, flat_trial, flat_slope = state.reshape(-1), trial.reshape(-1), slope.reshape(-1)
    totals, stop = np.zeros((5, size + 1)), span[0]
    while stop < span[1] and steps > 0:
        if time == plan.stops[stop] and plan.tick[stop] >= 0:
            _refill(cells, plan.tick[stop], state)
        prevalence = _lift(cells, state, record.tally)
        _units(cells, record.tally, units)
        step, end, sampled = 0.0, plan.stops[stop + 1], False
        for stage in range(4):
            now, moment = trial if stage else state, time + step * ((stage + 1) // 2) / 2
            season = math.cos(plan.frequency * (moment - plan.peak)) if plan.frequency else plan.term[stop]
            _force(cells, contacts, now, season, force, terms)
            _ageing(cells, now, slope, newborn)
            _flows(cells, now, force, slope)
            if stage == 0:
                needed = _steps_a_year(cells, pace, state, slope, force, prevalence)
                needed = max(needed, _steps_after_jolt(pace, time - plan.jolted[stop]))
                if not needed * _SHORTEST_STEP < 1 or not np.isfinite(prevalence):
                    return span[1], np.nan
                step, end = _step(time, end, needed)
                sampled = record.times[int(record.tally[_SAMPLED])] < end
                if sampled:
                    _measure(cells, state, units, totals[4])
                    totals[4, -1] = record.tally[_CASES] + dot(cells.people, record.column[-1])
            if sampled:
                _measure(cells, slope, units, totals[stage])
            _integrate(stage, step, now, slope[-1], units, record.column)
            _stage(stage, step, flat_state, flat_slope, flat_trial, total)
        _sample(record, totals, time, step, end)
        time, steps = end, steps - 1
        if end == plan.stops[stop + 1]:
            stop += 1
            if plan.column[stop] != plan.column[stop - 1]:
                _close_column(cells, record, record.sums[plan.column[stop - 1]])
    return stop, time
