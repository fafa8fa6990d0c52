"""A natural history's controls that set no single parameter: births, campaigns, kinds of population and season."""

import datetime
from collections.abc import Callable
from typing import Any

from dash import html

from ...models.analysis.parameters import inventory
from ...models.families.compartments.events import DatedCampaign
from ...models.scenario.controls import value_at
from ...models.scenario.reshaping import FIRST_DOSE, kind_of
from ...models.scenario.typed_numbers import IN_A_YEAR, YEARS
from . import control, inputs, tables, wording
from .context import Context

# The keys of a scenario that each section's extras stand for.
PATHS = {"Births": ["births"], "Population": ["population"], "Seasons": ["season"], "Vaccination": ["vaccination"]}

_POPULATIONS = {
    "stable": "Growing or shrinking at its own rates",
    "stationary": "Stationary: births replace deaths",
    "pyramid": "A pyramid, held fixed",
}
_SEASONS = {"none": "None", "wave": "A smooth wave", "terms": "School terms"}
_CAMPAIGN_COLUMNS = {"time": "Year", "from_age": "From age", "to_age": "To age", "coverage": "Protected"}
_FIRST_SWING = 0.2  # illustrative
_FIRST_TERMS = [[0.02, 0.27], [0.32, 0.55], [0.68, 0.97]]  # illustrative: three terms, with a long break in August
_NEW_YEAR = datetime.date(2001, 1, 1)  # of a year with 365 days


def of(context: Context, section: str) -> list[Any]:
    """What an open section has besides its parameters' own controls."""
    if context.data["model"] != inventory.COMPARTMENTS or section not in _SECTIONS:
        return []
    try:
        return _SECTIONS[section](context)
    except inventory.UNREADABLE:  # the message above the results says what is wrong
        return []


def summary(context: Context, section: str) -> str:
    """A few words for a folded section, where those of its first curve would not do."""
    if context.data["model"] != inventory.COMPARTMENTS or section not in ("Seasons", "Vaccination", "Births"):
        return ""
    try:
        if section == "Seasons":
            return _SEASONS[_kind_of_season(context)].lower()
        history = inventory.unchecked(context.data)
        if section == "Vaccination":
            return "" if history.vaccination_paths else "none"
        starts = ", ".join(dict.fromkeys(birth.child for birth in history.births))
        return f"some begin in {starts}" if starts else f"all begin in {history.names[0]}"
    except inventory.UNREADABLE:
        return "unreadable"


def _titled(context: Context, path: str, label: str, parts: list[Any]) -> html.Div:
    heading = html.Div(control.title(label), className="heading")
    return control.frame(context, f"{path}:kind", [heading, *parts, *control.messages(context, path, inner=False)])


def _vaccination(context: Context) -> list[Any]:
    if inventory.unchecked(context.data).vaccination_paths:
        return []
    add = inputs.button("Add a vaccine", {"verb": "programme", "value": {"kind": "doses", "doses": [FIRST_DOSE]}})
    return [control.frame(context, "vaccination", [html.Div(add, className="row")])]


def _campaigns(context: Context) -> list[Any]:
    campaigns, described, cells = context.data.get("campaigns", []), inventory.parameters(context.data), []
    for row in range(len(campaigns)):
        for key in _CAMPAIGN_COLUMNS:
            part = described[f"campaigns.{row}.{key}"]
            cells.append(tables.cell(context, part, f"{part['label']}, campaign {row + 1}"))
        cells.append(tables.remover(f"campaign {row + 1}", {"verb": "remove", "path": "campaigns", "row": row}))
    added = [*campaigns, DatedCampaign().model_dump()]
    add = inputs.button("Add a campaign", {"verb": "set", "path": "campaigns", "value": added})
    parts = [
        html.Div(control.title("Campaigns"), className="heading"),
        html.P(
            "Each vaccinates once, that many years into the run. They leave R₀ and the states alone.", className="help"
        ),
        tables.grid(list(_CAMPAIGN_COLUMNS.values()), cells, [add]) if campaigns else html.Div(add, className="row"),
    ]
    return [control.frame(context, "campaigns", [*parts, *control.messages(context, "campaigns")])]


