"""The Regimes tab: a map that fills in by short steps, and stays as it is while the scenario moves across it."""

from dataclasses import asdict, replace
from typing import Any

from dash import Input, State, clientside_callback, dcc

from ...layouts import blocks
from ...layouts.parts import Tab
from ...layouts.questions import axes
from ...layouts.questions.regimes import KINDS, Found, meanings, regime_map
from ...models import InputError, Scenario
from ...models.analysis import systems
from ...models.analysis.bifurcation import regimes
from ...models.analysis.bifurcation.planes import SIDES, Plane
from ...models.analysis.parameters.variable import Parameter, parameter, parameters
from ...models.scenario.base import STRENGTH
from ..wiring import Request, Step, action, edit
from .axes import axis_changes, chosen, pair

STEP_SECONDS = 0.5  # painting the map blocks the page, so a step is not shorter
_FIRST_SHARE = 0.2  # of that for the first step, which follows every edit
_DETAILS = {str(side): f"{side} × {side} points" for side in SIDES[1:]}
_PLACES = {"x": "Across", "y": "Up"}
# The ends of the paths that make the most telling second axis, best first.
_SECOND_AXES = (
    "doses.0.coverage",
    "external",
    "vertical",
    "_amplitude",
    "partners.limit",
    "partners.slope",
    "recovery",
    "rate",
)


def _is_in_use(varied: Parameter) -> bool:
    """A dose that nobody gets yet is there to be given."""
    return bool(varied.value) or varied.path.endswith("coverage")


def _choices(scenario: Scenario, options: Request) -> tuple[list[dict[str, Parameter]], tuple[str, str]]:
    """What each axis can be, and what it is."""
    known = parameters(scenario.bare())
    span = systems.strength_span(scenario)  # as on the diagram
    if span[0] <= scenario.strength <= span[1]:
        known[STRENGTH] = replace(known[STRENGTH], span=span)
    x = chosen(options, "x", known)
    others = {path: each for path, each in known.items() if not regimes.overlap(path, x)}
    usual = [
        path for end in (STRENGTH, *_SECOND_AXES) for path in others if path.endswith(end) and _is_in_use(others[path])
    ]
    return [known, others], (x, chosen(options, "y", [*usual, *others]))


def _typed(options: Request, place: str, varied: Parameter) -> tuple[float, float] | None:
    """The range that the user gave this axis, as far as the parameter still allows it."""
    given = options.data.get(f"{place}_range")
    if not isinstance(given, dict) or given.get("label") != varied.label:
        return None
    start, end = map(varied.clamp, pair(given.get("ends")))
    return (start, end) if start < end else None


def _packed(plane: Plane) -> dict[str, Any]:
    return {"scenario": plane.scenario.to_dict(), "paths": plane.paths, "ranges": plane.ranges}


def _unpacked(data: Any) -> Plane:
    request = Request.of(data)
    try:
        (x, y), (across, up) = request.data["paths"], request.data["ranges"]
    except (KeyError, TypeError, ValueError):
        raise InputError("The map is missing. Reload the page.") from None
    return Plane(request.scenario(), (str(x), str(y)), (pair(across), pair(up)))


def _carried(carry: dict[str, Any]) -> tuple[Plane, Found] | None:
    try:
        kinds = [KINDS.index(KINDS[kind]) for kind in carry["kinds"][: SIDES[-1] ** 2]]
        r0 = [None if carry["r0"][k] is None else float(carry["r0"][k]) for k in range(len(kinds))]
        return _unpacked(carry["plane"]), Found(kinds, r0, str(carry["reason"]))
    except (InputError, LookupError, OverflowError, TypeError, ValueError):
        return None


