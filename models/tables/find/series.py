"""The series of numbers by age in a grid, whether the ages run down or across, and the labels that tell them apart."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from ...errors import InputError
from ..ages import Age, split_label
from ..cells.grid import TOO_LARGE, Grid, paced
from ..cells.numbers import is_missing, is_numeric, number
from ..choices import NoTable
from ..labels import REMARK, YEAR, has, is_aside, is_year, sexes_of
from .axes import UPPER, Axis, Parser, is_age_heading, repeats
from .frame import Frame, by_row, fill_down, find_frame, is_date, separating_keys, spread, unique_names

MAX_SERIES = 100_000
_MOST_KEYS = 30
_NO_NUMBERS = "No numbers stand beside the ages. Give a table by age, and check the separator and the decimal mark."


class Facet(NamedTuple):
    """One source of labels: a column of them (a key), a row of headings, or the captions between the tables."""

    kind: Literal["key", "heading", "caption", "place"]
    position: int = 0
    name: str = ""


@dataclass(frozen=True, eq=False)
class Strip:
    """Values in some `rows` of one `column`, with their ages in the column `ages`. Across, the grid is turned."""

    grid: Grid
    rows: Sequence[int]
    ages: int
    column: int
    parse: Parser


class Entry(NamedTuple):
    age: Age
    label: str
    text: str
    strip: Strip
    row: int

    @property
    def place(self) -> str:
        return self.strip.grid.row_name(self.row)


@dataclass
class Series:
    """Numbers by age. There are several strips if it goes on in another panel or on another page."""

    strips: list[Strip]
    labels: dict[Facet, str]

    def entries(self) -> Iterator[Entry]:
        for strip in self.strips:
            for r in paced(strip.rows):
                row = strip.grid.rows[r]
                if age := strip.parse(row[strip.ages]):
                    yield Entry(age, row[strip.ages], row[strip.column], strip, r)

    def has_numbers(self) -> bool:
        return any(number(entry.text) is not None for entry in self.entries())


@dataclass(frozen=True)
class Layout:
    """All the series in a grid, which is turned if need be so that the ages run down."""

    grid: Grid
    series: list[Series]
    titles: list[str]
    body: Sequence[int]
    strays: dict[int, str]  # the rows with numbers but no age, by their labels
    values: dict[int, str]  # the columns of numbers, by their names
    keys: dict[int, str]  # the file's columns that label a series
    spare: dict[int, str]  # the file's other columns, which could


def _joined(series: list[Series]) -> list[Series]:
    """Series with the same labels are one if their ages differ, and are otherwise labelled by their places."""
    alike: dict[frozenset[tuple[Facet, str]], list[Series]] = {}
    for one in paced(series):
        alike.setdefault(frozenset(item for item in one.labels.items() if item[1]), []).append(one)
    result = []
    for group in paced(alike.values()):
        if len(group) > 1 and (ages := [entry.age for one in group for entry in one.entries()]):
            if len(set(ages)) == len(ages):
                group = [Series([strip for one in group for strip in one.strips], group[0].labels)]
            else:
                _label_places(group)
        result += group
    return result


def _label_places(group: list[Series]) -> None:
    stacked = len({one.strips[0].rows[0] for one in group}) > 1
    for one in group:
        strip = one.strips[0]
        place = f"from {strip.grid.row_name(strip.rows[0])}" if stacked else strip.grid.column_name(strip.column)
        one.labels[Facet("place")] = place


def _age_labels(cells: list[str], axis: Axis) -> list[str]:
    """What the ages' own labels say besides the age: "Births to women" in "Births to women 15-19"."""
    rests = {cell: split_label(cell)[1] if axis.parse(cell) else "" for cell in set(cells)}
    return [rests[cell] for cell in cells]


def _key_rank(frame: Frame, c: int, tables: float) -> int | None:
    """How likely a column is to label the tables, from 0 down to 3; None if it cannot."""
    name, labels = frame.names[c], set(frame.columns[c]) - {""}
    if has(REMARK, name):
        return None
    dated = all(map(is_year, labels)) and (c < frame.ages[0] or len(labels) > 1 or has(YEAR, name))
    if dated or (len(labels) <= 4 and sexes_of(name, labels)):
        return 0
    if c not in frame.numeric:
        return 1
    if len(labels) <= len(frame.body) / 2 and (c < frame.ages[0] or has(rf"{YEAR}|id|code", name)):
        return 2
    return 3 if 1 < len(labels) <= tables and all(map(str.isdigit, labels)) else None


