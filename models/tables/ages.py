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


PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
_LONGEST_LABEL = 40
_N = r"(\d{1,4}(?:\.\d+)?)"
_UNITS = {
    unit: re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])\.?")
    for unit, pattern in {
        "months": r"m/o|months?|mos?|mths?|mnths?|m|monate?|mois|mes(?:es|i)?",
        "weeks": r"w/o|weeks?|wks?|wochen?|semaines?|semanas?",
        "days": r"days?|tage?|jours?|dias?",
    }.items()
}
_FILLER = re.compile(
    r"(?<![a-z])(?:y[/.]?o|yoa|years?|yrs?|y(?! (?:mas|\+))|old|of age|aged?s?|jahren?|jahr|ans?|anos?|ann[io]"
    r"|jaar|ar|lat|de|von|from|da|alter|edad|лет|года?)(?![a-z])\.?|[歳岁세]"
)
_MORE = (
    r"\+|plus|p|(?:and|or|&|und|oder|et|ou|y|o|e|en|of|och|og|i|и) ?(?:\+|over|older|above|more|up|upwards|mehr|alter"
    r"|plus|mas|mais|piu|oltre|ouder|meer|wiecej|старше|более)|und|- ?(?:inf|w|ω|\+)|以上"
)
_TO = r"-+|to|bis|a|al|tot|till|through|_"
_ENDLESS = r"(?:inf|\+) ?[\])]|\)"  # but "[1,]" is how R numbers a row
_FORMS = [
    (form, re.compile(pattern))
    for form, pattern in [
        ("point", _N),
        (
            "open",
            rf"{_N} ?(?:{_MORE})|(?:>=?|ge|over|above|ab|uber|plus|mas) ?{_N}|[\[(]{_N} ?[,;-] ?(?:{_ENDLESS})",
        ),
        ("exact", rf"[\[(]{_N} ?[,;-] ?{_N} ?[)\[]|\({_N} ?[,;-] ?{_N} ?\]|{_N} ?(?:{_TO})? ?(?:<|under|unter) ?{_N}"),
        ("range", rf"{_N} ?(?:{_TO}) ?{_N}|\[{_N} ?[,;-] ?{_N} ?\]"),
        ("under", rf"(?:<|lt|under|below|less than|younger than|unter|moins(?: d')?|menos|menor(?:es)?|meno di) ?{_N}"),
        ("through", rf"(?:<=|le|up to|bis|fino a) ?{_N}|{_N} ?(?:and|or|&) (?:under|less|younger|below)"),
        ("dash", rf"{_N} ?-"),
    ]
]


_GROUP_IN_TEXT = re.compile(
    r"(?<![\d.,-])(?:\d{1,3} ?(?:-|to) ?\d{1,3}(?![\d-])(?: years)?|under \d{1,2}(?![\d,])(?: years?)?"
    r"|\d{1,3}(?: years)?(?: (?:and|or) (?:over|older)|\+))",
    re.IGNORECASE,
)


def _from_form(form: str, ends: list[float], step: float) -> Age | None:
    if form in ("under", "through"):
        return Age("under", 0, ends[0] + step * (form == "through"), step) if 0 < ends[0] <= MAX_AGE else None
    if ends[0] > MAX_AGE or ends[-1] < ends[0] or (form == "exact" and ends[0] == ends[1]):
        return None
    if len(ends) == 1 or ends[1] > MAX_AGE:
        return Age("open" if len(ends) == 2 else form, ends[0], step=step)  # type: ignore[arg-type]
    return Age(form, ends[0], ends[1], step)  # type: ignore[arg-type]


def _in_two_units(plain: str, unit: str) -> Age | None:
    """`6 months to 4 years`, or `1 y 6 m`."""
    small, step = _UNITS[unit].pattern, 1 / PER_YEAR[unit]
    if found := re.fullmatch(rf"{_N} ?{small} ?(?:{_TO}) ?(<)? ?{_N} ?[a-z]+", plain):
        return _from_form("exact" if found[2] else "range", [float(found[1]) * step, float(found[3])], 1.0)
    if found := re.fullmatch(rf"{_N} ?[a-z]+,? ?{_N} ?{small}", plain):
        return _from_form("point", [float(found[1]) + float(found[2]) * step], step)
    return None


