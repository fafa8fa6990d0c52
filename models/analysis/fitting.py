"""Fitting the SIR family to a serological survey by binomial likelihood.

The chance of being positive at age a is 1 − s*(a) at the endemic state. The fitted quantity is R0 itself, so its
interval is a profile-likelihood interval whatever else is free.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq, least_squares, minimize_scalar
from scipy.special import gammaln, xlogy

from ..errors import InputError, SolverError
from ..families.sir.scenario import Sir
from ..families.sir.system import SirSystem
from ..numerics import work
from ..numerics.curves import Array
from ..results import State
from ..scenario.base import STRENGTH, Scenario, Survey
from . import endemic, systems

_CUTOFF = 3.841458820694124  # the 95% point of chi-squared with one degree of freedom
_HIGHEST_R0 = 500.0
_KNOTS = 5
_SWING = 5.0  # the freed susceptibility stays within exp(±this) of its middle knot
EQUILIBRIUM = (
    "The fit assumes an endemic equilibrium: transmission has not changed over the lives of those surveyed, "
    "antibodies last for life, and the test is exact. The vaccinated count as positive."
)


@dataclass(frozen=True, eq=False)
class Fit:
    scenario: Scenario  # with the fitted values in it
    r0: float
    r0_interval: tuple[float, float | None]  # 95%; None where the survey sets no upper limit
    force_of_infection: float  # a year, averaged over the susceptible
    deviance: float
    degrees_of_freedom: int
    aic: float
    ages: Array  # of the rows that were used
    residuals: Array  # deviance residuals at those ages
    curve: tuple[Array, Array]  # (ages, fitted share positive)
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def strength(self) -> float:
        return self.scenario.strength


def sir_family(scenario: Scenario) -> Sir:
    if not isinstance(scenario, Sir):
        raise InputError(
            f'"{scenario.model}" has no lasting immunity to survey. Use a model of the SIR family.', "model"
        )
    return scenario


def positive_share(system: SirSystem, state: State | None, strength: float, age: Array) -> Array:
    if state is None:
        return 1 - system.rates.unvaccinated(age)
    return 1 - system.susceptible(state.vector, strength, age)


class _Likelihood:
    def __init__(self, scenario: Sir, survey: Survey, min_age: float) -> None:
        rows = np.array([survey.age, survey.positive, survey.total])
        self.age, self.positive, self.total = rows[:, (rows[0] >= min_age) & (rows[2] > 0)]
        if not len(self.age):
            raise InputError(f"nobody aged {min_age:g} or more was tested. Lower the youngest age used.", "survey")
        if self.age.max() > scenario.max_age:
            message = f"the survey has people aged {self.age.max():g}, above the oldest age, {scenario.max_age:g}."
            raise InputError(f"{message} Raise it.", "max_age")
        self.scenario = scenario

    def residuals(self, share: Array) -> Array:
        share, observed = np.clip(share, 1e-300, 1 - 1e-16), self.positive / self.total
        gap = xlogy(observed, observed / share) + xlogy(1 - observed, (1 - observed) / (1 - share))
        return np.sign(observed - share) * np.sqrt(2 * self.total * np.maximum(gap, 0))

    def saturated(self) -> float:
        """−2 log likelihood of a curve through every point."""
        yes, no, total = self.positive, self.total - self.positive, self.total
        ways = gammaln(total + 1) - gammaln(yes + 1) - gammaln(no + 1)
        return float(-2 * (ways + xlogy(yes, yes / total) + xlogy(no, no / total)).sum())

    def system(self, scenario: Scenario, r0: float, level: int) -> SirSystem:
        critical = systems.build(scenario).critical
        if critical is None:
            raise InputError(
                "nobody can infect anybody, so there is nothing to fit. Raise the mixing or the curves.", STRENGTH
            )
        system = systems.build(scenario, level, 4 * critical * max(r0, 1))
        assert isinstance(system, SirSystem)
        return system

    def best(self, system: SirSystem, r0: float, near: State | None = None) -> tuple[Array, State | None, float]:
        """Residuals, state and strength at this R0. Of several endemic states, the one that fits best."""
        work.check()
        strength = endemic.strength_for(system, r0)
        followed = system.follow(near, strength) if near and r0 > 1.01 else None
        states: list[State | None] = [followed] if followed else [*system.states(strength, False)] or [None]
        fits = [
            (self.residuals(positive_share(system, state, strength, self.age)), state, strength) for state in states
        ]
        return min(fits, key=lambda found: found[0] @ found[0])


def _limit(deviance: Callable[[float], float], best: float, least: float, end: float) -> float | None:
    """The R0 between `best` and `end` at which the deviance has risen by the cutoff."""

    def excess(r0: float) -> float:
        return math.sqrt(max(deviance(r0) - least, 0)) - math.sqrt(_CUTOFF)

    inner, step = best, 0.04 * max(best, 0.1)
    while inner != end:
        outer = min(inner + step, end) if end > best else max(inner - step, end)
        if excess(outer) > 0:
            return float(brentq(excess, inner, outer, rtol=2e-5))
        inner, step = outer, 2.5 * step
    return None


class _Shape:
    """The deviance at an R0, at the susceptibility curve that suits that R0 best."""

    def __init__(self, likelihood: _Likelihood, state: State | None) -> None:
        self.likelihood, self.state = likelihood, state
        # Where nearly all are positive the survey says little, so the knots follow the negatives.
        order = np.argsort(likelihood.age)
        ages, weight = likelihood.age[order], np.cumsum((likelihood.total - 0.8 * likelihood.positive)[order])
        self.knots = np.unique(np.round(np.interp(np.linspace(0, 0.9, _KNOTS), weight / weight[-1], ages)))
        if len(self.knots) < 2 or len(np.unique(ages)) <= len(self.knots):
            raise InputError("there are too few ages to fit a curve as well. Keep the susceptibility fixed.", "survey")
        self.found: dict[float, tuple[float, Array]] = {}

    def scenario(self, logs: Array) -> Scenario:
        values = np.exp(np.insert(logs, len(self.knots) // 2, 0))
        curve = {"kind": "linear", "at": self.knots.tolist(), "values": (values / values.max()).tolist()}
        return self.likelihood.scenario.replace({"transmission.susceptibility": curve})

    def residuals(self, logs: Array, r0: float) -> Array:
        residuals, self.state, _ = self.likelihood.best(
            self.likelihood.system(self.scenario(logs), r0, 0), r0, self.state
        )
        return residuals

    def _descend(self, residuals: Callable[[Array], Array], start: Array, bounds: Any) -> Array:
        # The offset keeps the relative difference step from vanishing at 0.
        shifted = (np.add(bounds[0], 10), np.add(bounds[1], 10))
        result = least_squares(
            lambda x: residuals(x - 10), start + 10, bounds=shifted, diff_step=2e-5, ftol=1e-5, max_nfev=60
        )
        if not result.success:
            raise SolverError("The fit of the susceptibility curve did not converge. Keep the curve fixed.")
        return np.asarray(result.x - 10)

    def optimum(self, r0: float, lowest: float) -> float:
        free = len(self.knots) - 1
        bounds = ([-_SWING] * free + [math.log(lowest + 1e-4)], [_SWING] * free + [math.log(_HIGHEST_R0)])
        start = np.append(np.zeros(free), np.clip(math.log(max(r0, 1e-3)), bounds[0][-1] + 1e-6, bounds[1][-1] - 1e-6))
        x = self._descend(lambda x: self.residuals(x[:-1], math.exp(x[-1])), start, bounds)
        r0 = math.exp(x[-1])
        self.found[r0] = float(np.square(self.residuals(x[:-1], r0)).sum()), x[:-1]
        return r0

    def deviance(self, r0: float) -> float:
        if r0 not in self.found:
            start = self.found[min(self.found, key=lambda known: abs(known - r0))][1]
            logs = self._descend(lambda x: self.residuals(x, r0), start, (-_SWING, _SWING))
            self.found[r0] = float(np.square(self.residuals(logs, r0)).sum()), logs
        return self.found[r0][0]


def fit(
    scenario: Scenario, survey: dict[str, Any] | None = None, *, min_age: float = 0.0, free_susceptibility: bool = False
) -> Fit:
    """Fits the strength to `survey` ({"age", "positive", "total"}), or else to the scenario's own.

    Rows below `min_age` are left out: infants may be positive from maternal antibodies. With `free_susceptibility`
    that curve is fitted too, as straight lines between up to five ages.
    """
    scenario = sir_family(scenario if survey is None else scenario.replace({"survey": survey}))
    if free_susceptibility:  # the curve that is to be replaced must not steer the search
        scenario = sir_family(scenario.replace({"transmission.susceptibility": 1.0}))
    if scenario.survey is None:
        raise InputError("there is no survey to fit. Add one.", "survey")
    likelihood = _Likelihood(scenario.bare(), scenario.survey, min_age)
    system = likelihood.system(likelihood.scenario, _HIGHEST_R0 / 3, 1)
    lowest = system.r0(0.0) if system.outside_source else 1.0

    def deviance(r0: float) -> float:
        return float(np.square(likelihood.best(system, r0)[0]).sum())

    grid = np.append(lowest, lowest + np.geomspace(1e-3, _HIGHEST_R0 - lowest, 40))
    k = int(np.argmin([deviance(r0) for r0 in grid]))
    bracket = grid[max(k - 1, 0)], grid[min(k + 1, len(grid) - 1)]
    r0 = float(minimize_scalar(deviance, bounds=bracket, method="bounded", options={"xatol": 1e-8}).x)
    profile, changes, count = deviance, {}, 1
    if free_susceptibility:
        shape = _Shape(likelihood, likelihood.best(system, r0)[1])
        r0, profile, count = shape.optimum(r0, lowest), shape.deviance, len(shape.knots)
        shaped = shape.scenario(shape.found[r0][1])
        changes = {"transmission": shaped.to_dict()["transmission"]}
        system = likelihood.system(shaped, r0, 1)
    least = profile(r0)
    low, high = (_limit(profile, r0, least, end) for end in (lowest, _HIGHEST_R0))
    residuals, state, strength = likelihood.best(system, r0)
    age = np.linspace(0, min(scenario.max_age, 1.05 * likelihood.age.max() + 1), 200)
    force = 0.0
    if state is not None:
        rate, susceptible, _ = system.steady(state.vector, strength)
        force = float((rate * susceptible) @ system.at.people / (susceptible @ system.at.people or 1))
    # Without an outside source every R0 below 1 gives the same curve, so the interval then reaches down to 0.
    interval = (low if low is not None else lowest * system.outside_source), high
    total, freedom = float(residuals @ residuals), len(residuals) - count
    return Fit(
        scenario.replace(changes | {STRENGTH: strength}),
        r0,
        interval,
        force,
        total,
        freedom,
        likelihood.saturated() + total + 2 * count,
        likelihood.age,
        residuals,
        (age, positive_share(system, state, strength, age)),
        _assumptions(scenario),
        _doubts(likelihood, system, state, strength, total, freedom, (low, high)),
    )


def _assumptions(scenario: Sir) -> tuple[str, ...]:
    notes = [EQUILIBRIUM]
    if scenario.curve("vaccination").integral(scenario.max_age) > 0:
        notes.append("R0 counts the scenario's vaccination. Remove that if the survey was made before it began.")
    if scenario.survey and scenario.survey.simulated:
        notes.append("The survey is simulated.")
    return tuple(notes)


def _doubts(
    likelihood: _Likelihood,
    system: SirSystem,
    state: State | None,
    strength: float,
    deviance: float,
    freedom: int,
    limits: tuple[float | None, float | None],
) -> tuple[str, ...]:
    doubts = []
    if None in limits:
        side = "lower" if limits[0] is None else "upper"
        doubts.append(f"The survey sets no {side} limit on R0, so the best value means little.")
    if freedom > 0 and deviance > freedom + 3 * math.sqrt(2 * freedom):
        doubts.append(
            f"The model fits poorly (deviance {deviance:.0f} on {freedom} degrees of freedom), so the interval is too "
            "narrow. Try other mixing, or free the susceptibility."
        )
    if (likelihood.positive[likelihood.age < 1] > 0).any():
        doubts.append("Some infants are positive, perhaps from maternal antibodies. Consider leaving out ages below 1.")
    if state is not None and system.is_stable(state, strength) is False:
        doubts.append("The fitted endemic state is unstable, so the assumption of equilibrium is doubtful.")
    return tuple(doubts)
