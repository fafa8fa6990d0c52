"""The charts that every model has."""

from collections.abc import Sequence

import numpy as np

from ...models.analysis import endemic, runs, words
from ...models.numerics.curves import Array
from ...models.results import Chart, Run, Series, State
from ...models.scenario import countries
from ...models.scenario.base import Scenario
from ...models.scenario.demography import population
from ...models.scenario.schedules import CountrySchedule

AGE, TIME = "Age (years)", "Time (years)"


def ages_of(scenario: Scenario, count: int) -> Array:
    """The middles of `count` equal spans of age."""
    edges = np.linspace(*scenario.ages, count + 1)
    return (edges[:-1] + edges[1:]) / 2


def state_label(number: int, states: Sequence[State]) -> str:
    if len(states) == 1:
        return "Mean of the cycle" if states[0].cycle else "Endemic state"
    return f"State {number + 1} (mean age {states[number].mean_age_at_infection:.3g})"


def _pyramid(scenario: Scenario) -> list[Chart]:
    people, age = population(scenario), ages_of(scenario, 200)
    series = [Series("Model", age, 100 * people.density(age))]
    caption = f"The model's mean age is {age @ people.density(age) / people.density(age).sum():.0f} years."
    if isinstance(place := scenario.mortality, CountrySchedule):
        edges, shares = countries.pyramid(place.code, place.year)
        middles = (edges[:-1] + edges[1:]) / 2
        within = (middles > people.start) & (middles < people.end)
        real = shares[within] / (shares[within].sum() or 1)
        name = f"{countries.names()[place.code]}, {place.year}"
        series.insert(0, Series(name, middles[within], 100 * real / 5, style="bars"))
        caption += f" The real one, shaped by past births and migration, is {middles[within] @ real:.0f}."
    return [Chart("pyramid", "Age structure", AGE, "% of people per year of age", tuple(series), caption=caption)]


def _ages(middles: Array) -> str:
    first, last = int(middles[0]), int(middles[-1])
    return f"ages {first}–{last}" if last > first else f"age {first}"


def _mixing(scenario: Scenario) -> list[Chart]:
    age = ages_of(scenario, 100)
    mixing = scenario.transmission.mixing.factors(*scenario.ages, population(scenario).shares)(age, age)
    row, column = np.unravel_index(mixing.argmax(), mixing.shape)
    top = mixing >= (1 - 1e-5) * mixing.max()
    caption = f"Mixing is strongest from {_ages(age[top[row]])} to {_ages(age[top[:, column]])}."
    if top.all():
        caption = "All ages mix alike."
    elif top.diagonal().all():
        caption = "Mixing is strongest between people of the same age."
    labels = "Age of who infects (years)", "Age of who is infected (years)"
    return [
        Chart(
            "mixing", "Who infects whom", *labels, x=age, y=age, z=mixing, z_label="Mixing (relative)", caption=caption
        )
    ]


def _course(run: Run) -> str:
    prevalence = run.totals["prevalence"]
    peak, when = words.share(prevalence.max(), run.error), prevalence.argmax()
    last = words.share(prevalence[-1], run.error * (1 + 0.1 * prevalence.max() / (prevalence[-1] or 1)))
    if np.ptp(prevalence) <= 0.01 * prevalence.max():
        return f"Prevalence stays at {peak}."
    if when == len(prevalence) - 1:
        return f"Prevalence rises to {peak} by the end."
    highest = f"peaks at {peak} after {run.times[when]:.3g} years" if when else f"starts at its highest, {peak},"
    return f"Prevalence {highest} and ends at {last}."


def _over_time(scenario: Scenario) -> list[Chart]:
    run = runs.simulate(scenario)
    times, prevalence = run.times, run.totals["prevalence"]
    states = endemic.endemic_states(scenario)[0]
    levels = [
        Series(state_label(k, states), times[[0, -1]], np.full(2, state.prevalence), style="dashed")
        for k, state in enumerate(states)
    ]
    caption = " ".join([_course(run), *run.warnings])
    series = (Series("Prevalence", times, prevalence, "prevalence"), *levels)
    shares = tuple(
        Series(role.capitalize(), times, run.totals[role], role)
        for role in ("susceptible", "recovered", "vaccinated")
        if role in run.totals and run.totals[role].any()
    )
    ending = f"At the end {words.share(run.totals['susceptible'][-1], run.error)} are susceptible."
    return [
        Chart("prevalence", "Prevalence", TIME, "Share of the population", series, caption=caption),
        Chart("shares", "The rest of the population", TIME, "Share of the population", shares, caption=ending),
    ]


def _eigenvalues(scenario: Scenario) -> list[Chart]:
    states, series, remarks = endemic.spectra(scenario), [], []
    for number, state in enumerate(states):
        label = "The cycle" if state.cycle else state_label(number, states)
        if state.eigenvalue is None:
            remarks.append(f"{label}: no eigenvalue could be settled.")
            continue
        roots = np.array([*state.eigenvalues, *(root.conjugate() for root in state.eigenvalues if root.imag)])
        series.append(Series(label, roots.real, roots.imag, style="points"))
        rate = state.eigenvalue.real
        pace = f"{'doubles' if rate > 0 else 'halves'} in {words.duration(np.log(2) / max(abs(rate), 1e-12))}"
        remarks.append(f"{label}: {'stable' if state.stable else 'unstable'}; the leading disturbance {pace}.")
    summary = endemic.summarise(scenario, stability=False)
    if not summary.outside_source and (growth := summary.threshold.growth_rate) is not None:
        remarks.append(
            f"Without infection, a few cases {'grow' if growth > 0 else 'fade'} at {abs(growth):.3g} a year."
        )
        if not series:
            series.append(Series("Infection-free state", np.array([growth]), np.zeros(1), style="points"))
    title = "Floquet exponent" if any(state.cycle for state in states) else "Eigenvalues"
    labels = "Real part (per year): growing to the right of 0", "Imaginary part (radians per year)"
    return [Chart("eigenvalues", title, *labels, tuple(series), caption=" ".join(remarks))]


TOPICS = {"population": _pyramid, "mixing": _mixing, "time": _over_time, "stability": _eigenvalues}
