"""The Fit tab."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ... import models
from ...layouts import blocks, fit
from ...layouts.blocks import Block
from ...layouts.charts.surveys import fit_charts
from ...layouts.figures.charts import chart
from ...layouts.parts import Tab
from ...models import InputError, Scenario, SolverError
from ...models.analysis.fitting import serology, surveys, unknowns
from ...models.analysis.fitting.remarks import EQUILIBRIUM
from ...models.analysis.fitting.results import Fit
from ...models.analysis.fitting.unknowns import SUSCEPTIBILITY
from ..wiring import Request, Step

_SECONDS_A_REQUEST = 0.8  # of work, after which a fit pauses at its next stage and goes on in another request
_SAME_STRENGTH = 0.01  # a refit from the adopted values ends this close to them


@dataclass(frozen=True)
class Settings:
    """What the tab's options ask of a fit."""

    min_age: float
    susceptibility: str  # a key of `fit.SUSCEPTIBILITIES`
    free: tuple[str, ...]

    def start(self, scenario: Scenario) -> Scenario:
        return scenario.replace({SUSCEPTIBILITY: 1.0}) if self.susceptibility == "even" else scenario

    def arguments(self) -> dict[str, Any]:
        return {"min_age": self.min_age, "free_susceptibility": self.susceptibility == "fitted", "free": self.free}


def settings(scenario: Scenario, options: Request) -> Settings:
    """A real survey may be of another disease, so it takes the scenario's susceptibility only when asked to."""
    adopted = unknowns.adopted(scenario)
    belongs = SUSCEPTIBILITY in adopted or (scenario.survey is not None and scenario.survey.simulated)
    susceptibility = options.choice("susceptibility", fit.SUSCEPTIBILITIES, "own" if belongs else "even")
    if susceptibility == "own" and SUSCEPTIBILITY in adopted:
        susceptibility = "fitted"
    asked = options.data.get("free")
    wanted = [*adopted, *(asked if isinstance(asked, list) else ())]
    free = [path for path in unknowns.freeable(scenario) if path in wanted]
    return Settings(float(options.flag("without_infants")), susceptibility, tuple(free))


class _Paused(Exception):
    def __init__(self, done: float) -> None:
        self.done = done


def _pausing(deadline: float, number: int, count: int) -> Callable[[float], None]:
    """Stops fit `number` of `count` once the deadline has passed. Its finished stages are kept."""

    def progress(done: float) -> None:
        if time.thread_time() > deadline:
            raise _Paused((number + done) / count)

    return progress


def fitted(scenario: Scenario, options: Request, **more: Any) -> Fit:
    """The fit that the tab shows with these options."""
    chosen = settings(scenario, options)
    return models.fit(chosen.start(scenario), **chosen.arguments(), **more)


def python(scenario: Scenario, options: Request) -> str:
    """An expression in `scenario` and `models` that makes the same fit."""
    chosen = settings(scenario, options)
    start = f"scenario.replace({{{SUSCEPTIBILITY!r}: 1.0}})" if chosen.susceptibility == "even" else "scenario"
    return f"models.fit({start}, {', '.join(f'{key}={value!r}' for key, value in chosen.arguments().items())})"


def _simulation(scenario: Scenario, options: Request) -> list[Block]:
    size = options.choice("people", fit.SIZES, "2000")
    # Seeded by the survey at hand, so that each press gives another sample although the server remembers nothing.
    seed = hash(scenario.survey.positive) % 2**32 if scenario.survey else 0
    try:
        survey = surveys.simulate_survey(scenario, int(size), seed)
    except (InputError, SolverError) as error:
        return [fit.failure("No survey can be simulated", error)]
    label = "Simulate another" if scenario.survey else "Simulate a survey"
    return [blocks.button(label, {"survey": survey}), blocks.select("people", "People", size, fit.SIZES)]


