"""Ready-made Dash components for tabs and dialogs. All text is shown as text.

Each keeps what it was made from as `.content`, which stays on the server, for the report and the workbook.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from html import unescape
from itertools import groupby
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import dcc, html

from .figures.common import Figure, plotly_figure
from .figures.legend import legend
from .help import explain

Block = Any  # a Dash component
Updates = dict[str, dict[str, Any]]  # a component's id → its new properties
Tone = Literal["", "note", "good", "warning", "error", "help"]

MENU = {"width": "max-content", "position": "bottom-start", "shadow": "md", "zIndex": 1300}  # above any dialog
# Plotly's toolbar would lie over the data. Dragging zooms and a double click goes back, without it.
GRAPH_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "doubleClick": "reset"}
_ROWS = {"figure": "figures", "option": "options", "button": "options", "column": "columns"}
_tab: ContextVar[str] = ContextVar("tab", default="")


@contextmanager
def in_tab(tab: str) -> Iterator[None]:
    """Options made inside this block belong to `tab`."""
    token = _tab.set(tab)
    try:
        yield
    finally:
        _tab.reset(token)


def attributes(**values: Any) -> dict[str, Any]:
    """Keywords for HTML attributes that have a hyphen: `aria_label=` gives "aria-label"."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def _block(component: Block, kind: str, **content: Any) -> Block:
    component.content = {"type": kind, **content}
    return component


def _row_class(block: Block) -> str | None:
    content = getattr(block, "content", None)
    return _ROWS.get(content["type"]) if isinstance(content, dict) else None


def arranged(blocks: Sequence[Block]) -> list[Block]:
    """Neighbouring figures share a row; so do columns, and options and buttons."""
    rows: list[Block] = []
    for name, neighbours in groupby((block for block in blocks if not isinstance(block, dict)), _row_class):
        row = list(neighbours)
        rows += [html.Div(row, className=name)] if name else row
    return rows


def graph(figure: Figure) -> html.Div:
    """The `dcc.Graph` whose id is "graph-" and the figure's, and beside it the title of its vertical axis."""
    drawn = plotly_figure(figure, on_page=True)
    shown = dcc.Graph(id=f"graph-{figure['id']}", figure=drawn, config=GRAPH_CONFIG, responsive=True, className="plot")
    title = html.Span(unescape(drawn["layout"]["meta"]["y_title"].replace("<br>", " ")), className="y-title")
    return html.Div([title, html.Div(shown, className="frame")], className="axes-row")


def plot(figure: Figure) -> html.Div:
    """A figure without title or caption: its legend, its graph and a summary for screen readers."""
    summary = html.P(figure["summary"], className="sr-only summary")
    return html.Div(
        [legend(figure), graph(figure), summary],
        className="figure",
        role="figure",
        **attributes(aria_label=figure["title"], data_figure=figure["id"]),
    )


def figure(figure: Figure) -> Block:
    """A figure with its title and caption."""
    title = html.Div([html.H3(figure["title"]), explain(figure["id"])], className="figure-title")
    caption = html.P(figure["summary"], className="caption", **attributes(aria_hidden="true"))
    shown = html.Div([title, plot(figure), caption], className="panel-figure")
    return _block(shown, "figure", key=figure["id"], figure=figure)


def text(text: str, tone: Tone = "") -> Block:
    style = {"": "prose", "help": "help"}.get(tone, f"message {tone}")
    return _block(html.P(text, className=style), "text", text=text, tone=tone)


def notice(text: str, tone: Tone, button: Block = None) -> Block:
    """A message, with perhaps a button that acts on it."""
    return _block(html.P([html.Span(text), button], className=f"message {tone}"), "text", text=text, tone=tone)


def numbers(values: Mapping[str, str]) -> Block:
    """A few large numbers, by label."""
    entries = [html.Div([html.Dt(label), html.Dd(value)]) for label, value in values.items()]
    return _block(html.Dl(entries, className="numbers"), "numbers", values=list(values.items()))


def column(key: str, blocks: Sequence[Block]) -> Block:
    """Neighbouring columns stand side by side where there is room."""
    shown = html.Div(arranged(blocks), className="column", **attributes(data_column=key))
    return _block(shown, "column", key=key, blocks=blocks)


def badge(text: str, tone: Tone) -> Block:
    """A coloured table cell."""
    return _block(html.Span(text, className=f"badge {tone}"), "badge", text=text, tone=tone)


