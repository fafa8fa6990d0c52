"""The numbers behind figures: the results' own tidy tables, under headings that give their units."""

import base64
import csv
import html
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...models.frames import to_frame
from ...models.results import Branch, Chart, Summary
from ..figures.common import Figure, Trace
from ..figures.diagram import horizontal
from .names import legible

if TYPE_CHECKING:
    from pandas import DataFrame

_FORMULA = re.compile(r"^(?=\s*[=+\-@＝＋－＠]|[\t\r\n])")  # a spreadsheet runs such a cell, even in quotes
_STABILITY = {True: "stable", False: "unstable"}
_BRANCH_HEADINGS = {
    "kind": "Series",
    "arc": "Branch",
    "value": "",
    "r0_unvaccinated": "R0",
    "prevalence": "Prevalence (share of people)",
    "mean_age_at_infection": "Mean age at infection (years)",
    "stable": "Stability",
    "lowest": "Lowest prevalence in the cycle",
    "highest": "Highest prevalence in the cycle",
    "period": "Period (years)",
    "refined": "Located exactly",
}
# Columns of a summary's table, with their labels and units.
_OF_THRESHOLD = {
    "r0_unvaccinated": ("R0", ""),
    "r0": ("Rv, with vaccination", ""),
    "type_r": ("Type reproduction number", ""),
    "growth_rate": ("Growth rate while infection is rare", "per year"),
    "threshold_strength": ("Strength at the threshold", ""),
    "population_growth": ("Population growth", "per year"),
}
_OF_STATE = {
    "prevalence": ("prevalence", "share"),
    "incidence": ("new infections", "per person a year"),
    "mean_age_at_infection": ("mean age at infection", "years"),
    "wave_period": ("time between small waves", "years"),
}


