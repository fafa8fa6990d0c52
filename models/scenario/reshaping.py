"""Turning one form of a schedule or a mixing into another. Values go in and out as they stand in a file."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from . import countries, schedules
from .mixing import MAX_BANDS

Span = tuple[float, float]
Point = tuple[float, float]

_MOST_HANDLES = 12  # more could not be told apart in the editor
_CLOSE_ENOUGH = 0.015  # of the peak: about a pixel there
_CLOSE_ENOUGH_RELATIVE = 0.12  # the same, on a logarithmic axis
_WIDE = 100  # a curve that spans this ratio, as death rates do, is judged in relative terms
_FLAT_HANDLES = (0.1, 0.25, 0.5)  # where a constant offers points, as shares of the span
_CHILDREN_AND_ADULTS = [0, 5, 20, 60]
FIRST_DOSE = {"age": 1, "coverage": 0.9}
_YEARS_TO_NEXT_DOSE = 3
_BREAK = 0.1  # of a term: about a week
_FIRST_GOMPERTZ = {"makeham": 0.0005, "scale": 0.00003, "slope": 0.095}  # illustrative: a long-lived population
FIRST_MIXING: dict[str, dict[str, Any]] = {  # illustrative
    "assortative": {"boost": 5, "width": 5},
    "bands": {
        "at": _CHILDREN_AND_ADULTS,
        "matrix": [[3, 1, 1, 0.5], [1, 5, 1, 0.5], [1, 1, 1.5, 0.5], [0.5, 0.5, 0.5, 1]],
    },
    "contacts": {
        "at": _CHILDREN_AND_ADULTS,
        "matrix": [[2, 1, 4, 0.5], [0.5, 9, 5, 0.5], [0.5, 2, 9, 1], [0.2, 0.5, 3, 2]],
    },
}


def rounded(value: float, digits: int = 3) -> float:
    """`value` to that many significant digits."""
    return float(f"{value:.{digits}g}")


def kind_of(value: Any) -> str:
    """A schedule's "kind", or "constant"."""
    return str(value["kind"]) if isinstance(value, dict) else "constant"


def tabulated(value: Any, path: str) -> Any:
    """The table that a country's schedule or contacts at `path` stand for. Any other value comes back as it is."""
    if kind_of(value) != "country":
        return value
    if path.endswith("mixing"):
        at, matrix = countries.contacts(value["code"].upper())
        return {"kind": "contacts", "at": at.tolist(), "matrix": matrix.tolist()}
    country = schedules.CountrySchedule.model_validate(value)
    return schedules.as_points(country, path).model_dump(mode="json")


def sampled(value: Any, path: str, ages: Any) -> Any:
    """The schedule's values at these ages."""
    return schedules.curve(schedules.parsed(tabulated(value, path)))(np.asarray(ages, float))


def points_of(value: Any, path: str, span: Span) -> list[Point]:
    """A drawn schedule's own points. For a shape, a few that follow it closely, each added where the fit is worst."""
    value = tabulated(value, path)
    if kind_of(value) in ("linear", "steps"):
        return list(zip(value["at"], value["values"], strict=True))
    xs = np.unique(np.r_[span, np.arange(math.ceil(span[0]), span[1])])
    ys = sampled(value, path, xs)
    wide = 0 < ys.min() < ys.max() / _WIDE
    allowed = _CLOSE_ENOUGH_RELATIVE * ys if wide else _CLOSE_ENOUGH * (ys.max() or 1)
    shares = (0, 1, *(_FLAT_HANDLES if kind_of(value) == "constant" else ()))
    chosen = sorted({round(share * (len(xs) - 1)) for share in shares})
    while len(chosen) < _MOST_HANDLES:
        misfit = np.abs(np.interp(xs, xs[chosen], ys[chosen]) - ys) / allowed
        if misfit.max() < 1:
            break
        chosen = sorted([*chosen, int(misfit.argmax())])
    return [(float(xs[i]), rounded(ys[i], 6)) for i in chosen]


