"""Presentation mode. assets/views/stage.js sets the stage from the option "stage.present"."""

from dash import Input, State, clientside_callback

from ..layouts import present
from ..layouts.parts import Tool
from .wiring import Request, Updates, view

TOOL = Tool("present", "Present", present.DIALOG, slots={"header": present.STOP})


@view("present", options=["present"], when={"dialog.present": True}, without=["pinned"], errors="present-fault")
def offer(request: Request) -> Updates:
    earlier = request.data.get("ticked")
    boxes, ticked = present.choices(request.scenario(), list(map(str, earlier)) if isinstance(earlier, list) else None)
    return {"present-choices": {"children": boxes, "value": ticked}}


clientside_callback(
    """(_, controls) => void epilexis.edit({
      options: { "dialog.present": false, "present.ticked": controls, "stage.present": { controls } },
    })""",
    Input("present-start", "n_clicks"),
    State("present-choices", "value"),
    prevent_initial_call=True,
)
