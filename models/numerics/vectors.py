"""Loops over vectors for compiled code. Unlike NumPy's own operations there, they make no temporary array."""

from .compiled import inner
from .curves import Array


@inner
def dot(first: Array, second: Array) -> float:
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total


@inner
def add_scaled(target: Array, factor: float, values: Array) -> None:
    for k in range(len(target)):
        target[k] += factor * values[k]
