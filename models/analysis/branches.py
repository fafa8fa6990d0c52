"""The bifurcation diagram against strength."""

from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..families.interface import MODELS
from ..numerics import work
from ..results import Arc, Branch
from ..scenario.base import STRENGTH, Scenario, Sweep
from ..solver.system import Diagram, System
from . import systems
from .endemic import Solution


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
    if error > 1e-2:
        doubt = f"The branch has not converged, and may be off by {min(error, 1):.0%} or more."
        diagram = replace(diagram, warnings=(*diagram.warnings, doubt))
    return diagram, critical


def bistable_ranges(
    arcs: tuple[Arc, ...], free: tuple[tuple[float, float, bool], ...], span: tuple[float, float]
) -> tuple[tuple[float, float], ...]:
    """Where two stable states coexist, or a stable infection-free state and any endemic one."""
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
        if stable[here].sum() > 1 or (dies_out and here.sum() > 1):
            ranges.append((ranges.pop()[0] if ranges and ranges[-1][1] == start else start, end))
    return tuple(ranges)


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
    )
