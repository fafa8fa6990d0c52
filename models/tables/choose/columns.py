"""Choosing a column for a role, and the column or row of ages in particular."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..cells.grid import Grid
from ..choices import Choice, NoTable, listing, quoted
from ..find.axes import Axis, agree, find_axes
from ..find.frame import unique_names
from ..record import Record

NONE = "none"


def column_aliases(grid: Grid, names: Mapping[int, str]) -> dict[str, str]:
    return {alias: name for c, name in names.items() for alias in grid.column_aliases(c)}


def pick_column(
    record: Record, option: str, grid: Grid, names: Mapping[int, str], default: int | None, question: str = ""
) -> int:
    """One of the columns in `names`, which the user may call by its heading or its place."""
    taken = None if default is None else names[default]
    name = record.pick(option, names.values(), taken, question, column_aliases(grid, names))
    return record.propose(option, grid, next(c for c in names if names[c] == name))


def pick_optional_column(
    record: Record, option: str, grid: Grid, names: Mapping[int, str], default: int | None, without: str = NONE
) -> int | None:
    """As `pick_column`, for a role that no column need have. `without` is the name of that case."""
    if not names:
        return None
    taken = without if default is None else names[default]
    name = record.pick(option, [without, *names.values()], taken, "", column_aliases(grid, names))
    return next((record.propose(option, grid, c) for c in names if names[c] == name), None)


def pick_labels(record: Record, grid: Grid, names: Mapping[int, str]) -> list[int]:
    """The columns that the user says tell the file's tables apart, beside those that plainly do."""
    if not names:
        return []
    choice = Choice("by", (NONE, *names.values()), NONE, several=True)
    taken = record.decide(choice, aliases=column_aliases(grid, names))
    return [c for c, name in names.items() if name in taken]


def only(items: Iterable[Any]) -> Any:
    """The item, if there is just one: what the evidence singles out. Otherwise None, so that the user is asked."""
    found = list(items)
    return found[0] if len(found) == 1 else None


def pick_axis(grid: Grid, record: Record, prefer: Callable[[Axis], Any], *, survey: bool = False) -> Axis:
    """The column or row of ages. Among the best-attested ones, if they are all one axis, `prefer` ranks them."""
    axes = find_axes(grid, survey=survey)
    best = [a for a in axes if any(a.evidence) and not any(b.evidence.beats(a.evidence) for b in axes)]
    headings = unique_names(grid, {axis.index: axis.heading for axis in axes if not axis.across})
    names = {grid.row_name(axis.index) if axis.across else headings[axis.index]: axis for axis in axes}
    aliases = column_aliases(grid, headings) | {name: name for name in names}
    # Any row of small numbers could be ages. It may be named, but is not worth offering.
    offered = [name for name, axis in names.items() if not axis.across or axis.worded or any(axis.evidence)]
    if not (best or headings or "age" in record.options):
        raise NoTable('No ages were found. Head their column "Age", and write them as 0, 1-4, [5,10) or 85+.')
    taken = max(best, key=prefer) if best and all(agree(best[0], axis) for axis in best[1:]) else None
    default = next((name for name, axis in names.items() if axis is taken), None)
    rivals = [name for name, axis in names.items() if axis in best]
    question = f"Any of {listing(rivals)} could hold the ages." if rivals else "Nothing shows where the ages are."
    name = record.pick("age", offered, default, question, aliases)
    if not names[name].across:
        record.propose("age", grid, names[name].index)
    if names[name].evidence.heading < 2 or sum(axis.evidence.heading > 0 for axis in axes) > 1:
        record.notes.append(
            f"The ages are those in {name if names[name].across or not names[name].heading else quoted(name)}."
        )
    return names[name]
