"""The seasonal model's own views."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ...models.analysis.long_run import swings
from ...models.analysis.offspring import contact_kernel
from ...models.families.sis.rates import SWINGS, averaging
from ...models.families.sis.system import SisSystem, SolvedSis
from ...models.formatting import duration, share
from ...models.numerics.curves import Array
from ...models.numerics.rounding import ROUNDING
from ...models.results import Chart, Series, State
from ...models.scenario import schedules
from ...models.scenario.demography import population
from ..figures.common import digits
from .common import AGE, ages_of
from .phrases import peak, spreaders, where_highest

_SHARE = "Share of people of that age"
_SEASON = "Time in the cycle (years)"
_ROWS, _COLUMNS = 160, 120


@dataclass(frozen=True, eq=False)
class _Cycle:
    """The periodic solution from t = 0: `surface` by age and time, the rest in total."""

    state: State
    system: SisSystem
    times: Array
    surface: Array
    prevalence: Array
    incidence: Array


def _cycle(solved: SolvedSis) -> _Cycle | None:
    scenario = solved.scenario
    states, system = solved.endemic()
    if not states:
        return None
    record, period = system.record(states[0], scenario.strength), scenario.season.period
    times = np.linspace(0, period, _COLUMNS + 1)

    def sampled(values: Array) -> Array:
        return CubicSpline(np.linspace(0, period, len(values)), values)((times - system.section) % period)

    shapes = averaging(system.mesh, np.linspace(0, scenario.max_age, _ROWS + 1)) @ record.infected.T
    surface = np.clip(sampled(shapes.T).T * np.exp(sampled(record.scale)), 0, 1)
    prevalence = np.minimum(np.exp(sampled(record.log_prevalence)), 1)
    return _Cycle(states[0], system, times, surface, prevalence, prevalence * np.maximum(sampled(record.turnover), 0))


def by_age(solved: SolvedSis, time: float | None) -> list[Chart]:
    scenario = solved.scenario
    age, found = ages_of(scenario, _ROWS), _cycle(solved)
    if found is None:
        series = (Series("Susceptible", age, np.ones(_ROWS), "susceptible", "area"),)
        caption = "There is no periodic solution, so this is the population once the infection has gone."
        return [Chart("shares", "Without infection", AGE, _SHARE, series, caption=caption)]
    surface = found.surface
    column = surface.max(axis=0).argmax()
    mean, low, high = surface[:, :-1].mean(axis=1), surface.min(axis=1), surface.max(axis=1)
    top = mean.argmax()
    when = f", {found.times[column]:.2g} years into the cycle" if swings(found.state) else ""
    where = peak(age, surface[:, column]) or "at every age"
    course = f" There it runs from {share(low[top])} to {share(high[top])}." if swings(found.state) else ""
    return [
        Chart(
            "season", "The periodic solution", _SEASON, AGE, x=found.times, y=age, z=surface, z_label="Prevalence",
            caption=f"Prevalence reaches {share(surface.max())} {where}{when}.",
        ),
        Chart(
            "prevalence", "Prevalence over the cycle", AGE, _SHARE,
            (Series("Mean, with lowest to highest", age, mean, "prevalence", band=(low, high)),),
            caption=where_highest("The mean", age, mean) + course,
        ),
    ]  # fmt: skip


def over_a_cycle(solved: SolvedSis, time: float | None) -> list[Chart]:
    scenario = solved.scenario
    if (found := _cycle(solved)) is None:
        return []
    times, season, (low, high) = found.times, scenario.season, found.state.cycle or (0, 0)
    series = (
        Series("Prevalence", times, found.prevalence, "prevalence"),
        Series("Mean", times[[0, -1]], np.full(2, found.state.prevalence), style="dashed"),
    )
    caption = f"Prevalence stays at {share(high)}."
    if swings(found.state):
        caption = f"Prevalence runs from {share(low)} to {share(high)}"
        lag = ((times[found.prevalence.argmax()] - season.transmission_peak) / season.period + 0.5) % 1 - 0.5
        if found.system.equation.exposure[1].any():
            side = "after" if lag >= 0 else "before"
            caption += f", and peaks {duration(abs(lag) * season.period)} {side} transmission does"
        caption += "."
    cases = f"There are {digits(found.incidence[:-1].mean())} infections a year per person, over the whole cycle."
    incidence = (Series("Incidence", times, found.incidence, "incidence"),)
    return [
        Chart(
            "cycle", "One cycle of the periodic solution", _SEASON, "Share of the population", series, caption=caption
        ),
        Chart(
            "cycle-incidence", "New infections over the cycle", _SEASON, "Per person and year", incidence, caption=cases
        ),
    ]


def kernel(solved: SolvedSis, time: float | None) -> list[Chart]:
    scenario = solved.scenario
    age = ages_of(scenario, 120)
    density, cases = population(scenario).density(age), contact_kernel(scenario, len(age))
    offspring = cases.sum(axis=0) * (age[1] - age[0])
    series = [Series("The population", age, density, style="dashed")]
    caption = "There is no periodic solution, so in the long run nobody is infected."
    for state in (found := solved.endemic())[0]:
        cells, counts = found[1].cases(state, scenario.strength)
        series.insert(0, Series("Over the cycle", cells, counts / (counts.sum() * 2 * cells[0] or 1), "incidence"))
        caption = f"The mean age at infection, repeats included, is {state.mean_age_at_infection:.3g} years."
    return [
        Chart(
            "kernel", "Next-generation kernel of the yearly means", "Age at infection of who infects (years)",
            "Age of who is infected (years)", x=age, y=age, z=cases, z_label="New cases per year of age",
            caption=spreaders(age, offspring, "With every rate at its mean")
            + (" Infection at birth is not shown." if scenario.vertical else ""),
        ),
        Chart("cases", "Who gets infected", AGE, "Share of new cases per year of age", tuple(series), caption=caption),
    ]  # fmt: skip


def against_swing(solved: SolvedSis, time: float | None) -> list[Chart]:
    """Both amplitudes are scaled together, until the larger reaches 1."""
    scenario = solved.scenario
    largest = max(scenario.curve(path).extremes(0, scenario.max_age)[1] for path in SWINGS)
    now, mean = solved.threshold().r0, solved.linear().mean_r0(scenario.strength)
    sizes = np.linspace(0, 1, 9) if largest > ROUNDING else np.zeros(1)
    values = [mean]
    for swing in sizes[1:].tolist():
        keys = (path.removeprefix("season.") for path in SWINGS)
        scaled = {
            key: schedules.parsed(schedules.scaled(getattr(scenario.season, key), swing / largest)) for key in keys
        }
        varied = scenario.model_copy(update={"season": scenario.season.model_copy(update=scaled)})
        values.append(SisSystem(varied.structure(), 0).r0(scenario.strength))
    caption = f"R0 is {now:.4g}, and the yearly means give {mean:.4g}"
    if largest <= ROUNDING:
        caption += ": there are no seasons. Give transmission or recovery a swing."
    elif (now > 1) != (mean > 1):
        caption += ", which is on the wrong side of the threshold."
    else:
        caption += "."
    series = (
        Series("R0", sizes, np.array(values)),
        Series("R0 of the yearly means", np.array([0.0, 1.0]), np.full(2, mean), style="dashed"),
        Series("This scenario", np.array([largest]), np.array([now]), style="points"),
    )
    return [
        Chart("swing", "R0 as the seasons grow", "Largest swing, all scaled together", "R0", series, caption=caption)
    ]


TOPICS = {"age": by_age, "time": over_a_cycle, "kernel": kernel, "theory": against_swing}
