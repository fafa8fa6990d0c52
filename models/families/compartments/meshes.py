"""Where a natural history needs elements in age."""

import math

import numpy as np

from ...numerics.curves import Array, Curve
from ...numerics.mesh import Criterion, Mesh, duration_resolved, graded, hazard_resolved
from ...numerics.rounding import SAME_AGE
from .rates import Rates

_WIDEST = 5  # years
_FEWEST = 8  # elements in a lifetime
# After a jump, a fast stage settles to its new level in a thin layer, which gets an element of its own.
_LAYER = 5  # its width in mean waits, after which under 1% of the jump is left
_THICKEST_LAYER = 1.5  # years; the ordinary elements follow anything slower
_PROBES = 32  # ages at which the force of infection is bounded

# Waves of infection mark the cohorts that live through them, and stability depends on those ripples.
_RADIANS = 3.5  # of a ripple in one element, at level 0
_SLOWEST_WAVE = 0.1  # radians a year
_FAINT = 1e-4  # a ripple's height, against the highest, below which level 0 lets it go
_MOST_PARTS = 64  # into which an element is cut for them


def _breaks(curves: list[Curve]) -> Array:
    return np.concatenate([[0.0], *(curve.breaks for curve in curves)])


def _flow_curves(rates: Rates) -> list[Curve]:
    return [curve for each in rates.transfers for curve in (each.rate, each.split) if curve]


def _layers(rates: Rates, shaping: list[Curve]) -> Array:
    jumps = np.concatenate([[0], rates.mixing.breaks, *(curve.jumps for curve in shaping)])
    leaving = -np.einsum("nkk->nk", rates.transitions(lambda curve: curve(jumps)))[:, rates.infected]
    fast = np.where(leaving > _LAYER / _THICKEST_LAYER, leaving, np.inf).min(axis=1)
    return jumps + _LAYER / fast


def _force_resolved(rates: Rates, reach: float) -> Criterion:
    """Follows the fall of the susceptible at the highest force that strength `reach` gives if nobody is infected twice.

    Reinfection can raise the force further, but then the shares settle to a balance, which wide elements follow.
    """
    age = (np.arange(_PROBES) + 0.5) * rates.end / _PROBES
    among = rates.transitions(lambda curve: curve(age))[:, rates.infected][:, :, rates.infected]
    times = np.linalg.inv(np.eye(among.shape[1]) / rates.end - among)
    shed = (rates.shedding[rates.infected] @ times).max(axis=1)
    most = reach * (rates.mixing(age, age) * rates.infectiousness(age) * rates.people.density(age) * shed).max(axis=1)
    risks = [each.rate for each in rates.transfers if each.by_infection]

    def hazard(at: Array) -> Array:
        force = rates.susceptibility(at) * np.interp(at, age, most) + rates.external(at)
        return force * np.max([risk(at) for risk in risks], axis=0)

    return graded(hazard, np.r_[rates.mixing.breaks, _breaks([rates.susceptibility, rates.external, *risks])], 0)


def _flows_resolved(rates: Rates) -> list[Criterion]:
    timed = [each for each in rates.transfers if not each.by_infection]
    criteria = [hazard_resolved(each.rate) for each in timed if each.vaccination]
    ordinary = [each for each in timed if not each.vaccination]
    criteria += [duration_resolved(each.rate) for each in ordinary if len(each.rate.breaks)]
    if waning := [each.rate for each in ordinary if not rates.infected[each.origin]]:
        origins = _breaks([each.rate for each in timed if not rates.infected[each.origin]])
        criteria.append(graded(lambda age: np.max([rate(age) for rate in waning], axis=0), origins, 0))
    return criteria


def fitted(rates: Rates, reach: float) -> Mesh:
    """Level 0, for strengths up to `reach`. A reach of 0 suits R0 alone."""
    people, shaping = rates.people, [rates.susceptibility, rates.infectiousness, rates.external, *_flow_curves(rates)]
    weights = [people.pyramid or people.mortality]
    if len(rates.children) or rates.scenario.growing:
        weights.append(people.fertility)
    criteria = _flows_resolved(rates) + ([] if people.pyramid else [hazard_resolved(people.mortality)])
    if reach:
        criteria.append(_force_resolved(rates, reach))
    widest = min(_WIDEST, rates.end / _FEWEST, rates.mixing.scale, 1 / abs(people.growth or math.ulp(1)))
    breaks = [rates.mixing.breaks, _layers(rates, shaping), _breaks(shaping + weights)]
    return Mesh.fitted(0, rates.end, breaks, widest, criteria)


def for_ripples(rates: Rates, mesh: Mesh, level: int, frequency: float, exposed: Array, leaving: Array) -> Mesh:
    """`mesh`, cut finer wherever cohorts still carry the mark of waves at `frequency` (radians a year).

    A ripple starts at birth and at each break, as high as the share `exposed` to infection from there on, and fades at
    the rate `leaving` at which they leave. Both are given at the nodes.
    """
    # Widths come in steps, so that neighbouring states share a mesh and their determinants vary smoothly.
    widest = 2 ** (math.floor(2 * math.log2(_RADIANS / (frequency + _SLOWEST_WAVE))) / 2 - level)
    if widest >= mesh.widths.max():
        return mesh
    elements = len(mesh.widths)
    height = np.maximum.accumulate(exposed[::-1])[::-1].reshape(elements, -1)[:, 0]
    fall = np.minimum((mesh.weights * leaving).reshape(elements, -1).sum(axis=1), -math.log(math.ulp(0)))
    fallen = np.cumsum(fall) - fall
    origins = np.r_[rates.mixing.breaks, _breaks([rates.susceptibility, *_flow_curves(rates)])]
    starts = np.isin(np.arange(elements), np.searchsorted(mesh.edges, origins - SAME_AGE))
    with np.errstate(divide="ignore", invalid="ignore"):
        begun = np.where(starts, np.log(np.maximum(height, 0) / height[0]) + fallen, -np.inf)
    visible = np.maximum.accumulate(begun) - fallen >= (1 + 2 * level) * math.log(_FAINT)
    return mesh.divided(np.where(visible, np.minimum(np.ceil(mesh.widths / widest), _MOST_PARTS), 1))
