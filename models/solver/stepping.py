"""Runs in time: the output grid, and the choice of step by comparing each run with one of twice the step."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..errors import BudgetError, SolverError
from ..numerics import work
from ..numerics.curves import Array
from ..results import Run

COLUMNS = 250  # of a surface, whatever the horizon
ROW = 0.5  # years of age in a row of a surface
_SAMPLES = 4 * COLUMNS
_LEVELS = 6
_CREDIBLE = 1e-6


def sample_times(horizon: float) -> Array:
    return np.linspace(0, horizon, _SAMPLES + 1)


def column_edges(horizon: float) -> Array:
    return sample_times(horizon)[:: _SAMPLES // COLUMNS]


def in_batches(advance: Callable[[], None], progress: Callable[[], float]) -> None:
    """Calls a compiled loop until `progress` is 1, and stops early if the pace shows that the budget will not last."""
    while (before := progress()) < 1:
        work.check()
        started = time.thread_time()
        advance()
        after = progress()
        if before > 0.02 and after > before:  # the first batches may include compiling, or a costly first epidemic
            work.check(0.5 * (time.thread_time() - started) * (1 - after) / max(after - before, 0.01))


def _difference(coarse: Run, fine: Run) -> float:
    """In prevalence, relative to itself plus a tenth of its peak."""
    before, after = coarse.totals["prevalence"], fine.totals["prevalence"]
    return float(np.max(np.abs(after - before) / (after + 0.1 * after.max() + 1e-300)))


def converged(march: Callable[[int], tuple[Run, float]], tolerance: float, patience: float) -> Run:
    """Raises the level, which halves a method's steps, until the estimated error is within `tolerance`.

    `march` gives a level's run and the seconds that it took, which count against `patience` even if it was reused.
    For a second-order method the error is a third of the change between levels. Half is reported, because a jump
    that falls inside a cell makes part of it first order.
    """
    (run, spent), error = march(0), np.inf
    for level in range(1, _LEVELS):
        try:
            finer, seconds = march(level)
        except BudgetError:
            if level == 1:
                raise
            break
        run, error, spent = finer, _difference(run, finer) / 2, spent + seconds
        # The next level would take about three times as long as this one.
        if error <= tolerance or spent + 3 * seconds > patience:
            break
    if not np.isfinite(error):
        raise SolverError("The run in time broke down. Try a lower strength.")
    notes, warnings = list(run.notes), list(run.warnings)
    if error > 0.02:
        warnings.append(
            f"The run has not converged: prevalence at a given moment may be off by {min(error, 1):.0%} or more, "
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
    return replace(run, error=float(error), notes=tuple(notes), warnings=tuple(warnings))
