"""Any natural history, declared as compartments and flows."""

from typing import Any

from ...scenario.base import Scenario
from ...scenario.demography import remarks
from ..interface import Model, Solved
from . import seasons
from .dynamics import CompartmentDynamics
from .run import march
from .scenario import Compartments
from .system import CompartmentSystem, SolvedCompartments


def routes(solved: Solved[Any, CompartmentSystem]) -> dict[str, float]:
    """R0 by each route alone, where children can be born infected."""
    system = solved.linear()
    if not system.rates.infected[system.rates.children].any():
        return {}
    aside = ", seasons averaged out" * solved.scenario.averaged
    contact, birth = system.routes(solved.scenario.strength)
    return {f"R0 by contact alone{aside}": contact, f"R0 by birth alone{aside}": birth}


def without_source(solved: Solved[Any, CompartmentSystem]) -> dict[str, Scenario]:
    if not solved.linear(0).outside_source:
        return {}
    return {"Without the outside source": solved.scenario.model_copy(update={"external": 0.0})}


def _notes(solved: SolvedCompartments) -> list[str]:
    scenario, notes = solved.scenario, remarks(solved.scenario)
    entered = {0, *(to for each in solved.linear(0).rates.transfers for to in (each.to, each.other))}
    entered |= {scenario.names.index(birth.child) for birth in scenario.births}
    if apart := [f'"{name}"' for k, name in enumerate(scenario.names) if k not in entered]:
        notes.append(f"No flow or birth leads to {', '.join(apart)}, so nobody is there in the long run.")
    return notes


COMPARTMENTS: Model[Compartments, CompartmentSystem] = Model(
    name="compartments",
    title="Any natural history",
    about="Compartments and flows of your own: latency, maternal antibodies, waning, carriers, reinfection.",
    paper="The papers' equations, for any graph of compartments",
    equations=(),  # they are written out from each scenario
    example="measles",
    scenario=Compartments,
    system=seasons.system_of,
    dynamics=CompartmentDynamics,
    march=march,
    claims=lambda solved: [],  # the papers prove nothing for a graph in general
    notes=_notes,
    others=routes,
    comparisons=without_source,
)
