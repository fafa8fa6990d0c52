"""From a file or pasted text to the sheet that holds the table, and on to the reader of its kind."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ..errors import BudgetError, InputError
from .contacts import Population, read_contacts
from .fertility import read_fertility
from .grid import Grid, make_grid
from .labels import is_year, sex_in, year_in
from .life import read_life_table
from .reading import Ambiguous, Reading, Record, listing, match, quoted
from .selection import doubt_year, latest
from .survey import read_survey
from .text import split_text
from .workbook import TooLarge, Workbook

KINDS = ("life-table", "fertility", "contacts", "survey")
OPTIONS = ("sheet", "group", "year", "sex", "column", "measure", "unit", "orientation", "bands", "decimal")
MAX_BYTES = 10_000_000
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed file",
}


def _contents(source: bytes | str | Path) -> bytes:
    if not isinstance(source, bytes):
        try:
            with open(source, "rb") as file:
                source = file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "it is not a file name"
            raise InputError(f"Cannot open {quoted(str(source))}: {cause}. Check the name.") from None
    if len(source) > MAX_BYTES:
        raise InputError("The file is larger than 10 MB. Copy the rows and columns that you need into a new file.")
    for mark, name in _OTHER_FORMATS.items():
        if source.startswith(mark):
            raise InputError(f"This is {name}, which cannot be read. Save the table as .xlsx or .csv.")
    return source


def _read_workbook(
    book: Workbook, read: Callable[[Grid, Record, str], Reading], record: Record, counts: bool
) -> Reading:
    def attempt(name: str, note: str = "") -> Reading:
        trial = record.copy()
        if len(book.names) > 1 or "sheet" in record.options:
            trial.take("sheet", book.names, name)
            trial.notes.append(f"The sheet read is {quoted(name)}{note}.")
        try:
            return read(make_grid(book.rows(name), trial, counts=counts), trial, name)
        except (Ambiguous, TooLarge):
            raise
        except InputError as error:
            raise InputError(f"Sheet {quoted(name)}: {error}" if len(book.names) > 1 else str(error)) from None

    if "sheet" in record.options or len(book.names) == 1:
        return attempt(record.pick("sheet", book.names) if "sheet" in record.options else book.names[0])
    dated = {year_in(name) or "": name for name in book.names if is_year(name)}
    if len(dated) > max(1, len(book.names) / 2):
        given = record.options.get("year")
        year = match(year_in(given) or given, list(dated)) if given else latest(dated)
        if year:
            record.options.pop("year", None)
            doubt_year(year, dated, record)
            return attempt(dated[year], f", for {year}" if given else ", the latest")
    sexed = {sex_in(name): name for name in book.names}
    if (
        len(sexed) == len(book.names)
        and (sex := sex_in(record.options.get("sex", "both")))
        and None not in sexed
        and sex in sexed
    ):
        return attempt(sexed[sex], f", for the sex {quoted(sex)}")
    outcomes: list[Reading | Ambiguous] = []
    faults = []
    for name in book.names:
        try:
            outcomes.append(attempt(name, ", the only one that holds such a table"))
        except Ambiguous as question:
            outcomes.append(question)
        except TooLarge:
            raise record.ask("sheet", book.names, "The workbook is too large to search for the table.") from None
        except InputError as error:
            faults.append(str(error))
        if len(outcomes) > 1:
            raise record.ask("sheet", book.names, "Several sheets could hold the table.")
    if not outcomes:
        raise record.ask("sheet", book.names, f"No sheet could be read; choose one to see why. {faults[0]}")
    if isinstance(outcomes[0], Ambiguous):
        raise outcomes[0]
    return outcomes[0]


def read_table(
    kind: str,
    source: bytes | str | Path,
    *,
    sheet: str | None = None,
    group: str | None = None,
    year: int | str | None = None,
    sex: str | None = None,
    column: str | None = None,
    measure: str | None = None,
    unit: str | None = None,
    orientation: str | None = None,
    bands: float | str | Sequence[float] | None = None,
    decimal: str | None = None,
    population: Population | None = None,
) -> Reading:
    """Read a life table, fertility table, contact matrix or serological survey.

    `source` is a file's contents (bytes) or its name. Each option takes one of the values that the `Choice` of its
    name lists. `population` maps the ages at which contact bands start to their shares of the population, and only
    affects the warnings on reciprocity. Raises `Ambiguous` where an option is needed, and `InputError` for a bad file.
    """
    readers: dict[str, Callable[[Grid, Record, str], Reading]] = {
        "life-table": read_life_table,
        "fertility": read_fertility,
        "contacts": lambda grid, record, _: read_contacts(grid, record, population),
        "survey": lambda grid, record, _: read_survey(grid, record),
    }
    if kind not in readers:
        raise InputError(f"There is no kind of table {quoted(str(kind))}. Use one of {listing(KINDS)}.")
    options = {
        "sheet": sheet,
        "group": group,
        "year": year,
        "sex": sex,
        "column": column,
        "measure": measure,
        "unit": unit,
        "orientation": orientation,
        "bands": bands if bands is None or isinstance(bands, str | int | float) else ",".join(map(str, bands)),
        "decimal": decimal,
    }
    record = Record({name: str(value) for name, value in options.items() if value not in (None, "")})
    data, counts = _contents(source), kind == "survey"
    try:
        if data.startswith(b"PK\x03\x04"):
            return _read_workbook(Workbook(data), readers[kind], record, counts)
        return readers[kind](make_grid(split_text(data, record), record, counts=counts), record, "")
    except BudgetError:
        raise BudgetError(
            "The file takes longer to read than one request may have. Copy the rows and columns that you need into a "
            "new file, or read it with the command `epilexis read`."
        ) from None
