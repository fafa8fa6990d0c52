"""Numbers as people write them, with either decimal mark and any grouping of thousands."""

import math
import re
from collections import Counter

from .labels import fold
from .reading import Record, paced, quoted

_WRITTEN = re.compile(
    r"([+-]?)(\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d{1,3}(?:,\d{2,3})*,\d{3}(?:\.\d+)?|\d{1,3}(?:\.\d{3})+(?:,\d+)?"
    r"|\d+(?:\.\d*|,\d+)?|[.,]\d+)([eE][+-]?\d{1,3})?( ?[%‰]| [bdeprsu]{1,3}| ?\*+| ?\([a-z]\))?",
    re.ASCII,
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)(?: ?([%‰])| [bdeprsu]{1,3}| ?\*+| ?\([a-z]\))?")
_MISSING = {"na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "<na>", "missing", "x", "?"}
_MARKS = {"point": ".", "comma": ","}


def looks_numeric(text: str) -> bool:
    return _WRITTEN.fullmatch(text) is not None


def number(text: str) -> float | None:
    """The value of a cell that `normalise` has been over."""
    found = _PLAIN.fullmatch(text)
    if not found:
        return None
    value = float(found[1]) / {"%": 100, "‰": 1000, None: 1}[found[2]]
    return value if math.isfinite(value) and abs(value) < 1e15 else None


def is_missing(text: str) -> bool:
    return not fold(text).strip(" .-:*_") or fold(text) in _MISSING


def _decimal_mark(digits: str) -> str | None:
    """The decimal mark that a number shows beyond doubt, by using it or by grouping with the other."""
    marks = [c for c in digits if c in ".,"]
    if not marks or _EITHER.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "." if marks[0] == "," else ","
    return marks[-1]


def normalise(texts: set[str], record: Record, *, counts: bool) -> dict[str, str]:
    """For each number among `texts`, the same with a decimal point and no grouping.

    1,234 can be read in two ways. The other numbers of the file decide; where they cannot, it is a choice.
    """
    found = {text: match for text in paced(texts) if (match := _WRITTEN.fullmatch(text))}
    marks = {text: _decimal_mark(match[2]) for text, match in paced(found.items())}
    votes = Counter(mark for mark in marks.values() if mark)
    doubtful = sorted(text for text, match in paced(found.items()) if _EITHER.fullmatch(match[2]))
    decimal = "," if votes[","] > votes["."] else "."
    if doubtful and (len(votes) != 1 or "decimal" in record.options):
        if not votes:
            grouped = counts or any(re.fullmatch(r"10{0,2}[.,]000", text) for text in doubtful)
            decimal = "," if ("," in doubtful[0]) != grouped else "."
        name = record.pick(
            "decimal", _MARKS, "point" if decimal == "." else "comma", aliases={".": "point", ",": "comma"}
        )
        decimal = _MARKS[name]
        meant = doubtful[0].replace("," if decimal == "." else ".", "").replace(",", ".")
        record.notes.append(f"The decimal mark is taken to be a {name}, so {quoted(doubtful[0])} is {meant}.")
    elif decimal == ",":
        record.notes.append("The decimal mark is a comma.")
    result = {}
    for text, match in paced(found.items()):
        mark = marks[text] or decimal
        digits = re.sub(rf"[^\d{mark}]", "", match[2]).replace(",", ".")
        result[text] = match[1] + digits + (match[3] or "") + (match[4] or "")
    return result
