"""The view that leads all others: the headline and the surface, and then the headline again with stability."""

from dataclasses import replace

from .. import models
from ..layouts import blocks, results
from ..layouts.figures import surface
from ..layouts.figures.common import Figure
from ..layouts.shell import EXPLORE
from ..models import InputError, Scenario, SolverError
from ..models.results import Run
from .memory import once_for_examples
from .wiring import Refusal, Request, Step, Updates, explain, view

# The errors allowed in the surface, while the hand is moving and after. A colour scale shows no finer difference.
DRAFT_TOLERANCE, TOLERANCE = 0.1, 0.02
# How long to refine it for. The headline waits for the run, so a stubborn one is shown with its error instead.
DRAFT_SECONDS, SECONDS = 0.08, 0.7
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


def _surface(scenario: Scenario, request: Request) -> tuple[Updates, list[str]]:
    """The updates, and the run's notes."""
    try:
        run = surface_run(scenario, request.dragging)
    except SolverError as error:  # the headline still stands
        message = blocks.notice(f"The run over time is not shown. {error}", "error")
        return {"run-messages": {"children": message}, "surface": {"data-failed": True}}, []
    flat, quantity = surface_map(run, request), _quantity(run, request)
    pressed = {name: request.flag(name) for name in ("all_ages", "log", "3d", "profile")}
    # 3D takes half a second to paint, so the map stands in during a drag.
    form = "profile" if pressed["profile"] else "3d" if pressed["3d"] and not request.dragging else "map"
    tools = results.surface_tools(quantity, list(run.surfaces), pressed, flat["layout"]["meta"]["cropped"])
    warnings = () if request.dragging and run.error <= DRAFT_TOLERANCE else run.warnings
    return results.surface_updates(flat, form, quantity) | {
        "surface": {"data-failed": False},
        "surface-tools": {"children": tools},
        "run-messages": {"children": results.warnings(warnings)},
    }, list(run.notes)


def _first(scenario: Scenario, request: Request) -> Step:
    summary = models.summarise(scenario, stability=False, eigenvalues=False)
    updates: Updates = {"run-messages": {"children": None}}
    notes: list[str] = []
    if request.data.get("task", EXPLORE) == EXPLORE:
        updates, notes = _surface(scenario, request)
    threshold = summary.threshold
    strengths = [0, max(_STRENGTH_REACH * (threshold.strength or 0), 2 * scenario.strength) or 1]
    numbers = {"r0": threshold.r0, "r0_unvaccinated": threshold.r0_unvaccinated, "strength_range": strengths}
    numbers["draft"] = request.dragging  # so that the controls hear of the release, even if no number has changed
    updates |= results.headline_updates(summary, notes, judged=False) | {"live": {"data": numbers}}
    return Step(updates, {"notes": notes})


def _run_notes(request: Request) -> list[str]:
    carried = request.carry.get("notes")
    return [note for note in carried if isinstance(note, str)] if isinstance(carried, list) else []


def _refuse(error: Refusal, request: Request) -> Updates:
    if request.step:  # the numbers stand, and only their stability is missing
        summary = models.summarise(request.scenario(), stability=False, eigenvalues=False)
        unknown = replace(summary, warnings=(*summary.warnings, f"Stability is not known. {error}"))
        return results.headline_updates(unknown, _run_notes(request), judged=True)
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
    # Stability is too slow to follow a drag, so it is a step of its own.
    return results.headline_updates(models.summarise(scenario, eigenvalues=False), _run_notes(request), judged=True)