def _keys_down(frame: Frame, axis: Axis, by: Sequence[int]) -> dict[Facet, list[str]]:
    """The labels of each row of the body, from those columns and captions that tell its tables apart."""
    labels = frame.columns[axis.index]
    tables = len(labels) / len(set(labels))
    ranks = {c: _key_rank(frame, c, tables) for c in frame.names if c not in frame.ages}
    ranked = sorted((rank, c) for c, rank in ranks.items() if rank is not None)[:_MOST_KEYS]
    columns = {c: fill_down(frame.columns[c]) for c in [*by, *(c for _, c in ranked)]}
    candidates = {Facet("key", c, frame.names[c]): columns[c] for c in columns if ranks.get(c) != 3}
    candidates[Facet("key", axis.index)] = _age_labels(labels, axis)
    candidates[Facet("caption")] = frame.caption_column()
    sections = fill_down([str(r) if r in frame.headings else "" for r in frame.body])
    ages = [*map({label: str(axis.parse(label)) for label in set(labels)}.get, labels)]
    # Headings that come again start a table of their own; numbers at the right label one only if nothing else does.
    keys = separating_keys(ages, candidates | {Facet("place"): sections})
    if len(set(zip(ages, *keys.values(), strict=True))) < len(ages):
        last_resorts = {Facet("key", c, frame.names[c]): columns[c] for c in columns if ranks.get(c) == 3}
        keys = separating_keys(ages, keys | last_resorts)
    keys |= {Facet("key", c, frame.names[c]): columns[c] for c in by}
    return {facet: cells for facet, cells in keys.items() if facet.kind == "key" or len(set(cells)) > 1}


def _holds_values(frame: Frame, c: int, axis: Axis) -> bool:
    """False for row numbers, and for the ages over again."""
    cells = [number(cell) or 0 for cell in frame.columns[c][:50]]
    lows = [age.low for label in frame.columns[axis.index][:50] if (age := axis.parse(label))]
    name = frame.names[c]
    counting = len(cells) > 3 and all(b - a == 1 for a, b in pairwise(cells))
    about_age = is_age_heading(name) or (has(UPPER, name) and all(map(float.__le__, lows[:-1], map(float, cells))))
    return not (counting or cells == lows or (about_age and all(2 * x % 1 == 0 and x < 1000 for x in cells)))


def _heading_labels(heads: list[list[str]], c: int, axis: Axis, *, panel: bool) -> dict[Facet, str]:
    """A column's headings by level, from the lowest. In a later panel, "mx.1" is "mx" again."""
    texts = [re.sub(r"\.+\d+$", "", row[c]) if panel else row[c] for row in reversed(heads)]
    names = ["" if is_age_heading(row[axis.index]) else row[axis.index] for row in reversed(heads)]
    return {Facet("heading", level, names[level]): text for level, text in enumerate(texts)}


def _down(grid: Grid, axis: Axis, by: Sequence[int]) -> Layout:
    top = grid.rows[axis.start - 1] if axis.start else []
    panels = [c for c, cell in enumerate(top) if c > axis.index + 1 and cell and repeats(cell, axis.heading)]
    frame = find_frame(grid, [axis.index, *panels], axis.parse, axis.start)
    if frame is None or len(frame.body) < 2:
        raise NoTable(_NO_NUMBERS)
    keys = _keys_down(frame, axis, [c for c in by if c in frame.names])
    labelling = {facet.position: facet.name for facet in keys if facet.kind == "key" and facet.name}
    values = [c for c in frame.numeric if c not in labelling and _holds_values(frame, c, axis)]
    blocks: dict[tuple[str, ...], list[int]] = {}
    for r, labels in paced(zip(frame.body, by_row(keys.values(), len(frame.body)), strict=True)):
        blocks.setdefault(labels, []).append(r)
    if not values:
        raise NoTable(_NO_NUMBERS)
    if len(blocks) * len(values) > MAX_SERIES:
        raise InputError(TOO_LARGE)
    sections: dict[str, list[dict[Facet, str]]] = {}
    series = []
    for labels, rows in paced(blocks.items()):
        tags = dict(zip(keys, labels, strict=True))
        section = tags.pop(Facet("place"), "")
        if section not in sections:
            heads = spread([grid.rows[r] for r in frame.headings[int(section)]] if section else frame.heads, values[0])
            sections[section] = [_heading_labels(heads, c, axis, panel=bool(panels)) for c in values]
        for c, headings in zip(values, sections[section], strict=True):
            ages = max((a for a in frame.ages if a < c), default=axis.index)
            series.append(Series([Strip(grid, rows, ages, c, axis.parse)], headings | tags))
    spare = {c: name for c, name in frame.names.items() if c not in (*frame.ages, *labelling)}
    strays = {r: frame.label(r) for r in frame.strays}
    named = {c: frame.names[c] for c in values}
    return Layout(grid, _joined(series), frame.titles, frame.body, strays, named, labelling, spare)


def _caption(row: list[str], first_age: int) -> str:
    """A row's text, if it stands left of the ages or alone, and so is no subheading or line of missing values."""
    filled = [cell for cell in row if cell]
    return filled[0] if len(filled) == 1 or (any(row[:first_age]) and not is_missing(filled[-1])) else ""


def _captions_across(grid: Grid, data: list[int], age_rows: list[int], first_age: int) -> list[str]:
    """The caption over each row of data: the lines of text since the last such row."""
    captions, seen = [], Counter[str]()
    for before, r in pairwise([age_rows[0], *data]):
        lines = (_caption(grid.rows[t], first_age) for t in range(before + 1, r) if t not in age_rows)
        caption = " ".join(filter(None, lines))
        seen[caption] += 1
        captions.append(f"{caption} ({seen[caption]})" if caption and seen[caption] > 1 else caption)
    return fill_down(captions)


