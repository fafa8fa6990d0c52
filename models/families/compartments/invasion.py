"""The first generations of an invasion, by age: who infects whom, and what R0 owes to each schedule."""

import math

import numpy as np

from ...numerics.coupled import Adjoint
from ...numerics.curves import Array
from ...numerics.lazy import lazy
from ...numerics.rounding import NOBODY, SAME_AGE, TINY
from ...solver.threshold import dominant
from .rates import Transfer
from .sampled import Sampled, chains

_DRAWN_AGES = 400
_OVERSHOOT = 1e-3  # a density with less than this share of its area on the other side of 0 has one sign
_TRACE = 1e-100  # of everyone, so that an age at which nobody is susceptible still has a typical case


class Invasion:
    """From the left and right eigenvectors of `generation`, the next-generation matrix at `strength`.

    Arrays by compartment have a row for each, and a column for each of the mesh's nodes.
    """

    def __init__(self, at: Sampled, generation: Array, strength: float) -> None:
        self.at, self.rates, self.strength = at, at.rates, strength
        rank = len(at.rates.mixing.core)
        (r0, right), left = dominant(generation), dominant(generation.T)[1]
        left = left / (r0 * (left @ right) or math.inf)
        self._coefficients, self._newborn = right[:rank], right[rank:]
        self._value_of_force, self._value_of_newborn = left[:rank], left[rank:]
        self._force = strength * (at.exposure @ self._coefficients)
        self._arrivals = at.arrivals(at.free)

    def first_cases(self, age: Array) -> Array:
        """The density by age of new infections, once their pattern has settled. Its scale is arbitrary."""
        return self._exposed(age) @ self._coefficients

    def _exposed(self, age: Array) -> Array:
        rates = self.rates
        open_to_it = np.maximum(self.at.mesh.evaluate(self._arrivals.sum(axis=0), age), 0)
        return (open_to_it * rates.people.density(age) * rates.susceptibility(age))[:, None] * rates.mixing.basis(age)

    def offspring(self, age: Array) -> Array:
        """[a, b]: the new cases per year of age a that one person infected at age b causes by contact.

        The ages must be edges of the mesh: between edges, the values overshoot before each jump.
        """
        at, part = self.at, self.at.infected
        sources = part.shedding[:, None] * (at.pressure / at.mesh.weights[:, None]).T[:, None]
        pressures = Adjoint(at.mesh, at.entries, part.order).solve(sources)[1][
            :, :, np.searchsorted(at.mesh.edges, age)
        ]
        # Where nobody is left to infect, a case would still begin where the flows send it.
        entering = self._arrivals + _TRACE * at.arrivals(np.ones_like(at.free))
        entering = np.abs(at.mesh.evaluate(entering[part.order].T, age)).T
        each = (pressures * entering).sum(axis=1) / np.maximum(entering.sum(axis=0), TINY)
        caused = self.rates.mixing.core @ each / np.maximum(self.rates.people.density(age), NOBODY)
        return np.maximum(self.strength * self._exposed(age) @ caused, 0)

    @lazy
    def _infected(self) -> Array:
        """Where one generation's infected are."""
        part = self.at.infected
        first = self._newborn @ part.ports.newborn
        source = self._force * self._arrivals[part.order]
        return part.spread(part.system.solve(part.system.rates(), first[None], source[None])[0])

    @lazy
    def _yields(self) -> tuple[Array, Array]:
        """What an infected person adds to log R0 in a year: by contact, and by giving birth."""
        at, part = self.at, self.at.infected
        contact = at.pressure @ (self._value_of_force @ self.rates.mixing.core) / at.mesh.weights
        births = np.outer(self._value_of_newborn @ part.inheritance, at.parents / at.mesh.weights)
        return np.outer(self.rates.shedding, contact), part.spread(births)

    @lazy
    def _worth(self) -> Array:
        """The reproductive value of an infected person."""
        at, part = self.at, self.at.infected
        source = np.add(*self._yields)[part.order]
        return part.spread(Adjoint(at.mesh, at.entries, part.order).solve(source[None])[0][0])

    @lazy
    def _fuel(self) -> tuple[Array, Array]:
        """What an uninfected person adds to log R0 from each age on; and in a year, through their children."""
        at, part = self.at, self.at.uninfected
        caught = np.zeros_like(at.free)
        for (to, origin), entry in at.entries.items():
            caught[origin] += self._force * entry[1] * self._worth[to]
        bearing = part.inheritance[:, :, None] * (at.parents / at.mesh.weights)
        values, at_edges = Adjoint(at.mesh, at.entries, part.order).solve(np.array([caught[part.order], *bearing]))
        gains = part.ports.newborn @ at_edges[:, :, 0].T
        children = chains(gains[:, 1:], gains[:, 0])
        return (
            part.spread(values[0] + np.tensordot(children, values[1:], 1)),
            part.spread(np.tensordot(children, bearing, 1)),
        )

    def _of_flow(self, transfer: Transfer) -> dict[str, Array]:
        origin, infected = transfer.origin, self.rates.infected[transfer.origin]
        if transfer.by_infection:
            # Among the infected, or the uninfected, such a flow is of second order.
            moved, value = self._force * self.at.free[origin], self._worth
        else:
            moved, value = (self._infected[origin], self._worth) if infected else (self.at.free[origin], self._fuel[0])
        parts = self.at.parts(transfer)
        found = {transfer.path: np.sum([rate * moved * (value[to] - value[origin]) for to, rate in parts], axis=0)}
        if transfer.split:
            path = transfer.path.rpartition(".")[0] + ".split.share"
            found[path] = parts[1][1] * moved * (value[transfer.other] - value[transfer.to])
        return found

    def _densities(self) -> dict[str, Array]:
        at, rates, mesh = self.at, self.rates, self.at.mesh
        spreading, bearing = ((each * self._infected).sum(axis=0) for each in self._yields)
        bearing = bearing + (self._fuel[1] * at.free).sum(axis=0)
        basis = rates.mixing.basis(mesh.nodes)
        by_band = rates.mixing.through_shares(self._value_of_force, rates.shedding @ self._infected @ at.pressure)
        by_shares = basis @ (by_band / np.maximum(at.people @ basis, TINY)) * at.people / mesh.weights
        mortality, fertility = rates.people.elasticities(mesh, spreading + by_shares, bearing, rates.scenario.growing)
        return {
            "transmission.susceptibility": self._force * (self._worth * self._arrivals).sum(axis=0),
            "transmission.infectiousness": spreading,
            **{path: density for each in rates.transfers for path, density in self._of_flow(each).items()},
            "mortality": mortality,
            "fertility": fertility,
        }

    def elasticities(self) -> dict[str, tuple[Array, Array]]:
        """As `System.elasticities`."""
        mesh = self.at.mesh
        age = (np.arange(_DRAWN_AGES) + 0.5) * self.rates.end / _DRAWN_AGES
        age = np.union1d(age, np.concatenate([mesh.edges[:-1] + SAME_AGE, mesh.edges[1:] - SAME_AGE, mesh.nodes]))
        densities = self._densities()
        drawn = mesh.evaluate(np.column_stack(list(densities.values())), age).T
        found = {}
        for (path, density), curve in zip(densities.items(), drawn, strict=True):
            area, whole = mesh.weights @ density, mesh.weights @ np.abs(density)
            # Beside a jump the polynomials overshoot, which must not show as an effect in the other direction.
            one_sign = whole - abs(area) < 2 * _OVERSHOOT * whole
            found[path] = age, np.where(curve * area < 0, 0, curve) if one_sign else curve
        return found
