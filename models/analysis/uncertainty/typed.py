"""A range from its two ends as people type them, and a first one to start from."""

from collections.abc import Sequence

from ...errors import InputError
from ...scenario.ranges import Written
from ...scenario.typed_numbers import IN_A_YEAR, PER_YEAR, YEARS, read_quantity
from ..bifurcation.axes import rounded
from ..parameters.variable import Parameter

_FIRST_WIDTH = 0.2  # either side of the value; illustrative
_FROM_ZERO = 0.1  # of the usual span, for a parameter that is 0


def is_share(parameter: Parameter) -> bool:
    return parameter.schedule is None and not parameter.unit and parameter.limits == (0, 1)


def _is_duration(text: str, bare: str) -> bool:
    """Whether text that gives a rate does so by a mean time: "7 days", or "7" where that counts `bare` periods."""
    try:
        read_quantity(text, YEARS)  # refuses a rate, such as "52 per year"
    except InputError:
        return False
    return text.rstrip()[-1:].isalpha() or (bool(bare) and "/" not in text)


def read_end(parameter: Parameter, text: str, bare: str = "") -> float:
    """In the parameter's own unit. A bare number counts `bare` periods, and for a share both 90 and 0.9 are 90%."""
    value = read_quantity(text, parameter.unit, bare=bare)
    if is_share(parameter) and value > 1 and "%" not in text:
        value /= 100
    least, most = parameter.limits
    if not least <= value <= most:
        limits = "0 to 100%" if is_share(parameter) else f"{least:g} to {most:.4g} {parameter.unit}".strip()
        raise InputError(f"“{text.strip()}” is more or less than “{parameter.name}” can be. Stay within {limits}.")
    return value


def _written(parameter: Parameter, low: float, high: float, durations: bool) -> Written:
    ends = {"path": parameter.path, "low": low, "high": high, "relative": parameter.schedule is not None}
    return ends | {"label": parameter.name[:200]} | ({"durations": True} if durations else {})


def read_range(parameter: Parameter, texts: Sequence[str], bare: Sequence[str] = ("", "")) -> Written:
    """The range between two typed ends. If both are durations it is even in the duration, and not in the rate."""
    first, second = (read_end(parameter, text, period) for text, period in zip(texts, bare, strict=True))
    durations = parameter.unit == PER_YEAR and all(map(_is_duration, texts, bare))
    low, high = (second, first) if durations else (first, second)
    if low >= high:
        raise InputError(f"The range from “{texts[0].strip()}” to “{texts[1].strip()}” does not rise. Change an end.")
    return _written(parameter, low, high, durations)


def first_range(parameter: Parameter, durations: bool = False) -> Written:
    """A range around the parameter's value. With `durations` it is round in days."""
    value = parameter.value
    if durations and value > 0:
        days = IN_A_YEAR["day"] / value
        ends = [IN_A_YEAR["day"] / rounded(days * (1 + side * _FIRST_WIDTH), 2) for side in (1, -1)]
    elif value:
        # A share near 1 is about as well known as the share that is left.
        width = _FIRST_WIDTH * abs(value)
        width = min(width, max(1 - value, _FIRST_WIDTH**2)) if is_share(parameter) else width
        ends = [rounded(value + side * width, 2) for side in (-1, 1)]
    else:
        ends = [0.0, rounded(_FROM_ZERO * parameter.span[1], 2)]
    low, high = map(parameter.clamp, ends)
    return _written(parameter, low, high, durations and value > 0)
