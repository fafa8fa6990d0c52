"""The Share dialog; assets/views/share.js fills it."""

from typing import Any

import dash_mantine_components as dmc
import segno
from dash import html

from ..layouts.parts import Tool, action
from ..models import InputError
from .lanes import Request, lane

QR_BYTES = 2953  # what the largest QR code holds
DENSE_VERSION = 25  # 117 squares a side

_LINK = dmc.TextInput(id="share-link", label="Link to this scenario", value="", readOnly=True)
_COPY = action("copy-link", "Copy link", "button", id="share-copy")
_HOW = "The link holds the whole scenario. Nothing is kept on the server, so it opens wherever epilexis runs."

TOOL = Tool(
    "share", "Share", [html.Div([_LINK, _COPY], className="dialog-row"), html.P(_HOW), html.Div(id="share-more")]
)


@lane("qr")
def qr(request: Request) -> dict[str, Any]:
    link = request.data.get("link")
    if not isinstance(link, str) or not link or not link.isascii():
        raise InputError("The link is missing or damaged. Reload the page.")
    if len(link) > QR_BYTES:
        raise InputError(
            f"This link is too long for a QR code: it has {len(link):,} characters, and a code holds {QR_BYTES:,}. "
            "Send the link itself, or use fewer points, bands or pinned scenarios."
        )
    code = segno.make_qr(link, error="L")
    image = code.svg_data_uri(light="white", omitsize=True)
    return {"image": image, "dense": int(code.version) > DENSE_VERSION}
