"""A natural history in the form in which cycles are sought, and its linear form for invasion under a season."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...numerics.curves import Array
from ...numerics.mesh import Flags
from ...numerics.rounding import LAST_DIGITS, ROUNDING
from ...results import State
from ...solver.cycles import grid as grids
from ...solver.cycles.dynamics import CycleState, Dynamics, Forcing
from ...solver.cycles.equations import Equations, Term, packed, supports
from ...solver.cycles.grid import Grid, OfAge
from . import start
from .rates import Rates
from .scenario import Shares

if TYPE_CHECKING:
    from .system import CompartmentSystem

_FASTEST_DOSE = 730.0  # a year. Full coverage has no finite rate, and is given within a day instead
_FALL = 3.0  # the most that a rate times an element's width may be, just after the rate sets in
_ELEMENTS = 12  # at least


def forcing_of(rates: Rates) -> Forcing | None:
    period = rates.scenario.season.period
    return Forcing(period, np.union1d(rates.wave.jumps, [0, period]), rates.wave) if rates.scenario.seasonal else None


def fitted_grid(rates: Rates, width: OfAge, level: int, rows: Flags) -> Grid:
    """A grid for these compartments: at most `width` wide, and graded where a fast rate drains the uninfected."""
    transfers = [each for each in rates.transfers if rows[each.origin] or each.by_infection]
    curves = [rates.susceptibility, rates.infectiousness, rates.external, rates.amplitude]
    curves += [curve for each in transfers for curve in (each.rate, each.split) if curve is not None]
    draining = [each.rate for each in transfers if not (each.by_infection or rates.infected[each.origin])]

    def limit(age: Array) -> Array:
        widths = [grids.widening(age, np.append(0, rate.jumps), _FALL / (rate(age) + ROUNDING)) for rate in draining]
        return np.minimum(np.min([width(age), *widths], axis=0), min(rates.end / _ELEMENTS, 2 * rates.mixing.scale))

    jumps = np.concatenate([rates.mixing.breaks, *(curve.jumps for curve in curves)])
    kinks = np.concatenate([curve.breaks for curve in curves])
    mesh = grids.fitted((0.0, rates.end), jumps, kinks, limit, level)
    every = np.concatenate([each.rate.breaks for each in rates.transfers])
    return Grid(mesh, np.concatenate([jumps, kinks, every, rates.people.mesh.edges]))


def _terms(rates: Rates, grid: Grid) -> dict[Term, Array]:
    """By the compartments' own numbers."""
    terms: dict[Term, Array] = defaultdict(lambda: np.zeros(len(grid.mesh.nodes)))
    for transfer in rates.transfers:
        most = _FASTEST_DOSE if transfer.vaccination else np.inf
        for to, rate in transfer.parts(lambda curve: grid.nodal(lambda age: np.minimum(curve(age), most))):  # noqa: B023
            terms[to, transfer.origin, transfer.by_infection] += rate
            terms[transfer.origin, transfer.origin, transfer.by_infection] -= rate
    return terms


def _inheritance(rates: Rates) -> Array:
    """B, less the first compartment's claim on every newborn. Shares at birth then add up to 1 whatever the state."""
    return rates.births - (np.arange(rates.size) == 0)[:, None]


def _feeding_back(rates: Rates) -> Flags:
    """The infected compartments, and those that bear on them. Lifelong immunity does not, unless it is passed on."""
    bears_on = _inheritance(rates) != 0
    for transfer in rates.transfers:
        bears_on[[transfer.to, transfer.other], transfer.origin] |= bool(transfer.rate.integral(rates.end) > 0)
    kept = rates.infected
    for _ in range(rates.size):
        kept = kept | bears_on[kept].any(axis=0)
    return kept


