"""Whom to vaccinate: the coverage that stops transmission, and the harm done at lower coverage."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from ..errors import InputError, SolverError
from ..numerics import work
from ..numerics.curves import Array
from ..scenario import schedules
from ..scenario.base import Scenario
from . import endemic, systems

# Stands in where a scenario has no `harm`: infection in the childbearing years, as matters for rubella.
PREGNANCY = {"kind": "linear", "at": [15, 27, 45], "values": [0, 1, 0]}


def can_vaccinate(scenario: Scenario) -> bool:
    return "vaccination" in type(scenario).model_fields


def with_dose(scenario: Scenario, age: float, coverage: float, efficacy: float = 1.0) -> Scenario:
    """One dose in place of the scenario's vaccination."""
    if not can_vaccinate(scenario):
        raise InputError(f'"{scenario.model}" has no vaccination. Use a model of the SIR family.', "model")
    if not 0 <= age < scenario.max_age:
        raise InputError(f"nobody is {age:g} years old here. Use an age from 0 to below {scenario.max_age:g}.", "age")
    if not 0 <= efficacy <= 1:
        raise InputError(f"{efficacy:g} is not a share. Use a number from 0 to 1.", "efficacy")
    dose = {"age": float(age), "coverage": float(coverage), "efficacy": float(efficacy)}
    return scenario.replace({"vaccination": {"kind": "doses", "doses": [dose]}})


def unvaccinated(scenario: Scenario) -> Scenario:
    """Without vaccination, and without the keys that change no endemic state."""
    return scenario.bare().model_copy(update={"vaccination": 0.0})


def _excess(scenario: Scenario, age: float, coverage: float, efficacy: float) -> float:
    work.check()
    return systems.build(with_dose(scenario, age, coverage, efficacy), 1).r0(scenario.strength) - 1


def critical_coverage(scenario: Scenario, age: float, *, efficacy: float = 1.0) -> float | None:
    """The coverage of one dose at `age`, in place of the scenario's vaccination, that brings R0 down to 1.

    0 if R0 is at most 1 without it, and None if no coverage suffices. With an outside source, cases go on even then.
    """
    scenario = scenario.bare()

    def excess(coverage: float) -> float:
        return _excess(scenario, age, coverage, efficacy)

    if excess(0) <= 0:
        return 0.0
    return float(brentq(excess, 0, 1, xtol=1e-7)) if excess(1) <= 0 else None


@dataclass(frozen=True, eq=False)
class CriticalCurve:
    """If `limited`, no coverage suffices after the last of `ages`, or at any age if there are none."""

    ages: Array
    coverages: Array
    limited: bool


def critical_by_age(scenario: Scenario, *, efficacy: float = 1.0) -> CriticalCurve:
    """`critical_coverage` from birth to the oldest age at which a dose can suffice."""
    return _critical_by_age(unvaccinated(scenario), efficacy)


@lru_cache(maxsize=16)
def _critical_by_age(scenario: Scenario, efficacy: float) -> CriticalCurve:
    # Protection lasts for life, so a later dose never does better, and there is one such age.
    def excess(age: float) -> float:
        return _excess(scenario, age, 1, efficacy)

    end = scenario.max_age * (1 - 1e-3)
    if _excess(scenario, 0, 0, efficacy) <= 0:
        return CriticalCurve(np.array([0, scenario.max_age]), np.zeros(2), False)
    if excess(0) > 0:
        return CriticalCurve(np.empty(0), np.empty(0), True)
    limited = excess(end) > 0
    ages = np.sin(np.linspace(0, 1.3, 13)) / np.sin(1.3) * (brentq(excess, 0, end, xtol=1e-4) if limited else end)
    coverages = [critical_coverage(scenario, age, efficacy=efficacy) for age in ages]
    return CriticalCurve(ages, np.array([1.0 if each is None else each for each in coverages]), limited)


@lru_cache(maxsize=128)
def _cases(scenario: Scenario) -> tuple[Array, Array]:
    """Kept apart from the harm by age, so that drawing that solves nothing again."""
    states, system = endemic.endemic_states(scenario)
    if not states:
        return np.zeros(1), np.zeros(1)
    # Next to the threshold a state is so small that only its absolute error can be.
    if states[-1].error * min(1, 20 * abs(system.r0(scenario.strength) - 1)) > 1e-2:
        raise SolverError("An endemic state did not converge.")
    return system.cases(states[-1], scenario.strength)


def harm(scenario: Scenario) -> float:
    """Harm a year per person in the population, at the most prevalent endemic state; 0 if there is none.

    Infections at each age are weighted by the scenario's `harm`, or without one by a triangle over ages 15 to 45.
    Infection at birth is not counted.
    """
    ages, cases = _cases(scenario.bare())
    weights = schedules.curve(schedules.parsed(PREGNANCY) if scenario.harm is None else scenario.harm)
    return float(weights(ages) @ cases)


def harm_by_coverage(scenario: Scenario, age: float, coverages: Sequence[float], *, efficacy: float = 1.0) -> Array:
    """`harm` at each coverage of one dose at `age`, in place of the scenario's vaccination."""
    scenario = scenario.bare().model_copy(update={"harm": scenario.harm})
    return np.array([harm(with_dose(scenario, age, coverage, efficacy)) for coverage in coverages])
