"""The lanes behind what is always in view: the headline, the surface and the diagram."""

from typing import Any

from .. import models
from ..layouts import headline
from ..layouts.figures import diagram, surface
from ..models import Scenario, SolverError
from .lanes import Request, lane
from .questions.axes import drawable

# The errors allowed in the surface, while the hand is moving and after. A colour scale shows no finer difference.
DRAFT_TOLERANCE, TOLERANCE = 0.1, 0.02
# Seconds to refine it for. The headline waits for the run, so a stubborn one is shown with its error instead.
DRAFT_PATIENCE, PATIENCE = 0.08, 0.7


def _headline(scenario: Scenario, stability: bool) -> dict[str, Any]:
    summary = models.summarise(scenario, stability=stability, eigenvalues=False)
    return {
        "r0": summary.threshold.r0,
        "strength_range": [0, max(5 * (summary.threshold.strength or 0), 2 * scenario.strength) or 1],
        "numbers": headline.tiles(summary, judged=stability),
        "details": headline.details(summary),
        "sentence": summary.sentence,
        "notes": summary.notes,
        "warnings": summary.warnings,
    }


@lane("live")
def live(request: Request) -> dict[str, Any]:
    scenario = request.scenario()
    result, draft = _headline(scenario, stability=False), request.flag("draft")
    tolerance, patience = (DRAFT_TOLERANCE, DRAFT_PATIENCE) if draft else (TOLERANCE, PATIENCE)
    try:
        run = models.simulate(scenario, tolerance=tolerance, patience=patience)
    except SolverError as error:  # the numbers above still stand
        return result | {"run_error": f"The run over time is not shown. {error}", "run_notes": [], "run_warnings": []}
    # The choice may be left over from a model with other compartments.
    quantity = next((name for name in run.surfaces if name == request.data.get("quantity")), "prevalence")
    return result | {
        "run_notes": run.notes,
        "run_warnings": [] if draft and run.error <= DRAFT_TOLERANCE else run.warnings,
        "surface": surface.surface(run, quantity, log=request.flag("log"), all_ages=request.flag("all_ages")),
        "quantity": quantity,
        "quantities": [[name, surface.name(name)] for name in run.surfaces],
    }


@lane("verdict")
def verdict(request: Request) -> dict[str, Any]:
    """The headline again, with stability, which is too slow to follow a drag."""
    return _headline(request.scenario(), stability=True)


def _diagram(request: Request, stability: bool) -> dict[str, Any]:
    scenario, lost = drawable(request.scenario())
    measure = request.choice("measure", ("prevalence", "mean_age_at_infection"), "prevalence")
    branch = models.branch(scenario, stability=stability)
    states = models.summarise(scenario, stability=stability, eigenvalues=False).states
    outside = not branch.span[0] <= branch.current <= branch.span[1]
    figure = diagram.diagram(branch, states, measure)
    axis = {"parameter": branch.parameter, "label": branch.label, "span": branch.span, "lost": lost}
    return {"figure": figure, "stability": stability, "warnings": branch.warnings, "outside": outside, "axis": axis}


@lane("branch")
def branch(request: Request) -> dict[str, Any]:
    return _diagram(request, stability=False)


@lane("stability")
def stability(request: Request) -> dict[str, Any]:
    return _diagram(request, stability=True)
