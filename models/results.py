"""What the solver returns. Results are shared through caches, so leave their arrays unchanged.

An `error` is an estimate of relative error, from a second computation on another mesh. `warnings` say what the solver
cannot stand behind and must be shown with the numbers; `notes` are assumptions and remarks.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from .numerics.curves import Array
from .scenario.base import Scenario
from .tabular import Tabular

Direction = Literal["forward", "backward", "none"]
SpecialKind = Literal["fold", "hopf"]

# Within this of 1, a reproduction number cannot be told from the threshold, nor its endemic state from none.
ON_THE_EDGE = 1e-4


@dataclass(frozen=True, repr=False)
class Threshold(Tabular):
    """Invasion of the infection-free population."""

    r0: float
    growth_rate: float | None  # None where infection cannot pass on at all
    strength: float | None  # at which R0 = 1; None where no strength gets there
    type_r: float | None = None  # only where it can differ from R0
    population_growth: float = 0.0
    others: dict[str, float] = field(default_factory=dict)  # the model's further numbers, by label
    error: float = 0.0
    r0_unvaccinated: float | None = None  # `r0` is with the scenario's vaccination


@dataclass(frozen=True, eq=False, repr=False)
class State(Tabular):
    """An endemic state. If it is periodic, `prevalence` is its mean and `cycle` its (lowest, highest)."""

    prevalence: float
    mean_age_at_infection: float
    vector: Array = field(repr=False)  # the solver's own coordinates
    cycle: tuple[float, float] | None = None
    stable: bool | None = None  # None: not decided
    eigenvalue: complex | None = None  # the rightmost, with imaginary part ≥ 0
    eigenvalues: tuple[complex, ...] = ()  # the rightmost few, one of each conjugate pair
    wave_period: float | None = None  # years between epidemics, from the mode that shows most in prevalence
    error: float = 0.0
    incidence: float | None = None  # new infections a year per person


@dataclass(frozen=True, repr=False)
class Summary(Tabular):
    scenario: Scenario
    threshold: Threshold
    states: tuple[State, ...]  # by rising prevalence
    outside_source: bool  # then there is no infection-free state and no threshold
    sentence: str  # what happens, in plain words
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def _highlights(self) -> Iterator[tuple[str, Any]]:
        yield "r0", self.threshold.r0
        if self.threshold.r0_unvaccinated != self.threshold.r0:
            yield "r0_unvaccinated", self.threshold.r0_unvaccinated
        yield "states", len(self.states)
        if len(self.states) == 1:
            yield from self.states[0]._highlights()


@dataclass(frozen=True, eq=False)
class Arc:
    """Endemic states joined up in order; `value` is the swept parameter."""

    value: Array
    prevalence: Array
    mean_age_at_infection: Array
    stable: Array  # 1, 0, or NaN where not decided
    cycle: tuple[Array, Array] | None = None
    label: str = ""  # set on an arc that is there for comparison, not this scenario's own


@dataclass(frozen=True)
class SpecialPoint:
    kind: SpecialKind
    value: float
    prevalence: float
    mean_age_at_infection: float
    r0: float
    bracket: tuple[float, float]
    refined: bool
    period: float | None = None


@dataclass(frozen=True, repr=False)
class Branch(Tabular):
    """The bifurcation diagram. Arcs may run a little outside `span`."""

    scenario: Scenario
    parameter: str
    label: str
    span: tuple[float, float]
    current: float
    direction: Direction
    arcs: tuple[Arc, ...]
    thresholds: tuple[float, ...]  # values at which R0 = 1
    infection_free: tuple[tuple[float, float, bool], ...]  # (from, to, stable); empty with an outside source
    special: tuple[SpecialPoint, ...] = ()  # by rising value
    bistable: tuple[tuple[float, float], ...] = ()  # where the outcome depends on the start
    warnings: tuple[str, ...] = ()
    # Against strength: (strengths, R0 without vaccination at each), both rising, to interpolate in.
    r0_scale: tuple[Array, Array] | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Run(Tabular):
    """The solution in time.

    `totals` are for the whole population, at `times`. `surfaces` are (ages, surface_times) arrays of means over the
    cells with those centres, so no brief epidemic falls between columns. Both have "prevalence", "incidence" (per
    person and year) and "susceptible", and whichever of "immune", "recovered", "vaccinated" or others the model has.
    """

    scenario: Scenario
    times: Array
    ages: Array
    surface_times: Array
    surfaces: dict[str, Array]
    totals: dict[str, Array]
    error: float = 0.0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Series:
    """`role` picks the colour: a key of `Run.totals` or "" for any. `band` is (low, high) around y."""

    name: str
    x: Array
    y: Array
    role: str = ""
    style: Literal["line", "dashed", "points", "bars", "area"] = "line"
    band: tuple[Array, Array] | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """Numbers to draw: some `series`, or a map `z` of shape (len(y), len(x)). Labels carry their units."""

    key: str
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...] = ()
    x: Array | None = None
    y: Array | None = None
    z: Array | None = None
    z_label: str = ""
    caption: str = ""  # a sentence or two; also the figure's text summary
    at_time: float | None = None  # set where the chart shows one moment of the run, which the user may choose
    x_range: tuple[float, float] | None = None  # the span to show first


@dataclass(frozen=True)
class Claim:
    """A sufficient condition from a paper. "does not hold" never means that the opposite is true."""

    claim: str
    condition: str
    source: str  # the paper's own number
    status: Literal["holds", "does not hold", "does not apply"]
    evidence: str  # the condition's numbers, or why it does not apply
    computed: str
    agrees: bool | None = None  # where the condition holds: whether the computed result is as claimed
