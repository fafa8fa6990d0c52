"""What a model brings to the solver and the page. Adding one takes a folder, and a line in the catalogue."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, Self, TypeVar

from ..numerics.curves import Array
from ..results import Claim, Run, State, Summary, Threshold
from ..scenario.base import Endemic, Scenario
from ..solver.cycles.dynamics import Dynamics
from ..solver.cycles.grid import OfAge
from ..solver.system import System

ScenarioT = TypeVar("ScenarioT", bound=Scenario)
SystemT = TypeVar("SystemT", bound=System, covariant=True)


class Solved(Protocol[ScenarioT, SystemT]):
    """A scenario with its results, computed when asked for. The analysis hands one to each of a model's functions."""

    @property
    def scenario(self) -> ScenarioT: ...

    def __hash__(self) -> int: ...

    def of(self, scenario: ScenarioT) -> Self:
        """The same for a variation of the scenario."""

    def threshold(self) -> Threshold: ...

    def summary(self) -> Summary: ...

    def linear(self, level: int = 1) -> SystemT:
        """The system on a mesh that suits R0 but not endemic states."""

    def branch(self) -> SystemT:
        """The system on a mesh that suits every strength in the diagram."""

    def endemic(self, thorough: bool = False) -> tuple[tuple[State, ...], SystemT]:
        """The endemic states without their stability, and the system to which their vectors belong."""

    def start(self, initial: Endemic) -> tuple[State, SystemT] | None:
        """The endemic state from which a run starts, if there is one."""


@dataclass(frozen=True, eq=False)
class Model(Generic[ScenarioT, SystemT]):
    name: str
    title: str
    about: str
    paper: str
    equations: tuple[tuple[str, str], ...]  # (LaTeX, what it says in words)
    example: str  # the preset that fills in what another model's scenario lacks
    scenario: type[ScenarioT]
    system: Callable[[ScenarioT, int, float], SystemT]  # (scenario.structure(), level, reach)
    march: Callable[[Solved[ScenarioT, SystemT], Array, int], Run]  # (…, times for the totals, level)
    claims: Callable[[Solved[ScenarioT, SystemT]], list[Claim]]
    strength_means: str = "transmission between people"  # models that agree on this share their strength
    # Assumptions that the page must state; further headline numbers; branches to overlay in the diagram.
    notes: Callable[[Solved[ScenarioT, SystemT]], list[str]] = field(default=lambda solved: [])
    others: Callable[[Solved[ScenarioT, SystemT]], dict[str, float]] = field(default=lambda solved: {})
    comparisons: Callable[[Solved[ScenarioT, SystemT]], dict[str, Scenario]] = field(default=lambda solved: {})
    run_order: int = 2  # of `march`: each level divides its error by 2**run_order
    # The equations in time, where cycles are to be sought: (system, widest element by age, level).
    dynamics: Callable[[SystemT, OfAge, int], Dynamics] | None = None


MODELS: dict[str, Model[Any, Any]] = {}


def register(*models: Model[Any, Any]) -> None:
    for model in models:
        MODELS[model.name] = model
        Scenario.kinds[model.name] = model.scenario
