"""The Compare tab, and its list of pinned scenarios. They are kept under the scenario's key "pinned"."""

from typing import Any

from dash import ALL, Input, Output, State, ctx

from ...layouts import blocks
from ...layouts.blocks import Block
from ...layouts.export.names import true_name
from ...layouts.figures import surface
from ...layouts.parts import Tab
from ...layouts.questions import compare as shown
from ...layouts.questions import pins
from ...models import InputError, Scenario, SolverError
from ...models.analysis.compare import Comparison, compare, mixings, results
from ..wiring import Request, Updates, action, edit, view
from .axes import chosen


def _tables(scenario: Scenario, found: Comparison, against: str) -> list[Block]:
    columns, remarks = {}, []
    for name, pinned in zip(pins.names(scenario), scenario.pinned, strict=True):
        try:
            columns[name], warnings = results(pinned)
        except (InputError, SolverError) as error:
            warnings = (str(error),)
        remarks += [blocks.text(f"{name}: {text}", "warning") for text in warnings if name != against]
    vaccinated = any(each.vaccinates for each in (scenario, *scenario.pinned))
    table = shown.results_table(found, columns, against, vaccinated=vaccinated)
    return [table, *remarks, shown.inputs_table(found, against), *(blocks.text(text, "help") for text in found.notes)]


def _mixing(scenario: Scenario, number: int) -> list[Block]:
    """Nothing, unless the chosen pin mixes differently."""
    names, pair = pins.names(scenario), mixings(scenario, scenario.pinned[number])
    if pair is None or (change := shown.mixing_change(pair, names[number])) is None:
        return []
    together = mixings(scenario, *scenario.pinned)
    return [blocks.figure(each) for each in (change, together and shown.contacts(together, names)) if each]


def answer(scenario: Scenario, options: Request) -> list[Block]:
    if not scenario.pinned:
        return [blocks.text(shown.EMPTY, "note")]
    choices = {str(number): name for number, name in enumerate(pins.names(scenario))}
    against = chosen(options, "with", choices)
    name, found = choices[against], compare(scenario.pinned[int(against)], scenario)
    picture = [blocks.select("with", "Against", against, choices)] if len(choices) > 1 else []
    if found.surfaces:
        quantity = chosen(options, "quantity", found.surfaces)
        picture.append(blocks.select("quantity", "Show", quantity, {key: surface.name(key) for key in found.surfaces}))
        picture.append(blocks.figure(shown.differences(found, quantity, name)))
    return [
        *(blocks.text(text, "warning") for text in found.warnings),
        blocks.column("tables", _tables(scenario, found, name)),
        blocks.column("picture", picture),
        *_mixing(scenario, int(against)),
    ]


def _split(data: Any) -> tuple[dict[str, Any], list[dict[str, Any]], list[str]]:
    """The scenario, its pins and their names. They are not checked, so that a faulty pin can be removed."""
    own = dict(Request.of(data).data)
    listed = own.pop("pinned", None)
    pinned = [each if isinstance(each, dict) else {} for each in listed] if isinstance(listed, list) else []
    return own, pinned, pins.distinct([each.get("name") for each in pinned])


def _suggestion(own: dict[str, Any], taken: list[str]) -> str:
    return pins.unique(true_name(Scenario.from_dict(own))[: pins.LONGEST_NAME] or "Scenario", taken)


@view("pins", when={"tab": ["compare"]})
def listing(request: Request) -> Updates:
    own, _, names = _split(request.data.get("scenario"))
    try:
        suggestion = _suggestion(own, names)
    except InputError:
        suggestion = ""
    return {
        "pin-list": {"children": pins.listing(names)},
        "pin-name": {"placeholder": suggestion},
        "pin-button": {"disabled": len(names) >= pins.MOST},
    }


@action(
    Output("pin-name", "value"),
    Input("pin-button", "n_clicks"),
    Input("pin-name", "n_submit"),
    State("pin-name", "value"),
    State("scenario", "data"),
)
def pin(_clicks: Any, _submits: Any, typed: Any, data: Any) -> str:
    own, pinned, names = _split(data)
    if len(pinned) >= pins.MOST:
        raise InputError("Four scenarios are pinned. Remove one to pin another.")
    try:
        suggestion = _suggestion(own, names)
    except InputError:
        raise InputError("This scenario has an error. Correct it, then pin it.") from None
    name = pins.unique(str(typed or "").strip()[: pins.LONGEST_NAME] or suggestion, names)
    own.pop("survey", None)
    edit({"pinned": [*pinned, own | {"name": name}]}, options={"compare.with": str(len(pinned))})
    return ""


@action(Input({"type": "pin-name", "pin": ALL}, "value"), State("scenario", "data"))
def rename(typed: list[Any], data: Any) -> None:
    _, pinned, names = _split(data)
    for number, (text, name) in enumerate(zip(typed, names, strict=False)):
        if (wanted := str(text or "").strip()[: pins.LONGEST_NAME]) and text != name:
            pinned[number] = pinned[number] | {"name": pins.unique(wanted, names[:number] + names[number + 1 :])}
            return edit({"pinned": pinned})


@action(Input({"type": "pin", "verb": ALL, "pin": ALL}, "n_clicks"), State("scenario", "data"))
def load_or_remove(clicks: list[Any], data: Any) -> None:
    own, pinned, names = _split(data)
    if not any(clicks) or (number := ctx.triggered_id["pin"]) not in range(len(pinned)):
        return
    undo = blocks.button("Undo", history="undo")
    if ctx.triggered_id["verb"] == "Remove":
        del pinned[number]
        return edit({"pinned": pinned or None}, toast=f"Removed “{names[number]}”.", button=undo)
    Scenario.from_dict(pinned[number])
    survey = {"survey": own["survey"]} if "survey" in own else {}
    edit(
        open=survey | pinned[number] | {"pinned": pinned},
        toast=f"Now editing a copy of “{names[number]}”.",
        button=undo,
    )


TAB = Tab("compare", "Compare", answer, pins.MANAGER)
