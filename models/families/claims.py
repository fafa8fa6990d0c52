"""The papers' sufficient conditions, set beside what was computed. These two are common to several models."""

import math
import re

from ..formatting import share
from ..results import ON_THE_EDGE, Claim, State, Summary

PLAIN_LOGARITHM = 9  # beyond e to this power, either way, a number is written from its logarithm


def judged(
    claim: str, condition: str, source: str, holds: bool, evidence: str, computed: str, so: bool | None
) -> Claim:
    """`so` is whether the computed result is as claimed, None if the solver could not tell."""
    evidence = re.sub(r"(?<= )-(?=\d)", "−", evidence)
    return Claim(
        claim, condition, source, "holds" if holds else "does not hold", evidence, computed, so if holds else None
    )


def inapplicable(claim: str, condition: str, source: str, reason: str, computed: str) -> Claim:
    return Claim(claim, condition, source, "does not apply", reason, computed)


def counted(summary: Summary) -> str:
    count = len(summary.states)
    return {0: "no endemic state", 1: "one endemic state"}.get(count, f"{count} endemic states")


def verdict(state: State | None) -> str:
    return {True: "stable", False: "unstable", None: "stability not decided"}[state.stable if state else None]


def stability_of(state: State) -> str:
    return f"the state at {share(state.prevalence)}: {verdict(state)}"


def from_logarithm(logarithm: float) -> str:
    """exp(logarithm) as text, also where floating point cannot hold it."""
    if logarithm == -math.inf:
        return "0"
    if abs(logarithm) < PLAIN_LOGARITHM:
        return f"{math.exp(logarithm):.3g}"
    power, fraction = divmod(logarithm / math.log(10), 1)
    return f"{min(10**fraction, 9.9):.1f}e{power:.0f}"


_OUTSIDE = "An outside source keeps the infection going at any R0."


def dies_out(summary: Summary, source: str) -> Claim:
    r0, symbol = summary.threshold.r0, summary.scenario.r_symbol
    head = "The infection dies out from any start", f"{symbol} < 1", source
    if summary.outside_source:
        return inapplicable(*head, _OUTSIDE, counted(summary))
    return judged(*head, r0 < 1, f"{symbol} = {r0:.4g}", counted(summary), not summary.states)


def persists(summary: Summary, source: str) -> Claim:
    r0, symbol = summary.threshold.r0, summary.scenario.r_symbol
    head = "An endemic state exists", f"{symbol} > 1", source
    if summary.outside_source:
        return inapplicable(*head, _OUTSIDE, counted(summary))
    undecided = not summary.states and r0 - 1 < ON_THE_EDGE
    return judged(*head, r0 > 1, f"{symbol} = {r0:.4g}", counted(summary), None if undecided else bool(summary.states))
