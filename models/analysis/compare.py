"""What differs between two scenarios: in their inputs, in their results, and by age and time."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import SolverError
from ..families.interface import MODELS
from ..numerics.curves import Array
from ..results import Run
from ..scenario.base import Scenario
from ..scenario.demography import population
from ..tabular import Tabular
from . import endemic, runs
from .parameters.descriptions import Input, differing
from .sensitivity import RECIPROCAL

_DAYS = 365  # real contacts are counted by the day, and mixing by the year
_MIXING_AGES = 100  # at which mixing is compared: about one a year


@dataclass(frozen=True)
class Result:
    """A side is None where that scenario has no such number. `errors` are each side's, relative."""

    label: str
    first: float | None
    second: float | None
    errors: tuple[float, float]

    @property
    def difference(self) -> float | None:
        return None if self.first is None or self.second is None else self.second - self.first


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Tabular):
    """Differences are the second minus the first.

    `surfaces` are (ages, times) arrays like those of a run, over the ages, years and quantities that both have; it is
    empty if there are none, or if a run failed. `noise` is the size below which a difference may be the solver's own.
    """

    inputs: tuple[Input, ...]
    results: dict[str, Result]
    ages: Array
    times: Array
    surfaces: dict[str, Array]
    noise: dict[str, float]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


RESULTS = {
    "r0_unvaccinated": "R0",
    "r0": "Rv, with vaccination",
    "states": "Endemic states",
    "prevalence": "Endemic prevalence",
    "incidence": "New infections a year",
    "mean_age_at_infection": "Mean age at infection (years)",
    "wave_period": "Years between small waves",
}


def results(scenario: Scenario) -> tuple[dict[str, tuple[float | None, float]], tuple[str, ...]]:
    """(value, relative error) for each of RESULTS, at the most prevalent endemic state; and the solver's warnings."""
    summary = endemic.summarise(scenario, eigenvalues=False)
    threshold, top = summary.threshold, summary.states[-1] if summary.states else None
    error = top.error if top else 0.0
    return {
        "r0_unvaccinated": (threshold.r0_unvaccinated, threshold.error),
        "r0": (threshold.r0, threshold.error),
        "states": (len(summary.states), 0.0),
        "prevalence": (top.prevalence if top else 0.0, error),
        "incidence": (top.incidence if top else 0.0, error),
        "mean_age_at_infection": (top.mean_age_at_infection if top else None, error),
        "wave_period": (top.wave_period if top else None, error),
    }, summary.warnings


@lru_cache(maxsize=4)
def _run(scenario: Scenario) -> Run:
    """Kept here too, since every edit pushes a run out of the solver's own cache."""
    return runs.simulate(scenario)


def _subtracted(one: Run, two: Run) -> tuple[Array, dict[str, Array], dict[str, float]]:
    """The ages that both runs have, the differences there, and the noise in each."""
    shared = (one.ages >= two.ages[0]) & (one.ages <= two.ages[-1])
    ages, surfaces, noise = one.ages[shared], {}, {}
    for name in (name for name in one.surfaces if name in two.surfaces and len(ages)):
        old = np.asarray(one.surfaces[name], dtype=float)[shared]
        new = np.column_stack([np.interp(ages, two.ages, column) for column in two.surfaces[name].T])
        if not np.array_equal(one.surface_times, two.surface_times):
            new = np.array([np.interp(one.surface_times, two.surface_times, row) for row in new])
        surfaces[name], noise[name] = new - old, float(one.error * old.max() + two.error * new.max())
    return ages, surfaces, noise


def _common_ages(first: Scenario, second: Scenario) -> tuple[float, float]:
    return max(first.ages[0], second.ages[0]), min(first.max_age, second.max_age)


