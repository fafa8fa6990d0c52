"""The Export dialog. Files are made on the server, except that assets/views/export.js draws the pictures."""

import base64
from collections.abc import Sequence
from typing import Any

from dash import ALL, ClientsideFunction, Input, Output, State, clientside_callback, ctx, no_update, stringify_id

from ...layouts import blocks
from ...layouts.export import dialog, pictures
from ...layouts.export.names import file_name, true_name
from ...layouts.export.parts import Part, Picture
from ...layouts.export.report import Origin, as_json, report
from ...layouts.export.script import script
from ...layouts.export.workbook import workbook
from ...layouts.parts import Tab, Tool
from ...models import InputError, Scenario, budget
from ...models.scenario.links import to_link
from ..own_data import fitting
from ..questions.axes import chosen
from ..wiring import Request, Updates, action, view
from .gathering import Page, everything, one_view

PARTS_SECONDS = 18.0  # the work for all the parts of a report or a workbook
FILE_SECONDS = PARTS_SECONDS + 7  # and for packing them
_FIGURE_KINDS = ("png", "svg", "csv")


def _script(page: Page) -> str:
    return script(page.scenario, fitting.python(page.scenario, page.options("fit")) if page.has_fit else "")


def _origin(page: Page, data: dict[str, Any]) -> Origin:
    address = page.said("address")
    is_web = isinstance(address, str) and address.startswith(("http://", "https://"))
    return Origin(true_name(page.scenario), as_json(data), to_link(data, address if is_web else ""), _script(page))


def _chosen(page: Page, options: Request) -> tuple[str, Part, Picture | None]:
    key = chosen(options, "view", page.views)
    part = one_view(page, key)
    return key, part, part.pictures[chosen(options, "figure", part.pictures)] if part.pictures else None


def _name(page: Page, key: str) -> str:
    """A fit is of a survey, whatever scenario it started from."""
    survey = page.scenario.survey
    return f"Fit to {survey.name or 'a survey'}" if survey and key == "fit" else true_name(page.scenario)


def _drawing(picture: Picture, part: Part, name: str, options: Request) -> pictures.Drawing:
    if options.data.get("style") != "paper":
        return pictures.captioned(picture.figure, part.warnings, name)
    limits = pictures.PAPER_LIMITS.items()
    paper = pictures.Paper(**{key: options.number(key, *ends, getattr(pictures.Paper, key)) for key, ends in limits})
    return pictures.for_paper(picture.figure, paper, legend=options.flag("legend", True))


def preview(request: Request, tabs: Sequence[Tab]) -> Updates:
    page = Page(request.scenario(), tabs, request.data.get("page"))
    key, part, picture = _chosen(page, request)
    style = chosen(request, "style", dialog.STYLES)
    menus = dialog.choices(
        page.views, key, part, picture.figure["id"] if picture else "", style, request.flag("legend", True)
    )
    drawing = picture and _drawing(picture, part, _name(page, key), request) | {"title": picture.title}
    return {
        stringify_id(dialog.NAME_BOX): {"value": page.scenario.name},
        "export-choices": {"children": menus},
        "export-paper": {"hidden": style != "paper" or not picture},
        "export-warnings": {"children": [blocks.text(text, "warning") for text in part.warnings]},
        "export-figure": {"hidden": not picture},
        "export-drawing": {"data": drawing},
        "export-script": {"value": _script(page)},
    }


def _figure_file(kind: str, page: Page, options: Request) -> dict[str, Any]:
    key, part, picture = _chosen(page, options)
    if picture is None:
        raise InputError(" ".join(["There is no figure to save.", *part.warnings]))
    named = {"filename": file_name(_name(page, key), picture.title, extension=kind)}
    if kind == "csv":
        return named | {"content": picture.numbers().csv(part.warnings)}
    return named | {"drawing": _drawing(picture, part, _name(page, key), options), "format": kind}


def file_for(kind: str, data: Any, options: Request, tabs: Sequence[Tab]) -> dict[str, Any]:
    """What `dcc.Download` takes; or, in place of its "content", a "drawing" or a report's "pieces" for the script."""
    page = Page(Scenario.from_dict(data), tabs, options.data.get("page"))
    if kind in _FIGURE_KINDS:
        return _figure_file(kind, page, options)
    named = {"filename": file_name(true_name(page.scenario), "report" * (kind == "html"), extension=kind)}
    if kind in ("json", "py"):
        return named | {"content": as_json(data) if kind == "json" else _script(page)}
    with budget(PARTS_SECONDS):
        parts = everything(page)
    if kind == "html":
        return named | {"pieces": report(parts, _origin(page, data))}
    return named | {"content": base64.b64encode(workbook(parts, _origin(page, data))).decode(), "base64": True}


def tool(tabs: Sequence[Tab]) -> Tool:
    """The dialog for a page with these tabs. Call it once, as it registers the callbacks."""

    @view("export", options=["export"], when={"export.page": True}, dims=["export-figure"], errors="export-warnings")
    def follow(request: Request) -> Updates:
        return preview(request, tabs)

    @action(
        Output("export-job", "data"),
        Input({"type": "save", "kind": ALL}, "n_clicks"),
        State("scenario", "data"),
        State("options", "data"),
        State(dialog.NAME_BOX, "value"),
        errors="export-status",
        seconds=FILE_SECONDS,
        running=[(Output("export-busy", "hidden"), False, True)],
    )
    def save(_clicks: Any, data: Any, options: Any, name: Any) -> Any:
        if not ctx.triggered_id or not ctx.triggered[0]["value"]:
            return no_update
        if name and isinstance(data, dict):  # a click that ends the typing arrives before the scenario has the name
            data = data | {"name": name}
        own = {key.removeprefix("export."): value for key, value in Request.of(options).data.items()}
        kind = Request(ctx.triggered_id).choice("kind", ("json", "html", "xlsx", "py", *_FIGURE_KINDS))
        return file_for(kind, data, Request(own), tabs)

    return Tool("export", "Export", dialog.DIALOG, "50rem", {"page": dialog.STORES})


clientside_callback(
    ClientsideFunction("exporting", "preview"), Input("export-drawing", "data"), prevent_initial_call=True
)
clientside_callback(
    ClientsideFunction("exporting", "save"),
    Output("export-download", "data"),
    Input("export-job", "data"),
    prevent_initial_call=True,
)
