"""The solver's speed, how it scales, and a worker's memory."""

import json
import os
import random
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from epilexis import models
from epilexis.models import Scenario
from epilexis.models.analysis.outbreaks import is_one_outbreak, outbreak
from plotly.io.json import to_json_plotly

from tools.benchmarks.timing import against, cold, table
from tools.servers import peak_megabytes

SCENARIOS = 5000
_SCHOOL_TERMS = Path(__file__).parents[2] / "tests" / "reference" / "compartments-school-terms.json"
_PAGE_TOLERANCE = 0.02  # of the page's surface
_ON_RELEASE = 10  # of so many requests in a drag, one is the last


def speed(keys: Sequence[str]) -> None:
    def row(key: str) -> list[str]:
        scenario = models.example(key).replace({"horizon": 100})
        return [
            key,
            against(cold(lambda: models.summarise(scenario, stability=False)), 30),
            against(cold(lambda: models.simulate(scenario, tolerance=_PAGE_TOLERANCE), 3), 100),
            against(cold(lambda: models.simulate(scenario), 3), 140),
            against(cold(lambda: models.branch(scenario, stability=False), 3), 150),
            against(cold(lambda: models.branch(scenario), 1), 1000),
        ]

    head = [
        "Example",
        "R0 and endemic states (30)",
        "100-year surface to 2% (100)",
        "To 0.5% (140)",
        "Branch (150)",
        "With stability (1,000)",
    ]
    # An outbreak's example lasts a year, and is timed in `events`.
    table("The solver, in ms", head, map(row, (key for key in keys if not is_one_outbreak(models.example(key)))))


def events(keys: Sequence[str]) -> None:
    """An outbreak and school terms, whichever examples are asked for."""
    influenza = models.example("influenza-outbreak")
    terms = models.read_scenario(json.loads(_SCHOOL_TERMS.read_text())["scenario"] | {"horizon": 100})
    rows = [
        [
            "An outbreak's run to 0.5%, with a school closure (30)",
            against(cold(lambda: models.simulate(influenza)), 30),
        ],
        ["The same with and without it, with attack rates and Rt", f"{cold(lambda: outbreak(influenza)):,.0f}"],
        [
            "A century of measles with school terms, to 2% (100)",
            against(cold(lambda: models.simulate(terms, tolerance=_PAGE_TOLERANCE), 3), 100),
        ],
    ]
    table("Measures and seasons", ["Run", "ms"], rows)


def _ask(view: str, scenario: Scenario, *, dragging: bool = False, steps: int = 1) -> dict[str, Any]:
    """A view's last reply to the page, after so many of its steps."""
    from epilexis import app  # noqa: F401  (registers the views)
    from epilexis.callbacks.wiring import respond

    from tools.trials.visitor import questions

    # Renamed, since a worker remembers its answers for the examples as they are.
    question, carry = questions(scenario.to_dict() | {"name": "Edited"}, "age")[view], dict[str, Any]()
    for step in range(steps):
        reply = respond(view, question | {"dragging": dragging, "step": step, "carry": carry})
        if "error" in reply:
            raise RuntimeError(reply)
        carry = reply["result"].get("carry", {})
    return reply


def _live(scenario: Scenario) -> dict[str, Any]:
    reply = _ask("live", scenario)
    if reply["result"].get("failed"):  # a refusal is quick, and must not be timed as an answer
        raise RuntimeError(reply)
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
        sizes = [len(to_json_plotly(_live(each))) for each in (small, large)]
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
    """What a worker does: each scenario is new, and every tenth is the end of a drag, which asks for more."""
    _live(models.example(keys[0]))
    before, chance = _peak_megabytes(), random.Random(0)
    for number in range(SCENARIOS):
        curve = {"kind": "linear", "at": [0, chance.uniform(20, 60)], "values": [1, chance.uniform(0.9, 1.1)]}
        scenario = models.example(chance.choice(keys)).replace({"transmission.susceptibility": curve})
        if number % _ON_RELEASE:
            _ask("live", scenario, dragging=True)
        else:
            _ask("live", scenario, steps=2)
            _ask("diagram", scenario, steps=2)
    print(before, _peak_megabytes())


def memory(keys: Sequence[str]) -> None:
    done = subprocess.run([sys.executable, "-m", __name__, *keys], stdout=subprocess.PIPE, text=True, check=True)
    head = ["At the start (250)", f"After {SCENARIOS:,} different scenarios (250)"]
    table("A worker's peak resident memory, in MB", head, [[against(float(size), 250) for size in done.stdout.split()]])


if __name__ == "__main__":
    _worker(sys.argv[1:])
