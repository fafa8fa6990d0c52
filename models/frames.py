"""Results as tidy tables: one observation a row, one variable a column, and shares as shares."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np

from .analysis.bifurcation.cycle_branches import CycleBranches
from .analysis.bifurcation.regimes import Outcome
from .analysis.compare import Comparison
from .analysis.cycles.search import Cycles, Irregular
from .analysis.fitting.results import Fit
from .analysis.outbreaks import Course, Outbreak
from .analysis.sensitivity import Elasticities
from .analysis.uncertainty.results import Band, Draws, Uncertainty
from .analysis.vaccination import CriticalCurve
from .errors import InputError
from .numerics.curves import Array
from .results import Branch, Chart, Run, State, Summary, Threshold

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]
Table = Mapping[str, Any] | list[Row]  # by columns, or by rows


def to_frame(result: Any, *, by_age: bool = False) -> "DataFrame":
    """Any result of the library, or a list of results of one kind, as a pandas table.

    | Result | A row is | With `by_age`, a row is |
    | --- | --- | --- |
    | `summarise` | an endemic state (one row without a state if there is none) | |
    | `simulate` | a time | an age and a time |
    | `branch` | a point of the diagram; `kind` says which sort | |
    | `compare` | a headline number | an age and a time, with the differences |
    | `elasticities` | a parameter | a parameter and an age |
    | `fit` | the fit | an age of the survey |
    | `outbreak` | a day, with or without the measures | a band of ages, with or without them |
    | `cycles` | a periodic solution | |
    | `cycle_branches` | a point of a branch of cycles, or a doubling or fold | |
    | `regime_map` | a point | |
    | `uncertainty` | a number, with its interval and what each range explains of it | a profile and an age |

    Times and ages are in years, rates are per year, and `error` columns are relative. The result's warnings and
    notes are in the table's `attrs`.

    >>> from epilexis import models
    >>> len(to_frame(models.summarise(models.example("three-states"))))
    3
    """
    import pandas as pd

    if isinstance(result, list | tuple):
        frames = [to_frame(each, by_age=by_age) for each in result]
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
    frame = pd.DataFrame(_by_age(result) if by_age else _table(result))
    if "stable" in frame:
        frame["stable"] = frame["stable"].astype("boolean")  # which has room for "not decided"
    frame.attrs = {key: tuple(getattr(result, key, ())) for key in ("warnings", "notes")}
    return frame


def _scalars(result: Any) -> Row:
    """A result's single numbers, flags and words, under their own names."""
    values = {field.name: getattr(result, field.name) for field in fields(result)}
    return {key: value for key, value in values.items() if value is None or isinstance(value, int | float | str)}


@singledispatch
def _table(result: Any) -> Table:
    if not is_dataclass(result):
        raise InputError(f"A {type(result).__name__} is not a result. Give what a function of the library returned.")
    return [_scalars(result)]


@singledispatch
def _by_age(result: Any) -> Table:
    raise InputError(f"a {type(result).__name__} has no table by age. Leave this out.", "by_age")


def _grid(across: tuple[str, Array], down: tuple[str, Array], layers: Mapping[str, Array]) -> Table:
    """Arrays of the shape (down, across), with one cell a row."""
    (x_name, x), (y_name, y) = across, down
    places = {x_name: np.repeat(x, len(y)), y_name: np.tile(y, len(x))}
    return places | {name: np.asarray(values, dtype=float).T.ravel() for name, values in layers.items()}


@_table.register
def _threshold(found: Threshold) -> list[Row]:
    renamed = {"strength": "threshold_strength", "error": "r0_error"}
    return [{renamed.get(key, key): value for key, value in _scalars(found).items()} | found.others]


_STATE_COLUMNS = (
    "prevalence", "incidence", "mean_age_at_infection", "stable", "lowest", "highest", "wave_period",
    "eigenvalue_real", "eigenvalue_imaginary", "error",
)  # fmt: skip


@_table.register
def _state(state: State) -> list[Row]:
    root = (None, None) if state.eigenvalue is None else (state.eigenvalue.real, state.eigenvalue.imag)
    values = (
        state.prevalence,
        state.incidence,
        state.mean_age_at_infection,
        state.stable,
        *(state.cycle or (None, None)),
    )
    return [dict(zip(_STATE_COLUMNS, (*values, state.wave_period, *root, state.error), strict=True))]


@_table.register
def _summary(summary: Summary) -> list[Row]:
    (shared,) = _threshold(summary.threshold)
    if summary.outside_source:
        shared["threshold_strength"] = None
    states = [{"state": number} | _state(state)[0] for number, state in enumerate(summary.states, 1)]
    return [shared | state for state in states or [dict.fromkeys(("state", *_STATE_COLUMNS))]]


@_table.register
def _run(run: Run) -> Table:
    return {"time": run.times} | run.totals


@_by_age.register
def _surfaces(run: Run) -> Table:
    return _grid(("time", run.surface_times), ("age", run.ages), run.surfaces)


def _verdict(stable: float) -> bool | None:
    return None if np.isnan(stable) else bool(stable)


def _arcs(branch: Branch) -> Iterable[Row]:
    for number, arc in enumerate(branch.arcs, 1):
        for k, value in enumerate(arc.value):
            yield {
                "kind": arc.label or "endemic",
                "arc": number,
                "value": value,
                "prevalence": arc.prevalence[k],
                "mean_age_at_infection": arc.mean_age_at_infection[k],
                "stable": _verdict(arc.stable[k]),
            } | ({"lowest": arc.cycle[0][k], "highest": arc.cycle[1][k]} if arc.cycle else {})


