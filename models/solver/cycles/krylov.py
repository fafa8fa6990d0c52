"""Leading eigenvalues of a linear map that is known only by its action, by Arnoldi's method.

ARPACK builds a basis of fixed size before it looks. Here each action is a march over a whole period, and a handful
often suffices, so the caller looks as the basis grows.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...numerics.curves import Array
from ..stability import Complex

_GROWTH = 1.15  # of the basis between looks, since a look costs the cube of its size
_EXHAUSTED = 1e-13  # a new direction this small, against the largest so far, is all rounding


@dataclass(frozen=True, eq=False)
class Ritz:
    """Estimates of eigenvalues, by falling modulus. Each is exact for a map that differs by its residual."""

    values: Complex
    residuals: Array
    mixtures: Complex
    basis: Array

    def vector(self, number: int) -> Array:
        """A real vector of length 1 in the eigenvector's line or plane."""
        found = self.mixtures[:, number] @ self.basis
        part = max(found.real, found.imag, key=np.linalg.norm)
        return np.asarray(part / np.linalg.norm(part))


def arnoldi(action: Callable[[Array], Array], start: Array, fewest: int, most: int) -> Iterator[Ritz]:
    """Ever better estimates, from between `fewest` and `most` actions."""
    basis, projected = np.zeros((most + 1, len(start))), np.zeros((most + 1, most))
    basis[0], look = start / np.linalg.norm(start), fewest
    for size in range(1, most + 1):
        image = action(basis[size - 1])
        for _ in range(2):  # once is not orthogonal enough
            overlaps = basis[:size] @ image
            image = image - overlaps @ basis[:size]
            projected[:size, size - 1] += overlaps
        projected[size, size - 1] = left = float(np.linalg.norm(image))
        exhausted = left <= _EXHAUSTED * np.abs(projected).max()
        if size >= look or size == most or exhausted:
            values, mixtures = np.linalg.eig(projected[:size, :size])
            order = np.argsort(-np.abs(values), kind="stable")
            yield Ritz(values[order] + 0j, left * np.abs(mixtures[-1, order]), mixtures[:, order] + 0j, basis[:size])
            look = max(size + 1, round(_GROWTH * size))
        if exhausted:
            return
        basis[size] = image / left
