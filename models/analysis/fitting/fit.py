"""Fitting an endemic state to a serological survey by binomial likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...numerics.curves import Array
from ...scenario import ranges
from ...scenario.base import STRENGTH, Scenario
from ...scenario.demography import population
from .. import endemic
from ..parameters.variable import Parameter
from . import remarks, search
from .results import Estimate, Fit, Interval
from .search import Problem, Question, Trial
from .serology import check_surveyable, testing_positive
from .unknowns import SUSCEPTIBILITY, adopted, value_of

Limits = tuple[float | None, float | None]
_CURVE_POINTS = 300


def _limits(asked: Sequence[tuple[Question, int]], progress: Callable[[float], None]) -> list[Limits]:
    """Both ends of each (question, coordinate)."""
    ends = []
    for question, index in asked:
        for side in (-1, 1):
            searches = search.limit.cache_info().misses
            ends.append(search.limit(question, index, side))
            # Only new work is reported, so that a caller who pauses here always gets further the next time.
            if search.limit.cache_info().misses > searches:
                progress(len(ends) / (2 * len(asked) + 1))
    return list(zip(ends[::2], ends[1::2], strict=True))


def _estimate(freed: Parameter, coordinate: float, limits: Limits) -> Estimate:
    low, high = limits
    top = freed.limits[1] if freed.limits[1] <= 1 else None  # a share does end there
    interval = freed.limits[0] if low is None else low, top if high is None else high
    value = freed.clamp(value_of(coordinate))
    return Estimate(freed.path, freed.name, freed.unit, value, interval, informed=limits != (None, None))


def _times(interval: Interval, factor: float) -> Interval:
    return factor * interval[0], None if interval[1] is None else factor * interval[1]


def _ranges(scenario: Scenario, question: Question, estimates: Sequence[Estimate]) -> list[ranges.Written]:
    """The scenario's ranges, with the fit's in place of any for the same parameters. The first estimate is of R0."""
    own, coordinates = [], []
    for index, each in enumerate(estimates):
        # A fitted curve counts as 1 again.
        drawn = index > 0 and not isinstance(scenario.value_at(each.path), float)
        scale = 1 / each.value if drawn and each.value else 1.0
        low, high = _times(each.interval, scale)
        if high is not None and high > low and not each.path.startswith("survey."):  # a test's errors change no result
            best = min(max(scale * each.value, low), high)
            own.append({"path": each.path, "low": low, "high": high, "shape": "normal", "best": best})
            coordinates.append(index)
    correlation = search.correlation(question)[np.ix_(coordinates, coordinates)] if len(own) > 1 else np.eye(1)
    return ranges.jointly(own, correlation, [each for each in scenario.uncertain if each.path != STRENGTH])


def _name(scenario: Scenario) -> str:
    """A real survey need not be of the scenario's disease, so the scenario's name is not passed on."""
    survey = scenario.survey
    assert survey is not None
    return scenario.name if survey.simulated else f"Fit to {survey.name[:150] or 'a survey'}"


def _force(trial: Trial) -> float:
    """The force of infection, averaged over those in the first compartment."""
    if trial.state is None:
        return 0.0
    people, strength = population(trial.scenario), trial.scenario.strength
    mesh = people.mesh.divided(np.ceil(people.mesh.widths))
    first, *_ = trial.system.shares(trial.state, strength, mesh.nodes).values()
    exposed = mesh.weights * people.density(mesh.nodes) * first
    return float(trial.system.force_at(trial.state, strength, mesh.nodes) @ exposed / (exposed.sum() or 1))


def _question(scenario: Scenario, min_age: float, free: Sequence[str]) -> Question:
    """Seasons are averaged out, and a curve that is to be replaced must not steer the search."""
    changes: dict[str, Any] = {"survey.adopted": None, "survey.name": None}
    if SUSCEPTIBILITY in free:
        changes[SUSCEPTIBILITY] = 1.0
    if scenario.averaged:
        changes["season"] = None
    plain = scenario.structure().model_copy(update={"survey": scenario.survey}).replace(changes)
    return Question(plain, min_age, tuple(sorted(set(free))))


def fit(
    scenario: Scenario,
    survey: dict[str, Any] | None = None,
    *,
    min_age: float = 0.0,
    free_susceptibility: bool = False,
    free: Sequence[str] = (),
    progress: Callable[[float], None] = lambda done: None,
) -> Fit:
    """Fits the strength, and any other parameters asked for, to a serological survey.

    Args:
        scenario: Gives whatever is not fitted. What an earlier fit to this survey wrote into it stays free.
        survey: Has the lists "age" (years), "positive" and "total". It may add each band's "width", the test's
            "sensitivity" and "specificity", and the compartments that are "seropositive". Left out, the scenario's own.
        min_age: In years. Rows below it are not used.
        free_susceptibility: Fit that curve too, as straight lines between up to five ages.
        free: The paths of up to four more numbers to fit, such as "flows.3.rate" or "survey.sensitivity".
        progress: Called between stages with the share done. If it raises, the same call later goes on from there.

    Returns:
        A `Fit`: `r0` with its 95% `r0_interval`, `estimates`, `aic`, `warnings`, and the fitted `scenario`.

    Example:
        >>> found = fit(example("measles-uk"), {"age": [2, 5, 10], "positive": [9, 24, 47], "total": [50, 50, 50]})
        >>> [round(end, 1) for end in found.r0_interval]
        [9.7, 15.5]
    """
    check_surveyable(scenario)
    scenario = scenario if survey is None else scenario.replace({"survey": survey})
    if scenario.survey is None:
        raise InputError("there is no survey to fit. Add one.", "survey")
    asked = [free] if isinstance(free, str) else free
    question = _question(scenario, min_age, [*asked, *adopted(scenario), *[SUSCEPTIBILITY] * free_susceptibility])
    searches = search.best.cache_info().misses
    problem, x = Problem(question), search.best(question)
    if search.best.cache_info().misses > searches:
        progress(0.0)
    profiled = [(question, index) for index in range(1 + len(problem.unknowns.scalars))]
    if scenario.vaccinates:  # with other parameters free, R0 does not move in step with Rv
        profiled.append((replace(question, unvaccinated=True), 0))
    return _assembled(scenario, problem, x, _limits(profiled, progress))


def _assembled(scenario: Scenario, problem: Problem, x: Array, limits: Sequence[Limits]) -> Fit:
    """`limits` are those of Rv, of each freed number and, if anybody is vaccinated, of R0."""
    rows, unknowns = problem.rows, problem.unknowns
    coarse, fine = problem.trial(x), problem.trial(x, finer=1)
    estimates = tuple(map(_estimate, unknowns.scalars, x[1:], limits[1:]))
    changes = unknowns.changes(x[1:])
    record = [{"path": path, "value": value} for path, value in changes.items()]
    fitted = scenario.replace(changes | {STRENGTH: fine.scenario.strength, "survey.adopted": record})
    # Seasons multiply the reproduction number by about the same factor all along its interval.
    r0 = value_of(x[0])
    seasons = endemic.r0_alone(fitted)[0] / r0 if scenario.averaged and r0 else 1.0
    least = fine.system.r0(0.0) if fine.system.outside_source else 0.0
    interval, without = (
        _times((least if low is None else low, high), seasons)
        for low, high in (limits[0], limits[-1 if scenario.vaccinates else 0])
    )
    age = np.linspace(0, 1, _CURVE_POINTS) ** 2 * min(scenario.max_age, (rows.age + rows.width / 2).max() + 1)
    evidence = remarks.Evidence(rows, fine.expected, len(x), limits[0], estimates, coarse.deviance - fine.deviance)
    unstable = coarse.state is not None and coarse.system.is_stable(coarse.state, coarse.scenario.strength) is False
    unvaccinated = endemic.r0_alone(fitted.unvaccinated())[0] if scenario.vaccinates else seasons * r0
    of_r0 = Estimate(ranges.R0, "R0", "", unvaccinated, without, informed=True)
    uncertain = _ranges(fitted, replace(problem.question, unvaccinated=scenario.vaccinates), [of_r0, *estimates])
    return Fit(
        scenario=fitted.replace({"name": _name(scenario), "uncertain": uncertain}),
        r0=seasons * r0,
        r0_interval=interval,
        r0_unvaccinated=unvaccinated,
        r0_unvaccinated_interval=without,
        estimates=estimates,
        parameters=len(x),
        force_of_infection=_force(fine),
        deviance=fine.deviance,
        degrees_of_freedom=len(rows.age) - len(x),
        aic=rows.saturated() + fine.deviance + 2 * len(x),
        ages=rows.age,
        residuals=fine.residuals,
        curve=(age, testing_positive(fine.scenario, fine.system, fine.state, age)),
        notes=remarks.assumptions(fitted, problem.question.free),
        warnings=remarks.doubts(fitted, evidence, unstable),
    )
