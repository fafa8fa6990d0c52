"""Age labels, and the bands that a set of them means."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from .labels import fold

MAX_AGE = 150


class Age(NamedTuple):
    """One label. Whether a `range` includes its upper age, and which way a `dash` points, depends on its neighbours."""

    form: Literal["point", "range", "exact", "open", "under", "dash"]
    low: float
    high: float = math.inf
    step: float = 1.0


_N = r"(\d{1,4}(?:\.\d+)?)"
_MONTHS = r"(?<![a-z])(?:months?|mos?|mths?|m|monate?|mois|mes(?:es|i)?)(?![a-z])"
_FILLER = re.compile(
    r"(?<![a-z])(?:years?|yrs?|y(?! (?:mas|\+))|old|of age|aged?s?|jahren?|jahr|ans?|anos?|ann[io]|jaar|ar|lat|de|von"
    r"|from|da|alter|edad|лет|года?)(?![a-z])\.?|[歳岁세]"
)
_MORE = (
    r"\+|plus|p|(?:and|or|&|und|oder|et|ou|y|o|e|en|of|och|og|i|и) ?(?:\+|over|older|above|more|up|upwards|mehr|alter"
    r"|plus|mas|mais|piu|oltre|ouder|meer|wiecej|старше|более)|und|- ?(?:inf|w|ω|\+)|以上"
)
_TO = r"-+|to|bis|a|al|tot|till|through|_"
_FORMS = [
    (form, re.compile(pattern))
    for form, pattern in [
        ("point", _N),
        (
            "open",
            rf"{_N} ?(?:{_MORE})|(?:>=?|ge|over|above|ab|uber|plus|mas) ?{_N}|[\[(]{_N} ?[,;-] ?(?:inf|\+)? ?[\])]",
        ),
        ("exact", rf"[\[(]{_N} ?[,;-] ?{_N} ?[)\[]|\({_N} ?[,;-] ?{_N} ?\]|{_N} ?(?:{_TO})? ?(?:<|under|unter) ?{_N}"),
        ("range", rf"{_N} ?(?:{_TO}) ?{_N}|\[{_N} ?[,;-] ?{_N} ?\]"),
        ("under", rf"(?:<|lt|under|below|less than|younger than|unter|moins(?: d')?|menos|menor(?:es)?|meno di) ?{_N}"),
        ("through", rf"(?:<=|le|up to|bis|fino a) ?{_N}|{_N} ?(?:and|or|&) (?:under|less|younger|below)"),
        ("dash", rf"{_N} ?-"),
    ]
]


@lru_cache(maxsize=8192)
def parse_age(text: str) -> Age | None:
    """The age or age group that a cell names, if it names one."""
    if len(text) > 40:
        return None
    plain = re.sub(r"\\\d+$|\*+$|\.{2,}$|(?<=\S) ?\(\w\)$", "", fold(text))
    plain = re.sub(r"\b(?:one|un|um)\b(?= (?:year|an))", "1", re.sub(r"^(?:y_?|age_?)(?=lt|ge|le|\d)", "", plain))
    step = 1.0
    if re.search(_MONTHS, plain):
        if re.search(r"\d ?(?:y|an|jahr)", plain):
            mixed = re.fullmatch(rf"{_N} ?{_MONTHS} ?(?:{_TO}) ?{_N} ?[a-z]+", plain)
            return Age("range", float(mixed[1]) / 12, float(mixed[2])) if mixed else None
        plain, step = re.sub(_MONTHS, "", plain), 1 / 12
    plain = " ".join(_FILLER.sub(" ", plain).split())
    for form, pattern in _FORMS:
        if found := pattern.fullmatch(plain):
            ends = [float(number) * step for number in found.groups() if number]
            if form in ("under", "through"):
                return Age("under", 0, ends[0] + step * (form == "through"), step) if 0 < ends[0] <= MAX_AGE else None
            if ends[0] > MAX_AGE or ends[-1] < ends[0] or (form == "exact" and ends[0] == ends[1]):
                return None
            if len(ends) == 1 or ends[1] > MAX_AGE:
                return Age("open" if len(ends) == 2 else form, ends[0], step=step)  # type: ignore[arg-type]
            return Age(form, ends[0], ends[1], step)  # type: ignore[arg-type]
    return None


@lru_cache(maxsize=8192)
def parse_heading_age(text: str) -> Age | None:
    """As `parse_age`, and also column names that a program has mangled: `X0.4`, `matrix..0.10.`, `asfr_15_19`."""
    if age := parse_age(text):
        return age
    found = re.fullmatch(r"[a-z][a-z_. ]*?([\[(<]?\d.*)", fold(text))
    if not found or len(text) > 60:
        return None
    tail = re.sub(r"^(\d+)[._](\d+)\.?$", r"\1-\2", found[1])
    return parse_age(re.sub(r"^(\d+)(?:[._]+(?:inf\.?|plus)?)$", r"\1+", tail))


def spans(ages: Sequence[Age]) -> list[tuple[float, float]]:
    """The start and end of each label, read in the light of the others. An open band ends at infinity."""
    starts = sorted({age.low for age in ages})
    following = dict(zip(starts, [*starts[1:], math.inf], strict=True))
    ranges = [age for age in ages if age.form == "range"]
    grouped = {round(age.low, 6) for age in ages if age.form in ("range", "exact", "open")}
    every = {round(start, 6) for start in starts}
    touching = sum(round(age.high, 6) in grouped and age.high > age.low for age in ranges)
    result = []
    for age in ages:
        low, high = age.low, age.high
        if age.form == "range":
            if high > low and round(high, 6) in grouped:
                pass
            elif round(high / age.step, 6) % 1:
                # 0.5-0.9 ends where the next band starts.
                high = following[low] if high <= following[low] <= high + 0.11 else high
            elif high == low or round(high + age.step, 6) in every or 2 * touching < len(ranges):
                high += age.step
        elif age.form == "dash" and low == starts[0] and low > 0 and sum(a.form == "dash" for a in set(ages)) <= 2:
            low, high = 0, low + age.step
        elif age.form in ("point", "dash"):
            high = min(following[low], low + age.step) if ranges and age.form == "point" else following[low]
        result.append((round(low, 9), round(high, 9)))
    return result


def tiling(bands: Sequence[tuple[float, float]]) -> list[int]:
    """The indices, by age, of the finest bands that count nobody twice where a table has groups and subgroups."""
    kept = set(range(len(bands)))
    for outer in sorted(kept, key=lambda i: bands[i][1] - bands[i][0]):
        low, high = bands[outer]
        inner = sorted(
            (i for i in kept if i != outer and low <= bands[i][0] and bands[i][1] <= high), key=bands.__getitem__
        )
        if inner and outer in kept:
            edges = [low, *(edge for i in inner for edge in bands[i]), high]
            complete = edges[::2] == edges[1::2]
            kept -= {outer} if complete or len(inner) > 4 else set(inner)
    return sorted(kept, key=bands.__getitem__)


def midpoint_width(ages: Sequence[Age]) -> float | None:
    """The width of the bands, if plain ages look like their middles: 0.5, 1.5, ... or 17, 22, ..."""
    lows = sorted({age.low for age in ages})
    if len(lows) < 2 or any(age.form != "point" for age in ages):
        return None
    width = lows[1] - lows[0]
    even = all(math.isclose(low, lows[0] + i * width) for i, low in enumerate(lows))
    return width if even and (lows[0] % width == width / 2 or (width == 5 and lows[0] % 5 == 2)) else None
