"""A natural history on one mesh. Given the force of infection, its steady state and its response are linear."""

from collections.abc import Iterable

import numpy as np

from ...errors import TOO_DETAILED, BudgetError
from ...numerics.coupled import Coupled, reached, spans
from ...numerics.curves import Array, Curve
from ...numerics.elements import Ports, Values
from ...numerics.lazy import lazy
from ...numerics.mesh import Mesh
from ...scenario.schedules import FULL_COVERAGE, Doses
from .rates import Rates, Transfer

_MOST_NUMBERS = 1_500_000  # in one array of nodes × mixing terms, or of nodes × the matrix's entries
# An element passes on about 5 / (rate × width) of those who should all leave, so full coverage is sped up by this.
_AT_ONCE = 1e40
# Where a trait is always inherited and never gained, any share of it is steady. This picks the share 0.
_RIDGE = 1e-13
# Overlapping windows of doses cut one another into pieces, so a piece may hold only a little of the whole hazard.
_PIECE_OF_FULL = FULL_COVERAGE / 500


def chains(births: Array, first: Array) -> Array:
    """(I − births)⁻¹ first: newborns by compartment, through any number of generations."""
    if len(births) == 1:
        return first / (1 + _RIDGE - births[0, 0])
    return np.asarray(np.linalg.solve((1 + _RIDGE) * np.eye(len(births)) - births, first), dtype=float)


class Sampled:
    """The rates at a mesh's nodes."""

    def __init__(self, rates: Rates, mesh: Mesh) -> None:
        age = mesh.nodes
        if len(age) * max(len(rates.mixing.core), rates.size + 2 * len(rates.transfers)) > _MOST_NUMBERS:
            raise BudgetError(TOO_DETAILED)
        self.rates, self.mesh = rates, mesh
        density = rates.people.density(age)
        self.people = mesh.weights * density
        self.parents = mesh.weights * rates.people.parents(age) if len(rates.children) else 0 * age
        self.external = rates.external(age)
        basis = rates.mixing.basis(age)
        self.exposure = basis * rates.susceptibility(age)[:, None]
        self.pressure = basis * (self.people * rates.infectiousness(age))[:, None]
        self.entries: dict[tuple[int, int], Array] = {}  # of A and C, by (to, from)
        for transfer in rates.transfers:
            for to, rate in self.parts(transfer):
                if to != transfer.origin and rate.any():
                    self._entry(to, transfer.origin)[int(transfer.by_infection)] += rate
                    self._entry(transfer.origin, transfer.origin)[int(transfer.by_infection)] -= rate

    def _entry(self, to: int, origin: int) -> Array:
        if (to, origin) not in self.entries:
            self.entries[to, origin] = np.zeros((2, len(self.people)))
        return self.entries[to, origin]

    def parts(self, transfer: Transfer) -> list[tuple[int, Array]]:
        """(where to, rate at the nodes) for each way that a flow goes."""
        parts = transfer.parts(lambda curve: curve(self.mesh.nodes))
        if transfer.vaccination and isinstance(self.rates.scenario.value_at(transfer.path), Doses):
            faster = np.where(_everybody(transfer.rate, self.mesh.nodes), _AT_ONCE, 1)
            return [(to, rate * faster) for to, rate in parts]
        return parts

    def force(self, coefficients: Array) -> Array:
        return self.exposure @ coefficients + self.external

    @lazy
    def _peopled(self) -> set[int]:
        return set(reached([*self.entries, *self.rates.descents], [0]))

    @lazy
    def whole(self) -> "Part":
        """Every compartment that anybody gets to."""
        return Part(self, self._peopled)

    @lazy
    def active(self) -> "Part":
        """Those of them that bear on infection. Lifelong immunity, for one, does not."""
        backward = [(origin, to) for to, origin in self.entries]
        # More births into one compartment are fewer into the first, so all that parents pass on counts.
        matter = [0, *np.flatnonzero(self.rates.infected | self.rates.inheritance.any(axis=0))]
        return Part(self, set(reached(backward, matter)) & self._peopled)

    @lazy
    def uninfected(self) -> "Part":
        """The compartments of the infection-free state."""
        timed = [pair for pair, entry in self.entries.items() if entry[0].any()]
        return Part(self, reached([*timed, *self.rates.descents], [0]))

    @lazy
    def infected(self) -> "Part":
        possible = self._peopled & set(np.flatnonzero(self.rates.infected).tolist())
        return Part(self, possible or [int(self.rates.infected.argmax())])

    @lazy
    def free(self) -> Array:
        """The infection-free shares, (compartments, nodes)."""
        return self.uninfected.spread(self.uninfected.steady(self.uninfected.system.rates()))

    def arrivals(self, shares: Array) -> Array:
        """New infections into each compartment for one unit of force, from (compartments, nodes) shares."""
        found, infected = np.zeros_like(shares), self.rates.infected
        for (to, origin), entry in self.entries.items():
            if infected[to] and not infected[origin]:
                found[to] += entry[1] * shares[origin]
        return found

    @lazy
    def spans(self) -> Values:
        return spans(self.exposure, self.pressure)


