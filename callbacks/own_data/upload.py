"""The Data dialog. The file stays in the browser and is sent again with each choice; nothing changes until Apply.

Small callbacks write what the user asks for to the store "data-asked", and only that store sends the file.
"""

import base64
import re
from typing import Any

import numpy as np
from dash import ALL, Input, Output, State, ctx, dcc, html, no_update, set_props

from ... import models
from ...layouts import blocks
from ...layouts.blocks import Block, Updates
from ...layouts.data import dialog
from ...layouts.data.sheet import ROLES, column_roles, sheet
from ...layouts.parts import Tool
from ...models import InputError, Scenario, SolverError
from ...models.analysis import endemic
from ...models.analysis.fitting.serology import check_surveyable
from ...models.families.interface import MODELS
from ...models.scenario.demography import population
from ...models.scenario.origins import with_origin
from ...models.tables import KINDS, Ambiguous, Reading
from ...models.tables.cells.grid import letters
from ...models.tables.choices import PLUS
from ...models.tables.choose.contacts import Population
from ...models.tables.files import examine
from ..wiring import action, edit, explain

_STORES = html.Div([dcc.Store(id=f"data-{name}") for name in ("asked", "shown", "result")])
TOOL = Tool("data", "Data", dialog.DIALOG, size="74rem", slots={"page": _STORES})

READING_SECONDS = 20  # of work: a file of 10 MB takes several times what other requests may
_PATHS = {"life-table": "mortality", "fertility": "fertility", "contacts": "transmission.mixing", "survey": "survey"}
_COLUMN_ROLES = {role for roles in ROLES.values() for role in roles}
_LONGEST_NAME, _LONGEST_OPTION = 200, 2000
_NOT_UNDERSTOOD = "The file or its choices did not arrive whole. Choose it again."


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _update(updates: Updates) -> None:
    for id, props in updates.items():
        set_props(id, props)


def _ask(asked: Any, **changes: Any) -> None:
    """Have the file read again. The count makes each request differ from the last."""
    count = _mapping(asked).get("count")
    data = _mapping(asked) | changes | {"count": count + 1 if isinstance(count, int) else 1}
    _update({"data-asked": {"data": data}, "data-apply": {"disabled": True}})
    set_props("data-status", {"children": dialog.under_way() if data.get("name") else None})


def _forget_file() -> None:
    set_props("data-file", {"contents": None, "filename": None, "last_modified": None})


@action(Input("data-file", "last_modified"), Input("data-file", "filename"), State("data-asked", "data"))
def take_file(_: Any, names: Any, asked: Any) -> None:
    if isinstance(names, list) and names:
        name = "".join(filter(str.isprintable, PLUS.join(map(str, names))))[:_LONGEST_NAME]
        set_props("data-text", {"value": ""})
        _ask(asked, name=name or "File", pasted=False, options={})


@action(Input("data-text", "value"), State("data-asked", "data"))
def take_text(text: Any, asked: Any) -> None:
    if isinstance(text, str) and text.strip():
        _forget_file()
        _ask(asked, name=dialog.PASTED, pasted=True, options={})
    elif _mapping(asked).get("pasted"):
        _ask(asked, name=None, pasted=False, options={})


@action(Input("data-kind", "value"), State("data-asked", "data"))
def take_kind(kind: Any, asked: Any) -> None:
    if kind in KINDS and kind != _mapping(asked).get("kind"):
        _ask(asked, kind=kind, options={})


@action(
    Output("data-kind", "value"), Input("data-dialog", "opened"), State("options", "data"), State("data-asked", "data")
)
def take_opening(opened: Any, options: Any, asked: Any) -> Any:
    """A button elsewhere may say what is wanted; and the scenario may have changed since the last preview."""
    kind = _mapping(options).get("data.kind")
    if opened and kind in KINDS:
        edit(options={"data.kind": None})
        if kind != _mapping(asked).get("kind"):
            return kind
    if opened and _mapping(asked).get("name"):
        _ask(asked)
    return no_update


def with_choice(options: dict[str, Any], order: list[str], name: str, value: str) -> dict[str, Any]:
    """The user's options with one changed. Those decided after it may no longer exist, and are dropped.

    The roles of columns are kept within a sheet, so that they can be given in any order.
    """
    earlier = order[: order.index(name)] if name in order else order
    kept = {*earlier, *(_COLUMN_ROLES if name != "sheet" else ())} - {name}
    others = {key: old for key, old in options.items() if key in kept and not (name in _COLUMN_ROLES and old == value)}
    return others | ({name: value} if value else {})


def _choose(asked: Any, shown: Any, name: str, value: str) -> None:
    order = list(_mapping(_mapping(shown).get("choices")))
    _ask(asked, options=with_choice(_mapping(_mapping(asked).get("options")), order, name, value))


_WHAT_STANDS = (State("data-asked", "data"), State("data-shown", "data"))


