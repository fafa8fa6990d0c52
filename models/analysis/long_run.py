"""What happens in the long run, in plain words."""

from collections.abc import Sequence

from ..formatting import duration, share
from ..results import ON_THE_EDGE, State, Threshold
from ..scenario.base import Endemic, Scenario

FURTHER_OFF = "This run starts away from the endemic state, so its epidemics can be further apart than small waves are."
_SEASONAL_SWING = 1.001  # a cycle whose peak is less than this times its trough is level to the digits shown
_SMALL_NUDGE = (-0.6, 1.5)  # within a factor of 2.5, a run's waves keep about the period of the eigenvalue


def swings(state: State) -> bool:
    """Whether the state visibly follows the seasons."""
    return state.cycle is not None and state.cycle[1] > _SEASONAL_SWING * state.cycle[0]


def starts_near_the_state(scenario: Scenario) -> bool:
    """Whether the run begins so near the endemic state that what is said of small disturbances describes it."""
    start = scenario.initial
    disturbed = any(getattr(scenario, key, None) for key in ("campaign", "campaigns", "measures", "programme_from"))
    if disturbed or not isinstance(start, Endemic) or not _SMALL_NUDGE[0] <= start.nudge <= _SMALL_NUDGE[1]:
        return False
    return start.origin == "endemic" or (start.origin == "endemic-unvaccinated" and not scenario.vaccinates)


def _fate(scenario: Scenario, state: State) -> str:
    """The period comes from an eigenvalue, so it is only ever claimed of small waves."""
    level = share(state.prevalence, state.error)
    if scenario.averaged:
        return f"has an endemic level of {level}, with the seasons averaged out."
    apart = duration(state.wave_period) if state.wave_period else ""
    if state.stable is False:
        waves = f" Small waves are {apart} apart; large ones can be further apart." if apart else ""
        return f"does not settle: its endemic level, {level}, is unstable.{waves}"
    if state.cycle and swings(state):
        return "follows the seasons, between {} and {}.".format(*(share(end, state.error) for end in state.cycle))
    if state.stable is None:
        return f"persists, with an endemic level of {level}."
    waves = f" Near that level, small waves are {apart} apart and fade." if apart else ""
    if apart and not starts_near_the_state(scenario):
        waves += f" {FURTHER_OFF}"
    return f"has a stable endemic level of {level}.{waves}"


def _without_a_state(scenario: Scenario, threshold: Threshold, outside_source: bool) -> str:
    if scenario.averaged and threshold.r0 > 1 + ON_THE_EDGE:
        return "the infection persists only thanks to the seasons: with them averaged out, it would die out."
    if outside_source or threshold.r0 > 1 + ON_THE_EDGE:
        return "the infection does not die out, but the solver found no endemic state."
    if threshold.r0 > 1 - ON_THE_EDGE:
        return "each case causes just one more, so the infection is on the edge between dying out and persisting."
    return "each case causes fewer than one more, so the infection dies out."


def _story(scenario: Scenario, threshold: Threshold, states: Sequence[State], outside_source: bool) -> str:
    if not states:
        return _without_a_state(scenario, threshold, outside_source)
    if threshold.r0 < 1 and not outside_source:
        lasting = [state for state in states if state.stable is not False]
        few = f"a few cases die out, as {scenario.r_symbol} is below 1"
        if not lasting:
            return f"{few}. There are endemic states, but none is stable, so the run shows what a large outbreak does."
        return f"{few}, but a large enough introduction can persist, around {share(lasting[-1].prevalence)}."
    if len(states) > 1:
        stable = sum(state.stable is True for state in states)
        judged = "" if any(state.stable is None for state in states) else f", {stable or 'none'} of them stable"
        return f"there are {len(states)} endemic states{judged}, so what happens can depend on the start."
    fate = _fate(scenario, states[0])
    if outside_source and threshold.r0 < 1:
        return f"spread between people cannot sustain it, but the outside source does: the infection {fate}"
    return f"each early case causes more than one more, so the infection spreads and {fate}"


def outcome(scenario: Scenario, threshold: Threshold, states: Sequence[State], outside_source: bool) -> str:
    """What happens, and why."""
    story = _story(scenario, threshold, states, outside_source)
    return f"With this vaccination, {story}" if scenario.vaccinates else story[0].upper() + story[1:]
