"""Runs in time: the output grid, and control of error by combining each run with one of twice the step."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..errors import BudgetError, SolverError
from ..numerics import work
from ..numerics.curves import Array
from ..numerics.rounding import LAST_DIGITS, TINY
from ..results import Run

COLUMNS = 250  # of a surface, whatever the horizon
ROW = 0.5  # years of age in a row of a surface
_SAMPLES = 4 * COLUMNS
_LEVELS = 7
_NEXT_LEVEL_COSTS = 3  # times the last: between twice the cells, and twice the steps as well
_UNCONVERGED = 0.02  # the error above which a run carries a warning
_CREDIBLE = 1e-6  # the prevalence below which chance would end a real infection

_VISIBLE = 1e-3  # of the highest wave: a lower one is under a pixel high, and is judged as if it had this height
TROUGH = 0.1  # of a wave's height: below this, errors count against the height and no longer against the value
# What share of a change is reported as the error: between two plain runs, and between two combinations. Theory gives
# 1/3 and 1/15, but a jump that falls inside a cell leaves a part of lower order.
_PLAIN_SHARE, _COMBINED_SHARE = 1 / 2, 1 / 6
_REGULAR = 3  # changes should fall fourfold a level; where they fall by less than this, neither share is trusted
_UNSEEN = 2e-4  # two levels may share their steps in time, and with them an error of up to this
_OVERSHOOT = 0.005  # a larger correction to a surface of shares marks a front between cohorts, not a smooth error

# Batches before this share of a run say nothing of its pace: they may include compiling, or a costly first epidemic.
_SETTLED_PACE = 0.02
_BENEFIT_OF_DOUBT = 0.5  # a run is given up only if this share of its forecast time would break the budget
_LEAST_PROGRESS = 0.01  # that a batch is credited with, so that one sharp epidemic does not spoil the forecast

Quantities = dict[str, Array]


def sample_times(horizon: float) -> Array:
    """The times at which a run's totals are always given."""
    return np.linspace(0, horizon, _SAMPLES + 1)


def column_edges(horizon: float) -> Array:
    """The times between a surface's columns. Each is one of `sample_times`."""
    return sample_times(horizon)[:: _SAMPLES // COLUMNS]


def in_batches(advance: Callable[[], None], progress: Callable[[], float]) -> None:
    """Calls a compiled loop until `progress` is 1, and stops early if the pace shows that the budget will not last."""
    while (before := progress()) < 1:
        work.check()
        started = time.thread_time()
        advance()
        after = progress()
        if before > _SETTLED_PACE and after > before:
            batches_left = (1 - after) / max(after - before, _LEAST_PROGRESS)
            work.check(_BENEFIT_OF_DOUBT * (time.thread_time() - started) * batches_left)


def error_scale(prevalence: Array) -> Array:
    """What `Run.error` is relative to at each time: prevalence, plus a tenth of the height of its own wave.

    A wave lasts from one trough to the next, so a small wave is not excused by a large one before it.
    """
    rising = np.diff(prevalence) > 0
    starts = np.r_[0, 1 + np.flatnonzero(rising[1:] & ~rising[:-1])]
    heights = np.maximum(np.maximum.reduceat(prevalence, starts), _VISIBLE * prevalence.max())
    return prevalence + TROUGH * np.repeat(heights, np.diff(starts, append=len(prevalence))) + TINY


def _change(before: Quantities, after: Quantities) -> float:
    """The largest relative change in prevalence, or in the infections so far."""
    changes = np.abs(after["prevalence"] - before["prevalence"]) / error_scale(after["prevalence"])
    if "cumulative" in after:
        so_far = after["cumulative"]
        changes = np.maximum(changes, np.abs(so_far - before["cumulative"]) / (so_far + TROUGH * so_far[-1] + TINY))
    return float(changes.max())


def _combined(coarse: Quantities, fine: Quantities, order: int, most: float = np.inf) -> Quantities:
    """Richardson's extrapolation, which cancels the leading error: (4 fine − coarse) / 3 for order two.

    At a sharp front it would overshoot, so it stops where it has halved a quantity or moved the susceptible share by
    `most`. All quantities at a point go equally far, and so shares that add up to one still do.
    """
    full = 1 / (2**order - 1)
    changes = {name: fine[name] - coarse[name] for name in fine}
    weight = np.minimum(full, most / (np.abs(changes["susceptible"]) + LAST_DIGITS))
    for name in changes.keys() - {"cumulative"}:
        far = np.nonzero(2 * full * changes[name] + fine[name] < -LAST_DIGITS)
        weight[far] = np.minimum(weight[far], -fine[name][far] / (2 * changes[name][far]))
    found = {name: np.maximum(fine[name] + weight * change, fine[name] / 2) for name, change in changes.items()}
    if "cumulative" in fine:
        found["cumulative"] = np.maximum.accumulate(fine["cumulative"] + full * changes["cumulative"])
    return found


def _estimate(changes: list[float], between_combinations: float) -> float:
    """The error of the last combination, from the changes between plain levels and from the combination before."""
    if len(changes) == 1:
        return _PLAIN_SHARE * changes[0]
    if changes[-2] < _REGULAR * changes[-1]:
        return between_combinations
    return min(_PLAIN_SHARE * changes[-1], _COMBINED_SHARE * between_combinations)


def _with_remarks(run: Run) -> Run:
    notes, warnings = list(run.notes), list(run.warnings)
    if run.error > _UNCONVERGED:
        warnings.append(
            f"The run has not converged: prevalence at a given moment may be off by {min(run.error, 1):.0%} or more, "
            "usually because the timing of a sharp epidemic is uncertain. Simulate fewer years, or start nearer "
            "the endemic state."
        )
    prevalence = run.totals["prevalence"]
    low = np.flatnonzero((prevalence < _CREDIBLE) & (np.maximum.accumulate(prevalence) > _CREDIBLE))
    if len(low):
        notes.append(
            f"After {run.times[low[0]]:.3g} years there is less than one case in a million people. A real infection "
            "would probably die out there, so do not believe a later return."
        )
    return replace(run, notes=tuple(notes), warnings=tuple(warnings))


def converged(march: Callable[[int], tuple[Run, float]], tolerance: float, patience: float, order: int = 2) -> Run:
    """Raises the level, which halves a method's steps, until the estimated error is within `tolerance`.

    `march` gives a level's run and the seconds that it took, which count against `patience` even if it was reused.
    `order` is that of its method. The last two levels come back combined, which gains two orders. The error is
    relative to `error_scale`, and is estimated from the combination before, or at first from the two levels themselves.
    """
    fine, spent = march(0)
    coarse, totals, error, changes = fine, fine.totals, np.inf, []
    for level in range(1, _LEVELS):
        try:
            finer, seconds = march(level)
        except BudgetError:
            if level == 1:
                raise
            break
        coarse, fine, before, spent = fine, finer, totals, spent + seconds
        totals = _combined(coarse.totals, fine.totals, order)
        changes.append(_change(coarse.totals, fine.totals))
        error = _estimate(changes, _change(before, totals))
        if error <= tolerance or spent + _NEXT_LEVEL_COSTS * seconds > patience:
            break
    if not np.isfinite(error):
        raise SolverError("The run in time broke down. Try a lower strength.")
    error = max(float(error), min(_UNSEEN, tolerance))
    same_rows = len(coarse.ages) == len(fine.ages)
    surfaces = _combined(coarse.surfaces, fine.surfaces, order, _OVERSHOOT) if same_rows else fine.surfaces
    return _with_remarks(replace(fine, totals=totals, surfaces=surfaces, error=error))
