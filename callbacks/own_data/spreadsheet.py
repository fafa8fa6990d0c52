"""Rows of text and numbers as an .xlsx workbook, in which text is never a formula, a link or a number."""

import io
import re
from typing import Any

import xlsxwriter

from ...models import InputError
from ...models.numerics import work

MAX_SHEETS, MAX_CELLS, MAX_COLUMNS = 200, 400_000, 2000
MAX_TEXT = 32_767  # what a spreadsheet's cell holds
_SECONDS_A_CELL = 5e-6  # to pack the file, which cannot be interrupted
_MALFORMED = "The workbook's contents were not understood. Reload the page and export again."


def _count(sheets: Any) -> int:
    if not isinstance(sheets, list) or not 0 < len(sheets) <= MAX_SHEETS:
        raise InputError(_MALFORMED)
    cells = 0
    for sheet in sheets:
        rows = sheet.get("rows") if isinstance(sheet, dict) and isinstance(sheet.get("title"), str) else None
        if not isinstance(rows, list) or not all(isinstance(row, list) and len(row) <= MAX_COLUMNS for row in rows):
            raise InputError(_MALFORMED)
        cells += sum(len(row) or 1 for row in rows)
    if cells > MAX_CELLS:
        raise InputError("There are too many numbers for one workbook. Export the figures' CSV files instead.")
    return cells


def _name(title: str, number: int) -> str:
    """Numbered, so that names differ and the contents can point to them."""
    plain = "".join(c if c.isprintable() and c not in "[]:*?/\\'" else " " for c in title)
    return f"{number} {' '.join(plain.split())}"[:31].strip()


def _write(page: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if isinstance(cell, str):
        if len(cell) > MAX_TEXT:
            raise InputError(_MALFORMED)
        # XlsxWriter would take text of the form <r>…</r> for its own markup.
        text = re.sub("[\ud800-\udfff]", "\ufffd", cell) + " " * (cell.startswith("<r>") and cell.endswith("</r>"))
        page.write_string(row, column, text, style)
    elif isinstance(cell, int | float) and abs(cell) < 1e308:
        page.write_number(row, column, cell, style)
    elif cell is not None:
        raise InputError(_MALFORMED)


def workbook(sheets: Any) -> bytes:
    """`sheets` is a list of {"title", "rows"}, with the row of headings first. It comes from the browser."""
    cells, file = _count(sheets), io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
    for number, sheet in enumerate(sheets, 1):
        page, rows = book.add_worksheet(_name(sheet["title"], number)), sheet["rows"]
        for r, row in enumerate(rows):
            work.check(_SECONDS_A_CELL * cells)
            for column, cell in enumerate(row):
                _write(page, r, column, cell, None if r else heading)
        for column in range(max(map(len, rows), default=0)):
            longest = max(
                (len(cell) for row in rows[:50] for cell in row[column : column + 1] if isinstance(cell, str)),
                default=0,
            )
            page.set_column(column, column, min(max(longest + 2, 13), 60))
        page.freeze_panes(1, 0)
    book.close()
    return file.getvalue()
