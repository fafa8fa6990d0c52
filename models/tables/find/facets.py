"""What the labels of each series say: its year, its sex, what it measures, and the group that it is for.

A label is judged with the others of its column or row. Alone, MX and SE are a death rate and a standard error; among
NO and DK they are countries.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ..cells.grid import paced
from ..cells.numbers import number
from ..labels import (
    PLACE,
    YEAR,
    has,
    is_total,
    is_year,
    sex_in,
    sexes_of,
    without_sex,
    without_total,
    without_year,
    year_in,
)
from .frame import by_row, count_distinct
from .series import Facet, Series

UNSTATED = "not stated"
OTHER = "other"  # the measure of numbers that are known to be of no use
Classifier = Callable[[str], str | None]
Labels = dict[Facet, list[str]]  # for each facet, the label of every series
Key = TypeVar("Key")

_VALUE = r"values?|val|obsvalue|estimate|numeric|rates?|wert|valeur|valor|valore"
_JOINED = Facet("heading", -1)


@dataclass(frozen=True)
class Candidate:
    """A series, and what its labels say. `measure` is None where they do not say what its numbers are."""

    series: Series
    quantity: str  # the name of its column or indicator, whatever the year and the sex
    measure: str | None
    year: str
    sex: str
    group: str

    @property
    def texts(self) -> list[str]:
        return [text for text in self.series.labels.values() if text]

    def place_names(self) -> list[str]:
        return [name for strip in self.series.strips for name in strip.grid.column_aliases(strip.column)]


def _year_rank(facet: Facet, labels: Collection[str]) -> int:
    """How surely a facet gives the year, from 3 down to 0 for not at all."""
    if not any(map(year_in, labels)) or has(rf"id|code|index|updated?|modified|{PLACE}", facet.name):
        return 0
    if has(YEAR, facet.name):
        return 3
    if all(map(is_year, labels)):
        return 2
    return int(facet.kind != "key" or any(" " in label and year_in(label) for label in labels))


def _take_years(labels: Labels, count: int) -> list[str | None]:
    """The year of each series, which is taken out of the label that gave it."""
    years: list[str | None] = [None] * count
    ranks = {facet: _year_rank(facet, set(texts) - {""}) for facet, texts in labels.items()}
    for facet in sorted(filter(ranks.__getitem__, ranks), key=ranks.__getitem__, reverse=True):
        found = {text: (year_in(text), without_year(text)) for text in paced(set(labels[facet]))}
        for i, text in enumerate(labels[facet]):
            if found[text][0] and years[i] is None:
                years[i], labels[facet][i] = found[text]
    return years


def _sexes_in(facet: Facet, labels: set[str]) -> dict[str, tuple[str, str]]:
    """For each label of a facet that names a sex: that sex, and the rest of the label."""
    whole = sexes_of(facet.name, labels) if facet.kind == "key" or facet.name else None
    if whole is not None:
        return {label: (sex, "") for label, sex in whole.items()}
    if has(PLACE, facet.name):
        return {}
    named = {label: sex for label in paced(labels) if (sex := sex_in(label))}
    if not {"male", "female"} <= set(named.values()) or facet.kind == "key":
        named = {label: sex for label, sex in named.items() if len(label) > 1}  # a lone letter is some other code
    result = {label: (sex, without_sex(label)) for label, sex in named.items()}
    if {"male", "female"} & set(named.values()):
        rests = {rest for _, rest in result.values()}
        totals = {label: without_total(label) for label in labels if is_total(label)}
        result |= {label: ("both", rest) for label, rest in totals.items() if rest in rests}
    return result


def _take_sexes(labels: Labels, count: int) -> list[str | None]:
    """The sex of each series, which is taken out of the labels that give it. Words are trusted before codes."""
    sexes: list[str | None] = [None] * count
    found = {facet: _sexes_in(facet, set(texts) - {""}) for facet, texts in labels.items()}
    named = {facet: {sex for sex, _ in each.values()} & {"male", "female", "both"} for facet, each in found.items()}
    for facet in sorted(found, key=lambda facet: -len(named[facet])):
        for i, text in enumerate(labels[facet]):
            if text in found[facet]:
                sex, labels[facet][i] = found[facet][text]
                sexes[i] = sexes[i] or sex
    return sexes


def _measures_in(facet: Facet, labels: set[str], classify: Classifier) -> dict[str, str | None]:
    """What each label of a facet says its numbers are, with codes for places left out."""
    if has(rf"{PLACE}|code", facet.name) and not has("indicator|series|measure", facet.name):
        return {}
    codes = [label for label in labels if re.fullmatch(r"[A-Za-z][A-WYZa-wyz]", label)]  # symbols end in x
    coded = len(codes) >= (1 if facet.kind == "key" or "".join(codes).isupper() else 2)
    return {label: None if coded and len(label) == 2 else classify(label) for label in paced(labels)}


def _measure_facet(labels: Labels, classify: Classifier, usable: Collection[str]) -> tuple[Facet | None, dict]:
    """The facet that names the most measures, one of them of use, and the measure of each of its labels."""
    found = {facet: _measures_in(facet, set(texts), classify) for facet, texts in labels.items()}
    counts = {facet: set(each.values()) - {None} for facet, each in found.items()}
    useful = [facet for facet in found if counts[facet] & set(usable)]
    # Headings that name only what is of no use still say so.
    useful = useful or [facet for facet in found if counts[facet] and facet.kind == "heading"]
    best = max(useful, key=lambda facet: len(counts[facet]), default=None)
    return best, found[best] if best else {}


def _spelled(plain: list[str], spelled: list[str]) -> list[str]:
    """Labels without their year and sex, but as the file has them wherever that merges none."""
    sources = Counter(name for name, _ in set(zip(plain, spelled, strict=True)))
    return [text if name and sources[name] == 1 else name for name, text in zip(plain, spelled, strict=True)]


def _quantities(
    series: Sequence[Series], spelled: Labels, labels: Labels, classify: Classifier, usable: Collection[str]
) -> list[tuple[str, str | None]]:
    """The name and the measure of each series. The facets that give them are taken out of `labels`."""
    levels = sorted((facet for facet in labels if facet.kind == "heading"), key=lambda facet: -facet.position)

    def joined(source: Labels) -> list[str]:
        return [" ".join(filter(None, texts)) for texts in zip(*map(source.__getitem__, levels), strict=True)]

    if len(levels) > 1:  # Headings broken over several rows only make sense joined up.
        spelled, labels[_JOINED] = spelled | {_JOINED: joined(spelled)}, joined(labels)
    facet, measures = _measure_facet(spelled, classify, usable)
    lowest = next((level for level in reversed(levels) if any(labels[level])), None)
    names = [""] * len(series)
    found: list[str | None] = [measures.get(text) for text in spelled[facet]] if facet else [None] * len(series)
    if source := facet or lowest:
        names = _spelled(labels.pop(source), spelled[source])
        names = [
            name or text * bool(measure) for name, text, measure in zip(names, spelled[source], found, strict=True)
        ]
    for level in [*(levels if facet == _JOINED else []), _JOINED]:
        labels.pop(level, None)
    # Beside a column headed "value", the other numbers in its rows are codes and limits.
    if lowest and (not facet or facet.kind != "heading") and any(has(_VALUE, text) for text in set(spelled[lowest])):
        labels.pop(lowest, None)
        for i, heading in enumerate(spelled[lowest]):
            if not has(_VALUE, heading):
                names[i], found[i] = heading, OTHER
    headless = not levels and not series[0].strips[0].grid.turned
    places = [one.strips[0].grid.column_name(one.strips[0].column) if headless else "values" for one in series]
    return [(name or place, measure) for name, place, measure in zip(names, places, found, strict=True)]


def group_names(labels: Mapping[Key, list[str]], headings: Mapping[Key, str], cells: Sequence[Hashable]) -> list[str]:
    """A name for each table, from the fewest labels that tell apart those in the same cell. Words come before codes."""

    def coded(key: Key) -> tuple[bool, bool, bool, bool]:
        texts = set(labels[key]) - {""}
        digits = all(re.search(r"\d", text) and " " not in text for text in texts)
        short = all(len(text) <= 3 for text in texts)
        return all(number(text) is not None for text in texts), digits, short, not has(PLACE, headings[key])

    used: list[list[str]] = []
    told = len(set(cells))
    for key in sorted(labels, key=coded):
        count = count_distinct(cells, *used, labels[key])
        # Places that share no year are still not one series.
        apart = has(PLACE, headings[key]) and count_distinct(*used, labels[key]) > count_distinct(*used)
        if count > told or apart:
            used, told = [*used, labels[key]], count
    rows = by_row(used, len(cells))
    names = {row: ", ".join(text.rstrip(":") for text in row if text) or UNSTATED for row in paced(set(rows))}
    return [names[row] for row in rows]


def _only(found: set[str | None]) -> str:
    stated = [each for each in found if each]
    return stated[0] if len(stated) == 1 else UNSTATED


def describe(
    series: Sequence[Series], titles: Sequence[str], classify: Classifier, usable: Collection[str]
) -> list[Candidate]:
    """The series as candidates. `classify` gives the measure that a label names, and `usable` are those of use."""
    facets = dict.fromkeys(facet for one in paced(series) for facet in one.labels)
    spelled = {facet: [one.labels.get(facet, "") for one in series] for facet in facets}
    labels = {facet: list(texts) for facet, texts in spelled.items()}
    titled_year = _only({*map(year_in, titles)})
    titled_sex = _only({*map(sex_in, titles)})
    years = [year or titled_year for year in _take_years(labels, len(series))]
    sexes = [sex or titled_sex for sex in _take_sexes(labels, len(series))]
    quantities = _quantities(series, spelled, labels, classify, usable)
    cells = list(zip(quantities, years, sexes, strict=True))
    groups = group_names(labels, {facet: facet.name for facet in labels}, cells)
    return [
        Candidate(one, quantity, measure, year, sex, group)
        for one, ((quantity, measure), year, sex), group in zip(series, cells, groups, strict=True)
    ]
