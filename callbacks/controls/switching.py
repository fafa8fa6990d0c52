"""Edits that move a scenario to another model, country or year."""

from ... import models
from ...layouts.controls import notices
from ...models import InputError, Scenario, SolverError
from ...models.analysis import endemic
from ...models.analysis.parameters import editing
from ...models.families.interface import MODELS
from ...models.scenario import countries
from ..wiring import Request
from .edits import Edit, raw, valid, verb

_USUAL_YEAR = 2020
_NOTICEABLE = 0.05  # a relative change in R0


def r0_offer(before: Scenario, after: Scenario) -> Edit:
    """If a change of scale moved R0, a message that offers to set it back. Nothing is rescaled unasked."""
    try:
        old, new = (endemic.r0_alone(each.unvaccinated())[0] for each in (before, after))
        if abs(new - old) <= _NOTICEABLE * old:
            return {}
        return notices.r0_moved(old, new, models.with_r0(after, old, unvaccinated=True).strength)
    except (InputError, SolverError):  # the results say what is wrong
        return {}


def _moved(before: Scenario, after: Scenario) -> Edit:
    return {"replace": after.to_dict()} | r0_offer(before, after)


@verb("country")
def country(request: Request) -> Edit:
    before = request.scenario()
    year = getattr(before.mortality, "year", _USUAL_YEAR)
    return _moved(before, editing.with_country(before, request.choice("value", countries.names()), year))


@verb("year")
def year(request: Request) -> Edit:
    before = request.scenario()
    return _moved(before, editing.with_year(before, int(request.choice("value", [*map(str, countries.YEARS)]))))


@verb("model")
def model(request: Request) -> Edit:
    """There and back returns what the user had. Otherwise the scenario travels if it can, or else stays behind.

    The browser sends the target model's `last` scenario, the count of scenarios `opened` so far, and what that count
    was when the target was `left`. If the two agree, this is the way back. `carry` asks for this scenario even so.
    """
    target, scenario, last = MODELS[request.choice("value", MODELS)], valid(request), request.data.get("last")
    carried = scenario and editing.carried(scenario, target.name)
    is_way_back = request.data.get("left") == request.data.get("opened") and not request.flag("carry")
    edit: Edit = {"options": {f"left.{raw(request).get('model')}": request.data.get("opened")}}
    if isinstance(last, dict) and (is_way_back or not carried):
        return edit | {"replace": last} | notices.returned(target, carried if _differ(last, carried) else None)
    if scenario and carried:
        return edit | {"replace": carried.to_dict()} | notices.carried(scenario, carried)
    example = models.example(target.example)
    return edit | {"replace": example.to_dict()} | notices.stayed_behind(target, example)


def _differ(last: dict[str, object], carried: Scenario | None) -> bool:
    try:
        return carried is not None and Scenario.from_dict(last | {"pinned": []}) != carried.replace({"pinned": None})
    except InputError:
        return True
