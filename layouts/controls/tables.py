"""Points and doses as rows of boxes, for exact values."""

from typing import Any

from dash import html

from ...models.scenario import controls, reshaping
from ...models.scenario.controls import Control
from ...models.scenario.typed_numbers import YEARS
from . import inputs, wording
from .context import Context, view

_ROWS_A_PAGE = 12  # every box on the page slows a drag a little
_LATEST = 1000  # years: the limit on a point's place
_REACH = {"same": "The same people get each dose", "independent": "Each dose finds people afresh"}


def remover(what: str, edit: inputs.Edit, disabled: bool = False) -> html.Button:
    """The button that removes a row."""
    return inputs.button("×", edit, disabled=disabled, **inputs.aria(label=f"Remove {what}"))


def grid(headings: list[str], cells: list[Any], below: list[Any]) -> html.Div:
    """Rows of `cells`, each with one for every heading and then its `remover`."""
    names = [html.Span(text, className="help") for text in (*headings, "")]
    boxes = html.Div([*names, *cells], className="grid", style={"--columns": len(headings)})
    return html.Div([boxes, html.Div(below, className="row")], className="points")


def cell(context: Context, part: Control, label: str) -> Any:
    """The box of a time in years, or of a share, which is shown as a percentage."""
    value, edit = context.value(part), inputs.typed(part) | {"label": label}
    if part["unit"]:
        return inputs.box(context, part["path"], wording.number(value, 6), edit)
    return inputs.box(context, part["path"], wording.percent(value), edit | {"percent": True})


def points(context: Context, control: Control, rows: list[reshaping.Point], period: str) -> html.Div:
    """A page of a schedule's points. With a `period`, such as "day", rates are shown as mean durations."""
    path, along = control["path"], "Age" if control["axis"] == "age" else "Years"
    first = min(int(context.option("row", path, 0)), (len(rows) - 1) // _ROWS_A_PAGE * _ROWS_A_PAGE)
    cells = []
    for row, (x, y) in list(enumerate(rows))[first : first + _ROWS_A_PAGE]:
        place: dict[str, Any] = {"label": f"{along} of point {row + 1}", "unit": YEARS, "low": 0, "high": _LATEST}
        height: dict[str, Any] = {"label": f"Value of point {row + 1}", "bare": period and wording.period_for(1 / y)}
        for column, (text, about) in enumerate(
            [(wording.number(x, 6), place), (wording.mean_time(y) if period else wording.number(y, 6), height)]
        ):
            edit = inputs.typed(control, "point", row=row, column=column) | about
            cells.append(inputs.box(context, f"{path}:{row}:{column}", text, edit))
        cells.append(remover(f"point {row + 1}", {"verb": "remove-point", "path": path, "row": row}, len(rows) == 1))
    below = [inputs.button("Add a point", {"verb": "add-point", "path": path})]
    for text, start in (("Earlier", first - _ROWS_A_PAGE), ("Later", first + _ROWS_A_PAGE)):
        if len(rows) > _ROWS_A_PAGE:
            below.append(inputs.button(text, view("row", path, start), disabled=not 0 <= start < len(rows)))
    return grid([along, "Mean duration" if period else "Value"], cells, below)


def doses(context: Context, control: Control) -> html.Div:
    """A row for each dose and, with several, whom they reach."""
    path, programme = control["path"], context.value(control)
    listed = next(part for part in controls.inside(control, control["forms"]["doses"]) if part["type"] == "list")
    given, cells = programme["doses"], []
    for row in range(len(given)):
        for part in controls.inside({"path": f"{listed['path']}.{row}"}, listed):
            if not part["optional"]:
                cells.append(cell(context, part, f"{part['label']} of dose {row + 1}"))
        cells.append(remover(f"dose {row + 1}", {"verb": "remove", "path": listed["path"], "row": row}))
    below: list[Any] = [inputs.button("Add a dose", {"verb": "add-dose", "path": path})]
    if len(given) > 1:
        edit = {"verb": "set", "path": f"{path}.reach"}
        reach = programme.get("reach", "independent")
        below.insert(0, inputs.select(f"{context.place}:{path}.reach", "Whom the doses reach", reach, _REACH, edit))
    return grid(["Age (years)", "Coverage", "Efficacy"], cells, below)
