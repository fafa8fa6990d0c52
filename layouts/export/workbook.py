"""The .xlsx workbook, in which text is never a formula, a link or a number."""

import io
import math
from collections.abc import Sequence
from typing import Any

from ...models import InputError
from ...models.numerics import work
from .names import legible
from .parts import Part, Picture
from .report import Origin

Rows = list[Sequence[Any]]

MAX_CELLS = 300_000  # about six seconds of work
_MAX_TEXT = 30_000  # a cell holds 32,767 characters
_MAX_NAME = 31  # of a sheet
_SECONDS_A_CELL = 5e-6  # to pack the file, which cannot be interrupted
_NARROWEST, _WIDEST, _ROWS_MEASURED = 13, 60, 50  # for the widths of columns, in characters


def _pieces(text: str) -> list[str]:
    return [text[start : start + _MAX_TEXT] for start in range(0, len(text) or 1, _MAX_TEXT)]


def _sheets(parts: Sequence[Part], origin: Origin) -> list[tuple[str, Rows]]:
    """The first lists the others, with their notes and warnings."""
    about: Rows = [
        ("Part", "What", "Text"),
        ("Scenario", "Name", origin.name),
        ("Scenario", "Version", origin.made),
        ("Scenario", "Link", *_pieces(origin.link)),
    ]
    sheets = [("About", about)]
    for part in parts:
        about += [(part.title, "Warning", warning) for warning in part.warnings]
        for item in part.items:
            if isinstance(item, str):
                about.append((part.title, "Note", item))
            elif not (isinstance(item, Picture) and "scene" in item.figure["layout"]):  # 3D has the map's numbers
                heading, *rows = item.numbers().wide()
                doubt = [f"Warning: {' '.join(part.warnings)}"] if part.warnings else []
                sheets.append((part.prefix + item.title, [[*heading, *doubt], *rows]))
                caption = f". {item.figure['summary']}" if isinstance(item, Picture) else ""
                about.append((part.title, f"Sheet {len(sheets)}", item.title + caption))
    for title, words, text in (
        ("Scenario", "The scenario, as JSON", origin.json),
        ("Python", "Python that reproduces the results", origin.script),
    ):
        sheets.append((title, [[words], *map(_pieces, text.rstrip().split("\n"))]))
    return sheets


def _name(title: str, number: int) -> str:
    """Numbered, so that names differ and the contents can point to them."""
    plain = "".join(c if c.isprintable() and c not in "[]:*?/\\'" else " " for c in title)
    return f"{number} {' '.join(plain.split())}"[:_MAX_NAME].strip()


def _write(page: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if isinstance(cell, str):
        # XlsxWriter would take text of the form <r>…</r> for its own markup.
        page.write_string(row, column, legible(cell) + " " * (cell.startswith("<r>") and cell.endswith("</r>")), style)
    elif isinstance(cell, bool):
        page.write_boolean(row, column, cell, style)
    elif cell is not None and math.isfinite(cell):
        page.write_number(row, column, cell, style)


def _fit_columns(page: Any, rows: Rows) -> None:
    widths: dict[int, int] = {}
    for row in rows[:_ROWS_MEASURED]:
        for column, cell in enumerate(row):
            widths[column] = max(widths.get(column, _NARROWEST), len(cell) + 2 if isinstance(cell, str) else 0)
    for column, width in widths.items():
        page.set_column(column, column, min(width, _WIDEST))


def workbook(parts: Sequence[Part], origin: Origin) -> bytes:
    """A sheet for each figure and table of `parts`."""
    import xlsxwriter

    sheets, file = _sheets(parts, origin), io.BytesIO()
    cells = sum(len(row) for _, rows in sheets for row in rows)
    if cells > MAX_CELLS:
        raise InputError("There are too many numbers for one workbook. Export the figures' CSV files instead.")
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
    for number, (title, rows) in enumerate(sheets, 1):
        page = book.add_worksheet(_name(title, number))
        for r, row in enumerate(rows):
            work.check(_SECONDS_A_CELL * cells)
            for column, cell in enumerate(row):
                _write(page, r, column, cell, None if r else heading)
        _fit_columns(page, rows)
        page.freeze_panes(1, 0)
    book.close()
    return file.getvalue()
