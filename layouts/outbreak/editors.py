"""The inputs of the Outbreak view: how the outbreak starts, and the event that is selected."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from ...models.analysis.outbreaks import DAYS, introduction, population_size
from ...models.families.compartments.introduction import LONGEST
from ...models.families.compartments.scenario import Compartments
from ...models.scenario import ranges
from ...models.scenario.fields import MAX_AGE
from ...models.scenario.schedules import CountrySchedule
from .. import blocks
from ..blocks import Block
from . import words
from .timeline import PROGRAMME, SELECTED, Event

_STARTS = {
    "susceptible": "Nobody is immune",
    "vaccinated": "Only the vaccinated are immune",
    "immune": "Some are immune, by age",
    "scenario": "The scenario's own start",
}
_MOST_PEOPLE = 1e11
_LAST_DAY = 1000 * DAYS
_PERCENT = 100


def _number(label: str, path: str, value: float, limits: tuple[float, float], scale: float = 1) -> Block:
    """A number that is shown `scale` times as large as the scenario has it. `limits` are as shown."""
    field = dmc.NumberInput(
        id={"type": "outbreak-number", "path": path, "scale": scale},
        value=round(value * scale, 2),
        min=limits[0],
        max=limits[1],
        size="xs",
        debounce=True,
        hideControls=True,
        thousandSeparator=",",
        w=f"{len(f'{round(value * scale, 2):,.10g}') + 4}ch",
        **blocks.attributes(aria_label=label),
    )
    return html.Div([html.Span(label), field], className="option")


def _menu(label: str, path: str, value: str, choices: Mapping[str, str]) -> Block:
    """The choice "all" removes the key."""
    menu = blocks.menu(path, label, value, choices)
    menu.id = {"type": "outbreak-choice", "path": path}
    return html.Div([html.Span(label), menu], className="option")


def _row(inputs: list[Block]) -> Block:
    return html.Div(inputs, className="options")


def settings(scenario: Compartments, view_options: list[Block]) -> Block:
    """Who is there when the outbreak starts, and for how long it is followed."""
    wanted = introduction(scenario)
    assert wanted.start and wanted.years
    starts = {key: label for key, label in _STARTS.items() if key != "vaccinated" or scenario.vaccinates}
    start = wanted.start if wanted.start in starts else "susceptible"
    inputs = [_menu("Start", "outbreak.start", start, starts)]
    if start != "scenario":
        inputs.append(_number("First cases", "outbreak.cases", wanted.cases, (1, _MOST_PEOPLE)))
    inputs.append(_number("People", "people", round(population_size(scenario)), (1, _MOST_PEOPLE)))
    inputs.append(_number("Days", "outbreak.years", wanted.years, (7, LONGEST * DAYS), DAYS))
    if scenario.pyramid is None and isinstance(scenario.mortality, CountrySchedule):
        switch = blocks.button("Real pyramid", {"outbreak.real_pyramid": not wanted.real_pyramid})
        setattr(switch, "aria-pressed", "true" if wanted.real_pyramid else "false")
        inputs.append(switch)
    return _row(inputs + view_options)


def _remove(scenario: Compartments, path: str) -> Block:
    key, number = path.split(".")
    data = scenario.to_dict()
    kept = [each for k, each in enumerate(data[key]) if k != int(number)]
    changes = {key: kept} | ranges.after_removal(data, key, int(number))
    return blocks.button("Remove", changes, options={SELECTED: None})


def _measure(scenario: Compartments, event: Event) -> list[Block]:
    measure, contacts = scenario.value_at(event.path), f"{event.path}.contacts"
    inputs = [
        _number("From day", event.start_path, event.start, (0, max(words.day_of(event.end) - 1, 0)), DAYS),
        _number("to", event.end_path, event.end, (words.day_of(event.start) + 1, _LAST_DAY), DAYS),
    ]
    if scenario.transmission.mixing.kind == "country":
        inputs.append(_menu("Where", f"{event.path}.setting", measure.setting or "all", words.SETTINGS))
    if not isinstance(measure.contacts, float):
        even = round(float(scenario.curve(contacts).integral(scenario.max_age)) / scenario.max_age, 2)
        inputs += [blocks.button("Same at all ages", {contacts: even}), _remove(scenario, event.path)]
        return [_row(inputs), blocks.control(contacts)]
    drawn = {"kind": "linear", "at": [0, 20, 60, 80], "values": [measure.contacts] * 4}
    inputs.append(_number("% of contacts kept", contacts, measure.contacts, (0, 100 * _PERCENT), _PERCENT))
    return [_row([*inputs, blocks.button("Draw by age", {contacts: drawn}), _remove(scenario, event.path)])]


def _campaign(scenario: Compartments, event: Event) -> list[Block]:
    campaign, path, apart = scenario.value_at(event.path), event.path, 0.01
    inputs = [
        _number("On day", event.start_path, event.start, (0, _LAST_DAY), DAYS),
        _number("Ages", f"{path}.from_age", campaign.from_age, (0, max(campaign.to_age - apart, 0))),
        _number("to", f"{path}.to_age", campaign.to_age, (campaign.from_age + apart, MAX_AGE)),
        _number("% reached", f"{path}.coverage", campaign.coverage, (0, _PERCENT), _PERCENT),
    ]
    return [_row([*inputs, _remove(scenario, path)])]


def _programme(scenario: Compartments, event: Event) -> list[Block]:
    none: dict[str, Any] = {PROGRAMME: None} | dict.fromkeys(scenario.vaccination_paths, 0)
    inputs = [
        _number("From day", PROGRAMME, event.start, (1, _LAST_DAY), DAYS),
        blocks.button("It has always run", {PROGRAMME: None}),
        blocks.button("Remove", none, options={SELECTED: None}),
    ]
    return [_row(inputs), blocks.control(scenario.vaccination_paths[0])]


def editor(scenario: Compartments, event: Event) -> list[Block]:
    """The inputs of one event."""
    if event.path == PROGRAMME:
        return _programme(scenario, event)
    return _measure(scenario, event) if event.end_path else _campaign(scenario, event)
