"""Life tables: death rates, probabilities of dying or survivors, as a force of mortality in steps."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ...errors import InputError
from ..cells.grid import Grid
from ..choices import Choice, quoted
from ..find.facets import OTHER, UNSTATED, Candidate
from ..labels import has, without_sex, without_year, words
from ..record import Reading, Record
from .bands import Bands, peek, per_person, read_bands
from .columns import only
from .groups import pick_sex
from .mortality import AGEING, MAX_RATE, Steps, mean_of, to_steps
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

_SCALES = (1, 100, 1000, 10_000, 100_000)
_HUMAN_EXPECTANCY = (15, 100)
_WHOLE_LIFE = 70  # a table that stops before this age is probably not complete
_EXPECTANCY_SLACK = 0.5  # years; publishers close their tables in different ways
# In the order in which they are preferred.
_MEANINGS = {
    "mx": "death rates (mx)",
    "qx": "probabilities of dying (qx)",
    "lx": "survivors to the start of each band (lx)",
    "px": "probabilities of surviving (px)",
    "deaths": "numbers of deaths",
}
_PHRASES = {
    OTHER: r"se|lower|upper|person years|survival ratio|stationary",
    "ex": r"expectation|expectancy|lifeexp|lebenserwartung|esperance|esperan[zc]a|speranza|levensverwachting|平均余命",
    "px": r"probability of surviv\w+|survival probabilit\w+|probsurv|uberlebenswahrscheinlichkeit",
    "qx": r"probabilit\w+ (?:of |de |di )?(?:dying|death|deces|morte)|(?:death|mortality) prob\w*"
    r"|prob ?(?:of )?(?:death|dying)|(?:risk|chance) of (?:death|dying)|quotients?"
    r"|sterbewahrscheinlichkeit\w*|probabilidade?s? de m\w+|riesgo de muerte|sterftekans|dodsrisk\w*|死亡率",
    "mx": r"(?:death|mortality) ?rates?|force of mortality|hazard|asmr|asdr|mu|sterbe(?:rate|ziffer)\w*"
    r"|ta(?:ux|sa|xa)s? de mortali\w+",
    "lx": r"survivors?|survivorship|surviving|alive|number of lives|uberlebende|survivants|survie|supervivientes"
    r"|sobreviv\w+|sopravviventi|生存数",
    "deaths": r"deaths|sterbefalle|deces|defunciones",
    "exposure": r"exposures?|population|pop|bevolkerung|poblacion",
}
_YEARLY = r"annual\w*|yearly|(?:per|a|one|1|single|next|each) year|per annum|1 qx|annuel\w*|anual\w*|einjahrig\w*"


@lru_cache(maxsize=4096)
def _classify(text: str) -> str | None:
    """What a heading says its numbers are. Symbols count for more than words."""
    if has("margin of error|standard error|ci", text):
        return OTHER
    plain = words(without_sex(without_year(text)))
    symbol = re.search(r"(?:^|\s)(?:n ?)?([mqlpedtas]) ?x(?:\s|$)", plain) or re.fullmatch(r"([ql])", plain)
    if symbol:
        person_years = symbol[1] == "l" and (re.search(r"L[_( ]*x", text) or has("person years", text))
        return symbol[1] + "x" if symbol[1] in "mqlpe" and not person_years else OTHER
    return next((measure for measure, pattern in _PHRASES.items() if has(pattern, text)), None)


_WORDS = Vocabulary(
    _classify,
    ("mx", "qx", "lx", "px"),
    "deaths",
    "No column holds death rates, probabilities of dying or survivors. Head one mx, qx or lx.",
)


def _falls(bands: Bands) -> bool:
    return bool((np.diff(bands.values) <= 0).all())


def _is_what_it_says(item: Candidate, record: Record) -> bool:
    """False for a column that only shares a symbol with its measure, as the actuaries' M(x) and L(x) do."""
    bands = peek(item, record) if item.measure in ("mx", "lx") else None
    return not bands or (_falls(bands) if item.measure == "lx" else not (_falls(bands) and bands.values[0] > MAX_RATE))


