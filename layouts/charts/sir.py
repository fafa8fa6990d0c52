"""The SIR family's own views."""

import numpy as np

from ...models.analysis.offspring import contact_kernel
from ...models.families.sir import routes
from ...models.families.sir.system import Profile, SirSystem, SolvedSir
from ...models.numerics.curves import Array
from ...models.results import Chart, Series
from ...models.scenario import schedules
from ...models.scenario.demography import population
from ...models.solver.threshold import dominant, radius
from ..headline import r_symbol
from .common import AGE, ages_of, ages_up_to, main_state, state_label
from .phrases import age_limit, out_of_view, spreaders, where_highest

_SHARE = "Share of people of that age"
_ROUNDING = 1e-12  # a compartment that never holds more than this share is empty
_GROWTH_SPAN = (-0.02, 0.04)  # a year: from the fastest shrinking countries to the fastest growing


def profiles(solved: SolvedSir, age: Array) -> dict[str, Profile]:
    """Each endemic state by age, under a label that tells it from the others."""
    scenario = solved.scenario
    states, system = solved.endemic(thorough=True)
    return {
        state_label(k, states): system.profile(state.vector, scenario.strength, age) for k, state in enumerate(states)
    }


def _limit(solved: SolvedSir) -> float:
    age = ages_of(solved.scenario, 400)
    people, found = population(solved.scenario).density(age), profiles(solved, age).values()
    cases = (people * profile.force * profile.susceptible for profile in found)
    return age_limit(solved.scenario, age, *cases, *(people * profile.infected for profile in found))


def _stack(age: Array, profile: Profile) -> tuple[Series, ...]:
    layers = {
        "susceptible": profile.susceptible,
        "prevalence": profile.infected,
        "recovered": profile.recovered,
        "vaccinated": profile.vaccinated,
    }
    return tuple(
        Series("Infected" if role == "prevalence" else role.capitalize(), age, share, role, "area")
        for role, share in layers.items()
        if share.max() > _ROUNDING
    )


def _half_way(age: Array, susceptible: Array) -> str:
    if susceptible[0] < 0.5:
        return "From their first weeks, fewer than half are susceptible."
    if susceptible[-1] >= 0.5:
        return "Most stay susceptible for life."
    return f"Half are no longer susceptible by age {np.interp(-0.5, -susceptible, age):.1f}."


def by_age(solved: SolvedSir, time: float | None) -> list[Chart]:
    scenario, limit = solved.scenario, _limit(solved)
    age = ages_up_to(scenario, limit, 300)
    found = profiles(solved, age)
    if not found:
        spared = solved.linear().rates.unvaccinated(age)
        stack = _stack(age, Profile(0 * age, spared, 0 * age, 1 - spared))
        caption = "There is no endemic state, so this is the population once the infection has gone."
        return [Chart("shares", "Without infection", AGE, _SHARE, stack, caption=caption)]
    number = main_state(scenario, solved.endemic(thorough=True)[0])
    label, top = list(found.items())[number]
    which, role = (f"State {number + 1}: ", "") if len(found) > 1 else ("", "prevalence")
    view, seen = (0.0, limit), age < limit
    return [
        Chart(
            "shares", label if len(found) > 1 else "At the endemic state", AGE, _SHARE, _stack(age, top),
            caption=_half_way(age, top.susceptible) + out_of_view(scenario, limit), x_range=view,
        ),
        Chart(
            "prevalence", "Endemic prevalence", AGE, _SHARE,
            tuple(Series(name, age, profile.infected, role) for name, profile in found.items()),
            caption=which + where_highest("Prevalence", age, top.infected),
            x_range=view if top.infected[seen].max() == top.infected.max() else None,
        ),
        Chart(
            "force", "Force of infection λ(a)", AGE, "Per susceptible and year",
            tuple(Series(name, age, profile.force, role and "incidence") for name, profile in found.items()),
            caption=which + where_highest("The risk", age, top.force),
            x_range=view if top.force[seen].max() == top.force.max() else None,
        ),
    ]  # fmt: skip


def kernel(solved: SolvedSir, time: float | None) -> list[Chart]:
    scenario = solved.scenario
    system, age = solved.linear(), ages_of(scenario, 120)
    rates = system.rates
    people = rates.people.density(age)
    exposed = (people * rates.unvaccinated(age) * rates.susceptibility(age))[:, None] * rates.mixing.basis(age)
    cases = contact_kernel(scenario, len(age))
    width = age[1] - age[0]
    offspring = cases.sum(axis=0) * width
    births = " Infection at birth is not shown." if rates.vertical else ""
    densities = {name: people * profile.force * profile.susceptible for name, profile in profiles(solved, age).items()}
    caption = "No outbreak can start by contact."
    early = exposed @ dominant(system.next_generation(scenario.strength))[1][:-1]
    if offspring.any() and early.any():
        densities = {"Early in an outbreak": early} | densities
        caption = f"The first cases of an outbreak are on average {age @ early / early.sum():.0f} years old."
    series = [Series(name, age, density / (density.sum() * width or 1)) for name, density in densities.items()]
    return [
        Chart(
            "kernel", "Next-generation kernel",
            "Age at infection of who infects (years)", "Age of who is infected (years)",
            x=age, y=age, z=cases, z_label="New cases per year of age",
            caption=spreaders(age, offspring, "Before anyone has recovered") + births,
        ),
        Chart(
            "cases", "Who gets infected", AGE, "Share of new cases per year of age",
            (*series, Series("The population", age, people, style="dashed")), caption=caption,
        ),
    ]  # fmt: skip


def against_growth(solved: SolvedSir, time: float | None) -> list[Chart]:
    """Section 4 of the vertical paper: fertility is scaled to give each growth rate, and all else is kept."""
    scenario = solved.scenario
    people = population(scenario)
    age, weights = people.mesh.nodes, people.mesh.weights
    growths = np.linspace(min(_GROWTH_SPAN[0], people.growth), max(_GROWTH_SPAN[1], people.growth), 13)
    rows = []
    for growth in growths:
        factor = 1 / float(weights @ (people.fertility(age) * people.survival(age) * np.exp(-growth * age)))
        fertility = schedules.scaled(scenario.fertility or 0.0, factor, "fertility")
        system = SirSystem(scenario.model_copy(update={"fertility": schedules.parsed(fertility)}).structure(), 0, 0)
        generation = system.next_generation(scenario.strength)
        rows.append((radius(generation), radius(generation[:-1, :-1]), generation[-1, -1]))
    symbol = r_symbol(scenario)
    names = (symbol, "By contact alone", "By birth alone")
    series = [
        Series(name, 100 * growths, row, style="dashed" if k else "line")
        for k, (name, row) in enumerate(zip(names, np.array(rows).T, strict=True))
    ]
    now, parts = solved.threshold(), list(routes(solved).values())
    series.append(Series("This scenario", np.array([100 * people.growth]), np.array([now.r0]), style="points"))
    total = now.type_r or 0.0
    caption = (
        f"The type number, {total:.2f}, is {parts[0]:.2f} infections by contact plus {max(total - parts[0], 0):.2f} "
        "through chains of births. Fertility is scaled to give each growth rate."
    )
    return [
        Chart(
            "growth",
            f"{symbol} and population growth",
            "Population growth (% a year)",
            symbol,
            tuple(series),
            caption=caption,
        )
    ]


TOPICS = {"age": by_age, "kernel": kernel}
VERTICAL_TOPICS = TOPICS | {"theory": against_growth}
