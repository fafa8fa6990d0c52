"""Life tables: death rates, probabilities of dying or survivors, as a force of mortality in steps."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .grid import Grid
from .labels import has, without_sex_and_year
from .layout import find_series
from .reading import Reading, Record, match, quoted
from .selection import (
    UNSTATED,
    Bands,
    Labelled,
    column_names,
    label,
    narrow,
    pick_scale,
    read_bands,
    sex_aliases,
    stated_scale,
)

Array = NDArray[np.float64]
Steps = tuple[Array, Array]

MAX_RATE = 50.0
_SCALES = (1, 100, 1000, 10_000, 100_000)
_MEANINGS = {
    "mx": "death rates (mx)",
    "qx": "probabilities of dying within each band (qx)",
    "lx": "survivors to the start of each band (lx)",
    "px": "probabilities of surviving each band (px)",
    "deaths": "deaths, divided by the population at risk",
}
_PHRASES = {
    "other": r"margin of error|standard error|se|ci|lower|upper|person years|survival ratio|stationary",
    "ex": r"expectation|expectancy|lifeexp|lebenserwartung|esperance|esperan[zc]a|speranza|levensverwachting|平均余命",
    "px": r"probability of surviv\w+|survival probabilit\w+|probsurv|uberlebenswahrscheinlichkeit",
    "qx": r"probabilit\w+ (?:of |de |di )?(?:dying|death|deces|morte)|(?:death|mortality) prob\w*"
    r"|prob ?(?:of )?(?:death|dying)|quotients?"
    r"|sterbewahrscheinlichkeit\w*|probabilidade?s? de m\w+|riesgo de muerte|sterftekans|dodsrisk\w*|死亡率",
    "mx": r"(?:death|mortality) ?rates?|force of mortality|hazard|asmr|asdr|mu|sterbe(?:rate|ziffer)\w*"
    r"|ta(?:ux|sa|xa)s? de mortali\w+",
    "lx": r"survivors?|survivorship|surviving|alive|number of lives|uberlebende|survivants|survie|supervivientes"
    r"|sobreviv\w+|sopravviventi|生存数",
    "deaths": r"deaths|sterbefalle|deces|defunciones",
    "exposure": r"exposures?|population|pop|bevolkerung|poblacion",
}


@lru_cache(maxsize=4096)
def _classify(text: str) -> str | None:
    """What a heading says its numbers are. Symbols count for more than words."""
    if has("margin of error|standard error|ci", text):
        return "other"
    plain = without_sex_and_year(text)
    symbol = re.search(r"(?:^|\s)(?:n ?)?([mqlpedtas]) ?x[mf]?(?:\s|$)", plain) or re.fullmatch(r"([mql])", plain)
    if symbol and text not in ("M", "m"):
        person_years = symbol[1] == "l" and (re.search(r"L[_( ]*x", text) or has("person years", text))
        return symbol[1] + "x" if symbol[1] in "mqlpe" and not person_years else "other"
    return next((measure for measure, pattern in _PHRASES.items() if has(pattern, text)), None)


def life_expectancy(starts: Array, rates: Array) -> float:
    """At birth, with each rate holding until the next age and the last for ever (or to 150, if it is 0)."""
    edges = np.append(0.0, starts[1:])
    widths = np.append(np.diff(edges), math.inf if rates[-1] > 1e-9 else max(0.0, 150 - edges[-1]))
    alive = np.exp(-np.append(0.0, np.cumsum(rates[:-1] * widths[:-1])))
    lived = np.where(rates > 1e-9, -np.expm1(-rates * widths) / np.maximum(rates, 1e-9), widths)
    return float(alive @ lived)


def _steps(bands: Bands, measure: str, scale: int) -> tuple[Array, Array, bool]:
    """Ages and rates, and whether the table gives the rate of its last age."""
    starts, values = bands.starts, bands.values / scale
    if measure in ("mx", "deaths"):
        if values.max() > MAX_RATE:
            place = bands.places[int(values.argmax())]
            raise InputError(f"In {place} the death rate is above {MAX_RATE:g} a year. Check the unit and the column.")
        return starts, values, bool(values[-1] > 0 or not values.any())
    widths = np.diff(starts)
    last = bands.ends[-1] - starts[-1]
    widths = np.append(widths, widths[-1] if math.isinf(last) else last)
    if measure == "lx":
        if values[0] == 0 or (np.diff(values) > 0).any():
            place = bands.places[int(np.argmax(np.diff(values) > 0)) + 1]
            raise InputError(f"The survivors must fall with age, and do not in {place}. Check it and the decimal mark.")
        alive = values[values > 0]
        surviving = np.append(alive[1:] / alive[:-1], 0.0)
    else:
        if values.max() > 1:
            place = bands.places[int(np.argmax(values > 1))]
            raise InputError(f"In {place} the probability is above 1. Correct it, or check the unit and the column.")
        surviving = values if measure == "px" else 1 - values
    count = int(np.argmax(surviving == 0)) + 1 if (surviving == 0).any() else len(surviving)
    if count < 2:
        raise InputError(f"Nobody survives the first age, in {bands.places[0]}. Check the unit and the column.")
    rates = -np.log(np.maximum(surviving[:count], 1e-300)) / widths[:count]
    known = surviving[count - 1] > 0 and bands.ages[count - 1].form != "open"
    return starts[:count], np.minimum(rates, MAX_RATE) + 0.0, bool(known)


def _likely_scale(bands: Bands, measure: str) -> int | None:
    """The unit in which the numbers are human mortality, where only one is."""
    expectancies, plausible = {}, []
    for scale in _SCALES:
        with suppress(InputError):
            starts, rates, known = _steps(bands, measure, scale)
            if not known:
                rates = np.append(rates[:-1], rates[-2])
            expectancies[scale] = life_expectancy(starts, rates)
            old = int(np.searchsorted(starts[:-1], 80, side="right")) - 1
            # Human mortality is near 0.08 at 80, and changes by 8% a year of age.
            usual = 0.08 * math.exp(0.08 * (starts[old] - 80))
            if starts[old] >= 60 and 15 < expectancies[scale] < 100 and usual / 3 < rates[old] < usual * 3:
                plausible.append(scale)
    if expectancies.get(1, 0) > 15 or np.median(bands.values) < 0.3:
        return 1
    return plausible[0] if len(plausible) == 1 else None


def _sibling(items: Sequence[Labelled], measure: str, age: float) -> float | None:
    """Another column's value at an age, if it has one."""
    for item in items:
        if item.measure == measure:
            with suppress(InputError):
                bands = read_bands(item, Record({}))
                return next((float(value) for value in bands.values[bands.starts == age]), None)
    return None


