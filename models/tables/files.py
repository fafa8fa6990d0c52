"""From files or pasted text to a grid of cells, and on to the reader of its kind."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ..errors import BudgetError, InputError
from .cells.grid import Grid, Rows, make_grid
from .cells.numbers import Notation
from .cells.text import decode, split_text
from .cells.workbook import Workbook, is_workbook
from .choices import OPTIONS, PLUS, Ambiguous, Choice, NoTable, listing, quoted
from .choose.contacts import Population, add_up, read_contacts
from .choose.fertility import read_fertility
from .choose.life import read_life_table
from .choose.sheets import pick_sheets
from .choose.survey import read_survey
from .record import Attempt, Reading, Record

KINDS = ("life-table", "fertility", "contacts", "survey")
MAX_BYTES = 10_000_000
WHOLE_SHEET = "all"
_OTHER_FORMATS = {b"%PDF": "a PDF", b"\x1f\x8b": "a compressed file"}
_DECIMAL_MARKS = {".": "point", ",": "comma"}

Source = bytes | str | Path
Reader = Callable[[Grid, Record, str], Reading]  # the last is the sheet's name
Option = str | float | Sequence[str] | Sequence[float] | None


def _contents(source: Source) -> bytes:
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


def _doubts(attempt: Attempt) -> float:
    """How far an attempt is from a clean reading: its warnings, or more for a question, and more still for a fault."""
    outcome = attempt.outcome
    return len(outcome.warnings) if isinstance(outcome, Reading) else 100 if isinstance(outcome, Ambiguous) else 200


def _is_rival(best: Attempt, other: Attempt) -> bool:
    """Whether another attempt is as clean a reading, with other results."""
    if not (isinstance(best.outcome, Reading) and isinstance(other.outcome, Reading)):
        return False
    same = np.allclose([*best.outcome.summary.values()], [*other.outcome.summary.values()], rtol=1e-9)
    return _doubts(best) == _doubts(other) and not same


def _read_numbers(read: Callable[[Grid, Record], Reading], grid: Grid, record: Record) -> Attempt:
    """Where the numbers leave the decimal mark open, both are tried, and one is taken only if it makes more sense."""
    notation = Notation.of(grid)
    marks = notation.possible_marks()
    if not notation.doubtful:
        if marks == [","]:
            record.notes.append("The decimal mark is a comma.")
        return Attempt.of(partial(read, notation.plain_grid(marks[0])), record)

    def attempt(mark: str) -> Attempt:
        trial, example = record.copy(), notation.doubtful[0]
        name = trial.pick("decimal", _DECIMAL_MARKS.values(), _DECIMAL_MARKS[mark], aliases=_DECIMAL_MARKS)
        mark = "." if name == "point" else ","
        trial.notes.append(
            f"The decimal mark is taken to be a {name}, so {quoted(example)} is {notation.plain(example, mark)}."
        )
        return Attempt.of(partial(read, notation.plain_grid(mark)), trial)

    best, *rest = sorted(map(attempt, marks[:1] if "decimal" in record.options else marks), key=_doubts)
    if any(_is_rival(best, other) for other in rest):
        question = f"Numbers such as {quoted(notation.doubtful[0])} make sense with either decimal mark."
        raise record.ask(Choice("decimal", tuple(_DECIMAL_MARKS.values()), None), question)
    return best


def _read_sheet(read: Reader, rows: Callable[[], Rows], name: str, record: Record) -> Attempt:
    try:
        grid = record.sheet = make_grid(rows())
        cells = record.take("cells", (), record.options.get("cells", WHOLE_SHEET))
        if cells != WHOLE_SHEET:
            grid = grid.cropped(cells)
            record.notes.append(f"Only the cells {cells} were looked at.")
        return _read_numbers(lambda plain, trial: read(plain, trial, name), grid, record)
    except InputError as error:
        return Attempt(record, error)


def _read_file(read: Reader, source: Source, record: Record, *, several: bool) -> list[Attempt]:
    """One attempt for each sheet that is chosen."""
    data = _contents(source)
    if not is_workbook(data):
        text, code_page = decode(data)
        if code_page:
            record.notes.append(f"The text is not UTF-8, and was read as {code_page}.")
        return [_read_sheet(read, lambda: split_text(text), "", record)]
    book = Workbook(data)

    def sheet(name: str, trial: Record) -> Attempt:
        attempt = _read_sheet(read, lambda: book.rows(name), name, trial)
        fault = attempt.outcome
        if len(book.names) > 1 and isinstance(fault, InputError) and not isinstance(fault, Ambiguous):
            kind = NoTable if isinstance(fault, NoTable) else InputError
            return Attempt(attempt.record, kind(f"Sheet {quoted(name)}: {fault}"))
        return attempt

    return [sheet(name, record.copy()) for name in pick_sheets(book, record, sheet, several=several)]


def _sum_of(attempts: list[Attempt], population: Population | None) -> Attempt:
    """Several files' or sheets' contact matrices added up, with the first one's cells on show."""
    record, parts = attempts[0].record.copy(), []
    for attempt in attempts:
        if not isinstance(attempt.outcome, Reading):
            return attempt
        parts.append((np.array(attempt.outcome.value["at"]), np.array(attempt.outcome.value["matrix"])))
        record.choices = attempt.record.choices | record.choices
        record.notes += attempt.record.notes
        record.warnings += attempt.record.warnings
    return Attempt.of(lambda whole: add_up(parts, whole, population), record)


