"""Bands around a scenario's own curves, and the ranking of what drives a result's spread."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...models.analysis.uncertainty import Uncertainty
from ...models.analysis.uncertainty.results import Band
from ...models.results import Chart, Series
from ..charts.common import TIME
from ..export.sheets import Sheet, with_numbers
from ..figures.charts import chart
from ..figures.common import Figure, axis, figure, plain, typeset
from .words import QUANTITIES


class Drawn(NamedTuple):
    title: str
    x_label: str
    y_label: str
    role: str
    factor: float = 1.0


_AGE, _OF_AGE = "Age (years)", "Share of people of that age"
BANDS = {
    "prevalence_by_age": Drawn("Endemic prevalence by age", _AGE, _OF_AGE, "prevalence"),
    "susceptible_by_age": Drawn("Susceptible by age", _AGE, _OF_AGE, "susceptible"),
    "force_by_age": Drawn("Force of infection", _AGE, "Per year", "force"),
    "prevalence_over_time": Drawn("Prevalence over time", TIME, "Share of the population", "prevalence"),
    "new_infections_by_day": Drawn("Epidemic curve", "Day", "New infections a day", "incidence"),
    "attack_rate_by_age": Drawn("Attack rate by age", "Age at infection (years)", "Per 100 people", "incidence", 100),
}
_POINTWISE = "The band holds 95% of the draws at each point."
_OUT_OF_STEP = " Draws peak at different times, so no single one follows its edge."
_VISIBLE = 0.01  # of the highest point: the ages beyond the last such one are out of view at first


def _view(key: str, band: Band) -> tuple[float, float] | None:
    seen = band.x[band.high > _VISIBLE * band.high.max()]
    if key in ("prevalence_by_age", "susceptible_by_age") and len(seen):
        return float(np.floor(band.x[0])), float(min(1.2 * seen[-1], band.x[-1]))
    return None


def _banded(key: str, band: Band) -> Figure:
    drawn = BANDS[key]
    x, (own, low, high) = band.x, drawn.factor * np.array([band.own, band.low, band.high])
    series = Series(
        "This scenario", x, own, drawn.role, "points" if key == "attack_rate_by_age" else "line", (low, high)
    )
    caption = _POINTWISE + _OUT_OF_STEP * (not key.endswith("_by_age"))
    if series.style == "points":
        caption = "Each bar holds 95% of the draws, for the band of ages that starts there."
    title = f"{drawn.title}, over the ranges"
    return chart(
        Chart(
            f"spread-{key}", title, drawn.x_label, drawn.y_label, (series,), caption=caption, x_range=_view(key, band)
        )
    )


def bands(found: Uncertainty, keys: Iterable[str] = BANDS) -> list[Figure]:
    """Those of `keys` that were computed and are not nil throughout."""
    return [_banded(key, found.bands[key]) for key in keys if key in found.bands and found.bands[key].high.any()]


def drivers(found: Uncertainty, key: str) -> Figure:
    """For an interval that has drivers."""
    ranked, result = found.intervals[key].drivers, QUANTITIES[key].name
    names = [f"{plain(typeset(each.name))} <b>{each.share:.0%}</b>" for each in ranked]
    bars = {
        "type": "bar", "orientation": "h", "x": [100 * each.share for each in ranked], "y": list(range(len(ranked))),
        "marker": {"color": "var(--accent)"}, "hovertext": names, "hovertemplate": "%{hovertext}<extra></extra>",
    }  # fmt: skip
    summary = (
        f"The range for “{typeset(ranked[0].name)}” explains most. Each bar is what one range explains alone, so they "
        "need not add up to 100%."
    )
    drawn = figure(
        "drivers", f"What drives the spread: {result}", summary, [bars],
        xaxis=axis("% explained", range=[0, 100]), bargap=0.3, hovermode="closest",
        yaxis={"tickvals": bars["y"], "ticktext": names, "autorange": "reversed", "showgrid": False},
    )  # fmt: skip
    headings = ("Parameter", "Path", "Share of the variance of ranks explained", "Rank correlation")
    rows = [(each.name, each.path, each.share, each.correlation) for each in ranked]
    return with_numbers(drawn, lambda: Sheet(headings, rows))
