"""Builds the Dash app. `server` is its WSGI application, for gunicorn."""

from dash import Dash
from epilexis import hosting
from epilexis.callbacks import wiring
from epilexis.callbacks.page import layout
from epilexis.hosting.delivery import plotly_address
from epilexis.layouts.bundles import ASSETS, SCRIPTS, STYLES
from epilexis.layouts.shell import index

app = Dash(
    __name__,
    title="epilexis",
    update_title="",
    index_string=index(plotly_address()),
    suppress_callback_exceptions=True,  # views add components, such as graphs, that callbacks listen to
    assets_folder=str(ASSETS),
    include_assets_files=False,
    external_scripts=[SCRIPTS.address],
    external_stylesheets=[STYLES.address],
    **hosting.dash_options(),
)
app.layout = layout()
wiring.install(app.server, hosting.url_prefix())
for bundle in (SCRIPTS, STYLES):
    bundle.serve(app.server, hosting.url_prefix())
hosting.harden(app)
server = app.server

if __name__ == "__main__":
    app.run()
