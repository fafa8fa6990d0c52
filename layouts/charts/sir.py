"""The SIR family's own views."""

import numpy as np

from ...models.analysis import endemic
from ...models.families.sir import routes
from ...models.families.sir.system import Profile, SirSystem, SolvedSir
from ...models.numerics.curves import Array
from ...models.results import Chart, Series
from ...models.scenario import schedules
from ...models.scenario.demography import population
from ...models.solver.threshold import dominant, radius
from .common import AGE, ages_of, state_label

_SHARE = "Share of people of that age"


def profiles(solved: SolvedSir, age: Array) -> dict[str, Profile]:
    """Each endemic state by age, under a label that tells it from the others."""
    scenario = solved.scenario
    states, system = solved.endemic(thorough=True)
    return {
        state_label(k, states): system.profile(state.vector, scenario.strength, age) for k, state in enumerate(states)
    }


def by_age(solved: SolvedSir, time: float | None) -> list[Chart]:
    scenario = solved.scenario
    age = ages_of(scenario, 400)
    found = profiles(solved, age)
    spared = solved.linear().rates.unvaccinated(age)
    label, top = "", Profile(0 * age, spared, 0 * age, 1 - spared)
    if found:
        # Of several, the most prevalent stable one, as in the headline.
        states = endemic.summarise(scenario, eigenvalues=False).states if len(found) > 1 else ()
        label, top = list(found.items())[max((k for k, state in enumerate(states) if state.stable), default=-1)]
    which = f"{label.partition(' (')[0]}: " if len(found) > 1 else ""
    layers = {
        "susceptible": top.susceptible,
        "prevalence": top.infected,
        "recovered": top.recovered,
        "vaccinated": top.vaccinated,
    }
    stack = tuple(
        Series("Infected" if role == "prevalence" else role.capitalize(), age, share, role, "area")
        for role, share in layers.items()
        if share.any()
    )
    if not found:
        caption = "There is no endemic state, so this is the population once the infection has gone."
        return [Chart("shares", "Without infection", AGE, _SHARE, stack, caption=caption)]
    half = age[top.susceptible < 0.5]
    caption = (
        f"Half are no longer susceptible by age {half[0]:.1f}." if len(half) else "Most stay susceptible for life."
    )
    role = "prevalence" if len(found) == 1 else ""
    return [
        Chart("shares", label if len(found) > 1 else "At the endemic state", AGE, _SHARE, stack, caption=caption),
        Chart(
            "prevalence", "Endemic prevalence", AGE, _SHARE,
            tuple(Series(name, age, profile.infected, role) for name, profile in found.items()),
            caption=f"{which}Prevalence is highest at age {age[top.infected.argmax()]:.1f}.",
        ),
        Chart(
            "force", "Force of infection λ(a)", AGE, "Per susceptible and year",
            tuple(Series(name, age, profile.force, role and "incidence") for name, profile in found.items()),
            caption=f"{which}The risk is highest at age {age[top.force.argmax()]:.1f}.",
        ),
    ]  # fmt: skip


def kernel(solved: SolvedSir, time: float | None) -> list[Chart]:
    scenario = solved.scenario
    system, age = solved.linear(), ages_of(scenario, 120)
    rates, mesh = system.rates, system.at.mesh
    people = rates.people.density(age)
    exposed = (people * rates.unvaccinated(age) * rates.susceptibility(age))[:, None] * rates.mixing.basis(age)
    # Per person infected: dividing before interpolating keeps the sparsely peopled ages accurate.
    caused = mesh.evaluate((system.per_case[: system.rank] / np.maximum(system.at.people, 1e-200)).T, age)
    cases = np.maximum(scenario.strength * exposed @ caused.T, 0)
    width = age[1] - age[0]
    offspring = cases.sum(axis=0) * width
    most, births = offspring.max(), " Infection at birth is not shown." if rates.vertical else ""
    early = exposed @ dominant(system.next_generation(scenario.strength))[1][:-1]
    densities = {"Early in an outbreak": early} | {
        name: people * profile.force * profile.susceptible for name, profile in profiles(solved, age).items()
    }
    series = [Series(name, age, density / (density.sum() * width or 1)) for name, density in densities.items()]
    return [
        Chart(
            "kernel", "Next-generation kernel",
            "Age at infection of who infects (years)", "Age of who is infected (years)",
            x=age, y=age, z=cases, z_label="New cases per year of age",
            caption=f"Before anyone has recovered, a case at age {age[offspring.argmax()]:.1f} infects most: "
            f"about {most:,.{0 if most > 10 else 1}f} people.{births}",
        ),
        Chart(
            "cases", "Who gets infected", AGE, "Share of new cases per year of age",
            (*series, Series("The population", age, people, style="dashed")),
            caption=f"The first cases of an outbreak are on average {age @ early / (early.sum() or 1):.0f} years old.",
        ),
    ]  # fmt: skip


def against_growth(solved: SolvedSir, time: float | None) -> list[Chart]:
    """Section 4 of the vertical paper: fertility is scaled to give each growth rate, and all else is kept."""
    scenario = solved.scenario
    people = population(scenario)
    age, weights = people.mesh.nodes, people.mesh.weights
    growths = np.linspace(min(-0.02, people.growth), max(0.04, people.growth), 13)
    rows = []
    for growth in growths:
        factor = 1 / float(weights @ (people.fertility(age) * people.survival(age) * np.exp(-growth * age)))
        fertility = schedules.scaled(scenario.fertility or 0.0, factor, "fertility")
        system = SirSystem(scenario.model_copy(update={"fertility": schedules.parsed(fertility)}).structure(), 0, 0)
        generation = system.next_generation(scenario.strength)
        rows.append((radius(generation), radius(generation[:-1, :-1]), generation[-1, -1]))
    names = ("R0", "By contact alone", "By birth alone")
    series = [
        Series(name, 100 * growths, row, style="dashed" if k else "line")
        for k, (name, row) in enumerate(zip(names, np.array(rows).T, strict=True))
    ]
    now, parts = solved.threshold(), list(routes(solved).values())
    series.append(Series("This scenario", np.array([100 * people.growth]), np.array([now.r0]), style="points"))
    total = now.type_r or 0.0
    caption = (
        f"The type number, {total:.3g}, is {parts[0]:.3g} infections by contact plus {max(total - parts[0], 0):.3g} "
        "through chains of births. Fertility is scaled to give each growth rate."
    )
    return [
        Chart(
            "growth", "R0 and population growth", "Population growth (% a year)", "R0", tuple(series), caption=caption
        )
    ]


TOPICS = {"age": by_age, "kernel": kernel}
VERTICAL_TOPICS = TOPICS | {"theory": against_growth}
