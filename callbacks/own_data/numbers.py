"""The numbers behind figures, as the solver gave them: not thinned, smoothed, clipped or rescaled for drawing.

A sheet is {"columns", "rows"}. For a map it is {"columns", "x", "y", "z"}, with the three columns' names in that order.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ...layouts.charts.common import AGE, TIME
from ...layouts.figures.surface import name
from ...models.numerics.curves import Array
from ...models.results import Branch, Chart, State

Sheet = dict[str, Any]
_SHARE = "share of people"
_STABILITY = {True: "stable", False: "unstable"}


def sheet(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Sheet:
    """Without the columns that no row fills."""
    cells = [[None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row] for row in rows]
    kept = [i for i in range(len(columns)) if not cells or any(row[i] is not None for row in cells)]
    return {"columns": [columns[i] for i in kept], "rows": [[row[i] for i in kept] for row in cells]}


def of_chart(chart: Chart) -> Sheet:
    if chart.z is not None and chart.x is not None and chart.y is not None:
        columns = [chart.x_label, chart.y_label, chart.z_label or "Value"]
        return {"columns": columns, "x": chart.x.tolist(), "y": chart.y.tolist(), "z": chart.z.tolist()}
    rows = []
    for series in chart.series:
        band = [edge.tolist() for edge in series.band] if series.band else [[None] * len(series.x)] * 2
        points = zip(series.x.tolist(), series.y.tolist(), *band, strict=True)
        rows += [(series.name, *point, chart.at_time) for point in points]
    return sheet(("Series", chart.x_label, chart.y_label, "Low", "High", "Year of the run"), rows)


def of_surface(times: Array, ages: Array, values: Array, quantity: str, remark: str = "") -> Sheet:
    unit = "per person a year" if quantity == "incidence" else "share"
    label = f"{name(quantity)}{remark} ({unit})"
    return of_chart(Chart("", "", TIME, AGE, x=times, y=ages, z=values, z_label=label))


def of_branch(branch: Branch, states: Sequence[State]) -> Sheet:
    rows: list[tuple[Any, ...]] = []
    for number, arc in enumerate(branch.arcs, 1):
        cycle = [edge.tolist() for edge in arc.cycle] if arc.cycle else [[None] * len(arc.value)] * 2
        stable = [_STABILITY.get(flag, "not known") for flag in arc.stable.tolist()]
        columns = arc.value.tolist(), arc.prevalence.tolist(), arc.mean_age_at_infection.tolist(), stable, *cycle
        rows += [(arc.label or f"Branch {number}", *point) for point in zip(*columns, strict=True)]
    for start, end, attracts in branch.infection_free:
        rows += [("No infection", value, 0.0, None, _STABILITY[attracts], None, None) for value in (start, end)]
    rows += [("R0 = 1", value, None, None, None, None, None) for value in branch.thresholds]
    for point in branch.special:
        kind = ("Fold" if point.kind == "fold" else "Hopf point") + " (not refined)" * (not point.refined)
        rows.append((kind, point.value, point.prevalence, point.mean_age_at_infection, None, None, None))
    for state in states:
        here = branch.current, state.prevalence, state.mean_age_at_infection
        rows.append(("This scenario", *here, stability(state), *(state.cycle or (None, None))))
    heads = ("Series", branch.label, f"Prevalence ({_SHARE})", "Mean age at infection (years)", "Stability")
    return sheet((*heads, "Lowest prevalence in the cycle", "Highest prevalence in the cycle"), rows)


def stability(state: State) -> str:
    return "not known" if state.stable is None else _STABILITY[state.stable]
