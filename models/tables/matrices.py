"""Find a contact matrix in a grid: square, with or without labels, or one line for each pair of ages."""

import math
from dataclasses import dataclass
from itertools import pairwise

from ..errors import InputError
from .ages import parse_age, parse_heading_age
from .grid import Grid
from .labels import REMARK, has, is_total
from .layout import fill_down, separating_keys, unreadable_age
from .numbers import is_missing, number
from .reading import Record, paced, quoted
from .selection import group_names, pick_group

MAX_BANDS = 128
_PERSON = r"part|participants?|respondents?|contactor|contacter|individuals?|ego"
_PARTICIPANT = rf"{_PERSON}|from|index|rows?|i"
_CONTACT = r"cnt|cont|contacts?|contacted|co\w*tee|alter|to|col|columns?|j"


@dataclass(frozen=True)
class Matrix:
    """Numbers and labels as they stand in the file. `people` says whose rows they are, if the file does."""

    values: list[list[float]]
    row_labels: list[str]
    column_labels: list[str]
    people: str | None = None


def _value(grid: Grid, row: int, column: int) -> float:
    text = grid.rows[row][column]
    value = number(text)
    if value is None or value < 0:
        fault = "is missing" if is_missing(text) else f"is {quoted(text)}, not a number of 0 or more"
        raise InputError(
            f"In {grid.where(row)}, column {column + 1}, the number of contacts {fault}. Give a complete matrix."
        )
    return value


def _check_size(bands: int) -> None:
    if bands > MAX_BANDS:
        raise InputError(f"The matrix has {bands} age bands, and may have at most {MAX_BANDS}. Use wider bands.")


def _pair_columns(grid: Grid) -> tuple[int, int, list[int]] | None:
    """Two columns whose labels repeat and cross each other, and the rows that they fill."""
    found = []
    for c in range(min(grid.width, 30)):
        cells = grid.column(c)
        labels = {cell for cell in set(cells[:40_000]) if (age := parse_heading_age(cell)) and 2 * age.low % 1 == 0}
        rows = [r for r, cell in enumerate(cells) if cell in labels]
        if len(labels) > 1 and len(rows) >= max(0.7 * len(labels) ** 2, len(cells) - 20, 4):
            found.append((c, {parse_heading_age(cell) for cell in labels}, rows))
    for i, (first, ages, rows) in enumerate(found):
        for second, others, more in found[i + 1 :]:
            body = sorted({*rows} & {*more})
            pairs = {(grid.rows[r][first], grid.rows[r][second]) for r in body}
            alike = len(ages & others) >= 0.7 * len(ages | others) or len(ages) == len(others)
            if alike and len(pairs) > max(0.5 * len(ages) ** 2, len(ages)) and len(body) > grid.width - 3:
                return first, second, body
    return None


def _long(grid: Grid, first: int, second: int, body: list[int], record: Record) -> Matrix:
    heads = grid.rows[body[0] - 1] if body[0] else [""] * grid.width
    names = [head or f"column {c + 1}" for c, head in enumerate(heads)]

    def lean(c: int) -> int:
        return 1 if has(_PARTICIPANT, heads[c]) else -has(_CONTACT, heads[c])

    stated = lean(first) != lean(second)
    if lean(second) > lean(first):
        first, second = second, first
    others = [c for c in range(grid.width) if c not in (first, second) and not has(REMARK, heads[c])]
    numeric = [
        c for c in others if 2 * sum(number(cell) is not None for cell in paced(grid.column(c, body))) > len(body)
    ]
    pairs = [(grid.rows[r][first], grid.rows[r][second]) for r in body]
    labelling = [c for c in others if c not in numeric or has(r"year|wave|round|id|code|survey", heads[c])]
    keys = separating_keys(pairs, {str(c): fill_down(grid.column(c, body)) for c in labelling[:30]})
    counting = [c for c in numeric if all(number(grid.rows[r][c]) == i + 1 for i, r in enumerate(body[:5]))]
    values = [c for c in numeric if str(c) not in keys and (heads[c] or not body[0] or c not in counting)]
    if not values:
        raise InputError("The pairs of ages have no numbers of contacts beside them. Add that column.")
    groups = group_names([{key: cells[i] for key, cells in keys.items()} for i in paced(range(len(body)))], pairs)
    group = pick_group(groups, record)
    likely = [
        names[c] for c in values if has(r"mean|contacts?|value|all|total", heads[c]) and not has("sd|se", heads[c])
    ]
    columns = {names[c]: c for c in values}
    name = record.pick("column", columns, likely[0] if len(likely) == 1 else None, "Several columns hold numbers.")
    cells: dict[tuple[str, str], float] = {}
    for r, pair, own in zip(body, pairs, groups, strict=True):
        if own == group:
            if pair in cells:
                raise InputError(f"In {grid.where(r)} a pair of ages comes a second time. Keep one line for each pair.")
            cells[pair] = _value(grid, r, columns[name])
    for r in sorted(set(range(body[0], len(grid.rows))) - set(body)):
        row = grid.rows[r]
        if number(row[columns[name]]) is not None and not any(is_total(row[c]) for c in (0, first, second)):
            raise unreadable_age(grid, r, row[second] if parse_heading_age(row[first]) else row[first])
    rows, across = (list(dict.fromkeys(pair[side] for pair in cells)) for side in (0, 1))
    _check_size(max(len(rows), len(across)))
    if absent := next(((a, b) for a in rows for b in across if (a, b) not in cells), None):
        raise InputError(f"No line gives the contacts of {quoted(absent[0])} with {quoted(absent[1])}. Add it.")
    if len(rows) != len(across):
        raise InputError(f"{quoted(names[first])} and {quoted(names[second])} have different age groups. Use one set.")
    record.notes.append(f"The rows of the matrix are {quoted(names[first])}, and its columns {quoted(names[second])}.")
    return Matrix([[cells[a, b] for b in across] for a in rows], rows, across, "rows" if stated else None)


