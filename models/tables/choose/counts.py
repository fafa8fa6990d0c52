"""Which columns of a survey give its results, and the numbers positive and tested in each row."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ..cells.grid import paced
from ..cells.numbers import is_missing
from ..choices import NoTable, listing, quoted
from ..find.frame import Frame
from ..find.results import (
    FRACTION,
    NEGATIVE,
    Column,
    adds_up,
    gives_share,
    is_unclear,
    partners,
    reaches,
    result,
    titre,
)
from ..labels import has, is_total
from ..record import Record
from .columns import NONE, only, pick_column, pick_optional_column

_RESULT = r"results?|status|serostatus|outcome|sero\w*|igg|ig g|antibod\w+|pos\w*|immune|ergebnis|resultat|resultado"
_NOT_A_RESULT = r"vacc\w*|pregnan\w+|urban|rural|smok\w+|consent\w*"
_SUM = "positives + negatives"
_MEANINGS = {
    "count": "the number of {}s",
    "percent": "the percentage {}, rounded to whole people",
    "proportion": "the proportion {}, rounded to whole people",
    "fraction": "the number {} over the number tested",
    "result": "a test's result, where 1 or yes means {}",
    "titre": "a titre, which is {} at or above the cut-off",
}


@dataclass(frozen=True)
class Counting:
    """How the rows of a survey are counted.

    `column` holds the results, as the `measure` says, of the negatives if `inverted`. `total` has the people tested
    in each row, and `opposite` those with the other result; `unclear` are among the total but have neither.
    """

    frame: Frame
    column: Column
    measure: str
    inverted: bool
    total: Column | None = None
    opposite: Column | None = None
    unclear: Column | None = None
    cutoff: float = 0.0

    @property
    def by_person(self) -> bool:
        return self.measure in ("result", "titre")

    def _fault(self, i: int, column: Column, fault: str) -> InputError:
        return InputError(f"In {self.frame.grid.row_name(self.frame.body[i])}, {quoted(column.name)} {fault}")

    def _people(self, i: int, column: Column) -> int:
        value, text = column.numbers[i], column.cells[i]
        if value is None or value < 0 or abs(value - round(value)) > 1e-6:
            shown = quoted(text) if text else "empty"
            raise self._fault(i, column, f"is {shown}, not a whole number of people. Correct it, or remove the row.")
        return round(value)

    def _is_positive(self, i: int) -> bool | None:
        text = self.column.cells[i]
        if is_unclear(text) and not (text == "-" and self.column.has_signs):
            return None
        if self.measure == "result":
            if result(text) is None:
                remedy = "Write 1 or 0, or NA to leave the person out."
                raise self._fault(i, self.column, f"is {quoted(text)}, neither positive nor negative. {remedy}")
            return bool(result(text))
        if (found := titre(text)) is None:
            if result(text) == 0:
                return False
            raise self._fault(i, self.column, f"is {quoted(text)}, not a titre. Correct it, or write NA.")
        if (positive := reaches(*found, self.cutoff)) is None:
            raise self._fault(i, self.column, f"is {quoted(text)}, on either side of the cut-off. Move the cut-off.")
        return positive

    def _fraction(self, i: int) -> tuple[int, int]:
        found = FRACTION.fullmatch(self.column.cells[i])
        if not found:
            raise self._fault(i, self.column, "is not positives over tested, as 12/30 is. Correct it.")
        return int(found[1]), int(found[2])

    def _of_tested(self, i: int) -> tuple[int, int]:
        tested = self._people(i, self.total) if self.total else 0
        if self.total and not tested and is_missing(self.column.cells[i]):
            return 0, 0
        if self.measure != "count":
            value = self.column.numbers[i]
            scale = 100 if self.measure == "percent" and "%" not in self.column.cells[i].split(" (")[0] else 1
            if value is None or not 0 <= value <= scale:
                raise self._fault(i, self.column, f"is not a {self.measure}. Correct it, or choose another measure.")
            return round(value / scale * tested), tested
        found = self._people(i, self.column)
        if self.opposite:
            clear = found + self._people(i, self.opposite)
            if self.total and clear > tested:
                raise self._fault(i, self.total, "is below the positives and negatives together. Correct it.")
            return found, clear
        return found, tested - (self._people(i, self.unclear) if self.unclear else 0)

    def count(self, i: int) -> tuple[int, int]:
        """The positive and the tested in the i-th row of the body; nobody, if it has no result."""
        if self.by_person:
            positive = self._is_positive(i)
            tested = 0 if positive is None else self._people(i, self.total) if self.total else 1
            found = tested * bool(positive)
        elif all(is_missing(column.cells[i]) for column in (self.column, self.total, self.opposite) if column):
            return 0, 0
        else:
            found, tested = self._fraction(i) if self.measure == "fraction" else self._of_tested(i)
        if found > tested:
            raise self._fault(i, self.column, "is above the number tested. Correct it.")
        return (tested - found if self.inverted else found), tested


def _having(columns: Sequence[Column], *roles: str) -> list[Column]:
    return [column for column in columns if column.role in roles]


def _personal_results(columns: list[Column]) -> list[Column]:
    """The columns that hold one person's result; none if the table holds counts."""
    positive, negative, total, count = (_having(columns, role) for role in ("positive", "negative", "total", "count"))
    if (positive and negative) or (positive + negative and total + count) or (total and count):
        return []
    if _having(columns, "share", "fraction"):
        return []
    return [column for column in _having(columns, "result", "positive", "negative") if column.content == "result"]


