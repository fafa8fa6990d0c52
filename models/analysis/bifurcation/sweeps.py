"""The bifurcation diagram against any parameter.

Against strength it is one continuation. Against anything else, all states are found at a row of values, the row is
bisected wherever their number or stability changes, and neighbours are joined.
"""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...results import Arc, Branch, SpecialKind, SpecialPoint, State
from ...scenario.base import STRENGTH, Scenario
from .. import systems
from ..parameters.variable import Parameter, parameter
from .branches import against_strength, bistable_ranges
from .regimes import Outcome, outcome

_VALUES = 21
_HALVINGS = 8
Column = tuple[float, Outcome]
_STEEP = 0.15  # of the highest prevalence: a larger change between two columns gets another between them


def branch(scenario: Scenario, *, stability: bool = True) -> Branch:
    """The bifurcation diagram: the endemic states along the scenario's `sweep`.

    Args:
        scenario: Any model's. Its `sweep` names the parameter and the range; left out, it is the strength, from 0 to
            beyond both the threshold and the scenario's own.
        stability: Without it the diagram is quicker, and has no Hopf points.

    Returns:
        A `Branch`. Its `arcs` give prevalence (a share) and the mean age at infection (years) at each `value` of the
        parameter, in that parameter's units. `special` has the folds and Hopf points. For cycles, see `cycle_branches`.

    Example:
        >>> found = branch(example("hiv-persisting"))
        >>> found.direction, found.special[0].kind
        ('backward', 'fold')
    """
    if scenario.sweep.parameter == STRENGTH:
        return against_strength(scenario, stability)
    varied = parameter(scenario, scenario.sweep.parameter)
    span = varied.within(scenario.sweep.start, scenario.sweep.to)
    judged = stability and not scenario.averaged  # the stability of yearly means says nothing of the seasons' cycle
    return replace(_against(scenario.bare(), varied, span, judged), scenario=scenario)


def _columns(scenario: Scenario, varied: Parameter, span: tuple[float, float], stability: bool) -> list[Column]:
    def column(value: float) -> Column:
        return value, outcome(lambda: varied.apply(scenario, value), stability)

    def kind(found: Outcome) -> tuple[bool, list[bool | None]]:
        return (found.r0 or 0) > 1, [state.stable for state in found.states]

    def between(left: Column, right: Column, depth: int) -> list[Column]:
        if depth == 0 or "unknown" in (left[1].regime, right[1].regime):
            return []
        steep = any(
            abs(a.prevalence - b.prevalence) > _STEEP * top
            for a, b in zip(left[1].states, right[1].states, strict=False)
        )
        if kind(left[1]) == kind(right[1]) and not (steep and depth > _HALVINGS - 3):
            return []
        middle = column((left[0] + right[0]) / 2)
        return [*between(left, middle, depth - 1), middle, *between(middle, right, depth - 1)]

    row = [column(value) for value in np.linspace(*span, _VALUES).tolist()]
    top = max((state.prevalence for _, found in row for state in found.states), default=0)
    return [row[0], *(each for left, right in pairwise(row) for each in (*between(left, right, _HALVINGS), right))]


