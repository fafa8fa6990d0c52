"""The Share dialog. assets/views/export.js puts the link in."""

from typing import Any

from dash import Input, Output

from ..layouts import share
from ..layouts.blocks import Block
from ..layouts.parts import Tool
from ..models import InputError
from .wiring import action

TOOL = Tool("share", "Share", share.DIALOG)


@action(Output("share-more", "children"), Input("share-link", "value"))
def qr_code(link: Any) -> list[Block]:
    if not isinstance(link, str) or not link.isascii():
        raise InputError("The link is damaged. Reload the page.")
    return share.qr_code(link) if link else []
