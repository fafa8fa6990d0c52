"""Serological surveys, as counts by age or one line a person."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..ages import Age
from ..cells.grid import Grid, paced
from ..cells.numbers import is_missing
from ..choices import listing, quoted
from ..find.facets import UNSTATED, group_names
from ..find.frame import Frame, fill_down, separating_keys, unreadable_age
from ..find.results import Column, columns_of, result, titre
from ..labels import REMARK, has, is_aside, is_margin, sexes_of, year_in
from ..record import Reading, Record
from .columns import pick_labels, pick_optional_column
from .counts import Counting, pick_counting
from .groups import pick_groups, pick_sex, pick_year
from .survey_ages import MAX_GROUPS, pick_frame, pick_upper_bounds, place_ages, read_ages

_SEPARATE = r"pathogen|antigen|disease|virus|infection|assay|test|marker|analyte|country|survey|study"
_ONE_PERCENT = 2.33  # standard deviations, one-sided
_ALL = "all"


class Tally(NamedTuple):
    """People of one age. With sampling weights, `positive` and `total` add up weights, and `squares` their squares."""

    age: float
    width: float
    positive: float
    total: float
    squares: float


def _check_strays(counting: Counting, record: Record) -> Counter[str]:
    """How many rows with a result have no age, by their labels. One whose age cannot be read is refused."""
    frame, found = counting.frame, Counter[str]()
    for r in paced(frame.strays):
        label, cell = frame.label(r), frame.grid.rows[r][counting.column.index]
        counted = result(cell) is not None or titre(cell.split(" ")[0].split("/")[0]) is not None
        if counted and not (label == "no age" or is_missing(label) or is_aside(label) or is_margin(label)):
            raise unreadable_age(frame.grid.row_name(r), label)
        if counted and not counting.by_person and not is_margin(label) and r < frame.body[-1]:
            record.warnings.append("Some people were counted without an age, and were left out.")
        found[label] += 1
    return found


def _years(columns: list[Column], ages: list[Age]) -> list[str]:
    """The year of each row: as given, or from year of birth plus age where that falls into separate surveys."""
    for column in columns:
        if column.role == "year":
            return [year_in(cell) or UNSTATED for cell in paced(fill_down(column.cells))]
    for column in (column for column in columns if column.role == "birth"):
        years = [int((born or 0) + age.low) for born, age in zip(column.numbers, ages, strict=True)]
        found = sorted(set(years))
        if found[0] > 1800 and 1 < len(found) <= 6 and min(np.diff(found)) > 2:
            return [str(year) for year in years]
    return [UNSTATED] * len(ages)


def _sexes(columns: list[Column], size: int, *, by_person: bool) -> list[str]:
    for column in (column for column in columns if column.role == "sex"):
        cells = column.cells if by_person else fill_down(column.cells)
        sexes = sexes_of(column.name, {cell for cell in set(cells) if not is_missing(cell)}) or {}
        return [sexes.get(cell, UNSTATED) for cell in cells]
    return [UNSTATED] * size


def _keys(counting: Counting, columns: list[Column], cells: Sequence[object], record: Record) -> dict[int, list[str]]:
    """The labels that tell one survey from another, by their columns; the captions' is -1."""
    frame = counting.frame
    others = [c for c in columns if c not in (counting.column, counting.total, counting.opposite)]
    labels = [c for c in others if c.role == "label" or (c.role == "number" and has(_SEPARATE, c.name))]
    if counting.by_person:
        keys = {c.index: c.cells for c in labels if has(_SEPARATE, c.name) and len(set(c.cells)) < 50}
    else:
        candidates = {c.index: fill_down(c.cells) for c in labels if not has(REMARK, c.name)}
        keys = separating_keys(cells, candidates | {-1: frame.caption_column()})
    if len(set(frame.caption_column())) > 1 and -1 not in keys:
        record.warnings.append("Text among the rows may start another survey; the rows above and below it were pooled.")
    by = pick_labels(record, frame.grid, {c.index: c.name for c in others})
    return keys | {c.index: c.cells if counting.by_person else fill_down(c.cells) for c in others if c.index in by}


