"""The decisions that a reading rests on, and the question raised where one is open."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from .labels import fold

OPTIONS = (
    "sheet", "group", "year", "sex", "column", "measure", "unit", "orientation", "bands", "decimal",
    "cells", "age", "age_end", "age_is", "contact_age", "by", "total", "negative", "weight", "counted", "cutoff", "per",
    "oldest", "unknown",
)  # fmt: skip
PLUS = " + "  # joins the values of a choice that takes several
_LONGEST_QUOTE = 80
_MOST_OFFERED = 200


@dataclass(frozen=True)
class Choice:
    """An option of `read_table` that applies to this file. `taken` is None while it is open.

    Without `values` the answer is free, as a number is. `about` says what each value holds, where its name does not.
    If `several`, values joined by " + " are added up.
    """

    name: str
    values: tuple[str, ...]
    taken: str | None
    about: tuple[str, ...] = ()
    several: bool = False


class Ambiguous(InputError):
    """The file can be read in several ways. `choices` are those made so far; the last, `open`, needs an answer."""

    def __init__(self, question: str, choices: Sequence[Choice]) -> None:
        self.question = question
        self.choices = tuple(choices)
        self.open = self.choices[-1]
        super().__init__(self.worded(self.open.name))

    def worded(self, option: str) -> str:
        """The message, with the option called as the caller's users know it."""
        choice = self.open
        if not choice.values:
            return f"{self.question} Give it as {option}."
        about = dict(zip(choice.values, choice.about, strict=False))
        offers = [quoted(value) + (f" ({about[value]})" if about.get(value) else "") for value in choice.values]
        adding = ' To add several up, join them with "+".' if choice.several else ""
        return f"{self.question} Set {option} to one of: {first_few(offers, _MOST_OFFERED)}.{adding}"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.choices)


class NoTable(InputError):
    """The cells hold nothing like the table wanted, as opposed to such a table with a fault."""


def shortened(text: str) -> str:
    """Someone's text, printable and short enough for a message."""
    shown = "".join(c if c.isprintable() else " " for c in text[:_LONGEST_QUOTE])
    return shown if len(text) <= _LONGEST_QUOTE else f"{shown[:-3]}..."


def quoted(text: str) -> str:
    return f'"{shortened(text)}"'


def first_few(items: Sequence[str], limit: int) -> str:
    return ", ".join(items[:limit]) + (f" and {len(items) - limit} more" if len(items) > limit else "")


def listing(values: Iterable[str], limit: int = 6) -> str:
    """The first few of `values`, quoted."""
    return first_few([quoted(value) for value in values], limit)


def match(given: str, values: Iterable[str], *, by_word: bool = True) -> str | None:
    """The value that `given` names: exactly, in any letter case, or by words that only one value has."""
    values = list(values)
    if given in values:
        return given
    wanted = fold(given)
    found = [value for value in values if fold(value) == wanted]
    if not found and wanted and by_word:
        found = [value for value in values if f" {wanted.replace(',', '')} " in f" {fold(value).replace(',', '')} "]
    return found[0] if len(found) == 1 else None
