"""An HIV run: the steps and bins, and the loop's output as surfaces and totals."""

import math
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.interpolate import PchipInterpolator, make_interp_spline
from scipy.special import exprel

from ...errors import BudgetError
from ...numerics.curves import Array
from ...numerics.mesh import Mesh
from ...numerics.rounding import ROUNDING, TINY
from ...results import Run
from ...scenario.base import Endemic
from ...solver import stepping
from . import cohorts
from .cohorts import Cells
from .rates import GONE, Rates, rates_of
from .start import Start, start
from .system import SolvedHiv

_MOST_NUMBERS = 5_000_000
_MOST_WORK = 2e10  # cells × bins × steps: about half a minute
_WORK_A_BATCH = 2e7  # between looks at the budget
_FEWEST_CELLS = 20  # of age, at level 0
_RECORDS = 1000  # of the totals, at least, between which they are interpolated

# The step at level 0 is the shortest of these.
_LONGEST_STEP = 0.25  # years
_FEWEST_STEPS = 40  # in a run
_GROWTH_A_STEP = 0.15  # of a first outbreak, in its logarithm
_CASES_A_STEP = 0.4  # that one case may cause within a step, or the iteration for the force of infection is slow
_HAZARD_A_STEP = 0.2  # of AIDS, from the moment of infection; but it is not allowed to call for more steps than:
_MOST_STEPS_FOR_AIDS = 4000

# Bins of time since infection.
_BINS_A_LAG = 6  # at level 0, a bin is this many times narrower than its lag
_TAIL_HAZARD, _TAIL_CELLS = 6, 3  # beyond this hazard few are left, and a bin may be this many age cells wide
_MOST_JUMPS = 20  # in infectivity and progression that get edges of their own
_NEGLIGIBLE = 1e-8  # of a table's largest entry: later bins that are below it are skipped
_AIDS_POINTS = 1000  # in the convolution that gives survival with AIDS
_DURATIONS = 2001  # points at which the hazards are tabulated
_BEYOND_HORIZON = 1.1  # nobody has been infected for longer than a run without a past, but for its last steps


def _reached(summed: Array, duration: Array, level: float) -> float:
    """When a rising sum first gets to a level."""
    return float(np.interp(level, summed, duration)) if summed[-1] > level else math.inf


@lru_cache(maxsize=4)
def _longest_step(solved: SolvedHiv, rates: Rates, horizon: float) -> float:
    """Short beside the growth of an outbreak, a generation of cases, and the time to AIDS."""
    found, mesh = solved.linear(0).threshold(solved.scenario.strength), rates.durations.divided(4)
    hazard = rates.progression.integral(mesh.nodes)
    passed = np.cumsum(mesh.weights * rates.infectivity(mesh.nodes) * np.exp(-rates.slowest * hazard))
    generation = _reached(found.r0 * passed / (passed[-1] or 1), mesh.nodes, _CASES_A_STEP)
    to_aids = max(_reached(rates.fastest * hazard, mesh.nodes, _HAZARD_A_STEP), horizon / _MOST_STEPS_FOR_AIDS)
    growth = _GROWTH_A_STEP / max(found.growth_rate or 0, ROUNDING)
    return min(_LONGEST_STEP, horizon / _FEWEST_STEPS, growth, generation, to_aids)


