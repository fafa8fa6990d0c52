"""The view that leads all others: the headline and a draft surface; then stability, a finer surface and cycles."""

from dataclasses import replace
from typing import Any

from .. import models
from ..layouts import blocks, cycles, results
from ..layouts.blocks import Block
from ..layouts.figures import surface
from ..layouts.figures.common import Figure
from ..layouts.shell import EXPLORE
from ..models import InputError, Scenario, SolverError
from ..models.analysis.cycles.search import may_cycle
from ..models.results import Run
from ..models.scenario.base import Endemic
from .example_cache import once_for_examples
from .wiring import Rank, Refusal, Request, Step, Updates, explain, view

# The errors allowed in the surface, at first and once the hand has let go. A colour scale shows no finer difference.
DRAFT_TOLERANCE, TOLERANCE = 0.1, 0.02
# How long to refine it for. The headline waits for the run, so a stubborn one is shown with its error instead.
DRAFT_SECONDS, SECONDS = 0.08, 0.7
# Finding a cycle takes several times as long as a drag can spare.
_STAND_IN = "Until its cycle has been found, this run starts from the endemic state."
_STRENGTH_REACH = 5  # the strength's slider runs to this many times the threshold


def surface_run(scenario: Scenario, draft: bool = False) -> Run:
    tolerance, seconds = (DRAFT_TOLERANCE, DRAFT_SECONDS) if draft else (TOLERANCE, SECONDS)
    return models.simulate(scenario, tolerance=tolerance, patience=seconds)


def _quantity(run: Run, options: Request) -> str:
    """The choice may be left over from a model with other compartments."""
    return next((name for name in run.surfaces if name == options.data.get("quantity")), "prevalence")


def surface_map(run: Run, options: Request) -> Figure:
    """The map for the "surface" options. `figures.surface.solid` makes the 3D view from it."""
    return surface.surface(run, _quantity(run, options), log=options.flag("log"), all_ages=options.flag("all_ages"))


def _surface(scenario: Scenario, request: Request, *, draft: bool) -> tuple[Updates, dict[str, Any]]:
    """The updates; and to carry, the run's notes and whether it is still to be refined."""
    stands_in = draft and isinstance(scenario.initial, Endemic) and scenario.initial.origin == "cycle"
    try:
        run = surface_run(scenario.replace({"initial.from": "endemic"}) if stands_in else scenario, draft)
    except SolverError as error:  # the headline still stands
        message = blocks.notice(f"The run over time is not shown. {error}", "error")
        return {"run-messages": {"children": message}, "surface": {"data-failed": True}}, {}
    flat, quantity = surface_map(run, request), _quantity(run, request)
    pressed = {name: request.flag(name) for name in ("all_ages", "log", "3d", "profile")}
    # 3D takes half a second to paint, so the map stands in during a drag.
    form = "profile" if pressed["profile"] else "3d" if pressed["3d"] and not request.dragging else "map"
    tools = results.surface_tools(quantity, list(run.surfaces), pressed, flat["layout"]["meta"]["cropped"])
    messages = results.warnings(() if draft and run.error <= DRAFT_TOLERANCE else run.warnings)
    return results.surface_updates(flat, form, quantity) | {
        "surface": {"data-failed": False},
        "surface-tools": {"children": tools},
        "run-messages": {"children": [blocks.notice(_STAND_IN, "note")] if stands_in else messages},
    }, {"notes": list(run.notes), "rough": stands_in or (draft and run.error > TOLERANCE)}


def _first(scenario: Scenario, request: Request) -> Step:
    summary = models.summarise(scenario, stability=False, eigenvalues=False)
    updates: Updates = {"run-messages": {"children": None}}
    carry: dict[str, Any] = {}
    if request.data.get("task", EXPLORE) == EXPLORE:
        updates, carry = _surface(scenario, request, draft=True)
    threshold = summary.threshold
    strengths = [0, max(_STRENGTH_REACH * (threshold.strength or 0), 2 * scenario.strength) or 1]
    numbers = {"r0": threshold.r0, "r0_unvaccinated": threshold.r0_unvaccinated, "strength_range": strengths}
    numbers["draft"] = request.dragging  # so that the controls hear of the release, even if no number has changed
    updates |= results.headline_updates(summary, _run_notes(carry), judged=False) | {"live": {"data": numbers}}
    return Step(updates | _of_cycles(cycles.waiting() if scenario.averaged else None), carry)


def _of_cycles(shown: Block) -> Updates:
    return {"headline-cycle": {"children": shown}}


def _judged(scenario: Scenario, carry: dict[str, Any]) -> Updates:
    return results.headline_updates(models.summarise(scenario, eigenvalues=False), _run_notes(carry), judged=True)


def _verdict(scenario: Scenario, carry: dict[str, Any]) -> Step:
    """Stability is too slow to follow a drag."""
    updates, searching = _judged(scenario, carry), may_cycle(scenario)
    finished = not searching and not carry.get("rough")
    return Step(updates | _of_cycles(cycles.waiting() if searching else None), carry, float(finished))


def _refined(scenario: Scenario, request: Request) -> Step:
    updates, carry = _surface(scenario, request, draft=False)
    if _run_notes(carry) != _run_notes(request.carry):
        updates |= _judged(scenario, carry)
    return Step(updates, carry, 0 if may_cycle(scenario) else 1)


def _run_notes(carry: dict[str, Any]) -> list[str]:
    carried = carry.get("notes")
    return [note for note in carried if isinstance(note, str)] if isinstance(carried, list) else []


def _refuse(error: Refusal, request: Request) -> Updates:
    if request.step > 1:
        return _of_cycles(cycles.failure(str(error)))
    if request.step:  # the numbers stand, and only their stability is missing
        summary = models.summarise(request.scenario(), stability=False, eigenvalues=False)
        unknown = replace(summary, warnings=(*summary.warnings, f"Stability is not known. {error}"))
        return results.headline_updates(unknown, _run_notes(request.carry), judged=True) | _of_cycles(None)
    path, message = (error.path, error.message) if isinstance(error, InputError) else ("", str(error))
    return {
        "live-messages": {"children": results.refusal(explain(error))},
        "run-messages": {"children": None},
        "live": {"data": {"error": {"path": path, "message": message}}},
    }


@view(
    "live",
    leads=True,
    pace="drag",
    ranks=(Rank.URGENT, Rank.ORDINARY, Rank.SLOW),
    options=["surface", "task"],
    without=["pinned", "name"],
    dims=["headline-results", "surface"],
    errors=_refuse,
)
@once_for_examples
def live(request: Request) -> Step | Updates:
    scenario = request.scenario()
    if request.step == 0:
        return _first(scenario, request)
    if request.step == 1:
        return _verdict(scenario, request.carry)
    if request.carry.get("rough"):
        return _refined(scenario, request)
    return _of_cycles(cycles.headline(scenario, models.cycles(scenario)))
