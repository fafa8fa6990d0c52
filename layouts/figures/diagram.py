"""The bifurcation diagram: solid where stable, dashed where unstable, dotted where that is not known."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from ...models.results import Arc, Branch, State
from .common import Figure, Trace, array, axis, band, digits, figure, line, markers, share_unit

_STYLES = {1: ("Stable", "solid"), 0: ("Unstable", "dash"), -1: ("Stability not yet known", "dot")}
_SPECIAL = {"fold": ("Fold", "square"), "hopf": ("Hopf point", "diamond")}


def _pieces(arc: Arc) -> Iterator[tuple[slice, str, str]]:
    """Each stretch of one stability, with its name and its dash."""
    start = 0
    for stable, points in groupby(np.nan_to_num(arc.stable, nan=-1)):
        end = start + len(list(points))
        yield slice(start, end + 1), *_STYLES[int(stable)]
        start = end


def _arc(arc: Arc, measure: str, factor: float) -> list[Trace]:
    y = factor * getattr(arc, measure)
    if arc.label:
        return [line(arc.value, y, arc.label, "var(--neutral)", width=1.5)]
    traces = []
    if arc.cycle and measure == "prevalence":
        traces.append(
            band(arc.value, factor * arc.cycle[0], factor * arc.cycle[1], "Seasonal range", "var(--infected)")
        )
    states = np.c_[arc.prevalence, arc.mean_age_at_infection]
    for part, name, dash in _pieces(arc):
        traces.append(
            line(arc.value[part], y[part], name, "var(--infected)", dash, 2.5, customdata=array(states[part]))
        )
    return traces


def outline(branch: Branch, states: tuple[State, ...]) -> dict[str, Any]:
    """A pinned scenario's branch as plain numbers, which the browser lays over whichever diagram is in view."""
    measures = ("prevalence", "mean_age_at_infection")
    pieces = [
        {"x": arc.value[part].tolist(), "dash": dash} | {key: getattr(arc, key)[part].tolist() for key in measures}
        for arc in branch.arcs
        if not arc.label
        for part, _, dash in _pieces(arc)
    ]
    here = {key: [getattr(state, key) for state in states] for key in measures}
    return {"pieces": pieces, "current": branch.current, "here": here | ({} if states else {"prevalence": [0]})}


def _upright(x: float, color: str, dash: str) -> dict[str, Any]:
    return {
        "type": "line",
        "x0": x,
        "x1": x,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "between",
        "line": {"color": color, "width": 1, "dash": dash},
    }


def _summary(branch: Branch, states: tuple[State, ...]) -> str:
    words = [f"Endemic states as {branch.label} goes from {digits(branch.span[0])} to {digits(branch.span[1])}."]
    if branch.thresholds:
        words.append(f"R0 is 1 at {', '.join(digits(value) for value in branch.thresholds)}.")
    if branch.direction != "none":
        words.append(f"The bifurcation is {branch.direction}.")
    words += [f"{_SPECIAL[point.kind][0]} at {digits(point.value)}, R0 {digits(point.r0)}." for point in branch.special]
    return " ".join([*words, f"This scenario is at {digits(branch.current)}. Endemic states there: {len(states)}."])


def _heights(branch: Branch, measure: str) -> list[float]:
    """What the vertical axis must show: the arcs within the span, and where they leave it."""
    found = []
    for arc in branch.arcs:
        y = arc.cycle[1] if arc.cycle and measure == "prevalence" else getattr(arc, measure)
        found += list(y[(arc.value >= branch.span[0]) & (arc.value <= branch.span[1])])
        for edge in branch.span:
            for i in np.flatnonzero((arc.value[:-1] - edge) * (arc.value[1:] - edge) < 0):
                found.append(y[i] + (y[i + 1] - y[i]) * (edge - arc.value[i]) / (arc.value[i + 1] - arc.value[i]))
    return [float(height) for height in found if np.isfinite(height)]


def diagram(branch: Branch, states: tuple[State, ...], measure: str) -> Figure:
    """`states` are the scenario's own; `measure` is the attribute of a state on the vertical axis."""
    shares = measure == "prevalence"
    low, high = branch.span
    heights = _heights(branch, measure) + [getattr(state, measure) for state in states if low <= branch.current <= high]
    top = max(heights, default=0) or (0.01 if shares else 1)
    factor, unit = share_unit(top) if shares else (1, "years")
    traces = [trace for arc in branch.arcs for trace in _arc(arc, measure, factor)]
    for start, end, stable in branch.infection_free if shares else ():
        traces.append(
            line(
                [start, end],
                [0, 0],
                "No infection",
                "var(--susceptible)",
                "solid" if stable else "dash",
                showlegend=False,
            )
        )
    shapes = [_upright(value, "var(--neutral)", "dot") for value in branch.thresholds]
    shapes.append(_upright(branch.current, "var(--accent)", "solid"))
    label = {"showarrow": False, "font": {"size": 11}, "xanchor": "left"}
    notes = [
        label | {"x": x, "yref": "paper", "y": 1, "yanchor": "top", "text": "R₀ = 1"}
        for x in branch.thresholds
        if low <= x <= high
    ]
    for start, end in branch.bistable:
        shade = {"type": "rect", "x0": start, "x1": end, "fillcolor": "var(--shade)", "line": {"width": 0}}
        shapes.append(_upright(start, "", "") | shade | {"name": "Bistable", "showlegend": True})
    for point in branch.special:
        name, symbol = _SPECIAL[point.kind]
        y, text = factor * getattr(point, measure), f"R₀ {'=' if point.refined else '≈'} {digits(point.r0)}"
        waves = f", waves of {digits(point.period, most=2)} years" if point.period else ""
        marker = {"symbol": symbol, "size": 8, "color": "var(--ink)"}
        traces.append(
            markers([point.value], [y], name, marker, hovertemplate=f"{name} at %{{x}}<br>{text}{waves}<extra></extra>")
        )
        if point.kind == "fold" and branch.direction == "backward" and point.r0 < 1:
            notes.append(label | {"x": point.value, "y": y, "xanchor": "right", "xshift": -6, "text": text})
    if states or (shares and branch.infection_free):
        here = [factor * getattr(state, measure) for state in states] or [0]
        fills = ["var(--card)" if state.stable is False else "var(--accent)" for state in states] or "var(--accent)"
        marker = {"size": 10, "color": fills, "line": {"color": "var(--accent)", "width": 2}}
        near = [[state.prevalence, state.mean_age_at_infection] for state in states]
        traces.append(
            markers(
                [branch.current] * len(here),
                here,
                "You are here",
                marker,
                customdata=near,
                cliponaxis=low <= branch.current <= high,
            )
        )
    named = set()
    for trace in traces:
        trace.setdefault("showlegend", trace["name"] not in named)
        named.add(trace["name"])
    bottom = 0 if shares else min(heights, default=0)
    margin = 0.05 * ((top - bottom) or top)
    return figure(
        "diagram", "Bifurcation diagram", _summary(branch, states), traces,
        xaxis=axis(branch.label, range=[low, high], exponentformat="none" if high > 1e-4 else "power"),
        yaxis=axis(
            f"{'Endemic prevalence' if shares else 'Mean age at infection'} ({unit})",
            range=[factor * (bottom - margin), factor * (top + 2 * margin)],
        ),
        shapes=shapes, annotations=notes, showlegend=True,
        hovermode="closest", hoverdistance=12, clickanywhere=True, meta={"factor": factor, "measure": measure},
    )  # fmt: skip
