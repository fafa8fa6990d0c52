"""A run of any natural history: its calendar of events, and the loop's output as surfaces and totals."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import BudgetError, SolverError
from ...numerics.curves import Array
from ...results import Run
from ...solver import stepping
from ...solver.system import System
from ..interface import Solved
from . import cohorts
from .cells import Discretised
from .cohorts import Plan, Record
from .rates import Rates, Wave
from .scenario import Compartments
from .start import starting_shares

_DIGITS = 11  # times that agree to this many decimals are one stop
_BEYOND = 1e-10  # years: one last step this long records the totals at the very end
_MOST_STOPS = 1_000_000  # about 50 MB
# Work is counted in numbers that one of Runge–Kutta's stages passes over.
_MOST_WORK = 2e10  # about half a minute
_BATCH = 2e7  # between looks at the budget
_SUMMED = ("prevalence", "incidence", "cumulative", "susceptible", "immune", "recovered", "vaccinated")
_TOO_LONG = "This run needs more steps than are allowed. Simulate fewer years, or use slower rates or a longer season."


def quantity(name: str) -> str:
    """A compartment's key in `Run.totals` and `Run.surfaces`: its name, unless a sum has that."""
    return f"{name} (compartment)" if name in _SUMMED else name


def _events(scenario: Compartments, horizon: float) -> Array:
    """The start, the end, and the times between at which a measure, campaign or programme starts or stops."""
    times = [0, horizon, scenario.programme_from, *(campaign.time for campaign in scenario.campaigns)]
    times += [time for measure in scenario.measures for time in (measure.start, measure.to)]
    return np.unique(np.minimum(times, horizon).round(_DIGITS))


def _plan(scenario: Compartments, horizon: float, tick: float) -> Plan:
    season, wave = scenario.season, Wave(scenario.season)
    in_terms = scenario.seasonal and season.terms is not None
    periods = math.ceil(horizon / season.period) if in_terms else 0
    if horizon / tick + periods * len(wave.jumps) > _MOST_STOPS:
        raise BudgetError(_TOO_LONG)
    switches = (season.period * np.arange(periods)[:, None] + wave.jumps).ravel().round(_DIGITS)
    ticks, columns = np.arange(0, horizon, tick).round(_DIGITS), stepping.column_edges(horizon).round(_DIGITS)
    jolts = np.union1d(switches[switches < horizon], _events(scenario, horizon))
    stops = np.unique(np.concatenate([ticks, columns, jolts]))
    stops = np.append(stops, stops[-1] + _BEYOND)
    numbers = np.full(len(stops), -1, np.int64)
    numbers[np.searchsorted(stops, ticks)] = np.arange(len(ticks))
    column = np.searchsorted(columns, stops, side="right").astype(np.int64) - 1
    term = wave(stops + np.diff(stops, append=stops[-1]) / 2) if in_terms else 0 * stops
    frequency = 2 * math.pi / season.period if scenario.seasonal and not in_terms else 0.0
    jolted = jolts[np.searchsorted(jolts, stops, side="right") - 1]
    return Plan(stops, numbers, column, jolted, term, frequency, season.transmission_peak)


def _advance(model: Discretised, plan: Plan, record: Record, state: Array, first: int, last: int) -> None:
    """Holds the campaigns due at the stop `first`, and moves `state` on to the stop `last`. No event lies between."""
    scenario, time = model.scenario, float(plan.stops[first])

    def reached(date: float) -> bool:
        return bool(np.round(date, _DIGITS) <= time)

    for campaign in scenario.campaigns:
        if np.round(campaign.time, _DIGITS) == time:
            offered = campaign.coverage * model.grid.between(campaign.from_age, campaign.to_age)
            state[:] = np.hstack([model.vaccinate(half, offered) for half in np.hsplit(state, 2)])
    cells = model.cells(programme=reached(scenario.programme_from))
    contacts = model.contacts([each for each in scenario.measures if reached(each.start) and not reached(each.to)])
    pace = model.pace(cells, contacts, plan.frequency)
    work = state.size + cells.rates.size + int(np.diff(contacts.support).sum()) + contacts.core.size
    if work * max(len(plan.stops), plan.stops[-1] * pace.least) > _MOST_WORK / 4:
        raise BudgetError(_TOO_LONG)
    stop, steps = first, math.ceil(_BATCH / work)

    def batch() -> None:
        nonlocal stop, time
        stop, time = cohorts.advance(cells, contacts, pace, plan, record, state, (stop, last), time, steps)
        if math.isnan(time):
            raise SolverError("The run in time broke down. Try a lower strength.")

    stepping.in_batches(batch, lambda: (stop - first) / (last - first))


def _named(rates: Rates, values: Array) -> dict[str, Array]:
    """From the compartments' shares and then incidence. Only rounding can leave any of them below 0."""
    np.maximum(values, 0, out=values)
    shares = values[: rates.size]
    named = {"prevalence": shares[rates.infected].sum(axis=0), "incidence": values[rates.size]}
    named["susceptible"] = shares[rates.susceptible].sum(axis=0)
    return named | {quantity(name): share for name, share in zip(rates.names, shares, strict=True)}


def march(solved: Solved[Any, System], times: Array, level: int, translation: Compartments | None = None) -> Run:
    """The run with totals at `times`, the last of which ends it. Second order: each level halves the age cells.

    Beside "prevalence", "incidence", "susceptible" (all who can be newly infected) and the total "cumulative", every
    compartment is there under `quantity(name)`. Another model's scenario is run by giving its `translation`.
    """
    scenario = translation or solved.scenario
    model = Discretised(scenario, level)
    grid, size = model.grid, model.rates.size
    plan = _plan(scenario, float(times[-1]), grid.tick)
    shares, notes = starting_shares(solved, scenario, grid.nodes)
    shares /= shares.sum(axis=0)  # a steady state is solved for, and adds up only to within its rounding
    state = np.ascontiguousarray(np.tile(grid.means(shares), 2))
    record = Record(
        times.round(_DIGITS),
        np.zeros((len(times), size + 2)),
        np.zeros((stepping.COLUMNS, size + 1, len(grid.row_ages))),
        np.zeros((size + 1, len(grid.widths))),
        *grid.pieces(),
        np.zeros(3),
    )
    events = np.searchsorted(plan.stops, _events(scenario, float(times[-1]))).tolist()
    for first, last in pairwise([*events[:-1], len(plan.stops) - 1]):
        _advance(model, plan, record, state, first, last)

    columns = stepping.column_edges(float(times[-1]))
    surfaces = _named(model.rates, (record.sums / columns[1]).transpose(1, 2, 0))
    sampled = np.ascontiguousarray(record.totals.T)
    totals = _named(model.rates, sampled) | {"cumulative": sampled[-1]}
    return Run(solved.scenario, times, grid.row_ages, (columns[:-1] + columns[1:]) / 2, surfaces, totals, notes=notes)
