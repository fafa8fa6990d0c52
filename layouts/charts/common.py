"""The charts that every model has."""

from collections.abc import Sequence

import numpy as np

from ...models.analysis import endemic, pyramids, runs
from ...models.families.claims import verdict
from ...models.formatting import duration, share
from ...models.numerics.curves import Array
from ...models.results import Chart, Run, Series, State
from ...models.scenario.base import Scenario
from ...models.scenario.demography import population
from ..figures.colours import compartment_colours
from ..figures.common import digits
from ..remarks import why_ages_differ
from .phrases import highest, spans

AGE, TIME = "Age (years)", "Time (years)"
_LEVEL = 0.01  # a run that moves by less than this share of its peak stays where it is
_NOTICEABLE = 2.0  # years between two mean ages
_NEUTRAL = 1e-6  # a year: a disturbance slower than this neither doubles nor halves in any time worth giving


def ages_of(scenario: Scenario, count: int) -> Array:
    """The middles of `count` equal spans of age."""
    edges = np.linspace(*scenario.ages, count + 1)
    return (edges[:-1] + edges[1:]) / 2


def ages_up_to(scenario: Scenario, limit: float, count: int) -> Array:
    """`count` ages below `limit`, where a chart starts out, and the rest of life more coarsely."""
    youngest, oldest = scenario.ages
    edges = np.union1d(np.linspace(youngest, limit, count + 1), np.linspace(limit, oldest, count // 3))
    return (edges[:-1] + edges[1:]) / 2


def main_state(scenario: Scenario, states: Sequence[State]) -> int:
    """Which of several endemic states captions describe: the most prevalent stable one, as in the headline."""
    judged = endemic.summarise(scenario, eigenvalues=False).states if len(states) > 1 else ()
    return max((k for k, state in enumerate(judged) if state.stable), default=len(states) - 1)


def state_label(number: int, states: Sequence[State]) -> str:
    if len(states) == 1:
        return "Mean of the cycle" if states[0].cycle else "Endemic state"
    return f"State {number + 1} (infected at age {states[number].mean_age_at_infection:.3g})"


def _pyramid(scenario: Scenario) -> list[Chart]:
    people, age = population(scenario), ages_of(scenario, 200)
    series = [Series("Model", age, 100 * people.density(age))]
    caption = f"The model's mean age is {pyramids.mean_age(scenario):.0f} years."
    if real := pyramids.real_pyramid(scenario):
        series.insert(0, Series(f"{real.country}, {real.year}", real.ages, 100 * real.density, style="bars"))
        caption += f" The real one is {real.mean_age:.0f}."
        if abs(pyramids.mean_age(scenario) - real.mean_age) > _NOTICEABLE:
            caption += f" The model's population differs because {why_ages_differ(scenario, real)}."
    return [Chart("pyramid", "Age structure", AGE, "% of people per year of age", tuple(series), caption=caption)]


def _strongest(age: Array, mixing: Array) -> str:
    top = highest(mixing)
    if top.all():
        return "All ages mix alike." if mixing.any() else "Nobody mixes with anybody."
    if top.diagonal().all():
        return "Mixing is strongest between people of the same age."
    row, column = np.unravel_index(mixing.argmax(), mixing.shape)
    block = np.outer(top[:, column], top[row])
    among = "" if not (top & ~block & ~block.T).any() else ", among others"
    back = ", and back" if (top & block.T & ~block).any() else ""
    source, target = spans(age, top[row]), spans(age, top[:, column])
    between = f"within {source}" if source == target else f"from {source} to {target}{back}"
    return f"Mixing is strongest {between}{among}."


def _mixing(scenario: Scenario) -> list[Chart]:
    age = ages_of(scenario, 100)
    mixing = scenario.transmission.mixing.factors(*scenario.ages, population(scenario).shares)(age, age)
    caption = _strongest(age, mixing)
    labels = "Age of who infects (years)", "Age of who is infected (years)"
    return [
        Chart(
            "mixing", "Who infects whom", *labels, x=age, y=age, z=mixing, z_label="Mixing (relative)", caption=caption
        )
    ]


def _course(run: Run) -> str:
    prevalence = run.totals["prevalence"]
    if not prevalence.any():
        return "Nobody is infected at any time."
    peak, when = share(prevalence.max(), run.error), prevalence.argmax()
    last = share(prevalence[-1], run.error * (1 + 0.1 * prevalence.max() / (prevalence[-1] or 1)))
    if np.ptp(prevalence) <= _LEVEL * prevalence.max():
        return f"Prevalence stays at {peak}."
    if when == len(prevalence) - 1:
        return f"Prevalence rises to {peak} by the end."
    top = f"peaks at {peak} after {duration(run.times[when])}" if when else f"starts at its highest, {peak},"
    return f"Prevalence {top} and ends at {last}."


def _seasonless(scenario: Scenario) -> str:
    return ", without seasons" * scenario.averaged


def _uninfected(scenario: Scenario, run: Run) -> tuple[Series, ...]:
    """The share in each compartment that is not infected, over time."""
    if compartments := getattr(scenario, "compartments", ()):
        colours = compartment_colours(
            [each.name for each in compartments], [each.name for each in compartments if each.infected]
        )
        lines = [(each.shown, each.name, colours[each.name]) for each in compartments if not each.infected]
    else:
        lines = [(role.capitalize(), role, role) for role in ("susceptible", "recovered", "vaccinated")]
    return tuple(
        Series(name, run.times, run.totals[key], role)
        for name, key, role in lines
        if key in run.totals and run.totals[key].any()
    )


def _over_time(scenario: Scenario) -> list[Chart]:
    run = runs.simulate(scenario)
    times, prevalence = run.times, run.totals["prevalence"]
    states = endemic.endemic_states(scenario)[0]
    levels = [
        Series(
            state_label(k, states) + _seasonless(scenario), times[[0, -1]], np.full(2, state.prevalence), style="dashed"
        )
        for k, state in enumerate(states)
    ]
    caption = " ".join([_course(run), *run.warnings])
    series = (Series("Prevalence", times, prevalence, "prevalence"), *levels)
    shares = _uninfected(scenario, run)
    ending = f"At the end {share(run.totals['susceptible'][-1], run.error)} are susceptible."
    return [
        Chart("prevalence", "Prevalence", TIME, "Share of the population", series, caption=caption),
        Chart("shares", "The rest of the population", TIME, "Share of the population", shares, caption=ending),
    ]


def _eigenvalues(scenario: Scenario) -> list[Chart]:
    states, series, remarks = endemic.spectra(scenario), [], []
    for number, state in enumerate(states):
        label = "The cycle" if state.cycle else state_label(number, states) + _seasonless(scenario)
        if state.eigenvalue is None:
            remarks.append(f"{label}: {verdict(state)}; no eigenvalue was found.")
            continue
        roots = np.array([*state.eigenvalues, *(root.conjugate() for root in state.eigenvalues if root.imag)])
        series.append(Series(label, roots.real, roots.imag, style="points"))
        rate = state.eigenvalue.real
        pace = "neither grows nor fades"
        if abs(rate) > _NEUTRAL:
            pace = f"{'doubles' if rate > 0 else 'halves'} in {duration(np.log(2) / abs(rate))}"
        remarks.append(f"{label}: {verdict(state)}; the leading disturbance {pace}.")
    summary = endemic.summarise(scenario, stability=False)
    if not summary.outside_source and (growth := summary.threshold.growth_rate) is not None:
        trend = f"{'grow' if growth > 0 else 'fade'} at {digits(abs(growth))} a year"
        remarks.append(f"A few first cases {trend if abs(growth) > _NEUTRAL else 'neither grow nor fade'}.")
        if not series:
            series.append(Series("Infection-free state", np.array([growth]), np.zeros(1), style="points"))
    remarks = remarks or ["The infection cannot pass on, so there is nothing to grow or fade."]
    title = "Floquet exponent" if any(state.cycle for state in states) else "Eigenvalues"
    labels = "Real part (per year): growing to the right of 0", "Imaginary part (radians per year)"
    return [Chart("eigenvalues", title, *labels, tuple(series), caption=" ".join(remarks))]


TOPICS = {"population": _pyramid, "mixing": _mixing, "time": _over_time, "stability": _eigenvalues}
