"""Why a model fits a survey poorly: the patterns that common causes leave in the residuals."""

import math

import numpy as np

from ...numerics.curves import Array
from ...numerics.mesh import Flags
from ...scenario.base import Scenario
from ..vaccination_notes import has_maternal_antibodies
from .serology import Rows

_CLEAR = 3.0  # standard deviations, beyond which a pattern is not put down to chance
INFANCY = 1.0  # years
_LEVELLED = 0.85  # where a fitted curve has come this near its highest, the ages of the plateau begin
_STILL_RISING = 0.25  # adults' share negative falls by less than this part of itself on a plateau
_MOST_CAUSES = 2

PLATEAU = (
    "The older ages level off at {level:.0%} positive, below the fitted curve. A plateau points to antibodies that "
    "wane, a test that misses some, or a group that is never exposed. {remedy}"
)
DECLINE = (
    "Fewer of the old are positive than of those younger. That points to antibodies that wane, or to transmission or "
    "vaccination that has risen over their lives."
)
MATERNAL = "More infants are positive than infection explains, which points to maternal antibodies. {remedy}"
LATE_START = (
    "Fewer of the youngest are positive than fitted, so their risk is lower than the model's. Free the susceptibility, "
    "or try other mixing."
)
EARLY_START = (
    "More of the youngest are positive than fitted, so their risk is higher than the model's, or the test gives false "
    "positives. Free the susceptibility or the specificity."
)
OLD_EXCESS = (
    "More of the oldest are positive than fitted. Their risk is higher than the model's, or transmission has fallen "
    "since they were young, and then the survey is not of an equilibrium."
)
SCATTER = (
    "The residuals show no trend with age, only more scatter than chance gives. That points to clustered sampling, or "
    "to past epidemics that struck some cohorts harder."
)
SHAPE = "The residuals run above and below the curve by age. Free the susceptibility, or try other mixing."


def is_poor(deviance: float, freedom: int) -> bool:
    """Whether the deviance is clearly above what chance gives."""
    return freedom > 0 and deviance > freedom + _CLEAR * math.sqrt(2 * freedom)


def excess(rows: Rows, expected: Array, chosen: Flags) -> float:
    """By how many standard deviations the chosen rows together have more positives than expected."""
    total, share = rows.total[chosen], expected[chosen]
    return float((rows.positive[chosen] - total * share).sum() / math.sqrt((total * share * (1 - share)).sum() or 1))


def _pooled(rows: Rows, chosen: Flags) -> tuple[float, float]:
    """The share positive in the chosen rows, and its variance."""
    total = rows.total[chosen].sum() or 1
    share = rows.positive[chosen].sum() / total
    return float(share), float(share * (1 - share) / total)


def _shortfall_of_the_old(scenario: Scenario, rows: Rows, expected: Array, old: Flags) -> str:
    """What it means that fewer of the `old` are positive than fitted."""
    levelled = (expected >= _LEVELLED * expected.max()) & (rows.age >= np.median(rows.age) / 2)
    before = levelled & ~old
    (earlier, its_variance), (later, variance) = _pooled(rows, before), _pooled(rows, old)
    if before.any() and earlier - later > _CLEAR * math.sqrt(variance + its_variance):
        return DECLINE
    first, last = (_pooled(rows, half)[0] for half in _halves(rows, old))
    if last - first > _STILL_RISING * (1 - first) + _CLEAR * math.sqrt(4 * variance):
        return SHAPE
    remedy = "Free the rate of waning (add it first if there is none), or the sensitivity."
    if not hasattr(scenario, "flows"):
        remedy = "Free the sensitivity, or extend this model with waning and free its rate."
    return PLATEAU.format(level=later, remedy=remedy)


def _halves(rows: Rows, chosen: Flags) -> tuple[Flags, Flags]:
    middle = np.median(rows.age[chosen])
    return chosen & (rows.age <= middle), chosen & (rows.age >= middle)


def _maternal(scenario: Scenario) -> str:
    if has_maternal_antibodies(scenario):
        return MATERNAL.format(remedy="Let their compartment test positive, and free the rate at which they are lost.")
    return MATERNAL.format(remedy="Add them to the model, or leave out ages below 1.")


def likely_causes(scenario: Scenario, rows: Rows, expected: Array) -> list[str]:
    """The clearest patterns in a poor fit, clearest first, each with what it points to and what to try."""
    residuals = rows.residuals(expected)
    # Neighbouring rows share any trend, so their differences measure the scatter that a pattern must stand out from.
    scatter = math.sqrt(max(float(np.mean(np.diff(residuals) ** 2)) / 2, 1))
    infants = rows.age < INFANCY
    rank = np.arange(len(rows.age)) / len(rows.age)
    old = rank >= 1 / 2
    young = ~infants & (np.cumsum(~infants) <= max(1, len(rank) // 10))
    of_infants, of_young, of_old = (excess(rows, expected, chosen) / scatter for chosen in (infants, young, old))
    patterns = [
        (of_infants, _maternal(scenario)),
        (-of_young, LATE_START),
        (of_young, EARLY_START),
        (of_old, OLD_EXCESS),
        (-of_old, _shortfall_of_the_old(scenario, rows, expected, old)),
    ]
    clear = [cause for size, cause in sorted(patterns, reverse=True) if size > _CLEAR]
    if clear:
        return clear[:_MOST_CAUSES]
    # Neighbours' correlation is about normal, with variance 1/n, if there is no trend.
    correlation = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
    return [SHAPE if correlation * math.sqrt(len(residuals)) > _CLEAR / 2 else SCATTER]
