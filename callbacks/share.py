"""The Share dialog; assets/views/share.js fills it."""

import dash_mantine_components as dmc
from dash import html

from layouts.parts import Tool, action

_LINK = dmc.TextInput(id="share-link", label="Link to this scenario", value="", readOnly=True)
_COPY = action("copy-link", "Copy link", "button", id="share-copy")
_HOW = "The link holds the whole scenario. Nothing is kept on the server, so it opens wherever epilexis runs."

TOOL = Tool(
    "share", "Share", [html.Div([_LINK, _COPY], className="dialog-row"), html.P(_HOW), html.Div(id="share-more")]
)
