"""The control for a schedule: its shape, the curve editor, the shape's sliders and a table of points."""

import contextlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import quote

import numpy as np
from dash import html

from ...models.analysis.parameters import inventory
from ...models.analysis.parameters.inventory import UNREADABLE
from ...models.scenario import controls, countries, reshaping
from ...models.scenario.controls import Control
from ...models.scenario.fields import MAX_POINTS
from ...models.scenario.reshaping import Span, kind_of
from ...models.scenario.typed_numbers import IN_A_YEAR, PER_YEAR
from .. import headline
from . import inputs, tables, wording
from .context import Context, view

_HEIGHTS = ("base", "peak", "low", "high")  # the parts of a shape that have the schedule's own unit
_PLACES = ("centre", "start", "end")  # and those that lie along its axis
_ZOOMS = (5, 20)  # years: the first years of life, and childhood
_SAMPLES = 101
_LOG_FROM = 20  # a curve whose values differ by this ratio starts on a logarithmic axis
_PINS_DRAWN = 4
# What one over a constant rate means, in the users' words.
_DURATIONS = {"recovery": "infectious for", "progression": "AIDS after", "aids_mortality": "survival of"}
_HOW = "Click to add a {}, double-click one to remove it."


@dataclass(frozen=True)
class Drawn:
    """One schedule, and how it is being looked at."""

    context: Context
    control: Control

    @property
    def path(self) -> str:
        return str(self.control["path"])

    @property
    def value(self) -> Any:
        return self.context.value(self.control)

    @property
    def kind(self) -> str:
        return "unset" if self.value is None else kind_of(self.value)

    @cached_property
    def whole(self) -> Span:
        return controls.span(self.context.data, self.control)

    @cached_property
    def heights(self) -> Any:
        """Samples over the whole axis; zeros while the shape is refused, so that its sliders can mend it."""
        with contextlib.suppress(*UNREADABLE):
            return reshaping.sampled(self.value, self.path, np.linspace(*self.whole, _SAMPLES))
        return np.zeros(_SAMPLES)

    @property
    def zooms(self) -> list[Span]:
        first, last = self.whole
        return [*((first, first + years) for years in _ZOOMS if first + years < last), self.whole]

    @property
    def span(self) -> Span:
        oldest = max((dose["age"] for dose in self.value["doses"]), default=0) if self.kind == "doses" else np.inf
        usual = next((zoom for zoom in self.zooms if zoom[1] > oldest), self.whole)
        return next((zoom for zoom in self.zooms if zoom[1] == self.context.option("zoom", self.path)), usual)

    @property
    def has_duration(self) -> bool:
        """Whether one over this rate is a time that people speak of, and is finite at every age."""
        timed = self.path in _DURATIONS or self.control.get("timed", False)
        return timed and self.control["unit"] == PER_YEAR and self.kind != "doses" and bool(self.heights.min() > 0)

    @property
    def period(self) -> str:
        """The unit in which it is shown as a mean duration, or "" while it is shown as a rate."""
        chosen = self.context.option("duration", self.path, self.control.get("timed", False))
        return wording.period_for(1 / self.heights.min()) if chosen and self.has_duration else ""

    @property
    def log(self) -> bool:
        wide = self.control["log"] and 0 < self.heights.min() < self.heights.max() / _LOG_FROM
        return self.kind != "doses" and bool(self.context.option("log", self.path, wide))


def brief(context: Context, control: Control) -> list[Any]:
    """What stands for the schedule while it is folded: a few words, and a thumbnail."""
    drawn = Drawn(context, control)
    if drawn.kind in ("unset", "doses", "constant"):
        return [_in_words(drawn)]
    tops = 17 - 15 * drawn.heights[::2] / (drawn.heights.max() or 1)
    line = " ".join(f"{x},{top:.0f}" for x, top in enumerate(tops))
    image = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 50 19"><polyline points="{line}" fill="none" stroke="black" stroke-width="1.5"/></svg>'  # noqa: E501
    style = {"maskImage": f'url("data:image/svg+xml,{quote(image)}")'}
    return [_in_words(drawn), html.Span(className="thumbnail", style=style)]


