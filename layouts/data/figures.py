"""How a user's table looks before it is applied."""

from collections.abc import Sequence

import numpy as np

from ...models.numerics.curves import Array
from ...models.results import Chart, Series
from ...models.scenario.base import Survey
from ...models.tables import Reading
from ...models.tables.find.results import reaches
from ..charts.common import AGE
from ..charts.surveys import survey_points
from ..figures.charts import chart
from ..figures.common import Figure, axis, figure

_MOST_BARS = 24
_MOST_TICKS = 6
_WIDE_RANGE = 30  # titres that span more than this factor are binned on a log scale


def key_numbers(kind: str, reading: Reading) -> dict[str, str]:
    """The numbers by which the table's owner will recognise it."""
    summary = reading.summary
    if kind == "life-table":
        return {"Life expectancy at birth": f"{summary['life_expectancy']:.2f} years"}
    if kind == "fertility":
        return {"Total fertility": f"{summary['total_fertility']:.2f} children per woman"}
    if kind == "survey":
        label = "Positive, of the effective sample" if summary["total"] % 1 else "Positive"
        return {label: f"{summary['positive']:,.0f} of {summary['total']:,.0f}"}
    daily = np.sum(reading.value["matrix"], axis=1)
    return {
        "Contacts a day, by age": f"{daily.min():.3g} to {daily.max():.3g}",
        "Dominant eigenvalue": f"{summary['dominant_eigenvalue']:.4g}",
        "Age bands": f"{summary['bands']:g}",
    }


def picture(kind: str, reading: Reading) -> Figure:
    value = reading.value
    if kind == "survey":
        points = tuple(survey_points(Survey.model_validate(value)))
        caption = "Bars are exact 95% intervals."
        return chart(Chart("preview", "Share with antibodies", AGE, "Share positive", points, caption=caption))
    at = np.array(value["at"], dtype=float)
    edges = np.append(at, at[-1] + (at[-1] - at[-2] if len(at) > 1 else 5))
    if kind == "contacts":
        # With one more edge than cells, the map draws bands of any width to scale.
        return chart(
            Chart(
                "preview", "Contacts as read", "Age of the contact (years)", "Age of the person (years)",
                x=edges, y=edges, z=np.array(value["matrix"]), z_label="Contacts a day",
                caption="Before the contacts are made reciprocal.",
            )
        )  # fmt: skip
    steps = (Series("Rate", np.repeat(edges, 2)[1:-1], np.repeat(value["values"], 2)),)
    if kind == "fertility":
        caption = "The model has one sex, so these are the daughters born to each woman."
        return chart(Chart("preview", "Fertility", AGE, "Births a year per person", steps, caption=caption))
    caption = "On a log scale. The last rate holds for all older ages."
    drawn = chart(Chart("preview", "Death rate", AGE, "Deaths a year per person", steps, caption=caption), log=True)
    drawn["layout"]["yaxis"] |= {"dtick": 1, "exponentformat": "none"}
    return drawn


def _bar_starts(titres: Array) -> Array:
    """The least titre of each bar: every dilution if there are few, or else round numbers across the range."""
    distinct = np.unique(titres)
    if len(distinct) <= _MOST_BARS:
        return distinct
    low, high = distinct[distinct > 0].min(initial=distinct[-1]), distinct[-1]
    spacing = np.geomspace if 0 < _WIDE_RANGE * low < high else np.linspace
    starts = spacing(low, high, _MOST_BARS, endpoint=False)[1:]
    rounded = np.array([float(f"{start:.2g}") for start in starts])
    return np.unique([distinct[0], *rounded[rounded > distinct[0]]])


def histogram(titres: Sequence[tuple[str, float]], cutoff: float | None) -> Figure:
    """The titres, split by the cut-off once there is one. Each bar carries its least titre as `customdata`."""
    values = np.array([value for _, value in titres])
    starts = _bar_starts(values)
    bars, places = np.searchsorted(starts, values, side="right") - 1, list(range(len(starts)))
    groups = [("People", "var(--neutral)", bars)]
    shapes = []
    if cutoff is not None:
        above = np.array([bool(reaches(sign, value, cutoff)) for sign, value in titres])
        groups = [
            ("Below the cut-off", "var(--susceptible)", bars[~above]),
            ("From it", "var(--infected)", bars[above]),
        ]
        # A bar of one dilution lies wholly on one side; a bar of a range is cut within.
        at = np.searchsorted(starts, cutoff) if np.isin(values, starts).all() else np.interp(cutoff, starts, places)
        line = {"color": "var(--ink)", "width": 1.5, "dash": "dash"}
        shapes = [{"type": "line", "x0": at - 0.5, "x1": at - 0.5, "yref": "paper", "y0": 0, "y1": 1, "line": line}]
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": places,
            "y": np.bincount(members, minlength=len(starts)).tolist(),
            "customdata": starts.tolist(),
            "marker": {"color": color},
            "hovertemplate": "From %{customdata}: %{y}<extra></extra>",
        }
        for name, color, members in groups
    ]
    ticks = places[:: -(-len(places) // _MOST_TICKS)]
    titre_axis = axis("Titre (the least of each bar)", tickvals=ticks, ticktext=[f"{starts[i]:g}" for i in ticks])
    summary = "Click a bar to count it and all higher ones as positive."
    fixed = {"fixedrange": True}
    layout = {"xaxis": titre_axis | fixed, "yaxis": axis("Lines of the file") | fixed, "shapes": shapes}
    return figure("titres", "Titres", summary, traces, barmode="stack", bargap=0.08, hovermode="x", **layout)
