"""The parameters that can be given a range, and a scenario's ranges matched with them."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError
from ...numerics.rounding import ROUNDING
from ...scenario import schedules
from ...scenario.base import STRENGTH, Scenario
from ...scenario.controls import value_at
from ...scenario.fields import About, walk
from ...scenario.ranges import GONE, R0, Range
from .. import endemic
from ..bifurcation.regimes import overlap
from ..parameters.variable import Parameter, parameters

TIMES = "× as it is now"
_HIGHEST_R0 = 1e6
_EVENTS = {"measures": "Measure", "campaigns": "Campaign"}
_OF_THE_RUN = {"initial": "", "outbreak": "Outbreak: ", "campaign": "Campaign: ", "programme_from": ""}
_SETTINGS = ("outbreak.years",)  # how long to look is a choice, not something unknown


@dataclass(frozen=True)
class Varied:
    """A range, with its parameter in the range's own terms: where that is relative, the parameter's value is 1."""

    range: Range
    parameter: Parameter


def _run_values(scenario: Scenario) -> Iterator[tuple[str, str, About, Any]]:
    """(path, name, description, value) of all that changes a run but no endemic state."""
    for key, noun in _EVENTS.items():
        for number, event in enumerate(getattr(scenario, key, ())):
            for name, about, value in walk(event):
                written = type(event).model_fields[name].alias or name if "." not in name else name
                yield f"{key}.{number}.{written}", f"{noun} {number + 1}: {about.label.lower()}", about, value
    for path, about, value in (*getattr(scenario, "listed", tuple)(), *walk(scenario)):
        if (prefix := _OF_THE_RUN.get(path.partition(".")[0])) is not None and path not in _SETTINGS:
            yield path, prefix + (about.label.lower() if prefix else about.label), about, value


def _of_the_run(scenario: Scenario) -> dict[str, Parameter]:
    found: dict[str, Parameter] = {}
    for path, name, about, value in _run_values(scenario):
        if any(overlap(path, other) for other in found):  # a number within a curve
            continue
        if isinstance(value, float):
            found[path] = Parameter(path, name, about.unit, value, (about.low, about.high), about.usual)
        elif about.axis and value is not None:
            most = about.high / (schedules.curve(value, path).extremes(0, scenario.max_age)[1] or 1)
            found[path] = Parameter(path, name, "× the curve", 1.0, (0, most), (0, min(most, 2)), value)
    return found


def candidates(scenario: Scenario) -> dict[str, Parameter]:
    """By path, everything that can be given a range, R0 first."""
    r0 = endemic.r0_alone(scenario.unvaccinated())[0]
    first = Parameter(R0, "R0", "", r0, (0, _HIGHEST_R0), (0, 2 * max(r0, 1)))
    return {R0: first} | parameters(scenario) | _of_the_run(scenario)


def _nearest(path: str, known: dict[str, Parameter]) -> str:
    return f'The nearest that it has is "{difflib.get_close_matches(path[:80], known, n=1, cutoff=0)[0]}".'


def candidate(scenario: Scenario, path: str) -> Parameter:
    known = candidates(scenario)
    if path not in known:
        raise InputError(f'this scenario has no parameter "{path[:80]}". {_nearest(path, known)}', "uncertain")
    return known[path]


def _as_multiplier(plain: Parameter) -> Parameter:
    low, high = (limit / plain.value for limit in plain.limits) if plain.value > 0 else (0.0, float("inf"))
    return replace(plain, unit=TIMES, value=1.0, limits=(low, high), schedule=None)


def _match(given: Range, known: dict[str, Parameter], earlier: Sequence[Varied]) -> Varied:
    if given.path.startswith(GONE):
        raise InputError("an edit removed its parameter, or changed what that means. Remove the range.")
    if given.path not in known:
        hint = "Remove the range." if given.label else _nearest(given.path, known)
        raise InputError(f"this scenario has no such parameter. {hint}")
    found = known[given.path]
    for other in (each.parameter for each in earlier):
        if overlap(other.path, found.path) or {other.path, found.path} == {R0, STRENGTH}:
            raise InputError(f"the range for “{other.name}” already sets it. Remove one of the two.")
    if found.schedule is not None and given.relative is False:
        raise InputError("it was given for one number, which is now a curve. Remove it and add it again.")
    if found.schedule is None and given.relative:
        if found.path == R0:
            raise InputError('R0 takes its own values, not multiples. Remove "relative".')
        found = _as_multiplier(found)
    least, most = found.limits
    if given.low < least - ROUNDING or given.high > most + ROUNDING:
        raise InputError(f"it runs from {given.low:g} to {given.high:g}. Keep it within {least:g} to {most:.4g}.")
    return Varied(given, found)


def matched(scenario: Scenario) -> list[Varied | InputError]:
    """For each of the scenario's ranges, its parameter or the reason why it cannot be used."""
    known = candidates(scenario) if scenario.uncertain else {}
    found: list[Varied | InputError] = []
    for number, given in enumerate(scenario.uncertain):
        try:
            found.append(_match(given, known, [each for each in found if isinstance(each, Varied)]))
        except InputError as error:
            name = known[given.path].name if given.path in known else given.label or given.path.removeprefix(GONE)
            found.append(InputError(f"The range for “{name}” cannot be used: {error.message}", f"uncertain.{number}"))
    return found


def _twins(scenario: Scenario, path: str) -> list[str]:
    """Flows that share a programme are one programme, here as in its control."""
    programme = scenario.vaccination_paths
    own = next((root for root in programme if overlap(root, path)), None)
    if own is None:
        return [path]
    return [root + path.removeprefix(own) for root in programme if scenario.value_at(root) == scenario.value_at(own)]


def drawn(scenario: Scenario, varied: Sequence[Varied], values: Sequence[float]) -> Scenario:
    """The scenario with each parameter at its value. R0 is set last, as the others move it."""
    scenario = scenario.model_copy(update={"uncertain": (), "pinned": (), "survey": None})
    data, changes, r0 = scenario.to_dict(), dict[str, Any](), None
    for each, value in zip(varied, values, strict=True):
        path = each.parameter.path
        if path == R0:
            r0 = float(value)
            continue
        written = each.parameter.written(value)
        if each.range.relative and each.parameter.schedule is None:
            written *= value_at(data, path)
        changes |= dict.fromkeys(_twins(scenario, path), written)
    changed = scenario.replace(changes) if changes else scenario
    return changed if r0 is None else endemic.with_r0(changed, r0, unvaccinated=True)
