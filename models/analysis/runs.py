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
from ..solver import stepping
from .endemic import Solution


def simulate(
    scenario: Scenario, times: Sequence[float] | None = None, *, tolerance: float = 0.005, patience: float = math.inf
) -> Run:
    """The solution from `initial` to `horizon`. Totals are at `times` if given; later times lengthen the run.

    The step is halved until the estimated error in prevalence, relative to itself plus a tenth of its peak, is within
    `tolerance`, or until the next run would pass `patience` seconds or the budget. `Run.error` says how far it got.
    """
    wanted = None if times is None else tuple(map(float, times))
    if wanted is not None and not (0 < len(wanted) <= 10_000 and all(0 <= moment <= 1000 for moment in wanted)):
        raise InputError("give between 1 and 10,000 times, each from 0 to 1000 years.", "times")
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
    run = stepping.converged(lambda level: _march(scenario, wanted, level), tolerance, patience)
    if wanted is None:
        return run
    chosen = np.searchsorted(run.times, wanted)
    return replace(run, times=run.times[chosen], totals={name: values[chosen] for name, values in run.totals.items()})