def _guess_measure(item: Labelled, bands: Bands, titles: Sequence[str], record: Record) -> str:
    titled = {measure for title in titles if (measure := _classify(title)) in ("mx", "qx", "lx")}
    values = bands.values
    default = None
    if (np.diff(values) <= 0).all() and values[0] in (1, 100, 1000, 1e4, 1e5, 1e6, 1e7):
        default = "lx"
    elif values[-1] == 1 == values.max():
        default = "qx"
    elif len(titled) == 1:
        default = titled.pop()
    question = (
        f"Nothing says whether the numbers under {quoted(item.name)} are death rates (mx), probabilities of dying (qx) "
        "or survivors (lx)."
    )
    return record.pick("measure", ["mx", "qx", "lx", "px"], default, question)


def _per_exposure(bands: Bands, items: Sequence[Labelled]) -> Bands:
    exposure = next((read_bands(item, Record({})) for item in items if item.measure == "exposure"), None)
    if exposure is None or not np.array_equal(exposure.starts, bands.starts) or exposure.values.min() < 1e-9:
        raise InputError("Deaths need a population above 0 at every age. Add it, or give a column mx, qx or lx.")
    return replace(bands, values=bands.values / exposure.values)


def _read(item: Labelled, items: Sequence[Labelled], titles: Sequence[str], record: Record) -> Steps:
    bands = read_bands(item, record)
    measure = item.measure if item.measure in _MEANINGS and "measure" not in record.options else None
    measure = measure or _guess_measure(item, bands, titles, record)
    record.notes.append(f"{quoted(item.name)} is read as {_MEANINGS[measure]}; mortality is constant within each band.")
    scale = 1
    if measure == "deaths":
        bands = _per_exposure(bands, items)
    elif measure != "lx":
        # A title's "per 100,000" is often the number born, so it counts only where the numbers are too large.
        likely = _likely_scale(bands, measure)
        default = stated_scale(item, [] if likely == 1 else titles) or likely
        if default is None and bands.values.max() <= 1:
            default = 1
        scale = pick_scale(record, _SCALES, default, f"The unit of {quoted(item.name)} is not clear from the file.")
        if scale > 1:
            record.notes.append(f"The values are taken as per {scale:,} people.")
    starts, rates, known = _steps(bands, measure, scale)
    if not known:
        remaining = _sibling(items, "ex", starts[-1])
        if remaining:
            rates[-1], source = min(1 / remaining, MAX_RATE), "1 over the life expectancy that the file gives there"
        else:
            previous = float(rates[:-1][rates[:-1] > 0][-1]) if rates[:-1].any() else 0.0
            # Mortality rises by about 9% a year of age; those in an open band live about 1/rate more years.
            ahead = (starts[-1] - starts[-2]) / 2 + 1 / (previous + 0.2)
            rates[-1] = min(previous * math.exp(0.09 * min(ahead, 15)), MAX_RATE)
            source = "extrapolated from the band before at 9% a year of age"
        record.notes.append(f"The table gives no rate from age {starts[-1]:g}; the one used is {source}.")
    else:
        record.notes.append(f"The rate at age {starts[-1]:g} holds for all older ages.")
    if starts[0] > 0:
        record.warnings.append(
            f"The table starts at age {starts[0]:g}. Its first rate is used for all younger ages, so the life "
            "expectancy shown is not the real one at birth."
        )
    if starts[-1] < 70:
        record.warnings.append(f"The table stops at age {starts[-1]:g}. Check that it is complete.")
    stated, computed = _sibling(items, "ex", 0), life_expectancy(starts, rates)
    if stated and abs(stated - computed) > 0.5:
        record.warnings.append(
            f"The file gives a life expectancy of {stated:.2f}, but {quoted(item.name)} gives {computed:.2f}. "
            "Check the column and the unit."
        )
    return starts, rates