def from_points(points: list[Point], kind: str) -> dict[str, Any]:
    """Steps if `kind` is "steps", and otherwise straight lines, through points in any order."""
    at, values = zip(*sorted(points), strict=True)
    return {"kind": "steps" if kind == "steps" else "linear", "at": list(at), "values": list(values)}


def reshaped(value: Any, kind: str, path: str, span: Span, typical: float) -> Any:
    """A schedule of another `kind` that resembles `value` over `span`. One that is 0 throughout rises to `typical`."""
    if kind in ("linear", "steps"):
        return from_points(points_of(value, path, span), kind)
    ys = sampled(value, path, np.linspace(*span, 200))
    high = rounded(ys.max()) or typical
    low = rounded(ys.min() if rounded(ys.min()) < high else high / 4)

    def along(share: float) -> float:
        return rounded(span[0] + share * (span[1] - span[0]))

    parts: dict[str, dict[str, Any]] = {
        "bell": {"base": low, "peak": high, "centre": along(0.2), "width": rounded((span[1] - span[0]) / 10)},
        "ramp": {"start": along(0.1), "end": along(0.5), "low": low, "high": high},
        "gompertz": _FIRST_GOMPERTZ,
        "doses": {"doses": [FIRST_DOSE]},
    }
    return rounded(ys.mean()) if kind == "constant" else {"kind": kind, **parts[kind]}


def with_another_dose(programme: dict[str, Any]) -> dict[str, Any]:
    """The doses, and a later one like the last. A second dose goes to the same people, which is the cautious choice."""
    doses = programme["doses"]
    last = max(doses, key=lambda dose: dose["age"], default=None)
    added = last | {"age": last["age"] + _YEARS_TO_NEXT_DOSE} if last else FIRST_DOSE
    return programme | {"doses": [*doses, added]} | ({"reach": "same"} if len(doses) == 1 else {})


def with_band_split(mixing: dict[str, Any], oldest: float) -> dict[str, Any]:
    """The bands, with the widest cut in two."""
    at, matrix = mixing["at"], np.array(mixing["matrix"], float)
    if len(at) >= MAX_BANDS:
        raise InputError(f"There are {MAX_BANDS} bands already. Remove one first.")
    widths = np.diff([*at, max(oldest, at[-1] + 1)])
    widest = int(widths.argmax())
    half = float(widths[widest] / 2)
    if mixing["kind"] == "contacts":  # a day's contacts with a band are shared by its halves; mixing is per head
        matrix[:, widest] /= 2
    order = sorted([*range(len(at)), widest])
    starts = sorted([*at, at[widest] + (round(half) if half > 1 else half)])
    return mixing | {"at": starts, "matrix": matrix[np.ix_(order, order)].tolist()}


def without_band(mixing: dict[str, Any], band: int) -> dict[str, Any]:
    """The bands, less one."""
    kept = [i for i in range(len(mixing["at"])) if i != band]
    return mixing | {
        "at": [mixing["at"][i] for i in kept],
        "matrix": np.array(mixing["matrix"])[np.ix_(kept, kept)].tolist(),
    }


def in_widest_gap(places: list[float]) -> float:
    """A round place near the middle of the widest gap between these."""
    start, end = max(pairwise(sorted(places)), key=lambda gap: gap[1] - gap[0])
    middle = (start + end) / 2
    return round(middle) if start < round(middle) < end else middle


def with_break(terms: list[list[float]]) -> list[list[float]]:
    """School terms, with a break in the middle of the longest."""
    longest = max(terms, key=lambda term: term[1] - term[0])
    middle, half = sum(longest) / 2, _BREAK * (longest[1] - longest[0]) / 2
    halves = [[longest[0], rounded(middle - half)], [rounded(middle + half), longest[1]]]
    return sorted([*(term for term in terms if term is not longest), *halves])
