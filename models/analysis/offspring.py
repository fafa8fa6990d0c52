"""Whom a case of each age infects, where infection has one stage that ends at the rate `recovery`."""

import numpy as np
from scipy.special import exprel

from ..numerics.curves import Array
from ..numerics.mesh import scan
from ..scenario.base import Scenario
from ..scenario.demography import population

_PARTS = 10  # of each cell, over which the rates are taken as constant; even, so that an edge lies at its middle


def contact_kernel(scenario: Scenario, cells: int) -> Array:
    """New cases per year of age (rows) caused by one infected at each age (columns), at the middles of equal cells.

    Nobody has recovered yet, but the programme has run. The solver's own polynomials are made for integrals, and ripple
    beside a jump in the mixing, so these values come from a march that keeps their order.
    """
    people, edges = population(scenario), np.linspace(0, scenario.max_age, cells * _PARTS + 1)
    age, step = (edges[:-1] + edges[1:]) / 2, edges[1]
    mixing = scenario.transmission.mixing.factors(0, scenario.max_age, people.shares)
    basis = mixing.basis(age)
    leaving = step * (scenario.curve("recovery").means(edges) + people.mortality.means(edges) + people.growth)
    shed = basis * (scenario.curve("transmission.infectiousness")(age) * step * exprel(-leaving))[:, None]
    # From the oldest age down: all that is still to be shed by someone infected at each edge.
    to_come = scan(np.exp(-leaving)[::-1].copy(), shed[::-1].copy(), np.zeros(basis.shape[1]))[::-1]
    vaccinated = sum(scenario.curve(path).integral(age) for path in scenario.vaccination_paths)
    open_to_it = people.density(age) * scenario.curve("transmission.susceptibility")(age) * np.exp(-vaccinated)
    exposed = (basis * open_to_it[:, None]).reshape(cells, _PARTS, -1).mean(axis=1)
    return np.maximum(scenario.strength * exposed @ mixing.core @ to_come[_PARTS // 2 :: _PARTS].T, 0)
