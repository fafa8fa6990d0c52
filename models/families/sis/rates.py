"""A scenario's schedules on a mesh in age, and the steps in time that they need."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from ...errors import TOO_DETAILED, BudgetError
from ...numerics.curves import Array
from ...numerics.mesh import INFLOW, NODES, Mesh, duration_resolved, hazard_resolved, lagrange
from ...numerics.rounding import ROUNDING
from ...scenario.demography import population
from ...solver.threshold import radius
from .flow import Equation
from .scenario import Sis

SUSCEPTIBILITY, INFECTIOUSNESS = "transmission.susceptibility", "transmission.infectiousness"
SWINGS = "season.transmission_amplitude", "season.recovery_amplitude"

_MOST_NODES = 30_000
_MOST_NUMBERS = 1_000_000  # in the array of nodes × mixing terms
_MOST_STEPS = 1_000_000  # in a period
_FEWEST_STEPS = 24
_PACE = 2.4  # rate × step at level 0
_SETTLING = 5  # lengths of an infection, after which a jump is all but forgotten
_THIN_LAYER = 1.5  # years: the ordinary elements follow a thicker one
_FEWEST_ELEMENTS = 8


def fitted_mesh(scenario: Sis, widest: float = 5, more_breaks: Sequence[Array] = ()) -> Mesh:
    people, end, recovery = population(scenario), scenario.max_age, scenario.curve("recovery")
    mixing = scenario.transmission.mixing.factors(0, end, people.shares)
    shaping = [recovery, *map(scenario.curve, (SUSCEPTIBILITY, INFECTIOUSNESS, *SWINGS))]
    weights = [people.mortality, *([people.fertility] if scenario.vertical else [])]
    # After a jump a fast infection settles to its new level in a thin layer, which gets an element of its own.
    jumps = np.concatenate([[0], mixing.breaks, *(curve.jumps for curve in shaping)])
    layers = _SETTLING / np.maximum(recovery(jumps), ROUNDING)
    breaks = [mixing.breaks, (jumps + layers)[layers < _THIN_LAYER], [min(1.0, end / _FEWEST_ELEMENTS)], *more_breaks]
    breaks += [curve.breaks for curve in shaping + weights]
    criteria = [hazard_resolved(people.mortality), duration_resolved(recovery)]
    return Mesh.fitted(0, end, breaks, min(widest, end / _FEWEST_ELEMENTS, mixing.scale), criteria)


def averaging(mesh: Mesh, edges: Array) -> csr_array:
    """Takes values at the nodes to the means of their polynomials between each edge and the next."""
    fine = Mesh(np.union1d(mesh.edges, edges))
    starts = np.repeat(fine.edges[:-1], NODES)
    element, cell = (np.searchsorted(bounds[1:-1], starts, "right") for bounds in (mesh.edges, edges))
    shapes = lagrange((fine.nodes - mesh.edges[element]) / mesh.widths[element])
    entries = shapes * (fine.weights / np.diff(edges)[cell])[:, None]
    places = np.repeat(cell, NODES), (NODES * element[:, None] + np.arange(NODES)).ravel()
    return csr_array((entries.ravel(), places), shape=(len(edges) - 1, len(mesh.nodes)))


class Sampled:
    """The equation at strength 1 on one mesh."""

    def __init__(self, scenario: Sis, mesh: Mesh) -> None:
        age, people, season = mesh.nodes, population(scenario), scenario.season
        mixing = scenario.transmission.mixing.factors(0, scenario.max_age, people.shares)
        if len(age) > _MOST_NODES or len(age) * len(mixing.core) > _MOST_NUMBERS:
            raise BudgetError(TOO_DETAILED)

        def swinging(mean: Array, swing: Array | float) -> Array:
            return np.array([mean, mean * swing])

        basis = np.ascontiguousarray(mixing.basis(age).T)
        used, shares = basis > 0, mesh.weights * people.density(age)
        support = np.column_stack([used.argmax(axis=1), len(age) - used[:, ::-1].argmax(axis=1)])
        born = np.zeros(len(age))
        born[:NODES] = INFLOW / mesh.widths[0]
        self.mesh = mesh
        self.equation = equation = Equation(
            mesh.widths,
            basis,
            (support * used.max(axis=1)[:, None]).astype(np.uint64),
            np.ascontiguousarray(mixing.core, dtype=float),
            swinging(scenario.curve(SUSCEPTIBILITY)(age), scenario.curve(SWINGS[0])(age)),
            swinging(shares * scenario.curve(INFECTIOUSNESS)(age), 0.0),
            swinging(scenario.curve("recovery")(age), scenario.curve(SWINGS[1])(age)),
            born,
            scenario.vertical * mesh.weights * people.parents(age),
            shares,
            float(season.period),
            float(season.transmission_peak),
            float(season.recovery_peak),
        )
        self._spread = radius(equation.core @ (basis * (equation.pressure[0] * equation.exposure.sum(0))) @ basis.T)
        self._healing = float(equation.recovery.sum(axis=0).max())

    def fastest(self, strength: float) -> float:
        """The highest rate of recovery, or of growth without it, in any season."""
        return max(self._healing, strength * self._spread)

    def steps(self, strength: float, care: float = 1.0) -> int:
        """In a period at level 0. Less `care` thins the steps that are there for accuracy alone."""
        period = self.equation.period
        # A long period must still follow ageing.
        return rounded(max(care * _FEWEST_STEPS, period * self.fastest(strength) / _PACE, 2 * period))


def rounded(steps: float) -> int:
    """Up to four binary digits, so that a period can be sampled evenly at many spacings."""
    if not steps <= _MOST_STEPS:
        raise BudgetError("One period needs more steps than are allowed. Use a lower strength or a shorter period.")
    unit = 2 ** max(0, math.ceil(steps).bit_length() - 4)
    return unit * math.ceil(steps / unit)
