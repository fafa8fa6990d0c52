"""The bifurcation diagram against strength."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.interpolate import PchipInterpolator

from ...families.interface import MODELS
from ...numerics import work
from ...numerics.curves import Array
from ...results import Arc, Branch
from ...scenario.base import STRENGTH, Scenario, Sweep
from ...solver.system import Diagram, System
from .. import systems
from ..endemic import Solution
from .regimes import bistable

_DOUBTFUL = 1e-2  # a change between the last two meshes that is warned of
_SLIVER = 1e-5  # of the span: arcs and the threshold come from different meshes, and may overlap by this much
_SCALE_POINTS = 17  # where R0 is not proportional to the strength
_BENT = 1e-6  # R0 that is further than this from proportional to the strength, as with infection at birth
_BETWEEN = 8  # interpolated points of the R0 scale for each that is computed


@lru_cache(maxsize=32)
def _diagram(structure: Scenario, span: tuple[float, float], stability: bool) -> tuple[Diagram, float | None]:
    """The diagram and the critical strength, on the first mesh that the next one confirms."""
    sweep = Sweep.model_validate({"from": span[0], "to": span[1]})
    scenario = structure.at_strength(0.0).model_copy(update={"sweep": sweep})

    def attempt(level: int) -> tuple[System, Diagram, float | None, float]:
        system, finer = systems.system(scenario, level), systems.system(scenario, level + 1)
        diagram = system.diagram(span, False)
        changes = [systems.state_change(state, finer.follow(state, strength)) for strength, state in diagram.probes]
        return (
            system,
            diagram,
            finer.critical,
            max([systems.relative_change(system.critical, finer.critical), *changes]),
        )

    for found in work.refinements(attempt, range(systems.FINEST)):
        if found[-1] <= systems.STATE_TOLERANCE:
            break
    system, diagram, critical, error = found
    if stability and any(np.isnan(arc.stable).any() for arc in diagram.arcs):
        diagram = system.diagram(span, True)
    if error > _DOUBTFUL:
        doubt = f"The branch has not converged, and may be off by {min(error, 1):.0%} or more."
        diagram = replace(diagram, warnings=(*diagram.warnings, doubt))
    return diagram, critical


def bistable_ranges(
    arcs: tuple[Arc, ...], free: tuple[tuple[float, float, bool], ...], span: tuple[float, float]
) -> tuple[tuple[float, float], ...]:
    """Where the stable states on these arcs, and the infection-free one, make the model `bistable`."""
    pieces = [
        (min(a, b), max(a, b), first == second == 1)
        for arc in arcs
        for (a, first), (b, second) in pairwise(zip(arc.value, arc.stable, strict=True))
    ]
    if not pieces:
        return ()
    low, high, stable = np.array(pieces, dtype=float).T
    ranges: list[tuple[float, float]] = []
    for start, end in pairwise(np.unique(np.clip(np.concatenate([low, high]), *span)).tolist()):
        middle = (start + end) / 2
        here = (low < middle) & (middle < high)
        dies_out = any(a < middle < b and attracts for a, b, attracts in free)
        if bistable(int(stable[here].sum()), dies_out) and end - start > _SLIVER * (span[1] - span[0]):
            ranges.append((ranges.pop()[0] if ranges and ranges[-1][1] == start else start, end))
    return tuple(ranges)


@lru_cache(maxsize=32)
def _r0_scale(structure: Scenario, top: float) -> tuple[Array, Array] | None:
    """Strengths from 0 to beyond `top`, and R0 without vaccination at each. None if it does not rise with them."""
    system = systems.linear_system(structure.unvaccinated(), 1)
    if system.critical is None:
        return None
    strengths = np.array([0.0, 2 * top])
    if abs(system.r0(2 * top) * system.critical / (2 * top) - 1) > _BENT:
        strengths = np.union1d(2 * top * np.linspace(0, 1, _SCALE_POINTS) ** 2, [min(system.critical, top)])
    values = np.array([system.r0(strength) for strength in strengths.tolist()])
    if len(strengths) == 2 or not (np.diff(values) > 0).all():
        return (strengths, values) if len(strengths) == 2 else None
    closer = np.union1d(2 * top * np.linspace(0, 1, _BETWEEN * _SCALE_POINTS) ** 2, strengths)
    return closer, PchipInterpolator(strengths, values)(closer)


def against_strength(scenario: Scenario, stability: bool) -> Branch:
    span = systems.strength_span(scenario)
    diagram, critical = _diagram(scenario.structure(), span, stability)
    free: tuple[tuple[float, float, bool], ...] = ()
    if not systems.linear_system(scenario).outside_source:
        edge = float(np.clip(np.inf if critical is None else critical, *span))
        free = tuple(piece for piece in ((span[0], edge, True), (edge, span[1], False)) if piece[0] < piece[1])
    overlays = [
        replace(arc, label=label)
        for label, other in MODELS[scenario.model].comparisons(Solution(scenario)).items()
        for arc in _diagram(other.structure(), span, False)[0].arcs
    ]
    return Branch(
        scenario,
        STRENGTH,
        "Transmission strength",
        span,
        scenario.strength,
        diagram.direction,
        (*diagram.arcs, *overlays),
        () if critical is None else (critical,),
        free,
        diagram.special,
        bistable_ranges(diagram.arcs, free, span),
        diagram.warnings,
        r0_scale=_r0_scale(scenario.structure(), max(span[1], systems.top_strength(scenario))),
    )
