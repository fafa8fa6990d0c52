"""What matters: the ranked parameters, the elasticities by age, and the shading behind the curves."""

from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ... import models
from ...layouts import blocks
from ...layouts.blocks import Block
from ...layouts.figures import questions
from ...layouts.figures.charts import chart
from ...layouts.parts import Tab
from ...models import Scenario
from ...models.analysis import sensitivity
from ...models.numerics.curves import Array
from ...models.results import Chart, Series
from ...models.scenario.fields import About, walk
from ...models.scenario.schedules import Doses
from ..lanes import Request, lane

MOST_BARS = 9


def _drawable(scenario: Scenario, by_age: dict[str, tuple[Array, Array]]) -> list[tuple[str, About, Array, Array]]:
    """Curves that count. A dose is a spike in the rate of vaccination, and is ranked by its coverage instead."""
    return [
        (path, about, *by_age[path])
        for path, about, value in walk(scenario)
        if path in by_age
        and not isinstance(value, Doses)
        and np.trapezoid(np.abs(by_age[path][1]), by_age[path][0]) >= sensitivity.NEGLIGIBLE
    ]


def _heights(x: Array, density: Array) -> Array:
    """From −1 to 1. A spike too thin to see is cut off, or it would flatten the rest."""
    area = cumulative_trapezoid(np.abs(density), x, initial=0)
    width = (x[-1] - x[0]) / 50
    return np.clip(density * width / (np.interp(x + width, x, area) - area).max(), -1, 1)


def _outline(x: Array, density: Array) -> list[list[float]]:
    """The shading's points to about a pixel, without those inside a level stretch."""
    heights = _heights(x, density).round(2)
    steps = np.diff(heights, prepend=np.inf, append=np.inf) != 0
    return list(np.c_[x.round(3), heights][steps[:-1] | steps[1:]].tolist())


@lane("underlay")
def underlay(request: Request) -> dict[str, Any]:
    scenario = request.scenario()
    curves = _drawable(scenario, sensitivity.by_age(scenario))
    return {"curves": {path: _outline(x, density) for path, _, x, density in curves}}


def _along(axis: str, series: list[Series]) -> Block:
    top = max(series, key=lambda each: np.abs(each.y).max())
    # Where every curve has died away there is nothing to see.
    end = max(each.x[np.abs(each.y) >= 0.005 * np.abs(top.y).max()].max(initial=0) for each in series)
    peak = top.x[np.abs(top.y).argmax()]
    where = f"near age {peak:.0f}" if axis == "age" else f"{peak:.1f} years in" if peak >= 0.05 else "at the start"
    caption = f"A change counts most {where}. Raise a curve by 1% over a span: R₀ moves by the area there, in per cent."
    labels = f"{axis.capitalize()} (years)", "Elasticity per year"
    figure = chart(Chart(f"by-{axis.split()[0]}", f"Elasticity by {axis}", *labels, tuple(series), caption=caption))
    figure["layout"]["xaxis"]["range"] = [float(top.x[0]), float(min(1.1 * end, top.x[-1]))]
    figure["layout"]["showlegend"] = True
    # Curves often coincide, as susceptibility and infectiousness do under reciprocal contacts.
    for trace, dash in zip(figure["data"], ("solid", "dash", "solid", "dot") * 3, strict=False):
        trace["line"]["dash"] = dash
    return blocks.figure(figure)


def answer(scenario: Scenario, options: Request) -> list[Block]:
    found = models.elasticities(scenario)
    if not found.ranked:
        return [blocks.text("R₀ is 0 here, so no change in per cent moves it. Raise the strength.", "note")]
    one_dose = len(getattr(getattr(scenario, "vaccination", None), "doses", ())) == 1  # then "every dose" repeats it
    rows = [(name, value) for path, name, value in found.ranked if not (one_dose and path == "vaccination")]
    effects = "; ".join(f"{name} {questions.signed(value, most=2)}" for name, value in rows[:3])
    rest = f" Only the top {MOST_BARS} of {len(rows)} are shown." if len(rows) > MOST_BARS else ""
    summary = f"The largest: {effects}. A curve counts as raised throughout.{rest}"
    axes: dict[str, list[Series]] = {}
    for _, about, x, density in _drawable(scenario, found.by_age):
        axes.setdefault(about.axis, []).append(Series(about.label, x, density))
    return [
        blocks.figure(questions.ranking(rows[:MOST_BARS], summary)),
        *(_along(axis, series) for axis, series in axes.items()),
        *(blocks.text(note, "help") for note in found.notes),
    ]


TAB = Tab("matters", "What matters", answer)
