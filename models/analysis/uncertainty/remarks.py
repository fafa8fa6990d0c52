"""What must be said beside the intervals."""

from collections.abc import Iterator, Sequence

from ...numerics.curves import Array
from ...scenario.base import Scenario
from ...scenario.ranges import R0
from .sample import TAIL
from .tally import FAILED, Tally
from .varied import Varied

SCOPE = (
    "This covers the parameters that have ranges, not the model: the compartments, the mixing and every other value "
    "are taken as right, and chance plays no part."
)
FEWEST = 16  # solved draws: fewer give no interval
_PARTS = {"endemic": "endemic state", "coverage": "critical coverage", "run": "run", "outbreak": "outbreak"}
_FLAGS = {
    "unconverged": "the {part} did not converge. They are included, and may be off.",
    "several_states": "there are several endemic states. The most prevalent stable one is used, but the start decides "
    "which is reached.",
    "persists_below_threshold": "a few cases die out but an established infection can persist. These do not count as "
    "eliminated.",
    "unstable": "the endemic state is unstable, so the infection does not settle at the numbers given.",
    "not_over": "the outbreak could still go on after its last day, so its size is a count so far.",
    "averted_unsettled": "some of the infections counted as averted may only be delayed.",
}
_SLACK = 1e-4  # of a range's width: a value this close to an end is within it


def _failures(part: str, tally: Tally) -> Iterator[str]:
    failed = tally.count(FAILED)
    if tally.abandoned and not failed:
        yield f"The {part} has no interval, as it could not be computed for the scenario itself. {tally.reason}"
    elif tally.abandoned:
        yield f"The {part} has no interval, as it failed in {failed} of the first {tally.done} draws. {tally.reason}"
    elif failed:
        bias = "so the true intervals may be much wider" if failed > TAIL * tally.done else "which may narrow them"
        yield (
            f"In {failed} of {tally.done} draws the {part} could not be computed. The intervals leave those out, "
            f"{bias}. The first said: {tally.reason}"
        )


def of_part(key: str, tally: Tally) -> tuple[str, ...]:
    """The warnings about one part's draws."""
    part = _PARTS[key]
    flagged = [
        f"In {tally.count(flag)} of {tally.solved} draws {text.format(part=part)}"
        for flag, text in _FLAGS.items()
        if tally.count(flag) and not tally.abandoned
    ]
    return (*_failures(part, tally), *flagged)


def outside(varied: Sequence[Varied]) -> Iterator[str]:
    """A range stays where it is when its parameter is moved, and the intervals then belong to other values."""
    for each in varied:
        given, slack = each.range, _SLACK * (each.range.high - each.range.low)
        if not given.low - slack <= each.parameter.value <= given.high + slack:
            yield f"The scenario's own “{each.parameter.name}” lies outside its range. The intervals follow the range."


def assumptions(scenario: Scenario, varied: Sequence[Varied], held: Array) -> Iterator[str]:
    """`held` says for each draw and range whether the value was held at a limit."""
    yield SCOPE
    fitted = sum(each.range.loadings is not None for each in varied)
    if fitted > 1:
        yield (
            "Correlated ranges, as from a fit, are drawn together. That approximates their joint distribution, poorly "
            "if the survey says little." + " The others are drawn independently." * (fitted < len(varied))
        )
    elif len(varied) > 1:
        yield "The ranges are drawn independently of each other."
    if len(varied) > 1 and any(each.parameter.path == R0 for each in varied):
        yield "Each draw's strength is set to give its R0, so the other ranges do not move R0."
    for each, count in zip(varied, held.sum(axis=0), strict=True):
        if count:
            yield f"In {count} of {len(held)} draws “{each.parameter.name}” would pass its limit, and is held there."
    if scenario.averaged:
        yield "Prevalence, cases, the mean age and the age profiles are with the seasons averaged out."