def _pick_series(chosen: Selection, sex: str, record: Record) -> Candidate:
    items = [item for item in chosen.readable if item.sex == sex]
    sound = [item for item in items if _is_what_it_says(item, record)] or items
    first = next((measure for measure in _MEANINGS if any(item.measure == measure for item in sound)), None)
    best = [item for item in sound if item.measure == first] or sound
    others = [item for item in chosen.every if item.sex == sex and item.measure in (*_MEANINGS, None)]
    question = "Several columns could hold the mortality, perhaps for different places or groups."
    return pick_series(record, "column", best, others, question)


def _pick_measure(item: Candidate, bands: Bands, titles: Sequence[str], record: Record) -> str:
    values = bands.values
    if item.measure in _MEANINGS:
        default = item.measure
    elif "total" in record.options:
        default = "deaths"
    elif _falls(bands) and values[0] in (1, 100, 1000, 1e4, 1e5, 1e6, 1e7):
        default = "lx"
    elif values[-1] == 1 == values.max():
        default = "qx"
    else:
        default = only({measure for title in titles if (measure := _classify(title)) in ("mx", "qx", "lx")})
    question = (
        f"Nothing says whether the numbers under {quoted(item.quantity)} are death rates (mx), probabilities of dying "
        "(qx) or survivors (lx)."
    )
    return record.pick("measure", _MEANINGS, default, question)


def _pick_period(item: Candidate, bands: Bands, measure: str, titles: Sequence[str], record: Record) -> bool:
    """Whether probabilities are for one year, and not for the whole of their band."""
    if measure not in ("qx", "px") or np.diff(bands.starts).max() <= 1:
        return False
    texts = [*item.texts, *(title for title in titles if _classify(title) == measure)]
    # Over the whole of an open band everybody dies, so any other number there is for a year.
    certain = bands.values[-1] in (0, *_SCALES) or not bands.is_open(-1)
    default = "year" if any(has(_YEARLY, text) for text in texts) else "band" if certain else None
    question = f"The probabilities under {quoted(item.quantity)} may be for one year, or for the whole of each band."
    period = record.pick("per", ["band", "year"], default, question)
    record.notes.append(f"Each probability is for {'one year' if period == 'year' else 'the whole of its band'}.")
    return period == "year"


def _likely_scale(bands: Bands, measure: str, *, yearly: bool) -> int | None:
    """The unit in which the numbers are human mortality, where only one is."""
    tables = {}
    for scale in _SCALES:
        with suppress(InputError):
            tables[scale] = to_steps(bands, measure, scale, yearly=yearly)
    shortest, longest = _HUMAN_EXPECTANCY
    lives = {scale: table.life_expectancy() for scale, table in tables.items()}
    # Numbers that are mostly this small are per person, even if one of them is at fault.
    if lives.get(1, 0) > shortest or np.median(bands.values) < 0.3:
        return 1
    return only(scale for scale, table in tables.items() if lives[scale] < longest and table.ages_like_people())


def _pick_scale(item: Candidate, bands: Bands, likely: int | None, titles: Sequence[str], record: Record) -> int:
    # A title's "per 100,000" is often the number born, so it counts only where the numbers are too large.
    default = stated_scale(item, [] if likely == 1 else titles) or likely or (1 if bands.values.max() <= 1 else None)
    scale = pick_scale(record, _SCALES, default, f"The unit of {quoted(item.quantity)} is not clear from the file.")
    if scale > 1:
        record.notes.append(f"The values are taken as per {scale:,} people.")
    return scale


