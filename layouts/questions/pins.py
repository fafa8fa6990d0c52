"""The list of pinned scenarios, and their curves on a tab's charts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import dash_mantine_components as dmc
import numpy as np
from dash import html

from ... import models
from ...models import InputError, Scenario, SolverError
from ...models.results import Chart, Series
from ..blocks import Block, attributes
from ..charts import charts

MOST = 4
LONGEST_NAME = 60

MANAGER = html.Div(
    [
        html.Div(
            [
                # Without `debounce` the text is sent a moment after each key, so a quick Enter would overtake it.
                dmc.TextInput(
                    id="pin-name", size="xs", value="", debounce=True, **attributes(aria_label="Name for this scenario")
                ),
                html.Button("Pin", id="pin-button", type="button", className="chip primary"),
            ],
            className="pin-row",
        ),
        html.Div(id="pin-list"),
    ],
    className="pins",
    role="group",
    **attributes(aria_label="Pinned scenarios"),
)


def unique(wanted: str, taken: Sequence[str]) -> str:
    """Legends tell scenarios apart by name, so no two have the same."""
    candidates = [wanted, *(f"{wanted} ({count})" for count in range(2, len(taken) + 2))]
    return next(name for name in candidates if name not in taken)


def distinct(given: Sequence[object]) -> list[str]:
    """What to call pins with these names, which a file may have left out or repeated."""
    found: list[str] = []
    for number, name in enumerate(given, 1):
        found.append(unique(name if name and isinstance(name, str) else f"Pinned {number}", found))
    return found


def names(scenario: Scenario) -> list[str]:
    return distinct([pinned.name for pinned in scenario.pinned])


def _row(number: int, name: str) -> html.Div:
    def button(verb: str, text: str) -> html.Button:
        label = attributes(aria_label=f"{verb} pinned scenario {number + 1}")
        return html.Button(text, id={"type": "pin", "verb": verb, "pin": number}, className="chip", title=verb, **label)

    box = dmc.TextInput(
        id={"type": "pin-name", "pin": number},
        value=name,
        debounce=True,
        size="xs",
        **attributes(aria_label=f"Name of pinned scenario {number + 1}"),
    )
    swatch = html.I(className=f"swatch pin-{number}")
    return html.Div([swatch, box, button("Load", "Load"), button("Remove", "×")], className="pin-row")


def listing(pinned: Sequence[str]) -> list[Block]:
    full = html.P("Four is the most. Remove one to pin another.", className="help") if len(pinned) >= MOST else None
    return [*(_row(number, name) for number, name in enumerate(pinned)), full]


@lru_cache(maxsize=32)
def _curves(pinned: Scenario, topic: str) -> tuple[list[Chart], tuple[str, ...]]:
    solved = models.simulate(pinned) if topic == "time" else models.summarise(pinned, stability=False)
    return [each for each in charts(pinned, topic) if each.series], solved.warnings


def _counterparts(mine: Chart, theirs: Chart, name: str, number: int) -> list[Series]:
    """The chart's first quantity only: every compartment of four scenarios could not be read."""
    lines = [series for series in theirs.series if series.style in ("line", "area")]
    # Where the natural histories differ, their first compartments may too.
    roles = [series.role for series in mine.series if any(series.role == line.role for line in lines)]
    kept = [series for series in lines if series.role == (roles[0] if roles else lines[0].role)]
    several = len(kept) < len(lines) or len(kept) > 1
    return [Series(f"{name}: {s.name}" if several else name, s.x, s.y, f"pin-{number}") for s in kept]


def overlaid(scenario: Scenario, topic: str, own: Sequence[Chart]) -> tuple[list[Chart], list[str]]:
    """The charts with the pinned scenarios' curves added, and what must be said about those."""
    found, remarks = list(own), []
    for number, (name, pinned) in enumerate(zip(names(scenario), scenario.pinned, strict=True)):
        try:
            theirs, warnings = _curves(pinned.model_copy(update={"name": ""}), topic)
        except (InputError, SolverError) as error:
            remarks.append(f"“{name}” is not drawn. {error}")
            continue
        remarks += [f"{name}: {warning}" for warning in warnings]
        alike = {(each.key, each.x_label, each.y_label): each for each in theirs}
        matches = [alike.get((each.key, each.x_label, each.y_label)) for each in found]
        if topic == "population" and np.array_equal(theirs[0].series[-1].y, own[0].series[-1].y):
            continue  # most pins have the same one, and would only hide it
        found = [
            replace(mine, series=(*mine.series, *_counterparts(mine, match, name, number))) if match else mine
            for mine, match in zip(found, matches, strict=True)
        ]
        if found and not any(matches) and topic != "population":
            remarks.append(f"“{name}” is not drawn, as it has none of these curves.")
    return found, remarks
