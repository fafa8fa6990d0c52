"""What a fit assumes, and what gives cause to doubt it."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...numerics.curves import Array
from ...scenario.base import Scenario
from ..vaccination_notes import has_maternal_antibodies
from . import misfit
from .results import Estimate
from .serology import Rows, seropositive
from .unknowns import SUSCEPTIBILITY

EQUILIBRIUM = "The fit assumes an endemic equilibrium: transmission has not changed over the lives of those surveyed."
_SUSPICIOUS = 2.0  # standard deviations
_MESH_ERROR = 0.5  # in deviance; more would move the end of an interval noticeably


@dataclass(frozen=True, eq=False)
class Evidence:
    rows: Rows
    expected: Array  # each row's fitted share positive
    parameters: int
    limits: tuple[float | None, float | None]  # of the reproduction number
    estimates: Sequence[Estimate]
    mesh_error: float  # how far the deviances on two meshes differ


def _test(scenario: Scenario, free: Sequence[str]) -> str:
    survey = scenario.survey
    assert survey is not None
    errors = [
        f"a fitted {key}" if f"survey.{key}" in free else f"{key} {100 * value:g}%"
        for key, value in (("sensitivity", survey.sensitivity), ("specificity", survey.specificity))
    ]
    exact = errors == ["sensitivity 100%", "specificity 100%"]
    test = "the test is exact" if exact else f"the test has {' and '.join(errors)}"
    return f"People in {', '.join(seropositive(scenario))} have antibodies, and {test}."


def _borrowed(scenario: Scenario, free: Sequence[str]) -> str:
    taken = ["population", "mixing", "natural history"]
    if SUSCEPTIBILITY not in free and scenario.curve(SUSCEPTIBILITY).level(*scenario.ages) is None:
        taken.insert(0, "susceptibility by age")
    return f"Taken from the scenario as known, and outside the intervals: its {', '.join(taken[:-1])} and {taken[-1]}."


def assumptions(scenario: Scenario, free: Sequence[str]) -> tuple[str, ...]:
    """What a reader of the fitted `scenario` must know. `free` holds the paths that were fitted."""
    notes = [EQUILIBRIUM, _test(scenario, free), _borrowed(scenario, free)]
    if scenario.averaged:
        notes.append("The seasons are averaged out.")
    if scenario.vaccinates:
        notes.append("The scenario's vaccination has reached all ages. Remove it if it began after the survey.")
    if scenario.survey and scenario.survey.simulated:
        notes.append("The survey is simulated.")
    return tuple(notes)


def _poor_fit(scenario: Scenario, evidence: Evidence) -> list[str]:
    rows = evidence.rows
    residuals, freedom = rows.residuals(evidence.expected), len(rows.age) - evidence.parameters
    if freedom <= 0:
        return ["There are no more rows than fitted parameters, so the survey cannot test the model."]
    if misfit.is_poor(deviance := float(residuals @ residuals), freedom):
        poor = f"The model fits poorly (deviance {deviance:.0f} on {freedom} degrees of freedom)"
        return [f"{poor}, so the intervals are too narrow.", *misfit.likely_causes(scenario, rows, evidence.expected)]
    infants = misfit.excess(rows, evidence.expected, rows.age < misfit.INFANCY)
    if infants > _SUSPICIOUS and not has_maternal_antibodies(scenario):
        return ["More infants are positive than fitted, perhaps from maternal antibodies. Consider leaving them out."]
    return []


def doubts(scenario: Scenario, evidence: Evidence, unstable: bool) -> tuple[str, ...]:
    """The warnings of a fit, the weightiest first."""
    found = []
    if None in evidence.limits:
        side = "lower" if evidence.limits[0] is None else "upper"
        found.append(f"The survey sets no {side} limit on {scenario.r_symbol}, so the best value means little.")
    if abs(evidence.mesh_error) > _MESH_ERROR:
        found.append(f"The fit has not converged: its deviance may be off by {abs(evidence.mesh_error):.1f}.")
    found += _poor_fit(scenario, evidence)
    found += [
        f"The survey says nothing of “{each.name}”, so its fitted value means nothing. Keep it fixed."
        for each in evidence.estimates
        if not each.informed
    ]
    if unstable:
        found.append("The fitted endemic state is unstable, so the assumption of equilibrium is doubtful.")
    return tuple(found)
