"""Lanes: the server's half of assets/core/lanes.js. Each is one Dash callback that trusts nothing it is sent."""

import json
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import flask
from dash import Input, Output, callback, clientside_callback

from .. import models
from ..models import InputError, SolverError
from ..models.scenario.base import Scenario
from .turns import Turn, Turns

SECONDS = 5.0  # the work that one request may have
URGENT = {"live", "strength", "switch", "move", "country"}  # the visitor's hand waits for these
# Any other lane or tab joins these once it has proved slow.
CAN_WAIT = {"stability", "regimes", "pinned-branch", "underlay"}
RIDERS = ("branch", "verdict", "tab", "underlay")  # may be answered with a live request, in this order
LARGE_BYTES = 60_000  # a request above this is taken to be costly
_turns = Turns()


@dataclass(frozen=True)
class Request:
    """What the browser sent, read one checked value at a time. A value left out gets its default."""

    data: dict[str, Any]

    @classmethod
    def of(cls, data: Any) -> "Request":
        if not isinstance(data, dict):
            raise InputError("The request is not a JSON object. Reload the page.")
        return cls(data)

    def scenario(self) -> Scenario:
        return Scenario.from_dict(self.data.get("scenario"))

    def number(self, name: str, low: float = -1e12, high: float = 1e12, default: float | None = None) -> float:
        value = self.data.get(name, default)
        if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise InputError(f"Give {name} as a number from {low:g} to {high:g}.")
        return float(value)

    def choice(self, name: str, choices: Collection[str], default: str | None = None) -> str:
        value = self.data.get(name, default)
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"Give {name} as one of: {', '.join(choices)}.")
        return value

    def flag(self, name: str, default: bool = False) -> bool:
        return self.data.get(name, default) is True


Answer = Callable[[Request], dict[str, Any]]
LANES: dict[str, Answer] = {}


def _serial(data: Any) -> dict[str, Any]:
    serial = data.get("serial") if isinstance(data, dict) else None
    return {"serial": serial if isinstance(serial, int) and abs(serial) < 2**53 else None}


def respond(name: str, data: Any) -> dict[str, Any]:
    """A lane's reply: {"serial", "result"}, or {"serial", "error": {"kind", "message", "path"}}."""
    reply = _serial(data)
    try:
        with models.budget(SECONDS):
            return reply | {"result": LANES[name](Request.of(data))}
    except InputError as error:
        return reply | {"error": {"kind": "input", "message": error.message, "path": error.path}}
    except SolverError as error:
        return reply | {"error": {"kind": "solver", "message": str(error), "path": ""}}


def _word(data: Any, *path: str) -> str:
    for key in path:
        data = data.get(key) if isinstance(data, dict) else None
    return data[:40] if isinstance(data, str) else ""


def _kind(name: str, data: Any) -> tuple[str, ...]:
    return name, _word(data, "tab"), _word(data, "scenario", "model"), _word(data, "scenario", "sweep", "parameter")


def _riders(live: Turn, asked: Any) -> dict[str, Any]:
    """Replies to the quick requests that would follow a live one.

    Asked apart, they might reach another worker, which would solve the scenario again.
    """
    replies = {}
    for name in RIDERS:
        if isinstance(asked, dict) and name in asked:
            waited = time.monotonic() - live.started
            turn = Turn(live.page, _kind(name, asked[name]), costly=live.costly, waited=waited, rider=True)
            with _turns.take(turn) as admitted:
                if admitted:
                    replies[name] = respond(name, asked[name])
    return replies


def respond_in_turn(name: str, data: Any) -> dict[str, Any]:
    """As `respond`, or {"serial", "busy": true} at once if this worker has more pressing work.

    A crowded worker's live reply also has "riders", which invites the page to send some next time. Its
    refusal of work that can wait has "crowd", which makes the page pause for longer: refusing takes work too.
    """
    waited = data.get("waited_ms") if isinstance(data, dict) else None
    turn = Turn(
        page=_word(data, "page_id"),
        kind=_kind(name, data),
        urgent=name in URGENT,
        slow=name in CAN_WAIT,
        costly=(flask.request.content_length or 0) > LARGE_BYTES,
        waited=waited / 1000 if isinstance(waited, int) and 0 < waited < 2**53 else 0,
    )
    with models.budget(SECONDS):
        with _turns.take(turn) as admitted:
            reply = respond(name, data) if admitted else _serial(data) | {"busy": True}
        if name == "live" and "result" in reply and _turns.crowded(turn.page):
            reply["riders"] = _riders(turn, data.get("riders"))
        if not (admitted or turn.urgent) and _turns.crowded(turn.page):
            reply["crowd"] = True
    return reply


def lane(name: str) -> Callable[[Answer], Answer]:
    """Make a function the answer to `epilexis.lane(name).send(...)` and `epilexis.watch(name, ...)`."""

    def register(answer: Answer) -> Answer:
        LANES[name] = answer
        callback(Output(f"{name}-reply", "data"), Input(f"{name}-request", "data"), prevent_initial_call=True)(
            lambda data: respond_in_turn(name, data)
        )
        receive = f"reply => {{ window.epilexis.lane({json.dumps(name)}).receive(reply); }}"
        clientside_callback(receive, Input(f"{name}-reply", "data"), prevent_initial_call=True)
        return answer

    return register


def forward(component: str, prop: str, *, at_start: bool = False) -> None:
    """Emit "component.prop" in the browser whenever that property of a Dash component changes."""
    emit = f"value => {{ window.epilexis.emit({json.dumps(f'{component}.{prop}')}, value); }}"
    clientside_callback(emit, Input(component, prop), prevent_initial_call=not at_start)
