"""The earlier names of callbacks/wiring.py, until the last script has left them."""

import json

from dash import Input, clientside_callback

from .wiring import ENDPOINTS as LANES
from .wiring import Request, respond
from .wiring import endpoint as lane

__all__ = ["LANES", "Request", "forward", "lane", "respond"]


def forward(component: str, prop: str) -> None:
    emit = f"value => {{ window.epilexis.emit({json.dumps(f'{component}.{prop}')}, value); }}"
    clientside_callback(emit, Input(component, prop), prevent_initial_call=True)
