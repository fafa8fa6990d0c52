"""Help on demand: a "?" beside a term or a chart, and the dialog that holds them all."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from .glossary import CHARTS, TERMS, Entry


def _popover(entry: Entry | None) -> dmc.Popover | None:
    if entry is None:
        return None
    label: dict[str, Any] = {"aria-label": f"Explain: {entry.name}"}
    return dmc.Popover(
        [
            dmc.PopoverTarget(dmc.UnstyledButton("?", className="explain", **label)),
            dmc.PopoverDropdown([html.B(entry.name), html.Div(entry.meaning)], className="explanation-popover"),
        ],
        width=300,
        shadow="md",
        withArrow=True,
        zIndex=1300,
    )


def explain(figure_id: str) -> dmc.Popover | None:
    """A "?" that says how to read a chart, or None if the glossary has no such chart."""
    return _popover(CHARTS.get(figure_id))


def explain_term(key: str) -> dmc.Popover | None:
    """A "?" that says what a term means, or None if the glossary has no such term."""
    return _popover(TERMS.get(key))


def _definitions(entries: Mapping[str, Entry]) -> html.Dl:
    rows = [html.Div([html.Dt(entry.name), html.Dd(entry.meaning)]) for entry in entries.values()]
    return html.Dl(rows, className="glossary")
