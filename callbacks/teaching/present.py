"""The Present dialog; assets/views/present.js fills it."""

from dash import html

from ...layouts.parts import Tool, action

_HOW = "Large type, with only the controls that you choose. Escape leaves. The link keeps your choice."
TOOL = Tool(
    "present",
    "Present",
    [
        html.P(_HOW, className="lead"),
        html.Fieldset(id="present-choices"),
        action("start-presenting", "Start presenting", "button"),
    ],
)
