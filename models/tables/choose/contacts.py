"""Contact matrices: their age bands, their orientation, their sum, and how far they are from reciprocal."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..ages import MAX_AGE, parse_label
from ..cells.grid import Grid
from ..cells.numbers import is_missing, number
from ..choices import Choice, NoTable, listing, quoted
from ..find.facets import UNSTATED
from ..find.matrices import MAX_BANDS, Matrix, is_unknown, pair_columns, square_matrices
from ..record import Reading, Record
from .bands import Array, pick_edges
from .groups import pick_groups
from .pairs import pick_long_matrices

Population = Callable[[Array], ArrayLike]
Contacts = tuple[Array, Array]  # the ages at which the bands start, and the matrix

_LARGE_CHANGE, _SMALL_CHANGE = 0.2, 0.05  # shares of all contacts that reciprocity moves
_CLEARLY_LESS = 0.7
_DAILY_CONTACTS = (0.5, 100)
_MOST_MATRICES = 20


def _pick_square_matrices(grid: Grid, record: Record) -> list[Matrix]:
    if len(grid.rows) * grid.width > _MOST_MATRICES * MAX_BANDS**2:
        raise NoTable(f"The table is too large for a matrix of at most {MAX_BANDS} age bands. Use wider bands.")
    found = square_matrices(grid)
    if not found:
        raise NoTable("No contact matrix was found. Give a square table of numbers, or one line for each pair of ages.")
    if len(found) == 1 and "group" not in record.options:
        found = {UNSTATED: found.popitem()[1]}
    matrices = [found[name] for name in pick_groups(record, found, several=True)]
    for matrix in matrices:
        for r, c in matrix.label_cells:
            record.use("age", grid, [r], [c])
        for row in matrix.cells:
            for r in {r for r, _ in row}:
                record.use("column", grid, [r], [c for own, c in row if own == r])
    every = {r for matrix in found.values() for row in matrix.cells for r, _ in row}
    read = record.rows_used(grid)
    others = [
        r for r, row in enumerate(grid.rows) if r not in every | read and sum(number(c) is not None for c in row) > 1
    ]
    record.account("row", len(every & read), {"for other groups": len(every - read), "of totals or notes": len(others)})
    head = next((r for r, c in matrices[0].label_cells[-1:] if matrices[0].column_labels), None)
    numeric = [c for c in range(grid.width) if any(number(grid.rows[r][c]) is not None for r in every & read)]
    record.account_columns(grid, {c: (head is not None and grid.rows[head][c]) or grid.column_name(c) for c in numeric})
    return matrices


def _value(grid: Grid, row: int, column: int) -> float:
    text = grid.rows[row][column]
    value = number(text)
    if value is None or value < 0:
        fault = "is missing" if is_missing(text) else f"is {quoted(text)}, not a number of 0 or more"
        place = f"{grid.row_name(row)}, {grid.column_name(column)}"
        raise InputError(f"In {place}, the number of contacts {fault}. Give a complete matrix.")
    return value


def _known_ages(grid: Grid, matrix: Matrix, record: Record) -> tuple[Array, list[str], list[str]]:
    """The numbers and their labels, without the people of unknown age."""
    rows = [i for i in range(len(matrix.cells)) if not (matrix.row_labels and is_unknown(matrix.row_labels[i]))]
    unknown = [j for j, label in enumerate(matrix.column_labels) if is_unknown(label)]
    known = [j for j in range(len(matrix.cells[0])) if j not in unknown]
    if min(len(rows), len(known)) > MAX_BANDS:
        raise InputError(f"The matrix has {len(rows)} age bands, and may have at most {MAX_BANDS}. Use wider bands.")
    if len(rows) != len(known) or len(rows) < 2:
        odd = [label for label in [*matrix.column_labels, *matrix.row_labels] if not parse_label(label)]
        cause = f" Of its labels, {listing(odd)} is no age group." if 0 < len(odd) < 3 else ""
        raise (InputError if abs(len(rows) - len(known)) < 3 else NoTable)(
            f"The numbers from {grid.row_name(matrix.cells[0][0][0])} make {len(rows)} rows and {len(known)} columns, "
            f"but a contact matrix is square.{cause} Give the same age groups both ways, or the range of its cells."
        )
    values = np.array([[_value(grid, *matrix.cells[i][j]) for j in known] for i in rows])
    if labels := [label for label in [*matrix.row_labels, *matrix.column_labels] if is_unknown(label)]:
        question = (
            f"The matrix has people of unknown age, under {quoted(labels[0])}. Contacts with them can be left out, or "
            "spread over the ages as the rest are."
        )
        way = record.pick("unknown", ["leave-out", "spread"], None, question)
        if way == "spread":
            extra = np.array(
                [[number(grid.rows[r][c]) or 0 for r, c in (matrix.cells[i][j] for j in unknown)] for i in rows]
            )
            values *= (1 + extra.clip(0).sum(axis=1) / np.maximum(values.sum(axis=1), np.finfo(float).eps))[:, None]
        done = "spread over the known ages in proportion" if way == "spread" and unknown else "left out"
        record.notes.append(f"The contacts under {quoted(labels[0])} were {done}.")
    down, across = (
        [label for label in side if not is_unknown(label)] for side in (matrix.row_labels, matrix.column_labels)
    )
    return values, down, across


def _labelled_starts(labels: list[str], record: Record) -> list[float] | None:
    """Where each band starts, in the file's order; None if the labels are absent, names, or the rows' numbers."""
    ages = [age for label in labels if (age := parse_label(label))]
    if 2 * len(ages) < len(labels) or not labels:
        return None
    if len(ages) < len(labels):
        bad = next(label for label in labels if not parse_label(label))
        raise InputError(f"The label {quoted(bad)} is not an age group. Write it as 20-24, [20,25) or 75+.")
    lows = [age.low for age in ages]
    if all(age.form == "point" for age in ages) and lows in ([*range(len(lows))], [*range(1, len(lows) + 1)]):
        return None
    edges = pick_edges(ages, record, from_birth=True)
    for (before, first), (after, second) in pairwise(sorted(zip(edges, labels, strict=True))):
        if before[1] != after[0]:
            fault = "leave a gap" if before[1] < after[0] else "overlap"
            raise InputError(f"The age groups {quoted(first)} and {quoted(second)} {fault}. Correct the labels.")
    return [start for start, _ in edges]


def _pick_starts(size: int, record: Record) -> list[float]:
    widths = tuple(str(width) for width in (1, 2, 5, 10, 15, 20) if width * (size - 1) <= MAX_BANDS)
    # The two layouts that the published collections use.
    given = record.options.get("bands", "5" if size == 16 else "1" if size >= 70 else "")
    question = f"Give the width in years of the {size} age bands, or the ages at which they start, such as 0,5,18,65."
    try:
        numbers = [float(part) for part in re.split(r"[,;\s]+", given)]
    except ValueError:
        numbers = []
    starts = [numbers[0] * i for i in range(size)] if len(numbers) == 1 else numbers
    if len(starts) != size or not all(0 <= a < b <= MAX_AGE for a, b in pairwise(starts)):
        fault = f"{quoted(given)} does not give rising ages up to {MAX_AGE}." if given else "The bands have no labels."
        raise record.ask(Choice("bands", widths, None), f"{fault} {question}")
    record.take("bands", dict.fromkeys([*widths, given]), given)
    shown = ", ".join(f"{age:g}" for age in starts[:3]) + f", ... {starts[-1]:g}" * (size > 3)
    record.notes.append(f"The bands are taken to start at {shown}.")
    return starts


def _in_order(grid: Grid, matrix: Matrix, record: Record) -> Contacts:
    values, *labels = _known_ages(grid, matrix, record)
    sides = [None if "bands" in record.options else _labelled_starts(side, record) for side in labels]
    down = sides[0] or sides[1] or _pick_starts(len(values), record)
    across = sides[1] or down
    if sorted(down) != sorted(across) or len(set(down)) < len(down):
        raise InputError("The rows and the columns must have the same age groups, each once. Correct the labels.")
    if down != sorted(down) and None in sides:
        raise InputError("Only one side of the matrix has age labels, and they are out of order. Label both sides.")
    starts, values = np.array(sorted(down), dtype=float), values[np.ix_(np.argsort(down), np.argsort(across))] + 0.0
    if starts[0] > 0:
        record.warnings.append(f"The first band starts at {starts[0]:g}, and is stretched to cover all younger ages.")
        starts[0] = 0
    people = record.pick("orientation", ["rows", "columns"], matrix.people or "rows")
    source = ", as the headings say" if people == matrix.people else ", as chosen" * ("orientation" in record.options)
    record.notes.append(
        f"Each {people[:-1]} is taken as the daily contacts of one person of that age{source}. "
        f"The last band, from {starts[-1]:g}, covers all older ages."
    )
    return starts, values.T if people == "columns" else values


def _default_shares(starts: Array) -> Array:
    """A stationary population with Gompertz mortality and a life expectancy of 80."""
    modal_age, spread = 86, 10.5
    ages = np.arange(0, MAX_AGE + 1.05, 0.1)
    lived = np.cumsum(np.exp(-np.exp((ages - modal_age) / spread)))
    return np.diff(np.interp(np.append(starts, ages[-1]), ages, lived))


def _imbalance(matrix: Array, shares: Array) -> float:
    """The share of all contacts by which the matrix changes when it is made reciprocal."""
    totals = shares[:, None] * matrix
    return float(np.abs(totals - totals.T).sum() / (2 * totals.sum())) if totals.any() else 0.0


def _check(starts: Array, matrix: Array, population: Population | None, record: Record) -> None:
    shares = np.asarray(population(starts), dtype=float) if population else _default_shares(starts)
    whose = "the scenario's population" if population else "a stationary population with a life expectancy of 80"
    change, turned = _imbalance(matrix, shares), _imbalance(matrix.T, shares)
    finding = f"Making the contacts reciprocal changes them by {change:.0%}, in {whose}."
    if change > _LARGE_CHANGE:
        record.warnings.append(f"{finding} The matrix may come from a population of other ages.")
    else:
        record.notes.append(finding)
    if change > _SMALL_CHANGE and turned < _CLEARLY_LESS * change:
        record.warnings.append(
            f"The matrix may be transposed: the other way round, reciprocity changes it by {turned:.0%} instead of "
            f"{change:.0%}, in {whose}. Check the orientation."
        )
    daily = float(shares @ matrix.sum(axis=1) / max(shares.sum(), np.finfo(float).tiny))
    if not _DAILY_CONTACTS[0] <= daily <= _DAILY_CONTACTS[1]:
        record.warnings.append(
            f"The mean person has {daily:.3g} contacts a day. Check that the numbers are daily contacts per person, "
            "not totals or rates per pair of people."
        )


def add_up(parts: Sequence[Contacts], record: Record, population: Population | None) -> Reading:
    """The sum of the matrices as a reading. What is said of the sum stays out of `record`, which may join another."""
    starts, record = parts[0][0], record.copy()
    if not all(np.array_equal(starts, ages) for ages, _ in parts):
        raise InputError("Matrices with different age bands cannot be added up. Give them all the same bands.")
    matrix = np.sum([values for _, values in parts], axis=0)
    if not matrix.any():
        raise InputError("Every number of contacts is 0. Check the sheet or the group.")
    if len(parts) > 1:
        record.notes.append(f"The {len(parts)} matrices were added up, cell by cell.")
    _check(starts, matrix, population, record)
    summary = {
        "bands": len(starts),
        "dominant_eigenvalue": float(np.abs(np.linalg.eigvals(matrix)).max()),
        "first_row_sum": float(matrix[0].sum()),
    }
    return record.finish({"kind": "contacts", "at": starts.tolist(), "matrix": matrix.tolist()}, summary)


def read_contacts(grid: Grid, record: Record, population: Population | None) -> Reading:
    pairs = pair_columns(grid)
    if pairs or {"age", "contact_age"} & set(record.options):
        matrices = pick_long_matrices(grid, pairs, record)
    else:
        matrices = _pick_square_matrices(grid, record)
    return add_up([_in_order(grid, matrix, record) for matrix in matrices], record, population)
