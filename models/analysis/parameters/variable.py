"""The quantities that can be varied: any number in a scenario, or a multiplier of any drawn schedule."""

import difflib
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ...numerics.rounding import LAST_DIGITS
from ...scenario import schedules
from ...scenario.base import STRENGTH, Scenario
from ...scenario.fields import MAX_AMOUNT, About, walk
from ...scenario.schedules import Doses
from .. import systems

# The range that a parameter is first swept over, in multiples of its value.
_LEAST, _MOST, _MOST_OF_A_CURVE = 0.25, 3, 2
_HEADROOM = 1.25  # above a value that lies beyond its usual range


@dataclass(frozen=True)
class Parameter:
    path: str
    name: str
    unit: str
    value: float  # a multiplier's is 1
    limits: tuple[float, float]
    span: tuple[float, float]  # a range worth looking at
    schedule: schedules.Shape | None = None  # set on a multiplier

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit and not self.name.endswith("a year") else self.name

    def clamp(self, value: float) -> float:
        return float(min(max(value, self.limits[0]), self.limits[1]))

    def written(self, value: float) -> Any:
        """What stands at `path` in a file when the parameter is at `value`."""
        return schedules.scaled(self.schedule, float(value), self.path) if self.schedule else float(value)

    def apply(self, scenario: Scenario, value: float) -> Scenario:
        """The scenario from which this parameter came, with the parameter at `value`."""
        return scenario.replace({self.path: self.written(value)})

    def within(self, start: float | None, end: float | None) -> tuple[float, float]:
        """A range asked for, with ends left out filled in, cut to what the parameter allows."""
        low = max(self.span[0] if start is None else start, self.limits[0])
        high = min(self.span[1] if end is None else end, self.limits[1])
        if not low < high:
            message = f"nothing is left of the range {low:g} to {high:g}. Give one that rises within"
            raise InputError(f"{message} {self.limits[0]:g} to {self.limits[1]:g}.", "sweep")
        return low, high


def _number(path: str, name: str, about: About, value: float) -> Parameter:
    if about.log and value > 0:
        low, high = _LEAST * value, _MOST * value
    elif about.axis and value > 0 and about.high > 1:
        low, high = 0.0, _MOST * value
    else:
        low, high = min(about.usual[0], value), max(about.usual[1], _HEADROOM * value)
    return Parameter(
        path, name, about.unit, value, (about.low, about.high), (max(low, about.low), min(high, about.high))
    )


def _multiplier(scenario: Scenario, path: str, about: About, schedule: schedules.Shape) -> Parameter:
    name, unit = about.label, "× the curve"
    if isinstance(schedule, Doses):
        name, unit = "Coverage of every dose", "× as it is now"
        name += f" ({about.label})" * (len(scenario.vaccination_paths) > 1)
        most = 1 / (max((dose.coverage for dose in schedule.doses), default=0) or 1)
    else:
        peak = max(getattr(schedule, "values", (scenario.curve(path).extremes(0, scenario.max_age)[1],)))
        most = about.high / (peak or 1) * (1 - LAST_DIGITS)
    # Rates that span orders of magnitude, and a population's own, make no sense near zero.
    least = _LEAST if about.log or "country" in about.shapes else 0.0
    return Parameter(path, name, unit, 1.0, (0, most), (least, min(most, _MOST_OF_A_CURVE)), schedule)


def parameters(scenario: Scenario) -> dict[str, Parameter]:
    """Everything that can change R0 or an endemic state, by dotted path.

    A number is varied as it is; a schedule that is not constant, by a multiplier whose `value` is 1. The paths are
    those that `sweep`, `uncertain` and `regime_map` take.

    >>> parameters(example("measles-uk"))["recovery"].label
    'Recovery rate (per year)'
    """
    top = systems.top_strength(scenario)
    found = {STRENGTH: Parameter(STRENGTH, "Transmission strength", "", scenario.strength, (0, MAX_AMOUNT), (0, top))}
    shapes: tuple[str, ...] = ()
    for path, about, value in (*getattr(scenario, "listed", tuple)(), *walk(scenario)):
        if path == STRENGTH or path.partition(".")[0] in scenario.incidental or path.startswith(shapes):
            continue
        if isinstance(value, float):
            found[path] = _number(path, about.label, about, value)
        elif about.axis and value is not None:
            shapes += (f"{path}.",)
            found[path] = _multiplier(scenario, path, about, value)
        which = f" ({about.label})" if len(scenario.vaccination_paths) > 1 else ""
        for number, dose in enumerate(value.doses if isinstance(value, Doses) else ()):
            for key, each, amount in walk(dose, f"{path}.doses.{number}."):
                if not key.endswith("window"):
                    found[key] = _number(key, f"{each.label} of dose {number + 1}{which}", each, amount)
    return found


def parameter(scenario: Scenario, path: str) -> Parameter:
    known = parameters(scenario)
    if path not in known:
        nearest = difflib.get_close_matches(path[:80], known, n=1, cutoff=0)[0]
        raise InputError(
            f'"{path[:80]}" cannot be varied in this scenario. The nearest that can is "{nearest}".', "sweep.parameter"
        )
    return known[path]
