"""The Fit tab's sentences and tables."""

from collections.abc import Mapping, Sequence

from dash import html

from ..models.analysis.fitting import serology, unknowns
from ..models.analysis.fitting.results import Estimate, Fit, Interval
from ..models.errors import BudgetError, InputError, SolverError
from ..models.formatting import duration
from ..models.scenario.base import Scenario, Survey
from . import blocks
from .blocks import Block
from .figures.common import digits, typeset

INVITATION = "Estimate R₀ from a serological survey: how many people of each age have antibodies."
NO_DATA = "No data? Simulate a survey from this scenario, and see how well the fit recovers its R₀."
NO_IMMUNITY = "This model has no lasting immunity for a survey to find. Choose a disease, or one of the SIR models."
UPLOAD = "Upload or paste a survey…"
WORKING = "Fitting… The intervals take a few seconds when several parameters are free."
ADOPT, ADOPTED = "Adopt this fit", "The scenario is at this fit."
RANGES = (
    "Adopting also gives the scenario these intervals as ranges, with their correlation, for Uncertainty to follow."
)
STAYS_FREE = "What you adopted from this survey stays free, and is counted, until you change it."
SUSCEPTIBILITIES = {"even": "The same at every age", "own": "This scenario's curve", "fitted": "Fitted to the survey"}
SIZES = {"500": "500", "2000": "2,000", "10000": "10,000"}
_SIR = {"S": "Susceptible", "I": "Infected", "R": "Recovered", "V": "Vaccinated"}
_NEVER = 1e-3  # a year: at a slower rate, the wait is too long to mean anything
_NO_DIFFERENCE = 0.05  # in AIC, which is shown to one decimal


def source(survey: Survey) -> Block:
    if survey.simulated:
        return blocks.text("Simulated survey: not real data", "warning")
    return blocks.text(f"Survey: {survey.name or 'no name'}")


def compartments(scenario: Scenario) -> dict[str, str]:
    """The compartments that might test positive, with what to call them."""
    own = {each.name: each.shown for each in getattr(scenario, "compartments", ())}
    return {name: (own or _SIR)[name] for name in serology.compartment_names(scenario)}


def test_fields(survey: Survey) -> Block:
    fields = [
        blocks.number(key.capitalize(), f"survey.{key}", round(getattr(survey, key), 4), unknowns.WORST_TEST, 1)
        for key in ("sensitivity", "specificity")
    ]
    return html.Div(fields, className="test-fields")


def freeable(scenario: Scenario, chosen: Sequence[str]) -> dict[str, str]:
    """What is offered for fitting. Idle vaccination is not, nor the weights of 0 and 1 that define the strength."""
    idle = () if scenario.vaccinates else scenario.vaccination_paths
    weights = (".infection", ".infectiousness")
    return {
        path: each.name
        for path, each in unknowns.freeable(scenario).items()
        if path in chosen or not (path.startswith(idle) or (path.endswith(weights) and each.value in (0, 1)))
    }


def _span(interval: Interval) -> str:
    low, high = interval
    return f"{digits(low)} or more" if high is None else f"{digits(low)} to {digits(high)}"


def _row(estimate: Estimate) -> list[str]:
    name = f"{estimate.name} ({estimate.unit})" if estimate.unit else estimate.name
    if not estimate.informed:
        return [name, "–", "The survey says nothing"]
    # People think of waning and of maternal antibodies by how long they last.
    lasts = estimate.unit == "per year" and estimate.value > _NEVER
    wait = f" (once in {duration(1 / estimate.value)})" if lasts else ""
    return [name, digits(round(estimate.value, 9)) + wait, _span(estimate.interval)]


def estimates(found: Fit) -> Block:
    """Everything that was fitted, with its interval."""
    rows = [["R₀", digits(found.r0_unvaccinated), _span(found.r0_unvaccinated_interval)]]
    if found.scenario.vaccinates:
        rows.append(["Rᵥ, vaccinated", digits(found.r0), _span(found.r0_interval)])
    return blocks.table(
        "Fitted to the survey", ("Parameter", "Estimate", "95% interval"), [*rows, *map(_row, found.estimates)]
    )


def quality(found: Fit) -> Block:
    count = "1 fitted parameter" if found.parameters == 1 else f"{found.parameters} fitted parameters"
    return blocks.text(
        f"Deviance {found.deviance:.1f} on {found.degrees_of_freedom} degrees of freedom; AIC {found.aic:.1f}, with "
        f"{count}. The force of infection is {digits(found.force_of_infection)} a year, at strength "
        f"{digits(found.strength, most=4)}.",
        "help",
    )


def warnings(found: Fit) -> list[Block]:
    return [blocks.text(typeset(" ".join(found.warnings)), "warning")] if found.warnings else []


def comparison(fits: Mapping[str, Fit]) -> Block:
    """The same fit, with the same parameters free, under each mixing."""
    least = min(found.aic for found in fits.values())
    rows = [
        [
            name, digits(found.r0_unvaccinated), _span(found.r0_unvaccinated_interval), str(found.parameters),
            f"{found.deviance:.1f}", f"{found.aic:.1f}",
            f"{found.aic - least:.1f}" if found.aic > least + _NO_DIFFERENCE else blocks.badge("Best", "good"),
        ]
        for name, found in sorted(fits.items(), key=lambda item: item[1].aic)
    ]  # fmt: skip
    columns = "Mixing", "R₀", "95% interval", "Parameters", "Deviance", "AIC", "Above the best"
    return blocks.table("R₀ under each mixing", columns, rows)


def failure(what: str, error: InputError | SolverError) -> Block:
    cause = error.message if isinstance(error, InputError) else str(error)
    if isinstance(error, BudgetError):
        cause = "it needs more work than one request may have. Free fewer parameters, or use `epilexis fit`."
    return blocks.text(f"{what}: {cause[:1].lower()}{cause[1:]}", "error")
