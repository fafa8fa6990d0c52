"""R0 and the endemic states of any natural history, at the yearly mean of its season.

The unknown is the short vector u in λ(a) = strength · susceptibility(a) Σ u_k basis_k(a) + g(a). Given λ the shares are
linear, and their response to a change in u gives both Newton's matrix and the eigenvalues.
"""

import math
from functools import lru_cache

import numpy as np

from ...errors import InputError
from ...numerics.curves import Array
from ...numerics.lazy import lazy
from ...numerics.mesh import Mesh
from ...numerics.rounding import SAME_AGE, TINY
from ...results import State, Threshold
from ...solver.stability import Feedback
from ...solver.steady import SteadySystem
from ...solver.threshold import ENDLESS_BIRTHS, NO_SPREAD, dominant, growth_rate, radius
from ..interface import Solved
from . import meshes
from .invasion import Invasion
from .rates import Rates, rates_of
from .sampled import Sampled, chains
from .scenario import Compartments

_STILL = np.zeros(1)  # z = 0
_ONSET = 1e-5  # the lifetime risk of infection at which the branch is taken up
_CASES_WIDEST = 1.0  # years in an element of `cases`, whose nodes are drawn and weighted by other curves

_mesh = lru_cache(maxsize=32)(meshes.fitted)


