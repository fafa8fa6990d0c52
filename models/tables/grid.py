"""A sheet or a text file as a rectangle of cells that remember where they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..errors import InputError
from ..numerics import work
from .numbers import normalise
from .reading import Record, paced

MAX_CELLS = 2_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 1000
TOO_LARGE = "The table is too large to read. Copy the rows and columns that you need into a new file."

Cell = str | float

_INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x200E, 0x200F, 0xAD], "")
_FULL_WIDTH = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_PLAIN = _INVISIBLE | _FULL_WIDTH | {0x2212: "-"} | dict.fromkeys(range(0x2010, 0x2015), "-")


def clean(text: str) -> str:
    """A cell without stray spaces, invisible characters or the marks that keep it as text in a spreadsheet."""
    text = text[:400]
    if not text.isascii():
        text = text.translate(_PLAIN)
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text.strip("'") if text.startswith("'") else text


@dataclass(frozen=True)
class Grid:
    """Cells as text, without empty rows. `lines` numbers the rows as the file does; `turned` swaps rows and columns."""

    rows: list[list[str]]
    lines: list[int]
    turned: bool = False

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def where(self, row: int) -> str:
        return f"{'column' if self.turned else 'row'} {self.lines[row]}"

    def column(self, index: int, rows: Iterable[int] | None = None) -> list[str]:
        work.check()
        return [row[index] for row in self.rows] if rows is None else [self.rows[r][index] for r in rows]

    def transposed(self) -> "Grid":
        columns = [(i, list(cells)) for i, cells in enumerate(zip(*self.rows, strict=True), 1) if any(cells)]
        return Grid([cells for _, cells in columns], [i for i, _ in columns], not self.turned)


def make_grid(lines: Iterable[tuple[int, Sequence[Cell]]], record: Record, *, counts: bool) -> Grid:
    """Numbered rows of clean cells as a grid whose numbers all have a decimal point."""
    kept = []
    for line, cells in paced(lines):
        end = len(cells)
        while end and cells[end - 1] == "":
            end -= 1
        if end:
            kept.append((line, cells[:end]))
    if not kept:
        raise InputError("There is no table here: every cell is empty. Give a file or sheet that holds the table.")
    width = max(len(cells) for _, cells in kept)
    if width > MAX_COLUMNS or width * len(kept) > MAX_CELLS:
        raise InputError(TOO_LARGE)
    plain = normalise({c for _, cells in kept for c in cells if isinstance(c, str)}, record, counts=counts)
    rows = [
        [plain.get(c, c) if isinstance(c, str) else repr(c).removesuffix(".0") for c in cells]
        + [""] * (width - len(cells))
        for _, cells in paced(kept)
    ]
    return Grid(rows, [line for line, _ in kept])
