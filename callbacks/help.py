"""The Help dialog and the tour. The tour is offered once in a browser, and never to someone who came by a link."""

from dash import Input, Output, State, clientside_callback, html

from ..layouts import help
from ..layouts.parts import Tool
from .wiring import Request, Updates, view

TOOL = Tool("help", "?", [], "xl", {"below-panel": help.TOUR_PANEL, "page": help.TOUR_STORES})


@view("help", when={"dialog.help": True})
def glossary(request: Request) -> Updates:
    return {"help-dialog": {"children": html.Div(help.contents(), className="help-contents")}}


clientside_callback(
    '(_, seen) => (seen || epilexis.options.set("tour.step", "offer"), true)',
    Output("tour-seen", "data"),
    Input("tour-offer", "data"),
    State("tour-seen", "data"),
    prevent_initial_call=True,
)
