"""The Data dialog: a file's preview, and the edit that would apply it. assets/views/data.js fills it."""

import base64
from dataclasses import asdict
from typing import Any

import numpy as np
from dash import html

from ... import models
from ...layouts import blocks
from ...layouts.blocks import Block
from ...layouts.figures import readings
from ...layouts.figures.common import digits
from ...layouts.parts import Tool
from ...models import InputError, Scenario, SolverError
from ...models.analysis import endemic
from ...models.analysis.fitting import sir_family
from ...models.families.interface import MODELS
from ...models.scenario.demography import population
from ...models.tables import KINDS, Ambiguous, Reading, read_table
from ...models.tables.choose.contacts import Population
from ...models.tables.choices import OPTIONS
from ..lanes import Request, lane

TOOL = Tool("data", "Data", html.Div(id="data-body"), size="52rem")
_PATHS = {"life-table": "mortality", "fertility": "fertility", "contacts": "transmission.mixing", "survey": "survey"}


def _contents(request: Request) -> bytes:
    """Always bytes: the readers would take a string for the name of a file on the server."""
    try:
        return base64.b64decode(request.data["contents"], validate=True)
    except (KeyError, TypeError, ValueError):
        raise InputError("The file did not arrive whole. Choose it again.") from None


def _options(request: Request) -> dict[str, Any]:
    options = Request.of(request.data.get("options", {})).data
    if not all(name in OPTIONS and isinstance(value, str) and len(value) <= 2000 for name, value in options.items()):
        raise InputError("The choices for this file were not understood. Choose it again.")
    return options


def _population(request: Request) -> Population | None:
    try:
        people = population(request.scenario())
    except InputError:  # the table may be what mends the scenario
        return None
    return lambda starts: people.shares(np.append(starts, max(people.end, starts[-1]) + 1))


def _effect(request: Request, path: str, value: dict[str, Any]) -> list[Block]:
    """What applying the table would do to the scenario. Raises InputError if its model has no place for it."""
    try:
        before = request.scenario()
    except InputError:
        return []
    if path == "survey":
        sir_family(before)
    elif path == "fertility" and path not in type(before).model_fields:
        raise InputError(f"The model “{MODELS[before.model].title}” has no fertility. Choose another model first.")
    after = before.replace({path: value})
    if path == "survey":
        if (oldest := max(value["age"])) <= before.max_age:
            return []
        advice = f"The survey reaches age {oldest:g}. To fit it, raise the oldest age from {before.max_age:g}."
        return [blocks.text(advice, "warning")]
    try:
        r0 = [digits(found.r0, found.error) for found in map(endemic.threshold, (before, after))]
    except SolverError:  # a preview stands without it
        return []
    change = f"stays at {r0[0]}" if r0[0] == r0[1] else f"goes from {r0[0]} to {r0[1]}"
    return [blocks.text(f"At the present strength, R₀ {change}.", "note")]


def _preview(request: Request, kind: str, reading: Reading) -> dict[str, Any]:
    path, value = _PATHS[kind], reading.value
    if kind == "survey":
        name = request.data.get("name")
        value = value | {"name": "".join(filter(str.isprintable, name[:200])) if isinstance(name, str) else ""}
    changes: dict[str, Any] | None = {path: value}
    try:
        effect = _effect(request, path, value)
    except InputError as error:
        changes, effect = None, [blocks.text(f"This cannot be applied. {error}", "error")]
    return {
        "choices": [asdict(choice) for choice in reading.choices],
        "marks": readings.marks(kind, reading),
        "blocks": [
            *(blocks.text(warning, "warning") for warning in reading.warnings),
            *effect,  # above the figure, or a refusal is out of sight
            blocks.figure(readings.picture(kind, reading)),
        ],
        "notes": reading.notes,
        "changes": changes,
    }


def _scenario_preview(scenario: Scenario) -> dict[str, Any]:
    marks = [("Scenario", scenario.name or "No name"), ("Model", MODELS[scenario.model].title)]
    notes = ["It replaces the scenario on the page. Undo brings that one back."]
    if scenario.survey:
        notes.append(f"It holds a {'simulated ' * scenario.survey.simulated}survey.")
    if scenario.pinned:
        notes.append(f"Scenarios pinned for comparison: {len(scenario.pinned)}.")
    return {"choices": [], "marks": marks, "notes": notes, "scenario": scenario.to_dict()}


@lane("table")
def table(request: Request) -> dict[str, Any]:
    kind, contents = request.choice("kind", (*KINDS, "scenario")), _contents(request)
    if kind == "scenario":
        return _scenario_preview(models.read_scenario(contents))
    try:
        reading = read_table(kind, contents, population=_population(request), **_options(request))
    except Ambiguous as error:
        return {"choices": [asdict(choice) for choice in error.choices], "question": error.question}
    return _preview(request, kind, reading)
