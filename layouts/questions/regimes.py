"""The map of regimes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...models.analysis.bifurcation.planes import SIDES, Plane
from ...models.analysis.bifurcation.regimes import Outcome
from ...models.numerics.curves import Array
from ..export.sheets import Sheet, with_numbers
from ..figures.common import Figure, Trace, array, axis, digits, figure, markers
from ..glossary import Entry

REGIMES = {
    "dies out": Entry("Dies out", "no endemic state exists"),
    "endemic": Entry("Endemic", "infection settles at a steady level"),
    "bistable": Entry("Bistable", "the outcome depends on the start"),
    "oscillating": Entry("Oscillating", "the one endemic state is unstable, without any seasons"),
    "yearly": Entry("Every season", "the same epidemic in each period of the seasons"),
    "two-yearly": Entry("Every second season", "a pattern that repeats after two periods"),
    "longer": Entry("Longer cycle", "a pattern that repeats after three periods or more"),
    "irregular": Entry("Irregular", "no repeating pattern was found"),
    "unknown": Entry("No result", "the solver could not settle this point"),
}
KINDS = tuple(REGIMES)


@dataclass
class Found:
    """The outcomes so far, in a plane's order: each one's place in KINDS, and its reproduction number."""

    kinds: list[int] = field(default_factory=list)
    r0: list[float | None] = field(default_factory=list)
    reason: str = ""  # why one of them has no result


def _colour(kind: int) -> str:
    return f"var(--regime-{KINDS[kind].replace(' ', '-')})"


def _filled(plane: Plane, found: Found, side: int, full: int) -> Array:
    """Until its own result comes, a cell shows that of a neighbour on the last `full` grid."""
    own, nearest = plane.grid(found.kinds, side), np.linspace(0, full - 1, side).round().astype(int)
    return np.where(np.isnan(own), plane.grid(found.kinds, full)[np.ix_(nearest, nearest)], own)


def _cells(plane: Plane, found: Found, r0: Sequence[float], full: int, symbol: str) -> Trace:
    side = next((side for side in SIDES if side**2 >= len(found.kinds)), SIDES[-1])

    def words(kind: float, number: float) -> str:
        if np.isnan(kind):
            return "Not yet computed"
        return REGIMES[KINDS[int(kind)]].name + ("" if np.isnan(number) else f", {symbol} {digits(number)}")

    across, up = plane.values(side)
    rows = zip(plane.grid(found.kinds, side), plane.grid(r0, side), strict=True)
    return {
        "type": "heatmap", "x": across.tolist(), "y": up.tolist(), "z": array(_filled(plane, found, side, full)),
        "text": [list(map(words, *row)) for row in rows], "zmin": -0.5, "zmax": len(KINDS) - 0.5, "showscale": False,
        "colorscale": [[(k + end) / len(KINDS), _colour(k)] for k in range(len(KINDS)) for end in (0, 1)],
        "hovertemplate": "%{text}<br>at %{x}, %{y}<extra></extra>", "hoverongaps": False,
    }  # fmt: skip


def _threshold(plane: Plane, r0: Array, symbol: str) -> list[Trace]:
    if not ((r0 > 1).any() and (r0 < 1).any()):
        return []
    across, up = plane.values(len(r0))
    contour = {
        "type": "contour", "name": f"{symbol} = 1", "x": array(across), "y": array(up), "z": array(r0),
        "autocontour": False, "contours": {"start": 1, "end": 1, "size": 1, "coloring": "none"}, "showscale": False,
        "line": {"color": "var(--ink)", "width": 2, "dash": "solid", "smoothing": 0}, "hoverinfo": "skip",
    }  # fmt: skip
    return [contour]


def _summary(found: Found) -> str:
    counts = sorted(Counter(found.kinds).items())
    shares = ", ".join(f"{REGIMES[KINDS[kind]].name.lower()} at {count}" for kind, count in counts)
    reason = f" One reason for no result: {found.reason}" if found.reason else ""
    return f"Of {len(found.kinds)} points: {shares}.{reason}"


def meanings(found: Found) -> str:
    """What the regimes on this map are."""
    present = (REGIMES[KINDS[kind]] for kind in sorted(set(found.kinds)))
    return " ".join(["Click a point to load it.", *(f"{entry.name}: {entry.meaning}." for entry in present)])


def regime_map(plane: Plane, found: Found, here: Sequence[float], symbol: str) -> Figure:
    """`here` is the scenario's place, and `symbol` names the reproduction number."""
    full = max((side for side in SIDES if side**2 <= len(found.kinds)), default=SIDES[0])
    r0 = [np.nan if number is None else number for number in found.r0]
    legend = [
        {"type": "scatter", "mode": "none", "x": [None], "y": [None], "fill": "toself"}
        | {"name": REGIMES[KINDS[kind]].name, "fillcolor": _colour(kind)}
        for kind in sorted(set(found.kinds))
    ]
    ring = {"size": 11, "color": "var(--card)", "line": {"color": "var(--accent)", "width": 3}}
    traces = [
        _cells(plane, found, r0, full, symbol),
        *legend,
        *_threshold(plane, plane.grid(r0, full), symbol),
        markers(here[:1], here[1:], "You are here", ring, hoverinfo="skip", meta="here"),
    ]
    labels = [each.label for each in plane.axes]
    across, up = (
        axis(label, range=list(ends), showgrid=False) for label, ends in zip(labels, plane.ranges, strict=True)
    )
    drawn = figure(
        "regimes", "What happens in the long run", _summary(found), traces,
        xaxis=across, yaxis=up, showlegend=True, hovermode="closest", uirevision=str([across, up]),
    )  # fmt: skip

    def numbers() -> Sheet:
        cells = zip(plane.points(len(found.kinds)), found.kinds, found.r0, strict=True)
        rows = [(*point, REGIMES[KINDS[kind]].name, number) for point, kind, number in cells]
        return Sheet([*labels, "In the long run", symbol], sorted(rows, key=lambda row: row[:2]))

    return with_numbers(drawn, numbers)


def scattered(outcomes: Sequence[Outcome]) -> Figure:
    """Outcomes at any points of one or two parameters. With one, the reproduction number goes up."""
    labels = [*outcomes[0].point, "Reproduction number"][:2]
    kinds = [KINDS.index(each.regime) for each in outcomes]
    x, y = np.array([[*each.point.values(), each.r0][:2] for each in outcomes], dtype=float).T
    style = {"size": 12, "symbol": "square", "line": {"color": "var(--muted)", "width": 0.5}}
    traces = [
        markers(x[own], y[own], REGIMES[KINDS[kind]].name, style | {"color": _colour(kind)})
        for kind in sorted(set(kinds))
        for own in [np.equal(kinds, kind)]
    ]
    title, summary = "What happens in the long run", _summary(Found(kinds))
    return figure("regimes", title, summary, traces, xaxis=axis(labels[0]), yaxis=axis(labels[1]), showlegend=True)
