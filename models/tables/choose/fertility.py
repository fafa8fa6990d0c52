"""Fertility tables: births per woman by age, as daughters per woman per year in steps."""

import math
from functools import lru_cache

import numpy as np

from ...errors import InputError
from ..ages import MAX_AGE
from ..cells.grid import Grid
from ..cells.numbers import number
from ..choices import NoTable, quoted
from ..find.facets import OTHER, Candidate
from ..find.series import Layout
from ..labels import has
from ..record import Reading, Record
from .bands import Array, Bands, per_person, read_bands
from .columns import only
from .groups import pick_sex
from .selection import (
    Selection,
    Vocabulary,
    account,
    check_strays,
    pick_population,
    pick_scale,
    pick_series,
    select,
    stated_scale,
)

BOYS_PER_GIRL = 1.05
_SCALES = (1, 100, 1000, 10_000)
_FEWEST, _MOST = 0.6, 10  # children per woman in any human population
_YOUNGEST, _OLDEST = 15, 50  # where open groups end, by the demographers' convention
_USUAL_WIDTH = 5
_TOTAL = r"tfr|total fertility|icf|isf|indicateur \w+ de fecondite|zusammengefasste"
_PHRASES = {
    OTHER: r"pasfr|percent\w*|share|distribution|proportion|cumul\w+|cpfr|ccfr|standard error|se|ci|lower|upper",
    "rate": r"asfr|asbr|n?[fm] ?x|rates?|fertility|fert|fecondit[ea]|fecundidade?|taux|ta[sx]as?|tass[oi]|\w*ziffern?"
    r"|(?:per|pour|por|je) (?:1 000|1000|100|woman)|出生率",
    "births": r"births?|naissances|\w*geborene|geburten|nacimientos",
    "exposure": r"exposures?|population|pop|women|females|frauen|femmes|mujeres",
}


@lru_cache(maxsize=4096)
def _classify(text: str) -> str | None:
    return next((measure for measure, pattern in _PHRASES.items() if has(pattern, text)), None)


_WORDS = Vocabulary(
    _classify,
    ("rate",),
    "births",
    'No column holds birth rates. Head one "ASFR", or give the columns "births" and "women".',
)


def _pick_series(chosen: Selection, record: Record) -> Candidate:
    items = chosen.readable
    if {"male", "female"} <= {item.sex for item in items}:
        sexes = pick_sex(record, (item.sex for item in items), combine=False)
        items = [item for item in items if item.sex in sexes]
    best = [item for item in items if item.measure == "rate"] or items
    # The rate of all births, beside those by birth order: ASFR, ASFR1, ASFR2.
    best = [item for item in best if all(other.quantity.startswith(item.quantity) for other in best)] or best
    sexes = [item.sex for item in items]
    others = [item for item in chosen.every if item.measure in ("rate", "births", None) and item.sex in sexes]
    question = "Several columns could hold the birth rates, perhaps for different places or groups."
    return pick_series(record, "column", best, others, question)


def _stated_total(layout: Layout, item: Candidate) -> float | None:
    """The total fertility printed with the rates, in children per woman."""
    strip = item.series.strips[0]
    values = {number(layout.grid.rows[r][strip.column]) for r, label in layout.strays.items() if has(_TOTAL, label)}
    value = only(values - {None}) or 0
    return next((value / scale for scale in _SCALES if _FEWEST <= value / scale < _MOST), None)


def _first_edge(bands: Bands, record: Record) -> float:
    start, end = bands.starts[:2]
    if start > 0 or not bands.is_open(0):
        return float(start)
    following = min(bands.ends[1] - end, _USUAL_WIDTH)
    start = _YOUNGEST if _YOUNGEST < end <= _YOUNGEST + 10 else max(0, end - following)
    record.notes.append(f"The first age group is open, and is taken to start at {start:g}.")
    return float(start)


def _usual_end(bands: Bands, starts: Array) -> float:
    if math.isfinite(bands.ends[-1]):
        return float(bands.ends[-1])
    width = starts[-1] - starts[-2]
    return float(min(max(starts[-1] + width, _OLDEST if bands.is_open(-1) and width > 1 else 0), MAX_AGE))


def _pick_end(edges: Array, rates: Array, stated: float | None, record: Record) -> float:
    """Where an open last group ends. Publishers often divide its births by the women of five years only."""
    start, end = edges[-2:]
    short = min(end, start + _USUAL_WIDTH)
    if stated:
        end = min(end, short, key=lambda age: abs(rates @ np.diff([*edges[:-1], age]) - stated))
    elif short < end and "oldest" not in record.options:
        record.warnings.append(
            f"The rate for {start:g} and over is applied up to {end:g}. If it is per woman aged {start:g} to "
            f"{short - 1:g}, set the oldest age to {short:g}."
        )
    end = record.pick_number("oldest", end, "At what age does the last group end?")
    if not start < end <= MAX_AGE:
        raise InputError(f"The last age group starts at {start:g}. Let it end after that, and by {MAX_AGE}.")
    record.notes.append(f"The last age group is taken to end at {end:g}.")
    return end


