import io

import pytest
from epilexis.models.tables import read_table
from openpyxl import Workbook


@pytest.fixture
def read():
    """Read pasted text."""
    return lambda kind, text, **options: read_table(kind, text.encode(), **options)


@pytest.fixture
def workbook():
    """The bytes of an .xlsx file, from rows by sheet name."""

    def make(sheets):
        book = Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        buffer = io.BytesIO()
        book.save(buffer)
        return buffer.getvalue()

    return make
