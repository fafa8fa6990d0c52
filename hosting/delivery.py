"""How scripts, style sheets and replies reach the browser: typed rightly, compressed once, and cached."""

import mimetypes
from importlib.metadata import version
from typing import Any

import flask
from dash import Dash
from dash.fingerprint import build_fingerprint, check_fingerprint
from flask_compress import Compress

_YEAR_SECONDS = 365 * 24 * 3600
# Windows takes types from its registry, which often has text/plain for these. With nosniff they would not load.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_PLOTLY_SCRIPT = "package_data/plotly.min.js"
_LIBRARY = "library:"


class _CompressedLibraries(dict[str, bytes]):
    """The cache of flask-compress. It keeps Dash's own scripts, which are large and the same for everyone."""

    def set(self, key: str, value: bytes) -> None:
        if _LIBRARY in key:
            self[key] = value


def _library_key(request: flask.Request) -> str:
    """Without the fingerprint, which a client can choose freely."""
    address = request.view_args or {}
    if "package_name" not in address:
        return ""
    return f"{_LIBRARY}{address['package_name']}/{check_fingerprint(address['fingerprinted_path'])[0]}"


def plotly_address() -> str:
    """Of plotly.js, from the page, with its version in it."""
    return build_fingerprint(f"_dash-component-suites/plotly/{_PLOTLY_SCRIPT}", version("plotly"), 0)


def _to_versioned_plotly(prefix: str) -> Any:
    """Dash asks for plotly.js at an address without a version, which a browser could not safely keep."""
    if flask.request.view_args != {"package_name": "plotly", "fingerprinted_path": _PLOTLY_SCRIPT}:
        return None
    return flask.redirect(prefix + plotly_address())


def install(app: Dash, prefix: str) -> None:
    server = app.server
    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)
    # flask-compress reads these once, as it starts.
    server.config.update(
        COMPRESS_ALGORITHM=["zstd", "gzip"],
        COMPRESS_ALGORITHM_STREAMING=["zstd", "deflate"],
        COMPRESS_LEVEL=2,
        COMPRESS_CACHE_BACKEND=_CompressedLibraries,
        COMPRESS_CACHE_KEY=_library_key,
    )
    Compress(server)
    server.before_request(lambda: _to_versioned_plotly(prefix))

    @server.after_request
    def keep_assets(response: flask.Response) -> flask.Response:
        # Dash puts a file's modification time in its address. Assets without one are checked against their ETag.
        request = flask.request
        if request.path.startswith(f"{prefix}assets/") and "m" in request.args and response.status_code == 200:
            response.headers["Cache-Control"] = f"public, max-age={_YEAR_SECONDS}, immutable"
        return response
