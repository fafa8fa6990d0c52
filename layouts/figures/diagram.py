"""The bifurcation diagram: solid where stable, dashed where unstable, dotted where that is not known."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.numerics.curves import Array
from ...models.results import Arc, Branch, SpecialPoint, State
from .common import Figure, Trace, array, axis, band, digits, figure, line, markers, share_unit, typeset

HERE = "here"  # marks the trace and the shape that show the scenario itself

_STYLES = {1: ("", "solid"), 0: (", unstable", "dash"), -1: (", stability not yet known", "dot")}
_SPECIAL = {"fold": ("Fold", "square"), "hopf": ("Hopf point", "diamond")}
_AVERAGED = "Seasons averaged out"
_MARGIN = 0.05  # of the vertical range, below; twice that above
_NOTE = {"showarrow": False, "font": {"size": 11}, "xanchor": "left"}


@dataclass(frozen=True, eq=False)
class Horizontal:
    """The horizontal axis, which shows `xs` where the swept parameter has `values`, and is straight in between."""

    label: str
    values: Array
    xs: Array

    def shown(self, values: ArrayLike) -> Array:
        return _extended(np.asarray(values, dtype=float), self.values, self.xs)

    def value(self, x: float) -> float:
        return float(_extended(np.asarray(x, dtype=float), self.xs, self.values))


def _extended(at: Array, known: Array, images: Array) -> Array:
    """Interpolation that carries on in a straight line beyond the last point."""
    slope = (images[-1] - images[-2]) / (known[-1] - known[-2])
    return np.asarray(np.interp(at, known, images) + slope * np.maximum(at - known[-1], 0))


def horizontal(branch: Branch, r0_axis: bool = True) -> Horizontal:
    """R₀ in place of the strength, if that is asked for and R₀ rises with it. Otherwise the parameter itself."""
    if r0_axis and branch.r0_scale is not None:
        return Horizontal("R₀, without vaccination" if branch.scenario.vaccinates else "R₀", *branch.r0_scale)
    low, high = branch.span
    ends = np.array([low - (high - low), high + (high - low)])  # with room for a click beyond the span
    return Horizontal(branch.label, ends, ends)


def stretches(stable: Array) -> Iterator[tuple[slice, str, str]]:
    """Each stretch of one stability, with what its name ends in, and its dash."""
    start = 0
    for verdict, points in groupby(np.nan_to_num(stable, nan=-1)):
        end = start + len(list(points))
        yield slice(start, end + 1), *_STYLES[int(verdict)]
        start = end


def pieces(branch: Branch, arc: Arc) -> list[tuple[slice, str, str]]:
    """The stretches of one of the branch's own arcs, each with its name and its dash."""
    if branch.scenario.averaged:  # its stability says nothing of the model with seasons
        return [(slice(None), _AVERAGED, "solid")]
    return [(part, f"Endemic{ending}", dash) for part, ending, dash in stretches(arc.stable)]


def _arc(branch: Branch, arc: Arc, x: Array, measure: str, factor: float) -> list[Trace]:
    y = factor * getattr(arc, measure)
    if arc.label:
        return [line(x, y, arc.label, "var(--neutral)", width=1.5)]
    traces = []
    if arc.cycle and measure == "prevalence":
        traces.append(band(x, factor * arc.cycle[0], factor * arc.cycle[1], "Seasonal range", "var(--infected)"))
    states = np.c_[arc.prevalence, arc.mean_age_at_infection]
    colour, width = ("var(--neutral)", 1.5) if branch.scenario.averaged else ("var(--infected)", 2.5)
    for part, name, dash in pieces(branch, arc):
        traces.append(line(x[part], y[part], name, colour, dash, width, customdata=array(states[part])))
    return traces


def _upright(x: float, color: str, dash: str, **more: Any) -> dict[str, Any]:
    style = {"color": color, "width": 1, "dash": dash}
    return {
        "type": "line",
        "x0": x,
        "x1": x,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "between",
        "line": style,
    } | more


def _summary(branch: Branch, states: tuple[State, ...], across: Horizontal) -> str:
    def at(value: float) -> str:
        return digits(float(across.shown(value)))

    what = "Endemic states, with the seasons averaged out," if branch.scenario.averaged else "Endemic states"
    words = [f"{what} as {across.label} goes from {at(branch.span[0])} to {at(branch.span[1])}."]
    if branch.thresholds and branch.infection_free:
        words.append(f"The threshold is at {', '.join(map(at, branch.thresholds))}.")
    if branch.direction != "none":
        words.append(f"The bifurcation is {branch.direction}.")
    words += [f"{_SPECIAL[point.kind][0]} at {at(point.value)}." for point in branch.special]
    return " ".join([*words, f"This scenario is at {at(branch.current)}. Endemic states there: {len(states)}."])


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


def _infection_free(branch: Branch, across: Horizontal) -> list[Trace]:
    return [
        line(across.shown([start, end]), [0, 0], f"No infection{ending}", "var(--susceptible)", dash)
        for start, end, stable in branch.infection_free
        for ending, dash in [_STYLES[int(stable)]]
    ]


