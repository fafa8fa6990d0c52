"""Everything about a scenario as plain JSON: what `epilexis analyse` prints."""

from collections.abc import Sequence
from typing import Any

from ..errors import SolverError
from ..results import Branch, SpecialPoint, State
from ..scenario.base import STRENGTH, Scenario
from ..solver import stepping
from .endemic import summarise
from .runs import simulate
from .sweeps import branch


def _state(state: State) -> dict[str, Any]:
    root = state.eigenvalue
    return {
        "prevalence": state.prevalence,
        "mean_age_at_infection": state.mean_age_at_infection,
        "stable": state.stable,
        "eigenvalue": None if root is None else [root.real, root.imag],
        "wave_period": state.wave_period,
        "error": state.error,
    }


def _bifurcation(found: Branch, critical: float | None) -> dict[str, Any]:
    key = "strength" if found.parameter == STRENGTH else "value"

    def point(special: SpecialPoint) -> dict[str, Any]:
        entry = {key: special.value, "prevalence": special.prevalence, "r0": special.r0, "refined": special.refined}
        return entry | ({"period": special.period} if special.kind == "hopf" else {})

    return {
        "parameter": found.parameter,
        "direction": found.direction,
        "threshold_strength": critical,
        "thresholds": list(found.thresholds) if found.infection_free else [],
        "folds": [point(special) for special in found.special if special.kind == "fold"],
        "hopfs": [point(special) for special in found.special if special.kind == "hopf"],
    }


def analyse(scenario: Scenario, times: Sequence[float] | None = None) -> dict[str, Any]:
    """A part that the solver cannot stand behind is null, and `warnings` says why."""
    summary = summarise(scenario)
    threshold, warnings, notes = summary.threshold, list(summary.warnings), list(summary.notes)
    report: dict[str, Any] = {
        "r0": threshold.r0,
        "type_r": threshold.type_r,
        "growth_rate": threshold.growth_rate,
        "population_growth": threshold.population_growth,
        "r0_error": threshold.error,
        "equilibria": [_state(state) for state in summary.states if state.cycle is None],
        "cycle": next(
            ({"mean": s.prevalence, "min": s.cycle[0], "max": s.cycle[1]} for s in summary.states if s.cycle), None
        ),
        "bifurcation": None,
        "trajectory": None,
    }
    try:
        found = branch(scenario)
        report["bifurcation"] = _bifurcation(found, None if summary.outside_source else threshold.strength)
        warnings += found.warnings
    except SolverError as error:
        warnings.append(f"No bifurcation diagram. {error}")
    try:
        run = simulate(
            scenario,
            stepping.sample_times(scenario.horizon)[::10].tolist() if times is None else times,
            tolerance=0.002,
        )
        report["trajectory"] = {
            "times": run.times.tolist(),
            "prevalence": run.totals["prevalence"].tolist(),
            "error": run.error,
        }
        warnings += run.warnings
        notes += run.notes
    except SolverError as error:
        warnings.append(f"No trajectory. {error}")
    return report | {"outcome": summary.sentence, "notes": notes, "warnings": warnings}
