"""A class at work: `python -m tools.trials.classroom`. Exits 1 on an error, or if the surface misses 95% within 1 s."""

import argparse
import asyncio
import copy
import os
import random
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
from epilexis.callbacks.page import TASKS
from epilexis.models.catalogue import examples

from tools.servers import reporting_stolen_time, run, serving, table
from tools.trials.slow_link import slow_link
from tools.trials.visitor import PARTS, Data, Record, Visitor

EXAMPLES = [example.data for example in examples().values()]
TABS = list(TASKS)
MIX = {"strength": 35, "curve": 35, "rate": 15, "horizon": 5, "example": 10}  # per cent of edits
_MOVES = 10  # in a drag of half a second


def _scaled(schedule: Any, point: int, factor: float) -> Any:
    if not isinstance(schedule, dict):
        return float(f"{schedule * factor:.4g}")
    if "values" not in schedule:
        key = "peak" if "peak" in schedule else "high"
        return schedule | {key: _scaled(schedule[key], 0, factor)}
    movable = [index for index, value in enumerate(schedule["values"]) if value]
    values, index = list(schedule["values"]), movable[point % len(movable)]
    values[index] = _scaled(values[index], 0, factor)
    return schedule | {"values": values}


def _a_rate(scenario: Data) -> tuple[Data, str]:
    """Where the scenario has a rate of recovery or progression."""
    if "flows" in scenario:
        return next(flow for flow in scenario["flows"] if "rate" in flow and not flow.get("vaccination")), "rate"
    return scenario, "recovery" if "recovery" in scenario else "progression"


def changed(scenario: Data, what: str, point: int, factor: float) -> Data:
    scenario = copy.deepcopy(scenario)
    transmission = scenario["transmission"]
    transmission.setdefault("susceptibility", {"kind": "linear", "at": [0, 20, 40, 60], "values": [1, 1, 1, 1]})
    scenario.setdefault("horizon", 50)
    parent, key = {
        "strength": (transmission, "strength"),
        "curve": (transmission, "susceptibility"),
        "rate": _a_rate(scenario),
        "horizon": (scenario, "horizon"),
    }[what]
    parent[key] = _scaled(parent[key], point, factor)
    return scenario


async def attend(visitor: Visitor, seconds: float, every: float = 2.0, drags: float = 0.0) -> None:
    """Edits by the clock, answered or not. Half of the time it has the opening example, and the opening tab."""
    rng = visitor.random

    def pick() -> tuple[Data, str]:
        scenario = rng.choice([EXAMPLES[0], rng.choice(EXAMPLES)])
        return scenario, rng.choice([TABS[0], rng.choice(TABS)])

    (scenario, tab), start = pick(), time.monotonic() + rng.uniform(0, every)
    for step in range(round(seconds / every)):
        await asyncio.sleep(start + step * every - time.monotonic())
        what = rng.choices(list(MIX), list(MIX.values()))[0]
        if what == "example":
            scenario, tab = pick()
            visitor.forget()
        else:
            point, factor = rng.randrange(100), 1.25 ** rng.uniform(-1, 1)
            for move in range(1, _MOVES if rng.random() < drags else 0):
                visitor.drag(changed(scenario, what, point, factor ** (move / _MOVES)), with_diagram=move == 6)
                await asyncio.sleep(0.5 / _MOVES)
            scenario = changed(scenario, what, point, factor)
        visitor.start(visitor.edit, scenario, tab)
    await visitor.settle()


def row(part: str, records: Sequence[Record]) -> list[object]:
    own = [record for record in records if record.part == part]
    times = np.array([record.seconds for record in own if record.outcome in ("result", "error")])
    spread = np.percentile(times, [50, 95, 100]).tolist() if len(times) else ["–"] * 3
    dropped, busy = sum(record.outcome == "dropped" for record in own), sum(record.deferrals for record in own)
    return [part, len(own), f"{np.sum(times <= 1) / max(len(own), 1):.1%}", dropped, busy, *spread]


HEADING = ("Part", "Wanted", "Within 1 s", "Overtaken", "Told busy", "Median (s)", "95% (s)", "Longest (s)")


async def lesson(port: int, args: argparse.Namespace) -> list[Visitor]:
    async with slow_link(port) if args.slow else nullcontext(port) as reached, asyncio.timeout(args.seconds + 120):
        visitors = [Visitor(reached, f"visitor {number}") for number in range(args.visitors)]
        await asyncio.gather(*(attend(visitor, args.seconds, args.every, args.drags) for visitor in visitors))
    return visitors


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--every", type=float, default=2, help="seconds between one visitor's edits")
    parser.add_argument("--drags", type=float, default=0, help="the share of edits that are half-second drags")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--slow", action="store_true", help="through a link of 100 ms and 10 Mbit/s")
    args = parser.parse_args()
    random.seed(0)
    with serving(workers=args.workers) as server, reporting_stolen_time():
        load, started = os.getloadavg()[0], time.monotonic()
        visitors = asyncio.run(lesson(server.port, args))
        cpu, elapsed, memory = server.cpu_seconds(), time.monotonic() - started, server.peak_megabytes()
    records = [record for visitor in visitors for record in visitor.records]
    table(HEADING, [row(part, records) for part in PARTS])
    live = [record for record in records if record.part == "surface"]
    quick = sum(record.outcome == "result" and record.seconds <= 1 for record in live) / len(live)
    outcomes = Counter(record.outcome for record in records)
    last = [max({each.part: each.seconds for each in v.records}.values()) for v in visitors]
    print(
        f"{args.visitors} visitors made {len(live)} edits: {outcomes['failure']} errors, {outcomes['error']} refusals."
    )
    print(f"After its last edit, a page had everything in {np.median(last):.1f} s (median), {max(last):.1f} s at most.")
    print(f"Server: {cpu / len(live):.3f} processor seconds an edit, {cpu / elapsed:.2f} of {os.cpu_count()} cores;")
    print(f"{memory:.0f} MB at most in a worker. Load average beforehand: {load:.1f}.")
    for (part, message), count in Counter((each.part, each.message) for each in records if each.message).items():
        print(f"{count} × {part}: {message}")
    return int(outcomes["failure"] > 0 or quick < 0.95)


if __name__ == "__main__":
    run(main)
