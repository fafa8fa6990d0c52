"""Figures for the epidemiologist's questions: coverage, harm, the ranking of parameters, and differences."""

from collections.abc import Sequence

import numpy as np

from ...models.analysis.compare import Comparison
from ...models.analysis.vaccination import CriticalCurve
from ...models.numerics.curves import Array
from .common import Figure, Trace, array, axis, band, colour_bar, digits, figure, line, markers, plain, share_unit
from .surface import MOST_AGES, MOST_TIMES, coarse, name


def _here(points: Sequence[tuple[float, float]]) -> list[Trace]:
    marker = {"size": 9, "color": "var(--accent)"}
    return [markers([x], [y], "This scenario", marker, cliponaxis=False) for x, y in points]


def _shaded(start: float, end: float, label: str) -> dict[str, object]:
    return {
        "type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1, "layer": "below",
        "fillcolor": "var(--shade)", "line": {"width": 0}, "name": label, "showlegend": True,
    }  # fmt: skip


def critical(curve: CriticalCurve, oldest: float, here: Sequence[tuple[float, float]], summary: str) -> Figure:
    """`here` holds the scenario's own (age, coverage), if it has just one dose."""
    last = float(curve.ages[-1]) if len(curve.ages) else 0.0
    end = min(oldest, max(5, 1.5 * last, *(1.2 * age for age, _ in here)))
    traces = [line(curve.ages, 100 * curve.coverages, "Brings R₀ to 1", "var(--vaccinated)", width=2.5)]
    return figure(
        "critical", "Critical coverage by age at the dose", summary,
        [*traces, *_here([(age, 100 * coverage) for age, coverage in here])],
        xaxis=axis("Age at the dose (years)", range=[0, end]), yaxis=axis("Coverage (%)", range=[0, 104]),
        shapes=[_shaded(last, end, "None suffices")] if curve.limited else [], showlegend=True, hovermode="closest",
    )  # fmt: skip


def harm(coverages: Array, harms: Array, here: Sequence[tuple[float, float]], summary: str) -> Figure:
    x, y = 100 * coverages, 1e5 * harms
    traces = [
        line(x, y, "Harm", "var(--infected)", width=2.5, showlegend=False),
        line([0, 100], [y[0], y[0]], "Unvaccinated", "var(--neutral)", "dash", 1.5),
        *_here([(100 * coverage, 1e5 * value) for coverage, value in here]),
    ]
    if y.max() > 1.005 * y[0]:
        traces.insert(0, band(x, np.full_like(y, y[0]), np.maximum(y, y[0]), "Worse", "var(--infected)", opacity=0.3))
    return figure(
        "harm", "Total harm by coverage", summary, traces,
        xaxis=axis("Coverage (%)", range=[0, 100]), yaxis=axis("Harm a year per 100,000", rangemode="tozero"),
        showlegend=True, hovermode="closest",
    )  # fmt: skip


def ranking(rows: Sequence[tuple[str, float]], summary: str) -> Figure:
    names = [f"{plain(label)} <b>{signed(value, most=2)}</b>" for label, value in rows]
    values = [value for _, value in rows]
    bars = {
        "type": "bar", "orientation": "h", "x": values, "y": names,
        "marker": {"color": ["var(--infected)" if value > 0 else "var(--susceptible)" for value in values]},
        "hovertemplate": "%{y}<extra></extra>",
    }  # fmt: skip
    return figure(
        "ranking", "What R₀ depends on most", summary, [bars],
        xaxis=axis("% change in R₀ for a 1% rise", zeroline=True, zerolinecolor="var(--muted)"),
        yaxis={"type": "category", "autorange": "reversed", "dtick": 1}, bargap=0.3, hovermode="closest",
    )  # fmt: skip


def signed(value: float, error: float = 0, most: int = 3) -> str:
    return ("+" if value > 0 else "") + digits(value, error, most)


def differences(found: Comparison, quantity: str, other: str) -> Figure:
    """The second scenario is the one on the page, and `other` names the first."""
    values, noise = found.surfaces[quantity], found.noise[quantity]
    largest = float(np.abs(values).max())
    factor, unit = share_unit(largest)
    unit = ("percentage points" if unit == "%" else unit) + (" a year" if quantity == "incidence" else "")
    # As on the main surface, ages where next to nothing differs are left off.
    stops = (len(found.ages) // 4, len(found.ages) // 2)
    rows = next((stop for stop in stops if stop > 4 and np.abs(values[stop:]).max() < 0.02 * largest), len(found.ages))
    z = factor * coarse(coarse(values[:rows], MOST_TIMES, 1), MOST_AGES)
    reach = max(float(np.abs(z).max()), factor * noise) if largest else 1
    trace = {
        "type": "heatmap", "zsmooth": "fast", "z": array(z), "zmin": -reach, "zmax": reach,
        "x": array(coarse(found.times, MOST_TIMES)), "y": array(coarse(found.ages[:rows], MOST_AGES)),
        "colorscale": [[0, "var(--susceptible)"], [0.5, "var(--well)"], [1, "var(--infected)"]],
        "colorbar": colour_bar(unit.capitalize()),
        "hovertemplate": f"Year %{{x:.3~g}}, age %{{y:.3~g}}<br>%{{z:+.2~r}} {unit}<extra></extra>",
    }  # fmt: skip
    age, time = np.unravel_index(np.abs(values).argmax(), values.shape)
    summary = "The difference is zero at every age and time."
    if largest > noise:
        summary = (
            f"Orange is more now, blue less. The largest difference is {signed(factor * values[age, time], most=2)} "
            f"{unit}, at age {found.ages[age]:.0f} in year {found.times[time]:.3g}."
        )
    elif largest:
        summary = f"No difference exceeds the solver's own error, about {digits(factor * noise, most=1)} {unit}."
    return figure(
        "differences", f"{name(quantity)}: now minus “{other}”", summary, [trace],
        xaxis=axis("Time (years)", showgrid=False), yaxis=axis("Age (years)", showgrid=False),
    )  # fmt: skip
