"""The headline's words and numbers, with only the digits that their error supports."""

import math

from ..models.analysis import long_run, pyramids
from ..models.analysis.bifurcation.regimes import bistable
from ..models.results import ON_THE_EDGE, State, Summary
from ..models.scenario.base import Scenario
from . import remarks as remarking
from .figures.common import digits, share_unit
from .remarks import Remark, r0_text

__all__ = ["Remark", "details", "r0_text", "r_symbol", "remarks", "sentence", "tiles"]

Tile = dict[str, str]

_NEGLIGIBLE_R = 1e-3  # a reproduction number below this is only said to be so
_NEGLIGIBLE_GROWTH = 1e-4  # a year: doubling would take thousands of years
_R0 = "Infections caused by one infection, where nobody is immune by infection or vaccination."
_RV = "The reproduction number with vaccination: infections caused by one, once the programme has run for a lifetime."
_AVERAGED = "Prevalence, cases and the mean age are those of the endemic state with the seasons averaged out."
_CASES = "New infections a year in the long run, with or without symptoms. Infections at birth are not counted."


def _tile(key: str, label: str, value: str, unit: str = "", help: str = "") -> Tile:
    return {"key": key, "label": label, "value": value, "unit": unit, "help": help}


def r_symbol(scenario: Scenario) -> str:
    """What to call results' `r0`: R₀ is always without vaccination, and Rᵥ with it."""
    return "Rᵥ" if scenario.vaccinates else "R₀"


def _time(years: float, error: float) -> tuple[str, str]:
    units = ((1 / 365, 24 * 365, "hours"), (0.25, 365, "days"), (1.5, 12, "months"))
    factor, unit = next(((factor, unit) for below, factor, unit in units if years < below), (1, "years"))
    return digits(factor * years, error, 2), unit


def _outcome_without_a_state(summary: Summary) -> str:
    r0 = summary.threshold.r0
    if summary.scenario.averaged and r0 > 1 + ON_THE_EDGE:
        return "Seasonal"
    if summary.outside_source or r0 > 1 + ON_THE_EDGE:
        return "Not found"
    return "On the edge" if r0 > 1 - ON_THE_EDGE else "Dies out"


def _outcome(summary: Summary) -> tuple[str, str]:
    states, r0 = summary.states, summary.threshold.r0
    stable = [state for state in states if state.stable]
    if not states:
        return _outcome_without_a_state(summary), ""
    if summary.scenario.averaged:
        return ("Seasonal", "") if r0 > 1 or summary.outside_source else ("A few cases die out", "")
    if any(state.stable is None for state in states):
        return "Endemic", "stability not known"
    can_die_out = r0 < 1 and not summary.outside_source
    if bistable(len(stable), can_die_out):
        return "Bistable", f"{len(states)} endemic states"
    if len(states) > 1 and not can_die_out:
        return "Depends on the start", f"{len(states)} states, {len(stable) or 'none'} stable"
    if not stable:
        return "Oscillates" if states[-1].wave_period and not can_die_out else "Unstable", ""
    return "Seasonal cycle" if long_run.swings(stable[0]) else "Settles", ""


def _shown(summary: Summary) -> list[State]:
    return [state for state in summary.states if state.stable] or list(summary.states)


def _either(texts: list[str]) -> str:
    return " / ".join(dict.fromkeys(texts))


def _shares(pairs: list[tuple[float, float]]) -> tuple[str, str]:
    """(share, relative error) of each state, as one text and its unit."""
    factor, unit = share_unit(max(share for share, _ in pairs))
    return _either([digits(factor * share, error) for share, error in pairs]), unit


def _state_tiles(states: list[State], averaged: bool) -> list[Tile]:
    which = "unstable " if states[-1].stable is False else ""
    label = "Mean prevalence" if long_run.swings(states[-1]) else f"{which}endemic prevalence".capitalize()
    if averaged:
        label = "Prevalence, without seasons"
    found = [_tile("prevalence", label, *_shares([(state.prevalence, state.error) for state in states]))]
    if rates := [digits(1e5 * state.incidence, state.error) for state in states if state.incidence is not None]:
        found.append(_tile("cases", "Cases a year", _either(rates), "per 100,000", _CASES))
    ages = _either([digits(state.mean_age_at_infection, state.error) for state in states])
    return [*found, _tile("mean_age", "Mean age at infection", ages, "years")]


