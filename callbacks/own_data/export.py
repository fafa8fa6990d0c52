"""The Export dialog's lanes. The browser asks for one part at a time, so that each has a whole work budget."""

import base64
from collections.abc import Iterator
from typing import Any

from dash import html

from ... import models
from ...layouts import blocks, headline
from ...layouts.blocks import Block
from ...layouts.charts import charts
from ...layouts.figures import diagram, surface
from ...layouts.figures.charts import chart
from ...layouts.parts import Tool
from ...models import Scenario
from ...models.analysis.compare import compare
from ...models.analysis.editing import sources
from ...models.families.interface import MODELS
from ...models.scenario import countries
from ...models.scenario.base import Introduced
from ...models.scenario.fields import walk
from ..lanes import Request, lane
from ..questions.axes import drawable
from ..questions.overlays import overlaid
from . import fitting, numbers
from .script import script
from .spreadsheet import workbook

TOOL = Tool("export", "Export", html.Div(id="export-body"), size="44rem")
_TOPICS = {
    "age": ("age", "population"),
    "time": ("time",),
    "kernel": ("mixing", "kernel"),
    "eigenvalues": ("stability",),
    "theory": ("theory",),
}

# What to show, the exact numbers of figures and tables by their keys, and what the solver cannot stand behind.
Part = tuple[list[Block], dict[str, numbers.Sheet], list[str]]


def _exact(scenario: Scenario, name: str) -> Iterator[tuple[Any, ...]]:
    summary = models.summarise(scenario)
    found = summary.threshold
    yield name, "R0", found.r0, "", found.error
    yield name, "Type reproduction number", found.type_r, "", found.error
    yield name, "Growth rate while infection is rare", found.growth_rate, "per year", None
    yield name, "Strength at which R0 = 1", None if summary.outside_source else found.strength, "", found.error
    yield name, "Population growth", found.population_growth, "per year", None
    yield from ((name, label, value, "", None) for label, value in found.others.items())
    for number, state in enumerate(summary.states, 1):
        which = f"Endemic state {number} ({numbers.stability(state)})"
        yield name, f"{which}: {'mean ' * bool(state.cycle)}prevalence", state.prevalence, "share", state.error
        yield name, f"{which}: mean age at infection", state.mean_age_at_infection, "years", state.error
        yield name, f"{which}: time between epidemics", state.wave_period, "years", None


def _results(scenario: Scenario, options: Request) -> Part:
    """Of the scenario itself or, given `pin`, of that pinned one."""
    pin = int(options.number("pin", 0, len(scenario.pinned), 0))
    chosen = scenario.pinned[pin - 1] if pin else scenario
    name = chosen.name or (f"Pinned scenario {pin}" if pin else "This scenario")
    summary = models.summarise(chosen)
    tiles = [*headline.tiles(summary, judged=True), *headline.details(summary)]
    rows = [[tile["label"], f"{tile['value']} {tile['unit']}".strip()] for tile in tiles]
    exact = [row for row in _exact(chosen, name) if row[2] is not None]
    shown = [
        blocks.text(summary.sentence),
        blocks.table("Results", ("Quantity", "Value"), rows) | {"key": "results"},
        *(blocks.text(note, "note") for note in summary.notes),
        _parameters(chosen),
        _sources(chosen),
    ]
    columns = "Scenario", "Quantity", "Value", "Unit", "Estimated relative error"
    return shown, {"results": numbers.sheet(columns, exact)}, list(summary.warnings)


def _described(value: Any) -> str:
    """A parameter's JSON in words. Long lists are only counted: the whole scenario stands beside this."""
    if isinstance(value, dict):
        if value.get("kind") == "country":
            return f"{countries.names()[value['code']]} {value.get('year', '')}".strip()
        named = {key: each for key, each in value.items() if key != "kind" or each not in value}
        return "; ".join(each if key == "kind" else f"{key}: {_described(each)}" for key, each in named.items())
    if isinstance(value, list):
        if value and isinstance(value[0], list):
            return f"of {len(value)} × {len(value)}"
        return ", ".join(map(_described, value)) if len(value) <= 12 else f"({len(value)} values)"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _parameters(scenario: Scenario) -> Block:
    rows = [("Model", MODELS[scenario.model].title, "")]
    for _, about, value in walk(scenario):
        if value is not None:
            plain = value.model_dump(mode="json", exclude_none=True) if hasattr(value, "model_dump") else value
            if not isinstance(value, Introduced):  # its shares have rows of their own
                rows.append((about.label, _described(plain), about.unit))
    if survey := scenario.survey:
        kind = "Simulated survey" if survey.simulated else "Survey"
        rows.append((kind, f"{survey.name or 'No name'}: {sum(survey.total):,.0f} people", ""))
    return blocks.table("Parameters", ("Parameter", "Value", "Unit"), rows)


def _sources(scenario: Scenario) -> Block:
    rows = [("Model", MODELS[scenario.model].paper, "")]
    rows += [(each["what"], f"{each['citation']} {each['url']}", each["licence"]) for each in sources(scenario)]
    return blocks.table("Sources", ("For", "Source", "Licence"), rows)


