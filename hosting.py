"""What the page needs to face a network: a URL prefix, limits, headers, a health check and a warm start."""

import logging
import os
import re
import traceback
from typing import Any

import flask
from dash import Dash
from dash.exceptions import DependencyException, PreventUpdate
from threadpoolctl import threadpool_limits
from werkzeug.exceptions import HTTPException, NotFound

from . import models
from .models.catalogue import examples

MAX_REQUEST_BYTES = 15_000_000  # a 10 MB file in base64, and its scenario
_YEAR = 365 * 24 * 3600
_log = logging.getLogger("epilexis")


def url_prefix() -> str:
    path = os.environ.get("EPILEXIS_URL_PREFIX", "").strip("/")
    if not re.fullmatch(r"([\w~-][\w.~-]*(/|$))*", path, re.ASCII):
        raise models.InputError(f"{path!r} is not a plain path. Write it as /epilexis/.", "EPILEXIS_URL_PREFIX")
    return f"/{path}/" if path else "/"


def dash_options() -> dict[str, Any]:
    # Without shared storage the server has nowhere to keep a visitor's state, so any replica can answer.
    return {"url_base_pathname": url_prefix(), "compress": True, "shared_storage": None, "add_log_handler": False}


def warm_up() -> None:
    """Loads, or compiles, every kernel and the country data, so that no visitor waits for them."""
    for key in {example.data["model"]: key for key, example in reversed(examples().items())}.values():
        scenario = models.example(key).replace({"horizon": 20})
        models.summarise(scenario)
        models.simulate(scenario, tolerance=1)


def _is_callback(app: Dash, body: Any) -> bool:
    """Dash takes the shape of a request on trust, and fails with a server error if it is wrong."""
    try:
        known = app.callback_map[body["output"]]
        sent = {key: body.get(key, []) for key in ("inputs", "state", "changedPropIds")}
        outputs = body["outputs"] if isinstance(body["outputs"], list) else [body["outputs"]]
        return (
            "callback" in known
            and "...".join(f"{each['id']}.{each['property']}" for each in outputs) == body["output"].strip(".")
            and all(isinstance(value, list) for value in sent.values())
            and all(isinstance(name, str) for name in sent["changedPropIds"])
            and all(
                [{"id": each["id"], "property": each["property"]} for each in sent[key]] == known[key]
                for key in ("inputs", "state")
            )
        )
    except (KeyError, TypeError):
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
    if not _is_callback(app, body):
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


def harden(app: Dash) -> None:
    """Call once every callback is registered, since the policy lists the hashes of their inline scripts."""
    server, prefix = app.server, url_prefix()
    threadpool_limits(1)
    server.config.update(
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES,
        COMPRESS_ALGORITHM=["zstd", "gzip"],
        COMPRESS_ALGORITHM_STREAMING=["zstd", "deflate"],
        COMPRESS_LEVEL=2,
    )
    server.before_request(lambda: _refuse_odd_requests(app))
    server.register_error_handler(Exception, _failed)
    for path in {"/healthz", f"{prefix}healthz"}:
        server.add_url_rule(path, path, lambda: flask.Response("ok\n", mimetype="text/plain"))
    if prefix != "/":
        server.add_url_rule("/", "home", lambda: flask.redirect(prefix))

    @server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        if response.mimetype == "text/html":
            response.headers["Content-Security-Policy"] = (
                f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
                "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; base-uri 'self'"
            )
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "no-referrer"
        # Dash puts a file's modification time in its address. Assets without one are checked against their ETag.
        if (
            flask.request.path.startswith(f"{prefix}assets/")
            and "m" in flask.request.args
            and response.status_code == 200
        ):
            response.headers["Cache-Control"] = f"public, max-age={_YEAR}, immutable"
        return response

    warm_up()
