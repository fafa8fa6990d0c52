"""The choice of a parameter and of its range, for an axis."""

from collections.abc import Mapping, Sequence

import dash_mantine_components as dmc
from dash import dcc, html

from ...models import InputError
from ...models.analysis.parameters.variable import Parameter
from ...models.scenario.typed_numbers import read_quantity
from ..blocks import MENU, Block, attributes

DIAGRAM_MENU = dmc.Popover(
    [
        dmc.PopoverTarget(
            html.Button("Change axis", type="button", className="chip"), boxWrapperProps={"className": "axis-menu"}
        ),
        dmc.PopoverDropdown(html.Div(html.P("Loading…", className="help"), id="axis-body")),
    ],
    id="axis-menu",
    opened=False,
    position="bottom-end",
    shadow="md",
    width=290,
    trapFocus=True,
    returnFocus=True,
    withRoles=False,
    zIndex=1100,
)


def field(place: str, label: str, choices: Mapping[str, str], chosen: str, ends: Sequence[float]) -> Block:
    """A menu "<place>-parameter" and boxes "<place>-from" and "<place>-to". "<place>-shown" has their first values."""
    texts = [f"{end:.4g}" for end in ends]
    menu = dmc.Select(
        id=f"{place}-parameter",
        label=label,
        value=chosen,
        data=[{"value": value, "label": name} for value, name in choices.items()],
        size="xs",
        allowDeselect=False,
        comboboxProps=MENU | {"withinPortal": place != "axis"},  # a click outside a popover closes it
    )
    start, end = (
        dmc.TextInput(
            id=f"{place}-{word}", value=text, debounce=True, size="xs", **attributes(aria_label=f"{label}: {word}")
        )
        for word, text in zip(("from", "to"), texts, strict=True)
    )
    shown = dcc.Store(id=f"{place}-shown", data={"parameter": chosen, "texts": texts})
    return html.Div([menu, html.Div(["from", start, "to", end], className="ends"), shown], className="axis-field")


def typed_range(varied: Parameter, texts: Sequence[object]) -> tuple[float, float]:
    """The range that was typed into an axis's two boxes."""
    start, end = (read_quantity(str(text), varied.unit) for text in texts)
    least, most = varied.limits
    if not all(least <= value <= most for value in (start, end)):
        raise InputError(f"Type a number from {least:g} to {most:.4g}.")
    if not start < end or end <= 0:
        raise InputError("The range must rise, and end above 0. Change its other end first.")
    return start, end
