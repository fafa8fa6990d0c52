"""Contact matrices with one line for each pair of ages."""

from dataclasses import replace

from ...errors import InputError
from ..ages import parse_label
from ..cells.grid import Grid, paced
from ..cells.numbers import is_numeric, number
from ..choices import Choice, NoTable, quoted
from ..find.facets import group_names
from ..find.frame import fill_down, separating_keys, unique_names, unreadable_age
from ..find.matrices import MAX_BANDS, PERSON, Matrix, is_unknown
from ..labels import REMARK, has, is_margin, is_total
from ..record import Record
from .columns import column_aliases, only, pick_column, pick_labels
from .groups import pick_groups

_PARTICIPANT = rf"{PERSON}|from|index|rows?|i"
_CONTACT = r"cnt|cont|contacts?|contacted|co\w*tee|alter|to|col|columns?|j"


def _lean(heading: str) -> int:
    """1 if a heading names the person who reports, -1 if the contact."""
    return 1 if has(_PARTICIPANT, heading) else -has(_CONTACT, heading)


def _names(grid: Grid, guess: tuple[int, int] | None) -> dict[int, str]:
    """The columns' names, from the row over the first pair of ages."""
    aged = (
        r for r, row in enumerate(grid.rows) if sum(bool(parse_label(row[c])) for c in guess or range(grid.width)) > 1
    )
    first = next(aged, 0)
    heads = grid.rows[first - 1] if first else [""] * grid.width
    return unique_names(grid, {c: heads[c] for c in range(grid.width) if any(row[c] for row in grid.rows[first:])})


def _pick_ages(grid: Grid, names: dict[int, str], pairs: list[tuple[int, int]], record: Record) -> tuple[int, int]:
    # Where each age is given twice, as a label and as a bound, any pair that the headings set apart will do.
    sided = [(a, b) for a, b in pairs if _lean(names[a]) != _lean(names[b])]
    pair = (
        only(pairs)
        or only(sided)
        or next((p for p in sided if not has("max|upper|end", names[p[0]] + " " + names[p[1]])), None)
    )
    person, contact = sorted(pair, key=lambda c: -_lean(names[c])) if pair else (None, None)
    taken = pick_column(record, "age", grid, names, person, "Which column has the age of the person who reports?")
    others = {c: name for c, name in names.items() if c != taken}
    contact = person if taken == contact else contact
    return taken, pick_column(record, "contact_age", grid, others, contact, "Which column has the age of the contact?")


def _body(grid: Grid, ages: tuple[int, int]) -> tuple[list[int], list[int]]:
    """The rows for a pair of ages, and those of totals."""
    labels = {cell for c in ages for cell in set(grid.column(c)) if parse_label(cell) or is_unknown(cell)}
    body = [r for r, row in enumerate(paced(grid.rows)) if row[ages[0]] in labels and row[ages[1]] in labels]
    if not body:
        raise NoTable("No row has an age in both of the columns of ages. Choose other columns.")
    rest = sorted(set(range(body[0], len(grid.rows))) - set(body))
    rest = [r for r in paced(rest) if any(number(cell) is not None for cell in grid.rows[r])]
    for r in rest:
        if not any(map(is_margin, grid.rows[r])) and any(grid.rows[r][c] for c in ages) and any(grid.rows[r][1:]):
            raise unreadable_age(grid.row_name(r), next(grid.rows[r][c] for c in ages if grid.rows[r][c] not in labels))
    return body, rest


def _pick_values(grid: Grid, names: dict[int, str], record: Record) -> list[int]:
    if not names:
        raise NoTable("The pairs of ages have no numbers of contacts beside them. Add that column.")
    likely = [name for name in names.values() if has(r"mean|contacts?|value", name) and not has("sd|se", name)]
    default = only(names.values()) or only(filter(is_total, names.values())) or only(likely)
    choice = Choice("column", tuple(names.values()), default, several=True)
    taken = record.decide(choice, "Several columns hold numbers.", column_aliases(grid, names))
    if len(taken) > 1 and any(map(is_total, taken)):
        record.warnings.append("A total was added to other columns, which it probably includes already.")
    return [c for c, name in names.items() if name in taken]


def _arrange(grid: Grid, rows: list[int], ages: tuple[int, int], column: int) -> Matrix:
    places: dict[tuple[str, str], int] = {}
    for r in rows:
        if places.setdefault((grid.rows[r][ages[0]], grid.rows[r][ages[1]]), r) != r:
            raise InputError(
                f"In {grid.row_name(r)} a pair of ages comes a second time. Keep one line for each pair, or say which "
                'column tells the matrices apart (the option "by").'
            )
    down, across = (list(dict.fromkeys(pair[side] for pair in places)) for side in (0, 1))
    if max(len(down), len(across)) > MAX_BANDS + 1:
        raise InputError(f"The matrix may have at most {MAX_BANDS} age bands. Use wider bands.")
    down = [label for label in down if not is_unknown(label) or all((label, b) in places for b in across)]
    if absent := next(((a, b) for a in down for b in across if (a, b) not in places), None):
        raise InputError(f"No line gives the contacts of {quoted(absent[0])} with {quoted(absent[1])}. Add it.")
    return Matrix([[(places[a, b], column) for b in across] for a in down], down, across, [])


def pick_long_matrices(grid: Grid, pairs: list[tuple[int, int]], record: Record) -> list[Matrix]:
    """The matrices to be added up: one for each of the groups and the columns chosen."""
    names = _names(grid, pairs[0] if pairs else None)
    ages = _pick_ages(grid, names, pairs, record)
    body, totals = _body(grid, ages)
    others = {c: name for c, name in names.items() if c not in ages}
    columns = {c: grid.column(c, body) for c in others if not has(REMARK, others[c])}
    numeric = [c for c, cells in columns.items() if is_numeric(cells)]
    items = list(zip(*(grid.column(c, body) for c in ages), strict=True))
    labelling = [c for c in columns if c not in numeric or has(r"year|wave|round|id|code|survey", names[c])]
    keys = separating_keys(items, {c: fill_down(columns[c]) for c in labelling})
    keys |= {c: fill_down(grid.column(c, body)) for c in pick_labels(record, grid, others if len(others) > 1 else {})}
    groups = group_names(keys, names, items)
    labelled = ((name, labels) for name, *labels in set(zip(groups, *keys.values(), strict=True)))
    taken = pick_groups(record, groups, labelled, several=True)
    counting = [c for c in numeric if columns[c][:4] in (["1", "2", "3", "4"], ["0", "1", "2", "3"]) and c < min(ages)]
    values = _pick_values(grid, {c: names[c] for c in numeric if c not in keys and c not in counting}, record)
    parts = [[r for r, group in zip(body, groups, strict=True) if group == name] for name in taken]
    read = [r for rows in parts for r in rows]
    for role, used in (("age", ages[:1]), ("contact_age", ages[1:]), ("by", keys), ("column", values)):
        record.use(role, grid, read, used)
    record.account("row", len(read), {"for other groups": len(body) - len(read), "of totals": len(totals)})
    record.account_columns(grid, names)
    record.notes.append(f"The rows of the matrix are {quoted(names[ages[0]])}, its columns {quoted(names[ages[1]])}.")
    people = "rows" if _lean(names[ages[0]]) > _lean(names[ages[1]]) else None
    return [replace(_arrange(grid, rows, ages, c), people=people) for rows in parts for c in values]
