"""The list of ranges: a box for each end, a shape, and a menu that adds another."""

from collections.abc import Mapping, Sequence

import dash_mantine_components as dmc
from dash import html

from ...models import InputError, Scenario
from ...models.analysis.parameters.variable import Parameter
from ...models.analysis.uncertainty.typed import is_share
from ...models.analysis.uncertainty.varied import Varied
from ...models.scenario.ranges import MAX_RANGES
from ...models.scenario.typed_numbers import PER_YEAR
from .. import blocks
from ..blocks import MENU, Block, attributes
from ..controls import wording
from ..figures.common import typeset

FRAME = html.Div(id="ranges", className="ranges")
SHAPES = {"uniform": "Any value alike", "log": "Alike on a log scale", "normal": "Bell-shaped, 95% within"}
_FIRST = "A range starts a fifth either side of the value. That is illustrative: type what your sources support."


def end_texts(varied: Varied) -> list[str]:
    """The two ends as the boxes show them, in a form that can be typed back."""
    given = varied.range
    if given.durations:
        return [wording.mean_time(given.high), wording.mean_time(given.low)]
    write = wording.percent if is_share(varied.parameter) else wording.number
    return [write(given.low), write(given.high)]


def _now(varied: Varied) -> str:
    parameter = varied.parameter
    if parameter.unit.startswith("×"):
        return f"Multiples of {'its value' if parameter.schedule is None else 'the curve'} as it is now."
    if varied.range.durations:
        return f"Now {wording.mean_time(parameter.value)} on average."
    if is_share(parameter):
        return f"Now {wording.percent(parameter.value)}."
    mean_time = f", or {wording.mean_time(parameter.value)}" if parameter.unit == PER_YEAR else ""
    return f"Now {f'{wording.number(parameter.value)} {parameter.unit}'.strip()}{mean_time}."


def _id(part: str, number: int) -> dict[str, str | int]:
    return {"type": f"range-{part}", "number": number}


def _fields(varied: Varied, number: int, name: str) -> list[Block]:
    low, high = (
        dmc.TextInput(
            id=_id(end, number), value=text, debounce=True, size="xs", **attributes(aria_label=f"{name}: {end}")
        )
        for end, text in zip(("from", "to"), end_texts(varied), strict=True)
    )
    shape = dmc.Select(
        id=_id("shape", number),
        value=varied.range.shape,
        data=[{"value": value, "label": label} for value, label in SHAPES.items()],
        size="xs",
        allowDeselect=False,
        comboboxProps=MENU,
        **attributes(aria_label=f"{name}: how likely each value is"),
    )
    fitted = " From a fit, and drawn together with its other ranges." * (varied.range.loadings is not None)
    return [html.Div(["from", low, "to", high], className="ends"), shape, blocks.text(_now(varied) + fitted, "help")]


def _row(scenario: Scenario, number: int, found: Varied | InputError) -> Block:
    others = [each.written() for place, each in enumerate(scenario.uncertain) if place != number]
    remove = blocks.button("Remove", {"uncertain": others or None})
    if isinstance(found, InputError):
        return blocks.notice(typeset(found.message), "error", remove)
    name = typeset(found.parameter.name)
    head = html.Div([html.B(name), remove], className="range-head")
    return html.Div([head, *_fields(found, number, name)], className="axis-field")


def editor(scenario: Scenario, found: Sequence[Varied | InputError], free: Mapping[str, Parameter]) -> list[Block]:
    """`found` has an entry for each of the scenario's ranges, and `free` the parameters that could have one too."""
    rows = [_row(scenario, number, each) for number, each in enumerate(found)]
    if len(rows) >= MAX_RANGES:
        return [*rows, blocks.text(f"A scenario holds at most {MAX_RANGES} ranges.", "help")]
    menu = dmc.Select(
        id="range-new",
        label="Give a range to",
        placeholder="Choose a parameter",
        value=None,
        data=[{"value": path, "label": typeset(each.name)} for path, each in free.items()],
        size="xs",
        comboboxProps=MENU,
        maxDropdownHeight=400,
    )
    return [*rows, menu, blocks.text(_FIRST, "help")]
