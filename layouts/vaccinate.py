"""The Vaccinate tab's sentences and figures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..models.analysis.vaccination import Burden, CriticalCurve
from ..models.numerics.curves import Array
from ..models.scenario.base import Scenario
from ..models.scenario.schedules import Dose, Reach
from . import blocks
from .blocks import Block
from .charts.common import ages_of
from .charts.phrases import peak
from .figures.common import Figure, Trace, axis, band, digits, figure, line, markers
from .remarks import REACHES, r0_text

Point = tuple[float, float]

NO_VACCINATION = "This model has no vaccination. Choose a disease, or one of the SIR models."
PERSISTS = "An infection that is already established can persist even with Rᵥ below 1."
SEASONS = "Infections and harm are those of the endemic state with the seasons averaged out."
RUNNING = "The run starts from the endemic state without vaccination. Explore shows the years that follow."
WORKING = "Working out the charts…"
START = "Start the programme at year 0"
HARM = "Some infections do more harm at some ages. To see whether vaccination shifts them there, give that curve."
HARM_STARTS = {"pregnancy": "Harm in pregnancy, as for rubella", "own": "Draw my own harm curve"}
_PER = 1e5
_RISE = 0.005  # a smaller rise is within the solver's error near the threshold
_SLIGHT = 0.01  # a smaller fall would read as 0%
_SHORTEST_AXIS = 3.0  # years of age


@dataclass(frozen=True)
class Answer:
    """What the programme does under one reach."""

    r: float  # with vaccination
    error: float
    needed: float | None  # the coverage of every dose that brings it to 1


def age_text(age: float) -> str:
    """As "birth", "9 months" or "age 4"."""
    if age >= 2:
        return f"age {age:.1f}".removesuffix(".0")
    if age >= 1 / 6:
        return f"{12 * age:.1f}".removesuffix(".0") + " months"
    weeks = round(365 * age / 7)
    return {0: "birth", 1: "1 week"}.get(weeks, f"{weeks} weeks")


def coverage_text(needed: float | None) -> str:
    """Rounded up, so that the coverage shown does suffice."""
    if not needed:
        return "None suffices" if needed is None else "None needed"
    return "over 99.9%" if needed > 0.999 else f"{np.ceil(1000 * needed) / 10:.1f}%"


def offer(doses: Sequence[Dose]) -> str:
    what = "each dose" if len(doses) > 1 else f"a dose at {age_text(doses[0].age)}"
    return f"Give {what} to {doses[0].coverage:.0%}"


def doses_text(doses: Sequence[Dose]) -> str:
    """As "one dose at 9 months" or "these 2 doses"."""
    if len(doses) > 1:
        return f"these {len(doses)} doses"
    return f"one dose at {age_text(doses[0].age)}{_of_efficacy(doses[0].efficacy)}"


def _of_efficacy(efficacy: float) -> str:
    return f" with efficacy {100 * efficacy:g}%" if efficacy < 1 else ""


def verdict(doses: Sequence[Dose], needed: float | None) -> Block:
    """The critical coverage of the whole programme."""
    what = doses_text(doses)
    if needed == 0:
        return blocks.text("R₀ is at most 1, so a few cases cannot spread even without vaccination.", "good")
    if needed is None:
        return blocks.text(f"Even at full coverage, {what} cannot bring Rᵥ to 1.", "warning")
    each = " each" * (len(doses) > 1)
    verb = "need" if each else "needs"
    return blocks.text(f"To bring Rᵥ to 1, {what} {verb} {coverage_text(needed)} coverage{each}.")


def rate_verdict(factor: float | None) -> Block:
    """The same for a programme that is given as a rate."""
    if factor is None:
        return blocks.text("At these ages, no feasible rate of vaccination brings Rᵥ to 1.", "warning")
    if factor == 0:
        return verdict([Dose(age=0, coverage=0)], 0.0)
    return blocks.text(f"To bring Rᵥ to 1, this programme needs {digits(factor)} times its rate.")


def reach_table(answers: dict[Reach, Answer], chosen: Reach) -> Block:
    rows = [
        [
            REACHES[reach],
            r0_text(answer.r, answer.error),
            coverage_text(answer.needed),
            blocks.badge("Assumed", "note") if reach == chosen else "",
        ]
        for reach, answer in answers.items()
    ]
    return blocks.table(
        "Two ways to count several doses", ("Whom the doses reach", "Rᵥ", "Coverage needed", "In this scenario"), rows
    )


def _here(points: Sequence[Point]) -> list[Trace]:
    marker = {"size": 9, "color": "var(--accent)"}
    return [markers([x], [y], "This scenario", marker, cliponaxis=False, meta="here") for x, y in points]


def _shaded(start: float, end: float, named: bool) -> dict[str, object]:
    return {
        "type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1, "layer": "below",
        "fillcolor": "var(--shade)", "line": {"width": 0}, "name": "None suffices", "showlegend": named,
    }  # fmt: skip


def _best_age(curve: CriticalCurve, efficacy: float, oldest: float) -> str:
    dose = f"One dose{_of_efficacy(efficacy)}"
    if curve.best is None:
        return f"{dose} cannot bring Rᵥ to 1 at any age."
    age, needed = curve.best
    if needed == 0:
        return "R₀ is at most 1, so no dose is needed at any age."
    # The best of the ages tried is only near the best of all, so it is given to the month.
    when = "at birth" if age == 0 else f"near {age_text(round(12 * age) / 12)}"
    first, last = float(curve.ages[0]), float(curve.ages[-1])
    early = [f"before {age_text(first)}"] if first > 0 else []
    late = [f"after {age_text(last)}"] if last < 0.99 * oldest else []
    never = f" None suffices {' or '.join(early + late)}." if early or late else ""
    return f"{dose} needs least {when}: {coverage_text(needed)}.{never}"


def critical(curve: CriticalCurve, efficacy: float, oldest: float, here: Sequence[Point], caveat: str) -> Figure:
    """`here` holds the scenario's own (age, coverage), if it has just one dose."""
    last = float(curve.ages.max(initial=0))
    end = min(oldest, max(_SHORTEST_AXIS, 1.25 * last, *(1.2 * age for age, _ in here)))
    traces = [
        line(ages, 100 * coverages, "Brings Rᵥ to 1", "var(--vaccinated)", width=2.5, showlegend=not number)
        for number, (ages, coverages) in enumerate(curve.spans)
    ]
    edges = [0.0, *(float(ages[end]) for ages, _ in curve.spans for end in (0, -1)), end]
    gaps = [(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if stop - start > 0.01 * end]
    # Sufficient coverages are often all above 90%, where an axis from 0 would hide the best age.
    lowest = min([1.0, *curve.coverages, *(coverage for _, coverage in here)])
    bottom = max(0.0, 10 * np.floor(10 * lowest - 0.2))
    return figure(
        "critical", "Critical coverage of a single dose", f"{_best_age(curve, efficacy, oldest)} {caveat}".strip(),
        [*traces, *_here([(age, 100 * coverage) for age, coverage in here])],
        xaxis=axis("Age at the dose (years)", range=[0, end]),
        yaxis=axis("Coverage (%)", range=[bottom, 100 + 0.04 * (100 - bottom)]),
        shapes=[_shaded(*gap, named=not number) for number, gap in enumerate(gaps)],
        showlegend=True, hovermode="closest",
    )  # fmt: skip


def _against_coverage(coverages: Array, values: Array, name: str, here: Sequence[Point]) -> list[Trace]:
    x, y = 100 * coverages, _PER * values
    traces = [
        line(x, y, name, "var(--infected)", width=2.5, showlegend=False),
        line([0, 100], [y[0], y[0]], "Unvaccinated", "var(--neutral)", "dash", 1.5),
        *_here([(100 * coverage, _PER * value) for coverage, value in here]),
    ]
    if _rises(values):
        traces.insert(0, band(x, np.full_like(y, y[0]), np.maximum(y, y[0]), "Worse", "var(--infected)", opacity=0.3))
    return traces


def _rises(values: Array) -> bool:
    return bool(values.max() > (1 + _RISE) * values[0])


def _trend(coverages: Array, values: Array, what: str) -> str:
    """What vaccination does to `what`, as the end of a sentence."""
    if _rises(values):
        size = f" by up to {digits(100 * (values.max() / values[0] - 1), most=2)}%" if values[0] else ""
        return f"raises {what}{size}, near {5 * round(20 * coverages[values.argmax()])}% coverage."
    if values.min() > (1 - _SLIGHT) * values[0]:
        return f"makes next to no difference to {what}."
    if not values[-1]:
        return f"lowers {what}, and with enough coverage to none."
    return f"lowers {what} by up to {np.floor(100 * (1 - values.min() / values[0])):.0f}%, but never to none."


def _coverage_axis(doses: Sequence[Dose]) -> dict[str, object]:
    return axis("Coverage of each dose (%)" if len(doses) > 1 else "Coverage (%)", range=[0, 100])


def infections(burden: Burden, doses: Sequence[Dose], here: Sequence[Point], born_infected: bool) -> Figure:
    values = burden.infections
    summary = "There are no infections in the long run, at any coverage."
    if values.any():
        summary = f"In the long run, giving {doses_text(doses)} {_trend(burden.coverages, values, 'infections')}"
    return figure(
        "infections", "Infections by coverage", summary + " Infection at birth is not counted." * born_infected,
        _against_coverage(burden.coverages, values, "Infections", here), xaxis=_coverage_axis(doses),
        yaxis=axis("Infections a year per 100,000", rangemode="tozero"), showlegend=True, hovermode="closest",
    )  # fmt: skip


def harm(scenario: Scenario, coverages: Array, harms: Array, here: Sequence[Point], doses: Sequence[Dose]) -> Figure:
    age = ages_of(scenario, 200)
    shape = f"is highest {where}" if (where := peak(age, scenario.curve("harm")(age))) else "is the same at every age"
    summary = "There is no harm at any coverage: nobody is infected at the ages that count."
    if harms.any():
        summary = f"Vaccination {_trend(coverages, harms, 'this harm')}"
    title = f"Harm: {scenario.harm_name or 'this scenario’s own curve'}"
    return figure(
        "harm", title, f"{summary} Each infection is weighted by the scenario's harm curve, which {shape}.",
        _against_coverage(coverages, harms, "Harm", here), xaxis=_coverage_axis(doses),
        yaxis=axis("Harm a year per 100,000", rangemode="tozero"), showlegend=True, hovermode="closest",
    )  # fmt: skip
