"""The HIV model in the form in which cycles are sought.

Time since infection gets spectral elements too. Each of their nodes is a row: the density of men infected that long
ago, by present age. The last row is the susceptible. All are shares of the men there would be without infection.
"""

from collections import defaultdict
from typing import Self

import numpy as np

from ...numerics.curves import Array
from ...numerics.mesh import DERIVATIVE, INFLOW, NODES, OUTFLOW
from ...numerics.rounding import ROUNDING
from ...results import State
from ...solver.cycles import grid as grids
from ...solver.cycles.dynamics import AGEING, Dynamics
from ...solver.cycles.equations import Equations, Term, packed, supports
from ...solver.cycles.grid import Grid, OfAge
from .rates import Rates
from .system import HivSystem

_OUTLASTED = 12.0  # the cumulative hazard of AIDS beyond which the infected are left out
_FALL = 3.0  # the most hazard in one element, while most of the infected are left
_ELEMENTS = 10  # in age, at least
_SCANNED = 2001  # durations at which the hazard is looked at, to see how far the grid must reach


def _duration_grid(rates: Rates, widest: float, level: int) -> Grid:
    duration = np.linspace(0, rates.span, _SCANNED)
    hazard = rates.progression.integral(duration)
    longest = float(np.interp(_OUTLASTED, rates.slowest * hazard, duration)) if rates.slowest else rates.span

    def width(since: Array) -> Array:
        fall = _FALL + rates.slowest * rates.progression.integral(since)
        return np.minimum(fall / (rates.fastest * rates.progression(since) + ROUNDING), widest)

    jumps = np.append(rates.infectivity.jumps, rates.progression.jumps)
    kinks = np.append(rates.infectivity.breaks, rates.progression.breaks)
    return Grid(grids.fitted((0.0, longest), jumps, kinks, width, level), kinks)


def _age_grid(rates: Rates, width: OfAge, level: int) -> Grid:
    curves = rates.susceptibility, rates.infectiousness
    jumps = np.concatenate([rates.mixing.breaks, *(curve.jumps for curve in curves)])
    kinks = np.concatenate([curve.breaks for curve in curves])
    widest = min(rates.span / _ELEMENTS, 2 * rates.mixing.scale)
    mesh = grids.fitted((rates.start, rates.end), jumps, kinks, lambda age: np.minimum(width(age), widest), level)
    return Grid(mesh, np.concatenate([jumps, kinks, rates.people.mesh.edges]))


class HivDynamics(Dynamics):
    def __init__(self, system: HivSystem, width: OfAge, level: int) -> None:
        self.system, self.rates, self.level = system, system.rates, level
        rates = self.rates
        self.grid = grid = _age_grid(rates, width, level)
        self.durations = _duration_grid(rates, float(width(grid.mesh.nodes).min()), level)
        self._since = self.durations.mesh.nodes
        by_age = grid.nodal(lambda age: rates.by_age(np.maximum(age[:, None] - self._since, rates.start))).T
        progression = self.durations.nodal(rates.progression)[:, None] * by_age
        self.equations = self._equations(progression)
        narrowest = self.durations.mesh.widths.min() * grids.REFINEMENT**level
        self.fastest = float(AGEING / narrowest + progression.max())

    def _terms(self, progression: Array) -> dict[Term, Array]:
        ones, susceptible = np.ones(progression.shape[1]), len(progression)
        terms: dict[Term, Array] = defaultdict(lambda: 0 * ones, {(susceptible, susceptible, True): -ones})
        for row, rate in enumerate(progression):
            element, node = divmod(row, NODES)
            width, first = self.durations.mesh.widths[element], NODES * element
            terms[row, row, False] -= rate
            for other in range(NODES):
                terms[row, first + other, False] -= DERIVATIVE[node, other] / width
                if element:
                    terms[row, first - NODES + other, False] += INFLOW[node] * OUTFLOW[other] / width
            if not element:
                terms[row, susceptible, True] += INFLOW[node] / width
        return terms

    def _equations(self, progression: Array) -> Equations:
        rates, grid, rows = self.rates, self.grid, len(progression) + 1
        basis, density, spans = rates.mixing.basis, rates.people.density, self.durations.mesh.weights
        pressure = grid.nodal(lambda age: basis(age) * (density(age) * rates.infectiousness(age))[:, None]).T
        exposure, nobody = grid.nodal(rates.exposure).T, np.zeros(len(grid.mesh.nodes))
        return Equations(
            grid.mesh.widths,
            rows - 1,
            *packed(self._terms(progression)),
            newborn=np.append(0 * spans, 1.0),
            inheritance=np.zeros((rows, rows)),
            parents=nobody,
            people=grid.mesh.weights * grid.nodal(density),
            infectiousness=np.append(spans * self.durations.nodal(rates.infectivity), 0.0),
            counted=np.append(spans, 1.0),
            pressure=np.ascontiguousarray(grid.mesh.weights * pressure),
            core=np.ascontiguousarray(rates.mixing.core, dtype=float),
            exposure=np.ascontiguousarray(exposure),
            support=supports(np.abs(pressure) + np.abs(exposure)),
            swing=nobody,
            external=nobody,
            scarcity=float(rates.scarcity),
            saturation=float(rates.saturation),
        )

    def steady(self, state: State, strength: float) -> Array:
        rates, system = self.rates, self.system

        def rows(age: Array) -> Array:
            then = age[:, None] - self._since
            force, susceptible = system.by_age(state.vector, strength, np.maximum(then, rates.start).ravel())
            infected = (force * susceptible).reshape(then.shape) * rates.free_of_aids(self._since, then)
            return np.column_stack([infected * (then > rates.start), system.by_age(state.vector, strength, age)[1]])

        # Nobody was infected before the age of entry, so each row starts with a jump.
        return Grid(self.grid.mesh, rates.start + self._since).nodal(rows).T

    def adopted(self, values: Array, other: Self) -> Array:
        infected = self.durations.nodal(lambda since: other.durations.mesh.evaluate(values[:-1], since))
        return super().adopted(np.vstack([infected, values[-1:]]), other)

    def new_cases(self, values: Array, strength: float) -> Array:
        """λS at the nodes."""
        model = self.equations
        living = float(model.counted @ values @ model.people)
        pressure = model.core @ (model.pressure @ (model.infectiousness @ values))
        return np.asarray(strength * self.rates.contact(living) * (pressure @ model.exposure) * values[-1])
