"""Eigenvalues of a steady state, as the roots of det(I − K(z)).

K(z) is the state's feedback loop under a disturbance that grows like exp(zt). The argument principle counts the roots
to the right of a vertical line, so "stable" and "rightmost" are counted, not guessed from the roots that were found.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import SolverError
from ..numerics import work
from ..numerics.curves import Array

Complex = NDArray[np.complex128]
# n values of z → (n, size + 1, size): K(z), and under it a row with the response of prevalence.
Feedback = Callable[[Complex], Complex]

# Fine enough for the ripples that a lifetime's delay makes at low frequency; refined wherever the determinant turns.
_FREQUENCIES = np.concatenate([np.arange(0, 0.3, 0.03), np.geomspace(0.3, 20, 24), np.geomspace(40, 2e4, 8)])
_BATCH = 64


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
        dips = dips[np.argsort(distance[dips])][:most]
        return ((self.z[:-1] + self.z[1:]) / 2 - steps)[dips]


def scan(feedback: Feedback, real: float = 0.0) -> Scan:
    z = (real + 1j * _FREQUENCIES).astype(complex)
    values = _determinant(feedback, z)
    for _ in range(40):
        with np.errstate(all="ignore"):
            turns = np.log(values[1:] / values[:-1])
        if not np.isfinite(turns).all() or len(z) > 6000:
            break
        coarse = np.flatnonzero(((np.abs(turns.imag) > 0.9) | (np.abs(turns.real) > 1.2)) & (np.diff(z.imag) > 1e-11))
        low, high = z.imag[coarse], z.imag[coarse + 1]
        fresh = real + 1j * np.where(low > 0, (low + high) / 2, high / 4)
        if abs(values[-1] - 1) > 0.6:
            coarse, fresh = np.append(coarse, len(z) - 1), np.append(fresh, real + 4j * z[-1].imag)
        if not len(fresh):
            return Scan(z, values, turns)
        z, values = np.insert(z, coarse + 1, fresh), np.insert(values, coarse + 1, _determinant(feedback, fresh))
    raise SolverError("The eigenvalues could not be counted.")


def polish(feedback: Feedback, line: Scan, most: int) -> list[complex]:
    """The roots that the secant method reaches from a line's best guesses, with imaginary part ≥ 0."""
    found: list[complex] = []
    # Far to the left, rounding and the mesh have roots of their own.
    guesses, floor = line.guesses(most), line.z[0].real - 0.2
    guesses = guesses[guesses.real > floor - 0.2 * np.abs(guesses.imag)]
    if not len(guesses):
        return found
    previous, z = guesses + 1e-3 * (np.abs(guesses) + 1e-6) * (1 + 1j), guesses
    before = _determinant(feedback, previous)
    for _ in range(16):
        values = _determinant(feedback, z)
        with np.errstate(all="ignore"):
            step = values * (z - previous) / (values - before)
            size = np.abs(step)
            done = size < 1e-7 * np.abs(z) + 1e-12
            step /= np.maximum(1, size / (0.03 + 0.3 * np.abs(z)))
        # A small step after a far jump only means that the determinant was huge there.
        found += list((z - step)[done & (np.abs(z - previous) < 1e-2 * np.abs(z) + 1e-9)])
        going = ~done & np.isfinite(step) & (z.real > floor - 0.2 * np.abs(z.imag))
        if not going.any():
            break
        previous, before, z = z[going], values[going], (z - step)[going]
    return [complex(r.real, abs(r.imag) if abs(r.imag) > 1e-6 * abs(r) + 1e-11 else 0) for r in found]


def _distinct(roots: list[complex]) -> list[complex]:
    kept: list[complex] = []
    for root in sorted(roots, key=lambda r: -r.real):
        if all(abs(root - other) > 1e-4 * abs(root) + 1e-10 for other in kept):
            kept.append(root)
    return kept


def rightmost(feedback: Feedback, on_axis: Scan) -> list[complex]:
    """Some roots, from the right. None lies to the right of the first by more than a hundredth of its real part."""
    roots: list[complex] = []
    line, clear, occupied = on_axis, np.inf, -np.inf  # the first root's real part is between `occupied` and `clear`
    for _ in range(30):
        real = float(line.z[0].real)
        if line.roots_to_the_right > 0:
            occupied = max(occupied, real)
        else:
            clear = min(clear, real)
        if roots and clear <= _just_right(roots[0].real):
            return roots
        roots = [root for root in _distinct(roots + polish(feedback, line, 6)) if root.real <= clear]
        best = roots[0].real if roots else -np.inf
        if np.isfinite(clear) and np.isfinite(occupied):
            real = (clear + occupied) / 2
        else:
            real = 2 * occupied + 0.05 if np.isfinite(occupied) else 1.5 * clear - 0.04
        # Far to the left the determinant is huge and wild, so a distant root is approached in stages.
        if best >= occupied and (best > real - 0.1 or np.isfinite(occupied)):
            real = _just_right(best)
        if real < clear:
            line = scan(feedback, real)
    raise SolverError("The rightmost eigenvalue could not be found.")


def _just_right(real: float) -> float:
    return real + 0.01 * abs(real) + 1e-10


def wave_period(feedback: Feedback, roots: list[complex], kick: Array) -> float | None:
    """The period of the mode that answers a kick most strongly in prevalence, if it swings back before it has gone."""
    growing = [root for root in roots if root.real > 0 and root.imag > 0]
    if growing or not roots:
        return 2 * np.pi / max(growing, key=lambda root: root.real).imag if growing else None
    z = np.array(roots)
    offset = 1e-4 * np.abs(z) + 1e-10
    matrices = feedback(z + offset)
    size = matrices.shape[2]
    push = np.broadcast_to(np.pad(kick, (0, size - len(kick)))[:, None], (len(z), size, 1))
    try:
        response = (matrices[:, -1:] @ np.linalg.solve(np.eye(size) - matrices[:, :-1], push)).ravel()
    except np.linalg.LinAlgError:
        return None
    shown = z[np.argmax(np.abs(response) * offset / (np.abs(z.real) + 1e-12))]
    return float(2 * np.pi / shown.imag) if shown.imag > 2 * abs(shown.real) else None


def more_roots(feedback: Feedback, known: list[complex], most: int = 40) -> list[complex]:
    """`known`, with the further roots that show from lines to their left. For display: it may miss some."""
    roots = list(known)
    for real in known[0].real - np.array([0.02, 0.06, 0.12]):
        try:
            roots += polish(feedback, scan(feedback, real), most // 2)
        except SolverError:
            work.check()
    return _distinct(roots)[:most]