@dataclass
class _Joiner:
    """Joins the states of successive columns into tracks, and notes what happens between them."""

    scenario: Scenario
    varied: Parameter
    tracks: list[list[tuple[float, State]]] = field(default_factory=list)
    special: list[SpecialPoint] = field(default_factory=list)

    def start(self, value: float, state: State) -> list[tuple[float, State]]:
        self.tracks.append([(value, state)])
        return self.tracks[-1]

    def mark(self, kind: SpecialKind, left: Column, right: Column, state: State, period: float | None = None) -> None:
        r0, value = ((left[1].r0 or 0) + (right[1].r0 or 0)) / 2, (left[0] + right[0]) / 2
        refined = kind == "fold" or period is not None
        self.special.append(
            SpecialPoint(
                kind, value, state.prevalence, state.mean_age_at_infection, r0, (left[0], right[0]), refined, period
            )
        )

    def join(self, columns: list[Column]) -> None:
        live = [self.start(columns[0][0], state) for state in columns[0][1].states]
        for left, right in pairwise(columns):
            before, after = left[1].states, right[1].states
            pairs = dict(enumerate(range(len(after)))) if len(before) == len(after) else _nearest(before, after)
            for new, old in pairs.items():
                live[old].append((right[0], after[new]))
                if {before[old].stable, after[new].stable} == {True, False}:
                    self.hopf(left, right, after[new])
            ended = [track for old, track in enumerate(live) if old not in pairs.values()]
            live = [
                live[pairs[new]] if new in pairs else self.start(right[0], state) for new, state in enumerate(after)
            ]
            loose = ended or [track for new, track in enumerate(live) if new not in pairs]
            if len(loose) == 2 and "unknown" not in (left[1].regime, right[1].regime):
                self.fold(left, right, loose, bool(ended))

    def fold(self, left: Column, right: Column, loose: list[list[tuple[float, State]]], ending: bool) -> None:
        first, second = (track[-1][1] for track in loose)
        tip = replace(
            first,
            prevalence=(first.prevalence + second.prevalence) / 2,
            mean_age_at_infection=(first.mean_age_at_infection + second.mean_age_at_infection) / 2,
        )
        self.mark("fold", left, right, tip)
        for track in loose:
            track.insert(
                len(track) if ending else 0, (self.special[-1].value, replace(tip, stable=track[-1][1].stable))
            )

    def hopf(self, left: Column, right: Column, state: State) -> None:
        there = self.varied.apply(self.scenario, right[0])
        root = systems.system(there).with_stability(state, there.strength).eigenvalue
        if root is None or root.imag > 0:
            self.mark("hopf", left, right, state, None if root is None else 2 * np.pi / root.imag)


def _nearest(before: tuple[State, ...], after: tuple[State, ...]) -> dict[int, int]:
    distances = np.array([[systems.state_change(old, new) for old in before] for new in after])
    return dict(zip(*linear_sum_assignment(distances.reshape(len(after), len(before))), strict=True))


def _arc(track: list[tuple[float, State]]) -> Arc:
    rows = [(value, state.prevalence, state.mean_age_at_infection, state.stable) for value, state in track]
    cycles = np.array([state.cycle for _, state in track if state.cycle])
    value, prevalence, mean_age, stable = np.array(rows, dtype=float).T
    return Arc(value, prevalence, mean_age, stable, (cycles[:, 0], cycles[:, 1]) if len(cycles) == len(rows) else None)


@lru_cache(maxsize=16)
def _against(scenario: Scenario, varied: Parameter, span: tuple[float, float], stability: bool) -> Branch:
    columns = _columns(scenario, varied, span, stability)
    joiner = _Joiner(scenario, varied)
    joiner.join(columns)
    arcs = tuple(_arc(track) for track in joiner.tracks)
    known = [(value, found.r0) for value, found in columns if found.r0 is not None]
    thresholds = tuple(a + (b - a) * (1 - r) / (s - r) for (a, r), (b, s) in pairwise(known) if (r > 1) != (s > 1))
    free: tuple[tuple[float, float, bool], ...] = ()
    if known and not systems.linear_system(varied.apply(scenario, known[-1][0])).outside_source:
        edges = pairwise((known[0][0], *thresholds, known[-1][0]))
        free = tuple((a, b, (known[0][1] > 1) == bool(k % 2)) for k, (a, b) in enumerate(edges))
    gaps = [(value, found.reason) for value, found in columns if found.r0 is None]
    return Branch(
        scenario,
        varied.path,
        varied.label,
        span,
        varied.value,
        against_strength(scenario, False).direction,
        arcs,
        thresholds,
        free,
        tuple(joiner.special),
        bistable_ranges(arcs, free, span),
        tuple(
            f"The diagram has no result at {len(gaps)} values, such as {value:.4g}. {why}" for value, why in gaps[:1]
        ),
    )
