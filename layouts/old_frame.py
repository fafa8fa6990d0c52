"""Parts of the frame that the remaining older scripts fill."""

from typing import Any

from dash import html

from .parts import Tool, action


def _aria(**values: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in values.items()}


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
