"""A scenario's parameters in words, and which of them differ between two scenarios."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...families.compartments.graph import Flow
from ...families.compartments.scenario import PYRAMID, Compartments, Shares
from ...families.interface import MODELS
from ...scenario import countries
from ...scenario.base import Endemic, Scenario
from ...scenario.fields import About, Part, walk
from ...scenario.mixing import Bands
from ...scenario.schedules import Doses, Points

_ABSENT = "not in this model"
_FORMS = {"linear": "Drawn", "bands": "Age bands", "contacts": "Daily contacts", "gompertz": "Gompertz–Makeham"}
_REACH = {"same": "the same people get each dose", "independent": "each dose finds people afresh"}
_USUAL_WINDOW = Doses.model_fields["window"].default
_GAP_STEP = 0.5  # years between the ages at which two curves are set against each other


@dataclass(frozen=True)
class Setting:
    """One parameter of a scenario. `source` is where its value comes from, if the scenario says."""

    path: str
    about: About
    value: Any
    source: str = ""

    @property
    def unit(self) -> str:
        return "" if isinstance(self.value, Doses) or self.about.unit == "relative" else self.about.unit


@dataclass(frozen=True)
class Input:
    """A parameter that differs, with each side in words."""

    path: str
    label: str
    first: str
    second: str


def _doses(programme: Doses) -> str:
    doses = [
        f"{100 * dose.coverage:g}% at age {dose.age:g}"
        + (f", efficacy {100 * dose.efficacy:g}%" if dose.efficacy < 1 else "")
        + (f", over {window:g} years" if (window := dose.window or programme.window) != _USUAL_WINDOW else "")
        for dose in programme.doses
    ]
    return "; ".join([*doses, _REACH[programme.reach]] if len(doses) > 1 else doses) or "none"


def _form(value: Part) -> str:
    if isinstance(value, Endemic):
        near = f" near prevalence {value.near.prevalence:.3g}" if value.near else ""
        return f"From the endemic state{' without vaccination' * (value.origin != 'endemic')}{near}"
    kind = getattr(value, "kind", "")
    return value.title or _FORMS.get(kind, kind.capitalize())


def in_words(value: Any) -> str:
    """A parameter's value. Of a drawn curve or a matrix, only its form is named."""
    if value is None or value == ():
        return "none"
    if isinstance(value, int | float):
        return f"{value:.12g}"
    if isinstance(value, tuple):
        return "; ".join(
            " to ".join(map(in_words, each)) if isinstance(each, tuple) else in_words(each) for each in value
        )
    if not isinstance(value, Part):
        return str(value)
    if isinstance(value, Doses):
        return _doses(value)
    if (code := getattr(value, "code", None)) is not None:
        real = ", by age" if getattr(value, "by_age", False) else ""
        return f"{countries.names()[code]} {getattr(value, 'year', '')}".strip() + real
    parts = [(about.label.lower(), part) for _, about, part in walk(value) if part is not None]
    parts += value.shares.items() if isinstance(value, Shares) else ()
    numbers = [f"{name} {part:g}" if isinstance(part, float) else f"{name} by age" for name, part in parts]
    return ", ".join(filter(None, [_form(value), *numbers, getattr(value, "setting", None)]))


def in_detail(value: Any, most: int = 12) -> str:
    """As `in_words`, with the points of a drawn curve if there are at most `most`."""
    if isinstance(value, Bands):
        return f"{in_words(value)}: {len(value.at)} × {len(value.at)}"
    if not isinstance(value, Points):
        return in_words(value)
    points = [f"{y:.6g} at {x:g}" for x, y in zip(value.at, value.values, strict=True)]
    return f"{in_words(value)}: {', '.join(points) if len(points) <= most else f'{len(points)} points'}"


def rate_name(flow: Flow) -> str:
    """A flow is often labelled by its duration, but its number is a rate: raising that shortens the stage."""
    return f"Rate {flow.arrow}" + (f" (1 / {flow.label[0].lower()}{flow.label[1:]})" if flow.label else "")


def _source(scenario: Scenario, path: str) -> str:
    return getattr(scenario.value_at(path.rpartition(".")[0]), "source", None) or ""