# Dash also calls these three when their fields are drawn, so each looks for a difference from what was drawn.
@action(Input({"type": "data-choice", "name": ALL, "part": ALL}, "value"), *_WHAT_STANDS)
def take_choice(_: Any, asked: Any, shown: Any) -> None:
    now: dict[str, list[str]] = {}
    for field in ctx.inputs_list[0]:
        values = field.get("value") if isinstance(field.get("value"), list) else [field.get("value")]
        now.setdefault(field["id"]["name"], []).extend(str(value) for value in values if value)
    drawn = _mapping(_mapping(shown).get("choices"))
    if changed := [name for name, values in now.items() if name in drawn and values != drawn[name]]:
        _choose(asked, shown, changed[0], PLUS.join(now[changed[0]]))


@action(Input({"type": "data-role", "column": ALL}, "value"), *_WHAT_STANDS)
def take_role(_: Any, asked: Any, shown: Any) -> None:
    drawn = _mapping(_mapping(shown).get("roles"))
    for field in ctx.inputs_list[0]:
        column, role = field["id"]["column"], field.get("value")
        if isinstance(role, str) and role != drawn.get(column):
            return _choose(asked, shown, role, f"column {column}")


@action(
    Input({"type": "data-row", "row": ALL}, "n_clicks"),
    Input({"type": "data-forget", "all": ALL}, "n_clicks"),
    *_WHAT_STANDS,
)
def take_click(_rows: Any, _forget: Any, asked: Any, shown: Any) -> None:
    if len(ctx.triggered) == 1 and ctx.triggered[0]["value"] and (button := _mapping(ctx.triggered_id)):
        if "row" in button:
            _choose(asked, shown, "age", f"row {button['row']}")
        else:
            _ask(asked, options={})


@action(Input("graph-titres", "clickData", allow_optional=True), *_WHAT_STANDS)
def take_cutoff(click: Any, asked: Any, shown: Any) -> None:
    points = _mapping(click).get("points")
    least = _mapping(points[0]).get("customdata") if isinstance(points, list) and points else None
    if isinstance(least, int | float):
        _choose(asked, shown, "cutoff", f"{least:.12g}")


def _sources(asked: dict[str, Any], contents: Any, text: Any) -> list[bytes]:
    """Always bytes: the readers would take a string for the name of a file on the server."""
    try:
        if asked.get("pasted"):
            return [str.encode(text, errors="replace")]
        return [base64.b64decode(str.partition(file, ";base64,")[2], validate=True) for file in contents or [None]]
    except (TypeError, ValueError):
        raise InputError(_NOT_UNDERSTOOD) from None


def _options(asked: dict[str, Any]) -> dict[str, Any]:
    options = _mapping(asked.get("options"))
    if not all(isinstance(value, str) and len(value) <= _LONGEST_OPTION for value in options.values()):
        raise InputError(_NOT_UNDERSTOOD)
    return options


def _valid(scenario: Any) -> Scenario | None:
    try:
        return Scenario.from_dict(scenario)
    except InputError:  # the table may be what mends the scenario
        return None


def _shares(scenario: Scenario | None) -> Population | None:
    if scenario is None:
        return None
    people = population(scenario)
    return lambda starts: people.shares(np.append(starts, max(people.end, starts[-1]) + 1))


def _effects(before: Scenario, path: str, value: dict[str, Any]) -> list[Block]:
    """What applying the table would do to the scenario. Raises InputError if its model has no place for it."""
    if path == "survey":
        check_surveyable(before)
    elif path == "fertility" and path not in type(before).model_fields:
        raise InputError(f"The model “{MODELS[before.model].title}” has no fertility. Choose another model first.")
    after = before.replace({path: value})
    if path == "survey":
        oldest = max(value["age"])
        return [dialog.too_old(oldest, before.max_age)] if oldest > before.max_age else []
    try:
        return [dialog.r0_change(*(endemic.r0_alone(each.unvaccinated()) for each in (before, after)))]
    except SolverError:  # a preview stands without it
        return []


def _result(kind: str, name: str, reading: Reading, scenario: Scenario | None) -> tuple[Any, list[Block]]:
    """What Apply would write, if it can, and what that would do."""
    path, value = _PATHS[kind], reading.value
    if kind == "survey":
        groups = [choice.taken for choice in reading.choices if choice.name == "group" and choice.taken]
        value = value | {"name": ", ".join([name, *groups])[:_LONGEST_NAME]}
    try:
        effects = _effects(scenario, path, value) if scenario else []
    except InputError as error:
        return None, [blocks.text(f"This cannot be applied. {explain(error)}", "error")]
    return {"kind": kind, "name": name, "value": value, "origin": dialog.origin(name, reading)}, effects


