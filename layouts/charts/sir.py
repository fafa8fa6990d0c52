"""The SIR family's own view. The others are those of its compartments."""

import numpy as np

from ...models.families.sir.system import SirSystem, SolvedSir
from ...models.results import Chart, Series
from ...models.scenario import schedules
from ...models.scenario.demography import population
from ..headline import r_symbol
from . import compartments

_GROWTH_SPAN = (-0.02, 0.04)  # a year: from the fastest shrinking countries to the fastest growing


def against_growth(solved: SolvedSir, time: float | None) -> list[Chart]:
    """Section 4 of the vertical paper: fertility is scaled to give each growth rate, and all else is kept."""
    scenario = solved.scenario
    people = population(scenario)
    age, weights = people.mesh.nodes, people.mesh.weights
    growths = np.linspace(min(_GROWTH_SPAN[0], people.growth), max(_GROWTH_SPAN[1], people.growth), 13)
    rows = []
    for growth in growths:
        factor = 1 / float(weights @ (people.fertility(age) * people.survival(age) * np.exp(-growth * age)))
        fertility = schedules.scaled(scenario.fertility or 0.0, factor, "fertility")
        system = SirSystem(scenario.model_copy(update={"fertility": schedules.parsed(fertility)}).structure(), 0, 0)
        rows.append((system.r0(scenario.strength), *system.routes(scenario.strength)))
    symbol = r_symbol(scenario)
    names = (symbol, "By contact alone", "By birth alone")
    series = [
        Series(name, 100 * growths, row, style="dashed" if k else "line")
        for k, (name, row) in enumerate(zip(names, np.array(rows).T, strict=True))
    ]
    now, parts = solved.threshold(), solved.linear().routes(scenario.strength)
    series.append(Series("This scenario", np.array([100 * people.growth]), np.array([now.r0]), style="points"))
    total = now.type_r or 0.0
    caption = (
        f"The type number, {total:.2f}, is {parts[0]:.2f} infections by contact plus {max(total - parts[0], 0):.2f} "
        "through chains of births. Fertility is scaled to give each growth rate."
    )
    return [
        Chart(
            "growth",
            f"{symbol} and population growth",
            "Population growth (% a year)",
            symbol,
            tuple(series),
            caption=caption,
        )
    ]


TOPICS = compartments.TOPICS
VERTICAL_TOPICS = TOPICS | {"theory": against_growth}
