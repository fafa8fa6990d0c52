"""A sheet or a text file as a rectangle of cells that remember where they came from."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from ...errors import InputError
from ...numerics import work
from ..choices import NoTable, quoted

MAX_CELLS = 3_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 1000
TOO_LARGE = "The table is too large to read. Copy the rows and columns that you need into a new file."
_LONGEST_CELL = 400
_ITEMS_PER_CHECK = 64  # looking at the clock costs more than one item does

Rows = list[tuple[int, list[str]]]  # each with its number in the file
Item = TypeVar("Item")

_INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x200E, 0x200F, 0xAD], "")
_FULL_WIDTH = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_PLAIN = _INVISIBLE | _FULL_WIDTH | {0x2212: "-"} | dict.fromkeys(range(0x2010, 0x2015), "-")


def paced(items: Iterable[Item]) -> Iterator[Item]:
    """The items of a loop that grows with the file, for as long as the work budget lasts."""
    rest = iter(items)
    for first in rest:
        work.check()
        yield first
        yield from islice(rest, _ITEMS_PER_CHECK - 1)


def clean(text: str) -> str:
    """A cell without stray spaces, invisible characters or the marks that keep it as text in a spreadsheet."""
    text = text[:_LONGEST_CELL]
    if not text.isascii():
        text = text.translate(_PLAIN)
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text.strip("'") if text.startswith("'") else text


def letters(number: int) -> str:
    """A column's name in a spreadsheet: 1 is A, and 27 is AA."""
    return letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def _column_number(name: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(name)))


@dataclass(frozen=True)
class Grid:
    """Cells as text, with the numbers of their rows and columns in the file. `turned` swaps the two."""

    rows: list[list[str]]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    turned: bool = False

    @property
    def width(self) -> int:
        return len(self.column_numbers)

    def row_name(self, row: int) -> str:
        number = self.row_numbers[row]
        return f"column {letters(number)}" if self.turned else f"row {number}"

    def column_name(self, column: int) -> str:
        number = self.column_numbers[column]
        return f"row {number}" if self.turned else f"column {letters(number)}"

    def column_aliases(self, column: int) -> list[str]:
        """All that a user may call a column by its place: "column C", "C" and "column 3"."""
        name, number = self.column_name(column), self.column_numbers[column]
        return [name] if self.turned else [name, letters(number), f"column {number}"]

    def column(self, index: int, rows: Iterable[int] | None = None) -> list[str]:
        work.check()
        return [row[index] for row in self.rows] if rows is None else [self.rows[r][index] for r in rows]

    def transposed(self) -> "Grid":
        columns = zip(self.column_numbers, zip(*self.rows, strict=True), strict=True)
        kept = {number: list(cells) for number, cells in columns if any(cells)}
        return Grid(list(kept.values()), list(kept), self.row_numbers, not self.turned)

    def cropped(self, cells: str) -> "Grid":
        """The part within a range such as "B3:F40", "3:40" or "B:F"."""
        found = re.fullmatch(r"([A-Z]{0,3})(\d{0,7}):([A-Z]{0,3})(\d{0,7})", re.sub(r"[ $]", "", cells.upper()))
        if not found:
            raise InputError(f"{quoted(cells)} is not a range of cells. Write it as B3:F40, 3:40 or B:F.")
        left, right = _column_number(found[1]) or 1, _column_number(found[3]) or self.width
        top, bottom = int(found[2] or 1), int(found[4] or self.row_numbers[-1])
        rows = zip(self.row_numbers, self.rows, strict=True)
        kept = [(number, row[left - 1 : right]) for number, row in rows if top <= number <= bottom]
        if not any(any(row) for _, row in kept):
            raise NoTable(f"The cells {quoted(cells)} are empty. Give a range that holds the table and its headings.")
        return make_grid(kept, left)


def make_grid(lines: Rows, first_column: int = 1) -> Grid:
    """Numbered rows of clean cells, of any lengths, as a grid. The rows are used up."""
    kept = {number: cells for number, cells in lines if any(cells)}
    if not kept:
        raise NoTable("There is no table here: every cell is empty. Give a file or sheet that holds the table.")
    for cells in kept.values():
        while not cells[-1]:
            cells.pop()
    width = max(map(len, kept.values()))
    if width > MAX_COLUMNS or width * len(kept) > MAX_CELLS:
        raise InputError(TOO_LARGE)
    for cells in paced(kept.values()):
        cells += [""] * (width - len(cells))
    return Grid(list(kept.values()), list(kept), range(first_column, first_column + width))