def _age_blocks(grid: Grid, axis: Axis, aged: list[int]) -> list[tuple[dict[Facet, str], list[int]]]:
    """The columns with ages, sorted into tables by the headings over them."""
    top = grid.rows[axis.index]
    levels = spread([*(row for row in grid.rows[: axis.index] if any(row[aged[0] :])), top], aged[0])[:-1]
    levels = [row for row in levels if not is_age_heading(row[aged[0]])]
    candidates = {Facet("heading", level): [row[c] for c in aged] for level, row in enumerate(reversed(levels), 1)}
    candidates[Facet("heading")] = _age_labels([top[c] for c in aged], axis)
    tags = separating_keys([axis.parse(top[c]) or c for c in aged], candidates)
    blocks: dict[tuple[str, ...], list[int]] = {}
    for i, c in enumerate(aged):
        blocks.setdefault(tuple(labels[i] for labels in tags.values()), []).append(c)
    return [(dict(zip(tags, labels, strict=True)), columns) for labels, columns in blocks.items()]


def _rows_across(grid: Grid, axis: Axis) -> tuple[list[int], list[int]]:
    """The rows of ages, since each table of a stack may have its own, and the rows of data."""
    top = grid.rows[axis.index]
    aged = [c for c in range(axis.start, grid.width) if axis.parse(top[c])]
    age_rows, data = [axis.index], []
    for r in paced(range(axis.index + 1, len(grid.rows))):
        row = grid.rows[r]
        if all(row[c] == top[c] for c in aged):
            age_rows.append(r)
        elif any(number(row[c]) is not None for c in aged):
            data.append(r)
        elif 2 * sum(axis.parse(row[c]) is not None for c in aged) > len(aged):
            age_rows.append(r)
    return age_rows, data


def _across(grid: Grid, axis: Axis) -> Layout:
    age_rows, data = _rows_across(grid, axis)
    if not data:
        raise NoTable(_NO_NUMBERS)
    aged = [c for c in range(axis.start, grid.width) if any(map(axis.parse, grid.column(c, age_rows)))]
    blocks = _age_blocks(grid, axis, aged)
    if len(blocks) * len(data) > MAX_SERIES:
        raise InputError(TOO_LARGE)
    heads = grid.rows[max(0, axis.index - 2) : axis.index + 1]
    others = {c: cells for c in range(grid.width) if c not in aged and any(cells := grid.column(c, data))}
    names = unique_names(grid, {c: next((row[c] for row in reversed(heads) if row[c]), "") for c in others})
    # Numbers after the first age are totals and the like; before it, they may be years or codes.
    labelling = {
        c: names[c] for c, cells in others.items() if c < aged[0] or not is_numeric(cells) or is_year(cells[0])
    }
    labelling = {c: name for c, name in labelling.items() if not has(REMARK, name) and not _is_rate(others[c])}
    keys = {Facet("key", c, name): fill_down(others[c]) for c, name in labelling.items()}
    keys[Facet("caption")] = _captions_across(grid, data, age_rows, aged[0])
    turned = Grid([*map(list, zip(*grid.rows, strict=True))], grid.column_numbers, grid.row_numbers, True)
    series = [
        Series(
            [Strip(turned, columns, age_rows[bisect(age_rows, r) - 1], r, axis.parse)],
            tags | {facet: cells[i] for facet, cells in keys.items()},
        )
        for i, r in enumerate(paced(data))
        for tags, columns in blocks
    ]
    titles = [cell for r in range(data[0]) if r != axis.index for cell in grid.rows[r] if cell]
    strays = {c: name for c, name in names.items() if c not in labelling and is_numeric(others[c])}
    return Layout(turned, _joined(series), titles, aged, strays, {r: grid.row_name(r) for r in data}, labelling, {})


def _is_rate(cells: list[str]) -> bool:
    """Whether a column holds measurements, as opposed to years or codes."""
    return any(re.fullmatch(r"\d{1,3}\.\d+", cell) for cell in cells) and is_numeric(cells)


def find_series(grid: Grid, axis: Axis, by: Sequence[int] = ()) -> Layout:
    """Every series whose ages lie along `axis`. `by` are columns that are known to label them."""
    return _across(grid, axis) if axis.across else _down(grid, axis, by)


def suspects(layout: Layout, strip: Strip) -> Iterator[tuple[int, str]]:
    """The strays beside a strip's rows whose labels may be ages that could not be read."""
    own = set(strip.rows)
    for r, label in layout.strays.items():
        beside = r - 1 in own or r + 1 in own
        aged = (re.match(r"[-<>\[(]?\d", label) or is_date(label)) and len(label) < 25 and not is_aside(label)
        if beside and aged and not strip.parse(label) and number(strip.grid.rows[r][strip.column]) is not None:
            yield r, label
