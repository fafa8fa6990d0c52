"""What `uncertainty` returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...numerics.curves import Array
from ...scenario.base import Scenario
from ...tabular import Tabular


@dataclass(frozen=True)
class Driver:
    """`share` is of the variance of a result's ranks. Shares overlap where ranges are correlated."""

    path: str
    name: str
    share: float
    correlation: float  # of ranks, with the parameter's value


@dataclass(frozen=True, repr=False)
class Interval(Tabular):
    """The middle 95% of the `draws` that have this number. An end is infinite where no coverage suffices."""

    low: float
    median: float
    high: float
    own: float | None  # the scenario's, as it stands
    draws: int
    drivers: tuple[Driver, ...]  # the largest first; none if the draws do not differ


@dataclass(frozen=True, eq=False, repr=False)
class Band(Tabular):
    """The middle 95% of the draws at each `x` by itself, so no draw need follow an edge."""

    x: Array  # years of age or of the run, or days of an outbreak; for attack rates, the age at which each band starts
    own: Array  # the scenario's curve, as it stands
    low: Array
    high: Array


@dataclass(frozen=True)
class Count:
    """How the draws of one part went. `flags` has how many of those solved were, say, "eliminated"."""

    tried: int
    solved: int
    flags: dict[str, int]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Draws(Tabular):
    """A column for each range and each result, with a value for each draw. NaN where a draw has none."""

    columns: dict[str, Array]


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Tabular):
    """`intervals`, `bands` and `sample` each have a `to_frame` of their own."""

    scenario: Scenario
    draws: int
    seed: int
    intervals: dict[str, Interval]
    bands: dict[str, Band]
    counts: dict[str, Count]  # by part
    sample: Draws
    notes: tuple[str, ...]
    range_warnings: tuple[str, ...]  # those of `warnings` that touch every part

    @property
    def eliminated(self) -> float | None:
        """The share of the solved draws that have no endemic state, and in which a few cases die out."""
        count = self.counts.get("endemic")
        return count.flags["eliminated"] / count.solved if count and count.solved else None

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.range_warnings, *(text for count in self.counts.values() for text in count.warnings))

    def _highlights(self) -> Iterator[tuple[str, Any]]:
        yield "draws", self.draws
        yield "eliminated", self.eliminated
        for name in ("r0", "critical_coverage", "attack_rate"):
            if found := self.intervals.get(name):
                yield name, (found.low, found.high)
