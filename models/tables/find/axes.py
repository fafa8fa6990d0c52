"""The columns and rows that could hold a table's ages, each with the evidence for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..ages import Age, parse_age, parse_label
from ..cells.grid import Grid, paced
from ..cells.numbers import number
from ..labels import AGE, has, is_year, words

Parser = Callable[[str], Age | None]

LOWER = r"1|min|agemin|minimum|lo|low|lower|from|start|begin|l|lb|von"
UPPER = r"2|max|agemax|maximum|hi|high|upper|up|to|end|stop|u|ub|bis"
MIDDLE = r"mid\w*|mean|median"
_GROUP = r"groups?|grp|gr|cat|category|class|band|code|agegr\w*|agecat\w*"
# With any other word, as in "mother_age", a heading may be about someone or something else.
_PLAIN_WORDS = (
    rf"{AGE}|{LOWER}|{UPPER}|{MIDDLE}|{_GROUP}|in|of|d|de|years?|yrs?|y|months?|mo|weeks?|days?|x|n|exact|completed"
    r"|range|interval|point|at|sampl\w+|test\w*|ans|jahren?|anos"
)
_ROWS_SEARCHED, _COLUMNS_SEARCHED, _CELLS_JUDGED = 60, 60, 300
_USUAL_WIDTHS = (1, 4, 5, 10)


class Evidence(NamedTuple):
    """Independent reasons to take a line for the ages. One line beats another only if it is as good on each."""

    heading: int = 0  # 2 for "Age group", 1 for "mother_age" or "x"
    labelled: bool = False  # ages such as 0-4, or a heading that leaves no doubt
    shaped: bool = False  # any of the above, or numbers that step as ages do

    def beats(self, other: "Evidence") -> bool:
        return self != other and all(mine >= theirs for mine, theirs in zip(self, other, strict=True))


@dataclass(frozen=True)
class Axis:
    """A column of the grid with ages in it, or a row if `across`. They begin at the cell `start`."""

    index: int
    across: bool
    heading: str
    start: int
    parse: Parser
    ages: list[Age | None]  # of a sample of the cells, which is the same for every column
    worded: bool
    evidence: Evidence

    @property
    def distinct(self) -> int:
        return len(set(self.ages) - {None})


@lru_cache(maxsize=8192)
def heading_strength(text: str) -> int:
    """2 if a heading says "age" and no more, 1 if it may mean the age, and otherwise 0."""
    plain = words(text)
    if has(AGE, text) and len(plain.split()) <= 8:
        return 2 if all(has(_PLAIN_WORDS, word) for word in plain.split()) else 1
    return int(
        text == "a" or plain in ("x", "x x n", "x to x n", "mid", "midpoint", "mid point", "start", "from", "begin")
    )


def is_age_heading(text: str) -> bool:
    return heading_strength(text) > 0 and text != "a"


@lru_cache(maxsize=8192)
def parse_any_age(text: str) -> Age | None:
    """As `parse_age`, and also any number, since a survey's ages may be in days."""
    value = number(text)
    return parse_age(text) if value is None else Age("point", value) if value >= 0 else None


def _schedule_parser(cells: Sequence[str], *, across: bool) -> Parser:
    """Longer labels count only where ages do not stand alone, or an "Apgar score 0-3" would be one."""
    alone = {cell for cell in cells if parse_age(cell) and number(cell) is None}
    within = {parse_label(cell) for cell in set(cells) if number(cell) is None} - {None}
    # Down a column, plain numbers within labels are codes; across, "X0" is how R writes the age 0.
    labelled = len(alone) < 3 and len({age for age in within if age and (across or age.form != "point")}) > len(alone)
    return parse_label if labelled else parse_age


def _heading(cells: Sequence[str], parse: Parser, beside: Sequence[int]) -> tuple[str, int]:
    """The heading over the ages, and where they begin. A lone cell is a title, unless it plainly says "age"."""
    found = [
        (strength, -i)
        for i, cell in enumerate(cells[:_ROWS_SEARCHED])
        if (strength := heading_strength(cell)) and (beside[i] or strength == 2)
        # "Age1" is a heading over plain numbers, and an age among others like it.
        if any(map(parse, cells[i + 1 : i + 7])) and (not parse(cell) or number(cells[i + 1]) is not None)
    ]
    if found:
        return cells[-max(found)[1]], 1 - max(found)[1]
    first = next((i for i, cell in enumerate(cells) if parse(cell)), 0)
    return (cells[first - 1] if first and beside[first - 1] else ""), 0


def _steps_as_ages(lows: Sequence[float]) -> bool:
    steps = [b - a in _USUAL_WIDTHS for a, b in pairwise(lows)]
    return len(lows) >= 4 and lows[0] <= 20 and sum(steps) >= 0.8 * len(steps)