class CompartmentSystem(SteadySystem):
    follows_contacts = True
    births_key = "births"  # the key that a message about them names

    def __init__(self, scenario: Compartments, level: int, reach: float) -> None:
        self.rates: Rates = rates_of(scenario)
        self.level, self.reach, self.rank = level, reach, len(self.rates.mixing.core)
        self.at = Sampled(self.rates, _mesh(self.rates, reach).divided(2**level))
        self.size = self.at.exposure.size

    @lazy
    def arrivals(self) -> Array:
        """New infections into each infected compartment, for one unit of force in the infection-free state."""
        return self.at.arrivals(self.at.free)[self.at.infected.order]

    @lazy
    def outside_source(self) -> bool:  # type: ignore[override]
        return bool(self.at.external.any() and (self.at.external * self.arrivals).max() > NO_SPREAD)

    def _discounted(self, rate: Array, strength: float) -> Array:
        infected = self.at.infected
        return infected.loop(infected.system.rates(), strength * self.arrivals, rate)[0, :-1]

    @lazy
    def _generation(self) -> Array:
        generation, rank = self._discounted(_STILL, 1.0), self.rank
        if len(generation) > rank and radius(generation[rank:, rank:]) > ENDLESS_BIRTHS:
            raise InputError(
                "every child of an infected parent is infected and none recovers before having children, so there is "
                "no threshold. Use a share below 1, or some recovery.",
                self.births_key,
            )
        return np.where(generation > NO_SPREAD, generation, 0)

    def next_generation(self, strength: float) -> Array:
        """T(0), on (u, infected newborns by compartment)."""
        return np.column_stack([strength * self._generation[:, : self.rank], self._generation[:, self.rank :]])

    def _through_births(self, loop: Array) -> Array:
        """A loop on (u, newborns) as one on u alone, through any chain of births."""
        rank = self.rank
        if len(loop) == rank:
            return loop
        return loop[:rank, :rank] + loop[:rank, rank:] @ chains(loop[rank:, rank:], loop[rank:, :rank])

    @lazy
    def _type(self) -> tuple[float, Array]:
        """The Perron pair of U(0) at strength 1."""
        return dominant(self._through_births(self._generation))

    @property
    def critical(self) -> float | None:
        return 1 / self._type[0] if self._type[0] > NO_SPREAD else None

    def r0(self, strength: float) -> float:
        return radius(self.next_generation(strength)) if len(self.at.infected.children) else strength * self._type[0]

    def routes(self, strength: float) -> tuple[float, float]:
        """R0 by contact alone, and by birth alone."""
        generation, rank = self.next_generation(strength), self.rank
        return radius(generation[:rank, :rank]), radius(generation[rank:, rank:]) if len(generation) > rank else 0.0

    def _slowest_exit(self) -> float:
        """The lowest rate, at any age, at which the infected dwindle when no more are added."""
        infected = self.at.infected
        if not infected.system.has_loops:
            return float(infected.system.rates()[: len(infected.order)].min())
        among = self.rates.transitions(lambda curve: curve.means(self.at.mesh.edges))
        return max(-float(np.linalg.eigvals(among[:, infected.order][:, :, infected.order]).real.max()), 0.0)

    def growth_rate(self, strength: float) -> float | None:
        def discounted(z: float) -> float:
            matrix = self._discounted(np.array([z]), strength) if z else self.next_generation(strength)
            return radius(matrix) if np.isfinite(matrix).all() else math.inf

        return growth_rate(discounted, self._slowest_exit())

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
        lifetime = (self.critical or 1) * float(self.at.mesh.weights @ self.at.exposure @ vector)
        return vector * _ONSET / (lifetime or 1)

    def image(self, vector: Array, strength: float) -> tuple[Array, Array, Array]:
        at, active = self.at, self.at.active
        rates = active.system.rates(at.force(strength * vector))
        shares = active.steady(rates)
        jacobian = self._through_births(active.loop(rates, active.system.gain(shares), _STILL)[0, :-1])
        image = self.rates.mixing.core @ (active.shedding @ shares @ at.pressure)
        return image, strength * jacobian, jacobian @ vector

    def _steady(self, at: Sampled, vector: Array, strength: float) -> tuple[Array, Array]:
        """λ, and the shares of the compartments that bear on infection, at the nodes."""
        force = at.force(strength * vector)
        return force, at.active.spread(at.active.steady(at.active.system.rates(force)))

    def observe(self, vector: Array, strength: float) -> State:
        at = self.at
        force, shares = self._steady(at, vector, strength)
        cases = force * at.arrivals(shares).sum(axis=0) * at.people
        prevalence, incidence = float(self.rates.infected @ shares @ at.people), float(cases.sum())
        mean_age = float(cases @ at.mesh.nodes / (incidence or 1))
        return State(min(max(prevalence, 0), 1), mean_age, vector, incidence=max(incidence, 0))

    def _wave_mesh(self, vector: Array, strength: float) -> Mesh:
        at = self.at
        force, shares = self._steady(at, vector, strength)
        exposed = np.maximum(at.arrivals(shares).sum(axis=0), 0)
        cases = force * exposed * at.people
        hazards = [-(entry[0] + force * entry[1]) for k in np.flatnonzero(self.rates.susceptible).tolist()
                   if (entry := at.entries.get((k, k))) is not None]  # fmt: skip
        if not hazards or not cases.any():
            return at.mesh
        # Waves run at about √(force of infection / mean time infected).
        frequency = math.sqrt(float(cases @ force) / max(float(self.rates.infected @ shares @ at.people), TINY))
        return meshes.for_ripples(self.rates, at.mesh, self.level, frequency, exposed, np.min(hazards, axis=0))

    def feedback(self, vector: Array, strength: float) -> Feedback:
        mesh = self._wave_mesh(vector, strength)
        at = self.at if len(mesh.nodes) == len(self.at.mesh.nodes) else Sampled(self.rates, mesh)
        active = at.active
        rates = active.system.rates(at.force(strength * vector))
        gain = strength * active.system.gain(active.steady(rates))
        return lambda z: active.loop(rates, gain, z)

    def _with_edges(self, age: Array) -> Sampled:
        """Values are most accurate where they leave an element, so ages that are asked for become edges."""
        return Sampled(self.rates, Mesh(np.union1d(self.at.mesh.edges, age)))

    def shares(self, state: State | None, strength: float, age: Array) -> dict[str, Array]:
        ends = np.clip(age, SAME_AGE, self.rates.end)  # birth itself ends no element
        at = self._with_edges(ends)
        if state is None:
            nodal = at.free
        else:
            nodal = at.whole.spread(at.whole.steady(at.whole.system.rates(at.force(strength * state.vector))))
        found = at.mesh.outflows(nodal)[:, np.searchsorted(at.mesh.edges, ends) - 1]
        return dict(zip(self.rates.names, np.maximum(found, 0), strict=True))

    def profiles(self, state: State | None, strength: float, edges: Array) -> dict[str, Array]:
        age = (edges[:-1] + edges[1:]) / 2
        shares = np.array(list(self.shares(state, strength, age).values()))
        return {
            "prevalence": self.rates.infected @ shares,
            "susceptible": self.rates.susceptible @ shares,
            "force": self.force_at(state, strength, age) if state else np.zeros(len(age)),
        }

    def force_at(self, state: State, strength: float, age: Array) -> Array:
        rates = self.rates
        return strength * rates.susceptibility(age) * (rates.mixing.basis(age) @ state.vector) + rates.external(age)

    def cases(self, state: State, strength: float) -> tuple[Array, Array]:
        at = Sampled(self.rates, self.at.mesh.divided(np.ceil(self.at.mesh.widths / _CASES_WIDEST)))
        force, shares = self._steady(at, state.vector, strength)
        return at.mesh.nodes, np.maximum(force * at.arrivals(shares).sum(axis=0), 0) * at.people

    def invasion(self, strength: float, age: Array | None = None) -> Invasion:
        """Give the ages at which its `offspring` will be asked for."""
        return Invasion(self.at if age is None else self._with_edges(age), self.next_generation(strength), strength)

    def elasticities(self, strength: float) -> dict[str, tuple[Array, Array]]:
        return self.invasion(strength).elasticities()


SolvedCompartments = Solved[Compartments, CompartmentSystem]
