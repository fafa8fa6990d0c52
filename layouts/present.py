"""The Present dialog, and the header's button while presenting."""

import json
from collections.abc import Sequence

import dash_mantine_components as dmc
from dash import html

from ..models import Scenario
from ..models.analysis.parameters import inventory
from .blocks import Block, attributes

_HOW = "Large type, with only the controls that you choose. Escape leaves. The link keeps your choice."
_IN_TABS = ("Harm", "Outbreak", "Survey")  # sections of parameters that the panel leaves out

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
    offered = {
        path: each
        for path, each in inventory.parameters(scenario.to_dict()).items()
        if each["section"] not in _IN_TABS and not path.startswith("measures.")
    }
    labels = {"r0": "Reproduction number R₀"} | ({"flows": "Flow diagram"} if hasattr(scenario, "flows") else {})
    labels |= {path: each["label"] for path, each in offered.items()}
    drawn = [
        path for path in offered if path.startswith("transmission.") and hasattr(scenario.value_at(path), "values")
    ]
    boxes = [dmc.Checkbox(label=label, value=path, size="xs") for path, label in labels.items()]
    wanted = ["r0", *drawn[:1]] if ticked is None else ticked
    return html.Div(boxes, className="present-boxes"), [path for path in wanted if path in labels]
