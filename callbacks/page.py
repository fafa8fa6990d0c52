"""Puts the page together from the registry."""

from typing import Any

from dash import MATCH, ClientsideFunction, Input, Output, State, clientside_callback, dcc

from ..layouts import blocks, shell
from ..layouts.parts import Tab
from ..models import catalogue
from ..models.families.interface import MODELS
from . import controls, diagram, results  # noqa: F401 (importing them registers their views)
from .example_cache import once_for_examples
from .registry import TABS, TOOLS
from .wiring import VIEWS, Rank, Refusal, Request, Step, Updates, explain, view

TASKS = {tab.id: shell.task_of(tab) for tab in TABS}


def _follow(tab: Tab) -> None:
    """Make a tab's answer a view."""
    answer, messages, progress = (f"tab-{tab.id}-{part}" for part in ("blocks", "messages", "progress"))

    def refuse(error: Refusal, request: Request) -> Updates:
        return {messages: {"children": blocks.notice(explain(error), "error")}, progress: {"children": None}}

    @view(
        f"tab-{tab.id}",
        pace="rest",
        ranks=(Rank.ORDINARY, Rank.SLOW),
        options=[tab.id],
        when={"tab": [tab.id]},
        dims=[answer],
        errors=refuse,
    )
    @once_for_examples
    def follow(request: Request) -> Step:
        with blocks.in_tab(tab.id):
            step = Step.of(tab.answer(request.scenario(), request))
        updates = {
            answer: {"children": blocks.arranged(step.result)},
            messages: {"children": None},
            progress: {"children": shell.progress(step.done) if step.done < 1 else None},
        }
        return Step(updates, step.carry, step.done)


def _in_script(name: str, *dependencies: Any) -> None:
    clientside_callback(ClientsideFunction(*name.split(".")), *dependencies, prevent_initial_call=name != "page.start")


for each in TABS:
    _follow(each)
_in_script("page.start", Input("config", "data"))
_in_script("page.edit", Input("edit", "data"))
_in_script("page.task", Input("tasks", "value"))
_in_script("page.tab", Input({"type": "tabs", "task": MATCH}, "value"))
_in_script("page.option", Input({"type": "option", "name": MATCH}, "value"))
_in_script("page.field", Input({"type": "scenario-field", "path": MATCH}, "value"))
for tool in TOOLS:
    if tool.dialog is not None:
        _in_script("page.dialog", Input(f"{tool.id}-dialog", "opened"))
_in_script(
    "player.draw",
    Output("profile-graph", "children"),
    Output("player-year", "children"),
    Input("film", "data"),
    Input("player-share", "value"),
)
_in_script("player.tick", Input("player-clock", "n_intervals"), State("player-share", "value"))
_in_script("player.press", Input("player-button", "n_clicks"), State("player-clock", "disabled"))


def layout() -> Any:
    config = {
        "examples": {key: example.data for key, example in catalogue.examples().items()},
        "models": list(MODELS),
        "tasks": TASKS,
        "views": VIEWS,
    }
    names = ("scenario", "options", "opened", "edit", "live")
    stores = [dcc.Store(id="config", data=config), *(dcc.Store(id=name) for name in names)]
    return shell.page(controls.PICKERS, controls.PANEL, TABS, TOOLS, stores)
