"""The diagram's axis: keeping it meaningful, and moving a scenario along it."""

from typing import Any

from ...errors import InputError
from ...scenario.base import STRENGTH, Scenario, Sweep
from ..parameters.variable import parameter, parameters

_ROUND_DIGITS = 3
_FINE_DIGITS = 6  # on a branch close to a fold, rounder numbers could step off its end
_NUDGE = 0.01  # with which a run starts from a state, so that an unstable one is left


def rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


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
    return scenario.model_copy(update={"sweep": Sweep()}), f"The diagram is back on its usual axis, as {why}."


def moved(scenario: Scenario, value: float, near: dict[str, float] | None = None) -> Scenario:
    """The scenario at `value` on its diagram's axis. Its run starts from the state `near`, if that is given."""
    sweep = drawable(scenario)[0].sweep
    varied = parameter(scenario, sweep.parameter)
    value = varied.clamp(rounded(value, _FINE_DIGITS if near else _ROUND_DIGITS))
    if varied.schedule is not None and value == 0:
        raise InputError("Nothing would be left of the curve at 0. Click further to the right.")
    changes: dict[str, Any] = {}
    if varied.path != STRENGTH:
        # The picture stays as it is. A multiplier is 1 again after the move, so its range is rescaled.
        ends = [end / (1 if varied.schedule is None else value) for end in varied.within(sweep.start, sweep.to)]
        changes |= {"sweep.from": rounded(ends[0], _FINE_DIGITS), "sweep.to": rounded(ends[1], _FINE_DIGITS)}
    if near:
        changes["initial"] = {"from": "endemic", "nudge": _NUDGE, "near": near}
    return varied.apply(scenario, value).replace(changes)
