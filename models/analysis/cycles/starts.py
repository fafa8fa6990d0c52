"""Starting a run on a cycle."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ...results import State
from ...scenario.base import Endemic, Scenario
from ...solver.cycles.dynamics import CycleState
from ...solver.cycles.shooting import correct
from .. import endemic, systems
from .search import essentials, searched

_FRAMES = 128  # of an unforced cycle, from which a model with a memory reads its past


@lru_cache(maxsize=4)
def _on_cycle(scenario: Scenario, peak: float | None) -> CycleState | None:
    """The attracting cycle whose highest prevalence is nearest to `peak`, or else the one that swings most."""
    search = searched(scenario)
    stable = [each.orbit for each in search.found if each.spectrum.stable] if search else []
    if search is None or not stable:
        return None
    orbit = min(stable, key=lambda each: -each.levels[2] if peak is None else abs(each.levels[2] - peak))
    flow = search.flows(1)
    if finer := correct(flow, flow.adopted(orbit.unknowns, search.flows(0))):
        orbit = finer
    else:
        flow = search.flows(0)
    frames = [flow.state(orbit.unknowns)]
    while not flow.forcing and len(frames) < _FRAMES:
        frames.append(flow.march(frames[-1], scenario.strength, flow.timetable(orbit.period / _FRAMES, orbit.pace)).end)
    steady = search.state
    return CycleState(
        steady.prevalence,
        steady.mean_age_at_infection,
        steady.vector,
        dynamics=flow.dynamics,
        strength=search.guide,
        period=orbit.period,
        frames=tuple(frames),
    )


@dataclass(frozen=True)
class Solution(endemic.Solution):
    """The `Solved` that runs are given: it can also start on a cycle, which takes about a second to find."""

    def of(self, scenario: Scenario) -> "Solution":
        return Solution(scenario)

    def start(self, initial: Endemic) -> tuple[State, Any] | None:
        if initial.origin == "cycle":
            peak = None if initial.near is None else initial.near.prevalence
            if state := _on_cycle(essentials(self.scenario), peak):
                return state, systems.system(self.scenario)
        return super().start(initial)
