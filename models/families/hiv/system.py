"""R0 and the endemic states of the HIV model.

The unknown is the short vector u in λ(a) = strength · susceptibility(a) Σ u_k basis_k(a). Given λ, the susceptible
share s is an exponential, and both the infectious pressure and the number infected are linear in λs. Numbers of people
are shares of P₀, the population without infection.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...errors import TOO_DETAILED, BudgetError
from ...numerics import work
from ...numerics.curves import Array
from ...numerics.lazy import lazy
from ...numerics.mesh import Mesh, graded
from ...numerics.rounding import TINY
from ...results import Direction, State, Threshold
from ...solver.stability import Complex, Feedback, scan
from ...solver.steady import SteadySystem
from ...solver.threshold import NO_SPREAD, dominant, growth_rate, radius
from ..interface import Solved
from . import marginals
from .kernel import MOST_NUMBERS, Discounting, interpolation, joined, kernel_of
from .rates import Rates, rates_of
from .scenario import Hiv

_ONSET = 1e-5  # the lifetime risk of infection at which the branch is taken up
_NEAR_THRESHOLD = 4  # the logarithm of the force of infection over that at onset: a lifetime risk near 1 in 1,000
_FORCE_MARGIN = 2  # on the bound for the force of infection, which sets the grading of the mesh
_NUMBERS_A_BATCH = 400_000  # of the feedback at many z, to bound memory
_ALL_BUT_EMPTY = 1e-100  # keeps a population that infection has emptied fit to divide by


def _mesh(rates: Rates, reach: float) -> Mesh:
    """Fit for the force of infection at strengths up to `reach`."""
    criteria = []
    if reach:
        # Nobody is infected twice, and the population is smallest when all are infected young.
        kernel = kernel_of(rates, 0)
        age, per_case = kernel.mesh.nodes, kernel.steady * rates.people.density(kernel.mesh.nodes)[:, None]
        left = kernel.mesh.cumulative(rates.people.density(age)) + np.maximum(per_case[:, -1], 0)
        contact = 1 / (rates.scarcity + rates.saturation * left)
        most = reach * rates.mixing.basis(age) @ (rates.mixing.core @ (per_case[:, :-1] * contact[:, None]).max(axis=0))
        kinks = np.append(rates.mixing.breaks, rates.susceptibility.breaks)
        criteria.append(
            graded(lambda a: _FORCE_MARGIN * rates.susceptibility(a) * np.interp(a, age, most), kinks, rates.start)
        )
    breaks = [rates.coarse_ages.edges, rates.susceptibility.breaks, rates.people.mortality.breaks]
    return Mesh.fitted(rates.start, rates.end, breaks, rates.span, criteria)


class HivSystem(SteadySystem):
    def __init__(self, scenario: Hiv, level: int, reach: float) -> None:
        self.rates = rates = rates_of(scenario)
        self.level, self.reach = level, reach
        kernel = kernel_of(rates, level)
        self.mesh = mesh = joined(kernel.mesh, _mesh(rates, reach).divided(2**level))
        if len(mesh.nodes) * rates.rank > MOST_NUMBERS / 2:
            raise BudgetError(TOO_DETAILED)
        self.people = mesh.weights * rates.people.density(mesh.nodes)
        self.exposure = rates.exposure(mesh.nodes)
        self.size = self.exposure.size
        self.exposure_sum = mesh.cumulative(self.exposure)
        self._to_nodes = interpolation(kernel.mesh, mesh.nodes)
        # What λs at each node adds to u, before the partner law, and lastly to the number infected.
        self.per_case = np.ascontiguousarray((self._to_nodes @ kernel.steady).T * self.people)
        self.per_case[:-1] = rates.mixing.core @ self.per_case[:-1]

    @lazy
    def _generation(self) -> Array:
        """The next-generation matrix at strength 1."""
        return self.rates.contact(1) * self.per_case[:-1] @ self.exposure

    @lazy
    def perron(self) -> tuple[float, Array]:
        return dominant(self._generation)

    @lazy
    def _left(self) -> Array:
        return dominant(self._generation.T)[1]

    @property
    def critical(self) -> float | None:
        return 1 / self.perron[0] if self.perron[0] > NO_SPREAD else None

    def r0(self, strength: float) -> float:
        return strength * self.perron[0]

    def threshold(self, strength: float) -> Threshold:
        rates, kernel = self.rates, kernel_of(self.rates, self.level)
        cases = self._to_nodes.T @ (self.exposure * (strength * rates.contact(1) * self.people)[:, None])

        def discounted(z: float) -> float:
            matrix = rates.mixing.core @ (kernel(np.array([z], dtype=complex))[0, :, :-1].real.T @ cases)
            return radius(matrix) if np.isfinite(matrix).all() else math.inf

        slowest = rates.slowest * rates.progression.extremes(0, rates.span)[0]
        return Threshold(self.r0(strength), growth_rate(discounted, slowest), self.critical)

    def onset(self) -> Array:
        vector = self.perron[1]
        return vector * _ONSET / ((self.critical or 1) * float(self.exposure_sum[-1] @ vector) or 1)

    def bifurcation_terms(self) -> tuple[float, float]:
        """The paper's τ₁ (5.7) is the first minus the second: the loss of susceptibles, and the shrinking population.

        Near the threshold R0 ≈ 1 + τ₁ ∫λ da. With proportionate mixing they are the two sides of (5.14).
        """
        vector = self.perron[1] / (float(self.mesh.weights @ self.exposure @ self.perron[1]) or 1)
        force, summed = self.exposure @ vector, self.exposure_sum @ vector
        caused = self._left @ self.per_case[:-1] * force
        lost = float(self.people @ summed - self.per_case[-1] @ force)
        return float(caused @ summed / (caused.sum() or 1)), self.rates.crowding(1) * max(lost, 0)

    def direction(self) -> Direction:
        if self.critical is None:
            return "none"
        depletion, shrinking = self.bifurcation_terms()
        return "backward" if depletion < shrinking else "forward"

    def traced_direction(self) -> Direction:
        """The direction in which continuation finds the branch to set out, without τ₁."""
        return super().direction()

    def state_near_threshold(self) -> State:
        """The state, with its stability, at which about one man in a thousand is ever infected."""
        path = self._path[0]
        point = next(
            (p for p, after in pairwise(path) if after.fold or p.x[:-1].max() > path[0].x[:-1].max() + _NEAR_THRESHOLD),
            path[0],
        )
        stable = scan(self.feedback(point.vector, point.strength)).roots_to_the_right == 0
        return replace(self.observe(point.vector, point.strength), stable=stable)

    def lowest_r0(self) -> float | None:
        """R0 at the fold below which there is no endemic state, if that is below 1."""
        lowest = min((self.r0(point.strength) for point in self._path[0] if point.fold), default=1.0)
        return lowest if lowest < 1 else None

    def steady(self, vector: Array, strength: float) -> tuple[Array, Array, Array, float]:
        """λ and s at the nodes, what they add up to in `per_case`, and P."""
        force = self.exposure @ (strength * vector)
        susceptible = np.exp(-np.maximum(self.exposure_sum @ (strength * vector), 0))
        value = self.per_case @ (force * susceptible)
        return force, susceptible, value, max(float(self.people @ susceptible + value[-1]), _ALL_BUT_EMPTY)

    def image(self, vector: Array, strength: float) -> tuple[Array, Array, Array]:
        force, susceptible, value, size = self.steady(vector, strength)
        slope = (self.per_case * susceptible) @ (self.exposure - force[:, None] * self.exposure_sum)
        growth = slope[-1] - (self.people * susceptible) @ self.exposure_sum
        contact = self.rates.contact(size)
        jacobian = contact * (slope[:-1] - value[:-1, None] * (growth * (self.rates.crowding(size) / size)))
        return contact * value[:-1], strength * jacobian, jacobian @ vector

    def observe(self, vector: Array, strength: float) -> State:
        force, susceptible, value, size = self.steady(vector, strength)
        counted = force * susceptible * self.people
        mean_age = float(counted @ self.mesh.nodes / (counted.sum() or 1))
        return State(min(max(float(value[-1]) / size, 0), 1), mean_age, vector)

    def feedback(self, vector: Array, strength: float) -> Feedback:
        """The paper's (6.9). A change δλ takes the share y of s, where y' + z·y = δλ."""
        rates, kernel = self.rates, kernel_of(self.rates, self.level)
        force, susceptible, value, size = self.steady(vector, strength)
        exposure, remaining = strength * self.exposure, self.people * susceptible
        taken = Discounting(self.mesh, exposure)
        gather = self._to_nodes.T.tocsr()

        def loop(z: Complex) -> Complex:
            work.check()
            share = taken(z)
            cases = (remaining[:, None] * (exposure - force[:, None] * share)).transpose(1, 0, 2)
            gathered = gather @ np.ascontiguousarray(cases).reshape(len(force), -1).view(float)
            found = kernel(z).transpose(0, 2, 1) @ gathered.view(complex).reshape(-1, *cases.shape[1:]).swapaxes(0, 1)
            growth = (found[:, -1] - remaining @ share)[:, None] / size
            found[:, :-1] = rates.contact(size) * (
                rates.mixing.core @ found[:, :-1] - rates.crowding(size) * value[:-1, None] * growth
            )
            found[:, -1:] = (found[:, -1:] - value[-1] * growth) / size
            return found

        batch = max(1, _NUMBERS_A_BATCH // exposure.size)

        @np.errstate(all="ignore")  # far to the left it overflows, which the caller sees
        def in_batches(z: Complex) -> Complex:
            return np.concatenate([loop(z[first : first + batch]) for first in range(0, len(z), batch)])

        return in_batches

    def by_age(self, vector: Array, strength: float, age: Array) -> tuple[Array, Array]:
        """λ and s at any ages."""
        summed = self.mesh.evaluate(self.exposure_sum @ (strength * vector), age)
        return self.rates.exposure(age) @ (strength * vector), np.exp(-np.maximum(summed, 0))

    def infected(self, vector: Array, strength: float, age: Array) -> Array:
        """Those with HIV but not AIDS, as a share of the men there would be at each age without infection."""
        force, susceptible = self.steady(vector, strength)[:2]
        return marginals.infected(self.rates, self.mesh, force * susceptible, age)

    def profiles(self, state: State | None, strength: float, edges: Array) -> dict[str, Array]:
        age = (edges[:-1] + edges[1:]) / 2
        if state is None:
            return {"prevalence": np.zeros(len(age)), "force": np.zeros(len(age))}
        force, susceptible = self.by_age(state.vector, strength, age)
        infected = self.infected(state.vector, strength, age)
        return {"prevalence": infected / np.maximum(infected + susceptible, TINY), "force": force}

    def cases(self, state: State, strength: float) -> tuple[Array, Array]:
        """Ages, and the new infections a year around each, per person in the population. They sum to the incidence."""
        force, susceptible, _, size = self.steady(state.vector, strength)
        return self.mesh.nodes, self.people * force * susceptible / size

    def elasticities(self, strength: float) -> dict[str, tuple[Array, Array]]:
        """By path, (x, density): multiplying that schedule by 1 + ε·φ(x) changes log R0 by ε ∫ density·φ dx.

        The points lie close on both sides of each break, to suit the trapezoid rule. R0 is proportional to the
        strength, so they do not depend on it. The effect of mortality on a country's mixing is left out.
        """
        return marginals.elasticities(self.rates, self.perron[1], self.rates.mixing.core.T @ self._left)


SolvedHiv = Solved[Hiv, HivSystem]
