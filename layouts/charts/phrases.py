"""What captions say of a curve, in words that stay true where it is zero, flat or tied."""

import numpy as np
from numpy.typing import NDArray

from ...models.numerics.curves import Array
from ...models.scenario.base import Scenario
from ..figures.common import digits

Mask = NDArray[np.bool_]

_TIED = 1e-3  # values within this share of the highest are as high, as far as a chart can show
_MOST_SPANS = 3
_IN_VIEW = 0.99  # an age chart shows the ages that hold this share of what happens
_AGE_LIMITS = (2, 5, 10, 15, 20, 30, 40, 50, 60)  # few and round, so that the axis holds still during a drag
_FEW_CASES = 0.005  # fewer than this per case would read as none


def _age(age: float, step: float) -> str:
    return f"{age:.1f}".removesuffix(".0") if age < 10 and step < 0.5 else f"{age:.0f}"


def spans(age: Array, chosen: Mask) -> str:
    """The `chosen` ages, as "age 4", "ages 5 to 10" or "ages 0 to 5 and 20 to 30". `age` holds middles of cells."""
    indices = np.flatnonzero(chosen)
    runs = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
    if len(runs) > _MOST_SPANS:
        return "several ages"
    steps, texts = np.gradient(age), []
    for run in runs:
        first, last = run[0], run[-1]
        if age[last] - age[first] < max(1.0, 1.5 * steps[first]):
            texts.append(_age(float(age[run].mean()), steps[first]))
        else:
            texts.append(f"{age[first] - steps[first] / 2:z.0f} to {age[last] + steps[last] / 2:.0f}")
    return f"{'ages' if len(texts) > 1 or ' to ' in texts[0] else 'age'} {' and '.join(texts)}"


def highest(values: Array) -> Mask:
    """Which values are as high as any."""
    return values >= (1 - _TIED) * values.max()


def peak(age: Array, values: Array) -> str | None:
    """Where `values` are highest, as "at age 5" or "at ages 5 to 10". None if they are the same at every age."""
    top = highest(values)
    return None if top.all() or values.max() <= 0 else f"at {spans(age, top)}"


def where_highest(subject: str, age: Array, values: Array) -> str:
    """A sentence such as "The risk is highest at age 5." """
    if where := peak(age, values):
        return f"{subject} is highest {where}."
    return f"{subject} is {'the same' if values.max() > 0 else 'zero'} at every age."


def spreaders(age: Array, offspring: Array, condition: str) -> str:
    """Which cases infect most. `offspring` is the number infected by a case of each age, under `condition`."""
    if offspring.max() <= 0:
        return "Nobody infects anybody by contact."
    number = f"about {digits(offspring.max(), most=2)}" if offspring.max() >= _FEW_CASES else "fewer than 0.01"
    if where := peak(age, offspring):
        return f"{condition}, a case {where} infects most: {number} people."
    return f"{condition}, a case of any age infects {number} people."


def age_limit(scenario: Scenario, age: Array, *densities: Array) -> float:
    """The age at which charts stop: a round one below which nearly all of each density (per year of age) lies."""
    oldest = []
    for density in densities:
        summed = np.cumsum(density * np.gradient(age))
        if summed[-1] > 0:
            oldest.append(age[np.searchsorted(summed, _IN_VIEW * summed[-1])])
    needed = max(oldest, default=scenario.max_age)
    return float(min([scenario.max_age, *(limit for limit in _AGE_LIMITS if limit > needed)]))


def out_of_view(scenario: Scenario, limit: float) -> str:
    """What to add to the caption of a chart that stops at `limit`."""
    return f" Ages over {limit:g}, with under {1 - _IN_VIEW:.0%} of cases, are out of view." * (
        limit < scenario.max_age
    )
