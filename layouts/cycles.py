"""Cycles in words: the headline's sentence, and the Cycles tab."""

import numpy as np
from dash import html

from ..models.analysis.cycles.search import Cycle, Cycles, Irregular
from ..models.numerics.rounding import ROUNDING
from ..models.results import Chart, Series
from ..models.scenario.base import Scenario
from . import blocks
from .blocks import Block
from .figures.charts import chart
from .figures.common import digits, share_unit
from .figures.cycles import every, length

LOOKING = "Looking for cycles…"

_EPIDEMIC = 2.0  # prevalence must swing by this factor for a wave to be called an epidemic
_FLAT = 1.005  # and by this for it to be called a swing at all
_CREDIBLE = 1e-6  # the lowest believable prevalence, where the scenario does not count its people
_VERDICTS = {True: ("Stable", "good"), False: ("Unstable", "note"), None: ("Not decided", "warning")}


def _between(low: float, high: float, error: float = 0.0, most: int = 3) -> str:
    factor, unit = share_unit(high)
    first, second = (digits(factor * share, error, most) for share in (low, high))
    return f"between {first}% and {second}%" if unit == "%" else f"between {first} and {second} {unit}"


def _epidemics(cycle: Cycle) -> int:
    """Waves that reach half the highest. Peaks within half a season of each other, as around a holiday, are one."""
    times = cycle.times[cycle.prevalence > cycle.high / 2]
    if not len(times):
        return 1
    pause = cycle.period / (2 * cycle.seasons) if cycle.seasons else 2 * np.diff(cycle.times).max()
    return max(1, int((np.diff(times, append=times[0] + cycle.period) > pause).sum()))


def _pattern(cycle: Cycle) -> str:
    levels = f"with prevalence {_between(cycle.low, cycle.high, cycle.error)}"
    if cycle.high < _EPIDEMIC * cycle.low:
        return f"a swing that repeats {every(cycle.period)}, {levels}"
    if (count := _epidemics(cycle)) > 1:
        return f"{count} epidemics in a pattern that repeats {every(cycle.period)}, {levels}"
    return f"epidemics {every(cycle.period)}, {levels}"


def _wandering(run: Irregular) -> str:
    longest = "eight waves" if run.longest is None else length(run.longest)
    return (
        f"irregular epidemics: a long run reached no cycle of up to {longest}. "
        f"In that run prevalence was {_between(run.low, run.high, most=1)}"
    )


def _swinging(found: Cycles) -> list[Cycle]:
    return [cycle for cycle in found.attracting if cycle.high > _FLAT * cycle.low]


def sentence(found: Cycles) -> str:
    """What the cycles mean for the long run. Empty where none was found to attract."""
    patterns = [*map(_pattern, _swinging(found)), *([_wandering(found.irregular)] if found.irregular else [])]
    if len(patterns) > 1:
        return f"The start decides: {'; or '.join(patterns)}."
    return "".join(f"{pattern[0].upper()}{pattern[1:]}." for pattern in patterns)


def _trough(scenario: Scenario, found: Cycles) -> list[str]:
    lows = [cycle.low for cycle in found.attracting] + ([found.irregular.low] if found.irregular else [])
    people = getattr(scenario, "people", None)
    if min(lows, default=1) >= (1 / people if people else _CREDIBLE):
        return []
    among = f"among these {people:,.0f} people" if people else "in a million people"
    return [f"The deepest trough has less than one case {among}, where a real infection would probably die out."]


def _start_buttons(scenario: Scenario, found: Cycles) -> list[Block]:
    cycles = [cycle for cycle in _swinging(found) if len(cycle.times)]
    if len(cycles) == 1:
        started = getattr(scenario.initial, "origin", None) == "cycle"
        return [] if started else [blocks.button("Start the run on it", {"initial": {"from": "cycle"}})]
    return [
        blocks.button(
            f"Start on the cycle of {length(cycle.period)}",
            {"initial": {"from": "cycle", "near": {"prevalence": cycle.high}}},
        )
        for cycle in cycles
    ]


def headline(scenario: Scenario, found: Cycles) -> list[Block]:
    said = [html.P([sentence(found), *_start_buttons(scenario, found)], id="cycle-sentence")] if sentence(found) else []
    return said + [html.P(text, className="remark") for text in (*_trough(scenario, found), *found.warnings)]


def waiting() -> list[Block]:
    return [html.P(LOOKING, className="help")]


def failure(cause: str) -> list[Block]:
    return [html.P(f"The cycles were not found. {cause}", className="remark")]


def _series(cycle: Cycle, years: float) -> Series:
    """The cycle, repeated to fill these years."""
    turns = range(int(np.ceil(years / cycle.period - ROUNDING)))
    times = np.concatenate([cycle.times + turn * cycle.period for turn in turns])
    shown = times <= years * (1 + ROUNDING)
    name = f"{every(cycle.period).capitalize()}{'' if cycle.stable else ', ' + _VERDICTS[cycle.stable][0].lower()}"
    return Series(
        name, times[shown], np.tile(cycle.prevalence, len(turns))[shown], style="line" if cycle.stable else "dashed"
    )


def charts(found: Cycles) -> list[Chart]:
    drawn, curves = [], [cycle for cycle in found.cycles if len(cycle.times)]
    if run := found.irregular:
        caption = "One run, which has not converged: its timing depends on every small error, so read only its scatter."
        samples = (Series("Prevalence", run.times, run.prevalence, "prevalence", "points"),)
        title = f"An irregular run, sampled {every(float(run.times[1] - run.times[0]))}"
        drawn.append(
            Chart("irregular", title, "Time (years)", "Prevalence (share of people)", samples, caption=caption)
        )
    if curves:
        years = 2 * max(cycle.period for cycle in curves)
        caption = "Runs approach a stable cycle, and leave an unstable one."
        series = tuple(_series(cycle, years) for cycle in curves)
        drawn.append(Chart("cycles", "Cycles", "Time (years)", "Prevalence (share of people)", series, caption=caption))
    return drawn


def _table(found: Cycles) -> Block:
    factor, unit = share_unit(max(cycle.high for cycle in found.cycles))
    rows = [
        [
            length(cycle.period) if cycle.seasons else f"{digits(cycle.period, cycle.error)} years",
            blocks.badge(*_VERDICTS[cycle.stable]),  # type: ignore[arg-type]
            *(digits(factor * share, cycle.error) for share in (cycle.low, cycle.mean, cycle.high)),
            digits(abs(cycle.multipliers[0]), most=2) if cycle.multipliers else "not settled",
        ]
        for cycle in found.cycles
    ]
    columns = ["Period", "Stability", "Lowest", "Mean", "Highest", "Floquet multiplier"]
    return blocks.table(f"Prevalence on each cycle ({unit})", columns, rows)


def tab(found: Cycles, log: bool) -> list[Block]:
    warnings = [blocks.notice(warning, "warning") for warning in found.warnings]
    if not (found.cycles or found.irregular):
        none = "No cycle was found. They are looked for under a season, and where an endemic state is unstable."
        return [*warnings, blocks.text(none, "note")]
    figures = [blocks.figure(chart(each, log=log)) for each in charts(found)]
    options = [blocks.toggle("log", "Log scale", log)] if figures else []
    meaning = (
        "A Floquet multiplier is the factor by which a small disturbance grows in one period. "
        "The size of the largest on which two grids agree is shown."
    )
    table = [_table(found), blocks.text(meaning, "help")] if found.cycles else []
    return [*warnings, *options, *figures, *table]
