"""The solver's speed, how it scales, and a worker's memory."""

import json
import os
import random
import subprocess
import sys
from collections.abc import Sequence

import numpy as np

from epilexis import models
from epilexis.models import Scenario
from tools.benchmarks.timing import against, cold, table
from tools.servers import peak_megabytes

SCENARIOS = 5000


def speed(keys: Sequence[str]) -> None:
    from epilexis.callbacks.results import TOLERANCE

    def row(key: str) -> list[str]:
        scenario = models.example(key).replace({"horizon": 100})
        return [
            key,
            against(cold(lambda: models.summarise(scenario, stability=False)), 20),
            against(cold(lambda: models.simulate(scenario, tolerance=TOLERANCE)), 60),
            against(cold(lambda: models.simulate(scenario)), 60),
            against(cold(lambda: models.branch(scenario, stability=False)), 150),
            against(cold(lambda: models.branch(scenario), 3), 1000),
        ]

    head = [
        "Example",
        "R0 and endemic states (20)",
        "100-year surface to 2% (60)",
        "To 0.5% (60)",
        "Branch (150)",
        "With stability (1,000)",
    ]
    table("The solver, in ms", head, map(row, keys))


def _live(scenario: Scenario) -> dict[str, object]:
    from epilexis import app  # noqa: F401  (registers the lanes)
    from epilexis.callbacks.lanes import respond

    reply = respond("live", {"scenario": scenario.to_dict()})
    if "error" in reply:
        raise RuntimeError(reply["error"])
    return reply


def _with_points(scenario: Scenario, count: int) -> Scenario:
    """The susceptibility with a ripple, so that each of `count` points is a real kink."""
    at = np.linspace(*scenario.ages, count)
    values = scenario.curve("transmission.susceptibility")(at) * (1 + 0.01 * (-1) ** np.arange(count))
    return scenario.replace(
        {"transmission.susceptibility": {"kind": "linear", "at": at.tolist(), "values": values.tolist()}}
    )


def scaling(keys: Sequence[str]) -> None:
    def ratios(small: Scenario, large: Scenario) -> list[str]:
        times = [cold(lambda scenario=each: _live(scenario), 3) for each in (small, large)]  # type: ignore[misc]
        sizes = [len(json.dumps(_live(each))) for each in (small, large)]
        return [against(times[1] / times[0], 10, 1), against(round(sizes[1] / sizes[0], 2), 1, 2)]

    def row(key: str) -> list[str]:
        scenario = models.example(key)
        horizons = ratios(scenario.replace({"horizon": 100}), scenario.replace({"horizon": 1000}))
        return [key, *horizons, *ratios(_with_points(scenario, 50), _with_points(scenario, 500))]

    head = [
        "Example",
        "1,000 against 100 years: time (10)",
        "Reply (1)",
        "500 against 50 points: time (10)",
        "Reply (1)",
    ]
    table("Ten times the input, as ratios for the page's main request", head, map(row, keys))


def _peak_megabytes() -> float:
    if sys.platform == "linux":  # where ru_maxrss starts at the parent's peak
        return peak_megabytes(os.getpid())
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _worker(keys: Sequence[str]) -> None:
    """What a worker does: each scenario is new, and every tenth is asked for on the slower lanes too."""
    from epilexis.callbacks.lanes import respond

    _live(models.example(keys[0]))
    before, chance = _peak_megabytes(), random.Random(0)
    for number in range(SCENARIOS):
        scenario = models.example(chance.choice(keys))
        curve = {"kind": "linear", "at": [0, chance.uniform(20, 60)], "values": [1, chance.uniform(0.9, 1.1)]}
        request = {"scenario": scenario.replace({"transmission.susceptibility": curve}).to_dict()}
        respond("live", request | {"draft": bool(number % 10)})
        for lane in () if number % 10 else ("verdict", "branch", "stability"):
            respond(lane, request)
    print(before, _peak_megabytes())


def memory(keys: Sequence[str]) -> None:
    done = subprocess.run([sys.executable, "-m", __name__, *keys], stdout=subprocess.PIPE, text=True, check=True)
    head = ["At the start (400)", f"After {SCENARIOS:,} different scenarios (400)"]
    table("A worker's peak resident memory, in MB", head, [[against(float(size), 400) for size in done.stdout.split()]])


if __name__ == "__main__":
    _worker(sys.argv[1:])
