"""A run in time: the starting shares, and the steps as surfaces and totals."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from scipy.sparse import csr_array

from ...errors import BudgetError
from ...numerics import work
from ...numerics.curves import Array
from ...numerics.rounding import LAST_DIGITS, ROUNDING, TINY
from ...results import Run
from ...scenario.base import Endemic, Introduced
from ...solver import stepping
from .flow import STABLE, Equation, Record, Stepper, TooStiff
from .rates import Sampled, averaging, fitted_mesh
from .system import SolvedSis

_MOST_NODE_STEPS = 1e9  # about half a minute
_MOST_KEPT = 500_000  # nodes × steps in one stretch
_STRETCH = 256  # steps between looks at whether the run has begun to repeat itself
_OPENING = 8  # steps that are cut in four, while the starting shares relax
_LEAST_STEPS = 64  # in a run, however short
_SLOW_RECOVERY = 1.0  # a year: a longer infection carries the starting shares along with its cohorts
_NARROW, _WIDE = 2, 5  # years: the widest element for such an infection, and for a shorter one
_CARE = 0.4  # a run takes this share of the steps that a periodic solution takes for accuracy alone
_RETRY = 1.5  # times as many steps after a run proved too stiff
_DRIFT = 1e-4  # the most that repeating a stretch may be off by at the horizon
_LARGEST_EXPONENT = 700  # exp overflows a little above it


def _start(solved: SolvedSis, age: Array) -> tuple[Array, float, tuple[str, ...]]:
    """The infected share as a shape and the logarithm of its factor, and any notes."""
    scenario = solved.scenario
    initial = scenario.initial
    if not isinstance(initial, Endemic):
        return scenario.curve("initial.infected")(age), 0.0, ()
    if (found := solved.start(initial)) is None:
        note = "There is no periodic solution to start from, so the run starts with one person in 1,000 infected."
        return np.full(len(age), Introduced().infected), 0.0, (note,)
    state, system = found
    shape, scale = system.at_new_year(state, scenario.strength)
    nudged = system.mesh.evaluate(shape, age) * (1 + initial.nudge)
    return np.clip(nudged, 0, math.exp(min(-scale, _LARGEST_EXPONENT))), scale, ()


def _stretches(
    equation: Equation, infected: Array, scale: float, horizon: float, step: float, limit: float
) -> Iterator[tuple[Array, Record]]:
    """(times, record) until the horizon. Once a stretch of whole periods ends as it began, it is repeated."""
    shapes, scales = infected[None].copy(), np.full(1, scale)
    opening = Stepper(equation.widths, step / 4, limit)
    yield (
        np.linspace(0, _OPENING * step, 4 * _OPENING + 1),
        opening.advance(equation, shapes, scales, 0.0, 4 * _OPENING, saturating=True, every=1),
    )
    stepper, period, most = (
        Stepper(equation.widths, step, limit),
        round(equation.period / step),
        _MOST_KEPT // len(infected),
    )
    length = period * max(1, min(most, _STRETCH) // period) if period <= most else max(most, 4)
    done, last, record = _OPENING, math.ceil(horizon / step), None
    repeats = False
    while done < last:
        work.check()
        if record is None or not repeats:
            before, scale = shapes[0].copy(), scales[0]
            steps = max(min(length, last - done), 4)
            record = stepper.advance(equation, shapes, scales, done * step, steps, saturating=True, every=1)
            change = abs(scales[0] - scale) + equation.people @ np.abs(shapes[0] - before)
            repeats = length % period == 0 and change * (last - done) < _DRIFT * length
        yield step * (done + np.arange(len(record.scale), dtype=np.float64)), record
        done += len(record.scale) - 1


def _overlaps(times: Array, edges: Array) -> Array:
    """The integral between each edge and the next of each time's hat function."""
    step = times[1] - times[0]
    distance = np.clip((np.clip(edges, times[0], times[-1])[:, None] - times) / step, -1, 1)
    return step * np.diff(distance - distance * np.abs(distance) / 2, axis=0)


