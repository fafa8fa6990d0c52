"""Whom to vaccinate: the coverage that stops transmission, and the harm done at lower coverage."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

from . import analysis, schedules
from .curves import Array
from .errors import InputError
from .scenario import Scenario
from .solver import work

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


def critical_coverage(scenario: Scenario, age: float, *, efficacy: float = 1.0) -> float | None:
    """The coverage of one dose at `age`, in place of the scenario's vaccination, that brings R0 down to 1.

    0 if R0 is at most 1 without it, and None if no coverage suffices. With an outside source, cases go on even then.
    """
    scenario = scenario.bare()

    def excess(coverage: float) -> float:
        work.check()
        return analysis.build(with_dose(scenario, age, coverage, efficacy), 1).r0(scenario.strength) - 1

    if excess(0) <= 0:
        return 0.0
    return float(brentq(excess, 0, 1, xtol=1e-7)) if excess(1) <= 0 else None


def harm(scenario: Scenario) -> float:
    """Harm a year per person in the population, at the most prevalent endemic state; 0 if there is none.

    Infections at each age are weighted by the scenario's `harm`, or without one by a triangle over ages 15 to 45.
    Infection at birth is not counted.
    """
    states, system = analysis.endemic_states(scenario.bare())
    if not states:
        return 0.0
    ages, cases = system.cases(states[-1], scenario.strength)
    weights = schedules.curve(schedules.parsed(PREGNANCY) if scenario.harm is None else scenario.harm)
    return float(weights(ages) @ cases)


def harm_by_coverage(scenario: Scenario, age: float, coverages: Sequence[float], *, efficacy: float = 1.0) -> Array:
    """`harm` at each coverage of one dose at `age`, in place of the scenario's vaccination."""
    scenario = scenario.bare().model_copy(update={"harm": scenario.harm})
    return np.array([harm(with_dose(scenario, age, coverage, efficacy)) for coverage in coverages])
