"""The frame of the page. Scripts in assets/ fill its empty elements."""

from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from .parts import Tab, Tool, action

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/logo.svg">{%css%}</head>
<body>{%app_entry%}<noscript>epilexis needs JavaScript.</noscript>{%config%}{%scripts%}{%renderer%}</body>
</html>"""
_TEAL = ["#e2f1f3", "#cbe8ec", "#a3d9e1", "#7ecedb", "#5cc4d4", "#2a9bae", "#0b6b7c", "#095c6b", "#0b6b7c", "#06414c"]


def _aria(**values: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in values.items()}


def _menu(key: str, label: str, choices: list[Any], class_name: str = "", prefix: int = 0, **more: Any) -> dmc.Select:
    return dmc.Select(
        id=key,
        data=choices,
        size="xs",
        allowDeselect=False,
        className=class_name,
        leftSection=html.Span(label, className="prefix", **_aria(hidden="true")) if prefix else None,
        leftSectionWidth=prefix or None,
        leftSectionPointerEvents="none",
        maxDropdownHeight=480,
        comboboxProps={"width": "max-content", "position": "bottom-start", "shadow": "md", "zIndex": 1300},
        **_aria(label=label),
        **more,
    )


def _icon(name: str, label: str) -> html.Button:
    return action(name, class_name="tool icon", title=label, **_aria(label=label))


def _header(config: dict[str, Any], tools: Sequence[Tool]) -> html.Section:
    examples = [
        {"group": model["title"], "items": items}
        for model in config["models"]
        if (
            items := [
                {"value": e["key"], "label": e["title"].replace("R0", "R₀")}
                for e in config["examples"]
                if e["scenario"]["model"] == model["name"]
            ]
        )
    ]
    menus = [
        _menu("model", "Model", [{"value": m["name"], "label": m["title"]} for m in config["models"]], "", 52),
        _menu("example", "Example", examples, "wide example", 66),
        _menu(
            "country",
            "Country",
            [{"value": c["code"], "label": c["name"]} for c in config["countries"]],
            "",
            62,
            searchable=True,
        ),
        _menu("year", "Year", [str(year) for year in config["years"]], "narrow", placeholder="Year"),
    ]
    history = [_icon("undo", "Undo"), _icon("redo", "Redo"), _icon("reset", "Reset to the scenario as opened")]
    buttons = [
        action("swap", "Tabs", "tool while-presenting", title="Show the tabs in place of the two figures"),
        *(action(tool.id, tool.label) for tool in tools),
        action("stop-presenting", "Stop presenting", "tool while-presenting", title="Escape"),
    ]
    # Not a <header>: each of Mantine's dialogs brings one, and a page should have no more.
    return html.Section(
        [
            action("skip", "Skip to the results", "button skip"),
            html.H1("epilexis"),
            html.Div(menus, className="choices"),
            html.Div(history, className="history"),
            html.Div(buttons, className="tools"),
            _icon("theme", "Switch between light and dark"),
        ],
        className="top",
        **_aria(label="Scenario and tools"),
    )


def _headline() -> html.Section:
    notes = html.Details([html.Summary(id="notes-count"), html.Ul(id="notes-list")], id="notes", hidden=True)
    return html.Section(
        [
            html.Div(id="messages", role="alert"),
            html.Div([html.Dl(id="numbers"), html.Dl(id="details"), html.P(id="sentence")], id="headline-results"),
            html.Div([html.P(id="about"), notes], className="footnotes"),
            html.P(id="announcement", className="sr-only", role="status"),
        ],
        className="card headline",
        **_aria(label="Headline results"),
    )


def _card(key: str, title: str, body: html.Div) -> html.Section:
    tools = html.Div(id=f"{key}-tools", className="card-tools")
    glance = html.B(className="glance", **_aria(hidden="true"))
    head = html.Div([html.H2(title), glance, tools, _icon("enlarge", f"Enlarge: {title}")], className="card-head")
    return html.Section([head, body], className=f"card {key}")


def _tabs(tabs: Sequence[Tab]) -> dmc.Tabs:
    names = dmc.TabsList([dmc.TabsTab(tab.label, value=tab.id, id=f"tab-{tab.id}") for tab in tabs])
    panels = [
        dmc.TabsPanel(
            html.Div(
                [tab.layout, html.Div(id=f"tab-{tab.id}-blocks", className="blocks")], className="tab-body", tabIndex=0
            ),
            value=tab.id,
        )
        for tab in tabs
    ]
    return dmc.Tabs(
        [names, _icon("enlarge", "Enlarge the tabs"), *panels], id="tabs", value=tabs[0].id, className="card tabs"
    )


def _side() -> html.Div:
    lesson = [html.Div(id="lesson-text", tabIndex=0, **_aria(live="polite")), html.Div(id="lesson-buttons")]
    return html.Div(
        [
            html.Nav(id="lesson-head", **_aria(label="Steps of the lesson")),
            html.Aside(id="controls", className="panel", **_aria(label="Parameters")),
            html.Section(lesson, id="lesson", **_aria(label="Lesson")),
        ],
        className="side",
    )


def _dialog(tool: Tool) -> dmc.Modal:
    close: Any = _aria(label="Close")
    return dmc.Modal(
        tool.dialog, id=f"{tool.id}-dialog", title=tool.label, size=tool.size, zIndex=1150, closeButtonProps=close
    )


def page(
    config: dict[str, Any], tabs: Sequence[Tab], tools: Sequence[Tool], lanes: Iterable[str]
) -> dmc.MantineProvider:
    surface = html.Div(
        [html.Div(id=f"surface-{form}", className="figure", hidden=form != "map") for form in ("map", "3d", "profile")],
        id="surface",
    )
    results = [
        _headline(),
        _card("surface", "By age and time", surface),
        _card("diagram", "Bifurcation diagram", html.Div(id="diagram", className="figure")),
        _tabs(tabs),
        html.Div([html.Div(id="toast"), html.Div(id="connection")], className="floating", role="status"),
    ]
    main = html.Main(results, id="results", className="results", tabIndex=-1)
    return dmc.MantineProvider(
        [
            html.Div([_header(config, tools), _side(), main], className="shell"),
            *(_dialog(tool) for tool in tools if tool.dialog is not None),
            dcc.Store(id="config", data=config),
            *(dcc.Store(id=f"{lane}-{end}") for lane in lanes for end in ("request", "reply")),
        ],
        id="provider",
        theme={"colors": {"accent": _TEAL}, "primaryColor": "accent", "defaultRadius": "6px"},
    )
