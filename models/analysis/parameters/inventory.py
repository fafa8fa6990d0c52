"""Every parameter that one scenario has, read without checking it: a refused scenario still needs its controls."""

from typing import Any

from ...errors import InputError
from ...families.compartments.events import DatedCampaign, Measure
from ...families.compartments.graph import Birth, Compartment, Flow, Split
from ...families.compartments.scenario import PYRAMID, Compartments, Shares
from ...scenario import controls
from ...scenario.base import Scenario, Survey
from ...scenario.controls import Control, value_at

# What reading a value of the wrong shape raises. A link can hold anything.
UNREADABLE = (InputError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
COMPARTMENTS = "compartments"


def parameters(data: dict[str, Any]) -> dict[str, Control]:
    """The descriptions of `controls.describe` by path, with those of flows, births and other listed things.

    A listed one may have `timed`, if one over it is a mean duration, and `links`, which say what else an edit of it
    changes: `twins` follow the value at `root`, and `source` goes if the edited path ends with `of`.
    """
    if not isinstance(data.get("model"), str) or data["model"] not in Scenario.kinds:
        raise InputError(f"there is no such model. Use one of: {', '.join(Scenario.kinds)}.", "model")
    found = {control["path"]: control for control in controls.describe(data["model"])}
    if data.get("survey"):
        found |= {control["path"]: control for control in controls.of_part(Survey, "survey.")}
    if data["model"] != COMPARTMENTS:
        return found
    if value_at(data, "season.terms"):
        del found["season.transmission_peak"]
    if not isinstance(data.get("population", ""), str):
        found["population"] = controls.plain("population", PYRAMID)
    try:
        listed = _listed(data)
    except UNREADABLE:
        listed = []
    shares = [part | {"path": part["path"].removeprefix("initial.")} for part in listed if "initial." in part["path"]]
    return found | {part["path"]: part for part in listed} | {"initial": _start(found["initial"], shares)}


def find(data: dict[str, Any], path: str) -> Control:
    """The description of the parameter at `path`, which may lie inside a choice or a group."""
    known = parameters(data)
    for outer in list(known.values()):
        if outer["type"] in ("choice", "group"):
            for form in outer.get("forms", {"": outer}).values():
                known = {part["path"]: part for part in controls.inside(outer, form)} | known
    if path not in known:
        raise InputError("the scenario has no such parameter. Reload the page.", path)
    return known[path]


def holder(data: dict[str, Any], path: str) -> Control | None:
    """The description of the innermost parameter at or above `path`, if there is one."""
    above = [control for key, control in parameters(data).items() if f"{path}.".startswith(f"{key}.")]
    return max(above, key=lambda control: len(control["path"]), default=None)


def unchecked(data: dict[str, Any]) -> Compartments:
    """The natural history in `data`, with its values as they are written."""
    flows = [
        Flow.model_construct(**flow | {"split": flow.get("split") and Split.model_construct(**flow["split"])})
        for flow in data["flows"]
    ]
    return Compartments.model_construct(
        compartments=[Compartment.model_construct(**each) for each in data["compartments"]],
        flows=flows,
        births=[Birth.model_construct(**each) for each in data.get("births", ())],
        measures=[Measure.model_construct(**each) for each in data.get("measures", ())],
        initial=Shares.model_construct(shares=value_at(data, "initial.shares") or {}),
    )


def _listed(data: dict[str, Any]) -> list[Control]:
    history, found = unchecked(data), []
    programme = history.vaccination_paths
    for path, about, value in history.listed():
        twins = [other for other in programme if path in programme and other != path and value_at(data, other) == value]
        source = f"{path.rpartition('.')[0]}.source"
        # A programme's source is that of its efficacy: ages and coverage are the user's to choose.
        ending = ".efficacy" if path in programme else ""
        links = {"root": path, "twins": twins, "source": source if value_at(data, source) else None, "of": ending}
        timed = path.endswith(".rate") and path not in programme
        found.append(controls.plain(path, about, 0) | {"links": links, "timed": timed})
    for number in range(len(data.get("campaigns", ()))):
        found += controls.of_part(DatedCampaign, f"campaigns.{number}.")
    return found


def _start(start: Control, shares: list[Control]) -> Control:
    """Shares in each compartment are offered only where the scenario has them."""
    forms = {name: form for name, form in start["forms"].items() if name != "shares"}
    forms |= {name: forms["endemic"] | {"label": controls.TITLES[name]} for name in ("endemic-unvaccinated", "cycle")}
    given = {"shares": {"label": "From shares in each compartment", "controls": shares}} if shares else {}
    return start | {"forms": forms | given}
