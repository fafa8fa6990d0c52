"""Text whose columns are set apart by spaces, as printed reports and consoles have it."""

import re
from collections import Counter
from itertools import pairwise

from ...errors import InputError
from ..ages import parse_age
from .grid import Rows, clean, paced
from .numbers import is_missing, looks_numeric

_UNIT = r"(?: (?:years?|yrs?|yo|months?|mo|ans?|Jahre?|años?))?"
# One space ends a WORD, unless it is inside an age group; it takes two, or a tab, to end a PHRASE.
WORD = re.compile(
    rf'"[^"]*"|(?:(?:under|[<>]=?) ?\d+|\d+(?: (?:to|-|–) \d+)?){_UNIT}(?: (?:and|or) (?:over|older|more)| \+)?(?!\S)'
    r"|[\[(]\d+, \d+[\])]|\S+",
    re.IGNORECASE,
)
PHRASE = re.compile(r"\S+(?:[^\S\t]\S+)*")
_SAMPLE_ROWS = 500

Extents = list[tuple[int, int]]


def is_datum(cell: str) -> bool:
    return looks_numeric(cell) or parse_age(cell) is not None


def usual_width(rows: list[list[str]]) -> int:
    """The commonest length among the rows that hold data."""
    widths = Counter(len(cells) for cells in paced(rows[:_SAMPLE_ROWS]) if len(cells) > 1 and any(map(is_datum, cells)))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def split(line: str, pattern: re.Pattern[str]) -> list[str]:
    if line.isascii() and not re.search(r"""[a-zA-Z"'<>\[(+-]""", line) and pattern is WORD:
        return line.split()  # Most lines of a long file are plain numbers.
    return [clean(word.strip('"')) for word in pattern.findall(line)]


def _extents(lines: list[str], pattern: re.Pattern[str]) -> Extents:
    """Where each column of these full lines starts and ends; nothing if they do not stand straight."""
    places = [[word.span() for word in pattern.finditer(line.expandtabs())] for line in lines]
    extents = [(min(a for a, _ in column), max(b for _, b in column)) for column in zip(*places, strict=False)]
    return extents if all(left[1] <= right[0] for left, right in pairwise(extents)) else []


def _place(line: str, pattern: re.Pattern[str], extents: Extents) -> list[str] | None:
    """Each word of a line in the column that it stands over; None if two share one."""
    cells = [""] * len(extents)
    for word in pattern.finditer(line.expandtabs()):
        overlaps = [min(word.end(), end) - max(word.start(), start) for start, end in extents]
        column = overlaps.index(max(overlaps))
        if cells[column]:
            return None
        cells[column] = clean(word[0])
    return cells


def _is_data(cells: list[str]) -> bool:
    return 2 * sum(is_datum(cell) or is_missing(cell) for cell in cells) > len(cells) > 1


def _sections(rows: list[list[str]]) -> list[range]:
    """The lines cut wherever a heading starts rows of another width, as when a console wraps a wide table."""
    starts, width = [0], 0
    for i, (head, first, second) in enumerate(paced(zip(rows, rows[1:], rows[2:], strict=False))):
        if len(first) == len(second) != width and any(map(looks_numeric, first[1:])):
            if not width:
                width = len(first)
            elif len(first) - len(head) in (0, 1) and head and not any(map(looks_numeric, head[1:])):
                starts, width = [*starts, i], len(first)
    return [range(start, end) for start, end in pairwise([*starts, len(rows)])]


def _fit(line: str, pattern: re.Pattern[str], width: int, extents: Extents, *, above: int) -> list[str] | None:
    """A line with too few or too many words, as cells; None for data that cannot be placed.

    `above` is how many lines it stands above the first full row.
    """
    cells, phrases = split(line, pattern), split(line, PHRASE)
    numeric = _is_data(cells)
    if above > 0 or not numeric:
        for other in (phrases, split(line, WORD)):
            if len(other) == width:
                return other
    if len(cells) == width - 1 and (above == 1 or (line[0].isspace() and not any(map(looks_numeric, cells)))):
        return ["", *cells]  # R gives its row names no heading.
    if extents and (numeric or len(phrases) > 1) and (placed := _place(line, pattern if numeric else PHRASE, extents)):
        return placed
    return None if numeric and above <= 0 and is_datum(cells[0]) else [clean(line)]


def split_aligned(text: str, pattern: re.Pattern[str]) -> Rows:
    """The numbered rows. A line with too few or too many words is placed by where they stand."""
    lines = [line.removesuffix(" \\") for line in text.split("\n")]  # pandas marks a wrapped line so
    rows = [split(line, pattern) for line in paced(lines)]
    for section in _sections(rows):
        width = usual_width(rows[section.start : section.stop])
        full = [i for i in paced(section) if len(rows[i]) == width and any(map(looks_numeric, rows[i]))]
        extents = _extents([lines[i] for i in full[1:_SAMPLE_ROWS] or full], pattern)
        first = full[0] if full else 0
        for i in paced(section):
            if i < first and ": " in lines[i]:
                rows[i] = [clean(lines[i])]  # A title, even if it has as many words as there are columns.
            elif rows[i] and len(rows[i]) != width:
                fitted = _fit(lines[i], pattern, width, extents, above=first - i)
                if fitted is None:
                    raise InputError(
                        f"Row {i + 1} has {len(rows[i])} values where the others have {width}, so its columns cannot "
                        "be told apart. Write NA for a missing value, or separate the columns with tabs or commas."
                    )
                rows[i] = fitted
    return list(enumerate(rows, 1))
