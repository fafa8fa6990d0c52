"""What R0 depends on most."""

from dataclasses import dataclass

from ..errors import InputError
from ..families.sir.scenario import Sir
from ..numerics.curves import Array
from ..scenario.base import Scenario
from . import endemic, systems
from .parameters import Parameter, parameters

_STEP = 1e-3
NEGLIGIBLE = 5e-4
RECIPROCAL = ("country", "contacts")  # the kinds of mixing that are real contacts
_NO_MORTALITY = (
    "The death rate has no curve by age here: it also changes these contacts, which are made reciprocal for the "
    "population, and this model's curve would miss that. The ranking includes it."
)


@dataclass(frozen=True)
class Elasticities:
    """Per cent change in R0 for one per cent change in a parameter.

    `by_age` has (x, density) for each schedule's path: raising the schedule by 1% between two ages (or durations)
    changes R0 by the area under the density there, in per cent. It comes from the left and right eigenvectors.
    """

    by_age: dict[str, tuple[Array, Array]]
    ranked: tuple[
        tuple[str, str, float], ...
    ]  # (path, name, elasticity) of each number or whole schedule, largest first
    notes: tuple[str, ...] = ()  # why a curve is left out


def _left_out(scenario: Scenario) -> dict[str, str]:
    reciprocal = scenario.transmission.mixing.kind in RECIPROCAL
    return {"mortality": _NO_MORTALITY} if reciprocal and not isinstance(scenario, Sir) else {}


def by_age(scenario: Scenario) -> dict[str, tuple[Array, Array]]:
    if endemic.threshold(scenario).r0 == 0:
        return {}
    found = systems.linear_system(scenario, 1).elasticities(scenario.strength)
    return {path: curve for path, curve in found.items() if path not in _left_out(scenario)}


def _elasticity(scenario: Scenario, varied: Parameter, r0: float) -> float:
    """A central difference, or a one-sided one at a limit."""
    found = []
    for factor in (1 - _STEP, 1 + _STEP):
        try:
            moved = varied.apply(scenario, min(varied.value * factor, varied.limits[1]))
            found.append(
                (min(factor, varied.limits[1] / abs(varied.value)), systems.build(moved, 1).r0(moved.strength))
            )
        except InputError:
            found.append((1.0, r0))
    (low, before), (high, after) = found
    return (after - before) / (r0 * (high - low)) if high > low else 0.0


def elasticities(scenario: Scenario) -> Elasticities:
    """Parameters that are 0, or that R0 does not depend on, are left out of the ranking."""
    scenario = scenario.bare()
    r0 = systems.linear_system(scenario, 1).r0(scenario.strength)
    rows = [
        (path, varied.name, _elasticity(scenario, varied, r0))
        for path, varied in parameters(scenario).items()
        if varied.value and r0
    ]
    ranked = sorted((row for row in rows if abs(row[2]) >= NEGLIGIBLE), key=lambda row: -round(abs(row[2]), 3))
    return Elasticities(by_age(scenario), tuple(ranked), tuple(_left_out(scenario).values()))
