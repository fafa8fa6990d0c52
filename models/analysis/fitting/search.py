"""The search behind a fit, in stages that are kept, so that a long one can be spread over several requests.

The first coordinate is the reproduction number itself, so its interval is a profile-likelihood interval whatever else
is free. The rest are those of `Unknowns`.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize_scalar

from ...errors import BudgetError, InputError, SolverError
from ...numerics import likelihood, work
from ...numerics.curves import Array
from ...results import State
from ...scenario.base import STRENGTH, Scenario
from ...solver.system import System
from .. import endemic, systems
from .serology import Rows
from .unknowns import Unknowns, coordinate, value_of

_HIGHEST_R0 = 500.0
_FIRST_TRIALS = (0, *np.geomspace(1e-3, 1, 4), *np.geomspace(1.3, _HIGHEST_R0, 24))  # above the lowest R0
_HEADROOM = 4.0  # a mesh is made for this many times the strength, and kept until that is far out
_CLEAR_OF_THRESHOLD = 1.01  # nearer than this, a state is looked for afresh and not followed from the last
_IMPOSSIBLE = 1e3  # each row's residual where the parameters make no scenario, which turns the search back
_PRECISE, _ROUGH = 1e-8, 1e-2  # in the first coordinate: when it is the only one, and as a start for more


@dataclass(frozen=True)
class Question:
    """All that a search depends on. With `unvaccinated`, the first coordinate stands for R0 and not for Rv."""

    scenario: Scenario
    min_age: float
    free: tuple[str, ...]
    unvaccinated: bool = False


@dataclass(frozen=True, eq=False)
class Trial:
    scenario: Scenario
    system: System
    state: State | None
    expected: Array  # each row's share positive
    residuals: Array

    @property
    def deviance(self) -> float:
        return float(self.residuals @ self.residuals)


class Problem:
    """The residuals at any coordinates. It remembers its last state, so each thread makes its own."""

    def __init__(self, question: Question) -> None:
        scenario = question.scenario
        assert scenario.survey is not None
        self.question, self.rows = question, Rows(scenario, scenario.survey, question.min_age)
        self.unknowns = Unknowns.of(scenario, self.rows, question.free)
        # With nothing else free one system serves throughout, so it can be the finer one.
        self.level = 0 if question.free else 1
        self._build = lru_cache(maxsize=4)(systems.build)
        self._reach = 0.0
        self._last: State | None = None

    def bounds(self) -> tuple[Array, Array]:
        """Without an outside source every Rv below 1 gives the same curve, so the search stops at 1."""
        system = self._build(self.question.scenario.structure(), self.level, self._reach)
        lowest = 0.0 if self.question.unvaccinated else system.r0(0.0) if system.outside_source else 1.0
        highest = _HIGHEST_R0**2 if self.question.unvaccinated else _HIGHEST_R0
        _, low, high = self.unknowns.box()
        return np.r_[coordinate(lowest), low], np.r_[coordinate(highest), high]

    def _strength(self, scenario: Scenario, r0: float, level: int) -> float:
        measured = scenario.unvaccinated() if self.question.unvaccinated else scenario
        system = self._build(measured.structure(), level, self._reach)
        if system.critical is None:
            message = "nobody can infect anybody, so there is nothing to fit. Raise the mixing or the curves."
            raise InputError(message, STRENGTH)
        return endemic.strength_for(system, max(r0, system.r0(0.0)))

    def trial(self, x: Array, finer: int = 0) -> Trial:
        """Of several endemic states, the one that fits best, or in a longer search the one that continues the last."""
        work.check()
        level, r0, changes = self.level + finer, value_of(x[0]), self.unknowns.changes(x[1:])
        scenario = self.question.scenario.replace(changes) if changes else self.question.scenario
        strength = self._strength(scenario, r0, level)
        needed = strength if r0 >= 1 else self._strength(scenario, 1.0, level)
        if not needed < self._reach < _HEADROOM**3 * needed:
            self._reach = _HEADROOM * needed
        scenario, system = scenario.at_strength(strength), self._build(scenario.structure(), level, self._reach)
        near = self._last if changes and system.r0(strength) > _CLEAR_OF_THRESHOLD else None
        followed = system.follow(near, strength) if near else None
        states: list[State | None] = [followed] if followed else [*system.states(strength, False)] or [None]
        trials = []
        for state in states:
            expected = self.rows.expected(scenario, system, state)
            trials.append(Trial(scenario, system, state, expected, self.rows.residuals(expected)))
        best = min(trials, key=lambda trial: trial.deviance)
        self._last = best.state
        return best

    def residuals(self, x: Array) -> Array:
        try:
            return self.trial(x).residuals
        except BudgetError:
            raise
        except (InputError, SolverError):
            return np.full(len(self.rows.age), _IMPOSSIBLE)


def _best_r0(problem: Problem, others: Array, lowest: float) -> float:
    """The best first coordinate, with the others held. The deviance can have several dips, so all of R0 is scanned."""

    def deviance(first: float) -> float:
        return float(np.square(problem.residuals(np.r_[first, others])).sum())

    problem.trial(np.r_[coordinate(lowest + 1), others])  # a scenario that cannot be solved at all says so here
    grid = [coordinate(min(lowest + above, _HIGHEST_R0)) for above in _FIRST_TRIALS]
    k = int(np.argmin([deviance(first) for first in grid]))
    bracket = grid[max(k - 1, 0)], grid[min(k + 1, len(grid) - 1)]
    options = {"xatol": _ROUGH if len(others) else _PRECISE}
    return float(minimize_scalar(deviance, bounds=bracket, method="bounded", options=options).x)


@lru_cache(maxsize=64)
def best(question: Question) -> Array:
    """The coordinates of the best fit."""
    if question.unvaccinated:
        own = replace(question, unvaccinated=False)
        problem, x = Problem(own), best(own)
        fitted = problem.trial(x).scenario
        return np.r_[coordinate(systems.build(fitted.unvaccinated(), problem.level).r0(fitted.strength)), x[1:]]
    problem = Problem(question)
    start, (low, high) = problem.unknowns.box()[0], problem.bounds()
    x = np.r_[_best_r0(problem, start, value_of(low[0])), start]
    return likelihood.descend(problem.residuals, x, low, high) if len(start) else x


@lru_cache(maxsize=64)
def correlation(question: Question) -> Array:
    """Between the coordinates, from the deviance's curvature at the best fit."""
    problem = Problem(question)
    covariance = likelihood.Profile(problem.residuals, best(question), *problem.bounds()).covariance
    spread = np.sqrt(np.diag(covariance))
    return np.asarray(covariance / np.outer(spread, spread))


@lru_cache(maxsize=256)
def limit(question: Question, index: int, side: int) -> float | None:
    """The value at the lower (−1) or upper (+1) end of one coordinate's 95% interval. None if the survey sets none."""
    problem = Problem(question)
    found = likelihood.Profile(problem.residuals, best(question), *problem.bounds()).limit(index, side)
    return None if found is None else value_of(found)
