"""What a reader returns, and the record of choices and assumptions that it keeps on the way."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

from ..errors import InputError
from ..numerics import work
from .labels import fold

Item = TypeVar("Item")


@dataclass(frozen=True)
class Choice:
    """An option of `read_table` that applies to this file. `taken` is None while it is open."""

    name: str
    values: tuple[str, ...]
    taken: str | None


@dataclass(frozen=True)
class Reading:
    """A table as a scenario holds it (`value`), with all that was assumed to get there."""

    value: dict[str, Any]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    summary: dict[str, float]
    choices: tuple[Choice, ...]


class Ambiguous(InputError):
    """The file can be read in several ways. `choices` are those made so far; the last, `open`, needs an answer."""

    def __init__(self, question: str, choices: Sequence[Choice]) -> None:
        self.question = question
        self.choices = tuple(choices)
        self.open = self.choices[-1]
        super().__init__(self.worded(self.open.name))

    def worded(self, option: str) -> str:
        """The message, with the option called as the caller's users know it."""
        return f"{self.question} Set {option} to one of: {listing(self.open.values, 200)}."

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.choices)


def paced(items: Iterable[Item]) -> Iterator[Item]:
    """The items of a loop that grows with the file, for as long as the work budget lasts."""
    rest = iter(items)
    for first in rest:
        work.check()
        yield first
        yield from islice(rest, 63)


def quoted(text: str) -> str:
    """Someone's text, cut short enough for a message."""
    text = "".join(c if c.isprintable() else " " for c in text)
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'


def listing(values: Iterable[str], limit: int = 6) -> str:
    """The first few of `values`, quoted."""
    items = list(values)
    more = f" and {len(items) - limit} more" if len(items) > limit else ""
    return ", ".join(map(quoted, items[:limit])) + more


def match(given: str, values: Sequence[str]) -> str | None:
    """The value that `given` names: exactly, in any case, or by words that only one value has."""
    if given in values:
        return given
    wanted = fold(given)
    equal = [v for v in values if fold(v) == wanted]
    found = equal or [v for v in values if wanted and f" {wanted} " in f" {fold(v).replace(',', ' ')} "]
    return found[0] if len(found) == 1 else None


@dataclass
class Record:
    """The user's options, and the choices, notes and warnings so far."""

    options: dict[str, str]
    choices: dict[str, Choice] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def copy(self) -> "Record":
        return Record(dict(self.options), dict(self.choices), list(self.notes), list(self.warnings))

    def ask(self, name: str, values: Iterable[str], question: str) -> Ambiguous:
        made = [choice for choice in self.choices.values() if choice.name != name]
        return Ambiguous(question, [*made, Choice(name, tuple(values), None)])

    def take(self, name: str, values: Iterable[str], taken: str) -> str:
        self.choices[name] = Choice(name, tuple(values), taken)
        return taken

    def pick(
        self,
        name: str,
        values: Iterable[str],
        default: str | None = None,
        question: str = "",
        aliases: Mapping[str, str] | None = None,
    ) -> str:
        """The user's value for an option, or else the default, or else the only value. Otherwise ask."""
        offered = list(dict.fromkeys(values))
        given = self.options.get(name)
        if given is not None:
            taken = match(given if given in offered else (aliases or {}).get(fold(given), given), offered)
            if taken is None:
                raise self.ask(name, offered, f"This file has no {name} {quoted(given)}.")
        elif default is not None or len(offered) == 1:
            taken = offered[0] if default is None else default
        else:
            raise self.ask(name, offered, question or f"This file has more than one {name}.")
        return self.take(name, offered, taken)

    def finish(self, value: dict[str, Any], summary: dict[str, float]) -> Reading:
        unused = [
            f"The {name} {quoted(given)} was not applied: the file does not tell one {name} from another."
            for name, given in self.options.items()
            if name not in self.choices
        ]
        notes, warnings = dict.fromkeys(self.notes), dict.fromkeys(self.warnings + unused)
        return Reading(value, tuple(notes), tuple(warnings), summary, tuple(self.choices.values()))