def _evidence(heading: str, labels: list[str], ages: list[Age], *, dense: bool, survey: bool) -> Evidence:
    lows = sorted({age.low for age in ages})
    strength = heading_strength(heading)
    numbering = lows == list(range(1, len(lows) + 1)) and all(age.form == "point" for age in ages)
    if numbering and (not strength or has(_GROUP, heading)):
        return Evidence()  # row names, V1 and V2, or codes for age groups
    if 2 * sum(number(label) is None for label in labels) > len(labels):
        return Evidence(strength, True, True) if dense or len(lows) > 2 or strength else Evidence()
    if all(map(is_year, labels)) or not (dense or strength == 2):
        return Evidence()
    whole = sum(2 * low % 1 == 0 for low in lows) >= 0.7 * len(lows)
    ordered = sum(a.low < b.low for a, b in pairwise(ages)) >= 0.8 * (len(ages) - 1)
    about_ages = has(rf"span|width|length|int|age\w*span|ageint|mean|median|id|expect\w+|rates?|{UPPER}", heading)
    if strength and (survey or (not about_ages and (whole or (ordered and strength == 2)))):
        return Evidence(strength, strength == 2, True)
    return Evidence(shaped=whole and _steps_as_ages(lows) and not about_ages)


def _axis(cells: Sequence[str], beside: Sequence[int], index: int, *, across: bool, survey: bool) -> Axis | None:
    parse = parse_any_age if survey else _schedule_parser(cells, across=across)
    heading, start = _heading(cells, parse, beside)
    parsed = [parse(cell) if i >= start and beside[i] else None for i, cell in enumerate(cells)]
    found = {i: age for i, age in enumerate(parsed) if age}
    if len(set(found.values())) < (1 if survey else 2):
        return None
    labels = [cells[i] for i in found]
    dense = len(found) >= 0.6 * sum(map(bool, cells[min(found) : max(found) + 1]))
    evidence = _evidence(heading, labels, list(found.values()), dense=dense, survey=survey)
    worded = 2 * sum(number(label) is None for label in labels) > len(labels)
    return Axis(index, across, heading, start, parse, parsed, worded, evidence)


def find_axes(grid: Grid, *, survey: bool = False) -> list[Axis]:
    """Every line with ages in it, columns first. A survey's ages may be any numbers, in any order."""
    rows = grid.rows
    sample = rows[:_CELLS_JUDGED] + rows[_CELLS_JUDGED :: max(1, len(rows) // _CELLS_JUDGED)]
    beside = [len(row) - row.count("") - 1 for row in sample]
    columns = [[row[c] for row in sample] for c in range(grid.width)]
    searched = [c for c, cells in enumerate(columns) if c < _COLUMNS_SEARCHED or any(map(is_age_heading, cells[:9]))]
    down = [axis for c in paced(searched) if (axis := _axis(columns[c], beside, c, across=False, survey=survey))]
    if survey and down and not down[0].index and not any(axis.heading or any(axis.evidence) for axis in down):
        first = [age.low for age in down[0].ages if age]
        if first != list(
            range(1, len(first) + 1)
        ):  # With no headings at all, the ages come first, if row names do not.
            down[0] = replace(down[0], evidence=Evidence(shaped=True))
    # A row that has the heading of a column of ages holds the other columns' headings, even if they are 1, 2, 3.
    headings = {axis.start - 1 for axis in down if axis.evidence.heading}
    filled = [len(cells) - cells.count("") - 1 for cells in columns]
    across = [
        replace(axis, evidence=Evidence()) if r in headings else axis
        for r, row in enumerate(paced(rows[:_ROWS_SEARCHED]))
        if (axis := _axis(row[:_CELLS_JUDGED], filled, r, across=True, survey=survey))
    ]
    # Of rows with the same evidence, the fullest speaks for the rest, which are its repeats or its subgroups.
    fullest = {axis.evidence: axis for axis in sorted(across, key=lambda axis: (axis.distinct, -axis.index))}
    return down + [axis if axis is fullest[axis.evidence] else replace(axis, evidence=Evidence()) for axis in across]


def agree(one: Axis, other: Axis) -> bool:
    """Whether two columns are one axis: the same rows in the same order of age, or two panels of one table."""
    if one.across or other.across:
        return False
    if one.heading and repeats(other.heading, one.heading):
        return True
    pairs = sorted((a.low, b.low) for a, b in zip(one.ages, other.ages, strict=True) if a and b)
    return bool(pairs) and all(a[1] <= b[1] for a, b in pairwise(pairs))


def repeats(heading: str, first: str) -> bool:
    """Whether a heading is `first` again, perhaps numbered by a program as `age.1` or `age...4` is."""
    rest = heading.casefold().removeprefix(first.casefold())
    return not rest or (len(rest) < len(heading) and rest[0] == "." and rest.lstrip(".").isdigit())
