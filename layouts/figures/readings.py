"""How a user's table looks before it is applied."""

import numpy as np

from ...models.analysis.surveys import survey_points
from ...models.results import Chart, Series
from ...models.scenario.base import Survey
from ...models.tables import Reading
from ..charts.common import AGE
from .charts import chart
from .common import Figure


def marks(kind: str, reading: Reading) -> list[tuple[str, str]]:
    """The numbers by which the table's owner will recognise it."""
    summary = reading.summary
    if kind == "life-table":
        return [("Life expectancy at birth", f"{summary['life_expectancy']:.2f} years")]
    if kind == "fertility":
        return [("Total fertility", f"{summary['total_fertility']:.2f} children per woman")]
    if kind == "survey":
        return [("Positive", f"{summary['positive']:,.0f} of {summary['total']:,.0f}")]
    daily = np.sum(reading.value["matrix"], axis=1)
    return [
        ("Contacts a day, by age", f"{daily.min():.3g} to {daily.max():.3g}"),
        ("In the youngest band", f"{summary['first_row_sum']:.3g}"),
        ("Dominant eigenvalue", f"{summary['dominant_eigenvalue']:.4g}"),
        ("Age bands", f"{summary['bands']:g}"),
    ]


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
    figure = chart(Chart("preview", "Death rate", AGE, "Deaths a year per person", steps, caption=caption), log=True)
    figure["layout"]["yaxis"] |= {"dtick": 1, "exponentformat": "none"}
    return figure
