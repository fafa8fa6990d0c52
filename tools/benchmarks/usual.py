"""epilexis against age classes, on each example's endemic prevalence and run."""

import time
from collections.abc import Sequence

import numpy as np

from epilexis import models
from epilexis.models.analysis import endemic, systems
from epilexis.models.numerics.curves import Array
from epilexis.models.scenario.base import Endemic
from tools.benchmarks.age_classes import classes
from tools.benchmarks.timing import against, cold, table

_SECONDS = 60


def _row(key: str) -> list[str]:
    scenario = models.example(key)
    times = np.linspace(0, scenario.horizon, 101)
    start = scenario.initial if isinstance(scenario.initial, Endemic) else Endemic.model_validate({"from": "endemic"})
    found = endemic.starting_state(scenario, start)
    assert found is not None, "every example has an endemic state"
    state = found[0]
    finest = models.simulate(scenario, times.tolist(), tolerance=1e-4)
    truth = finest.totals["prevalence"]
    level = systems.system(scenario, 3).follow(state, scenario.strength)
    assert level is not None

    def error(endemic: float, run: Array) -> float:
        return max(
            abs(endemic / level.prevalence - 1), float(np.max(np.abs(run - truth) / (truth + 0.1 * truth.max())))
        )

    def ours() -> Array:
        models.summarise(scenario, stability=False)
        return models.simulate(scenario, times.tolist()).totals["prevalence"]

    own_time, own_error = cold(ours), error(state.prevalence, ours()) + finest.error  # which the comparison cannot see
    # From five-year classes, halved each time. Only the last solve is counted against it.
    count, spent = round((scenario.max_age - scenario.ages[0]) / 5), 0.0
    while True:
        began = time.perf_counter()
        theirs = error(*classes(scenario, count).solve(state.vector, times))
        last = time.perf_counter() - began
        spent += last
        if theirs <= 0.01 or spent + 3 * last > _SECONDS:
            break
        count *= 2
    ratio = 1000 * last / own_time
    return [
        key,
        f"{count:,}",
        f"{1000 * last:,.0f}",
        f"{theirs:.1%}",
        f"{own_time:.0f}",
        f"{own_error:.2%}" if own_error < theirs else f"**{own_error:.2%}**",
        ("over " if theirs > 0.01 else "") + against(ratio, 50, at_least=True),
    ]


def usual(keys: Sequence[str]) -> None:
    head = ["Example", "Classes", "Their ms", "Their error", "Our ms", "Our error", "Times faster (50)"]
    table("Against age classes", head, map(_row, keys))
