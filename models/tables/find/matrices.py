"""The contact matrices in a grid: square, with or without labels, or with one line for each pair of ages."""

import math
from dataclasses import dataclass
from itertools import combinations, groupby, pairwise

from ..ages import parse_age, parse_label
from ..cells.grid import Grid, paced
from ..cells.numbers import is_missing, number
from ..labels import has, is_aside, is_total
from .frame import fill_down

MAX_BANDS = 128
PERSON = r"part|participants?|respondents?|contactor|contacter|individuals?|ego"
_COLUMNS_SEARCHED, _ROWS_SEARCHED, _MOST_BLOCKS = 30, 40_000, 1000


@dataclass(frozen=True)
class Matrix:
    """Where a matrix stands. `cells` has the grid's row and column of each entry.

    `people` says whether its rows or its columns are the people who report, if the file does.
    """

    cells: list[list[tuple[int, int]]]
    row_labels: list[str]
    column_labels: list[str]
    label_cells: list[tuple[int, int]]
    people: str | None = None


def is_unknown(label: str) -> bool:
    """Whether a label stands for people of unknown age."""
    return bool(label) and not is_total(label) and (is_missing(label) or is_aside(label) or has("na|nan", label))


def pair_columns(grid: Grid) -> list[tuple[int, int]]:
    """The pairs of columns whose ages repeat and cross each other."""
    found = {}
    rows = grid.rows[:_ROWS_SEARCHED]
    for c in paced(range(min(grid.width, _COLUMNS_SEARCHED))):
        cells = [row[c] for row in rows]
        ages = {cell: age for cell in paced(set(cells)) if (age := parse_label(cell)) and 2 * age.low % 1 == 0}
        count = sum(cell in ages for cell in cells)
        if len(ages) > 1 and count >= max(0.7 * len(ages) ** 2, len(cells) / 3, 4, grid.width - 2):
            found[c] = ages
    pairs = {}
    for (a, first), (b, second) in paced(combinations(found.items(), 2)):
        crossed = {(row[a], row[b]) for row in rows if row[a] in first and row[b] in second}
        ones, others = set(first.values()), set(second.values())
        alike = len(ones & others) >= 0.7 * len(ones | others)
        if (alike or len(ones) == len(others)) and len(crossed) > max(len(ones) ** 2 / 2, len(ones)):
            pairs[a, b] = (alike, any(number(cell) is None for cell in first), len(ones))
    return [pair for pair, evidence in pairs.items() if evidence == max(pairs.values())]


def _rising(cells: list[str]) -> bool:
    """Whether numbers could be labels: ages or positions, in order."""
    values = [math.nan if (value := number(cell)) is None else value for cell in cells]
    return len(values) > 1 and all(a < b for a, b in pairwise(values)) and all(2 * v % 1 == 0 for v in values)


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    numbers = [cell for cell in filled if number(cell) is not None]
    labels = [cell for cell in filled if number(cell) is None and parse_label(cell)]
    if len(labels) > 1 or (is_total(filled[0]) and not labels):
        return False
    # Headings such as 0, 5, 20, 65+.
    if labels and filled.index(labels[0]) >= len(numbers) and _rising(numbers) and filled[0] != labels[0]:
        last = parse_age(labels[0])
        if last and last.form == "open" and last.low >= float(number(numbers[-1]) or 0):
            return False
    given = len(numbers) + sum(map(is_missing, filled[1:]))
    return given >= max(1 if labels or row[0].startswith("[") else 2, len(filled) / 2 - 1) and len(filled) > 1


@dataclass(frozen=True)
class _Block:
    """A run of rows of numbers, with the row of headings and the caption over it, if it has them."""

    grid: Grid
    rows: list[int]
    head: int | None
    caption: str

    def cells(self, c: int) -> list[str]:
        return self.grid.column(c, self.rows)

    def heading(self, c: int) -> str:
        return "" if self.head is None else self.grid.rows[self.head][c]

    def holds_numbers(self, c: int) -> bool:
        words = [cell for cell in self.cells(c) if number(cell) is None and not is_missing(cell)]
        labels = any(map(parse_age, words)) or is_total(self.heading(c))
        return any(self.cells(c)) and 2 * len(words) < len(self.rows) and not labels


def _numbers_head(grid: Grid, rows: list[int]) -> bool:
    """Whether the first row of numbers is the headings: it rises, and is the side's labels or one row too many."""
    top = grid.rows[rows[0]]
    filled = [c for c, cell in enumerate(top) if number(cell) is not None]
    if len(filled) == len(rows):
        side = grid.column(filled[0], rows[1:])
        return _rising(side) and [top[c] for c in filled[1:]] == side
    return len(filled) == len(rows) - 1 and _rising([top[c] for c in filled])


