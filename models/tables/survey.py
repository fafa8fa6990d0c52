"""Serological surveys, as counts by age or one line a person."""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from .ages import MAX_AGE, Age, parse_age, spans, tiling
from .grid import Grid
from .labels import REMARK, has, is_aside, is_total, sex_coded, sex_in, year_in
from .layout import fill_down, separating_keys, unreadable_age
from .numbers import is_missing, number
from .reading import Reading, Record, listing, paced
from .selection import group_names, pick_group, pick_year, sex_aliases
from .survey_columns import Columns, find_columns, result
from .survey_counts import row_counts

MAX_ROWS = 500
_PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
_SEPARATE = r"pathogen|antigen|disease|virus|infection|assay|test|marker|analyte|country|survey|study"


def _ages(table: Columns, record: Record) -> dict[int, Age]:
    """The age in each row that has one."""
    grid = table.grid
    stated = next((unit for unit in _PER_YEAR if has(f"(?:age)?{unit}?", table.names[table.age])), "years")
    unit = record.pick("unit", _PER_YEAR, stated)
    if unit != "years":
        record.notes.append(f"Ages are in {unit}, and were turned into years.")
    per = _PER_YEAR[unit]
    counted = [c for role in ("positive", "negative", "total", "share", "count", "result") for c in table.of(role)]
    ages: dict[int, Age] = {}
    skipped: Counter[str] = Counter()
    for r in paced(table.body):
        text = grid.rows[r][table.age]
        value = number(text)
        age = parse_age(text) if value is None else Age("point", value / per, step=1 / per)
        if age and value is None and age.step == 1:
            age = Age(age.form, age.low / per, age.high / per, 1 / per)
        if age and table.upper is not None:
            end = grid.rows[r][table.upper]
            high = math.inf if is_missing(end) or end.lower() in ("inf", "+") else number(end)
            if high is None or high / per < age.low:
                raise unreadable_age(grid, r, f"{text} to {end}")
            age = Age("range" if high / per <= MAX_AGE else "open", age.low, high / per, age.step)
            age = age._replace(high=math.inf) if age.form == "open" else age
        filled = any(
            number(cell) is not None or result(cell) is not None for cell in (grid.rows[r][c] for c in counted)
        )
        filled = filled or any(grid.rows[r][c] for c in table.of("fraction"))
        if age and 0 <= age.low <= MAX_AGE:
            if filled or sum(map(bool, grid.rows[r])) > 1:
                ages[r] = age
        elif filled and (is_missing(text) or is_aside(text)):
            skipped[text or "no age"] += 1
            if table.of("total") and not any(map(is_total, grid.rows[r])) and r < table.body[-1]:
                record.warnings.append("Some people were counted without an age, and were left out.")
        elif filled:
            raise unreadable_age(grid, r, text)
        elif (
            sum(map(bool, grid.rows[r])) == 1 and ages and r < table.body[-1] and parse_age(grid.rows[r + 1][table.age])
        ):
            record.warnings.append(
                f"The text in {grid.where(r)} may start another survey; the rows above and below it were pooled."
            )
    if skipped:
        record.notes.append(
            f"Left out {skipped.total()} of the rows, which are totals or lack an age: {listing(skipped)}."
        )
    return ages


def _survey_years(table: Columns, ages: dict[int, Age]) -> list[str] | None:
    """The year of each row: as given, or from year of birth plus age where that falls into separate surveys."""
    if table.of("year"):
        return [year_in(cell) or "not stated" for cell in fill_down(table.grid.column(table.of("year")[0], ages))]
    for column in table.of("birth")[:1]:
        years = [int((number(table.grid.rows[r][column]) or 0) + age.low) for r, age in paced(ages.items())]
        found = sorted(set(years))
        if found[0] > 1800 and 1 < len(found) <= 6 and min(np.diff(found)) > 2:
            return [str(year) for year in years]
    return None


def _select(table: Columns, ages: dict[int, Age], record: Record, *, people: bool) -> tuple[list[int], bool]:
    """The rows of one survey, and whether rows of the same age are to be added up."""
    grid, rows = table.grid, list(ages)
    years = _survey_years(table, ages) or [""] * len(rows)
    labels = {c: grid.column(c, rows) for c in table.of("sex")[:1] + table.of("label")[:30]}
    if not people:
        labels = {c: fill_down(cells) for c, cells in labels.items()}
    sexed = table.of("sex")[:1] or [c for c, cells in labels.items() if {*map(sex_in, cells)} >= {"male", "female"}]
    sexes = [sex_coded(cell) or "not stated" for cell in paced(labels.pop(sexed[0]))] if sexed else [""] * len(rows)
    items = list(zip(ages.values(), years, sexes, strict=True))
    if people:
        keys = {str(c): cells for c, cells in labels.items() if has(_SEPARATE, table.names[c]) and len({*cells}) < 50}
    else:
        labels |= {c: grid.column(c, rows) for c in table.of("number")[:5] if has(_SEPARATE, table.names[c])}
        keys = separating_keys(items, {str(c): x for c, x in labels.items() if not has(REMARK, table.names[c])})
    groups = group_names(
        [{key: cells[i] for key, cells in keys.items()} for i in paced(range(len(rows)))], [0] * len(rows)
    )
    group = pick_group(groups, record)
    kept = [i for i, name in enumerate(groups) if name == group]
    found = sorted({years[i] for i in kept})
    if len(found) > 1 and (people or record.options.get("year") == "all"):
        year = record.pick("year", ["all", *found], "all")
        if year == "all":
            record.warnings.append(f"The people were sampled in different years ({listing(found)}), which are pooled.")
    elif found != [""]:
        year = pick_year(found, record)
        if len(found) > 1:
            record.take("year", [*found, "all"], year)
    else:
        year = "all"
    kept = [i for i in kept if year in ("all", years[i])]
    found = sorted({sexes[i] for i in kept})
    pooled = people or (year == "all" and len(set(years)) > 1)
    if found != [""]:
        sex = record.pick(
            "sex", ["both", *found][len(found) == 1 :], None if len(found) == 1 else "both", "", sex_aliases(record)
        )
        if sex in found:
            kept = [i for i in kept if sexes[i] == sex]
        else:
            pooled = True
            record.notes.append("The sexes are pooled.")
    return [rows[i] for i in kept], pooled