def _population(context: Context) -> list[Any]:
    value, place = context.data.get("population", "stationary"), context.data.get("mortality")
    edits: dict[str, Any] = {kind: {"verb": "set", "path": "population", "value": kind} for kind in _POPULATIONS}
    edits["pyramid"]["value"] = place if kind_of(place) == "country" else 1
    chosen = value if isinstance(value, str) else "pyramid"
    menu = inputs.select(f"{context.place}:population:kind", "Age structure", chosen, _POPULATIONS, {"choices": edits})
    return [_titled(context, "population", "Age structure", [html.Div(menu, className="toolbar")])]


def _kind_of_season(context: Context) -> str:
    if value_at(context.data, "season.terms"):
        return "terms"
    return "wave" if value_at(context.data, "season.transmission_amplitude") else "none"


def _season(context: Context) -> list[Any]:
    swing, terms = (value_at(context.data, f"season.{key}") for key in ("transmission_amplitude", "terms"))
    chosen = _kind_of_season(context)
    changes: dict[str, dict[str, Any]] = {
        "none": {"transmission_amplitude": 0, "terms": None},
        "wave": {"transmission_amplitude": swing or _FIRST_SWING, "terms": None},
        "terms": {"transmission_amplitude": swing or _FIRST_SWING, "terms": _FIRST_TERMS, "transmission_peak": 0},
    }
    edits = {kind: {"changes": {f"season.{key}": v for key, v in each.items()}} for kind, each in changes.items()}
    menu = inputs.select(f"{context.place}:season:kind", "Kind of season", chosen, _SEASONS, {"choices": edits})
    parts = [html.Div(menu, className="toolbar"), *(_terms(context, terms) if terms else [])]
    return [_titled(context, "season", "Kind of season", parts)]


def _terms(context: Context, terms: list[list[float]]) -> list[Any]:
    yearly, cells = value_at(context.data, "season.period") in (None, 1), []
    for row, term in enumerate(terms):
        for end, word in enumerate(("Start", "End")):
            path = f"season.terms.{row}.{end}"
            about = {
                "path": path,
                "label": f"{word} of term {row + 1}",
                "unit": YEARS if yearly else "",
                "low": 0,
                "high": 1,
            }
            cells.append(inputs.box(context, path, wording.number(term[end]), inputs.typed(about)))
        cells.append(
            tables.remover(f"term {row + 1}", {"verb": "remove", "path": "season.terms", "row": row}, len(terms) == 1)
        )
    dates = ", ".join(" to ".join(map(_date, term)) for term in sorted(terms))
    explained = "As fractions of the period." + (f" Schools are open from {dates}." if yearly else "")
    below = [inputs.button("Add a break", {"verb": "split-term", "path": "season.terms"})]
    return [
        tables.grid(["From", "To"], cells, below),
        html.P(explained, className="help"),
        *control.messages(context, "season.terms"),
    ]


def _date(fraction: float) -> str:
    day = _NEW_YEAR + datetime.timedelta(days=min(fraction * IN_A_YEAR["day"], IN_A_YEAR["day"] - 1))
    return f"{day.day} {day:%b}"


def _births(context: Context) -> list[Any]:
    history, described = inventory.unchecked(context.data), inventory.parameters(context.data)
    rows = []
    for row, birth in enumerate(history.births):
        remove = inputs.button(
            "Remove", {"verb": "remove", "path": "births", "row": row}, **inputs.aria(label=f"Remove: {birth.shown}")
        )
        below = html.Div([control.source(birth.source), remove], className="row spread")
        rows.append(control.build(context, described[f"births.{row}.share"], below=(below,)))
    names = dict(zip(history.names, history.names, strict=True))
    infected = next(each.name for each in history.compartments if each.infected)
    parent, parents = inputs.remembered(context, "birth-parent", "Parent's compartment", names, infected)
    child, children = inputs.remembered(context, "birth-child", "Child's compartment", names, infected)
    add = inputs.button(
        "Add",
        {"verb": "add-birth", "path": "births", "parent": parent, "child": child},
        **inputs.aria(label="Add the birth"),
    )
    form = html.Div(["Parents in", parents, "bear", children, add], className="row form")
    rest = html.P(f"All other newborns begin in {history.names[0]}.", className="help")
    return [*rows, _titled(context, "births", "Where newborns begin", [form, rest])]


_SECTIONS: dict[str, Callable[[Context], list[Any]]] = {
    "Vaccination": _vaccination,
    "Campaigns": _campaigns,
    "Population": _population,
    "Seasons": _season,
    "Births": _births,
}
