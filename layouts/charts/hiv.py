"""The HIV model's own views."""

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from ...models import formatting
from ...models.analysis import runs
from ...models.families.hiv.kernel import kernel_of
from ...models.families.hiv.start import start
from ...models.families.hiv.system import SolvedHiv
from ...models.numerics.curves import Array
from ...models.numerics.rounding import TINY
from ...models.results import Chart, Series
from ...models.scenario.base import Introduced
from .common import AGE, TIME, ages_of, main_state, state_label
from .phrases import highest, spreaders, where_highest

_SINCE = "Time since infection (years)"
# Charts by time since infection stop once they hold this share of the men, or of the infections that they cause.
_MEN_SHOWN, _SPREAD_SHOWN = 0.9999, 0.999
_FEWEST_COLUMNS = 20
_INTRODUCTIONS = {"Small: 1 in 1,000 newly infected": 0.001, "Large: half newly infected": 0.5}


def _profiles(solved: SolvedHiv, age: Array) -> dict[str, tuple[Array, Array, Array]]:
    """(λ, s, i) of each endemic state, under a label that tells it from the others."""
    scenario = solved.scenario
    states, system = solved.endemic(thorough=True)
    return {
        state_label(k, states): (
            *system.by_age(state.vector, scenario.strength, age),
            system.infected(state.vector, scenario.strength, age),
        )
        for k, state in enumerate(states)
    }


def _by_duration(solved: SolvedHiv, time: float | None) -> Chart:
    """Each cell holds the men who were infected then, by the run's incidence, and have not developed AIDS."""
    scenario = solved.scenario
    rates, run = solved.linear().rates, runs.simulate(scenario)
    time = scenario.horizon if time is None else min(max(time, 0), scenario.horizon)
    edges = np.linspace(rates.start, rates.end, len(run.ages) + 1)
    width, (_, seed, past, nudge, _) = edges[1] - edges[0], start(solved, edges)
    cases = RegularGridInterpolator(
        (run.ages, run.surface_times), run.surfaces["incidence"] * run.surfaces["remaining"]
    )
    duration = width * (np.arange(4 * len(run.ages)) + 0.5) / 4  # four points to a cell
    then, when = np.broadcast_arrays(run.ages[:, None] - duration, time - duration)
    inside, infected_at = then > rates.start, np.clip(then, *run.ages[[0, -1]])
    before = past(when, then) * np.interp(run.ages - time, run.ages, nudge)[:, None] if past else 0.0
    rate = np.where(when >= 0, cases((infected_at, np.clip(when, *run.surface_times[[0, -1]]))), before)
    shares = (rate * inside * rates.free_of_aids(duration, infected_at)).reshape(len(run.ages), -1, 4).mean(axis=2)
    if time < rates.span:
        seeded = np.interp(run.ages - time, run.ages, seed) * (run.ages - time > rates.start)
        free = rates.free_of_aids(np.array(time), np.maximum(run.ages - time, rates.start))
        shares[:, min(int(time / width), len(seed) - 1)] += seeded * free / width
    men, duration = shares * rates.size * rates.people.density(run.ages)[:, None], run.ages - rates.start
    totals = men.sum(axis=0)
    caption = f"After {time:.3g} years nobody is living with HIV."
    if totals.any():
        caption = (
            f"After {time:.3g} years, men living with HIV are on average {run.ages @ men.sum(axis=1) / men.sum():.0f} "
            f"years old, and acquired it {formatting.duration(duration @ totals / totals.sum())} ago."
        )
    shown = max(np.searchsorted(np.cumsum(totals), _MEN_SHOWN * totals.sum()) + 2, _FEWEST_COLUMNS)
    return Chart(
        "duration", "Living with HIV, by age and time since infection", _SINCE, AGE,
        x=duration[:shown], y=run.ages, z=men[:, :shown], z_label="Men per year of age and of duration",
        caption=caption, at_time=time,
    )  # fmt: skip


def by_age(solved: SolvedHiv, time: float | None) -> list[Chart]:
    scenario = solved.scenario
    rates, age = solved.linear().rates, ages_of(scenario, 200)
    men, found, label = rates.size * rates.people.density(age), _profiles(solved, age), "Men per year of age"
    if not found:
        caption = "There is no endemic state, so this is the population once the infection has gone."
        series = (Series("Susceptible", age, men, "susceptible", "area"),)
        return [Chart("shares", "Without HIV", AGE, label, series, caption=caption), _by_duration(solved, time)]
    number = main_state(scenario, solved.endemic(thorough=True)[0])
    name, (force, left, infected) = list(found.items())[number]
    stack = (
        Series("Susceptible", age, men * left, "susceptible", "area"),
        Series("Living with HIV", age, men * infected, "prevalence", "area"),
        Series("The population without HIV", age, men, style="dashed"),
    )
    prevalence = {key: i / (s + i + TINY) for key, (_, s, i) in found.items()}
    which, role = (f"State {number + 1}: ", "") if len(found) > 1 else ("", "prevalence")
    return [
        Chart(
            "shares", name if len(found) > 1 else "At the endemic state", AGE, label, stack,
            caption=f"AIDS leaves the population at {men @ (left + infected) / men.sum():.0%} of its size without HIV.",
        ),
        _by_duration(solved, time),
        Chart(
            "prevalence", "Endemic prevalence", AGE, "Share of men of that age",
            tuple(Series(key, age, share, role) for key, share in prevalence.items()),
            caption=which + where_highest("Prevalence", age, prevalence[name]),
        ),
        Chart(
            "force", "Force of infection λ(a)", AGE, "Per susceptible and year",
            tuple(Series(key, age, profile[0], role and "incidence") for key, profile in found.items()),
            caption=which + where_highest("The risk", age, force),
        ),
    ]  # fmt: skip


