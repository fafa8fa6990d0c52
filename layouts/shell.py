"""The frame of the page. The views in callbacks/ fill its empty components."""

import json
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from . import blocks, results
from .blocks import Block, attributes
from .help import explain
from .parts import Slot, Tab, Tool

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/logo.svg">{%css%}
<script async id="plotly-script" src="{plotly}"></script></head>
<body>{%app_entry%}<noscript>epilexis needs JavaScript.</noscript>{%config%}{%scripts%}{%renderer%}</body>
</html>"""
EXPLORE = "Explore"  # the task whose tabs stand under the surface and the diagram
TAGLINE = "Epidemics in populations with continuous age"
_TEAL = ["#e2f1f3", "#cbe8ec", "#a3d9e1", "#7ecedb", "#5cc4d4", "#2a9bae", "#0b6b7c", "#095c6b", "#0b6b7c", "#06414c"]


def index(plotly_address: str) -> str:
    """Dash's page. Left to itself, it would fetch plotly.js only once the first answer had arrived."""
    return _INDEX.replace("{plotly}", plotly_address)


def task_of(tab: Tab) -> str:
    return tab.task or tab.label


def _button(label: str, class_name: str, edit: dict[str, Any], **more: Any) -> html.Button:
    return html.Button(label, type="button", className=class_name, **attributes(data_edit=json.dumps(edit), **more))


def _icon(name: str, label: str, **edit: Any) -> html.Button:
    return _button("", "tool icon", edit, title=label, aria_label=label, data_icon=name)


def _enlarge(label: str, card: str) -> html.Button:
    more = attributes(aria_label=label, aria_pressed="false", data_icon="enlarge", data_toggle=f"enlarged.{card}")
    return html.Button(type="button", className="tool icon", title=label, **more)


def _slot(tools: Sequence[Tool], name: Slot) -> list[Block]:
    parts = [tool.slots[name] for tool in tools if name in tool.slots]
    return [each for part in parts for each in (part if isinstance(part, list) else [part])]


def _header(pickers: Block, tools: Sequence[Tool]) -> html.Section:
    history = [
        _icon("undo", "Undo", history="undo"),
        _icon("redo", "Redo", history="redo"),
        _icon("reset", "Reset to the scenario as opened", history="reset"),
    ]
    buttons = [
        _button(
            tool.label, "tool", {"options": {f"dialog.{tool.id}": True}}, id=f"{tool.id}-button", data_action=tool.id
        )
        for tool in tools
        if tool.label
    ]
    # Not a <header>: each of Mantine's dialogs brings one, and a page should have no more.
    return html.Section(
        [
            _button("Skip to the results", "button skip", {"focus": "results"}),
            html.H1("epilexis"),
            html.Div(pickers, className="choices"),
            html.Div(history, className="undo-tools"),
            html.Div([*buttons, *_slot(tools, "header")], className="tools"),
            dmc.ColorSchemeToggle(
                className="tool icon",
                unstyled=True,
                **attributes(aria_label="Switch between light and dark", data_icon="theme"),
            ),
        ],
        className="top",
        **attributes(aria_label="Scenario and tools"),
    )


def _card(key: str, title: str, *body: Block, **more: Any) -> html.Section:
    head = [
        html.Div([html.H2(title), explain(key)], className="figure-title"),
        html.Div(id=f"{key}-tools", className="card-tools"),
        _enlarge(f"Enlarge: {title}", key),
    ]
    return html.Section([html.Div(head, className="card-head"), *body], className=f"card {key}", **attributes(**more))


def _tab_body(tab: Tab) -> html.Div:
    answer = [
        html.Div(id=f"tab-{tab.id}-messages", role="alert"),
        html.Div(id=f"tab-{tab.id}-spread", className="spread"),
        html.Div(id=f"tab-{tab.id}-blocks", className="blocks"),
        html.Div(id=f"tab-{tab.id}-progress", className="tab-progress"),
    ]
    return html.Div([tab.layout, html.Div(answer, className="answer")], className="tab-body", tabIndex=0)


