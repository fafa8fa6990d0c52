"""One periodic solution, stable or not, by Newton–Krylov shooting; and its Floquet multipliers.

The unknowns are a point of the flow, then the logarithms of the period and of the strength. The point must return
to itself. Two more equations close the system: a season fixes the period, or else the point may not slide along the
cycle; and the strength is fixed, or else the solution's `place` may not move along a branch's direction.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from ...numerics.curves import Array
from ..stability import Complex
from .flow import Flow, LostError, Passage
from .krylov import Ritz, arnoldi

PERIOD, STRENGTH = -2, -1  # in the unknowns, and in a place
PHASES = 24  # of the period, at which a place has the logarithm of prevalence

_TOLERANCE = 1e-5  # of the preconditioned residual
_NUDGE = 1e-7  # for derivatives by differences
_NEWTON_STEPS = 12
_HALVINGS = 3  # of a Newton step that does not lower the residual
_LONGEST_MOVE = 2.0  # of one Newton step
_LINEAR_TOLERANCE = 0.01
_KRYLOV = 10, 90  # the fewest and the most marches for the multipliers; the most, too, for one Newton step
_SETTLED = 2e-4  # the residual at which an estimate counts as a multiplier
_CONDITION = 50  # ageing makes the map far from normal, so an estimate may be out by this many residuals
_NEAR_CIRCLE = 0.9
_AMPLE = 34  # marches, by which a mode on the circle has emerged from the blur of those that age out
_REPACINGS, _PACE_MARGIN = 3, 1.3  # a cycle that needs this many times the guess's steps is solved again
_SAMPLING = 4  # a cycle's extremes are read from steps this much shorter
_FLAT = 2e-3  # an unforced solution that swings by less than this share is a steady state
_SAME = 2e-3  # points nearer than this are one
_BLURRED = 0.03  # just short of a period doubling, Newton's method may stop this far from a stable cycle taken twice


@dataclass(frozen=True, eq=False)
class Orbit:
    unknowns: Array
    pace: float  # steps a year
    times: Array  # over one period
    prevalence: Array
    # Where it lies along a branch: prevalence round the cycle, and then the unknowns. Two cycles can be all but alike
    # at one moment, so by the unknowns alone a fold may look like a cusp.
    place: Array

    @property
    def period(self) -> float:
        return math.exp(self.unknowns[PERIOD])

    @property
    def strength(self) -> float:
        return math.exp(self.unknowns[STRENGTH])

    @property
    def levels(self) -> tuple[float, float, float]:
        """The mean, lowest and highest prevalence."""
        mean = np.diff(self.times) @ (self.prevalence[:-1] + self.prevalence[1:]) / (2 * self.times[-1])
        return float(mean), float(self.prevalence.min()), float(self.prevalence.max())

    def differs_by(self, other: "Orbit") -> float:
        """The largest relative difference in period and levels."""
        return float(np.abs(np.log(np.divide((self.period, *self.levels), (other.period, *other.levels)))).max())


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Floquet multipliers, by falling modulus, without the 1 that an unforced cycle has for sliding along itself."""

    multipliers: Complex  # those that are known to be on their side of the unit circle
    stable: bool | None
    estimates: Ritz

    def margin(self, edge: float) -> float:
        """Changes sign where a multiplier passes `edge`: −1 at a period doubling, and 1 at a fold."""
        beyond = sum(value.imag == 0 and value.real / edge > 1 for value in self.multipliers)
        return float((-1) ** beyond * np.abs(self.estimates.values - edge).min(initial=1))

    def mode(self, multiplier: float) -> Array:
        """The disturbance whose multiplier is nearest to this one, in the unknowns."""
        distances = np.abs(self.estimates.values - multiplier) + self.estimates.residuals
        return np.append(self.estimates.vector(int(distances.argmin())), [0, 0])


