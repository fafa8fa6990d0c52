"""Narrow the series of a file down to one group, year and sex, and read its bands."""

import datetime
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..numerics import work
from .ages import Age, midpoint_width, spans, tiling
from .labels import SEX, YEAR, fold, has, is_total, is_year, scale_in, sex_coded, sex_in, without_sex_and_year, year_in
from .layout import Series, is_age_heading
from .numbers import is_missing, number
from .reading import Record, listing, paced, quoted

MAX_AGES = 498  # A schedule has 500 points, and fertility needs a zero at each end.
UNSTATED = "not stated"
_PROJECTED = r"project\w+|forecasts?|medium|prognose"
_PLACE = r"place|country|location|region|state|province|county|city|area|geo|entity|land|pays|pais"


@dataclass(frozen=True)
class Labelled:
    """A series and what its labels say. `measure` is None where they do not say what the numbers are."""

    series: Series
    name: str
    measure: str | None
    year: str
    sex: str
    rest: dict[str, str]
    titles: Sequence[str]

    @property
    def labels(self) -> list[str]:
        return [text for text in (*self.series.heads, *self.series.keys.values()) if text]


@dataclass(frozen=True)
class Bands:
    """Values by age band, in order of age. The last band ends at infinity unless its label closes it."""

    starts: NDArray[np.float64]
    ends: NDArray[np.float64]
    values: NDArray[np.float64]
    ages: list[Age]
    places: list[str]


def _first(found: Iterable[str | None]) -> str | None:
    return next((item for item in found if item), None)


def label(series: Series, titles: Sequence[str], classify: Callable[[str], str | None]) -> Labelled:
    work.check()
    heads = [text for text in series.heads if text]
    keys = {name: text for name, text in series.keys.items() if text}
    texts = [*heads, *keys.values()]
    # Headings broken over several rows only make sense joined up.
    name = _first(text for text in [*texts, " ".join(reversed(heads))] if classify(text))
    dated = {
        name: text for name, text in keys.items() if is_year(text) and not has("id|code|index|updated?|modified", name)
    }
    headed = [text for name, text in dated.items() if has(YEAR, name)]
    worded = [text for text in texts if number(text) is None]
    year = _first(map(year_in, [*headed, *filter(is_year, heads), *dated.values(), *worded]))
    coded = sorted((sex_coded(text) for name, text in keys.items() if has(SEX, name)), key=str.isdigit)
    worded = [text for text in keys.values() if len(text) > 1 and not is_total(text)]
    # Outside a column headed as the sex, a lone letter is more likely some other code.
    brief = [text for text in keys.values() if len(text) > 1 or text in "MFmf"]
    sex = _first([*coded, *map(sex_in, heads), *map(sex_in, worded), *map(sex_in, brief)])
    plain = [text for text in reversed(heads) if without_sex_and_year(text) and not is_age_heading(text)]
    rest = dict(keys) | {f"#head{i}": text for i, text in enumerate(series.heads) if text and name}
    rest = {facet: text for facet, text in rest.items() if text != name}
    rest |= {
        facet: "" if is_year(text) else text.replace(year, "").strip()
        for facet, text in rest.items()
        if year and year_in(text) == year
    }
    stated_sexes, stated_years = ({*map(find, titles)} - {None} for find in (sex_in, year_in))
    plain = [without_sex_and_year(text) if sex_in(text) or year_in(text) else text for text in plain]
    return Labelled(
        series,
        name
        or " ".join(text for text in plain if not sex_in(text))
        or _first(text for text in heads if is_total(text))
        or ("values" if heads or series.grid.turned else f"column {series.column + 1}"),
        classify(name) if name else None,
        year or (_first(stated_years) if len(stated_years) == 1 else None) or UNSTATED,
        sex or (_first(stated_sexes) if len(stated_sexes) == 1 else None) or UNSTATED,
        rest,
        titles,
    )


def group_names(labels: Sequence[dict[str, str]], cells: Sequence[object]) -> list[str]:
    """A name for each table from the fewest labels that tell apart those in the same cell. Words come before codes."""
    facets = list(dict.fromkeys(facet for item in labels for facet in item))
    columns = {facet: [item.get(facet, "") for item in labels] for facet in facets}

    def coded(facet: str) -> tuple[bool, bool]:
        texts = set(columns[facet]) - {""}
        return all(number(text) is not None for text in texts), all(len(text) <= 3 for text in texts)

    used: list[list[str]] = []
    told = len(set(cells))
    for facet in sorted(facets, key=coded):
        count = len(set(zip(cells, *used, columns[facet], strict=True)))
        # Places that share no year are still not one series.
        apart = has(_PLACE, facet) and len(set(zip(*used, columns[facet], strict=True))) > max(
            len(set(zip(*used, strict=True))), 1
        )
        if count > told or apart:
            used, told = [*used, columns[facet]], count
    return [
        ", ".join(filter(None, (column[i].rstrip(":") for column in used))) or UNSTATED
        for i in paced(range(len(labels)))
    ]


