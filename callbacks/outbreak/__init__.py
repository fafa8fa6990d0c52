"""The Outbreak view: one epidemic in days and people, and measures against it."""

from dash import MATCH, ClientsideFunction, Input, State, clientside_callback

from ...layouts import blocks
from ...layouts.blocks import Block
from ...layouts.outbreak import editors, figures, timeline, words
from ...layouts.parts import Tab
from ...models import InputError, Scenario, SolverError
from ...models.analysis.outbreaks import introduction, outbreak
from ...models.families.compartments.scenario import Compartments
from ...models.families.sir.scenario import Sir
from ...models.families.sir.translation import as_compartments
from ..wiring import Request, explain

EXAMPLE = "influenza-outbreak"


def _elsewhere(scenario: Scenario) -> list[Block]:
    example = blocks.button("Open the influenza example", example=EXAMPLE)
    if not isinstance(scenario, Sir):
        return [blocks.notice("This model describes an infection that stays, not a single outbreak.", "note", example)]
    extend = blocks.button("Extend this model", replace=as_compartments(scenario).to_dict())
    text = "The paper's model has no measures. Extending it keeps its results and lets you add them."
    return [blocks.notice(text, "note", extend), example]


def _answer(scenario: Scenario, options: Request) -> list[Block]:
    if not isinstance(scenario, Compartments):
        return _elsewhere(scenario)
    weeks, log, wanted = options.flag("weeks"), options.flag("log"), introduction(scenario)
    unit, years = words.UNITS["week" if weeks else "day"], wanted.years or scenario.horizon
    chosen = next((each for each in timeline.events(scenario) if each.path == options.data.get("selected")), None)
    top = editors.settings(scenario, [blocks.toggle("weeks", "Weeks", weeks), blocks.toggle("log", "Log scale", log)])
    planning = [timeline.timeline(scenario, years, chosen.path if chosen else ""), *timeline.adders(scenario, years)]
    planning += editors.editor(scenario, chosen) if chosen else []
    planning += [blocks.control("outbreak.immune")] if wanted.start == "immune" else []
    try:
        found = outbreak(scenario)
    except (InputError, SolverError) as error:  # the inputs stay, since the remedy is among them
        return [top, blocks.text(explain(error), "error"), *planning]
    doubts = [blocks.text(text, "warning") for text in (*found.warnings, *words.troughs(found, unit))]
    results = [blocks.numbers(words.numbers(found, unit)), blocks.figure(figures.curve(found, unit, log=log))]
    said = [blocks.text(words.verdict(found, unit)), *doubts, blocks.text(words.assumptions(found), "help")]
    beside = [blocks.figure(figures.attack_rates(found)), blocks.figure(figures.reproduction(found, unit))]
    return [top, blocks.column("outbreak", [*results, *planning, *said]), blocks.column("outbreak-beside", beside)]


TAB = Tab("outbreak", "Outbreak", _answer)

_NUMBER = {"type": "outbreak-number", "path": MATCH, "scale": MATCH}
clientside_callback(
    ClientsideFunction("outbreak", "number"),
    Input(_NUMBER, "value"),
    State(_NUMBER, "min"),
    State(_NUMBER, "max"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("outbreak", "choice"),
    Input({"type": "outbreak-choice", "path": MATCH}, "value"),
    prevent_initial_call=True,
)
