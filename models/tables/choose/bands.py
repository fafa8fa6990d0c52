"""Age labels as bands, and a series as checked numbers in bands that neither overlap nor leave a gap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..ages import Age, spans, tiling
from ..cells.numbers import is_missing, number
from ..choices import listing, quoted
from ..find.facets import Candidate
from ..find.series import Entry
from ..record import Record

Array = NDArray[np.float64]
Band = tuple[float, float]

MAX_AGES = 498  # A schedule has 500 points, and fertility needs a zero at each end.


@dataclass(frozen=True)
class Bands:
    """Values by age band, in order of age. The last band ends at infinity unless its label closes it."""

    starts: Array
    ends: Array
    values: Array
    entries: list[Entry]

    def is_open(self, index: int) -> bool:
        return self.entries[index].age.form in ("open", "under", "dash")


def _look_like_middles(lows: Sequence[float]) -> bool:
    """0.5, 1.5, ...; or 17, 22, ..., the middle years of 15-19, 20-24, ..."""
    width = lows[1] - lows[0]
    even = all(math.isclose(b - a, width) for a, b in pairwise(lows))
    return even and (lows[0] % width == width / 2 or (width == 5 and lows[0] % 5 == 2))


def _from_middles(lows: Sequence[float]) -> dict[float, Band]:
    first, last = lows[1] - lows[0], lows[-1] - lows[-2]
    edges = [lows[0] - first / 2, *((a + b) / 2 for a, b in pairwise(lows)), lows[-1] + last / 2]
    if all(low % 5 == 2 for low in lows):
        edges = [edge + 0.5 for edge in edges]
    return dict(zip(lows, pairwise(max(edge, 0) for edge in edges), strict=True))


def _from_ends(lows: Sequence[float], opening: float | None) -> dict[float, Band]:
    """4, 19, 64 are the last years of their bands; 5, 20, 65 are birthdays."""
    inclusive = opening == lows[-1] + 1 or (opening is None and all(low % 5 == 4 for low in lows))
    return dict(zip(lows, pairwise([0, *(low + inclusive for low in lows)]), strict=True))


def pick_edges(ages: Sequence[Age], record: Record, *, from_birth: bool) -> list[Band]:
    """The band of each label. A plain number is where its band starts, unless the numbers show otherwise.

    In a table that should reach back to birth (`from_birth`), a first number above 0 puts that in doubt.
    """
    lows = sorted({age.low for age in ages if age.form == "point"})
    opening = next((age.low for age in ages if age.form == "open"), None)
    if len(lows) < 2 or any(age.form not in ("point", "open") for age in ages):
        return spans(ages)
    default: str | None = "start"
    if opening is None and _look_like_middles(lows):
        default = "middle"
    elif lows[0] > 0 and (opening == lows[-1] or from_birth):
        even = all(b - a in (lows[0], lows[0] + 1) for a, b in pairwise(lows))
        default = "end" if even or opening in (lows[-1], lows[-1] + 1) else None
    question = f"The first age is {lows[0]:g}, so the ages may be where their bands start or where they end."
    meaning = record.pick("age_is", ["start", "middle", "end"], default, question)
    if meaning == "start":
        return spans(ages)
    bands = _from_middles(lows) if meaning == "middle" else _from_ends(lows, opening)
    low, high = bands[lows[0]]
    record.notes.append(f"Each age is taken as the {meaning} of its band: {lows[0]:g} is from {low:g} until {high:g}.")
    return [bands[age.low] if age.form == "point" else (age.low, math.inf) for age in ages]


def _values(item: Candidate) -> dict[Entry, float]:
    """The number at each age, or NaN where it is missing."""
    found: dict[Age, tuple[Entry, float]] = {}
    for entry in item.series.entries():
        value = math.nan if is_missing(entry.text) else number(entry.text)
        if value is None or value < 0:
            fault = "not a number" if value is None else "negative"
            raise InputError(
                f"In {entry.place}, {quoted(entry.text)} under {quoted(item.quantity)} is {fault}. Correct it."
            )
        first, before = found.setdefault(entry.age, (entry, value))
        if not np.array_equal(before, value, equal_nan=True):
            raise InputError(
                f"Age {entry.age.low:g} has two values, in {first.place} and {entry.place}. Remove one, or say which "
                'column tells the tables apart (the option "by").'
            )
    if len(found) > MAX_AGES:
        raise InputError(f"The table has {len(found)} ages, and may have at most {MAX_AGES}. Use wider bands.")
    return dict(found.values())


def _check_complete(bands: Bands, name: str) -> None:
    places = [entry.place for entry in bands.entries]
    for i, (end, start) in enumerate(zip(bands.ends, bands.starts[1:], strict=False)):
        if math.isnan(bands.values[i]):
            raise InputError(f"In {places[i]}, age {bands.starts[i]:g} has no value under {quoted(name)}. Fill it in.")
        if end != start:
            fault = "leave a gap" if end < start else "overlap"
            raise InputError(f"The age groups in {places[i]} and {places[i + 1]} {fault}. Add or correct the group.")
    widths = np.diff(bands.starts)
    for i in range(1, len(widths) - 1):
        if widths[i - 1] == widths[i + 1] < widths[i] and bands.entries[i].age.form == "point":
            raise InputError(f"Age {bands.starts[i] + widths[i - 1]:g} is missing after {places[i]}. Add it.")


def read_bands(item: Candidate, record: Record, role: str = "column") -> Bands:
    """The numbers of a series, whose cells are marked with `role`."""
    found = _values(item)
    entries = list(found)
    edges = pick_edges([entry.age for entry in entries], record, from_birth=False)
    order = tiling(edges)
    if dropped := [entry.label for i, entry in enumerate(entries) if i not in order]:
        record.notes.append(f"Left out age groups that overlap others: {listing(dropped)}.")
    filled = [position for position, i in enumerate(order) if not math.isnan(found[entries[i]])]
    if len(filled) < 2:
        raise InputError(f"{quoted(item.quantity)} has numbers for fewer than two ages. Give a table by age.")
    if blank := order[: filled[0]] + order[filled[-1] + 1 :]:
        record.notes.append(f"Left out ages with no value: {listing(entries[i].label for i in blank)}.")
    order = order[filled[0] : filled[-1] + 1]
    starts, ends = np.array([edges[i] for i in order], dtype=float).T
    bands = Bands(starts, ends, np.array([found[entries[i]] for i in order]), [entries[i] for i in order])
    for strip in item.series.strips:
        rows = [entry.row for entry in bands.entries if entry.strip is strip]
        record.use("age", strip.grid, rows, [strip.ages])
        record.use(role, strip.grid, rows, [strip.column])
    _check_complete(bands, item.quantity)
    return bands


def peek(item: Candidate, record: Record) -> Bands | None:
    """The numbers of a series that only serves as evidence; None if they cannot be read."""
    try:
        return read_bands(item, Record(record.options))
    except InputError:
        return None


def per_person(events: Bands, population: Candidate, record: Record) -> Bands:
    people = read_bands(population, record, "total")
    sizes = dict(zip(people.starts, people.values, strict=True))
    ends = dict(zip(people.starts, people.ends, strict=True))
    for start, end, entry in zip(events.starts, events.ends, events.entries, strict=True):
        if sizes.get(start, 0) < 1e-9 or (ends[start] != end and math.isfinite(end)):
            raise InputError(f"{quoted(population.quantity)} must be above 0 for the age in {entry.place}. Correct it.")
    return replace(events, values=events.values / [sizes[start] for start in events.starts])
