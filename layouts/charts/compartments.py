"""The views of any natural history, and so of the SIR family too."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.families.compartments.rates import Rates
from ...models.families.compartments.system import CompartmentSystem
from ...models.families.interface import Solved
from ...models.numerics.curves import Array
from ...models.results import Chart, Series
from ..figures.colours import colour, compartment_colours
from .common import AGE, ages_of, ages_up_to, main_state, state_label
from .phrases import Mask, age_limit, out_of_view, spreaders, where_highest

Solution = Solved[Any, CompartmentSystem]
_SHARE = "Share of people of that age"
_ROUNDING = 1e-12  # a compartment that never holds more than this share is empty
_ROLES = {colour(role): role for role in ("susceptible", "prevalence", "recovered", "vaccinated")}
_CURVE_AGES, _MAP_AGES = 300, 120


@dataclass(frozen=True, eq=False)
class Profile:
    """A state by age. `shares` has a row for each compartment; all are per person of that age."""

    shares: Array
    force: Array
    infected: Array
    incidence: Array


def profiles(solved: Solution, age: Array) -> dict[str, Profile]:
    """Each endemic state by age, under a label that tells it from the others."""
    states, system = solved.endemic(thorough=True)
    rates, strength, found = system.rates, solved.scenario.strength, {}
    risks = rates.new_infections(rates.infections(lambda curve: curve(age))).T
    for number, state in enumerate(states):
        shares = np.array(list(system.shares(state, strength, age).values()))
        force = system.force_at(state, strength, age)
        incidence = force * (risks * shares).sum(axis=0)
        found[state_label(number, states)] = Profile(shares, force, rates.infected @ shares, incidence)
    return found


def _limit(solved: Solution) -> float:
    age = ages_of(solved.scenario, _CURVE_AGES)
    people, found = solved.linear().rates.people.density(age), profiles(solved, age).values()
    densities = (people * each for profile in found for each in (profile.incidence, profile.infected))
    return age_limit(solved.scenario, age, *densities)


def _layers(rates: Rates, age: Array, shares: Array, chosen: Mask) -> tuple[Series, ...]:
    compartments = rates.scenario.compartments
    colours = compartment_colours(rates.names, [each.name for each in compartments if each.infected])
    return tuple(
        Series(each.shown, age, share, _ROLES.get(colours[each.name], colours[each.name]), "area")
        for each, share, wanted in zip(compartments, shares, chosen, strict=True)
        if wanted and share.max() > _ROUNDING
    )


def _half_way(age: Array, susceptible: Array) -> str:
    """Of a share that need not fall steadily: maternal antibodies and waning both make it rise."""
    most = susceptible >= 0.5
    changes = np.flatnonzero(most[1:] != most[:-1])
    if not len(changes):
        return "Most stay susceptible for life." if most[0] else "At every age, fewer than half are susceptible."
    at = [
        f"{age[k] + (age[k + 1] - age[k]) * (0.5 - susceptible[k]) / (susceptible[k + 1] - susceptible[k]):.1f}"
        for k in changes
    ]
    if len(changes) == 1:
        return (
            f"Half are no longer susceptible by age {at[0]}." if most[0] else f"Most are susceptible from age {at[0]}."
        )
    if len(changes) == 2:
        return f"{'Fewer than half' if most[0] else 'Most'} are susceptible only between ages {at[0]} and {at[1]}."
    return f"The susceptible share passes one half {len(changes)} times, last at age {at[-1]}."


def _without_infection(solved: Solution) -> Chart:
    system, age = solved.linear(), ages_of(solved.scenario, _CURVE_AGES)
    shares = np.array(list(system.shares(None, 0.0, age).values()))
    stack = _layers(system.rates, age, shares, np.ones(len(shares), bool))
    caption = "There is no endemic state, so this is the population once the infection has gone."
    return Chart("shares", "Without infection", AGE, _SHARE, stack, caption=caption)


def by_age(solved: Solution, time: float | None) -> list[Chart]:
    scenario, (states, system) = solved.scenario, solved.endemic(thorough=True)
    if not states:
        return [_without_infection(solved)]
    rates, limit = system.rates, _limit(solved)
    age = ages_up_to(scenario, limit, _CURVE_AGES)
    found, number = profiles(solved, age), main_state(scenario, states)
    label, top = list(found.items())[number]
    several, view, seen = len(found) > 1, (0.0, limit), age < limit
    which, role = (f"State {number + 1}: ", "") if several else ("", "prevalence")
    title = label if several else "At the endemic state"
    prevalence = tuple(Series(name, age, profile.infected, role) for name, profile in found.items())
    if not several and rates.infected.sum() > 1:
        prevalence = _layers(rates, age, top.shares, rates.infected) or prevalence
    return [
        Chart(
            "shares", title + ", without seasons" * scenario.averaged, AGE, _SHARE,
            _layers(rates, age, top.shares, np.ones(rates.size, bool)),
            caption=_half_way(age, rates.susceptible @ top.shares) + out_of_view(scenario, limit), x_range=view,
        ),
        Chart(
            "prevalence", "Endemic prevalence", AGE, _SHARE, prevalence,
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


def kernel(solved: Solution, time: float | None) -> list[Chart]:
    scenario, system = solved.scenario, solved.linear()
    rates, age = system.rates, ages_of(scenario, _MAP_AGES)
    invasion = system.invasion(scenario.strength, age)
    people, cases, width = rates.people.density(age), invasion.offspring(age), age[1] - age[0]
    offspring, early = cases.sum(axis=0) * width, invasion.first_cases(age)
    left_out = " Infection at birth is not shown." * bool(rates.infected[rates.children].any())
    left_out += " Seasons are left out." * scenario.averaged
    densities = {name: people * profile.incidence for name, profile in profiles(solved, age).items()}
    caption = "No outbreak can start by contact."
    if offspring.any() and early.any():
        densities = {"Early in an outbreak": early} | densities
        caption = f"The first cases of an outbreak are on average {age @ early / early.sum():.0f} years old."
    series = [Series(name, age, density / (density.sum() * width or 1)) for name, density in densities.items()]
    return [
        Chart(
            "kernel", "Next-generation kernel",
            "Age at infection of who infects (years)", "Age of who is infected (years)",
            x=age, y=age, z=cases, z_label="New cases per year of age",
            caption=spreaders(age, offspring, "Before anyone has recovered") + left_out,
        ),
        Chart(
            "cases", "Who gets infected", AGE, "Share of new cases per year of age",
            (*series, Series("The population", age, people, style="dashed")), caption=caption,
        ),
    ]  # fmt: skip


TOPICS = {"age": by_age, "kernel": kernel}
