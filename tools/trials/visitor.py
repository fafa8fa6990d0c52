"""A visitor without a browser. It asks what the page's scripts ask, in their order, and asks again as they do."""

import asyncio
import gzip
import json
import random
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

Data = dict[str, Any]
BUSY = ((0.15, 0.5, 1.0), (1.0, 2.0))  # as in assets/core/lanes.js
HEAD_START = (0.6, 2.0)
RIDER_BYTES = 40_000
LANES = ("live", "verdict", "branch", "tab", "underlay", "stability")
_OFF_DIAGRAM = ("initial", "horizon", "name", "harm", "campaign", "survey", "pinned")


def envelope(lane: str, data: Any) -> Data:
    """A lane's request as Dash sends it."""
    return {
        "output": f"{lane}-reply.data",
        "outputs": {"id": f"{lane}-reply", "property": "data"},
        "inputs": [{"id": f"{lane}-request", "property": "data", "value": data}],
        "changedPropIds": [f"{lane}-request.data"],
    }


async def post(port: int, lane: str, data: Data, prefix: str = "/") -> Data:
    """The lane's reply, or {"failure": why} if there is none."""
    body = json.dumps(envelope(lane, data), separators=(",", ":")).encode()
    head = (
        f"POST {prefix}_dash-update-component HTTP/1.0\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
        f"Accept-Encoding: gzip\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    try:
        async with asyncio.timeout(60):
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            try:
                writer.write(head.encode() + body)
                headers, _, content = (await reader.read()).partition(b"\r\n\r\n")
            finally:
                writer.close()
    except OSError as error:
        return {"failure": type(error).__name__}
    if headers[9:12] != b"200":
        return {"failure": f"status {headers[9:12].decode() or 'missing'}"}
    content = gzip.decompress(content) if b"Content-Encoding: gzip" in headers else content
    return dict(json.loads(content)["response"][f"{lane}-reply"]["data"])


@dataclass
class Record:
    """One thing that a page wanted. Its outcome is "result", "error", "failure", or "dropped" for a newer edit."""

    lane: str
    edited: float
    outcome: str = "dropped"
    seconds: float = 0.0  # from the edit, so waiting for other lanes and being turned away both count
    deferrals: int = 0
    message: str = ""


def without(scenario: Data, *keys: str) -> Data:
    return {key: value for key, value in scenario.items() if key not in keys}


def _branch_of(scenario: Data) -> str:
    return json.dumps(without(scenario, *_OFF_DIAGRAM) | {"transmission": scenario["transmission"] | {"strength": 0}})


def _requests(scenario: Data, tab: str = "") -> Data:
    """What each lane that follows the live one asks."""
    own = {"scenario": without(scenario, "pinned")}
    return {
        "branch": {"scenario": without(scenario, *_OFF_DIAGRAM), "measure": "prevalence"},
        "verdict": own,
        "tab": {"scenario": scenario, "tab": tab, "options": {}},
        "underlay": own,
    }


def map_request(block: Data) -> Data:
    """The whole of the map that the Regimes tab describes; a reply holds only its first few points."""
    (x, y), shares = block["axes"], [step / 32 for step in range(33)]
    xs, ys = ([low + (high - low) * share for share in shares] for low, high in (x["span"], y["span"]))
    top = x["span"][1] if x["path"] == "transmission.strength" else 0
    points = [[across, up] for up in ys for across in xs]
    return {"scenario": block["scenario"], "x": x["path"], "y": y["path"], "top": top, "points": points}


class Visitor:
    def __init__(self, port: int, name: str) -> None:
        self.port, self.name, self.random = port, name, random.Random(name)
        self.records: list[Record] = []
        self.tasks: list[asyncio.Future[Any]] = []
        self._locks: dict[str, asyncio.Lock] = {}
        self._newest: dict[str, Record] = {}
        self._judged = ""
        self._drawn: Data = {}
        self._crowded = False
        self._brought: dict[str, tuple[Data, Data]] = {}

    def want(self, lane: str) -> Record:
        self._newest[lane] = Record(lane, time.monotonic())
        self.records.append(self._newest[lane])
        return self._newest[lane]

    async def ask(self, record: Record, data: Data) -> Data:
        """One request in flight on a lane, and the newest waiting one wins."""
        since = time.monotonic()
        while True:
            if (brought := self._brought.get(record.lane)) and brought[0] == data:
                reply = brought[1]
                break
            async with self._locks.setdefault(record.lane, asyncio.Lock()):
                if self._newest.get(record.lane) is not record:
                    return {}
                turn = {"serial": 1, "page_id": self.name, "waited_ms": round(1000 * (time.monotonic() - since))}
                reply = await post(self.port, record.lane, data | turn)
            if not reply.get("busy"):
                break
            pauses = BUSY["crowd" in reply]
            await asyncio.sleep(pauses[min(record.deferrals, len(pauses) - 1)] * (0.5 + random.random()))
            record.deferrals += 1
        record.outcome = next(key for key in ("result", "error", "failure") if key in reply)
        record.seconds = time.monotonic() - record.edited
        record.message = reply.get("failure") or reply.get("error", {}).get("message", "")
        return reply

    def start(self, work: Callable[..., Awaitable[Any]], *arguments: Any) -> asyncio.Future[Any]:
        self.tasks.append(asyncio.ensure_future(work(*arguments)))
        return self.tasks[-1]

    async def _live(self, record: Record, scenario: Data, draft: bool, riders: Data) -> None:
        view = {"quantity": "prevalence", "log": False, "all_ages": False}
        data = {"scenario": without(scenario, "pinned"), "draft": draft} | view
        light = self._crowded and riders and len(json.dumps(riders)) < RIDER_BYTES
        reply = await self.ask(record, data | {"riders": riders} if light else data)
        if "result" in reply:
            self._crowded = "riders" in reply
            self._brought = {lane: (riders[lane], answer) for lane, answer in reply.get("riders", {}).items()}

    def _same_branch(self, scenario: Data) -> bool:
        return self._judged == _branch_of(scenario) and not self._crowded

    async def _diagram(self, sketch: Record | None, judged: Record | None, scenario: Data) -> None:
        data = _requests(scenario)["branch"]
        if sketch:
            if "result" not in await self.ask(sketch, data):
                return
            self._judged = ""
        if judged and "result" in await self.ask(judged, data):
            self._judged = _branch_of(scenario)

    async def _tab(self, record: Record, scenario: Data, tab: str) -> None:
        reply = await self.ask(record, _requests(scenario, tab)["tab"])
        if tab != "regimes" or "result" not in reply:
            return
        data, end = map_request(reply["result"]["blocks"][0]), time.monotonic() + 2
        while data["points"] and self._newest.get("tab") is record and time.monotonic() < end:
            step = await self.ask(self.want("regimes"), data | {"points": data["points"][:130]})
            data["points"] = data["points"][len(step["result"]["outcomes"]) :] if "result" in step else []

    def drag(self, scenario: Data, with_diagram: bool) -> None:
        """One move of a hand that has not let go. It is left out of the report."""
        self._drawn = {}
        self._newest = {lane: Record(lane, 0) for lane in LANES}
        self.start(self._live, self._newest["live"], scenario, True, {})
        if with_diagram:
            same = self._same_branch(scenario)
            lanes = (None, self._newest["stability"]) if same else (self._newest["branch"], None)
            self.start(self._diagram, *lanes, scenario)

    async def edit(self, scenario: Data, tab: str) -> None:
        sketch = judged = None
        self._newest.pop("regimes", None)
        if self._drawn != (drawn := without(scenario, *_OFF_DIAGRAM)):
            self._newest.pop("branch", None)
            sketch = None if self._same_branch(scenario) else self.want("branch")
            self._drawn, judged = drawn, self.want("stability")
        verdict, blocks, underlay = self.want("verdict"), self.want("tab"), self.want("underlay")
        requests = _requests(scenario, tab)
        live = self.start(
            self._live, self.want("live"), scenario, False, requests if sketch else without(requests, "branch")
        )
        await asyncio.wait([live], timeout=HEAD_START[self._crowded])
        self.start(self._diagram, sketch, judged, scenario)
        self.start(self.ask, verdict, requests["verdict"])
        self.start(self._tab, blocks, scenario, tab)
        self.start(self.ask, underlay, requests["underlay"])

    async def settle(self) -> None:
        while self.tasks:
            await self.tasks.pop()
