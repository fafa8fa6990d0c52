"""The Vaccinate tab: the doses, the coverage that would suffice, and the harm done on the way there."""

from typing import Any

import numpy as np

from ...layouts import blocks
from ...layouts.blocks import Block
from ...layouts.figures import questions
from ...layouts.figures.common import digits
from ...layouts.headline import r0_text
from ...layouts.parts import Tab
from ...models import Scenario, SolverError
from ...models.analysis import endemic, systems, vaccination
from ...models.scenario.schedules import Dose, Doses
from ..lanes import Request

_PROGRAMME = "endemic-unvaccinated"
_INSTEAD = "Both charts are for one dose, given over three months, in place of this scenario's vaccination."


def _programme(scenario: Scenario, vaccinated: bool, dose: Dose) -> list[Block]:
    now, without = endemic.threshold(scenario), endemic.threshold(vaccination.unvaccinated(scenario))
    numbers = {
        "R₀ without vaccination": r0_text(without.r0, without.error),
        "R₀ with vaccination": r0_text(now.r0, now.error),
    }
    start: dict[str, Any] = {"initial": {"from": _PROGRAMME}, "horizon": max(scenario.horizon, 40)}
    if not vaccinated:
        doses = {"kind": "doses", "doses": [{"age": dose.age, "coverage": dose.coverage}]}
        step = blocks.button(f"Give a dose to {dose.coverage:.0%} at age {dose.age:g}", {"vaccination": doses})
    elif getattr(scenario.initial, "origin", "") == _PROGRAMME:
        step = blocks.text("Vaccination starts at year 0, from the endemic state.", "help")
    else:
        step = blocks.button("Start the programme at year 0", start)
    return [blocks.numbers(numbers), step, blocks.control("vaccination")]


def _critical(scenario: Scenario, dose: Dose, needed: float | None, alone: bool) -> list[Block]:
    curve = vaccination.critical_by_age(scenario, efficacy=dose.efficacy)
    what = f"One dose at age {dose.age:g}" + (f" with efficacy {100 * dose.efficacy:g}%" if dose.efficacy < 1 else "")
    if needed == 0:
        words = ["R₀ is at most 1 without vaccination, so no dose is needed to stop spread."]
    else:
        words = [f"{what} " + ("cannot bring R₀ to 1." if needed is None else f"needs {needed:.1%} coverage.")]
    if curve.limited:
        words.append(f"None suffices {f'after age {curve.ages[-1]:.1f}' if len(curve.ages) else 'at any age'}.")
    if systems.linear_system(scenario).outside_source:
        words.append("Cases from the outside source go on even with R₀ below 1.")
    here = [(dose.age, dose.coverage)] if alone else []
    return [blocks.figure(questions.critical(curve, scenario.max_age, here, " ".join(words)))]


def _harm(scenario: Scenario, dose: Dose, needed: float | None, alone: bool) -> Block:
    # Harm falls steeply just below the critical coverage, so the points crowd there.
    below = np.sin(np.linspace(0, np.pi / 2, 19)) * (needed or 1)
    coverages = np.r_[below[:-1], np.linspace(min(needed + 1e-4, 1), 1, 4)] if needed else below
    try:
        harms = vaccination.harm_by_coverage(scenario, dose.age, coverages.tolist(), efficacy=dose.efficacy)
        here = [(dose.coverage, vaccination.harm(scenario))] if alone else []
    except SolverError as error:
        return blocks.text(f"Harm by coverage is not shown. {error}", "warning")
    words = f"In the long run, one dose at age {dose.age:g} "
    if not harms.any():
        words = "There is no harm at any coverage: nobody is infected at the ages that count."
    elif harms.max() > 1.005 * harms[0] > 0:
        rise, worst = 100 * (harms.max() / harms[0] - 1), 5 * round(20 * coverages[harms.argmax()])
        words += f"raises harm by up to {digits(rise, most=2)}%, near {worst}% coverage, as infection comes later."
    else:
        words += "does not raise harm at any coverage."
    if scenario.harm is None:
        words += " Harm here is infection at ages 15 to 45, as for rubella."
    if getattr(scenario, "vertical", 0):
        words += " Infection at birth is not counted."
    return blocks.figure(questions.harm(coverages, harms, here, words))


def answer(scenario: Scenario, options: Request) -> list[Block]:
    if not vaccination.can_vaccinate(scenario):
        return [blocks.text("This model has no vaccination.", "note")]
    schedule = getattr(scenario, "vaccination", 0.0)
    doses = [dose for dose in schedule.doses if dose.age < scenario.max_age] if isinstance(schedule, Doses) else []
    dose = min(doses, key=lambda dose: dose.age, default=Dose(age=min(1, scenario.max_age / 2), coverage=0.9))
    vaccinated = bool(doses or scenario.curve("vaccination").integral(scenario.max_age) > 0)
    needed = vaccination.critical_coverage(scenario, dose.age, efficacy=dose.efficacy)
    # Only then is the scenario a point on the charts.
    alone = len(doses) == 1 and (dose.window or getattr(schedule, "window", 0)) == Doses.model_fields["window"].default
    critical = _critical(scenario, dose, needed, alone)
    if vaccinated and not alone:
        critical.append(blocks.text(_INSTEAD, "help"))
    weights = blocks.control("harm")
    if scenario.harm is None:
        weights = blocks.button("Draw harm by age", {"harm": vaccination.PREGNANCY})
    return [
        blocks.column("programme", _programme(scenario, vaccinated, dose)),
        blocks.column("critical", [*critical, blocks.control("campaign")]),
        blocks.column("harm", [_harm(scenario, dose, needed, alone), weights]),
    ]


TAB = Tab("vaccinate", "Vaccinate", answer, needs="vaccination")
