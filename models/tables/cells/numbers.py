"""Numbers as people write them, with either decimal mark and any grouping of thousands."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import chain, filterfalse

from ..labels import fold
from .grid import Grid, paced

_FLAG = r" [bdeprsu]{1,3}| ?\*+| ?\([a-z]\)"  # a publisher's mark for an estimate or a footnote
_WRITTEN = re.compile(
    r"([+-]?|[<>≤≥]=? ?)"
    r"(\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d{1,3}(?:,\d{2,3})*,\d{3}(?:\.\d+)?|\d{1,3}(?:\.\d{3})+(?:,\d+)?"
    rf"|\d+(?:\.\d*|,\d+)?|[.,]\d+)([eE][+-]?\d{{1,3}})?( ?[%‰]|{_FLAG})?",
    re.ASCII,
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_ORDINARY = re.compile(r"\d+|0\.\d+|\d+\.(?:\d\d?|\d{4,})", re.ASCII)
_PLAIN = re.compile(rf"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{{1,3}})?)(?: ?([%‰])|{_FLAG})?")
_MISSING = {"na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "<na>", "missing", "x", "?"}
_LARGEST = 1e15  # beyond it, whole numbers are no longer exact
_OTHER = {".": ",", ",": "."}


def looks_numeric(text: str) -> bool:
    """Whether a cell is a number with any marks. A bound such as <1 is not: it may be an age."""
    return _WRITTEN.fullmatch(text) is not None and text[0] not in "<>≤≥"


def number(text: str) -> float | None:
    """The value of a cell whose decimal mark is a point."""
    found = _PLAIN.fullmatch(text)
    if not found:
        return None
    value = float(found[1]) / {"%": 100, "‰": 1000, None: 1}[found[2]]
    return value if abs(value) < _LARGEST else None


def is_missing(text: str) -> bool:
    return not fold(text).strip(" .-:*_") or fold(text) in _MISSING


def is_numeric(cells: list[str]) -> bool:
    """Whether most of the cells that are filled are numbers, judged by a few hundred of them."""
    filled = [cell for cell in cells if cell]
    given = [cell for cell in filled[:: max(1, len(filled) // 200)] if not is_missing(cell)]
    return 2 * sum(number(cell) is not None for cell in given) > len(given)


def _decimal_mark(digits: str) -> str | None:
    """The decimal mark that a number shows beyond doubt, by using it or by grouping with the other."""
    marks = [c for c in digits if c in ".,"]
    if not marks or _EITHER.fullmatch(digits):
        return None
    return _OTHER[marks[0]] if len(marks) > 1 and len(set(marks)) == 1 else marks[-1]


@dataclass(frozen=True)
class Notation:
    """How a grid writes its numbers. `doubtful` are those such as 1,234, which can be read in two ways."""

    grid: Grid
    unusual: dict[str, re.Match[str]]
    doubtful: list[str]
    shown: Counter[str]  # how many numbers show each decimal mark beyond doubt

    @classmethod
    def of(cls, grid: Grid) -> "Notation":
        texts = set(chain.from_iterable(paced(grid.rows)))
        rest = set(filterfalse(_ORDINARY.fullmatch, paced(texts)))
        unusual = {text: found for text in paced(rest) if (found := _WRITTEN.fullmatch(text))}
        shown = Counter(filter(None, (_decimal_mark(found[2]) for found in paced(unusual.values()))))
        shown += Counter({".": "".join(texts - rest).count(".")})
        return cls(grid, unusual, sorted(text for text, found in unusual.items() if _EITHER.fullmatch(found[2])), shown)

    def possible_marks(self) -> list[str]:
        """The decimal marks that the numbers leave open, the commoner first."""
        if len(self.shown) == 1 or not self.doubtful:
            return ["," if self.shown[","] > self.shown["."] else "."]
        if not self.shown and (grouping := self._mark_beside_whole_numbers()):
            return [_OTHER[grouping]]
        return [",", "."] if self.shown[","] > self.shown["."] else [".", ","]

    def _mark_beside_whole_numbers(self) -> str | None:
        """1,320 in a column with 72 groups thousands: among numbers with three decimals, that would be 72,000."""
        doubtful, marks = set(self.doubtful), set()
        for cells in map(self.grid.column, range(self.grid.width)):
            own = doubtful.intersection(cells)
            # Above the first number with a mark there may be a heading that is a number.
            if own and any(re.fullmatch(r"[1-9]\d{0,2}", cell) for cell in paced(cells[1:])):
                marks |= {"," if "," in text else "." for text in own}
        return marks.pop() if len(marks) == 1 else None

    def plain(self, text: str, decimal: str) -> str:
        """One of the unusual numbers, with a decimal point and no grouping."""
        found = self.unusual[text]
        mark = _decimal_mark(found[2]) or decimal
        digits = "".join(c for c in found[2] if c.isdigit() or c == mark).replace(",", ".")
        return found[1] + digits + (found[3] or "") + (found[4] or "")

    def plain_grid(self, decimal: str) -> Grid:
        changes = {text: plain for text in paced(self.unusual) if (plain := self.plain(text, decimal)) != text}
        if not changes:
            return self.grid
        return replace(self.grid, rows=[list(map(changes.get, row, row)) for row in paced(self.grid.rows)])
