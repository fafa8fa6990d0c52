"""Systems whose endemic states are steady: the positive fixed points of a map on a short vector."""

import math
from abc import abstractmethod
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..errors import BudgetError, SolverError
from ..numerics.curves import Array
from ..numerics.lazy import lazy
from ..numerics.rounding import LAST_DIGITS, ROUNDING, TINY
from ..results import Arc, Direction, SpecialKind, SpecialPoint, State
from . import continuation, stability
from .continuation import Point
from .system import Diagram, System

_CHORD = 0.05  # the longest straight piece of a drawn branch, as a share of the picture
_UNSEEN = 1e-3  # a share of the highest prevalence that the picture cannot tell from 0
_SHORTEST_CHORD = 1e-4  # in logarithms

# The start of the branch.
_FAINTEST = 1e-6  # with an outside source: the first strength, as a share of the threshold
_START_STEPS = 40  # of Newton's method
_TOO_NEAR = 1e-4  # a state this near the threshold, as a share of the way to the first point, is rounding
_BEYOND = 2  # a branch that was followed to this multiple of a strength is taken to have shown all its states

# The search for branches that the first does not lead to.
_SEARCHES, _FEW_TERMS = (16, 4), 6  # starts, for up to this many mixing terms and for more
_KNOTS, _SCATTER = 5, 2.5  # a start differs from a known state by a random curve, with this spread in logarithms
_SEARCH_STEPS = 14  # of Newton's method
_TRIVIAL, _DISTINCT = 1e-6, 1e-3  # against a known state: the infection-free one, and another one

_GUESSES = 3  # roots that are polished for a verdict or a period
_CLEAR = 0.005  # a root further than this from the axis, per year and per unit of frequency, is so on any mesh
_HALVINGS = 9  # of the step that holds a Hopf point
_PROBES, _AWAY_FROM_FOLDS = 3, 0.2  # states to check on a finer mesh, and the least slope of log strength at them


def _verdict(state: State, loop: stability.Feedback, on_axis: stability.Scan) -> tuple[State, bool]:
    roots = stability.polish(loop, on_axis, _GUESSES)
    period = stability.wave_period(loop, on_axis, roots, state.vector)
    clear = all(abs(root.real) > _CLEAR * (1 + root.imag) for root in roots)
    return replace(state, stable=on_axis.roots_to_the_right == 0, wave_period=period), clear


