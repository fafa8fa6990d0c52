"""Builds the Dash app. `server` is its WSGI application, for gunicorn."""

from pathlib import Path

from dash import Dash

from epilexis import hosting
from epilexis.callbacks.page import layout
from epilexis.layouts.shell import INDEX

app = Dash(
    __name__,
    title="epilexis",
    update_title="",
    index_string=INDEX,
    suppress_callback_exceptions=True,  # views add components, such as graphs, that callbacks listen to
    assets_folder=str(Path(__file__).parent / "assets"),
    **hosting.dash_options(),
)
app.layout = layout()
hosting.harden(app)
server = app.server

if __name__ == "__main__":
    app.run()