@dataclass(frozen=True)
class Sheet:
    """One observation a row. If `is_map`, the columns are across, down and a value, in order of across."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    is_map: bool = False

    @classmethod
    def of(cls, frame: "DataFrame", headings: Mapping[str, str], *, is_map: bool = False) -> "Sheet":
        """The columns named in `headings`, but not those that no row fills."""
        kept = [key for key in headings if key in frame and (frame.empty or frame[key].notna().any())]
        cells = frame[kept].replace([np.inf, -np.inf], np.nan).astype(object)
        return cls([headings[key] for key in kept], cells.where(cells.notna(), None).to_numpy().tolist(), is_map)

    def wide(self) -> list[Sequence[Any]]:
        """Headings and rows, in which a map keeps its shape."""
        if not (self.is_map and self.rows):
            return [self.columns, *self.rows]
        (across, down, value), depth = self.columns, sum(row[0] == self.rows[0][0] for row in self.rows)
        heading = [f"{value}. Down: {down}. Across: {across}.", *(row[0] for row in self.rows[::depth])]
        return [heading, *([self.rows[k][1], *(row[2] for row in self.rows[k::depth])] for k in range(depth))]

    def csv(self, warnings: Sequence[str] = ()) -> str:
        """Warnings are a last column, so that they stay with any rows that are picked out."""
        heading, remark = (["Warnings"], [" ".join(warnings)]) if warnings else ([], [])
        file = io.StringIO()
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(
            [_FORMULA.sub("'", legible(cell)) if isinstance(cell, str) else cell for cell in row]
            for row in ([*self.columns, *heading], *([*row, *remark] for row in self.rows))
        )
        return f"\ufeff{file.getvalue()}"  # the mark tells Excel that the text is UTF-8


class _Exact(dict[str, Any]):
    numbers: Callable[[], Sheet]


def with_numbers(figure: Figure, numbers: Callable[[], Sheet]) -> Figure:
    """The figure, with a way to its exact numbers that only an export takes."""
    exact = _Exact(figure)
    exact.numbers = numbers
    return exact


def of_chart(chart: Chart) -> Sheet:
    headings = {"series": "Series", "x": chart.x_label, "y": chart.y_label, "z": chart.z_label or "Value"}
    frame = to_frame(chart)
    if chart.z is not None:
        return Sheet.of(frame, headings, is_map=True)
    return Sheet.of(frame.assign(at=chart.at_time), headings | {"low": "Low", "high": "High", "at": "Year of the run"})


def of_surface(result: Any, quantity: str, label: str) -> Sheet:
    """One quantity of a run, or of the difference between two."""
    unit = "per person a year" if quantity == "incidence" else "share"
    headings = {"time": "Time (years)", "age": "Age (years)", quantity: f"{label} ({unit})"}
    return Sheet.of(to_frame(result, by_age=True), headings, is_map=True)


def _laid_over(layers: Figure) -> list[dict[str, Any]]:
    meta = layers["layout"]["meta"]
    across = "r0_unvaccinated" if meta["r0_axis"] else "value"
    return [
        {"kind": name, across: x, meta["measure"]: y / meta["factor"]}
        for name, x, y in _points(layers)
        if y is not None
    ]


def of_branch(branch: Branch, summary: Summary, layers: Figure) -> Sheet:
    """`layers` is the diagram with only the traces that were laid over it, such as cycles and pinned scenarios."""
    import pandas as pd

    here = to_frame(summary).dropna(subset="state").assign(kind="This scenario", value=branch.current)
    own = pd.concat([to_frame(branch), here.dropna(axis="columns", how="all")], ignore_index=True)
    own["kind"] = own["kind"].map(lambda kind: kind[0].upper() + kind[1:])
    own["r0_unvaccinated"] = None if branch.r0_scale is None else horizontal(branch).shown(own["value"])
    frame = pd.concat([own, pd.DataFrame(_laid_over(layers))], ignore_index=True)
    if "stable" in frame:
        frame["stable"] = frame["stable"].map(_STABILITY)
    return Sheet.of(frame, _BRANCH_HEADINGS | {"value": branch.label})


def _quantities(summary: Summary) -> Iterator[tuple[str, Any, str, Any]]:
    rows = to_frame(summary).to_dict("records")
    labels = _OF_THRESHOLD | {label: (label, "") for label in summary.threshold.others}
    for key, (label, unit) in labels.items():
        if key != "r0" or summary.scenario.vaccinates:
            yield label, rows[0][key], unit, None if unit else rows[0]["r0_error"]
    for row in rows if summary.states else ():
        which = f"Endemic state {row['state']} ({_STABILITY.get(row['stable'], 'stability not known')})"
        mean = ", mean over its cycle" if summary.states[row["state"] - 1].cycle else ""
        yield from ((f"{which}{mean}: {name}", row[key], unit, row["error"]) for key, (name, unit) in _OF_STATE.items())


def of_summary(summary: Summary, name: str) -> Sheet:
    rows = [(name, *row) for row in _quantities(summary) if row[1] is not None and np.isfinite(row[1])]
    return Sheet(("Scenario", "Quantity", "Value", "Unit", "Estimated relative error"), rows)


def _wording(label: Any) -> str:
    """The text of a Plotly label, as it reads."""
    return html.unescape(re.sub(r"<[^>]*>", "", str(label).replace("<br>", " ")))


def _plain_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return _wording(cell)
    return None if cell is None or not np.isfinite(cell) else cell


def _drawn(values: Any) -> list[Any]:
    """Plain lists from Plotly's packed arrays. Single precision holds seven digits."""
    if isinstance(values, dict):
        packed = np.frombuffer(base64.b64decode(values["bdata"]), dtype=values["dtype"])
        values = [float(f"{value:.7g}") for value in packed]
    flat = np.asarray([] if values is None else values, dtype=object).ravel()
    return list(map(_plain_cell, flat))


def _title(part: Trace, otherwise: str) -> str:
    return _wording(part.get("title", {}).get("text") or otherwise)


def _points(figure: Figure) -> list[tuple[str, Any, Any]]:
    """(series, x, y) of all that a figure's lines, bars and markers draw."""
    return [
        (_wording(trace.get("name", figure["title"])) + " (outline of a band)" * (trace.get("fill") == "toself"), x, y)
        for trace in figure["data"]
        for x, y in zip(_drawn(trace.get("x")), _drawn(trace.get("y")), strict=False)
        if x is not None
    ]


def of_figure(figure: Figure) -> Sheet:
    """The exact numbers from which a figure was made, if it carries them; otherwise those that it draws."""
    if isinstance(source := getattr(figure, "source", None), Chart):
        return of_chart(source)
    if isinstance(figure, _Exact):
        return figure.numbers()
    axes = [_title(figure["layout"].get(axis, {}), "Category") for axis in ("xaxis", "yaxis")]
    for trace in (trace for trace in figure["data"] if "z" in trace):
        x, y, z = (_drawn(trace[key]) for key in "xyz")
        cells = [(across, down, z[i * len(x) + j]) for j, across in enumerate(x) for i, down in enumerate(y)]
        return Sheet([*axes, _title(trace.get("colorbar", {}), "Value")], cells, is_map=True)
    return Sheet(["Series", *axes], _points(figure))
