"""What a reader returns, and the record of decisions, assumptions and cells used that it keeps on the way."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from ..errors import InputError
from .cells.grid import Grid
from .choices import OPTIONS, PLUS, Ambiguous, Choice, listing, match, quoted

Aliases = Mapping[str, str]  # other names by which the user may call a value


@dataclass(frozen=True)
class Reading:
    """A table as a scenario holds it (`value`), with all that was assumed to get there."""

    value: dict[str, Any]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    summary: dict[str, float]
    choices: tuple[Choice, ...]


class Mark(NamedTuple):
    """Cells used in one role, by the file's own row and column numbers. The role is the name of an option."""

    role: str
    rows: Sequence[int]
    columns: Sequence[int]


@dataclass
class Record:
    """The user's options, and all that has been decided so far, in order. It outlasts a question or a fault."""

    options: dict[str, str]
    choices: dict[str, Choice] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sheet: Grid | None = None  # the cells as the file has them
    marks: list[Mark] = field(default_factory=list)
    roles: dict[str, int] = field(default_factory=dict)  # the file's column in each role, even before it is read
    titres: list[tuple[str, float]] = field(default_factory=list)  # each with its sign, if it is a bound

    def copy(self) -> "Record":
        return Record(**{each.name: copy(getattr(self, each.name)) for each in fields(self)})

    def ask(self, choice: Choice, question: str) -> Ambiguous:
        self.choices.pop(choice.name, None)
        self.choices[choice.name] = replace(choice, taken=None)
        return Ambiguous(question, list(self.choices.values()))

    def take(self, name: str, values: Iterable[str], taken: str) -> str:
        self.choices[name] = Choice(name, tuple(values), taken)
        return taken

    def decide(self, choice: Choice, question: str = "", aliases: Aliases | None = None) -> list[str]:
        """The user's values for a choice; else its `taken`, which the evidence singles out; else ask."""
        given, words = self.options.get(choice.name), choice.name.replace("_", " ")
        if given is not None:
            taken = _named(given, choice, aliases or {})
            if not taken:
                raise self.ask(choice, not_found(words, given))
        elif choice.taken is not None:
            taken = [choice.taken]
        else:
            raise self.ask(choice, question or f"This file has more than one {words}.")
        self.choices[choice.name] = replace(choice, taken=PLUS.join(taken))
        return taken

    def pick(
        self, name: str, values: Iterable[str], default: str | None, question: str = "", aliases: Aliases | None = None
    ) -> str:
        """`decide`, for a choice of one value."""
        return self.decide(Choice(name, tuple(dict.fromkeys(values)), default), question, aliases)[0]

    def pick_number(self, name: str, default: float | None, question: str = "") -> float:
        """`decide`, for a choice of any number."""
        given = self.options.get(name, "" if default is None else f"{default:g}")
        try:
            value = float(given.replace(",", ".") if not re.search(r"[1-9]\d*,\d{3}$", given) else "nan")
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            fault = f"{quoted(given)} is not a number such as 12.5 or 1200. " if given else ""
            raise self.ask(Choice(name, (), None), f"{fault}{question}".strip())
        self.take(name, (), given)
        return value

    def use(self, role: str, grid: Grid, rows: Iterable[int], columns: Iterable[int]) -> None:
        down, across = [grid.row_numbers[r] for r in rows], [grid.column_numbers[c] for c in columns]
        self.marks.append(Mark(role, *((across, down) if grid.turned else (down, across))))

    def propose(self, role: str, grid: Grid, column: int) -> int:
        if not grid.turned:
            self.roles[role] = grid.column_numbers[column]
        return column

    def rows_used(self, grid: Grid) -> set[int]:
        numbers = {number for mark in self.marks for number in (mark.columns if grid.turned else mark.rows)}
        return {r for r, number in enumerate(grid.row_numbers) if number in numbers}

    def account(self, noun: str, read: int, left_out: Mapping[str, int]) -> None:
        """Say how many rows or columns were read, and for what reason each of the others was not."""
        reasons = [f"{count:,} {reason}" for reason, count in left_out.items() if count]
        total = read + sum(left_out.values())
        self.notes.append(
            f"Read {read:,} of {total:,} {noun}s" + (f"; left out {'; '.join(reasons)}." if reasons else ".")
        )

    def account_columns(self, grid: Grid, names: Mapping[int, str]) -> None:
        """Name those of these columns that nothing has used."""
        used = {number for mark in self.marks for number in (mark.rows if grid.turned else mark.columns)}
        if unused := [name for c, name in names.items() if grid.column_numbers[c] not in used]:
            self.notes.append(f"{'Rows' if grid.turned else 'Columns'} not used: {listing(unused, 12)}.")

    def finish(self, value: dict[str, Any], summary: dict[str, float]) -> Reading:
        unused = [
            f"The {name.replace('_', ' ')} {quoted(given)} was not applied: this file offers no such choice."
            for name, given in self.options.items()
            if name not in self.choices
        ]
        notes, warnings = dict.fromkeys(self.notes), dict.fromkeys(self.warnings + unused)
        choices = tuple(self.choices[name] for name in OPTIONS if name in self.choices)
        return Reading(value, tuple(notes), tuple(warnings), summary, choices)


def not_found(option: str, given: str) -> str:
    if re.fullmatch(r"column [A-Z]{1,3}|row \d{1,7}", given):
        return f"What is in {given} cannot serve as the {'values' if option == 'column' else option}."
    return f"This file has no {option} {quoted(given)}."


def _named(given: str, choice: Choice, aliases: Aliases) -> list[str]:
    """The values that the user's words name; none if any of them names nothing."""

    def one(words: str) -> str | None:
        alias = aliases.get(match(words, aliases, by_word=False) or "")
        return match(words, choice.values, by_word=False) or alias or match(words, choice.values)

    # A name may itself hold a plus sign, as "65+" does.
    for parts in ([given], given.split(PLUS), given.split("+")) if choice.several else ([given],):
        found = [one(part) or one(part.strip()) for part in parts]
        if all(found):
            return list(dict.fromkeys(filter(None, found)))
    return []


@dataclass(frozen=True)
class Attempt:
    """One try at a file: its record, and the reading, question or fault in which it ended."""

    record: Record
    outcome: Reading | InputError

    @classmethod
    def of(cls, read: Callable[[Record], Reading], record: Record) -> "Attempt":
        try:
            return cls(record, read(record))
        except InputError as error:
            return cls(record, error)

    def reading(self) -> Reading:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome
