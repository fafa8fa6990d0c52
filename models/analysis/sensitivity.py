"""What R0 depends on most."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..numerics import work
from ..numerics.curves import Array
from ..scenario.base import Scenario
from ..tabular import Tabular
from . import systems
from .parameters.variable import Parameter, parameters

_STEP = 1e-3  # relative: a central difference is then good to about 1e-6
NEGLIGIBLE = 5e-4  # an elasticity that rounds to 0.000; also the error at which refining stops
_DOUBTFUL = 5e-3  # an error that would show in two decimals
RECIPROCAL = ("country", "contacts")  # the kinds of mixing that are real contacts
_NO_MORTALITY = (
    "The death rate has no curve by age here: it also changes these contacts, which are made reciprocal for the "
    "population, and this model's curve would miss that. The ranking includes it."
)
_NO_SEASONS = "The curves by age leave the seasons out. The ranking includes them."


@dataclass(frozen=True, repr=False)
class Elasticities(Tabular):
    """Per cent change in R0 for one per cent change in a parameter.

    `by_age` has (x, density) for each schedule's path: raising the schedule by 1% between two ages (or durations)
    changes R0 by the area under the density there, in per cent. It comes from the left and right eigenvectors.
    """

    by_age: dict[str, tuple[Array, Array]]
    ranked: tuple[tuple[str, str, float], ...]  # (path, name, elasticity), largest first
    notes: tuple[str, ...] = ()  # what the curves leave out
    error: float = 0.0  # the most that an elasticity, or an area under a curve, changed between the last two meshes
    warnings: tuple[str, ...] = ()
    scenario: Scenario | None = None


def _misses_mortality(scenario: Scenario) -> bool:
    return scenario.transmission.mixing.kind in RECIPROCAL and not systems.linear_system(scenario).follows_contacts


def _curves(scenario: Scenario, level: int) -> dict[str, tuple[Array, Array]]:
    found = systems.linear_system(scenario, level).elasticities(scenario.strength)
    return {path: curve for path, curve in found.items() if path != "mortality" or not _misses_mortality(scenario)}


def _gap(coarse: tuple[Array, Array], fine: tuple[Array, Array]) -> float:
    """The most by which two densities differ in their area up to any point."""
    areas = [np.r_[0, np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)] for x, y in (coarse, fine)]
    return float(np.abs(np.interp(coarse[0], fine[0], areas[1]) - areas[0]).max())


def _refined_curves(scenario: Scenario) -> tuple[dict[str, tuple[Array, Array]], float]:
    if systems.linear_system(scenario).r0(scenario.strength) == 0:
        return {}, 0.0
    found, error = _curves(scenario, 0), 1.0
    for finer in work.refinements(lambda level: _curves(scenario, level), range(1, systems.FINEST + 1)):
        found, error = finer, max(_gap(found[path], finer[path]) for path in finer)
        if error <= _DOUBTFUL:
            break
    return found, error


def by_age(scenario: Scenario) -> dict[str, tuple[Array, Array]]:
    """`Elasticities.by_age`, without the cost of the ranking."""
    return _refined_curves(scenario)[0]


def _elasticity(scenario: Scenario, varied: Parameter) -> tuple[float, float]:
    """A central difference, or a one-sided one at a limit; and its change between the last two meshes."""
    sides = []
    for factor in (1 - _STEP, min(1 + _STEP, varied.limits[1] / abs(varied.value))):
        try:
            moved = varied.apply(scenario, varied.clamp(varied.value * factor))
            sides.append((factor, moved, systems.build(moved).r0(moved.strength)))
        except InputError:
            sides.append((1.0, scenario, systems.linear_system(scenario).r0(scenario.strength)))
    (low, lower, before), (high, higher, after) = sides
    if high <= low:
        return 0.0, 0.0

    def slope(level: int) -> float:
        ends = [systems.build(each, level).r0(each.strength) for each in (lower, higher)] if level else [before, after]
        return (ends[1] - ends[0]) / (systems.linear_system(scenario, level).r0(scenario.strength) * (high - low))

    found, error = slope(0), 1.0
    for finer in work.refinements(slope, range(1, systems.FINEST + 1)):
        found, error = finer, abs(finer - found)
        if error <= NEGLIGIBLE:
            break
    return found, error


def elasticities(scenario: Scenario) -> Elasticities:
    """How much `Threshold.r0` moves with each number and each schedule, refined until two meshes agree.

    Args:
        scenario: of any model. Its vaccination counts.

    Returns:
        The ranking and the curves by age, in per cent for one per cent. Parameters that are 0, or that R0 does not
        depend on, are left out of the ranking.

    >>> dict(row[::2] for row in elasticities(example("measles-uk")).ranked)["transmission.strength"] > 0.99
    True
    """
    scenario = scenario.bare()
    curves, error = _refined_curves(scenario)
    rows = []
    for path, varied in parameters(scenario).items() if curves else ():
        value, its_error = _elasticity(scenario, varied) if varied.value else (0.0, 0.0)
        error = max(error, its_error)
        rows += [(path, varied.name, value)] * (abs(value) >= NEGLIGIBLE)
    ranked = sorted(rows, key=lambda row: -round(abs(row[2]), 3))
    notes = (_NO_MORTALITY,) * _misses_mortality(scenario) + (_NO_SEASONS,) * scenario.averaged
    warnings = (f"The elasticities have not converged, and may be off by {error:.2g}.",) * (error > _DOUBTFUL)
    return Elasticities(curves, tuple(ranked), notes, error, warnings, scenario)
