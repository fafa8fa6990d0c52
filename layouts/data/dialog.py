"""The frame of the Data dialog, the menus for a file's choices, and the preview of what was read."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import dcc, html

from ...models.families.interface import MODELS
from ...models.scenario.base import Scenario
from ...models.tables import Choice, Reading
from ...models.tables.choices import PLUS
from ...models.tables.record import Record
from .. import blocks
from ..blocks import MENU, Block, attributes
from ..figures.common import digits
from . import figures
from .sheet import ROLES


class Kind(NamedTuple):
    label: str
    hint: str
    apply: str


KINDS = {
    "life-table": Kind(
        "Life table",
        "Death rates (mx), probabilities of dying (qx) or survivors (lx), by age.",
        "Use as the death rate",
    ),
    "fertility": Kind("Fertility", "Birth rates by the mother's age, or births and women.", "Use as fertility"),
    "contacts": Kind(
        "Contact matrix", "Daily contacts between age bands. Several files are added up.", "Use as the mixing"
    ),
    "survey": Kind(
        "Serological survey", "Numbers tested and positive by age, or each person's result or titre.", "Fit this survey"
    ),
}
HINT = "Text, .xlsx, .xls and .ods are read as their publishers lay them out. A saved scenario opens here too."
NO_FILE = "or drop one here (up to 10 MB)"
PASTED = "Pasted table"
WHICH_KIND = "What does this file hold? Choose above."
APPLY, OPEN = "Apply", "Open this scenario"
_LABELS = {
    "measure": "The numbers are",
    "orientation": "Who reports is in",
    "bands": "Band width or starts",
    "decimal": "Decimal mark",
    "cells": "Cells, such as B3:F40",
    "age_is": "A plain age is",
    "counted": "They count the",
    "cutoff": "Cut-off",
    "per": "A probability is per",
    "oldest": "Last group ends at",
    "unknown": "Unknown ages",
    "by": "Grouped by",
}
_SEARCHABLE_FROM = 12  # values in a menu
_WIDE_FROM = 18  # letters in a value
_TYPING_MS = 500

DIALOG = html.Div(
    [
        html.Div(
            [
                dmc.SegmentedControl(
                    id="data-kind",
                    data=[{"value": key, "label": kind.label} for key, kind in KINDS.items()],  # type: ignore[arg-type]
                    value="",
                    size="xs",
                    **attributes(aria_label="What the file holds"),
                ),
                html.P(HINT, id="data-hint", className="help"),
            ],
            className="data-top",
        ),
        html.Div(
            [
                dcc.Upload(
                    [
                        html.Button("Choose a file…", type="button", className="chip"),
                        html.Span(NO_FILE, id="data-name"),
                    ],
                    id="data-file",
                    multiple=True,
                    className="data-drop",
                    className_active="data-drop active",
                    style_active={},
                ),
                dmc.Textarea(
                    id="data-text",
                    placeholder="…or paste cells from a spreadsheet here",
                    debounce=_TYPING_MS,
                    size="xs",
                    spellCheck=False,
                    **attributes(aria_label="Paste a table"),
                ),
            ],
            className="data-source",
        ),
        html.Div(id="data-status", role="status"),
        html.Div([html.Div(id="data-cells"), html.Div(id="data-outcome")], className="data-preview"),
        html.Div(
            [
                html.P(
                    "The server stores no file. The table and its name join the scenario and its link.",
                    className="help",
                ),
                dmc.Checkbox(
                    "Keep R₀, by changing the strength", id="data-keep", checked=True, size="xs", display="none"
                ),
                html.Button(APPLY, id="data-apply", type="button", className="button", disabled=True),
            ],
            className="data-foot",
        ),
    ],
    id="data-body",
    className="data",
)


def under_way() -> list[Block]:
    """Shown from the request until its answer. If the request ends without one, the second message stays."""
    lost = (
        "The file did not reach the server. If it is larger than 10 MB, copy the rows and columns that you need into a "
        "new file; otherwise check the connection and choose it again."
    )
    return [html.P("Reading…", className="message note waiting"), html.P(lost, className="message error lost")]


def _field(choice: Choice, label: str, taken: Sequence[str], part: str = "main") -> Block:
    common: dict[str, Any] = {"id": {"type": "data-choice", "name": choice.name, "part": part}, "label": label}
    wide = part == "more" or max(map(len, choice.values + choice.about), default=0) > _WIDE_FROM
    common |= {"size": "xs", "className": "open " * (choice.taken is None) + "wide" * wide}
    if not choice.values or choice.name == "bands":
        return dmc.TextInput(value="".join(taken), debounce=True, **common)
    about = dict(zip(choice.values, choice.about, strict=False))
    items: Any = [{"value": v, "label": f"{v}: {about[v]}" if about.get(v) else v} for v in choice.values]
    common |= {"comboboxProps": MENU, "searchable": len(items) >= _SEARCHABLE_FROM, "maxDropdownHeight": 300}
    if part == "more":
        return dmc.MultiSelect(data=items, value=list(taken), placeholder="" if taken else "nothing", **common)
    return dmc.Select(
        data=items, value=taken[0] if taken else None, placeholder="Choose…", allowDeselect=False, **common
    )


def parts_of(choice: Choice, options: Mapping[str, str]) -> list[str]:
    """The values that a choice's fields show: those taken, or else what the user typed."""
    taken = choice.taken
    if taken is None:
        return (
            [options[choice.name]] if choice.name in options and (not choice.values or choice.name == "bands") else []
        )
    return taken.split(PLUS) if choice.several and taken not in choice.values else [taken]


