"""What differs between two scenarios: in their inputs, in their results, and by age and time."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..errors import SolverError
from ..families.interface import MODELS
from ..numerics.curves import Array
from ..results import Run
from ..scenario import controls, countries
from ..scenario.base import Scenario
from ..scenario.fields import Part, walk
from ..scenario.mixing import Bands
from ..scenario.schedules import Doses
from . import endemic, runs

_ABSENT = "not in this model"


@dataclass(frozen=True)
class Input:
    """A parameter that differs, with each side in words."""

    path: str
    label: str
    first: str
    second: str


@dataclass(frozen=True)
class Result:
    """A side is None where that scenario has no such number. `errors` are each side's, relative."""

    label: str
    first: float | None
    second: float | None
    errors: tuple[float, float]

    @property
    def difference(self) -> float | None:
        return None if self.first is None or self.second is None else self.second - self.first


@dataclass(frozen=True, eq=False)
class Comparison:
    """Differences are the second minus the first.

    `surfaces` are (ages, times) arrays like those of a run, over the ages, years and quantities that both have; it is
    empty if there are none, or if a run failed. `noise` is the size below which a difference may be the solver's own.
    """

    inputs: tuple[Input, ...]
    results: dict[str, Result]
    ages: Array
    times: Array
    surfaces: dict[str, Array]
    noise: dict[str, float]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def _words(value: Any, control: dict[str, Any]) -> str:
    if value is None:
        return "none"
    if isinstance(value, int | float):
        return f"{value:.12g}"
    if isinstance(value, Doses):
        doses = (
            f"{100 * dose.coverage:g}% at age {dose.age:g}"
            + (f", efficacy {100 * dose.efficacy:g}%" if dose.efficacy < 1 else "")
            + (f", over {window:g} years" if (window := dose.window or value.window) != 0.25 else "")
            for dose in value.doses
        )
        return "; ".join(doses) or "none"
    if getattr(value, "kind", "") == "country":
        return f"{countries.names()[value.code]} {getattr(value, 'year', '')}".strip()
    form = control.get("forms", {}).get(getattr(value, "kind", None) or _tag(value, control), {}).get("label")
    numbers = [] if control["type"] == "schedule" else [
        f"{about.label.lower()} {part:g}" if isinstance(part, float) else f"{about.label.lower()} by age"
        for _, about, part in walk(value)
        if part is not None
    ]  # fmt: skip
    if near := getattr(value, "near", None):
        numbers.append(f"near prevalence {near.prevalence:.3g}")
    return ", ".join(filter(None, [form, *numbers]))


def _tag(value: Part, control: dict[str, Any]) -> str:
    return str(value.model_dump().get(control.get("tag", ""), "plain"))


def _widest_gap(pair: tuple[Scenario, Scenario], path: str, axis: str) -> list[str]:
    """Each curve's value where the two are furthest apart."""
    curves = [scenario.curve(path) for scenario in pair]
    start, end = max(s.ages[0] for s in pair) if axis == "age" else 0, min(s.max_age for s in pair)
    x = np.union1d(np.arange(np.ceil(start), end, 0.5), np.concatenate([[start], *(c.breaks for c in curves)]))
    x = x[(x >= start) & (x <= max(start, end))]
    at = x[np.abs(curves[0](x) - curves[1](x)).argmax()]
    return [f"{float(curve(at)):.4g} at {'age' if axis == 'age' else 'year'} {at:.3g}" for curve in curves]


def _widest_cell(first: Bands, second: Bands) -> list[str]:
    if first.at != second.at:
        return [f"from ages {', '.join(f'{age:g}' for age in each.at)}" for each in (first, second)]
    gaps = np.abs(np.subtract(first.matrix, second.matrix))
    row, column = np.unravel_index(gaps.argmax(), gaps.shape)
    place = f"from the band at {first.at[column]:g} to the band at {first.at[row]:g}"
    return [f"{each.matrix[row][column]:.4g} {place}" for each in (first, second)]