def _fits(item: Labelled) -> bool:
    """False for a column that only shares a symbol with its measure, as the actuaries' M(x) and L(x) do."""
    with suppress(InputError):
        values = read_bands(item, Record({})).values
        falling = bool((np.diff(values) <= 0).all())
        if item.measure == "mx":
            return not (falling and values[0] > MAX_RATE)
        if item.measure == "lx":
            return falling
    return True


def _read_sex(items: list[Labelled], titles: Sequence[str], record: Record) -> Steps:
    """The mortality in the best column of one sex, or in the one asked for."""
    order = [measure for measure in _MEANINGS if measure != "deaths" or any(i.measure == "exposure" for i in items)]
    known = sorted((i for i in items if i.measure in order), key=lambda i: (not _fits(i), order.index(i.measure or "")))
    given = record.options.get("column")
    columns = column_names(known + [i for i in items if i.measure is None or (i.name == given and i not in known)])
    aliases = {item.measure or "": name for name, item in reversed(columns.items())}
    aliases |= {item.name.lower(): name for name, item in columns.items()} if given not in aliases else {}
    if given and not known and given.lower() in _MEANINGS and not match(given, list(columns)):
        record.options.setdefault("measure", record.options.pop("column").lower())
    if not columns:
        raise InputError("No column holds death rates, probabilities of dying or survivors. Head one mx, qx or lx.")
    rivals = [item for item in known if item.measure == known[0].measure != "lx" and _fits(item)]
    default = next(iter(columns)) if known and len(rivals) < 2 else None
    name = record.pick("column", columns, default, "Several columns could hold the mortality.", aliases)
    return _read(columns[name], items, titles, record)


def read_life_table(grid: Grid, record: Record, sheet: str = "") -> Reading:
    series, titles = find_series(grid, record)
    items = [label(one, [*titles, sheet], _classify) for one in series]
    exposed = any(item.measure == "exposure" for item in items)
    items = narrow(items, [measure for measure in _MEANINGS if exposed or measure != "deaths"], record)
    if not items:
        raise InputError("No column holds death rates, probabilities of dying or survivors. Head one mx, qx or lx.")
    sexes = list(dict.fromkeys(item.sex for item in items if item.measure not in ("other", "ex", "exposure"))) or [
        items[0].sex
    ]
    taken = sexes
    if sexes != [UNSTATED]:
        if "both" not in sexes and {"male", "female"} <= set(sexes):
            offered = ["both", *(sex for sex in sexes)]
        else:
            offered = sexes
        sex = record.pick("sex", offered, "both" if "both" in offered else None, aliases=sex_aliases(record))
        taken = [sex] if sex in sexes else ["female", "male"]
        record.notes.append(
            "The file has no table for both sexes, so the plain mean of the female and male rates is used."
            if len(taken) == 2
            else f"The table read is for {'both sexes' if sex == 'both' else f'the sex {quoted(sex)}'}."
        )
    tables = []
    given = record.options.get("column")
    for sex in taken:
        own = [item for item in items if item.sex == sex]
        if given and len(taken) == 2 and "column" in record.options:
            # "qx male" stands for "qx female" too.
            twin = [item.name for item in own if item.name == given]
            twin = twin or [item.name for item in own if item.measure and item.measure == _classify(given)]
            record.options["column"] = twin[0] if len(twin) == 1 else given
        tables.append(_read_sex(own, titles, record))
    starts = np.unique(np.concatenate([ages for ages, _ in tables]))[:500]
    held = [rates[np.maximum(np.searchsorted(ages, starts, side="right") - 1, 0)] for ages, rates in tables]
    rates = np.mean(held, axis=0)
    expectancy = life_expectancy(starts, rates)
    if not 20 <= expectancy <= 95:
        record.warnings.append(
            f"A life expectancy of {expectancy:.3g} years is unlike any human population's. Check the column and unit."
        )
    return record.finish(
        {"kind": "steps", "at": starts.tolist(), "values": rates.tolist()}, {"life_expectancy": expectancy}
    )