class Plane(NamedTuple):
    """The places square to `normal` at `through`. An unforced cycle is kept in step with the one at `previous`."""

    through: Array
    normal: Array
    previous: Array

    def distances(self, place: Array) -> tuple[float, float]:
        """How far a place is out of step, and how far off the plane."""
        slope = np.roll(self.through[:PHASES], -1) - np.roll(self.through[:PHASES], 1)
        lag = slope @ (place - self.previous)[:PHASES] / (np.linalg.norm(slope) or 1)
        return float(lag), float(self.normal @ (place - self.through))


def _place(times: Array, prevalence: Array, unknowns: Array) -> Array:
    sampled = np.interp(times[-1] * np.arange(PHASES) / PHASES, times, prevalence)
    if not sampled.min() > 0:
        raise LostError
    return np.append(np.log(sampled) / math.sqrt(PHASES), unknowns)


def unknowns_of(point: Array, period: float, strength: float) -> Array:
    return np.append(point, np.log([period, strength]))


def unit(size: int, place: int) -> Array:
    vector = np.zeros(size)
    vector[place] = 1
    return vector


def _marcher(flow: Flow, unknowns: Array, pace: float) -> Callable[[Array], Passage]:
    """From unknowns near these to their march over one period, always by the same number of steps."""
    steps, seasons = flow.timetable(math.exp(unknowns[PERIOD]), pace)

    def march(near: Array) -> Passage:
        stretch = 1.0 if flow.forcing else math.exp(near[PERIOD] - unknowns[PERIOD])
        return flow.march(flow.state(near), math.exp(near[STRENGTH]), (stretch * steps, seasons))

    return march


def _return_map(flow: Flow, unknowns: Array, pace: float) -> Callable[[Array], Array]:
    march = _marcher(flow, unknowns, pace)
    return lambda near: flow.point(march(near).end)


def place_and_tangent(flow: Flow, unknowns: Array, direction: Array, pace: float) -> tuple[Array, Array]:
    """The place of these unknowns, and the way that it moves when they move in this direction."""
    march, places = _marcher(flow, unknowns, pace), []
    for each in (unknowns, unknowns + _NUDGE * direction / np.linalg.norm(direction)):
        passage = march(each)
        places.append(_place(passage.times, passage.prevalence, each))
    return places[0], places[1] - places[0]


def _newton(residual: Callable[[Array], Array], guess: Array, tolerance: float) -> Array | None:
    found, value = guess, residual(guess)
    for _ in range(_NEWTON_STEPS):
        size = float(np.linalg.norm(value))
        if size < tolerance:
            return found
        move = _newton_move(residual, found, value, tolerance)
        for _ in range(_HALVINGS + 1):
            try:
                trial = residual(found + move)
                if np.linalg.norm(trial) < size:
                    break
            except LostError:
                pass
            move /= 2
        else:
            return None
        found, value = found + move, trial
    return None


def _newton_move(residual: Callable[[Array], Array], at: Array, value: Array, tolerance: float) -> Array:
    def derivative(direction: Array) -> Array:
        nudge = _NUDGE / (np.linalg.norm(direction) or 1)
        return (residual(at + nudge * direction) - value) / nudge

    operator = LinearOperator((len(at), len(at)), derivative, dtype=float)
    move = gmres(operator, -value, rtol=_LINEAR_TOLERANCE, atol=tolerance / 2, restart=_KRYLOV[1], maxiter=1)[0]
    return np.asarray(move * min(1, _LONGEST_MOVE / (np.linalg.norm(move) or 1)))


def _solve(flow: Flow, guess: Array, plane: Plane | None, force: Array, pace: float, slack: float) -> Array | None:
    period, strength = np.exp(guess[PERIOD:])
    march, precondition = _marcher(flow, guess, pace), flow.preconditioner(force, period)
    phase = unit(len(guess), PERIOD) if flow.forcing else np.append(flow.velocity(guess, strength), [0, 0])

    def residual(unknowns: Array) -> Array:
        passage, moved = march(unknowns), unknowns - guess
        missed = precondition(unknowns[:PERIOD] - flow.point(passage.end))
        if plane is None:
            return np.append(missed, [phase @ moved, moved[STRENGTH]])
        lag, off = plane.distances(_place(passage.times, passage.prevalence, unknowns))
        return np.append(missed, [phase @ moved if flow.forcing else lag, off])

    return _newton(residual, guess, slack * _TOLERANCE)


