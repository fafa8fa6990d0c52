"""The age cells of a run, and how they make up the rows of a surface."""

import bisect
import math
from collections.abc import Iterable

import numpy as np
from scipy.special import exprel

from ...numerics.curves import Array, Curve
from ...numerics.rounding import ROUNDING, SAME_AGE
from ...solver import stepping
from .cohorts import Indices

# From each age on, the width of a cell at level 0. Most of what changes quickly with age does so in childhood.
_FROM_AGE = np.array([0, 2, 5, 20, 60])
_WIDTH = np.array([1 / 4, 1 / 2, 1, 5 / 2, 5])
_SHORT_LIFE = 25  # years: where nobody lives longer, every cell is half as wide
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def _spaced(jumps: Iterable[float], end: float, least: float) -> Array:
    """0, `end`, and each of `jumps` in turn that lies at least `least` from those already taken."""
    taken = [0.0, end]
    for age in jumps:
        place = bisect.bisect(taken, age)
        if 0 < place < len(taken) and min(age - taken[place - 1], taken[place] - age) >= least - SAME_AGE:
            taken.insert(place, age)
    return np.array(taken)


class Grid:
    """Cells from age 0 to `end`, half as wide at each level, with edges at `jumps`: the most important come first.

    A cell is refilled after as many whole ticks as fit in its width. One that a jump has given an odd width is then not
    quite empty, which smears its cohorts by less than that width.
    """

    def __init__(self, end: float, jumps: Iterable[float], level: int) -> None:
        widths = _WIDTH / 2 ** (level + (end < _SHORT_LIFE))
        self.tick = float(widths.min())
        limits = np.minimum(np.r_[_FROM_AGE, math.inf], end)
        regular = np.concatenate([np.arange(*zone) for zone in zip(limits[:-1], limits[1:], widths, strict=True)])
        fixed = _spaced(jumps, end, self.tick)
        after = np.searchsorted(fixed, regular, side="right")
        room = np.minimum(regular - fixed[after - 1], fixed[after] - regular)
        needed = np.maximum(widths[np.searchsorted(_FROM_AGE, regular, side="right") - 1] / 2, self.tick)
        self.edges = np.union1d(fixed, regular[room >= needed - SAME_AGE])
        self.widths = np.diff(self.edges)
        ticks = np.floor(self.widths / self.tick + ROUNDING).astype(np.int64)
        zones = np.flatnonzero(np.diff(ticks, prepend=0, append=0))
        self.refill: Indices = np.column_stack([zones[:-1], zones[1:], ticks[zones[:-1]]])
        self._fixed = fixed
        # Level 0 only ever serves to correct the totals, so it is spared a fine surface.
        height = stepping.ROW if level else end
        self.row_ages = height * (np.arange(math.ceil(end / height - ROUNDING)) + 0.5)
        self._row_edges = np.append(self.row_ages - height / 2, end)

    @property
    def nodes(self) -> Array:
        """The ages at which `means` wants its values."""
        return (self.edges[:-1, None] + self.widths[:, None] * (_NODES + 1) / 2).ravel()

    def means(self, values: Array) -> Array:
        """The mean over each cell, of values that are at the `nodes` along their last axis."""
        return values.reshape(*values.shape[:-1], -1, len(_NODES)) @ (_WEIGHTS / 2)

    def between(self, start: float, end: float) -> Array:
        """The share of each cell that lies between two ages."""
        return np.diff(np.clip(self.edges, start, end)) / self.widths

    def pieces(self) -> tuple[Indices, Array]:
        """The (row, cell) pairs from which a surface's rows are made, and their weights.

        A row is the mean of the cells in it. Inside a wider cell it leans towards the next, unless a jump parts them.
        """
        cuts = np.union1d(self.edges, self._row_edges)
        rows, cells = (np.searchsorted(edges, cuts[:-1], side="right") - 1 for edges in (self._row_edges, self.edges))
        weights, centres = np.diff(cuts) / np.diff(self._row_edges)[rows], self.edges[:-1] + self.widths / 2
        offset = (cuts[:-1] + cuts[1:]) / 2 - centres[cells]
        leaning = (self.widths[cells] > stepping.ROW) & ~np.isin(self.edges[cells + (offset > 0)], self._fixed)
        nearest = np.where(offset > 0, cells + 1, cells - 1)[leaning]
        lent = weights[leaning] * offset[leaning] / (centres[nearest] - centres[cells[leaning]])
        weights[leaning] -= lent
        pairs = np.column_stack([np.r_[rows, rows[leaning]], np.r_[cells, nearest]])
        return pairs.astype(np.int64), np.r_[weights, lent]

    def entry_hazards(self, rate: Curve) -> Array:
        """A rate that is level between its breaks, as hazards met on entering each cell.

        They leave each cell exactly its mean share of survivors, however high the rate and short its span.
        """
        cuts = np.union1d(self.edges, rate.breaks[(rate.breaks > 0) & (rate.breaks < self.edges[-1])])
        hazard, first = rate.integral(cuts), np.searchsorted(cuts, self.edges)
        at_entry = hazard[first[:-1]]
        within = hazard[:-1] - np.repeat(at_entry, np.diff(first))
        left = np.add.reduceat(np.exp(-within) * exprel(-np.diff(hazard)) * np.diff(cuts), first[:-1]) / self.widths
        return np.maximum(np.diff(at_entry - np.log(left), prepend=0), 0)