def _equations(rates: Rates, grid: Grid, order: Sequence[int], terms: dict[Term, Array]) -> Equations:
    """With the compartments of `order` as its rows."""
    weights, row = grid.mesh.weights, {compartment: place for place, compartment in enumerate(order)}
    kept = {(row[to], row[origin], by): rate for (to, origin, by), rate in terms.items() if to in row and rate.any()}
    basis, people = rates.mixing.basis, rates.people
    pressure = grid.nodal(lambda age: basis(age) * (people.density(age) * rates.infectiousness(age))[:, None]).T
    exposure = grid.nodal(lambda age: basis(age) * rates.susceptibility(age)[:, None]).T
    return Equations(
        grid.mesh.widths,
        int(rates.infected.sum()),
        *packed(kept),
        newborn=np.equal(order, 0).astype(float),
        inheritance=np.ascontiguousarray(_inheritance(rates)[np.ix_(order, order)]),
        parents=weights * grid.nodal(people.parents),
        people=weights * grid.nodal(people.density),
        infectiousness=rates.shedding[list(order)].astype(float),
        counted=np.ones(len(order)),
        pressure=np.ascontiguousarray(weights * pressure),
        core=np.ascontiguousarray(rates.mixing.core, dtype=float),
        exposure=np.ascontiguousarray(exposure),
        support=supports(np.abs(pressure) + np.abs(exposure)),
        swing=grid.nodal(rates.amplitude),
        external=grid.nodal(rates.external),
        scarcity=1.0,
        saturation=0.0,
    )


def leaving(equations: Equations) -> Array:
    """By row and node, the rate of leaving it other than by infection."""
    rates = np.zeros((len(equations.counted), len(equations.people)))
    own = (equations.terms[:, 0] == equations.terms[:, 1]) & (equations.terms[:, 2] == 0)
    rates[equations.terms[own, 0]] = -equations.rates[own]
    return rates


def fastest_decay(equations: Equations) -> float:
    """Round a loop of stages, such as latent and infectious, a disturbance decays at up to the sum of two rates."""
    return float(np.sort(leaving(equations), axis=0)[-2:].sum(axis=0).max())


def _stacked(shares: dict[str, Any], rates: Rates) -> Array:
    return np.array([shares[name] for name in rates.names])


class CompartmentDynamics(Dynamics):
    def __init__(self, system: "CompartmentSystem", width: OfAge, level: int) -> None:
        self.system, self.rates, self.level = system, system.rates, level
        rates, kept = self.rates, _feeding_back(self.rates)
        self.order = [*np.flatnonzero(rates.infected).tolist(), *np.flatnonzero(kept & ~rates.infected).tolist()]
        self.grid = fitted_grid(rates, width, level, kept)
        self.equations = _equations(rates, self.grid, self.order, _terms(rates, self.grid))
        self.fastest, self.forcing = fastest_decay(self.equations), forcing_of(rates)

    def _on_grid(self, shares: OfAge) -> Array:
        return self.grid.nodal(lambda age: shares(age)[self.order].T).T

    def steady(self, state: State, strength: float) -> Array:
        return self._on_grid(lambda age: _stacked(self.system.shares(state, strength, age), self.rates))

    def given_start(self, scenario: Any) -> Array | None:
        if not isinstance(scenario.initial, Shares):
            return None
        return self._on_grid(lambda age: start._given(self.rates, scenario.initial, age))

    def shares(self, state: CycleState, age: Array) -> Array:
        """Compartments without a row divide the rest between them as they do in the steady state."""
        found = _stacked(self.system.shares(state, state.strength, age), self.rates)
        found[self.order] = np.maximum(self.grid.mesh.evaluate(state.frames[0].T, age).T, 0)
        others = np.setdiff1d(np.arange(len(found)), self.order)
        rest = np.maximum(1 - found[self.order].sum(axis=0), 0)
        found[others] *= rest / np.maximum(found[others].sum(axis=0), LAST_DIGITS)
        return np.asarray(found / found.sum(axis=0))


def invading(system: "CompartmentSystem", level: int) -> Equations:
    """The infected compartments, linearised at the infection-free state, with a last row of ones for that state."""
    rates = system.rates
    grid = fitted_grid(rates, lambda age: np.full(len(age), rates.end), level, rates.infected)
    terms = {term: rate for term, rate in _terms(rates, grid).items() if rates.infected[term[1]] and not term[2]}

    def entering(age: Array) -> Array:
        free = _stacked(system.shares(None, 0.0, age), rates)
        return np.asarray(np.einsum("atf,fa->at", rates.infections(lambda curve: curve(age)), free))

    infected, by_compartment = np.flatnonzero(rates.infected).tolist(), grid.nodal(entering)
    terms = {term: rate for term, rate in terms.items() if rates.infected[term[0]]}
    terms |= {(to, 0, True): by_compartment[:, to] for to in infected}
    equations = _equations(rates, grid, [*infected, 0], terms)
    equations.inheritance[-1] = 0
    return equations._replace(external=0 * equations.external)