def _unheaded_counts(frame: Frame, columns: list[Column]) -> tuple[Column, Column] | None:
    """Of two columns without headings, the positives and the tested, if one is never above the other."""
    if frame.heads or len(columns) != 2:
        return None
    for found, total in (columns, columns[::-1]):
        within = all((a or 0) <= (b or 0) for a, b in zip(found.numbers, total.numbers, strict=True))
        if within and found.content in ("number", "result") and total.content == "number":
            return found, total
    return None


def _best_results(frame: Frame, columns: list[Column]) -> list[Column]:
    """The columns with the best claim to hold the results. If there is not just one, the user is asked."""
    if unheaded := _unheaded_counts(frame, columns):
        return [unheaded[0]]
    results, titres = _personal_results(columns), _having(columns, "titre")
    likely = [column for column in results if has(_RESULT, column.name) and not has(_NOT_A_RESULT, column.name)]
    if likely or titres:
        return likely or titres
    if results:
        rivals = _having(columns, "number") or any(has(_NOT_A_RESULT, column.name) for column in results)
        return [] if rivals else results
    if fractions := _having(columns, "fraction"):
        return [column for column in fractions if is_total(column.name.split(" ")[0])] or fractions
    totals, shares, numbers = _having(columns, "total", "count"), _having(columns, "share"), _having(columns, "number")
    borne_out = [x for x in numbers + totals if any(gives_share(x, n, s) for n in totals if n is not x for s in shares)]
    beside_total = _having(columns, "count") if _having(columns, "total") else []
    tiers = [_having(columns, "positive"), _having(columns, "negative"), borne_out, shares, beside_total]
    return next(filter(None, tiers), [column for column in numbers if has(_RESULT, column.name) and not totals])


def _pick_results(frame: Frame, columns: list[Column], record: Record) -> Column:
    offered = {c.index: c for c in columns if c.content not in ("label", "nothing") and c.role not in ("sex", "year")}
    if not offered:
        raise NoTable(
            f'None of {listing(frame.names.values())} gives the results. Head the counts "positive" and "total", or '
            "give one line a person with 1 or 0, positive or negative, or a titre."
        )
    best = _best_results(frame, columns)
    question = "Several columns hold results." if best else "No heading says which column gives the results."
    names = {c: column.name for c, column in offered.items()}
    default = best[0].index if len(best) == 1 else None
    column = offered[pick_column(record, "column", frame.grid, names, default, question)]
    if "column" not in record.options and column.role in ("result", "number") and not has(_RESULT, column.name):
        record.warnings.append(
            f"No heading says so, but {quoted(column.name)} is taken to give the results. Check that."
        )
    return column


def _likely_totals(frame: Frame, column: Column, columns: list[Column]) -> list[Column]:
    if unheaded := _unheaded_counts(frame, columns):
        return [other for other in unheaded if other is not column]
    found = partners(column, _having(columns, "total")) or partners(column, _having(columns, "count"))
    if len(found) > 1 and column.role != "share":
        rows = [zip(column.numbers, total.numbers, strict=True) for total in found]
        found = [total for total, pairs in zip(found, rows, strict=True) if all((p or 0) <= (n or 0) for p, n in pairs)]
        found = [n for n in found if any(gives_share(column, n, s) for s in _having(columns, "share"))] or found
    return found