def choices(kind: str, record: Record) -> Block:
    """A field for every decision so far, in the order in which they were made."""
    fields = []
    for choice in record.choices.values():
        label = _LABELS.get(choice.name) or ROLES[kind].get(choice.name) or choice.name.capitalize()
        taken = parts_of(choice, record.options)
        fields.append(_field(choice, label, taken[:1]))
        if choice.several and taken and len(choice.values) > 1 and taken[0] != "none":
            fields.append(_field(choice, "…and by" if choice.name == "by" else "…added to", taken[1:], "more"))
    forget = html.Button("Forget my choices", id={"type": "data-forget", "all": True}, type="button", className="chip")
    return html.Div([*fields, *([forget] if record.options else [])], className="data-choices")


def titres(record: Record) -> list[Block]:
    if not record.titres:
        return []
    taken = record.choices["cutoff"].taken
    return [blocks.figure(figures.histogram(record.titres, None if taken is None else float(taken.replace(",", "."))))]


def _assumed(notes: Sequence[str]) -> html.Ul:
    return html.Ul([html.Li(note) for note in notes], className="assumed", **attributes(aria_label="What was assumed"))


def outcome(kind: str, reading: Reading, record: Record, effects: Sequence[Block]) -> list[Block]:
    """What was read. Warnings and `effects` stand above the figures, where they are in sight."""
    return [
        blocks.numbers(figures.key_numbers(kind, reading)),
        *(blocks.text(warning, "warning") for warning in reading.warnings),
        *effects,
        html.Div([*titres(record), blocks.figure(figures.picture(kind, reading))], className="figures"),
        _assumed(reading.notes),
    ]


def r0_change(before: tuple[float, float], after: tuple[float, float]) -> Block:
    """Each is R₀ and its relative error."""
    old, new = digits(*before), digits(*after)
    change = f"stays at {old}" if old == new else f"goes from {old} to {new}"
    return blocks.text(f"At the present strength, R₀ {change}.", "note")


def too_old(oldest: float, max_age: float) -> Block:
    return blocks.text(
        f"The survey reaches age {oldest:g}. To fit it, raise the oldest age from {max_age:g}.", "warning"
    )


def scenario_outcome(scenario: Scenario) -> list[Block]:
    notes = ["It replaces the scenario on the page. Undo brings that one back."]
    if scenario.survey:
        notes.append(f"It holds a {'simulated ' * scenario.survey.simulated}survey.")
    if scenario.pinned:
        notes.append(f"Scenarios pinned for comparison: {len(scenario.pinned)}.")
    about = {"Scenario": scenario.name or "No name", "Model": MODELS[scenario.model].title}
    return [blocks.numbers(about), _assumed(notes)]


def origin(name: str, reading: Reading) -> str:
    """The file's name, and those choices that tell the table from the others in it."""
    telling = ("sheet", "group", "year", "sex", "column", "measure", "cutoff", "weight")
    made = [f"{each.name} {each.taken}" for each in reading.choices if each.name in telling and each.taken != "none"]
    return "; ".join([name, *made])
