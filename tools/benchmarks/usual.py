"""epilexis against age classes, on each example's endemic prevalence and run."""

import statistics
import time
from collections.abc import Iterator, Sequence

import numpy as np
from epilexis import models
from epilexis.models.analysis import endemic, systems
from epilexis.models.numerics.curves import Array
from epilexis.models.scenario.base import Endemic
from epilexis.models.solver import stepping

from tools.benchmarks.age_classes import classes
from tools.benchmarks.timing import against, cold, table

_SECONDS = 60  # after which the classes are refined no further
_WANTED = 0.01  # the error that both are asked for
_MANY = 500  # classes: beyond so many, epilexis should be `_FAR` times faster, and otherwise no slower
_FAR, _ON_AVERAGE = 25, 100


def _compared(key: str) -> tuple[list[str], float]:
    """A row of the table, and how many times faster epilexis is. The classes know no measures, so neither has them."""
    scenario = models.example(key)
    scenario = scenario.replace({"measures": None}) if getattr(scenario, "measures", None) else scenario
    times = np.linspace(0, scenario.horizon, 101)
    start = scenario.initial if isinstance(scenario.initial, Endemic) else Endemic.model_validate({"from": "endemic"})
    found = endemic.starting_state(scenario, start)
    assert found is not None, "every example has an endemic state"
    state = found[0]
    finest = models.simulate(scenario, times.tolist(), tolerance=_WANTED / 50)
    truth = finest.totals["prevalence"]
    scale = stepping.error_scale(truth)
    level = systems.system(scenario, 2).follow(state, scenario.strength)
    assert level is not None

    def error(endemic: float, run: Array) -> float:
        return max(abs(endemic / level.prevalence - 1), float(np.max(np.abs(run - truth) / scale)))

    def ours() -> Array:
        models.summarise(scenario, stability=False)
        return models.simulate(scenario, times.tolist(), tolerance=_WANTED).totals["prevalence"]

    own_time, own_error = (
        cold(ours, 3),
        error(state.prevalence, ours()) + finest.error,
    )  # which the comparison cannot see
    # From five-year classes, halved each time. Only the last solve is counted against it.
    count, spent = round((scenario.max_age - scenario.ages[0]) / 5), 0.0
    classes(scenario, count).solve(state.vector, times)  # untimed, as it finds the starting shares
    while True:
        began = time.process_time()
        theirs = error(*classes(scenario, count).solve(state.vector, times))
        last = time.process_time() - began
        spent += last
        if theirs <= _WANTED or spent + 3 * last > _SECONDS:
            break
        count *= 2
    ratio = 1000 * last / own_time
    row = [
        key,
        f"{count:,}",
        f"{1000 * last:,.0f}",
        f"{theirs:.1%}",
        f"{own_time:.0f}",
        f"{own_error:.2%}" if own_error <= _WANTED else f"**{own_error:.2%}**",
        ("over " if theirs > _WANTED else "") + against(ratio, _FAR if count > _MANY else 1, 1, at_least=True),
    ]
    return row, ratio


def usual(keys: Sequence[str]) -> None:
    head = ["Example", "Classes", "Their ms", "Their error", "Our ms", "Our error", "Times faster (1 or 25)"]

    def rows() -> Iterator[list[str]]:
        ratios = []
        for row, ratio in map(_compared, keys):
            ratios.append(ratio)
            yield row
        yield [
            "Geometric mean (100)",
            *[""] * 5,
            against(statistics.geometric_mean(ratios), _ON_AVERAGE, at_least=True),
        ]

    table("Against age classes", head, rows())
