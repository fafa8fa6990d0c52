"""A script that turns a workbook on standard input into JSON: each visible sheet's name, and its numbered rows.

It runs in a process of its own, under limits: a small workbook with one stray cell in a far corner unpacks to a
rectangle of gigabytes, and the library that reads it ends its whole process when memory runs out.

Arguments: the most cells and seconds to spend, and perhaps one sheet's name. Sheets that were not read are null.
"""

import datetime
import io
import json
import re
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MAX_MEMORY = 600_000_000
_LOOKS_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def _limit(seconds: int) -> None:
    with suppress(ImportError):  # Windows has no such limits.
        import resource

        for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_CPU, seconds), (resource.RLIMIT_AS, MAX_MEMORY)):
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, most))


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if _LOOKS_GROUPED.fullmatch(text) else text  # 1.2340 cannot be taken for 1234
    return str(value.date() if isinstance(value, datetime.datetime) else value)


def main(cells: int, seconds: int, only: str | None) -> None:
    _limit(seconds)
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    every = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet for sheet in every if sheet.visible == SheetVisibleEnum.Visible] or every
    sheets: dict[str, list[tuple[int, list[str]]] | None] = dict.fromkeys(sheet.name for sheet in visible)
    for name in sheets if only is None else sheets.keys() & {only}:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells -= (last_row + 1) * (last_column + 1)
        if cells < 0:
            break
        rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
        sheets[name] = [(line, list(map(_text, row))) for line, row in rows if row.count("") < len(row)]
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), json.loads(sys.argv[3]))