def pick_group(names: Sequence[str], record: Record) -> str:
    offered = list(dict.fromkeys(names))
    if len(offered) == 1:
        return offered[0]
    whole = [name for name in offered if all(is_total(part) for part in name.split(", "))]
    question = "The file holds several tables, for different places or groups."
    taken = record.pick("group", offered, whole[0] if len(whole) == 1 else None, question)
    record.notes.append(f"Of the {len(offered)} groups in the file, {quoted(taken)} was read.")
    return taken


def latest(years: Iterable[str]) -> str | None:
    """The last of the years or periods that is over."""
    now = datetime.date.today().year
    past = [year for year in years if year[-4:].isdigit() and int(year[-4:]) < now]
    return max(past, key=lambda year: (year[-4:], year), default=None)


def doubt_year(
    taken: str, years: Collection[str], record: Record, marked: Collection[str] = (), titles: Iterable[str] = ()
) -> None:
    """Warn if the year read is a projection, or may be one. `marked` are the years that the file calls projections."""
    name = "the table" if taken == UNSTATED else taken
    if taken in marked:
        record.warnings.append(f"The file marks {name} as a projection.")
    elif taken != UNSTATED and not latest([taken]):
        record.warnings.append(f"{taken} is not over, so its numbers are a projection.")
    elif taken in (UNSTATED, latest(set(years) - set(marked))):
        if any(year != UNSTATED and not latest([year]) and year not in marked for year in years):
            record.warnings.append(f"The file runs into the future, so {name} may be a projection too.")
        elif not marked and any(has(_PROJECTED, title) for title in titles):
            record.warnings.append(f"The file's title speaks of projections, so {name} may be one.")


def pick_year(years: Iterable[str], record: Record, projected: Collection[str] = (), titles: Iterable[str] = ()) -> str:
    offered = sorted(set(years))
    if offered == [UNSTATED]:
        doubt_year(UNSTATED, offered, record, projected, titles)
        return UNSTATED
    given = record.options.get("year")
    aliases = {}
    if given and (wanted := year_in(given)):
        within = [year for year in offered if year[:4] <= wanted[:4] and wanted[-4:] <= year[-4:] != UNSTATED[-4:]]
        starting = [year for year in within if year[:4] == wanted]
        aliases[fold(given)] = wanted if wanted in offered else _only(within) or _only(starting) or wanted
    default = latest(set(offered) - set(projected))
    taken = record.pick("year", offered, default, "Every year in the file is a projection.", aliases)
    if len(offered) > 1:
        why = "" if given else ", the latest that is past and not marked as a projection"
        record.notes.append(f"Of {offered[0]} to {offered[-1]}, the year read is {taken}{why}.")
    doubt_year(taken, offered, record, projected, titles)
    return taken


def _only(items: Sequence[str]) -> str | None:
    return items[0] if len(items) == 1 else None


def sex_aliases(record: Record) -> dict[str, str]:
    given = record.options.get("sex", "")
    return {fold(given): sex_coded(given)}


def narrow(items: list[Labelled], usable: Sequence[str], record: Record) -> list[Labelled]:
    """The series of one group and one year; those of unknown measure only if none is `usable`."""
    wanted = fold(record.options.get("column", ""))
    if any(item.measure in usable for item in items):
        items = [item for item in items if item.measure or fold(item.name) == wanted]
    else:
        items = [item for item in items if not item.measure or fold(item.name) == wanted]
    items = [item for item in paced(items) if any(number(item.series.cell(r)) is not None for r in item.series.rows)]
    if not items:
        return []
    # A column may be headed by nothing but its year or sex.
    for option, find in (("year", year_in), ("sex", sex_in)):
        if wanted and find(wanted) and option not in record.options and all(fold(i.name) != wanted for i in items):
            record.options[option] = record.options.pop("column")
            break
    names = group_names([item.rest for item in items], [(item.name, item.year, item.sex) for item in items])
    main = [name for name, item in zip(names, items, strict=True) if item.measure in (*usable, None)]
    group = pick_group(main or names, record)
    items = [item for item, name in zip(items, names, strict=True) if name == group]
    readable = [item for item in items if item.measure in (*usable, None)] or items
    projected = {item.year for item in paced(readable) if any(has(_PROJECTED, text) for text in item.labels)}
    year = pick_year((item.year for item in readable), record, projected, readable[0].titles)
    sexes = {item.sex for item in readable if item.year == year}
    if len(sexes) == 1 and sexes < {item.sex for item in readable} and "both" not in sexes:
        record.warnings.append(f"For {year} the file has only one sex, {quoted(sexes.pop())}. Other years have more.")
    return [item for item in items if item.year == year]


