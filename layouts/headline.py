"""The headline numbers, in words and with only the digits that their error supports."""

import math

from ..models.results import State, Summary
from .figures.common import digits, share_unit, typeset

Tile = dict[str, str]


def _tile(key: str, label: str, value: str, unit: str = "", help: str = "") -> Tile:
    return {"key": key, "label": label, "value": value, "unit": unit, "help": help}


def r0_text(value: float, error: float) -> str:
    """Close to 1, as many more digits as are right and needed to show the side."""
    texts = (digits(value, error, most) for most in range(3, 7))
    return next((text for text in texts if not 0.9 < value < 1.1 or float(text) != 1), digits(value, error))


def _time(years: float, error: float) -> tuple[str, str]:
    units = ((1 / 365, 24 * 365, "hours"), (0.25, 365, "days"), (1.5, 12, "months"))
    factor, unit = next(((factor, unit) for below, factor, unit in units if years < below), (1, "years"))
    return digits(factor * years, error, 2), unit


def _outcome(summary: Summary) -> tuple[str, str]:
    states, r0 = summary.states, summary.threshold.r0
    stable = [state for state in states if state.stable]
    if not states:
        return ("Dies out" if r0 <= 1 and not summary.outside_source else "Not found"), ""
    if any(state.stable is None for state in states):
        return "Endemic", "stability not known"
    if len(stable) + (r0 < 1 and not summary.outside_source) > 1:
        return "Bistable", f"{len(states)} endemic states"
    if len(states) > 1 and r0 >= 1:
        return "Depends on the start", f"{len(states)} states, {len(stable) or 'none'} stable"
    if not stable:
        # The period is the eigenvalue's. Waves that have grown large keep a slower time of their own.
        waves = _waves("small", states[-1])
        return ("Oscillates", waves) if waves and r0 >= 1 else ("Unstable", "")
    return ("Seasonal cycle", "") if stable[0].cycle else ("Settles", _waves("after", stable[0]))


def _waves(lead: str, state: State) -> str:
    return f"{lead} waves {' '.join(_time(state.wave_period, state.error))} apart" if state.wave_period else ""


def tiles(summary: Summary, *, judged: bool) -> list[Tile]:
    """The main numbers. `judged` says whether stability has been looked for."""
    threshold = summary.threshold
    meaning = "Infections caused by one infection, where nobody else is infected. Vaccination is counted."
    name = "R₀ with vaccination" if "R0 without vaccination" in threshold.others else "R₀"
    found = [_tile("r0", name, r0_text(threshold.r0, threshold.error), help=meaning)]
    states = [state for state in summary.states if state.stable] or list(summary.states)
    if states:
        factor, unit = share_unit(states[-1].prevalence)
        which = "unstable " if states[-1].stable is False else ""
        label = "Mean prevalence" if states[-1].cycle else f"{which}endemic prevalence".capitalize()
        shares = _either([digits(factor * state.prevalence, state.error) for state in states])
        ages = _either([digits(state.mean_age_at_infection, state.error) for state in states])
        found += [_tile("prevalence", label, shares, unit), _tile("mean_age", "Mean age at infection", ages, "years")]
    outcome = _outcome(summary) if judged or not states else ("Endemic", "checking stability…")
    return [*found, _tile("outcome", "In the long run", *outcome)]


def _either(texts: list[str]) -> str:
    return " / ".join(dict.fromkeys(texts))


def details(summary: Summary) -> list[Tile]:
    """The lesser numbers."""
    threshold = summary.threshold
    found = [
        _tile("other", typeset(label), digits(value, threshold.error)) for label, value in threshold.others.items()
    ]
    if threshold.type_r is not None and not math.isclose(threshold.type_r, threshold.r0, rel_tol=1e-6):
        meaning = "Infections by contact per infection by contact, through any chain of births."
        found.append(_tile("type_r", "Type number", r0_text(threshold.type_r, threshold.error), help=meaning))
    if (rate := threshold.growth_rate) and not summary.outside_source and abs(rate) > 1e-4:
        label = "A few cases double in" if rate > 0 else "A few cases halve in"
        meaning = f"The growth rate while infection is rare is {digits(rate, threshold.error, 2)} a year."
        found.append(_tile("growth", label, *_time(math.log(2) / abs(rate), threshold.error), help=meaning))
    if threshold.population_growth:
        found.append(
            _tile("population", "Population growth", digits(100 * threshold.population_growth, most=2), "% a year")
        )
    return found
