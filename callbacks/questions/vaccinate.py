"""The Vaccinate tab: the programme, the coverage that would suffice, and the cases and harm on the way there."""

from collections.abc import Iterator
from typing import Any

from ...layouts import blocks, vaccinate
from ...layouts.blocks import Block
from ...layouts.figures.common import typeset
from ...layouts.parts import Tab
from ...layouts.remarks import REACHES
from ...models import BudgetError, Scenario, SolverError, budget
from ...models.analysis import endemic, systems, vaccination, vaccination_notes
from ...models.scenario.schedules import Dose, Reach
from ..wiring import Request, Step

_FROM_UNVACCINATED = "endemic-unvaccinated"
_YEARS_TO_RETURN = 40  # long enough to see the quiet years end
_FIRST_COVERAGE = 0.9
# Seconds of work for each request in turn. Each finished coverage and age is kept, so the next goes on from there.
_BUDGETS = (0.25, *[1.0] * 5, *[2.0] * 10, *[4.0] * 10)
_PARTS = 3  # that `_results` yields


def _dosed(scenario: Scenario) -> Scenario:
    """The scenario, with a dose to offer and to chart if it has none of its own."""
    if vaccination.doses_of(scenario):
        return scenario
    return vaccination.with_dose(scenario, min(1, scenario.max_age / 2), _FIRST_COVERAGE)


def _changes(before: Scenario, after: Scenario) -> dict[str, Any]:
    old = before.to_dict()
    return {key: value for key, value in after.to_dict().items() if old.get(key) != value}


def _next_step(scenario: Scenario) -> Block:
    if not scenario.vaccinates:
        dosed = vaccination.with_coverage(_dosed(scenario), _FIRST_COVERAGE)
        return blocks.button(vaccinate.offer(vaccination.doses_of(dosed)), _changes(scenario, dosed))
    if getattr(scenario.initial, "origin", "") == _FROM_UNVACCINATED:
        return blocks.text(vaccinate.RUNNING, "help")
    start: dict[str, Any] = {
        "initial": {"from": _FROM_UNVACCINATED},
        "horizon": max(scenario.horizon, _YEARS_TO_RETURN),
    }
    return blocks.button(vaccinate.START, start | ({"programme_from": 0} if hasattr(scenario, "flows") else {}))


def _harm_controls(scenario: Scenario) -> list[Block]:
    if scenario.harm is not None:
        return [blocks.control("harm"), blocks.button("Remove the harm curve", {"harm": None, "harm_name": None})]
    starts: dict[str, dict[str, Any]] = {
        "pregnancy": {"harm": vaccination.PREGNANCY, "harm_name": "infection in pregnancy"},
        "own": {"harm": {"kind": "linear", "at": [0, scenario.max_age / 4, scenario.max_age / 2], "values": [1, 1, 1]}},
    }
    buttons = [blocks.button(vaccinate.HARM_STARTS[key], changes) for key, changes in starts.items()]
    return [blocks.text(vaccinate.HARM, "help"), *buttons]


def _controls(scenario: Scenario) -> list[Block]:
    campaigns = [key for key in ("campaign", "campaigns") if key in type(scenario).model_fields]
    paths = ["vaccination", *campaigns] if scenario.vaccination_paths else []
    return [_next_step(scenario), *(blocks.control(path) for path in paths), *_harm_controls(scenario)]


def _both_reaches(scenario: Scenario) -> list[Block]:
    if not (reaches := vaccination.reaches(scenario)):
        return []
    answers: dict[Reach, vaccinate.Answer] = {}
    for reach in REACHES:
        varied = vaccination.with_reach(scenario, reach)
        answers[reach] = vaccinate.Answer(*endemic.r0_alone(varied), vaccination.critical_coverage(varied))
    return [vaccinate.reach_table(answers, "independent" if "independent" in reaches.values() else "same")]


def _caveats(scenario: Scenario) -> list[Block]:
    notes = [*vaccination_notes.on_the_programme(scenario), *[vaccinate.SEASONS] * scenario.averaged]
    return [blocks.text(typeset(" ".join(notes)), "help")] if notes else []


def _by_age(scenario: Scenario, doses: list[Dose], own: bool) -> Block:
    efficacy = doses[0].efficacy
    alone = own and len(doses) == 1 and vaccination.is_one_dose(scenario, doses[0])
    here = [(doses[0].age, doses[0].coverage)] if alone and doses[0].coverage else []
    caveat = " ".join(vaccination_notes.on_early_doses(scenario))
    curve = vaccination.critical_by_age(scenario, efficacy=efficacy)
    return blocks.figure(vaccinate.critical(curve, efficacy, scenario.max_age, here, caveat))


def _by_coverage(scenario: Scenario, doses: list[Dose], own: bool, needed: float | None) -> list[Block]:
    try:
        burden = vaccination.burden_by_coverage(scenario)
        # With unequal coverages the scenario is no point on these charts.
        level = [doses[0].coverage] if own and len({dose.coverage for dose in doses}) == 1 else []
        cases = [(coverage, vaccination.infections(scenario)) for coverage in level]
    except BudgetError:
        raise
    except SolverError as error:
        return [blocks.text(f"Infections by coverage are not shown. {error}", "warning")]
    figures = [vaccinate.infections(burden, doses, cases, vaccination_notes.infects_at_birth(scenario))]
    if burden.harms is not None:
        here = [(coverage, vaccination.harm(scenario)) for coverage in level]
        figures.append(vaccinate.harm(scenario, burden.coverages, burden.harms, here, doses))
    shown = [blocks.figure(figure) for figure in figures]
    persists = needed is not None and burden.infections[burden.coverages > needed].any()
    if persists and not systems.linear_system(scenario).outside_source:
        shown.append(blocks.text(vaccinate.PERSISTS, "warning"))
    return shown


def _results(scenario: Scenario) -> Iterator[list[Block]]:
    """The tab's parts, the quickest first."""
    own, dosed = bool(vaccination.doses_of(scenario)), _dosed(scenario)
    doses, needed = vaccination.doses_of(dosed), vaccination.critical_coverage(dosed)
    verdict = vaccinate.verdict(doses, needed)
    if scenario.vaccinates and not own:
        verdict = vaccinate.rate_verdict(vaccination.critical_factor(scenario))
    yield [verdict, *_both_reaches(scenario), *_caveats(dosed)]
    yield [_by_age(dosed, doses, own)]
    yield _by_coverage(dosed, doses, own, needed)


def answer(scenario: Scenario, options: Request) -> list[Block] | Step:
    if not vaccination.can_vaccinate(scenario):
        return [blocks.text(vaccinate.NO_VACCINATION, "note")]
    parts: list[list[Block]] = []
    done = 1.0
    try:
        with budget(_BUDGETS[min(options.step, len(_BUDGETS) - 1)]):
            parts.extend(_results(scenario))
    except SolverError as error:  # the controls must stay, since they are the way out
        if isinstance(error, BudgetError) and options.step < len(_BUDGETS) - 1:
            done = (len(parts) + options.step / len(_BUDGETS)) / (_PARTS + 1)
        parts.append([blocks.text(vaccinate.WORKING, "note") if done < 1 else blocks.text(str(error), "warning")])
    results = [block for part in parts for block in part]
    shown = [blocks.column("vaccinate-controls", _controls(scenario)), blocks.column("vaccinate-results", results)]
    return shown if done == 1 else Step(shown, done=done)


TAB = Tab("vaccinate", "Vaccinate", answer)
