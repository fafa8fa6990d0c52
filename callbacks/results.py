"""The lanes behind what is always in view: the headline, the surface and the diagram."""

from typing import Any

import models
from layouts import headline
from layouts.figures import diagram, surface
from models import SolverError

from .lanes import Request, lane


@lane("live")
def live(request: Request) -> dict[str, Any]:
    scenario = request.scenario()
    summary = models.summarise(scenario)
    result: dict[str, Any] = {
        "r0": summary.threshold.r0,
        "strength_range": [0, max(5 * (summary.threshold.strength or 0), 2 * scenario.strength) or 1],
        "numbers": headline.tiles(summary),
        "sentence": summary.sentence,
        "notes": list(summary.notes),
        "warnings": list(summary.warnings),
    }
    try:
        run = models.simulate(scenario)
    except SolverError as error:  # the numbers above still stand
        return result | {"run_error": f"The run over time is not shown. {error}"}
    # The choice may be left over from a model with other compartments.
    quantity = next((name for name in run.surfaces if name == request.data.get("quantity")), "prevalence")
    return result | {
        "notes": [*summary.notes, *run.notes],
        "warnings": [*summary.warnings, *run.warnings],
        "surface": surface.surface(run, quantity, log=request.flag("log")),
        "quantity": quantity,
        "quantities": [[name, surface.name(name)] for name in run.surfaces],
    }


def _diagram(request: Request, stability: bool) -> dict[str, Any]:
    scenario = request.scenario()
    measure = request.choice("measure", ("prevalence", "mean_age_at_infection"), "prevalence")
    branch = models.branch(scenario, stability=stability)
    states = models.summarise(scenario, stability=stability).states
    figure = diagram.diagram(branch, states, measure, judged=stability)
    return {"figure": figure, "stability": stability, "warnings": list(branch.warnings)}


@lane("branch")
def branch(request: Request) -> dict[str, Any]:
    return _diagram(request, stability=False)


@lane("stability")
def stability(request: Request) -> dict[str, Any]:
    return _diagram(request, stability=True)
