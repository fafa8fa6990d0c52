"""The costliest scenarios allowed, on every lane and tab: `python -m tools.trials.costly`.

One worker with capped memory answers them one at a time. Then a visitor sends them as a page would, beside others.
"""

import argparse
import asyncio
import resource
import time
from collections import defaultdict
from pathlib import Path

from epilexis.callbacks import (
    lanes,
    page,  # noqa: F401 (importing the page registers every lane)
)
from epilexis.models.scenario.base import STRENGTH
from tools.servers import Server, run, serving, status, table
from tools.trials.classroom import HEADING, attend, row, tabs_of
from tools.trials.extremes import scenarios
from tools.trials.visitor import LANES, Data, Visitor, post

MEGABYTES = 400  # a worker's target
CAP_BYTES = 2 * 2**30  # on a worker's address space, beyond what it starts with
OVERRUN = 1.5  # seconds past the budget, since the solver looks at the clock only between steps
# What lanes ask for besides a scenario. One that needs more refuses the request, and is listed as not tried.
MORE: Data = {"r0": 1e6, "value": 2, "path": "mortality", "code": "GBR", "year": 2020, "part": "surface", "top": 1e4}
MORE |= {"x": STRENGTH, "y": "mortality", "point": [1e4, 1], "points": [[50 * n, 1 + n / 200] for n in range(200)]}
MORE |= {"parameter": STRENGTH, "label": "Transmission strength", "from": 0, "to": 1e4}
MORE |= {"waited_ms": 60_000}  # each request is a page of its own, and slow ones would give way to that crowd


def cap(server: Server) -> None:
    for pid in server.workers:
        limit = 1024 * int(status(pid, "VmSize")) + CAP_BYTES
        resource.prlimit(pid, resource.RLIMIT_AS, (limit, limit))


def measure(server: Server, lane: str, data: Data) -> tuple[str, float, float]:
    """The outcome, the processor seconds and the peak megabytes. `post` caps the time."""
    (worker,) = server.workers
    Path(f"/proc/{worker}/clear_refs").write_text("5")  # forgets the peak so far
    before = server.cpu_seconds()
    reply = asyncio.run(post(server.port, lane, data))
    outcome = "answered" if "result" in reply else reply.get("error", {}).get("kind") or reply.get("failure", "busy")
    return outcome, server.cpu_seconds() - before, server.peak_megabytes()


def one_at_a_time(cases: list[tuple[str, str, Data]], only: list[str]) -> list[str]:
    found, faults = defaultdict(list), []
    for model, name, scenario in cases:
        asked = [(lane, "") for lane in lanes.LANES if lane != "tab"] + [("tab", tab) for tab in tabs_of(scenario)]
        with serving(workers=1) as server:
            cap(server)
            for lane, tab in asked:
                if only and lane not in only:
                    continue
                data = MORE | {"scenario": scenario, "model": model, "tab": tab, "page_id": f"{lane} {tab}"}
                outcome, seconds, memory = measure(server, lane, data)
                found[model].append((outcome, seconds, memory, lane))
                failed = outcome not in ("answered", "solver", "input")
                if failed or seconds > lanes.SECONDS + OVERRUN or memory > MEGABYTES:
                    faults.append(f"{model}, {name}, {lane} {tab}: {outcome}, {seconds:.1f} s, {memory:.0f} MB")
                    print(faults[-1], flush=True)
                if failed:
                    break
    rows = []
    for model, results in found.items():
        outcomes, times, memories, _ = zip(*results, strict=True)
        counts = [outcomes.count(outcome) for outcome in ("answered", "solver", "input")]
        rows.append([f"`{model}`", *counts, max(times), round(max(memories))])
    table(("Model", "Answered", "Refused by the solver", "Refused as input", "Most work (s)", "Most memory (MB)"), rows)
    everything = [result for results in found.values() for result in results]
    untried = {lane for *_, lane in everything} - {lane for outcome, *_, lane in everything if outcome != "input"}
    print(f"Not tried, as they refused every request as bad input: {', '.join(sorted(untried)) or 'none'}.")
    return faults


async def beside_others(port: int, cases: list[tuple[str, str, Data]], seconds: float) -> list[Visitor]:
    """The costly visitor comes first in the list. It opens another extreme every two seconds."""
    visitors = [Visitor(port, f"visitor {number}") for number in range(6)]

    async def insist(visitor: Visitor) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            visitor.start(visitor.edit, visitor.random.choice(cases)[2], "age")
            await asyncio.sleep(2)
        await visitor.settle()

    async with asyncio.timeout(seconds + 180):
        await asyncio.gather(insist(visitors[0]), *(attend(visitor, seconds) for visitor in visitors[1:]))
    return visitors


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=[], help="default: all")
    parser.add_argument("--cases", nargs="+", default=[], help="of fast, narrow, bands and points; default: all")
    parser.add_argument("--lanes", nargs="+", default=[], help="default: all")
    parser.add_argument("--part", choices=("alone", "beside"), help="default: both")
    args = parser.parse_args()
    cases = [case for case in scenarios() if case[0] in (args.models or case) and case[1] in (args.cases or case)]
    faults = one_at_a_time(cases, args.lanes) if args.part != "beside" else []
    if args.part != "alone":
        with serving() as server:
            cap(server)
            costly, *others = asyncio.run(beside_others(server.port, cases, 30))
            memory = server.peak_megabytes()
        records = [record for visitor in others for record in visitor.records]
        print(f"Five visitors beside one with costly scenarios; {memory:.0f} MB at most in a worker:")
        table(HEADING, [row(lane, records) for lane in LANES])
        for record in records + costly.records:
            if record.outcome == "failure":
                faults.append(
                    f"{'another' if record in records else 'the costly'} visitor, {record.lane}: {record.message}"
                )
                print(faults[-1])
    print(f"{len(faults)} requests failed, or took over {lanes.SECONDS + OVERRUN:g} s or, alone, {MEGABYTES} MB.")
    return int(bool(faults))


if __name__ == "__main__":
    run(main)
