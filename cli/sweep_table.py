"""The table that `epilexis sweep` prints, computed on every core."""

import argparse
import csv
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from tqdm import tqdm

from ..models import BudgetError, InputError, budget, read_scenario, regime_map
from ..models.analysis.bifurcation.regimes import Outcome
from ..models.analysis.parameters.variable import parameter
from ..models.scenario.base import STRENGTH

_SECONDS_A_ROW = 300
_MOST_PROCESSES = 61  # Windows cannot wait on more
_COLUMNS = ("regime", "r0", "states", "prevalence", "mean_age_at_infection", "stable", "reason")


def _axis(text: str) -> tuple[str, float | None, float | None]:
    path, *ends = text.split(":")
    try:
        start, end = map(float, ends) if ends else (None, None)
    except ValueError:
        raise InputError(f"{text!r} is not an axis. Write it as vertical, or vertical:0:1.") from None
    return path, start, end


def _row(data: dict[str, Any], paths: list[str], points: list[tuple[float, ...]]) -> list[list[Any]]:
    try:
        with budget(_SECONDS_A_ROW):
            outcomes = list(regime_map(read_scenario(data), paths, points))
    except BudgetError as error:
        outcomes = [Outcome("unknown", None, reason=str(error))] * len(points)
    lines = []
    for point, found in zip(points, outcomes, strict=True):
        states: list[tuple[Any, ...]] = [
            (state.prevalence, state.mean_age_at_infection, state.stable) for state in found.states
        ]
        for state in sorted(states) or [(None if found.r0 is None else 0.0, None, None)]:
            lines.append([*point, found.regime, found.r0, len(states), *state, found.reason])
    return lines


def _processes(rows: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, rows, _MOST_PROCESSES)


def write(args: argparse.Namespace) -> None:
    """One line an endemic state, or a point without one."""
    scenario = read_scenario(args.scenario)
    if not 2 <= args.points <= 500:
        raise InputError(f"{args.points} cannot be used. Give 2 to 500.", "--points")
    sweep = scenario.sweep
    axes = [_axis(args.x) if args.x else (sweep.parameter, sweep.start, sweep.to), *([_axis(args.y)] if args.y else [])]
    paths = [axis[0] for axis in axes]
    values = [np.linspace(*parameter(scenario, path).within(*ends), args.points).tolist() for path, *ends in axes]
    regime_map(scenario, paths, [])  # refuses a bad pair before anything is printed
    # Points that differ only in strength share a branch, so they go to one process together.
    points = sorted(product(*values), key=lambda point: point[::-1] if paths[0] == STRENGTH else point)
    size = args.points if len(paths) == 2 else 4
    rows = [points[start : start + size] for start in range(0, len(points), size)]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow([*paths, *_COLUMNS])
    sys.stdout.flush()
    with ProcessPoolExecutor(_processes(len(rows))) as pool:
        try:
            done = pool.map(partial(_row, scenario.bare().to_dict(), paths), rows)
            for lines in tqdm(done, total=len(rows), unit="row"):
                writer.writerows(lines)
        finally:
            pool.shutdown(cancel_futures=True)