def tiles(summary: Summary, *, judged: bool) -> list[Tile]:
    """The main numbers. `judged` says whether stability has been looked for."""
    threshold, states = summary.threshold, _shown(summary)
    without = threshold.r0 if threshold.r0_unvaccinated is None else threshold.r0_unvaccinated
    found = [_tile("r0", "R₀", r0_text(without, threshold.error), help=_R0)]
    if summary.scenario.vaccinates:
        found.append(_tile("r0_vaccinated", "Rᵥ, vaccinated", r0_text(threshold.r0, threshold.error), help=_RV))
    outcome = (
        _outcome(summary) if judged or not states or summary.scenario.averaged else ("Endemic", "checking stability…")
    )
    return [
        *found,
        *(_state_tiles(states, summary.scenario.averaged) if states else ()),
        _tile("outcome", "In the long run", *outcome),
    ]


def _in_people(summary: Summary) -> list[Tile]:
    people, whose = getattr(summary.scenario, "people", None), "this scenario"
    if people is None and (real := pyramids.real_pyramid(summary.scenario)):
        people, whose = real.people, f"{real.country} in {real.year}"
    rates = [(state.incidence, state.error) for state in _shown(summary) if state.incidence is not None]
    if people is None or not rates:
        return []
    counts = _either([_count(rate * people, error) for rate, error in rates])
    meaning = f"The cases per head, times the {_count(people, 0)} people of {whose}."
    return [_tile("people", "In all", counts, "cases a year", help=meaning)]


def _count(people: float, error: float) -> str:
    """Two digits: the model's pyramid is not the real one, so a third would mean nothing."""
    if people >= 1e6:
        return f"{digits(people / 1e6, error, 2)} million"
    return f"{round(float(f'{people:.2g}')):,}" if people >= 1 else "under 1"


def _small_waves(summary: Summary) -> list[Tile]:
    """The period is the eigenvalue's. Waves that have grown large keep a slower time of their own."""
    states = summary.states
    if len(states) != 1 or not states[0].wave_period or summary.scenario.averaged:
        return []
    meaning = "The time between peaks near the endemic state. Large epidemics can be further apart."
    return [_tile("waves", "Small waves every", *_time(states[0].wave_period, states[0].error), help=meaning)]


def details(summary: Summary) -> list[Tile]:
    """The lesser numbers."""
    threshold, found = summary.threshold, [*_in_people(summary), *_small_waves(summary)]
    for label, value in threshold.others.items():
        text = digits(value, threshold.error) if value >= _NEGLIGIBLE_R or value == 0 else f"under {_NEGLIGIBLE_R:g}"
        found.append(_tile("other", label.replace("R0", r_symbol(summary.scenario)), text))
    if threshold.type_r is not None and abs(threshold.type_r - threshold.r0) >= _NEGLIGIBLE_R:
        meaning = "Infections by contact per infection by contact, through any chain of births."
        found.append(_tile("type_r", "Type number", r0_text(threshold.type_r, threshold.error), help=meaning))
    if (rate := threshold.growth_rate) and not summary.outside_source and abs(rate) > _NEGLIGIBLE_GROWTH:
        label = "A few cases double in" if rate > 0 else "A few cases halve in"
        meaning = f"The growth rate, while nobody is immune by infection, is {digits(rate, threshold.error, 2)} a year."
        found.append(_tile("growth", label, *_time(math.log(2) / abs(rate), threshold.error), help=meaning))
    if threshold.population_growth:
        growth = digits(100 * threshold.population_growth, most=2)
        found.append(_tile("population", "Population growth", growth, "% a year"))
    return found


def sentence(summary: Summary) -> str:
    """What happens, where that is more than the numbers say. Otherwise nothing."""
    states = summary.states
    if not states:
        return "" if _outcome_without_a_state(summary) == "Dies out" else summary.sentence
    if summary.scenario.averaged:
        return _AVERAGED
    if len(states) > 1 or summary.threshold.r0 < 1 or states[0].stable is False or long_run.swings(states[0]):
        return summary.sentence
    if states[0].wave_period and not long_run.starts_near_the_state(summary.scenario):
        return long_run.FURTHER_OFF
    return ""


def remarks(summary: Summary) -> list[Remark]:
    """The assumptions that must stand in the headline, the weightiest first."""
    found = (remark(summary.scenario) for remark in (remarking.reach, remarking.population, remarking.chance))
    return [remark for remark in found if remark]
