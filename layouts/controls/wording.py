"""How the controls write numbers, times and rates."""

from ...models.scenario.typed_numbers import IN_A_YEAR, PER_YEAR, YEARS
from ..figures.common import typeset

_DAYS_UP_TO, _MONTHS_UP_TO = 0.25, 1.5  # years
_PLAIN = (1e-3, 1e7)  # outside these, zeros are hard to count


def number(value: float, digits: int = 4) -> str:
    """To that many significant digits, in a form that can be typed back: "0.065", "1000", "1.4e-4"."""
    if value and not _PLAIN[0] <= abs(value) < _PLAIN[1]:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}"
    return f"{value:.0f}" if abs(value) >= 10**digits else f"{float(f'{value:.{digits}g}'):.12g}"


def percent(share: float, digits: int = 4) -> str:
    """0.9 is "90%"."""
    return f"{number(100 * share, digits)}%"


def period_for(years: float) -> str:
    """The unit in which people would give this time: "day", "month" or "year"."""
    return "day" if years < _DAYS_UP_TO else "month" if years < _MONTHS_UP_TO else "year"


def duration(years: float, digits: int = 3) -> str:
    """A time in its natural unit: 0.5 is "6 months"."""
    period = period_for(years)
    amount = number(years * IN_A_YEAR[period], digits)
    return f"{amount} {period}{'' if amount == '1' else 's'}"


def mean_time(rate: float) -> str:
    """One over a rate per year: 73 is "5 days"."""
    return duration(1 / rate) if rate > 0 else "for ever"


def echo(text: str, value: float, unit: str) -> str:
    """What was understood by typed `text`. Empty where it cannot have been mistaken."""
    understood = f"Read “{text.strip()}” as {number(value)}"
    if unit == PER_YEAR and value > 0:
        return f"{understood} per year: {mean_time(value)} on average."
    if text.strip() == number(value, 12):
        return ""
    if unit == YEARS:
        return f"{understood} year{'' if value == 1 else 's'}."
    return f"{understood}{' per year' if unit == PER_YEAR else ''}."


def share_echo(text: str, share: float) -> str:
    """What was understood by `text` typed for a percentage."""
    return f"Read “{text.strip()}” as {percent(share)}."


def sentence(message: str) -> str:
    """An `InputError`'s message, which is written to follow a path, standing alone."""
    return typeset(message[:1].upper() + message[1:])
