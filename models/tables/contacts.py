"""Contact matrices: their age bands, their orientation, and how far they are from reciprocal."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .ages import MAX_AGE, Age, midpoint_width, parse_heading_age, spans
from .grid import Grid
from .matrices import find_matrix
from .reading import Reading, Record, quoted

Array = NDArray[np.float64]
Population = Callable[[Array], ArrayLike]


def _default_shares(starts: Array) -> Array:
    """A stationary population with Gompertz mortality and a life expectancy of 80."""
    ages = np.linspace(0, MAX_AGE + 1, 1511)
    lived = np.cumsum(np.exp(-np.exp((ages - 86) / 10.5)))
    return np.diff(np.interp(np.append(starts, ages[-1]), ages, lived))


def _ages(labels: list[str]) -> list[Age] | None:
    """The labels as ages; None if they are absent, are names, or only number the rows."""
    ages = [age for label in labels if (age := parse_heading_age(label))]
    if len(ages) < len(labels):
        if 2 * len(ages) >= len(labels):
            bad = next(label for label in labels if not parse_heading_age(label))
            raise InputError(f"The label {quoted(bad)} is not an age group. Write it as 20-24, [20,25) or 75+.")
        return None
    lows = [age.low for age in ages]
    numbering = all(age.form == "point" for age in ages) and lows in ([*range(len(lows))], [*range(1, len(lows) + 1)])
    return None if numbering else ages


def _starts(ages: list[Age], labels: list[str], record: Record) -> list[float]:
    """Where each labelled band starts, in the file's order."""
    lows = sorted(age.low for age in ages)
    if width := midpoint_width(ages):
        record.notes.append(f"The labels are taken as the middles of {width:g}-year bands.")
        return [age.low - age.low % width for age in ages]
    if all(age.form == "point" for age in ages) and all(b - a == lows[0] > 0 for a, b in pairwise(lows)):
        record.warnings.append(f"The labels start at {lows[0]:g}, so they are taken as the upper ends of the bands.")
        return [age.low - lows[0] for age in ages]
    edges = spans(ages)
    for (before, first), (after, second) in pairwise(sorted(zip(edges, labels, strict=True))):
        if before[1] != after[0]:
            fault = "leave a gap" if before[1] < after[0] else "overlap"
            raise InputError(f"The age groups {quoted(first)} and {quoted(second)} {fault}. Correct the labels.")
    return [start for start, _ in edges]


def _unlabelled(size: int, record: Record) -> list[float]:
    widths = [str(width) for width in (1, 2, 5, 10, 15, 20) if width * (size - 1) <= 125] or ["1"]
    default = "5" if size == 16 else "1" if size >= 70 else None
    given = record.options.get("bands", default)
    question = (
        f"The {size} age bands have no labels. Give their width in years, or the ages at which they start, "
        "such as 0,5,18,65."
    )
    if given is None:
        raise record.ask("bands", widths, question)
    try:
        numbers = [float(part) for part in re.split(r"[,;\s]+", given)]
    except ValueError:
        numbers = []
    starts = [numbers[0] * i for i in range(size)] if len(numbers) == 1 else numbers
    if len(starts) != size or not all(0 <= a < b <= MAX_AGE for a, b in pairwise(starts)):
        raise record.ask("bands", widths, f"{quoted(given)} does not give rising ages up to {MAX_AGE}. {question}")
    record.take("bands", dict.fromkeys([*widths, given]), given)
    shown = ", ".join(f"{age:g}" for age in starts[:3]) + f", ... {starts[-1]:g}" * (size > 3)
    record.notes.append(f"The bands have no age labels, and are taken to start at {shown}.")
    return starts


def _imbalance(matrix: Array, shares: Array) -> float:
    """The share of all contacts by which the matrix changes when it is made reciprocal."""
    totals = shares[:, None] * matrix
    return float(np.abs(totals - totals.T).sum() / (2 * totals.sum())) if totals.any() else 0.0


def _check(starts: Array, matrix: Array, population: Population | None, record: Record) -> None:
    shares = np.asarray(population(starts), dtype=float) if population else _default_shares(starts)
    whose = "the scenario's population" if population else "a stationary population with a life expectancy of 80"
    change, turned = _imbalance(matrix, shares), _imbalance(matrix.T, shares)
    finding = f"Making the contacts reciprocal changes them by {change:.0%}, in {whose}."
    if change > 0.2:
        record.warnings.append(f"{finding} The matrix may come from a population of other ages.")
    else:
        record.notes.append(finding)
    if change > 0.05 and turned < 0.7 * change:
        record.warnings.append(
            f"The matrix may be transposed: the other way round, reciprocity changes it by {turned:.0%} instead of "
            f"{change:.0%}, in {whose}. Check the orientation."
        )
    daily = float(shares @ matrix.sum(axis=1) / max(shares.sum(), 1e-300))
    if not 0.5 <= daily <= 100:
        record.warnings.append(
            f"The mean person has {daily:.3g} contacts a day. Check that the numbers are daily contacts per person, "
            "not totals or rates per pair of people."
        )


def read_contacts(grid: Grid, record: Record, population: Population | None = None) -> Reading:
    found = find_matrix(grid, record)
    matrix = np.array(found.values)
    sides = [
        _starts(ages, labels, record) if (ages := _ages(labels)) else None
        for labels in (found.row_labels, found.column_labels)
    ]
    down = sides[0] or sides[1] or _unlabelled(len(matrix), record)
    across = sides[1] or down
    if sorted(down) != sorted(across) or len(set(down)) < len(down):
        raise InputError("The rows and the columns must have the same age groups, each once. Correct the labels.")
    if down != sorted(down) and None in sides:
        raise InputError("Only one side of the matrix has age labels, and they are out of order. Label both sides.")
    matrix = matrix[np.ix_(np.argsort(down), np.argsort(across))] + 0.0
    if not matrix.any():
        raise InputError("Every number of contacts is 0. Check the sheet or the group.")
    starts = np.array(sorted(down), dtype=float)
    if starts[0] > 0:
        record.warnings.append(f"The first band starts at {starts[0]:g}, and is stretched to cover all younger ages.")
        starts[0] = 0
    people = record.pick("orientation", ["rows", "columns"], found.people or "rows")
    if people == "columns":
        matrix = matrix.T
    source = "as the headings say" if people == found.people else "as chosen" if "orientation" in record.options else ""
    record.notes.append(
        f"Each {people[:-1]} is taken as the daily contacts of one person of that age{source and ', '}{source}. "
        f"The last band, from {starts[-1]:g}, covers all older ages."
    )
    _check(starts, matrix, population, record)
    summary = {
        "bands": len(starts),
        "dominant_eigenvalue": float(np.abs(np.linalg.eigvals(matrix)).max()),
        "first_row_sum": float(matrix[0].sum()),
    }
    return record.finish({"kind": "contacts", "at": starts.tolist(), "matrix": matrix.tolist()}, summary)
