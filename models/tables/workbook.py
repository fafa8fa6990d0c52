"""Excel workbooks, opened only after their size is known to be safe."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import BudgetError, InputError
from ..numerics import work
from .grid import MAX_ROWS, Cell, clean
from .reading import paced, quoted

MAX_UNPACKED = 80_000_000
MAX_SHEET = 20_000_000
MAX_PART = 5_000_000
MAX_CELLS_READ = 1_000_000
_REMEDY = "Copy the table that you need into a new workbook, or save its sheet as .csv."


class TooLarge(InputError):
    """Reading on would cost too much, whichever sheet is tried next."""


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, BudgetError):
        raise
    except Exception as error:  # A damaged archive can raise almost anything from zipfile, XML or openpyxl.
        raise InputError("The workbook is damaged, or is not .xlsx. Save it again as .xlsx or .csv.") from error


def _too_large(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bool:
    name = part.filename
    limit = MAX_SHEET if "worksheets/" in name or "media/" in name else MAX_PART
    if part.file_size > min(limit, max(500_000, 100 * part.compress_size)):
        return True
    if "media/" in name or part.file_size < 200_000:
        return False
    # Parsing costs by the element, and most for styles.
    work.check()
    xml = archive.read(part)
    elements = 800_000 if "worksheets/" in name else 100_000 if "styles" in name else 300_000
    return xml.count(b"<") - xml.count(b"</") > elements


def _check_archive(data: bytes) -> None:
    # zipfile never unpacks more than a member's declared size, so these sizes can be trusted.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("This is a zip archive or an .ods file. Give the table as .xlsx or .csv.")
        unpacked = sum(part.file_size for part in parts)
        if len(parts) > 3000 or unpacked > MAX_UNPACKED or any(_too_large(archive, part) for part in parts):
            raise TooLarge(f"The workbook unpacks to far more than a table needs. {_REMEDY}")


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return clean(str(value))


class Workbook:
    """The sheets of an .xlsx file, read on demand within one budget of cells."""

    def __init__(self, data: bytes) -> None:
        from openpyxl import load_workbook  # Slow to import, and text files do not need it.

        with _guarded():
            _check_archive(data)
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            self._sheets = {sheet.title: sheet for sheet in shown or book.worksheets}
        self.names: list[str] = list(self._sheets)
        self._budget = MAX_CELLS_READ
        if not self.names:
            raise InputError("The workbook has no sheet of cells. Give a file that holds the table.")

    def rows(self, name: str) -> list[tuple[int, list[Cell]]]:
        rows = []
        with _guarded():
            sheet = self._sheets[name]
            sheet.reset_dimensions()  # Many programs write them wrongly.
            for line, values in enumerate(paced(sheet.iter_rows(values_only=True)), 1):
                self._budget -= len(values) or 1
                if self._budget < 0 or line > MAX_ROWS:
                    raise TooLarge(f"Sheet {quoted(name)} reaches over too many rows or columns to read. {_REMEDY}")
                if values.count(None) < len(values):
                    rows.append((line, [_cell(value) for value in values]))
        return rows
