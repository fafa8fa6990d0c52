"""An HIV run: the steps and bins, the starting state, and the loop's output as surfaces and totals."""

import math
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.interpolate import PchipInterpolator, make_interp_spline
from scipy.special import exprel

from ...errors import BudgetError
from ...numerics.curves import Array
from ...numerics.mesh import Mesh
from ...results import Run
from ...scenario.base import Endemic, Introduced
from ...solver import stepping
from . import cohorts
from .cohorts import Carried, Cells
from .rates import GONE, Rates, rates_of
from .system import SolvedHiv

_MOST_NUMBERS = 5_000_000
_MOST_WORK = 2e10  # cells × bins × steps: about half a minute


def _reached(summed: Array, duration: Array, level: float) -> float:
    """When a rising sum first gets to a level."""
    return float(np.interp(level, summed, duration)) if summed[-1] > level else math.inf


@lru_cache(maxsize=4)
def _longest_step(solved: SolvedHiv, rates: Rates, horizon: float) -> float:
    """Short beside the growth of an outbreak, a generation of cases, and the time to AIDS."""
    found, mesh = solved.linear(0).threshold(solved.scenario.strength), rates.durations.divided(4)
    hazard = rates.progression.integral(mesh.nodes)
    passed = np.cumsum(mesh.weights * rates.infectivity(mesh.nodes) * np.exp(-rates.slowest * hazard))
    generation = _reached(found.r0 * passed / (passed[-1] or 1), mesh.nodes, 0.4)
    to_aids = max(_reached(rates.fastest * hazard, mesh.nodes, 0.2), horizon / 4000)
    return min(0.25, horizon / 40, 0.15 / max(found.growth_rate or 0, 1e-9), generation, to_aids)


