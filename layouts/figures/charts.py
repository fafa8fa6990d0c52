"""Any `Chart` that a model offers."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...models.numerics.curves import Array
from ...models.results import Chart, Series
from .colours import COLOUR_SCALE, PIN_DASHES, ROLES, colour
from .common import (
    Figure,
    Trace,
    array,
    axis,
    band,
    colour_bar,
    figure,
    line,
    markers,
    plain,
    share_unit,
    thinned,
    typeset,
)


def _traces(series: Series, color: str) -> list[Trace]:
    kept = thinned(series.y)
    x, y = series.x[kept], series.y[kept]
    if series.style == "bars":
        return [
            {
                "type": "bar",
                "x": array(x),
                "y": array(y),
                "name": plain(series.name),
                "marker": {"color": color},
                "opacity": 0.35,
            }
        ]
    if series.style == "points":
        trace = markers(x, y, series.name, {"color": color, "size": 6})
        if series.band:
            below, above = y - series.band[0][kept], series.band[1][kept] - y
            trace["error_y"] = {
                "array": array(above),
                "arrayminus": array(below),
                "color": color,
                "thickness": 1,
                "width": 0,
            }
        return [trace]
    if series.role in PIN_DASHES:
        return [line(x, y, series.name, color, PIN_DASHES[series.role], 1.6)]
    traces = [line(x, y, series.name, color, "dash" if series.style == "dashed" else "solid")]
    if series.style == "area":
        traces.insert(0, band(x, np.zeros_like(y), y, series.name, color, showlegend=False, opacity=0.08))
    if series.band:
        traces.insert(0, band(x, series.band[0][kept], series.band[1][kept], series.name, color, showlegend=False))
    return traces


def _in_everyday_units(chart: Chart) -> Chart:
    """Bare shares become per cent, or cases per 100,000."""
    if chart.z is not None and chart.z_label == "Prevalence":
        factor, unit = share_unit(float(chart.z.max()))
        return replace(chart, z=factor * chart.z, z_label=f"Prevalence ({unit})")
    bare = re.fullmatch(r"Share( of [^()]*)?|(.*) \(share of [^()]*\)", chart.y_label)
    if not bare or not chart.series:
        return chart
    factor, unit = share_unit(max(float(np.nanmax(series.y, initial=0)) for series in chart.series))
    scaled = tuple(
        replace(series, y=factor * series.y, band=series.band and (factor * series.band[0], factor * series.band[1]))
        for series in chart.series
    )
    label = f"{bare[2]} ({unit})" if bare[2] else unit.capitalize() + (bare[1] or "")
    return replace(chart, series=scaled, y_label=re.sub(r"(?<=000) of(?! the)", "", label))


def _typeset(chart: Chart) -> Chart:
    """A pin's name is the user's, and stays as typed."""
    series = tuple(each if each.role in PIN_DASHES else replace(each, name=typeset(each.name)) for each in chart.series)
    return replace(
        chart, title=typeset(chart.title), y_label=typeset(chart.y_label), caption=typeset(chart.caption), series=series
    )


def _map(chart: Chart, x: Array, y: Array, z: Array) -> Trace:
    low, high = float(np.nanmin(z)), float(np.nanmax(z))
    place = f"{plain(chart.x_label)}: %{{x}}<br>{plain(chart.y_label)}: %{{y}}"
    return {
        "type": "heatmap",
        "x": array(x),
        "y": array(y),
        "z": array(z),
        "zmin": min(0.0, low),
        "zmax": (high if high > low else 2 * high) or 1,  # an even map takes the middle colour
        "colorscale": COLOUR_SCALE,
        "colorbar": colour_bar(chart.z_label),
        "hovertemplate": f"{place}<br>%{{z:.3~g}}<extra></extra>",
    }


def _lines(chart: Chart) -> list[Trace]:
    traces, unnamed = [], 0
    # Numbered states take their colours first, so that each has the same one in every chart.
    states = [series.name for series in chart.series if re.match(r"State \d", series.name) and not series.role]
    for series in chart.series:
        backdrop = series.style == "bars" or series.name.startswith("The population")
        role = series.role or ("population" if backdrop else "")
        number = states.index(series.name) if series.name in states else len(states) + unnamed
        traces += _traces(series, colour(role, number))
        unnamed += role not in ROLES and series.name not in states
    return traces


def _drawn(chart: Chart, log: bool) -> Figure:
    summary = chart.caption or f"{chart.title}: {chart.z_label or chart.y_label} against {chart.x_label}."
    axes = {"xaxis": axis(chart.x_label), "yaxis": axis(chart.y_label)}
    if chart.x_range:
        axes["xaxis"]["range"] = list(chart.x_range)
    if chart.z is not None and chart.x is not None and chart.y is not None:
        return figure(chart.key, chart.title, summary, [_map(chart, chart.x, chart.y, chart.z)], **axes)
    axes["yaxis"] |= {"type": "log"} if log else {"rangemode": "tozero"}
    if any(series.x.min(initial=0) < 0 for series in chart.series):  # then the sign matters, as for eigenvalues
        axes["xaxis"] |= {"zeroline": True, "zerolinecolor": "var(--muted)", "rangemode": "tozero"}
    named = len(chart.series) > 1 or any(series.role == "susceptible" for series in chart.series)
    scattered = all(series.style == "points" for series in chart.series)
    if scattered and not any(series.y.any() for series in chart.series):  # or the points would be cut in half
        axes["yaxis"]["range"] = [-1, 1]
    return figure(
        chart.key, chart.title, summary, _lines(chart), **axes,
        showlegend=named, hovermode="closest" if scattered else "x unified", bargap=0.08,
    )  # fmt: skip


class ChartFigure(dict[str, Any]):
    """A figure that remembers the exact numbers behind it, for export."""

    source: Chart


def chart(chart: Chart, *, log: bool = False) -> Figure:
    """The figure of a chart, with shares in everyday units. `log` is for the vertical axis."""
    drawn = ChartFigure(_drawn(_typeset(_in_everyday_units(chart)), log))
    drawn.source = chart
    return drawn
