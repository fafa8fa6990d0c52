"""Results in plain words."""

from collections.abc import Sequence

from ..quantities import duration, share
from ..results import State, Threshold


def _fate(state: State) -> str:
    if state.cycle and state.cycle[1] > 1.001 * state.cycle[0]:
        return "follows the seasons, between {} and {}".format(*(share(end, state.error) for end in state.cycle))
    if state.stable is False:
        waves = f", in waves that start {duration(state.wave_period)} apart" if state.wave_period else ""
        return f"never settles: it swings around {share(state.prevalence, state.error)}{waves}"
    if state.stable is None:
        return f"persists, with an endemic level of {share(state.prevalence, state.error)}"
    waves = f", through fading waves {duration(state.wave_period)} apart" if state.wave_period else ""
    return f"settles at {share(state.prevalence, state.error)}{waves}"


def outcome(threshold: Threshold, states: Sequence[State], outside_source: bool) -> str:
    """One sentence on what happens, and why."""
    if not states:
        if threshold.r0 > 1 - 1e-4:
            return "Each case causes just one more, so the infection is on the edge between dying out and persisting."
        return "Each case causes fewer than one more, so the infection dies out."
    if threshold.r0 < 1 and not outside_source:
        return (
            "A few cases die out, as R0 is below 1, but a large enough introduction can persist, "
            f"around {share(states[-1].prevalence)}."
        )
    if len(states) > 1:
        stable = sum(state.stable is True for state in states)
        judged = "" if any(state.stable is None for state in states) else f", {stable or 'none'} of them stable"
        return f"There are {len(states)} endemic states{judged}, so what happens can depend on the start."
    if outside_source and threshold.r0 < 1:
        return (
            f"Spread between people cannot sustain it, but the outside source does: the infection {_fate(states[0])}."
        )
    return f"Each early case causes more than one more, so the infection spreads and {_fate(states[0])}."
