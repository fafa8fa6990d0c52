"""A scenario's rates on the cells of a run, in the form that the compiled loop takes."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import get_args

import numpy as np
from scipy.linalg import block_diag

from ...numerics.curves import Array, Curve
from ...numerics.exponential import exponentials
from ...scenario import schedules
from .cohorts import BY_FORCE, BY_RATE, NEW_INFECTION, Cells, Contacts, Indices, Pace
from .events import Measure, Setting
from .grid import Grid
from .rates import Rates, Transfer, rates_of
from .scenario import Compartments, Shares

_SUDDEN = (
    730  # a year: faster vaccination is given as people enter each cell, like doses, and does not shorten the steps
)
_CERTAIN = 50  # a hazard that leaves nobody
_NEGLIGIBLE = 1e-9  # what rounding leaves of a hazard outside a dose's ages, or of unevenness in a level curve
_POSITIVE = 1.59  # the most that a step times a rate may be, for Runge–Kutta to pass on no negative share
_ACCURACY = 0.5  # `Pace.accuracy` at level 0, where it errs by 5e-4 for each e-fold of growth


def _jumps(scenario: Compartments, rates: Rates) -> Array:
    """The ages that should be edges of cells. Those that shape transmission come first."""
    paths = ["external", "season.transmission_amplitude"]
    paths += [f"measures.{number}.contacts" for number in range(len(scenario.measures))]
    paths += [] if scenario.pyramid is None else ["population"]
    if isinstance(scenario.initial, Shares):
        paths += [f"initial.shares.{name}" for name in scenario.initial.shares]
    else:
        paths += [f"initial.{key}" for key in ("infected", "immune") if hasattr(scenario.initial, key)]
    curves = [rates.susceptibility, rates.infectiousness]
    curves += [each.rate for each in rates.transfers if not _sudden(scenario, each)]
    curves += [each.split for each in rates.transfers if each.split] + [scenario.curve(path) for path in paths]
    offered = [age for campaign in scenario.campaigns for age in (campaign.from_age, campaign.to_age)]
    return np.concatenate([rates.mixing.breaks, *(curve.jumps for curve in curves), offered])


def _sudden(scenario: Compartments, transfer: Transfer) -> bool:
    return transfer.vaccination and (
        isinstance(scenario.value_at(transfer.path), schedules.Doses)
        or transfer.rate.extremes(0, scenario.max_age)[1] > _SUDDEN
    )


@lru_cache(maxsize=4)
def _by_setting(rates: Rates) -> dict[str | None, Array]:
    return {setting: rates.mixing_in(setting).core for setting in get_args(Setting)}


class Discretised:
    """A scenario on the cells of one level."""

    def __init__(self, scenario: Compartments, level: int) -> None:
        self.scenario, self.rates = scenario, rates_of(scenario.structure())
        self.grid = Grid(scenario.max_age, _jumps(scenario, self.rates).tolist(), level)
        self.people = self.rates.people.shares(self.grid.edges)
        # Runge–Kutta's error is fourth order in this, and so falls in step with the cells'.
        self.accuracy = _ACCURACY / math.sqrt(2) ** level
        basis = self.rates.mixing.means(self.grid.edges).T
        self._exposure = scenario.strength * basis * self.mean(self.rates.susceptibility)
        self._pressure = basis * (self.mean(self.rates.infectiousness) * self.people)
        self.cells = cache(self._cells)

    def mean(self, curve: Curve) -> Array:
        return curve.means(self.grid.edges)

    def _ways(self, transfer: Transfer) -> list[tuple[int, Array]]:
        """(where to, the share of each cell's flow that goes there)"""
        whole = np.ones(len(self.people))
        share = 0 * whole if transfer.split is None else np.minimum(self.mean(transfer.split), 1)
        ways = [(transfer.to, whole - share), (transfer.other, share)]
        return [(to, part) for to, part in ways if to != transfer.origin and part.any()]

    def _routes(self, transfers: Sequence[Transfer]) -> tuple[Indices, Array]:
        routes, rates, infected = [], [], self.rates.infected
        for transfer in transfers:
            rate = self.mean(transfer.rate)
            for to, share in self._ways(transfer) if rate.any() else ():
                new = infected[to] and not infected[transfer.origin]
                routes.append(
                    (transfer.origin, to, NEW_INFECTION if new else BY_FORCE if transfer.by_infection else BY_RATE)
                )
                rates.append(np.tile(rate * share, 2))
        return np.array(routes, np.int64).reshape(-1, 3), np.array(rates).reshape(-1, 2 * len(self.people))

    def _doses(self, transfers: Sequence[Transfer]) -> tuple[Indices, Array]:
        size = self.rates.size
        hazards = np.zeros((len(self.people), size, size))
        for transfer in transfers:
            hazard = np.minimum(self.grid.entry_hazards(transfer.rate), _CERTAIN)
            for to, share in self._ways(transfer):
                hazards[:, to, transfer.origin] += hazard * share
                hazards[:, transfer.origin, transfer.origin] -= hazard * share
        dosed = hazards.max(axis=(1, 2)) > _NEGLIGIBLE
        hazards[dosed] = exponentials(hazards[dosed])
        moved = hazards.transpose(0, 2, 1) * ~np.eye(size, dtype=bool)  # [cell, from, to]
        return np.ascontiguousarray(np.argwhere(moved > _NEGLIGIBLE), np.int64), moved[moved > _NEGLIGIBLE]

    def _cells(self, programme: bool) -> Cells:
        """The natural history, with the programme of vaccination running or not."""
        rates = self.rates
        stopped = not (programme and self.scenario.vaccinates)
        running = [each for each in rates.transfers if not (each.vaccination and stopped)]
        sudden = [each for each in running if _sudden(self.scenario, each)]
        parents = self.mean(rates.people.fertility) * self.people
        elsewhere = rates.births.T * (np.arange(rates.size) > 0)
        births = np.ascontiguousarray(np.argwhere(elsewhere > 0), np.int64)
        return Cells(
            1 / self.grid.widths,
            self.grid.refill,
            self.people,
            *self._routes([each for each in running if each not in sudden]),
            np.flatnonzero(rates.infected).astype(np.int64),
            rates.shedding,
            self.mean(rates.external),
            self.mean(self.scenario.curve("season.transmission_amplitude")),
            parents / (parents.sum() or 1),
            births,
            elsewhere[elsewhere > 0],
            *self._doses(sudden),
        )

    def contacts(self, measures: Sequence[Measure]) -> Contacts:
        """Who infects whom while these measures hold. A setting that they cut unevenly by age gets terms of its own."""
        rates = self.rates
        cores: dict[str | None, Array] = {None: rates.mixing.core}
        if any(measure.setting for measure in measures):
            cores = _by_setting(rates)
        whole = np.ones(len(self.people))
        even, roots, blocks = 0 * rates.mixing.core, [], []
        for setting, core in cores.items():
            kept = (self.mean(schedules.curve(each.contacts)) for each in measures if each.setting in (None, setting))
            root = np.sqrt(math.prod(kept, start=whole))
            if np.ptp(root) < _NEGLIGIBLE:
                even = even + root[0] ** 2 * core
            else:
                roots.append(root)
                blocks.append(core)
        if even.any() or not roots:
            roots.append(whole)
            blocks.append(even)
        exposure = np.ascontiguousarray(np.vstack([self._exposure * root for root in roots]))
        pressure = np.ascontiguousarray(np.vstack([self._pressure * root for root in roots]))
        used = (exposure > 0) | (pressure > 0)
        support = np.column_stack([used.argmax(axis=1), (len(whole) - used[:, ::-1].argmax(axis=1)) * used.any(axis=1)])
        return Contacts(exposure, pressure, support.astype(np.int64), block_diag(*blocks))

    def pace(self, cells: Cells, contacts: Contacts, frequency: float) -> Pace:
        """`frequency` is the season's, in radians a year."""
        outflows = np.zeros((2, self.rates.size, len(self.people)))  # by rate, and for each unit of force
        for (origin, _, driver), rate in zip(cells.routes, cells.rates, strict=True):
            outflows[int(driver != BY_RATE), origin] += rate[: len(self.people)]
        second, fastest = np.sort(outflows[0].max(axis=1))[-2:]
        exposed = outflows[1].max(axis=0)
        most_force = cells.infectiousness.max() * (contacts.core @ contacts.pressure.sum(axis=1)) @ contacts.exposure
        growth = fastest + (exposed * most_force * (1 + cells.amplitude)).max()
        # Two stages in a loop settle at the sum of their rates, and no longer loop settles faster.
        least = max(fastest / _POSITIVE, frequency / self.accuracy)
        return Pace(float(least), float(fastest + second), float(growth), exposed, self.accuracy)

    def vaccinate(self, shares: Array, reached: Array) -> Array:
        """The (compartments, cells) `shares` once the share `reached` of each cell has taken the programme's flows."""
        after = shares.copy()
        first_from = {each.origin: each for each in reversed(self.rates.transfers) if each.vaccination}
        for origin, transfer in first_from.items():
            for to, share in self._ways(transfer):
                moved = shares[origin] * reached * share
                after[origin] -= moved
                after[to] += moved
        return after
