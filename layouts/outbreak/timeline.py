"""Measures as bars on a timeline, and the buttons that add them. assets/views/timeline.js lets them be dragged."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from dash import html

from ...models import InputError
from ...models.analysis.outbreaks import DAYS
from ...models.families.compartments.events import MAX_EVENTS
from ...models.families.compartments.scenario import Compartments
from .. import blocks
from ..blocks import Block
from . import words
from .figures import MARGINS

SELECTED = "outbreak.selected"  # the view option that holds the path of the event being edited
PROGRAMME = "programme_from"

# What the buttons add, for the user to change. All are illustrative.
_STARTS, _LASTS = 0.15, 0.25  # as shares of the time shown
_CUT = {"kind": "linear", "at": [0, 20, 60, 80], "values": [0.7, 0.7, 0.7, 0.7]}
_CAMPAIGN = {"from_age": 5, "to_age": 20, "coverage": 0.5}
_ROLLOUT = 2.0  # a year: about half a per cent of the unvaccinated a day


@dataclass(frozen=True)
class Event:
    """A measure, a campaign or the programme's start. Times are in years."""

    path: str
    name: str
    start_path: str
    start: float
    end_path: str = ""  # only a measure has an end
    end: float = 0.0


def events(scenario: Compartments) -> list[Event]:
    found = [
        Event(f"measures.{k}", words.measure_name(each), f"measures.{k}.from", each.start, f"measures.{k}.to", each.to)
        for k, each in enumerate(scenario.measures)
    ]
    found += [
        Event(f"campaigns.{k}", words.campaign_name(each), f"campaigns.{k}.time", each.time)
        for k, each in enumerate(scenario.campaigns)
    ]
    if scenario.programme_from > 0 and scenario.vaccinates:
        found.append(Event(PROGRAMME, "Vaccination programme", PROGRAMME, scenario.programme_from))
    return found


def _row(event: Event, selected: bool) -> html.Div:
    """The style sheet places the bar and writes its dates from `--start` and `--end`, which are days."""
    start, end = words.day_of(event.start), words.day_of(event.end or event.start)
    kind = "measure" if event.end_path else "programme" if event.path == PROGRAMME else "campaign"
    dates = f"days {start:g} to {end:g}" if event.end_path else f"day {start:g}"
    grips = [html.Span(className=f"grip {side}", **blocks.attributes(data_grip=side)) for side in ("start", "end")]
    bar = html.Button(
        grips if event.end_path else None,
        type="button",
        className=f"bar {kind}",
        title="Drag it, or use the arrow keys" + (". With Shift they move its end." if event.end_path else "."),
        **blocks.attributes(
            aria_label=f"{event.name}, {dates}",
            aria_pressed="true" if selected else "false",
            data_event=event.path,
            data_start=event.start_path,
            data_end=event.end_path,
        ),
    )
    label = html.Span([html.Span(event.name), html.Span(className="dates")], className="label")
    return html.Div([bar, label], className=f"lane {kind}-lane", style={"--start": start, "--end": end})


def timeline(scenario: Compartments, years: float, selected: str) -> Block:
    """One lane for each event, on the epidemic curve's axis."""
    lanes = [_row(event, event.path == selected) for event in events(scenario)]
    style = {"--days": years * DAYS, "marginLeft": MARGINS["l"], "marginRight": MARGINS["r"]}
    return html.Div(lanes, className="timeline", style=style, role="group", **blocks.attributes(aria_label="Timeline"))


def _with_programme(scenario: Compartments, rate: float) -> dict[str, Any]:
    """The changes that give a scenario this programme, and a compartment for the vaccinated if it has none."""
    changed = scenario.with_programme(rate).to_dict()
    return {key: changed[key] for key in ("compartments", "flows")}


def _vaccination_buttons(scenario: Compartments, start: float) -> list[Block]:
    campaigns, buttons = scenario.to_dict()["campaigns"], []
    with suppress(InputError):  # there is no room for another compartment or flow
        rollout = {} if scenario.vaccinates else _with_programme(scenario, _ROLLOUT)
        if len(campaigns) < MAX_EVENTS:
            flow = {} if scenario.vaccination_paths else rollout | {"flows": _stopped(rollout["flows"])}
            changes = flow | {"campaigns": [*campaigns, _CAMPAIGN | {"time": start}]}
            buttons.append(blocks.button("+ Campaign", changes, options={SELECTED: f"campaigns.{len(campaigns)}"}))
        if not (scenario.vaccinates and scenario.programme_from > 0):
            label = "+ Start the programme late" if scenario.vaccinates else "+ Programme"
            buttons.append(blocks.button(label, rollout | {PROGRAMME: start}, options={SELECTED: PROGRAMME}))
    return buttons


def _stopped(flows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [flow | {"rate": 0} if flow.get("vaccination") else flow for flow in flows]


def adders(scenario: Compartments, years: float) -> list[Block]:
    """The buttons that add an event."""
    start, end = (max(round(share * years * DAYS), 1) / DAYS for share in (_STARTS, _STARTS + _LASTS))
    measures = scenario.to_dict()["measures"]
    kinds: dict[str, dict[str, Any]] = {}
    if scenario.transmission.mixing.kind == "country":
        kinds["+ Close schools"] = {"setting": "school", "contacts": 0}
        kinds["+ Close workplaces"] = {"setting": "work", "contacts": 0}
    kinds["+ Cut contacts"] = {"contacts": _CUT}
    dates, choose = {"from": start, "to": max(end, start + 1 / DAYS)}, {SELECTED: f"measures.{len(measures)}"}
    buttons = [
        blocks.button(label, {"measures": [*measures, dates | kind]}, options=choose)
        for label, kind in kinds.items()
        if len(measures) < MAX_EVENTS
    ]
    return buttons + _vaccination_buttons(scenario, start)
