"""The numbers positive and tested in a row of a survey, whichever way it gives them."""

from collections.abc import Callable

from ..errors import InputError
from .labels import has, is_total
from .numbers import is_missing, number
from .reading import Record, listing, quoted
from .survey_columns import FRACTION, Columns, is_unclear, result, stem, without_interval

_RESULT = r"results?|status|serostatus|outcome|sero\w*|igg|ig g|antibod\w+|pos\w*|immune|ergebnis|resultat|resultado"

# The positive and the tested in a row; None where there is no result.
RowCounts = Callable[[int], tuple[int, int] | None]


def _count(table: Columns, row: int, column: int) -> int:
    text = table.grid.rows[row][column]
    value = number(text.split(" (")[0])
    if value is None or value < 0 or abs(value - round(value)) > 1e-6:
        raise InputError(
            f"In {table.grid.where(row)}, {quoted(table.names[column])} is {quoted(text) if text else 'empty'}, "
            "not a whole number of people. Correct it, or remove the row."
        )
    return round(value)


def _partner(table: Columns, column: int, *roles: str) -> int | None:
    """The column with one of `roles` that belongs with `column`."""
    for role in roles:
        others = [c for c in table.of(role) if c != column]
        own = [c for c in others if stem(table.names[c]) == stem(table.names[column])]
        shared = [c for c in others if not stem(table.names[c])]
        if len(found := own or shared or others) == 1:
            return found[0]
        if found:
            raise InputError(
                f"Any of {listing(table.names[c] for c in found)} could go with {quoted(table.names[column])}. "
                "Keep one of them, or give both columns of a pair the same word in their headings."
            )
    return None


def _from_counts(table: Columns, record: Record) -> RowCounts:
    grid, names = table.grid, table.names
    best = table.of("positive") or table.of("negative") or table.of("share")
    if not best and table.of("total"):
        best = table.of("count") or table.of("number") + table.of("result")
    offered = {names[c]: c for c in best + table.of("negative") + table.of("number")}
    if not best and not (offered and table.of("count")):
        raise InputError(
            f'None of {listing(names)} gives the results. Head the counts "positive" and "total", or give one line a '
            "person with 1 or 0, or positive or negative. Titres must first be turned into results."
        )
    sure = len(best) == 1 and best[0] not in table.of("number") + table.of("result")
    question = "Which column holds the number positive?"
    if not sure and "column" not in record.options:
        raise record.ask("column", offered, question)
    column = offered[record.pick("column", offered, names[best[0]] if sure else None, question)]
    negatives = column in table.of("negative")
    swapped = negatives and bool(table.of("positive"))
    other = _partner(table, column, "positive" if negatives else "negative")
    total = _partner(table, column, "total", "count")
    unclear = [c for c in table.of("unclear")[:1] if len(best) == 1]
    share = column in table.of("share")
    if total is None and (other is None or share):
        raise InputError(f'{quoted(names[column])} needs the number tested. Add a column "total" or "negative".')
    scale = 1.0
    if share:
        cells = grid.column(column, table.body)
        signed = any(cell.endswith("%") for cell in cells)
        large = max(number(cell.split(" (")[0]) or 0 for cell in cells) > 1
        scale = 100.0 if not signed and (large or has(r"%|percent\w*|pct", without_interval(names[column]))) else 1.0
        negatives = has(r"(?:sero)?neg\w*|susceptible", names[column])
        unit = "percentage" if signed or scale > 1 else "proportion"
        record.notes.append(f"{quoted(names[column])} is read as a {unit} of those tested, rounded to whole people.")
    derived = negatives and not swapped
    tested = quoted(names[total]) if total is not None else f"the sum of that and {quoted(names[other or 0])}"
    record.notes.append(
        f"{quoted(names[column])} gives the {'negatives' if derived else 'positives'}, and {tested} the number tested."
    )

    def counts(row: int) -> tuple[int, int] | None:
        if all(is_missing(grid.rows[row][c]) for c in (column, total, other) if c is not None):
            return None
        people = _count(table, row, total) if total is not None else None
        if people == 0 and is_missing(grid.rows[row][column]):
            return None
        if share:
            value = number(grid.rows[row][column].split(" (")[0])
            if value is None or not 0 <= value <= scale:
                raise InputError(f"In {grid.where(row)}, {quoted(names[column])} is not a share. Correct it.")
            found = round(value / scale * (people or 0))
        else:
            found = _count(table, row, column)
        if other is not None and not share:
            clear = found + _count(table, row, other)
            if people is not None and clear > people:
                raise InputError(
                    f"In {grid.where(row)} positives and negatives exceed the {people} tested. Correct it."
                )
            if people is not None and clear < people:
                record.warnings.append("Some of those tested are neither positive nor negative, and were left out.")
            people = clear
        elif unclear and people is not None and not share:
            people -= _count(table, row, unclear[0])
            record.notes.append(f"Those under {quoted(names[unclear[0]])} were left out.")
        if people is None or found > people:
            raise InputError(f"In {grid.where(row)}, {quoted(names[column])} is above the number tested. Correct it.")
        return (people - found if derived else found), people

    return counts