def _blocks(grid: Grid) -> list[_Block]:
    blocks: list[_Block] = []
    for is_data, run in groupby(range(len(grid.rows)), lambda r: _is_data(grid.rows[r])):
        rows = list(run)
        if not is_data or len(rows) < 2 or len(blocks) >= _MOST_BLOCKS:
            continue
        above, top = grid.rows[rows[0] - 1] if rows[0] else [], grid.rows[rows[0]]
        lone_label = sum(map(bool, above)) == 1 and sum(map(bool, top)) == 2
        head = rows[0] - 1 if lone_label or sum(map(bool, above)) >= max(2, sum(map(bool, top)) - 3) else None
        if _numbers_head(grid, rows) and not (head is not None and any(map(parse_label, above))):
            head, rows = rows[0], rows[1:]
        over = (rows[0] if head is None else head) - 1
        caption = max(grid.rows[over]) if over >= 0 and sum(map(bool, grid.rows[over])) == 1 else ""
        blocks.append(_Block(grid, rows, head, caption))
    return blocks


def _split(block: _Block) -> list[_Block]:
    """Several matrices under one heading, told apart by the columns before their age labels."""
    ages = next((c for c in range(1, min(block.grid.width, 6)) if all(map(parse_age, block.cells(c)))), 0)
    keys = [fill_down(block.cells(c)) for c in range(ages) if number(block.cells(c)[0]) is None]
    parts: dict[str, list[int]] = {}
    for i, r in enumerate(block.rows):
        parts.setdefault(", ".join(cells[i] for cells in keys), []).append(r)
    if 1 < len(parts) < len(block.rows) and len({tuple(block.grid.column(ages, part)) for part in parts.values()}) == 1:
        return [_Block(block.grid, rows, block.head, name) for name, rows in parts.items()]
    return [block]


def _labels_rows(block: _Block, c: int, following: list[int]) -> bool:
    """Whether a column of numbers holds the rows' ages or positions, and no contacts."""
    heading, cells = block.heading(c), block.cells(c)
    if parse_age(heading) and [block.heading(later) for later in following] != cells:
        return False
    shuffled = block.head is not None and {*map(parse_age, cells)} == {parse_label(block.heading(f)) for f in following}
    return shuffled or (_rising(cells) and (len(following) >= len(cells) or (block.head is not None and not heading)))


def _people(block: _Block, side: int | None, first: int) -> str | None:
    """A corner such as "contact \\ participant" names the rows first; a line over the headings names the columns."""
    if side is None or block.head is None:
        return None
    down, _, across = block.heading(side).replace("/", "\\").partition("\\")
    across += " ".join(block.grid.rows[block.head - 1][first:]) if block.head else ""
    return "rows" if has(PERSON, down) else "columns" if has(PERSON, across) and len(across) < 40 else None


def _matrix(block: _Block) -> Matrix | None:
    columns = [c for c in range(block.grid.width) if block.holds_numbers(c)]
    while len(columns) > 1 and _labels_rows(block, columns[0], columns[1:]):
        columns.pop(0)
    if not columns:
        return None
    side = next((c for c in reversed(range(columns[0])) if any(block.cells(c))), None)
    after = columns[-1] + 1
    if side is None and after < block.grid.width and not is_total(block.heading(after)):
        side = after if all(map(parse_age, block.cells(after))) else None
    labels = [(r, side) for r in block.rows if side is not None]
    labels += [(block.head, c) for c in columns if block.head is not None]
    return Matrix(
        [[(r, c) for c in columns] for r in block.rows],
        [] if side is None else block.cells(side),
        [] if block.head is None else [block.heading(c) for c in columns],
        labels,
        _people(block, side, columns[0]),
    )


def _continues(left: Matrix, right: Matrix) -> bool:
    """Whether a block is the next columns of the one before, as when a console wraps a wide matrix."""
    headed = bool(left.column_labels and right.column_labels and left.row_labels)
    return headed and left.row_labels == right.row_labels and not set(left.column_labels) & set(right.column_labels)


def square_matrices(grid: Grid) -> dict[str, Matrix]:
    """The blocks of numbers in a grid, by their captions or their places. They need not turn out square."""
    found: dict[str, Matrix] = {}
    name = ""
    for block in paced(part for whole in _blocks(grid) for part in _split(whole)):
        matrix = _matrix(block)
        if matrix and found and _continues(left := found[name], matrix):
            cells = [a + b for a, b in zip(left.cells, matrix.cells, strict=True)]
            across, labels = left.column_labels + matrix.column_labels, left.label_cells + matrix.label_cells
            found[name] = Matrix(cells, left.row_labels, across, labels, left.people)
        elif matrix:
            name = (
                block.caption
                if block.caption and block.caption not in found
                else f"from {grid.row_name(block.rows[0])}"
            )
            found[name] = matrix
    return {name: matrix for name, matrix in found.items() if len(matrix.cells[0]) > 1}
