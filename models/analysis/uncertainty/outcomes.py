"""What is computed for one draw, in four parts that can be asked for separately."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...errors import SolverError
from ...families.compartments.scenario import Compartments
from ...families.sir.scenario import Sir
from ...numerics.curves import Array
from ...results import ON_THE_EDGE, State
from ...scenario.base import Scenario
from ...solver.system import System
from .. import endemic, outbreaks, runs, vaccination

Curves = dict[str, tuple[Array, Array]]

RUN_TOLERANCE = 0.02  # a band is far wider than this wherever it can be seen
_AGES = 90
_RUN_STRIDE, _OUTBREAK_STRIDE = 2, 4  # of a run's 1,001 times


@dataclass(frozen=True, eq=False)
class Outcome:
    """A number is NaN where the draw has none, and infinite where no effort suffices."""

    numbers: dict[str, float]
    flags: dict[str, bool]
    curves: Curves = field(default_factory=dict)


def _profiles(scenario: Scenario, system: System, state: State | None) -> Curves:
    """At ages that crowd in childhood, where an endemic state changes fastest."""
    youngest, oldest = scenario.ages
    edges = youngest + (oldest - youngest) * np.linspace(0, 1, _AGES + 1) ** 2
    age, found = (edges[:-1] + edges[1:]) / 2, system.profiles(state, scenario.strength, edges)
    return {f"{name}_by_age": (age, np.maximum(values, 0)) for name, values in found.items()}


def _endemic(scenario: Scenario) -> Outcome:
    """Of several endemic states, the most prevalent stable one is taken, as in the page's captions."""
    summary = endemic.summarise(scenario, eigenvalues=False)
    threshold, states = summary.threshold, summary.states
    invades = summary.outside_source or threshold.r0 > 1 + ON_THE_EDGE
    if invades and not states and not scenario.averaged:
        raise SolverError("The endemic state was not found.")
    state = ([each for each in states if each.stable] or states)[-1] if states else None
    numbers = {
        "r0": threshold.r0 if threshold.r0_unvaccinated is None else threshold.r0_unvaccinated,
        "rv": threshold.r0,
        "prevalence": state.prevalence if state else 0.0,
        "incidence": (state.incidence or 0.0) if state else 0.0,
        "mean_age_at_infection": state.mean_age_at_infection if state else math.nan,
    }
    flags = {
        "eliminated": not invades and not states,
        "persists_below_threshold": not invades and bool(states),
        "several_states": len(states) > 1,
        "unstable": state is not None and state.stable is False and not scenario.averaged,
        "vaccinates": scenario.vaccinates,
        "unconverged": bool(summary.warnings),
    }
    return Outcome(numbers, flags, _profiles(scenario, endemic.endemic_states(scenario, thorough=True)[1], state))


def dosed(scenario: Scenario) -> Scenario | None:
    """The scenario whose doses the critical coverage is of. None if its programme is a rate."""
    if vaccination.doses_of(scenario):
        return scenario
    return None if scenario.vaccinates else vaccination.with_dose(scenario, min(1, scenario.max_age / 2), 1)


def _coverage(scenario: Scenario) -> Outcome:
    if (with_doses := dosed(scenario)) is None:
        name, needed = "critical_factor", vaccination.critical_factor(scenario)
    else:
        name, needed = "critical_coverage", vaccination.critical_coverage(with_doses)
    return Outcome({name: math.inf if needed is None else needed}, {"none_suffices": needed is None})


def _run(scenario: Scenario) -> Outcome:
    run = runs.simulate(scenario, tolerance=RUN_TOLERANCE)
    curve = run.times[::_RUN_STRIDE], run.totals["prevalence"][::_RUN_STRIDE]
    return Outcome({}, {"unconverged": bool(run.warnings)}, {"prevalence_over_time": curve})


def _outbreak(scenario: Scenario) -> Outcome:
    found = outbreaks.outbreak(scenario, tolerance=RUN_TOLERANCE)
    course = found.course
    numbers = {name: getattr(course, name) for name in ("attack_rate", "infections", "peak")}
    numbers["peak_day"] = course.peak_day if 0 < course.peak_day < found.days[-1] else math.nan
    if found.without:
        numbers["averted"] = found.averted
    flags = {"not_over": not course.over, "unconverged": bool(found.warnings)}
    flags["averted_unsettled"] = found.without is not None and not found.settled
    curves = {
        "new_infections_by_day": (found.days[::_OUTBREAK_STRIDE], course.daily[::_OUTBREAK_STRIDE]),
        "attack_rate_by_age": (found.bands[:-1], course.attack_rates),
    }
    return Outcome(numbers, flags, curves)


PARTS: dict[str, Callable[[Scenario], Outcome]] = {
    "endemic": _endemic,
    "coverage": _coverage,
    "run": _run,
    "outbreak": _outbreak,
}


def possible_parts(scenario: Scenario) -> tuple[str, ...]:
    """The keys of PARTS that the scenario's model has."""
    has = {"coverage": vaccination.can_vaccinate(scenario), "outbreak": isinstance(scenario, Compartments | Sir)}
    return tuple(part for part in PARTS if has.get(part, True))


def usual_parts(scenario: Scenario) -> tuple[str, ...]:
    """With the outbreak in place of the run, if that is what the scenario's run is."""
    possible = possible_parts(scenario)
    left_out = "run" if "outbreak" in possible and outbreaks.is_one_outbreak(scenario) else "outbreak"
    return tuple(part for part in possible if part != left_out)
