"""Excel and OpenDocument workbooks."""

import json
import subprocess
import sys
from functools import lru_cache
from pathlib import Path

from ...errors import InputError
from ...numerics import work
from ..choices import quoted
from .grid import MAX_CELLS, Rows, clean, paced

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip archive, and the container of .xls
_MAX_SECONDS = 15  # of processor time to unpack, which is several times what 10 MB needs
_REMEDY = "Copy the table that you need into a new workbook, or save its sheet as .csv."


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def _unpack(data: bytes, only: str | None) -> dict[str, Rows | None]:
    work.check()
    script = Path(__file__).with_name("unpack.py")
    # -P keeps the script's folder off the path, where numbers.py would hide the standard library's.
    command = [sys.executable, "-P", str(script), str(MAX_CELLS), str(_MAX_SECONDS), json.dumps(only)]
    done = subprocess.run(command, input=data, capture_output=True, check=False)
    if done.returncode < 0 or b"MemoryError" in done.stderr or b"limit exceeded" in done.stderr:
        raise InputError(f"The workbook unpacks to far more than a table needs. {_REMEDY}")
    if done.returncode:
        raise InputError(
            "The workbook is damaged, has a password, or is an archive of other files. Save it again as .xlsx or .csv."
        )
    return json.loads(done.stdout)


class Workbook:
    """The visible sheets of an .xlsx, .xls, .xlsb or .ods file."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._sheets = _unpack(data, None)
        self.names = list(self._sheets)
        self.whole = None not in self._sheets.values()
        if not self.names:
            raise InputError("The workbook has no sheet of cells. Give a file that holds the table.")

    def top(self, name: str, count: int) -> Rows:
        """The first rows of a sheet, if it has been unpacked."""
        return [(line, list(map(clean, cells))) for line, cells in (self._sheets[name] or [])[:count]]

    def rows(self, name: str) -> Rows:
        rows = self._sheets[name]
        if rows is None:
            rows = _unpack(self._data, name)[name]
        if rows is None:
            raise InputError(f"Sheet {quoted(name)} reaches over too many rows or columns to read. {_REMEDY}")
        cleaned = lru_cache(maxsize=None)(clean)
        return [(line, list(map(cleaned, cells))) for line, cells in paced(rows)]
