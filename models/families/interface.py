"""What a model brings to the solver and the page. Adding one takes a folder, and a line in the catalogue."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..numerics.curves import Array
from ..results import Chart, Claim, Run
from ..scenario.base import Scenario
from ..solver.system import System

Charts = Callable[[Any, float | None], list[Chart]]  # (scenario, the moment of the run to show, if chosen)


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    title: str
    about: str
    paper: str
    equations: tuple[tuple[str, str], ...]  # (LaTeX, what it says in words)
    example: str  # the preset that fills in what another model's scenario lacks
    scenario: type[Scenario]
    system: Callable[[Any, int, float], System]  # (scenario.structure(), level, reach)
    march: Callable[[Any, Array, int], Run]  # (scenario, times for the totals, level); the last time ends the run
    charts: Mapping[str, Charts]  # by topic
    claims: Callable[[Any], list[Claim]]
    strength_means: str = "transmission between people"  # models that agree on this share their strength
    notes: Callable[[Any], list[str]] = field(default=lambda scenario: [])  # assumptions that the page must state
    others: Callable[[Any], dict[str, float]] = field(default=lambda scenario: {})  # further headline numbers
    comparisons: Callable[[Any], dict[str, Scenario]] = field(default=lambda scenario: {})  # branches to overlay


MODELS: dict[str, Model] = {}


def register(*models: Model) -> None:
    for model in models:
        MODELS[model.name] = model
        Scenario.kinds[model.name] = model.scenario
