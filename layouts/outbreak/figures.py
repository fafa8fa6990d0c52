"""The Outbreak view's three figures."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...models.analysis.outbreaks import DAYS, Course, Outbreak
from ...models.results import Chart, Series
from ..figures.charts import chart
from ..figures.common import Figure, digits
from .words import Unit, count, percent

# Pixels beside the epidemic curve. They are fixed, so that the timeline beneath it can share its axis.
MARGINS = {"l": 44, "r": 12}
_WITH, _WITHOUT = "With measures", "Without measures"
_NEUTRAL = "var(--neutral)"


def _courses(found: Outbreak) -> list[tuple[Course, str, str]]:
    """Each with its name and colour."""
    if found.without is None:
        return [(found.course, "This outbreak", "incidence")]
    return [(found.without, _WITHOUT, _NEUTRAL), (found.course, _WITH, "incidence")]


def _over_time(found: Outbreak, unit: Unit, drawn: Chart, *, log: bool = False) -> Figure:
    """With the measures shaded and the campaigns marked."""
    scale, scenario = DAYS / unit.days, found.scenario
    figure = chart(replace(drawn, x_range=(0, float(found.days[-1]) / unit.days)), log=log)
    upright = {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    shade = upright | {"type": "rect", "fillcolor": "var(--shade)", "line": {"width": 0}}
    mark = upright | {"type": "line", "line": {"color": "var(--vaccinated)", "width": 1.5}}
    dates = [each.time for each in scenario.campaigns] + [scenario.programme_from] * (scenario.programme_from > 0)
    shapes = [shade | {"x0": scale * each.start, "x1": scale * each.to} for each in scenario.measures]
    figure["layout"]["shapes"] = shapes + [mark | {"x0": scale * date, "x1": scale * date} for date in dates]
    return figure


def curve(found: Outbreak, unit: Unit, *, log: bool) -> Figure:
    """The epidemic curve."""
    times, course = found.days / unit.days, found.course
    series = tuple(
        Series(name, times, each.daily * unit.days, role, "dashed" if name == _WITHOUT else "line" if log else "area")
        for each, name, role in _courses(found)
    )
    most = count(course.peak * unit.days, found.error)
    caption = f"At most {most} new infections a {unit.name}, on {unit.date(course.peak_day)}."
    label = f"New infections a {unit.name}"
    drawn = Chart("outbreak-curve", "Epidemic curve", unit.name.capitalize(), label, series, caption=caption)
    figure = _over_time(found, unit, drawn, log=log)
    layout, top = figure["layout"], max(float(each.y.max()) for each in series)
    layout["margin"] = MARGINS
    layout["xaxis"] |= {"fixedrange": True, "automargin": False}
    layout["yaxis"] |= {"automargin": False, "exponentformat": "B", "minexponent": 3, "hoverformat": ",.3~r"}
    if log and top > 1:  # from a hundredth of a person, to show a trough and not the depths beneath it
        layout["yaxis"] |= {"range": [-2, np.log10(2 * top)], "exponentformat": "power", "minexponent": 0}
    return figure


def _band_names(found: Outbreak) -> list[str]:
    *closed, (oldest, _) = pairwise(found.bands)
    return [*(f"{low:g}–{high:g}" for low, high in closed), f"{oldest:g} and over"]


def attack_rates(found: Outbreak) -> Figure:
    """By age at infection."""
    middles, rates, names = (found.bands[:-1] + found.bands[1:]) / 2, found.course.attack_rates, _band_names(found)
    high, low = (percent(float(rates[band]), found.error) for band in (rates.argmax(), rates.argmin()))
    caption = f"From {low} at ages {names[rates.argmin()]} to {high} at ages {names[rates.argmax()]}."
    series = tuple(Series(name, middles, 100 * each.attack_rates, role, "bars") for each, name, role in _courses(found))
    drawn = Chart("outbreak-ages", "Attack rate by age", "Age at infection (years)", "Per 100 people", series)
    figure = chart(replace(drawn, caption=f"It is {high} at every age." if high == low else caption))
    for trace in figure["data"]:
        trace |= {
            "width": (0.92 * np.diff(found.bands)).tolist(),
            "opacity": 0.35 if trace["name"] == _WITHOUT else 0.8,
        }
        trace |= {"customdata": names, "hovertemplate": "%{y:.3~g} at ages %{customdata}"}
    figure["layout"] |= {"barmode": "overlay", "hovermode": "closest"}
    return figure


def reproduction(found: Outbreak, unit: Unit) -> Figure:
    """The effective reproduction number."""
    times, own = found.reproduction_days / unit.days, found.course.reproduction
    series = tuple(
        Series(name, times, each.reproduction, role, "dashed" if name == _WITHOUT else "line")
        for each, name, role in _courses(found)
    )
    first, last = (digits(float(own[end]), max(found.error, 2e-3)) for end in (0, -1))
    caption = f"Cases per case if nothing changed from then on: {first} at first, {last} at the end."
    drawn = Chart("outbreak-number", "Effective reproduction number", unit.name.capitalize(), "Rₜ", series)
    figure = _over_time(found, unit, replace(drawn, caption=caption))
    threshold = {"color": "var(--muted)", "width": 1, "dash": "dot"}
    figure["layout"]["shapes"] += [
        {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1, "line": threshold}
    ]
    return figure