def _everybody(doses: Curve, age: Array) -> Array:
    """Whether each age lies in the window of a dose with full coverage."""
    edges = np.r_[0, doses.breaks, np.inf]
    lengths = np.diff(edges)[np.searchsorted(doses.breaks, age, side="right")]
    return doses(age) * np.minimum(lengths, age.max()) > _PIECE_OF_FULL


class Part:
    """Some of the compartments, with their equations. Its arrays follow `order`."""

    def __init__(self, at: Sampled, chosen: Iterable[int]) -> None:
        rates = at.rates
        self.system = Coupled(at.mesh, at.entries, chosen)
        self.order = self.system.order
        self._size, self._core, self._parents = rates.size, rates.mixing.core, at.parents
        # Children who begin elsewhere than in the first compartment: one unknown for each such place.
        shares = rates.inheritance[:, self.order]
        born = [
            k for k, child in enumerate(rates.children) if shares[k].any() and (child in self.order or 0 in self.order)
        ]
        self.inheritance, self.children = shares[born], rates.children[born]
        unit = np.eye(rates.size)[:, self.order]
        self._first = np.vstack([unit[0], unit[self.children] - unit[0]])
        leaks = any(to not in self.order for to, origin in at.entries if origin in self.order)
        self._conserved = not leaks and not self._first[1:].sum(axis=1).any() and 0 in self.order
        self.shedding = rates.shedding[self.order]
        self._measured = at.exposure, at.pressure, at.people, rates.infected[self.order]
        self._spans = at.spans

    @lazy
    def ports(self) -> Ports:
        exposure, pressure, people, infected = self._measured
        weights = np.array([*[self._parents] * len(self.children), people])
        mixes = np.vstack([self.shedding, self.inheritance, infected])
        return Ports(self._first[1:], exposure, pressure, self._spans, weights, np.ascontiguousarray(mixes))

    def spread(self, values: Array) -> Array:
        """Rows for all compartments, with 0 in the others."""
        found = np.zeros((self._size, values.shape[-1]))
        found[self.order] = values
        return found

    def steady(self, rates: Array) -> Array:
        """The shares at the nodes, with newborns as their parents make them. `rates` are `system.rates(λ)`."""
        columns = self.system.solve(rates, self._first)
        if len(columns) == 1:
            return columns[0]
        born = self.inheritance @ (columns @ self._parents).T
        newborn = chains(born[:, 1:], born[:, 0])
        return columns[0] + (newborn @ columns[1:].reshape(len(newborn), -1)).reshape(columns[0].shape)

    def loop(self, rates: Array, gain: Array, shifts: Values) -> Values:
        """K(z) on (the force's coefficients, newborns), over a row for prevalence, as `solver.stability` takes it."""
        rank, births = len(self._core), len(self.children)
        found = self.system.respond(rates, self.ports, gain, shifts, self._conserved)
        if births:
            found = np.concatenate([found[:, :, births:], found[:, :, :births]], axis=2)
        numbers = found.view(float)
        with np.errstate(all="ignore"):  # far to the left the response overflows, which the caller sees
            numbers[:, :rank] = self._core @ numbers[:, :rank]
        return found