def _pick_year(years: set[str], record: Record, *, by_person: bool) -> str:
    found = sorted(years)
    if len(found) < 2 or not by_person:
        return pick_year(record, found, also=_ALL if len(found) > 1 else "")
    year = record.pick("year", [_ALL, *found], _ALL)
    if year == _ALL:
        record.warnings.append(f"The people were sampled in different years ({listing(found)}), which are pooled.")
    return year


def _select(counting: Counting, columns: list[Column], ages: list[Age], record: Record) -> tuple[list[int], bool]:
    """The rows of one survey, by their places in the body, and whether rows of one age are meant to be added up."""
    frame, by_person = counting.frame, counting.by_person
    years, sexes = _years(columns, ages), _sexes(columns, len(ages), by_person=by_person)
    keys = _keys(counting, columns, list(zip(ages, years, sexes, strict=True)), record)
    groups = group_names(keys, frame.names | {-1: ""}, [0] * len(ages))
    labelled = ((name, labels) for name, *labels in set(zip(groups, *keys.values(), strict=True)))
    taken = pick_groups(record, groups, labelled, several=True)
    kept = [i for i, name in enumerate(groups) if name in taken]
    year = _pick_year({years[i] for i in kept}, record, by_person=by_person)
    kept = [i for i in kept if year in (_ALL, years[i])]
    found = sorted({sexes[i] for i in kept})
    sex = pick_sex(record, found, combine=True)
    if len(sex) > 1:
        record.notes.append("The sexes are pooled.")
    else:
        kept = [i for i in kept if sexes[i] in sex]
    labelling = [c for c in keys if c >= 0] + [column.index for column in columns if column.role in ("sex", "year")]
    record.use("by", frame.grid, (frame.body[i] for i in kept), labelling)
    return kept, by_person or len(taken) > 1 or year == _ALL or len(sex) > 1


def _pick_weights(counting: Counting, columns: list[Column], record: Record) -> Column | None:
    named = [column.name for column in columns if column.role == "weight"]
    numeric = {c.index: c for c in columns if c.content in ("number", "result") and c is not counting.column}
    names = {c: column.name for c, column in numeric.items()} if counting.by_person else {}
    taken = pick_optional_column(record, "weight", counting.frame.grid, names, None)
    if taken is None:
        if named and "weight" not in record.options:
            remedy = "choose it as the weight" if names else "give one line a person to apply it"
            record.warnings.append(f"Everybody counts once. If {quoted(named[0])} is a sampling weight, {remedy}.")
        return None
    record.notes.append(
        f"People are weighted by {quoted(names[taken])}. The number tested at each age is the effective one (Kish's), "
        "which allows for unequal weights but not for clustering."
    )
    return numeric[taken]


def _weight(frame: Frame, weights: Column | None, i: int) -> float:
    weight = 1 if weights is None else weights.numbers[i]
    if weight is None or weight < 0:
        place = frame.grid.row_name(frame.body[i])
        raise InputError(f"In {place}, the weight is not a number of 0 or more. Correct it, or remove the row.")
    return weight


def _add_up(rows: list[Tally], key: Callable[[Tally], object]) -> list[Tally]:
    groups: dict[object, list[Tally]] = {}
    for row in paced(rows):
        groups.setdefault(key(row), []).append(row)
    added = []
    for group in groups.values():
        ages, widths, positive, total, squares = zip(*group, strict=True)
        age = ages[0] if len(set(ages)) == 1 else float(np.average(ages, weights=total))
        added.append(Tally(age, max(widths), sum(positive), sum(total), sum(squares)))
    return added


def _pool(rows: list[Tally], record: Record, *, pooled: bool) -> list[Tally]:
    if not pooled and len({row.age for row in rows}) < len(rows):
        record.warnings.append("Some ages come more than once. Their rows are all kept, as parts of one survey.")
    if pooled or len(rows) > MAX_GROUPS:
        rows = _add_up(rows, lambda row: (row.age, row.width))
    if len(rows) > MAX_GROUPS:
        rows = _add_up(rows, lambda row: math.floor(row.age))
        record.notes.append(f"There are over {MAX_GROUPS} different ages, so each year of age is pooled at its mean.")
    return sorted(rows, key=lambda row: row.age)


