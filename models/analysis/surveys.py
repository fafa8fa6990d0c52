"""Around the fit: simulated surveys, other mixing assumptions, and the figures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import betaincinv

from ..errors import InputError
from ..families.sir.system import SirSystem
from ..results import Chart, Series
from ..scenario.base import Scenario, Survey
from . import endemic
from .fitting import Fit, fit, positive_share, sir_family


def simulate_survey(scenario: Scenario, people: int = 2000, seed: int = 0) -> dict[str, Any]:
    """A simulated survey of the most prevalent endemic state: equal numbers at each year of age from 1 up to 45."""
    if not 50 <= people <= 10_000_000:
        raise InputError(f"{people} people cannot be surveyed here. Use 50 to 10,000,000.", "people")
    states, system = endemic.endemic_states(sir_family(scenario))
    assert isinstance(system, SirSystem)
    age = np.arange(1 if scenario.max_age >= 3 else 0, min(45, int(scenario.max_age))).astype(float) + 0.5
    total = np.diff(np.linspace(0, people, len(age) + 1).round()).astype(int)
    share = positive_share(system, states[-1] if states else None, scenario.strength, age)
    positive = np.random.default_rng(seed).binomial(total, np.clip(share, 0, 1))
    return {
        "age": age.tolist(),
        "positive": positive.tolist(),
        "total": total.tolist(),
        "name": "Simulated survey",
        "simulated": True,
    }


def compare_mixing(scenario: Scenario, fitter: Callable[[Scenario], Fit] = fit) -> dict[str, Fit]:
    """The fit under the scenario's mixing and under standard alternatives, by name, with the lowest AIC first."""
    own = scenario.to_dict()["transmission"]["mixing"]
    options = {
        "Proportionate": {"kind": "proportionate"},
        "Like with like, mild": {"kind": "assortative", "boost": 3.0, "width": 8.0},
        "Like with like, strong": {"kind": "assortative", "boost": 15.0, "width": 4.0},
    }
    if code := getattr(scenario.mortality, "code", None):
        options[f"Contacts in {code}"] = {"kind": "country", "code": code}
    options = {name + " (this scenario)" * (mixing == own): mixing for name, mixing in options.items()}
    if own not in options.values():
        options["This scenario's mixing"] = own
    fits = {name: fitter(scenario.replace({"transmission.mixing": mixing})) for name, mixing in options.items()}
    return dict(sorted(fits.items(), key=lambda item: item[1].aic))


def survey_points(survey: Survey, min_age: float = 0.0) -> list[Series]:
    """The shares positive, with exact (Clopper–Pearson) 95% intervals. Ages below `min_age` are set apart."""
    rows = np.array([survey.age, survey.positive, survey.total])
    age, yes, total = rows[:, rows[2] > 0]
    low = np.where(yes > 0, betaincinv(np.maximum(yes, 1e-9), total - yes + 1, 0.025), 0)
    high = np.where(yes < total, betaincinv(yes + 1, np.maximum(total - yes, 1e-9), 0.975), 1)
    used, name = age >= min_age, "Simulated survey" if survey.simulated else "Survey"
    return [
        Series(label, age[rows], (yes / total)[rows], role, "points", (low[rows], high[rows]))
        for label, rows, role in ((name, used, ""), ("Left out", ~used, "population"))
        if rows.any()
    ]


def fit_charts(found: Fit, *, susceptibility: bool = False) -> list[Chart]:
    """The survey over the fitted curve, the residuals and, if asked, the susceptibility."""
    survey = found.scenario.survey
    assert survey is not None
    used = np.array(survey.age) >= found.ages.min()
    yes, total = (np.array(counts)[used].sum() for counts in (survey.positive, survey.total))
    series = (*survey_points(survey, found.ages.min()), Series("Fitted", *found.curve, "force"))
    worst, label = np.abs(found.residuals).argmax(), " (simulated survey)" * survey.simulated
    charts = [
        Chart(
            "fit", f"Share with antibodies{label}", "Age (years)", "Share positive", series,
            caption=f"{yes:,.0f} of {total:,.0f} are positive. Bars are exact 95% intervals.",
        ),
        Chart(
            "residuals", f"Residuals{label}", "Age (years)", "Deviance residual",
            (Series("Residual", found.ages, found.residuals, style="points"),),
            caption=f"A good fit keeps most between −2 and 2. The largest is {found.residuals[worst]:.1f}, "
            f"at age {found.ages[worst]:g}.",
        ),
    ]  # fmt: skip
    if susceptibility:
        age = found.curve[0]
        curve = (Series("Fitted", age, found.scenario.curve("transmission.susceptibility")(age)),)
        caption = "Where nearly all are positive the survey says little, so the curve stays level."
        charts.append(
            Chart("susceptibility", f"Fitted susceptibility{label}", "Age (years)", "Relative", curve, caption=caption)
        )
    return charts