def _pick_measure(frame: Frame, column: Column, columns: list[Column], record: Record) -> str:
    totals = _likely_totals(frame, column, columns)
    if column in _personal_results(columns) and not _unheaded_counts(frame, columns):
        possible = ["result"]
    elif {"total", "negative"} & set(record.options) and column.role == "number":
        possible = ["count"]
    else:
        possible = column.measures(totals[0] if totals else None)
    question = f"The whole numbers under {quoted(column.name)} could be counts of people, or shares of those tested."
    return record.pick("measure", _MEANINGS, only(possible), question)


def _pick_partner(
    frame: Frame, role: str, best: list[Column], others: list[Column], record: Record, without: str | None
) -> Column | None:
    """The column for a role: the only one of the `best`. `without` names the case that none has it, if that can be."""
    names = {column.index: column.name for column in others}
    default = best[0].index if len(best) == 1 else None
    if without is None or (len(best) > 1 and role not in record.options):
        meaning = "the number tested" if role == "total" else "the other result"
        question = f"Any of {listing(c.name for c in best)} could be {meaning}." if best else f"Which is {meaning}?"
        taken: int | None = pick_column(record, role, frame.grid, names, default, question)
    else:
        taken = pick_optional_column(record, role, frame.grid, names, default, without)
    return next((column for column in others if column.index == taken), None)


def _pick_denominator(
    frame: Frame, column: Column, measure: str, columns: list[Column], record: Record
) -> tuple[Column | None, Column | None]:
    """The column of the numbers tested, and that of those with the opposite result. Either may be enough."""
    others = [other for other in columns if other is not column and other.content in ("number", "result")]
    totals = _likely_totals(frame, column, columns)
    if measure == "fraction":
        return None, None
    if measure in ("result", "titre"):
        # A column in which every number differs numbers the people.
        totals = [total for total in totals if len(set(total.cells)) < len(total.cells) or len(total.cells) <= 50]
        return _pick_partner(frame, "total", totals, others, record, NONE), None
    opposite = None
    if measure == "count":
        best = partners(column, _having(columns, "positive" if column.role == "negative" else "negative"))
        opposite = _pick_partner(frame, "negative", best, others, record, NONE)
    if not others:
        raise InputError(f'{quoted(column.name)} needs the number tested. Add a column "total" or "negative".')
    if opposite and len(totals) > 1:
        totals = [total for total in totals if adds_up(total, [column, opposite])][:1]
    others = [other for other in others if other is not opposite]
    return _pick_partner(frame, "total", totals, others, record, _SUM if opposite else None), opposite


def _pick_cutoff(column: Column, record: Record) -> float:
    record.titres = [found for cell in paced(column.cells) if (found := titre(cell))]
    values = [value for _, value in record.titres]
    span = f" runs from {min(values):g} to {max(values):g}, and" if values else ""
    question = (
        f"{quoted(column.name)}{span} holds no plain results such as 1 and 0. Titres need a cut-off: the least value "
        "that counts as positive."
    )
    cutoff = record.pick_number("cutoff", None, question)
    record.notes.append(f"The cut-off is {cutoff:g}.")
    return cutoff


def _say_who_was_tested(counting: Counting, record: Record) -> None:
    total, opposite, unclear = counting.total, counting.opposite, counting.unclear
    if opposite:
        record.notes.append(f"The number tested is the sum of that and {quoted(opposite.name)}.")
        if total and not adds_up(total, [counting.column, opposite]):
            record.warnings.append(f"Some under {quoted(total.name)} have neither result, and were left out.")
    elif total:
        less = f", less those under {quoted(unclear.name)}" if unclear else ""
        record.notes.append(f"{quoted(total.name)} is the number tested{less}.")
    elif counting.by_person:
        record.notes.append("Each line is one person.")


def pick_counting(frame: Frame, columns: list[Column], record: Record) -> Counting:
    column = _pick_results(frame, columns, record)
    measure = _pick_measure(frame, column, columns, record)
    total, opposite = _pick_denominator(frame, column, measure, columns, record)
    # To name the negatives' column where there is one of positives is to say that the two are swapped.
    swapped = column.role == "negative" and bool(_having(columns, "positive"))
    negatives = (column.role == "negative" or has(NEGATIVE, column.name)) and not swapped
    counted = record.pick("counted", ["positive", "negative"], "negative" if negatives else "positive")
    unclear = only(partners(column, _having(columns, "unclear"))) if measure == "count" and not opposite else None
    cutoff = _pick_cutoff(column, record) if measure == "titre" else 0.0
    record.notes.append(f"{quoted(column.name)} is read as {_MEANINGS[measure].format(counted)}.")
    counting = Counting(frame, column, measure, counted == "negative", total, opposite, unclear, cutoff)
    _say_who_was_tested(counting, record)
    return counting
