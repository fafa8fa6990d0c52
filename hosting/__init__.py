"""What the page needs to face a network: a URL prefix, limits, headers, a health check and a warm start."""

import os
import re
from typing import Any

import flask
from dash import Dash
from threadpoolctl import threadpool_limits

from .. import models
from ..models.catalogue import examples
from . import delivery, guards, headers, memory


def url_prefix() -> str:
    path = os.environ.get("EPILEXIS_URL_PREFIX", "").strip("/")
    if not re.fullmatch(r"([\w~-][\w.~-]*(/|$))*", path, re.ASCII):
        raise models.InputError(f"{path!r} is not a plain path. Write it as /epilexis/.", "EPILEXIS_URL_PREFIX")
    return f"/{path}/" if path else "/"


def dash_options() -> dict[str, Any]:
    # Without shared storage the server has nowhere to keep a visitor's state, so any replica can answer.
    return {"url_base_pathname": url_prefix(), "shared_storage": None, "add_log_handler": False, "compress": False}


def warm_up() -> None:
    """Loads, or compiles, every kernel and the country data, so that no visitor waits for them."""
    for key in {example.data["model"]: key for key, example in reversed(examples().items())}.values():
        scenario = models.example(key).replace({"horizon": 20})
        models.summarise(scenario)
        models.simulate(scenario, tolerance=1)
    for key in ("measles-school-terms", "rubella-uk"):  # seasons and cycles have kernels of their own, as do doses
        models.simulate(models.example(key).replace({"horizon": 2}), tolerance=1)
        models.summarise(models.example(key))


def _add_routes(server: flask.Flask, prefix: str) -> None:
    def to_page() -> Any:
        # A path alone, so that the browser keeps its https behind a proxy that ends TLS.
        query = flask.request.query_string.decode("latin-1")
        return flask.redirect(f"{prefix}?{query}" if query else prefix)

    for path in {"/healthz", f"{prefix}healthz"}:
        server.add_url_rule(path, path, lambda: flask.Response("ok\n", mimetype="text/plain"))
    if prefix != "/":
        for path in ("/", prefix.rstrip("/")):
            server.add_url_rule(path, "home", to_page)


def harden(app: Dash) -> None:
    """Call once every callback is registered, since the policy lists the hashes of their inline scripts."""
    prefix = url_prefix()
    threadpool_limits(1)
    guards.install(app)
    delivery.install(app, prefix)
    memory.install(app.server)
    _add_routes(app.server, prefix)
    headers.install(app)
    warm_up()
