"""The control for mixing: its kind, and the matrix editor."""

from typing import Any

from dash import html

from ...models.scenario import controls, countries, reshaping
from ...models.scenario.controls import Control
from ...models.scenario.mixing import Bands
from . import inputs, schedule
from .context import OPTIONS, Context

_BANDED = ("bands", "contacts", "country")
_FITS_UNENLARGED = 4  # bands


def brief(context: Context, control: Control) -> list[Any]:
    """What stands for the mixing while it is folded."""
    value = context.value(control)
    return [
        countries.names()[value["code"].upper()]
        if value["kind"] == "country"
        else control["forms"][value["kind"]]["label"]
    ]


def body(context: Context, control: Control) -> list[Any]:
    """The open control."""
    value, path = context.value(control), control["path"]
    kind = value["kind"]
    kinds = {name: form["label"] for name, form in control["forms"].items()}
    edit = {"verb": "mixing", "path": path}
    menu = inputs.select(f"{context.place}:{path}", f"{control['label']}: kind", kind, kinds, edit)
    if kind == "proportionate":
        meaning = "Nobody prefers any age: people meet each age in proportion to its numbers."
        return [html.Div(menu, className="toolbar"), html.P(meaning, className="help source")]
    table = reshaping.tabulated(value, path)
    tabled = kind in _BANDED and context.option("table", path, False)
    tools = [menu]
    if kind in _BANDED:
        wide = len(Bands.model_validate(table).at) > _FITS_UNENLARGED
        options = {f"{OPTIONS}.table:{path}": not tabled, f"{OPTIONS}.large:{path}": wide and not tabled}
        tools.append(inputs.toggle("Table", tabled, {"options": options}, f"Table for {control['label']}"))
    # The keys are explained by the type `MatrixSpec` in assets/widgets/matrix.js.
    spec = {"path": path, "table": table, "ages": controls.ages(context.data), "tabled": tabled}
    editor = html.Div(id=f"{context.place}:{path}:matrix", className="editor", **inputs.data(matrix=spec))
    parts: list[Any] = [html.Div([*tools, *schedule.enlarger(context, control)], className="toolbar"), editor]
    if tabled:
        parts.append(inputs.button("Split the widest band", {"verb": "split-band", "path": path}))
    if kind == "country":
        return [*parts, *schedule.country(context, control, "mixing")]
    return parts + [
        inputs.slider(context, part, short=inputs.short_label(part))
        for part in controls.inside(control, control["forms"][kind])
    ]