@_table.register
def _branch(branch: Branch) -> list[Row]:
    """`value` is that of the parameter on the axis."""
    free = [
        {"kind": "infection-free", "value": value, "prevalence": 0.0, "stable": stable}
        for *ends, stable in branch.infection_free
        for value in ends
    ]
    thresholds = [{"kind": "threshold", "value": value, "r0": 1.0} for value in branch.thresholds]
    rows = [*_arcs(branch), *free, *thresholds, *map(_scalars, branch.special)]
    return [{"parameter": branch.parameter} | row for row in rows]


@_table.register
def _comparison(found: Comparison) -> list[Row]:
    return [
        {"quantity": key, "first": each.first, "second": each.second, "difference": each.difference}
        | dict(zip(("first_error", "second_error"), each.errors, strict=True))
        for key, each in found.results.items()
    ]


@_by_age.register
def _differences(found: Comparison) -> Table:
    return _grid(("time", found.times), ("age", found.ages), found.surfaces)


def _columns(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    """A table that keeps its columns even without rows."""
    return {name: [row[k] for row in rows] for k, name in enumerate(names)}


@_table.register
def _ranking(found: Elasticities) -> Table:
    return _columns(("parameter", "name", "elasticity"), found.ranked)


@_by_age.register
def _densities(found: Elasticities) -> Table:
    rows = [(path, *point) for path, curve in found.by_age.items() for point in zip(*curve, strict=True)]
    return _columns(("parameter", "age", "elasticity_per_year"), rows)


@_table.register
def _fit(found: Fit) -> list[Row]:
    estimates = [
        ("r0", found.r0, found.r0_interval),
        ("r0_unvaccinated", found.r0_unvaccinated, found.r0_unvaccinated_interval),
        *((each.path, each.value, each.interval) for each in found.estimates),
    ]
    row: Row = {}
    for name, value, (low, high) in estimates:
        row |= {name: value, f"{name}_low": low, f"{name}_high": high}
    return [row | {"strength": found.strength} | _scalars(found)]


@_by_age.register
def _residuals(found: Fit) -> Table:
    return {"age": found.ages, "fitted": np.interp(found.ages, *found.curve), "residual": found.residuals}


def _courses(found: Outbreak, columns: Callable[[Course], Mapping[str, Array]]) -> Table:
    """The same columns for the epidemic as it is and, under them, without its measures."""
    courses = (found.course, found.without) if found.without else (found.course,)
    tables = [dict(columns(course)) for course in courses]
    for table, name in zip(tables, ("with measures", "without measures")[-len(tables) :], strict=True):
        table["course"] = np.full(len(next(iter(table.values()))), name)
    return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}


@_table.register
def _outbreak(found: Outbreak) -> Table:
    def columns(course: Course) -> dict[str, Array]:
        number = np.interp(found.days, found.reproduction_days, course.reproduction)
        counts = {"new_infections": course.daily, "infected": course.infected, "cumulative": course.cumulative}
        return {"day": found.days, **counts, "reproduction_number": number}

    return _courses(found, columns)


@_by_age.register
def _attack_rates(found: Outbreak) -> Table:
    bands = {"from_age": found.bands[:-1], "to_age": found.bands[1:], "people": found.band_people}
    return _courses(found, lambda course: bands | {"attack_rate": course.attack_rates})


@_table.register
def _cycles(found: Cycles) -> Table:
    names = ("period", "seasons", "mean", "low", "high", "stable", "error")
    return _columns(names, [[getattr(cycle, name) for name in names] for cycle in found.cycles])


@_table.register
def _irregular(found: Irregular) -> Table:
    return {"time": found.times, "prevalence": found.prevalence}


@_table.register
def _cycle_branches(found: CycleBranches) -> list[Row]:
    points = [
        {"kind": "cycle", "arc": number, "turns": arc.turns, "stable": _verdict(arc.stable[k])}
        | {name: getattr(arc, name)[k] for name in ("strength", "period", "mean", "low", "high")}
        for number, arc in enumerate(found.arcs, 1)
        for k in range(len(arc.strength))
    ]
    return [*points, *map(_scalars, found.special)]


@_table.register
def _outcome(found: Outcome) -> list[Row]:
    return [found.point | _scalars(found) | {"states": len(found.states)}]


@_table.register
def _critical(curve: CriticalCurve) -> Table:
    return {"age": curve.ages, "critical_coverage": curve.coverages}


@_table.register
def _intervals(found: Uncertainty) -> list[Row]:
    """The share eliminated is one number for all the draws, so its row has no ends."""
    rows = [
        {"quantity": name} | _scalars(each) | {f"explained_by.{driver.path}": driver.share for driver in each.drivers}
        for name, each in found.intervals.items()
    ]
    if found.eliminated is not None:
        rows.append({"quantity": "eliminated", "share": found.eliminated, "draws": found.counts["endemic"].solved})
    return rows


@_by_age.register
def _profiles(found: Uncertainty) -> Table:
    rows = [
        (name.removesuffix("_by_age"), *point)
        for name, band in found.bands.items()
        if name.endswith("_by_age")
        for point in zip(band.x, band.own, band.low, band.high, strict=True)
    ]
    return _columns(("quantity", "age", "own", "low", "high"), rows)


@_table.register
def _band(band: Band) -> Table:
    return vars(band)


@_table.register
def _draws(found: Draws) -> Table:
    return found.columns


@_table.register
def _chart(chart: Chart) -> Table:
    if chart.z is not None and chart.x is not None and chart.y is not None:
        return _grid(("x", chart.x), ("y", chart.y), {"z": chart.z})
    rows = [
        (series.name, *point)
        for series in chart.series
        for point in zip(series.x, series.y, *(series.band or np.full((2, len(series.x)), np.nan)), strict=True)
    ]
    return _columns(("series", "x", "y", "low", "high"), rows)