def _map(scenario: Scenario, varied: list[Parameter], options: Request) -> tuple[Plane, Found, list[float]]:
    """The last map if the scenario lies on it, or else an empty one; and the scenario's place there."""
    paths = varied[0].path, varied[1].path
    typed = [_typed(options, place, each) for place, each in zip(_PLACES, varied, strict=True)]
    if (last := _carried(options.carry)) and last[0].paths == paths:
        here = last[0].place_of(scenario, pair(options.data.get("point") or (1, 1)))
        sides = zip(typed, last[0].ranges, here or (), strict=False)
        if here and all(wanted == ends if wanted else ends[0] <= value <= ends[1] for wanted, ends, value in sides):
            return *last, here
    across, up = (ends or each.span for ends, each in zip(typed, varied, strict=True))
    return Plane(scenario.bare(), paths, (across, up)), Found(), [each.value for each in varied]


def answer(scenario: Scenario, options: Request) -> Step:
    choices, paths = _choices(scenario, options)
    plane, found, here = _map(scenario, [known[path] for known, path in zip(choices, paths, strict=True)], options)
    # Points along strength share their work, unless each has cycles to find.
    usual = "9" if scenario.averaged else "33" if STRENGTH in paths and scenario.model != "compartments" else "17"
    detail = chosen(options, "detail", [usual, *_DETAILS])
    for outcome in plane.solve(len(found.kinds), int(detail), STEP_SECONDS * (1 if options.step else _FIRST_SHARE)):
        found.kinds.append(KINDS.index(outcome.regime))
        found.r0.append(outcome.r0 and float(f"{outcome.r0:.5g}"))
        found.reason = found.reason or outcome.reason
    fields = [
        axes.field(f"regimes-{place}", label, {key: each.label for key, each in known.items()}, path, ends)
        for (place, label), known, path, ends in zip(_PLACES.items(), choices, paths, plane.ranges, strict=True)
    ]
    vaccinated = scenario.vaccinates or any(regimes.overlap(a, b) for a in paths for b in scenario.vaccination_paths)
    side = [*fields, blocks.select("detail", "Detail", detail, _DETAILS), blocks.text(meanings(found), "help")]
    picture = blocks.figure(regime_map(plane, found, here, "Rᵥ" if vaccinated else "R₀"))
    shown = [
        blocks.column("axes", [*side, dcc.Store("regimes-plane", data=_packed(plane))]),
        blocks.column("map", [picture]),
    ]
    return Step(shown, {"plane": _packed(plane), **asdict(found)}, min(1, len(found.kinds) / int(detail) ** 2))


def _follow_field(place: str) -> None:
    @axis_changes(f"regimes-{place}")
    def change(scenario: Scenario, path: str, texts: list[Any] | None) -> None:
        if texts is None:
            return edit(options={f"regimes.{place}": path})
        varied = parameter(scenario, path)
        edit(options={f"regimes.{place}_range": {"label": varied.label, "ends": axes.typed_range(varied, texts)}})


for _place in _PLACES:
    _follow_field(_place)


@action(Input("graph-regimes", "clickData"), State("regimes-plane", "data"), State("scenario", "data"))
def load_point(click: Any, shown: Any, data: Any) -> None:
    """Moves the scenario to the point that was clicked."""
    points = Request.of(click or {}).data.get("points")
    if not isinstance(points, list) or not points:
        return
    plane, clicked = _unpacked(shown), Request.of(points[0])
    point = plane.nearest([clicked.number("x"), clicked.number("y")])
    changes = {each.path: each.written(value) for each, value in zip(plane.axes, point, strict=True)}
    Request({"scenario": data}).scenario().replace(changes)  # a point that is not allowed is refused here
    edit(changes, options={"regimes.point": point})


# A range suits only the scenario for which it was typed.
clientside_callback(
    """({ count }) => {
      if (count === epilexis.options.get("regimes.opened")) return;
      epilexis.edit({ options: { "regimes.opened": count, "regimes.x_range": null, "regimes.y_range": null } });
    }""",
    Input("opened", "data"),
    prevent_initial_call=True,
)

TAB = Tab("regimes", "Regimes", answer, task="Sensitivity")
