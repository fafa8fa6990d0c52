"""A visitor without a browser. It asks for the page's views as assets/core/views.js does, and again as gate.js does."""

import asyncio
import gzip
import json
import random
import re
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from epilexis.callbacks.page import TASKS
from epilexis.callbacks.wiring import VIEWS

Data = dict[str, Any]
Connection = tuple[asyncio.StreamReader, asyncio.StreamWriter]

LEAD_SECONDS = 1.5  # as in views.js
PARTS = ("surface", "verdict", "branch", "tab", "stability", "other views", "later steps")
_STEPS = {"live": ("surface", "verdict"), "diagram": ("branch", "stability")}
_LINGER_SECONDS = 2.0  # how long a visitor watches slow work fill in
_TIMEOUT_SECONDS = 60


def questions(scenario: Data, tab: str) -> dict[str, Data]:
    """What the page asks of each view when this tab is open."""
    options = {"tab": tab, "task": TASKS[tab]}

    def holds(name: str, wanted: Any) -> bool:
        return options.get(name) in wanted if isinstance(wanted, list) else wanted == (name in options)

    return {
        name: {
            "scenario": {key: value for key, value in scenario.items() if key not in view["without"]},
            "options": {key: value for key, value in options.items() if key in view["options"]},
        }
        for name, view in VIEWS.items()
        if all(holds(*condition) for condition in view["when"].items())
    }


async def _exchange(connection: Connection, request: bytes) -> tuple[bytes, bytes]:
    reader, writer = connection
    writer.write(request)
    headers = (await reader.readuntil(b"\r\n\r\n")).lower()
    length = re.search(rb"content-length: (\d+)", headers)
    content = await (reader.readexactly(int(length[1])) if length else reader.read())
    return headers, gzip.decompress(content) if b"content-encoding: gzip" in headers else content


async def _send(port: int, request: bytes, idle: list[Connection] | None) -> tuple[bytes, bytes]:
    """Like a browser, it tries again if the server has meanwhile closed a connection that was kept."""
    while True:
        kept = idle.pop() if idle else None
        connection = kept or await asyncio.open_connection("127.0.0.1", port)
        try:
            headers, content = await _exchange(connection, request)
        except (OSError, EOFError):
            connection[1].close()
            if not kept:
                raise
            continue
        if idle is None or b"connection: close" in headers:
            connection[1].close()
        else:
            idle.append(connection)
        return headers, content


async def post(
    port: int, name: str, data: Data, prefix: str = "/", idle: list[Connection] | None = None, **message: Any
) -> Data:
    """A view's reply."""
    return await post_to(port, f"{prefix}ask/{name}", {"data": data, **message}, idle)


async def post_to(port: int, path: str, message: Data, idle: list[Connection] | None = None) -> Data:
    """The reply, or {"failure": why} if there is none. Connections are taken from `idle`, and kept there."""
    body = json.dumps(message, separators=(",", ":")).encode()
    head = (
        f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
        f"Accept-Encoding: gzip\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    try:
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            headers, content = await _send(port, head.encode() + body, idle)
    except (OSError, EOFError) as error:
        return {"failure": type(error).__name__}
    if headers[9:12] != b"200":
        return {"failure": f"status {headers[9:12].decode()}"}
    return dict(json.loads(content))


@dataclass
class Record:
    """One thing that a page wanted. Its outcome is "result", "error", "failure", or "dropped" for a newer edit."""

    part: str
    edited: float
    outcome: str = "dropped"
    seconds: float = 0.0  # from the edit, so waiting for other views and being turned away both count
    deferrals: int = 0
    message: str = ""

    def close(self, reply: Data) -> None:
        error = reply.get("error", {})
        refusal = error.get("message") or reply.get("result", {}).get("failed")
        self.outcome = "failure" if "failure" in reply else "error" if refusal else "result"
        self.seconds, self.message = time.monotonic() - self.edited, reply.get("failure") or refusal or ""


class Visitor:
    def __init__(self, port: int, name: str) -> None:
        self.port, self.name, self.random = port, name, random.Random(name)
        self.records: list[Record] = []
        self.tasks: list[asyncio.Future[Any]] = []
        self._idle: list[Connection] = []
        self._gates = {name: asyncio.Lock() for name in VIEWS}
        self._newest: dict[str, Data] = {}
        self._carry: dict[str, Data] = {}

    def start(self, work: Callable[..., Awaitable[Any]], *arguments: Any) -> asyncio.Future[Any]:
        self.tasks.append(asyncio.ensure_future(work(*arguments)))
        return self.tasks[-1]

    def forget(self) -> None:
        """Another scenario has been opened."""
        self._carry.clear()

    async def _ask(self, name: str, question: Data, step: int, record: Record) -> bool:
        """Whether another step follows. One first step is in flight at a time, and the newest waiting one wins."""
        since = time.monotonic()
        while True:
            async with asyncio.Lock() if step else self._gates[name]:
                if self._newest.get(name) is not question:
                    return False
                data = question | {"step": step, "carry": self._carry.get(name, {})}
                waited = round(1000 * (time.monotonic() - since))
                reply = await post(self.port, name, data, "/", self._idle, waited_ms=waited, page=self.name)
            if not reply.get("busy"):
                break
            await asyncio.sleep(reply["busy"] / 1000 * (0.5 + random.random()))
            record.deferrals += 1
        record.close(reply)
        self._carry[name] = reply.get("result", {}).get("carry", {})
        return bool(reply.get("result", {}).get("more"))

    async def _follow(self, name: str, question: Data, records: list[Record], first_done: asyncio.Event) -> None:
        step, edited = 0, records[0].edited
        more = await self._ask(name, question, 0, records[0])
        first_done.set()
        while more and (step + 1 < len(records) or time.monotonic() < edited + _LINGER_SECONDS):
            step += 1
            if step == len(records):
                records.append(Record("later steps", time.monotonic()))
                self.records.append(records[-1])
            more = await self._ask(name, question, step, records[step])
        for unneeded in records[step + 1 :]:  # the last reply held these too, or refused them
            last = records[step]
            unneeded.outcome, unneeded.seconds = last.outcome, last.seconds

    def drag(self, scenario: Data, with_diagram: bool) -> None:
        """One move of a hand that has not let go. It is left out of the report."""
        asked = questions(scenario, next(iter(TASKS)))
        self._newest = {name: asked[name] | {"dragging": True} for name in ("live", "diagram")[: 1 + with_diagram]}
        for name, question in self._newest.items():
            self.start(self._ask, name, question, 0, Record(name, 0))

    async def edit(self, scenario: Data, tab: str) -> None:
        asked = questions(scenario, tab)
        changed = [name for name in asked if asked[name] != self._newest.get(name)]
        self._newest = {name: asked[name] if name in changed else self._newest[name] for name in asked}
        led = asyncio.Event()
        if "live" not in changed:
            led.set()

        async def follow(name: str, records: list[Record]) -> None:
            if name != "live" and VIEWS[name]["dims"]:
                await asyncio.wait([asyncio.ensure_future(led.wait())], timeout=LEAD_SECONDS)
            await self._follow(name, asked[name], records, led if name == "live" else asyncio.Event())

        for name in changed:
            parts = _STEPS.get(name, ["tab" if name.startswith("tab-") else "other views"])
            records = [Record(part, time.monotonic()) for part in parts]
            self.records += records
            self.start(follow, name, records)

    async def settle(self) -> None:
        while self.tasks:
            await self.tasks.pop()
        while self._idle:
            self._idle.pop()[1].close()
