"""The Share dialog."""

from urllib.parse import urlsplit

import dash_mantine_components as dmc
from dash import html

from . import blocks
from .blocks import Block, attributes

QR_BYTES = 2953  # what the largest QR code holds
_DENSE_VERSION = 25  # 117 squares a side
_HOW = "The link holds the whole scenario. Nothing is kept on the server, so it opens wherever epilexis runs."
_DENSE = "This link is long, so the code is fine-grained. A phone must be close to read it."
_LOCAL = "This address works only on this computer. For phones, open the page by an address that they can reach."

_LINK = dmc.TextInput(id="share-link", label="Link to this scenario", value="", readOnly=True)
_COPY = html.Button("Copy link", type="button", className="button", **attributes(data_copy="share-link"))
DIALOG = [html.Div([_LINK, _COPY], className="dialog-row"), html.P(_HOW), html.Div(id="share-more")]


def _is_local(link: str) -> bool:
    try:
        host = urlsplit(link).hostname or ""
    except ValueError:
        return False
    return host in ("localhost", "0.0.0.0", "::1") or host.startswith("127.")


def qr_code(link: str) -> list[Block]:
    """The code with any remarks on it, or why there is none. `link` is ASCII."""
    import segno

    if len(link) > QR_BYTES:
        why = f"This link is too long for a QR code: it has {len(link):,} characters, and a code holds {QR_BYTES:,}."
        return [blocks.text(f"{why} Send the link itself, or use fewer points, bands or pinned scenarios.", "warning")]
    code = segno.make_qr(link, error="L")
    remarks = [_DENSE] * (int(code.version) > _DENSE_VERSION) + [_LOCAL] * _is_local(link)
    image = html.Img(src=code.svg_data_uri(light="white", omitsize=True), alt="QR code for the link")
    return [image, *(blocks.text(remark, "note") for remark in remarks)]
