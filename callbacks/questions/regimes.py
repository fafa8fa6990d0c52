"""The Regimes tab. assets/views/regimes.js asks for the map a few points at a time, and draws it."""

import time
from dataclasses import replace
from typing import Any

from ... import models
from ...layouts.blocks import Block
from ...layouts.parts import Tab
from ...models import BudgetError, InputError, Scenario
from ...models.analysis import regimes, systems
from ...models.analysis.parameters import parameter, parameters
from ...models.scenario.base import STRENGTH
from ..lanes import Request, lane
from .axes import chosen, described, rounded

TURN = 0.2  # seconds after which a request returns with the points that it has, so that others get their turn
POINT = 2.0  # the most work for one point
MOST_POINTS = 200
_SECOND_AXES = (
    "vaccination.doses.0.coverage", "external", "vertical", "season.transmission_amplitude", "partners.limit",
    "partners.slope", "recovery",
)  # fmt: skip


def answer(scenario: Scenario, options: Request) -> list[Block]:
    span = systems.strength_span(scenario)  # as on the diagram
    scenario = scenario.bare()
    known = parameters(scenario)
    if span[0] <= scenario.strength <= span[1]:
        known[STRENGTH] = replace(known[STRENGTH], span=span)
    x = known[chosen(options, "x", known)]
    others = {path: each for path, each in known.items() if not regimes.overlap(path, x.path)}
    usual = [path for path in (STRENGTH, *_SECOND_AXES) if path in others and others[path].value]
    y = known[chosen(options, "y", [*usual, *others])]
    block = {
        "type": "regimes",
        "key": "map",
        "scenario": scenario.to_dict(),
        "axes": [described(x), described(y)],
        "choices": [[[path, each.label] for path, each in group.items()] for group in (known, others)],
    }
    return [block]


def _paths(request: Request) -> list[str]:
    return [str(request.data.get(name)) for name in ("x", "y")]


def _point(pair: Any) -> list[float]:
    if not isinstance(pair, list) or len(pair) != 2:
        raise InputError("Give each point as a pair of numbers.")
    return [Request({"a point": value}).number("a point") for value in pair]


@lane("regimes")
def outcomes(request: Request) -> dict[str, Any]:
    """The outcomes at the first few `points`: at least one. `top` is the largest strength on the whole map."""
    points = request.data.get("points")
    if not isinstance(points, list) or not 0 < len(points) <= MOST_POINTS:
        raise InputError(f"Give from 1 to {MOST_POINTS} points.")
    at = regimes.mapper(request.scenario(), _paths(request), request.number("top", 0, default=0))
    found, end = [], time.monotonic() + TURN
    for point in [_point(pair) for pair in points]:
        try:
            with models.budget(POINT):
                outcome = at(point)
        except BudgetError:
            outcome = regimes.Outcome("unknown", None, reason="It needs more work than one point may have.")
        found.append({"regime": outcome.regime, "r0": outcome.r0, "reason": outcome.reason})
        if time.monotonic() > end:
            break
    return {"outcomes": found}


@lane("regime-point")
def load(request: Request) -> dict[str, Any]:
    """The edits that take the map's scenario to a point, and the scenario that they give."""
    scenario, paths = request.scenario().bare(), _paths(request)
    axes = [parameter(scenario, path) for path in paths]
    point = [each.clamp(rounded(v, 6)) for each, v in zip(axes, _point(request.data.get("point")), strict=True)]
    return {
        "changes": {each.path: each.written(value) for each, value in zip(axes, point, strict=True)},
        "scenario": regimes.at_point(scenario, paths, point).to_dict(),
        "point": point,
    }


TAB = Tab("regimes", "Regimes", answer)