def table(title: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> Block:
    """Cells are text, numbers or components."""

    def cells(row: Sequence[Any]) -> list[html.Td]:
        return [html.Td(cell, **attributes(data_heading=name)) for name, cell in zip(columns, row, strict=False)]

    head = html.Thead(html.Tr([html.Th(name, scope="col") for name in columns]))
    grid = html.Table([html.Caption(title), head, html.Tbody([html.Tr(cells(row)) for row in rows])])
    shown = html.Div(grid, className="table", tabIndex=0, role="region", **attributes(aria_label=title))
    plain = [[getattr(cell, "content", cell) for cell in row] for row in rows]
    return _block(shown, "table", title=title, columns=columns, rows=plain)


def button(label: str, changes: Mapping[str, Any] | None = None, **edit: Any) -> Block:
    """Writes `changes` (dotted path → value, None to remove) into the scenario, as one undo step.

    Any other key of `callbacks.wiring.edit` may be given too. It needs no callback and no request.
    """
    sent = json.dumps(edit if changes is None else {"changes": changes, **edit})
    shown = html.Button(label, type="button", className="chip", **attributes(data_edit=sent))
    return _block(shown, "button", label=label, changes=changes)


def control(path: str) -> Block:
    """A place for the control of one of the scenario's parameters, which the panel fills."""
    return _block(html.Div(className="panel-control", **attributes(data_control=path)), "control", path=path)


def _option_name(name: str) -> str:
    return name if "." in name else f"{_tab.get()}.{name}"


def _option_id(name: str) -> dict[str, str]:
    return {"type": "option", "name": _option_name(name)}


def _option(name: str, label: str, value: Any, field: Block, **content: Any) -> Block:
    shown = html.Div([html.Span(label), field], className="option")
    return _block(shown, "option", name=name, label=label, value=value, **content)


def _items(choices: Mapping[str, str]) -> list[Any]:
    return [{"value": value, "label": label} for value, label in choices.items()]


def toggle(name: str, label: str, value: bool, hint: str | None = None) -> Block:
    """Like `select`, `multiselect` and `slider`: a change asks the tab again, with `name` among its options."""
    state = attributes(aria_pressed=json.dumps(value), data_toggle=_option_name(name))
    shown = html.Button(label, type="button", className="chip", title=hint, **state)
    return _block(shown, "option", name=name, label=label, value=value)


def menu(name: str, label: str, value: str, choices: Mapping[str, str]) -> dmc.Select:
    """`select` without a visible label. It is as wide as its value, so that none is cut."""
    return dmc.Select(
        id=_option_id(name),
        value=value,
        data=_items(choices),
        size="xs",
        allowDeselect=False,
        className="menu",
        comboboxProps=MENU,
        maxDropdownHeight=400,
        wrapperProps=attributes(data_value=choices.get(value, "")),
        **attributes(aria_label=label),
    )


def select(name: str, label: str, value: str, choices: Mapping[str, str]) -> Block:
    return _option(name, label, value, menu(name, label, value, choices), choices=list(choices.items()))


def _boxes(id: dict[str, str], label: str, values: Sequence[str], choices: Mapping[str, str]) -> dmc.CheckboxGroup:
    boxes = [dmc.Checkbox(label=text, value=value, size="xs") for value, text in choices.items()]
    return dmc.CheckboxGroup(html.Div(boxes, className="boxes"), id=id, label=label, value=list(values), size="xs")


def multiselect(name: str, label: str, values: Sequence[str], choices: Mapping[str, str]) -> Block:
    shown = _boxes(_option_id(name), label, values, choices)
    return _block(shown, "option", name=name, label=label, value=values, choices=list(choices.items()))


def slider(name: str, label: str, value: float, low: float, high: float, step: float | None = None) -> Block:
    step = step or float(f"{(high - low) / 200:.0e}")  # about a pixel, in a round number
    field = dmc.Slider(id=_option_id(name), value=value, min=low, max=high, step=step, size="sm", thumbLabel=label)
    both = html.Div([field, html.Output(f"{value:.4g}")], className="option-slider")
    return _option(name, label, value, both, range=[low, high])


def _field_id(path: str) -> dict[str, str]:
    return {"type": "scenario-field", "path": path}


def choice(label: str, path: str, value: str, choices: Mapping[str, str]) -> Block:
    """Like `checks` and `number`: a change is written to the scenario at the dotted `path`."""
    radios = html.Div([dmc.Radio(text, value=key, size="xs") for key, text in choices.items()], className="boxes")
    shown = dmc.RadioGroup(radios, id=_field_id(path), label=label, value=value, size="xs")
    return _block(shown, "field", label=label, path=path, value=value)


def checks(label: str, path: str, values: Sequence[str], choices: Mapping[str, str]) -> Block:
    return _block(_boxes(_field_id(path), label, values, choices), "field", label=label, path=path, value=values)


def number(label: str, path: str, value: float, low: float, high: float) -> Block:
    shown = dmc.NumberInput(
        id=_field_id(path), label=label, value=value, min=low, max=high, size="xs", debounce=True, hideControls=True
    )
    return _block(shown, "field", label=label, path=path, value=value)