def _as_text(name: str, value: Option) -> str:
    if isinstance(value, Sequence) and not isinstance(value, str):
        return ("," if name == "bands" else PLUS).join(map(str, value))
    return "" if value is None else str(value)


def examine(
    kind: str, sources: Sequence[Source], options: dict[str, Option], population: Population | None = None
) -> Attempt:
    """As `read_table`, but a question or a fault is returned, with the cells and choices that led to it."""
    readers: dict[str, Reader] = {
        "life-table": read_life_table,
        "fertility": read_fertility,
        "contacts": lambda grid, record, _: read_contacts(grid, record, population),
        "survey": lambda grid, record, _: read_survey(grid, record),
    }
    given = {name: text for name, value in options.items() if (text := _as_text(name, value))}
    record, attempts = Record(given), []
    try:
        if kind not in readers:
            raise InputError(f"There is no kind of table {quoted(str(kind))}. Use one of {listing(KINDS)}.")
        if unknown := set(options) - set(OPTIONS):
            raise InputError(f"There is no option {listing(unknown)}. Use any of {', '.join(OPTIONS)}.")
        if len(sources) != 1 and (kind != "contacts" or not sources):
            raise InputError("Give one file. Only contact matrices can be added up from several.")
        for source in sources:
            record = Record(dict(given))
            attempts += _read_file(readers[kind], source, record, several=kind == "contacts")
    except InputError as error:
        return Attempt(record, error)
    except BudgetError:
        raise BudgetError(
            "The file takes longer to read than one request may have. Copy the rows and columns that you need into a "
            "new file, or read it with the command `epilexis read`."
        ) from None
    return attempts[0] if len(attempts) == 1 else _sum_of(attempts, population)


def read_table(
    kind: str,
    source: Source | Sequence[Source],
    *,
    sheet: str | Sequence[str] | None = None,
    group: str | Sequence[str] | None = None,
    year: int | str | None = None,
    sex: str | None = None,
    column: str | Sequence[str] | None = None,
    measure: str | None = None,
    unit: str | None = None,
    orientation: str | None = None,
    bands: float | str | Sequence[float] | None = None,
    decimal: str | None = None,
    population: Population | None = None,
    **layout: Option,
) -> Reading:
    """Read a life table, fertility table, contact matrix or serological survey.

    `kind` is one of `KINDS`, and `source` a file's name or its bytes. Each option, `layout` included, is a flag of
    `epilexis read` (`age_end` for `--age-end`), and takes a value that the `Choice` of its name lists. Contact
    matrices are added up if `source`, `sheet`, `group` or `column` is a list. `population` maps the ages at which
    contact bands start to their shares of the population, and only affects the warnings on reciprocity.

    Returns a `Reading`, whose `value` goes into a scenario. Raises `Ambiguous` where an option is needed, and
    `InputError` for a bad file.

    >>> read_table("survey", b"age,titre\\n2,4\\n2,64\\n9,128", cutoff=16).value
    {'age': [2.0, 9.0], 'positive': [1, 1], 'total': [2, 1]}
    """
    options: dict[str, Option] = {"sheet": sheet, "group": group, "year": year, "sex": sex, "column": column}
    options |= {"measure": measure, "unit": unit, "orientation": orientation, "bands": bands, "decimal": decimal}
    sources = [source] if isinstance(source, Source) else source
    return examine(kind, sources, options | layout, population).reading()
