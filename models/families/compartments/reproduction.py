"""The effective reproduction number along a run: R0's operator, with the shares and contacts of one moment."""

import numpy as np

from ...numerics import work
from ...numerics.curves import Array
from ...numerics.exponential import exponentials
from ...numerics.rounding import TINY
from ...results import Run
from .cells import Discretised
from .cohorts import Contacts
from .run import quantity
from .scenario import Compartments

_LEVEL = 2  # of the cells, which are then about as fine as a surface's rows
_SETTLED = 2e-5  # the relative change at which the power method stops
_MOST_ROUNDS = 500  # by then only eigenvalues within a per cent of each other are still mixed


class _Generations:
    """What cases go on to cause. A generation is measured by its pressure on each term of the mixing, and then by its
    share of parents for each way of being born infected."""

    def __init__(self, scenario: Compartments) -> None:
        self.model = model = Discretised(scenario, _LEVEL)
        self.cells, infected = model.cells(programme=False), model.rates.infected
        self.place = np.cumsum(infected) - 1  # of each infected compartment among the others
        births = zip(self.cells.births, self.cells.born, strict=True)
        self.vertical = [(*self.place[pair], share) for pair, share in births if infected[pair].all()]
        self.entering = model.rates.infections(model.mean)[:, infected] * ~infected  # (cells, infected, from)
        moves = model.rates.transitions(model.mean, vaccination=False)[:, infected][:, :, infected]
        size = int(infected.sum())
        # The exponential of this block matrix holds exp(M) and its first two integrals.
        blocks = np.tile(np.eye(3 * size, k=size), (len(moves), 1, 1))
        blocks[:, :size, :size] = moves.transpose(0, 2, 1) * model.grid.widths[:, None, None]
        self.across = np.split(exponentials(blocks)[:, :size], 3, axis=2)

    def outputs(self, contacts: Contacts) -> tuple[Array, Array]:
        """The measures of a unit share infected in each cell, as (cells, infected, measures); and of one at birth."""
        shedding = self.model.rates.shedding[self.model.rates.infected]
        sources = [shedding[:, None] * contacts.pressure.T[:, None, :]]
        sources += [np.outer(self.cells.parents, np.eye(len(shedding))[rule[0]])[:, :, None] for rule in self.vertical]
        source, (kept, once, twice) = np.concatenate(sources, axis=2), self.across
        means, later = twice @ source, np.zeros(source.shape[1:])
        for cell in reversed(range(len(means))):
            means[cell] += once[cell] @ later
            later = kept[cell] @ later + once[cell] @ source[cell]
        return means * self.model.grid.widths[:, None, None], later

    def numbers(self, contacts: Contacts, shares: Array, season: Array) -> Array:
        """The spectral radius at each of some moments, given (cells, compartments, moments) shares."""
        by_cell, at_birth = self.outputs(contacts)
        by_cell, terms = by_cell.reshape(-1, by_cell.shape[2]), len(contacts.core)
        born = np.array([share * at_birth[child] for _, child, share in self.vertical]).reshape(-1, by_cell.shape[1])
        at_risk = self.entering @ shares * (1 + np.outer(self.cells.amplitude, season))[:, None]
        exposure = contacts.exposure.T @ contacts.core
        generation, radius = np.full((by_cell.shape[1], len(season)), 1 / by_cell.shape[1]), np.zeros(len(season))
        for _ in range(_MOST_ROUNDS):
            work.check()
            cases = at_risk * (exposure @ generation[:terms])[:, None]
            following = by_cell.T @ cases.reshape(len(by_cell), -1) + born.T @ generation[terms:]
            before, radius = radius, following.sum(axis=0)
            if np.abs(radius - before).max() <= _SETTLED * max(radius.max(), 1):
                break
            # Keeping some of the last generation stops two groups that only infect each other from alternating.
            generation += 3 * following / (radius + TINY)
            generation /= generation.sum(axis=0)
        return radius


def effective_numbers(run: Run) -> Array:
    """At each of `run.surface_times`, the cases that one case would cause if nothing changed from then on."""
    scenario, times = run.scenario, run.surface_times
    assert isinstance(scenario, Compartments)
    generations = _Generations(scenario)
    model = generations.model
    centres = model.grid.edges[:-1] + model.grid.widths / 2
    rows = np.abs(centres[:, None] - run.ages).argmin(axis=1)
    shares = np.stack([run.surfaces[quantity(name)][rows] for name in scenario.names], axis=1)
    active = [tuple(k for k, each in enumerate(scenario.measures) if each.start <= time < each.to) for time in times]
    numbers = np.zeros(len(times))
    for chosen in set(active):
        held, measures = np.array([each == chosen for each in active]), [scenario.measures[k] for k in chosen]
        numbers[held] = generations.numbers(model.contacts(measures), shares[:, :, held], model.rates.wave(times[held]))
    return numbers