def _in_words(drawn: Drawn) -> str:
    value = drawn.value
    if drawn.kind == "country":
        return f"{countries.names()[value['code'].upper()]}, {value['year']}"
    if drawn.kind == "doses":
        doses = value["doses"]
        if len(doses) == 1:
            return f"{wording.percent(doses[0]['coverage'])} at {wording.duration(doses[0]['age'])}"
        return f"{len(doses)} doses" if doses else "none"
    if drawn.kind != "constant":
        return "not set" if value is None else ""
    if drawn.has_duration:
        return f"{_DURATIONS.get(drawn.path, '')} {wording.mean_time(value)}".strip()
    return wording.number(value) if value else "none"


def body(context: Context, control: Control) -> list[Any]:
    """The open control."""
    drawn = Drawn(context, control)
    kinds = {"unset": "Not set"} if control["optional"] else {}
    kinds |= {"constant": "Constant"} | {kind: form["label"] for kind, form in control["forms"].items()}
    edit = {"verb": "shape", "path": drawn.path}
    menu = inputs.select(f"{context.place}:{drawn.path}", f"{control['label']}: shape", drawn.kind, kinds, edit)
    if drawn.kind == "unset":
        return [html.Div(menu, className="toolbar")]
    tabled = drawn.kind != "doses" and context.option("table", drawn.path, False)
    tools = [menu, *_duration_toggle(drawn)]
    if drawn.kind != "doses":
        label = f"Table for {control['label']}"
        tools.append(inputs.toggle("Table", tabled, view("table", drawn.path, not tabled), label))
    pins = _pinned(drawn)
    spec = _editor(drawn) | {"pinned": pins}
    editor = html.Div(id=f"{context.place}:{drawn.path}:curve", className="editor", **inputs.data(curve=spec))
    parts = [
        html.Div([*tools, *enlarger(context, control)], className="toolbar"),
        *_level(drawn),
        editor,
        _axis_tools(drawn),
    ]
    parts += [html.P(_HOW.format("dose" if drawn.kind == "doses" else "point"), className="help how")]
    parts += [_key(context, pins), *_settings(drawn)]
    if tabled:
        parts.append(
            tables.points(context, control, reshaping.points_of(drawn.value, drawn.path, drawn.whole), drawn.period)
        )
    return parts


def enlarger(context: Context, control: Control) -> list[Any]:
    """The button that widens the panel for one editor. A tab's copy has none."""
    large = context.option("large", control["path"], False)
    edit, label = view("large", control["path"], not large), f"Enlarge the editor of {control['label']}"
    return [inputs.toggle("⤢", large, edit, label, title=label)] if context.place != "copy" else []


def _duration_toggle(drawn: Drawn) -> list[Any]:
    shown = bool(drawn.period)
    hint = "Show one over the rate: the mean time that the step takes"
    return [inputs.toggle("Duration", shown, view("duration", drawn.path, not shown), title=hint)] * drawn.has_duration


def _axis_tools(drawn: Drawn) -> html.Div:
    ages = drawn.control["axis"] == "age"
    tools: list[Any] = [html.Span("Ages" if ages else "Years", className="help")]
    for zoom in drawn.zooms:
        text = "All" if zoom == drawn.whole else f"{zoom[0]:g}–{zoom[1]:g}"
        tools.append(inputs.toggle(text, zoom == drawn.span, view("zoom", drawn.path, zoom[1])))
    if drawn.kind != "doses":
        label = f"Log axis for {drawn.control['label']}"
        tools.append(inputs.toggle("Log", drawn.log, view("log", drawn.path, not drawn.log), label))
    return html.Div(tools, className="axis-tools")


def _key(context: Context, pins: list[dict[str, Any]]) -> html.P:
    """What stands behind the curve. The style sheet shows a shading's entry only while the editor has drawn it."""
    symbol = headline.r_symbol(context.scenario) if context.scenario else "R₀"
    shadings = [html.Span(f"a rise here {verb} {symbol}", className=verb) for verb in ("raises", "lowers")]
    names = [html.Span(pin["name"], className=f"pinned pin-{pin['number']}") for pin in pins]
    return html.P([*shadings, *names], className="drawing-key help")


