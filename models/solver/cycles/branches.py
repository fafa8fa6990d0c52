"""Periodic solutions along the strength, by pseudo-arclength continuation, through folds and period doublings.

The work is a queue of short jobs. A `Progress` holds the queue and the results so far as plain numbers, so that a
browser can carry it from one request to the next.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field
from scipy.optimize import brentq

from ...numerics.curves import Array
from ...numerics.rounding import LAST_DIGITS, ROUNDING, TINY
from .attractor import LONGEST, Found
from .flow import Flow, LostError
from .shooting import PERIOD, PHASES, STRENGTH, Orbit, Plane, Spectrum, correct, place_and_tangent, spectrum, unit

Kind = Literal["doubling", "fold"]
_EDGES: dict[Kind, float] = {"doubling": -1.0, "fold": 1.0}  # what a multiplier passes there

FIRST_STEP = 0.15
_SHORTEST_STEP, _LONGEST_STEP = 0.003, 1.5
_SURE_STEP = 0.05  # too short to leap to another branch
_SLACK = 50  # on Newton's tolerance, for each unit of the step
_BEND = 0.2  # the correction, as a share of the step, that steps are sized for
_REFUSED, _REFUSED_AT_FIRST = 0.6, 2.4  # the first step makes up, too, for how roughly its bifurcation is known
_RETREAT = 2.5  # divides a step that was refused
_RESIZING = 0.6, 2.0  # the least and the most by which one that was accepted is multiplied
_STRETCH = 1.2  # a step may be this much longer so as to end at the edge of the picture
_ACROSS = 16  # the fewest steps across the picture
_MOST_POINTS = 80  # on one branch
_MOST_BRANCHES = 12
_ALIKE = FIRST_STEP  # halves of a cycle that are this close, and closing, are about to meet
_REJOINED = 0.2  # in the logarithms of strength and period: a bifurcation this near is the one that was reached
_PASSED = 0.05  # likewise, for one that a step went through
_FADED = 0.02  # a branch ends when mean prevalence falls to this share of its first value
# Without a season, a branch ends where prevalence falls below this, far under one case on Earth. Deeper troughs only
# lengthen the period, and the work with it.
TOO_DEEP = 1e-12
_LOCATED = 4e-3  # of a step
_NEIGHBOURHOOD = 0.08  # of a step: where a bifurcation is first looked for on the finer grid

Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=2)]
_WIDE_BRACKET = (-0.5, 1.5)  # of a step: the finer grid may move a special point into the next one


class _Plain(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")


class Row(_Plain):
    """One cycle on a branch. `stable` holds from here to the next row."""

    strength: Positive
    period: Positive
    mean: Share
    low: Share
    high: Share
    stable: bool | None = None

    @classmethod
    def of(cls, orbit: Orbit, stable: bool | None = None) -> "Row":
        mean, low, high = orbit.levels
        return cls(strength=orbit.strength, period=orbit.period, mean=mean, low=low, high=high, stable=stable)


class Line(_Plain):
    """A branch. Its cycles last `turns` seasons, or turns of the cycle that it doubled from."""

    turns: Annotated[int, Field(ge=1, le=LONGEST)]
    rows: Annotated[list[Row], Field(min_length=1, max_length=4 * _MOST_POINTS)]
    complete: bool = True
    error: float = 0.0  # at its widest swing, from a finer grid


class Event(_Plain):
    kind: Kind
    at: Row
    error: float | None = None  # in the strength, from a finer grid; None if that has not confirmed it


class Follow(_Plain):
    """A job: one more step along `line`. `budding` is set while `last` is the bifurcation that it sets out from."""

    line: Line
    last: list[float]
    direction: list[float]  # the branch's tangent there
    chord: float = 0.0  # the length of the last step
    curvature: list[float] = []  # half the second derivative along the branch
    step: Positive = FIRST_STEP
    budding: bool = True
    margins: dict[Kind, float] = {}
    largest_gap: float = 0.0  # between the two halves of a cycle
    widest: list[float] = []  # the place of the cycle that swings most

    def aim(self, step: Array) -> None:
        """After this step, takes the tangent and curvature from a parabola through the last three points."""
        chord, secant = float(np.linalg.norm(step)), _normalised(step)
        earlier = np.array(self.direction) - self.chord * np.array(self.curvature or 0.0)
        curvature = (secant - earlier) / (chord + self.chord)
        self.direction = _normalised(secant + chord * curvature).tolist()
        self.chord, self.curvature = chord, curvature.tolist()


class Locate(_Plain):
    """A job: find a bifurcation between two points. With a `fraction` it is known, and is to be confirmed."""

    kind: Kind
    turns: Annotated[int, Field(ge=1, le=LONGEST)]
    before: list[float]
    after: list[float]
    fraction: float | None = None
    event: Annotated[int, Field(ge=0)] = 0


class Check(_Plain):
    """A job: compare one point of a finished line with the finer grid."""

    line: Annotated[int, Field(ge=0)]
    at: list[float]


class Progress(_Plain):
    jobs: Annotated[list[Follow | Locate | Check], Field(max_length=200)] = []
    lines: Annotated[list[Line], Field(max_length=200)] = []
    events: Annotated[list[Event], Field(max_length=200)] = []
    steps: Annotated[int, Field(ge=0)] = 0

    def fits(self, flow: Flow) -> bool:
        """Whether the jobs can be done on this flow. They may have come from a browser."""
        return all(self._fits(job, PHASES + flow.size - PERIOD) for job in self.jobs)

    def _fits(self, job: Follow | Locate | Check, size: int) -> bool:
        if isinstance(job, Check):
            return len(job.at) == size and job.line < len(self.lines)
        if isinstance(job, Locate):
            return len(job.before) == len(job.after) == size and (job.fraction is None or job.event < len(self.events))
        optional = {len(job.widest), len(job.curvature)} <= {0, size}
        return optional and len(job.last) == len(job.direction) == size


def sprout(
    flow: Flow, turns: int, unknowns: Array, direction: Array, row: Row, known: Spectrum | None = None
) -> Follow:
    """A new branch: from a bifurcation, or from an ordinary cycle whose multipliers are `known`."""
    pace = flow.explore(flow.state(unknowns), row.strength, row.period)[1]
    place, direction = place_and_tangent(flow, unknowns, direction, pace)
    return Follow(
        line=Line(turns=turns, rows=[row]),
        last=place.tolist(),
        direction=_normalised(direction).tolist(),
        budding=known is None,
        margins={} if known is None else _margins(known),
    )


def _margins(found: Spectrum) -> dict[Kind, float]:
    return {kind: found.margin(edge) for kind, edge in _EDGES.items()}


def _normalised(vector: Array) -> Array:
    return vector / (np.linalg.norm(vector) or 1)


@dataclass(eq=False)
class Tracer:
    """Does the jobs. `flows` gives the flow at level 0, on which branches are followed, or 1, which checks them."""

    flows: Callable[[int], Flow]
    span: tuple[float, float]
    progress: Progress
    confirming: bool = True  # whether bifurcations are found again on the finer grid
    chords: list[tuple[Array, Array]] = field(default_factory=list)  # the steps that this instance took

    def work(self) -> None:
        """One job, or one step of it."""
        job = self.progress.jobs[0]
        if isinstance(job, Follow):
            self._follow(job)
        else:
            if isinstance(job, Check):
                self._check(job)
            else:
                self._locate(job)
            self._drop(job)
        self.progress.steps += 1

    def give_up(self) -> None:
        """Abandons the job in hand, which is too long to do."""
        job = self.progress.jobs[0]
        if isinstance(job, Follow):
            job.widest = []
            self._finish(job, complete=False)
        else:
            self._drop(job)

    def _drop(self, job: Follow | Locate | Check) -> None:
        self.progress.jobs = [other for other in self.progress.jobs if other is not job]

    def _finish(self, job: Follow, complete: bool = True) -> None:
        self._drop(job)
        job.line.complete = complete
        if job.widest:
            self.progress.jobs.append(Check(line=len(self.progress.lines), at=job.widest))
        self.progress.lines.append(job.line)

    def _step(self, job: Follow) -> tuple[Orbit | None, float, bool]:
        """The next cycle, how far it was from the prediction as a share of the step, and whether it is at the edge."""
        last, direction = np.array(job.last), np.array(job.direction)
        strength, rise = math.exp(last[STRENGTH]), direction[STRENGTH]
        job.step = min(
            job.step, math.log1p((self.span[1] - self.span[0]) / _ACROSS / strength) / (abs(rise) + LAST_DIGITS)
        )
        edge = self.span[1] if rise > 0 else self.span[0]
        room = math.log(edge / strength) / rise if edge > 0 and rise else math.inf
        at_edge = 0 < room < _STRETCH * job.step
        step = room if at_edge else job.step
        guess = last + step * direction + step * min(step, 2 * job.chord) * np.array(job.curvature or 0.0)
        if at_edge:
            guess[STRENGTH] = math.log(edge)
        plane = None if at_edge else Plane(guess, direction, last)
        orbit = correct(self.flows(0), guess[PHASES:], plane, max(_SLACK * min(job.step, 2 * FIRST_STEP), 1))
        bend = float(np.linalg.norm(orbit.place - guess)) / job.step if orbit else math.inf
        return orbit, bend, at_edge

    def _follow(self, job: Follow) -> None:
        flow, rows = self.flows(0), job.line.rows
        orbit, bend, at_edge = self._step(job)
        if orbit is None or bend > (_REFUSED_AT_FIRST if job.budding else _REFUSED):
            if orbit and job.step < _SURE_STEP and not job.budding:  # so it is the tangent that is wrong
                job.direction, job.curvature = _normalised(orbit.place - job.last).tolist(), []
                job.chord = 0.0
            job.step /= _RETREAT
            if job.step < _SHORTEST_STEP:
                self._finish(job, complete=False)
            return
        job.step = min(_LONGEST_STEP, job.step * float(np.clip(_BEND / (bend + ROUNDING), *_RESIZING)))
        if (job.line.turns > 1 or not flow.forcing) and self._has_returned(job, orbit):
            self._rejoin(job)
            return
        self._record(job, orbit)
        outside = not self.span[0] <= orbit.strength <= self.span[1]
        if at_edge or outside or rows[-1].mean < _FADED * max(rows[0].mean, rows[1].mean):
            self._finish(job)
        elif len(rows) >= _MOST_POINTS or (not flow.forcing and rows[-1].low < TOO_DEEP):
            self._finish(job, complete=False)

    def _has_returned(self, job: Follow, orbit: Orbit) -> bool:
        """Whether the two halves of the cycle have become alike again, as they were where the branch set out."""
        before, now = (np.subtract(*np.split(np.array(place[:PHASES]), 2)) for place in (job.last, orbit.place))
        size = float(np.linalg.norm(now))
        job.largest_gap = max(job.largest_gap, size)
        if job.budding:
            return False
        if size < np.linalg.norm(before):
            job.step = min(job.step, max(size, job.largest_gap / 3) / 2)  # so as not to leap over the end
            if size < min(_ALIKE, job.largest_gap / 3):
                return True
        # A step can also pass through the end, and come out on the branch that it came along.
        rebounded = np.linalg.norm(before) < min(size, job.largest_gap / 3) and self._bud_within(job, _PASSED)
        return bool(now @ before < 0 or rebounded)

    def _bud_within(self, job: Follow, reach: float) -> Follow | None:
        """The branch, not yet begun, whose bifurcation is nearest to this one's last cycle."""
        last = job.line.rows[-1]

        def distance(other: Follow) -> float:
            row = other.line.rows[0]
            return abs(math.log(row.strength / last.strength)) + abs(math.log(row.period / last.period))

        waiting = [each for each in self.progress.jobs if isinstance(each, Follow) and each.budding]
        return min((each for each in waiting if distance(each) < reach), key=distance, default=None)

    def _rejoin(self, job: Follow) -> None:
        """Ends the branch at the bifurcation that it has reached, which then needs no branch of its own."""
        if end := self._bud_within(job, _REJOINED):
            job.line.rows.append(end.line.rows[0].model_copy(update={"stable": job.line.rows[-1].stable}))
            self._drop(end)
        self._finish(job)

    def _record(self, job: Follow, orbit: Orbit) -> None:
        found, rows, last = spectrum(self.flows(0), orbit.unknowns, orbit.pace), job.line.rows, np.array(job.last)
        row, margins = Row.of(orbit, found.stable), _margins(found)
        if job.budding:
            rows[0].stable = found.stable
        for kind, before in job.margins.items():
            if before * margins[kind] < 0:
                pending = Locate(kind=kind, turns=job.line.turns, before=job.last, after=orbit.place.tolist())
                self.progress.jobs.insert(0, pending)
        if not job.widest or row.high / row.low > max(each.high / max(each.low, TINY) for each in rows):
            job.widest = orbit.place.tolist()
        rows.append(row)
        self.chords.append((last[PHASES:], orbit.unknowns))
        job.aim(orbit.place - last)
        job.last, job.margins, job.budding = orbit.place.tolist(), margins, False

    def _locate(self, job: Locate) -> None:
        coarse, ends = self.flows(0), (np.array(job.before), np.array(job.after))
        if job.fraction is None:
            if located := _crossing(coarse, *ends, _EDGES[job.kind], [(0, 1)]):
                self._mark(job, *located)
            return
        fine, event = self.flows(1), self.progress.events[job.event]
        brackets = [(job.fraction - _NEIGHBOURHOOD, job.fraction + _NEIGHBOURHOOD), _WIDE_BRACKET]
        before, after = (np.append(end[:PHASES], fine.adopted(end[PHASES:], coarse)) for end in ends)
        if located := _crossing(fine, before, after, _EDGES[job.kind], brackets):
            orbit = located[1].orbit
            event.error, event.at = abs(orbit.strength / event.at.strength - 1), Row.of(orbit)

    def _mark(self, job: Locate, fraction: float, found: Found) -> None:
        progress, row = self.progress, Row.of(found.orbit)
        lines = [*(each.line for each in progress.jobs if isinstance(each, Follow)), *progress.lines]
        reached = math.exp(job.after[STRENGTH])
        for line in lines:
            if line.turns == job.turns and len(line.rows) > 1 and line.rows[-1].strength == reached:
                line.rows.insert(-1, row.model_copy(update={"stable": line.rows[-1].stable}))
        if self.confirming:
            progress.jobs.append(job.model_copy(update={"fraction": fraction, "event": len(progress.events)}))
        progress.events.append(Event(kind=job.kind, at=row))
        if job.kind == "doubling" and 2 * job.turns <= LONGEST and len(lines) < _MOST_BRANCHES:
            unknowns = found.orbit.unknowns + math.log(2) * unit(len(job.after) - PHASES, PERIOD)
            doubled = row.model_copy(update={"period": 2 * row.period})
            progress.jobs.append(sprout(self.flows(0), 2 * job.turns, unknowns, found.spectrum.mode(-1), doubled))
        # Branches come before checks, so that the picture is whole early.
        progress.jobs.sort(key=lambda each: isinstance(each, Check) or getattr(each, "fraction", None) is not None)

    def _check(self, job: Check) -> None:
        coarse, fine, at = self.flows(0), self.flows(1), np.array(job.at[PHASES:])
        before, after = correct(coarse, at), correct(fine, fine.adopted(at, coarse))
        if before and after:  # beside a fold the finer grid may have no cycle at this very strength
            self.progress.lines[job.line].error = before.differs_by(after)


def _crossing(
    flow: Flow, before: Array, after: Array, edge: float, brackets: list[tuple[float, float]]
) -> tuple[float, Found] | None:
    """Where a multiplier passes `edge`, as a fraction of the way from one point to the other, and the cycle there."""
    direction, solved = _normalised(after - before), {0.0: before, 1.0: after}

    @cache
    def at(fraction: float) -> Found:
        nearest = min(solved, key=lambda other: abs(other - fraction))
        guess = solved[nearest] + (fraction - nearest) * (after - before)
        orbit = correct(flow, guess[PHASES:], Plane(guess, direction, before))
        if orbit is None:
            raise LostError
        solved[fraction] = orbit.place
        return Found(orbit, spectrum(flow, orbit.unknowns, orbit.pace))

    def margin(fraction: float) -> float:
        return at(float(fraction)).spectrum.margin(edge)

    try:
        for low, high in brackets:
            if margin(low) * margin(high) < 0:
                fraction = float(brentq(margin, low, high, xtol=_LOCATED))
                return fraction, at(fraction)
    except LostError:
        pass
    return None