def column_names(items: Sequence[Labelled]) -> dict[str, Labelled]:
    """The series by name, with their positions added to names that repeat."""
    result: dict[str, Labelled] = {}
    for item in items:
        repeated = item.name in result
        result[f"{item.name} ({item.series.column + 1})" if repeated else item.name] = item
    return result


def stated_scale(item: Labelled, titles: Sequence[str]) -> int | None:
    """The number of people that the labels, or else the titles, say the rates are per."""
    if any(item.series.cell(row).endswith(("%", "‰")) for row in item.series.rows):
        return 1
    for texts in (item.labels, titles):
        scales = {scale for text in texts if (scale := scale_in(text))}
        if scales:
            return scales.pop() if len(scales) == 1 else None
    return None


def pick_scale(record: Record, scales: Sequence[int], default: int | None, question: str) -> int:
    names = {f"per-{scale}": scale for scale in scales}
    aliases = {form.format(scale): name for name, scale in names.items() for form in ("{}", "per {}", "per {:,}")}
    aliases |= {"percent": "per-100", "per-woman": "per-1", "per-person": "per-1"}
    return names[record.pick("unit", names, f"per-{default}" if default else None, question, aliases)]


def read_bands(item: Labelled, record: Record) -> Bands:
    """The numbers of a series, checked, in bands that neither overlap nor leave a gap."""
    series, grid = item.series, item.series.grid
    found: dict[Age, tuple[float, int]] = {}
    for row in paced(series.rows):
        age, text = series.age(row), series.cell(row)
        if age is None:
            continue
        value = math.nan if is_missing(text) else number(text)
        if value is None or value < 0:
            raise InputError(
                f"In {grid.where(row)}, {quoted(text)} under {quoted(item.name)} is "
                f"{'not a number' if value is None else 'negative'}. Correct it."
            )
        if age in found and found[age][0] != value and not (math.isnan(value) and math.isnan(found[age][0])):
            raise InputError(
                f"Age {age.low:g} has two values, in {grid.where(found[age][1])} and {grid.where(row)}. Remove one, "
                "or add a column (year, sex or place) that tells the tables apart."
            )
        found[age] = (value, row)
    if len(found) > MAX_AGES:
        raise InputError(f"The table has {len(found)} ages, and may have at most {MAX_AGES}. Use wider bands.")
    ages = list(found)
    edges = spans(ages)
    if width := midpoint_width(ages):
        shift = 2.0 if width == 5 and ages[0].low % 5 == 2 else width / 2
        edges = [(age.low - shift, age.low - shift + width) for age in ages]
        record.notes.append(f"The ages are taken as the middles of {width:g}-year bands.")
    order = tiling(edges)
    if dropped := [grid.rows[found[age][1]][series.age_column] for i, age in enumerate(ages) if i not in order]:
        record.notes.append(f"Left out age groups that overlap others: {listing(dropped)}.")
    filled = [i for i, index in enumerate(order) if not math.isnan(found[ages[index]][0])]
    if len(filled) < 2:
        raise InputError(f"{quoted(item.name)} has numbers for fewer than two ages. Give a table by age.")
    if blank := order[: filled[0]] + order[filled[-1] + 1 :]:
        record.notes.append(f"Left out ages with no value: {listing(f'{ages[i].low:g}' for i in blank)}.")
    order = order[filled[0] : filled[-1] + 1]
    places = [grid.where(found[ages[i]][1]) for i in order]
    starts, ends = np.array([edges[i] for i in order], dtype=float).T
    values = np.array([found[ages[i]][0] for i in order])
    for i in range(len(order) - 1):
        if math.isnan(values[i]):
            raise InputError(f"In {places[i]}, age {starts[i]:g} has no value under {quoted(item.name)}. Fill it in.")
        if ends[i] != starts[i + 1]:
            fault = "leave a gap" if ends[i] < starts[i + 1] else "overlap"
            raise InputError(f"The age groups in {places[i]} and {places[i + 1]} {fault}. Add or correct the group.")
    widths = np.diff(starts)
    for i in range(1, len(widths) - 1):
        if widths[i - 1] == widths[i + 1] < widths[i] and ages[order[i]].form == "point":
            raise InputError(f"Age {starts[i] + widths[i - 1]:g} is missing after {places[i]}. Add it.")
    return Bands(starts, ends, values, [ages[i] for i in order], places)
