"""Choosing among the sheets of a workbook."""

from collections.abc import Callable, Sequence

from ..cells.grid import Rows
from ..cells.numbers import looks_numeric
from ..cells.workbook import Workbook
from ..choices import Ambiguous, Choice, NoTable, match, quoted, shortened
from ..labels import is_year, sex_in, year_in
from ..record import Attempt, Record
from .columns import only
from .groups import pick_year

_TITLE_ROWS, _CONTENTS_ROWS = 3, 300


def _title(rows: Rows) -> str:
    lone = ([cell for cell in cells if cell] for _, cells in rows[:_TITLE_ROWS])
    return next((cells[0] for cells in lone if len(cells) == 1 and not looks_numeric(cells[0])), "")


def _descriptions(book: Workbook, names: Sequence[str]) -> dict[str, str]:
    """What each sheet holds: as a list of contents on the first sheet says, or else by its title."""
    lines = ([cell for cell in cells if cell] for _, cells in book.top(book.names[0], _CONTENTS_ROWS))
    listed = {cells[0]: ", ".join(cells[1:]) for cells in lines if cells}
    return {name: shortened(listed.get(name) or _title(book.top(name, _TITLE_ROWS))) for name in names}


def _by_name(names: Sequence[str], record: Record) -> str | None:
    """The sheet for the year or the sex wanted, where the sheets are named so."""
    dated = {year_in(name) or "": name for name in names if is_year(name)}
    if len(dated) > max(1, len(names) / 2):
        return dated[pick_year(record, dated)]
    sexed = {sex_in(name) or ("both" if name.lower() == "total" else None): name for name in names}
    if len(sexed) == len(names) and None not in sexed:
        return sexed.get(sex_in(record.options.get("sex", "both")))
    return None


def _holds_table(attempt: Attempt) -> bool:
    outcome = attempt.outcome
    groundless = isinstance(outcome, Ambiguous) and outcome.question.startswith("Nothing shows")
    return not (isinstance(outcome, NoTable) or groundless)


def pick_sheets(book: Workbook, record: Record, read: Callable[[str, Record], Attempt], *, several: bool) -> list[str]:
    """The sheet to read, or `several` to add up. `read` tries one, to see whether it holds such a table."""
    names, question, default = book.names, "", only(book.names)
    if default and "sheet" not in record.options:
        return names
    if "sheet" not in record.options and not (default := _by_name(names, record)):
        question = "The workbook is too large to search for the table."
        if book.whole:
            attempts = {name: read(name, record.copy()) for name in names}
            holding = [name for name, attempt in attempts.items() if _holds_table(attempt)]
            nothing = f"No sheet could be read; choose one to see why. {attempts[names[0]].outcome}"
            question = "Several sheets could hold the table." if holding else nothing
            default, names = only(holding), holding if holding[1:] else names
    about = _descriptions(book, names)
    given = record.options.get("sheet", "")
    titled = match(given, about.values()) if given and not match(given, names) else None
    aliases = {given: name} if (name := only(name for name in names if about[name] == titled)) else {}
    taken = record.decide(Choice("sheet", tuple(names), default, tuple(about.values()), several), question, aliases)
    if len(book.names) > 1:
        record.notes.append(f"Of the {len(book.names)} sheets, {' and '.join(map(quoted, taken))} was read.")
    return taken
