"""A grid seen from its column of ages: which rows are data, headings, captions or totals, and which columns label."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import pairwise
from typing import TypeVar

from ...errors import InputError
from ...numerics import work
from ..ages import parse_age
from ..cells.grid import Grid, paced
from ..cells.numbers import is_numeric, number
from ..choices import quoted
from ..labels import fold, is_aside, is_margin, is_year, sex_in
from .axes import Parser, is_age_heading

Key = TypeVar("Key")

_MOST_HEADING_ROWS = 12
_LONGEST_LABEL = 20  # beyond it, text at the left of a heading row is a sentence


@dataclass
class Frame:
    """`body` are the rows with an age, and `strays` those with data but no age, or with sums.

    `headings` (rows) and `captions` (text) are keyed by the row of the body that they stand above.
    """

    grid: Grid
    ages: Sequence[int]  # more than one column if the table goes on in panels side by side
    body: list[int]
    strays: list[int] = field(default_factory=list)
    headings: dict[int, list[int]] = field(default_factory=dict)
    captions: dict[int, list[str]] = field(default_factory=dict)

    @cached_property
    def columns(self) -> list[list[str]]:
        """The cells of the body, by column."""
        return [self.grid.column(c, self.body) for c in range(self.grid.width)]

    @cached_property
    def numeric(self) -> list[int]:
        return [c for c, cells in enumerate(self.columns) if c not in self.ages and is_numeric(cells)]

    @cached_property
    def heads(self) -> list[list[str]]:
        """The rows of headings over the first row of the body."""
        return [self.grid.rows[r] for r in self.headings.get(self.body[0], [])]

    @cached_property
    def titles(self) -> list[str]:
        sentences = [cell for row in self.heads for cell in row if len(cell) > 3 * _LONGEST_LABEL]
        return self.captions.get(self.body[0], []) + sentences

    @cached_property
    def names(self) -> dict[int, str]:
        """A name of its own for each column with data: its heading, with the one above if need be, or its place."""
        filled = [c for c, cells in enumerate(self.columns) if any(cells)]
        heads = self.heads[-2:]
        lowest = [heads[-1][c] for c in filled] if heads else []
        if all(lowest[1:]) and len(set(lowest)) == len(lowest) and not any(is_age_heading(r[0]) for r in heads[:-1]):
            heads = heads[-1:]
        heads = spread(heads, self.ages[0] + 1)
        return unique_names(self.grid, {c: " ".join(filter(None, (row[c] for row in heads))) for c in filled})

    def caption_column(self) -> list[str]:
        """The caption over each row of the body."""
        return fill_down([" ".join(self.captions[r][-4:]) if r in self.captions else "" for r in self.body])

    def label(self, row: int) -> str:
        """What a user would call a stray row."""
        cells = self.grid.rows[row]
        return next(filter(is_margin, cells), cells[self.ages[0]] or "no age")


def unique_names(grid: Grid, headings: Mapping[int, str]) -> dict[int, str]:
    """The headings, with their columns' places where they are missing or come twice."""
    counts = Counter(headings.values())
    return {
        c: f"{text} ({grid.column_name(c)})" if text and counts[text] > 1 else text or grid.column_name(c)
        for c, text in headings.items()
    }


def spread(rows: list[list[str]], first: int) -> list[list[str]]:
    """Heading rows with each merged cell repeated over the columns that it spans, from column `first` on."""
    result = [list(row) for row in rows]
    for level, row in enumerate(result[:-1]):
        if 0 < first < len(row) and sex_in(row[first - 1]) and not row[first]:
            row[first] = row[first - 1]  # The label starts over the ages of its block.
        if not any(_spread_over_repeats(row, lower, first) for lower in rows[level + 1 :]):
            for c in range(first + 1, len(row)):
                row[c] = row[c] or row[c - 1]
    return result


def _spread_over_repeats(row: list[str], lower: list[str], first: int) -> bool:
    """Where the headings below repeat, give each label its whole repeat, even if it is centred over it."""
    labels = [c for c in range(first, len(row)) if row[c]]
    opening = next((cell for cell in lower[first:] if cell), None)
    blocks = list(pairwise([*(c for c in range(first, len(row)) if lower[c] == opening), len(row)]))
    if not (len(blocks) == len(labels) > 1 and all(a <= c < b for c, (a, b) in zip(labels, blocks, strict=True))):
        return False
    for c, (a, b) in zip(labels, blocks, strict=True):
        row[a:b] = [row[c]] * (b - a)
    return True


def fill_down(cells: list[str]) -> list[str]:
    """A column of labels that may be written only where they change, and in any letter case."""
    spellings: dict[str, str] = {}
    usual = {cell: spellings.setdefault(fold(cell).rstrip("."), cell) for cell in paced(dict.fromkeys(cells))}
    last = ""
    return [last := usual[cell] or last for cell in cells]


def by_row(columns: Iterable[Sequence[str]], count: int) -> list[tuple[str, ...]]:
    """The labels of each of `count` rows, even if there are no columns."""
    return list(zip(*columns, strict=True)) or [()] * count


