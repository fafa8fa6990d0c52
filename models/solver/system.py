"""What the solver asks of a model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..numerics.curves import Array
from ..results import Arc, Direction, SpecialPoint, State, Threshold


@dataclass(frozen=True)
class Diagram:
    """A system's branch against strength."""

    direction: Direction
    arcs: tuple[Arc, ...]
    special: tuple[SpecialPoint, ...] = ()
    probes: tuple[tuple[float, State], ...] = ()  # a few (strength, state), away from folds, to check on a finer mesh
    warnings: tuple[str, ...] = ()


class System(ABC):
    """One scenario on one mesh, with the strength left free.

    A model builds it from (scenario, level, reach). Each level must at least halve every step of the discretisation:
    errors are estimated by comparing two levels. `reach` is the largest strength at which states will be asked for.
    Systems are cached and shared between threads, so keep them small and do not change them once built.
    """

    size: int  # nodes times mixing terms, which its memory is in proportion to
    outside_source = False
    # Whether `elasticities` counts that mortality, through the population, changes contacts that are made reciprocal.
    follows_contacts = False

    @property
    def without_season(self) -> "System":
        """The system of the yearly means, where this one's states are theirs. Otherwise itself."""
        return self

    def direction(self) -> Direction:
        """In which the endemic branch leaves the threshold."""
        return "forward"

    @property
    @abstractmethod
    def critical(self) -> float | None:
        """The strength at which R0 = 1, if there is one."""

    @abstractmethod
    def r0(self, strength: float) -> float: ...

    @abstractmethod
    def threshold(self, strength: float) -> Threshold: ...

    @abstractmethod
    def states(self, strength: float, thorough: bool) -> list[State]:
        """Every endemic state. If `thorough`, also look for those that the branch does not lead to."""

    @abstractmethod
    def follow(self, state: State, strength: float) -> State | None:
        """On this mesh, the state that was found on another; None if it is not there."""

    @abstractmethod
    def with_stability(self, state: State, strength: float, many: bool = False) -> State:
        """The state with its stability filled in. `many` asks for enough eigenvalues to draw."""

    def with_verdict(self, state: State, strength: float) -> tuple[State, bool]:
        """The state with at least `stable` and `wave_period`, and whether that is too clear for the mesh to matter."""
        return self.with_stability(state, strength), True

    def is_stable(self, state: State, strength: float) -> bool | None:
        """Override this and `with_verdict` where they are cheaper than the rightmost eigenvalue."""
        return self.with_verdict(state, strength)[0].stable

    @abstractmethod
    def diagram(self, span: tuple[float, float], stability: bool) -> Diagram: ...

    def elasticities(self, strength: float) -> dict[str, tuple[Array, Array]]:
        """By schedule path, (x, density): the schedule times 1 + εφ(x) changes log R0 by ε ∫ density φ dx."""
        raise NotImplementedError

    def shares(self, state: State | None, strength: float, age: Array) -> dict[str, Array]:
        """By compartment, the share of the people of each age who are in it. None is the infection-free state."""
        raise NotImplementedError

    @abstractmethod
    def profiles(self, state: State | None, strength: float, edges: Array) -> dict[str, Array]:
        """Between each edge and the next: "prevalence", and "susceptible" and "force" where the model has them."""

    def force_at(self, state: State, strength: float, age: Array) -> Array:
        """The force of infection λ(a), per year."""
        raise NotImplementedError

    def cases(self, state: State, strength: float) -> tuple[Array, Array]:
        """Ages, and the new infections a year around each, per person in the whole population."""
        raise NotImplementedError
