"""Numbers as people type them: "7 days", "9 months", "365/7", "90%"."""

import math
import re

from ..errors import InputError

YEARS, PER_YEAR = "years", "per year"
# A year of 365 days, as in the contacts, so that "7 days" and "365/7" are the same rate.
IN_A_YEAR = {"hour": 365 * 24, "day": 365, "week": 365 / 7, "month": 12, "year": 1}
_SPELLINGS = {
    "hour": "h hr hrs hour hours",
    "day": "d day days",
    "week": "w wk wks week weeks",
    "month": "m mo month months",
    "year": "y yr yrs year years",
}
_PERIODS = {word: period for period, words in _SPELLINGS.items() for word in words.split()}
_LONGEST = 60  # characters: anything longer is not one number
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?"
_QUANTITY = re.compile(
    rf"(?P<above>{_NUMBER}) ?(?:/ ?(?P<below>{_NUMBER}))? ?(?P<percent>%)? ?"
    r"(?:(?P<per>/|per |an? )? ?(?P<period>[a-z]+))?"
)
_EXAMPLES = {YEARS: "1.5, 9 months or 7 days", PER_YEAR: "52, 365/7, 7 days or 0.2 per day"}


def read_quantity(text: str, unit: str = "", *, bare: str = "") -> float:
    """The number that `text` stands for, in a parameter's own unit.

    Args:
        text: a number (`0.5`, `0,5`, `5e-1`), a fraction (`365/7`) or a percentage (`90%`), and perhaps a unit of time.
        unit: "years" takes durations. "per year" takes rates (`0.2 per day`), and mean durations, which give one over
            the duration. Any other unit takes no unit of time.
        bare: for a box that shows a rate as a mean duration, the period (such as "day") that a bare number counts.

    Returns:
        Years, a rate per year, or the plain number. `InputError` says what can be typed instead.

    Example:
        >>> read_quantity("9 months", "years"), read_quantity("6 months", "per year"), read_quantity("90%")
        (0.75, 2.0, 0.9)
    """
    shown = text.strip()[:_LONGEST]
    tidy = re.sub(r"(?<=\d) (?=\d{3}\b)", "", " ".join(shown.lower().replace("−", "-").split()))
    match = _QUANTITY.fullmatch(tidy) if len(text.strip()) <= _LONGEST else None
    if not match or (match["period"] and match["period"] not in _PERIODS):
        raise InputError(f"“{shown}” is not a number. Type one such as {_EXAMPLES.get(unit, '0.5, 1e-3, 1/3 or 90%')}.")
    value = _quotient(_decimal(match["above"]), _decimal(match["below"] or "1"), shown)
    if match["percent"]:
        if unit == YEARS or (match["period"] and not match["per"]):
            raise InputError(f"A time cannot be a percentage. Type one such as {_EXAMPLES[YEARS]}.")
        value /= 100
    if match["period"]:
        value = _converted(value, _PERIODS[match["period"]], bool(match["per"]), unit, shown)
    elif bare and not match["percent"] and not match["below"]:
        value = _converted(value, bare, False, unit, shown)
    if not math.isfinite(value):
        raise InputError(f"“{shown}” is too large. Type a smaller number.")
    return float(f"{value:.15g}")  # 93% is 0.93, not 0.9300000000000002


def _decimal(text: str) -> float:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"“{text}” can be read two ways. Type {text.replace(',', '')} or {text.replace(',', '.')}.")
    return float(text.replace(",", "."))


def _quotient(above: float, below: float, shown: str) -> float:
    if below == 0:
        raise InputError(f"“{shown}” divides by zero. Type a time or a divisor above 0.")
    return above / below


def _converted(value: float, period: str, is_rate: bool, unit: str, shown: str) -> float:
    if unit == PER_YEAR:
        return value * IN_A_YEAR[period] if is_rate else _quotient(IN_A_YEAR[period], value, shown)
    if unit != YEARS:
        raise InputError(f"“{shown}” has a unit of time, and this number has none. Leave the unit out.")
    if is_rate:
        raise InputError(f"“{shown}” is a rate, and this is a time. Type one such as {_EXAMPLES[YEARS]}.")
    return value / IN_A_YEAR[period]
