"""Any parameter on the diagram's axis: what there is to choose, and moving the scenario along it."""

from collections.abc import Collection
from typing import Any

from ...models import InputError, Scenario
from ...models.analysis.parameters import Parameter, parameter, parameters
from ...models.scenario.base import STRENGTH, Sweep
from ..lanes import Request, lane


def rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def chosen(options: Request, name: str, choices: Collection[str]) -> str:
    """An option that may be left over from another scenario: then the first choice."""
    return next((choice for choice in choices if choice == options.data.get(name)), next(iter(choices)))


def described(varied: Parameter) -> dict[str, Any]:
    return {
        "path": varied.path,
        "label": varied.label,
        "value": varied.value,
        "span": [varied.clamp(rounded(end, 3)) for end in varied.span],
        "limits": varied.limits,
        "multiplier": varied.schedule is not None,
    }


def drawable(scenario: Scenario) -> tuple[Scenario, str]:
    """The scenario; or, if an edit has left its sweep without meaning, the same against strength, and why."""
    sweep = scenario.sweep
    if sweep.parameter == STRENGTH:
        return scenario, ""
    if (varied := parameters(scenario).get(sweep.parameter)) is None:
        why = f"this scenario has no “{sweep.parameter[:80]}” to vary"
    else:
        try:
            varied.within(sweep.start, sweep.to)
            return scenario, ""
        except InputError:
            why = f"“{varied.name}” cannot take the range that was chosen"
    return scenario.model_copy(update={"sweep": Sweep()}), f"The diagram is against strength, as {why}."


@lane("axes")
def axes(request: Request) -> dict[str, Any]:
    return {"axes": [described(each) for each in parameters(request.scenario()).values()]}


@lane("move")
def move(request: Request) -> dict[str, Any]:
    """The scenario at a point of its diagram; given `near`, its run starts from the state there."""
    scenario, near = request.scenario(), request.data.get("near")
    sweep = drawable(scenario)[0].sweep
    varied = parameter(scenario, sweep.parameter)
    # On a branch, more digits: close to a fold, rounding could step off its end.
    value = varied.clamp(rounded(request.number("value"), 6 if near else 3))
    changes = {varied.path: varied.written(value)}
    if varied.schedule is not None and value == 0:
        raise InputError("Nothing would be left of the curve at 0. Click further to the right.")
    if varied.path != STRENGTH:
        # The picture stays as it is. A multiplier is 1 again after the move, so its range is rescaled.
        ends = [end / (1 if varied.schedule is None else value) for end in varied.within(sweep.start, sweep.to)]
        changes |= {"sweep.from": rounded(ends[0], 6), "sweep.to": rounded(ends[1], 6)}
    if near:
        changes["initial"] = {"from": "endemic", "nudge": 0.01, "near": near}
    return {"scenario": scenario.replace(changes).to_dict()}
