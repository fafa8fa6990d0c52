"""The inputs that every control is made of.

Each carries the edit that it makes, which assets/widgets/controls.js passes on. An edit with a "verb" is worked out in
callbacks/controls; any other is applied as it is, with the keys of `wiring.edit`.
"""

import json
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import html

from ...models.scenario.controls import Control
from ...models.scenario.reshaping import rounded
from ...models.scenario.typed_numbers import PER_YEAR, YEARS
from . import wording
from .context import Context, view

Edit = dict[str, Any]
_NOTCHES = 150  # about one a pixel
_WHOLE_YEARS_FROM = 15  # a slider over at least this many years stops at whole ones
_LIFELONG = 0.01  # a year: the slowest rate that a slider of durations offers
_SEARCH_FROM = 20  # choices


def data(**values: Any) -> dict[str, Any]:
    """Keyword arguments that give a component `data-` attributes. All but text is written as JSON."""
    return {f"data-{key}": v if isinstance(v, str) else json.dumps(v, allow_nan=False) for key, v in values.items()}


def aria(**values: Any) -> dict[str, Any]:
    """Keyword arguments that give a component `aria-` attributes. None is left out."""
    texts = {key: str(value).lower() if isinstance(value, bool) else value for key, value in values.items()}
    return {f"aria-{key}": text for key, text in texts.items() if text is not None}


def button(children: Any, edit: Edit, class_name: str = "chip", **more: Any) -> html.Button:
    """A button that makes an edit."""
    return html.Button(children, type="button", className=class_name, **data(edit=edit), **more)


def toggle(text: str, pressed: bool, edit: Edit, label: str | None = None, **more: Any) -> html.Button:
    """A small button that shows whether it is on."""
    return button(text, edit, **aria(pressed=pressed, label=label), **more)


def select(key: str, label: str, value: str | None, choices: Mapping[str, str], edit: Edit, **more: Any) -> dmc.Select:
    """A menu of `choices`, by value. The edit gets the chosen "value", or is looked up in its own "choices"."""
    settings: dict[str, Any] = {
        "data": [{"value": each, "label": text} for each, text in choices.items()],
        "searchable": len(choices) >= _SEARCH_FROM,
        "comboboxProps": {"width": "max-content", "position": "bottom-start", "zIndex": 1300, "keepMounted": False},
    }
    return dmc.Select(
        id={"control": "select", "key": key},
        value=value,
        size="xs",
        allowDeselect=False,
        maxDropdownHeight=480,
        **aria(label=label),
        **data(choose=edit | {"shown": value}),
        **settings | more,
    )


def remembered(context: Context, name: str, label: str, choices: Mapping[str, str], first: str) -> tuple[str, Any]:
    """The choice made in a form's menu, which changes nothing yet, and that menu."""
    chosen = str(context.option(name, "", first))
    chosen = chosen if chosen in choices else first
    return chosen, select(name, label, chosen, choices, {"choices": {each: view(name, "", each) for each in choices}})


def typed(control: Control, verb: str = "number", **more: Any) -> Edit:
    """The edit that reads typed text as a value of this parameter."""
    return {"verb": verb} | {key: control[key] for key in ("path", "label", "unit", "low", "high")} | more


def box(context: Context, key: str, text: str, edit: Edit) -> dmc.TextInput:
    """A box to type in. Text that was refused stays there, to be corrected."""
    key = f"{context.place}:{key}"
    refused = context.said.get("box") == key
    return dmc.TextInput(
        id=key,
        value=str(context.said.get("text")) if refused else text,
        error=refused,
        debounce=True,
        size="xs",
        autoComplete="off",
        spellCheck=False,
        className="box",
        classNames={"input": "number"},
        **aria(label=edit["label"]),
        **data(type=edit | {"box": key}),
    )


def notches(control: Control, value: float) -> list[float]:
    """The round values at which a slider stops: its usual span, widened to hold `value`, which is one of them."""
    low, high = control["usual"]
    if value > high:
        high = min(control["high"], 2 * value)
    if control["log"]:
        stops = np.geomspace(value / 2 if 0 < value < low else low, high, _NOTCHES + 1)
    elif control["unit"] == YEARS and _WHOLE_YEARS_FROM <= high - low <= 2 * _NOTCHES:
        stops = np.arange(np.ceil(min(low, value)), high + 1)
    else:
        step = 10 ** np.floor(np.log10((high - min(low, value)) / (_NOTCHES / 5)))
        stops = step * np.unique(np.round(np.linspace(min(low, value), high, _NOTCHES + 1) / step))
    return sorted({value, *(stop for stop in map(rounded, stops) if control["low"] <= stop <= control["high"])})


def short_label(part: Control) -> str:
    """The label of one of a shape's sliders."""
    return f"{part['label']} (years)" if part["unit"] == YEARS else str(part["label"])


def slider(context: Context, control: Control, *, short: str = "", as_duration: bool = False) -> html.Div:
    """A slider and a box for a number, after a `short` label. A rate may be shown `as_duration`: as one over it."""
    value = float(context.value(control))
    if as_duration and control["unit"] == PER_YEAR and value > 0:
        rates = _LIFELONG, min(control["high"], max(control["usual"][1], 1))
        stops = notches(control | {"log": True, "usual": rates}, value)[::-1]
        text, edit = wording.mean_time(value), typed(control, bare=wording.period_for(1 / value))
    else:
        stops, text, edit = notches(control, value), wording.number(value, 6), typed(control)
    row = track_and_box(context, control, stops, stops.index(value), text, edit)
    if short:
        row.children.insert(0, html.Span(short, className="slider-label"))
    return row


def track_and_box(context: Context, control: Control, stops: list[float], at: int, text: str, edit: Edit) -> html.Div:
    """A slider that runs over the numbers of its `stops`, so that script needs to know no scale and no unit."""
    path = control["path"]
    track = dmc.Slider(
        id={"control": "slider", "key": f"{context.place}:{path}"},
        value=at,
        min=0,
        max=len(stops) - 1,
        updatemode="drag",
        label=None,
        size="xs",
        thumbSize=14,
        thumbLabel=f"{control['label']}, slider",
    )
    texts = [wording.mean_time(stop) for stop in stops] if "bare" in edit else None
    slide = {"path": path, "links": control.get("links"), "stops": stops, "texts": texts}
    return html.Div([track, box(context, path, text, edit)], className="slider", **data(slide=slide))