def _notes(first: Scenario, second: Scenario, most_states: float) -> list[str]:
    notes, (start, end) = [], _common_ages(first, second)
    if most_states > 1:
        notes.append("Of several endemic states, the most prevalent is compared.")
    if first.horizon != second.horizon:
        notes.append(f"The runs are compared over the {min(first.horizon, second.horizon):g} years that both last.")
    if start >= end:
        notes.append("The two have no ages in common, so there is no surface of differences.")
    elif first.ages != second.ages:
        notes.append(f"The runs are compared at ages {start:g} to {end:g}, which both have.")
    return notes


def compare(first: Scenario, second: Scenario) -> Comparison:
    """What changes from `first` to `second`. They may differ in model, ages and horizon; names are not compared.

    Returns the `inputs` that differ, the `results` of each side under the keys of RESULTS ("r0" is with each one's
    vaccination), and the `surfaces` of the second's run minus the first's. Ages and times are in years.

    >>> from epilexis import models
    >>> before = models.example("measles-uk").replace({"horizon": 2})
    >>> [each.label for each in models.compare(before, before.replace({"recovery": 52})).inputs]
    ['Recovery rate (per year)']
    """
    (before, doubts), (after, more_doubts) = results(first), results(second)
    labels = RESULTS if first.vaccinates or second.vaccinates else RESULTS | {"r0": "R0"}
    numbers = {
        key: Result(label, before[key][0], after[key][0], (before[key][1], after[key][1]))
        for key, label in labels.items()
    }
    warnings = [*doubts, *more_doubts]
    notes = _notes(first, second, max(before["states"][0] or 0, after["states"][0] or 0))
    alike = {"horizon": min(first.horizon, second.horizon), "name": "", "pinned": ()}
    try:
        one, two = (_run(each.model_copy(update=alike)) for each in (first, second))
    except SolverError as error:
        warnings.append(f"The runs are not compared. {error}")
        ages, times, surfaces, noise = np.empty(0), np.empty(0), dict[str, Array](), dict[str, float]()
    else:
        warnings += [*one.warnings, *two.warnings]
        times, (ages, surfaces, noise) = one.surface_times, _subtracted(one, two)
    inputs = differing(first, second)
    return Comparison(inputs, numbers, ages, times, surfaces, noise, tuple(notes), tuple(dict.fromkeys(warnings)))


def strength_meaning(scenario: Scenario) -> tuple[str, bool]:
    """Two scenarios' strengths can be compared only if this is the same for both."""
    return MODELS[scenario.model].strength_means, scenario.transmission.mixing.kind in RECIPROCAL


class Mixings(NamedTuple):
    """Several scenarios' mixing at the same `ages`: `matrices` (infected, infecting), and each age's `contacts`.

    If `daily`, contacts are per person and day. If `rescaled`, the scenarios' units differ, so each was given mean 1.
    """

    ages: Array
    matrices: list[Array]
    contacts: list[Array]
    daily: bool
    rescaled: bool


def mixings(*scenarios: Scenario) -> Mixings | None:
    """The scenarios' mixing over the ages that all have, or None if there are none."""
    start, end = max(each.ages[0] for each in scenarios), min(each.max_age for each in scenarios)
    if start >= end:
        return None
    edges = np.linspace(start, end, _MIXING_AGES + 1)
    ages = (edges[:-1] + edges[1:]) / 2
    real = [each.transmission.mixing.kind in RECIPROCAL for each in scenarios]
    daily, rescaled = all(real), any(real) and not all(real)
    matrices, contacts = [], []
    for scenario in scenarios:
        people = population(scenario)
        factors = scenario.transmission.mixing.factors(*scenario.ages, people.shares)
        # Contacts count everyone, even at ages that another scenario lacks.
        by_age = factors(ages, people.mesh.nodes) @ (people.mesh.weights * people.density(people.mesh.nodes))
        mean = float(np.average(by_age, weights=people.density(ages)))
        unit = _DAYS if daily else mean if rescaled and mean else 1
        matrices.append(factors(ages, ages) / unit)
        contacts.append(by_age / unit)
    return Mixings(ages, matrices, contacts, daily, rescaled)
