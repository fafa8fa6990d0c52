"""The security headers of every reply."""

import flask
from dash import Dash


def install(app: Dash) -> None:
    @app.server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        if response.mimetype == "text/html":
            response.headers["Content-Security-Policy"] = (
                f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
                "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; base-uri 'self'"
            )
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "no-referrer"
        return response