def _is_sum(last: Tally, others: list[Tally]) -> bool:
    sums = (sum(row.positive for row in others), sum(row.total for row in others))
    return len(others) > 2 and (last.positive, last.total) == sums


def _falls(rows: list[Tally]) -> bool:
    """The Cochran-Armitage test for a falling trend, past the age of maternal antibodies."""
    older = [row for row in rows if row.age >= 1]
    if len(older) < 2:
        return False
    age, _, positive, total, _ = np.array(older, dtype=float).T
    share, centred = positive.sum() / total.sum(), age - np.average(age, weights=total)
    return bool(
        centred @ positive < -_ONE_PERCENT * math.sqrt(max(share * (1 - share), 0) * (total @ centred**2)) - 1e-9
    )


def _effective(row: Tally) -> Tally:
    """The weighted share positive, among as many people as would give the same precision unweighted."""
    people = row.total**2 / row.squares
    return row._replace(positive=min(row.positive / row.total, 1) * people, total=people)


def _finish(rows: list[Tally], record: Record) -> Reading:
    if _falls(rows):
        record.warnings.append(
            "Seroprevalence falls with age, which lasting immunity cannot give. The positives and negatives may be "
            "swapped (choose the other column), or vaccination or waning may be at work."
        )
    age, width, positive, total, _ = (list(column) for column in zip(*rows, strict=True))
    value = {"age": age, "positive": positive, "total": total} | ({"width": width} if any(width) else {})
    return record.finish(value, {"positive": sum(positive), "total": sum(total)})


def _tally(
    counting: Counting, weights: Column | None, ages: dict[int, tuple[float, float]], record: Record
) -> dict[int, Tally]:
    """The rows at these places of the body that count anybody, given each one's age and width."""
    rows = {}
    for i, (age, width) in paced(ages.items()):
        positive, tested = counting.count(i)
        if tested and (weight := _weight(counting.frame, weights, i)) ** 2:
            rows[i] = Tally(age, width, positive * weight, tested * weight, tested * weight**2)
    if not rows:
        raise InputError("Nobody in the survey has a result. Check the column, the year and the group.")
    *others, last = rows
    if not counting.by_person and _is_sum(rows[last], [rows[i] for i in others]):
        place = counting.frame.grid.row_name(counting.frame.body[last])
        record.warnings.append(f"The counts in {place} are the sums of those above, so it was left out as a total.")
        del rows[last]
    return rows


def read_survey(grid: Grid, record: Record) -> Reading:
    frame = pick_frame(grid, record)
    upper = pick_upper_bounds(frame, record)
    columns = columns_of(frame, [frame.ages[0], *([] if upper is None else [upper])])
    counting = pick_counting(frame, columns, record)
    weights = _pick_weights(counting, columns, record)
    strays = _check_strays(counting, record)
    ages = read_ages(frame, upper, record)
    selected, pooled = _select(counting, columns, ages, record)
    places = place_ages(list(dict.fromkeys(ages[i] for i in selected)), record)
    placed = {i: places[ages[i]] for i in selected if ages[i] in places}
    tallies = _tally(counting, weights, placed, record)
    read = [frame.body[i] for i in tallies]
    roles = [("column", counting.column), ("total", counting.total), ("negative", counting.opposite)]
    used = [(role, c.index) for role, c in [*roles, ("total", counting.unclear), ("weight", weights)] if c]
    for role, c in [("age", frame.ages[0]), *([] if upper is None else [("age_end", upper)]), *used]:
        record.use(role, frame.grid, read, [c])
    left_out = {
        "for other groups, years or sexes": len(frame.body) - len(selected),
        "whose ages overlap others": len(selected) - len(placed),
        "with nobody tested, no clear result or only sums": len(placed) - len(read),
        f"with no age or of totals ({listing(strays, 4)})": strays.total(),
    }
    record.account("column" if frame.grid.turned else "row", len(read), left_out)
    record.account_columns(frame.grid, frame.names)
    rows = _pool(list(tallies.values()), record, pooled=pooled)
    return _finish([*map(_effective, rows)] if weights else rows, record)
