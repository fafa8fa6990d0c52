"""The solution in time, refined until two levels agree."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..families.interface import MODELS
from ..results import Run
from ..scenario.base import Scenario
from ..scenario.fields import MAX_YEARS
from ..solver import stepping
from .cycles.starts import Solution

_MOST_TIMES = 10_000


def simulate(
    scenario: Scenario, times: Sequence[float] | None = None, *, tolerance: float = 0.005, patience: float = math.inf
) -> Run:
    """The solution in time, from the scenario's `initial` to its `horizon`.

    Args:
        scenario: Any model's scenario.
        times: Years at which to give the totals; later ones than `horizon` lengthen the run. Left out, 1,001 even ones.
        tolerance: The error to refine to, relative to prevalence plus a tenth of the height of its own wave.
        patience: Seconds of processor time after which to settle for a larger error. `Run.error` says how far it got.

    Returns:
        A `Run`. Its totals include "cumulative", the new infections a head since the start.

    Example:
        >>> run = simulate(example("rubella-uk"), [10, 20])
        >>> run.totals["prevalence"].shape
        (2,)
    """
    wanted = None if times is None else tuple(map(float, times))
    if wanted is not None and not (
        0 < len(wanted) <= _MOST_TIMES and all(0 <= moment <= MAX_YEARS for moment in wanted)
    ):
        raise InputError(f"give between 1 and {_MOST_TIMES:,} times, each from 0 to {MAX_YEARS} years.", "times")
    bare = scenario.model_copy(update={"name": "", "pinned": (), "survey": None, "harm": None})
    return replace(_simulate(bare, wanted, tolerance, patience), scenario=scenario)


@lru_cache(maxsize=6)
def _march(scenario: Scenario, wanted: tuple[float, ...] | None, level: int) -> tuple[Run, float]:
    """One level and its seconds of work. A drag, its release and the tabs ask for the same run to different errors."""
    times = np.union1d(stepping.sample_times(max((scenario.horizon, *(wanted or ())))), wanted or ())
    started = time.thread_time()
    return MODELS[scenario.model].march(Solution(scenario), times, level), time.thread_time() - started


@lru_cache(maxsize=2)
def _simulate(scenario: Scenario, wanted: tuple[float, ...] | None, tolerance: float, patience: float) -> Run:
    order = MODELS[scenario.model].run_order
    run = stepping.converged(lambda level: _march(scenario, wanted, level), tolerance, patience, order)
    if wanted is None:
        return run
    chosen = np.searchsorted(run.times, wanted)
    return replace(run, times=run.times[chosen], totals={name: values[chosen] for name, values in run.totals.items()})