def _tab_card(task: str, tabs: Sequence[Tab]) -> Block:
    if len(tabs) == 1:
        return html.Div(html.Div(_tab_body(tabs[0]), className="tab-panel"), className="card tabs")
    names = dmc.TabsList([dmc.TabsTab(tab.label, value=tab.id) for tab in tabs])
    panels = [dmc.TabsPanel(_tab_body(tab), value=tab.id, className="tab-panel") for tab in tabs]
    enlarge = _enlarge("Enlarge the tabs", "tabs") if task == EXPLORE else None
    return dmc.Tabs(
        [names, enlarge, *panels], id={"type": "tabs", "task": task}, value=tabs[0].id, className="card tabs"
    )


def _tasks(tabs: Sequence[Tab], tools: Sequence[Tool]) -> dmc.Tabs:
    tasks = {task_of(tab): [each for each in tabs if task_of(each) == task_of(tab)] for tab in tabs}
    figures = [
        _card("surface", "Age × time", results.surface_frame(), data_watched=""),
        _card("diagram", "Bifurcation diagram", *results.diagram_frame(), *_slot(tools, "diagram")),
    ]
    panels = [
        dmc.TabsPanel(
            [*(figures if task == EXPLORE else []), _tab_card(task, own)],
            value=task,
            className="task explore" if task == EXPLORE else "task",
        )
        for task, own in tasks.items()
    ]
    names = dmc.TabsList([dmc.TabsTab(task, value=task) for task in tasks], **attributes(aria_label="Tasks"))
    glance = html.B(id="glance", **attributes(aria_hidden="true"))
    bar = html.Div([names, html.P(TAGLINE, className="tagline")], className="task-bar")
    return dmc.Tabs([bar, results.headline_frame(), glance, *panels], id="tasks", value=EXPLORE, className="tasks")


def _dialog(tool: Tool) -> dmc.Modal:
    close: Any = attributes(aria_label="Close")
    title = "Help" if tool.label == "?" else tool.label
    return dmc.Modal(
        tool.dialog, id=f"{tool.id}-dialog", title=title, size=tool.size, zIndex=1150, closeButtonProps=close
    )


def progress(done: float) -> list[Block]:
    """The bar under a tab that is filling in."""
    bar = dmc.Progress(value=100 * done, size="sm", **attributes(aria_label="Share of the work done"))
    stop, resume = (
        blocks.button("Stop", options={"stopped": True}),
        blocks.button("Continue", options={"stopped": False}),
    )
    return [bar, html.Span(f"{done:.0%}", className="help"), stop, resume]


def page(
    pickers: Block, panel: Sequence[Block], tabs: Sequence[Tab], tools: Sequence[Tool], stores: Sequence[dcc.Store]
) -> dmc.MantineProvider:
    """The whole layout: `pickers` in the header, `panel` at the side, and the tabs in the results area."""
    side = html.Div([*_slot(tools, "above-panel"), *panel, *_slot(tools, "below-panel")], className="side")
    main = html.Main(_tasks(tabs, tools), id="results", className="results", tabIndex=-1)
    return dmc.MantineProvider(
        [
            html.Div([_header(pickers, tools), side, main], className="shell"),
            *(_dialog(tool) for tool in tools if tool.dialog is not None),
            *_slot(tools, "page"),
            dmc.NotificationContainer(id="toasts", position="bottom-center", zIndex=1200, containerWidth=560),
            html.Div(html.P("Reconnecting… Your work is safe in this tab."), id="connection", role="status"),
            html.Div(list(stores), hidden=True),
        ],
        defaultColorScheme="auto",
        theme={"colors": {"accent": _TEAL}, "primaryColor": "accent", "defaultRadius": "6px"},
    )
