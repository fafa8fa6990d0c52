"""What a fit may change besides the strength, and the coordinates in which it searches."""

import difflib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...numerics.curves import Array
from ...scenario.base import STRENGTH, Scenario
from ..parameters.variable import Parameter, parameters
from .serology import Rows

SUSCEPTIBILITY = "transmission.susceptibility"
MOST_FREE = 4
# Coordinates are log(value + this): logarithmic for any rate that shows within a lifetime, and able to reach 0.
_FLOOR = 3e-3
_FURTHEST = 1e3  # a value is not raised beyond this multiple of its start
WORST_TEST = 0.51  # with both above a half, a test is always better than chance
_KNOTS = 5
_SWING = 5.0  # the freed susceptibility stays within exp(±this) of its middle knot
_WORTH_OF_A_POSITIVE = 0.2  # beside a negative, when knots are placed: where all are positive the survey says little
_LAST_KNOT = 0.9  # the share of that worth below the last knot
# No survey of an endemic state can tell these: they describe the population, or average out.
_NEVER_FREE = (STRENGTH, "max_age", "mortality", "fertility", "population", "season.")


def coordinate(value: float) -> float:
    return math.log(value + _FLOOR)


def value_of(coordinate: float) -> float:
    return max(math.exp(coordinate) - _FLOOR, 0.0)


def freeable(scenario: Scenario) -> dict[str, Parameter]:
    """By path, the numbers and multipliers of curves that a fit can free, with those of the survey's test."""
    found = {path: each for path, each in parameters(scenario).items() if not path.startswith(_NEVER_FREE)}
    for path in (SUSCEPTIBILITY, "transmission.infectiousness"):  # a multiplier of either is the strength again
        found.pop(path, None)
    for key in ("sensitivity", "specificity") if scenario.survey else ():
        path, limits = f"survey.{key}", (WORST_TEST, 1.0)
        found[path] = Parameter(path, f"{key.capitalize()} of the test", "", scenario.value_at(path), limits, limits)
    return found


def adopted(scenario: Scenario) -> list[str]:
    """The paths at which the scenario still has what a fit to its survey wrote there."""
    entries = scenario.survey.adopted if scenario.survey else ()
    known = {SUSCEPTIBILITY, *freeable(scenario)} if entries else set()
    return [each.path for each in entries if each.path in known and scenario.value_at(each.path) == each.value]


def _chosen(scenario: Scenario, paths: Sequence[str]) -> tuple[Parameter, ...]:
    known = freeable(scenario) if paths else {}
    for path in paths:
        if path not in known:
            nearest = difflib.get_close_matches(str(path)[:80], known, n=1, cutoff=0)[0]
            raise InputError(f'"{str(path)[:80]}" cannot be fitted. The nearest that can is "{nearest}".', "free")
    if len(paths) > MOST_FREE:
        raise InputError(f"one survey cannot tell {len(paths)} parameters apart. Free at most {MOST_FREE}.", "free")
    return tuple(known[path] for path in paths)


def _knots(rows: Rows) -> Array:
    worth = np.cumsum(rows.total - (1 - _WORTH_OF_A_POSITIVE) * rows.positive)
    knots = np.unique(np.round(np.interp(np.linspace(0, _LAST_KNOT, _KNOTS), worth / worth[-1], rows.age)))
    if len(knots) < 2 or len(np.unique(rows.age)) <= len(knots):
        raise InputError("there are too few ages to fit a curve as well. Keep the susceptibility fixed.", "survey")
    return knots


@dataclass(frozen=True, eq=False)
class Unknowns:
    """Coordinates for the `scalars`, followed by the logarithms of the susceptibility at all `knots` but the middle."""

    scalars: tuple[Parameter, ...]
    knots: Array

    @classmethod
    def of(cls, scenario: Scenario, rows: Rows, paths: Sequence[str]) -> "Unknowns":
        scalars = _chosen(scenario, [path for path in paths if path != SUSCEPTIBILITY])
        found = cls(scalars, _knots(rows) if SUSCEPTIBILITY in paths else np.empty(0))
        if (count := 1 + found.box().shape[1]) > len(rows.age):
            message = f"{count} parameters need at least as many rows, and the survey has {len(rows.age)}. Free fewer."
            raise InputError(message, "free")
        return found

    def box(self) -> Array:
        """Rows of starting, lowest and highest coordinates."""
        columns = []
        for each in self.scalars:
            highest = min(each.limits[1], _FURTHEST * (each.value + _FLOOR))
            columns.append([coordinate(value) for value in (each.clamp(each.value), each.limits[0], highest)])
        columns += [[0.0, -_SWING, _SWING]] * max(len(self.knots) - 1, 0)
        return np.array(columns).reshape(-1, 3).T

    def changes(self, x: Array) -> dict[str, Any]:
        """What stands in the scenario at these coordinates, by path."""
        found = {each.path: each.written(each.clamp(value_of(x[k]))) for k, each in enumerate(self.scalars)}
        if len(self.knots):
            values = np.exp(np.insert(x[len(self.scalars) :], len(self.knots) // 2, 0))
            curve = {"kind": "linear", "at": self.knots.tolist(), "values": (values / values.max()).tolist()}
            found[SUSCEPTIBILITY] = curve
        return found
