"""An SIR scenario's schedules as functions, and the mesh that suits them."""

from functools import lru_cache

import numpy as np

from ...errors import TOO_DETAILED, BudgetError
from ...numerics.curves import Array
from ...numerics.mesh import Mesh, duration_resolved, graded, hazard_resolved
from ...scenario import schedules
from ...scenario.demography import population
from .scenario import Sir

_MOST_NUMBERS = 1_500_000  # in one array of nodes × mixing terms


class Rates:
    def __init__(self, scenario: Sir) -> None:
        self.end = scenario.max_age
        self.people = population(scenario)
        self.mixing = scenario.transmission.mixing.factors(0, self.end, self.people.shares)
        self.susceptibility = scenario.curve("transmission.susceptibility")
        self.infectiousness = scenario.curve("transmission.infectiousness")
        self.recovery = scenario.curve("recovery")
        self.vaccination = scenario.curve("vaccination")
        self.external = schedules.curve(scenario.outside)
        self.vertical, self.growing = scenario.born_infected, scenario.growing
        self._shaping = [self.susceptibility, self.infectiousness, self.recovery, self.vaccination, self.external]
        self._meshes: dict[float, Mesh] = {}

    def unvaccinated(self, age: Array) -> Array:
        """Θ(a)"""
        return np.exp(-self.vaccination.integral(age))

    def beta(self, infected: Array, infecting: Array) -> Array:
        """β(a, b) at strength 1."""
        return (
            self.susceptibility(infected)[:, None] * self.mixing(infected, infecting) * self.infectiousness(infecting)
        )

    def mesh(self, reach: float) -> Mesh:
        """Fit for strengths up to `reach`."""
        if reach not in (known := self._meshes):
            known = self._meshes = {key: mesh for key, mesh in known.items() if key == 0} | {reach: self._fit(reach)}
        return known[reach]

    def _fit(self, reach: float) -> Mesh:
        jumps = np.concatenate([[0], self.mixing.breaks, *(curve.jumps for curve in self._shaping)])
        kinks = np.concatenate([self.mixing.breaks, self.susceptibility.breaks, self.external.breaks])
        weights = [self.people.mortality, *([self.people.fertility] if self.vertical or self.growing else [])]
        # After a jump a fast infection settles to its new level in a thin layer, which gets an element of its own.
        layers = 5 / np.maximum(self.recovery(jumps), 1e-9)
        layers = (jumps + layers)[layers < 1.5]
        criteria = [
            hazard_resolved(self.vaccination),
            hazard_resolved(self.people.mortality),
            duration_resolved(self.recovery),
        ]
        if reach:
            # Nobody is infected twice, which bounds the force of infection.
            age = np.linspace(0, self.end, 65)[:-1] + self.end / 128
            spread = self.infectiousness(age) * self.people.density(age) / (self.recovery(age) + 1 / self.end)
            most = reach * (self.mixing(age, age) * spread).max(axis=1)
            criteria.append(
                graded(lambda a: self.susceptibility(a) * np.interp(a, age, most) + self.external(a), kinks, 0)
            )
        breaks = [self.mixing.breaks, layers, *(curve.breaks for curve in self._shaping + weights)]
        widest = min(5, self.end / 8, self.mixing.scale, 1 / (abs(self.people.growth) + 1e-9))
        return Mesh.fitted(0, self.end, breaks, widest, criteria)


class Sampled:
    """The rates at a mesh's nodes."""

    def __init__(self, rates: Rates, mesh: Mesh) -> None:
        age = mesh.nodes
        if len(age) * len(rates.mixing.core) > _MOST_NUMBERS:
            raise BudgetError(TOO_DETAILED)
        self.mesh = mesh
        self.recovery = rates.recovery(age)
        self.unvaccinated = rates.unvaccinated(age)
        self.external = rates.external(age)
        self.external_sum = rates.external.integral(age)
        self.people = mesh.weights * rates.people.density(age)
        basis = rates.mixing.basis(age)
        self.exposure = basis * rates.susceptibility(age)[:, None]
        self.exposure_sum = mesh.cumulative(self.exposure)
        # What is measured of i(a): each mixing term's infectious pressure, infected births, and prevalence.
        parents = rates.vertical * mesh.weights * rates.people.parents(age)
        self.measures = np.column_stack(
            [basis * (self.people * rates.infectiousness(age))[:, None], parents, self.people]
        )

    def force(self, coefficients: Array) -> tuple[Array, Array]:
        """λ(a), and the share of those born susceptible who still are."""
        escaped = np.exp(-np.maximum(self.exposure_sum @ coefficients + self.external_sum, 0))
        return self.exposure @ coefficients + self.external, self.unvaccinated * escaped


@lru_cache(maxsize=16)
def rates_of(structure: Sir) -> Rates:
    return Rates(structure)
