"""The Export dialog."""

from collections.abc import Mapping

import dash_mantine_components as dmc
from dash import dcc, html

from .. import blocks
from ..blocks import Block, attributes
from .parts import Part
from .pictures import PAPER_LIMITS, Paper

NAME_BOX = {"type": "scenario-field", "path": "name"}
STYLES = {"captioned": "With its caption", "paper": "Plain, for a paper"}
_PAPER_LABELS = {"width": "Width (mm)", "height": "Height (mm)", "dpi": "Resolution (dpi)", "font": "Font size (pt)"}
_PLAIN = "No title, caption, stamp or “You are here”. A column of a journal is about 85 mm wide, and two are 175 mm."


def _save(kind: str, children: Block, class_name: str = "chip") -> html.Button:
    return html.Button(children, id={"type": "save", "kind": kind}, type="button", className=class_name)


def _paper_box(key: str) -> dmc.NumberInput:
    low, high = PAPER_LIMITS[key]
    return dmc.NumberInput(
        id={"type": "option", "name": f"export.{key}"}, label=_PAPER_LABELS[key], value=getattr(Paper, key),
        min=low, max=high, size="xs", hideControls=True,
    )  # fmt: skip


_WHOLES = [
    _save("json", [html.B("Scenario"), "A JSON file that opens again under Data."], "whole"),
    _save("html", [html.B("Report"), "One HTML file with every figure and source."], "whole"),
    _save("xlsx", [html.B("Workbook"), "The numbers behind every figure, as .xlsx."], "whole"),
    _save("py", [html.B("Python"), "A script that reproduces the results."], "whole"),
]
_FIGURE = [
    html.Div(id="export-choices", className="options"),
    html.Div([*map(_paper_box, PAPER_LIMITS), html.P(_PLAIN, className="help")], id="export-paper", hidden=True),
    html.Div(id="export-warnings"),
    html.Div(
        [html.Div(id="export-preview"), html.Div([_save(kind, kind.upper()) for kind in ("png", "svg", "csv")])],
        id="export-figure",
        hidden=True,
    ),
]
_SCRIPT = dmc.Textarea(
    id="export-script", autosize=True, maxRows=10, readOnly=True, size="xs", **attributes(aria_label="The Python")
)
DIALOG = html.Div(
    [
        dmc.TextInput(id=NAME_BOX, label="Name", placeholder="For titles and file names", debounce=True, size="xs"),
        html.Div(_WHOLES, className="wholes"),
        html.Div(
            [html.P("Making the file…", id="export-busy", hidden=True), html.Div(id="export-status")], role="status"
        ),
        html.H3("One figure, or its numbers"),
        *_FIGURE,
        html.Details(
            [
                html.Summary("Show the Python"),
                _SCRIPT,
                html.Button("Copy", type="button", className="chip", **attributes(data_copy="export-script")),
            ]
        ),
    ],
    className="export",
)
STORES = [dcc.Store(id="export-drawing"), dcc.Store(id="export-job"), dcc.Download(id="export-download")]


def choices(views: Mapping[str, str], view: str, part: Part, figure: str, style: str, legend: bool) -> list[Block]:
    """The menus that pick a figure. `part` is what the chosen view holds."""
    menu = blocks.select("export.view", "From", view, views)
    if not part.pictures:
        return [menu, blocks.text("There is no figure here yet.", "help")]
    titles = {key: picture.title for key, picture in part.pictures.items()}
    return [
        menu,
        blocks.select("export.figure", "Figure", figure, titles),
        blocks.select("export.style", "Style", style, STYLES),
        *([blocks.toggle("export.legend", "Legend", legend)] if style == "paper" else []),
    ]
