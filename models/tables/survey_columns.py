"""Tell from their headings and contents what the columns of a serological survey hold."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ..errors import InputError
from .ages import parse_age
from .grid import Grid
from .labels import SEX, YEAR, fold, has, is_year, words
from .layout import is_age_heading, spread_headings
from .numbers import is_missing, number
from .reading import Record

_POSITIVE = r"(?:n|num|no)?(?:sero)?(?:pos|positi[vf]\w*)|reactive|immune|infected|detected|陽性"
_NEGATIVE = r"(?:n|num|no)?(?:sero)?(?:neg|negati[vf]\w*)|non ?reactive|not? (?:detected|immune)|susceptibles?|陰性"
_UNCLEAR = r"equivocal|equiv|borderline|indeterminate|inconclusive|doubtful|unknown|invalid|not (?:tested|done)"
_ROLES = {
    "birth": r"birth\w*|cohort|born|yob|dob",
    "other": r"ci|lower|upper|lcl|ucl|se|sd|id|weights?",
    "unclear": _UNCLEAR,
    "share": r"%|percent\w*|pct|prop|proportion|fraction|rate|(?:sero)?prev\w*|(?:sero)?positivity",
    "negative": _NEGATIVE,
    "positive": _POSITIVE,
    "total": r"n?tot|n?total\w*|n?tested|tests|examined|n?sampled?|samples|size|sera|denominator|trials|participants"
    r"|gesamt|getestet\w*|untersucht\w*|testes|effectif|examinad[oa]s|analizad[oa]s",
    "count": r"n|counts?|number|num|freq|frequency|anzahl",
}
_RESULTS = {
    1: rf"1(?:\.0*)?|\+|y|yes|t|true|p|ja|oui|si|wahr|vrai|{_POSITIVE}",
    0: rf"0(?:\.0*)?|-|n|no|f|false|nein|non|falsch|faux|{_NEGATIVE}",
}
FRACTION = re.compile(r"(\d{1,9}) ?/ ?(\d{1,9})(?: \(.*\))?")
_LOWER = r"1|min|agemin|lo|low|lower|from|start|l|lb|von"
_UPPER = r"2|max|agemax|hi|high|upper|up|to|end|u|ub|bis"


@lru_cache(maxsize=1024)
def result(text: str) -> int | None:
    """1 for a positive result, 0 for a negative one."""
    return next((value for value, pattern in _RESULTS.items() if re.fullmatch(pattern, fold(text))), None)


def is_unclear(text: str) -> bool:
    return is_missing(text) or has(_UNCLEAR, text)


def without_interval(heading: str) -> str:
    return re.sub(r"(?i)(?<=.)[(\[]\d\d ?% ?CI[)\]]", "", heading)


def stem(heading: str) -> str:
    """A heading without the words that give its role, which leaves the infection or sex that it is for."""
    return " ".join(re.sub(rf"(?<!\S)(?:{'|'.join(_ROLES.values())}|of|no)(?!\S)", "", words(heading)).split())


@dataclass(frozen=True)
class Columns:
    """The rows of a survey, the name of each column, and the columns that have each role."""

    grid: Grid
    body: list[int]
    names: list[str]
    age: int
    upper: int | None
    roles: dict[str, list[int]]

    def of(self, role: str) -> list[int]:
        return self.roles.get(role, [])


def _names_age(heading: str) -> bool:
    return is_age_heading(heading) or words(heading) in ("a", "mid", "midpoint", "mid point")


def _heading_row(grid: Grid) -> int | None:
    for r, row in enumerate(grid.rows[:60]):
        named = [c for c, cell in enumerate(row[:200]) if _names_age(cell)]
        below = grid.rows[r + 1 : r + 6]
        filled = sum(map(bool, row))
        if filled > 1 and 2 * sum(number(cell) is not None for cell in row) < filled:
            later = any(is_age_heading(cell) for line in below[:2] for cell in line if sum(map(bool, line)) >= filled)
            if not later and any(parse_age(line[c]) or number(line[c]) for line in below for c in named):
                return r
    return None


def _role(name: str, cells: list[str]) -> str:
    filled = [cell for cell in set(cells) if not is_missing(cell) or cell == "-"]
    name = without_interval(name)
    if has(SEX, name):
        return "sex"
    role = next((role for role, pattern in _ROLES.items() if has(pattern, name)), "")
    role = role or {"+": "positive", "-": "negative"}.get(name[-1:], "")
    if (
        role == "share"
        and filled
        and all(re.fullmatch(r"\d+( \([\d.,]+ ?%?\))?", cell) for cell in filled)
        and "(" in "".join(filled)
    ):
        # 12 (34.5) is a count with its percentage.
        return "negative" if has(_NEGATIVE, name) else "positive"
    if filled and all(map(FRACTION.fullmatch, filled)):
        return "fraction"
    if not filled or role in ("birth", "other"):
        return role or "other"
    if has(f"{YEAR}|tsur", name) and all(map(is_year, filled)):
        return "year"
    clear = [cell for cell in cells if not is_unclear(cell) or cell == "-"]
    if clear and sum(result(cell) is not None for cell in clear) >= 0.9 * len(clear):
        return role or "result"
    if 2 * sum(number(cell.split(" (")[0]) is not None for cell in clear) > len(clear):
        return "share" if any(cell.endswith("%") for cell in filled) else role or "number"
    return "label"


def _without_headings(grid: Grid, record: Record) -> Columns:
    body = [r for r, row in enumerate(grid.rows) if any(map(parse_age, row)) and sum(map(bool, row)) > 1]
    used = [c for c in range(grid.width) if any(grid.column(c, body))]
    names = [f"column {c + 1}" for c in range(grid.width)]
    headed = bool(body) and body[0] > 0 and sum(map(bool, grid.rows[body[0] - 1])) > 1
    if headed:
        names = [cell or name for cell, name in zip(grid.rows[body[0] - 1], names, strict=True)]
        ranged = [
            c
            for c in used
            if 2 * sum(number(x) is None and bool(parse_age(x)) for x in grid.column(c, body)) > len(body)
        ]
        if ranged:
            return _with_roles(grid, list(range(body[0], len(grid.rows))), names, ranged[0], None)
    elif len(used) == 2 and all(result(cell) is not None or is_unclear(cell) for cell in grid.column(used[1], body)):
        record.warnings.append("The columns have no headings, and are taken as age and result.")
        return Columns(grid, list(range(body[0], len(grid.rows))), names, used[0], None, {"result": used[1:]})
    elif len(used) == 3:
        pairs = [(number(grid.rows[r][used[1]]) or 0, number(grid.rows[r][used[2]]) or 0) for r in body]
        for order, fits in ((used[1:], all(a <= b for a, b in pairs)), (used[:0:-1], all(a >= b for a, b in pairs))):
            if fits:
                record.warnings.append(
                    f"The columns have no headings. The first is taken as age, {names[order[0]]} as the number "
                    f"positive and {names[order[1]]} as the number tested."
                )
                roles = {"positive": order[:1], "total": order[1:]}
                return Columns(grid, list(range(body[0], len(grid.rows))), names, used[0], None, roles)
    raise InputError(
        'No survey was found. Head the columns "age", "positive" and "total", or "age" and "result" for one line '
        "a person."
    )


def _with_roles(grid: Grid, body: list[int], names: list[str], age: int, upper: int | None) -> Columns:
    roles: dict[str, list[int]] = {}
    for c, name in enumerate(names):
        if c not in (age, upper) and not (is_age_heading(name) and not has(_POSITIVE, name)):
            roles.setdefault(_role(name, grid.column(c, body[:5000])), []).append(c)
    return Columns(grid, body, names, age, upper, roles)


def find_columns(grid: Grid, record: Record) -> Columns:
    top = _heading_row(grid)
    if top is None and len(grid.rows) < 30 and _heading_row(turned := grid.transposed()) is not None:
        grid, top = turned, _heading_row(turned)
    if top is None:
        return _without_headings(grid, record)
    heads = [grid.rows[top]]
    below = grid.rows[top + 1]
    if sum(map(bool, below)) > 1 and not any(number(cell) is not None or parse_age(cell) for cell in below):
        heads, top = [*heads, below], top + 1
    elif top and len({*map(fold, heads[0])} - {""}) < sum(map(bool, heads[0])):
        heads.insert(0, grid.rows[top - 1])
    names = [" ".join(filter(None, cells)) for cells in zip(*spread_headings(heads, 1), strict=True)]
    names = [name or f"column {c + 1}" for c, name in enumerate(names)]
    names = [f"{name} ({c + 1})" if name in names[:c] else name for c, name in enumerate(names)]
    body = [r for r in range(top + 1, len(grid.rows)) if grid.rows[r] not in heads]
    ages = [
        c
        for c, name in enumerate(names)
        if _names_age(name) and any(parse_age(cell) or number(cell) for cell in grid.column(c, body[:50]))
    ]
    if not ages:
        return _without_headings(grid, record)
    lower = [c for c in ages if has(_LOWER, names[c])]
    upper = [c for c in ages if has(_UPPER, names[c]) and c not in lower]
    exact = [c for c in ages if c not in lower + upper]
    if lower and upper and not any(has(r"mid\w*|mean|median", names[c]) for c in exact):
        return _with_roles(grid, body, names, lower[0], upper[0])
    # Of several age columns, the finest says most; one in years is preferred.
    age = max(
        exact or ages,
        key=lambda c: (
            not has("months?|days?|weeks?|id|code", names[c]),
            has(r"mid\w*|mean|median", names[c]),
            len(set(grid.column(c, body))),
        ),
    )
    if len(ages) > 1:
        record.notes.append(f'Ages come from the column "{names[age][:60]}".')
    return _with_roles(grid, body, names, age, None)
