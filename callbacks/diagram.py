"""The bifurcation diagram: first the branch, then its stability, then whatever is laid over it. A click moves there."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

import numpy as np
from dash import Input, State

from .. import models
from ..layouts import blocks, results
from ..layouts.figures import diagram
from ..layouts.figures.common import Figure
from ..layouts.shell import EXPLORE
from ..models import InputError, Scenario
from ..models.analysis.bifurcation.axes import drawable, moved
from ..models.results import Branch
from ..models.scenario.base import STRENGTH
from . import cycles
from .example_cache import once_for_examples
from .questions import pinned_branches
from .wiring import Rank, Refusal, Request, Step, Updates, action, edit, explain, view

# A layer draws what its carry holds. If told that it may, it also does one short piece of new work.
Layer = Callable[[Figure, Branch, Scenario, dict[str, Any], bool], Step]
LAYERS: dict[str, Layer] = {"pins": pinned_branches.layer, "cycles": cycles.layer}

_IRRELEVANT = ("initial", "horizon", "name", "harm", "campaign", "campaigns", "measures", "survey", "uncertain")
_PAUSE_MS = 300  # between two diagrams of a drag, which leaves most of the time to the surface


def _fingerprint(scenario: Scenario, *, strength: bool = True) -> str:
    """Names what a diagram is of. Without the `strength`, names the branch that a new strength only moves along."""
    data = {key: value for key, value in scenario.to_dict().items() if key not in (*_IRRELEVANT, "pinned")}
    if not strength and scenario.sweep.parameter == STRENGTH:
        data["transmission"] = data.get("transmission", {}) | {"strength": 0}
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def drawing(scenario: Scenario, options: Request, *, stability: bool = True, work: bool = False) -> tuple[Step, Branch]:
    """The figure for the "diagram" options, with what each layer has in `options.carry`; and the branch itself."""
    branch = models.branch(scenario, stability=stability)
    states = models.summarise(scenario, stability=stability, eigenvalues=False).states
    measure = options.choice("measure", results.MEASURES, "prevalence")
    figure = diagram.diagram(branch, states, measure, r0_axis=not options.flag("strength"))
    carry, done = {}, 1.0
    for name, layer in LAYERS.items():
        carried = options.carry.get(name)
        step = layer(figure, branch, scenario, carried if isinstance(carried, dict) else {}, work and done == 1)
        figure, carry[name], done = step.result, step.carry, min(done, step.done)
    return Step(figure, carry, done), branch


def _against_strength(request: Request) -> bool:
    data = request.data.get("scenario")
    sweep = data.get("sweep") if isinstance(data, dict) else None
    return not isinstance(sweep, dict) or sweep.get("parameter", STRENGTH) == STRENGTH


def _refuse(error: Refusal, request: Request) -> Updates:
    of_axis = isinstance(error, InputError) and error.path.startswith("sweep")
    if isinstance(error, InputError) and not of_axis:  # the headline has said so
        return {"diagram-messages": {"children": None}}
    other_axis = of_axis or not _against_strength(request)
    return {
        "diagram-messages": {"children": results.diagram_warning(f"Bifurcation diagram: {explain(error)}", other_axis)}
    }


@view(
    "diagram",
    pace="drag",
    pause_ms=_PAUSE_MS,
    ranks=(Rank.ORDINARY, Rank.SLOW),
    options=["diagram"],
    when={"task": [EXPLORE]},
    without=_IRRELEVANT,
    dims=["diagram"],
    errors=_refuse,
)
@once_for_examples
def follow(request: Request) -> Step:
    if request.dragging and not _against_strength(request):  # such a diagram takes a second, which a drag cannot spare
        return Step({}, request.carry)
    scenario, lost = drawable(request.scenario())
    branch_name = _fingerprint(scenario, strength=False)
    judged_before = request.carry.get("judged") == branch_name
    judged = judged_before or request.step > 0
    drawn, branch = drawing(scenario, request, stability=judged, work=judged_before and request.step > 0)
    messages = [*([results.diagram_warning(lost, True)] if lost else []), *results.warnings(branch.warnings)]
    axis = {"parameter": branch.parameter, "label": branch.label, "span": branch.span, "lost": lost}
    scale = drawn.result["layout"].get("meta", {}).get("scale")
    measure = request.choice("measure", results.MEASURES, "prevalence")
    updates: Updates = {
        "diagram": {"children": blocks.plot(drawn.result), "data-stability": judged},
        "diagram-tools": {"children": results.diagram_tools(measure)},
        "diagram-messages": {"children": messages},
        "diagram-refit": {"children": None if branch.span[0] <= branch.current <= branch.span[1] else results.refit()},
    }
    if not request.dragging:
        updates["diagram-axis"] = {"data": axis | {"scale": scale, "of": _fingerprint(scenario)}}
    return Step(updates, drawn.carry | {"judged": branch_name if judged else None}, drawn.done if judged else 0)


def _clicked(click: Any, scale: Any) -> tuple[float, Any]:
    """The parameter's value at a click, and the state that was hit, if any."""
    try:
        point = (click["points"] or [{}])[0]
        x = Request({"x": point["x"] if "x" in point else click["xvals"][0]}).number("x")
        state = point.get("customdata")
        near = {"prevalence": state[0], "mean_age": state[1]} if state else None
        return float(np.interp(x, *scale)) if scale else x, near
    except (LookupError, TypeError, ValueError) as error:
        raise InputError("That click was not understood. Click inside the diagram.") from error


@action(
    Input("graph-diagram", "clickData"),
    State("scenario", "data"),
    State("diagram-axis", "data"),
    State("options", "data"),
)
def move_to_click(click: Any, scenario: Any, axis: Any, options: Any) -> None:
    axis = Request.of(axis or {}).data
    if not click or axis.get("of") != _fingerprint(drawable(Scenario.from_dict(scenario))[0]):
        return  # the diagram that was clicked is out of date
    value, near = _clicked(click, axis.get("scale"))
    near = near if Request.of(options).flag("diagram.start") else None
    edit(replace=moved(Scenario.from_dict(scenario), value, near).to_dict())
