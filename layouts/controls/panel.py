"""The panel: the model, then a section for each `About.section` of its parameters."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from ...models.analysis.parameters import inventory
from ...models.families.interface import MODELS
from ...models.scenario.base import STRENGTH
from ...models.scenario.controls import Control, value_at
from ...models.scenario.reshaping import rounded
from . import control, history, history_settings, inputs, pickers, wording
from .context import OPTIONS, Context, within

TRANSMISSION = "Transmission"
_ORDER = (
    TRANSMISSION,
    "Course of infection",
    "Recovery",
    "Vaccination",
    "Seasons",
    "Outside source",
    "Births",
    "Population",
    "Run",
)
ELSEWHERE = (
    "Harm",
    "Outbreak",
    "Survey",
    "",
)  # tabs show these sections' controls, and the flow diagram those with no section
R0 = {"path": "r0", "label": "R₀", "unit": "", "low": 0, "high": 1e4}
_R0_STOPS = sorted(
    {rounded(stop, 2 if stop < 10 else 3) for stop in np.r_[np.geomspace(0.2, 10, 120), np.arange(10, 30.5, 0.5)]}
)


def panel(context: Context) -> list[Any]:
    """The children of the panel."""
    described = list(inventory.parameters(context.data).values())
    names = dict.fromkeys([*_ORDER, *(each["section"] for each in described)])
    sections = [_section(context, name, described) for name in names if name not in ELSEWHERE]
    return [_model(context), *history.section(context), *(section for section in sections if section is not None)]


def _copied(context: Context, path: str) -> list[Any]:
    described = inventory.parameters(context.data)
    if path in described:
        return [control.build(context, described[path], below=_sourced(context, described[path]))]
    if path == "vaccination":
        programme = [each for each in described.values() if each["section"] == "Vaccination"]
        return _copied(context, programme[0]["path"]) if programme else history_settings.of(context, "Vaccination")
    return history_settings.of(context, "Campaigns") if path == "campaigns" else []


def copy(context: Context, path: str) -> html.Div:
    """One control, for a tab. In a natural history, "vaccination" is its programme and "campaigns" their list."""
    parts = _copied(replace(context, place="copy"), path)
    # Script moves the inner element into the tab. React only ever removes the outer one.
    return html.Div(html.Div(parts, id=f"copy:{path}:moved"), id=f"copy:{path}:home", **inputs.data(home=path))


def _model(context: Context) -> html.Div:
    titles = {name: model.title for name, model in MODELS.items()}
    menu = pickers.picker("model", "Model", context.data["model"], titles, "")
    hint = "The same results, with a flow diagram to which you can add latency, waning, carriers and more"
    extend = inputs.button(
        "Extend this model", {"verb": "model", "value": inventory.COMPARTMENTS, "carry": True}, title=hint
    )
    extendable = "vaccination" in inventory.parameters(context.data)
    return html.Div([menu, *[extend] * extendable], className="model", id="model-row")


def _r0(context: Context) -> html.Div:
    """R₀ is no part of a scenario: the browser passes on the latest result's, and asking for one sets the strength."""
    latest = context.options.get("r0")
    at, text = 0, ""
    if isinstance(latest, int | float) and context.scenario is not None:
        at, text = int(np.abs(np.subtract(_R0_STOPS, latest)).argmin()), wording.number(latest)
    row = inputs.track_and_box(context, R0, _R0_STOPS, at, text, inputs.typed(R0, "r0"))
    heading = html.Div(control.title("Reproduction number", "R₀", "without vaccination"), className="heading")
    explained = html.P("Sets the strength once. Later edits move R₀.", className="help")
    return control.frame(context, "r0", [heading, explained, row, *control.messages(context, "r0")])


def _lead(own: list[Control]) -> Control | None:
    """The control that stands for a section, and is unfolded with it: its first curve."""
    return next((each for each in own if each["type"] == "schedule"), own[0] if own else None)


def _ranked(context: Context, name: str, described: list[Control]) -> list[Control]:
    """A section's controls. Twins of a vaccination programme are edited through the first of them."""
    own = [each for each in described if each["section"] == name]
    paths = [each["path"] for each in own]
    own = [each for at, each in enumerate(own) if not set(each.get("links", {}).get("twins", ())) & set(paths[:at])]
    if name != TRANSMISSION:
        return own
    usual = context.listed("strength_range")
    own = [each | {"usual": usual} if each["path"] == STRENGTH and usual else each for each in own]
    # A curve comes straight after R₀, so that a small screen shows one without scrolling.
    lead = _lead(own)
    return sorted(own, key=lambda each: (each is not lead, each["path"] != STRENGTH, each["type"] != "schedule"))


def _section(context: Context, name: str, described: list[Control]) -> html.Div | None:
    own, summary = _ranked(context, name, described), history_settings.summary(context, name)
    if not own and not summary:
        return None
    paths = [each["path"] for each in own] + history_settings.PATHS.get(name, [])
    revealed = [str(path) for path in context.listed("revealed")]
    elsewhere = [path for path in revealed if not any(within(path, each) for each in paths)]
    wanted = elsewhere != revealed or any(map(context.is_faulty, paths))
    is_open = wanted or bool(context.option("section", name, name == TRANSMISSION))
    lead = _lead(own)
    words: list[Any] = [name]
    if not is_open:
        words.append(control.brief(context, lead) if lead and not summary else html.Span(summary, className="brief"))
    folding = {"options": {f"{OPTIONS}.section:{name}": not is_open, f"{OPTIONS}.revealed": elsewhere}}
    parts: list[Any] = [html.H2(inputs.button(words, folding, "heading", **inputs.aria(expanded=is_open)))]
    if is_open:
        parts += [*([_r0(context)] if name == TRANSMISSION else []), *history_settings.of(context, name)]
        for each in own:
            unfolded = each is lead or _is_chosen(context, each)
            parts.append(control.build(context, each, unfolded=unfolded, below=_sourced(context, each)))
    return html.Div(parts, id=f"section:{name}", className="section", **inputs.data(section=name))


def _sourced(context: Context, each: Control) -> tuple[Any, ...]:
    source = each.get("links", {}).get("source")
    return (control.source(value_at(context.data, source)),) if source else ()


def _is_chosen(context: Context, each: Control) -> bool:
    """Whether a control starts unfolded although it is not its section's first curve."""
    if each["type"] == "choice":
        return "bands" not in each["forms"]
    return each["section"] == TRANSMISSION and isinstance(value_at(context.data, each["path"]), dict)