class SteadySystem(System):
    """A model gives the abstract methods; states, branch, stability and special points follow from them."""

    reach: float

    @abstractmethod
    def image(self, vector: Array, strength: float) -> tuple[Array, Array, Array]:
        """G, ∂G/∂vector and ∂G/∂strength, where endemic states solve vector = G. All of G is ≥ 0."""

    @abstractmethod
    def onset(self) -> Array:
        """The critical eigenvector, so small that about one person in 100,000 is ever infected."""

    @abstractmethod
    def observe(self, vector: Array, strength: float) -> State: ...

    @abstractmethod
    def feedback(self, vector: Array, strength: float) -> stability.Feedback:
        """The loop linearised at a state. Its first coordinates are those of `vector`, and it fades as z → i∞."""

    def direction(self) -> Direction:
        if self.outside_source or not self._path[0]:
            return "none"
        return "backward" if self._path[0][0].tangent[-1] < -ROUNDING else "forward"

    @lazy
    def _path(self) -> tuple[list[Point], bool]:
        if self.outside_source:
            strength = _FAINTEST * min(self.reach, self.critical or math.inf)
            guess = continuation.coordinates(np.abs(self.image(0 * self.onset(), strength)[0]), strength)
            start = continuation.at_strength(self.image, guess, _START_STEPS)
        elif self.critical is None:
            return [], True
        else:
            vector = self.onset()
            guess = continuation.coordinates(vector, self.critical)
            start = continuation.correct(self.image, guess, np.append(vector / vector.max(), 0), _START_STEPS)
        if start is None:
            raise SolverError("The start of the endemic branch could not be found. Let all age groups mix a little.")
        return continuation.trace(self.image, start, self.reach)

    def _gave_up(self, strength: float) -> str:
        points, complete = self._path
        if complete or points[-1].strength > _BEYOND * strength:
            return ""
        return f"The endemic branch could not be followed beyond strength {points[-1].strength:.4g}."

    def states(self, strength: float, thorough: bool) -> list[State]:
        points = self._path[0]
        if reason := self._gave_up(strength):
            raise SolverError(f"{reason} Try a lower strength, or let all age groups mix a little.")
        if not points or (strength == 0 and not self.outside_source):
            return []
        if strength == 0:
            return [self.observe(points[0].vector, 0.0)]
        found = continuation.crossings(self.image, points, strength) + self._before_path(strength)
        if thorough:
            found += [point for path in self._far for point in continuation.crossings(self.image, path, strength)]
            loops = self._detached(found, strength)
            found += [point for path in loops for point in continuation.crossings(self.image, path, strength)]
        return [self.observe(point.vector, strength) for point in found]

    def _before_path(self, strength: float) -> list[Point]:
        """The state between the very start of the branch and the path's first point, if that is where it is."""
        first = self._path[0][0]
        origin = 0.0 if self.outside_source else self.critical or 0.0
        share = (strength - origin) / ((first.strength - origin) or math.inf)
        if not _TOO_NEAR * (not self.outside_source) < share <= 1:
            return []
        guess = continuation.coordinates(first.vector * (1 if self.outside_source else share), strength)
        return [continuation.at_strength(self.image, guess) or Point(guess, first.tangent)]

    @lazy
    def _far(self) -> list[list[Point]]:
        """Pieces of branch that come in from beyond the reach."""
        strength = self.reach / _BEYOND
        return self._detached(continuation.crossings(self.image, self._path[0], strength), strength)

    def _detached(self, known: list[Point], strength: float) -> list[list[Point]]:
        """Branches that the first does not lead to. Only Newton's method from scattered starts can find them."""
        size = len(known[0].x) - 1 if known else 0
        found, paths, random = list(known), [], np.random.default_rng(0)
        knots = np.linspace(0, size - 1, min(size, _KNOTS))
        for _ in range(0 if size < 2 else _SEARCHES[size > _FEW_TERMS]):
            scatter = np.interp(np.arange(size), knots, random.normal(0, _SCATTER, len(knots)))
            point = continuation.at_strength(self.image, known[0].x + np.append(scatter, 0), _SEARCH_STEPS)
            if point is None or point.vector.max() < _TRIVIAL * known[0].vector.max():
                continue
            if all(np.abs(point.vector - other.vector).max() > _DISTINCT * other.vector.max() for other in found):
                paths.append(continuation.trace_through(self.image, point, self.reach))
                found += [point, *continuation.crossings(self.image, paths[-1], strength)]
        return paths

    def follow(self, state: State, strength: float) -> State | None:
        if strength == 0:
            return self.observe(state.vector, 0.0)
        point = continuation.at_strength(self.image, np.log(np.append(state.vector, strength)))
        return self.observe(point.vector, strength) if point else None

    def is_stable(self, state: State, strength: float) -> bool | None:
        return stability.scan(self.feedback(state.vector, strength)).roots_to_the_right == 0

    def with_verdict(self, state: State, strength: float) -> tuple[State, bool]:
        loop = self.feedback(state.vector, strength)
        return _verdict(state, loop, stability.scan(loop))

    def with_stability(self, state: State, strength: float, many: bool = False) -> State:
        loop = self.feedback(state.vector, strength)
        on_axis = stability.scan(loop)
        state = _verdict(state, loop, on_axis)[0]
        if np.abs(on_axis.values - 1).max() < LAST_DIGITS:
            return state  # without feedback a disturbance just ages out, and there is no eigenvalue
        try:
            roots = stability.rightmost(loop, on_axis)
        except BudgetError:
            raise
        except SolverError:
            return state
        roots = stability.more_roots(loop, roots) if many else roots
        return replace(state, eigenvalue=roots[0], eigenvalues=tuple(roots))

    def diagram(self, span: tuple[float, float], stability: bool) -> Diagram:
        main = self._draw(self._path[0], span, stability)
        parts = [main, *(self._draw(path, span, stability) for path in (self._far if stability else ()))]
        special = (point for part in parts for point in part.special if span[0] <= point.value <= span[1])
        warnings = {self._gave_up(span[1]), *(warning for part in parts for warning in part.warnings)} - {""}
        arcs = tuple(arc for part in parts for arc in part.arcs)
        ordered = tuple(sorted(special, key=lambda point: point.value))
        return Diagram(self.direction(), arcs, ordered, main.probes, tuple(sorted(warnings)))

    def _draw(self, path: list[Point], span: tuple[float, float], stability: bool) -> Diagram:
        points, states = self._drawn(path, span)
        if not points:
            return Diagram("none", ())
        special = [
            self._special("fold", point, before, after)
            for before, point, after in zip(points, points[1:], points[2:], strict=False)
            if point.fold
        ]
        warnings = []
        stable = np.full(len(points), np.nan)
        if stability:
            counts = self._unstable_counts(points, states)
            stable = np.where(np.isnan(counts), np.nan, counts == 0)
            if np.isnan(counts).any():
                warnings.append("Stability could not be decided on part of the branch.")
            for k in np.flatnonzero(np.abs(np.diff(counts)) >= 2):
                special += self._hopfs(points[k], points[k + 1], counts[k], counts[k + 1])
        rows = [
            (p.strength, s.prevalence, s.mean_age_at_infection, flag)
            for p, s, flag in zip(points, states, stable, strict=True)
        ]
        if path is self._path[0]:
            rows.insert(0, (0.0, *rows[0][1:]) if self.outside_source else (self.critical or 0.0, 0.0, *rows[0][2:]))
        regular = [
            (p.strength, s)
            for p, s in zip(points, states, strict=True)
            if abs(p.tangent[-1]) > _AWAY_FROM_FOLDS and p.strength <= span[1]
        ]
        probes = tuple(regular[:: -max(1, len(regular) // _PROBES)])
        return Diagram("none", (Arc(*np.array(rows).T),), tuple(special), probes, tuple(warnings))

    def _drawn(self, path: list[Point], span: tuple[float, float]) -> tuple[list[Point], list[State]]:
        """The path as far as it is in the span, with enough points to look smooth."""
        inside = [k for k, point in enumerate(path) if point.strength <= span[1]]
        if not inside:
            return [], []
        pending = [
            (point, self.observe(point.vector, point.strength))
            for point in path[max(inside[0] - 1, 0) : inside[-1] + 2]
        ][::-1]
        tops = np.max([[state.prevalence, state.mean_age_at_infection] for _, state in pending], axis=0)
        scales = np.array([span[1] - span[0], *tops]) + TINY
        done = [pending.pop()]
        while pending:
            (first, early), (second, late) = done[-1], pending[-1]
            change = np.array(
                [
                    second.strength - first.strength,
                    late.prevalence - early.prevalence,
                    late.mean_age_at_infection - early.mean_age_at_infection,
                ]
            )
            shown = min(first.strength, second.strength) < span[1] and max(first.strength, second.strength) > span[0]
            if shown and np.abs(change / scales).max() > _CHORD and np.abs(second.x - first.x).max() > _SHORTEST_CHORD:
                middle = continuation.between(self.image, first, second, 0.5, rough=True)
                pending.append((middle, self.observe(middle.vector, middle.strength)))
            else:
                done.append(pending.pop())
        return [point for point, _ in done], [state for _, state in done]

    def _scan(self, point: Point) -> stability.Scan:
        return stability.scan(self.feedback(point.vector, point.strength))

    def _unstable_counts(self, points: list[Point], states: list[State]) -> Array:
        """The number of growing modes at each point. Points that cannot be told apart in the picture share one."""
        counts = np.full(len(points), np.nan)
        top = max(state.prevalence for state in states)
        for k in reversed(range(len(points))):
            if k + 1 < len(points) and (points[k].fold or states[k + 1].prevalence < _UNSEEN * top):
                counts[k] = counts[k + 1]
                continue
            try:
                counts[k] = self._scan(points[k]).roots_to_the_right
            except BudgetError:
                raise
            except SolverError:
                continue
        # A fold has an eigenvalue at zero, so it may count with either side; the stable line is drawn up to it.
        for k in (k for k, point in enumerate(points[:-1]) if point.fold):
            counts[k] = min(counts[k - 1], counts[k + 1]) if abs(counts[k - 1] - counts[k + 1]) == 1 else counts[k]
        return counts

    def _hopfs(
        self, first: Point, second: Point, early: float, late: float, depth: int = _HALVINGS
    ) -> list[SpecialPoint]:
        """Bisects to where a pair of eigenvalues crosses the axis."""
        middle = continuation.between(self.image, first, second, 0.5)
        line = self._scan(middle)
        if depth:
            halves = pairwise([(first, early), (middle, line.roots_to_the_right), (second, late)])
            return [hopf for (a, m), (b, n) in halves if abs(m - n) >= 2 for hopf in self._hopfs(a, b, m, n, depth - 1)]
        roots = stability.polish(self.feedback(middle.vector, middle.strength), line, _GUESSES)
        crossing = min((root for root in roots if root.imag > 0), key=lambda root: abs(root.real), default=None)
        point = self._special("hopf", middle, first, second)
        return [replace(point, period=2 * math.pi / crossing.imag) if crossing else replace(point, refined=False)]

    def _special(self, kind: SpecialKind, point: Point, before: Point, after: Point) -> SpecialPoint:
        state = self.observe(point.vector, point.strength)
        near = before.strength, point.strength, after.strength
        r0 = self.r0(point.strength)
        return SpecialPoint(
            kind, point.strength, state.prevalence, state.mean_age_at_infection, r0, (min(near), max(near)), True
        )