@lru_cache(maxsize=8192)
def parse_age(text: str) -> Age | None:
    """The age or age group that a cell names, if it names one."""
    if re.fullmatch(_N, text):
        return _from_form("point", [float(text)], 1.0)
    if len(text) > _LONGEST_LABEL:
        return None
    plain = re.sub(r"\\\d+$|\*+$|\.{2,}$|(?<=\S) ?\(\w\)$", "", fold(text))  # footnote marks and leaders
    plain = re.sub(r"\b(?:one|un|um)\b(?= (?:year|an))", "1", re.sub(r"^(?:y_?|age_?)(?=lt|ge|le|\d)", "", plain))
    unit = next((unit for unit, pattern in _UNITS.items() if pattern.search(plain)), "years")
    if unit != "years":
        if re.search(r"\d ?(?:y|an|jahr)", plain):
            return _in_two_units(plain, unit)
        plain = _UNITS[unit].sub("", plain)
    plain, step = " ".join(_FILLER.sub(" ", plain).split()), 1 / PER_YEAR[unit]
    for form, pattern in _FORMS:
        if found := pattern.fullmatch(plain):
            return _from_form(form, [float(number) * step for number in found.groups() if number], step)
    return None


@lru_cache(maxsize=8192)
def split_label(text: str) -> tuple[Age | None, str]:
    """The age in a longer label, and the rest of the label.

    That is a name that a program has mangled (`X0.4`, `matrix..0.10.`, `asfr_15_19`), or a phrase with one age group
    in it (`Fertility rate, women 15 to 19 years`).
    """
    if age := parse_age(text):
        return age, ""
    if found := re.fullmatch(r"([A-Za-z][A-Za-z_. ]*?)([\[(<]?\d.*)", text):
        tail = re.sub(r"^(\d+)[._](\d+)\.?$", r"\1-\2", found[2].lower())
        if age := parse_age(re.sub(r"^(\d+)(?:[._]+(?:inf\.?|plus)?)$", r"\1+", tail)):
            return age, found[1].strip("_. ")
    groups = _GROUP_IN_TEXT.findall(text)
    if len(groups) == 1 and (age := parse_age(groups[0])):
        return age, " ".join(text.replace(groups[0], "").split()).strip(" ,:-")
    return None, ""


def parse_label(text: str) -> Age | None:
    """As `parse_age`, and also an age within a longer label."""
    return split_label(text)[0]


def _range_end(age: Age, following: float, starts: set[float], *, touching: bool) -> float:
    """Where `0-4` ends: at 5, unless the file's groups are written as 0-4, 4-8."""
    if round(age.high / age.step, 6) % 1:
        return following if age.high <= following <= age.high + 0.11 else age.high  # 0.5-0.9 ends at 1
    includes_last = age.high == age.low or round(age.high + age.step, 6) in starts or not touching
    return age.high + age.step * includes_last


def spans(ages: Sequence[Age]) -> list[tuple[float, float]]:
    """The start and end of each label, read in the light of the others. An open band ends at infinity."""
    starts = sorted({age.low for age in ages})
    following = dict(zip(starts, [*starts[1:], math.inf], strict=True))
    ranges = [age for age in ages if age.form == "range"]
    grouped = {round(age.low, 6) for age in ages if age.form in ("range", "exact", "open")}
    touching = {age for age in ranges if round(age.high, 6) in grouped and age.high > age.low}
    rounded, dashes = {round(start, 6) for start in starts}, sum(age.form == "dash" for age in set(ages))
    result = []
    for age in ages:
        low, high = age.low, age.high
        if age.form == "range" and age not in touching:
            high = _range_end(age, following[low], rounded, touching=2 * len(touching) >= len(ranges))
        elif age.form == "dash" and low == starts[0] > 0 and dashes <= 2:
            low, high = 0, low + age.step  # "12-" is 12 and under
        elif age.form in ("point", "dash"):
            high = min(following[low], low + age.step) if ranges and age.form == "point" else following[low]
        result.append((round(low, 9), round(high, 9)))
    return result


def tiling(bands: Sequence[tuple[float, float]]) -> list[int]:
    """The indices, by age, of the finest bands that count nobody twice where a table has groups and subgroups."""
    most_subgroups = 4  # a band that holds more than this many others is their total, even if some are missing
    kept = set(range(len(bands)))
    for outer in sorted(kept, key=lambda i: bands[i][1] - bands[i][0]):
        low, high = bands[outer]
        inner = sorted(
            (i for i in kept if i != outer and low <= bands[i][0] and bands[i][1] <= high), key=bands.__getitem__
        )
        if inner and outer in kept:
            edges = [low, *(edge for i in inner for edge in bands[i]), high]
            complete = edges[::2] == edges[1::2]
            kept -= {outer} if complete or len(inner) > most_subgroups else set(inner)
    return sorted(kept, key=bands.__getitem__)
