import datetime
import io
from itertools import count
from types import SimpleNamespace

import openpyxl
import pytest
from epilexis.models import BudgetError, budget
from epilexis.models.numerics import work
from epilexis.models.tables import Ambiguous, read_table

NOW = datetime.date.today().year
AGES = range(0, 90, 5)


def table(variants, title=""):
    rows = (f"{variant},{year},{age},0.02\n" for year, variant in variants.items() for age in AGES)
    return f"{title}variant,year,age,mx\n{''.join(rows)}".encode()


def workbook(years):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for year in years:
        sheet = book.create_sheet(str(year))
        for row in [("age", "mx"), *((age, 0.02) for age in AGES)]:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "data,options,warning",
    [
        (table({NOW + 4: "a"}), {}, "is not over"),
        (table({2010: "a", NOW + 4: "a"}), {}, "2010 may be a projection"),
        (table({2010: "a", NOW + 4: "a"}), {"year": NOW + 4}, "is not over"),
        (table({2020: "Projection"}), {}, "marks 2020 as a projection"),
        (table({2015: "a", 2020: "a"}, "Projected death rates for the whole country\n"), {}, "2020 may be one"),
        (workbook([2010, 2020, NOW + 4]), {}, "2020 may be a projection"),
    ],
    ids=range(6),
)
def test_a_projection_is_never_read_silently(data, options, warning):
    assert warning in " ".join(read_table("life-table", data, **options).warnings)


def test_the_default_is_the_last_estimate():
    reading = read_table("life-table", table({2010: "Estimate", 2020: "Projection", NOW + 4: "Projection"}))
    assert "the year read is 2010" in " ".join(reading.notes) and not reading.warnings


def test_among_projections_the_year_is_asked():
    with pytest.raises(Ambiguous, match="Every year in the file is a projection"):
        read_table("life-table", table({2015: "Projection", 2020: "Projection"}))


@pytest.mark.parametrize("data", [table({2010: "a", 2015: "a"}), workbook([2010])], ids=["text", "workbook"])
def test_reading_stops_wherever_the_budget_runs_out(monkeypatch, data):
    ticks = count()  # a clock that moves on by one at each look
    monkeypatch.setattr(work, "time", SimpleNamespace(thread_time=lambda: next(ticks)))
    read_table("life-table", data)
    looks = next(ticks)
    assert looks > 10
    for seconds in range(0, looks, 7):
        with budget(seconds), pytest.raises(BudgetError, match="Copy the rows"):
            read_table("life-table", data)


def test_places_that_share_no_year_are_not_taken_for_one():
    with pytest.raises(Ambiguous, match='"North", "South"'):
        read_table("life-table", table({2010: "North", 2015: "South"}).replace(b"variant", b"country"))
