"""The panel and the header's menus: drawing them, and the edits that the browser cannot work out alone."""

from typing import Any

from dash import ALL, ClientsideFunction, Input, clientside_callback, dcc, html

from ... import models
from ...layouts.controls import inputs, panel, pickers
from ...layouts.controls.context import OPTIONS, Context
from ...models import InputError
from ...models.scenario.reshaping import rounded
from ..wiring import Request, Updates, endpoint, view
from . import natural_history, switching, values  # noqa: F401 (they register their verbs)
from .edits import raw

PICKERS = html.Div(id="pickers", className="pickers")
PANEL = [
    html.Aside(id="controls", className="panel", **inputs.aria(label="Parameters")),
    html.Div(id="control-copies", hidden=True),
    dcc.Store(id="underlay"),
]
_MOST_COPIES = 40


@view("panel", options=[OPTIONS])
def draw(request: Request) -> Updates:
    """Redraws the controls once an edit has settled. Nothing is solved here, so they never wait for a result."""
    data = raw(request)
    try:
        context = Context(data, request.data, scenario=request.scenario())
    except InputError as error:
        context = Context(data, request.data, fault=error)
    copies = dict.fromkeys(map(str, context.listed("copies")[:_MOST_COPIES]))
    return {
        "controls": {"children": panel.panel(context)},
        "control-copies": {"children": [panel.copy(context, path) for path in copies]},
        "pickers": {"children": pickers.pickers(data, context.scenario)},
        "about": {"children": pickers.blurb(context.scenario)},
    }


@endpoint("strength")
def strength(request: Request) -> dict[str, Any]:
    """The strength that gives an R0 without vaccination, for its slider."""
    solved = models.with_r0(request.scenario(), request.number("r0", 0, 1e6), unvaccinated=True)
    return {"strength": rounded(solved.strength, 6)}


# The functions are in assets/widgets/controls.js.
for name, source in {
    "slid": Input({"control": "slider", "key": ALL}, "value"),
    "chosen": Input({"control": "select", "key": ALL}, "value"),
    "follow": Input("live", "data"),
    "shade": Input("underlay", "data"),
}.items():
    clientside_callback(ClientsideFunction("controls", name), source, prevent_initial_call=True)