def _introductions(solved: SolvedHiv) -> Chart:
    scenario = solved.scenario
    started = {
        name: runs.simulate(scenario.model_copy(update={"initial": Introduced(infected=share)}))
        for name, share in _INTRODUCTIONS.items()
    }
    series = tuple(Series(name, run.times, run.totals["prevalence"]) for name, run in started.items())
    small, large = (formatting.share(line.y[-1]) for line in series)
    caption = f"After {scenario.horizon:g} years prevalence is {small} from the small start and {large} from the large."
    warnings = dict.fromkeys(warning for run in started.values() for warning in run.warnings)
    title, label = "A small and a large introduction", "Prevalence (share of the population)"
    return Chart("introductions", title, TIME, label, series, caption=" ".join([caption, *warnings]))


def _course_of_aids(times: Array, cases: Array) -> str:
    most, top = cases.max(), highest(cases)
    if most < 1:
        return "There is less than one new case of AIDS a year."
    if top.all():
        return f"New AIDS cases stay at {most:,.0f} a year."
    if top[0]:
        return f"New AIDS cases are highest at the start: {most:,.0f} a year."
    if top[-1]:
        return f"New AIDS cases rise to {most:,.0f} a year by the end."
    return f"New AIDS cases peak at {most:,.0f} a year, after {formatting.duration(times[cases.argmax()])}."


def over_time(solved: SolvedHiv, time: float | None) -> list[Chart]:
    scenario = solved.scenario
    run, size = runs.simulate(scenario), solved.linear().rates.size
    times, people, aids = run.times, run.totals["population"], run.totals["aids"]
    cases = (
        Series("New HIV infections", times, run.totals["incidence"] * people, "incidence"),
        Series("New AIDS cases", times, run.totals["new_aids"], "aids"),
    )
    counts = (
        Series("Men without AIDS, P", times, people, "population"),
        Series("Of those, living with HIV", times, people * run.totals["prevalence"], "prevalence"),
        Series("Living with AIDS", times, aids, "aids"),
        Series("The population without HIV", times[[0, -1]], np.full(2, size), style="dashed"),
    )
    return [
        _introductions(solved),
        Chart(
            "aids", "New cases of HIV and AIDS", TIME, "Men per year", cases,
            caption=_course_of_aids(times, run.totals["new_aids"]),
        ),
        Chart(
            "population", "The size of the population", TIME, "Men", counts,
            caption=f"At the end {people[-1]:,.0f} men do not have AIDS, {people[-1] / size:.0%} of the population "
            f"without HIV, and {aids[-1]:,.0f} are living with AIDS.",
        ),
    ]  # fmt: skip


def kernel(solved: SolvedHiv, time: float | None) -> list[Chart]:
    scenario = solved.scenario
    system, age = solved.linear(), ages_of(scenario, 120)
    rates, per_case, width = system.rates, kernel_of(system.rates, system.level), age[1] - age[0]
    people = rates.people.density(age)
    exposed = people[:, None] * rates.exposure(age)
    caused = rates.mixing.core @ per_case.mesh.evaluate(per_case.steady[:, :-1], age).T
    cases = np.maximum(scenario.strength * rates.contact(1) * exposed @ caused, 0)
    offspring, early = cases.sum(axis=0) * width, exposed @ system.perron[1]
    spreads = bool(offspring.any() and early.any())
    densities = ({"Early in an outbreak": early} if spreads else {}) | {
        name: people * force * left for name, (force, left, _) in _profiles(solved, age).items()
    }
    series = [Series(name, age, density / (density.sum() * width or 1)) for name, density in densities.items()]
    duration, share = system.elasticities(scenario.strength)["infectivity"]
    summed = np.append(0, np.cumsum(np.diff(duration) * (share[1:] + share[:-1]) / 2))
    shown = np.searchsorted(summed, _SPREAD_SHOWN * summed[-1]) + 2 if summed[-1] else len(summed)
    timing = (
        f"Half of R0 comes from the first {formatting.duration(float(np.interp(0.5, summed, duration)))} of infection."
    )
    labels = "Age at infection of who infects (years)", "Age of who is infected (years)"
    return [
        Chart(
            "kernel", "Next-generation kernel", *labels, x=age, y=age, z=cases, z_label="New cases per year of age",
            caption=spreaders(age, offspring, "While all others are susceptible"),
        ),
        Chart(
            "cases", "Who acquires HIV", AGE, "Share of new cases per year of age",
            (*series, Series("The population without HIV", age, people, style="dashed")),
            caption=f"Early in an outbreak the mean age at infection is about {age @ early / (early.sum() or 1):.0f}."
            if spreads else "No outbreak can start.",
        ),
        Chart(
            "timing", "When HIV is passed on", _SINCE, "Share of R0 per year",
            (Series("Share of R0", duration[:shown], share[:shown], "incidence"),),
            caption=timing if spreads and summed[-1] else "Nobody passes it on.",
        ),
    ]  # fmt: skip


TOPICS = {"age": by_age, "time": over_time, "kernel": kernel}