def _table_preview(kind: str, asked: dict[str, Any], sources: list[bytes], scenario: Scenario | None) -> Updates:
    attempt = examine(kind, sources, _options(asked), _shares(scenario) if kind == "contacts" else None)
    record, outcome = attempt.record, attempt.outcome
    shown = {
        "choices": {name: dialog.parts_of(choice, record.options) for name, choice in record.choices.items()},
        "roles": {letters(number): role for number, role in column_roles(kind, record).items()},
    }
    if isinstance(outcome, Reading):
        result, effects = _result(kind, str(asked["name"]), outcome, scenario)
        children = dialog.outcome(kind, outcome, record, effects)
    else:
        asks = isinstance(outcome, Ambiguous)
        message = blocks.text(getattr(outcome, "question", str(outcome)), "warning" if asks else "error")
        result, children = None, [message, *dialog.titres(record)]
    return {
        "data-cells": {"children": [*sheet(kind, record), dialog.choices(kind, record)] if record.choices else None},
        "data-outcome": {"children": children},
        "data-shown": {"data": shown},
        "data-result": {"data": result},
        "data-apply": {"children": dialog.KINDS[kind].apply, "disabled": result is None},
        "data-keep": {"display": "block" if kind == "contacts" and result else "none"},
    }


def _scenario_preview(name: str, source: bytes) -> Updates:
    scenario = models.read_scenario(source)
    return {
        "data-outcome": {"children": dialog.scenario_outcome(scenario)},
        "data-result": {"data": {"kind": "scenario", "name": name, "value": scenario.to_dict()}},
        "data-apply": {"children": dialog.OPEN, "disabled": False},
    }


def preview(asked: dict[str, Any], contents: Any, text: Any, scenario: Any) -> Updates:
    """The dialog's new contents, for the file (`contents`) or the pasted `text` and what is `asked` of it."""
    name, kind = str(asked.get("name") or ""), dialog.KINDS.get(str(asked.get("kind")))
    empty: Updates = {f"data-{part}": {"children": None} for part in ("status", "cells", "outcome")}
    empty |= {
        "data-name": {"children": name if name and not asked.get("pasted") else dialog.NO_FILE},
        "data-hint": {"children": kind.hint if kind else dialog.HINT},
        "data-apply": {"children": kind.apply if kind else dialog.APPLY, "disabled": True},
        "data-keep": {"display": "none"},
        "data-shown": {"data": None},
        "data-result": {"data": None},
    }
    if not name:
        return empty
    try:
        sources = _sources(asked, contents, text)
        if name.lower().endswith(".json") or re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"', sources[0][:200]):
            return empty | _scenario_preview(name, sources[0])
        if kind is None:
            return empty | {"data-status": {"children": blocks.text(dialog.WHICH_KIND, "warning")}}
        return empty | _table_preview(asked["kind"], asked, sources, _valid(scenario))
    except (InputError, SolverError) as error:
        return empty | {"data-status": {"children": blocks.text(explain(error), "error")}}


# Outputs, and not `set_props`, because Dash then drops an answer that a newer request has overtaken.
_PREVIEWED = [
    *(Output(f"data-{part}", "children") for part in ("status", "cells", "outcome", "name", "hint", "apply")),
    Output("data-apply", "disabled"),
    Output("data-keep", "display"),
    Output("data-shown", "data"),
    Output("data-result", "data"),
]


@action(
    *_PREVIEWED,
    Input("data-asked", "data"),
    State("data-file", "contents"),
    State("data-text", "value"),
    State("scenario", "data"),
    seconds=READING_SECONDS,
    running=[(Output("data-body", "className"), "data reading", "data")],
)
def read(asked: Any, contents: Any, text: Any, scenario: Any) -> list[Any]:
    updates = preview(_mapping(asked), contents, text, scenario)
    return [updates[str(output.component_id)][output.component_property] for output in _PREVIEWED]


def applied(result: dict[str, Any], scenario: Any, *, keep_r0: bool) -> dict[str, Any]:
    """The edit that puts a previewed table, with its origin, into the scenario."""
    kind, name, value = result.get("kind"), result.get("name"), result.get("value")
    if kind == "scenario":
        return {"open": Scenario.from_dict(value).to_dict(), "toast": f"Opened {name}.", "options": {}}
    if kind not in KINDS:
        raise InputError(_NOT_UNDERSTOOD)
    path = _PATHS[kind]
    changes: dict[str, Any] = {path: value}
    if before := _valid(scenario):
        after = before.replace(changes)
        changes["origins"] = with_origin(after.to_dict(), path, str(result.get("origin")))
        if kind == "contacts" and keep_r0:  # Real contacts put the strength on another scale.
            r0 = endemic.r0_alone(before.unvaccinated())[0]
            changes["transmission.strength"] = models.with_r0(after, r0, unvaccinated=True).strength
    options = {"tab": "fit"} if kind == "survey" else {}
    return {"changes": changes, "toast": f"{name} is now part of the scenario.", "options": options}


@action(
    Input("data-apply", "n_clicks"),
    State("data-result", "data"),
    State("data-keep", "checked"),
    State("scenario", "data"),
    State("data-asked", "data"),
    errors="data-status",
)
def apply(clicks: Any, result: Any, keep_r0: Any, scenario: Any, asked: Any) -> None:
    if not clicks or not result:
        return
    change = applied(_mapping(result), scenario, keep_r0=keep_r0 is True)
    change["options"]["dialog.data"] = False
    edit(**change, button=blocks.button("Undo", history="undo"))
    _forget_file()
    _update({"data-text": {"value": ""}, "data-kind": {"value": ""}})
    _ask(asked, name=None, kind=None, pasted=False, options={})
