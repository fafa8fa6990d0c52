"""One epidemic, in days and in people, with its measures and without them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from ..errors import InputError
from ..families.compartments.grid import Grid
from ..families.compartments.introduction import Introduction
from ..families.compartments.rates import rates_of
from ..families.compartments.reproduction import effective_numbers
from ..families.compartments.scenario import Compartments, Shares
from ..families.compartments.start import starting_shares
from ..families.sir.scenario import Sir
from ..families.sir.translation import as_compartments
from ..numerics.curves import Array
from ..numerics.rounding import LAST_DIGITS
from ..scenario.base import Scenario, Seeded
from ..scenario.schedules import CountrySchedule
from ..tabular import Tabular
from .endemic import Solution
from .pyramids import real_pyramid
from .runs import simulate

DAYS = 365  # in a year, as in a country's contacts
_PEOPLE = 1e6  # where the scenario names neither a number nor a country
_SHORT = 3  # years: a scenario that runs no longer, from a start that is not endemic, is already one outbreak
_NEVER = 1000  # years: the latest date that a scenario can hold
_MOST_BANDS = 20  # a mixing with more is too fine to read attack rates by
_BAND = 10  # years of age, where the mixing has no bands to go by
_OVER = 1e-3  # of its peak: fewer new infections than this, and falling, is an epidemic that has ended
_FOLLOW_ON = 3  # times as long as the outbreak or its measures: how far a run is continued to see what was only delayed
_ONE_CASE = 1 - 1e-3  # a single first case may be a rounding short of 1


@dataclass(frozen=True, eq=False, repr=False)
class Course:
    """An epidemic's course. Counts are people, and its curves are at `Outbreak.days`."""

    infections: float  # new ones while it is followed; the first cases are not among them
    attack_rate: float  # those, per head. With reinfection it can pass 1
    peak: float  # the most new infections a day
    peak_day: float
    over: bool  # whether it has ended by the last day, and cannot return as things then stand
    daily: Array  # new infections a day
    infected: Array
    cumulative: Array
    attack_rates: Array  # for each of `Outbreak.bands`, by age at infection
    reproduction: Array  # the effective reproduction number, at `Outbreak.reproduction_days`
    last_case_day: float | None  # when fewer than one person is first left infected
    return_day: float | None  # when, after that, there is more than one again


@dataclass(frozen=True, eq=False, repr=False)
class Outbreak(Tabular):
    """What `outbreak` returns. `course` has the scenario's measures; `without` is None if there are none."""

    scenario: Compartments = field(repr=False)  # as it was run: with the outbreak's start, length and pyramid
    people: float
    course: Course
    without: Course | None
    averted: float  # fewer infections by `judged_day`; negative if the measures add some
    delayed: float  # fewer by the last day, but not by `judged_day`
    judged_day: float
    settled: bool  # whether both epidemics are over by `judged_day`, so that what is averted stays so
    days: Array
    reproduction_days: Array
    bands: Array  # their edges, in years of age
    band_people: Array
    error: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def is_one_outbreak(scenario: Scenario) -> bool:
    """Whether the scenario's own run is short, and starts away from any lasting state."""
    return scenario.horizon <= _SHORT and isinstance(scenario.initial, Seeded | Shares)


def introduction(scenario: Compartments) -> Introduction:
    """The scenario's `outbreak`, with what it leaves out filled in."""
    given, own = scenario.outbreak, is_one_outbreak(scenario)
    start, years = ("scenario", scenario.horizon) if own else ("vaccinated", 1.0)
    return given.model_copy(update={"start": given.start or start, "years": given.years or years})


def population_size(scenario: Compartments) -> float:
    """The scenario's `people`; or else its country's; or else a million."""
    real = real_pyramid(scenario)
    return scenario.people or (real.people if real else _PEOPLE)


def _has_measures(scenario: Compartments) -> bool:
    """Whether anything is done during the run. A programme that runs from the start is not a measure."""
    return bool(scenario.measures or scenario.campaigns or (scenario.programme_from > 0 and scenario.vaccinates))


def _as_general(scenario: Scenario) -> Compartments:
    if isinstance(scenario, Sir):
        return as_compartments(scenario)
    if not isinstance(scenario, Compartments):
        raise InputError(f'"{scenario.model}" has no single outbreaks. Use "compartments" or an SIR model.', "model")
    return scenario


def _prepared(scenario: Compartments) -> tuple[Compartments, tuple[str, ...]]:
    """The scenario whose ordinary run is the outbreak, and notes on its start."""
    wanted, people = introduction(scenario), population_size(scenario)
    changes: dict[str, Any] = {"horizon": wanted.years, "people": people, "pinned": None, "name": None}
    if wanted.real_pyramid and scenario.pyramid is None and isinstance(scenario.mortality, CountrySchedule):
        changes["population"] = scenario.mortality.model_dump()
    if wanted.start != "scenario":
        immune = {"susceptible": 0, "vaccinated": None, "immune": wanted.model_dump(mode="json")["immune"]}
        changes["initial"] = {"infected": 0, "immune": immune[wanted.start or "vaccinated"]}
    scenario = _as_general(scenario.replace(changes))
    grid, rates = Grid(scenario.max_age, (), 2), rates_of(scenario.structure())
    shares, notes = starting_shares(Solution(scenario), scenario, grid.nodes)
    if wanted.start == "scenario":
        return scenario, notes
    susceptible = people * float(grid.means(shares[rates.entries[0][0]]) @ rates.people.shares(grid.edges))
    if wanted.cases > susceptible:
        raise InputError(
            f"{wanted.cases:,.0f} first cases are more than the {susceptible:,.0f} people who are susceptible. "
            "Use fewer cases, less immunity or a larger population.",
            "outbreak.cases",
        )
    return _as_general(scenario.replace({"initial.infected": wanted.cases / susceptible})), notes


