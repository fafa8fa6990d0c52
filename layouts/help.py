"""Help on demand: a "?" beside a term or a chart, the dialog that holds them all, and the tour."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from .glossary import CHARTS, TERMS, Entry

WHAT_IT_IS = "epilexis shows how an infection spreads, settles or dies out among people of different ages."
# The style sheet outlines the part of the page that each stop speaks of.
TOUR = {
    "pick": "Start from a disease and a country, or from one of the papers, in the menus at the top.",
    "drag": "Drag a point on a curve, or type a value such as “7 days”. The results follow, and Ctrl+Z undoes.",
    "read": "These numbers say whether infection can spread, and what it does in the long run. A “?” explains each.",
    "ask": "Each tab answers one question: an outbreak's course, whom to vaccinate, what a survey implies.",
    "keep": "The address always holds your scenario. Export saves figures and numbers, and Lessons teaches the ideas.",
}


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
        withRoles=False,  # they would go on a plain wrapper, where they are not allowed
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


def _tour_button(label: str, stop: str | None, class_name: str = "chip") -> html.Button:
    options = {"tour.step": stop, "dialog.help": False} | ({"tab": "age"} if stop == "pick" else {})
    edit: dict[str, Any] = {"data-edit": json.dumps({"options": options, "focus": "tour"})}
    return html.Button(label, type="button", className=class_name, **edit)


def _stop(key: str, text: str, *foot: Any) -> html.Div:
    """The style sheet shows the one whose key is the option "tour.step"."""
    return html.Div([html.P(text), html.Div(list(foot))], className=f"stop-{key}")


def _stops() -> Iterator[html.Div]:
    keys = list(TOUR)
    yield _stop(
        "offer", WHAT_IT_IS, _tour_button("No, thanks", None), _tour_button("Take the tour", keys[0], "chip primary")
    )
    for number, key in enumerate(keys, 1):
        onward = [_tour_button("Next", keys[number], "chip primary")] if number < len(keys) else []
        yield _stop(key, TOUR[key], html.Span(f"{number} of {len(keys)}"), _tour_button("End the tour", None), *onward)


def contents() -> list[Any]:
    """The Help dialog."""
    return [
        html.Div(
            [html.P(WHAT_IT_IS), _tour_button("Take the tour", next(iter(TOUR)), "button")], className="dialog-row"
        ),
        html.H3("Terms"),
        _definitions(TERMS),
        html.H3("Charts"),
        _definitions(CHARTS),
    ]


_LABEL: dict[str, Any] = {"aria-label": "Tour", "aria-live": "polite"}
TOUR_PANEL = html.Section(list(_stops()), id="tour", tabIndex=-1, **_LABEL)
TOUR_STORES = [dcc.Store(id="tour-offer"), dcc.Store(id="tour-seen", storage_type="local")]
