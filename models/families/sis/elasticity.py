"""How R0 answers to each schedule at each age, from the left and right periodic eigenfunctions."""

import math

import numpy as np

from ...numerics.curves import Array
from ...numerics.mesh import Mesh
from .floquet import Mode, Period, leading_mode, mean_guide
from .flow import Equation
from .rates import INFECTIOUSNESS, SUSCEPTIBILITY, SWINGS, averaging
from .scenario import Sis

CELLS = 300


def elasticities(
    scenario: Sis, mesh: Mesh, mean: Equation, mode: Mode, steps: int, level: int
) -> dict[str, tuple[Array, Array]]:
    """`mean` is the equation divided by the R0 of the means, and exp(`mode.value`) the factor that then stops growth.

    Densities are means over equal cells, repeated at both ends so that the trapezoid rule adds them up exactly.
    """
    equation = mean.scaled(math.exp(mode.value), math.exp(mode.value))
    adjoint, weights = equation.adjoint(mesh.weights), mesh.weights
    forward, backward = Period(equation, steps, level), Period(adjoint, steps, level)
    guide = mean_guide(Mesh(mesh.edges[-1] - mesh.edges[::-1]), mean.adjoint(weights))
    last = leading_mode(lambda shape, _: backward(adjoint, shape, False)[:2], forward.length, guide, None).shape
    every = forward.spacing(4 * len(weights))
    right = forward(equation, mode.shape, False, every)[2].infected[:-1]
    left = backward(adjoint, last, False, every)[2].infected[:0:-1, ::-1] * weights
    left /= (left * right).sum(axis=1)[:, None]  # their product is the same at all times

    times = np.arange(len(right))[:, None] / len(right)
    contact, healing = (
        np.cos(2 * np.pi * (times - peak / equation.period))
        for peak in (equation.transmission_peak, equation.recovery_peak)
    )
    basis, exposure, spread = equation.basis, equation.exposure, right * equation.pressure[0]
    met = left * (spread @ basis.T @ equation.core.T @ basis)
    caused = (left * (exposure[0] + contact * exposure[1])) @ basis.T @ equation.core @ basis
    swings = (met * contact).mean(axis=0) * exposure[1], -(left * right * healing).mean(axis=0) * equation.recovery[1]
    infecting = (caused * spread).mean(axis=0)
    bearing = (left @ equation.born) @ right * equation.births / len(right)
    # Both age densities add up to 1, so what one age gains the others lose.
    parents = bearing - bearing.sum() * equation.births / (equation.births.sum() or 1)
    living = (infecting - infecting.sum() * equation.people + parents) / weights
    parts = {
        SUSCEPTIBILITY: met.mean(axis=0) * exposure[0] + swings[0],
        INFECTIOUSNESS: infecting,
        "recovery": swings[1] - (left * right).mean(axis=0) * equation.recovery[0],
        "mortality": weights * scenario.curve("mortality")(mesh.nodes) * mesh.cumulative(living),
        **dict(zip(SWINGS, swings, strict=True)),
        **({"fertility": parents} if scenario.vertical else {}),
    }
    edges = np.linspace(0, scenario.max_age, CELLS + 1)
    ages = np.r_[0, (edges[:-1] + edges[1:]) / 2, edges[-1]]
    whole, means = weights * (infecting.sum() + bearing.sum()), averaging(mesh, edges)
    return {path: (ages, np.pad(means @ (part / whole), 1, "edge")) for path, part in parts.items()}