def _bands(scenario: Compartments, starts: Sequence[float] | None) -> tuple[float, ...]:
    """The edges of the bands that have people in them."""
    rates, end = rates_of(scenario.structure()), scenario.max_age
    if starts is None:
        breaks = rates.mixing.breaks
        starts = (breaks if 0 < len(breaks) < _MOST_BANDS else np.arange(0, end, _BAND)).tolist()
    elif not all(0 <= age < end for age in starts):
        raise InputError(f"give the ages at which bands start, each from 0 to below {end:g}.", "bands")
    edges = np.unique([0, *starts, end])
    peopled = edges[:-1][rates.people.shares(edges) > LAST_DIGITS]
    return (0.0, *peopled[1:].tolist(), end)


def _peak(days: Array, daily: Array) -> tuple[float, float]:
    top = int(daily.argmax())
    return float(daily[top]), float(days[top])


def _trough(days: Array, infected: Array) -> tuple[float | None, float | None]:
    """The first day with less than one case after there was one, and the first with more than one after that."""
    one = infected >= _ONE_CASE
    gone = ~one & np.maximum.accumulate(one)
    back = one & np.maximum.accumulate(gone)
    first, second = (float(days[mask.argmax()]) if mask.any() else None for mask in (gone, back))
    return first, second


@lru_cache(maxsize=8)
def _course(
    scenario: Compartments, bands: tuple[float, ...], tolerance: float
) -> tuple[Course, float, tuple[str, ...]]:
    """With its error and warnings. The course without measures is kept here while one of them is dragged."""
    run, people = simulate(scenario, tolerance=tolerance), population_size(scenario)
    days, totals, reproduction = DAYS * run.times, run.totals, effective_numbers(run)
    daily, attack_rate = people * totals["incidence"] / DAYS, float(totals["cumulative"][-1])
    cuts = np.union1d(bands, (run.ages[1:] + run.ages[:-1]) / 2)
    shares, band = rates_of(scenario.structure()).people.shares(cuts), np.searchsorted(bands, cuts[:-1], "right") - 1
    row = np.abs((cuts[:-1, None] + cuts[1:, None]) / 2 - run.ages).argmin(axis=1)
    by_row = run.surfaces["incidence"].mean(axis=1) * scenario.horizon
    last_case_day, return_day = _trough(days, people * totals["prevalence"])
    quiet = daily[-1] <= _OVER * daily.max() or people * totals["prevalence"][-1] < 1
    course = Course(
        people * attack_rate,
        attack_rate,
        *_peak(days, daily),
        bool(quiet and reproduction[-1] < 1),
        daily,
        people * totals["prevalence"],
        people * totals["cumulative"],
        np.bincount(band, shares * by_row[row]) / np.bincount(band, shares),
        reproduction,
        last_case_day,
        return_day,
    )
    return course, run.error, run.warnings


def _last_event(scenario: Compartments) -> float:
    dates = [each.to for each in scenario.measures] + [each.time for each in scenario.campaigns]
    return max([scenario.programme_from, *dates])


def outbreak(scenario: Scenario, *, bands: Sequence[float] | None = None, tolerance: float = 0.005) -> Outbreak:
    """One epidemic in people and days, beside the same epidemic without the scenario's measures and campaigns.

    The scenario's key `outbreak` says how it starts and how long it is followed. Left out, ten cases arrive in the
    country's real pyramid and are followed for a year, unless the scenario's own run is already one short epidemic.

    Args:
        scenario: Of the model `compartments`, or of the SIR family.
        bands: The ages, in years, at which the bands for attack rates start. Left out, those of the mixing.
        tolerance: The relative error to refine the runs to, as in `simulate`.

    Returns:
        An `Outbreak`. Where an epidemic or a measure has not ended by the last day, both runs are continued to
        `judged_day`, to tell the infections that were averted from those that were only delayed.

    Example:
        >>> found = outbreak(example("influenza-outbreak"))
        >>> found.course.peak < found.without.peak
        True
    """
    measured, notes = _prepared(_as_general(scenario))
    edges, years, people = _bands(measured, bands), measured.horizon, population_size(measured)
    pair = [measured]
    if _has_measures(measured):
        never = _NEVER if measured.programme_from > 0 else 0
        pair.append(measured.model_copy(update={"measures": (), "campaigns": (), "programme_from": never}))
    shown = judged = [_course(each, edges, tolerance) for each in pair]
    last_event = _last_event(measured)
    if len(pair) > 1 and not (last_event < years and all(course.over for course, *_ in shown)):
        years = _FOLLOW_ON * max(years, min(last_event, _FOLLOW_ON * years))
        judged = [_course(each.model_copy(update={"horizon": years}), edges, tolerance) for each in pair]
    so_far, averted = (found[-1][0].infections - found[0][0].infections for found in (shown, judged))
    course = shown[0][0]
    return Outbreak(
        scenario=measured,
        people=people,
        course=course,
        without=shown[1][0] if len(pair) > 1 else None,
        averted=averted,
        delayed=max(so_far - max(averted, 0), 0),
        judged_day=DAYS * years,
        settled=last_event < years and all(each.over for each, *_ in judged),
        days=np.linspace(0, DAYS * measured.horizon, len(course.daily)),
        reproduction_days=DAYS
        * measured.horizon
        * (np.arange(len(course.reproduction)) + 0.5)
        / len(course.reproduction),
        bands=np.array(edges),
        band_people=people * rates_of(measured.structure()).people.shares(np.array(edges)),
        error=max(error for _, error, _ in shown + judged),
        notes=notes,
        warnings=tuple(dict.fromkeys(warning for *_, warnings in shown + judged for warning in warnings)),
    )
