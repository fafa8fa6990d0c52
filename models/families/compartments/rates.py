"""A declaration as numbers: indices, curves and matrices, for the steady states, the run and the cycles alike.

With x the column of shares at one age,  D x = (A(a) + λ C(a)) x  and  x(t, 0) = B ∫ π x da.
Columns of A and C add up to 0 and those of B to 1, so people are conserved. The index order is [to, from].
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...numerics.curves import Array, Curve
from ...numerics.mesh import Flags
from ...scenario.demography import population
from ...scenario.mixing import CountryContacts, Factors
from .events import Season
from .scenario import Compartments

# Turns a curve into n numbers: `lambda curve: curve(ages)`, or `lambda curve: curve.means(edges)`.
Sampler = Callable[[Curve], Array]


@dataclass(frozen=True, eq=False)
class Transfer:
    """One flow, by the compartments' numbers. `split` of it goes to `other`, and the rest to `to`."""

    path: str  # of its schedule
    origin: int
    to: int
    rate: Curve
    by_infection: bool
    vaccination: bool
    other: int
    split: Curve | None

    def parts(self, sample: Sampler) -> list[tuple[int, Array]]:
        """(where to, rate) for each way that it goes."""
        rate = sample(self.rate)
        if self.split is None:
            return [(self.to, rate)]
        share = sample(self.split)
        return [(self.to, rate * (1 - share)), (self.other, rate * share)]


@dataclass(frozen=True, eq=False)
class Wave:
    """z(t), whose mean is 0."""

    season: Season

    @property
    def open_share(self) -> float:
        return sum(end - start for start, end in self.season.terms or ())

    @property
    def jumps(self) -> Array:
        """The times in [0, period) at which z jumps."""
        return np.unique(np.ravel(self.season.terms or ()) % 1) * self.season.period

    def __call__(self, time: Array) -> Array:
        season = self.season
        if season.terms is None:
            return np.cos(2 * np.pi * (time - season.transmission_peak) / season.period)
        phase = np.asarray(time) / season.period % 1
        in_term = np.any([(phase >= start) & (phase < end) for start, end in season.terms], axis=0)
        return in_term / self.open_share - 1


class Rates:
    """Everything at strength 1. Get one from `rates_of`."""

    def __init__(self, scenario: Compartments) -> None:
        self.scenario, self.names, self.end = scenario, scenario.names, scenario.max_age
        self.size = len(self.names)
        self.infected: Flags = np.array([compartment.infected for compartment in scenario.compartments])
        self.shedding = np.array([compartment.infectiousness for compartment in scenario.compartments])  # c_k
        self.people = population(scenario)  # ψ is its `density`, and π its `parents`
        self.mixing = scenario.transmission.mixing.factors(0, self.end, self.people.shares)
        self.susceptibility = scenario.curve("transmission.susceptibility")
        self.infectiousness = scenario.curve("transmission.infectiousness")
        self.external = scenario.curve("external")
        self.amplitude = scenario.curve("season.transmission_amplitude")
        self.wave = Wave(scenario.season)
        self.transfers = tuple(self._transfer(number) for number in range(len(scenario.flows)))
        self.births = np.zeros((self.size, self.size))  # B
        for birth in scenario.births:
            self.births[self.names.index(birth.child), self.names.index(birth.parent)] += birth.share
        self.births[0] += 1 - self.births.sum(axis=0)
        # The compartments after the first in which newborns begin, and their rows of B.
        self.children = 1 + np.flatnonzero(self.births[1:].any(axis=1))
        self.inheritance = self.births[self.children]
        self.descents = [(child, parent) for child, parent in np.argwhere(self.births > 0).tolist()]

    def _transfer(self, number: int) -> Transfer:
        flow, index, curve = self.scenario.flows[number], self.names.index, self.scenario.curve
        path = f"flows.{number}.{flow.key}"
        return Transfer(
            path,
            index(flow.origin),
            index(flow.to),
            curve(path),
            flow.infection is not None,
            flow.vaccination,
            index(flow.targets[-1]),
            curve(f"flows.{number}.split.share") if flow.split else None,
        )

    def _matrices(self, sample: Sampler, chosen: Callable[[Transfer], bool]) -> Array:
        matrices = np.zeros((len(sample(self.external)), self.size, self.size))
        for transfer in filter(chosen, self.transfers):
            for to, rate in transfer.parts(sample):
                matrices[:, to, transfer.origin] += rate
                matrices[:, transfer.origin, transfer.origin] -= rate
        return matrices

    def transitions(self, sample: Sampler, vaccination: bool = True) -> Array:
        """A, of shape (n, to, from), with or without the programme."""
        return self._matrices(sample, lambda each: not each.by_infection and (vaccination or not each.vaccination))

    def infections(self, sample: Sampler) -> Array:
        """C, of shape (n, to, from): the flows for each unit of the force of infection."""
        return self._matrices(sample, lambda each: each.by_infection)

    def new_infections(self, infections: Array) -> Array:
        """From C, the (n, from) weights w for which incidence is λ Σ w_k x_k."""
        return infections[:, self.infected].sum(axis=1) * ~self.infected

    def mixing_in(self, setting: str) -> Factors:
        """One setting's part of a country's `mixing`. It has the same basis, and the four cores add up to the whole."""
        mixing = self.scenario.transmission.mixing
        assert isinstance(mixing, CountryContacts)
        return mixing.factors(0, self.end, self.people.shares, setting)

    def beta(self, infected: Array, infecting: Array) -> Array:
        """β(a, b) at strength 1."""
        return (
            self.susceptibility(infected)[:, None] * self.mixing(infected, infecting) * self.infectiousness(infecting)
        )

    def _ends(self, chosen: Callable[[Transfer], bool]) -> list[tuple[int, int]]:
        return [(each.origin, to) for each in filter(chosen, self.transfers) for to in (each.to, each.other)]

    @property
    def entries(self) -> list[tuple[int, int]]:
        """The (from, to) of new infections, in the order declared."""
        return [(a, b) for a, b in self._ends(lambda each: True) if self.infected[b] and not self.infected[a]]

    @property
    def susceptible(self) -> Flags:
        """The compartments from which people can be newly infected."""
        return np.isin(np.arange(self.size), [origin for origin, _ in self.entries])

    @property
    def vaccinated(self) -> Flags:
        """The compartments, other than the first, to which the programme leads."""
        return np.isin(np.arange(self.size), [to for _, to in self._ends(lambda each: each.vaccination) if to])

    @property
    def recovered(self) -> Flags:
        """The compartments, other than the first, in which an infection ends."""
        ends = [to for origin, to in self._ends(lambda each: True) if self.infected[origin] and to]
        return np.isin(np.arange(self.size), ends) & ~self.infected


@lru_cache(maxsize=16)
def rates_of(structure: Compartments) -> Rates:
    """For `scenario.structure()`, which has no measures, campaigns or start: read those from the scenario."""
    return Rates(structure)
