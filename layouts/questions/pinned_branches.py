"""Pinned scenarios on the diagram. Dashes mean stability there, so markers tell the pins apart."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...models.results import Branch, State
from ..figures.common import Figure, Trace, digits, line, markers, plain
from ..figures.diagram import horizontal, pieces

# A pin's branch as JSON: {"pieces", "at", "here", "warnings"}, or {"missing": why it is not drawn}.
Outline = dict[str, Any]

MEASURES = ("prevalence", "mean_age_at_infection")
_SYMBOLS = ("triangle-up", "cross", "triangle-down", "x")  # squares and diamonds are folds and Hopf points
_MOST_ROOM = 4  # times its own height that the axis grows for pins, lest the scenario's own branch be flattened


def _short(values: Any) -> list[float | None]:
    return [float(f"{value:.5g}") if np.isfinite(value) else None for value in values]


def outline(branch: Branch, states: Sequence[State], r0_axis: bool) -> Outline:
    across = horizontal(branch, r0_axis)
    lines = [
        {"x": _short(across.shown(arc.value[part])), "dash": dash}
        | {key: _short(getattr(arc, key)[part]) for key in MEASURES}
        for arc in branch.arcs
        if not arc.label
        for part, _, dash in pieces(branch, arc)
    ]
    here = {key: _short(getattr(state, key) for state in states) for key in MEASURES}
    at = float(across.shown(branch.current))
    return {
        "pieces": lines,
        "at": at,
        "here": here | ({} if states else {"prevalence": [0]}),
        "warnings": branch.warnings,
    }


def _traces(found: Outline, name: str, number: int, figure: Figure) -> tuple[list[Trace], list[float]]:
    """The pin's lines and its marker, and their heights within the figure's range."""
    factor, measure = (figure["layout"]["meta"][key] for key in ("factor", "measure"))
    low, high = figure["layout"]["xaxis"]["range"]
    colour, hover = f"var(--pin-{number})", f"{plain(name)}<br>%{{x}}, %{{y}}<extra></extra>"
    traces, heights = [], []
    for piece in found["pieces"]:
        x, y = np.array(piece["x"], dtype=float), factor * np.array(piece[measure], dtype=float)
        traces.append(line(x, y, name, colour, str(piece["dash"]), 1.5, showlegend=False, hovertemplate=hover))
        heights += y[(x >= low) & (x <= high) & np.isfinite(y)].tolist()
    here = factor * np.array(found["here"][measure], dtype=float)
    marker = {"symbol": _SYMBOLS[number], "size": 10, "color": colour}
    return [*traces, markers(np.full(len(here), found["at"]), here, name, marker, hovertemplate=hover)], heights


def overlaid(figure: Figure, names: Sequence[str], outlines: Sequence[Outline | None]) -> Figure:
    """The diagram with those of the pins' outlines that have been found."""
    traces, heights, words, missing = list[Trace](), list[float](), [], []
    for number, (name, found) in enumerate(zip(names, outlines, strict=True)):
        if found and "missing" in found:
            missing.append(name)
            words.append(f"“{name}” is not drawn. {found['missing']}")
        elif found:
            doubted = f"{name} (uncertain)" if found["warnings"] else name
            own, reached = _traces(found, doubted, number, figure)
            traces, heights = traces + own, heights + reached
            words.append(" ".join([f"Pinned “{name}” is at {digits(found['at'])}.", *found["warnings"]]))
    if missing:
        which = missing[0] if len(missing) == 1 else f"{len(missing)} pinned"
        traces.append(markers([np.nan], [np.nan], f"Not on this axis: {which}", {"color": "var(--line)"}))
    low, high = figure["layout"]["yaxis"]["range"]
    room = _MOST_ROOM * (high - low)
    ends = [max(low - room, min([low, *heights])), min(high + room, max([high, *(1.05 * y for y in heights)]))]
    layout = figure["layout"] | {"yaxis": figure["layout"]["yaxis"] | {"range": ends}}
    return figure | {
        "layout": layout,
        "data": [*traces, *figure["data"]],
        "summary": " ".join([figure["summary"], *words]),
    }
