"""The exponentials of many small matrices at once. SciPy's takes them one by one, a hundred times as slowly."""

import math

import numpy as np

from .curves import Array

_TERMS = 13  # of the series, which at a norm of 1/2 leave less than rounding


def exponentials(matrices: Array) -> Array:
    """For a stack of square matrices, by scaling and squaring."""
    squarings = math.ceil(math.log2(2 * np.abs(matrices).sum(axis=-1).max(initial=0.5)))
    scaled, identity = matrices / 2**squarings, np.eye(matrices.shape[-1])
    result = identity + scaled / _TERMS
    for term in range(_TERMS - 1, 0, -1):
        result = identity + scaled @ result / term
    for _ in range(squarings):
        result = result @ result
    return result
