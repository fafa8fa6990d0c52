"""Intervals in words and in a table."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ...models.analysis import vaccination
from ...models.analysis.uncertainty import Uncertainty
from ...models.analysis.uncertainty.outcomes import dosed
from ...models.analysis.uncertainty.results import Interval
from .. import blocks
from ..blocks import Block
from ..figures.common import digits, share_unit
from ..vaccinate import coverage_text, doses_text

INVITATION = (
    "Few parameters are known exactly. Give some of them a range, and this shows how far the results spread, "
    "and which range matters most. Adopting a fit brings its own ranges."
)
SCOPE = "This covers the parameters with ranges, not the model."
_DIGITS = 3  # the ends of an interval from 128 draws support no more


class Quantity(NamedTuple):
    name: str
    write: Callable[[float], str]


def _plain(factor: float = 1.0, unit: str = "") -> Callable[[float], str]:
    return lambda value: f"{digits(factor * value, most=_DIGITS)}{unit}"


def _share(value: float) -> str:
    factor, unit = share_unit(value)
    return _plain(factor, unit if unit == "%" else f" {unit}")(value)


def _coverage(value: float) -> str:
    return coverage_text(None if math.isinf(value) else value).lower()


QUANTITIES = {
    "r0": Quantity("R₀", _plain()),
    "rv": Quantity("Rᵥ", _plain()),
    "prevalence": Quantity("Endemic prevalence", _share),
    "incidence": Quantity("Cases a year", _plain(1e5, " per 100,000")),
    "mean_age_at_infection": Quantity("Mean age at infection", _plain(unit=" years")),
    "critical_coverage": Quantity("Critical coverage", _coverage),
    "critical_factor": Quantity(
        "Vaccination needed", lambda value: "none suffices" if math.isinf(value) else f"{digits(value)} × its rate"
    ),
    "attack_rate": Quantity("Attack rate", _plain(100, "%")),
    "infections": Quantity("Infections in the outbreak", _plain()),
    "peak": Quantity("Infections a day at the peak", _plain()),
    "peak_day": Quantity("Day of the peak", lambda day: f"{day:.0f}"),
    "averted": Quantity("Infections averted", _plain()),
}
_IN_HEADLINE = ("r0", "rv", "prevalence", "incidence", "mean_age_at_infection")
_OF_OUTBREAK = ("attack_rate", "peak", "peak_day", "averted")


def span(key: str, interval: Interval) -> str:
    """As "12.2 to 17.9", with a unit that both ends share said once."""
    low, high = map(QUANTITIES[key].write, (interval.low, interval.high))
    number, _, unit = low.partition(" ")
    if low == high:
        return low
    return f"{number if number[-1].isdigit() and unit == high.partition(' ')[2] else low} to {high}"


def name(found: Uncertainty, key: str) -> str:
    """With what the number is of, where that is not all the draws or not the scenario as it stands."""
    with_doses = dosed(found.scenario) if key == "critical_coverage" else None
    if with_doses is not None:
        doses = vaccination.doses_of(with_doses)
        perfect = " that always takes" * (not found.scenario.vaccinates and doses[0].efficacy == 1)
        return f"Critical coverage of {doses_text(doses)}{perfect}"
    whose = {"mean_age_at_infection": ("endemic", ", where it persists"), "peak_day": ("outbreak", ", if it has one")}
    part, condition = whose.get(key, ("", ""))
    partial = part and found.intervals[key].draws < found.counts[part].solved
    return QUANTITIES[key].name + (condition if partial else "")


def eliminated(found: Uncertainty) -> str:
    count = found.counts.get("endemic")
    if found.eliminated is None or count is None:
        return ""
    gone, verb = count.flags["eliminated"], "is eliminated" if found.scenario.vaccinates else "dies out"
    if gone in (0, count.solved):
        return f"The infection {verb} in {'all' if gone else 'none'} of the {count.solved} draws."
    return f"The infection {verb} in {gone} of {count.solved} draws ({found.eliminated:.0%})."


def _listed(found: Uncertainty, keys: tuple[str, ...]) -> str:
    spans = [f"{name(found, key)} {span(key, found.intervals[key])}." for key in keys if key in found.intervals]
    return " ".join(["In 95% of draws from your ranges:", *spans]) if spans else ""


def brief(found: Uncertainty, tab: str) -> str:
    """The intervals that belong beside a tab's own numbers."""
    if tab == "outbreak" and "outbreak" in found.counts:
        return _listed(found, _OF_OUTBREAK)
    keys = ("r0", "rv", "critical_coverage", "critical_factor") if tab == "vaccinate" else _IN_HEADLINE
    return f"{_listed(found, keys)} {eliminated(found)}".strip()


def table(found: Uncertainty) -> Block:
    rows = [
        [
            name(found, key),
            "–" if each.own is None else QUANTITIES[key].write(each.own),
            QUANTITIES[key].write(each.median),
            span(key, each),
        ]
        for key in QUANTITIES
        if (each := found.intervals.get(key))
    ]
    return blocks.table("How far the results spread", ("Result", "This scenario", "Median", "95% of draws"), rows)