def _rising(cells: list[str]) -> bool:
    """Whether numbers could be labels: ages or positions, in order."""
    values = [math.nan if (value := number(cell)) is None else value for cell in cells]
    return len(values) > 1 and all(a < b for a, b in pairwise(values)) and all(2 * v % 1 == 0 for v in values)


def _blocks(grid: Grid) -> list[list[int]]:
    """The runs of rows that hold numbers."""
    blocks: list[list[int]] = []
    for r, row in enumerate(grid.rows):
        filled = [cell for cell in row if cell]
        numbers = sum(number(cell) is not None or is_missing(cell) for cell in filled)
        headings = sum(number(cell) is None and parse_heading_age(cell) is not None for cell in filled)
        if numbers >= max(2, len(filled) / 2 - 1) and headings < 2 and not (is_total(filled[0]) and not headings):
            if blocks and blocks[-1][-1] == r - 1:
                blocks[-1].append(r)
            else:
                blocks.append([r])
    return blocks


def _square(grid: Grid, rows: list[int], head: list[str] | None) -> Matrix:
    def holds_numbers(c: int) -> bool:
        cells = grid.column(c, rows)
        named = sum(number(cell) is None and not is_missing(cell) for cell in cells)
        labels = any(number(cell) is None and parse_age(cell) for cell in cells)
        return any(cells) and 2 * named < len(cells) and not labels and not (head and is_total(head[c]))

    top = grid.rows[rows[0]]
    if head is None:
        filled = [c for c in range(grid.width) if number(top[c]) is not None]
        cornered = len(filled) == len(rows) and _rising(grid.column(filled[0], rows[1:]))
        cornered = cornered and [top[c] for c in filled[1:]] == grid.column(filled[0], rows[1:])
        if cornered or (len(filled) == len(rows) - 1 and _rising([top[c] for c in filled])):
            head, rows = top, rows[1:]
    columns = [c for c in range(grid.width) if holds_numbers(c)]
    while len(columns) > len(rows):
        cells = grid.column(columns[0], rows)
        headed = head and [head[c] for c in columns[-len(rows) :]]
        shuffled = headed and {*map(parse_age, cells)} == {*map(parse_heading_age, headed)}
        if not (_rising(cells) or shuffled) or (head and parse_age(head[columns[0]]) and head is not top):
            break
        columns.pop(0)
    _check_size(min(len(rows), len(columns)))
    if len(columns) != len(rows) or len(rows) < 2:
        raise InputError(
            f"The numbers from {grid.where(rows[0])} make {len(rows)} rows and {len(columns)} columns, but a contact "
            "matrix is square. Give the same age groups both ways, or one line for each pair of ages."
        )
    side = next((c for c in reversed(range(columns[0])) if any(grid.column(c, rows))), None)
    after = columns[-1] + 1
    if (
        side is None
        and after < grid.width
        and all(map(parse_age, grid.column(after, rows)))
        and not (head and is_total(head[after]))
    ):
        side = after
    corner = head[side] if head and side is not None else ""
    # A corner such as "contact \\ participant" names the rows first; a line over the headings names the columns.
    down, _, across = corner.replace("/", "\\").partition("\\")
    over = grid.rows[rows[0] - 2] if head and rows[0] > 1 and side is not None else []
    across += " ".join(over[columns[0] :])
    people = "rows" if has(_PERSON, down) else "columns" if has(_PERSON, across) and len(across) < 40 else None
    return Matrix(
        [[_value(grid, r, c) for c in columns] for r in rows],
        [] if side is None else grid.column(side, rows),
        [head[c] for c in columns] if head else [],
        people,
    )


def find_matrix(grid: Grid, record: Record) -> Matrix:
    if pairs := _pair_columns(grid):
        return _long(grid, *pairs, record)
    if len(grid.rows) * grid.width > 20 * MAX_BANDS**2:
        raise InputError(f"The table is too large for a matrix of at most {MAX_BANDS} age bands. Use wider bands.")
    tables: dict[str, tuple[list[int], list[str] | None]] = {}
    for rows in _blocks(grid)[:1000]:
        above = grid.rows[rows[0] - 1] if rows[0] else []
        head = above if sum(map(bool, above)) >= max(2, sum(map(bool, grid.rows[rows[0]])) - 3) else None
        start = rows[0] - (2 if head else 1)
        caption = max(grid.rows[start]) if start >= 0 and sum(map(bool, grid.rows[start])) == 1 else ""
        # Several matrices under one heading, told apart by the columns before their age labels.
        ages = next((c for c in range(1, min(grid.width, 6)) if all(map(parse_age, grid.column(c, rows)))), 0)
        keys = [fill_down(grid.column(c, rows)) for c in range(ages) if number(grid.rows[rows[0]][c]) is None]
        parts: dict[str, list[int]] = {}
        for i, r in enumerate(rows):
            parts.setdefault(", ".join(cells[i] for cells in keys), []).append(r)
        if 1 < len(parts) < len(rows) and len({tuple(grid.column(ages, part)) for part in parts.values()}) == 1:
            tables |= {name: (part, head) for name, part in parts.items() if len(part) > 1}
        elif len(rows) > 1:
            tables[caption if caption and caption not in tables else f"from {grid.where(rows[0])}"] = (rows, head)
    if not tables:
        raise InputError(
            "No contact matrix was found. Give a square table of numbers, or one line for each pair of ages."
        )
    return _square(grid, *tables[pick_group(list(tables), record)])