def _natural_history(scenario: Compartments) -> Iterator[tuple[str, Setting]]:
    """Parts of a list are known by what they join, since adding a stage renumbers the rest."""
    names = ", ".join(each.name + " (infected)" * each.infected for each in scenario.compartments)
    yield "compartments", Setting("compartments", About("Compartments"), names)
    for path, about, value in scenario.listed():
        group, number, *rest = path.split(".")
        if group in ("compartments", "flows", "births"):
            part = getattr(scenario, group)[int(number)]
            name = getattr(part, "arrow", None) or getattr(part, "name", None) or part.shown
            place = " ".join([group, name, *rest, part.split.to if "split" in rest else ""])
            timed = rest == ["rate"] and not part.vaccination
            yield (
                place,
                Setting(
                    path, replace(about, label=rate_name(part)) if timed else about, value, _source(scenario, path)
                ),
            )
    yield "population", Setting("population", PYRAMID, scenario.population)
    yield "season.terms", Setting("season.terms", About("School terms", unit="of the period"), scenario.season.terms)
    for key in ("measures", "campaigns"):
        yield key, Setting(key, About(key.capitalize()), getattr(scenario, key))


def settings(scenario: Scenario) -> dict[str, Setting]:
    """Every parameter, under a key that stands for the same thing in any scenario."""
    found = {"model": Setting("model", About("Model"), MODELS[scenario.model].title)}
    for key, setting in _natural_history(scenario) if isinstance(scenario, Compartments) else ():
        while key in found:  # two flows may join the same compartments
            key += "+"
        found[key] = setting
    for path, about, value in walk(scenario):
        if not any(path == each.path or path.startswith(f"{each.path}.") for each in found.values()):
            found[path] = Setting(path, about, value)
    return found


def counterpart(scenario: Scenario, path: str, other: Scenario) -> str | None:
    """The path in `other` of what stands at `path` in `scenario`, if it has such a parameter."""
    theirs = settings(other)
    for key, setting in settings(scenario).items():
        if f"{path}.".startswith(f"{setting.path}.") and key in theirs:
            return theirs[key].path + path.removeprefix(setting.path)
    return None


def _widest_gap(pair: tuple[Scenario, Scenario], sides: tuple[Setting, Setting]) -> list[str]:
    """Each curve's value where the two are furthest apart."""
    curves = [scenario.curve(side.path) for scenario, side in zip(pair, sides, strict=True)]
    by_age = sides[0].about.axis == "age"
    start, end = max(s.ages[0] for s in pair) if by_age else 0, min(s.max_age for s in pair)
    x = np.union1d(np.arange(np.ceil(start), end, _GAP_STEP), np.concatenate([[start], *(c.breaks for c in curves)]))
    x = x[(x >= start) & (x <= max(start, end))]
    at = x[np.abs(curves[0](x) - curves[1](x)).argmax()]
    return [f"{float(curve(at)):.4g} at {'age' if by_age else 'year'} {at:.3g}" for curve in curves]


def _widest_cell(first: Bands, second: Bands) -> list[str]:
    if first.at != second.at:
        return [f"from ages {', '.join(f'{age:g}' for age in each.at)}" for each in (first, second)]
    gaps = np.abs(np.subtract(first.matrix, second.matrix))
    row, column = np.unravel_index(gaps.argmax(), gaps.shape)
    place = f"from the band at {first.at[column]:g} to the band at {first.at[row]:g}"
    return [f"{each.matrix[row][column]:.4g} {place}" for each in (first, second)]


def _told_apart(pair: tuple[Scenario, Scenario], sides: tuple[Setting, Setting]) -> list[str]:
    first, second = values = [side.value for side in sides]
    drawn = [isinstance(value, Part) and not isinstance(value, Doses) for value in values]
    details = ["", ""]
    if sides[0].about.axis and any(drawn) and all(isinstance(value, float | Part) for value in values):
        details = _widest_gap(pair, sides)
    elif isinstance(first, Bands) and isinstance(second, Bands):
        details = _widest_cell(first, second)
    texts = [
        f"{in_words(value)}: {detail}" if detail and own else in_words(value)
        for value, detail, own in zip(values, details, drawn, strict=True)
    ]
    return [texts[0], texts[1] + ", but not the same in detail" * (texts[0] == texts[1])]


def _plain(value: Any) -> Any:
    return value.model_dump(exclude_none=True) if isinstance(value, Part) else None if value == () else value


def differing(first: Scenario, second: Scenario) -> tuple[Input, ...]:
    """The parameters that are not the same in both. Names, sources and the diagram's axis are not compared."""
    before, after = settings(first), settings(second)
    found = []
    for key, setting in (before | after).items():
        sides = before.get(key), after.get(key)
        values = [_plain(side and side.value) for side in sides]
        if values[0] == values[1]:
            continue
        if sides[0] and sides[1]:
            texts = _told_apart((first, second), (sides[0], sides[1]))
        else:
            texts = [in_words(side.value) if side else _ABSENT for side in sides]
        unit = f" ({setting.unit})" if all(side.unit for side in sides if side) else ""
        found.append(Input(setting.path, setting.about.label + unit, *texts))
    return tuple(found)
