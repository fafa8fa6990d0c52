"""The Compare tab and tool. assets/views/pins.js keeps the list of pinned scenarios."""

from dash import html

from ...layouts import blocks
from ...layouts.blocks import Block
from ...layouts.figures import questions, surface
from ...layouts.figures.common import digits, share_unit
from ...layouts.headline import r0_text
from ...layouts.parts import Tab, Tool
from ...models import InputError, Scenario, SolverError
from ...models.analysis.compare import Comparison, Result, compare, results
from ..lanes import Request
from .axes import chosen
from .overlays import names

_DIGITS = {"states": 1, "wave_period": 2}
_EMPTY = (
    "Pin this scenario, then go on editing. Pinned scenarios are drawn on the curves, the charts and the diagram, "
    "and what differs is listed here."
)


def _number(key: str, value: float | None, error: float, factor: float) -> str:
    if value is None:
        return "–"
    if key == "states":
        return f"{value:g}"
    return r0_text(value, error) if key == "r0" else digits(factor * value, error, _DIGITS.get(key, 3))


def _change(key: str, result: Result, factor: float) -> str:
    if not (change := result.difference):
        return "–" if change is None else "0"
    doubt = abs(result.first or 0) * result.errors[0] + abs(result.second or 0) * result.errors[1]
    if abs(change) <= doubt:
        return "≈ 0"
    return questions.signed(factor * change, doubt / abs(change), _DIGITS.get(key, 3))


def _results(scenario: Scenario, found: Comparison, against: int) -> list[Block]:
    """Every pinned scenario has a column; the change is from the chosen one."""
    columns, remarks = {}, []
    for number, (name, pinned) in enumerate(zip(names(scenario), scenario.pinned, strict=True)):
        try:
            columns[number], warnings = results(pinned)
        except (InputError, SolverError) as error:
            warnings = (str(error),)
        remarks += [blocks.text(f"{name}: {text}", "warning") for text in warnings if number != against]
    rows = []
    for key, result in found.results.items():
        sides = [*(column[key] for column in columns.values()), (result.second, result.errors[1])]
        if all(value is None for value, _ in sides):
            continue
        factor, unit = share_unit(max(value or 0 for value, _ in sides)) if key == "prevalence" else (1, "")
        label = result.label.replace("R0", "R₀") + (f" ({unit})" if unit else "")
        rows.append([label, *(_number(key, *side, factor) for side in sides), _change(key, result, factor)])
    change = "Change" if len(columns) == 1 else f"Change from {names(scenario)[against]}"
    return [blocks.table("Results", ["Result", *(names(scenario)[k] for k in columns), "Now", change], rows), *remarks]


def answer(scenario: Scenario, options: Request) -> list[Block]:
    if not scenario.pinned:
        return [blocks.text(_EMPTY, "note")]
    choices = {str(number): name for number, name in enumerate(names(scenario))}
    against = chosen(options, "with", choices)
    name, found = choices[against], compare(scenario.pinned[int(against)], scenario)
    rows = [[each.label, each.first, each.second] for each in found.inputs]
    tables = [
        *_results(scenario, found, int(against)),
        blocks.table("Inputs that differ", ["Input", name, "Now"], rows)
        if rows
        else blocks.text(f"No input differs from “{name}” yet. Edit the scenario to see what changes.", "note"),
        *(blocks.text(text, "help") for text in found.notes),
    ]
    picture = [blocks.select("with", "Against", against, choices)] if len(choices) > 1 else []
    if found.surfaces:
        quantity = chosen(options, "quantity", found.surfaces)
        picture.append(blocks.select("quantity", "Show", quantity, {key: surface.name(key) for key in found.surfaces}))
        picture.append(blocks.figure(questions.differences(found, quantity, name)))
    warnings = [blocks.text(text, "warning") for text in found.warnings]
    return [*warnings, blocks.column("tables", tables), blocks.column("picture", picture)]


TAB = Tab("compare", "Compare", answer, html.Div(id="pins", className="pins"))
TOOL = Tool("compare", "Compare", [html.P(_EMPTY.replace("here", "under Compare")), html.Div(id="pins-dialog")], "md")
