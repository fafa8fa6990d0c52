"""`epilexis read`: a user's table as a scenario holds it."""

import argparse
from typing import Any

OPTIONS = {
    "sheet": "the sheet of a workbook",
    "group": "the place, setting or other group, where the file holds several tables",
    "year": "the year or period (default: the latest that is not a projection)",
    "sex": "both, female or male (default: both)",
    "column": "the heading of the column to read",
    "measure": "what a life table's numbers are, where it does not say: mx, qx, lx or px",
    "unit": "per-1, per-100, per-1000, ... for rates; years, months, weeks or days for a survey's ages",
    "orientation": "rows or columns: which of a contact matrix are the people who report (default: rows)",
    "bands": "for a matrix without labels, the bands' width (5) or starting ages (0,5,18,65)",
    "decimal": "point or comma, where the numbers leave it in doubt",
}


def register(subparsers: Any) -> None:
    summary = "read a life table, fertility table, contact matrix or serological survey"
    parser = subparsers.add_parser("read", help=summary, description=summary.capitalize() + ".")
    parser.add_argument("kind", choices=["life-table", "fertility", "contacts", "survey"])
    parser.add_argument("file", help="CSV, TSV, space-aligned text or .xlsx, up to 10 MB")
    for name, text in OPTIONS.items():
        parser.add_argument(f"--{name}", help=text)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> dict[str, Any]:
    from ..models.errors import InputError
    from ..models.tables import Ambiguous, read_table

    try:
        reading = read_table(args.kind, args.file, **{name: getattr(args, name) for name in OPTIONS})
    except Ambiguous as error:
        raise InputError(error.worded(f"--{error.open.name}")) from None
    notes = [*reading.notes, *(f"Warning: {warning}" for warning in reading.warnings)]
    return {"value": reading.value, "notes": notes, "summary": reading.summary}
