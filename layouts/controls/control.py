"""One parameter's control, of whatever type: its heading, help, inputs and messages."""

from collections.abc import Callable
from typing import Any

import numpy as np
from dash import html

from ...models.analysis.parameters.inventory import UNREADABLE
from ...models.scenario import controls, reshaping
from ...models.scenario.controls import Control
from . import inputs, mixing, schedule, wording
from .context import Context, view

Parts = Callable[[Context, Control], list[Any]]


def first_value(control: Control) -> Any:
    """The value with which a parameter starts when it is switched on: its default, or the middle of its usual span."""
    if control["default"] is not None:
        return control["default"]
    if control["type"] == "choice":
        return _started(control, next(iter(control["forms"])), {})
    low, high = control["usual"]
    return reshaping.rounded(np.sqrt(low * high) if control["log"] else (low + high) / 2, 2)


def _number(context: Context, control: Control) -> list[Any]:
    if context.value(control) is None:
        return [inputs.button("Set a number", {"changes": {control["path"]: first_value(control)}})]
    unset = inputs.button("Leave unset", {"changes": {control["path"]: None}})
    return [inputs.slider(context, control), *[unset] * control["optional"]]


def _number_brief(context: Context, control: Control) -> list[Any]:
    value = context.value(control)
    return ["not set" if value is None else f"{wording.number(value)} {control['unit']}"]


def _form_of(context: Context, control: Control) -> str:
    value = context.value(control)
    return str(value.get(control["tag"]) or next((name for name in control["forms"] if name in value), "plain"))


def _started(control: Control, name: str, old: dict[str, Any]) -> dict[str, Any]:
    """A choice's value in the form `name`. Numbers that the old form had too are kept."""
    numbers = [part for part in control["forms"][name]["controls"] if part["type"] == "number"]
    values = {part["path"]: old.get(part["path"], first_value(part)) for part in numbers}
    return values if name == "plain" else {control["tag"]: name, **values}


def _choice(context: Context, control: Control) -> list[Any]:
    path, forms, chosen = control["path"], control["forms"], _form_of(context, control)
    edits = {name: {"changes": {path: _started(control, name, context.value(control))}} for name in forms}
    labels = {name: form["label"] for name, form in forms.items()}
    menu = inputs.select(f"{context.place}:{path}", control["label"], chosen, labels, {"choices": edits})
    return [html.Div(menu, className="toolbar"), _nested(context, control, forms[chosen])]


def _choice_brief(context: Context, control: Control) -> list[Any]:
    return [control["forms"][_form_of(context, control)]["label"]]


def _group(context: Context, control: Control) -> list[Any]:
    included = context.value(control) is not None
    value = None if included else {part["path"]: first_value(part) for part in control["controls"]}
    switch = inputs.toggle(f"Include a {control['label'].lower()}", included, {"changes": {control["path"]: value}})
    return [html.Div(switch, className="row"), *([_nested(context, control, control)] if included else [])]


def _group_brief(context: Context, control: Control) -> list[Any]:
    return ["none" if context.value(control) is None else "included"]


def _nested(context: Context, control: Control, form: dict[str, Any]) -> html.Div:
    return html.Div([build(context, part) for part in controls.inside(control, form)], className="nested")


# By a description's "type": the open control's inputs, and what stands for it while it is folded.
_TYPES: dict[str, tuple[Parts, Parts]] = {
    "number": (_number, _number_brief),
    "schedule": (schedule.body, schedule.brief),
    "mixing": (mixing.body, mixing.brief),
    "choice": (_choice, _choice_brief),
    "group": (_group, _group_brief),
}


def _type_of(control: Control) -> tuple[Parts, Parts]:
    return _TYPES["mixing" if "bands" in control.get("forms", ()) else control["type"]]


def brief(context: Context, control: Control) -> html.Span:
    """A few words on the parameter's value."""
    try:
        return html.Span(_type_of(control)[1](context, control), className="brief")
    except UNREADABLE:
        return html.Span("unreadable", className="brief")


def title(label: str, symbol: str = "", unit: str = "") -> html.Span:
    """A parameter's name, with its symbol and unit."""
    parts: list[Any] = [label, *[html.I(symbol, className="symbol")] * bool(symbol)]
    return html.Span(parts + [html.Span(unit, className="unit")] * (unit not in ("", "relative")), className="name")


def source(text: str | None) -> html.P:
    """Where a value comes from. An edit of the value removes its source."""
    known = text and text.lower() != "illustrative"
    return html.P(f"Source: {text}" if known else "Illustrative: this value has no source.", className="help source")


def messages(context: Context, path: str, *, inner: bool = True) -> list[Any]:
    """What the last edit at `path` was told, and why the scenario is refused if the cause lies there."""
    said, found = context.said, []
    about = str(said.get("path"))
    if said.get("message") and (about == path or (inner and about.startswith(f"{path}."))):
        tone, role = ("error", "alert") if said.get("refused") else ("echo", "status")
        found.append(html.P(str(said["message"]), className=tone, role=role))
    if context.fault and (context.fault.path == path or (inner and context.is_faulty(path))):
        found.append(html.P(wording.sentence(context.fault.message), className="error"))
    return found


def frame(context: Context, path: str, parts: list[Any], *, large: bool = False) -> html.Div:
    """The element that lessons, Present mode and `reveal` know a control by."""
    mark = {"copy" if context.place == "copy" else "path": path}
    kind = "control large" if large else "control"
    return html.Div(parts, id=f"{context.place}:{path}:control", className=kind, **inputs.data(**mark))


def build(context: Context, control: Control, *, unfolded: bool = True, below: tuple[Any, ...] = ()) -> html.Div:
    """The whole control, with components `below` it. In the panel all but numbers fold, and start `unfolded` or not."""
    path, nests = control["path"], control["type"] == "group" or _type_of(control)[0] is _choice
    folds = control["type"] != "number" and context.place == "panel"
    is_open = not folds or context.is_faulty(path) or bool(context.option("open", path, unfolded))
    name = title(control["label"], control["symbol"], control["unit"] if control["type"] == "number" else "")
    heading: Any = html.Div(name, className="heading")
    if folds:
        words = [name] if is_open else [name, brief(context, control)]
        heading = inputs.button(words, view("open", path, not is_open), "heading", **inputs.aria(expanded=is_open))
    if not is_open:
        return frame(context, path, [heading])
    try:
        body = _type_of(control)[0](context, control)
    except UNREADABLE:
        value = None if control["optional"] else first_value(control)
        body = [inputs.button("Replace the unreadable value", {"changes": {path: value}})]
    parts = [
        heading,
        html.P(control["help"], className="help"),
        *body,
        *messages(context, path, inner=not nests),
        *below,
    ]
    return frame(context, path, parts, large=context.place != "copy" and bool(context.option("large", path)))
