"""Spectral elements for explicit steps in time. The narrowest sets the step, so none is narrower than it need be."""

import bisect
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ...numerics.curves import Array
from ...numerics.mesh import NODES, Mesh, lagrange

OfAge = Callable[[Array], Array]

REFINEMENT = 1.5  # each level divides widths and steps by this, which cuts the error five-fold or more
RADIANS = 4.4  # of a wave in one element: it then loses under 1% of its height in crossing
NARROWEST = 0.06  # years; a break nearer than this to an edge is averaged over, and gets no edge of its own
_WIDENING = 0.6  # years of width for each year of age, which nearly doubles each element
_KINK_ROOM = 1 / 3  # of the wanted width: a kink matters less than a jump, so it does not make a narrower element
_OVERSIZE = 0.1  # of an element: so little over a whole number does not call for one more
_SAMPLES = 200  # of the wanted width, between one break and the next


class Grid:
    """A mesh that need not have an edge at every break of the functions put on it."""

    def __init__(self, mesh: Mesh, breaks: Array) -> None:
        self.mesh = mesh
        start, end = mesh.edges[[0, -1]]
        self._fine = fine = Mesh.fitted(start, end, [mesh.edges, breaks], end - start)
        element = np.searchsorted(mesh.edges[1:-1], fine.nodes)
        self._moments = lagrange((fine.nodes - mesh.edges[element]) / mesh.widths[element]) * fine.weights[:, None]
        self._firsts = np.searchsorted(fine.nodes, mesh.edges[:-1])

    def nodal(self, function: OfAge) -> Array:
        """The nearest piecewise polynomial, as (node,) or (node, column). Its integral over each element is exact."""
        values = function(self._fine.nodes)
        summed = np.add.reduceat(self._moments[:, :, None] * values.reshape(len(values), 1, -1), self._firsts)
        found = summed.reshape(NODES * len(summed), -1) / self.mesh.weights[:, None]
        return found.reshape(-1, *values.shape[1:])


def fitted(span: tuple[float, float], jumps: Array, kinks: Array, width: OfAge, level: int) -> Mesh:
    """Elements about `width` wide at level 0, with edges at the jumps, and at the kinks where there is room."""
    finer = REFINEMENT**level

    def wanted(age: Array) -> Array:
        return np.maximum(width(age), NARROWEST) / finer

    kept = list(span)
    rooms = np.append(np.full(len(jumps), NARROWEST / finer), np.maximum(_KINK_ROOM * wanted(kinks), NARROWEST / finer))
    for age, room in zip(np.append(jumps, kinks).tolist(), rooms, strict=True):
        place = bisect.bisect(kept, age)
        if 0 < place < len(kept) and min(age - kept[place - 1], kept[place] - age) >= room:
            kept.insert(place, age)
    edges = [np.array(span[:1])]
    for left, right in pairwise(kept):
        # The samples crowd towards the break, after which the wanted width can be very small.
        ages = left + (right - left) * np.linspace(0, 1, _SAMPLES + 1) ** 2
        elements = np.append(0, np.cumsum(np.diff(ages) / wanted((ages[:-1] + ages[1:]) / 2)))
        count = max(1, int(np.ceil(elements[-1] - _OVERSIZE)))
        edges.append(np.interp(np.linspace(0, elements[-1], count + 1)[1:], elements, ages))
    return Mesh(np.concatenate(edges))


def widening(age: Array, origins: Array, first: Array | float) -> Array:
    """Widths that are `first` up to the first origin and just after each, and then grow geometrically."""
    since = age - origins[np.maximum(np.searchsorted(origins, age, side="right") - 1, 0)]
    return first + _WIDENING * np.maximum(since, 0)