def _adoption(scenario: Scenario, found: Fit) -> Block:
    assert found.scenario.survey is not None
    paths = [each.path for each in found.scenario.survey.adopted]
    level = SUSCEPTIBILITY in paths or scenario.value_at(SUSCEPTIBILITY) == found.scenario.value_at(SUSCEPTIBILITY)
    near = abs(scenario.strength - found.strength) <= _SAME_STRENGTH * found.strength
    if near and level and scenario.uncertain and set(paths) == set(unknowns.adopted(scenario)):
        return blocks.text(fit.ADOPTED, "good")
    before, after = scenario.to_dict(), found.scenario.to_dict()
    return blocks.button(fit.ADOPT, {key: value for key, value in after.items() if value != before.get(key)})


def _options(scenario: Scenario, options: Request) -> list[Block]:
    survey, chosen = scenario.survey, settings(scenario, options)
    assert survey is not None
    names = fit.compartments(scenario)
    named = list(names)[1:] if survey.seropositive is None else survey.seropositive
    positive = [name for name in named if name in names]
    return [
        blocks.select("susceptibility", "Susceptibility", chosen.susceptibility, fit.SUSCEPTIBILITIES),
        blocks.toggle("without_infants", "Leave out infants", chosen.min_age > 0),
        blocks.toggle("compare", "Compare mixing", options.flag("compare")),
        blocks.checks("Who has antibodies", "survey.seropositive", positive, names),
        fit.test_fields(survey),
        blocks.multiselect("free", "Also fit", chosen.free, fit.freeable(scenario, chosen.free)),
        *([blocks.text(fit.STAYS_FREE, "help")] if unknowns.adopted(scenario) else []),
    ]


def _comparison(scenario: Scenario, options: Request, deadline: float) -> Block:
    varied = surveys.mixings(scenario)
    try:
        fits = {
            name: fitted(each, options, progress=_pausing(deadline, number, len(varied)))
            for number, (name, each) in enumerate(varied.items())
        }
    except (InputError, SolverError) as error:
        return fit.failure("Mixing was not compared", error)
    return fit.comparison(fits)


def _results(scenario: Scenario, options: Request) -> tuple[list[Block], float]:
    """What can be shown by now, and the share of the work that is done."""
    deadline = time.thread_time() + _SECONDS_A_REQUEST
    try:
        found = fitted(scenario, options, progress=_pausing(deadline, 0, 1))
    except _Paused as paused:
        return [blocks.text(fit.WORKING, "note")], paused.done
    except (InputError, SolverError) as error:  # the options must stay, since they are the way out
        return [fit.failure("There is no fit", error)], 1.0
    table, done = [], 1.0
    try:
        if options.flag("compare"):
            table = [_comparison(scenario, options, time.thread_time() + _SECONDS_A_REQUEST)]
    except _Paused as paused:
        done = paused.done
    shown = [
        fit.estimates(found),
        _adoption(scenario, found),
        *fit.warnings(found),
        *table,
        *(blocks.figure(chart(each)) for each in fit_charts(found)),
        fit.quality(found),
        blocks.text(" ".join([*found.notes, fit.RANGES]), "help"),
    ]
    return shown, done


def _answer(scenario: Scenario, options: Request) -> list[Block] | Step:
    try:
        serology.check_surveyable(scenario)
    except InputError:
        return [blocks.text(fit.NO_IMMUNITY, "note")]
    upload = blocks.button(fit.UPLOAD, options={"dialog.data": True, "data.kind": "survey"})
    if scenario.survey is None:
        shown = [blocks.text(fit.INVITATION), upload, blocks.text(fit.NO_DATA), *_simulation(scenario, options)]
        return [*shown, blocks.text(EQUILIBRIUM, "help")]
    side = [
        fit.source(scenario.survey),
        *_options(scenario, options),
        blocks.text("The data", "help"),
        *(_simulation(scenario, options) if scenario.survey.simulated else []),
        upload,
        blocks.button("Remove the survey", {"survey": None}),
    ]
    results, done = _results(scenario, options)
    shown = [blocks.column("fit-options", side), blocks.column("fit-results", results)]
    return shown if done == 1 else Step(shown, done=done)


TAB = Tab("fit", "Fit", _answer)
