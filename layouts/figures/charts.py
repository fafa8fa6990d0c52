"""Any `Chart` that a model offers."""

import re
from dataclasses import replace

import numpy as np

from models.results import Chart, Series

from .common import (
    COLOUR_SCALE,
    PIN_DASHES,
    ROLES,
    Figure,
    Trace,
    array,
    axis,
    band,
    colour,
    colour_bar,
    figure,
    line,
    markers,
    plain,
    share_unit,
    thinned,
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


def chart(chart: Chart, *, log: bool = False) -> Figure:
    chart = _in_everyday_units(chart)
    summary = chart.caption or f"{chart.title}: {chart.z_label or chart.y_label} against {chart.x_label}."
    axes = {"xaxis": axis(chart.x_label), "yaxis": axis(chart.y_label)}
    if chart.z is not None and chart.x is not None and chart.y is not None:
        place = f"{plain(chart.x_label)}: %{{x}}<br>{plain(chart.y_label)}: %{{y}}"
        trace = {
            "type": "heatmap",
            "x": array(chart.x),
            "y": array(chart.y),
            "z": array(chart.z),
            "colorscale": COLOUR_SCALE,
            "colorbar": colour_bar(chart.z_label),
            "hovertemplate": f"{place}<br>%{{z:.3~g}}<extra></extra>",
        }
        return figure(chart.key, chart.title, summary, [trace], **axes)
    traces, unnamed = [], 0
    for series in chart.series:
        role = series.role or ("population" if series.style == "bars" else "")
        traces += _traces(series, colour(role, unnamed))
        unnamed += role not in ROLES
    axes["yaxis"] |= {"type": "log"} if log else {"rangemode": "tozero"}
    if any(series.x.min(initial=0) < 0 for series in chart.series):  # then the sign matters, as for eigenvalues
        axes["xaxis"] |= {"zeroline": True, "zerolinecolor": "var(--muted)", "rangemode": "tozero"}
    named = len(chart.series) > 1 or any(series.role == "susceptible" for series in chart.series)
    scattered = all(series.style == "points" for series in chart.series)
    return figure(
        chart.key, chart.title, summary, traces, **axes,
        showlegend=named, hovermode="closest" if scattered else "x unified", bargap=0.08,
    )  # fmt: skip