def _gather(
    stretches: Iterator[tuple[Array, Record]], times: Array, columns: Array, rows: csr_array
) -> tuple[Array, Array]:
    """Prevalence, incidence and infections so far at `times`; and the first two as means over the surface's cells."""
    totals, sums = np.zeros((3, len(times))), np.zeros((2, rows.shape[0], len(columns) - 1))
    known, earlier = None, 0.0
    for at, record in stretches:
        if record is not known:
            if not np.isfinite(record.log_prevalence + record.turnover).all():
                raise TooStiff
            known, since, level = record, at - at[0], np.exp(record.scale)
            steepest = STABLE / since[1]
            logs = CubicHermiteSpline(since, record.log_prevalence, np.clip(record.growth, -steepest, steepest))
            turnover = CubicSpline(since, record.turnover)
            so_far = CubicSpline(since, np.exp(record.log_prevalence) * record.turnover).antiderivative()
        chosen = slice(np.searchsorted(times, at[0]), np.searchsorted(times, at[-1] * (1 + LAST_DIGITS), "right"))
        totals[0, chosen] = np.exp(logs(times[chosen] - at[0]))
        totals[1, chosen] = totals[0, chosen] * turnover(times[chosen] - at[0])
        totals[2, chosen] = earlier + so_far(times[chosen] - at[0])
        earlier += float(so_far(since[-1]))
        first, last = np.searchsorted(columns, at[0], "right") - 1, np.searchsorted(columns, at[-1])
        weights = _overlaps(at, columns[first : last + 1]) * level
        for part, field in zip(sums, (record.infected, record.incidence), strict=True):
            part[:, first:last] += rows @ (weights @ field).T
    return totals, sums / columns[1]


def _named(infected: Array, incidence: Array) -> dict[str, Array]:
    infected = np.clip(infected, 0, 1)
    return {"prevalence": infected, "incidence": np.maximum(incidence, 0), "susceptible": 1 - infected}


def march(solved: SolvedSis, times: Array, level: int) -> Run:
    """The run with totals at `times`. Fourth order: each level halves the elements and the steps."""
    scenario = solved.scenario
    horizon, end, period = float(times[-1]), scenario.max_age, scenario.season.period
    slow = scenario.curve("recovery").extremes(0, end)[0] < _SLOW_RECOVERY
    breaks = [] if isinstance(scenario.initial, Endemic) else [scenario.curve("initial.infected").breaks]
    at = Sampled(scenario, fitted_mesh(scenario, _NARROW if slow else _WIDE, breaks).divided(2**level))
    mesh, equation = at.mesh, at.equation.scaled(scenario.strength)
    infected, scale, notes = _start(solved, mesh.nodes)

    rows = math.ceil(end / stepping.ROW - ROUNDING)
    by_row = averaging(mesh, np.minimum(stepping.ROW * np.arange(rows + 1), end))
    columns, steps = stepping.column_edges(horizon), at.steps(scenario.strength, _CARE)
    steps *= math.ceil(_LEAST_STEPS * period / (steps * horizon))
    totals, means = np.zeros((3, len(times))), np.zeros((2, rows, stepping.COLUMNS))
    while equation.people @ infected > TINY:
        step = period / (steps << level)
        if len(infected) * horizon / step > _MOST_NODE_STEPS:
            raise BudgetError("This run needs more steps than are allowed. Simulate fewer years, or use slower rates.")
        try:
            stretches = _stretches(equation, infected, scale, horizon, step, STABLE / 2**level)
            totals, means = _gather(stretches, times, columns, by_row)
            break
        except TooStiff:
            steps = math.ceil(_RETRY * steps)

    ages = (np.arange(rows) + 0.5) * stepping.ROW
    named = _named(*totals[:2]) | {"cumulative": totals[2]}
    return Run(scenario, times, ages, (columns[:-1] + columns[1:]) / 2, _named(*means), named, notes=notes)
