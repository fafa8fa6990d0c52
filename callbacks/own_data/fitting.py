"""The Fit tab."""

from functools import lru_cache
from typing import Any

from ... import models
from ...layouts import blocks
from ...layouts.blocks import Block
from ...layouts.figures.charts import chart
from ...layouts.figures.common import digits
from ...layouts.parts import Tab
from ...models import BudgetError, InputError, Scenario, SolverError
from ...models.analysis.fitting import EQUILIBRIUM, Fit
from ...models.analysis.surveys import compare_mixing, fit_charts, simulate_survey
from ...models.results import Chart
from ...models.scenario.base import STRENGTH
from ..lanes import Request

_SUSCEPTIBILITY = "transmission.susceptibility"
_SIZES = {"500": "500", "2000": "2,000", "10000": "10,000"}


def _question(scenario: Scenario) -> Scenario:
    """Only what the fit depends on, so that adopting it or moving the strength finds it cached."""
    return scenario.structure().model_copy(update={"survey": scenario.survey})


@lru_cache(maxsize=24)
def _fit(question: Scenario, min_age: float, free: bool) -> Fit:
    return models.fit(question, min_age=min_age, free_susceptibility=free)


def settings(options: Request) -> tuple[float, bool]:
    """The youngest age used, and whether the susceptibility is free."""
    return float(options.flag("without_infants")), options.flag("free")


def fitted(scenario: Scenario, options: Request) -> Fit:
    min_age, free = settings(options)
    question = _question(scenario)
    return _fit(question.replace({_SUSCEPTIBILITY: 1.0}) if free else question, min_age, free)


def charts(found: Fit, options: Request) -> list[Chart]:
    return fit_charts(found, susceptibility=options.flag("free"))


def _interval(found: Fit) -> str:
    low, high = found.r0_interval
    return f"{digits(low)} or more" if high is None else f"{digits(low)} to {digits(high)}"


def _failure(what: str, error: InputError | SolverError, remedy: str) -> Block:
    cause = f"It needs more work than one request may have. {remedy}" if isinstance(error, BudgetError) else error
    return blocks.text(f"{what} {cause}", "error")


def comparison(scenario: Scenario, options: Request) -> Block:
    min_age, free = settings(options)
    try:
        fits = compare_mixing(_question(scenario), lambda each: _fit(each, min_age, False))
    except (InputError, SolverError) as error:
        return _failure("Mixing was not compared.", error, "Keep the susceptibility fixed, or use fewer bands.")
    best = min(found.aic for found in fits.values())
    rows = [
        [
            name, digits(found.r0), _interval(found), f"{found.deviance:.1f}", f"{found.aic:.1f}",
            f"{found.aic - best:.1f}" if found.aic > best else blocks.badge("Best", "good"),
        ]
        for name, found in fits.items()
    ]  # fmt: skip
    title = "R₀ depends on the mixing assumed" + " (at the scenario's own susceptibility)" * free
    return blocks.table(title, ("Mixing", "R₀", "95% interval", "Deviance", "AIC", "Above the best"), rows)


def _simulation(scenario: Scenario, options: Request) -> list[Block]:
    size = options.choice("people", _SIZES, "2000")
    # Seeded by the survey at hand, so that each press gives another sample although the server remembers nothing.
    seed = hash(scenario.survey.positive) % 2**32 if scenario.survey else 0
    try:
        survey = simulate_survey(scenario, int(size), seed)
    except SolverError as error:
        return [_failure("No survey can be simulated.", error, "Use fewer bands or points.")]
    label = "Simulate another" if scenario.survey else "Simulate a survey"
    return [blocks.button(label, {"survey": survey}), blocks.select("people", "People", size, _SIZES)]


def _estimate(found: Fit) -> Block:
    details = [
        ("Strength", digits(found.strength, most=4)),
        ("Force of infection", f"{digits(found.force_of_infection)} a year"),
        ("Deviance", f"{found.deviance:.1f} on {found.degrees_of_freedom} df"),
        ("AIC", f"{found.aic:.1f}"),
    ]
    return {"type": "estimate", "r0": digits(found.r0), "interval": _interval(found), "details": details}


def _adoption(scenario: Scenario, found: Fit, free: bool) -> Block:
    changes: dict[str, Any] = {STRENGTH: found.strength}
    if free:
        changes[_SUSCEPTIBILITY] = found.scenario.to_dict()["transmission"]["susceptibility"]
    if scenario.transmission == found.scenario.transmission:
        return blocks.text("The scenario is at this fit.", "good")
    return blocks.button("Adopt this fit", changes)


def _answer(scenario: Scenario, options: Request) -> list[Block]:
    upload = {"type": "action", "action": "add-survey", "label": "Upload or paste a survey…"}
    survey = scenario.survey
    if survey is None:
        why = "Estimate R₀ from a serological survey: how many people of each age have antibodies."
        none = "No data? Simulate a survey from this scenario, and see how well the fit recovers its R₀."
        shown = [blocks.text(why), upload, blocks.text(none), *_simulation(scenario, options)]
        return [*shown, blocks.text(EQUILIBRIUM, "note")]
    min_age, free = settings(options)
    side = [
        blocks.toggle("without_infants", "Leave out infants", min_age > 0),
        blocks.toggle("free", "Free the susceptibility", free),
        blocks.toggle("compare", "Compare mixing", options.flag("compare")),
    ]
    try:
        found = fitted(scenario, options)
    except (InputError, SolverError) as error:  # the options must stay, since they are the way out
        remedy = "Keep the susceptibility fixed, or use the command `epilexis fit`."
        notes, main = EQUILIBRIUM, [_failure("There is no fit.", error, remedy)]
    else:
        side, notes = [_estimate(found), _adoption(scenario, found, free), *side], " ".join(found.notes)
        main = [
            *(blocks.text(warning, "warning") for warning in found.warnings),
            *([comparison(scenario, options)] if options.flag("compare") else []),
            *(blocks.figure(chart(each)) for each in charts(found, options)),
        ]
    name = "Simulated survey: not real data" if survey.simulated else f"Survey: {survey.name or 'no name'}"
    source = [
        blocks.button("Remove the survey", {"survey": None}),
        *(_simulation(scenario, options) if survey.simulated else []),
    ]
    label = blocks.text(name, "warning" if survey.simulated else "")
    side = [label, *side, blocks.text(notes, "help"), *source, upload]
    return [blocks.column("estimate", side), blocks.column("fitted", main)]


TAB = Tab("fit", "Fit", _answer, needs="vaccination")
