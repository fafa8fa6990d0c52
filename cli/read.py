"""`epilexis read`: a user's table as a scenario holds it."""

import argparse
from typing import Any

OPTIONS = {
    "sheet": 'the sheet of a workbook; for contacts, "home+school" adds sheets up',
    "cells": "the part of the sheet to look at, headings included: B3:F40, 3:40 or B:F",
    "decimal": "point or comma, where the numbers leave it in doubt",
    "age": 'the column of ages, by its heading or as "column B"; or "row 4" if they run across',
    "age_end": "the column in which a survey's age groups end",
    "age_is": "what a plain age is: the start, middle or end of its band; in a survey, exact or completed",
    "contact_age": "the column with the contact's age, where each pair of ages has a line",
    "by": "a column that tells the file's tables apart",
    "group": 'the place, setting or other group; for contacts and surveys, "a+b" adds groups up',
    "year": "the year or period (default: the latest that is over and not a projection)",
    "sex": "both, female or male (default: both)",
    "column": 'the column of values or results, by its heading or as "column C"',
    "measure": "what its numbers are: mx, qx, lx, px or deaths; rate or births; count, percent, proportion, fraction, "
    "result or titre",
    "counted": "whether a survey's column is of the positive or the negative",
    "total": "the column of people tested, or of the population at risk",
    "negative": "the column of people with the other result",
    "weight": "the column of sampling weights, in a survey with one line a person",
    "cutoff": "the least titre that counts as positive",
    "per": "whether a life table's probabilities are per band or per year",
    "unit": "per-1, per-100, per-1000, ... for rates; years, months, weeks or days for a survey's ages",
    "oldest": "the age at which an open last group ends",
    "orientation": "rows or columns: which of a contact matrix are the people who report (default: rows)",
    "bands": "a matrix's band width (5) or starting ages (0,5,18,65)",
    "unknown": "leave-out or spread: what to do with contacts of unknown age",
}
_NOT_FOR_SURVEYS = ("contact_age", "per", "orientation", "bands", "unknown")


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def add_options(parser: argparse.ArgumentParser, kind: str = "") -> None:
    """Add the flags that say how a file is read: all, or those for the kind "survey"."""
    group = parser.add_argument_group("how the table is read")
    for name, text in OPTIONS.items():
        if kind != "survey" or name not in _NOT_FOR_SURVEYS:
            group.add_argument(_flag(name), help=text)


def register(subparsers: Any) -> None:
    summary = "read a life table, fertility table, contact matrix or serological survey"
    parser = subparsers.add_parser("read", help=summary, description=summary.capitalize() + ".")
    parser.add_argument("kind", choices=["life-table", "fertility", "contacts", "survey"])
    formats = "text, .xlsx, .xls or .ods, up to 10 MB; several files of contacts are added up"
    parser.add_argument("file", nargs="+", help=formats)
    add_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> dict[str, Any]:
    from ..models.errors import InputError
    from ..models.tables import Ambiguous, read_table

    try:
        reading = read_table(args.kind, args.file, **{name: getattr(args, name, None) for name in OPTIONS})
    except Ambiguous as error:
        raise InputError(error.worded(_flag(error.open.name))) from None
    notes = [*reading.notes, *(f"Warning: {warning}" for warning in reading.warnings)]
    return {"value": reading.value, "notes": notes, "summary": reading.summary}
