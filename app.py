"""Builds the Dash app. `server` is its WSGI application, for gunicorn."""

import os
from pathlib import Path

from dash import Dash

from callbacks.page import layout
from layouts.shell import INDEX

app = Dash(
    __name__,
    title="epilexis",
    update_title="",
    index_string=INDEX,
    assets_folder=str(Path(__file__).parent / "assets"),
    url_base_pathname=os.environ.get("EPILEXIS_URL_PREFIX", "/"),
)
app.layout = layout()
server = app.server

if __name__ == "__main__":
    app.run()
