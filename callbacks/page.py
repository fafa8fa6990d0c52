"""Puts the page together from the registry."""

from typing import Any

from ..layouts import shell
from . import (
    edits,
    results,  # noqa: F401 (importing them registers their lanes)
)
from .lanes import LANES, Request, forward, lane
from .registry import TABS, TOOLS


@lane("tab")
def tab(request: Request) -> dict[str, Any]:
    answers = {tab.id: tab.answer for tab in TABS if tab.answer}
    answer = answers[request.choice("tab", answers)]
    return {"blocks": answer(request.scenario(), Request.of(request.data.get("options", {})))}


for component in ("model", "example", "country", "year", "tabs"):
    forward(component, "value")
forward("config", "data", at_start=True)


def layout() -> Any:
    dialogs = [tool.id for tool in TOOLS if tool.dialog is not None]
    return shell.page(edits.config(TABS) | {"dialogs": dialogs}, TABS, TOOLS, LANES)