def _midpoints(ages: list[Age], record: Record) -> dict[Age, float]:
    """The age that stands for each label. Labels for the sum of other bands are left out."""
    if all(age.form == "point" for age in ages):
        record.notes.append(
            "Ages are used exactly as given. If they are completed years, people were half a year older."
        )
        return {age: age.low for age in ages}
    if len(ages) > MAX_ROWS:
        raise InputError(f"The survey has {len(ages)} age groups, and may have at most {MAX_ROWS}. Use wider bands.")
    edges = spans(ages)
    kept = tiling(edges)
    if len(kept) < len(ages):
        dropped = (f"{edges[i][0]:g} to {edges[i][1]:g}" for i in range(len(ages)) if i not in kept)
        record.warnings.append(f"Left out age groups that overlap others: {listing(dropped)}.")
    middles, width = {}, 10.0
    for i in kept:
        low, high = edges[i]
        if ages[i].form == "point":
            middles[ages[i]], width = low, 1.0
            continue
        if math.isinf(high):
            high = min(low + width, MAX_AGE)
            record.notes.append(f"The open age group from {low:g} is taken to end at {high:g}.")
        middles[ages[i]], width = min((low + high) / 2, MAX_AGE), high - low
    low, high = next((edges[i] for i in kept if ages[i].form in ("range", "exact")), (0, 0))
    example = f": the one from age {low:g} until {high:g} is at {(low + high) / 2:g}" if high else ""
    record.notes.append(f"Each age group is placed at its middle{example}.")
    return middles


def _add_up(rows: list[tuple[float, int, int]], key: Callable[[float], float]) -> list[tuple[float, int, int]]:
    groups: dict[float, list[tuple[float, int, int]]] = {}
    for row in rows:
        groups.setdefault(key(row[0]), []).append(row)
    added = []
    for group in groups.values():
        total = sum(n for _, _, n in group)
        age = group[0][0] if len({a for a, _, _ in group}) == 1 else sum(a * n for a, _, n in group) / total
        added.append((age, sum(p for _, p, _ in group), total))
    return added


def _falls(rows: list[tuple[float, int, int]]) -> bool:
    """The Cochran-Armitage test for a falling trend, past the age of maternal antibodies."""
    older = [row for row in rows if row[0] >= 1]
    if len(older) < 2:
        return False
    age, positive, total = np.array(older, dtype=float).T
    share, centred = positive.sum() / total.sum(), age - np.average(age, weights=total)
    return bool(centred @ positive < -2.33 * math.sqrt(share * (1 - share) * (total @ centred**2)) - 1e-9)


def read_survey(grid: Grid, record: Record) -> Reading:
    table = find_columns(grid, record)
    counts, people = row_counts(table, record)
    ages = _ages(table, record)
    if not ages:
        raise InputError("No row has both an age and a result. Check the headings and the separator.")
    selected, pooled = _select(table, ages, record, people=people)
    middles = _midpoints(list(dict.fromkeys(ages[r] for r in selected)), record)
    counted = [(middles[ages[r]], counts(r)) for r in paced(selected) if ages[r] in middles]
    rows = [(age, *pair) for age, pair in counted if pair and pair[1] > 0]
    if len(rows) < len(counted):
        record.notes.append(f"Left out {len(counted) - len(rows)} of the rows, with nobody tested or no clear result.")
    if not rows:
        raise InputError("Nobody in the survey has a result. Check the column, the year and the group.")
    repeated = len({age for age, _, _ in rows}) < len(rows)
    if repeated and not pooled:
        record.warnings.append("Some ages come more than once. Their rows are all kept, as parts of one survey.")
    if pooled or len(rows) > MAX_ROWS:
        rows = _add_up(rows, float)
    if len(rows) > MAX_ROWS:
        rows = _add_up(rows, math.floor)
        record.notes.append(f"There are over {MAX_ROWS} different ages, so each year of age is pooled at its mean.")
    rows.sort(key=lambda row: row[0])
    if _falls(rows):
        record.warnings.append(
            "Seroprevalence falls with age, which lasting immunity cannot give. The positives and negatives may be "
            "swapped (choose the other column), or vaccination or waning may be at work."
        )
    age, positive, total = (list(column) for column in zip(*rows, strict=True))
    return record.finish(
        {"age": age, "positive": positive, "total": total}, {"positive": sum(positive), "total": sum(total)}
    )
