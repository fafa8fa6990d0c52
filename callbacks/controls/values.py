"""Edits of one value: a typed number, a schedule's points, a mixing's bands."""

import copy
from typing import Any

from ... import models
from ...layouts.controls import wording
from ...layouts.controls.context import OPTIONS
from ...models import InputError
from ...models.analysis.parameters import inventory
from ...models.scenario import controls, reshaping
from ...models.scenario.base import STRENGTH
from ...models.scenario.fields import MAX_AGE, MAX_POINTS, About, check_range
from ...models.scenario.typed_numbers import IN_A_YEAR, YEARS, read_quantity
from ..wiring import Request
from .edits import Edit, raw, text, valid, verb
from .switching import r0_offer

_USUAL_PLACE = {"kind": "country", "code": "GBR", "year": 2020}


def _typed(request: Request, about: About | None = None) -> tuple[float, str]:
    """The number that was typed, within the limits of its box, and the echo of what was understood."""
    about = about or About("", unit=text(request, "unit"), low=request.number("low"), high=request.number("high"))
    bare = request.choice("bare", ("", *IN_A_YEAR), "")
    value = read_quantity(text(request, "text"), about.unit, bare=bare)
    if request.flag("percent"):
        return _share(text(request, "text"), value)
    check_range(value, about, "")
    return value, wording.echo(text(request, "text"), value, about.unit)


def _share(typed: str, value: float) -> tuple[float, str]:
    """In a box that shows a percentage, 90 and 0.9 both mean 90%."""
    share = value / 100 if value > 1 and "%" not in typed else value
    check_range(100 * share, About("", unit="per cent", high=100), "")
    return share, "" if "%" in typed else wording.share_echo(typed, share)


def _index(request: Request, name: str = "row") -> int:
    return int(request.number(name, 0, MAX_POINTS))


def _current(request: Request) -> tuple[str, Any]:
    """The edit's path, and the value or default there."""
    data, path = raw(request), text(request, "path")
    value = controls.value_at(data, path)
    return path, inventory.find(data, path)["default"] if value is None else value


@verb("number")
def number(request: Request) -> Edit:
    value, echo = _typed(request)
    return {"changes": {text(request, "path"): value}, "echo": echo}


@verb("r0")
def r0(request: Request) -> Edit:
    value, echo = _typed(request)
    strength = models.with_r0(request.scenario(), value, unvaccinated=True).strength
    return {"changes": {STRENGTH: reshaping.rounded(strength, 6)}, "options": {f"{OPTIONS}.r0": value}, "echo": echo}


@verb("set")
def set_value(request: Request) -> Edit:
    return {"changes": {text(request, "path"): request.data.get("value")}}


@verb("remove")
def remove(request: Request) -> Edit:
    path, listed = _current(request)
    return {"changes": {path: [item for row, item in enumerate(listed) if row != _index(request)]}}


def _place(data: dict[str, Any]) -> dict[str, Any]:
    """The country and year that the scenario already uses, if it does."""
    named = [data.get(key) for key in ("mortality", "fertility")]
    used = next((value for value in named if reshaping.kind_of(value) == "country"), None) or _USUAL_PLACE
    return {key: used[key] for key in _USUAL_PLACE}


@verb("shape")
def shape(request: Request) -> Edit:
    data, (path, value) = raw(request), _current(request)
    control = inventory.find(data, path)
    kind, typical = request.choice("value", ("unset", "constant", *control["forms"])), control["usual"][1] / 2
    if kind == "unset":
        return {"changes": {path: None} | ({"harm_name": None} if path == "harm" else {})}
    if kind == "country":
        return {"changes": {path: _place(data) | ({"by_age": True} if path == "fertility" else {})}}
    start = typical if value is None else value
    return {"changes": {path: reshaping.reshaped(start, kind, path, controls.span(data, control), typical)}}


def _points(request: Request) -> tuple[list[reshaping.Point], reshaping.Span]:
    path, value = _current(request)
    span = controls.span(raw(request), inventory.find(raw(request), path))
    return reshaping.points_of(value, path, span), span


def _drawn(request: Request, points: list[reshaping.Point]) -> Edit:
    path, value = _current(request)
    return {"changes": {path: reshaping.from_points(points, reshaping.kind_of(reshaping.tabulated(value, path)))}}


@verb("point")
def point(request: Request) -> Edit:
    (points, _), (value, echo) = _points(request), _typed(request)
    x, y = points.pop(_index(request))
    x, y = (x, value) if _index(request, "column") else (value, y)
    if any(x == other for other, _ in points):
        raise InputError(f"There is already a point at {x:g}. Choose another, or remove one of them.")
    return _drawn(request, [*points, (x, y)]) | {"echo": echo}


@verb("add-point")
def add_point(request: Request) -> Edit:
    (points, span), (path, value) = _points(request), _current(request)
    x = reshaping.in_widest_gap([*span, *(x for x, _ in points)])
    return _drawn(request, [*points, (x, reshaping.rounded(reshaping.sampled(value, path, [x])[0], 6))])


@verb("remove-point")
def remove_point(request: Request) -> Edit:
    return _drawn(request, [each for row, each in enumerate(_points(request)[0]) if row != _index(request)])


@verb("add-dose")
def add_dose(request: Request) -> Edit:
    path, programme = _current(request)
    return {"changes": {path: reshaping.with_another_dose(programme)}}


@verb("split-term")
def split_term(request: Request) -> Edit:
    path, terms = _current(request)
    return {"changes": {path: reshaping.with_break(terms)}}


@verb("mixing")
def mixing(request: Request) -> Edit:
    path, old = _current(request)
    kind = request.choice("value", inventory.find(raw(request), path)["forms"])
    new = {"kind": kind, **reshaping.FIRST_MIXING.get(kind, {})}
    if kind == "country":
        new["code"] = _place(raw(request))["code"]
    elif kind == "contacts" and reshaping.kind_of(old) == "country":
        new = reshaping.tabulated(old, path)
    before = valid(request)
    return {"changes": {path: new}} | (r0_offer(before, before.replace({path: new})) if before else {})


def _bands(request: Request) -> tuple[str, dict[str, Any]]:
    """Editing a country's contacts makes them the user's own, which changes nothing else."""
    path, value = _current(request)
    return path, copy.deepcopy(reshaping.tabulated(value, path))


@verb("cell")
def cell(request: Request) -> Edit:
    (path, bands), (value, echo) = _bands(request), _typed(request, About(""))
    bands["matrix"][_index(request)][_index(request, "column")] = value
    return {"changes": {path: bands}, "echo": echo}


@verb("band")
def band(request: Request) -> Edit:
    (path, bands), (value, echo) = _bands(request), _typed(request, About("", unit=YEARS, high=MAX_AGE))
    bands["at"][_index(request)] = value
    return {"changes": {path: bands}, "echo": echo}


@verb("split-band")
def split_band(request: Request) -> Edit:
    path, bands = _bands(request)
    return {"changes": {path: reshaping.with_band_split(bands, controls.ages(raw(request))[1])}}


@verb("remove-band")
def remove_band(request: Request) -> Edit:
    path, bands = _bands(request)
    return {"changes": {path: reshaping.without_band(bands, _index(request))}}
