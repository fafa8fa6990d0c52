"""The Present dialog, and the header's button while presenting."""

import json
from collections.abc import Sequence

import dash_mantine_components as dmc
from dash import html

from ..models import Scenario
from ..models.analysis.inputs import settings
from .blocks import Block, attributes

_HOW = "Large type, with only the controls that you choose. Escape leaves. The link keeps your choice."
_IN_TABS = ("Harm", "Outbreak")  # sections of parameters that the panel leaves out
_NO_CONTROL = ("model", "compartments", "measures", "campaigns", "season.terms")

DIALOG = [
    html.P(_HOW, className="lead"),
    html.Div(id="present-fault"),
    dmc.CheckboxGroup([], id="present-choices", label="Controls to show", value=[]),
    html.Button("Start presenting", id="present-start", type="button", className="button"),
]
STOP = html.Button(
    "Stop presenting",
    type="button",
    className="tool while-presenting",
    title="Escape",
    **attributes(data_edit=json.dumps({"options": {"stage.present": None}, "focus": "present-button"})),
)


def choices(scenario: Scenario, ticked: Sequence[str] | None) -> tuple[Block, list[str]]:
    """A box for each control, and which are ticked: at first R₀ and a drawn curve of transmission."""
    offered = [
        each
        for each in settings(scenario).values()
        if each.about.section not in _IN_TABS and each.path not in _NO_CONTROL
    ]
    labels = {"r0": "Reproduction number R₀"} | ({"flows": "Flow diagram"} if hasattr(scenario, "flows") else {})
    labels |= {each.path: each.about.label for each in offered}
    drawn = [each.path for each in offered if each.about.section == "Transmission" and hasattr(each.value, "values")]
    boxes = [dmc.Checkbox(label=label, value=path, size="xs") for path, label in labels.items()]
    wanted = ["r0", *drawn[:1]] if ticked is None else ticked
    return html.Div(boxes, className="present-boxes"), [path for path in wanted if path in labels]
