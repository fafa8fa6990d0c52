"""Linear systems along age, y′ + z y = (F(a) + λ(a) P(a)) y + source, with a sparse matrix.

The method is `mesh`'s upwind discontinuous Galerkin. It is stable however fast a rate, and where the matrix's columns
add up to 0 it keeps the sum of y to rounding error.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from . import elements
from .curves import Array
from .elements import Indices, Links, Ports, Values
from .mesh import NODES, Mesh

Entries = Mapping[tuple[int, int], Array]  # (to, from) → F and P at the nodes, of shape (2, nodes)
_NO_SOURCE = np.empty((0, 0, 0))


def reached(pairs: Iterable[tuple[int, int]], starts: Iterable[int]) -> list[int]:
    """All that (to, from) pairs lead to from `starts`, ordered so that only a pair that closes a loop runs back."""
    onward: dict[int, list[int]] = {}
    for to, origin in pairs:
        onward.setdefault(origin, []).append(to)
    seen: set[int] = set()
    finished: list[int] = []

    def visit(node: int) -> None:
        if node not in seen:
            seen.add(node)
            for to in onward.get(node, ()):
                visit(to)
            finished.append(node)

    for start in starts:
        visit(start)
    return finished[::-1]


def spans(*columns: Array) -> Indices:
    """For each element, the range of the columns that are not 0 in it."""
    active = (np.sum(columns, axis=0) != 0).reshape(-1, NODES, columns[0].shape[1]).any(axis=1)
    last = np.where(active.any(axis=1), active.shape[1] - active[:, ::-1].argmax(axis=1), 0)
    return np.column_stack([active.argmax(axis=1), last])


class Coupled:
    """The equations of the unknowns `chosen`. Its arrays are indexed by position in `order`, which lists those."""

    def __init__(self, mesh: Mesh, entries: Entries, chosen: Iterable[int]) -> None:
        members = sorted(chosen)
        pairs = [(to, origin) for to, origin in entries if to != origin and to in members and origin in members]
        self.mesh, self.order = mesh, reached(pairs, members)
        place = {unknown: k for k, unknown in enumerate(self.order)}
        pairs.sort(key=lambda pair: (place[pair[0]] < place[pair[1]], place[pair[0]]))
        targets, origins = (np.array([place[pair[end]] for pair in pairs], dtype=np.intp) for end in (0, 1))
        forward = targets > origins
        starts = np.searchsorted(targets[forward], np.arange(len(members) + 1))
        self.links = Links(origins, targets, starts, np.array(sorted(set(origins[~forward])), dtype=np.intp))
        nothing = np.zeros((2, len(mesh.nodes)))
        rows = [-entries.get((k, k), nothing) for k in self.order] + [entries[pair] for pair in pairs]
        self._fixed, self._forced = np.ascontiguousarray(np.swapaxes(rows, 0, 1))
        # Adds up the links' flows, and takes away the decay, by unknown.
        self._summing = np.column_stack([-np.eye(len(members)), np.eye(len(members))[:, targets]])
        self._drawn_from = np.concatenate([np.arange(len(members)), origins])
        self._widths = np.repeat(mesh.widths, NODES)

    @property
    def has_loops(self) -> bool:
        return len(self.links.torn) > 0

    def rates(self, force: Array | None = None) -> Array:
        """The matrix's entries at this λ, in the form that `solve` and `respond` take."""
        return self._fixed if force is None else self._fixed + force * self._forced

    def gain(self, values: Array) -> Array:
        """P y: the source that one more unit of λ makes."""
        return self._summing @ (self._forced * values[self._drawn_from])

    def solve(self, rates: Array, first: Array, source: Array = _NO_SOURCE) -> Array:
        """y at z = 0, as (columns, unknowns, nodes), from y(0) = each row of `first`."""
        return elements.march(self.links, self.mesh.widths, rates, first, source)

    def respond(self, rates: Array, ports: Ports, gain: Array, shifts: Values, conserved: bool = False) -> Values:
        """What the ports' outputs read for each input, at each z in `shifts`: (z, outputs, inputs).

        If every disturbance adds up to 0 and stays so, say `conserved`.
        """
        return elements.respond(self.links, self.mesh.widths, rates, ports, gain * self._widths, shifts, conserved)


class Adjoint:
    """−v′ = Fᵀ v + source, back from v = 0 at the last age: what a unit of each unknown goes on to yield."""

    def __init__(self, mesh: Mesh, entries: Entries, order: list[int]) -> None:
        mirrored = {(origin, to): entry[:, ::-1] for (to, origin), entry in entries.items()}
        self._system = Coupled(Mesh(-mesh.edges[::-1]), mirrored, order)
        self._theirs = [order.index(unknown) for unknown in self._system.order]

    def solve(self, source: Array) -> tuple[Array, Array]:
        """v at the nodes, as (columns, unknowns in `order`, nodes) like `source`; and at each element's left edge."""
        mirrored = np.ascontiguousarray(source[:, self._theirs, ::-1])
        found = self._system.solve(self._system.rates(), np.zeros(source.shape[:2]), mirrored)
        found = found[:, np.argsort(self._theirs)]
        return found[:, :, ::-1], self._system.mesh.outflows(found)[:, :, ::-1]
