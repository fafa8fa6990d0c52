"""The ages of a survey's rows, and the age and width that stand for each age group."""

import math
from collections.abc import Sequence

from ...errors import InputError
from ..ages import MAX_AGE, PER_YEAR, Age, parse_age, spans, tiling
from ..cells.grid import Grid, paced
from ..cells.numbers import is_missing, is_numeric, number
from ..choices import NoTable, listing
from ..find.axes import LOWER, MIDDLE, UPPER, Axis, heading_strength, parse_any_age
from ..find.frame import Frame, find_frame, unreadable_age
from ..labels import has, words
from ..record import Record
from .columns import only, pick_axis, pick_optional_column

MAX_GROUPS = 500
_USUAL_LIFESPAN = 80  # few of those sampled in an open group are older
_NARROWEST_OPEN, _LONE_OPEN = 5, 10  # years


def _preference(axis: Axis) -> tuple[bool, ...] | tuple[int, ...]:
    """Of several columns for the same ages: no code or upper bound, in years, a middle, the finest."""
    heading = axis.heading
    upper = has(UPPER, heading) and not has(LOWER, heading)
    return not upper, not has("months?|days?|weeks?|id|code", heading), has(MIDDLE, heading), axis.distinct, axis.worded


def pick_frame(grid: Grid, record: Record) -> Frame:
    axis = pick_axis(grid, record, _preference, survey=True)
    index, start = axis.index, axis.start
    if axis.across:
        grid, start = grid.transposed(), min(start, 1)
    frame = find_frame(grid, [index], parse_any_age, start)
    if frame is None:
        raise NoTable("No row has both an age and a result. Check the headings and the separator.")
    return frame


def pick_upper_bounds(frame: Frame, record: Record) -> int | None:
    """The column in which each age group ends, if the ages are where they start."""
    at = frame.ages[0]
    names = {c: frame.names[c] for c in frame.numeric if c in frame.names}
    if not is_numeric(frame.columns[at]):
        return None
    lower = has(LOWER, frame.names[at]) or (words(frame.names[at]) == "age" and at + 1 in names)
    uppers = [
        c for c, name in names.items() if has(UPPER, name) and (heading_strength(name) or words(name) in ("to", "end"))
    ]
    return pick_optional_column(record, "age_end", frame.grid, names, only(uppers) if lower else None)


def _in_years(text: str, end: str | None, per_year: float) -> Age | None:
    age = parse_any_age(text)
    if age and age.step == 1:
        age = Age(age.form, age.low / per_year, age.high / per_year, 1 / per_year)
    if not age or age.low > MAX_AGE:
        return None
    if end is None:
        return age
    last = parse_age(end)
    endless = is_missing(end) or end.lower() in ("inf", "+") or (last and last.form == "open")
    high = math.inf if endless else number(end)
    if high is None or high / per_year < age.low:
        return None
    return Age("open", age.low) if high / per_year > MAX_AGE else Age("range", age.low, high / per_year, age.step)


def read_ages(frame: Frame, upper: int | None, record: Record) -> list[Age]:
    """The age, in years, of each row of the body."""
    name = frame.names[frame.ages[0]]
    stated = next(
        (unit for unit in PER_YEAR if has(f"(?:age)?{unit}?", name)), "months" if has("mo", name) else "years"
    )
    unit = record.pick("unit", PER_YEAR, stated)
    if unit != "years":
        record.notes.append(f"Ages are in {unit}, and were turned into years.")
    ends = [None] * len(frame.body) if upper is None else frame.columns[upper]
    labels = list(zip(frame.columns[frame.ages[0]], ends, strict=True))
    ages: dict[tuple[str, str | None], Age] = {}
    for text, end in paced(dict.fromkeys(labels)):
        if not (age := _in_years(text, end, PER_YEAR[unit])):
            place = frame.grid.row_name(frame.body[labels.index((text, end))])
            raise unreadable_age(place, text if end is None else f"{text} to {end}")
        ages[text, end] = age
    return [ages[label] for label in labels]


def _open_end(low: float, neighbour: float, record: Record) -> float:
    default = min(low + neighbour, max(_USUAL_LIFESPAN, low + _NARROWEST_OPEN), MAX_AGE)
    high = record.pick_number("oldest", default, "At what age does the open group end?")
    if not low <= high <= MAX_AGE:
        raise InputError(f"The last age group starts at {low:g}. Let it end after that, and by {MAX_AGE}.")
    record.notes.append(f"The open age group from {low:g} is taken to end at {high:g}.")
    return high


def _plain_ages(ages: Sequence[Age], record: Record) -> dict[Age, tuple[float, float]]:
    if record.pick("age_is", ["exact", "completed"], "exact") == "completed":
        record.notes.append("Ages are taken as completed, so each stands for the time until the next birthday.")
        return {age: (age.low + age.step / 2, age.step) for age in ages}
    record.notes.append("Ages are used exactly as given. If they are completed years, people were half a year older.")
    return {age: (age.low, 0.0) for age in ages}


def place_ages(ages: Sequence[Age], record: Record) -> dict[Age, tuple[float, float]]:
    """The middle and the width of each of these different ages. Groups that are the sum of others are left out."""
    placed = _plain_ages(points, record) if (points := [age for age in ages if age.form == "point"]) else {}
    if len(points) == len(ages):
        return placed
    if len(ages) > MAX_GROUPS:
        raise InputError(f"The survey has {len(ages)} age groups, and may have at most {MAX_GROUPS}. Use wider bands.")
    edges = spans(ages)
    kept = tiling(edges)
    if dropped := [f"{low:g} to {high:g}" for i, (low, high) in enumerate(edges) if i not in kept]:
        record.warnings.append(f"Left out age groups that overlap others: {listing(dropped)}.")
    result, width = {}, float(_LONE_OPEN)
    for i in kept:
        low, high = edges[i]
        if ages[i] in placed:
            result[ages[i]], width = placed[ages[i]], 1.0
        else:
            high = _open_end(low, width, record) if math.isinf(high) else min(high, MAX_AGE)
            result[ages[i]], width = ((low + high) / 2, high - low), high - low
    low, high = next((edges[i] for i in kept if ages[i].form in ("range", "exact")), (0, 0))
    example = f": the one from age {low:g} until {high:g} is at {(low + high) / 2:g}" if high else ""
    record.notes.append(f"Each age group keeps its width, and is placed at its middle{example}.")
    return result
