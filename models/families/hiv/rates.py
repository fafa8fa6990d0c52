"""An HIV scenario's schedules as functions, and the meshes in age and in time since infection that suit them."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...numerics import work
from ...numerics.curves import Array, Curve
from ...numerics.mesh import POINTS, WEIGHTS, Flags, Mesh, hazard_resolved
from ...numerics.rounding import SAME_AGE, TINY
from ...scenario.demography import population
from .scenario import Constant, Hiv, MassAction

Indices = NDArray[np.intp]

GONE = 25  # a cumulative hazard that next to nobody outlasts
_FEW = 40  # elements: up to this many, a mesh in age has every break
_MANY = 10 * _FEW  # the most breaks that the marks of time since infection may add to it
_NUMBERS_A_BATCH = 60_000  # so that a batch of Gauss rules stays in the processor's cache
_WIDEST, _FEWEST_ELEMENTS = 5, 8  # years in an element, and elements in the range of ages
_TERMS_AS_ONE = 4  # this many mixing terms cost about as much as one
_SHORTEST_PHASE, _PHASE_BINS = 0.02, 12  # of a curve's many breaks, one is kept in each of these bins, from a week up
_SHORT = 0.2  # of the widest element: a narrower one in time since infection leaves its mark on functions of age
# The hazard of AIDS in one element may be this, plus a share of the hazard so far, after which fewer are left.
_FALL, _FALL_SO_FAR = 2, 0.4
# An infection's length may change by this factor within an element. Below the hazard it lasts for life anyway.
_LENGTH_RATIO, _LIFELONG_HAZARD = 2, 3
_NO_WIDTH = 1e-13  # years: what rounding leaves of a piece between equal edges


def _thinned(points: Array, bins: Array) -> Array:
    """The points, or if they outnumber the bins, the first in each."""
    points = np.unique(points[(points > bins[0]) & (points < bins[-1])])
    return points if len(points) < len(bins) else points[np.unique(np.searchsorted(bins, points), return_index=True)[1]]


def _landmarks(curves: list[Curve], bins: Array) -> Array:
    groups = [curve.jumps for curve in curves], [curve.breaks for curve in curves]
    return np.concatenate([_thinned(np.concatenate(group), bins) for group in groups])


def pieces(
    fixed: Array, moving: Array, shifts: Array, ends: Array, cost: int = 1
) -> Iterator[tuple[Indices, Array, Array]]:
    """Gauss rules on [0, end] for each shift, with edges at `fixed` and at `moving` + shift, a batch at a time.

    Yields, for each piece, the number of its shift, its nodes and its weights. `cost` is the numbers held per node.
    """
    batch = max(1, _NUMBERS_A_BATCH // ((len(fixed) + len(moving)) * cost))
    for first in range(0, len(shifts), batch):
        work.check()
        shift, end = shifts[first : first + batch, None], ends[first : first + batch, None]
        edges = np.hstack([0 * end, fixed + 0 * shift, moving + shift, end])
        edges = np.sort(np.clip(edges, 0, end), axis=1)
        widths = np.diff(edges, axis=1)
        row, column = np.nonzero(widths > _NO_WIDTH)
        width = widths[row, column, None]
        if len(row):
            yield first + row, edges[row, column, None] + width * POINTS, width * WEIGHTS


class Rates:
    def __init__(self, scenario: Hiv) -> None:
        self.start, self.end = scenario.ages
        self.span = self.end - self.start
        self.people = population(scenario)
        self.mixing = scenario.transmission.mixing.factors(self.start, self.end, self.people.shares)
        self.rank = len(self.mixing.core)
        self.susceptibility = scenario.curve("transmission.susceptibility")
        self.infectiousness = scenario.curve("transmission.infectiousness")
        self.infectivity = scenario.curve("infectivity")
        self.progression = scenario.curve("progression")
        self.by_age = scenario.curve("progression_by_age")
        self.aids_mortality = scenario.curve("aids_mortality")
        self.slowest, self.fastest = self.by_age.extremes(self.start, self.end)
        self.size = scenario.entrants * self.people.size  # P₀
        # Every law is C(P) = 1 / (scarcity · P₀/P + saturation).
        law = scenario.partners
        self.scarcity = 0.0 if isinstance(law, Constant) else 1 / (law.slope * self.size)
        self.saturation = 0.0 if isinstance(law, MassAction) else 1 / law.limit

        self.widest = min(_WIDEST, self.span / _FEWEST_ELEMENTS)
        self.durations, self.coarse_durations, marks = self._duration_meshes()
        breaks = [self.mixing.breaks, self.infectiousness.breaks, self.people.mortality.breaks]
        self.partner_ages = self._age_mesh(breaks)
        self.ages, self.coarse_ages = self._infection_meshes(marks)

    def contact(self, share: float) -> float:
        """C(P)·P₀/P, when P is this share of P₀."""
        return 1 / (self.scarcity + self.saturation * share)

    def crowding(self, share: float) -> float:
        """−d log(C(P)/P) / d log P: 0 under mass action and 1 for a constant C."""
        return self.saturation * share * self.contact(share)

    def exposure(self, age: Array) -> Array:
        return self.mixing.basis(age) * self.susceptibility(age)[:, None]

    def free_of_aids(self, duration: Array, infected_at: Array) -> Array:
        """Γ(τ; a)"""
        return np.exp(-self.progression.integral(duration) * self.by_age(infected_at))

    def _age_mesh(self, breaks: list[Array]) -> Mesh:
        criteria = [hazard_resolved(self.people.mortality, self.start)]
        return Mesh.fitted(self.start, self.end, breaks, min(self.widest, self.mixing.scale), criteria)

    def _duration_meshes(self) -> tuple[Mesh, Mesh, Array]:
        """A mesh with every break, one of bounded size, and the durations that leave a mark on functions of age."""

        def too_wide(left: Array, right: Array) -> Flags:
            before = self.progression.integral(left)
            pace = np.minimum(self.fastest, GONE / (before + TINY))
            fall = pace * (self.progression.integral(right) - before)
            return (pace >= self.slowest) & (fall > _FALL + _FALL_SO_FAR * pace * before)

        curves = [self.infectivity, self.progression]
        landmarks = _landmarks(curves, np.append(0, np.geomspace(_SHORTEST_PHASE, self.span, _PHASE_BINS)))
        coarse = Mesh.fitted(0, self.span, [landmarks], self.widest, [too_wide])
        fine = Mesh.fitted(0, self.span, [coarse.edges, *(curve.breaks for curve in curves)], self.span)
        return fine, coarse, np.union1d(landmarks, coarse.edges[1:][coarse.widths < _SHORT * self.widest])

    def _infection_meshes(self, marks: Array) -> tuple[Mesh, Mesh]:
        """For functions of the age at infection: a mesh with every break, and one of bounded size."""
        sharp = np.concatenate([self.mixing.breaks, self.infectiousness.jumps, [self.end]])
        if len(self.infectiousness.breaks) * len(marks) <= _FEW:
            sharp = np.append(sharp, self.infectiousness.breaks)
        if len(sharp) * len(marks) > _MANY and marks[0] < self.widest:
            # Close breaks make narrow elements, so that only the shortest durations still hide between nodes.
            marks = _thinned(marks, np.geomspace(marks[0] / 2, self.widest, max(3, _MANY // len(sharp))))
        curves = [self.infectiousness, self.by_age]

        def too_wide(left: Array, right: Array) -> Flags:
            """Follow 1/multiplier, the length of an infection, which is steep where the multiplier nears zero."""
            first, last = (self.by_age(age) * total + _LIFELONG_HAZARD for age in (left + SAME_AGE, right - SAME_AGE))
            return np.maximum(first, last) > _LENGTH_RATIO * np.minimum(first, last)

        total = self.progression.integral(self.span)
        edges = self._age_mesh([self.mixing.breaks, sharp[:, None] - marks, *(curve.breaks for curve in curves)]).edges
        fine = Mesh.fitted(self.start, self.end, [edges], self.span, [too_wide])
        if len(fine.widths) * max(self.rank / _TERMS_AS_ONE, 1) <= _FEW:
            return fine, fine
        bins = np.linspace(self.start, self.end, _FEW // 2)
        coarse = self._age_mesh([self.mixing.breaks, _landmarks([*curves, self.susceptibility], bins)])
        return fine, coarse


@lru_cache(maxsize=16)
def rates_of(structure: Hiv) -> Rates:
    return Rates(structure)
