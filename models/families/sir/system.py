"""R0 and the endemic states of the SIR family.

The unknown is the short vector u in λ(a) = strength · susceptibility(a) Σ u_k basis_k(a) + g(a). Given λ, s is an
exponential and i is linear in λs, so one adjoint solve per scenario turns every integral of i into a dot product.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...numerics.curves import Array
from ...numerics.lazy import lazy
from ...numerics.mesh import Transport
from ...results import State, Threshold
from ...solver.stability import Feedback
from ...solver.steady import SteadySystem
from ...solver.threshold import dominant, growth_rate, radius
from ..interface import Solved
from .feedback import feedback
from .rates import Sampled, rates_of
from .scenario import Sir


@dataclass(frozen=True, eq=False)
class Profile:
    """A steady state by age, as shares of the people of that age."""

    force: Array
    susceptible: Array
    infected: Array
    vaccinated: Array

    @property
    def recovered(self) -> Array:
        return np.maximum(1 - self.susceptible - self.infected - self.vaccinated, 0)


class SirSystem(SteadySystem):
    follows_contacts = True

    def __init__(self, scenario: Sir, level: int, reach: float) -> None:
        self.rates, self.level, self.reach = rates_of(scenario), level, reach
        self.at = Sampled(self.rates, self.rates.mesh(reach).divided(2**level))
        self.rank = len(self.rates.mixing.core)
        self.outside_source = bool((self.at.external * self.at.unvaccinated).any())
        self.transport = Transport(self.at.mesh, self.at.recovery)
        # What one new infection at each age, and one infected newborn, add to (u, infected births, prevalence).
        self.per_case, self.per_birth = self.transport.adjoint(self.at.measures)
        for measured in (self.per_case, self.per_birth):
            measured[: self.rank] = self.rates.mixing.core @ measured[: self.rank]
        self.chain_ends = 1 - float(self.per_birth[self.rank])
        if self.chain_ends < 1e-7:
            raise InputError(
                "every child of an infected parent is infected and none recovers before having children, so there is "
                "no threshold. Use a share below 1, or some recovery.",
                "vertical",
            )

    @lazy
    def _first_generation(self) -> Array:
        return self.per_case[:-1] @ (self.at.unvaccinated[:, None] * self.at.exposure)

    def next_generation(self, strength: float) -> Array:
        """T(0), on (u, infected newborns)."""
        return np.column_stack([strength * self._first_generation, self.per_birth[:-1]])

    @lazy
    def _type(self) -> tuple[float, Array]:
        """The Perron pair of U(0) at strength 1: through any chain of births."""
        cases = self._first_generation
        return dominant(cases[:-1] + np.outer(self.per_birth[: self.rank], cases[-1]) / self.chain_ends)

    @property
    def critical(self) -> float | None:
        return 1 / self._type[0] if self._type[0] > 1e-30 else None

    def r0(self, strength: float) -> float:
        return radius(self.next_generation(strength)) if self.rates.vertical else strength * self._type[0]

    def growth_rate(self, strength: float) -> float | None:
        nobody = np.zeros(len(self.at.people))
        loop = feedback(self.at, self.rates.mixing.core, strength, nobody, self.at.unvaccinated, 0.0)

        def discounted(z: float) -> float:
            matrix = loop(np.array([z], dtype=complex))[0, :-1].real
            return radius(matrix) if np.isfinite(matrix).all() else math.inf

        return growth_rate(discounted, float(self.at.recovery.min()))

    def threshold(self, strength: float) -> Threshold:
        return Threshold(
            self.r0(strength),
            self.growth_rate(strength),
            self.critical,
            strength * self._type[0],
            self.rates.people.growth,
        )

    def onset(self) -> Array:
        vector = self._type[1]
        lifetime = (self.critical or 1) * float(self.at.exposure_sum[-1] @ vector)
        return vector * 1e-5 / (lifetime or 1)

    def _born_infected(self, births: float) -> float:
        return births / (self.chain_ends + births)

    def image(self, vector: Array, strength: float) -> tuple[Array, Array, Array]:
        at, rank = self.at, self.rank
        force, susceptible = at.force(strength * vector)
        weighted = self.per_case[:-1] * susceptible
        value = weighted @ force
        slope = weighted @ (at.exposure - force[:, None] * at.exposure_sum)
        image, jacobian = value[:rank], slope[:rank]
        if self.rates.vertical:
            born = self._born_infected(value[rank])
            change = self.per_birth[:rank] - image
            jacobian = (1 - born) * jacobian + np.outer(change, slope[rank] * (1 - born) ** 2 / self.chain_ends)
            image = image + born * change
        return image, strength * jacobian, jacobian @ vector

    def steady(self, vector: Array, strength: float) -> tuple[Array, Array, float]:
        """λ and s at the nodes, and the share born infected."""
        force, susceptible = self.at.force(strength * vector)
        born = self._born_infected(max(float(self.per_case[self.rank] @ (force * susceptible)), 0))
        return force, (1 - born) * susceptible, born

    def observe(self, vector: Array, strength: float) -> State:
        force, susceptible, born = self.steady(vector, strength)
        cases = force * susceptible
        prevalence = float(self.per_case[-1] @ cases + born * self.per_birth[-1])
        counted = cases * self.at.people
        return State(min(max(prevalence, 0), 1), float(counted @ self.at.mesh.nodes / (counted.sum() or 1)), vector)

    def feedback(self, vector: Array, strength: float) -> Feedback:
        force, susceptible, born = self.steady(vector, strength)
        # Waves run at about √(λγ) and mark the cohorts; the mesh must follow that while any are susceptible.
        at, counted = self.at, force * susceptible * self.at.people
        frequency = math.sqrt(float(counted @ (force * at.recovery)) / (counted.sum() or 1))
        widest = 2 ** (math.floor(2 * math.log2(3.5 / (frequency + 0.1))) / 2 - self.level)
        upto = 10 * math.ceil(at.mesh.nodes[susceptible >= 1e-4 ** (1 + 2 * self.level) * susceptible.max()][-1] / 10)
        parts = np.where(at.mesh.edges[:-1] < upto, np.ceil(at.mesh.widths / widest), 1)
        if parts.max() > 1:
            at = Sampled(self.rates, at.mesh.divided(np.minimum(parts, 64)))
            force, susceptible = at.force(strength * vector)
            susceptible = (1 - born) * susceptible
        return feedback(at, self.rates.mixing.core, strength, force, susceptible, born)

    def lifetime_force(self, vector: Array, strength: float, age: Array) -> Array:
        """∫λ from birth."""
        summed = self.at.mesh.evaluate(self.at.exposure_sum @ (strength * vector), age)
        return np.maximum(summed, 0) * (age > 0) + self.rates.external.integral(age)

    def susceptible(self, vector: Array, strength: float, age: Array) -> Array:
        escaped = np.exp(-self.lifetime_force(vector, strength, age))
        return (1 - self.steady(vector, strength)[2]) * self.rates.unvaccinated(age) * escaped

    def profile(self, vector: Array, strength: float, age: Array) -> Profile:
        mesh, rates = self.at.mesh, self.rates
        force, susceptible, born = self.steady(vector, strength)
        left = self.susceptible(vector, strength, age)
        ever = np.clip(born + mesh.evaluate(mesh.cumulative(force * susceptible), age), 0, 1 - left)
        vaccinated = np.where(rates.vaccination.integral(age) > 0, 1 - left - ever, 0)
        infected = np.clip(
            mesh.evaluate(self.transport.solve(force * susceptible, born), age), 0, 1 - left - vaccinated
        )
        exposure = rates.susceptibility(age) * (rates.mixing.basis(age) @ vector)
        return Profile(strength * exposure + rates.external(age), left, infected, vaccinated)

    def shares(self, state: State | None, strength: float, age: Array) -> dict[str, Array]:
        if state is None:
            left = self.rates.unvaccinated(age)
            return {"S": left, "I": 0 * left, "R": 0 * left, "V": 1 - left}
        found = self.profile(state.vector, strength, age)
        return {"S": found.susceptible, "I": found.infected, "R": found.recovered, "V": found.vaccinated}

    def force_at(self, state: State, strength: float, age: Array) -> Array:
        return self.profile(state.vector, strength, age).force

    def cases(self, state: State, strength: float) -> tuple[Array, Array]:
        at = Sampled(self.rates, self.at.mesh.divided(np.ceil(self.at.mesh.widths)))
        force, susceptible = at.force(strength * state.vector)
        return at.mesh.nodes, (1 - self.steady(state.vector, strength)[2]) * force * susceptible * at.people

    def elasticities(self, strength: float) -> dict[str, tuple[Array, Array]]:
        at, rates, rank, mesh = self.at, self.rates, self.rank, self.at.mesh
        generation = self.next_generation(strength)
        (r0, right), left = dominant(generation), dominant(generation.T)[1]
        left = left / (r0 * (left @ right) or math.inf)
        new = strength * at.unvaccinated * (at.exposure @ right[:rank])
        infected = self.transport.solve(new, right[rank])
        worth = left @ self.per_case[:-1] / mesh.weights  # the reproductive value of a case at each age
        spreading = at.measures[:, :rank] @ (left[:rank] @ rates.mixing.core) * infected / mesh.weights
        bearing = at.measures[:, rank] * left[rank] * infected / mesh.weights
        basis = rates.mixing.basis(mesh.nodes)
        by_band = rates.mixing.through_shares(left[:rank], infected @ at.measures[:, :rank])
        by_shares = basis @ (by_band / np.maximum(at.people @ basis, 1e-300)) * at.people / mesh.weights
        mortality, fertility = rates.people.elasticities(mesh, spreading + by_shares, bearing, rates.growing)
        older = mesh.weights @ (worth * new) - mesh.cumulative(worth * new)
        densities = {
            "transmission.susceptibility": worth * new,
            "transmission.infectiousness": spreading,
            "recovery": -worth * at.recovery * infected,
            "vaccination": -rates.vaccination(mesh.nodes) * np.where(at.unvaccinated > 0, older, 0),
            "mortality": mortality,
            "fertility": fertility,
        }
        age = np.linspace(0, rates.end, 401)[:-1] + rates.end / 800
        age = np.union1d(age, np.concatenate([mesh.edges[:-1] + 1e-9, mesh.edges[1:] - 1e-9, mesh.nodes]))
        found = {path: mesh.evaluate(density, age) for path, density in densities.items()}
        # These have one sign, which the polynomials can overshoot beside a jump.
        for path, sign in zip(list(densities)[:4], (1, 1, -1, -1), strict=True):
            found[path] = sign * np.maximum(sign * found[path], 0)
        return {path: (age, density) for path, density in found.items()}


SolvedSir = Solved[Sir, SirSystem]
