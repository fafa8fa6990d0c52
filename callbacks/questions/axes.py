"""The fields that choose an axis, and the diagram's own menu."""

from collections.abc import Callable, Collection
from typing import Any

from dash import Input, State, clientside_callback, ctx

from ... import models
from ...layouts import blocks
from ...layouts.figures.diagram import Horizontal, horizontal
from ...layouts.parts import Tool
from ...layouts.questions import axes
from ...models import InputError, Scenario
from ...models.analysis.bifurcation.axes import drawable, rounded
from ...models.analysis.parameters.variable import parameter, parameters
from ...models.scenario.base import STRENGTH
from ..wiring import Request, Updates, action, edit, view

_R0 = "r0"  # the choice that is the strength, shown as R₀
_DIGITS = 6  # of a range's ends
Change = Callable[[Scenario, str, list[Any] | None], None]


def chosen(options: Request, name: str, choices: Collection[str]) -> str:
    """An option that may be left over from another scenario: then the first choice."""
    return next((choice for choice in choices if choice == options.data.get(name)), next(iter(choices)))


def pair(data: Any) -> tuple[float, float]:
    if not isinstance(data, list | tuple) or len(data) != 2:
        raise InputError("Give a pair of numbers.")
    first, second = (Request({"each of the pair": value}).number("each of the pair") for value in data)
    return first, second


def axis_changes(place: str) -> Callable[[Change], Change]:
    """Call a function when the user changes an `axes.field`: with the parameter, and the ends if those were typed."""

    def register(change: Change) -> Change:
        @action(
            *(Input(f"{place}-{part}", "value") for part in ("parameter", "from", "to")),
            State(f"{place}-shown", "data"),
            State("scenario", "data"),
        )
        def changed(path: Any, start: Any, end: Any, shown: Any, data: Any) -> None:
            before = Request.of(shown).data
            if ctx.triggered_id and (path, [start, end]) != (before.get("parameter"), before.get("texts")):
                change(Scenario.from_dict(data), str(path), [start, end] if path == before.get("parameter") else None)

        return change

    return register


def _across(scenario: Scenario, r0_axis: bool) -> tuple[Horizontal, tuple[float, float]]:
    """The diagram's axis against strength, and the range of strength on it."""
    branch = models.branch(scenario, stability=False)
    return horizontal(branch, r0_axis), branch.span


@view("axis", options=["diagram"], when={"axis.open": True}, without=["pinned"], errors="axis-body")
def menu(request: Request) -> Updates:
    scenario = drawable(request.scenario())[0]
    known, sweep = parameters(scenario), scenario.sweep
    choices = {_R0: "R₀"} | {path: each.label for path, each in known.items()}
    if sweep.parameter == STRENGTH:
        across, span = _across(scenario, not request.flag("strength"))
        path, ends = STRENGTH if across.label == known[STRENGTH].label else _R0, across.shown(span).tolist()
    else:
        path, ends = sweep.parameter, known[sweep.parameter].within(sweep.start, sweep.to)
    hint = blocks.text("Click the diagram to move the scenario there.", "help")
    return {"axis-body": {"children": [axes.field("axis", "Horizontal axis", choices, path, ends), hint]}}


@axis_changes("axis")
def change_diagram(scenario: Scenario, path: str, texts: list[Any] | None) -> None:
    varied = parameter(scenario, STRENGTH if path == _R0 else path)
    if texts is None:
        sweep = None if varied.path == STRENGTH else {"parameter": path}
        return edit({"sweep": sweep}, options={"diagram.strength": path == STRENGTH})
    ends = axes.typed_range(varied, texts)
    if path == _R0:
        across = _across(drawable(scenario)[0], r0_axis=True)[0]
        ends = across.value(ends[0]), across.value(ends[1])
    edit({"sweep": {"parameter": varied.path, "from": rounded(ends[0], _DIGITS), "to": rounded(ends[1], _DIGITS)}})


clientside_callback(
    'opened => void epilexis.options.set("axis.open", opened)', Input("axis-menu", "opened"), prevent_initial_call=True
)

TOOL = Tool("axis", "", slots={"diagram": axes.DIAGRAM_MENU})