def count_distinct(*columns: Sequence[Hashable]) -> int:
    work.check()
    return len(set(zip(*columns, strict=True))) if columns else 1


def separating_keys(items: Sequence[Hashable], candidates: Mapping[Key, list[str]]) -> dict[Key, list[str]]:
    """Those label columns that sort repeated `items` into whole tables, or that are constant within each table.

    Earlier candidates are preferred.
    """
    size = told = len(set(items))
    smallest_table = max(2, size / 8)  # a column that leaves less of each is a row's own code, not a table's
    tables: list[int] = [0] * len(items)
    keys: dict[Key, list[str]] = {}
    for name, cells in candidates.items():
        if told == len(items):
            break
        count = count_distinct(tables, cells)
        now = count_distinct(items, tables, cells) if count > max(tables) + 1 else told
        if now > told and now / count >= smallest_table:
            numbers: dict[tuple[int, str], int] = {}
            tables = [numbers.setdefault(pair, len(numbers)) for pair in zip(tables, cells, strict=True)]
            keys[name], told = cells, now
    count = len(set(tables))
    return {name: cells for name, cells in candidates.items() if name in keys or count_distinct(tables, cells) == count}


def unreadable_age(place: str, label: str) -> InputError:
    cause = "a date; a spreadsheet may have made it from an age group such as 1-4" if is_date(label) else "not an age"
    return InputError(
        f"In {place}, {quoted(label)} is {cause}. Write it as 20, 20-24, [20,25) or 85+ (at most 150), or remove it."
    )


def is_date(label: str) -> bool:
    month = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])\w?\.?"
    return bool(re.fullmatch(rf"\d{{4}}-\d\d-\d\d|\d+[-/. ]+{month}|{month}-\d+|\d+/\d+/\d+", label.lower()))


def _margins(frame: Frame) -> set[int]:
    """Rows called a total in some column, unless such rows have the others' ages and so are a table of their own."""
    found: set[int] = set()
    ages = frame.columns[frame.ages[0]]
    for c, cells in enumerate(frame.columns):
        labels = {cell for cell in paced(set(cells)) if not cell[-1:].isdigit() and is_margin(cell)}
        if not labels or c in frame.ages:
            continue
        own = {age for age, cell in zip(ages, cells, strict=True) if cell in labels}
        others = {age for age, cell in zip(ages, cells, strict=True) if cell not in labels}
        if len(others) > 1 and (len(own) < 2 or (len(own) < len(others) and 2 * len(own & others) <= len(own))):
            found |= {r for r, cell in zip(frame.body, cells, strict=True) if cell in labels}
    return found


def _is_title(frame: Frame, r: int) -> bool:
    row, at = frame.grid.rows[r], frame.ages[0]
    filled = [c for c, cell in enumerate(row) if cell]
    opening = row[filled[0]]
    if len(filled) == 1:
        return filled[0] <= at or filled[0] not in frame.numeric
    # A sentence at the left is a title even with a date or a publisher's name at the right.
    sentence = filled[0] <= at and len(opening) > _LONGEST_LABEL and not is_age_heading(opening)
    labels = any(sex_in(cell) or is_year(cell) for cell in row[at + 1 :])
    return sentence and r < frame.body[0] - 1 and len(filled) <= 3 and not labels


def _sort_other_rows(frame: Frame, start: int) -> None:
    """Make each row outside the body a stray, a caption or a heading."""
    at, rows = frame.ages[0], frame.grid.rows
    values = [c for c in frame.numeric if c > at] or frame.numeric
    in_body = cache(lambda c: set(frame.columns[c]) - {""})

    def has_data(r: int) -> bool:
        row = rows[r]
        if r < start or is_age_heading(row[at]):
            return False
        if any(number(row[c]) is not None and (not is_year(row[c]) or is_aside(row[at])) for c in values):
            return True
        several = len(row) - row.count("") > 1
        familiar = r > frame.body[0] and several and any(cell in in_body(c) for c, cell in enumerate(row))
        return familiar or (r > frame.body[0] and not several and parse_age(row[at]) is not None)

    for before, after in paced(pairwise([-1, *frame.body, len(rows)])):
        for r in range(before + 1, after):
            if has_data(r):
                frame.strays.append(r)
            elif _is_title(frame, r):
                frame.captions.setdefault(after, []).append(next(filter(None, rows[r])))
            else:
                frame.headings[after] = [*frame.headings.get(after, []), r][-_MOST_HEADING_ROWS:]


def find_frame(grid: Grid, ages: Sequence[int], parse: Parser, start: int) -> Frame | None:
    """The frame about the columns `ages`, whose ages begin at row `start`; None if no age has anything beside it."""
    aged = {r for c in ages for r, cell in enumerate(paced(grid.column(c))) if r >= start and parse(cell)}
    body = [r for r in sorted(aged) if grid.rows[r].count("") < grid.width - 1]
    if not body:
        return None
    frame = Frame(grid, ages, body)
    if (margins := _margins(frame)) and len(margins) < len(body):
        frame = Frame(grid, ages, [r for r in body if r not in margins])
    _sort_other_rows(frame, start)
    return frame
