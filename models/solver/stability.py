"""Eigenvalues of a steady state, as the roots of det(I − K(z)).

K(z) is the state's feedback loop under a disturbance that grows like exp(zt). The argument principle counts the roots
to the right of a vertical line, so "stable" and "rightmost" are counted, not guessed from the roots that were found.
Rates and frequencies are per year.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import BudgetError, SolverError
from ..numerics import work
from ..numerics.curves import Array
from ..numerics.rounding import LAST_DIGITS, ROUNDING

Complex = NDArray[np.complex128]
# n values of z → (n, size + 1, size): K(z), and under it a row with the response of prevalence.
Feedback = Callable[[Complex], Complex]

# Scanning a line.
# Fine enough for the ripples that a lifetime's delay makes at low frequency; refined wherever the determinant turns.
_FREQUENCIES = np.concatenate([np.arange(0, 0.3, 0.03), np.geomspace(0.3, 20, 24), np.geomspace(40, 2e4, 8)])
_BATCH = 64  # values of z between looks at the budget
_MOST_TURN, _MOST_SWELL = 0.9, 1.2  # in the logarithm between neighbours: well under π, so that no winding is missed
_FADED = 0.6  # the line ends once the determinant is this near 1, and so cannot wind again
_FURTHER = 4  # the factor by which a line is extended at the top, or refined towards 0
_FINEST_GAP = 1e-11  # a root on the line itself is not chased below this
_MOST_PASSES, _MOST_POINTS = 40, 6000
_TAME_POINTS = 150  # a line that needs no more is far from the wild region on the left

# Polishing a root.
# Far to the left, rounding and the mesh have roots of their own. A search stays within this of its line, plus a share
# of the frequency that takes in every wave which swings back before it has gone.
_LEFT_MARGIN, _WAVE_DAMPING = 0.2, 0.5
_SECANT_STEPS = 16
_FIRST_STEP, _ROOT_TOLERANCE, _SMALL_STEP = 1e-3, 1e-7, 1e-2  # relative to the root
_LONGEST_STEP = 0.03, 0.3  # absolute, and relative
_REAL, _SAME = 1e-6, 1e-4  # relative: an imaginary part that is rounding, and roots that are one

# Finding the rightmost.
_MOST_LINES, _GUESSES = 30, 6
_STEP_RIGHT, _STEP_LEFT = (2, 0.05), (1.5, 0.04)  # the next line is this multiple of the last, and this much further
_NEARBY = 0.1  # a root this near the next line is checked at once
_SLACK = 0.01  # the share of its real part by which another root may lie to the right of the "rightmost"
_DISPLAY_LINES = np.array([0.02, 0.06, 0.12])  # how far left of the rightmost root to look for more
_AT_ZERO = 1e-10  # a year: stands in for the relative margins at a root of 0


def _determinant(feedback: Feedback, z: Complex) -> Complex:
    parts = []
    for start in range(0, len(z), _BATCH):
        work.check()
        loop = feedback(z[start : start + _BATCH])[:, :-1]
        with np.errstate(all="ignore"):
            parts.append(np.linalg.det(np.eye(loop.shape[1]) - loop))
    return np.concatenate(parts)


@dataclass(frozen=True)
class Scan:
    """The determinant along a vertical line."""

    z: Complex
    values: Complex
    turns: Complex  # the change in its logarithm from each z to the next

    @property
    def roots_to_the_right(self) -> int:
        return round((np.angle(self.values[-1]) - self.turns.imag.sum()) / np.pi)

    def guesses(self, most: int) -> Complex:
        """Newton steps from the places where a root is nearest."""
        with np.errstate(all="ignore"):
            steps = np.diff(self.z) / self.turns
        distance = np.abs(steps)
        padded = np.concatenate([[np.inf], distance, [np.inf]])
        dips = np.flatnonzero((distance <= padded[:-2]) & (distance <= padded[2:]) & np.isfinite(distance))
        guesses = ((self.z[:-1] + self.z[1:]) / 2 - steps)[dips[np.argsort(distance[dips])]]
        return guesses[self.trusts(guesses)][:most]

    def trusts(self, z: Complex) -> NDArray[np.bool_]:
        return z.real > self.z[0].real - _LEFT_MARGIN - _WAVE_DAMPING * np.abs(z.imag)


def scan(feedback: Feedback, real: float = 0.0, most_points: int = _MOST_POINTS) -> Scan:
    """The line with this real part, sampled finely enough to count how often the determinant winds round 0."""
    z = (real + 1j * _FREQUENCIES).astype(complex)
    values = _determinant(feedback, z)
    for _ in range(_MOST_PASSES):
        with np.errstate(all="ignore"):
            turns = np.log(values[1:] / values[:-1])
        if not np.isfinite(turns).all() or len(z) > most_points:
            break
        abrupt = (np.abs(turns.imag) > _MOST_TURN) | (np.abs(turns.real) > _MOST_SWELL)
        coarse = np.flatnonzero(abrupt & (np.diff(z.imag) > _FINEST_GAP))
        low, high = z.imag[coarse], z.imag[coarse + 1]
        fresh = real + 1j * np.where(low > 0, (low + high) / 2, high / _FURTHER)
        if abs(values[-1] - 1) > _FADED:
            coarse, fresh = np.append(coarse, len(z) - 1), np.append(fresh, real + 1j * _FURTHER * z[-1].imag)
        if not len(fresh):
            return Scan(z, values, turns)
        z, values = np.insert(z, coarse + 1, fresh), np.insert(values, coarse + 1, _determinant(feedback, fresh))
    raise SolverError("The eigenvalues could not be counted.")


def polish(feedback: Feedback, line: Scan, most: int) -> list[complex]:
    """The roots that the secant method reaches from a line's best guesses, with imaginary part ≥ 0."""
    found: list[complex] = []
    z = line.guesses(most)
    if not len(z):
        return found
    previous = z + _FIRST_STEP * (np.abs(z) + _REAL) * (1 + 1j)
    before = _determinant(feedback, previous)
    for _ in range(_SECANT_STEPS):
        values = _determinant(feedback, z)
        with np.errstate(all="ignore"):
            step = values * (z - previous) / (values - before)
            size = np.abs(step)
            done = size < _ROOT_TOLERANCE * np.abs(z) + LAST_DIGITS
            step /= np.maximum(1, size / (_LONGEST_STEP[0] + _LONGEST_STEP[1] * np.abs(z)))
        # A small step after a far jump only means that the determinant was huge there.
        found += list((z - step)[done & (np.abs(z - previous) < _SMALL_STEP * np.abs(z) + ROUNDING)])
        going = ~done & np.isfinite(step) & line.trusts(z)
        if not going.any():
            break
        previous, before, z = z[going], values[going], (z - step)[going]
    return [complex(r.real, abs(r.imag) if abs(r.imag) > _REAL * abs(r) + _FINEST_GAP else 0) for r in found]


