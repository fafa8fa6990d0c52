"""The three kinds of callback. Each runs inside the work budget, and shows a bad input as a message.

- `action`: an ordinary Dash callback, for a button or an upload.
- `view`: keeps part of the page up to date with the scenario. assets/core/views.js decides when to ask.
- `endpoint`: answers `epilexis.ask` in a script.

Views and endpoints pass through the newest-value gate, assets/core/gate.js, and must be safe to repeat.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import wraps
from typing import Any, Literal

import flask
from dash import callback, no_update, set_props
from plotly.io.json import to_json_plotly

from .. import models
from ..layouts import blocks
from ..layouts.blocks import Updates
from ..models import InputError, SolverError
from .admission import Admission, Job, Rank
from .request import Request, Step

__all__ = ["Rank", "Request", "Step", "Updates", "action", "edit", "endpoint", "explain", "respond", "view"]

Refusal = InputError | SolverError
Answer = Callable[[Request], Any]

BUDGET_SECONDS = 5.0  # of processor time for one request
ENDPOINTS: dict[str, Answer] = {}
VIEWS: dict[str, dict[str, Any]] = {}  # each view's settings, as the browser reads them
_ranks: dict[str, Sequence[Rank]] = {}
_admission = Admission()


def explain(error: Refusal) -> str:
    """An error as one sentence."""
    if isinstance(error, InputError):
        return f"{error.path}: {error.message}" if error.path else error.message
    return str(error)


def edit(changes: Mapping[str, Any] | None = None, **more: Any) -> None:
    """From inside a callback, and once only, change the scenario as one undo step. docs/page-internals.md has the keys.

    >>> edit({"horizon": 50}, options={"tab": "time"}, toast="The run is longer.")  # doctest: +SKIP
    """
    set_props("edit", {"data": {"changes": changes, **more}})


def action(
    *dependencies: Any, errors: str = "", seconds: float = BUDGET_SECONDS, **options: Any
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """`dash.callback`, never called as the page loads.

    A refusal is shown in the component whose id is `errors`, or else as a toast. `seconds` is its work budget.
    """

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def guarded(*values: Any, **named: Any) -> Any:
            try:
                if errors:
                    set_props(errors, {"children": None})
                with models.budget(seconds):
                    return function(*values, **named)
            except (InputError, SolverError) as error:
                if errors:
                    set_props(errors, {"children": blocks.notice(explain(error), "error")})
                else:
                    edit(toast=explain(error))
                return no_update

        callback(*dependencies, prevent_initial_call=True, **options)(guarded)
        return function

    return register


def respond(name: str, data: Any) -> dict[str, Any]:
    """An endpoint's or a view's reply: {"result"}, or {"error": {"kind", "message", "path"}}."""
    try:
        with models.budget(BUDGET_SECONDS):
            return {"result": ENDPOINTS[name](Request.of(data))}
    except InputError as error:
        return {"error": {"kind": "input", "message": error.message, "path": error.path}}
    except SolverError as error:
        return {"error": {"kind": "solver", "message": str(error), "path": ""}}


def _whole(value: Any) -> int:
    return value if isinstance(value, int) and 0 <= value < 2**53 else 0


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _serve(name: str) -> flask.Response:
    """The reply to the gate's {"page", "waited_ms", "data"}: as `respond`, or {"busy": ms to wait} at once."""
    if name not in ENDPOINTS:
        flask.abort(400, "This is not a request that the page makes.")
    message = _mapping(flask.request.get_json())
    ranks, step = _ranks.get(name, (Rank.URGENT,)), _whole(_mapping(message.get("data")).get("step"))
    job = Job(str(message.get("page")), ranks[min(step, len(ranks) - 1)], _whole(message.get("waited_ms")) / 1000)
    with _admission.place(job) as admitted:
        reply = to_json_plotly(respond(name, message.get("data")) if admitted else {"busy": _admission.pause_ms(job)})
    return flask.Response(reply, mimetype="application/json")


def install(server: flask.Flask, prefix: str) -> None:
    """Add the route that the gate posts to. assets/core/gate.js says why it is not a Dash callback."""
    server.add_url_rule(f"{prefix}ask/<name>", "ask", _serve, methods=["POST"])


def endpoint(name: str) -> Callable[[Answer], Answer]:
    """Make a function of a `Request` the answer to `epilexis.ask(name, data)`."""

    def register(answer: Answer) -> Answer:
        ENDPOINTS[name] = answer
        return answer

    return register


def _view_request(data: dict[str, Any]) -> Request:
    values = _mapping(data.get("options")) | {"scenario": data.get("scenario")}
    return Request(values, data.get("dragging") is True, _whole(data.get("step")), _mapping(data.get("carry")))


def view(
    name: str,
    *,
    leads: bool = False,
    pace: Literal["drag", "rest", "release"] = "release",
    pause_ms: int = 0,
    ranks: Sequence[Rank] = (Rank.URGENT,),
    options: Sequence[str] = (),
    when: Mapping[str, Collection[str] | bool] | None = None,
    without: Sequence[str] = (),
    dims: Sequence[str] = (),
    errors: str | Callable[[Refusal, Request], Updates] = "",
) -> Callable[[Answer], Answer]:
    """Call a function of a `Request` whenever the scenario changes. It returns `Updates`, or a `Step` of them.

    Args:
        leads: whether the other views wait for this one, so that it has the server to itself.
        pace: during a drag, ask as often as possible, when the hand rests, or only on release.
        pause_ms: the least time between two requests during a drag.
        ranks: of its steps in turn, on a busy server. The last holds for the rest.
        options: names or prefixes of the view options that it reads. They arrive without the prefix.
        when: options that must be set (True), or have one of some values, for it to be asked at all.
        without: keys of the scenario that it does not depend on. They are not sent.
        dims: ids of the components to dim while they are out of date. A view without any does not wait for the lead.
        errors: the id of a component to show a refusal in, or a function that gives the updates for one.
    """

    def refuse(error: Refusal, request: Request) -> Updates:
        if callable(errors):
            return errors(error, request)
        return {errors: {"children": blocks.notice(explain(error), "error")}} if errors else {}

    def register(answer: Answer) -> Answer:
        def reply(message: Request) -> dict[str, Any]:
            request = _view_request(message.data)
            try:
                with models.budget(BUDGET_SECONDS):
                    step = Step.of(answer(request))
            except (InputError, SolverError) as error:
                return {"updates": refuse(error, request), "failed": explain(error)}
            cleared = {errors: {"children": None}} if errors and isinstance(errors, str) else {}
            return {"updates": cleared | step.result, "carry": step.carry, "more": step.done < 1}

        VIEWS[name] = {
            "leads": leads,
            "pace": pace,
            "pause": pause_ms,
            "options": options,
            "when": {key: wanted if isinstance(wanted, bool) else list(wanted) for key, wanted in (when or {}).items()},
            "without": without,
            "dims": dims,
        }
        _ranks[name] = ranks
        endpoint(name)(reply)
        return answer

    return register