def _from_fractions(table: Columns, record: Record) -> RowCounts:
    offered = {table.names[c]: c for c in table.of("fraction")}
    whole = [name for name in offered if is_total(name.split(" ")[0])]
    name = record.pick("column", offered, whole[0] if len(whole) == 1 else None, "Several columns hold results.")
    record.notes.append(f"{quoted(name)} is read as the number positive over the number tested.")

    def counts(row: int) -> tuple[int, int] | None:
        text = table.grid.rows[row][offered[name]]
        if is_missing(text):
            return None
        found = FRACTION.fullmatch(text)
        if not found or int(found[1]) > int(found[2]):
            raise InputError(f"In {table.grid.where(row)}, {quoted(text)} is not positives over tested. Correct it.")
        return int(found[1]), int(found[2])

    return counts


def _from_people(table: Columns, columns: list[int], record: Record) -> RowCounts:
    offered = {table.names[c]: c for c in columns}
    likely = [name for name in offered if has(_RESULT, name) and not has(r"vacc\w*", name)]
    name = record.pick("column", offered, likely[0] if len(likely) == 1 else None, "Several columns hold results.")
    if name not in likely and "column" not in record.options and not name.startswith("column "):
        record.warnings.append(f"Only {quoted(name)} holds yes or no, so it is taken as the test result. Check that.")
    column = offered[name]
    weight = _partner(table, column, "count", "total")
    if weight is not None and len(set(table.grid.column(weight, table.body))) == len(table.body) > 50:
        weight = None  # It numbers the people.
    unit = "one person" if weight is None else f"as many people as {quoted(table.names[weight])} says"
    negatives = column in table.of("negative")
    record.notes.append(
        f"Each line is {unit}, with the result in {quoted(name)}; 1 means {'negative' if negatives else 'positive'}."
    )

    def counts(row: int) -> tuple[int, int] | None:
        text = table.grid.rows[row][column]
        found = result(text) if text != "-" or signs else None
        if found is None:
            if is_unclear(text):
                return None
            raise InputError(
                f"In {table.grid.where(row)}, the result {quoted(text)} is neither positive nor negative. "
                "Write 1 or 0, or NA to leave the person out."
            )
        people = 1 if weight is None else _count(table, row, weight)
        return people * (found != negatives), people

    signs = "+" in table.grid.column(column, table.body)
    return counts


def _result_columns(table: Columns) -> list[int]:
    """The columns that hold one person's result; none if the table holds counts."""
    named = table.of("positive") + table.of("negative")
    if (table.of("positive") and table.of("negative")) or (named and table.of("total") + table.of("count")):
        return []
    if table.of("share") or table.of("fraction") or (table.of("total") and table.of("count")):
        return []
    yes_no = [
        c for c in named if all(result(x) is not None or is_unclear(x) for x in table.grid.column(c, table.body[:20]))
    ]
    return sorted(table.of("result") + yes_no)


def row_counts(table: Columns, record: Record) -> tuple[RowCounts, bool]:
    """How to count a row, and whether the table has one line a person."""
    if results := _result_columns(table):
        return _from_people(table, results, record), True
    return (_from_fractions if table.of("fraction") else _from_counts)(table, record), False
