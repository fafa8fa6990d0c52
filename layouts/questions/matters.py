"""What matters: the ranked parameters, the elasticities by age, and the shading behind the curves."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from scipy.integrate import trapezoid

from ...models import Scenario
from ...models.analysis.parameters.descriptions import settings
from ...models.analysis.sensitivity import NEGLIGIBLE, Elasticities
from ...models.frames import to_frame
from ...models.numerics.curves import Array
from ...models.results import Chart, Series
from ...models.scenario.fields import About
from ...models.scenario.schedules import Doses
from .. import blocks
from ..blocks import Block
from ..export.sheets import Sheet, with_numbers
from ..figures.charts import chart
from ..figures.common import Figure, axis, digits, figure, plain
from ..headline import r_symbol
from .compare import signed

ByAge = Mapping[str, tuple[Array, Array]]

MOST_BARS = 12
_NAMED_IN_CAPTION = 3
_FAINT = 0.005  # of the highest curve: less than this cannot be seen
_THINNEST_SPIKE = 0.02  # of the axis: a thinner one is cut off, or it would flatten the rest of the shading
_LEVEL = 0.05  # a curve that stays within this share of its peak has no peak to speak of


def _drawable(scenario: Scenario, by_age: ByAge) -> list[tuple[str, About, Array, Array]]:
    """Curves that count. A dose is a spike in the rate of vaccination, and is ranked by its coverage instead."""
    return [
        (each.path, each.about, *by_age[each.path])
        for each in settings(scenario).values()
        if each.path in by_age
        and not isinstance(each.value, Doses)
        and trapezoid(np.abs(by_age[each.path][1]), by_age[each.path][0]) >= NEGLIGIBLE
    ]


def _outline(x: Array, density: Array) -> list[list[float]]:
    """Heights from −1 to 1, to about a pixel, without the points inside a level stretch."""
    size = np.abs(density)
    area = np.r_[0, np.cumsum(np.diff(x) * (size[1:] + size[:-1]) / 2)]
    width = _THINNEST_SPIKE * (x[-1] - x[0])
    heights = np.clip(density * width / (np.interp(x + width, x, area) - area).max(), -1, 1).round(2)
    steps = np.diff(heights, prepend=np.inf, append=np.inf) != 0
    return list(np.c_[x.round(3), heights][steps[:-1] | steps[1:]].tolist())


def shading(scenario: Scenario, by_age: ByAge) -> dict[str, list[list[float]]]:
    """By path, the points of the shading behind that curve's editor."""
    return {path: _outline(x, density) for path, _, x, density in _drawable(scenario, by_age)}


def _largest(rows: Sequence[tuple[str, float]], symbol: str) -> str:
    """Several parameters often tie, as all that multiply transmission do. Then none of them is named."""
    size = digits(abs(rows[0][1]), most=2)
    tied = sum(digits(abs(value), most=2) == size for _, value in rows)
    if tied > _NAMED_IN_CAPTION:
        return f"{tied} parameters tie for the top: a 1% rise in any of them moves {symbol} by {size}%."
    return f"The largest: {'; '.join(f'{name} {signed(value, most=2)}' for name, value in rows[:_NAMED_IN_CAPTION])}."


def _ranking(found: Elasticities, rows: Sequence[tuple[str, float]], symbol: str) -> Figure:
    rest = f" Only the top {MOST_BARS} of {len(rows)} are shown." if len(rows) > MOST_BARS else ""
    names = [f"{plain(label)} <b>{signed(value, most=2)}</b>" for label, value in rows[:MOST_BARS]]
    values = [value for _, value in rows[:MOST_BARS]]
    bars = {
        "type": "bar", "orientation": "h", "x": values, "y": list(range(len(names))), "hovertext": names,
        "marker": {"color": ["var(--infected)" if value > 0 else "var(--susceptible)" for value in values]},
        "hovertemplate": "%{hovertext}<extra></extra>",
    }  # fmt: skip
    effect = f"% change in {symbol} for a 1% rise"
    drawn = figure(
        "ranking", f"What {symbol} depends on most",
        f"{_largest(rows, symbol)} A curve counts as raised throughout.{rest}", [bars],
        xaxis=axis(effect, zeroline=True, zerolinecolor="var(--muted)"),
        yaxis={"tickvals": bars["y"], "ticktext": names, "autorange": "reversed", "showgrid": False},
        bargap=0.3, hovermode="closest",
    )  # fmt: skip
    headings = {"name": "Parameter", "parameter": "Path", "elasticity": effect}
    return with_numbers(drawn, lambda: Sheet.of(to_frame(found), headings))


def _where(top: Series, along: str) -> str:
    size = np.abs(top.y)
    if size.min() > (1 - _LEVEL) * size.max():
        return "about the same throughout"
    peak = top.x[size.argmax()]
    if along == "age":
        return f"most near age {peak:.0f}" if peak >= 1 else "most in the first year of life"
    return f"most {peak:.1f} years in" if round(peak, 1) else "most at the start"


def _along(along: str, series: list[Series], symbol: str) -> Figure:
    top = max(series, key=lambda each: np.abs(each.y).max())
    end = max(each.x[np.abs(each.y) >= _FAINT * np.abs(top.y).max()].max(initial=0) for each in series)
    caption = (
        f"Raise a curve by 1% over a span: {symbol} moves by the area there, in per cent. "
        f"For “{top.name}” a change counts {_where(top, along)}."
    )
    drawn = chart(
        Chart(
            f"by-{along.split()[0]}", f"Elasticity by {along}", f"{along.capitalize()} (years)", "Elasticity per year",
            tuple(series), caption=caption, x_range=(float(top.x[0]), float(min(1.1 * end, top.x[-1]))),
        )
    )  # fmt: skip
    drawn["layout"]["showlegend"] = True
    # Curves often coincide, as susceptibility and infectiousness do under reciprocal contacts.
    for trace, dash in zip(drawn["data"], cycle(("solid", "dash", "solid", "dot", "dashdot")), strict=False):
        trace["line"]["dash"] = dash
    return drawn


def figures(scenario: Scenario, found: Elasticities) -> list[Figure]:
    """The ranking and the curves, or nothing where the reproduction number is 0."""
    symbol = r_symbol(scenario)
    if not found.ranked:
        return []
    # With one dose, "every dose" would only repeat that dose's coverage.
    repeats = [path for path in scenario.vaccination_paths if len(getattr(scenario.value_at(path), "doses", ())) == 1]
    rows = [(name, value) for path, name, value in found.ranked if path not in repeats]
    axes: dict[str, list[Series]] = {}
    for _, about, x, density in _drawable(scenario, found.by_age):
        axes.setdefault(about.axis, []).append(Series(about.label, x, density))
    return [_ranking(found, rows, symbol), *(_along(along, series, symbol) for along, series in axes.items())]


def matters(scenario: Scenario, found: Elasticities) -> list[Block]:
    if not found.ranked:
        return [blocks.text(f"{r_symbol(scenario)} is 0 here, so no change in per cent moves it.", "note")]
    return [
        *(blocks.text(warning, "warning") for warning in found.warnings),
        *map(blocks.figure, figures(scenario, found)),
        *(blocks.text(note, "help") for note in found.notes),
    ]