def _pick_scale(item: Candidate, values: Array, births: float, said: int | None, record: Record) -> int:
    plausible = [scale for scale in _SCALES if _FEWEST <= births / scale <= _MOST]
    # Rates that add up to exactly 1 or 100 are shares of all births, which say nothing of their level.
    if not said and any(abs(total / whole - 1) < 0.002 for total in (births, values.sum()) for whole in (1, 100)):
        record.warnings.append("The values add up to 1 or to 100. If they are shares of births, they are not rates.")
    # Unsaid, per 1,000 is by far the commonest, and per 10,000 too rare to assume.
    default = next((scale for scale in ([said] if said else [1000, 1, 100]) if scale in plausible), None)
    fits = "does not fit the unit that the file states" if said else "fits no usual unit"
    question = f"The rates from {quoted(item.quantity)} add up to {births:.4g} over a life, which {fits}."
    scale = pick_scale(record, _SCALES, default, question)
    why = "" if said == scale or "unit" in record.options else ", judging by their size"
    record.notes.append(f"The rates are taken as births per {f'{scale:,} women' if scale > 1 else 'woman'}{why}.")
    return scale


def _check_ages(item: Candidate, edges: Array, births: Array, record: Record) -> None:
    if not births.any():
        raise InputError(f"Every rate under {quoted(item.quantity)} is 0. Check the column and the year.")
    if births[(edges[1:] <= 10) | (edges[:-1] >= 60)].sum() > 0.05 * births.sum() and "column" not in record.options:
        raise NoTable(
            f"{quoted(item.quantity)} has many births under age 10 or over 60, so it does not look like fertility. "
            "Check the file, or name the column to read it all the same."
        )
    if edges[0] > 20 or edges[-1] < 40:
        record.warnings.append(f"The table covers only ages {edges[0]:g} to {edges[-1]:g}. Check that it is complete.")


def _read_rates(chosen: Selection, item: Candidate, record: Record) -> Bands:
    check_strays(chosen.layout, item, record)
    bands, used = read_bands(item, record), [item]
    counted = item.measure == "births" or "total" in record.options
    if record.pick("measure", ["rate", "births"], "births" if counted else "rate") == "births":
        used.append(pick_population(item, [other for other in chosen.every if other is not item], record))
        bands = per_person(bands, used[-1], record)
    else:
        record.notes.append(f"{quoted(item.quantity)} is read as births a year by the mother's age.")
    account(chosen.layout, used, record)
    return bands


def read_fertility(grid: Grid, record: Record, sheet: str) -> Reading:
    chosen = select(grid, sheet, _WORDS, record)
    item = _pick_series(chosen, record)
    bands = _read_rates(chosen, item, record)
    starts = np.append(_first_edge(bands, record), bands.starts[1:])
    edges = np.append(starts, min(_usual_end(bands, starts), MAX_AGE))
    births = bands.values * np.diff(edges)
    _check_ages(item, edges, births, record)
    rates = bands.values / _pick_scale(item, bands.values, births.sum(), stated_scale(item, chosen.titles), record)
    stated = _stated_total(chosen.layout, item)
    if math.isinf(bands.ends[-1]):
        edges[-1] = _pick_end(edges, rates, stated, record)
    total = float(rates @ np.diff(edges))
    if stated and abs(stated / total - 1) > 0.02:
        record.warnings.append(f"The file gives a total fertility of {stated:.3f}, but its rates give {total:.3f}.")
    if not _FEWEST <= total <= _MOST:
        record.warnings.append(f"{total:.3g} children per woman is unlike any human population. Check the unit.")
    record.notes.append(
        f"The model has one sex, so the rates are divided by {1 + BOYS_PER_GIRL:g} to give daughters per woman "
        f"({100 * BOYS_PER_GIRL:g} boys are born per 100 girls). Total fertility counts all children."
    )
    # Steps are level outside their ages, so zeros close both ends.
    steps = {0.0: 0.0} | dict(zip(edges.tolist(), [*(rates / (1 + BOYS_PER_GIRL)).tolist(), 0.0], strict=True))
    return record.finish({"kind": "steps", "at": [*steps], "values": [*steps.values()]}, {"total_fertility": total})
