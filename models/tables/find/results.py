"""What the columns of a serological survey could hold, by their headings and their cells."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ..cells.grid import paced
from ..cells.numbers import is_missing, number
from ..labels import YEAR, fold, has, is_year, sexes_of, words
from .axes import heading_strength
from .frame import Frame

NEGATIVE = r"(?:n|num|no)?(?:sero)?(?:neg|negati[vf]\w*)|non ?reactive|not? (?:detected|immune)|susceptibles?|陰性"
PERCENT = r"%|percent\w*|pct"
_POSITIVE = r"(?:n|num|no)?(?:sero)?(?:pos|positi[vf]\w*)|reactive|immune|infected|detected|陽性"
_UNCLEAR = r"equivocal|equiv|borderline|indeterminate|inconclusive|doubtful|unknown|invalid|not (?:tested|done)"
# The first role whose words a heading has is the column's.
_ROLES = {
    "birth": r"birth\w*|cohort|born|yob|dob",
    "weight": r"\w*weight\w*|\w?wg?ts?|wt\w+|\w*wgt|gewicht\w*|poids|pond\w*|pesos?|ipw|w",
    "other": r"ci|lower|upper|lcl|ucl|se|sd|id",
    "unclear": _UNCLEAR,
    "share": rf"{PERCENT}|prop|proportion|fraction|rate|(?:sero)?prev\w*|(?:sero)?positivity",
    "negative": NEGATIVE,
    "positive": _POSITIVE,
    "titre": r"tit(?:re|er|ulo)s?|m?[iu][ue] ml|m?iu|od|conc\w*|levels?|mfi|hi|hai|prnt",
    "total": r"n?tot|n?total\w*|n?tested|tests|examined|n?sampled?|samples|size|sera|denominator|trials|participants"
    r"|gesamt|getestet\w*|untersucht\w*|testes|effectif|examinad[oa]s|analizad[oa]s",
    "count": r"n|counts?|number|num|freq|frequency|anzahl",
}
_RESULTS = {
    1: rf"1(?:\.0*)?|\+|y|yes|t|true|p|ja|oui|si|wahr|vrai|{_POSITIVE}",
    0: rf"0(?:\.0*)?|-|n|no|f|false|nein|non|falsch|faux|{NEGATIVE}",
}
FRACTION = re.compile(r"(\d{1,9}) ?/ ?(\d{1,9})(?: \(.*\))?")
_TITRE = re.compile(r"([<>≤≥]?)(=?) ?(?:1 ?[:/] ?)?(.+)")
_CELLS_JUDGED = 2000


@lru_cache(maxsize=1024)
def result(text: str) -> int | None:
    """1 for a positive result, 0 for a negative one."""
    return next((value for value, pattern in _RESULTS.items() if re.fullmatch(pattern, fold(text))), None)


@lru_cache(maxsize=1024)
def is_unclear(text: str) -> bool:
    return is_missing(text) or has(_UNCLEAR, text)


@lru_cache(maxsize=8192)
def titre(text: str) -> tuple[str, float] | None:
    """A titre such as 32, 1:32 or <8: its sign of being a bound ("<", "≤", ">", "≥" or ""), and its number."""
    found = _TITRE.fullmatch(text)
    value = number(found[3]) if found else None
    if not found or value is None:
        return None
    return {"<=": "≤", ">=": "≥"}.get(found[1] + found[2], found[1]), value


def reaches(sign: str, value: float, cutoff: float) -> bool | None:
    """Whether a titre is at or above the cut-off; None for a bound that leaves it open."""
    if {"<": value > cutoff, "≤": value >= cutoff}.get(sign, bool(sign) and value < cutoff):
        return None
    return sign != "<" and value >= cutoff


def leading_number(text: str) -> float | None:
    """The 12 of "12 (34.5%)"."""
    return number(text.split(" (")[0])


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    cells: list[str]

    @cached_property
    def heading(self) -> str:
        """The name without a "(95% CI)", which does not make its numbers percentages."""
        return re.sub(r"(?i)(?<=.)[(\[]\d\d ?% ?CI[)\]]", "", self.name)

    @cached_property
    def given(self) -> list[str]:
        """A sample of the cells that say something."""
        cells = self.cells[:: max(1, len(self.cells) // _CELLS_JUDGED)]
        return [cell for cell in paced(cells) if not is_unclear(cell) or cell == "-"]

    @cached_property
    def numbers(self) -> list[float | None]:
        return [leading_number(cell) for cell in paced(self.cells)]

    @cached_property
    def has_signs(self) -> bool:
        """Whether results are written as + and -, so that a dash is no missing value."""
        return "+" in self.cells

    @property
    def stem(self) -> str:
        """The heading without the words that give its role, which leaves the infection or sex that it is for."""
        return " ".join(re.sub(rf"(?<!\S)(?:{'|'.join(_ROLES.values())}|of|no)(?!\S)", "", words(self.name)).split())

    @cached_property
    def content(self) -> str:
        """What most of the cells are: a fraction, result, number, titre, label, or nothing."""
        given = self.given
        if not given:
            return "nothing"
        if all(FRACTION.fullmatch(cell) or cell == "-" for cell in given) and any(
            c[:2] not in ("1/", "-") for c in given
        ):
            return "fraction"
        if sum(result(cell) is not None for cell in given) >= 0.9 * len(given):
            return "result"
        bounds = sum(number(cell) is None and titre(cell) is not None for cell in given)
        if 2 * (bounds + sum(leading_number(cell) is not None for cell in given)) > len(given):
            return "titre" if bounds > len(given) / 20 else "number"
        return "label"

    @cached_property
    def role(self) -> str:
        """What the heading and the cells together say that the column holds."""
        if len(labels := set(self.given)) <= 9 and sexes_of(self.name, labels):
            return "sex"
        named = next((role for role, pattern in _ROLES.items() if has(pattern, self.heading)), "")
        named = named or {"+": "positive", "-": "negative"}.get(self.heading[-1:], "")
        if self.content == "nothing" or named in ("birth", "other") or (heading_strength(self.name) == 2 and not named):
            return named if named == "birth" else "other"
        if has(f"{YEAR}|tsur", self.name) and all(map(is_year, labels)):
            return "year"
        if self.content in ("fraction", "label") or (self.content == "titre" and not named):
            return self.content
        if named == "share" and any("(" in cell for cell in labels) and all(map(_is_count_with_share, labels)):
            return "negative" if has(NEGATIVE, self.name) else "positive"
        return "share" if any(cell.endswith("%") for cell in labels) else named or self.content

    def measures(self, total: "Column | None") -> list[str]:
        """The ways in which the cells can be read, given the column of the numbers tested."""
        if self.content in ("fraction", "titre") or (self.role == "titre" and self.content != "result"):
            return ["fraction" if self.content == "fraction" else "titre"]
        values = [value for value in self.numbers if value is not None]
        if (self.role == "share" and has(PERCENT, self.heading)) or any(cell.endswith("%") for cell in self.given):
            return ["percent"]
        whole = sum(value % 1 == 0 for value in values)
        if self.role != "share" and (not total or 2 * whole >= len(values)):
            return ["count"] if total or self.role in ("positive", "negative") else ["titre"]
        pairs = zip(self.numbers, total.numbers, strict=True) if total else []
        countable = whole == len(values) and all(found <= tested for found, tested in pairs if found and tested)
        return ["count"] * countable + ["proportion" if max(values, default=0) <= 1 else "percent"]


def _is_count_with_share(cell: str) -> bool:
    return re.fullmatch(r"\d+( \([\d.,]+ ?%?\))?", cell) is not None


def columns_of(frame: Frame, apart: list[int]) -> list[Column]:
    return [Column(c, name, frame.columns[c]) for c, name in frame.names.items() if c not in apart]


def partners(column: Column, others: list[Column]) -> list[Column]:
    """Those of `others` that belong with a column: by a word that their headings share, or by having none."""
    others = [other for other in others if other is not column]
    return [o for o in others if o.stem == column.stem] or [o for o in others if not o.stem] or others


def adds_up(total: Column, parts: list[Column]) -> bool:
    rows = zip(total.numbers, *(part.numbers for part in parts), strict=True)
    return all(whole == sum(filter(None, pieces)) for whole, *pieces in rows if whole is not None)


def gives_share(found: Column, total: Column, share: Column) -> bool:
    """Whether one column is the other two's quotient, as a proportion or in percent, to within its rounding."""
    rows = [
        (p, n, s) for p, n, s in zip(found.numbers, total.numbers, share.numbers, strict=True) if n and s is not None
    ]
    return any(
        bool(rows) and all(p is not None and abs(p / n - s / scale) <= 0.0051 for p, n, s in rows) for scale in (1, 100)
    )