def _close(steps: Steps, expectancies: dict[float, float], record: Record) -> Steps:
    """The table with a rate for its last age."""
    age = steps.starts[-1]
    if steps.closed:
        record.notes.append(f"The rate at age {age:g} holds for all older ages.")
        return steps
    if remaining := expectancies.get(age):
        rate, source = min(1 / remaining, MAX_RATE), "1 over the life expectancy that the file gives there"
    else:
        rate, source = steps.extrapolated(), f"extrapolated from the band before at {AGEING:.0%} a year of age"
    record.notes.append(f"The table gives no rate from age {age:g}; the one used is {source}.")
    return Steps(steps.starts, np.append(steps.rates[:-1], rate))


def _check(steps: Steps, item: Candidate, stated: float | None, record: Record) -> None:
    first, last, expectancy = steps.starts[0], steps.starts[-1], steps.life_expectancy()
    if not _HUMAN_EXPECTANCY[0] <= expectancy <= _HUMAN_EXPECTANCY[1]:
        finding = f"A life expectancy of {expectancy:.3g} years is unlike any human population's."
        doubted = next(name for name in ("per", "unit", "measure") if name in record.choices)
        if first == 0 and last >= _WHOLE_LIFE and not {"per", "unit", doubted} & set(record.options):
            choice = Choice(doubted, record.choices[doubted].values, None)
            raise record.ask(choice, f"{finding} It comes from {quoted(item.quantity)}, so say what that holds.")
        record.warnings.append(f"{finding} Check the column and the unit.")
    if first > 0:
        record.warnings.append(
            f"The table starts at age {first:g}. Its first rate is used for all younger ages, so the life "
            "expectancy shown is not the real one at birth."
        )
    if last < _WHOLE_LIFE:
        record.warnings.append(f"The table stops at age {last:g}. Check that it is complete.")
    if stated and abs(stated - expectancy) > _EXPECTANCY_SLACK:
        record.warnings.append(
            f"The file gives a life expectancy of {stated:.2f}, but {quoted(item.quantity)} gives {expectancy:.2f}. "
            "Check the column and the unit."
        )


def _read_sex(chosen: Selection, sex: str, record: Record) -> tuple[Steps, list[Candidate]]:
    """The mortality of one sex, and the series that it rests on."""
    item = _pick_series(chosen, sex, record)
    check_strays(chosen.layout, item, record)
    bands, used = read_bands(item, record), [item]
    measure = _pick_measure(item, bands, chosen.titles, record)
    record.notes.append(f"{quoted(item.quantity)} is read as {_MEANINGS[measure]}; mortality is constant in each band.")
    if measure == "deaths":
        used.append(pick_population(item, chosen.beside(item), record))
        bands = per_person(bands, used[-1], record)
    yearly, scale = _pick_period(item, bands, measure, chosen.titles, record), 1
    if measure != "lx":
        likely = _likely_scale(bands, measure, yearly=yearly)
        scale = _pick_scale(item, bands, likely, chosen.titles, record)
    ex = next((peek(other, record) for other in chosen.beside(item) if other.measure == "ex"), None)
    expectancies = dict(zip(ex.starts, ex.values, strict=True)) if ex else {}
    steps = _close(to_steps(bands, measure, scale, yearly=yearly), expectancies, record)
    _check(steps, item, expectancies.get(0), record)
    return steps, used


def read_life_table(grid: Grid, record: Record, sheet: str) -> Reading:
    chosen = select(grid, sheet, _WORDS, record)
    sexes = pick_sex(record, (item.sex for item in chosen.readable), combine=True)
    if len(sexes) == 2:
        record.notes.append("The file has no table for both sexes, so the plain mean of the two sexes' rates is used.")
    elif sexes != [UNSTATED]:
        record.notes.append(f"The table read is for {'both sexes' if sexes == ['both'] else f'the sex {sexes[0]}'}.")
    parts = [_read_sex(chosen, sex, record) for sex in sexes]
    account(chosen.layout, [item for _, used in parts for item in used], record)
    steps = mean_of([table for table, _ in parts])
    value = {"kind": "steps", "at": steps.starts.tolist(), "values": steps.rates.tolist()}
    return record.finish(value, {"life_expectancy": steps.life_expectancy()})