def _inputs(pair: tuple[Scenario, Scenario]) -> tuple[Input, ...]:
    values = [{path: value for path, _, value in walk(scenario)} for scenario in pair]
    described = [{control["path"]: control for control in controls.describe(scenario.model)} for scenario in pair]
    found = []
    if pair[0].model != pair[1].model:
        found.append(Input("model", "Model", MODELS[pair[0].model].title, MODELS[pair[1].model].title))
    for path, control in (described[0] | described[1]).items():
        sides = [each.get(path) for each in values]
        plain = [side.model_dump(exclude_none=True) if isinstance(side, Part) else side for side in sides]
        if plain[0] == plain[1]:
            continue
        texts = [_words(v, d[path]) if path in d else _ABSENT for v, d in zip(sides, described, strict=True)]
        drawn = [isinstance(side, Part) and not isinstance(side, Doses) for side in sides]
        details = ["", ""]
        if control["type"] == "schedule" and any(drawn) and None not in sides:
            details = _widest_gap(pair, path, control["axis"])
        elif isinstance(sides[0], Bands) and isinstance(sides[1], Bands):
            details = _widest_cell(sides[0], sides[1])
        texts = [f"{t}: {d}" if d and own else t for t, d, own in zip(texts, details, drawn, strict=True)]
        if texts[0] == texts[1]:
            texts[1] += ", but not the same in detail"
        unit = f" ({control['unit']})" if control["unit"] not in ("", "relative") else ""
        dosed = any(isinstance(side, Doses) for side in sides)
        found.append(Input(path, control["label"] + ("" if dosed else unit), *texts))
    return tuple(found)


RESULTS = {
    "r0": "R0",
    "states": "Endemic states",
    "prevalence": "Endemic prevalence",
    "mean_age_at_infection": "Mean age at infection (years)",
    "wave_period": "Years between waves",
}


def results(scenario: Scenario) -> tuple[dict[str, tuple[float | None, float]], tuple[str, ...]]:
    """(value, relative error) for each of RESULTS, at the most prevalent endemic state; and the solver's warnings."""
    summary = endemic.summarise(scenario, eigenvalues=False)
    top = summary.states[-1] if summary.states else None
    error = top.error if top else 0.0
    return {
        "r0": (summary.threshold.r0, summary.threshold.error),
        "states": (len(summary.states), 0.0),
        "prevalence": (top.prevalence if top else 0.0, error),
        "mean_age_at_infection": (top.mean_age_at_infection if top else None, error),
        "wave_period": (top.wave_period if top else None, error),
    }, summary.warnings


@lru_cache(maxsize=4)
def _run(scenario: Scenario) -> Run:
    """Kept here too, since every edit pushes a run out of the solver's own cache."""
    return runs.simulate(scenario)


def compare(first: Scenario, second: Scenario) -> Comparison:
    """What changes from `first` to `second`. They may differ in model, ages and horizon; names are not compared."""
    pair = first, second
    (before, doubts), (after, more_doubts) = results(first), results(second)
    numbers = {
        key: Result(label, before[key][0], after[key][0], (before[key][1], after[key][1]))
        for key, label in RESULTS.items()
    }
    warnings, notes = [*doubts, *more_doubts], []
    if max(before["states"][0] or 0, after["states"][0] or 0) > 1:
        notes.append("Of several endemic states, the most prevalent is compared.")
    horizon = min(first.horizon, second.horizon)
    if first.horizon != second.horizon:
        notes.append(f"The runs are compared over the {horizon:g} years that both last.")
    ages, times, surfaces, noise = np.empty(0), np.empty(0), {}, {}
    try:
        one, two = (_run(each.model_copy(update={"horizon": horizon, "name": "", "pinned": ()})) for each in pair)
    except SolverError as error:
        warnings.append(f"The runs are not compared. {error}")
    else:
        warnings += [*one.warnings, *two.warnings]
        shared = (one.ages >= two.ages[0]) & (one.ages <= two.ages[-1])
        ages, times = one.ages[shared], one.surface_times
        if not len(ages):
            notes.append("The two have no ages in common, so there is no surface of differences.")
        elif first.ages != second.ages:
            start, end = max(first.ages[0], second.ages[0]), min(first.max_age, second.max_age)
            notes.append(f"The runs are compared at ages {start:g} to {end:g}, which both have.")
        for name in (name for name in one.surfaces if name in two.surfaces and len(ages)):
            old = np.asarray(one.surfaces[name], dtype=float)[shared]
            new = np.column_stack([np.interp(ages, two.ages, column) for column in two.surfaces[name].T])
            surfaces[name], noise[name] = new - old, float(one.error * old.max() + two.error * new.max())
    return Comparison(
        _inputs(pair), numbers, ages, times, surfaces, noise, tuple(notes), tuple(dict.fromkeys(warnings))
    )
