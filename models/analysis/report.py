"""Everything about a scenario as plain JSON: what `epilexis analyse` prints."""

from collections.abc import Callable, Sequence
from typing import Any

from ..errors import SolverError
from ..results import Branch, SpecialPoint, State, Summary
from ..scenario.base import STRENGTH, Scenario
from ..solver import stepping
from .bifurcation.cycle_branches import CycleBranches, all_cycles, cycle_branches
from .bifurcation.sweeps import branch
from .cycles.search import Cycle, Cycles, cycles
from .endemic import summarise
from .runs import simulate

Report = dict[str, Any]

_EVERY = 10  # of a run's sampled times
_RUN_TOLERANCE = 0.002
_IRREGULAR = (
    "A long run reached no cycle of up to eight seasons or waves. The numbers under `irregular` are one example of "
    "it, and have not converged."
)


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
        "doublings": None,
        "cycle_folds": None,
    }


def _cycle(cycle: Cycle) -> dict[str, Any]:
    return {
        "period": cycle.period,
        "stable": cycle.stable,
        "mean": cycle.mean,
        "min": cycle.low,
        "max": cycle.high,
        "multipliers": [[value.real, value.imag] for value in cycle.multipliers],
        "error": cycle.error,
    }


def _cycle_points(found: CycleBranches, kind: str) -> list[dict[str, Any]]:
    return [
        {"strength": point.strength, "period": point.period, "min": point.low, "max": point.high, "error": point.error}
        for point in found.special
        if point.kind == kind
    ]


def _add_bifurcation(report: Report, summary: Summary) -> None:
    found = branch(summary.scenario)
    report["bifurcation"] = _bifurcation(found, None if summary.outside_source else summary.threshold.strength)
    report["warnings"] += found.warnings


def _add_trajectory(report: Report, scenario: Scenario, times: Sequence[float] | None) -> None:
    if times is None:
        times = stepping.sample_times(scenario.horizon)[::_EVERY].tolist()
    run = simulate(scenario, times, tolerance=_RUN_TOLERANCE)
    totals = {name: run.totals[name].tolist() for name in ("prevalence", "cumulative") if name in run.totals}
    report["trajectory"] = {"times": run.times.tolist(), **totals, "error": run.error}
    report["warnings"] += run.warnings
    report["notes"] += run.notes


def _add_cycles(report: Report, found: Cycles) -> None:
    report["cycles"] = [_cycle(cycle) for cycle in found.cycles]
    report["warnings"] += [warning for warning in found.warnings if warning not in report["warnings"]]
    if run := found.irregular:
        samples = {"times": run.times.tolist(), "prevalence": run.prevalence.tolist()}
        report["irregular"] = samples | {"min": run.low, "max": run.high}
        if _IRREGULAR not in report["warnings"]:
            report["warnings"].append(_IRREGULAR)


def _add_cycle_branches(report: Report, scenario: Scenario) -> None:
    if report["bifurcation"] is None or scenario.sweep.parameter != STRENGTH:
        return
    found = cycle_branches(scenario)
    report["bifurcation"] |= {
        "doublings": _cycle_points(found, "doubling"),
        "cycle_folds": _cycle_points(found, "fold"),
    }
    report["warnings"] += found.warnings
    _add_cycles(report, all_cycles(scenario))


def analyse(scenario: Scenario, times: Sequence[float] | None = None) -> Report:
    """Everything about a scenario, as plain JSON: what `epilexis analyse` prints.

    Args:
        scenario: Any model's.
        times: The years at which to give the run. By default, 101 from 0 to the horizon.

    Returns:
        R0, `equilibria`, `cycles`, `bifurcation` and `trajectory`, with `notes` and `warnings`. A part that the solver
        cannot stand behind is None, and `warnings` says why. Under a season there are no `equilibria`;
        `equilibria_without_season` and the bifurcation's `folds` are then those of the yearly means.

    Example:
        >>> analyse(example("oscillation"), times=[1, 2])["cycles"][0]["stable"]
        True
    """
    summary = summarise(scenario)
    threshold, steady = summary.threshold, [_state(state) for state in summary.states if state.cycle is None]
    periodic = [{"mean": s.prevalence, "min": s.cycle[0], "max": s.cycle[1]} for s in summary.states if s.cycle]
    report: Report = {
        "r0": threshold.r0,
        "r0_unvaccinated": threshold.r0_unvaccinated,
        "type_r": threshold.type_r,
        "growth_rate": threshold.growth_rate,
        "population_growth": threshold.population_growth,
        "r0_error": threshold.error,
        **({"equilibria": [], "equilibria_without_season": steady} if scenario.averaged else {"equilibria": steady}),
        "cycle": periodic[0] if periodic else None,
        **dict.fromkeys(("cycles", "irregular", "bifurcation", "trajectory")),
        "outcome": summary.sentence,
        "notes": list(summary.notes),
        "warnings": list(summary.warnings),
    }
    # The slowest part comes last, so that it alone is lost if the budget runs out.
    parts: dict[str, Callable[[], None]] = {
        "No bifurcation diagram.": lambda: _add_bifurcation(report, summary),
        "No trajectory.": lambda: _add_trajectory(report, scenario, times),
        "No cycles.": lambda: _add_cycles(report, cycles(scenario)),
        "The cycles were not followed along the sweep.": lambda: _add_cycle_branches(report, scenario),
    }
    for failure, add in parts.items():
        try:
            add()
        except SolverError as error:
            report["warnings"].append(f"{failure} {error}")
    return report
