"""Parts of the frame that the remaining older scripts fill."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from .parts import Tool, action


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


def pickers(config: dict[str, Any]) -> list[Any]:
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
    return menus


LESSON = Tool(
    "old",
    "",
    slots={
        "above-panel": html.Nav(id="lesson-head", **_aria(label="Steps of the lesson")),
        "below-panel": html.Section(
            [html.Div(id="lesson-text", tabIndex=0), html.Div(id="lesson-buttons")],
            id="lesson",
            **_aria(label="Lesson"),
        ),
        "header": [
            action("swap", "Tabs", "tool while-presenting"),
            action("stop-presenting", "Stop presenting", "tool while-presenting"),
        ],
    },
)
