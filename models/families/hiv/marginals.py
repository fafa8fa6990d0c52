"""Integrals along one direction of the plane of age at infection and time since infection."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ...numerics.curves import Array
from ...numerics.mesh import Mesh
from .kernel import joined
from .rates import Rates, pieces

Density = Callable[[Array, Array], Array]  # of (age at infection, time since infection)

_DRAWN, _TABULATED = 500, 4000  # points in a curve that is drawn, and in one that is interpolated in
_SHORT_PHASE = 2  # years
_LAYER_EDGES = 200  # about the most that short phases may add to the mesh
_STRADDLE = 2e-10  # years on each side of an edge; inside the meshes' own tolerance of 1e-9
_NUMBERS_A_NODE = 4  # that a density holds while it is evaluated
_BEYOND_ALL_AGES = 200


def _summed(function: Density, points: Array, fixed: Array, moving: Array, shifts: Array, ends: Array) -> Array:
    total = np.zeros(len(points))
    for rows, nodes, weights in pieces(fixed, moving, shifts, ends, _NUMBERS_A_NODE):
        total += np.bincount(rows, (function(points[rows, None], nodes) * weights).sum(axis=1), len(points))
    return total


def by_infection_age(rates: Rates, density: Density, age: Array) -> Array:
    return _summed(density, age, rates.durations.edges, rates.partner_ages.edges, -age, rates.end - age)


def _by_present_age(rates: Rates, density: Density, edges: Array, age: Array) -> Array:
    return _summed(lambda now, t: density(now - t, t), age, rates.durations.edges, -edges, age, age - rates.start)


def _by_duration(rates: Rates, density: Density, edges: Array, duration: Array) -> Array:
    fixed, moving = edges - rates.start, rates.partner_ages.edges - rates.start
    return _summed(lambda t, x: density(rates.start + x, t), duration, fixed, moving, -duration, rates.span - duration)


def infected(rates: Rates, mesh: Mesh, cases: Array, age: Array) -> Array:
    """∫ cases(a − τ) Γ(τ; a − τ) dτ, from the new cases at the mesh's nodes."""

    def density(then: Array, duration: Array) -> Array:
        return mesh.evaluate(cases, then.ravel()).reshape(then.shape) * rates.free_of_aids(duration, then)

    return np.maximum(
        _by_present_age(rates, density, np.union1d(mesh.edges, rates.by_age.breaks.clip(0, _BEYOND_ALL_AGES)), age), 0
    )


def _points(mesh: Mesh, count: int) -> Array:
    """About `count` points, with a pair that straddles each edge."""
    inner = mesh.divided(np.full(len(mesh.widths), max(2, count // len(mesh.widths)))).edges
    return np.sort(
        np.concatenate([np.setdiff1d(inner, mesh.edges), mesh.edges[:-1] + _STRADDLE, mesh.edges[1:] - _STRADDLE])
    )


def _beyond(values: Array, points: Array) -> Array:
    summed = cumulative_trapezoid(values, points, initial=0)
    return summed[-1] - summed


def elasticities(rates: Rates, right: Array, left: Array) -> dict[str, tuple[Array, Array]]:
    """From the next generation's eigenvectors: `right` weights who is infected, and `left` who infects."""
    breaks = [rates.susceptibility.breaks, rates.infectiousness.breaks, rates.mixing.breaks]
    # A short phase of infection leaves a thin layer after each jump in the rate of new cases.
    jumps = np.concatenate([[rates.start], rates.mixing.breaks, rates.susceptibility.jumps])
    short = rates.coarse_durations.edges[rates.coarse_durations.edges < _SHORT_PHASE]
    layers = (jumps[:, None] + short)[: 1 + _LAYER_EDGES // len(short)]
    mesh = joined(rates.ages, rates.partner_ages, Mesh.fitted(rates.start, rates.end, [*breaks, layers], rates.span))
    age, duration, table = _points(mesh, _DRAWN), _points(rates.durations, _DRAWN), _points(mesh, _TABULATED)
    basis = rates.mixing.basis(table)
    exposed, valued = basis @ right, basis @ left

    def generation(then: Array, since: Array) -> Array:
        """The share of R0 that passes through men infected at this age, this long ago; not yet normalised."""
        now = then + since
        cases = np.interp(then, table, exposed) * rates.susceptibility(then)
        value = np.interp(now, table, valued) * rates.infectiousness(now) * rates.people.density(now)
        return cases * value * rates.infectivity(since) * rates.free_of_aids(since, then)

    total = float(mesh.weights @ by_infection_age(rates, generation, mesh.nodes))
    hazard = rates.progression.integral
    infecting = _by_present_age(rates, generation, mesh.edges, age)
    exposed_to_aids = _by_duration(rates, lambda x, t: rates.by_age(x) * generation(x, t), mesh.edges, duration)
    older = rates.crowding(1) * total * _beyond(rates.people.density(age), age)
    found = {
        "transmission.susceptibility": (age, by_infection_age(rates, generation, age)),
        "transmission.infectiousness": (age, infecting),
        "infectivity": (duration, _by_duration(rates, generation, mesh.edges, duration)),
        "progression": (duration, -rates.progression(duration) * _beyond(exposed_to_aids, duration)),
        "progression_by_age": (
            age,
            -rates.by_age(age) * by_infection_age(rates, lambda x, t: hazard(t) * generation(x, t), age),
        ),
        "mortality": (age, rates.people.mortality(age) * (older - _beyond(infecting, age))),
    }
    return {path: (x, density / (total or 1)) for path, (x, density) in found.items()}
