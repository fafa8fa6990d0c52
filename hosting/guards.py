"""Refuses requests that the page would not make, and answers failures without quoting a visitor's scenario."""

import logging
import traceback
from typing import Any

import flask
from dash import Dash
from dash.exceptions import DependencyException, PreventUpdate
from werkzeug.exceptions import HTTPException, NotFound

MAX_REQUEST_BYTES = 15_000_000  # a 10 MB file in base64, and its scenario
_log = logging.getLogger("epilexis")


def _matches(sent: Any, component: Any, prop: str) -> bool:
    """Whether `sent` can stand for a dependency. One with a pattern for its id may come as a list of any length."""
    if isinstance(component, str) and not component.startswith("{"):
        return sent["id"] == component and sent["property"].partition("@")[0] == prop
    return all(
        isinstance(each["id"], dict) and each["property"].partition("@")[0] == prop
        for each in (sent if isinstance(sent, list) else [sent])
    )


def _all_match(sent: Any, wanted: list[tuple[Any, str]]) -> bool:
    return isinstance(sent, list) and all(_matches(each, *want) for each, want in zip(sent, wanted, strict=True))


def _outputs_match(body: Any, known: dict[str, Any]) -> bool:
    if known.get("no_output"):
        return True
    declared, sent = known["output"], body["outputs"]
    if not isinstance(declared, list):
        declared, sent = [declared], [sent]
    return _all_match(sent, [(output.component_id, output.component_property) for output in declared])


def _is_callback(app: Dash, body: Any) -> bool:
    """Dash takes the shape of a request on trust, and fails with a server error if it is wrong."""
    try:
        known, changed = app.callback_map[body["output"]], body.get("changedPropIds", [])
        return (
            "callback" in known
            and _outputs_match(body, known)
            and isinstance(changed, list)
            and all(isinstance(name, str) for name in changed)
            and all(
                _all_match(body.get(key, []), [(each["id"], each["property"]) for each in known[key]])
                for key in ("inputs", "state")
            )
        )
    except (AttributeError, KeyError, TypeError, ValueError):
        return False


def _refuse_odd_requests(app: Dash) -> None:
    request = flask.request
    if request.method != "POST":
        return
    if request.headers.get("Content-Encoding"):  # the page never sends one, and it would unpack past the cap
        flask.abort(415, "Send the request uncompressed.")
    try:
        body = request.get_json()
    except RecursionError:
        flask.abort(400, "The request is nested too deeply.")
    if request.path.endswith("/_dash-update-component") and not _is_callback(app, body):
        flask.abort(400, "This is not a request that the page makes.")


def _failed(error: Exception) -> Any:
    if isinstance(error, PreventUpdate):
        return "", 204
    if isinstance(error, DependencyException):
        error = NotFound()
    if isinstance(error, HTTPException):
        return flask.Response(f"{error.description}\n", error.code, mimetype="text/plain")
    # Where, but not what: an exception's text may quote a visitor's scenario.
    _log.error("%s at\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
    return flask.Response("The server could not answer this request.\n", 500, mimetype="text/plain")


def install(app: Dash) -> None:
    app.server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    app.server.before_request(lambda: _refuse_odd_requests(app))
    app.server.register_error_handler(Exception, _failed)
