"""How far the results spread when parameters are known only within ranges."""

from collections.abc import Mapping, Sequence

from ...errors import InputError
from ...scenario.base import Scenario
from .outcomes import possible_parts, usual_parts
from .results import Uncertainty
from .study import DRAWS, Study
from .tally import Tally
from .varied import Varied, matched

__all__ = ["Uncertainty", "uncertainty"]

SIZES = tuple(2**power for power in range(5, 13))  # Sobol' points are even only in these numbers
_SEEDS = 2**32


def _with_ranges(scenario: Scenario, ranges: Mapping[str, Sequence[float]]) -> Scenario:
    given = []
    for path, ends in ranges.items():
        try:
            low, high = map(float, ends)
        except (TypeError, ValueError):
            raise InputError(f'give "{path}" its lowest and highest value, as in (12, 18).', "ranges") from None
        given.append({"path": path, "low": low, "high": high})
    kept = [each.written() for each in scenario.uncertain if each.path not in ranges]
    return scenario.replace({"uncertain": [*kept, *given]})


def study_of(scenario: Scenario, draws: int = DRAWS, seed: int = 0) -> Study:
    """The sample of a scenario's ranges. `InputError` names a range that cannot be used."""
    if not isinstance(draws, int) or draws not in SIZES:
        raise InputError(f"{draws} draws do not cover the ranges evenly. Use one of: {SIZES}.", "draws")
    if not isinstance(seed, int) or not 0 <= seed < _SEEDS:
        raise InputError(f"{seed} is not a seed. Use a whole number from 0 to {_SEEDS - 1}.", "seed")
    if not scenario.uncertain:
        raise InputError('no parameter has a range. Give one, such as "r0" from 12 to 18.', "uncertain")
    varied: list[Varied] = []
    for each in matched(scenario):
        if isinstance(each, InputError):
            raise each
        varied.append(each)
    return Study(scenario, tuple(varied), draws, seed)


def uncertainty(
    scenario: Scenario,
    ranges: Mapping[str, Sequence[float]] | None = None,
    *,
    parts: Sequence[str] | None = None,
    draws: int = DRAWS,
    seed: int = 0,
) -> Uncertainty:
    """95% intervals and bands from a quasi-random sample of the scenario's `uncertain` ranges.

    It covers those parameters, not the model. Draws that fail or do not converge are counted in `counts` and said in
    `warnings`.

    Args:
        scenario: Any model's scenario. That of a fit has the fit's ranges.
        ranges: More ranges, each even from its low to its high end, by path. "r0" is R0 without vaccination.
        parts: Any of "endemic", "coverage", "run" and "outbreak". Left out, the first three that the model has, with
            the outbreak for the run if the scenario is one short epidemic.
        draws: A power of two from 32 to 4096.
        seed: The same seed gives the same draws, and the page uses 0.

    Returns:
        An `Uncertainty`, with `intervals` and `bands` by name, and the share of draws `eliminated`.

    Example:
        >>> found = uncertainty(example("measles-uk"), {"r0": (12, 18)}, parts=["coverage"], draws=32)
        >>> needed = found.intervals["critical_coverage"]
        >>> needed.low < needed.median < needed.high
        True
    """
    study = study_of(_with_ranges(scenario, ranges) if ranges else scenario, draws, seed)
    possible = possible_parts(scenario)
    wanted = usual_parts(scenario) if parts is None else [parts] if isinstance(parts, str) else parts
    if not wanted or not set(wanted) <= set(possible):
        raise InputError(f"give some of those that this model has: {', '.join(possible)}.", "parts")
    tallies = {part: Tally(draws) for part in wanted}
    # Draw by draw, so that the parts share each one's work.
    while unfinished := [part for part, tally in tallies.items() if not tally.finished]:
        for part in unfinished:
            study.advance(part, tallies[part])
    return study.result(tallies)