def _bins(count: int, steps_per_cell: int, level: int, jumps: Array, tail: float) -> Array:
    """Edges in steps. Bins widen with the lag up to an age cell, or three in the `tail` where few are left."""
    edges = [0]
    while edges[-1] < count:
        widest = steps_per_cell * (3 if edges[-1] > tail else 1)
        edges.append(edges[-1] + min(max(edges[-1] // (6 * 2**level), 1), widest))
    marked = np.concatenate([np.floor(jumps), np.ceil(jumps)]) if len(jumps) <= 20 else jumps[:0]
    return np.unique(np.minimum(np.concatenate([edges, marked]), count)).astype(np.int64)


def _living(rates: Rates, paces: Array, step: float, lags: Array) -> Array:
    """The chance of living with AIDS at each lag, but for other causes of death. Columns are `paces`."""
    count = min(int(lags[-1]), 1000)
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


def start(solved: SolvedHiv, edges: Array) -> tuple[Array, Array, Array, Array]:
    """By age cell: the susceptible, the newly infected, the past rate of new cases, and the nudge given to those."""
    scenario = solved.scenario
    initial, nobody = scenario.initial, np.zeros(len(edges) - 1)
    found = solved.start(initial) if isinstance(initial, Endemic) else None
    if found is None or not isinstance(initial, Endemic):
        seeded = scenario.model_copy(update={"initial": Introduced()}) if isinstance(initial, Endemic) else scenario
        seed = np.minimum(seeded.curve("initial.infected").means(edges), 1)
        return 1 - seed, seed, nobody, nobody + 1
    state, system = found
    mesh = Mesh(np.union1d(edges, system.mesh.edges))
    left = system.by_age(state.vector, scenario.strength, mesh.nodes)[1] * mesh.weights
    susceptible = np.add.reduceat(left, np.searchsorted(mesh.nodes, edges[:-1])) / np.diff(edges)
    past = np.maximum(-np.diff(system.by_age(state.vector, scenario.strength, edges)[1]), 0) / np.diff(edges)
    if initial.nudge == 0:
        return susceptible, nobody, past, nobody + 1
    infected = system.infected(state.vector, scenario.strength, (edges[:-1] + edges[1:]) / 2)
    nudge = np.minimum(initial.nudge, susceptible / (infected + 1e-300))
    return np.maximum(susceptible - nudge * infected, 0), nobody, past, 1 + nudge


def _cells(solved: SolvedHiv, rates: Rates, edges: Array, seed: Array, horizon: float, level: int) -> Cells:
    scenario = solved.scenario
    width, count = rates.span / len(seed), len(seed)
    per = math.ceil(width * 2**level / _longest_step(solved, rates, horizon))
    step, duration = width / per, np.linspace(0, rates.span, 2001)
    hazard = rates.slowest * rates.progression.integral(duration)
    memory = _reached(hazard, duration, GONE)
    memory += _reached(rates.aids_mortality.integral(duration), duration, GONE / 2)
    if not isinstance(scenario.initial, Endemic):
        memory = min(memory, 1.1 * horizon)
    length = min(math.ceil(min(memory, rates.span) / step) + 2, count * per)
    paces, pace = np.unique(rates.by_age.means(edges).round(9), return_inverse=True)
    jumps = np.append(rates.infectivity.jumps, rates.progression.jumps)
    lags = _bins(length, per, level, jumps / step, _reached(hazard, duration, 6) / step)
    if (
        max(length, 10 * len(lags)) * count > _MOST_NUMBERS
        or (len(lags) + 4 * rates.rank + 20) * count * horizon / step > _MOST_WORK
    ):
        raise BudgetError("This run needs more steps than are allowed. Simulate fewer years, or use slower rates.")
    tables = np.ascontiguousarray(_tables(rates, paces, step, lags)[:, :, pace])
    sizes = np.abs(tables[:, :-1]).max(axis=2)
    halves = step / 2 * np.arange(2 * length + 1)
    used = len(lags) - 1 - (sizes > 1e-8 * sizes.max(axis=1, keepdims=True))[:, ::-1].argmax(axis=1)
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


def _history(cells: Cells, past: Array, nudge: Array) -> Array:
    """Running sums that end at 0 at t = 0. The row of step −k is the k-th from the end."""
    length, count = int(cells.lags[-1]), len(past)
    history = np.zeros((length + 2, count))
    if past.any():
        for lag in range(length):
            now = np.minimum(np.arange(count) + round((lag + 0.5) / cells.steps_per_cell), count - 1)
            history[-1 - lag] = history[-lag] - cells.step * past * nudge[now]
    return history


def march(solved: SolvedHiv, times: Array, level: int) -> Run:
    scenario = solved.scenario
    """Second order in the age cell and in the time step; each level halves both."""
    rates, horizon = rates_of(scenario.structure()), float(times[-1])
    years = max(math.ceil(rates.span / (2 * stepping.ROW) - 1e-9), 20)
    count, rows = years * 2**level, years * min(2**level, 2)
    edges = np.linspace(rates.start, rates.end, count + 1)
    susceptible, seed, past, nudge = start(solved, edges)
    cells = _cells(solved, rates, edges, seed, horizon, level)
    carried = Carried(
        np.append(0, susceptible),
        _history(cells, past, nudge),
        np.zeros(count),
        np.zeros((6, count)),
        np.zeros(2, np.int64),
    )
    stride = max(1, int(horizon / 1000 / cells.step))
    totals = np.zeros((6, math.ceil(horizon / (stride * cells.step)) + 2))
    columns = stepping.column_edges(horizon)
    maps, spare = np.zeros((stepping.COLUMNS, 3, rows)), cohorts.spare(count)
    batch = max(4, int(2e7 / (count * (len(cells.lags) + 4 * rates.rank))))
    stepping.in_batches(
        lambda: cohorts.advance(cells, carried, spare, stride, totals, columns[1], maps, batch),
        lambda: carried.clock[1] / totals.shape[1],
    )

    sampled = stride * cells.step * np.arange(totals.shape[1])
    with np.errstate(all="ignore"):  # the interpolant divides by slopes, which can be next to nothing
        _, infected, new_aids, aids, left, cases = np.maximum(PchipInterpolator(sampled, totals, axis=1)(times), 0)
    size = left + infected + 1e-300
    named = {"prevalence": infected / size, "incidence": cases / size, "susceptible": left / size}
    named |= {"population": rates.size * size, "aids": rates.size * aids, "new_aids": rates.size * new_aids}
    infected, left, cases = np.maximum(maps.transpose(1, 2, 0), 0) * rows / count
    size = left + infected + 1e-300
    surfaces = {"prevalence": infected / size, "incidence": cases / size, "susceptible": left / size, "remaining": size}
    notes = []
    if isinstance(scenario.initial, Endemic) and seed.any():
        notes.append("There is no endemic state to start from, so the run starts with one man in 1,000 newly infected.")
    ages = rates.start + rates.span * (np.arange(rows) + 0.5) / rows
    return Run(scenario, times, ages, (columns[:-1] + columns[1:]) / 2, surfaces, named, notes=tuple(notes))