def _distinct(roots: list[complex]) -> list[complex]:
    kept: list[complex] = []
    for root in sorted(roots, key=lambda r: -r.real):
        if all(abs(root - other) > _SAME * abs(root) + _AT_ZERO for other in kept):
            kept.append(root)
    return kept


def _just_right(real: float) -> float:
    return real + _SLACK * abs(real) + _AT_ZERO


def _leads(feedback: Feedback, root: complex) -> bool:
    """Whether a short scan shows that no root lies to the right of this one."""
    try:
        return scan(feedback, _just_right(root.real), _TAME_POINTS).roots_to_the_right == 0
    except BudgetError:
        raise
    except SolverError:
        return False


def _next_line(occupied: float, clear: float, best: float) -> float:
    """The rightmost root's real part lies between `occupied` and `clear`; `best` is that of the best root so far."""
    if np.isfinite(clear) and np.isfinite(occupied):
        real = (clear + occupied) / 2
    elif np.isfinite(occupied):
        real = _STEP_RIGHT[0] * occupied + _STEP_RIGHT[1]
    else:
        real = _STEP_LEFT[0] * clear - _STEP_LEFT[1]
    # Far to the left the determinant can be huge and wild, so a distant root is approached in stages.
    return _just_right(best) if best >= occupied and (best > real - _NEARBY or np.isfinite(occupied)) else real


def rightmost(feedback: Feedback, on_axis: Scan) -> list[complex]:
    """Some roots, from the right. None lies to the right of the first by more than a hundredth of its real part."""
    roots: list[complex] = []
    line, clear, occupied, tried = on_axis, np.inf, -np.inf, False
    for _ in range(_MOST_LINES):
        real = float(line.z[0].real)
        if line.roots_to_the_right > 0:
            occupied = max(occupied, real)
        else:
            clear = min(clear, real)
        if roots and clear <= _just_right(roots[0].real):
            return roots
        roots = [root for root in _distinct(roots + polish(feedback, line, _GUESSES)) if root.real <= clear]
        best = roots[0].real if roots else -np.inf
        real = _next_line(occupied, clear, best)
        if roots and not tried and real > _just_right(best) and not np.isfinite(occupied):
            # Where immunity wanes, cohorts forget a disturbance, and there is no need for the stages.
            if _leads(feedback, roots[0]):
                return roots
            tried = True
        if real < clear:
            line = scan(feedback, real)
    raise SolverError("The rightmost eigenvalue could not be found.")


def wave_period(feedback: Feedback, on_axis: Scan, roots: list[complex], kick: Array) -> float | None:
    """The period of the mode that answers a kick most strongly in prevalence, if it swings back before it has gone."""
    growing = [root for root in roots if root.real > 0 and root.imag > 0]
    if growing:
        return 2 * np.pi / max(growing, key=lambda root: root.real).imag
    # Among crowded roots polishing can stray from the nearest, whose guess then stands in for it.
    strayed = [z for z in on_axis.guesses(1) if z.real < 0 and all(abs(z.imag - r.imag) > -z.real for r in roots)]
    modes = np.array([0, *roots, *strayed], dtype=complex)
    # The answer is read on the axis, where a root that only the mesh has leaves no peak.
    matrices = feedback(1j * np.abs(modes.imag))
    size = matrices.shape[2]
    push = np.broadcast_to(np.pad(kick, (0, size - len(kick)))[:, None], (len(modes), size, 1))
    try:
        response = (matrices[:, -1:] @ np.linalg.solve(np.eye(size) - matrices[:, :-1], push)).ravel()
    except np.linalg.LinAlgError:
        return None
    shown = modes[np.argmax(np.abs(response))]
    return float(2 * np.pi / shown.imag) if abs(shown.real) < _WAVE_DAMPING * shown.imag else None


def more_roots(feedback: Feedback, known: list[complex], most: int = 40) -> list[complex]:
    """`known`, with the further roots that show from lines to their left. For display: it may miss some."""
    roots = list(known)
    for real in known[0].real - _DISPLAY_LINES:
        try:
            roots += polish(feedback, scan(feedback, real), most // 2)
        except SolverError:
            work.check()
    return _distinct(roots)[:most]