def correct(flow: Flow, guess: Array, plane: Plane | None = None, slack: float = 1.0) -> Orbit | None:
    """The periodic solution near the unknowns `guess`, at their strength or else in `plane`. None if there is none.

    `slack` multiplies the tolerance, for a cycle that is only to be drawn.
    """
    period, strength = np.exp(guess[PERIOD:])
    try:
        passage, pace = flow.explore(flow.state(guess), strength, period)
        for _ in range(_REPACINGS):
            found = _solve(flow, guess, plane, passage.mean_force, pace, slack)
            if found is None:
                return None
            if flow.forcing:
                found[PERIOD] = guess[PERIOD]
            period, strength = np.exp(found[PERIOD:])
            passage = flow.march(flow.state(found), strength, flow.timetable(period, _SAMPLING * pace))
            if not passage.sound or (not flow.forcing and np.ptp(np.log(passage.prevalence)) < _FLAT):
                return None
            coarse = _marcher(flow, found, pace)(found)
            place = _place(coarse.times, coarse.prevalence, found)
            if (needed := flow.pace_for(passage)) < _PACE_MARGIN * pace:
                return Orbit(found, pace, passage.times, passage.prevalence, place)
            guess, pace = found, needed  # the cycle is sharper than the guess was
    except LostError:
        pass
    return None


def _gap(flow: Flow, unknowns: Array, pace: float, parts: int) -> Array:
    """How far the point is from returning after one of so many equal `parts` of the period."""
    shorter = unknowns - math.log(parts) * unit(len(unknowns), PERIOD)
    return _return_map(flow, shorter, pace)(shorter) - unknowns[:PERIOD]


def shortest(flow: Flow, orbit: Orbit, most: int) -> Orbit:
    """The same solution with its least period, if it goes round up to `most` times."""
    turns = round(orbit.period / flow.forcing.period) if flow.forcing else 0
    for parts in range(most, 1, -1):
        if turns % parts or (gap := np.linalg.norm(_gap(flow, orbit.unknowns, orbit.pace, parts))) > _BLURRED:
            continue
        shorter = correct(flow, orbit.unknowns - math.log(parts) * unit(len(orbit.unknowns), PERIOD))
        if shorter and (gap < _SAME or spectrum(flow, shorter.unknowns, shorter.pace).stable):
            return shorter
    return orbit


def spectrum(flow: Flow, unknowns: Array, pace: float, *, leading: int = 0, sliding: bool = True) -> Spectrum:
    """The multipliers that bear on stability, and at least the `leading` few if they can be had.

    Without `sliding` the point is a steady state, and no direction is left out.
    """
    later = _return_map(flow, unknowns, pace)
    base, strength = later(unknowns), math.exp(unknowns[STRENGTH])
    slide = flow.velocity(unknowns, strength) if sliding and not flow.forcing else 0 * base

    def action(direction: Array) -> Array:
        image = (later(unknowns + _NUDGE * np.append(direction, [0, 0])) - base) / _NUDGE
        return image - (slide @ image) * slide

    # More infected, and more to infect, stir every mode that feeds back, and few of the many that only age out.
    kicks = unit(len(base), -1), np.append(base[:-1], 0) / np.linalg.norm(base[:-1])
    start = sum(image / np.linalg.norm(image) for image in map(action, kicks)) + kicks[0]
    for estimates in arnoldi(action, start - (slide @ start) * slide, *_KRYLOV):
        sizes = np.abs(estimates.values)
        settled = estimates.residuals < _SETTLED
        placed = settled | (_CONDITION * estimates.residuals < np.abs(sizes - 1))
        reach = 2.0 if len(sizes) < _AMPLE else 0.5
        doubtful = (sizes > _NEAR_CIRCLE) | (sizes + reach * estimates.residuals > 1)
        if placed[doubtful].all() and settled[:leading].all():
            break
    growing = sizes > 1
    stable = False if (growing & placed).any() else None if growing.any() else True
    return Spectrum(estimates.values[placed], stable, estimates)
