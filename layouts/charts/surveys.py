"""A survey, and the fit to it."""

import numpy as np
from scipy.special import betaincinv

from ...models.analysis.fitting.results import Fit
from ...models.analysis.fitting.unknowns import SUSCEPTIBILITY
from ...models.results import Chart, Series
from ...models.scenario.base import Survey
from .common import AGE

_TAIL = 0.025  # on each side of a 95% interval
_TINY = 1e-9  # keeps the beta function's parameters positive in the branch that is not used


def survey_name(survey: Survey) -> str:
    return "simulated survey" if survey.simulated else survey.name or "the survey"


def survey_points(survey: Survey, min_age: float = 0.0) -> list[Series]:
    """The shares positive, with exact (Clopper–Pearson) 95% intervals. Ages below `min_age` are set apart."""
    rows = np.array([survey.age, survey.positive, survey.total])
    age, yes, total = rows[:, rows[2] > 0]
    low = np.where(yes > 0, betaincinv(np.maximum(yes, _TINY), total - yes + 1, _TAIL), 0)
    high = np.where(yes < total, betaincinv(yes + 1, np.maximum(total - yes, _TINY), 1 - _TAIL), 1)
    used, name = age >= min_age, "Simulated survey" if survey.simulated else "Survey"
    return [
        Series(label, age[rows], (yes / total)[rows], role, "points", (low[rows], high[rows]))
        for label, rows, role in ((name, used, ""), ("Left out", ~used, "population"))
        if rows.any()
    ]


def fit_charts(found: Fit) -> list[Chart]:
    """The survey over the fitted curve, the residuals and, if it was fitted, the susceptibility."""
    survey = found.scenario.survey
    assert survey is not None
    used, name = np.array(survey.age) >= found.ages.min(), survey_name(survey)
    yes, total = (np.array(counts)[used].sum() for counts in (survey.positive, survey.total))
    series = (*survey_points(survey, found.ages.min()), Series("Fitted", *found.curve, "force"))
    bands = " Each is set against the curve's mean over its band." if any(survey.width or ()) else ""
    worst = np.abs(found.residuals).argmax()
    charts = [
        Chart(
            "fit", f"Fit to {name}", AGE, "Share of those tested", series,
            caption=f"{yes:,.0f} of {total:,.0f} are positive. Bars are exact 95% intervals.{bands}",
        ),
        Chart(
            "residuals", f"Residuals: {name}", AGE, "Deviance residual",
            (Series("Residual", found.ages, found.residuals, style="points"),),
            caption=f"A good fit keeps most between −2 and 2. The furthest is {found.residuals[worst]:z.1f}, "
            f"at age {found.ages[worst]:g}.".replace("-", "−"),
        ),
    ]  # fmt: skip
    if any(each.path == SUSCEPTIBILITY for each in survey.adopted):
        age = found.curve[0]
        curve = (Series("Fitted", age, found.scenario.curve(SUSCEPTIBILITY)(age)),)
        caption = "Beyond its last point the curve is taken to be level, and R₀ rests on that."
        charts.append(Chart("susceptibility", f"Susceptibility: {name}", AGE, "Relative", curve, caption=caption))
    return charts
