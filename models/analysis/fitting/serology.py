"""What a serological survey sees of an endemic state: who tests positive, by an imperfect test, over whole bands."""

import numpy as np
from scipy.special import gammaln, xlogy

from ...errors import InputError
from ...numerics.curves import Array
from ...numerics.mesh import Mesh
from ...results import State
from ...scenario.base import Scenario, Survey
from ...scenario.demography import population
from ...solver.system import System

_SIR = ("S", "I", "R", "V")
# Bands are cut at these ages for averaging: antibodies change fast in infancy, and slowly later.
_CUTS = (0.25, 0.5, 1, 2, 5, 10, 20, 40)
_CERTAIN = 1e-12  # no chance is nearer than this to 0 or 1, so that an impossible row has a finite deviance


def check_surveyable(scenario: Scenario) -> None:
    """Refuse a model in which infection leaves nothing for a survey to find."""
    if not compartment_names(scenario):
        remedy = 'Use "compartments", or a model of the SIR family.'
        raise InputError(f'"{scenario.model}" has no lasting immunity to survey. {remedy}', "model")


def compartment_names(scenario: Scenario) -> tuple[str, ...]:
    """The compartments among which a test can tell, the never infected first. Empty if the model has none."""
    return getattr(scenario, "names", _SIR if scenario.vaccination_paths else ())


def seropositive(scenario: Scenario) -> tuple[str, ...]:
    """The compartments whose people have antibodies: those that the survey names, or else all but the first."""
    names = compartment_names(scenario)
    chosen = scenario.survey.seropositive if scenario.survey else None
    if chosen is None:
        return names[1:]
    for name in chosen:
        if name not in names:
            message = f'there is no compartment "{name}". Choose those that test positive among {", ".join(names)}.'
            raise InputError(message, "survey.seropositive")
    if len(set(chosen)) in (0, len(names)):
        message = "everyone would test alike. Let some compartments test positive, and some not."
        raise InputError(message, "survey.seropositive")
    return chosen


def testing_positive(scenario: Scenario, system: System, state: State | None, age: Array) -> Array:
    """The chance of a positive test at each age, by the test of the scenario's survey. `state` None is no infection."""
    positive, survey = seropositive(scenario), scenario.survey
    shares = system.shares(state, scenario.strength, age)
    # Summing the negative keeps their share accurate where it is tiny.
    without = np.clip(sum(share for name, share in shares.items() if name not in positive), 0, 1)
    sensitivity, specificity = (survey.sensitivity, survey.specificity) if survey else (1.0, 1.0)
    return np.asarray(sensitivity - (sensitivity + specificity - 1) * without)


class Rows:
    """A survey's rows from `min_age` up, youngest first, and how the chances at `nodes` average over each."""

    def __init__(self, scenario: Scenario, survey: Survey, min_age: float = 0.0) -> None:
        rows = np.array([survey.age, survey.positive, survey.total, survey.width or [0.0] * len(survey.age)])
        rows = rows[:, (rows[0] >= min_age) & (rows[2] > 0)]
        self.age, self.positive, self.total, self.width = rows[:, np.argsort(rows[0], kind="stable")]
        if not len(self.age):
            raise InputError(f"nobody aged {min_age:g} or more was tested. Lower the youngest age used.", "survey")
        if self.age.max() > scenario.max_age:
            message = f"the survey has people aged {self.age.max():g}, above the oldest age, {scenario.max_age:g}."
            raise InputError(f"{message} Raise it.", "max_age")
        self.nodes, self._weights = self._quadrature(scenario)

    def _quadrature(self, scenario: Scenario) -> tuple[Array, Array]:
        """Within a band, those tested are taken to be spread over its ages as the population is."""
        start, end = (np.clip(self.age + side * self.width / 2, 0, scenario.max_age) for side in (-1, 1))
        doses = [scenario.curve(path).breaks for path in scenario.vaccination_paths]
        edges = np.unique(np.concatenate([start, end, _CUTS, *doses]))
        mesh = Mesh(edges[edges <= scenario.max_age])
        inside = (mesh.nodes > start[:, None]) & (mesh.nodes < end[:, None])
        weights = inside * mesh.weights * population(scenario).density(mesh.nodes)
        exact = ~weights.any(axis=1)
        weights = np.column_stack([weights, np.diag(exact)])
        used = weights.any(axis=0)
        return np.r_[mesh.nodes, self.age][used], weights[:, used] / weights.sum(axis=1, keepdims=True)

    def expected(self, scenario: Scenario, system: System, state: State | None) -> Array:
        """The share of each row that is expected to test positive."""
        return np.clip(self._weights @ testing_positive(scenario, system, state, self.nodes), _CERTAIN, 1 - _CERTAIN)

    def residuals(self, expected: Array) -> Array:
        """Deviance residuals: their squares add up to the deviance."""
        observed = self.positive / self.total
        gap = xlogy(observed, observed / expected) + xlogy(1 - observed, (1 - observed) / (1 - expected))
        return np.sign(observed - expected) * np.sqrt(2 * self.total * np.maximum(gap, 0))

    def saturated(self) -> float:
        """−2 log likelihood of a curve through every point."""
        yes, no, total = self.positive, self.total - self.positive, self.total
        ways = gammaln(total + 1) - gammaln(yes + 1) - gammaln(no + 1)
        return float(-2 * (ways + xlogy(yes, yes / total) + xlogy(no, no / total)).sum())
