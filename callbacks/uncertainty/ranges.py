"""Adding and changing ranges."""

from typing import Any

from dash import MATCH, Input, State, ctx

from ...layouts.uncertainty import editor
from ...models import InputError, Scenario
from ...models.analysis.bifurcation.regimes import overlap
from ...models.analysis.uncertainty import typed
from ...models.analysis.uncertainty.varied import Varied, candidate, candidates, matched
from ...models.scenario.base import STRENGTH
from ...models.scenario.ranges import R0, Written
from ...models.scenario.typed_numbers import PER_YEAR
from ..wiring import Request, Updates, action, edit, view

_FEW_DAYS = 2.0  # per year: a faster rate is thought of by its mean duration


def _clashes(path: str, other: str) -> bool:
    return overlap(path, other) or {path, other} == {R0, STRENGTH}


@view("ranges", when={"tab": ["uncertainty"]}, without=["pinned", "name"], dims=["ranges"])
def show(request: Request) -> Updates:
    scenario = request.scenario()
    taken = [each.path for each in scenario.uncertain]
    free = {path: each for path, each in candidates(scenario).items() if not any(_clashes(path, t) for t in taken)}
    return {"ranges": {"children": editor.editor(scenario, matched(scenario), free)}}


def with_range(scenario: Scenario, number: int, written: Written) -> list[Written]:
    """The scenario's ranges with this one in place of the `number`th, or after the last. Refused if it cannot be."""
    ranges = [each.written() for each in scenario.uncertain]
    ranges[number : number + 1] = [written]
    try:
        found = matched(scenario.replace({"uncertain": ranges}))[number]
    except InputError as error:
        found = error
    if isinstance(found, InputError):
        raise InputError(found.message[:1].upper() + found.message[1:])
    return ranges


def retyped(varied: Varied, texts: list[str], shape: str) -> Written:
    """The range after an edit of its row. Ends that were not typed keep their exact values."""
    given = varied.range
    if texts == editor.end_texts(varied):
        return given.written() | {"shape": shape} | ({} if shape == given.shape else {"best": None})
    # Among durations a bare number counts the unit that its box showed.
    bare = [shown.split()[-1].removesuffix("s") if given.durations else "" for shown in editor.end_texts(varied)]
    relative = given.relative or varied.parameter.schedule is not None
    return typed.read_range(varied.parameter, texts, bare) | {"shape": shape, "relative": relative}


@action(Input("range-new", "value"), State("scenario", "data"))
def add(path: Any, data: Any) -> None:
    if path:
        scenario = Scenario.from_dict(data)
        parameter = candidate(scenario, str(path))
        first = typed.first_range(parameter, durations=parameter.unit == PER_YEAR and parameter.value >= _FEW_DAYS)
        edit({"uncertain": with_range(scenario, len(scenario.uncertain), first)})


@action(
    *(Input({"type": f"range-{part}", "number": MATCH}, "value") for part in ("from", "to", "shape")),
    State("scenario", "data"),
)
def change(low: Any, high: Any, shape: Any, data: Any) -> None:
    scenario = Scenario.from_dict(data)
    if not ctx.triggered_id or not scenario.uncertain:
        return
    number = int(Request(ctx.triggered_id).number("number", 0, len(scenario.uncertain) - 1))
    varied, texts = matched(scenario)[number], [str(low), str(high)]
    if isinstance(varied, Varied) and (texts, shape) != (editor.end_texts(varied), varied.range.shape):
        written = retyped(varied, texts, Request({"shape": shape}).choice("shape", editor.SHAPES))
        edit({"uncertain": with_range(scenario, number, {k: v for k, v in written.items() if v is not None})})
