"""The user's file as a grid: the cells used are highlighted, and a click on a column gives it a role."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import dash_mantine_components as dmc
from dash import html, stringify_id

from ...models.tables.cells.grid import Grid, letters
from ...models.tables.cells.numbers import looks_numeric
from ...models.tables.record import Mark, Record
from ..blocks import MENU, Block, attributes

_SCHEDULE_ROLES = {"age": "Ages", "column": "Values", "total": "Population", "by": "Groups"}
ROLES = {
    "life-table": _SCHEDULE_ROLES,
    "fertility": _SCHEDULE_ROLES,
    "contacts": {"age": "Own age", "contact_age": "Contact's age", "column": "Contacts", "by": "Groups"},
    "survey": {
        "age": "Ages",
        "age_end": "Upper ages",
        "column": "Results",
        "total": "Tested",
        "negative": "Other result",
        "weight": "Weights",
        "by": "Groups",
    },
}
# Every cell is a component, so a large file is shown in part: its start, and where the cells used begin and end.
_FIRST_ROWS, _USED_ROWS, _FIRST_COLUMNS, _USED_COLUMNS, _LAST = 12, 16, 18, 6, 2
_LONGEST_CELL = 120


def _shown(numbers: Sequence[int], used: set[int], first: int, more: int) -> list[int]:
    """The positions of the rows or columns to show."""
    if len(numbers) <= first + more + _LAST:
        return list(range(len(numbers)))
    inside = [i for i, number in enumerate(numbers) if number in used]
    around = [i + step for i in inside[:1] + inside[-1:] for step in (-1, 1) if 0 <= i + step < len(numbers)]
    return sorted({*range(first), *inside[:more], *inside[-_LAST:], *around, len(numbers) - 1})


def _heading_rows(grid: Grid) -> int:
    """How many rows there are down to the first with numbers, which may be years over the columns."""
    numeric = (r for r, row in enumerate(grid.rows[:_FIRST_ROWS]) if sum(map(looks_numeric, row)) > 1)
    return next(numeric, _FIRST_ROWS) + 1


def _roles_of_cells(marks: Sequence[Mark], rows: set[int], columns: set[int]) -> dict[tuple[int, int], str]:
    return {
        (row, column): mark.role
        for mark in marks
        for row in rows.intersection(mark.rows)
        for column in columns.intersection(mark.columns)
    }


def _column_head(number: int, role: str | None, roles: Mapping[str, str], *, after_gap: bool) -> html.Th:
    name = letters(number)
    id = {"type": "data-role", "column": name}
    items: Any = [{"value": value, "label": label} for value, label in roles.items()]
    menu = dmc.Select(
        id=id,
        data=items,
        value=role,
        placeholder="–",
        size="xs",
        variant="unstyled",
        allowDeselect=False,
        comboboxProps=MENU,
        **attributes(aria_label=f"Role of column {name}"),
    )
    # The label is stretched over the whole column, so a click anywhere in that opens the menu.
    label = html.Label(name, htmlFor=stringify_id(id))
    return html.Th(
        html.Div([label, menu]), scope="col", className="after-gap" * after_gap, **attributes(data_role=role)
    )


def _row(grid: Grid, r: int, columns: list[int], used: Mapping[tuple[int, int], str], *, across: bool) -> html.Tr:
    number, texts = grid.row_numbers[r], [grid.rows[r][c][:_LONGEST_CELL] for c in columns]
    head: Block = number
    if across:
        head = html.Button(number, id={"type": "data-row", "row": number}, title="The ages run across this row")
    if not any(texts[1:]) and (number, grid.column_numbers[columns[0]]) not in used:
        return html.Tr([html.Th(head, scope="row"), html.Td(texts[0], colSpan=len(columns), className="title")])
    roles = [used.get((number, grid.column_numbers[c])) for c in columns]
    cells = [html.Td(text, **attributes(data_role=role)) for text, role in zip(texts, roles, strict=True)]
    return html.Tr([html.Th(head, scope="row"), *cells])


def column_roles(kind: str, record: Record) -> dict[int, str]:
    """The role of each of the file's columns that has one."""
    roles = {number: mark.role for mark in record.marks for number in mark.columns}
    for mark in record.marks:  # Where ages stand over numbers, the column is one of numbers.
        roles |= dict.fromkeys(mark.columns, "column") if mark.role == "column" else {}
    roles |= {number: role for role, number in record.roles.items()}
    return {number: role for number, role in roles.items() if role in ROLES[kind]}


def sheet(kind: str, record: Record) -> list[Block]:
    grid = record.sheet
    if grid is None:
        return []
    values = [mark for mark in record.marks if mark.role == "column"]
    roles = column_roles(kind, record)
    # Once there is a reading, the rows above it give way, so that it is in sight.
    top = _heading_rows(grid) if values else _FIRST_ROWS
    rows = _shown(grid.row_numbers, {row for mark in values for row in mark.rows}, top, _USED_ROWS)
    columns = _shown(grid.column_numbers, set(roles), _FIRST_COLUMNS, _USED_COLUMNS)
    numbers = [grid.column_numbers[c] for c in columns]
    used = _roles_of_cells(record.marks, {grid.row_numbers[r] for r in rows}, set(numbers))
    heads = [
        _column_head(number, roles.get(number), ROLES[kind], after_gap=number > before + 1)
        for before, number in pairwise([0, *numbers])
    ]
    body = []
    for before, r in pairwise([-1, *rows]):
        if r > before + 1:
            skipped = html.Td(f"{r - before - 1:,} more", colSpan=len(columns), className="title")
            body.append(html.Tr([html.Th("⋮", scope="row"), skipped], className="gap"))
        body.append(_row(grid, r, columns, used, across=kind != "contacts"))
    table = html.Table([html.Thead(html.Tr([html.Td(), *heads])), html.Tbody(body)])
    hidden = f" {grid.width - len(columns)} columns are not shown; the menus list them." * (len(columns) < grid.width)
    return [
        html.Div(table, className="data-sheet", tabIndex=0, role="region", **attributes(aria_label="The file's cells")),
        html.P(f"Coloured cells were read. Click a column to give it a role.{hidden}", className="help"),
    ]
