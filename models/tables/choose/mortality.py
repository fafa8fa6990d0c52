"""The arithmetic of life tables: any of their measures as death rates in steps, and whether those could be human."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..ages import MAX_AGE
from .bands import Array, Bands

MAX_RATE = 50.0
AGEING = 0.09  # adult mortality rises by about this share with each year of age
_RATE_AT_80, _SPREAD_AT_80 = 0.08, 3  # every human population is within that factor of that rate
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Steps:
    """Death rates from each of `starts` to the next. The last is of use only if `closed`."""

    starts: Array
    rates: Array
    closed: bool = True

    def life_expectancy(self) -> float:
        """At birth, with the last rate holding for ever (or to 150, if it is 0)."""
        rates = self.rates if self.closed else np.append(self.rates[:-1], self.rates[-2])
        edges = np.append(0.0, self.starts[1:])
        widths = np.append(np.diff(edges), math.inf if rates[-1] > _NEGLIGIBLE else max(0.0, MAX_AGE - edges[-1]))
        alive = np.exp(-np.append(0.0, np.cumsum(rates[:-1] * widths[:-1])))
        lived = np.where(rates > _NEGLIGIBLE, -np.expm1(-rates * widths) / np.maximum(rates, _NEGLIGIBLE), widths)
        return float(alive @ lived)

    def ages_like_people(self) -> bool:
        """Whether mortality in old age, which differs least between populations, is at a human level."""
        old = int(np.searchsorted(self.starts[:-1], 80, side="right")) - 1
        usual = _RATE_AT_80 * math.exp(AGEING * (self.starts[old] - 80))
        return bool(self.starts[old] >= 60 and usual / _SPREAD_AT_80 < self.rates[old] < usual * _SPREAD_AT_80)

    def extrapolated(self) -> float:
        """A rate for the last band, from the one before."""
        known = self.rates[:-1][self.rates[:-1] > 0]
        previous = float(known[-1]) if len(known) else 0.0
        # Those in an open band live about 1/rate more years, which the 0.2 keeps under five.
        ahead = (self.starts[-1] - self.starts[-2]) / 2 + 1 / (previous + 0.2)
        return min(previous * math.exp(AGEING * min(ahead, 15)), MAX_RATE)


def _fault(bands: Bands, where: ArrayLike, message: str) -> InputError:
    return InputError(message.format(bands.entries[int(np.argmax(where))].place))


def _surviving(bands: Bands, values: Array, measure: str) -> Array:
    """The chance of living through each band."""
    if measure == "lx":
        rises = np.diff(values, prepend=values[0]) > 0
        if values[0] == 0 or rises.any():
            raise _fault(bands, rises, "The survivors must fall with age, and do not in {}. Check the decimal mark.")
        alive = values[values > 0]
        return np.append(alive[1:] / alive[:-1], 0.0)
    if values.max() > 1:
        raise _fault(bands, values > 1, "In {} the probability is above 1. Correct it, or check the unit and column.")
    return values if measure == "px" else 1 - values


def to_steps(bands: Bands, measure: str, scale: int = 1, *, yearly: bool = False) -> Steps:
    """A table's numbers, which are per `scale` people, as death rates. Probabilities are per band unless `yearly`."""
    values = bands.values / scale
    if measure in ("mx", "deaths"):
        if values.max() > MAX_RATE:
            raise _fault(
                bands, values, f"In {{}} the death rate is above {MAX_RATE:g} a year. Check the unit and column."
            )
        return Steps(bands.starts, values, bool(values[-1] > 0 or not values.any()))
    widths = np.ones(len(values)) if yearly else bands.ends - bands.starts
    if math.isinf(widths[-1]):
        widths[-1] = widths[-2]
    surviving = _surviving(bands, values, measure)
    count = int(np.argmax(surviving == 0)) + 1 if (surviving == 0).any() else len(surviving)
    if count < 2:
        raise InputError(f"Nobody survives the first age, in {bands.entries[0].place}. Check the unit and the column.")
    rates = -np.log(np.maximum(surviving[:count], np.finfo(float).tiny)) / widths[:count]
    closed = surviving[count - 1] > 0 and (yearly or not bands.is_open(count - 1))
    return Steps(bands.starts[:count], np.minimum(rates, MAX_RATE) + 0.0, bool(closed))


def mean_of(tables: list[Steps]) -> Steps:
    starts = np.unique(np.concatenate([table.starts for table in tables]))[:500]
    held = [table.rates[np.maximum(np.searchsorted(table.starts, starts, side="right") - 1, 0)] for table in tables]
    return Steps(starts, np.mean(held, axis=0))