def _surface(scenario: Scenario, options: Request) -> Part:
    run = models.simulate(scenario)
    quantity = next((name for name in run.surfaces if name == options.data.get("quantity")), "prevalence")
    figure = surface.surface(run, quantity, log=options.flag("log"), all_ages=options.flag("all_ages"))
    shown = [blocks.figure(figure), *(blocks.text(note, "note") for note in run.notes)]
    exact = numbers.of_surface(run.surface_times, run.ages, run.surfaces[quantity], quantity)
    return shown, {figure["id"]: exact}, list(run.warnings)


def _diagram(scenario: Scenario, options: Request) -> Part:
    scenario, lost = drawable(scenario)
    branch, states = models.branch(scenario), models.summarise(scenario, eigenvalues=False).states
    measure = options.choice("measure", ("prevalence", "mean_age_at_infection"), "prevalence")
    figure = diagram.diagram(branch, states, measure)
    shown = [blocks.figure(figure), *([blocks.text(lost, "note")] if lost else [])]
    return shown, {figure["id"]: numbers.of_branch(branch, states)}, list(branch.warnings)


def _fit(scenario: Scenario, options: Request) -> Part:
    if scenario.survey is None:
        return [], {}, []
    found = fitting.fitted(scenario, options)
    drawn = fitting.charts(found, options)
    rows = [
        ("R0", found.r0),
        ("R0, lower 95% limit", found.r0_interval[0]),
        ("R0, upper 95% limit", found.r0_interval[1] or "none"),
        ("Strength", found.strength),
        ("Force of infection (per year)", found.force_of_infection),
        ("Deviance", found.deviance),
        ("Degrees of freedom", found.degrees_of_freedom),
        ("AIC", found.aic),
        ("Youngest age used (years)", float(found.ages.min())),
    ]
    shown = [
        blocks.table(f"Fit to the {'simulated ' * scenario.survey.simulated}survey", ("Quantity", "Value"), rows),
        *(blocks.figure(chart(each)) for each in drawn),
        *([fitting.comparison(scenario, options)] if options.flag("compare") else []),
        *(blocks.text(note, "note") for note in found.notes),
    ]
    return shown, {each.key: numbers.of_chart(each) for each in drawn}, list(found.warnings)


def _flat(shown: list[Block]) -> Iterator[Block]:
    for block in shown:
        if block["type"] == "column":
            yield from _flat(block["blocks"])
        elif block["type"] == "numbers":
            yield blocks.table("In brief", ("Quantity", "Value"), block["values"])
        else:
            yield block


def _tab(key: str, shown: list[Block], scenario: Scenario, options: Request) -> Part:
    """The browser reads the numbers of any figure without a sheet from the figure itself."""
    time = min(options.number("time"), scenario.horizon) if key in _TOPICS and "time" in options.data else None
    drawn, warnings = [], []
    for topic in _TOPICS.get(key, ()):
        own = charts(scenario, topic, time)
        found, remarks = overlaid(scenario, topic, own) if key in ("age", "time") else (own, [])
        drawn += found
        warnings += remarks
    if key == "time" or any(each.at_time is not None for each in drawn):
        warnings += models.simulate(scenario).warnings
    sheets = {each.key: numbers.of_chart(each) for each in drawn}
    if any(block.get("key") == "differences" for block in shown):
        picked = {block["name"]: block["value"] for block in shown if block["type"] == "option"}
        comparison = compare(scenario.pinned[int(picked.get("with", 0))], scenario)
        quantity = picked["quantity"]
        change = comparison.surfaces[quantity]
        sheets["differences"] = numbers.of_surface(
            comparison.times, comparison.ages, change, quantity, ", now minus pinned"
        )
    return shown, sheets, warnings


_PARTS = {"results": _results, "surface": _surface, "diagram": _diagram, "fit": _fit}


@lane("export")
def part(request: Request) -> dict[str, Any]:
    from ..registry import TABS  # which imports this module

    tabs = {tab.id: tab.answer for tab in TABS if tab.answer}
    key, scenario = request.choice("part", _PARTS | tabs), request.scenario()
    options = Request.of(request.data.get("options", {}))
    if key in _PARTS:
        shown, sheets, warnings = _PARTS[key](scenario, options)
    else:
        shown, sheets, warnings = _tab(key, list(_flat(tabs[key](scenario, options))), scenario, options)
    if key not in ("results", "fit"):  # doubts about R0 or the endemic states touch every figure
        warnings += models.summarise(drawable(scenario)[0], eigenvalues=key == "eigenvalues").warnings
    warnings += [block["text"] for block in shown if block.get("tone") in ("warning", "error")]
    kept = [block for block in shown if block["type"] in ("figure", "table", "text", "option")]
    return {
        "blocks": [block for block in kept if block.get("text") not in warnings],
        "sheets": sheets,
        "warnings": list(dict.fromkeys(warnings)),
    }


@lane("script")
def python(request: Request) -> dict[str, Any]:
    settings = fitting.settings(Request.of(request.data.get("options", {})))
    return {"script": script(request.scenario(), *settings)}


@lane("workbook")
def book(request: Request) -> dict[str, Any]:
    return {"contents": base64.b64encode(workbook(request.data.get("sheets"))).decode()}
