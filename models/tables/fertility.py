"""Fertility tables: births per woman by age, as daughters per woman per year in steps."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .ages import MAX_AGE
from .grid import Grid
from .labels import has, is_total
from .layout import find_series
from .numbers import number
from .reading import Reading, Record, quoted
from .selection import Bands, Labelled, column_names, label, narrow, pick_scale, read_bands, stated_scale

BOYS_PER_GIRL = 1.05
_SCALES = (1, 100, 1000, 10_000)
_TOTAL = r"tfr|total fertility|icf|isf|indicateur \w+ de fecondite|zusammengefasste"
_PHRASES = {
    "other": r"pasfr|percent\w*|share|distribution|proportion|cumul\w+|cpfr|ccfr|standard error|se|ci|lower|upper",
    "rate": r"asfr|asbr|n?[fm] ?x|rates?|fertility|fert|fecondit[ea]|fecundidade?|taux|ta[sx]as?|tass[oi]|\w*ziffern?"
    r"|(?:per|pour|por|je) (?:1 000|1000|100|woman)|出生率",
    "births": r"births?|naissances|\w*geborene|geburten|nacimientos",
    "women": r"exposures?|population|pop|women|females",
}


@lru_cache(maxsize=4096)
def _classify(text: str) -> str | None:
    return next((measure for measure, pattern in _PHRASES.items() if has(pattern, text)), None)


def _stated_total(item: Labelled) -> float | None:
    """The total fertility printed with the rates, in children per woman."""
    series = item.series
    for row in series.asides:
        value = number(series.cell(row))
        if value and len(series.asides) < 12 and any(has(_TOTAL, cell) for cell in series.grid.rows[row][:12]):
            return next((value / scale for scale in _SCALES if 0.5 < value / scale < 10), None)
    return None


def _edges(bands: Bands, record: Record) -> NDArray[np.float64]:
    """The bands' starts and the last one's end, with open bands closed."""
    edges = np.append(bands.starts, bands.ends[-1])
    if edges[0] == 0 and bands.ages[0].form in ("under", "dash"):
        edges[0] = 15 if 15 < edges[1] <= 25 else max(0, edges[1] - (edges[2] - edges[1]))
        record.notes.append(f"The first age group is open, and is taken to start at {edges[0]:g}.")
    if math.isinf(edges[-1]):
        width = edges[-2] - edges[-3]
        edges[-1] = max(edges[-2] + width, 50 if bands.ages[-1].form == "open" and width > 1 else 0)
    return np.minimum(edges, MAX_AGE)


def _pick_column(items: list[Labelled], record: Record) -> tuple[Labelled, Bands]:
    rates = [item for item in items if item.measure == "rate"]
    women = next((item for item in items if item.measure == "women"), None)
    births = [item for item in items if item.measure == "births" and women]
    given = record.options.get("column")
    columns = column_names([i for i in items if i in rates or i in births or not i.measure or i.name == given])
    if not columns:
        raise InputError('No column holds birth rates. Head one "ASFR", or give the columns "births" and "women".')
    best = rates or births or list(columns.values())
    if len(best) > 1:
        # The rate of all births, beside those by birth order or by place.
        plainest = [item for item in best if all(other.name.startswith(item.name) for other in best)]
        best = [item for item in best if any(map(is_total, item.series.heads))] or plainest
    default = next(name for name, item in columns.items() if item is best[0]) if len(best) == 1 else None
    item = columns[record.pick("column", columns, default, "Several columns could hold the birth rates.")]
    bands = read_bands(item, record)
    if item in births and women:
        exposure = read_bands(women, Record({}))
        if not np.array_equal(exposure.starts, bands.starts) or exposure.values.min() < 1e-9:
            raise InputError(f"{quoted(women.name)} must be above 0 at every age that has births. Correct it.")
        bands.values[:] /= exposure.values
        record.notes.append(f"The rates are {quoted(item.name)} divided by {quoted(women.name)}, taken to be women.")
    else:
        record.notes.append(f"{quoted(item.name)} is read as births a year by the mother's age.")
    return item, bands


def read_fertility(grid: Grid, record: Record, sheet: str = "") -> Reading:
    series, titles = find_series(grid, record)
    items = [label(one, [*titles, sheet], _classify) for one in series]
    exposed = any(item.measure == "women" for item in items)
    items = narrow(items, ["rate", "births"] if exposed else ["rate"], record)
    if {"male", "female"} <= {item.sex for item in items}:
        sexes = [item.sex for item in items]
        question = "The file has rates by sex, which may be the parent's or the child's."
        sex = record.pick("sex", sexes, "both" if "both" in sexes else None, question)
        items = [item for item in items if item.sex == sex]
    item, bands = _pick_column(items, record)
    edges = _edges(bands, record)
    births = bands.values * np.diff(edges)
    if not births.any():
        raise InputError(f"Every rate under {quoted(item.name)} is 0. Check the column and the year.")
    if births[(edges[1:] <= 10) | (edges[:-1] >= 60)].sum() > 0.05 * births.sum() and "column" not in record.options:
        raise InputError(
            f"{quoted(item.name)} has many births under age 10 or over 60, so it does not look like fertility. "
            "Check the file, or name the column to read it all the same."
        )
    plausible = [scale for scale in _SCALES[:3] if 0.6 <= births.sum() / scale <= 10]
    said = stated_scale(item, titles)
    # Rates that add up to exactly 1 or 100 are shares of all births, which say nothing of their level.
    shares = any(abs(total / whole - 1) < 0.002 for total in (births.sum(), bands.values.sum()) for whole in (1, 100))
    if shares and not said:
        record.warnings.append("The values add up to 1 or to 100. If they are shares of births, they are not rates.")
    if len(plausible) == 2 and not said:
        plausible = [1000]
    default = said if said in _SCALES else plausible[0] if plausible else None
    question = f"The rates under {quoted(item.name)} add up to {births.sum():.4g}, which fits no usual unit."
    scale = pick_scale(record, _SCALES, default, question)
    why = "" if said == scale or "unit" in record.options else ", judging by their size"
    record.notes.append(f"The rates are taken as births per {f'{scale:,} women' if scale > 1 else 'woman'}{why}.")
    rates, total = bands.values / scale, float(births.sum() / scale)
    stated = _stated_total(item)
    excess = edges[-1] - edges[-2] - 5 if bands.ages[-1].form == "open" else 0
    if excess > 0 and stated:
        shorter = float(total - excess * rates[-1])
        if abs(shorter - stated) < abs(total - stated):
            edges[-1], total = edges[-1] - excess, shorter
    elif excess > 0:
        record.warnings.append(
            f"The rate for {edges[-2]:g} and over is applied up to {edges[-1]:g}. If it is per woman aged "
            f"{edges[-2]:g} to {edges[-2] + 4:g}, label it so."
        )
    if math.isinf(bands.ends[-1]):
        record.notes.append(f"The last age group is taken to end at {edges[-1]:g}.")
    if stated and abs(stated - total) > 0.02 * total:
        record.warnings.append(f"The file gives a total fertility of {stated:.3f}, but its rates give {total:.3f}.")
    if not 0.6 <= total <= 10:
        record.warnings.append(f"{total:.3g} children per woman is unlike any human population. Check the unit.")
    if edges[0] > 20 or edges[-1] < 40:
        record.warnings.append(f"The table covers only ages {edges[0]:g} to {edges[-1]:g}. Check that it is complete.")
    record.notes.append(
        f"The model has one sex, so the rates are divided by {1 + BOYS_PER_GIRL:g} to give daughters per woman "
        f"({100 * BOYS_PER_GIRL:g} boys are born per 100 girls). Total fertility counts all children."
    )
    # Steps are level outside their ages, so zeros close both ends.
    steps = {0.0: 0.0, float(edges[-1]): 0.0} | dict(
        zip(edges.tolist(), (rates / (1 + BOYS_PER_GIRL)).tolist(), strict=False)
    )
    at = sorted(steps)
    return record.finish({"kind": "steps", "at": at, "values": [steps[age] for age in at]}, {"total_fertility": total})
