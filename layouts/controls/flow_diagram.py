"""The flow diagram: a button for each compartment and each arrow, placed on a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from urllib.parse import quote

import numpy as np
from dash import html

from ...models.families.compartments.graph import Flow
from ...models.families.compartments.scenario import Compartments
from ...models.scenario.reshaping import kind_of
from ..figures.colours import compartment_colours
from . import inputs, wording

# Places are complex numbers, in pixels at the panel's usual width: x across and y down.
_WIDTH, _ROW, _MARGIN = 300, 58, 24
_COLUMNS = 6
_RADIUS = 15  # of a compartment
_LABEL_ROOM = 26  # between the middles of two labels
_LABEL_LIFT = 13  # a short arrow's label stands above it
_SHORT_ARROW = 60  # is too short to carry its label
_HEAD = 5
_GRIP = 7  # how near to an arrow a click must be
_BENDS = (0, 14, -14, 26, -26, 38, -38, 52, -52)  # tried in turn, until an arrow is clear of all else
_STEPS = np.linspace(0, 1, 41)
_SHORT_UNITS = {"day": "d", "month": "mo", "year": "y"}
_LETTERS = 3  # of a compartment's name

Route = tuple[Any, complex]  # the places along an arrow, and that of its label


@dataclass(frozen=True)
class Arrow:
    """One way out of a flow: its own, or its split."""

    flow: int
    text: str
    name: str
    line: Any  # the places along it
    label: complex


def _main_line(history: Compartments) -> list[str]:
    """The compartments that most people pass through, in order."""
    first, flows = history.names[0], [flow for flow in history.flows if not flow.vaccination]
    entered = {target for flow in history.flows for target in flow.targets}
    line = [*[flow.origin for flow in flows if flow.to == first and flow.origin not in entered][:1], first]
    while onward := [flow for flow in flows if flow.origin == line[-1] and flow.to not in line]:
        line.append(min(onward, key=lambda flow: (flow.infection is None) == (line[-1] == first)).to)
    return line


def _places(history: Compartments) -> dict[str, complex]:
    """The main line runs along the top, and snakes on if it is long. Others take the free cell nearest their links."""
    line = _main_line(history)
    columns = min(max(len(line), math.ceil(len(history.names) / 3), 3), _COLUMNS)
    cells = [complex(columns - 1 - x if y % 2 else x, y) for y in range(len(history.names)) for x in range(columns)]
    taken = dict(zip(line, cells, strict=False))
    links = [(flow.origin, target) for flow in history.flows for target in flow.targets]
    for name in history.names:
        if name not in taken:
            near = [taken[other] for link in links if name in link for other in link if other in taken] or [0j]
            free = [cell for cell in cells if cell not in taken.values()]
            taken[name] = free[int(np.argmin([sum(abs(cell - other) ** 2 for other in near) for cell in free]))]
    pitch = (_WIDTH - 2 * _MARGIN) / (columns - 1)
    return {name: complex(_MARGIN + pitch * cell.real, _ROW * cell.imag) for name, cell in taken.items()}


def _bent(start: complex, end: complex, bend: float) -> Route:
    """A parabola between two compartments' rims, and the place of its label."""
    sideways = 1j * (end - start) / abs(end - start)
    line = start + (end - start) * _STEPS + 4 * bend * sideways * _STEPS * (1 - _STEPS)
    middle = line[len(line) // 2]
    line = line[(abs(line - start) > _RADIUS + 1) & (abs(line - end) > _RADIUS + 2)]
    if abs(line[-1] - line[0]) >= _SHORT_ARROW:
        return line, middle
    if abs(sideways.real) > abs(sideways.imag):  # upright
        return line, middle + _LABEL_LIFT * 1.6 * (np.sign((bend * sideways).real) or 1)
    return line, middle + 1j * _LABEL_LIFT * (np.sign((bend * sideways).imag) or -1)


def _routed(start: complex, end: complex, places: list[complex], earlier: list[Route]) -> Route:
    """The least bent arrow that is clear of other compartments, arrows and labels, or else the clearest."""

    def crowding(route: Route) -> float:
        line, label = route
        middle = line[len(line) // 2]
        others = [place for place in places if place not in (start, end)]
        overlaps = [3 * (_RADIUS + _GRIP - abs(line - place).min()) for place in others]
        overlaps += [_RADIUS + _GRIP - abs(label - place) for place in places]
        overlaps += [_LABEL_ROOM - abs(label - other) for _, other in earlier]
        overlaps += [1.5 * _GRIP - abs(line - other).min() for _, other in earlier]
        overlaps += [1.5 * _GRIP - abs(other - point).min() for other, _ in earlier for point in (middle, label)]
        overlaps += [3 * (abs(label.real - _WIDTH / 2) + _RADIUS - _WIDTH / 2)]
        return float(np.maximum(overlaps, 0).sum())

    return min((_bent(start, end, bend) for bend in _BENDS), key=crowding)


@lru_cache(maxsize=64)
def _routes(places: tuple[complex, ...], ends: tuple[tuple[complex, complex], ...]) -> list[Route]:
    """Each arrow in turn. The shape of a diagram seldom changes, so it is kept."""
    routes: list[Route] = []
    for start, end in ends:
        routes.append(_routed(start, end, list(places), routes))
    return routes


def _text(flow: Flow) -> str:
    """A few characters on an arrow: its mean duration, or its multiple of the force of infection."""
    value: Any = getattr(flow, flow.key)
    if flow.infection is not None:
        return "λ" if value == 1 else f"{wording.number(value, 2)} λ" if kind_of(value) == "constant" else "λ(a)"
    if kind_of(value) != "constant":
        return "doses" if kind_of(value) == "doses" else "by age"
    if value <= 0:
        return "none"
    amount, period = wording.duration(1 / value, 2).split()
    return f"{amount} {_SHORT_UNITS[period.removesuffix('s')]}"


def _arrows(history: Compartments, places: dict[str, complex]) -> list[Arrow]:
    ways = [(number, flow, flow.to, _text(flow)) for number, flow in enumerate(history.flows)]
    for number, flow in enumerate(history.flows):
        if flow.split and flow.split.to != flow.origin:
            share: Any = flow.split.share
            ways.append(
                (number, flow, flow.split.to, wording.percent(share, 2) if kind_of(share) == "constant" else "by age")
            )
    ways.sort(key=lambda way: round(abs(places[way[1].origin] - places[way[2]])))  # short ones get the straight routes
    routes = _routes(tuple(places.values()), tuple((places[flow.origin], places[to]) for _, flow, to, _ in ways))
    return [
        Arrow(number, text, f"{flow.origin} → {to}{f', {flow.label}' if flow.label else ''}: {text}", *route)
        for (number, flow, to, text), route in zip(ways, routes, strict=True)
    ]


@lru_cache(maxsize=256)
def _stroke(points: tuple[complex, ...], height: float) -> dict[str, str]:
    """The style that draws an arrow in the element's own colour, and makes only its surroundings clickable."""
    line = np.array(points)
    along = np.gradient(line) / abs(np.gradient(line))
    barbs = line[-1] - _HEAD * along[-1] * np.array([1 + 0.7j, 0, 1 - 0.7j])
    path = "".join(
        "M" + " ".join(f"{z.real:.1f},{z.imag:.1f}" for z in part) for part in (np.r_[line[:-1:2], line[-1]], barbs)
    )
    image = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height:.0f}"><path d="{path}" fill="none" stroke="black" stroke-width="1.6" stroke-linejoin="round"/></svg>'  # noqa: E501
    ends = np.unique(np.r_[np.arange(0, len(line), 4), len(line) - 1])
    centre = (line + 2 * along * np.linspace(-1, 1, len(line)))[ends]
    band = np.r_[centre + 1j * _GRIP * along[ends], (centre - 1j * _GRIP * along[ends])[::-1]]
    corners = ", ".join(f"{z.real / _WIDTH:.1%} {z.imag / height:.1%}" for z in band)
    return {"maskImage": f'url("data:image/svg+xml,{quote(image)}")', "clipPath": f"polygon({corners})"}


def diagram(history: Compartments, chosen: list[str], choosing: Callable[[str], inputs.Edit]) -> html.Div:
    """A click on "flows.2" or "compartments.0" makes the edit `choosing(path)`; `chosen` ones stand out."""
    places = _places(history)
    arrows = _arrows(history, places)
    reach = [(place.imag, _RADIUS + 3) for place in places.values()]
    reach += [(y, _LABEL_LIFT - 2) for arrow in arrows for y in (arrow.label.imag, *arrow.line.imag)]
    top = min(y - room for y, room in reach)
    height = round(max(y + room for y, room in reach) - top)

    def at(place: complex) -> dict[str, str]:
        return {"left": f"{place.real / _WIDTH:.1%}", "top": f"{(place.imag - top) / height:.1%}"}

    lines, buttons = [], []
    colours = compartment_colours(history.names, infected=[each.name for each in history.compartments if each.infected])
    for number, each in enumerate(history.compartments):
        path, style = f"compartments.{number}", at(places[each.name]) | {"--colour": colours[each.name]}
        told = inputs.aria(
            pressed=path in chosen, label=f"Compartment {each.name}{f', {each.label}' if each.label else ''}"
        )
        buttons.append(
            inputs.button(each.name[:_LETTERS], choosing(path), "compartment", style=style, title=each.shown, **told)
        )
    for arrow in arrows:
        path = f"flows.{arrow.flow}"
        style, kind = _stroke(tuple(arrow.line - 1j * top), height), "arrow chosen" if path in chosen else "arrow"
        lines.append(html.Div(className=kind, style=style, title=arrow.name, **inputs.data(edit=choosing(path))))
        told = inputs.aria(pressed=path in chosen, label=arrow.name)
        buttons.append(
            inputs.button(arrow.text, choosing(path), "arrow-label", style=at(arrow.label), title=arrow.name, **told)
        )
    return html.Div([*lines, *buttons], className="flow-diagram", style={"aspectRatio": f"{_WIDTH} / {height}"})