def _bins(count: int, steps_per_cell: int, level: int, jumps: Array, tail: float) -> Array:
    """Edges in steps. Bins widen with the lag up to an age cell, or several in the `tail` where few are left."""
    edges = [0]
    while edges[-1] < count:
        widest = steps_per_cell * (_TAIL_CELLS if edges[-1] > tail else 1)
        edges.append(edges[-1] + min(max(edges[-1] // (_BINS_A_LAG * 2**level), 1), widest))
    marked = np.concatenate([np.floor(jumps), np.ceil(jumps)]) if len(jumps) <= _MOST_JUMPS else jumps[:0]
    return np.unique(np.minimum(np.concatenate([edges, marked]), count)).astype(np.int64)


def _living(rates: Rates, paces: Array, step: float, lags: Array) -> Array:
    """The chance of living with AIDS at each lag, but for other causes of death. Columns are `paces`."""
    count = min(int(lags[-1]), _AIDS_POINTS)
    grid = np.linspace(0, step * lags[-1], count + 1)
    onsets = -np.diff(np.exp(-np.outer(rates.progression.integral(grid), paces)), axis=0)
    hazard = rates.aids_mortality.integral(grid)
    surviving = np.exp(-hazard[:-1]) * exprel(-np.diff(hazard))
    size = fft.next_fast_len(2 * count, real=True)
    found = fft.irfft(fft.rfft(onsets, size, axis=0) * fft.rfft(surviving, size)[:, None], size, axis=0)[:count]
    return make_interp_spline(grid, np.vstack([0 * paces, np.maximum(found, 0)]), k=1)(step * lags)


def _tables(rates: Rates, paces: Array, step: float, lags: Array) -> Array:
    """What a case adds to each table, as means over the bins, and lastly `_living` at their edges."""
    edges = step * lags
    mesh = Mesh(np.union1d(edges, rates.durations.edges[rates.durations.edges < edges[-1]]))
    nodes, starts, middles = mesh.nodes, np.searchsorted(mesh.nodes, edges[:-1]), (edges[:-1] + edges[1:])[:, None] / 2
    free = np.exp(-np.outer(rates.progression.integral(nodes), paces)) * mesh.weights[:, None]
    tables = np.zeros((5, len(lags), len(paces)))
    weights = rates.infectivity(nodes)[:, None], np.ones(1), np.outer(rates.progression(nodes), paces)
    for table, weight in zip(tables[:, :-1], weights, strict=False):
        mass = free * weight
        table[:] = np.add.reduceat(mass, starts)
        # Passing weight to the next bin keeps each bin's mean delay, so a phase shorter than a step is timed rightly.
        passed = (np.add.reduceat(mass * nodes[:, None], starts) - middles * table)[:-1] / np.diff(middles, axis=0)
        table[:-1] -= passed
        table[1:] += passed
        table /= np.diff(edges)[:, None]
    tables[-1] = _living(rates, paces, step, lags)
    tables[cohorts.AIDS, :-1] = (tables[-1, :-1] + tables[-1, 1:]) / 2
    return tables


def _work_a_step(rates: Rates, count: int, bins: int) -> int:
    """In passes over an age cell: one a bin, four a mixing term, and about twenty for the rest."""
    return (bins + 4 * rates.rank + 20) * count


def _cells(solved: SolvedHiv, rates: Rates, edges: Array, seed: Array, horizon: float, level: int) -> Cells:
    scenario = solved.scenario
    width, count = rates.span / len(seed), len(seed)
    per = math.ceil(width * 2**level / _longest_step(solved, rates, horizon))
    step, duration = width / per, np.linspace(0, rates.span, _DURATIONS)
    hazard = rates.slowest * rates.progression.integral(duration)
    memory = _reached(hazard, duration, GONE)
    memory += _reached(rates.aids_mortality.integral(duration), duration, GONE / 2)
    if not isinstance(scenario.initial, Endemic):
        memory = min(memory, _BEYOND_HORIZON * horizon)
    length = min(math.ceil(min(memory, rates.span) / step) + 2, count * per)
    paces, pace = np.unique(rates.by_age.means(edges).round(9), return_inverse=True)
    jumps = np.append(rates.infectivity.jumps, rates.progression.jumps)
    lags = _bins(length, per, level, jumps / step, _reached(hazard, duration, _TAIL_HAZARD) / step)
    held = max(length, 10 * len(lags)) * count  # the history, or the five tables and their copies
    if held > _MOST_NUMBERS or _work_a_step(rates, count, len(lags)) * horizon / step > _MOST_WORK:
        raise BudgetError("This run needs more steps than are allowed. Simulate fewer years, or use slower rates.")
    tables = np.ascontiguousarray(_tables(rates, paces, step, lags)[:, :, pace])
    sizes = np.abs(tables[:, :-1]).max(axis=2)
    halves = step / 2 * np.arange(2 * length + 1)
    used = len(lags) - 1 - (sizes > _NEGLIGIBLE * sizes.max(axis=1, keepdims=True))[:, ::-1].argmax(axis=1)
    people, basis = rates.people.shares(edges), rates.mixing.means(edges)
    return Cells(
        step,
        per,
        people,
        np.ascontiguousarray(basis.T * (scenario.strength * rates.susceptibility.means(edges))),
        np.ascontiguousarray(basis.T * (people * rates.infectiousness.means(edges))),
        np.ascontiguousarray(rates.mixing.core),
        rates.scarcity,
        rates.saturation,
        lags,
        tables,
        used,
        seed,
        paces[pace],
        rates.progression.integral(halves),
        rates.infectivity.means(np.append(0, halves[1::2])),
        tables[-1],
    )


def _history(cells: Cells, begun: Start, edges: Array) -> Array:
    """Running sums that end at 0 at t = 0. The row of step −k is the k-th from the end."""
    length, count = int(cells.lags[-1]), len(begun.seed)
    history = np.zeros((length + 2, count))
    if begun.past is not None:
        lag = np.arange(length)[:, None] + 0.5
        now = np.minimum(np.arange(count) + np.round(lag / cells.steps_per_cell).astype(int), count - 1)
        cases = begun.past(*np.broadcast_arrays(-cells.step * lag, (edges[:-1] + edges[1:]) / 2)) * begun.nudge[now]
        history[2:] = -cells.step * np.cumsum(cases, axis=0)[::-1]
    return history


def _totals(rates: Rates, sampled: Array, totals: Array, times: Array) -> dict[str, Array]:
    with np.errstate(all="ignore"):  # the interpolant divides by slopes, which can be next to nothing
        at_times = np.maximum(PchipInterpolator(sampled, totals, axis=1)(times), 0)
    _, infected, new_aids, aids, left, cases, cumulative = at_times
    size = left + infected + TINY
    return {
        "prevalence": infected / size,
        "incidence": cases / size,
        "susceptible": left / size,
        "population": rates.size * size,
        "aids": rates.size * aids,
        "new_aids": rates.size * new_aids,
        "cumulative": cumulative,
    }


def _surfaces(maps: Array, cells_a_row: float) -> dict[str, Array]:
    infected, left, cases = np.maximum(maps.transpose(1, 2, 0), 0) / cells_a_row
    size = left + infected + TINY
    return {"prevalence": infected / size, "incidence": cases / size, "susceptible": left / size, "remaining": size}


def march(solved: SolvedHiv, times: Array, level: int) -> Run:
    """Second order in the age cell and in the time step; each level halves both."""
    rates, horizon = rates_of(solved.scenario.structure()), float(times[-1])
    years = max(math.ceil(rates.span / (2 * stepping.ROW) - ROUNDING), _FEWEST_CELLS)
    count, rows = years * 2**level, years * min(2**level, 2)
    edges = np.linspace(rates.start, rates.end, count + 1)
    begun = start(solved, edges)
    cells = _cells(solved, rates, edges, begun.seed, horizon, level)
    carried = cohorts.carried(begun.susceptible, _history(cells, begun, edges))
    stride = max(1, int(horizon / _RECORDS / cells.step))
    totals = np.zeros((cohorts.CUMULATIVE + 1, math.ceil(horizon / (stride * cells.step)) + 2))
    columns = stepping.column_edges(horizon)
    maps, spare = np.zeros((stepping.COLUMNS, 3, rows)), cohorts.spare(count)
    batch = max(1, int(_WORK_A_BATCH / _work_a_step(rates, count, len(cells.lags))))
    stepping.in_batches(
        lambda: cohorts.advance(cells, carried, spare, stride, totals, columns[1], maps, batch),
        lambda: carried.counts[cohorts.RECORDED] / totals.shape[1],
    )
    ages = rates.start + rates.span * (np.arange(rows) + 0.5) / rows
    named = _totals(rates, stride * cells.step * np.arange(totals.shape[1], dtype=np.float64), totals, times)
    middles = (columns[:-1] + columns[1:]) / 2
    return Run(solved.scenario, times, ages, middles, _surfaces(maps, count / rows), named, notes=begun.notes)
