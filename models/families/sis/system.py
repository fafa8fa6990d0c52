"""R0, the Floquet exponent and the periodic solution of the seasonal SIS model.

R0 is the number by which both routes of infection must be divided to make the Floquet exponent zero, which is the
spectral radius of the next-generation operator on periodic functions.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from ...errors import InputError
from ...numerics.curves import Array
from ...numerics.lazy import lazy
from ...numerics.mesh import Mesh
from ...numerics.rounding import TINY
from ...results import Arc, State, Threshold
from ...solver.periodic import UnsettledError
from ...solver.system import Diagram, System
from ...solver.threshold import ENDLESS_BIRTHS, NO_SPREAD, radius
from ..interface import Solved
from .elasticity import CELLS, elasticities
from .floquet import Mode, Period, cycle, leading_mode, mean_guide
from .flow import Equation, Record, Stepper, TooStiff
from .means import Linearised, mean_force, mean_growth, mean_state
from .rates import Sampled, averaging, fitted_mesh, rounded
from .scenario import Sis

_ONSET = 1e-5  # nearer to the threshold than this, a cycle cannot be told from no infection
_POINTS = 24
_FIRST_POINT = 1.0005  # times the threshold: the branch's first cycle
_LEAST_SPAN = 1.001  # times the threshold: a diagram that ends sooner has no room for a cycle
_PERHAPS_ABOVE = 0.98  # of the critical strength, from which a coarse mesh may miss a state by putting it too high
_NEGLIGIBLE_R0 = 1e-6  # by births alone: the seasons' effect on it, and its elasticities, are not sought
_FAINT_R0 = 1e-100  # a chain of births so faint is beyond the mesh, and the search for its growth would be long
_SET_BY_AGEING = 0.9  # of the slowest recovery: a faster decline is set by ageing, and so moves with the mesh
_MORE_STEPS = 1.4  # after a period that proved too stiff
_AROUND_EXTREME = np.linspace(-1, 1, 129)  # steps from the highest or lowest sample, at which to interpolate
_LEAST_RATIO = 0.1  # between the last two cycles at any age, in guessing the next


class SisSystem(System):
    """A state's vector has two rows: the cycle at the time `section`, and the mean model's state that guided it."""

    def __init__(self, scenario: Sis, level: int) -> None:
        self.scenario, self.level = scenario, level
        self.coarser: SisSystem | None = system_of(scenario, level - 1) if level else None
        self.at: Sampled = Sampled(scenario, self.coarser.mesh.divided(2) if self.coarser else fitted_mesh(scenario))
        self.base: Sampled = self.coarser.base if self.coarser else self.at
        self.mesh: Mesh = self.at.mesh
        self.equation = self.at.equation
        self.size = self.equation.basis.size
        self._generation = Linearised(self.mesh, self.equation).next_generation
        self._exponents: dict[float, tuple[float, Mode] | None] = {}
        self._reproductions: dict[float, Mode] = {}
        if self._generation[-1, -1] > ENDLESS_BIRTHS:
            raise InputError(
                "every child of an infected parent is infected and none recovers before having children, so there is "
                "no threshold. Use a share below 1, or some recovery.",
                "vertical",
            )

    def mean_r0(self, strength: float) -> float:
        """R0 with every rate at its mean."""
        if strength == 0 or self._mean_critical is None:
            # Exact, where the elements' error would swamp the survival of a short infection to parenthood.
            return float(self.equation.births @ np.exp(-self.scenario.curve("recovery").integral(self.mesh.nodes)))
        return radius(self._generation * np.append(np.full(len(self._generation) - 1, strength), 1))

    @lazy
    def _mean_critical(self) -> float | None:
        matrix = self._generation
        number = radius(matrix[:-1, :-1] + np.outer(matrix[:-1, -1], matrix[-1, :-1]) / (1 - matrix[-1, -1]))
        return 1 / number if number > NO_SPREAD else None

    def _period(self, strength: float, start: float = 0.0) -> Period:
        return Period(self.equation, self.base.steps(strength), self.level, start)

    def _refined(self, mode: Mode) -> Mode:
        assert self.coarser
        return Mode(self.coarser.mesh.evaluate(mode.shape, self.mesh.nodes), mode.value)

    def _balanced(self, equation: Equation, strength: float, births_too: bool, guess: Mode | None) -> Mode:
        """The logarithm of the factor on transmission that stops growth. The mean of `equation` has none."""
        guide = mean_guide(self.mesh, equation)
        renewal = mean_force(equation, guide.right) + births_too * equation.born * (equation.births @ guide.right)
        period = self._period(strength)

        def later(shape: Array, logarithm: float) -> tuple[Array, float]:
            factor = math.exp(logarithm)
            return period(equation.scaled(factor, factor if births_too else 1.0), shape, False)[:2]

        return leading_mode(later, period.length, guide, guess, float(guide.left @ renewal))

    @lazy
    def _onset(self) -> Mode:
        strength = self._mean_critical or 0.0
        guess = self._refined(self.coarser._onset) if self.coarser else None
        return self._balanced(self.equation.scaled(strength), strength, False, guess)

    @property
    def critical(self) -> float | None:
        return self._mean_critical and self._mean_critical * math.exp(self._onset.value)

    def _reproduction(self, strength: float) -> Mode:
        """The value is log(R0 of the means / R0)."""
        if not self.scenario.vertical:
            return self._onset
        if (found := self._reproductions.get(strength)) is None:
            mean = self.mean_r0(strength)
            guess = self._refined(self.coarser._reproduction(strength)) if self.coarser else None
            found = self._balanced(self.equation.scaled(strength / mean, 1 / mean), strength / mean, True, guess)
            self._reproductions = {strength: found}
        return found

    def r0(self, strength: float) -> float:
        mean = self.mean_r0(strength)
        if (strength == 0 or self._mean_critical is None) and (
            mean < _NEGLIGIBLE_R0 or not self.equation.recovery[1].any()
        ):
            return mean
        return mean * math.exp(-self._reproduction(strength).value)

    def _exponent(self, strength: float) -> tuple[float, Mode] | None:
        """The mean model's growth rate, and the leading Floquet solution."""
        if strength in (known := self._exponents):
            return known[strength]
        if strength == 0 and self.equation.recovery[1].any() and self.mean_r0(0) < _FAINT_R0:
            return None
        equation, found = self.equation.scaled(strength), None
        coarse = self.coarser._exponent(strength) if self.coarser else None
        if self.coarser and coarse is None:
            return None
        settled = coarse and coarse[0] > -_SET_BY_AGEING * equation.recovery[0].min()
        mean = coarse[0] if coarse and settled else mean_growth(self.mesh, equation)
        if mean is not None:
            period = self._period(strength)
            guide = mean_guide(self.mesh, equation, mean)
            guess = self._refined(coarse[1]) if coarse else None
            with suppress(UnsettledError):
                found = mean, leading_mode(lambda u, _: period(equation, u, False)[:2], period.length, guide, guess)
        self._exponents = {strength: found}
        return found

    def threshold(self, strength: float) -> Threshold:
        critical, exponent = self.critical, self._exponent(strength)
        type_r = strength / critical if critical and self.scenario.vertical else None
        return Threshold(self.r0(strength), exponent[1].value if exponent else None, critical, type_r)

    @lazy
    def _peak(self) -> tuple[float, float]:
        """When prevalence peaks just above the threshold, and how far above its mean."""
        if self.coarser:
            return self.coarser._peak
        period = self._period(self._mean_critical or 0.0)
        logs = period(self.equation.scaled(self.critical or 0.0), self._onset.shape, False)[2].log_prevalence[:-1]
        return period.length * float(logs.argmax()) / len(logs), 1 / float(np.exp(logs - logs.max()).mean())

    @property
    def section(self) -> float:
        """The time at which cycles are sought: near the peak, as the trough may be too deep to hold in a number."""
        return self._peak[0]

    def _solve(self, strength: float, guess: Array | None, above: Array) -> State | None:
        critical, mean_critical = self.critical, self._mean_critical
        if critical is None or mean_critical is None or strength <= critical * (1 + _ONSET):
            return None
        # The mean model guides best when it is as far above its own threshold.
        steady, linear = mean_state(self.mesh, self.equation.scaled(strength * mean_critical / critical), above)
        equation, steps = self.equation.scaled(strength), self._cycle_steps(strength, steady)
        while True:
            try:
                period = Period(equation, steps, self.level, self.section)
                infected, record = cycle(period, equation, linear, steady, guess, self._peak[1])
                return self._observe(record, np.array([infected, steady]))
            except TooStiff:
                steps = rounded(_MORE_STEPS * steps)

    def _cycle_steps(self, strength: float, steady: Array) -> int:
        force = mean_force(self.equation, steady).max() * strength
        return max(self.base.steps(max(strength, self._mean_critical or 0)), rounded(force * self.equation.period))

    def _observe(self, record: Record, vector: Array) -> State:
        logs, steps = record.log_prevalence, len(record.growth) - 1
        curve = CubicHermiteSpline(np.arange(steps + 1), logs, record.growth * self.equation.period / steps)
        near = np.add.outer([logs.argmin(), logs.argmax()], _AROUND_EXTREME) % steps
        extremes = np.minimum(np.exp(curve(near)), 1)
        low, high = float(extremes.min()), float(extremes.max())
        counted = record.cases * self.equation.people
        mean_age = float(counted @ self.mesh.nodes / (counted.sum() or 1))
        return State(min(max(float(np.exp(logs[:-1]).mean()), low), high), mean_age, vector, (low, high))

    def states(self, strength: float, thorough: bool) -> list[State]:
        found = self._solve(strength, None, np.ones(len(self.mesh.nodes)))
        if found is None and self.level < 2 and strength > _PERHAPS_ABOVE * (self.critical or math.inf):
            return system_of(self.scenario, self.level + 1).states(strength, thorough)
        return [found] if found else []

    def _own(self, state: State) -> Array:
        """The state's vector on this mesh."""
        level = round(math.log2(state.vector.shape[1] / len(self.base.mesh.nodes)))
        return self.base.mesh.divided(2**level).evaluate(state.vector.T, self.mesh.nodes).T

    def follow(self, state: State, strength: float) -> State | None:
        infected, steady = self._own(state)
        return self._solve(strength, infected, np.clip(steady, 0, 1))

    def _along(self, state: State, strength: float) -> tuple[Period, Record]:
        """A period fine enough for the cycle, and the cycle's record with its fields."""
        infected, steady = self._own(state)
        steps = self._cycle_steps(strength, steady)
        while True:
            period = Period(self.equation, steps, self.level, self.section)
            try:
                return period, period(self.equation.scaled(strength), infected, True, period.spacing(len(infected)))[2]
            except TooStiff:
                steps = rounded(_MORE_STEPS * steps)

    def record(self, state: State, strength: float) -> Record:
        """One period of the cycle, from the time `section`."""
        return self._along(state, strength)[1]

    def at_new_year(self, state: State, strength: float) -> tuple[Array, float]:
        """The cycle at the nodes at t = 0, as a shape and the logarithm of its factor."""
        shapes, scales = self._own(state)[:1].copy(), np.zeros(1)
        period = self._along(state, strength)[0]
        left = period.length - self.section
        steps = math.ceil(period.steps * left / period.length)
        Stepper(self.equation.widths, left / steps, math.inf).advance(
            self.equation.scaled(strength), shapes, scales, self.section, steps, saturating=True
        )
        return shapes[0], float(scales[0])

    def is_stable(self, state: State, strength: float) -> bool:
        return True

    def with_stability(self, state: State, strength: float, many: bool = False) -> State:
        """Stable by Theorem 6.1. The eigenvalue is the leading Floquet exponent, which is real."""
        infected, steady = self._own(state)
        equation, period = self.equation.scaled(strength), self._along(state, strength)[0]
        mean = self.equation.scaled(strength * (self._mean_critical or 1) / (self.critical or 1))
        state = replace(state, stable=True)
        if (rate := mean_growth(self.mesh, mean, steady)) is None:
            return state
        guide = mean_guide(self.mesh, mean, rate, steady)

        def later(shape: Array, _: float) -> tuple[Array, float]:
            return period(equation, np.array([infected, shape]), True)[:2]

        try:
            exponent = complex(leading_mode(later, period.length, guide, None).value)
        except UnsettledError:
            return state
        return replace(state, eigenvalue=exponent, eigenvalues=(exponent,))

    def diagram(self, span: tuple[float, float], stability: bool) -> Diagram:
        critical = self.critical
        if critical is None or span[1] <= critical * _LEAST_SPAN:
            return Diagram("none" if critical is None else "forward", ())
        first = max(critical, span[0])
        # The peak rises like a square root from the threshold, so the points crowd there.
        strengths = first * (span[1] / first) ** np.linspace(1, 0, _POINTS + 1) ** (2 if first == critical else 1)
        found: list[tuple[float, State]] = []
        above, guess = np.ones(len(self.mesh.nodes)), None
        for strength in strengths[strengths > critical * _FIRST_POINT].tolist():
            if len(found) > 1:
                (a, early), (b, late) = found[-2:]
                reach = math.log((strength - critical) / (b - critical)) / math.log((b - critical) / (a - critical))
                ratio = np.maximum(late.vector[0], TINY) / np.maximum(early.vector[0], TINY)
                guess = late.vector[0] * np.clip(ratio, _LEAST_RATIO, 1) ** reach
            state = self._solve(strength, guess, above)
            assert state
            found.append((strength, state))
            above = state.vector[1]
        rows = [(s, state.prevalence, state.mean_age_at_infection, *(state.cycle or ())) for s, state in found[::-1]]
        if first < critical * _FIRST_POINT:
            rows.insert(0, (critical, 0.0, rows[0][2], 0.0, 0.0))
        value, mean, age, low, high = np.array(rows).T
        # Stability costs nothing: the theorem gives it.
        arc = Arc(value, mean, age, np.ones(len(value)), (low, high))
        return Diagram("forward", (arc,), probes=tuple(found[: _POINTS // 2 : _POINTS // 3]))

    def profiles(self, state: State | None, strength: float, edges: Array) -> dict[str, Array]:
        """Means over the cycle."""
        if state is None:
            return {"prevalence": np.zeros(len(edges) - 1)}
        record = self.record(state, strength)
        steps = len(record.infected)
        scale = np.interp(np.linspace(0, 1, steps), np.linspace(0, 1, len(record.scale)), record.scale)
        summed = record.infected[:-1].T @ np.exp(scale[:-1])
        return {"prevalence": np.asarray(averaging(self.mesh, edges) @ summed / (steps - 1))}

    def cases(self, state: State, strength: float) -> tuple[Array, Array]:
        """The middles of equal cells of age, and each one's new infections a year per person in the population."""
        edges = np.linspace(0, self.scenario.max_age, CELLS + 1)
        density = self.record(state, strength).cases * self.equation.people / self.mesh.weights
        cells = averaging(self.mesh, edges) @ density * np.diff(edges)
        kept = np.maximum(cells, 0)
        return (edges[:-1] + edges[1:]) / 2, kept * (cells.sum() / (kept.sum() or 1))

    def elasticities(self, strength: float) -> dict[str, tuple[Array, Array]]:
        """By schedule, (ages, density): multiplying it by 1 + ε φ(a) changes log R0 by ε ∫ density φ da."""
        r0 = self.r0(strength)
        if r0 < _NEGLIGIBLE_R0 and (strength == 0 or self.critical is None):
            return {}
        mean, mode = self.mean_r0(strength), self._reproduction(strength)
        equation, steps = self.equation.scaled(strength / mean, 1 / mean), self.base.steps(strength / mean)
        return elasticities(self.scenario, self.mesh, equation, mode, steps, self.level)


@lru_cache(maxsize=12)
def system_of(structure: Sis, level: int) -> SisSystem:
    """One mesh serves every strength."""
    return SisSystem(structure, level)


SolvedSis = Solved[Sis, SisSystem]
