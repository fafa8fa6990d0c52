"""Cycles on the bifurcation diagram: each from its lowest to its highest prevalence, in a colour for its period."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...models.analysis.bifurcation.cycle_branches import CycleArc, CycleBranches, CyclePoint
from ...models.analysis.cycles.search import Swing
from ...models.formatting import duration
from ...models.numerics.rounding import ROUNDING
from ...models.results import Branch
from .common import Figure, Trace, band, digits, line, markers
from .diagram import Horizontal, horizontal, once_each, stretches, vertical_range

_COLOURS = {0: "ink", 1: "force", 2: "aids", 3: "recovered", 4: "vaccinated"}  # by turns; 0 is irregular
_LONGER = "susceptible"
_SPECIAL = {"doubling": ("Period doubling", "triangle-up"), "fold": ("Fold of cycles", "square-open")}
_BAR = 3  # pixels: the height of the progress bar


def length(years: float) -> str:
    return "1 year" if abs(years - 1) < ROUNDING else duration(years)


def every(years: float) -> str:
    return f"every {length(years)}".replace("every 1 year", "every year") if years else "irregular"


def _colour(turns: int) -> str:
    return f"var(--{_COLOURS.get(turns, _LONGER)})"


def _name(branch: Branch, turns: int, period: float) -> str:
    if branch.scenario.averaged or not turns:
        return every(period).capitalize()
    return "Cycles" if turns == 1 else f"Cycles of {turns} waves"


def _arc(arc: CycleArc, name: str, across: Horizontal, factor: float) -> list[Trace]:
    x, colour, traces = across.shown(arc.strength), _colour(arc.turns), []
    periods = [length(period) for period in arc.period.tolist()]
    for part, ending, dash in stretches(arc.stable):
        if len(x[part]) < 2:
            continue
        label = name + ending.replace("not yet known", "not known")
        if not ending:
            traces.append(band(x[part], factor * arc.low[part], factor * arc.high[part], name, colour, opacity=0.25))
        for edge, heights in (("Lowest", arc.low), ("Highest", arc.high)):
            hover = f"{edge}: %{{y}} at %{{x}}<br>Period %{{text}}{ending}<extra></extra>"
            y = factor * heights[part]
            traces.append(line(x[part], y, label, colour, dash, 1.5, text=periods[part], hovertemplate=hover))
    return traces


def _special(point: CyclePoint, across: Horizontal, factor: float) -> Trace:
    name, symbol = _SPECIAL[point.kind]
    hover = f"{name} at %{{x}}<br>Period {length(point.period)}<extra></extra>"
    marker = {"symbol": symbol, "size": 8, "color": "var(--ink)"}
    return markers([float(across.shown(point.strength))], [factor * point.high], name, marker, hovertemplate=hover)


def _bar(branch: Branch, swing: Swing, x: float, factor: float) -> Trace:
    name = _name(branch, swing.turns, swing.period)
    hover = f"%{{y}} at %{{x}}<br>{every(swing.period).capitalize()}<extra></extra>"
    heights = [factor * swing.low, factor * swing.high]
    return line([x, x], heights, name, _colour(swing.turns), "solid" if swing.turns else "dot", 4, hovertemplate=hover)


def _summary(found: CycleBranches, across: Horizontal) -> str:
    def at(strength: float) -> str:
        return digits(float(across.shown(strength)))

    words = [
        f"Stable cycles of {length(float(np.median(arc.period[part])))} from {at(arc.strength[part].min())} "
        f"to {at(arc.strength[part].max())}."
        for arc in found.arcs
        for part, ending, _ in stretches(arc.stable)
        if not ending and len(arc.period[part]) > 1
    ]
    return " ".join(words + [f"{_SPECIAL[point.kind][0]} at {at(point.strength)}." for point in found.special])


def _progress(done: float) -> tuple[dict[str, Any], dict[str, Any]]:
    """A bar along the top, and its label. They are in the figure, so an export says that it is unfinished."""
    paper = {"xref": "paper", "yref": "paper"}
    bar = {"type": "line", "x0": 0, "x1": done, "y0": 1, "y1": 1, "line": {"color": "var(--accent)", "width": _BAR}}
    label = {"x": 0, "y": 1, "xanchor": "left", "yanchor": "top", "showarrow": False, "font": {"size": 11}}
    return paper | bar, paper | label | {"text": f"Finding cycles… {done:.0%}"}


def overlaid(
    figure: Figure, branch: Branch, found: CycleBranches, swings: Sequence[tuple[float, Swing]], done: float
) -> Figure:
    """The diagram with the branches of cycles, and bars for the `swings` at single values of its parameter."""
    layout = dict(figure["layout"])
    factor, across = layout["meta"]["factor"], horizontal(branch, layout["meta"]["r0_axis"])
    traces = [
        trace for arc in found.arcs for trace in _arc(arc, _name(branch, arc.turns, arc.period[0]), across, factor)
    ]
    traces += [_bar(branch, swing, float(across.shown(value)), factor) for value, swing in swings]
    traces += [_special(point, across, factor) for point in found.special]
    highs = [high for arc in found.arcs for high in arc.high.tolist()]
    highs += [swing.high for value, swing in swings if branch.span[0] <= value <= branch.span[1]]
    if highs and (wanted := vertical_range(0, factor * max(highs)))[1] > layout["yaxis"]["range"][1]:
        layout["yaxis"] = layout["yaxis"] | {"range": wanted}
    if done < 1:
        bar, label = _progress(done)
        layout |= {"shapes": [*layout["shapes"], bar], "annotations": [*layout["annotations"], label]}
    summary = f"{figure['summary']} {_summary(found, across)}".strip()
    # The scenario's own marker comes last, and so stays on top.
    data = [*figure["data"][:-1], *once_each(traces), *figure["data"][-1:]]
    return figure | {"data": data, "layout": layout, "summary": summary, "warnings": list(found.warnings)}