def _editor(drawn: Drawn) -> dict[str, Any]:
    """What assets/widgets/curve.js needs besides the scenario. Its type `CurveSpec` explains each key."""
    control, doses = drawn.control, drawn.kind == "doses"
    table = reshaping.tabulated(drawn.value, drawn.path)
    if isinstance(table, dict) and len(table.get("at") or table.get("doses") or ()) > MAX_POINTS:
        raise ValueError("too many points to draw")
    handles = list(drawn.whole)
    with contextlib.suppress(*UNREADABLE):
        handles = [] if doses else [x for x, _ in reshaping.points_of(table, drawn.path, drawn.whole)]
    return {
        "path": drawn.path,
        "label": control["label"],
        "links": control.get("links"),
        "table": table,
        "handles": handles,
        "span": drawn.span,
        "axis": f"{wording.sentence(control['axis'])} (years)",
        "log": drawn.log,
        "most": 1 if doses else control["high"],
        "typical": 1 if doses else control["usual"][1],
        "inAYear": IN_A_YEAR.get(drawn.period, 0),
        "unit": f"{drawn.period}s" if drawn.period else "coverage" if doses else control["unit"],
    }


def _pinned(drawn: Drawn) -> list[dict[str, Any]]:
    """The same schedule in each pinned scenario where it differs. Doses and rates do not share an axis."""
    found, pins = [], drawn.context.data.get("pinned")
    for number, pin in enumerate(pins[:_PINS_DRAWN] if isinstance(pins, list) else []):
        with contextlib.suppress(*UNREADABLE):  # the Compare tab says what is wrong with a pin
            same = inventory.find(pin, drawn.path)
            theirs = Context(pin, {}).value(same)
            comparable = same["label"] == drawn.control["label"] and (kind_of(theirs) == "doses") == (
                drawn.kind == "doses"
            )
            if comparable and theirs != drawn.value:
                reshaping.sampled(theirs, drawn.path, [0])  # refuses what the editor could not draw
                name = str(pin.get("name") or f"Pinned {number + 1}")
                found.append({"number": number, "name": name, "table": reshaping.tabulated(theirs, drawn.path)})
    return found


def _level(drawn: Drawn) -> list[Any]:
    """The slider of a constant. It stands above the curve, as it is what most people want."""
    if drawn.kind != "constant":
        return []
    short = "Mean duration" if drawn.period else "At every age" if drawn.control["axis"] == "age" else "Throughout"
    row = inputs.slider(drawn.context, drawn.control, short=short, as_duration=bool(drawn.period))
    glossed = drawn.has_duration and not drawn.period
    return [row, *[html.P(f"That is, {_in_words(drawn)} on average.", className="help")] * glossed]


def _settings(drawn: Drawn) -> list[Any]:
    """The inputs that belong to the shape."""
    context, control = drawn.context, drawn.control
    if drawn.kind in ("constant", "country"):
        return country(context, control, drawn.path) if drawn.kind == "country" else []
    rows = [tables.doses(context, control)] if drawn.kind == "doses" else []
    for part in controls.inside(control, control["forms"][drawn.kind]):
        name = part["path"].rpartition(".")[2]
        if part["type"] == "number":
            part = part | {key: control[key] for key in ("unit", "low", "high", "usual", "log") if name in _HEIGHTS}
            part = part | ({"usual": drawn.whole} if name in _PLACES else {})
            named = part | {"label": f"{control['label']}: {part['label'].lower()}"}
            rows.append(inputs.slider(context, named, short=inputs.short_label(part), as_duration=bool(drawn.period)))
    return rows


def country(context: Context, control: Control, key: str) -> list[Any]:
    """The menus of a value that comes from a country, and its source. `key` is the table's name in `countries`."""
    value, path = context.value(control), control["path"]
    code, prefix = value["code"].upper(), f"{context.place}:{path}"
    menus = [
        inputs.select(
            f"{prefix}.code",
            f"{control['label']}: country",
            code,
            countries.names(),
            {"verb": "set", "path": f"{path}.code"},
        )
    ]
    if "year" in value:
        years = {str(year): str(year) for year in countries.YEARS}
        edit = {"choices": {text: {"changes": {f"{path}.year": int(text)}} for text in years}}
        menus.append(
            inputs.select(f"{prefix}.year", f"{control['label']}: year", str(value["year"]), years, edit, w="5rem")
        )
    source = countries.provenance(code, key, bool(value.get("by_age")))
    return [
        html.Div(menus, className="toolbar"),
        html.P(f"{source['source']}. Licence: {source['licence']}.", className="help source"),
    ]
