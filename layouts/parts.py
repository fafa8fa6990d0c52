"""The two ways to add to the page: a tab, and a tool in the header."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dash import html

from ..models.scenario.base import Scenario
from .blocks import Block


@dataclass(frozen=True)
class Tab:
    """`answer(scenario, options)` is called while the tab is in view. `layout` (Dash) stands left of it."""

    id: str
    label: str
    answer: Callable[[Scenario, Any], list[Block]] | None = None
    layout: Any = None
    needs: str = ""  # a parameter's path: the tab is offered only for models that have it


@dataclass(frozen=True)
class Tool:
    """A header button. It emits "action:<id>" in the browser and, given a `dialog` of Dash components, opens it."""

    id: str
    label: str
    dialog: Any = None
    size: str = "lg"


def action(name: str, children: Any = None, class_name: str = "tool", **more: Any) -> html.Button:
    """A button whose click emits "action:<name>" in the browser."""
    attributes: dict[str, Any] = {"data-action": name, **more}
    return html.Button(children, className=class_name, type="button", **attributes)
