"""The costliest requests allowed: `python -m tools.trials.costly`.

One worker with capped memory answers every view of each extreme scenario, and the largest file, link and lesson
requests, one at a time. Then a visitor sends the scenarios as a page would, beside others.
"""

import argparse
import asyncio
import resource
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from epilexis.callbacks.wiring import BUDGET_SECONDS

from tools.servers import Server, run, serving, status, table
from tools.trials.classroom import HEADING, attend, row
from tools.trials.extremes import every_question, scenarios
from tools.trials.large_requests import Posted, large_requests
from tools.trials.visitor import PARTS, Data, Record, Visitor, post_to

MEGABYTES = 500  # that a worker may have under these requests
CAP_BYTES = 2 * 2**30  # on a worker's address space, beyond what it starts with
OVERRUN = 1.5  # seconds past a budget, since the solver looks at the clock only between steps
_BESIDE_SECONDS = 30

Case = tuple[str, str, Data]  # model, what is extreme, scenario


class Cost(NamedTuple):
    outcome: str  # as a `Record`'s
    seconds: float
    megabytes: float
    more: bool
    carry: Data

    def is_fault(self, budget: float) -> bool:
        return self.outcome == "failure" or self.seconds > budget + OVERRUN or self.megabytes > MEGABYTES


def cap(server: Server) -> None:
    for pid in server.workers:
        limit = 1024 * int(status(pid, "VmSize")) + CAP_BYTES
        resource.prlimit(pid, resource.RLIMIT_AS, (limit, limit))


def measure(server: Server, path: str, message: Data) -> Cost:
    """`post_to` caps the time."""
    (worker,) = server.workers
    Path(f"/proc/{worker}/clear_refs").write_text("5")  # forgets the peak so far
    before, record = server.cpu_seconds(), Record(path, time.monotonic())
    reply = asyncio.run(post_to(server.port, path, message))
    record.close(reply)
    result = reply.get("result", {})
    spent = server.cpu_seconds() - before
    return Cost(record.outcome, spent, server.peak_megabytes(), result.get("more", False), result.get("carry", {}))


def _costs(server: Server, posted: Posted) -> Iterator[Cost]:
    """Of a request, and of a view's second step if it has one."""
    yield (first := measure(server, posted.path, posted.message))
    if first.more:
        yield measure(server, posted.path, {"data": posted.message["data"] | {"step": 1, "carry": first.carry}})


def _requests(cases: list[Case]) -> Iterator[tuple[str, Posted]]:
    """Each with the row of the table that it counts in."""
    for model, name, scenario in cases:
        for view, data in every_question(scenario).items():
            yield f"`{model}`", Posted(f"{name}, {view}", f"/ask/{view}", {"data": data}, BUDGET_SECONDS)
    yield from (("Files, links and lessons", each) for each in large_requests(cases[-1][2]))


def one_at_a_time(cases: list[Case]) -> list[str]:
    found, faults = defaultdict(list), []
    with serving(workers=1) as server:
        cap(server)
        for group, posted in _requests(cases):
            for cost in _costs(server, posted):
                found[group].append(cost)
                if cost.is_fault(posted.budget):
                    faults.append(
                        f"{group}, {posted.name}: {cost.outcome}, {cost.seconds:.1f} s, {cost.megabytes:.0f} MB"
                    )
                    print(faults[-1], flush=True)
    rows = []
    for group, costs in found.items():
        counts = [sum(cost.outcome == outcome for cost in costs) for outcome in ("result", "error")]
        rows.append([group, *counts, max(cost.seconds for cost in costs), round(max(cost.megabytes for cost in costs))])
    table(("Requests", "Answered", "Refused with a message", "Most work (s)", "Most memory (MB)"), rows)
    return faults


async def _insisting(port: int, cases: list[Case]) -> list[Visitor]:
    """The costly visitor comes first in the list. It opens another extreme every two seconds."""
    visitors = [Visitor(port, f"visitor {number}") for number in range(6)]

    async def insist(visitor: Visitor) -> None:
        end = time.monotonic() + _BESIDE_SECONDS
        while time.monotonic() < end:
            visitor.start(visitor.edit, visitor.random.choice(cases)[2], "age")
            await asyncio.sleep(2)
        await visitor.settle()

    async with asyncio.timeout(_BESIDE_SECONDS + 180):
        await asyncio.gather(insist(visitors[0]), *(attend(visitor, _BESIDE_SECONDS) for visitor in visitors[1:]))
    return visitors


def beside_others(cases: list[Case]) -> list[str]:
    with serving() as server:
        cap(server)
        costly, *others = asyncio.run(_insisting(server.port, cases))
        memory = server.peak_megabytes()
    records = [record for visitor in others for record in visitor.records]
    print(f"Five visitors beside one with costly scenarios; {memory:.0f} MB at most in a worker:")
    table(HEADING, [row(part, records) for part in PARTS])
    faults = [f"{each.part}: {each.message}" for each in records + costly.records if each.outcome == "failure"]
    print(*faults, sep="\n")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=[], help="default: all")
    parser.add_argument("--cases", nargs="+", default=[], help="of fast, narrow, bands, points, seasons; default: all")
    parser.add_argument("--part", choices=("alone", "beside"), help="default: both")
    args = parser.parse_args()
    cases = [case for case in scenarios() if case[0] in (args.models or case) and case[1] in (args.cases or case)]
    faults = one_at_a_time(cases) if args.part != "beside" else []
    faults += beside_others(cases) if args.part != "alone" else []
    print(f"{len(faults)} requests failed, or overran their budget or, alone, took over {MEGABYTES} MB.")
    return int(bool(faults))


if __name__ == "__main__":
    run(main)