def _r0_at(branch: Branch, point: SpecialPoint) -> str:
    return f"{typeset(branch.scenario.r_symbol)} {'=' if point.refined else '≈'} {digits(point.r0)}"


def _special(branch: Branch, point: SpecialPoint, x: float, y: float) -> Trace:
    name, symbol = _SPECIAL[point.kind]
    waves = f", waves of {digits(point.period, most=2)} years" if point.period else ""
    hover = f"{name} at %{{x}}<br>{_r0_at(branch, point)}{waves}<extra></extra>"
    return markers([x], [y], name, {"symbol": symbol, "size": 8, "color": "var(--ink)"}, hovertemplate=hover)


def _here(branch: Branch, states: tuple[State, ...], x: float, heights: list[float]) -> Trace:
    hollow = [state.stable is False and not branch.scenario.averaged for state in states]
    fills = ["var(--card)" if unstable else "var(--accent)" for unstable in hollow] or "var(--accent)"
    return markers(
        [x] * len(heights),
        heights,
        "You are here",
        {"size": 10, "color": fills, "line": {"color": "var(--accent)", "width": 2}},
        customdata=[[state.prevalence, state.mean_age_at_infection] for state in states],
        cliponaxis=branch.span[0] <= branch.current <= branch.span[1],
        meta=HERE,
    )


def _shapes(branch: Branch, across: Horizontal) -> list[dict[str, Any]]:
    name = f"{typeset(branch.scenario.r_symbol)} = 1"
    if branch.infection_free:  # with an outside source there is infection on both sides
        name = f"Threshold, {name}"
    inside = [value for value in branch.thresholds if branch.span[0] <= value <= branch.span[1]]
    shapes = [
        _upright(x, "var(--neutral)", "dot", name=name, showlegend=number == 0)
        for number, x in enumerate(across.shown(inside).tolist())
    ]
    shapes.append(_upright(float(across.shown(branch.current)), "var(--accent)", "solid", name=HERE))
    for number, ends in enumerate(branch.bistable):
        start, end = across.shown(ends).tolist()
        shade = {"type": "rect", "x1": end, "fillcolor": "var(--shade)", "line": {"width": 0}}
        shapes.append(_upright(start, "", "", name="Bistable", showlegend=number == 0) | shade)
    return shapes


def once_each(traces: list[Trace]) -> list[Trace]:
    """The traces, with one entry in the legend for each name. A click on it hides them all."""
    named = set()
    for trace in traces:
        trace["legendgroup"] = trace["name"]
        trace.setdefault("showlegend", trace["name"] not in named)
        named |= {trace["name"]} if trace["showlegend"] else set()
    return traces


def vertical_range(bottom: float, top: float) -> list[float]:
    margin = _MARGIN * ((top - bottom) or top)
    return [bottom - margin, top + 2 * margin]


def diagram(branch: Branch, states: tuple[State, ...], measure: str, r0_axis: bool = True) -> Figure:
    """The branch, with the scenario's own `states` on it. `measure` is the attribute of a state on the vertical axis.

    The layout's `meta` has the `measure`, the `factor` by which it is multiplied, whether there is an `r0_axis`,
    and the `scale`: positions on the horizontal axis, and the swept parameter's values there, to interpolate in.
    """
    shares, across = measure == "prevalence", horizontal(branch, r0_axis)
    low, high = across.shown(branch.span).tolist()
    own = [getattr(state, measure) for state in states]
    heights = _heights(branch, measure) + (own if branch.span[0] <= branch.current <= branch.span[1] else [])
    top = max(heights, default=0) or (0.01 if shares else 1)
    factor, unit = share_unit(top) if shares else (1, "years")
    traces = [trace for arc in branch.arcs for trace in _arc(branch, arc, across.shown(arc.value), measure, factor)]
    traces += _infection_free(branch, across) if shares else []
    notes, scale = [], [across.xs.tolist(), across.values.tolist()]
    for point in branch.special:
        x, y = float(across.shown(point.value)), factor * getattr(point, measure)
        traces.append(_special(branch, point, x, y))
        if point.kind == "fold" and branch.direction == "backward" and point.r0 < 1:
            notes.append(_NOTE | {"x": x, "y": y, "xanchor": "right", "xshift": -6, "text": _r0_at(branch, point)})
    if states or (shares and branch.infection_free):
        traces.append(_here(branch, states, float(across.shown(branch.current)), [factor * y for y in own] or [0]))
    return figure(
        "diagram", "Bifurcation diagram", _summary(branch, states, across), once_each(traces),
        xaxis=axis(across.label, range=[low, high], exponentformat="none" if high > 1e-4 else "power"),
        yaxis=axis(
            f"{'Endemic prevalence' if shares else 'Mean age at infection'} ({unit})",
            range=vertical_range(0 if shares else factor * min(heights, default=0), factor * top),
        ),
        shapes=_shapes(branch, across), annotations=notes, showlegend=True, legend={"tracegroupgap": 0},
        hovermode="closest", hoverdistance=12, clickanywhere=True,
        meta={"factor": factor, "measure": measure, "r0_axis": r0_axis and branch.r0_scale is not None, "scale": scale},
    )  # fmt: skip
