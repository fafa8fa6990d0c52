"""An SIR run: the starting state, the cells, and the loop's output as surfaces and totals."""

import math

import numpy as np

from ...errors import BudgetError
from ...numerics.curves import Array
from ...results import Run
from ...scenario.base import Endemic, Seeded
from ...solver import stepping
from . import cohorts
from .cohorts import PARTS, Carried, Cells
from .rates import Rates, rates_of
from .system import SolvedSir

_MOST_CELL_STEPS = 4e9  # about half a minute


def _cells(rates: Rates, strength: float, edges: Array, points: Array, level: int) -> Cells:
    width = float(edges[1])
    inside = np.minimum(edges, rates.end)
    middle = (inside[:-1] + inside[1:]) / 2
    people = rates.people.shares(inside)
    parents = rates.people.fertility.means(inside) * people
    basis = rates.mixing.means(inside)
    exposure = strength * basis * rates.susceptibility.means(inside)[:, None]
    pressure = basis * (rates.infectiousness.means(inside) * people)[:, None]
    used, recovery = basis.T > 0, rates.recovery.means(inside)
    support = np.column_stack([used.argmax(axis=1), len(middle) - used[:, ::-1].argmax(axis=1)])
    hazard = rates.vaccination.integral
    return Cells(
        width,
        round(stepping.ROW / width),
        np.ascontiguousarray(exposure.T),
        np.ascontiguousarray(pressure.T),
        support,
        np.ascontiguousarray(rates.mixing.core),
        recovery,
        rates.external.means(inside),
        rates.vertical * parents / (parents.sum() or 1),
        people,
        np.exp(np.minimum(hazard(points) - hazard(points + width), 0)),
        rates.unvaccinated(points[:, 0]),
        float((exposure @ (rates.mixing.core @ pressure.sum(axis=0))).max() + recovery.max()),
        0.6 / math.sqrt(2) ** level,  # fourth order in this, so its error falls in step with the cells'
    )


def _start(solved: SolvedSir, rates: Rates, age: Array) -> tuple[Array, Array, Array, list[str]]:
    """The susceptible, infected and vaccinated shares at t = 0."""
    scenario = solved.scenario
    initial, notes = scenario.initial, []
    found = None
    if isinstance(initial, Endemic):
        before = scenario if initial.origin == "endemic" else scenario.model_copy(update={"vaccination": 0.0})
        found = solved.of(before).start(initial)
        if found is None:
            notes.append(
                "There is no endemic state to start from, so the run starts with one person in 1,000 infected."
            )
            scenario, rates = before.model_copy(update={"initial": Seeded()}), rates_of(before.structure())
    if found is not None and isinstance(initial, Endemic):
        state, system = found
        profile = system.profile(state.vector, scenario.strength, age)
        infected = np.minimum(profile.infected * (1 + initial.nudge), profile.infected + profile.susceptible)
        susceptible, vaccinated = np.maximum(profile.susceptible + profile.infected - infected, 0), profile.vaccinated
    else:
        vaccinated = 1 - rates.unvaccinated(age)
        immune = (
            vaccinated if getattr(scenario.initial, "immune", None) is None else scenario.curve("initial.immune")(age)
        )
        infected = scenario.curve("initial.infected")(age) * (1 - immune)
        susceptible, vaccinated = 1 - immune - infected, np.minimum(vaccinated, immune)
    if campaign := scenario.campaign:
        reached = campaign.coverage * susceptible * ((age >= campaign.from_age) & (age < campaign.to_age))
        susceptible, vaccinated = susceptible - reached, vaccinated + reached
    return susceptible, infected, vaccinated, notes


def _named(values: Array) -> dict[str, Array]:
    """Shares that add up to 1: the recovered are whoever is left."""
    infected = np.clip(values[cohorts.INFECTED], 0, 1)
    susceptible = np.clip(values[cohorts.SUSCEPTIBLE], 0, 1 - infected)
    immune = np.maximum(1 - infected - susceptible, 0)
    vaccinated = np.clip(values[cohorts.VACCINATED], 0, immune)
    return {
        "prevalence": infected,
        "incidence": np.maximum(values[cohorts.INCIDENCE], 0),
        "susceptible": susceptible,
        "immune": immune,
        "recovered": immune - vaccinated,
        "vaccinated": vaccinated,
    }


def march(solved: SolvedSir, times: Array, level: int) -> Run:
    scenario = solved.scenario
    rates, horizon = rates_of(scenario.structure()), float(times[-1])
    # A short run can afford narrow cells, and needs them for the ageing to look continuous.
    width = stepping.ROW / 2 ** (level + (horizon < 15) + (horizon < 4) + (rates.end < 25))
    count = math.ceil(rates.end / width - 1e-9)
    if (
        count * horizon * max(2 / width, rates.recovery.extremes(0, rates.end)[1] / cohorts.STIFFEST) > _MOST_CELL_STEPS
        or count > 20_000
    ):
        raise BudgetError("This run needs more steps than are allowed. Simulate fewer years, or use a slower recovery.")
    edges = width * np.arange(count + 1)
    points = edges[:-1] + width * (np.arange(PARTS)[:, None] + 0.5) / PARTS
    cells = _cells(rates, scenario.strength, edges, points, level)
    *shares, notes = _start(solved, rates, np.minimum(points, rates.end).ravel())
    susceptible, infected, vaccinated = (share.reshape(points.shape) for share in shares)
    carried = Carried(
        np.ones(count + 1), infected.mean(axis=0), susceptible, vaccinated.mean(axis=0), np.zeros(4, np.int64)
    )

    columns, starts = stepping.column_edges(horizon), np.arange(0, count, cells.per_row)
    totals, sums = np.zeros((4, len(times))), np.zeros((stepping.COLUMNS, 4, len(starts)))
    batch = max(20, int(2e7 / (10 * count + np.diff(cells.support).sum() + cells.core.size)))
    stepping.in_batches(
        lambda: cohorts.advance(cells, carried, times, totals, columns, sums, batch),
        lambda: carried.clock[1] / len(times),
    )

    sizes = np.diff(starts, append=count)
    means = sums / (sizes * columns[1])
    surfaces = _named(means.transpose(1, 2, 0))
    ages = (np.arange(len(starts)) + 0.5) * stepping.ROW
    return Run(scenario, times, ages, (columns[:-1] + columns[1:]) / 2, surfaces, _named(totals), notes=tuple(notes))
